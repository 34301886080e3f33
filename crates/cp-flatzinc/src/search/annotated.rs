//! The branchers of the search annotations, one for each phase.

use std::sync::Arc;

use cp_core::{Model, ModelError};
use cp_search::branch::{Binary, Brancher, Choice, Fail, Node};
use cp_search::ranking::ReducedCosts;
use cp_search::{Label, Partition};
use model_kit::Branching;

use super::costs::Costs;
use super::phase::{self, Order};
use super::roles::{BuiltPhase, Roles};
use super::stage::Stage;
use crate::Options;
use crate::plan::Values;

/// The brancher of one phase. It is an enum so that it can be cloned, for the tree and for the portfolio.
#[derive(Clone)]
pub(super) enum Annotated {
    Binary(Binary<'static>),
    Label(Label<'static>),
    Partition(Partition<'static>),
}

impl Annotated {
    /// The brancher of each phase, with its place in the search tree. Under `-f` they take turns with
    /// the free search there.
    pub(super) fn all(
        roles: &Roles,
        model: &Model,
        options: &Options,
        costs: &Arc<Costs>,
    ) -> Result<Vec<(Stage, Self)>, ModelError> {
        let settings = &options.settings;
        let mut stage = Stage { is_late: false, alternates: options.free_search };
        let mut follows_partition = false;
        let mut reduced_costs = None;
        let mut branchers = Vec::new();
        for BuiltPhase { vars, selection, values } in &roles.phases {
            let order = Order::new(*selection, &roles.degrees);
            let keep_first = matches!(values, Values::Keep(_));
            let branching = settings.branching.or(values.branching());
            let is_partition = branching == Some(Branching::Partition);
            // What follows a partition expects its variables to be fixed.
            stage.is_late |= follows_partition && !is_partition;
            follows_partition |= is_partition;
            let label = match values {
                Values::Ranked(_, ranking) => phase::ranked(vars, ranking, settings.tolerance),
                Values::ByReducedCost(_, tolerance) => {
                    // Without an objective, every value costs the same.
                    let cost = roles.cost.map_or_else(|| model.constant(0), Ok)?;
                    // The reduced costs are made once, and each phase that ranks by them gets a clone.
                    let solved = match reduced_costs.take() {
                        Some(solved) => solved,
                        None => ReducedCosts::minimising(model, cost, &settings.stop)?,
                    };
                    let tolerance = settings.tolerance.unwrap_or(*tolerance);
                    let ranking = reduced_costs.insert(solved).clone().within(tolerance);
                    let bound = settings.discrepancy_bound.then(|| ranking.bound(vars));
                    let label = Label::new(vars, ranking);
                    match bound {
                        Some(bound) => label.bound(bound),
                        None => label,
                    }
                }
                Values::Keep(part) | Values::Remove(part) if settings.branching.is_none() => {
                    let brancher = phase::binary(vars, *part, keep_first).order(order);
                    branchers.push((stage, Self::Binary(brancher)));
                    continue;
                }
                Values::Keep(part) | Values::Remove(part) => {
                    phase::unranked(vars, *part, keep_first, costs, settings.tolerance.unwrap_or(0.0))
                }
            };
            let label = label.order(order).random_ties(settings.random_ties);
            let brancher = if is_partition { Self::Partition(label.into()) } else { Self::Label(label) };
            branchers.push((stage, brancher));
        }
        Ok(branchers)
    }

    #[inline]
    fn inner(&mut self) -> &mut dyn Brancher {
        match self {
            Self::Binary(brancher) => brancher,
            Self::Label(brancher) => brancher,
            Self::Partition(brancher) => brancher,
        }
    }
}

impl Brancher for Annotated {
    fn attach(&mut self, model: &mut Model) -> Result<(), ModelError> {
        self.inner().attach(model)
    }

    fn branch(&mut self, node: &mut Node, choice: &mut Choice) {
        self.inner().branch(node, choice);
    }

    fn finish(&mut self, node: &mut Node, choice: &mut Choice) {
        self.inner().finish(node, choice);
    }

    fn on_fail(&mut self, fail: &Fail) {
        self.inner().on_fail(fail);
    }
}
