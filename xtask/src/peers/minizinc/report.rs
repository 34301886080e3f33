//! The tables of a MiniZinc suite, and the claims in it that cannot all be true.

use std::time::Duration;

use anyhow::Result;
use serde::Serialize;

use super::instances::Instance;
use super::result::{Goal, RunResult};
use super::solvers::{Solver, SolverKind};
use crate::output::number::or_dash;
use crate::output::{self, Block, Table};
use crate::peers::answer::Status;
use crate::summary::mean;

/// A result for each instance and solver, or `None` where the run has yet to be made.
pub(super) struct Results<'a> {
    instances: &'a [Instance],
    solvers: Vec<SolverKind>,
    /// By instance, and then by solver.
    cells: Vec<Option<RunResult>>,
    limit: Duration,
}

#[derive(Serialize)]
struct CsvRow<'a> {
    instance: &'a str,
    solver: &'a str,
    goal: Goal,
    status: Status,
    proved: bool,
    objective: Option<i64>,
    seconds: f64,
    time_limit: f64,
    fails: Option<u64>,
    peak_bytes: Option<u64>,
    failure: Option<&'a str>,
}

impl<'a> Results<'a> {
    pub(super) fn new(
        instances: &'a [Instance],
        solvers: &[Solver],
        cells: Vec<Option<RunResult>>,
        limit: Duration,
    ) -> Self {
        Self { instances, solvers: solvers.iter().map(|solver| solver.kind).collect(), cells, limit }
    }

    fn get(&self, instance: usize, solver: SolverKind) -> Option<&RunResult> {
        let column = self.solvers.iter().position(|&kind| kind == solver)?;
        self.cells[instance * self.solvers.len() + column].as_ref()
    }

    /// The solvers that have run on an instance, with their results.
    fn row(&self, instance: usize) -> impl Iterator<Item = (SolverKind, &RunResult)> {
        self.solvers.iter().filter_map(move |&solver| Some((solver, self.get(instance, solver)?)))
    }

    /// The instances on which a solver has run, with its results.
    fn column(&self, solver: SolverKind) -> impl Iterator<Item = (usize, &RunResult)> {
        (0..self.instances.len()).filter_map(move |instance| Some((instance, self.get(instance, solver)?)))
    }

    pub(super) fn csv(&self) -> Result<Vec<u8>> {
        let rows = self.instances.iter().enumerate().flat_map(|(index, instance)| {
            self.row(index).map(|(solver, result)| CsvRow {
                instance: &instance.name,
                solver: solver.name(),
                goal: result.goal,
                status: result.status,
                proved: result.is_proof(self.limit),
                objective: result.objective,
                seconds: result.seconds,
                time_limit: self.limit.as_secs_f64(),
                fails: result.fails,
                peak_bytes: result.peak_bytes,
                failure: result.failure.as_deref(),
            })
        });
        output::to_csv(rows)
    }

    /// A sentence for each contradiction, and for each failure of our solver.
    pub(super) fn faults(&self) -> Vec<String> {
        let mut faults = Vec::new();
        for (index, instance) in self.instances.iter().enumerate() {
            let name = &instance.name;
            let mut claims: Vec<_> =
                self.row(index).map(|(solver, result)| (solver.name(), result)).collect();
            claims.extend(instance.known.iter().map(|known| ("the list of instances", known)));
            for (prover, proof) in &claims {
                for (finder, solution) in claims.iter().filter(|(_, solution)| solution.refutes(proof)) {
                    let (proof, solution) = (proof.answer(), solution.answer());
                    faults.push(format!("{name}: {prover} proves {proof}, but {finder} has {solution}"));
                }
            }
            if let Some(failure) =
                self.get(index, SolverKind::Postpone).and_then(|ours| ours.failure.as_ref())
            {
                faults.push(format!("{name}: {failure}"));
            }
        }
        faults
    }

