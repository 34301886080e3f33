//! Facts and short clauses on their way between the engines of a search, on one thread or several.
//!
//! It is a log that each engine reads at its own pace. Old entries are dropped, read or not.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};

use cp_core::learning::Atom;

/// The most clauses that the log holds.
const CAPACITY: usize = 1 << 17;

#[derive(Default)]
pub(super) struct Exchange(Mutex<Log>);

#[derive(Default)]
struct Log {
    /// Each clause with the engine that it came from.
    clauses: VecDeque<(usize, Box<[Atom]>)>,
    /// How many clauses have left the front.
    dropped: usize,
    /// How many readers there are. Each gets the next number.
    readers: usize,
}

/// One engine's place in the log.
pub(super) struct Reader {
    engine: usize,
    /// Its first unread clause, counted from the first that was ever published.
    next: usize,
}

impl Exchange {
    fn log(&self) -> MutexGuard<'_, Log> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn new_reader(&self) -> Reader {
        let mut log = self.log();
        log.readers += 1;
        Reader { engine: log.readers, next: 0 }
    }

    pub(super) fn publish(&self, from: &Reader, clauses: impl Iterator<Item = Box<[Atom]>>) {
        let mut log = self.log();
        log.clauses.extend(clauses.map(|clause| (from.engine, clause)));
        let excess = log.clauses.len().saturating_sub(CAPACITY);
        log.clauses.drain(..excess);
        log.dropped += excess;
    }

    /// Hands `take` what the other engines have published since the last call.
    pub(super) fn read(&self, reader: &mut Reader, mut take: impl FnMut(&[Atom])) {
        let log = self.log();
        let unread = log.clauses.range(reader.next.saturating_sub(log.dropped)..);
        for (_, clause) in unread.filter(|(engine, _)| *engine != reader.engine) {
            take(clause);
        }
        reader.next = log.dropped + log.clauses.len();
    }
}
