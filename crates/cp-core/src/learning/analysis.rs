//! From a conflict to a clause, at the first unique implication point (Marques-Silva and Sakallah, 1999).
//!
//! The nodes of the implication graph are the journal's entries. Each node carries the values whose
//! absence the conflict needs, which may be fewer than its entry removed, and only those are explained.
//! Invariant: the nodes that have not been replaced by their reasons cannot all hold.

use std::collections::BinaryHeap;

use super::atom::{Atom, Exclusion, Kind, Values};
use super::explainer::Explainer;
use super::journal::{Cause, Journal, Narrowing};
use super::minimise::Minimiser;
use super::past::Premise;

/// A level that no entry has. While it is the current one, every new node counts as earlier.
const NO_LEVEL: u32 = u32::MAX;

/// A literal of the clause being built.
#[derive(Clone, Copy)]
struct Placed {
    /// The position of the entry that made it false.
    position: u32,
    literal: Atom,
}

/// The scratch space of conflict analysis, and its results.
#[derive(Clone, Default)]
pub(super) struct Analysis {
    /// For each position of the journal that is a node, the values whose absence is needed. Between
    /// analyses, all are `None`.
    needs: Vec<Option<Values>>,
    /// The nodes of the conflict's level, latest first.
    pending: BinaryHeap<u32>,
    /// The nodes of lower levels.
    earlier: Vec<u32>,
    /// The conflict's level: the highest that has a node.
    level: u32,
    /// The reason that is being added to the nodes.
    premises: Vec<Premise>,
    /// The nodes that are left when resolution ends, from which the clause is made.
    nodes: Vec<Premise>,
    placed: Vec<Placed>,
    minimiser: Minimiser,
    /// The learned clause, latest literal first.
    pub(super) clause: Vec<Atom>,
    /// The level of each of its literals.
    pub(super) levels: Vec<u32>,
    /// Every node that was met.
    pub(super) involved: Vec<Exclusion>,
}

impl Analysis {
    /// Learns from `conflict`, some premises that cannot all hold. An empty clause refutes the model.
    pub(super) fn learn(&mut self, conflict: &[Premise], explainer: &mut Explainer) {
        let journal = explainer.journal();
        self.begin(conflict, journal);
        // The latest node is resolved first. Its reason has only earlier entries, so no node comes back.
        while self.descend(journal) && !self.is_at_implication_point(journal) {
            let Some(&position) = self.pending.peek() else { break };
            if journal.entries[position as usize].cause == Cause::Decision {
                // Decisions come first in their level, so all that is pending is one.
                self.pin_to_decision(journal);
                break;
            }
            self.pending.pop();
            self.resolve(position, explainer);
        }
        // Taking every node that is left also clears `needs` for the next analysis.
        self.nodes.clear();
        while let Some(position) = self.earlier.pop().or_else(|| self.pending.pop()) {
            let node = self.take(position, journal);
            self.nodes.push(node);
        }
        self.minimiser.minimise(&mut self.nodes, self.level, explainer);
        self.write_clause(journal);
    }

    /// Appends the levels of the decisions from which `premises` follow, highest first.
    pub(super) fn trace_to_decisions(
        &mut self,
        premises: &[Premise],
        explainer: &mut Explainer,
        levels: &mut Vec<usize>,
    ) {
        let journal = explainer.journal();
        self.begin(premises, journal);
        while self.descend(journal) {
            let Some(position) = self.pending.pop() else { break };
            if journal.entries[position as usize].cause != Cause::Decision {
                self.resolve(position, explainer);
                continue;
            }
            // The decision removed its own values. Any others that are needed were gone before it.
            let node = self.take(position, journal);
            self.premises.clear();
            explainer.explain_by_decision(node, &mut self.premises);
            self.note_premises(journal);
            // Levels are met from the highest down, so a repeat can only be of the last one.
            if levels.last() != Some(&(self.level as usize)) {
                levels.push(self.level as usize);
            }
        }
    }

    /// Starts an analysis whose nodes are `premises`.
    fn begin(&mut self, premises: &[Premise], journal: &Journal) {
        if self.needs.len() < journal.entries.len() {
            self.needs.resize(journal.entries.len(), None);
        }
        self.involved.clear();
        // The premises may all lie below the current decision, so `descend` picks the level from them.
        self.level = NO_LEVEL;
        self.premises.clear();
        self.premises.extend_from_slice(premises);
        self.note_premises(journal);
    }

    /// Makes a node of each of `self.premises`, or adds its values to the node that its entry has.
    fn note_premises(&mut self, journal: &Journal) {
        for &Premise { position, values } in &self.premises {
            let need = &mut self.needs[position as usize];
            // Ranges that one entry completes all touch what it removed, so their hull is gone too.
            if let Some(earlier) = need {
                *earlier = earlier.join(values);
                continue;
            }
            *need = Some(values);
            if journal.entries[position as usize].level == self.level {
                self.pending.push(position);
            } else {
                self.earlier.push(position);
            }
        }
    }

