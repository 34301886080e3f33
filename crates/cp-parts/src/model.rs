//! Any model as a [`Problem`].

use std::fmt;

use cp_core::{Decision, Engine, IntVar, Model, Propagation};
use cp_search::Search;

use crate::{Attempt, CutOrder, Error, Goal, Problem, Space, Task, shape_of};

/// Makes the search of a sub-problem from its model.
type MakeSearch<'a> = Box<dyn Fn(Model) -> Search<'a> + Send + Sync + 'a>;

/// A model to split. By default it looks for one solution, with the default search.
///
/// The values of a solution are those of the variables given to [`new`](Self::new), and then those of every
/// variable of the model. Each machine must build the same model, in the same order.
#[must_use]
pub struct ModelProblem<'a> {
    model: Model,
    /// The variables to cut, and then all of them.
    variables: Vec<IntVar>,
    cut_count: usize,
    order: CutOrder,
    goal: Goal,
    cost: Option<IntVar>,
    search: MakeSearch<'a>,
}

impl<'a> ModelProblem<'a> {
    /// The problem of `model`, whose sub-problems are made by cutting the domains of `variables`.
    pub fn new(model: Model, variables: &[IntVar]) -> Self {
        Self {
            variables: variables.iter().copied().chain(model.domains().vars()).collect(),
            cut_count: variables.len(),
            model,
            order: CutOrder::LookAhead,
            goal: Goal::First,
            cost: None,
            search: Box::new(Search::new),
        }
    }

    /// Counts the solutions.
    pub fn count(self) -> Self {
        Self { goal: Goal::Count, cost: None, ..self }
    }

    /// Lists every solution.
    pub fn list(self) -> Self {
        Self { goal: Goal::List { limit: u64::MAX }, cost: None, ..self }
    }

    /// Looks for the lowest value of `objective`.
    pub fn minimise(self, objective: IntVar) -> Self {
        Self { goal: Goal::Minimise, cost: Some(objective), ..self }
    }

    /// Looks for the highest value of `objective`.
    pub fn maximise(self, objective: IntVar) -> Self {
        Self { goal: Goal::Maximise, cost: Some(-objective), ..self }
    }

    /// Says which variable is cut next. The default is [`CutOrder::LookAhead`].
    pub fn cut_order(self, order: CutOrder) -> Self {
        Self { order, ..self }
    }

    /// Makes the search of each sub-problem from its model. The objective and the limits are added afterwards.
    pub fn search_with(self, search: impl Fn(Model) -> Search<'a> + Send + Sync + 'a) -> Self {
        Self { search: Box::new(search), ..self }
    }
}

impl Problem for ModelProblem<'_> {
    fn goal(&self) -> Goal {
        self.goal
    }

    fn shape(&self) -> u64 {
        let domains = self.model.domains();
        let all = domains.vars().map(|variable| (domains.min(variable), domains.max(variable)));
        let to_cut = self.variables[..self.cut_count].iter().map(|variable| (variable.id() as i64, 0));
        shape_of(all.chain(to_cut))
    }

    fn space(&self) -> Result<Space, Error> {
        let space = Space::new(self.model.clone(), self.variables.clone());
        let mut space = space.cut((0..self.cut_count).collect(), self.order);
        if let Some(cost) = self.cost {
            space = space.cost(cost);
        }
        Ok(space)
    }

    fn search(&self, task: &Task<'_>, found: &mut (dyn FnMut(&[i64]) + Send)) -> Result<Attempt, Error> {
        let mut model = self.model.clone();
        task.confine(&mut model, &self.variables, self.cost)?;
        let mut search = task.limit((self.search)(model));
        if let Some(cost) = self.cost {
            search = search.minimise(cost);
        }
        if self.goal == Goal::First {
            let outcome = search.solve()?;
            if let Some(solution) = outcome.solution() {
                found(&solution.values(&self.variables));
            }
            return Ok((&outcome).into());
        }
        // A count hands over only its first solution.
        let mut is_wanted = true;
        let outcome = search.for_each(|solution| {
            if is_wanted {
                found(&solution.values(&self.variables));
                is_wanted = self.goal != Goal::Count;
            }
        })?;
        Ok((&outcome).into())
    }

    fn check(&self, values: &[i64]) -> Result<i64, String> {
        if values.len() != self.variables.len() {
            return Err(format!(
                "it has {} values, and the model needs {}",
                values.len(),
                self.variables.len()
            ));
        }
        self.model.check_vars(&self.variables).map_err(|error| error.to_string())?;
        let mut engine = Engine::new(self.model.clone());
        for (&variable, &value) in self.variables.iter().zip(values) {
            engine.apply(&Decision::assign(variable, value));
        }
        if engine.propagate() != Propagation::Fixpoint {
            return Err("its values break a domain or a constraint".to_owned());
        }
        match engine.violated() {
            Some(constraint) => Err(format!("it violates {constraint}")),
            None => Ok(self.cost.map_or(0, |cost| engine.domains().min(cost))),
        }
    }
}

impl fmt::Debug for ModelProblem<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ModelProblem")
            .field("model", &self.model)
            .field("goal", &self.goal)
            .finish_non_exhaustive()
    }
}
