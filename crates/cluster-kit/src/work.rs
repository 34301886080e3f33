//! Runs one part. While it is searched, a second thread saves its progress and looks for news.

use std::fs;
use std::hash::{BuildHasher, RandomState};
use std::path::PathBuf;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant, SystemTime};

use cp_core::Stop;
use cp_parts::{Effort, Job, Problem, Record, Results};

use crate::Directory;
use crate::file::{self, Error};
use crate::listing::ListingWriter;
use crate::merge::Reader;

/// The pause between two visits to the directory is a twentieth of the job's age, within these limits. A killed job
/// loses no more than that beyond its current sub-problem, and hundreds of long jobs put little load on a server.
const SHORTEST_PAUSE: Duration = Duration::from_millis(50);
const LONGEST_PAUSE: Duration = Duration::from_secs(5);
const PAUSES_PER_AGE: u32 = 20;

/// How one run of a part ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct JobReport {
    /// The part's sub-problems that are still to be searched. With none, it need not run again.
    pub open_sub_problems: usize,
    /// The work of this run.
    pub effort: Effort,
}

/// The traffic between one job and the directory.
struct Exchange<'a> {
    directory: &'a Directory,
    reader: Reader<'a>,
    part: usize,
    /// Tells this run from every other, on any machine.
    run: String,
    /// What this run's file holds, so that it is written again only if there is news.
    saved_records: Vec<Record>,
    /// The lowest cost of a solution that is known to be in the directory.
    shared_cost: Option<i64>,
    /// The file of the last solution that this run has shared.
    own_solution: Option<PathBuf>,
}

impl Exchange<'_> {
    fn records_path(&self) -> PathBuf {
        self.directory.results_folder(self.part).join(&self.run)
    }

    /// Tells `job` what other runs of its part have recorded, and any better solution from any part.
    fn fetch(&mut self, job: &Job<'_>) -> Result<(), Error> {
        let records = self.reader.records(self.part, Some(&self.records_path()))?;
        let solution = self.reader.best(self.shared_cost)?;
        self.shared_cost = solution.as_ref().map(|solution| solution.cost).or(self.shared_cost);
        job.learn(records, solution);
        Ok(())
    }

    /// Writes what `job` has found since the last time.
    fn save(&mut self, job: &Job<'_>) -> Result<(), Error> {
        // Taken before the solution and written after it, so that the solution on which they rest is there first.
        let records = job.records();
        let unshared_best =
            job.best().filter(|best| self.shared_cost.is_none_or(|shared| best.cost < shared));
        if let Some(best) = unshared_best {
            let path = self.directory.best_folder().join(format!("{}_{}", best.cost, self.run));
            file::write(&path, self.directory.fingerprint, &best)?;
            self.shared_cost = Some(best.cost);
            if let Some(worse) = self.own_solution.replace(path) {
                // If it stays, it only takes room.
                _ = fs::remove_file(worse);
            }
        }
        if records != self.saved_records {
            file::write(&self.records_path(), self.directory.fingerprint, &records)?;
            self.saved_records = records;
        }
        Ok(())
    }
}

impl Directory {
    /// Searches what is open of part `number`, counted from 1, until it is closed, `stop` is due or the run has had
    /// `fail_limit` fails. The process may be killed at any moment, and the same part may run twice at once.
    pub fn work(
        &self,
        problem: &dyn Problem,
        number: usize,
        fail_limit: Option<u64>,
        stop: &Stop,
    ) -> Result<JobReport, Error> {
        let plan = self.outline(problem)?;
        let part = self.part(number)?;
        let mut job = Job::new(problem, &part, Results::new(plan));
        if let Some(fails) = fail_limit {
            job = job.fail_limit(fails);
        }
        let mut exchange = Exchange {
            directory: self,
            reader: Reader::new(self, problem),
            part: number,
            run: format!("{:016x}", RandomState::new().hash_one((std::process::id(), SystemTime::now()))),
            saved_records: Vec::new(),
            shared_cost: plan.best.as_ref().map(|best| best.cost),
            own_solution: None,
        };
        exchange.fetch(&job)?;
        // A directory that cannot be written is noticed before any work is done.
        let folder = self.results_folder(number);
        file::temporary_in(&folder).map_err(|error| Error::unwritable(&folder, &error))?;

        let started = Instant::now();
        let searched = std::thread::scope(|scope| {
            // Nothing is ever sent. Dropping the sender wakes the other thread from its pause, and ends its loop.
            let (is_searching, search_ended) = channel::<()>();
            let exchange = &mut exchange;
            let job = &job;
            scope.spawn(move || {
                let pause = || (started.elapsed() / PAUSES_PER_AGE).clamp(SHORTEST_PAUSE, LONGEST_PAUSE);
                while search_ended.recv_timeout(pause()) == Err(RecvTimeoutError::Timeout) {
                    // A server that is away for a while should not cost the search. The last save has to succeed.
                    if let Err(error) = exchange.save(job).and_then(|()| exchange.fetch(job)) {
                        tracing::warn!("{error}; the job goes on, and will try again");
                    }
                }
            });
            let searched = job.run(stop, &mut ListingWriter::new(self.listings_folder()));
            drop(is_searching);
            searched
        });
        // What was found is saved even if the search ended in an error.
        exchange.save(&job)?;
        searched?;

        let mut effort = Effort::default();
        for record in &exchange.saved_records {
            effort += record.effort;
        }
        Ok(JobReport { open_sub_problems: job.open_count(), effort })
    }
}