    /// If nothing is pending, moves to the highest level that has a node. A lazy reason may well lie
    /// wholly below the level of its deduction. False if no node is left.
    fn descend(&mut self, journal: &Journal) -> bool {
        if self.pending.is_empty() {
            let level_of = |position: &u32| journal.entries[*position as usize].level;
            let Some(level) = self.earlier.iter().map(level_of).max() else { return false };
            self.level = level;
            self.pending.extend(self.earlier.extract_if(.., |position| level_of(position) == level));
        }
        true
    }

    /// Clears the need of a node and returns it, noting that the node was involved.
    fn take(&mut self, position: u32, journal: &Journal) -> Premise {
        let values = self.needs[position as usize].take().expect("every node has a need");
        self.involved.push(Exclusion { id: journal.entries[position as usize].id, values });
        Premise { position, values }
    }

    /// Replaces a node by its reason.
    fn resolve(&mut self, position: u32, explainer: &mut Explainer) {
        let journal = explainer.journal();
        let node = self.take(position, journal);
        self.premises.clear();
        explainer.explain(node, &mut self.premises);
        explainer.bump_reason(position);
        self.note_premises(journal);
    }

    /// Whether the pending nodes make one literal.
    fn is_at_implication_point(&self, journal: &Journal) -> bool {
        let exclusion = |&position: &u32| Exclusion {
            id: journal.entries[position as usize].id,
            values: self.needs[position as usize].expect("every node has a need"),
        };
        let mut nodes = self.pending.iter().map(exclusion);
        let Some(first) = nodes.next() else { return false };
        // Any number of masks of one variable merge into one literal.
        if let Values::Mask(_) = first.values {
            return nodes.all(|other| other.id == first.id);
        }
        // On a large domain, it takes a single range that one atom can express, or two bounds that meet.
        match (nodes.next(), nodes.next()) {
            (None, _) => {
                let mut literals = 0;
                first.for_each_literal(|_| literals += 1);
                literals == 1
            }
            (Some(second), None) => {
                second.id == first.id && value_between_bounds(first.values, second.values).is_some()
            }
            _ => false,
        }
    }

    /// Makes the pending nodes need all that their decision removed. The two bounds of `x = v` then
    /// merge into one literal. A hole that took several entries stays several.
    fn pin_to_decision(&mut self, journal: &Journal) {
        for &position in &self.pending {
            let narrowing: Narrowing = journal.entries[position as usize].narrowing;
            let need = &mut self.needs[position as usize];
            *need = need.map(|values| values.join(narrowing.removed()));
        }
    }

    /// Turns the nodes into literals, merging those of one variable (semantic minimisation).
    fn write_clause(&mut self, journal: &Journal) {
        let id_of = |node: &Premise| journal.entries[node.position as usize].id;
        self.nodes.sort_unstable_by_key(|node| (id_of(node), std::cmp::Reverse(node.position)));
        self.placed.clear();
        for nodes in self.nodes.chunk_by(|a, b| id_of(a) == id_of(b)) {
            merge(id_of(&nodes[0]), nodes, &mut self.placed);
        }
        // The first two literals will be watched, and must be the first that backtracking frees.
        self.placed.sort_unstable_by_key(|placed| std::cmp::Reverse(placed.position));
        self.clause.clear();
        self.clause.extend(self.placed.iter().map(|placed| placed.literal));
        self.levels.clear();
        self.levels.extend(self.placed.iter().map(|placed| journal.entries[placed.position as usize].level));
    }
}

/// The one value that two exclusions leave, if they are bounds that meet.
fn value_between_bounds(a: Values, b: Values) -> Option<i64> {
    match (a, b) {
        (Values::Range(i64::MIN, below), Values::Range(above, i64::MAX))
        | (Values::Range(above, i64::MAX), Values::Range(i64::MIN, below)) => {
            (above - 2 == below).then_some(below + 1)
        }
        _ => None,
    }
}

/// Appends the literals for the nodes of one variable, which come latest first.
fn merge(id: u32, nodes: &[Premise], placed: &mut Vec<Placed>) {
    let latest = nodes[0];
    if let Values::Mask(_) = latest.values {
        let mask = nodes.iter().fold(0, |mask, node| mask | node.values.mask());
        // The merged literal is false only once the last of its values has gone.
        placed.push(Placed { position: latest.position, literal: Atom::in_mask(id as usize, mask) });
        return;
    }
    // Bounds only tighten, so the latest of each side is the strongest.
    let lower = nodes.iter().find(|node| matches!(node.values, Values::Range(i64::MIN, _)));
    let upper = nodes.iter().find(|node| matches!(node.values, Values::Range(_, i64::MAX)));
    if let Some((lower, upper)) = lower.zip(upper)
        && let Some(value) = value_between_bounds(lower.values, upper.values)
    {
        // The bounds say `x = value`, which implies every other node of the variable.
        let position = lower.position.max(upper.position);
        placed.push(Placed { position, literal: Atom::new(id as usize, Kind::Outside, value) });
        return;
    }
    for node in nodes {
        // A node whose values another bound excludes too adds nothing to the clause.
        let covers = |bound: &&Premise| {
            bound.position != node.position && bound.values.meet(node.values) == node.values
        };
        if !lower.iter().chain(&upper).any(covers) {
            Exclusion { id, values: node.values }
                .for_each_literal(|literal| placed.push(Placed { position: node.position, literal }));
        }
    }
}
