//! One cell of the matrix: a variant on a case. Running it checks the answer against the case's optimum.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use cp_core::Stop;
use cp_search::Status;

use super::execute::Task;
use super::rows::{Ending, Key, Row};
use super::study::{Case, Goal, Run, Study};
use super::variant::{Variant, variants};
use crate::origin::Origin;

/// A run as short as this is timed twice, or cold caches would count against the first variant of each case.
const SHORT: Duration = Duration::from_millis(10);

#[derive(Clone, Copy)]
pub(super) struct Job<'a> {
    pub(super) study: &'a Study,
    pub(super) case: &'a Case,
    pub(super) variant: Variant,
    case_number: usize,
}

/// The whole matrix, in a fixed order.
pub(super) fn all(studies: &[Study]) -> Vec<Job<'_>> {
    let cases = studies.iter().flat_map(|study| study.cases.iter().map(move |case| (study, case)));
    let jobs = cases.enumerate().flat_map(|(case_number, (study, case))| {
        variants(&study.topics).into_iter().map(move |variant| Job { study, case, variant, case_number })
    });
    jobs.collect()
}

impl Task for Job<'_> {
    type Row = Row;

    fn key(&self) -> Key {
        Key::new(self.study, self.case, &self.variant)
    }

    fn study_name(&self) -> &str {
        self.study.name
    }

    fn case_number(&self) -> usize {
        self.case_number
    }

    fn run(&self, origin: &Origin) -> Result<Row> {
        let Self { study, case, variant, .. } = *self;
        let optimum = (study.goal != Goal::Solution).then(|| case.optimum()).transpose()?;
        let mut settings = variant.settings();
        settings.seed = case.seed;
        settings.fail_limit = Some(study.fail_limit);
        settings.target = optimum.filter(|_| study.goal == Goal::Optimum);

        let mut timed = || {
            let start = Instant::now();
            settings.stop = Stop::new().at(start + study.time_limit);
            (case.solve)(&settings).map(|run| (run, start.elapsed()))
        };
        let (run, mut elapsed) = timed()?;
        if elapsed < SHORT {
            elapsed = elapsed.min(timed()?.1);
        }

        let ending = if is_solved(&run, study.goal, optimum)? {
            Ending::Solved
        } else if run.statistics.fails >= study.fail_limit {
            Ending::FailLimit
        } else if elapsed >= study.time_limit {
            Ending::TimeLimit
        } else {
            Ending::GaveUp
        };
        Ok(Row {
            study: study.name.to_owned(),
            instance: case.name.clone(),
            settings: variant.to_string(),
            seed: case.seed,
            fail_limit: study.fail_limit,
            time_limit: study.time_limit.as_secs_f64(),
            ending,
            status: run.status.to_string(),
            cost: run.cost,
            optimum,
            seconds: elapsed.as_micros().max(1) as f64 / 1e6,
            fails: run.statistics.fails,
            discrepancy: run.discrepancy,
            nodes: run.statistics.nodes,
            replays: run.statistics.replays,
            subproblems: run.statistics.subproblems,
            commit: origin.commit.clone(),
            machine: origin.machine.clone(),
        })
    }
}

/// Whether `run` met the goal. An answer that contradicts what is known is an error.
fn is_solved(run: &Run, goal: Goal, optimum: Option<i64>) -> Result<bool> {
    ensure!(run.status != Status::Infeasible, "wrong answer: a solvable instance was called infeasible");
    if let (Some(cost), Some(optimum)) = (run.cost, optimum) {
        ensure!(cost >= optimum, "wrong answer: the cost {cost} is below the optimum {optimum}");
        ensure!(
            cost == optimum || run.status != Status::Optimal,
            "wrong answer: {cost} is not optimal, {optimum} is"
        );
    }
    Ok(match goal {
        Goal::Solution => run.status != Status::Unknown,
        Goal::Optimum => run.cost == optimum,
        Goal::Proof => run.status == Status::Optimal,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn answers_are_held_against_the_optimum() {
        let judge = |status, cost, goal| {
            is_solved(
                &Run { status, cost, discrepancy: None, statistics: Default::default() },
                goal,
                Some(10),
            )
            .ok()
        };
        assert_eq!(judge(Status::Feasible, Some(10), Goal::Optimum), Some(true));
        assert_eq!(judge(Status::Feasible, Some(10), Goal::Proof), Some(false));
        assert_eq!(judge(Status::Feasible, Some(11), Goal::Optimum), Some(false));
        assert_eq!(judge(Status::Optimal, Some(11), Goal::Proof), None);
        assert_eq!(judge(Status::Feasible, Some(9), Goal::Optimum), None);
        assert_eq!(judge(Status::Infeasible, None, Goal::Optimum), None);
    }
}
