//! The brancher for one search annotation.

use std::cmp::Reverse;
use std::sync::Arc;

use cp_core::{Decision, Domains, IntVar, Model, ModelError, Rng};
use cp_search::Label;
use cp_search::branch::{Binary, Fail, Node, Pick};
use cp_search::order::{Candidates, DomOverWdeg, InputOrder, SmallestDomain, VarOrder, by_key};
use cp_search::ranking::{
    ByScore, by_current_score, by_score, explicit, lexicographic, pareto, weighted_ranks,
};

use super::costs::Costs;
use crate::plan::{Part, Ranking, Score, Selection};

/// A [`Selection`] at work.
#[derive(Clone)]
pub(super) struct Order {
    selection: Selection,
    /// The number of constraints on each variable, by its id.
    degrees: Arc<[u32]>,
    /// The only order with state of its own. It is attached only if the selection asks for it.
    weighted_degree: DomOverWdeg,
}

impl Order {
    pub(super) fn new(selection: Selection, degrees: &Arc<[u32]>) -> Self {
        Self { selection, degrees: Arc::clone(degrees), weighted_degree: DomOverWdeg::default() }
    }
}

impl VarOrder for Order {
    fn attach(&mut self, model: &mut Model, vars: &[IntVar]) -> Result<(), ModelError> {
        if self.selection == Selection::DomOverWdeg {
            self.weighted_degree.attach(model, vars)
        } else {
            Ok(())
        }
    }

    fn select(&mut self, candidates: &Candidates, rng: &mut Rng) -> usize {
        let degree = |var: IntVar| Reverse(self.degrees[var.id()]);
        match self.selection {
            Selection::InputOrder => InputOrder::default().select(candidates, rng),
            Selection::FirstFail => SmallestDomain::default().select(candidates, rng),
            Selection::AntiFirstFail => by_key(|now, _, var| Reverse(now.size(var))).select(candidates, rng),
            Selection::Smallest => by_key(|now, _, var| now.min(var)).select(candidates, rng),
            Selection::Largest => by_key(|now, _, var| Reverse(now.max(var))).select(candidates, rng),
            Selection::Occurrence => by_key(|_, _, var| degree(var)).select(candidates, rng),
            Selection::MostConstrained => {
                by_key(|now, _, var| (now.size(var), degree(var))).select(candidates, rng)
            }
            Selection::MaxRegret => by_key(|now, _, var| Reverse(regret(now, var))).select(candidates, rng),
            Selection::DomOverWdeg => self.weighted_degree.select(candidates, rng),
            Selection::Random => {
                let drawn = rng.below(candidates.iter().count());
                candidates.iter().nth(drawn).map_or(0, |(index, _)| index)
            }
        }
    }

    fn on_fail(&mut self, fail: &Fail) {
        if self.selection == Selection::DomOverWdeg {
            self.weighted_degree.on_fail(fail);
        }
    }
}

/// The gap between the two smallest values.
fn regret(domains: &Domains, var: IntVar) -> i64 {
    let min = domains.min(var);
    domains.next_value(var, min + 1).map_or(0, |next| next - min)
}

impl Part {
    /// The decision that keeps this part of the domain of `var`, which is not fixed.
    fn keep(self, node: &mut Node, var: IntVar) -> Decision {
        let pick = match self {
            Self::Min => Pick::Min,
            Self::Max => Pick::Max,
            Self::Median => Pick::Median,
            Self::Random => Pick::Random,
            Self::LowerHalf => Pick::LowerHalf,
            Self::UpperHalf => Pick::UpperHalf,
            Self::RandomHalf if node.rng().chance(0.5) => Pick::LowerHalf,
            Self::RandomHalf => Pick::UpperHalf,
            Self::Middle => {
                let (min, max) = (node.min(var), node.max(var));
                // These are the members on either side of the mean. The one further from its own bound is
                // nearer to the mean, and a tie goes to the lower.
                let below = node.previous_value(var, (min + max) >> 1).unwrap_or(min);
                let above = node.next_value(var, below + 1).unwrap_or(max);
                return Decision::assign(var, if below - min >= max - above { below } else { above });
            }
            Self::Interval => match node.ranges(var).next() {
                Some(first) if *first.end() < node.max(var) => return Decision::at_most(var, *first.end()),
                _ => Pick::LowerHalf,
            },
        };
        pick.decide(node, var)
    }

    /// How far `value` is from the values that this part prefers.
    fn distance(self, domains: &Domains, var: IntVar, value: i64) -> f64 {
        let (above_min, below_max) = (value - domains.min(var), domains.max(var) - value);
        match self {
            Self::Min | Self::LowerHalf | Self::Interval => above_min as f64,
            Self::Max | Self::UpperHalf => below_max as f64,
            Self::Middle | Self::Median => above_min.abs_diff(below_max) as f64 / 2.0,
            Self::Random | Self::RandomHalf => 0.0,
        }
    }
}

/// Two branches: keep `part` and remove it, or the other way round.
pub(super) fn binary(vars: &[IntVar], part: Part, keep_first: bool) -> Binary<'static> {
    Binary::by(vars, move |node: &mut Node, var: IntVar| {
        let decision = part.keep(node, var);
        if keep_first { decision } else { decision.negated() }
    })
}

/// Labels by the ranking of an annotation. A `tolerance` replaces those of its scores.
pub(super) fn ranked(vars: &[IntVar], ranking: &Ranking, tolerance: Option<f64>) -> Label<'static> {
    let matrix = |score: &Score| matrix(score, tolerance);
    match ranking {
        Ranking::Lexicographic(scores) => Label::new(vars, lexicographic(scores.iter().map(matrix))),
        Ranking::Pareto(scores) => Label::new(vars, pareto(scores.iter().map(matrix))),
        Ranking::Weighted(scores) => {
            Label::new(vars, weighted_ranks(scores.iter().map(|(weight, score)| (*weight, matrix(score)))))
        }
        Ranking::Sets(sets) => Label::new(vars, explicit(sets.iter().cloned())),
    }
}

/// Ranks by one score matrix. A value that has no column scores NaN.
fn matrix(score: &Score, tolerance: Option<f64>) -> ByScore<'static> {
    let Score { rows, first, columns, .. } = score.clone();
    let ranking = by_score(move |index, value| {
        let column = usize::try_from(value - first).ok().filter(|&column| column < columns);
        column.map_or(f64::NAN, |column| rows[index * columns + column])
    });
    let ranking = if score.highest_first { ranking.highest_first() } else { ranking };
    match tolerance {
        Some(tolerance) => ranking.within(tolerance),
        None => ranking.within(score.tolerance).within_percent(score.percent),
    }
}

/// Labels a phase that has no ranking: by what the objective charges for each value where it has a
/// table of that, and otherwise by the order in which the annotation takes the values.
pub(super) fn unranked(
    vars: &[IntVar],
    part: Part,
    keep_first: bool,
    costs: &Arc<Costs>,
    tolerance: f64,
) -> Label<'static> {
    let own = vars.to_vec();
    let costs = Arc::clone(costs);
    let score = by_current_score(move |domains, index, value| {
        let var = own[index];
        match costs.price(var).filter(|_| costs.has_table(var)) {
            Some(price) => price(value),
            None if keep_first => part.distance(domains, var, value),
            None => -part.distance(domains, var, value),
        }
    });
    Label::new(vars, score.within(tolerance))
}
