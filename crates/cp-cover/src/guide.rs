//! Which option to choose next, and when to restart. Two modes take ever longer turns.
//!
//! *Seeking* takes the options that are likeliest and have been in the most recent conflicts. Its first
//! decisions are nearly always right, so its restarts mostly undo only the last ones. *Proving* takes
//! the most active option of the most constrained item, which refutes several times as fast.

use cp_core::Rng;

use crate::activity::Activity;
use crate::belief::Beliefs;
use crate::problem::Problem;
use crate::trail::Trail;

/// The work for each option in the first turn of proving. Seeking gets twice as much, and goes first.
const FIRST_TURN: u64 = 1500;

/// The conflicts between restarts.
const SEEKING_RUN: u64 = 15;
const PROVING_RUN: u64 = 400;

/// Each mode keeps its own activity: seeking follows the latest conflicts, and a proof stays on its core.
const SEEKING_DECAY: f32 = 0.97;
const PROVING_DECAY: f32 = 0.998;

/// How often a restart in seeking is partial, and the largest share of the decisions that it then undoes.
const PARTIAL_CHANCE: f64 = 0.93;
const PARTIAL_SHARE: f64 = 0.4;

/// Each run draws the γ of its [`Beliefs`] from this range: large problems do best at the top.
const GAMMA: (f64, f64) = (0.90, 0.97);

/// The sweeps of belief propagation after a restart, and after each batch of decisions.
const FIRST_SWEEPS: u32 = 10;
const SWEEPS: u32 = 3;

/// A batch has this many decisions, and one more for so many open options.
const BATCH: usize = 5;
const OPTIONS_PER_DECISION: usize = 2000;

/// Most problems are easy, so batches are larger until this much work has been done for each option.
const HASTE: u64 = 500;
const HASTY_BATCH: usize = 16;

/// An option that may be decided next.
#[derive(Clone, Copy)]
struct Candidate {
    score: f32,
    option: usize,
}

/// The branching heuristic and the restart policy of one solver.
#[derive(Clone)]
pub(crate) struct Guide {
    /// That of the current mode.
    pub(crate) activity: Activity,
    /// That of the other mode.
    resting_activity: Activity,
    beliefs: Beliefs,
    rng: Rng,
    seeking: bool,
    /// The work of a turn of proving. It grows by half after each pair of turns.
    turn_length: u64,
    /// The work at which the turn is over.
    turn_end: u64,
    /// Until the next restart.
    conflicts_left: u64,
    gamma: f32,
    /// How many the next update of the beliefs gets.
    sweeps: u32,
    /// The decisions that the last beliefs suggest, best last.
    batch: Vec<Candidate>,
}

impl Guide {
    pub(crate) fn new(problem: &Problem, seed: u64) -> Self {
        let mut rng = Rng::new(seed);
        let turn_length = FIRST_TURN * problem.option_count() as u64;
        Self {
            activity: Activity::new(problem, SEEKING_DECAY, &mut rng),
            resting_activity: Activity::new(problem, PROVING_DECAY, &mut rng),
            beliefs: Beliefs::new(problem, &mut rng),
            rng,
            seeking: true,
            turn_length,
            turn_end: 2 * turn_length,
            conflicts_left: SEEKING_RUN,
            gamma: GAMMA.0.midpoint(GAMMA.1) as f32,
            sweeps: FIRST_SWEEPS,
            batch: Vec::new(),
        }
    }

    /// To be called when the trail has shrunk to `assigned` literals.
    pub(crate) fn rewind(&mut self, assigned: usize) {
        self.beliefs.rewind(assigned);
        self.batch.clear();
    }

    pub(crate) fn count_conflict(&mut self) {
        self.conflicts_left = self.conflicts_left.saturating_sub(1);
    }

    /// If a restart is due, starts the next run and says how many of the `level` decisions to keep.
    pub(crate) fn restart(&mut self, level: u32, work: u64) -> Option<u32> {
        if self.conflicts_left > 0 {
            return None;
        }
        // The restart that ends a turn is a full one, so that the other mode takes its own decisions.
        let is_partial = self.seeking && work < self.turn_end && self.rng.chance(PARTIAL_CHANCE);
        if work >= self.turn_end {
            self.seeking = !self.seeking;
            std::mem::swap(&mut self.activity, &mut self.resting_activity);
            if self.seeking {
                self.turn_length += self.turn_length / 2;
            }
            self.turn_end = work + (1 + u64::from(self.seeking)) * self.turn_length;
        }
        self.conflicts_left = if self.seeking { SEEKING_RUN } else { PROVING_RUN };
        self.gamma = (GAMMA.0 + (GAMMA.1 - GAMMA.0) * self.rng.unit()) as f32;
        self.sweeps = FIRST_SWEEPS;
        let kept = if is_partial { 1.0 - PARTIAL_SHARE * self.rng.unit() } else { 0.0 };
        Some((f64::from(level) * kept) as u32)
    }

    /// An open option, if there is one.
    pub(crate) fn pick(&mut self, problem: &Problem, trail: &Trail, work: &mut u64) -> Option<usize> {
        if !self.seeking {
            *work += problem.item_count() as u64;
            let item = self.activity.busiest_item(trail.live())?;
            let activity = |&option: &usize| self.activity.of_option(option);
            return problem
                .options_in(item, trail.live()[item])
                .max_by(|a, b| activity(a).total_cmp(&activity(b)));
        }
        // Propagation may have assigned a candidate since the batch was made.
        while let Some(Candidate { option, .. }) = self.batch.pop() {
            if trail.is_open(option) {
                return Some(option);
            }
        }
        let sweeps = std::mem::replace(&mut self.sweeps, SWEEPS);
        *work += self.beliefs.update(trail.literals(), sweeps, self.gamma);
        let count = problem.option_count();
        let least = if *work < HASTE * count as u64 { HASTY_BATCH } else { BATCH };
        let open = count - trail.literals().len();
        self.fill_batch(least + open / OPTIONS_PER_DECISION);
        self.batch.pop().map(|candidate| candidate.option)
    }

    /// Puts the `size` best open options in the batch, scored by activity times the fourth power of belief.
    fn fill_batch(&mut self, size: usize) {
        // The score that was last pushed out of the batch. Until there is one, every score beats this.
        let mut worst = -1.0;
        for (option, belief) in self.beliefs.iter() {
            // The floor keeps the fourth power away from subnormal numbers, which are slow.
            let square = (belief * belief).max(1e-9);
            let score = square * square * self.activity.of_option(option);
            if score > worst {
                let position = self.batch.partition_point(|candidate| candidate.score < score);
                self.batch.insert(position, Candidate { score, option });
                if self.batch.len() > size {
                    worst = self.batch.remove(0).score;
                }
            }
        }
    }
}
