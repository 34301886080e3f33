//! Optimises tours, completes Latin squares and solves MiniZinc models.
//!
//! The command holds flags, progress, pictures and JSON, and no solving logic. `docs/command.md` is its manual.

mod check;
mod cluster;
mod failure;
mod flags;
mod fzn;
mod generate;
mod input;
mod install;
mod output;
mod picture;
mod route;
mod session;
mod signals;
mod square;
mod terminal;
mod timetable;
mod tour;
mod tour_file;
mod window_flags;
mod windows;

use std::process::ExitCode;

use clap::{ArgAction, Parser, Subcommand};

/// The exit status for bad input or usage.
const EXIT_FAILURE: u8 = 2;

const EXAMPLES: &str = "\
Examples:
  postpone tsp data/capitals.csv --svg tour.svg
  postpone pls data/square30.pls
  postpone generate tsp --cities 1000 --seed 1 | postpone tsp - --time-limit 5

Exit status: 0 with a solution or a proof, 3 with neither, 2 for bad input or usage,
and 1 when `check` finds a solution wrong.";

/// Optimises tours, completes Latin squares and solves MiniZinc models
#[derive(Parser)]
#[command(version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Trace the run on standard error; -vv traces more
    #[arg(short, long, action = ArgAction::Count)]
    verbose: u8,
}

#[derive(Subcommand)]
enum Command {
    /// Find the shortest tour through cities, from TSPLIB, a spreadsheet or a map
    Tsp(tour::TourArgs),
    /// Complete a partial Latin square
    Pls(square::SquareArgs),
    /// Verify a tour or a completed square
    Check(check::CheckArgs),
    /// Print a random instance
    #[command(subcommand)]
    Generate(generate::GenerateArgs),
    /// Solve a FlatZinc model, as MiniZinc calls for
    Fzn(fzn::FznArgs),
    /// Cut a long search into parts, for a cluster or for several sittings
    #[command(subcommand)]
    Split(cluster::SplitArgs),
    /// Work on one part of a split search, from where it was left
    Work(cluster::WorkArgs),
    /// Print what the parts of a split search have found so far
    Merge(cluster::MergeArgs),
    /// Install the library and the configuration that `minizinc --solver postpone` needs
    MinizincInstall(install::InstallArgs),
}

fn main() -> ExitCode {
    let cli = Cli::parse();
    // `-v` may stand before the command's name or after it.
    let verbosity_after = match &cli.command {
        Command::Tsp(args) => args.search.verbose,
        Command::Pls(args) => args.search.verbose,
        Command::Fzn(args) => args.verbose,
        _ => 0,
    };
    terminal::start_logging(cli.verbose.saturating_add(verbosity_after));
    let ended = match cli.command {
        Command::Tsp(args) if args.windows.is_given() => windows::run(&args),
        Command::Tsp(args) => tour::run(&args),
        Command::Pls(args) => square::run(&args),
        Command::Check(args) => check::run(&args),
        Command::Generate(args) => generate::run(args).map(|()| ExitCode::SUCCESS),
        Command::Fzn(args) => fzn::run(&args),
        Command::Split(args) => cluster::split(&args),
        Command::Work(args) => cluster::work(&args),
        Command::Merge(args) => cluster::merge(&args),
        Command::MinizincInstall(args) => install::run(&args),
    };
    ended.unwrap_or_else(|failure| {
        terminal::clear_progress();
        terminal::say(format_args!("error: {failure}"));
        ExitCode::from(EXIT_FAILURE)
    })
}
