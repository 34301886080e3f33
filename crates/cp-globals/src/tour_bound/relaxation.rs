//! The loop of solving, pricing and cutting that bounds the tours of a graph.
//!
//! It starts from whatever basis, columns and cuts the last call left: all are valid at every node.
//! Cutting ends when a few rounds in a row close only a small share of the gap.

use cp_core::{Rng, Stop};
use cp_lp::{Limits, Precise, Status};

use super::certificate::{Certificate, Claim};
use super::fixed::{self, Fixed};
use super::graph::{Graph, State};
use super::program::Program;
use super::separation::{EPSILON, Separator};

/// How many of its cheapest edges each node brings to the first linear program.
const NEIGHBOURS: usize = 5;
/// An edge whose reduced cost is less negative than this would not enter the basis.
const PRICING_TOLERANCE: Fixed = fixed::ONE >> 22;

/// There is no tour within the limit.
pub(super) struct NoTour;

/// How hard to look for cuts.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// A round is weak when it closes less than this share of the gap.
    share: f64,
    /// How many weak rounds in a row end the cutting.
    patience: usize,
    rounds: usize,
    /// Random contractions a round.
    trials: usize,
    /// Whether edges that are out may be deleted, which renumbers the others.
    deletes: bool,
}

impl Effort {
    pub(super) const NODE: Self = Self { share: 0.2, patience: 1, rounds: 50, trials: 2, deletes: false };
    pub(super) const ROOT: Self = Self { share: 0.01, patience: 3, rounds: 1000, trials: 3, deletes: false };
    /// Before there is a model.
    pub(super) const AHEAD: Self = Self { deletes: true, ..Self::ROOT };
}

#[derive(Clone)]
pub(super) struct Relaxation {
    pub graph: Graph,
    pub program: Program,
    separator: Separator,
    certificate: Certificate,
    /// What `certificate` proves, for the states that the edges had then.
    certified: Option<Fixed>,
    /// The best bound of the last solve, in the graph's units.
    pub bound: i128,
    /// Whether the last solve ended on an optimal basis.
    pub is_optimal: bool,
    pub solves: u64,
}

impl Relaxation {
    pub(super) fn new(graph: Graph) -> Self {
        Self {
            program: Program::new(graph.nodes(), graph.edges.len()),
            separator: Separator::new(graph.is_directed),
            graph,
            certificate: Certificate::default(),
            certified: None,
            bound: 0,
            is_optimal: false,
            solves: 0,
        }
    }

    /// Bounds the tours of at most `limit` units that keep to the edges' states, and settles edges.
    pub(super) fn solve(&mut self, limit: i64, effort: Effort, stop: &Stop) -> Result<(), NoTour> {
        if self.solves == 0 {
            self.add_neighbours();
        }
        self.solves += 1;
        (self.bound, self.certified, self.is_optimal) = (0, None, false);
        self.program.follow(&self.graph.edges);
        let (mut rounds, mut weak_rounds, mut unpriced_rounds) = (0, 0, usize::MAX);
        let mut before_cuts = None;
        while !stop.is_due() {
            let status = self.program.simplex.solve(Limits::new().cut_off(cut_off(limit)), stop);
            self.is_optimal = status == Status::Optimal;
            if status == Status::Infeasible {
                if self.price(Claim::NoTour, 0, stop)? {
                    continue;
                }
                break;
            }
            if let Some(before) = before_cuts.take() {
                let gain = (self.program.simplex.objective() - before).to_f64();
                weak_rounds = if gain < effort.share * self.gap(limit) { weak_rounds + 1 } else { 0 };
            }
            // While there are far more edges than columns, pricing costs more than several rounds.
            let pricing_period = (self.graph.edges.len()
                / (20 * (self.program.simplex.rows() + self.program.simplex.columns())))
            .min(8);
            let is_done = !self.is_optimal
                || rounds >= effort.rounds
                || (weak_rounds >= effort.patience && !self.is_whole());
            if is_done || unpriced_rounds >= pricing_period {
                if self.price(Claim::Bound, limit, stop)? {
                    self.is_optimal = false;
                    continue;
                }
                unpriced_rounds = 0;
                if is_done {
                    break;
                }
                if effort.deletes
                    && self.graph.edges.len()
                        > 2 * (self.program.simplex.rows() + self.program.simplex.columns())
                {
                    self.filter(limit, stop)?;
                    self.program.delete_edges(&mut self.graph.edges);
                    self.program.follow(&self.graph.edges);
                }
            }
            before_cuts = Some(self.program.simplex.objective());
            (rounds, unpriced_rounds) = (rounds + 1, unpriced_rounds + 1);
            if self.cut(effort.trials, weak_rounds > 0, stop) {
                self.is_optimal = false;
            } else if unpriced_rounds == 1 {
                break;
            } else {
                unpriced_rounds = usize::MAX;
            }
        }
        self.filter(limit, stop)?;
        if effort.deletes {
            self.program.delete_edges(&mut self.graph.edges);
        }
        Ok(())
    }

