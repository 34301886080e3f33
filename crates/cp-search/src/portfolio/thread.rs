//! One thread of the portfolio: it picks a part, brings its engine up to date, and gives it a turn.

use cp_core::Rng;
use cp_core::learning::Atom;

use super::Portfolio;
use super::cores::Cores;
use super::exchange::{Exchange, Reader};
use super::neighbourhood::Neighbourhoods;
use super::part::{Part, Turn};
use super::prover::Prover;
use super::relaxed::Relaxed;
use super::schedule::Schedule;
use super::sequencing::Sequencing;
use super::shape::Shape;
use crate::conflict::{End, Meter, Solver};
use crate::run::{NOTHING_OPEN, Pace, Shared, SharedView};
use crate::{Finder, Statistics};

/// The work of a turn: this much, some for each variable, and a share of all so far.
const TURN_WORK: u64 = 200_000;
const TURN_WORK_PER_VARIABLE: u64 = 20;
const TURNS_IN_ALL: u64 = 100;

/// A rise of the bound counts for this much of a fall of the incumbent.
const BOUND_WORTH: f64 = 0.3;

/// The LBD under which a clause from another engine is stored.
const IMPORTED_LBD: u32 = 2;

/// What a turn took and achieved.
#[derive(Default)]
struct Tally {
    work: u64,
    /// How much of the gap it closed.
    gain: f64,
    /// From 0 to 1.
    success: f64,
}

/// A part and its engine.
struct Member<'a> {
    part: Box<dyn Part + 'a>,
    /// Copied from the first solver at the part's first turn.
    solver: Option<Solver>,
    reader: Reader,
    /// The cost of the solution that its phases follow.
    followed: Option<i64>,
    /// Its engine cannot go on.
    is_retired: bool,
}

/// The parts of thread number `index`. With several threads, every other one only proves.
fn parts<'a>(
    index: usize,
    portfolio: Portfolio<'a>,
    shape: &Shape,
    threads: usize,
) -> Vec<Box<dyn Part + 'a>> {
    let mut parts: Vec<Box<dyn Part + 'a>> = Vec::new();
    let is_helper = threads > 1 && index % 2 == 1;
    if shape.cost.is_some() && (threads == 1 || is_helper) {
        if portfolio.has(Finder::Neighbourhood) {
            parts.push(Box::new(Neighbourhoods::default()));
        }
        let (dives, partitions) = (portfolio.has(Finder::Relaxation), portfolio.has(Finder::Partition));
        if dives || partitions {
            parts.push(Box::new(Relaxed::new(dives, partitions)));
        }
        if portfolio.has(Finder::Sequencing) {
            parts.extend(Sequencing::new(shape).map(|sequencing| Box::new(sequencing) as Box<dyn Part>));
        }
        if portfolio.has(Finder::Cores) {
            parts.extend(Cores::new(shape).map(|cores| Box::new(cores) as Box<dyn Part>));
        }
    }
    let guides = if portfolio.has(Finder::Guide) { portfolio.guides } else { Vec::new() };
    // The prover is always there and always first: the thread ends when that part retires.
    parts.insert(0, Box::new(Prover::new(guides, index, is_helper)));
    parts
}

/// Gives the parts turns until the search is over, or all have retired.
pub(super) fn work(
    index: usize,
    portfolio: Portfolio,
    mut first: Solver,
    shape: &Shape,
    exchange: &Exchange,
    shared: &Shared,
) {
    /// Stops the other threads if a heuristic panics.
    struct CloseOnPanic<'s, 'a>(&'s Shared<'a>);
    impl Drop for CloseOnPanic<'_, '_> {
        fn drop(&mut self) {
            if std::thread::panicking() {
                self.0.close();
            }
        }
    }
    let _close_on_panic = CloseOnPanic(shared);

    let mut statistics = Statistics::default();
    let mut pace = Pace::new();
    let mut outbox = Vec::new();
    // The seed is inverted so that the draws differ from those of the tree's worker with this index.
    let mut rng = Rng::new(!shared.plan.seed ^ (index as u64).rotate_right(11));
    if index > 0 || shared.plan.seed != 0 {
        first.activity.shuffle(&mut rng);
    }
    // The places before these belong to the tree's workers.
    let slot = shared.plan.threads + index;
    let meter = &mut Meter {
        shared,
        slot,
        statistics: &mut statistics,
        rng: &mut rng,
        pace: &mut pace,
        counts_fails: true,
        outbox: Some(&mut outbox),
    };
    let work_limit = portfolio.work_limit;
    let member = |part| Member {
        part,
        solver: None,
        reader: exchange.new_reader(),
        followed: None,
        is_retired: false,
    };
    let mut members: Vec<Member> =
        parts(index, portfolio, shape, shared.plan.threads).into_iter().map(member).collect();
    let mut first = Some(first);
    let mut schedule = Schedule::new(members.len());

    while !shared.is_stopped() {
        let has_incumbent = shared.has_solution();
        let share = |member: &Member| if member.is_retired { 0.0 } else { member.part.share(has_incumbent) };
        let shares: Vec<f64> = members.iter().map(share).collect();
        let Some(next) = schedule.next(&shares).filter(|_| !members[0].is_retired) else { break };
        if members[next].solver.is_none() {
            // The last part to start takes the original, which saves one copy of the engine.
            let is_last = members.iter().filter(|member| member.solver.is_none()).count() == 1;
            members[next].solver = if is_last { first.take() } else { first.clone() };
        }
        let allowance =
            TURN_WORK + TURN_WORK_PER_VARIABLE * shape.var_count as u64 + schedule.total() / TURNS_IN_ALL;
        let Tally { work, gain, success } = members[next].take_turn(allowance, shape, exchange, meter);
        schedule.record_fraction(next, work, gain, success);
        tracing::trace!(
            part = members[next].part.name(),
            work,
            gain,
            fails = meter.statistics.fails,
            bound = shared.proved(),
            "turn"
        );
        if schedule.total() >= work_limit {
            shared.stop.cancel();
        }
    }
    shared.report(slot, &statistics);
}

