//! A circuit whose arcs add up to a variable.

use cp_core::{
    Conflict, Constraint, Context, Decision, Domains, Event, IntVar, Model, ModelError, Priority, Propagator,
    Setup, ValueSet,
};

use super::assignment::AssignmentBound;
use super::{ArcCosts, Circuit, HeldKarp};

/// A [`Circuit`] on the arcs of a graph, whose costs add up to `total`.
///
/// An assignment problem, repaired incrementally and in exact integers, bounds `total` from below and
/// removes the arcs whose reduced cost does not fit under its maximum.
///
/// ```
/// use cp_core::{Engine, Model, Propagation, Stop};
/// use cp_globals::{ArcCosts, Circuit, HeldKarp, WeightedCircuit};
///
/// let position = [0i64, 1, 2, 10, 11, 12];
/// let costs = ArcCosts::new(6, |a, b| Some((position[a] - position[b]).abs()))?;
/// let root = HeldKarp::new(&costs, &Stop::new()).expect("the graph is complete");
///
/// let mut model = Model::new();
/// let (next, total) = (model.int_vars(6, 0..=5)?, model.int_var(0..=100)?);
/// model.post(WeightedCircuit::new(Circuit::new(&next), &costs, total).additive(&root))?;
///
/// let mut engine = Engine::new(model);
/// assert_eq!(engine.propagate(), Propagation::Fixpoint);
/// assert_eq!(engine.domains().min(total), 24);
/// # Ok::<(), cp_core::ModelError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "a constraint does nothing until it is posted"]
pub struct WeightedCircuit {
    circuit: Circuit,
    costs: ArcCosts,
    total: IntVar,
    root: Option<HeldKarp>,
}

impl WeightedCircuit {
    /// The graph's nodes are numbered from 0, whatever the circuit's [base](Circuit::base).
    pub fn new(circuit: Circuit, costs: &ArcCosts, total: IntVar) -> Self {
        Self { circuit, costs: costs.clone(), total, root: None }
    }

    /// Additive bounding (Fischetti and Toth, 1989): a second assignment problem, on the reduced costs of
    /// `root`, is added to that bound. `root` must come from the same costs.
    pub fn additive(mut self, root: &HeldKarp) -> Self {
        self.root = Some(root.clone());
        self
    }
}

impl Constraint for WeightedCircuit {
    fn post(self, model: &mut Model) -> Result<(), ModelError> {
        let Self { circuit, costs, total, root } = self;
        model.check_vars(&[total])?;
        if costs.len() != circuit.successors.len() {
            let cause =
                format!("{} successors, but costs for {} nodes", circuit.successors.len(), costs.len());
            return Err(ModelError::InvalidArgument(cause));
        }
        if root.as_ref().is_some_and(|root| *root.costs() != costs) {
            return Err(ModelError::InvalidArgument("the root bound comes from other costs".to_owned()));
        }
        let Some(next) = circuit.install(model)? else { return Ok(()) };
        // The root bound knows of every missing arc, and of those that the required edges rule out.
        let usable = root.as_ref().map_or(&costs, HeldKarp::scaled_reduced_costs);
        for (from, &var) in next.iter().enumerate() {
            let missing = (0..next.len()).filter(|&to| usable.get(from, to).is_none());
            model.post(Decision::exclude(var, missing.map(|to| to as i64).collect::<ValueSet>()))?;
        }
        for &(a, b) in costs.required() {
            model.post(EitherArc([(next[a], b as i64), (next[b], a as i64)]))?;
        }
        if let Some(root) = &root {
            model.post(AssignmentBound::new(&next, usable, total, root.scale(), root.scaled_bound()))?;
        }
        model.post(AssignmentBound::new(&next, &costs, total, 1, 0))?;
        let dearest = (0..next.len()).map(|from| costs.leaving(from).max().unwrap_or(0)).collect();
        model.post(Ceiling { next, costs, total, dearest })
    }
}

/// `total` is at most the cost of the fixed arcs plus the dearest arc of each other node. With the
/// assignment bound, that makes it exact once the circuit is fixed. Linear.
#[derive(Clone)]
struct Ceiling {
    next: Vec<IntVar>,
    costs: ArcCosts,
    total: IntVar,
    /// The cost of the dearest arc that leaves each node.
    dearest: Vec<i64>,
}

impl Propagator for Ceiling {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        setup.watch_all(&self.next, Event::Fixed)
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let at_most = |(from, &var): (usize, &IntVar)| match ctx.value(var) {
            Some(to) => self.costs.row(from)[to as usize],
            None => self.dearest[from],
        };
        let ceiling = self.next.iter().enumerate().map(at_most).sum();
        ctx.set_max(self.total, ceiling)
    }

    fn is_satisfied(&self, domains: &Domains) -> bool {
        let arcs = self.next.iter().enumerate();
        let sum: Option<i64> = arcs.map(|(from, &var)| self.costs.get(from, domains.min(var) as usize)).sum();
        sum == domains.value(self.total)
    }
}

/// One of two successors takes its given value: a required edge is used in some direction.
#[derive(Clone)]
struct EitherArc([(IntVar, i64); 2]);

impl Propagator for EitherArc {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        setup.watch_all(&self.0.map(|(var, _)| var), Event::Domain)
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let [one, other] = self.0;
        for ((var, value), (other_var, other_value)) in [(one, other), (other, one)] {
            if !ctx.contains(var, value) {
                ctx.assign(other_var, other_value)?;
                return ctx.entailed();
            }
        }
        Ok(())
    }

    fn priority(&self) -> Priority {
        Priority::Fast
    }

    fn is_satisfied(&self, domains: &Domains) -> bool {
        self.0.iter().any(|&(var, value)| domains.value(var) == Some(value))
    }
}
