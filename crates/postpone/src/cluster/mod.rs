//! `postpone split`, `work` and `merge`: one search as jobs that share a directory.
//!
//! The directory keeps the arguments of the first `split`. Each job parses them again, and so builds the same problem.

mod scripts;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use clap::{Args, Parser, Subcommand};
use cluster_kit::{Description, Directory};
use cp_parts::{Plan, Problem, Splitter, Summary};
use model_kit::{Settings, Source};

use crate::failure::Failure;
use crate::flags::not_negative;
use crate::fzn::FznArgs;
use crate::session::EXIT_UNKNOWN;
use crate::square::SquareArgs;
use crate::{signals, terminal};

/// The arguments of a command whose search can be split.
pub(crate) trait Splittable {
    /// Reads the file, and gives its name and the text to keep.
    fn describe(&self) -> Result<Description, Failure>;

    /// The command's settings, for a run that starts now.
    fn settings(&self) -> Settings;

    /// The problem in `source`, with no limits.
    fn load(&self, source: &Source) -> Result<Box<dyn Loaded + '_>, Failure>;
}

/// A problem, with its command's way to show a result.
pub(crate) trait Loaded {
    fn problem(&self) -> &dyn Problem;

    /// Prints the merged result as the command itself would.
    fn show(&self, directory: &Directory, summary: &Summary) -> Result<ExitCode, Failure>;
}

#[derive(Subcommand)]
pub(crate) enum SplitArgs {
    /// Split the search of a FlatZinc model. A limit applies to each job
    Fzn {
        #[command(flatten)]
        target: Target,
        #[command(flatten)]
        args: FznArgs,
    },
    /// Split the completion of a square, or its count. A limit applies to each job
    Pls {
        #[command(flatten)]
        target: Target,
        #[command(flatten)]
        args: SquareArgs,
    },
    /// Split what is left of an earlier split. The new directory takes over its results
    Rest {
        /// The directory of the earlier split
        dir: PathBuf,
        #[command(flatten)]
        target: Target,
    },
}

#[derive(Args)]
pub(crate) struct Target {
    /// The number of jobs
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    parts: u32,
    /// A new or empty directory that all the jobs can reach
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The number of sub-problems to aim at [default: 30 for each part, and at least 240]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=10_000_000))]
    sub_problems: Option<u32>,
    /// When optimising, first look for a good solution for this many fails [default: 20000]
    #[arg(long, value_name = "FAILS")]
    warm_up: Option<u64>,
}

#[derive(Args)]
pub(crate) struct WorkArgs {
    /// The directory that `split` made
    dir: PathBuf,
    /// The part to work on, from 1
    part: usize,
    /// Save and stop after this long, in place of the limit that `split` was given
    #[arg(long, value_name = "SECONDS", value_parser = not_negative, allow_negative_numbers = true)]
    time_limit: Option<f64>,
    /// Save and stop after this many fails, in place of the limit that `split` was given
    #[arg(long, value_name = "N")]
    fail_limit: Option<u64>,
}

#[derive(Args)]
pub(crate) struct MergeArgs {
    /// The directory that `split` made
    dir: PathBuf,
}

/// The arguments that followed `split`, as a directory keeps them.
#[derive(Parser)]
#[command(no_binary_name = true)]
struct Stored {
    #[command(subcommand)]
    split: SplitArgs,
}

impl SplitArgs {
    /// The command that is split, or `None` if that is in another directory.
    fn command(self) -> Option<Box<dyn Splittable>> {
        match self {
            Self::Fzn { args, .. } => Some(Box::new(args)),
            Self::Pls { args, .. } => Some(Box::new(args)),
            Self::Rest { .. } => None,
        }
    }
}

impl Target {
    fn splitter(&self) -> Splitter {
        let mut splitter = Splitter::new(self.parts as usize);
        if let Some(sub_problems) = self.sub_problems {
            splitter = splitter.sub_problems(sub_problems as usize);
        }
        if let Some(fails) = self.warm_up {
            splitter = splitter.warm_up_fails(fails);
        }
        splitter
    }
}

/// The model that a directory keeps, under the name of its file.
fn source(description: &Description) -> Result<Source, Failure> {
    Ok(Source::decode(&description.name, description.model.as_str(), &Default::default())?)
}

