//! Works through the open sub-problems of one part.
//!
//! One thread calls [`Job::run`]. Any other may meanwhile tell the job what other jobs have found, and read what it
//! has found itself.

use std::collections::{HashMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use cp_core::Stop;

use crate::cutter::Cutter;
use crate::{Attempt, Effort, Error, Finding, Goal, Problem, Record, Results, Solution, SubProblem, Task};

/// Into how many an interrupted sub-problem is cut before the next try.
const PIECES_AFTER_INTERRUPTION: usize = 8;

/// How long a search runs at least before it starts over for the sake of another job's better solution.
const FIRST_PATIENCE: Duration = Duration::from_secs(1);

/// Where the solutions go when the goal is to [list](Goal::List) them.
pub trait Listing: Send {
    /// Adds a solution to the listing that is being made.
    fn push(&mut self, values: &[i64]) -> Result<(), Error>;

    /// Ends that listing, which is not empty, and gives a number by which it can be found.
    fn seal(&mut self) -> Result<u64, Error>;
}

/// Listings as plain data.
#[derive(Clone, Debug, Default)]
pub struct MemoryListing {
    /// The sealed listings, by a hash of their contents.
    pub sealed: HashMap<u64, Vec<Vec<i64>>>,
    unsealed: Vec<Vec<i64>>,
}

impl Listing for MemoryListing {
    fn push(&mut self, values: &[i64]) -> Result<(), Error> {
        self.unsealed.push(values.to_vec());
        Ok(())
    }

    fn seal(&mut self) -> Result<u64, Error> {
        let mut hasher = DefaultHasher::new();
        self.unsealed.hash(&mut hasher);
        self.sealed.insert(hasher.finish(), std::mem::take(&mut self.unsealed));
        Ok(hasher.finish())
    }
}

/// The search that is under way.
struct Running {
    sub_problem: SubProblem,
    /// The cost that it is trying to beat, its own solutions included.
    cutoff: Option<i64>,
    /// From then on, it starts over if a better solution comes from outside.
    restart_from: Instant,
    stop: Stop,
}

/// What the searching thread shares with those that bring news and read results.
struct State {
    results: Results,
    /// The records that this job has made.
    own: Vec<Record>,
    running: Option<Running>,
}

/// One run of one part.
#[must_use]
pub struct Job<'a> {
    problem: &'a dyn Problem,
    part: &'a [SubProblem],
    fail_limit: Option<u64>,
    state: Mutex<State>,
}

impl<'a> Job<'a> {
    /// A job that goes on from `results`: it searches only what they leave open of `part`.
    pub fn new(problem: &'a dyn Problem, part: &'a [SubProblem], results: Results) -> Self {
        let state = Mutex::new(State { results, own: Vec::new(), running: None });
        Self { problem, part, fail_limit: None, state }
    }

