//! Asks for twice as large an improvement each time while solutions come easily, so that a wide
//! objective is not crossed one step at a time.

/// The solutions in a row before the first leap.
const RUN_UP: u32 = 2;

#[derive(Default)]
pub(super) struct Leap {
    /// The runs in a row that found a solution.
    streak: u32,
    /// How far below the highest cost that is of use the next run aims.
    length: i64,
}

impl Leap {
    /// The highest cost to ask for, when those within `low..=high` are of use.
    pub(super) fn target(&self, (low, high): (i64, i64)) -> i64 {
        // A leap never goes past the middle, so at its longest it is bisection.
        high - self.length.min((high - low) / 2)
    }

    /// Takes note of a run that improved on the incumbent by `gain`, or found nothing.
    pub(super) fn record(&mut self, gain: Option<i64>) {
        match gain {
            Some(gain) => {
                self.streak = self.streak.saturating_add(1);
                self.length = if self.streak >= RUN_UP { gain.saturating_mul(2) } else { 0 };
            }
            None => *self = Self::default(),
        }
    }
}
