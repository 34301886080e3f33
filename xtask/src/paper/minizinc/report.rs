//! The tables of the study of MiniZinc models. They show whichever runs they are given.

use std::collections::BTreeSet;

use anyhow::{Result, bail};
use cp_search::Finder;

use super::job::{Job, Row};
use super::score::{Pair, by_problem, estimate, verdict};
use super::search::{CONTESTS, Contest, DEFAULT};
use super::{Case, Study};
use crate::output::number::{count, short};
use crate::output::{Block, Section, Table};
use crate::paper::execute::Task;
use crate::paper::rows::Rows;

/// A bound is close if it is within this share of the best solution.
const CLOSE_GAP: f64 = 0.1;

/// The characters of an instance's name that a table shows.
const LABEL_WIDTH: usize = 40;

/// The study with its rows.
struct Results<'a> {
    study: &'a Study<'a>,
    rows: &'a Rows<Row>,
}

/// The study's part of the report. Answers that contradict each other are an error.
pub(in crate::paper) fn sections(command: &str, study: &Study, rows: &Rows<Row>) -> Result<Vec<Section>> {
    if rows.is_empty() {
        return Ok(Vec::new());
    }
    let results = Results { study, rows };
    study.cases.iter().try_for_each(|case| results.check(case))?;
    let mut section = match study.args.models {
        Some(_) => Section::new("named-models", "MiniZinc models from a directory"),
        None => Section::new("own-models", "Our own MiniZinc models"),
    };
    results.describe(command, &mut section);
    for (title, text, table) in [
        (
            "With partitioning against without",
            "In each pair of runs, one point goes to an answer over none, then to the better objective, then to a \
             proof. A draw halves it, so 50% is no difference. Partitioning wins or loses when the interval \
             excludes 50%. Each problem weighs the same, and the intervals resample problems.",
            results.points(),
        ),
        (
            "By kind of problem",
            "The bound is close if the pair's weaker proved bound is within a tenth of the best solution of any run. \
             The intervals are not widened for the number of lines.",
            results.kinds(),
        ),
        (
            "Where both sides finish a proof",
            "The gain is the fails without partitioning over those with it, each plus one, as a geometric mean \
             over problems.",
            results.proofs(),
        ),
        (
            "Which part of the default search finds the solutions",
            "Each part's share of a run's improving solutions, and of the runs' final solutions, as means over the \
             problems with a solution.",
            results.finders(),
        ),
        (
            "Each instance",
            "The objective that each search reached, with its first seed. A star marks a proof, and (t) a run that \
             the clock ended.",
            results.instances(),
        ),
    ] {
        section.push(Block::Heading(title.to_owned()));
        section.text(text);
        section.push(Block::Table(table));
    }
    Ok(vec![section])
}

fn percentage(share: f64) -> String {
    format!("{:.1}%", 100.0 * share)
}

