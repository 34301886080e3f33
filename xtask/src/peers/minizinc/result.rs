//! What a solver found on one problem, and how two such results compare.

use std::cmp::Ordering;
use std::time::Duration;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use super::compile::SolveItem;
use crate::peers::answer::Status;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Goal {
    #[default]
    Satisfy,
    Minimize,
    Maximize,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct RunResult {
    pub(crate) goal: Goal,
    pub(crate) status: Status,
    pub(crate) objective: Option<i64>,
    pub(crate) seconds: f64,
    pub(crate) fails: Option<u64>,
    pub(crate) peak_bytes: Option<u64>,
    /// Why the solver crashed, was killed or could not be given the model.
    pub(crate) failure: Option<String>,
}

/// The last value of a statistic in a FlatZinc solver's output.
pub(super) fn statistic<T: std::str::FromStr>(output: &str, name: &str) -> Option<T> {
    let prefix = format!("%%%mzn-stat: {name}=");
    output.lines().rev().find_map(|line| line.strip_prefix(&prefix)?.trim().parse().ok())
}

impl RunResult {
    pub(super) fn failed(error: &anyhow::Error) -> Self {
        Self { failure: Some(format!("{error:#}")), ..Self::default() }
    }

    /// Reads a FlatZinc solver's output.
    pub(super) fn parse(output: &str, solve: &SolveItem, seconds: f64) -> Result<Self> {
        let mut parts = output.rsplit("----------");
        let verdict = parts.next().unwrap_or_default();
        let last_solution = parts.next();
        let status = match last_solution {
            Some(_) if solve.goal != Goal::Satisfy && verdict.contains("==========") => Status::Optimal,
            Some(_) => Status::Feasible,
            None if verdict.contains("=====UNSATISFIABLE=====") => Status::Infeasible,
            None => Status::Unknown,
        };
        let objective = match (last_solution, &solve.objective) {
            (Some(solution), Some(name)) => {
                Some(value_of(name, solution).with_context(|| format!("the solution lacks {name}"))?)
            }
            _ => None,
        };
        let fails = statistic(output, "failures");
        Ok(Self { goal: solve.goal, status, objective, seconds, fails, ..Self::default() })
    }

    fn has_solution(&self) -> bool {
        matches!(self.status, Status::Optimal | Status::Feasible)
    }

    /// Whether it is a solution, or a proof that there is none.
    pub(crate) fn is_answer(&self) -> bool {
        self.status != Status::Unknown
    }

    /// Whether it settled the problem within `limit`. One solution settles a satisfaction problem.
    pub(super) fn is_proof(&self, limit: Duration) -> bool {
        let is_settled = match self.status {
            Status::Optimal | Status::Infeasible => true,
            Status::Feasible => self.goal == Goal::Satisfy,
            Status::Unknown => false,
        };
        is_settled && self.seconds <= limit.as_secs_f64()
    }

    /// `Greater` if its objective is better than the other's. `Equal` unless both have one.
    fn compare_objective(&self, other: &Self) -> Ordering {
        match (self.objective, other.objective) {
            (Some(mine), Some(theirs)) if self.goal == Goal::Maximize => mine.cmp(&theirs),
            (Some(mine), Some(theirs)) => theirs.cmp(&mine),
            _ => Ordering::Equal,
        }
    }

    /// Whether its solution shows the other's claim of a proof to be false, or else is false itself.
    pub(crate) fn refutes(&self, other: &Self) -> bool {
        match other.status {
            Status::Infeasible => self.has_solution(),
            Status::Optimal => self.compare_objective(other).is_gt(),
            Status::Feasible | Status::Unknown => false,
        }
    }

    /// Its share of one point. An answer beats none, then the better objective wins, and then a proof.
    /// Two proofs share the point in inverse proportion to their times, and any other draw halves it.
    pub(crate) fn points_against(&self, other: &Self, limit: Duration) -> f64 {
        let order = (self.is_answer().cmp(&other.is_answer()))
            .then(self.compare_objective(other))
            .then(self.is_proof(limit).cmp(&other.is_proof(limit)));
        let both_times = self.seconds + other.seconds;
        match order {
            Ordering::Greater => 1.0,
            Ordering::Less => 0.0,
            Ordering::Equal if self.is_proof(limit) && both_times > 0.0 => other.seconds / both_times,
            Ordering::Equal => 0.5,
        }
    }

    /// The objective, `SAT`, `UNSAT` or a dash.
    pub(crate) fn answer(&self) -> String {
        match (self.status, self.objective) {
            _ if self.failure.is_some() => "failed".to_owned(),
            (Status::Unknown, _) => "–".to_owned(),
            (Status::Infeasible, _) => "UNSAT".to_owned(),
            (_, Some(objective)) => objective.to_string(),
            (_, None) => "SAT".to_owned(),
        }
    }

    /// The answer, with the time of a proof, or of a run that went on for a second past its limit.
    pub(super) fn cell(&self, limit: Duration) -> String {
        if self.is_proof(limit) {
            format!("{} in {:.1} s", self.answer(), self.seconds)
        } else if self.seconds > limit.as_secs_f64() + 1.0 {
            format!("{} (ran {:.0} s)", self.answer(), self.seconds)
        } else {
            self.answer()
        }
    }
}

/// The value of the variable `name` in a printed solution. A number stands for itself.
fn value_of(name: &str, solution: &str) -> Option<i64> {
    let assigned = |line: &str| {
        let (variable, value) = line.split_once('=')?;
        value.trim().trim_end_matches(';').parse().ok().filter(|_| variable.trim() == name)
    };
    name.parse().ok().or_else(|| solution.lines().find_map(assigned))
}

#[cfg(test)]
mod tests {
    use super::*;

    const LIMIT: Duration = Duration::from_secs(10);

    fn maximised(output: &str, seconds: f64) -> RunResult {
        let solve = SolveItem { goal: Goal::Maximize, objective: Some("x".to_owned()) };
        RunResult::parse(output, &solve, seconds).unwrap()
    }

    fn found(value: i64) -> RunResult {
        maximised(&format!("x = 0;\n----------\nxy = 99;\nx = {value};\n----------\n"), 10.0)
    }

    fn proved(value: i64, seconds: f64) -> RunResult {
        maximised(&format!("x={value};\n----------\n==========\n"), seconds)
    }

    #[test]
    fn points_go_to_an_answer_then_the_objective_then_a_proof_then_the_time() {
        let nothing = maximised("=====UNKNOWN=====\n", 10.0);
        for (ours, theirs, points) in [
            (found(1), nothing.clone(), 1.0),
            (nothing.clone(), nothing, 0.5),
            (found(1), found(2), 0.0),
            (found(2), found(2), 0.5),
            (proved(2, 9.0), found(2), 1.0),
            (proved(2, 11.0), found(2), 0.5),
            (proved(2, 1.0), proved(2, 3.0), 0.75),
        ] {
            assert_eq!(ours.points_against(&theirs, LIMIT), points, "{ours:?} {theirs:?}");
            assert_eq!(theirs.points_against(&ours, LIMIT), 1.0 - points);
        }
    }

    #[test]
    fn a_solution_refutes_a_worse_optimum_and_infeasibility() {
        assert!(found(3).refutes(&proved(2, 1.0)));
        assert!(found(3).refutes(&maximised("=====UNSATISFIABLE=====\n", 1.0)));
        assert!(!found(2).refutes(&proved(2, 1.0)));
        assert!(!found(3).refutes(&found(2)));
    }
}
