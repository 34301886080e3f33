//! `bench-peers`: times the `postpone` command and other solvers on the same instances, one process at a time.
//!
//! Every answer of every solver is checked, and a wrong one ends the run with an error. The `suites` say
//! what to run; `tour` and `square` hand a problem to each solver and check its `answer`; `bench` repeats
//! and records; `tables` compares. The suites of `minizinc` have a cache and a score of their own.

mod answer;
mod bench;
mod encoding;
pub(crate) mod minizinc;
mod process;
mod square;
mod suites;
mod tables;
mod tools;
mod tour;

use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, mem};

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;

use crate::filter::Filter;
use crate::origin::{Origin, root};
use crate::output::{self, Section};
use bench::Bench;
use suites::SUITES;
use tools::Peer;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The suites to run [default: all]
    #[arg(value_name = "SUITE", value_parser = SUITES.map(|suite| suite.name))]
    suites: Vec<String>,
    /// Where the TSPLIB files are [default: $TSPLIB_DIR, then data/tsplib]
    #[arg(long, value_name = "DIR")]
    tsplib: Option<PathBuf>,
    /// A directory with .pls files in paper-shaped/ and gomes/ [default: $PLS_DIR, or else generated squares]
    #[arg(long, value_name = "DIR")]
    pls: Option<PathBuf>,
    /// Where each suite's rows and tables go [default: bench-out/peers]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    filter: Filter,
    /// Leave out every peer
    #[arg(long)]
    skip_peers: bool,
    /// Leave out these peers
    #[arg(long, value_name = "PEER", value_delimiter = ',')]
    skip: Vec<Peer>,
    /// The limit of every run [default: 60, or 10 and 30 for large tours, or 10 for MiniZinc models but in challenge-long]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// Seeds the order of the cities
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Measure this executable, instead of building one
    #[arg(long, value_name = "FILE")]
    postpone: Option<PathBuf>,
    /// Also refresh each suite's part of docs/benchmark-tables.md
    #[arg(long)]
    docs: bool,
    #[command(flatten)]
    minizinc: minizinc::Args,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| (0.001..=1e6).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("expected seconds from 0.001 to 1000000")
}

impl Args {
    fn out(&self) -> PathBuf {
        self.out.clone().unwrap_or_else(|| root().join("bench-out/peers"))
    }

    fn skipped(&self) -> Vec<Peer> {
        if self.skip_peers { Peer::value_variants().to_vec() } else { self.skip.clone() }
    }
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let postpone = args.postpone.clone().map_or_else(tools::build_postpone, Ok)?;
    let out = args.out();
    fs::create_dir_all(&out).with_context(|| format!("cannot write {}", out.display()))?;
    let scratch = tempfile::tempdir()?;
    let mut bench = Bench::new(args, &postpone, scratch.path());
    let mut has_run = false;
    for suite in SUITES
        .iter()
        .filter(|suite| args.suites.is_empty() || args.suites.iter().any(|name| name == suite.name))
    {
        let is_minizinc = minizinc::Plan::exists_for(suite.name);
        if args.minizinc.compile_only && !is_minizinc {
            continue;
        }
        let blocks = (suite.run)(&mut bench);
        let (rows, notes) = (mem::take(&mut bench.rows), mem::take(&mut bench.notes));
        if !rows.is_empty() {
            // Saved before any error is passed on, so that the runs before it are not lost.
            output::write(&out.join(format!("{}.csv", suite.name)), output::to_csv(&rows)?)?;
        }
        let blocks = blocks?;
        if args.minizinc.compile_only {
            has_run = true;
            continue;
        }
        if rows.is_empty() && (blocks.is_empty() || !is_minizinc) {
            eprintln!("{}: nothing to run", suite.name);
            continue;
        }
        has_run = true;

        let Origin { commit, machine } = bench.origin();
        let limit =
            args.time_limit.map(|limit| format!(" --time-limit {}", limit.as_secs_f64())).unwrap_or_default();
        let seed = if args.seed == 1 { String::new() } else { format!(" --seed {}", args.seed) };
        let command = format!("cargo xtask bench-peers {}{}{limit}{seed}", suite.name, args.filter);
        let mut section = Section::new(suite.name, suite.title);
        section.text(format!("`{command}` at commit {commit}, on {machine}. {}", notes.join(" ")).trim_end());
        blocks.into_iter().for_each(|block| section.push(block));
        output::write(&out.join(format!("{}.md", suite.name)), section.markdown())?;
        output::print(&(section.markdown() + "\n"))?;
        if args.docs {
            output::refresh("benchmark-tables.md", &[section])?;
        }
    }
    ensure!(has_run, "no instance was run");
    eprintln!("the rows and tables are in {}", out.display());
    Ok(())
}

/// The files in `directory` that have `extension`, each with the rest of its name, in order.
fn files_in(directory: &Path, extension: &str) -> Result<Vec<(String, PathBuf)>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(directory).with_context(|| format!("cannot read {}", directory.display()))? {
        let path = entry?.path();
        if let Some(name) =
            path.file_stem().filter(|_| path.extension().is_some_and(|found| found == extension))
        {
            files.push((name.to_string_lossy().into_owned(), path));
        }
    }
    files.sort();
    Ok(files)
}
