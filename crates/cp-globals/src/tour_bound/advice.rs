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
const PIVOTS: usize = 20;

/// An edge, and whether to try it in the tour first.
pub(super) type Advice = (usize, bool);

#[derive(Clone, Default)]
pub(super) struct Adviser {
    /// For each edge probed so far, the gain for each unit that it moved down and up.
    history: HashMap<usize, [f64; 2]>,
}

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
        let edge = free
            .first()
            .map(|used| used.0)
            .or_else(|| edges.iter().position(|edge| edge.state == State::Free));
        edge.map(|edge| (edge, true))
    }

    fn probe(
        &mut self,
        relaxation: &mut Relaxation,
        fractional: Vec<(usize, f64)>,
        limit: i64,
        stop: &Stop,
    ) -> Option<Advice> {
        let (mut known, mut unknown) = (Vec::new(), Vec::new());
        for (edge, value) in fractional {
            match self.history.get(&edge) {
                Some([down, up]) => known.push((score([down * value, up * (1.0 - value)]), edge, value)),
                // Long edges join the parts of a tour, and so decide more than short ones.
                None => {
                    let length = 1.0 + relaxation.graph.edges[edge].cost as f64;
                    unknown.push((value * (1.0 - value) * length.sqrt(), edge, value));
                }
            }
        }
        for candidates in [&mut known, &mut unknown] {
            candidates.sort_by(|one, other| other.0.total_cmp(&one.0));
        }
        known.truncate(KNOWN_CANDIDATES);
        unknown.truncate(CANDIDATES - known.len());

        let room = relaxation.room(limit);
        let program = &mut relaxation.program;
        let with_column = |(_, edge, value)| Some((edge, program.column(edge)?, value));
        let candidates: Vec<_> = known.into_iter().chain(unknown).filter_map(with_column).collect();
        let mut trials = program.simplex.strong_branching();
        let mut best: Option<(f64, Advice)> = None;
        for (edge, column, value) in candidates {
            let [down, up] = [0.0, 1.0].map(|side| trials.gain(column, side, side, PIVOTS, room));
            let rates = [down / value, up / (1.0 - value)];
            let old = self.history.entry(edge).or_insert(rates);
            *old = [0, 1].map(|side| old[side].midpoint(rates[side]));
            if best.is_none_or(|best| score([down, up]) > best.0) {
                best = Some((score([down, up]), (edge, up <= down)));
            }
            if down.min(up) >= room || stop.is_due() {
                break;
            }
        }
        best.map(|best| best.1)
    }
}