impl Member<'_> {
    fn take_turn(&mut self, allowance: u64, shape: &Shape, exchange: &Exchange, meter: &mut Meter) -> Tally {
        let Some(mut solver) = self.solver.take() else { return Tally::default() };
        let shared = meter.shared;
        let start = solver.work() + self.part.work(&solver);
        let incumbent = shared.incumbent();
        let best = incumbent.as_ref().zip(shape.cost).map(|(incumbent, cost)| incumbent.value(cost));
        let bound = shared.proved();

        solver.backjump(0);
        // The others' clauses rest on the cut-off, so they too would rule out worse solutions.
        if !self.part.allows_worse() {
            if let Some(best) = best {
                solver.tighten(shape.below(best));
            }
            exchange.read(&mut self.reader, |clause| solver.learner.add_clause(clause, IMPORTED_LBD));
        }
        if let Some(incumbent) = incumbent.as_ref().filter(|_| self.followed != best) {
            self.followed = best;
            solver.phases.follow(incumbent.assignment.stored_values(), &solver.learner);
        }

        let mut found = None;
        let mut end = match solver.settle_root(meter) {
            Err(end) => end,
            Ok(()) => {
                let mut turn = Turn {
                    solver: &mut solver,
                    meter,
                    shape,
                    incumbent: incumbent.as_ref(),
                    work: allowance,
                    found: None,
                };
                let end = self.part.take_turn(&mut turn);
                found = turn.found;
                end
            }
        };
        // Facts and the bound are read at the root's fixpoint, and getting there may yet refute the root.
        if !matches!(end, End::Refuted | End::Stopped | End::Overgrown) {
            end = solver.settle_root(meter).err().unwrap_or(end);
        }
        match end {
            End::Refuted => {
                shared.prove(NOTHING_OPEN);
                shared.stop.cancel();
            }
            End::Stopped => shared.stop.cancel(),
            End::Overgrown => self.is_retired = true,
            _ => self.publish(&mut solver, shape, exchange, meter),
        }

        // How far this turn has lowered the incumbent, and how far it has raised the bound.
        let fall = best.zip(found).map_or(0.0, |(best, found)| (best - found) as f64);
        let rise = match shape.cost.filter(|_| bound > i64::MIN) {
            Some(cost) => solver.learner.root_bounds(cost).0.saturating_sub(bound).max(0) as f64,
            None => 0.0,
        };
        let work = solver.work() + self.part.work(&solver) - start;
        self.solver = (!self.is_retired).then_some(solver);
        // Each step of a bound costs more than the last, so a rise is a success only as far as it closes the gap.
        let gap = best.map_or(1.0, |best| best.saturating_sub(bound).max(1) as f64);
        let success = if fall > 0.0 { 1.0 } else { (rise / gap).min(1.0) };
        Tally { work, gain: fall + BOUND_WORTH * rise, success }
    }

    /// At the root's fixpoint: tells the others of its bound, its facts and its short clauses.
    fn publish(&self, solver: &mut Solver, shape: &Shape, exchange: &Exchange, meter: &mut Meter) {
        if let Some(cost) = shape.cost {
            meter.shared.prove(solver.learner.root_bounds(cost).0);
        }
        let facts = solver.learner.take_root_facts().into_iter().map(|fact| Box::from([fact]));
        let clauses = facts.chain(meter.outbox.iter_mut().flat_map(|outbox| outbox.drain(..)));
        // The variables that a part has made mean nothing to the others.
        let is_common = |clause: &[Atom]| clause.iter().all(|atom| atom.id() < shape.common_count);
        exchange.publish(&self.reader, clauses.filter(|clause| is_common(clause)));
    }
}
