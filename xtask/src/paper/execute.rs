//! Runs jobs on several threads, and shows how far they have come.

use std::sync::Mutex;
use std::thread;

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};

use super::rows::{Journal, Key, Record};
use crate::origin::Origin;

/// How many lines of progress a log gets, where there is no terminal for a bar.
const LOG_LINES: u64 = 10;

/// One run of a matrix, which gives one row.
pub(super) trait Task: Copy + Sync {
    type Row: Record;

    /// The key that its row will have.
    fn key(&self) -> Key;

    fn study_name(&self) -> &str;

    /// The position of its instance in the whole matrix, by which shards are dealt.
    fn case_number(&self) -> usize;

    fn run(&self, origin: &Origin) -> Result<Self::Row>;
}

/// Adds a row to `journal` for each of `jobs`. The first error ends the run.
pub(super) fn execute<T: Task>(
    jobs: &[T],
    threads: usize,
    origin: &Origin,
    journal: &mut Journal<T::Row>,
) -> Result<()> {
    let total = jobs.len() as u64;
    let style = ProgressStyle::with_template("{elapsed_precise} {bar:30} {pos}/{len} runs  {wide_msg}")?;
    let bar = ProgressBar::new(total).with_style(style);
    let (queue, journal) = (Mutex::new(jobs.iter()), Mutex::new(journal));
    let next = || queue.lock().ok()?.next();
    let finish = |job: &T| -> Result<()> {
        bar.set_message(job.key().to_string());
        let row = job.run(origin).with_context(|| job.key())?;
        let mut journal = journal.lock().ok().context("another thread panicked")?;
        journal.add(row)?;
        bar.inc(1);
        let done = bar.position();
        if bar.is_hidden() && done * LOG_LINES / total > (done - 1) * LOG_LINES / total {
            eprintln!(
                "{done}/{total} runs after {:.0} s, now in {}",
                bar.elapsed().as_secs_f64(),
                job.study_name()
            );
        }
        Ok(())
    };
    let work = || {
        let result = std::iter::from_fn(next).try_for_each(finish);
        // After an error, leave nothing for the other threads.
        std::iter::from_fn(next).for_each(drop);
        result
    };
    let result = thread::scope(|scope| {
        let workers: Vec<_> = (0..threads.min(jobs.len())).map(|_| scope.spawn(work)).collect();
        workers.into_iter().try_for_each(|worker| worker.join().ok().context("a run panicked")?)
    });
    bar.finish_and_clear();
    result
}
