//! The loop of solving, pricing and cutting that bounds the tours of a graph.
//!
//! It starts from whatever basis, columns and cuts the last call left: all are valid at every node.
//! Cutting ends when a few rounds in a row close only a small share of the gap.

use cp_core::Stop;
use cp_lp::{Limits, Precise, Status};

use super::certificate::{Certificate, Claim};
use super::fixed::Fixed;
use super::graph::Graph;
use super::pricing::Scope;
use super::program::Program;
use super::separation::{EPSILON, Round, Separator};

/// The rest of the edges are listed once no more than this many a node are left.
const LISTED_PER_NODE: usize = 40;
/// Between two passes over the unlisted edges, the simplex method works this much for each of them.
const WORK_PER_UNLISTED: u64 = 60;

/// With more cities, branching is so dear that the search for cuts is always thorough.
const MOST_CITIES_OF_QUICK_CUTS: usize = 800;
/// So it is once cutting stalls with a gap of this share of the objective.
const WIDE_GAP: f64 = 0.02;
/// A limit that is further above the objective than this many times the objective is taken to come from no
/// tour.
const WIDEST_GAP: f64 = 10.0;
/// Rounds are judged against a gap of at most about this share of the objective.
const GAP_CAP: f64 = 0.03;
/// The most rounds of cuts between two pricings.
const LONGEST_PRICING_PERIOD: usize = 8;

/// There is no tour within the limit.
pub(super) struct NoTour;

/// How hard to look for cuts.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// A round is weak when it closes less than this share of the gap.
    share: f64,
    /// How many weak rounds in a row end the cutting.
    patience: usize,
    /// The most rounds of cuts in one solve.
    rounds: usize,
    /// Random contractions a round.
    trials: usize,
    /// Whether edges may be listed and deleted, which renumbers the others.
    renumbers: bool,
}

impl Effort {
    /// At a node of the search.
    pub(super) const NODE: Self = Self { share: 0.2, patience: 1, rounds: 50, trials: 2, renumbers: false };
    /// At the root of a model whose relaxation has not been solved before.
    pub(super) const ROOT: Self =
        Self { share: 0.01, patience: 3, rounds: 1000, trials: 3, renumbers: false };
    /// Before there is a model.
    pub(super) const AHEAD: Self = Self { renumbers: true, ..Self::ROOT };
}

/// How the cutting of one solve is going.
#[derive(Default)]
struct Rounds {
    count: usize,
    /// How many of the last ones were weak.
    weak: usize,
    /// How many have passed since pricing last found no edge, if it has in this solve.
    since_pricing: Option<usize>,
    /// The objective before the last cuts, until their gain has been judged.
    objective_before: Option<Precise>,
    /// Whether the last round found no cut.
    is_exhausted: bool,
}

impl Rounds {
    /// Whether so many rounds in a row were weak that the cutting should end.
    fn has_tailed_off(&self, effort: Effort) -> bool {
        self.weak >= effort.patience
    }

    /// Records a round that added cuts to a solution with this `objective`.
    fn record_cuts(&mut self, objective: Precise) {
        self.objective_before = Some(objective);
        self.count += 1;
        self.since_pricing = self.since_pricing.map(|since| since + 1);
    }
}

/// The linear relaxation of the tours of a graph, with what its last solve proved.
#[derive(Clone)]
pub(super) struct Relaxation {
    pub graph: Graph,
    pub program: Program,
    separator: Separator,
    pub certificate: Certificate,
    /// What `certificate` proves, for the states that the edges had then.
    pub certified: Option<Fixed>,
    /// The best bound of the last solve, in the graph's units.
    pub bound: i128,
    /// Whether the last solve ended on an optimal basis.
    pub is_optimal: bool,
    /// How many solves have been started.
    pub solves: u64,
    /// Whether cuts are looked for by all means.
    is_thorough: bool,
    /// The simplex method's work when the unlisted edges were last priced, or zero.
    pub work_at_last_pass: u64,
}

impl Relaxation {
    pub(super) fn new(graph: Graph) -> Self {
        Self {
            program: Program::new(graph.nodes(), graph.edges.len()),
            separator: Separator::new(graph.is_directed),
            is_thorough: graph.cities > MOST_CITIES_OF_QUICK_CUTS,
            graph,
            certificate: Certificate::default(),
            certified: None,
            bound: 0,
            is_optimal: false,
            solves: 0,
            work_at_last_pass: 0,
        }
    }

    /// Bounds the tours of at most `limit` units that keep to the edges' states, and settles edges.
    pub(super) fn solve(&mut self, limit: i64, effort: Effort, stop: &Stop) -> Result<(), NoTour> {
        if self.solves == 0 {
            self.add_neighbours();
        }
        self.solves += 1;
        self.bound = 0;
        self.certified = None;
        self.is_optimal = false;
        self.program.follow(&self.graph.edges);
        self.cut_and_price(limit, effort, stop)?;
        self.filter(limit, stop)?;
        if effort.renumbers {
            self.shed_edges(limit, stop)?;
        }
        Ok(())
    }

