//! A tour as a successor for each city, with the bound and the search of either preset.

use cp_core::{Constraint, Decision, IntVar, MAX_VALUE, MIN_VALUE, Model, ModelError};
use cp_globals::HeldKarp;
use cp_search::branch::AdditiveBound;
use cp_search::ranking::ByScore;
use cp_search::subproblem::{Chain, DepthFirst, SubSolver};
use cp_search::{Label, Lds, Outcome, Search, SearchError, Solution, by_score};
use model_kit::{Branching, Preset, Settings, SubSolverKind};

use super::guide::{Guide, Root};
use super::paper;
use crate::{Instance, LocalSearch, Report, SolveError};

/// The most cities of a [`TourModel`].
pub const MAX_MODEL_CITIES: usize = 1500;

/// The width of a tie, as a share of the root bound's average leg. Over shuffled and generated instances,
/// proofs take the fewest nodes between 0.03 and 0.05.
const DEFAULT_TOLERANCE: f64 = 0.035;

/// Reduced costs that are this close, in units of cost, differ only by where the subgradient steps ended.
const NOISE: f64 = 0.01;

/// The most linear programs that the MIP solver spends on one sub-problem under `auto`.
#[cfg(feature = "mip")]
const MIP_BUDGET: u64 = 40;

/// A tour as a constraint program, open to side constraints.
///
/// Under [`Preset::Auto`] it has a [`TourBound`](cp_globals::TourBound) and branches on roads, depth-first.
/// It starts from a tour of local search if your constraints allow that tour, and assumes nothing else
/// about them. Setting `branching`, `tolerance` or `sub_solver` makes it branch on successors instead.
///
/// Under [`Preset::Paper`] it follows these [`Settings`], besides those that every model does:
///
/// | setting | meaning | default |
/// |---|---|---|
/// | `branching`, `strategy` | | partitioning under LDS |
/// | `tolerance` | reduced costs within `tolerance × root bound / cities` of a tie's best are tied | 0.035 |
/// | `propagation` | weak: sub-tours, and the assignment bound on the costs alone; strong: dominators too | domain-consistent alldifferent, sub-tours and additive bounding |
/// | `discrepancy_bound` | the root's reduced costs bound a branch before it is opened | on |
///
/// ```
/// use cp_core::Decision;
/// use model_kit::Settings;
/// use tsp::TourModel;
///
/// let mut model = TourModel::new(&tsp::generate(10, 1)?, &Settings::default())?;
/// model.post(Decision::keep(model.successors()[0], [3, 7]))?;
///
/// let tour = model.solve()?.tour.unwrap();
/// assert!(tour[1] == 3 || tour[1] == 7);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct TourModel {
    instance: Instance,
    settings: Settings,
    model: Model,
    successors: Vec<IntVar>,
    cost: IntVar,
    relaxed: Relaxed,
}

/// The relaxation that ranks the successors.
#[derive(Clone)]
enum Relaxed {
    /// `None` when it showed that there is no tour.
    Paper(Option<HeldKarp>),
    Auto(Guide),
}

impl Relaxed {
    fn bound(&self) -> f64 {
        match self {
            Self::Paper(root) => root.as_ref().map_or(0.0, HeldKarp::value),
            Self::Auto(guide) => guide.bound() as f64,
        }
    }

    fn reduced_cost(&self, from: usize, to: usize) -> Option<f64> {
        match self {
            Self::Paper(root) => root.as_ref()?.reduced_cost(from, to),
            Self::Auto(guide) => guide.reduced_cost(from, to).map(|cost| cost as f64),
        }
    }
}

impl TourModel {
    /// Builds the model, with the instance's fixed edges and missing roads, and optimises its root bound.
    ///
    /// A symmetric tour is a solution in both directions, since a side constraint may tell them apart. An
    /// open path runs from its start to its end, and then to the hub.
    pub fn new(instance: &Instance, settings: &Settings) -> Result<Self, SolveError> {
        if instance.len() > MAX_MODEL_CITIES {
            return Err(SolveError::TooLarge(instance.len()));
        }
        settings.validate()?;
        if settings.preset != Preset::Paper {
            return Self::on(instance, settings, Root::keeping_all(instance, settings)?);
        }
        let (mut model, successors, cost) = variables(instance)?;
        let relaxed = Relaxed::Paper(paper::post(instance, settings, &mut model, &successors, cost)?);
        Ok(Self { instance: instance.clone(), settings: settings.clone(), model, successors, cost, relaxed })
    }