/// A directory, and the command that was split into it.
fn open(path: &Path) -> Result<(Directory, Box<dyn Splittable>), Failure> {
    let directory = Directory::open(path)?;
    let stored = Stored::try_parse_from(&directory.description().arguments);
    let command = stored.ok().and_then(|stored| stored.split.command()).ok_or_else(|| {
        let manifest = path.join("manifest");
        Failure(format!(
            "{}: it was made by another program, or with flags that this one lacks",
            manifest.display()
        ))
    })?;
    Ok((directory, command))
}

/// What a split has made.
struct Split {
    plan: Plan,
    /// The threads of one job.
    threads: usize,
}

pub(crate) fn split(args: &SplitArgs) -> Result<ExitCode, Failure> {
    let started = Instant::now();
    let (target, Split { plan, threads }) = match args {
        SplitArgs::Fzn { target, args } => (target, split_whole(args, target)?),
        SplitArgs::Pls { target, args } => (target, split_whole(args, target)?),
        SplitArgs::Rest { dir, target } => (target, split_rest(dir, target)?),
    };
    let sub_problems: usize = plan.parts.iter().map(Vec::len).sum();
    let seconds = started.elapsed().as_secs_f64();
    terminal::say(format_args!(
        "{sub_problems} sub-problems in {} parts, after {seconds:.1} s",
        target.parts
    ));
    if sub_problems == 0 {
        tracing::warn!("nothing is left to search, so `merge` has the answer already");
    }
    scripts::write_and_explain(&target.out, target.parts, threads)?;
    Ok(ExitCode::SUCCESS)
}

/// Splits the whole search of `command` into a new directory.
fn split_whole(command: &dyn Splittable, target: &Target) -> Result<Split, Failure> {
    Directory::check_vacant(&target.out)?;
    let mut description = command.describe()?;
    let arguments = std::env::args_os().map(|argument| argument.to_string_lossy().into_owned());
    // All that follows the word `split` is kept, for each job to parse again.
    description.arguments = arguments.skip(1).skip_while(|argument| argument != "split").skip(1).collect();
    let plan = target.splitter().split(command.load(&source(&description)?)?.problem())?;
    Directory::create(&target.out, description, &plan)?;
    Ok(Split { plan, threads: command.settings().threads })
}

/// Splits what is still open in the directory `earlier` into a new one.
fn split_rest(earlier: &Path, target: &Target) -> Result<Split, Failure> {
    let (directory, command) = open(earlier)?;
    let loaded = command.load(&source(directory.description())?)?;
    let (_, plan) = directory.split_rest(loaded.problem(), &target.splitter(), &target.out)?;
    Ok(Split { plan, threads: command.settings().threads })
}

/// Exits with 0 if the part is closed, so that a scheduler runs only the others again.
pub(crate) fn work(args: &WorkArgs) -> Result<ExitCode, Failure> {
    let started = Instant::now();
    let mut stop = Default::default();
    signals::catch(&mut stop);
    signals::exit_on_second();
    let (directory, command) = open(&args.dir)?;
    let settings = command.settings();
    stop = match args.time_limit {
        // A limit too long to represent is no limit.
        Some(seconds) => stop.after(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
        None => stop.or(&settings.stop),
    };
    let loaded = command.load(&source(directory.description())?)?;
    let report =
        directory.work(loaded.problem(), args.part, args.fail_limit.or(settings.fail_limit), &stop)?;

    let state = match report.open_sub_problems {
        0 => "is closed".to_owned(),
        open => format!("is still open, in {open} sub-problems"),
    };
    terminal::say(format_args!(
        "part {} {state}: {:.3} s, nodes {}, fails {}, searches {}",
        args.part,
        started.elapsed().as_secs_f64(),
        report.effort.nodes,
        report.effort.fails,
        report.effort.searches,
    ));
    Ok(if report.open_sub_problems == 0 { ExitCode::SUCCESS } else { EXIT_UNKNOWN.into() })
}

pub(crate) fn merge(args: &MergeArgs) -> Result<ExitCode, Failure> {
    let (directory, command) = open(&args.dir)?;
    let loaded = command.load(&source(directory.description())?)?;
    let summary = directory.merge(loaded.problem())?;
    let exit = loaded.show(&directory, &summary);
    let open = summary.open_parts.len();
    let parts = directory.parts();
    if open > 0 {
        terminal::say(format_args!(
            "open parts, {open} of {parts}: {}",
            scripts::part_list(&summary.open_parts)
        ));
        if let Some(bound) = summary.bound {
            terminal::say(format_args!("bound: {bound}"));
        }
    }
    terminal::say(format_args!("{:.1} s of work in all", summary.effort.seconds));
    exit
}
