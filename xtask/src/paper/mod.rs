//! `bench-paper`: reruns van Hoeve and Milano's *Postponing Branching Decisions* (2004), and tests its
//! claims on many more instances.
//!
//! The matrix is data. `models` registers each model's `study`s, which name cases and `variant`s; every
//! pair is a `job`, and gives one of the `rows`; the `report` is made from the rows alone. Runs are
//! limited by fails, so a row's counts depend on neither the machine nor the shard.
//!
//! The study of `minizinc` models knows no optima, so it has jobs, rows and tables of its own.

mod execute;
mod job;
mod minizinc;
mod models;
mod published;
mod report;
mod rows;
mod study;
mod variant;

use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use anyhow::{Result, ensure};

use crate::filter::Filter;
use crate::origin::{self, Origin};
use crate::output::{self, Section};
use crate::tsplib::{self, Library};
use execute::Task;
use rows::{Journal, Key, Record, Rows};
use study::Scope;

/// Enough for 208 squares.
const FULL_SEEDS: u64 = 8;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Few instances and low limits: a check that everything works
    #[arg(long)]
    quick: bool,
    /// Random instances to draw of each size [default: 8, or 1 with --quick]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=300))]
    seeds: Option<u64>,
    /// Where the TSPLIB files are [default: $TSPLIB_DIR, then data/tsplib]
    #[arg(long, value_name = "DIR")]
    tsplib: Option<PathBuf>,
    /// Where the rows and the report go. A run resumes from the rows there [default: bench-out/paper, or bench-out/quick]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    filter: Filter,
    /// Print the names of the runs, and run nothing
    #[arg(long)]
    list: bool,
    /// Run only part I of N, counted from 1, and write no report
    #[arg(long, value_name = "I/N", conflicts_with_all = ["merge", "docs"])]
    shard: Option<Shard>,
    /// Run nothing, and report on the rows in these directories, or else in --out. Give the flags that the shards had
    #[arg(long, value_name = "DIR", num_args = 0..)]
    merge: Option<Vec<PathBuf>>,
    /// Runs at a time [default: one per core, or 1 with --shard]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZero<usize>>,
    /// Also refresh the tables and plots of docs/paper-tables.md and docs/paper-minizinc.md
    #[arg(long, conflicts_with_all = ["quick", "filters"])]
    docs: bool,
    #[command(flatten)]
    minizinc: minizinc::Args,
}

#[derive(Clone, Copy)]
struct Shard {
    index: usize,
    count: usize,
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parse = |(index, count): (&str, &str)| {
            Some(Self { index: index.parse().ok()?, count: count.parse().ok()? })
        };
        let shard = text.split_once('/').and_then(parse);
        shard
            .filter(|shard| (1..=shard.count).contains(&shard.index))
            .ok_or("expected I/N with I from 1 to N")
    }
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let seeds = args.seeds.unwrap_or(if args.quick { 1 } else { FULL_SEEDS });
    let scope = Scope { quick: args.quick, seeds, tsplib: Library::locate(args.tsplib.as_deref())? };
    let default_out = || origin::root().join("bench-out").join(scope.pick("paper", "quick"));
    let out = args.out.clone().unwrap_or_else(default_out);

    let studies = models::studies(&scope)?;
    let matrix = if args.minizinc.models_only { Vec::new() } else { job::all(&studies) };
    let model_study = minizinc::Study::new(&args.minizinc, args.quick)?;
    let model_matrix = model_study.jobs();
    let (jobs, model_jobs) = (filtered(args, &matrix), filtered(args, &model_matrix));
    ensure!(!jobs.is_empty() || !model_jobs.is_empty(), "the filter matches no run; --list shows them all");
    let (jobs, model_jobs) = (of_this_shard(args, jobs), of_this_shard(args, model_jobs));
    if args.list {
        let keys = jobs.iter().map(Task::key).chain(model_jobs.iter().map(Task::key));
        return output::print(&keys.map(|key| format!("{key}\n")).collect::<String>());
    }
    if let Some(notice) = tsplib::stand_in_notice(jobs.iter().map(|job| job.case.name.as_str()), "") {
        eprintln!("note: {notice}");
    }

    let rows = match args.merged_directories(&out) {
        _ if jobs.is_empty() => Rows::new(),
        Some(directories) => rows::merge(&rows::gather(&directories)?, &keys(&jobs), &out)?,
        None => measure(args, &matrix, &jobs, &out)?,
    };
    let model_rows = match args.merged_directories(&out) {
        _ if model_jobs.is_empty() => Rows::new(),
        Some(directories) => minizinc::merge(&directories, &keys(&model_jobs), &out)?,
        None => measure(args, &model_matrix, &model_study.runnable(&model_jobs)?, &out)?,
    };
    if args.shard.is_some() {
        eprintln!("when every shard is done, the same command with --merge for --shard writes the report");
        return Ok(());
    }

    let command = command(args);
    let sections = if rows.is_empty() { Vec::new() } else { report::sections(&command, &studies, &rows)? };
    let model_sections = minizinc::sections(&command, &model_study, &model_rows)?;
    publish(args, &out, [("paper-tables.md", sections), ("paper-minizinc.md", model_sections)])
}

