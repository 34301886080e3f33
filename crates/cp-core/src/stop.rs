//! Cancellation and deadlines, shared by everything that can run for long.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Tells long-running work when to give up: at a deadline, or when someone cancels it.
///
/// Clones share the cancellation, so keep one to call [`cancel`](Self::cancel) from another thread.
#[derive(Clone, Debug, Default)]
pub struct Stop {
    own: Arc<AtomicBool>,
    /// The flags of other signals, which stop this one but which it never sets.
    inherited: Vec<Arc<AtomicBool>>,
    deadline: Option<Instant>,
}

impl Stop {
    /// A signal with no deadline, not yet cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Also stops at `deadline`. An earlier deadline stays in force.
    #[must_use]
    pub fn at(mut self, deadline: Instant) -> Self {
        self.deadline = Some(self.deadline.map_or(deadline, |old| old.min(deadline)));
        self
    }

    /// Also stops once `limit` has passed from now. An earlier deadline stays in force.
    #[must_use]
    pub fn after(self, limit: Duration) -> Self {
        match Instant::now().checked_add(limit) {
            Some(deadline) => self.at(deadline),
            None => self,
        }
    }

    /// A signal that stops when this one does, and can be cancelled without cancelling this one.
    #[must_use]
    pub fn child(&self) -> Self {
        let mut inherited = self.inherited.clone();
        inherited.push(Arc::clone(&self.own));
        Self { own: Arc::default(), inherited, deadline: self.deadline }
    }

    /// Also stops when `other` does. Cancelling the result does not cancel `other`.
    #[must_use]
    pub fn or(mut self, other: &Self) -> Self {
        self.inherited.extend(other.child().inherited);
        other.deadline.into_iter().fold(self, Self::at)
    }

    /// Stops all work that watches this signal, a clone of it or a child of it.
    pub fn cancel(&self) {
        self.own.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) was called. Does not read the clock.
    #[inline]
    pub fn is_cancelled(&self) -> bool {
        self.own.load(Ordering::Relaxed) || self.inherited.iter().any(|flag| flag.load(Ordering::Relaxed))
    }

    /// Whether work should stop now. Reads the clock when there is a deadline.
    #[inline]
    pub fn is_due(&self) -> bool {
        self.is_cancelled() || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// The time left before the deadline, if there is one.
    pub fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }
}

/// A signal that is cancelled once `flag` is set, which is all that a signal handler can safely do.
impl From<Arc<AtomicBool>> for Stop {
    fn from(flag: Arc<AtomicBool>) -> Self {
        Self { own: flag, ..Self::default() }
    }
}