    pub(super) fn blocks(&self) -> Vec<Block> {
        let mut blocks = vec![Block::Table(self.summary()), Block::Table(self.details())];
        let missing = self.cells.iter().filter(|cell| cell.is_none()).count();
        if missing > 0 {
            blocks.push(Block::Text(format!("Runs still to be made: {missing}. Their cells are empty.")));
        }
        blocks
    }

    fn summary(&self) -> Table {
        // A mean gap says something only if it covers every instance.
        let has_gaps = self.instances.iter().all(|instance| optimum(instance).is_some());
        let mut header = vec!["solver", "instances", "proved", "any answer", "our share of the points"];
        header.extend(has_gaps.then_some("mean gap"));
        let mut table = Table::new(1, header);
        for &solver in &self.solvers {
            let results = || self.column(solver).map(|(_, result)| result);
            let mut cells = vec![
                solver.name().to_owned(),
                results().count().to_string(),
                results().filter(|result| result.is_proof(self.limit)).count().to_string(),
                results().filter(|result| result.is_answer()).count().to_string(),
                or_dash(self.share_against(solver), |share| format!("{:.1}%", 100.0 * share)),
            ];
            if has_gaps {
                cells.push(or_dash(self.mean_gap(solver), |gap| format!("{:.2}%", 100.0 * gap)));
            }
            table.row(cells);
        }
        table
    }

    /// Our share of the points, on the instances on which both have run.
    fn share_against(&self, peer: SolverKind) -> Option<f64> {
        if peer == SolverKind::Postpone {
            return None;
        }
        let points = self.column(peer).filter_map(|(instance, theirs)| {
            Some(self.get(instance, SolverKind::Postpone)?.points_against(theirs, self.limit))
        });
        mean(&points.collect::<Vec<_>>())
    }

    /// The mean distance from the optimum, as a fraction of it. `None` if a run found no solution.
    fn mean_gap(&self, solver: SolverKind) -> Option<f64> {
        let gaps = self.column(solver).map(|(instance, result)| {
            let optimum = optimum(&self.instances[instance])?;
            Some(result.objective?.abs_diff(optimum) as f64 / optimum.unsigned_abs().max(1) as f64)
        });
        mean(&gaps.collect::<Option<Vec<_>>>()?)
    }

    fn details(&self) -> Table {
        let names = self.solvers.iter().map(|solver| solver.name());
        let mut table = Table::new(1, ["instance", "best known"].into_iter().chain(names));
        for (index, instance) in self.instances.iter().enumerate() {
            let label = instance.name.chars().take(LABEL_WIDTH).collect();
            let known = or_dash(instance.known.as_ref(), RunResult::answer);
            let cell = |&solver| self.get(index, solver).map(|result| result.cell(self.limit));
            let cells = self.solvers.iter().map(cell).map(Option::unwrap_or_default);
            table.row([label, known].into_iter().chain(cells));
        }
        table
    }
}

/// The characters of an instance's name that a table shows.
const LABEL_WIDTH: usize = 44;

fn optimum(instance: &Instance) -> Option<i64> {
    instance.known.as_ref().filter(|known| known.status == Status::Optimal)?.objective
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shares_gaps_and_contradictions_come_from_the_runs_that_were_made() {
        let result = |status, objective| {
            let objective = Some(objective);
            Some(RunResult { goal: Goal::Minimize, status, objective, seconds: 1.0, ..RunResult::default() })
        };
        let instance = |name: &str| Instance {
            name: name.to_owned(),
            files: Vec::new(),
            contents: 0,
            known: result(Status::Optimal, 100),
        };
        let results = Results {
            instances: &[instance("a"), instance("b")],
            solvers: vec![SolverKind::Postpone, SolverKind::Huub],
            cells: vec![
                result(Status::Feasible, 100),
                result(Status::Feasible, 110),
                result(Status::Optimal, 150),
                None,
            ],
            limit: Duration::from_secs(10),
        };
        assert_eq!(results.share_against(SolverKind::Huub), Some(1.0));
        assert_eq!(results.mean_gap(SolverKind::Postpone), Some(0.25));
        assert_eq!(results.faults(), ["b: Postpone proves 150, but the list of instances has 100"]);
    }
}