    /// Stops at this many fails in all.
    pub fn fail_limit(self, fails: u64) -> Self {
        Self { fail_limit: Some(fails), ..self }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// What this job has found out so far. A search that is under way counts as interrupted.
    pub fn records(&self) -> Vec<Record> {
        let state = self.state();
        let under_way = state.running.as_ref().map(|running| Record {
            bounds: running.sub_problem.bounds.clone(),
            finding: Finding::LowestCost(i64::MIN),
            was_interrupted: true,
            effort: Effort::default(),
        });
        state.own.iter().cloned().chain(under_way).collect()
    }

    /// The best solution that it has found or been told of.
    pub fn best(&self) -> Option<Solution> {
        self.state().results.best().cloned()
    }

    /// The number of the part's sub-problems that are still to be searched.
    pub fn open_count(&self) -> usize {
        self.open().len()
    }

    /// All that it knows.
    pub fn into_results(self) -> Results {
        self.state.into_inner().unwrap_or_else(PoisonError::into_inner).results
    }

    /// Takes in what other jobs have found. The solution must have passed [`Problem::check`]. Call it from time to
    /// time even without news, since it is here that a running search is told to use a better solution.
    pub fn learn(&self, records: Vec<Record>, solution: Option<Solution>) {
        let State { results, running, .. } = &mut *self.state();
        results.extend(records);
        if let Some(solution) = solution {
            results.offer(solution);
        }
        let Some(running) = running else { return };
        let is_closed = results.account(std::slice::from_ref(&running.sub_problem), i64::MIN).open.is_empty();
        let is_outdated = results.cutoff() != running.cutoff && Instant::now() >= running.restart_from;
        if is_closed || is_outdated {
            // `search_with_restarts` then finds out which it was, and either moves on or starts over.
            running.stop.cancel();
        }
    }

    /// The sub-problems of the part that are still to be searched. There are none once it has enough solutions.
    fn open(&self) -> Vec<SubProblem> {
        let account = self.state().results.account(self.part, i64::MIN);
        if account.count() >= self.problem.goal().limit() { Vec::new() } else { account.open }
    }

    /// Searches until the part is closed, `stop` is due or the fail limit is reached. A sub-problem that an
    /// incomplete search leaves open is tried only once.
    pub fn run(&self, stop: &Stop, listing: &mut dyn Listing) -> Result<(), Error> {
        let mut fails_left = self.fail_limit;
        let mut tried = HashSet::new();
        // It is built only if a sub-problem has to be divided.
        let mut cutter = None;
        // The next to try is last.
        let mut waiting = Vec::new();
        while !stop.is_due() && fails_left != Some(0) {
            // Under a limit on solutions, any search may have been the last that is needed.
            if waiting.is_empty() || self.problem.goal().limit() < u64::MAX {
                waiting = self.open();
                waiting.retain(|open| !tried.contains(&open.bounds));
                // The lowest bound goes first, and among equals the order of the part is kept.
                waiting.sort_by_key(|open| open.lowest_cost);
                waiting.reverse();
            }
            let Some(next) = waiting.pop() else { break };
            tried.insert(next.bounds.clone());

            if self.state().results.was_interrupted(&next) {
                // With no cutoff, so that the division stays true even if the best solution is lost.
                let cutter = match &mut cutter {
                    Some(cutter) => cutter,
                    None => cutter.insert(Cutter::new(self.problem, None, stop)?),
                };
                if self.divide(cutter, &next)? {
                    // The list is made afresh, with the pieces in it.
                    waiting.clear();
                    continue;
                }
            }
            self.search_with_restarts(&next, stop, &mut fails_left, listing)?;
        }
        Ok(())
    }

    /// Cuts `sub_problem` smaller, and says whether that was possible.
    fn divide(&self, cutter: &mut Cutter, sub_problem: &SubProblem) -> Result<bool, Error> {
        // The known bound may rest on a cutoff, so the pieces must not carry it. They inherit it in the account.
        let unbounded = SubProblem { lowest_cost: i64::MIN, ..sub_problem.clone() };
        let children = cutter.cut(vec![unbounded], PIECES_AFTER_INTERRUPTION)?;
        // A division into itself would make the account of the sub-problem recurse for ever.
        if children.iter().any(|child| child.bounds == sub_problem.bounds) {
            return Ok(false);
        }
        self.record(Record {
            bounds: sub_problem.bounds.clone(),
            finding: Finding::Divided(children),
            was_interrupted: false,
            effort: Effort::default(),
        });
        Ok(true)
    }

    /// Adds a record of this job's own, and notes that no search is under way.
    fn record(&self, record: Record) {
        let mut state = self.state();
        state.results.extend([record.clone()]);
        state.own.push(record);
        state.running = None;
    }

    /// Searches `sub_problem`, and starts over whenever [`learn`](Self::learn) has a lower cutoff for it. Each
    /// search gets twice as long as the last before that can happen, which bounds the work that is thrown away.
    fn search_with_restarts(
        &self,
        sub_problem: &SubProblem,
        stop: &Stop,
        fails_left: &mut Option<u64>,
        listing: &mut dyn Listing,
    ) -> Result<(), Error> {
        let mut patience = FIRST_PATIENCE;
        loop {
            let started = Instant::now();
            let mut state = self.state();
            if state.results.account(std::slice::from_ref(sub_problem), i64::MIN).open.is_empty() {
                return Ok(());
            }
            // The cutoff is read and the search announced under one lock, so that no news can fall between them.
            let cutoff = state.results.cutoff();
            let task =
                Task { bounds: &sub_problem.bounds, cutoff, fail_limit: *fails_left, stop: stop.child() };
            state.running = Some(Running {
                sub_problem: sub_problem.clone(),
                cutoff,
                restart_from: started + patience,
                stop: task.stop.clone(),
            });
            drop(state);

            let (attempt, finding) = self.search(&task, listing)?;
            let (nodes, fails) = (attempt.statistics.nodes, attempt.statistics.fails);
            let effort = Effort { nodes, fails, searches: 1, seconds: started.elapsed().as_secs_f64() };
            *fails_left = fails_left.map(|left| left.saturating_sub(fails));
            let is_job_over = stop.is_due() || *fails_left == Some(0);
            let was_interrupted = is_job_over && !attempt.is_complete;
            self.record(Record { bounds: sub_problem.bounds.clone(), finding, was_interrupted, effort });
            // Unless the job is over, only `learn` cancels the task's stop.
            if is_job_over || !task.stop.is_cancelled() {
                return Ok(());
            }
            patience = 2 * started.elapsed().max(patience);
        }
    }

    /// One search, and what it shows.
    fn search(&self, task: &Task<'_>, listing: &mut dyn Listing) -> Result<(Attempt, Finding), Error> {
        let goal = self.problem.goal();
        let is_listing = matches!(goal, Goal::List { .. });
        // The lowest cost of a solution known to this search.
        let mut best_cost = task.cutoff;
        let mut accepted: Result<(), Error> = Ok(());
        let mut listed = 0;
        // An error cancels this stop and not the task's, which would ask for a restart.
        let own_stop = task.stop.child();
        let mut accept = |values: &[i64]| {
            // An enumeration keeps only its first solution as the best. Whoever reads a listing checks the others.
            if listed == 0 || !is_listing {
                let cost = self.problem.check(values).map_err(Error::Rejected)?;
                best_cost = Some(best_cost.map_or(cost, |best| best.min(cost)));
                self.found(Solution { cost, values: values.to_vec() });
            }
            if is_listing {
                listing.push(values)?;
                listed += 1;
            }
            Ok(())
        };
        let attempt = self.problem.search(&Task { stop: own_stop.clone(), ..*task }, &mut |values| {
            if accepted.is_ok() {
                accepted = accept(values);
            }
            if accepted.is_err() {
                own_stop.cancel();
            }
        })?;
        accepted?;

        let is_complete = attempt.is_complete;
        let best_cost = best_cost.unwrap_or(i64::MAX);
        let finding = match goal {
            Goal::Count => Finding::Solutions { count: attempt.solutions, is_complete, listing: None },
            Goal::List { .. } => {
                let listing = (listed > 0).then(|| listing.seal()).transpose()?;
                Finding::Solutions { count: listed, is_complete, listing }
            }
            // The search saw only what lies below the cutoff, so its bound is at most the best cost known.
            _ if is_complete => Finding::LowestCost(best_cost),
            _ => Finding::LowestCost(attempt.lowest_cost.unwrap_or(i64::MIN).min(best_cost)),
        };
        Ok((attempt, finding))
    }

    /// Offers a solution of the running search. Its own solutions are no reason for it to start over.
    fn found(&self, solution: Solution) {
        let State { results, running, .. } = &mut *self.state();
        if results.offer(solution)
            && let Some(running) = running
        {
            running.cutoff = results.cutoff();
        }
    }
}
