//! The search flags that `tsp` and `pls` share.

use std::fmt::Debug;
use std::str::FromStr;
use std::time::Duration;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use cp_core::Stop;
use model_kit::{Branching, Preset, Settings, StrategyKind, SubSolverKind};

#[derive(Args)]
#[command(next_help_heading = "Search")]
pub(crate) struct SearchArgs {
    /// `auto` is the fastest that we have; `paper` is van Hoeve and Milano's set-up, partitioning under LDS
    #[arg(long, default_value = "auto", value_parser = one_of::<Preset>(Preset::NAMES))]
    preset: Preset,
    /// One branch for each value, or one for each tie of values
    #[arg(long, value_parser = one_of::<Branching>(Branching::NAMES))]
    branching: Option<Branching>,
    /// The order in which branches are visited
    #[arg(long, value_parser = one_of::<StrategyKind>(StrategyKind::NAMES))]
    strategy: Option<StrategyKind>,
    /// What solves the sub-problems that partitioning leaves
    #[arg(long, value_parser = one_of::<SubSolverKind>(SubSolverKind::NAMES))]
    sub_solver: Option<SubSolverKind>,
    /// The width of a tie
    #[arg(long, value_name = "X", value_parser = not_negative, allow_negative_numbers = true)]
    tolerance: Option<f64>,
    /// Stop with the best result after this long, reading included
    #[arg(long, value_name = "SECONDS", value_parser = not_negative, allow_negative_numbers = true)]
    time_limit: Option<f64>,
    /// Stop after this many fails
    #[arg(long, value_name = "N")]
    fail_limit: Option<u64>,
    /// Leave out the branches of a higher total discrepancy
    #[arg(long, value_name = "K")]
    max_discrepancy: Option<u64>,
    /// The number of threads
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: u16,
    /// One thread and one seed always give the same result
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// Trace the run on standard error; -vv traces more
    #[arg(short, long, action = clap::ArgAction::Count)]
    pub(crate) verbose: u8,
}

/// A parser for an enum with these `names`, which clap then lists in its help.
pub(crate) fn one_of<T>(names: &'static [&'static str]) -> impl TypedValueParser<Value = T>
where
    T: FromStr<Err: std::error::Error + Send + Sync> + Clone + Debug + Send + Sync + 'static,
{
    PossibleValuesParser::new(names).try_map(|name| name.parse::<T>())
}

pub(crate) fn finite(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|number: &f64| number.is_finite()).ok_or("expected a number")
}

pub(crate) fn not_negative(text: &str) -> Result<f64, &'static str> {
    finite(text).ok().filter(|number| *number >= 0.0).ok_or("expected a number of at least 0")
}

impl SearchArgs {
    /// The settings for a run that starts now.
    pub(crate) fn settings(&self) -> Settings {
        let mut settings = Settings::new(self.preset);
        settings.branching = self.branching;
        settings.strategy = self.strategy;
        settings.sub_solver = self.sub_solver;
        settings.tolerance = self.tolerance;
        settings.fail_limit = self.fail_limit;
        settings.max_discrepancy = self.max_discrepancy;
        settings.threads = self.threads.into();
        settings.seed = self.seed;
        // A limit too long to represent is no limit.
        if let Some(limit) = self.time_limit.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()) {
            settings.stop = Stop::new().after(limit);
        }
        settings
    }
}
