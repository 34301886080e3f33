//! Which of the engine's variables each brancher works on.

use std::sync::Arc;

use cp_core::{IntVar, Model, ModelError};
use model_kit::Branching;

use super::Ledger;
use crate::Options;
use crate::build::Views;
use crate::plan::{Part, Selection, Values};
use crate::program::{Program, Relation, Term};

/// How many variables one brancher by weighted degree takes, since it reads them all at each node.
pub(super) const MOST_WEIGHED: usize = 1 << 14;

/// What a search is for.
#[derive(Clone, Copy)]
pub(crate) enum Aim<'a> {
    /// One solution, or better and better ones if there is an objective.
    Solve,
    /// The solutions that differ in what is printed.
    Enumerate(&'a Ledger),
    /// Every assignment, whatever its objective.
    Exhaust,
}

/// A phase of the search, on the engine's variables.
pub(super) struct BuiltPhase {
    pub(super) vars: Vec<IntVar>,
    pub(super) selection: Selection,
    pub(super) values: Values,
}

/// The engine's variables that the branchers work on.
pub(super) struct Roles {
    pub(super) phases: Vec<BuiltPhase>,
    /// The variable to minimise.
    pub(super) cost: Option<IntVar>,
    pub(super) printed: Vec<IntVar>,
    /// The number of constraints on each variable, by its id, if a phase asks for that.
    pub(super) degrees: Arc<[u32]>,
    /// The variables that the free search decides first: as a rule, those that the modeller chose.
    pub(super) chosen: Vec<IntVar>,
    /// The variables that it decides after those.
    pub(super) others: Vec<IntVar>,
    /// Some decision on a variable that is not printed may come before one that is.
    pub(super) hides_decisions: bool,
}

impl Roles {
    pub(super) fn new(
        program: &Program,
        model: &Model,
        views: &Views,
        options: &Options,
        aim: Aim,
    ) -> Result<Self, ModelError> {
        let mut phases = Vec::new();
        for phase in &program.plan.phases {
            let vars = views.all(&phase.terms)?;
            phases.push(BuiltPhase { vars, selection: phase.selection, values: phase.values.clone() });
        }
        let cost = match program.objective.filter(|_| !matches!(aim, Aim::Exhaust)) {
            Some(objective) if objective.maximise => Some(-views.of(objective.term)?),
            Some(objective) => Some(views.of(objective.term)?),
            None => None,
        };
        let printed = views.all(&program.printed().collect::<Vec<Term>>())?;
        let annotated = || phases.iter().flat_map(|phase| phase.vars.iter().copied());

        // Each stored variable goes to the first group that takes it. The cost is in none. Without a
        // cost, the mark goes to the id 0, which only constants have.
        let mut is_taken = vec![false; model.domains().var_count()];
        is_taken[cost.map_or(0, IntVar::id)] = true;
        let mut take = |vars: &mut dyn Iterator<Item = IntVar>| -> Vec<IntVar> {
            vars.filter(|&var| {
                !model.domains().is_fixed(var) && !std::mem::replace(&mut is_taken[var.id()], true)
            })
            .collect()
        };
        let declared = program.variables.iter().zip(views.variables());
        let mut chosen = match aim {
            // An enumeration decides the printed variables first, since only they tell solutions apart.
            Aim::Enumerate(_) => take(&mut printed.iter().copied()),
            _ if options.free_search && !phases.is_empty() => take(&mut annotated()),
            _ => take(&mut declared.filter(|(variable, _)| !variable.is_auxiliary).map(|(_, &var)| var)),
        };
        // These are left to the annotations. Taking them here keeps them out of `others`.
        let only_annotated = take(&mut annotated());
        let hides_decisions = chosen.len() > MOST_WEIGHED || !only_annotated.is_empty();
        let mut others = take(&mut views.variables().iter().copied());
        if chosen.is_empty() && !matches!(aim, Aim::Enumerate(_)) {
            std::mem::swap(&mut chosen, &mut others);
        }
        // A branching that the options ask for needs a phase to apply to.
        if phases.is_empty() && options.settings.branching.is_some() {
            let values = Values::Keep(Part::Min);
            phases.push(BuiltPhase { vars: chosen.clone(), selection: Selection::FirstFail, values });
        }
        if options.ranks_by_reduced_cost {
            let searched = if phases.is_empty() {
                chosen.clone()
            } else {
                phases.iter().flat_map(|phase| phase.vars.clone()).collect()
            };
            let values = Values::ByReducedCost(Branching::Partition, 0.0);
            phases = vec![BuiltPhase { vars: searched, selection: Selection::FirstFail, values }];
        }
        let counts_constraints = |phase: &BuiltPhase| {
            matches!(phase.selection, Selection::Occurrence | Selection::MostConstrained)
        };
        let degrees =
            if phases.iter().any(counts_constraints) { degrees(program, model, views) } else { Vec::new() };
        Ok(Self { phases, cost, printed, degrees: degrees.into(), chosen, others, hides_decisions })
    }
}

/// For each stored variable, the number of times that it occurs in a constraint.
fn degrees(program: &Program, model: &Model, views: &Views) -> Vec<u32> {
    let mut degrees = vec![0; model.domains().var_count()];
    // A membership is as a rule the variable's own domain.
    for constraint in program.constraints.iter().filter(|it| !matches!(it.relation, Relation::Member(..))) {
        constraint.for_each_variable(|index| degrees[views.variables()[index].id()] += 1);
    }
    degrees
}
