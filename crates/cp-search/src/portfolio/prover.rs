//! The complete search: activities with Luby's restarts, in turn with the model's own branchers.
//!
//! Both kinds of run share one engine, so the model's search seeds the activities with its conflicts.

use cp_core::Engine;
use cp_core::learning::Atom;

use super::leap::Leap;
use super::part::{Part, Turn};
use super::probing::Probing;
use super::schedule::Schedule;
use crate::branch::{BoxedBrancher, Choice, Fail, Node};
use crate::conflict::{Advice, Assumptions, Budget, End, Guide, Meter, Solver, Unguided};
use crate::run::SharedView;
use crate::{Finder, Restarts, Solution};

/// The conflicts of the shortest run, on the first thread. The others take turns through the rest.
const RESTART_SCALES: [u64; 4] = [50, 150, 20, 400];

/// The least and the most of the runs' work that follows the model's branchers.
const GUIDED_SHARES: (f64, f64) = (0.1, 0.8);

/// The least that follows them until there is a solution.
const GUIDED_SHARE_UNSOLVED: f64 = 0.3;

/// The weight of the latest run in the mean of the LBDs.
const LBD_SMOOTHING: f64 = 0.2;

/// A run may take the work of this many turns.
const TURNS_PER_RUN: u64 = 8;

/// The two kinds of run.
const BY_ACTIVITY: usize = 0;
const GUIDED: usize = 1;

pub(super) struct Prover<'a> {
    guides: Vec<BoxedBrancher<'a>>,
    restarts: Restarts,
    /// The runs so far of each kind.
    runs: [u64; 2],
    /// A fading mean of the LBDs in each kind of run.
    lbds: [f64; 2],
    schedule: Schedule,
    leap: Leap,
    probing: Probing,
    /// Another thread does little else than prove.
    is_helper: bool,
}

impl<'a> Prover<'a> {
    pub(super) fn new(guides: Vec<BoxedBrancher<'a>>, thread: usize, is_helper: bool) -> Self {
        let restarts = Restarts::luby(RESTART_SCALES[thread % RESTART_SCALES.len()]);
        Self {
            guides,
            restarts,
            runs: [0; 2],
            lbds: [0.0; 2],
            schedule: Schedule::new(2),
            leap: Leap::default(),
            probing: Probing::default(),
            is_helper,
        }
    }

    /// The kind of run whose clauses have the lower LBD gets more. Until there is a solution, the model's
    /// branchers get at least a fair part, since they are often written to find one.
    fn guided_share(&self, has_incumbent: bool) -> f64 {
        if self.guides.is_empty() {
            return 0.0;
        }
        let [by_activity, guided] = self.lbds.map(|lbd| (lbd + 1.0).powi(3));
        let least = if has_incumbent { GUIDED_SHARES.0 } else { GUIDED_SHARE_UNSOLVED };
        (by_activity / (by_activity + guided)).clamp(least, GUIDED_SHARES.1)
    }

    /// Searches from the root until a solution or the next restart.
    fn run(&mut self, kind: usize, turn: &mut Turn) -> End {
        let mut assumptions = Assumptions::default();
        if let Some(cost) = turn.shape.cost {
            let bounds = turn.solver.learner.root_bounds(cost);
            let target = self.leap.target(bounds);
            // The leap is only assumed, so the clauses stay valid if it goes too far.
            if target < bounds.1 {
                assumptions.push([Atom::at_most(turn.solver.domains(), cost, target)]);
            }
        }
        let budget =
            Budget { conflicts: self.restarts.allowance(self.runs[kind]), work: TURNS_PER_RUN * turn.work };
        let end = if kind == GUIDED {
            let guide = &mut Following {
                branchers: &mut self.guides,
                incumbent: turn.incumbent,
                choice: Choice::default(),
            };
            turn.solver.search(&assumptions, guide, budget, turn.meter)
        } else {
            turn.solver.search(&assumptions, &mut Unguided, budget, turn.meter)
        };
        if end == End::Solution {
            turn.submit(if kind == GUIDED { Finder::Guide } else { Finder::Activity }, 0);
        } else {
            self.runs[kind] += 1;
            turn.meter.statistics.restarts += 1;
        }
        end
    }
}

impl Part for Prover<'_> {
    fn name(&self) -> &'static str {
        "prover"
    }

    fn share(&self, has_incumbent: bool) -> f64 {
        if self.is_helper && has_incumbent { 0.05 } else { 0.6 }
    }

    fn take_turn(&mut self, turn: &mut Turn) -> End {
        if let Err(end) = self.probing.catch_up(turn.solver, self.schedule.total(), turn.meter) {
            return end;
        }
        let guided = self.guided_share(turn.incumbent.is_some());
        let kind = self.schedule.next(&[1.0 - guided, guided]).unwrap_or(BY_ACTIVITY);
        let start = turn.solver.work();
        let end = self.run(kind, turn);
        if let Some(lbd) = std::mem::take(&mut turn.solver.glue).mean() {
            self.lbds[kind] += LBD_SMOOTHING * (lbd - self.lbds[kind]);
        }
        let best = turn.incumbent.zip(turn.shape.cost).map(|(incumbent, cost)| incumbent.value(cost));
        let gain = best.zip(turn.found).map(|(best, found)| best - found);
        self.leap.record(gain);
        self.schedule.record(kind, turn.solver.work() - start, gain.unwrap_or(0) as f64);
        end
    }
}

/// Takes the first branch of the first brancher that has something to say.
struct Following<'f, 'a> {
    branchers: &'f mut [BoxedBrancher<'a>],
    incumbent: Option<&'f Solution>,
    choice: Choice,
}

impl Guide for Following<'_, '_> {
    fn advise(&mut self, solver: &mut Solver, meter: &mut Meter) -> Advice {
        let engine = solver.learner.engine_mut();
        let node = &mut Node {
            engine,
            rng: meter.rng,
            incumbent: self.incumbent,
            restarts: meter.statistics.restarts,
        };
        self.choice.clear();
        for brancher in self.branchers.iter_mut() {
            if self.choice.is_empty() {
                brancher.branch(node, &mut self.choice);
            }
        }
        // If none has anything to say, this is a sub-problem, and they may finish it.
        for brancher in self.branchers.iter_mut() {
            if self.choice.is_empty() {
                brancher.finish(node, &mut self.choice);
            }
        }
        // A dynamic order reads its variables at each node, and the engine does not see that.
        solver.charge(16 + meter.shared.plan().var_count.min(2000) / 8);
        // A dead end gives no reason to learn from, so the activities go on from there.
        let Some(branch) = self.choice.branches.first().filter(|_| !self.choice.dead_end) else {
            return Advice::Pass;
        };
        if !solver.decide(branch.decision.as_ref()) {
            return Advice::Pass;
        }
        if let Some((cell, value)) = branch.note {
            solver.learner.engine_mut().set(cell, value);
        }
        Advice::Decided
    }

    fn on_conflict(&mut self, engine: &Engine) {
        self.branchers.iter_mut().for_each(|brancher| brancher.on_fail(&Fail { engine, decision: None }));
    }
}
