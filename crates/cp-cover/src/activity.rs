//! How much each option and item has had to do with recent conflicts.
//!
//! Old conflicts fade because each new one weighs more than the last (Eén and Sörensson, 2003).

use cp_core::Rng;

use crate::problem::Problem;

/// Every option counts as having been in this many fresh conflicts, so that its first counts for less.
const HEAD_START: f32 = 3.0;

/// Weights are scaled down when a conflict would weigh more than this.
const CEILING: f32 = 1e15;

#[derive(Clone)]
pub(crate) struct Activity {
    options: Vec<f32>,
    items: Vec<f32>,
    /// The weight of the next conflict.
    weight: f32,
    /// What each conflict leaves of the weight of those before it.
    decay: f32,
}

impl Activity {
    pub(crate) fn new(problem: &Problem, decay: f32, rng: &mut Rng) -> Self {
        // A little noise breaks the ties between items, differently for each seed.
        let items = (0..problem.item_count()).map(|_| 1.0 + 0.01 * rng.unit() as f32).collect();
        Self { options: vec![0.0; problem.option_count()], items, weight: 1.0, decay }
    }

    /// Records a conflict that involved `options`.
    pub(crate) fn bump(&mut self, problem: &Problem, options: &[usize]) {
        for &option in options {
            self.options[option] += self.weight;
            for slot in problem.slots(option) {
                self.items[slot.item()] += self.weight;
            }
        }
        self.weight /= self.decay;
        if self.weight > CEILING {
            // The floor keeps the arithmetic away from subnormal numbers, which are slow.
            for activity in self.options.iter_mut().chain(&mut self.items) {
                *activity = (*activity / CEILING).max(1.0 / CEILING);
            }
            self.weight /= CEILING;
        }
    }

    /// The activity of `option`, with its head start.
    #[inline]
    pub(crate) fn of_option(&self, option: usize) -> f32 {
        self.options[option] + HEAD_START * self.weight
    }

    /// The uncovered item with the most activity for the square of its number of live options.
    pub(crate) fn busiest_item(&self, live: &[u64]) -> Option<usize> {
        let mut best = None;
        let mut best_score = 0.0;
        for (item, (&live, &activity)) in live.iter().zip(&self.items).enumerate() {
            let has_no_choice = live & live.wrapping_sub(1) == 0;
            let open_activity = if has_no_choice { 0.0 } else { activity };
            // Two options is the fewest, so a score is at most a quarter of the activity. Most items are
            // passed over by that, without counting.
            if open_activity > 4.0 * best_score {
                let score = activity / live.count_ones().pow(2) as f32;
                if score > best_score {
                    best = Some(item);
                    best_score = score;
                }
            }
        }
        best
    }
}
