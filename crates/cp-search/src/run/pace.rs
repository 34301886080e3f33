//! When to read the clock: at every node when nodes are slow, and seldom when they are fast.

use std::time::{Duration, Instant};

pub(super) const BETWEEN_REPORTS: Duration = Duration::from_millis(50);

/// Nodes are fast while a whole stride of them takes less than this.
const FAST: Duration = Duration::from_micros(100);
const LONGEST_STRIDE: u32 = 32;

/// What is due before a node.
pub(crate) enum Tick {
    Nothing,
    /// A look at the deadline.
    Look,
    /// A report of progress too.
    Report,
}

pub(crate) struct Pace {
    /// The nodes left until the next look at the clock.
    countdown: u32,
    /// The nodes from one look to the next. It doubles while they are fast, and falls to 1 when not.
    stride: u32,
    last_look: Instant,
    last_report: Instant,
}

impl Pace {
    pub(crate) fn new() -> Self {
        let now = Instant::now();
        Self { countdown: 0, stride: 1, last_look: now, last_report: now }
    }

    #[inline]
    pub(crate) fn tick(&mut self) -> Tick {
        if self.countdown > 0 {
            self.countdown -= 1;
            return Tick::Nothing;
        }
        let now = Instant::now();
        let is_fast = now - std::mem::replace(&mut self.last_look, now) < FAST;
        self.stride = if is_fast { (2 * self.stride).min(LONGEST_STRIDE) } else { 1 };
        self.countdown = self.stride - 1;
        if now - self.last_report < BETWEEN_REPORTS {
            return Tick::Look;
        }
        self.last_report = now;
        Tick::Report
    }
}