impl Args {
    /// Where `--merge` reads, if it is given.
    fn merged_directories<'a>(&'a self, out: &'a Path) -> Option<Vec<&'a Path>> {
        let given = self.merge.as_ref()?;
        Some(if given.is_empty() { vec![out] } else { given.iter().map(PathBuf::as_path).collect() })
    }
}

fn keys(jobs: &[impl Task]) -> Vec<Key> {
    jobs.iter().map(Task::key).collect()
}

fn filtered<T: Task>(args: &Args, matrix: &[T]) -> Vec<T> {
    matrix.iter().copied().filter(|job| args.filter.accepts(&job.key().to_string())).collect()
}

/// Whole cases are dealt, so that an optimum is proved once and rivals meet on one machine.
fn of_this_shard<T: Task>(args: &Args, mut jobs: Vec<T>) -> Vec<T> {
    if let Some(shard) = args.shard {
        jobs.retain(|job| job.case_number() % shard.count == shard.index - 1);
    }
    jobs
}

/// The rows of `jobs`: those that `out` already holds, and new ones for the rest.
fn measure<T: Task>(args: &Args, matrix: &[T], jobs: &[T], out: &Path) -> Result<Rows<T::Row>> {
    if jobs.is_empty() {
        return Ok(Rows::new());
    }
    let origin = Origin::here();
    let (file, default_threads) = match args.shard {
        Some(Shard { index, count }) => (format!("{}-{index}-of-{count}.csv", T::Row::STEM), 1),
        None => (T::Row::whole_file(), origin::cores()),
    };
    let mut journal = Journal::resume(&out.join(file), &origin.commit, &matrix.iter().map(T::key).collect())?;
    let waiting: Vec<T> = jobs.iter().copied().filter(|job| !journal.rows.contains_key(&job.key())).collect();
    if waiting.len() < jobs.len() {
        eprintln!("resuming: {} of {} runs are done", jobs.len() - waiting.len(), jobs.len());
    }
    execute::execute(&waiting, args.jobs.map_or(default_threads, usize::from), &origin, &mut journal)?;
    Ok(jobs.iter().filter_map(|job| journal.rows.remove_entry(&job.key())).collect())
}

/// Writes one report of all the sections, and with `--docs` fills each page that has any.
fn publish(args: &Args, out: &Path, pages: [(&str, Vec<Section>); 2]) -> Result<()> {
    let mut sections = Vec::new();
    let mut spans = Vec::new();
    for (page, own) in pages.into_iter().filter(|(_, own)| !own.is_empty()) {
        spans.push((page, sections.len()..sections.len() + own.len()));
        sections.extend(own);
    }
    if sections.is_empty() {
        eprintln!("nothing was run, so there is no report");
        return Ok(());
    }
    output::write_report(out, "Postponing branching decisions, rerun", &sections)?;
    eprintln!(
        "wrote {}, with report.md, the plots and the rows beside it",
        out.join("report.html").display()
    );
    if args.docs {
        spans.into_iter().try_for_each(|(page, span)| output::refresh(page, &sections[span]))?;
    }
    Ok(())
}

/// The command that gives this matrix.
fn command(args: &Args) -> String {
    let quick = if args.quick { " --quick" } else { "" };
    let seeds = args.seeds.map_or_else(String::new, |seeds| format!(" --seeds {seeds}"));
    format!("cargo xtask bench-paper{quick}{seeds}{}{}", args.minizinc, args.filter)
}
