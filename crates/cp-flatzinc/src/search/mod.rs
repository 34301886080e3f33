//! Sets up the search of a built model, from its annotations and the options.
//!
//! The branchers run in this order: the guard against repeats, the neighbourhood, the annotations,
//! and the free search of whatever they leave. A free search gives that tree only the opening, and then
//! hands over to the portfolio of `cp-search`, which follows the annotations in some of its runs.

mod annotated;
mod costs;
mod free;
mod neighbourhood;
mod phase;
mod roles;
mod stage;

pub(crate) use cp_search::branch::Ledger;
pub(crate) use roles::Aim;

use std::sync::Arc;

use cp_core::{Model, ModelError};
use cp_search::branch::Distinct;
use cp_search::subproblem::ClauseLearning;
use cp_search::{Learning, Portfolio, Restarts, Search};
use model_kit::Branching;

use crate::Options;
use crate::build::Views;
use crate::plan::{Part, Phase, Plan, Selection, Values};
use crate::program::{Program, Term};
use annotated::Annotated;
use costs::Costs;
use free::ObjectiveProbing;
use neighbourhood::Neighbourhood;
use roles::{MOST_WEIGHED, Roles};
use stage::Stage;

/// The fails of the free search's shortest run.
const RESTART_SCALE: u64 = 50;

/// The search of `model`, with all the options but the limit on solutions.
pub(crate) fn set_up<'a>(
    program: &Program,
    model: Model,
    views: &Views,
    options: &Options,
    aim: Aim<'a>,
) -> Result<Search<'a>, ModelError> {
    let plan = &program.plan;
    let roles = Roles::new(program, &model, views, options, aim)?;
    let costs = Arc::new(Costs::of(program, &model, views));
    let (warm_terms, warm_values): (Vec<Term>, Vec<i64>) = plan.warm_start.iter().copied().unzip();
    let warm_vars = views.all(&warm_terms)?;
    let annotated = Annotated::all(&roles, &model, options, &costs)?;
    let is_free = options.free_search || roles.phases.is_empty();
    let neighbourhood = match &plan.relaxation {
        Some((terms, share)) => Some(Neighbourhood::new(views.all(terms)?, Some(*share))),
        None => is_free.then(|| Neighbourhood::new(roles.chosen.clone(), None)),
    };

    let mut search = Search::new(model);
    if let Aim::Enumerate(ledger) = aim {
        // In these cases two paths may print the same solution, so what is printed has to be remembered.
        if roles.hides_decisions || !warm_vars.is_empty() {
            ledger.start_recording();
        }
        search = search.branch(Distinct::new(ledger, roles.printed.clone()));
    }
    if let Some(cost) = roles.cost {
        // The cost of a maximisation is its negated objective, so this negates it back.
        search = if program.objective.is_some_and(|objective| objective.maximise) {
            search.maximise(-cost)
        } else {
            search.minimise(cost)
        };
        if is_free {
            search = search.branch(ObjectiveProbing::new(cost));
        }
        if let Some(neighbourhood) = neighbourhood {
            search = search.branch(neighbourhood);
        }
    }
    for (stage, brancher) in &annotated {
        search = search.branch(stage.of(brancher.clone()));
    }
    for vars in [&roles.chosen, &roles.others] {
        let brancher = free::by_weighted_degree(&vars[..vars.len().min(MOST_WEIGHED)], &costs);
        search = search.branch(Stage { is_late: !is_free, alternates: false }.of(brancher));
    }

    if !warm_vars.is_empty() {
        search = search.start_from(&warm_vars, &warm_values);
    }
    let restarts = if options.free_search { None } else { plan.restarts };
    if let Some(restarts) = restarts.or(is_free.then(|| Restarts::luby(RESTART_SCALE))) {
        search = search.restarts(restarts);
    }
    if let Some(strategy) = plan.strategy {
        search = strategy.apply(search);
    }
    if let Some(limit) = plan.max_discrepancy {
        search = search.max_discrepancy(limit);
    }
    if let Some(account) = &options.learning_credit {
        search = search.learning_credit(Arc::clone(account));
    }
    if let Some(bytes) = options.clause_memory {
        search = search.clause_memory(bytes);
    }
    if is_free && matches!(aim, Aim::Solve) && !asks_for_tree(plan, options) {
        let mut portfolio = Portfolio::default();
        for (_, brancher) in annotated {
            portfolio = portfolio.guide(brancher);
        }
        for &finder in &options.without {
            portfolio = portfolio.without(finder);
        }
        if let Some(fails) = options.opening_fails {
            portfolio = portfolio.opening_fails(fails);
        }
        if let Some(work) = options.work_limit {
            portfolio = portfolio.work_limit(work);
        }
        search = search.portfolio(portfolio.decisions(&roles.chosen));
    }
    // By default, learning may not change the order in which the annotations find their solutions.
    let may_learn = is_free || !depends_on_fails_or_chance(plan, options);
    let default_learning = if may_learn { Learning::Adaptive } else { Learning::Off };
    let learning = options.learning.or(plan.learning).unwrap_or(default_learning);
    let has_subproblems = options.settings.branching == Some(Branching::Partition)
        || plan.partitions()
        || options.ranks_by_reduced_cost;
    if learning == Learning::Always && has_subproblems {
        search = search.sub_solver(ClauseLearning::default());
    }
    Ok(options.settings.apply(search.learning(learning)))
}

/// Whether the options or the annotations that count ask for something that only a search tree has.
fn asks_for_tree(plan: &Plan, options: &Options) -> bool {
    let settings = &options.settings;
    let by_options = options.learning.is_some()
        || options.ranks_by_reduced_cost
        || settings.branching.is_some()
        || settings.strategy.is_some()
        || settings.restarts.is_some()
        || settings.max_discrepancy.is_some();
    let by_annotations = plan.strategy.is_some()
        || plan.restarts.is_some()
        || plan.relaxation.is_some()
        || plan.learning.is_some();
    // A limit on the discrepancy is the only annotation that asks for a tree even under `-f`.
    by_options || plan.max_discrepancy.is_some() || (by_annotations && !options.free_search)
}

/// Whether the annotations' order of solutions depends on which nodes fail, so that learning would change it.
fn depends_on_fails_or_chance(plan: &Plan, options: &Options) -> bool {
    let depends = |phase: &Phase| {
        matches!(phase.selection, Selection::DomOverWdeg | Selection::Random)
            || matches!(
                phase.values,
                Values::Keep(Part::Random | Part::RandomHalf)
                    | Values::Remove(Part::Random | Part::RandomHalf)
            )
    };
    plan.phases.iter().any(depends)
        || plan.restarts.or(options.settings.restarts).is_some()
        || options.settings.random_ties
}
