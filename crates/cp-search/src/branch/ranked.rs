//! Labelling and partitioning: the two ways to turn a ranking into branches (van Hoeve and Milano, 2004).
//!
//! In both, the discrepancy of a branch is the number of values in the branches before it.

use cp_core::{Cells, Decision, IntVar, Model, ModelError, Rng, ValueSet};

use super::{AdditiveBound, Branch, Brancher, Choice, Fail, Node};
use crate::order::{Selection, VarOrder};
use crate::ranking::{BoxedRanking, MOST_BRANCHES, Range, Ranking, Ties, tie_size};

/// One branch per value, best first. A tie is broken by smallest value, or by a seeded draw.
///
/// A domain of more than 512 values is labelled 512 at a time, with one more branch for the rest.
#[derive(Clone)]
#[must_use = "a brancher does nothing until it is given to a search"]
pub struct Label<'a> {
    selection: Selection<'a>,
    ranking: BoxedRanking<'a>,
    random_ties: bool,
    bound: Option<AdditiveBound<'a>>,
    ties: Ties,
    values: Vec<i64>,
}

impl<'a> Label<'a> {
    /// Labels `vars`, smallest domain first.
    pub fn new(vars: &[IntVar], ranking: impl Ranking + Clone + 'a) -> Self {
        Self {
            selection: Selection::new(vars),
            ranking: Box::new(ranking),
            random_ties: false,
            bound: None,
            ties: Ties::default(),
            values: Vec::new(),
        }
    }

    /// Takes the variables in this order.
    pub fn order(mut self, order: impl VarOrder + Clone + 'a) -> Self {
        self.selection.order = Box::new(order);
        self
    }

    /// Whether a tie is broken by a seeded draw.
    pub fn random_ties(mut self, random: bool) -> Self {
        self.random_ties = random;
        self
    }

    /// Bounds each branch before it is opened.
    pub fn bound(mut self, bound: AdditiveBound<'a>) -> Self {
        self.bound = Some(bound);
        self
    }

    /// The variables that it labels.
    pub fn vars(&self) -> &[IntVar] {
        &self.selection.vars
    }

    /// Picks a variable that is not marked in `turns`, and ranks its values into `self.ties`.
    fn rank_next(&mut self, node: &mut Node, turns: Cells<i64>) -> Option<Ranked> {
        let (index, var) = self.selection.select(node, turns)?;
        self.ties.rank(self.ranking.as_mut(), node, index, var);
        let others = self.bound.as_ref().map_or(0, |bound| bound.without(node, &self.selection.vars, index));
        Some(Ranked { index, var, others })
    }

    /// The additive bound of the branch that keeps `values`, or `i64::MIN` if there is no such bound.
    fn bound_of(&self, ranked: &Ranked, values: impl Iterator<Item = Range>) -> i64 {
        self.bound.as_ref().map_or(i64::MIN, |bound| bound.with(ranked.others, ranked.index, values))
    }
}

/// The variable to branch on.
struct Ranked {
    index: usize,
    var: IntVar,
    /// The additive bound without it.
    others: i128,
}

fn values_of(tie: &[Range]) -> impl Iterator<Item = i64> + '_ {
    tie.iter().flat_map(|&(low, high)| low..=high)
}

/// Appends at most `room` values of `tie` in a random order. Of a larger tie, they are a random stretch.
fn draw(tie: &[Range], room: usize, rng: &mut Rng, values: &mut Vec<i64>) {
    let start = values.len();
    let size = tie_size(tie);
    // How many values go before the stretch.
    let mut skip = rng.between(0, size.saturating_sub(room as u64) as i64);
    for &(low, high) in tie {
        let skipped = skip.min(high - low + 1);
        skip -= skipped;
        values.extend((low + skipped..=high).take(start + room - values.len()));
    }
    rng.shuffle(&mut values[start..]);
}

impl Brancher for Label<'_> {
    fn attach(&mut self, model: &mut Model) -> Result<(), ModelError> {
        self.selection.attach(model)
    }

    fn branch(&mut self, node: &mut Node, choice: &mut Choice) {
        let Some(ranked) = self.rank_next(node, Cells::default()) else { return };
        self.values.clear();
        for tie in self.ties.iter() {
            let room = MOST_BRANCHES - self.values.len();
            match self.random_ties {
                true => draw(tie, room, node.rng(), &mut self.values),
                false => self.values.extend(values_of(tie).take(room)),
            }
        }
        for &value in &self.values {
            let bound = self.bound_of(&ranked, [(value, value)].into_iter());
            choice.push(Branch::new(Decision::assign(ranked.var, value)).bound(bound));
        }
        // The values for which there was no room share a last branch, and are labelled below it.
        if node.size(ranked.var) > self.values.len() as u64 {
            let unlabelled = self.values.iter().copied().collect::<ValueSet>().complement();
            let rest = ValueSet::from_ranges(node.ranges(ranked.var)).intersection(&unlabelled);
            choice.push(Branch::new(Decision::keep(ranked.var, rest)));
        }
    }

    fn on_fail(&mut self, fail: &Fail) {
        self.selection.order.on_fail(fail);
    }
}

/// One branch per tie, which postpones the decision among its values. Each variable is branched on
/// once; what remains then is a [sub-problem](crate::subproblem), by default labelled depth-first
/// with the same order and ranking.
#[derive(Clone)]
#[must_use = "a brancher does nothing until it is given to a search"]
pub struct Partition<'a> {
    label: Label<'a>,
    /// For each variable: 1 once it has been branched on. A note sets it, so it survives a replay.
    turns: Cells<i64>,
}

impl<'a> Partition<'a> {
    /// Partitions `vars`, smallest domain first.
    pub fn new(vars: &[IntVar], ranking: impl Ranking + Clone + 'a) -> Self {
        Label::new(vars, ranking).into()
    }

    /// Takes the variables in this order.
    pub fn order(self, order: impl VarOrder + Clone + 'a) -> Self {
        self.label.order(order).into()
    }

    /// Whether labelling inside a sub-problem breaks a tie by a seeded draw.
    pub fn random_ties(self, random: bool) -> Self {
        self.label.random_ties(random).into()
    }

    /// Bounds each branch before it is opened.
    pub fn bound(self, bound: AdditiveBound<'a>) -> Self {
        self.label.bound(bound).into()
    }
}

/// Partitions with the same variables, order, ranking and bound.
impl<'a> From<Label<'a>> for Partition<'a> {
    fn from(label: Label<'a>) -> Self {
        Self { label, turns: Cells::default() }
    }
}

impl Brancher for Partition<'_> {
    fn attach(&mut self, model: &mut Model) -> Result<(), ModelError> {
        self.turns = model.cells(self.label.selection.vars.len(), 0);
        self.label.attach(model)
    }

    fn branch(&mut self, node: &mut Node, choice: &mut Choice) {
        let Some(ranked) = self.label.rank_next(node, self.turns) else { return };
        for tie in self.label.ties.iter() {
            let width = tie_size(tie);
            let decision = match width {
                1 => Decision::assign(ranked.var, tie[0].0),
                _ => Decision::keep(
                    ranked.var,
                    ValueSet::from_ranges(tie.iter().map(|&(low, high)| low..=high)),
                ),
            };
            let bound = self.label.bound_of(&ranked, tie.iter().copied());
            choice.push(Branch::new(decision).width(width).bound(bound).note(self.turns.at(ranked.index), 1));
        }
    }

    fn finish(&mut self, node: &mut Node, choice: &mut Choice) {
        self.label.branch(node, choice);
    }

    fn on_fail(&mut self, fail: &Fail) {
        self.label.on_fail(fail);
    }
}