    /// The `auto` preset's model of the tours that `root` admits.
    pub(crate) fn on(instance: &Instance, settings: &Settings, root: Root) -> Result<Self, SolveError> {
        let (mut model, successors, cost) = variables(instance)?;
        let relaxed = Relaxed::Auto(root.post(instance, &mut model, &successors, cost)?);
        Ok(Self { instance: instance.clone(), settings: settings.clone(), model, successors, cost, relaxed })
    }

    /// Adds a side constraint.
    pub fn post(&mut self, constraint: impl Constraint) -> Result<(), ModelError> {
        self.model.post(constraint)
    }

    /// The whole model, for the variables that side constraints need.
    pub fn model_mut(&mut self) -> &mut Model {
        &mut self.model
    }

    /// For each city, the city that comes next.
    pub fn successors(&self) -> &[IntVar] {
        &self.successors
    }

    /// The cost of the tour.
    pub fn cost(&self) -> IntVar {
        self.cost
    }

    /// Ranks a city's successors by reduced cost, with ties as wide as the tolerance says.
    pub fn ranking(&self) -> ByScore<'static> {
        let relaxed = self.relaxed.clone();
        let leg = relaxed.bound().abs() / self.successors.len() as f64;
        let reduced_cost = move |from, to: i64| relaxed.reduced_cost(from, to as usize);
        let tolerance = self.settings.tolerance.unwrap_or(DEFAULT_TOLERANCE);
        let tie_width = (tolerance * leg).max(NOISE);
        by_score(move |from, to| reduced_cost(from, to).unwrap_or(f64::INFINITY)).within(tie_width)
    }

    /// Searches as the preset does.
    pub fn solve(&self) -> Result<Report, SolveError> {
        self.report(&self.own_search(self.blank_search())?.solve()?)
    }

    /// A search that minimises the cost, and has no brancher yet.
    pub(crate) fn blank_search<'a>(&self) -> Search<'a> {
        Search::new(self.model.clone()).minimise(self.cost)
    }

    /// Adds the preset's branching, and the settings, to a [`blank_search`](Self::blank_search).
    pub(crate) fn own_search<'a>(&self, search: Search<'a>) -> Result<Search<'a>, SolveError> {
        let label = Label::new(&self.successors, self.ranking());
        let Relaxed::Auto(guide) = &self.relaxed else { return self.ranked(search, label) };
        let Settings { branching, sub_solver, tolerance, .. } = self.settings;
        if branching.is_some() || sub_solver.is_some() || tolerance.is_some() {
            let label = label.random_ties(self.settings.random_ties);
            return self.completed(guide.branch_by(search, self.branching(), label));
        }
        Ok(self.settings.apply(guide.start(search, &self.successors).branch(guide.clone())))
    }

    /// The search for the cheapest tour that the settings ask for, with the ranking and the order of
    /// `label`. It is refused unless its variables are exactly the [`successors`](Self::successors).
    pub fn search<'a>(&self, label: Label<'a>) -> Result<Search<'a>, SolveError> {
        if label.vars() != self.successors {
            return Err(SearchError::InvalidOption("a tour's search labels its successors, in order").into());
        }
        self.ranked(self.blank_search(), label)
    }

    /// Branches on the successors as `label` ranks them, with the paper's discrepancy bound if it applies.
    fn ranked<'a>(&self, search: Search<'a>, label: Label<'a>) -> Result<Search<'a>, SolveError> {
        let mut label = label.random_ties(self.settings.random_ties);
        if let Relaxed::Paper(Some(root)) = &self.relaxed
            && self.settings.discrepancy_bound
        {
            let reduced = root.scaled_reduced_costs().clone();
            let of_arc = move |from, to: i64| reduced.get(from, to as usize).unwrap_or(0);
            label = label.bound(AdditiveBound::new(root.scaled_bound(), of_arc).scaled(root.scale() as u64));
        }
        self.completed(self.branching().apply(search, label))
    }

    fn branching(&self) -> Branching {
        self.settings.branching.unwrap_or(Branching::Partition)
    }

    /// Gives a search on the successors its strategy, its sub-problem solver and the settings.
    fn completed<'a>(&self, search: Search<'a>) -> Result<Search<'a>, SolveError> {
        let search = match &self.relaxed {
            Relaxed::Paper(_) => search.strategy(Lds::default()),
            Relaxed::Auto(guide) => {
                guide.start(search, &self.successors).sub_solver(DepthFirst::with(guide.clone()))
            }
        };
        let search = match self.settings.sub_solver {
            None | Some(SubSolverKind::Dfs) => search,
            Some(SubSolverKind::Local) => {
                self.solving_by(search, LocalSearch::new(&self.instance, &self.successors))
            }
            #[cfg(feature = "mip")]
            Some(SubSolverKind::Mip) => {
                let formulation = super::formulation::Arcs::new(&self.instance, &self.successors, self.cost);
                let mip = cp_mip::Mip::new(formulation);
                // Its relaxation lacks the combs of `auto`, so what it has not solved soon it had best hand back.
                let is_auto = matches!(self.relaxed, Relaxed::Auto(_));
                self.solving_by(search, if is_auto { mip.budget(MIP_BUDGET) } else { mip })
            }
            Some(_) => {
                return Err(SearchError::InvalidOption("this build lacks that sub-problem solver").into());
            }
        };
        Ok(self.settings.apply(search))
    }

    /// Under `auto`, what `solver` leaves of a sub-problem is searched by its roads.
    fn solving_by<'a>(&self, search: Search<'a>, solver: impl SubSolver + Clone + 'a) -> Search<'a> {
        match &self.relaxed {
            Relaxed::Paper(_) => search.sub_solver(solver),
            Relaxed::Auto(guide) => search.sub_solver(Chain::new(solver, DepthFirst::with(guide.clone()))),
        }
    }

    /// The cities of a solution, in order from city 0.
    pub(crate) fn tour(&self, solution: &Solution) -> Vec<usize> {
        let next = |&city: &usize| Some(solution.value(*self.successors.get(city)?) as usize);
        std::iter::successors(Some(0), next).take(self.successors.len()).collect()
    }

    /// Checks the outcome of a [`search`](Self::search) and puts it in terms of tours.
    pub fn report(&self, outcome: &Outcome) -> Result<Report, SolveError> {
        let tour = outcome.solution().map(|solution| self.tour(solution));
        let statistics = outcome.statistics().clone();
        let mut report =
            Report::checked(&self.instance, outcome.status(), tour, outcome.bound(), statistics)?;
        report.discrepancy = outcome.solution().map(Solution::discrepancy);
        // The cost that the checker found must be the one that the search believes.
        if report.cost == outcome.objective() { Ok(report) } else { Err(SolveError::Inconsistent) }
    }
}

/// A model of the successors and the cost, with the fixed edges whose direction is known.
fn variables(instance: &Instance) -> Result<(Model, Vec<IntVar>, IntVar), ModelError> {
    let mut model = Model::new();
    // Its bounds have no derivation.
    model.forgo_proofs();
    let successors = model.int_vars(instance.len(), 0..=instance.len() as i64 - 1)?;
    let cost = model.int_var(MIN_VALUE..=MAX_VALUE)?;
    for (from, to) in fixed_arcs(instance) {
        model.post(Decision::assign(successors[from], to as i64))?;
    }
    Ok((model, successors, cost))
}

/// The fixed edges whose direction is known.
fn fixed_arcs(instance: &Instance) -> Vec<(usize, usize)> {
    match (instance.is_symmetric(), instance.hub().zip(instance.ends())) {
        (false, _) => instance.fixed_edges().to_vec(),
        // A symmetric path could run either way. Giving its edges at the hub a direction makes it run from
        // its start to its end.
        (true, Some((hub, (start, end)))) => {
            start.map(|start| (hub, start)).into_iter().chain(end.map(|end| (end, hub))).collect()
        }
        (true, None) => Vec::new(),
    }
}
