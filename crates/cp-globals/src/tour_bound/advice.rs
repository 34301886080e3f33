//! Chooses the edge to branch on, by strong branching: a few pivots on each side of a few fractional
//! edges (Applegate, Bixby, Chvátal and Cook, 2006). The gains are remembered, and choose the
//! candidates at later nodes (pseudo-costs: Bénichou and others, 1971).

use cp_core::Stop;
use hashbrown::HashMap;

use super::graph::State;
use super::relaxation::Relaxation;
use super::separation::EPSILON;

/// How many edges are probed at a node, and how many of those may have been probed before.
const CANDIDATES: usize = 8;
const KNOWN_CANDIDATES: usize = 4;
/// The most pivots on each side of a probed edge.
const PIVOTS: usize = 20;

/// What the advice cell holds when there is no edge to branch on.
pub(super) const NO_ADVICE: usize = usize::MAX;

/// The edge to branch on.
#[derive(Clone, Copy)]
pub(super) struct Advice {
    pub edge: usize,
    /// Whether to try the tours that use it first.
    pub is_used_first: bool,
}

impl Advice {
    /// As one number for a reversible cell: twice the edge's index, plus the value to try first.
    pub(super) fn encode(self) -> usize {
        2 * self.edge + usize::from(self.is_used_first)
    }

    pub(super) fn decode(code: usize) -> Option<Self> {
        (code != NO_ADVICE).then_some(Self { edge: code / 2, is_used_first: code % 2 == 1 })
    }
}

/// A fractional edge that may be probed.
struct Candidate {
    /// A guess at how good a branch it makes. The highest are probed.
    priority: f64,
    edge: usize,
    value: f64,
}

#[derive(Clone, Default)]
pub(super) struct Adviser {
    /// For each edge probed so far, the gain for each unit that it moved down and up.
    history: HashMap<usize, [f64; 2]>,
}

/// The product rule: a branch is good when both its sides raise the bound. The floor lets one side's gain
/// count when the other's is zero.
fn score([down, up]: [f64; 2]) -> f64 {
    let floor = 1e-6 + 0.02 * (down + up);
    (down + floor) * (up + floor)
}

impl Adviser {
    /// `None` when no edge is free.
    pub(super) fn advise(&mut self, relaxation: &mut Relaxation, limit: i64, stop: &Stop) -> Option<Advice> {
        let edges = &relaxation.graph.edges;
        let free: Vec<_> =
            relaxation.program.solution().filter(|&(edge, _)| edges[edge].state == State::Free).collect();
        let fractional: Vec<_> = free.iter().copied().filter(|&(_, value)| value < 1.0 - EPSILON).collect();
        if relaxation.is_optimal && !fractional.is_empty() {
            return self.probe(relaxation, fractional, limit, stop);
        }
        // The solution is a tour, and is followed, or the simplex method has given up.
        let in_solution = free.first().map(|&(edge, _)| edge);
        let edge = in_solution.or_else(|| edges.iter().position(|edge| edge.state == State::Free))?;
        Some(Advice { edge, is_used_first: true })
    }

    /// Tries both sides of the most promising of the `fractional` edges, which come with their values.
    fn probe(
        &mut self,
        relaxation: &mut Relaxation,
        fractional: Vec<(usize, f64)>,
        limit: i64,
        stop: &Stop,
    ) -> Option<Advice> {
        let mut known = Vec::new();
        let mut unknown = Vec::new();
        for (edge, value) in fractional {
            match self.history.get(&edge) {
                Some([down, up]) => {
                    let priority = score([down * value, up * (1.0 - value)]);
                    known.push(Candidate { priority, edge, value });
                }
                // Long edges join the parts of a tour, and so decide more than short ones.
                None => {
                    let length = 1.0 + relaxation.graph.edges[edge].cost as f64;
                    let priority = value * (1.0 - value) * length.sqrt();
                    unknown.push(Candidate { priority, edge, value });
                }
            }
        }
        // The two kinds of priority are on different scales, so each list has its own quota.
        for candidates in [&mut known, &mut unknown] {
            candidates.sort_by(|one, other| other.priority.total_cmp(&one.priority));
        }
        known.truncate(KNOWN_CANDIDATES);
        unknown.truncate(CANDIDATES - known.len());

        let room = relaxation.room(limit);
        let program = &mut relaxation.program;
        let with_column = |Candidate { edge, value, .. }| Some((edge, program.column(edge)?, value));
        let candidates: Vec<_> = known.into_iter().chain(unknown).filter_map(with_column).collect();
        let mut trials = program.simplex.strong_branching();
        let mut best: Option<(f64, Advice)> = None;
        for (edge, column, value) in candidates {
            let [down, up] = [0.0, 1.0].map(|side| trials.gain(column, side, side, PIVOTS, room));
            let rates = [down / value, up / (1.0 - value)];
            // The mean with the old rates halves the weight of every earlier probe.
            let old = self.history.entry(edge).or_insert(rates);
            *old = [0, 1].map(|side| old[side].midpoint(rates[side]));
            let score = score([down, up]);
            if best.is_none_or(|(best_score, _)| score > best_score) {
                // The side with the lower bound is the likelier to hold a good tour.
                best = Some((score, Advice { edge, is_used_first: up <= down }));
            }
            // No edge can beat one that closes both branches.
            if down.min(up) >= room || stop.is_due() {
                break;
            }
        }
        best.map(|(_, advice)| advice)
    }
}
