//! The suites. Each measures what it is about, and returns its tables.

mod flatzinc;
mod memory;
mod squares;
mod time_windows;
mod tours;

use anyhow::Result;

use super::bench::Bench;
use super::minizinc::{self, Plan};
use crate::output::Block;

/// The seconds that a run gets, unless its suite says otherwise.
const LIMIT: u64 = 60;

pub(super) struct Suite {
    pub(super) name: &'static str,
    pub(super) title: &'static str,
    pub(super) run: fn(&mut Bench) -> Result<Vec<Block>>,
}

pub(super) const SUITES: [Suite; 17] = [
    Suite { name: "engine", title: "The engine against Gecode, on the same tree", run: squares::engine },
    Suite {
        name: "symmetric",
        title: "Symmetric tours",
        run: |bench| tours::proofs(bench, &["paper", "small"]),
    },
    Suite {
        name: "medium",
        title: "Symmetric tours of medium size",
        run: |bench| tours::proofs(bench, &["medium"]),
    },
    Suite {
        name: "asymmetric",
        title: "Asymmetric tours",
        run: |bench| tours::proofs(bench, &["asymmetric"]),
    },
    Suite { name: "hard", title: "Hard tours", run: tours::hard },
    Suite { name: "large", title: "Large tours", run: tours::large },
    Suite { name: "time-windows", title: "Tours with time windows", run: time_windows::run },
    Suite { name: "squares", title: "Latin squares", run: squares::paper_shaped },
    Suite { name: "gomes", title: "Gomes' Latin squares", run: squares::gomes },
    Suite { name: "threads", title: "Two threads against one", run: tours::threads },
    Suite { name: "flatzinc", title: "FlatZinc", run: flatzinc::run },
    Suite {
        name: Plan::CHALLENGE.name,
        title: "The MiniZinc Challenge",
        run: |bench| minizinc::challenge(bench, &Plan::CHALLENGE),
    },
    Suite {
        name: Plan::CHALLENGE_LONG.name,
        title: "The Challenge with more time",
        run: |bench| minizinc::challenge(bench, &Plan::CHALLENGE_LONG),
    },
    Suite {
        name: Plan::CHALLENGE_THREADS.name,
        title: "The Challenge on several threads",
        run: |bench| minizinc::challenge(bench, &Plan::CHALLENGE_THREADS),
    },
    Suite { name: Plan::JOB_SHOP.name, title: "Job shops", run: minizinc::job_shop },
    Suite {
        name: Plan::PROOFS.name,
        title: "Proofs for VeriPB",
        run: |bench| minizinc::challenge(bench, &Plan::PROOFS),
    },
    Suite { name: "memory", title: "The memory of LDS and best-first search", run: memory::run },
];
