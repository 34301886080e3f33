//! Benchmarks and other chores of the workspace, run as `cargo xtask`.
//!
//! | module | job |
//! |---|---|
//! | `paper` | `bench-paper`: labelling against partitioning, through the model crates and on MiniZinc models |
//! | `peers` | `bench-peers`: the `postpone` command against other solvers |
//! | `tsplib` | finding, checking and fetching the TSPLIB instances |
//! | `api` | `public-api`: the snapshots of what the libraries publish |
//! | `output` | reports, plots and the generated parts of the docs |
//! | `filter` | picking runs by name |
//! | `origin` | the commit and the machine that a figure came from |
//! | `shape` | generated Latin squares |
//! | `summary` | medians, geometric means and their intervals |

mod api;
mod filter;
mod origin;
mod output;
mod paper;
mod peers;
mod shape;
mod summary;
mod tsplib;

use std::process::ExitCode;

use clap::Parser;

/// Benchmarks and other chores of the Postpone workspace.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Rerun the tables and figures of "Postponing Branching Decisions", and test them on more instances
    BenchPaper(Box<paper::Args>),
    /// Time the postpone command against the other solvers that are installed
    BenchPeers(Box<peers::Args>),
    /// Download TSPLIB instances, and check them by their distances
    FetchTsplib(tsplib::fetch::Args),
    /// Check the libraries' public items against their snapshots
    PublicApi(api::Args),
}

fn main() -> ExitCode {
    let result = match Task::parse() {
        Task::BenchPaper(args) => paper::run(&args),
        Task::BenchPeers(args) => peers::run(&args),
        Task::FetchTsplib(args) => tsplib::fetch::run(&args),
        Task::PublicApi(args) => api::run(&args),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::from(2)
        }
    }
}
