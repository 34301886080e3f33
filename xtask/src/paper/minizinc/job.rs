//! One search on one MiniZinc instance, and the row that records it.

use std::io;
use std::time::Instant;

use anyhow::{Context, Result};
use cp_core::Stop;
use cp_flatzinc::{Program, Report, SolveError};
use cp_search::Finder;
use model_kit::Source;
use serde::{Deserialize, Serialize};

use super::search::{Contest, Search};
use super::{Case, NAME, Study};
use crate::origin::Origin;
use crate::paper::execute::Task;
use crate::paper::rows::{Key, Record};
use crate::peers::minizinc::{Goal, RunResult, Status, flat_model};

#[derive(Clone, Copy)]
pub(in crate::paper) struct Job<'a> {
    study: &'a Study<'a>,
    case_number: usize,
    search: Search,
    seed: u64,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(in crate::paper) struct Row {
    pub(super) instance: String,
    /// A hash of the instance's files.
    pub(super) contents: u64,
    pub(super) settings: String,
    pub(super) seed: u64,
    /// In fails, or for the default search in work.
    pub(super) limit: u64,
    pub(super) time_limit: f64,
    /// Whether the clock ended it, so that another machine may get another result.
    pub(super) timed_out: bool,
    pub(super) goal: Goal,
    pub(super) status: Status,
    pub(super) objective: Option<i64>,
    pub(super) bound: Option<i64>,
    /// Without compiling and reading.
    pub(super) seconds: f64,
    pub(super) fails: u64,
    pub(super) nodes: u64,
    pub(super) subproblems: u64,
    /// Each was better than the last.
    pub(super) solutions: u64,
    /// The part of the search that found the last solution.
    pub(super) found_by: String,
    /// How many solutions each part found, as in `tree 3, partition 1`.
    pub(super) solutions_by: String,
    /// Why the instance could not be compiled or read.
    pub(super) failure: Option<String>,
    pub(super) compiler: String,
    pub(super) commit: String,
    pub(super) machine: String,
}

impl Record for Row {
    const STEM: &str = NAME;

    fn key(&self) -> Key {
        Key {
            name: format!("{NAME} {} {} seed={}", self.instance, self.settings, self.seed),
            limits: (self.limit, self.time_limit.to_bits()),
            contents: Some(self.contents),
        }
    }

    fn commit(&self) -> &str {
        &self.commit
    }
}

impl Row {
    /// Its answer without its time, so that two proofs draw, on any machine.
    pub(super) fn result(&self) -> RunResult {
        RunResult { goal: self.goal, status: self.status, objective: self.objective, ..RunResult::default() }
    }

    pub(super) fn is_proof(&self) -> bool {
        matches!(self.status, Status::Optimal | Status::Infeasible)
    }

    pub(super) fn solutions_found_by(&self, finder: Finder) -> u64 {
        let prefix = format!("{finder} ");
        self.solutions_by.split(", ").find_map(|part| part.strip_prefix(&prefix)?.parse().ok()).unwrap_or(0)
    }

    fn record(&mut self, report: &Report) {
        self.status = match (report.is_complete, report.solutions > 0) {
            (true, true) => Status::Optimal,
            (true, false) => Status::Infeasible,
            (false, true) => Status::Feasible,
            (false, false) => Status::Unknown,
        };
        self.objective = report.objective;
        self.bound = report.bound;
        self.fails = report.statistics.fails;
        self.nodes = report.statistics.nodes;
        self.subproblems = report.statistics.subproblems;
        self.solutions = report.solutions;
        self.found_by = report.finders.last().map(Finder::to_string).unwrap_or_default();
        let tally = |finder: &Finder| {
            let count = report.finders.iter().filter(|&found| found == finder).count();
            (count > 0).then(|| format!("{finder} {count}"))
        };
        self.solutions_by = Finder::ALL.iter().filter_map(tally).collect::<Vec<_>>().join(", ");
    }
}

impl<'a> Job<'a> {
    /// For each seed, the runs of `contest` on a case: with partitioning, and without.
    pub(super) fn pairs(study: &'a Study<'a>, case_number: usize, contest: &Contest) -> Vec<[Self; 2]> {
        let seeds = if contest.with.is_random() { study.seeds } else { 1 };
        let pair =
            |seed| [contest.with, contest.without].map(|search| Self { study, case_number, search, seed });
        (0..seeds).map(pair).collect()
    }

    pub(super) fn case(&self) -> &'a Case {
        &self.study.cases[self.case_number]
    }

    /// Its row before the run.
    fn blank_row(&self) -> Row {
        let case = self.case();
        let (limit, time_limit) = self.search.limits(&self.study.limits);
        Row {
            instance: case.instance.name.clone(),
            contents: case.instance.contents,
            settings: self.search.to_string(),
            seed: self.seed,
            limit,
            time_limit: time_limit.as_secs_f64(),
            goal: case.goal,
            ..Row::default()
        }
    }

    fn program(&self) -> Result<Program> {
        let instance = &self.case().instance;
        let compile = || match flat_model(instance) {
            Some(path) => Ok(path.to_owned()),
            None => self.study.flattener.get().context("there is no compiler")?.compile(instance),
        };
        let compiled = self.case().compiled.get_or_init(|| compile().map_err(|error| format!("{error:#}")));
        let path = compiled.clone().map_err(anyhow::Error::msg)?;
        let never = Stop::new();
        Ok(cp_flatzinc::read(&Source::open(path, &never)?, &never)?)
    }
}

impl Task for Job<'_> {
    type Row = Row;

    fn key(&self) -> Key {
        self.blank_row().key()
    }

    fn study_name(&self) -> &str {
        NAME
    }

    fn case_number(&self) -> usize {
        self.case_number
    }

    /// A model that we cannot take gets a row that says why. A fault of the solver is an error.
    fn run(&self, origin: &Origin) -> Result<Row> {
        let mut row =
            Row { commit: origin.commit.clone(), machine: origin.machine.clone(), ..self.blank_row() };
        if let Some(flattener) = self.study.flattener.get() {
            row.compiler = flattener.compiler_version().to_owned();
        }
        let program = match self.program() {
            Ok(program) => program,
            Err(error) => return Ok(Row { failure: Some(one_line(&error)), ..row }),
        };

        let (_, time_limit) = self.search.limits(&self.study.limits);
        let mut options = self.search.options(&self.study.limits);
        let start = Instant::now();
        options.settings.seed = self.seed;
        options.settings.stop = Stop::new().at(start + time_limit);
        let report = match cp_flatzinc::solve(&program, &options, &mut io::sink()) {
            Err(SolveError::Input(error)) => {
                return Ok(Row { failure: Some(one_line(&error.into())), ..row });
            }
            other => other?,
        };
        let elapsed = start.elapsed();
        row.record(&report);
        row.seconds = elapsed.as_micros() as f64 / 1e6;
        row.timed_out = !report.is_complete && elapsed >= time_limit;
        Ok(row)
    }
}

/// A row keeps to one line, since that is how a row that was cut short is told from a whole one.
fn one_line(error: &anyhow::Error) -> String {
    format!("{error:#}").split_whitespace().collect::<Vec<_>>().join(" ")
}
