//! What a solver said, in the shape of `postpone --json`, which the peers' drivers share.

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use super::process::Finished;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Status {
    Optimal,
    Feasible,
    Infeasible,
    #[default]
    Unknown,
}

#[derive(Default, Deserialize)]
pub(super) struct Stats {
    /// By the solver's own clock.
    pub(super) seconds: f64,
    pub(super) fails: Option<u64>,
    pub(super) frontier_bytes: Option<u64>,
}

/// The default is the answer of a solver that was killed.
#[derive(Default, Deserialize)]
pub(super) struct Answer {
    pub(super) status: Status,
    pub(super) cost: Option<i64>,
    pub(super) bound: Option<i64>,
    /// Cities by the file's own numbers.
    pub(super) tour: Option<Vec<i64>>,
    /// Cities by their positions from 0, for a solver that was not given the file.
    pub(super) order: Option<Vec<usize>>,
    pub(super) square: Option<Vec<Vec<usize>>>,
    /// The true variables of a Boolean encoding.
    pub(super) chosen: Option<Vec<usize>>,
    pub(super) stats: Stats,
    #[serde(skip)]
    pub(super) peak_bytes: Option<u64>,
}

/// Which time is counted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Clock {
    /// What the solver reports.
    Own,
    /// The whole process.
    Process,
}

impl Answer {
    /// Reads the JSON that a solver printed, unless it was killed.
    pub(super) fn parse(finished: Option<Finished>, clock: Clock) -> Result<Self> {
        let Some(finished) = finished else { return Ok(Self::default()) };
        let mut answer: Self = serde_json::from_str(&finished.output).context("cannot read the answer")?;
        answer.peak_bytes = finished.peak_bytes;
        if clock == Clock::Process {
            answer.stats.seconds = finished.seconds;
        }
        Ok(answer)
    }

    /// The answer of a solver that prints no JSON, timed as a process.
    pub(super) fn of_process(status: Status, finished: &Finished) -> Self {
        let stats = Stats { seconds: finished.seconds, ..Stats::default() };
        Self { status, stats, peak_bytes: finished.peak_bytes, ..Self::default() }
    }
}