impl<'a> Results<'a> {
    fn rows_of(&self, name: &str) -> impl Iterator<Item = &'a Row> {
        self.rows.values().filter(move |row| row.instance == name)
    }

    /// Holds each proof on `case` against the other runs' solutions, and against the answer on record.
    fn check(&self, case: &Case) -> Result<()> {
        let name = &case.instance.name;
        let mut claims: Vec<_> =
            self.rows_of(name).map(|row| (row.settings.as_str(), row.result())).collect();
        claims.extend(case.instance.known.clone().map(|known| ("the list of instances", known)));
        for (prover, proof) in &claims {
            if let Some((finder, solution)) = claims.iter().find(|(_, solution)| solution.refutes(proof)) {
                let (proof, solution) = (proof.answer(), solution.answer());
                bail!("wrong answer on {name}: {prover} proves {proof}, but {finder} has {solution}");
            }
        }
        Ok(())
    }

    /// The row of a run that was made.
    fn row(&self, job: &Job) -> Option<&'a Row> {
        self.rows.get(&job.key()).filter(|row| row.failure.is_none())
    }

    fn pairs(&self, contest: &Contest) -> Vec<Pair<'a>> {
        let jobs = (0..self.study.cases.len()).flat_map(|case| Job::pairs(self.study, case, contest));
        let pair = |[with, without]: [Job<'a>; 2]| {
            Some(Pair {
                problem: with.case().problem(),
                with: self.row(&with)?,
                without: self.row(&without)?,
            })
        };
        jobs.filter_map(pair).collect()
    }

    /// The contests that have any pair of runs.
    fn contests(&self) -> impl Iterator<Item = (&'static str, Vec<Pair<'a>>)> {
        let contests = CONTESTS.iter().map(|contest| (contest.name, self.pairs(contest)));
        contests.filter(|(_, pairs)| !pairs.is_empty())
    }

    fn describe(&self, command: &str, section: &mut Section) {
        let distinct = |field: fn(&Row) -> &str| {
            let values: BTreeSet<_> =
                self.rows.values().map(field).filter(|value| !value.is_empty()).collect();
            Vec::from_iter(values).join("; ")
        };
        let compiler = match distinct(|row| &row.compiler) {
            versions if versions.is_empty() => versions,
            versions => format!(", with MiniZinc {versions}"),
        };
        let runs = || self.rows.values().filter(|row| row.failure.is_none());
        let limits = &self.study.limits;
        section.text(format!(
            "`{command}` at commit {}, on {}{compiler}. Its {} runs, each on one thread, add up to {:.0} s. LDS ranks \
             by reduced cost, and ends at {} fails or {} s. The default search ends at {} million units of work; \
             its seeds: {}. Runs that the clock ended: {}.",
            distinct(|row| &row.commit),
            distinct(|row| &row.machine),
            count(runs().count() as u64),
            runs().map(|row| row.seconds).sum::<f64>(),
            count(limits.fails),
            limits.time.as_secs(),
            count(limits.work / 1_000_000),
            self.study.seeds,
            runs().filter(|row| row.timed_out).count(),
        ));
        for name in self.study.cases.iter().map(|case| &case.instance.name) {
            if let Some(failure) = self.rows_of(name).find_map(|row| row.failure.as_ref()) {
                eprintln!("note: {name} is left out: {failure}");
                section.text(format!(
                    "`{name}` is left out, as it could not be compiled or read. Its rows say why."
                ));
            }
        }
    }

    fn points(&self) -> Table {
        let header = [
            "search",
            "partitioning",
            "problems",
            "better on",
            "level on",
            "worse on",
            "points",
            "95% interval",
        ];
        let mut table = Table::new(2, header);
        for (name, pairs) in self.contests() {
            let points = by_problem(&pairs, |pair| Some(pair.points()));
            let better = points.iter().filter(|&&share| share > 0.5).count();
            let worse = points.iter().filter(|&&share| share < 0.5).count();
            let counts = [points.len(), better, points.len() - better - worse, worse].map(|n| n.to_string());
            let labels = [name, verdict(&points)].map(str::to_owned);
            table.row(labels.into_iter().chain(counts).chain(estimate(&points, percentage)));
        }
        table
    }

    /// Whether both bounds of `pair` are close to the best solution of any run. `None` if no run has one.
    fn has_close_bound(&self, pair: &Pair) -> Option<bool> {
        let objectives: Vec<i64> =
            self.rows_of(&pair.with.instance).filter_map(|row| row.objective).collect();
        let is_close = |bound: i64| {
            // No solution passes a bound, so the best one is the nearest.
            let best = objectives.iter().min_by_key(|objective| objective.abs_diff(bound));
            best.is_some_and(|best| best.abs_diff(bound) as f64 <= CLOSE_GAP * best.unsigned_abs() as f64)
        };
        (!objectives.is_empty()).then(|| pair.both(|row| row.bound.is_some_and(is_close)))
    }

    fn kinds(&self) -> Table {
        type Test<'t> = &'t dyn Fn(&Pair) -> bool;
        let kinds: [(&str, Test); 5] = [
            ("the bound is close", &|pair| self.has_close_bound(pair) == Some(true)),
            ("the bound is far", &|pair| self.has_close_bound(pair) == Some(false)),
            ("both find a solution", &|pair| pair.both(|row| row.objective.is_some())),
            ("only one finds a solution", &|pair| {
                pair.with.objective.is_some() != pair.without.objective.is_some()
            }),
            ("the clock ends neither", &|pair| pair.both(|row| !row.timed_out)),
        ];
        let mut table =
            Table::new(3, ["search", "where", "partitioning", "problems", "points", "95% interval"]);
        for (name, pairs) in self.contests() {
            for (kind, is_of_kind) in kinds {
                let points = by_problem(&pairs, |pair| is_of_kind(pair).then(|| pair.points()));
                if !points.is_empty() {
                    let cells = [name, kind, verdict(&points), &points.len().to_string()].map(str::to_owned);
                    table.row(cells.into_iter().chain(estimate(&points, percentage)));
                }
            }
        }
        table
    }

    fn proofs(&self) -> Table {
        let mut table = Table::new(1, ["search", "problems", "gain in fails", "95% interval"]);
        for (name, pairs) in self.contests() {
            let gains = by_problem(&pairs, |pair| pair.log_gain());
            let cells = [name.to_owned(), gains.len().to_string()];
            table.row(cells.into_iter().chain(estimate(&gains, |logarithm| short(logarithm.exp()))));
        }
        table
    }

    fn finders(&self) -> Table {
        let mut pairs = self.pairs(&DEFAULT);
        pairs.retain(|pair| pair.with.solutions > 0);
        let mut table =
            Table::new(1, ["part", "improvements", "95% interval", "final solutions", "95% interval"]);
        for &finder in Finder::ALL {
            let name = finder.to_string();
            let improvements = by_problem(&pairs, |pair| {
                Some(pair.with.solutions_found_by(finder) as f64 / pair.with.solutions as f64)
            });
            let finals = by_problem(&pairs, |pair| Some(f64::from(pair.with.found_by == name)));
            if finder == Finder::Partition || improvements.iter().any(|&share| share > 0.0) {
                let figures = [improvements, finals].map(|shares| estimate(&shares, percentage));
                table.row([name].into_iter().chain(figures.concat()));
            }
        }
        table
    }

    fn instances(&self) -> Table {
        let searches = CONTESTS.iter().flat_map(|contest| [contest.with, contest.without]);
        let header = ["instance", "goal"]
            .map(str::to_owned)
            .into_iter()
            .chain(searches.map(|search| search.to_string()));
        let mut table = Table::new(2, header);
        let cell = |row: &Row| {
            let proof = if row.is_proof() { "*" } else { "" };
            let clock = if row.timed_out { " (t)" } else { "" };
            format!("{}{proof}{clock}", row.result().answer())
        };
        for (number, case) in self.study.cases.iter().enumerate() {
            let jobs = CONTESTS.iter().flat_map(|contest| Job::pairs(self.study, number, contest)[0]);
            let cells: Vec<Option<String>> = jobs.map(|job| self.row(&job).map(cell)).collect();
            if cells.iter().any(Option::is_some) {
                let name = case.instance.name.chars().take(LABEL_WIDTH).collect();
                let labels = [name, format!("{:?}", case.goal).to_lowercase()];
                table.row(labels.into_iter().chain(cells.into_iter().map(Option::unwrap_or_default)));
            }
        }
        table
    }
}
