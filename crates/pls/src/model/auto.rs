//! The automatic preset's sub-problem solver: local search and clause learning take ever longer turns.
//!
//! Local search wins where holes are many, and clause learning everywhere else, proofs included. Turns
//! are counted in work, so one seed always gives the same result.

use cp_core::{IntVar, Model, ModelError};
use cp_cover::ExactCover;
use cp_search::subproblem::{Goal, SubProblem, SubSolver, Verdict};

use super::views::Views;
use super::{LocalSearch, SquareModel};

/// With more values than this to an open hole, local search goes first.
const LARGE_DOMAIN: u64 = 8;

/// The steps of local search's first turn, for each value of an open hole up to twice that many.
const FIRST_STEPS: u64 = 4;

/// The work of clause learning for each step of local search: about nine tenths of the time.
const WORK_PER_STEP: u64 = 300;

/// The same where domains are large: about two thirds.
const WORK_PER_STEP_IN_LARGE_DOMAINS: u64 = 100;

/// The turns of local search at a square that is too open for clause learning, before labelling gets one.
const TURNS_WITHOUT_LEARNING: u32 = 6;

/// The two solvers that take turns, and the refutation that is tried once.
#[derive(Clone)]
pub(super) struct Auto {
    holes: Vec<IntVar>,
    local: LocalSearch,
    /// Local search keeps to rows and columns only, so it gets no turn at a Sudoku.
    has_boxes: bool,
    cover: ExactCover,
    views: Views,
    /// Side constraints or a glut of solutions have shown that labelling suits this model better.
    retired: bool,
}

impl Auto {
    pub(super) fn new(model: &SquareModel, threads: usize) -> Self {
        let lines = model.lines(|_, var| var);
        let cover = lines.iter().fold(ExactCover::new(), |cover, line| cover.all_different(line));
        Self {
            holes: model.holes().to_vec(),
            local: LocalSearch::new(model),
            has_boxes: model.givens().boxes().is_some(),
            cover: cover.threads(threads),
            views: Views::new(model),
            retired: false,
        }
    }
}

impl SubSolver for Auto {
    fn attach(&mut self, model: &mut Model) -> Result<(), ModelError> {
        self.local.attach(model)?;
        self.cover.attach(model)
    }

    fn solve(&mut self, sub: &mut SubProblem) -> Verdict {
        if self.retired {
            return Verdict::Descend;
        }
        let open = || self.holes.iter().map(|&hole| sub.size(hole)).filter(|&size| size > 1);
        // Capping each size keeps a few very open holes from deciding the average.
        let values: u64 = open().map(|size| size.min(2 * LARGE_DOMAIN)).sum();
        let has_large_domains = values > LARGE_DOMAIN * open().count() as u64;
        let mut steps = FIRST_STEPS * values.max(1);
        // The state of clause learning. It stays `None` if the sub-problem is too open for it.
        let mut attempt = None;
        let mut is_walking = false;
        let mut has_tried_views = false;
        for turn in 0.. {
            // Local search proves nothing, so it is of use only where one solution is enough.
            let suits_local_search = sub.goal() == Goal::First && !self.has_boxes;
            if suits_local_search && (turn > 0 || has_large_domains) {
                if !is_walking {
                    is_walking = true;
                    self.local.start(sub);
                }
                if self.local.advance(sub, steps) {
                    break;
                }
            }
            if sub.stop().is_due() {
                break;
            } else if turn == 0 {
                attempt = self.cover.attempt(sub);
            }
            let work = steps * if has_large_domains { WORK_PER_STEP_IN_LARGE_DOMAINS } else { WORK_PER_STEP };
            if let Some(verdict) = attempt.as_mut().and_then(|attempt| attempt.advance(sub, work)) {
                self.retired = verdict == Verdict::Descend;
                return verdict;
            }
            // Clause learning takes for ever over pigeons and holes, which a matching sees at once.
            let is_hard = attempt.is_none() || work >= self.views.work();
            if is_hard && !has_tried_views {
                has_tried_views = true;
                if self.views.refute(sub) {
                    return Verdict::Exhausted;
                }
            }
            if attempt.is_none() && turn + 1 == TURNS_WITHOUT_LEARNING {
                return Verdict::Descend;
            }
            // The cap keeps the work of the next turn from overflowing.
            steps = steps.saturating_mul(2).min(u64::MAX / WORK_PER_STEP);
        }
        Verdict::Incomplete
    }
}
