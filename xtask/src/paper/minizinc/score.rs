//! Scores pairs of runs, and averages the scores over problems.
//!
//! Runs of one problem, whatever their data and seeds, are not independent. So they are averaged first,
//! every problem weighs the same, and the intervals resample problems.

use std::collections::BTreeMap;
use std::path::Path;
use std::time::Duration;

use super::job::Row;
use crate::summary::{mean, mean_interval};

/// The two runs of a contest on one instance with one seed.
#[derive(Clone, Copy)]
pub(super) struct Pair<'a> {
    pub(super) problem: &'a Path,
    /// The run that partitions.
    pub(super) with: &'a Row,
    pub(super) without: &'a Row,
}

impl Pair<'_> {
    /// Partitioning's share of one point.
    pub(super) fn points(&self) -> f64 {
        self.with.result().points_against(&self.without.result(), Duration::MAX)
    }

    pub(super) fn both(&self, holds: impl Fn(&Row) -> bool) -> bool {
        holds(self.with) && holds(self.without)
    }

    /// If both have a proof, the logarithm of the other side's fails over partitioning's, each counted from 1.
    pub(super) fn log_gain(&self) -> Option<f64> {
        self.both(Row::is_proof)
            .then(|| ((self.without.fails + 1) as f64 / (self.with.fails + 1) as f64).ln())
    }
}

/// For each problem, the mean of `measure` over those of its pairs that have one.
pub(super) fn by_problem(pairs: &[Pair], measure: impl Fn(&Pair) -> Option<f64>) -> Vec<f64> {
    let mut problems: BTreeMap<&Path, Vec<f64>> = BTreeMap::new();
    for pair in pairs {
        problems.entry(pair.problem).or_default().extend(measure(pair));
    }
    problems.values().filter_map(|values| mean(values)).collect()
}

/// The mean of one value for each problem, and its interval. `show` writes a figure.
pub(super) fn estimate(values: &[f64], show: impl Fn(f64) -> String) -> [String; 2] {
    let interval = mean_interval(values).map(|(low, high)| format!("{} to {}", show(low), show(high)));
    [mean(values).map(&show), interval].map(|cell| cell.unwrap_or_else(|| "–".to_owned()))
}

/// What the interval of partitioning's points allows one to say.
pub(super) fn verdict(points: &[f64]) -> &'static str {
    match mean_interval(points) {
        Some((low, _)) if low > 0.5 => "wins",
        Some((_, high)) if high < 0.5 => "loses",
        _ => "unclear",
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::peers::minizinc::{Goal, Status};

    fn row(status: Status, objective: i64, fails: u64) -> Row {
        Row { goal: Goal::Maximize, status, objective: Some(objective), fails, ..Row::default() }
    }

    #[test]
    fn many_runs_of_one_problem_count_as_one() {
        let (better, worse) = (&row(Status::Feasible, 9, 0), &row(Status::Feasible, 5, 0));
        let mut pairs = vec![Pair { problem: Path::new("a"), with: better, without: worse }; 50];
        pairs.push(Pair { problem: Path::new("b"), with: worse, without: better });
        let points = by_problem(&pairs, |pair| Some(pair.points()));
        assert_eq!(points, [1.0, 0.0]);
        assert_eq!(estimate(&points, |share| share.to_string()), ["0.5", "–"]);
        assert_eq!(
            [&points[..], &[1.0; 5], &[0.0; 5], &[0.5; 5]].map(verdict),
            ["unclear", "wins", "loses", "unclear"]
        );
    }

    #[test]
    fn two_proofs_draw_and_are_compared_by_their_fails() {
        let pair = |with, without| Pair { problem: Path::new(""), with, without };
        let (fast, slow, open) =
            (row(Status::Optimal, 9, 1), row(Status::Optimal, 9, 7), row(Status::Feasible, 9, 99));
        assert_eq!((pair(&fast, &slow).points(), pair(&fast, &slow).log_gain()), (0.5, Some(4.0_f64.ln())));
        assert_eq!((pair(&open, &slow).points(), pair(&open, &slow).log_gain()), (0.0, None));
    }
}
