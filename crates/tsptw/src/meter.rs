//! Counts work, so that methods can take turns without a look at the clock, and polls the stop.
//!
//! A step is one pass through an inner loop: a few nanoseconds, whichever method takes it.

use cp_core::Stop;
use tsp::SolveError;

const STEPS_BETWEEN_POLLS: u64 = 50_000;

/// The run's stop was due. Whatever was interrupted has proved nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stopped;

impl From<Stopped> for SolveError {
    fn from(_: Stopped) -> Self {
        Self::Stopped
    }
}

/// The steps that one thread has taken.
pub(crate) struct Meter {
    stop: Stop,
    steps: u64,
    next_poll: u64,
}

impl Meter {
    pub(crate) fn new(stop: &Stop) -> Self {
        Self { stop: stop.clone(), steps: 0, next_poll: 0 }
    }

    pub(crate) fn steps(&self) -> u64 {
        self.steps
    }

    /// Counts `steps` more, and fails if the stop is due.
    #[inline]
    pub(crate) fn spend(&mut self, steps: usize) -> Result<(), Stopped> {
        self.steps += steps as u64;
        if self.steps >= self.next_poll {
            if self.stop.is_due() {
                return Err(Stopped);
            }
            self.next_poll = self.steps + STEPS_BETWEEN_POLLS;
        }
        Ok(())
    }
}
