//! Running a costly, redundant propagator ever more rarely while it finds no conflict.
//!
//! Another propagator must enforce the constraint, so that a skipped call only delays a fail. The pauses
//! count calls, not time, so a search stays repeatable.

use cp_core::{Conflict, Context, ModelError, Priority, Propagator, Reason, Setup, Unexplained};

/// Each call that does not fail doubles the pause before the next, and one that fails ends the pause.
#[derive(Clone)]
pub(crate) struct Throttled<P> {
    inner: P,
    /// The length of the current pause, in calls, and how much of it is left.
    pause: usize,
    left: usize,
    longest_pause: usize,
}

impl<P> Throttled<P> {
    pub(crate) fn new(inner: P, longest_pause: usize) -> Self {
        Self { inner, pause: 0, left: 0, longest_pause }
    }
}

impl<P: Propagator> Propagator for Throttled<P> {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        self.inner.attach(setup)
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        if self.left > 0 {
            self.left -= 1;
            return Ok(());
        }
        let result = self.inner.propagate(ctx);
        if result.is_ok() {
            self.left = self.pause;
            self.pause = (2 * self.pause + 1).min(self.longest_pause);
        } else {
            self.left = 0;
            self.pause = 0;
        }
        result
    }

    fn priority(&self) -> Priority {
        self.inner.priority()
    }

    fn is_idempotent(&self) -> bool {
        self.inner.is_idempotent()
    }

    fn explain(&mut self, reason: &mut Reason) -> Result<(), Unexplained> {
        self.inner.explain(reason)
    }
}