    /// What is left to prove. A limit that no tour has set yet says little, hence the cap.
    pub(super) fn gap(&self, limit: i64) -> f64 {
        self.room(limit).min(0.03 * self.program.simplex.objective().to_f64().abs() + 1.0)
    }

    /// How much the objective can gain before no tour within `limit` is left.
    pub(super) fn room(&self, limit: i64) -> f64 {
        (cut_off(limit) - self.program.simplex.objective()).to_f64()
    }

    fn is_whole(&self) -> bool {
        self.program.solution().all(|(_, value)| value > 1.0 - EPSILON)
    }

    /// Adds violated cuts, and returns whether there were any.
    fn cut(&mut self, trials: usize, is_stalling: bool, stop: &Stop) -> bool {
        let support = self.program.support(&self.graph.edges);
        let cuts = self.separator.separate(&support, self.program.cuts(), trials, is_stalling, stop);
        self.program.age();
        if cuts.is_empty() {
            return false;
        }
        self.program.drop_idle(&self.graph.edges, |cut| self.separator.retire(cut, self.graph.nodes()));
        cuts.into_iter().for_each(|cut| self.program.add_cut(cut));
        true
    }

    /// Checks the simplex method's claim against all edges. If it does not hold, gives a column to the
    /// most promising edge of each node, and returns whether there were any.
    fn price(&mut self, claim: Claim, limit: i64, stop: &Stop) -> Result<bool, NoTour> {
        let Self { graph, program, certificate, .. } = self;
        match claim {
            Claim::Bound => certificate.load(claim, graph.nodes(), &program.duals(), program.cuts()),
            Claim::NoTour => certificate.load(claim, graph.nodes(), &program.ray(), program.cuts()),
        }
        let mut best: Vec<Option<(Fixed, usize)>> = vec![None; graph.nodes()];
        let bound = certificate.bound(&graph.edges, stop, |index, reduced_cost| {
            if reduced_cost < -PRICING_TOLERANCE && program.variable(index).is_none() {
                let edge = &graph.edges[index];
                let offer =
                    Some((if claim == Claim::Bound { reduced_cost } else { edge.cost.into() }, index));
                // What one end turns down, the other may take.
                for node in edge.ends {
                    let held = &mut best[node as usize];
                    if held.is_none() || offer < *held {
                        *held = offer;
                        break;
                    }
                }
            }
        });
        if bound.is_some_and(|bound| bound > fixed::from_integer(limit)) {
            return Err(NoTour);
        }
        self.certified = bound.filter(|_| claim == Claim::Bound);
        self.bound = self.bound.max(self.certified.map_or(0, fixed::ceiling));
        Ok(program.add_edges(&graph.edges, best.into_iter().flatten().map(|(_, edge)| edge)))
    }

    /// Settles edges by the reduced costs of the last solve. No edge may have been freed since.
    pub(super) fn filter(&mut self, limit: i64, stop: &Stop) -> Result<(), NoTour> {
        if self.bound > limit.into() {
            return Err(NoTour);
        }
        if let Some(gap) = self.certified.and_then(|bound| fixed::from_integer(limit).checked_sub(bound)) {
            self.certificate.filter(&mut self.graph.edges, gap, stop);
        }
        Ok(())
    }

    /// The least that using `edge` adds to the bound of the last solve, in whole units.
    pub(super) fn reduced_cost(&self, edge: usize) -> i128 {
        let edge = &self.graph.edges[edge];
        match self.certified {
            Some(_) => self.certificate.reduced_cost(edge, Fixed::MAX) / fixed::ONE,
            None => edge.cost.into(),
        }
    }

    fn add_neighbours(&mut self) {
        // Ties are drawn, or else all nodes would choose the same few neighbours.
        let mut rng = Rng::new(0);
        let mut nearest = vec![[(i64::MAX, 0, usize::MAX); NEIGHBOURS]; self.graph.nodes()];
        for (index, edge) in self.graph.edges.iter().enumerate().filter(|(_, edge)| edge.state == State::Free)
        {
            for node in edge.ends {
                let list = &mut nearest[node as usize];
                if edge.cost <= list[NEIGHBOURS - 1].0 {
                    list[NEIGHBOURS - 1] = list[NEIGHBOURS - 1].min((edge.cost, rng.bits(), index));
                    list.sort_unstable();
                }
            }
        }
        let wanted = nearest.iter().flatten().map(|near| near.2).filter(|&edge| edge != usize::MAX);
        self.program.add_edges(&self.graph.edges, wanted);
    }
}

/// The objective beyond which no tour of at most `limit` units is left, with a margin for tolerances.
fn cut_off(limit: i64) -> Precise {
    Precise::from(limit) + Precise::from(0.001)
}