    /// Solves the linear program again and again, adding columns and cuts, until neither pays.
    fn cut_and_price(&mut self, limit: i64, effort: Effort, stop: &Stop) -> Result<(), NoTour> {
        let mut rounds = Rounds::default();
        while !stop.is_due() {
            let status = self.program.simplex.solve(Limits::new().cut_off(cut_off(limit)), stop);
            self.is_optimal = status == Status::Optimal;
            if status == Status::Infeasible {
                // Either the edges without a column cannot help, or some of them now have one.
                if self.price(Claim::NoTour, Scope::All, 0, stop)? {
                    continue;
                }
                break;
            }
            self.judge_last_round(&mut rounds, limit, effort);

            // An integral solution may still have sub-tours, so tailing off does not end the cutting there.
            let is_done = !self.is_optimal
                || rounds.count >= effort.rounds
                || (rounds.has_tailed_off(effort) && !self.is_integral());
            let is_last = is_done || rounds.is_exhausted;
            let is_pricing_due = rounds.since_pricing.is_none_or(|since| since >= self.pricing_period());
            // Only pricing certifies a bound, so the last round always prices, and over all edges.
            if is_last || is_pricing_due {
                let scope = if is_last || self.is_pass_due() { Scope::All } else { Scope::Listed };
                let has_new_columns = self.price(Claim::Bound, scope, limit, stop)?;
                if has_new_columns {
                    self.is_optimal = false;
                    // The new columns change the solution, which may then violate cuts again.
                    rounds.is_exhausted = false;
                    rounds.since_pricing = None;
                    continue;
                }
                if is_last {
                    break;
                }
                rounds.since_pricing = Some(0);
                if effort.renumbers && self.graph.edges.len() > 2 * self.size() {
                    self.shed_edges(limit, stop)?;
                    self.program.follow(&self.graph.edges);
                }
            }

            let is_stalling = rounds.weak > 0;
            rounds.is_exhausted = !self.add_violated_cuts(effort.trials, is_stalling, stop);
            if !rounds.is_exhausted {
                rounds.record_cuts(self.program.simplex.objective());
                self.is_optimal = false;
                continue;
            }
            // If this very solution has been certified, another turn could only serve to become thorough.
            let is_certified = self.certified.is_some() && rounds.since_pricing == Some(0);
            if is_certified && !self.has_wide_gap(limit) {
                break;
            }
        }
        Ok(())
    }

    /// Counts the last cuts as weak if they gained little. If cutting is stuck far below the limit, gives it
    /// a fresh start with the thorough search, which then stays on for good.
    fn judge_last_round(&mut self, rounds: &mut Rounds, limit: i64, effort: Effort) {
        if let Some(before) = rounds.objective_before.take() {
            let gain = (self.program.simplex.objective() - before).to_f64();
            rounds.weak = if gain < effort.share * self.gap(limit) { rounds.weak + 1 } else { 0 };
        }
        let is_stuck = rounds.has_tailed_off(effort) || rounds.is_exhausted;
        if is_stuck && !self.is_thorough && self.has_wide_gap(limit) {
            self.is_thorough = true;
            rounds.weak = 0;
            rounds.is_exhausted = false;
        }
    }

    /// The rows and columns of the linear program.
    fn size(&self) -> usize {
        self.program.simplex.rows() + self.program.simplex.columns()
    }

    /// While there are far more listed edges than columns, pricing costs more than several rounds.
    fn pricing_period(&self) -> usize {
        (self.graph.edges.len() / (20 * self.size())).min(LONGEST_PRICING_PERIOD)
    }

    /// Whether the simplex method has worked enough since the last pass over the unlisted edges to pay for
    /// another.
    fn is_pass_due(&self) -> bool {
        let roads = (self.graph.cities as u64).pow(2) / if self.graph.is_directed { 1 } else { 2 };
        self.program.simplex.work() - self.work_at_last_pass > WORK_PER_UNLISTED * roads
    }

    /// Forgets the edges that the last certificate rules out.
    fn shed_edges(&mut self, limit: i64, stop: &Stop) -> Result<(), NoTour> {
        if self.certified.is_some() {
            self.list_the_rest(limit, LISTED_PER_NODE * self.graph.nodes(), stop);
        }
        self.filter(limit, stop)?;
        // While any are unlisted, a deleted edge would count as free again.
        if self.graph.unlisted.is_none() {
            self.program.delete_edges(&mut self.graph.edges);
        }
        Ok(())
    }

    /// What is left to prove. A limit that no tour has set yet says little, hence the cap.
    pub(super) fn gap(&self, limit: i64) -> f64 {
        self.room(limit).min(GAP_CAP * self.program.simplex.objective().to_f64().abs() + 1.0)
    }

    /// How much the objective can gain before no tour within `limit` is left.
    pub(super) fn room(&self, limit: i64) -> f64 {
        (cut_off(limit) - self.program.simplex.objective()).to_f64()
    }

    /// Whether the solution is far below the limit, and that limit is one that a tour may have set.
    fn has_wide_gap(&self, limit: i64) -> bool {
        let objective = self.program.simplex.objective().to_f64();
        (WIDE_GAP * objective..WIDEST_GAP * objective).contains(&self.room(limit)) && !self.is_integral()
    }

    fn is_integral(&self) -> bool {
        self.program.solution().all(|(_, value)| value > 1.0 - EPSILON)
    }

    /// Adds violated cuts, and returns whether there were any.
    fn add_violated_cuts(&mut self, trials: usize, is_stalling: bool, stop: &Stop) -> bool {
        let support = self.program.support(&self.graph.edges);
        // Ageing comes first, because it tells which cuts are tight.
        self.program.age();
        let round = Round { trials, is_stalling, is_thorough: self.is_thorough };
        let cuts = self.separator.separate(&support, self.program.tight_cuts(), round, stop);
        if cuts.is_empty() {
            return false;
        }
        self.program.drop_idle(&self.graph.edges, |cut| self.separator.retire(cut, self.graph.nodes()));
        for cut in cuts {
            self.program.add_cut(cut);
        }
        true
    }
}

/// The objective beyond which no tour of at most `limit` units is left, with a margin for tolerances.
fn cut_off(limit: i64) -> Precise {
    Precise::from(limit) + Precise::from(0.001)
}
