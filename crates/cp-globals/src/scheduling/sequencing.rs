//! The rules for jobs that run one at a time (Vilím, 2004 and 2007), each in O(n log n).
//!
//! Each rule is written for one direction of time, and [`Sequencing::mirror`] gives the other. All read
//! the same windows and write only `narrowed`.

use super::theta::{Block, GreyBlock, Summary, Tree};
use crate::number::Number;

/// A task of a fixed length that must run within `release..deadline`.
#[derive(Clone, Copy)]
pub(super) struct Job<N> {
    pub(super) release: N,
    pub(super) deadline: N,
    pub(super) length: N,
}

impl<N: Number> Job<N> {
    #[inline]
    pub(super) fn earliest_end(&self) -> N {
        self.release + self.length
    }

    #[inline]
    pub(super) fn latest_start(&self) -> N {
        self.deadline - self.length
    }

    #[inline]
    fn block(&self) -> Block<N> {
        Block::new(self.release, self.length)
    }
}

/// Some jobs cannot all fit.
pub(super) struct Overload;

/// The jobs of one call, their indices in four rising orders, and the trees. Its memory is reused.
#[derive(Clone, Default)]
pub(super) struct Sequencing<N> {
    pub(super) jobs: Vec<Job<N>>,
    /// The jobs with the windows that the rules leave them.
    pub(super) narrowed: Vec<Job<N>>,
    by_release: Vec<usize>,
    by_deadline: Vec<usize>,
    by_earliest_end: Vec<usize>,
    by_latest_start: Vec<usize>,
    /// Each job's position in `by_release`.
    leaves: Vec<usize>,
    theta: Tree<Block<N>>,
    lambda: Tree<GreyBlock<N>>,
}

/// Starts from the order of the last call, which is nearly right.
fn sort<N: Number>(order: &mut Vec<usize>, jobs: &[Job<N>], key: impl Fn(&Job<N>) -> N) {
    if order.len() != jobs.len() {
        order.clear();
        order.extend(0..jobs.len());
    }
    order.sort_unstable_by_key(|&job| key(&jobs[job]));
}

impl<N: Number> Sequencing<N> {
    /// Gets ready for the rules, once `jobs` is filled.
    pub(super) fn prepare(&mut self) {
        self.narrowed.clone_from(&self.jobs);
        sort(&mut self.by_release, &self.jobs, |job| job.release);
        sort(&mut self.by_deadline, &self.jobs, |job| job.deadline);
        sort(&mut self.by_earliest_end, &self.jobs, Job::earliest_end);
        sort(&mut self.by_latest_start, &self.jobs, Job::latest_start);
        self.leaves.resize(self.jobs.len(), 0);
        self.number_leaves();
    }

    fn number_leaves(&mut self) {
        for (leaf, &job) in self.by_release.iter().enumerate() {
            self.leaves[job] = leaf;
        }
    }

    /// Reverses time.
    pub(super) fn mirror(&mut self) {
        for job in self.jobs.iter_mut().chain(&mut self.narrowed) {
            (job.release, job.deadline) = (-job.deadline, -job.release);
        }
        // Each order becomes the reverse of its counterpart, so nothing has to be sorted again.
        let pairs = [
            (&mut self.by_release, &mut self.by_deadline),
            (&mut self.by_earliest_end, &mut self.by_latest_start),
        ];
        for (first, second) in pairs {
            std::mem::swap(first, second);
            first.reverse();
            second.reverse();
        }
        self.number_leaves();
    }

    /// A job that cannot end before another must start runs after it, and so after all such jobs.
    pub(super) fn detectable_precedences(&mut self) {
        self.theta.clear(self.jobs.len());
        // As the earliest end rises, the set of jobs that must start before it only grows. The tree holds it.
        let mut waiting = self.by_latest_start.iter().copied().peekable();
        for &job in &self.by_earliest_end {
            let end = self.jobs[job].earliest_end();
            while let Some(other) = waiting.next_if(|&other| self.jobs[other].latest_start() < end) {
                self.theta.set(self.leaves[other], self.jobs[other].block());
            }
            let release = &mut self.narrowed[job].release;
            // The tree may hold the job itself, which must not count. The root bounds the end without it from
            // above, and so saves most of the walks.
            if self.theta.root().end > *release {
                *release = self.theta.without(self.leaves[job]).end.max(*release);
            }
        }
    }

    /// A job that must start before some others can all have ended is not the last among them, and so
    /// ends by the latest of their starts.
    pub(super) fn not_last(&mut self) {
        self.theta.clear(self.jobs.len());
        // The tree holds the jobs that must start before the deadline: the first `inserted` by latest start.
        // Only those can give the job an earlier deadline.
        let mut inserted = 0;
        for &job in &self.by_deadline {
            let deadline = self.jobs[job].deadline;
            let start = self.jobs[job].latest_start();
            while let Some(&other) = self.by_latest_start.get(inserted)
                && self.jobs[other].latest_start() < deadline
            {
                self.theta.set(self.leaves[other], self.jobs[other].block());
                inserted += 1;
            }
            // The root is a quick test that is necessary for the exact one, which leaves the job itself out.
            if self.theta.root().end > start
                && self.theta.without(self.leaves[job]).end > start
                && let Some(&last) = self.by_latest_start[..inserted].iter().rfind(|&&other| other != job)
            {
                let deadline = &mut self.narrowed[job].deadline;
                *deadline = self.jobs[last].latest_start().min(*deadline);
            }
        }
    }

    /// A job that cannot end, together with some others, by the last of their deadlines runs after them.
    pub(super) fn edge_finding(&mut self) -> Result<(), Overload> {
        let blocks = self.by_release.iter().map(|&job| self.jobs[job].block());
        self.lambda.fill(blocks.map(|block| GreyBlock { white: block, grey: block }));
        // The white jobs are this one and those before it by deadline, so all must end by its deadline. The
        // grey ones are those already passed that have not been put after a white set.
        for &job in self.by_deadline.iter().rev() {
            let deadline = self.jobs[job].deadline;
            let end = self.lambda.root().white.end;
            if end > deadline {
                return Err(Overload);
            }
            while self.lambda.root().grey.end > deadline {
                // With this grey job the set ends too late for any white one to be last, so the grey one is.
                let leaf = self.lambda.responsible();
                let release = &mut self.narrowed[self.by_release[leaf]].release;
                *release = end.max(*release);
                // The white set only shrinks from here, and so cannot give this job a later release.
                self.lambda.set(leaf, GreyBlock::empty());
            }
            let turned_grey = GreyBlock { white: Block::empty(), grey: self.jobs[job].block() };
            self.lambda.set(self.leaves[job], turned_grey);
        }
        Ok(())
    }

    /// The earliest time by which a job that can only run after `task` must have started, among the
    /// jobs that `is_other` accepts.
    pub(super) fn next_start(&self, task: &Job<N>, is_other: impl Fn(usize) -> bool) -> Option<N> {
        let mut others =
            self.by_latest_start.iter().filter(|&&job| is_other(job)).map(|&job| &self.jobs[job]);
        others.find(|job| job.earliest_end() > task.latest_start()).map(Job::latest_start)
    }
}
