//! `postpone fzn`, which MiniZinc calls.

mod parts;

use std::convert::Infallible;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::str::FromStr;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgAction, Args};
use cp_core::Stop;
use cp_flatzinc::{Options, Program, SolveError};
use cp_search::{Finder, Learning};
use model_kit::{Branching, InputError, Source, StrategyKind};

use crate::failure::Failure;
use crate::flags::not_negative;
use crate::{output, signals};

/// The value of a search flag that leaves the choice to the model's annotations.
pub(crate) const AS_ANNOTATED: &str = "model";

/// The value of `--fail-limit` that sets none.
pub(crate) const NO_LIMIT: &str = "none";

/// How often the stop is looked at while a pipe is silent.
const TICK: Duration = Duration::from_millis(10);

/// A flag's value, or `None` for its default. MiniZinc's tools need a word for that. The alias hides the
/// `Option` from clap, which would take it for a flag without a default.
type Choice<T> = Option<T>;

#[derive(Args)]
pub(crate) struct FznArgs {
    /// The FlatZinc model, plain or as JSON, or - for standard input
    file: PathBuf,
    /// Print every solution or, when optimising, each better one
    #[arg(short, long)]
    all_solutions: bool,
    /// Print this many solutions of a satisfaction problem; 0 is all
    #[arg(short, long, value_name = "N")]
    num_solutions: Option<u64>,
    /// When optimising, print each better solution
    #[arg(short, long)]
    intermediate: bool,
    /// Search as Postpone sees fit, with the annotations as one heuristic among others
    #[arg(short, long)]
    free_search: bool,
    /// Print statistics
    #[arg(short, long)]
    statistics: bool,
    /// Trace the run on standard error; -vv traces more
    #[arg(short, long, action = ArgAction::Count)]
    pub(crate) verbose: u8,
    /// The number of threads; 0 is one for each core
    #[arg(short, long, visible_alias = "threads", value_name = "N", default_value_t = 1)]
    parallel: u16,
    /// One thread and one seed always give the same result
    #[arg(
        short,
        long,
        visible_alias = "seed",
        value_name = "S",
        default_value_t = 0,
        allow_negative_numbers = true
    )]
    random_seed: i128,
    /// Stop with the best result after this many milliseconds, reading included; 0 is no limit
    #[arg(short = 't', value_name = "MS", default_value_t = 0)]
    milliseconds: u64,
    /// The same in seconds
    #[arg(long, value_name = "SECONDS", value_parser = not_negative, allow_negative_numbers = true)]
    time_limit: Option<f64>,
    /// Write STEM.opb and STEM.pbp, from which VeriPB verifies the verdict or the bound
    #[arg(long, value_name = "STEM", value_parser = |stem: &str| Ok::<_, Infallible>(PathBuf::from(stem)))]
    proof: Option<PathBuf>,

    /// One branch for each value, or for each tie of values, in place of what the annotations say
    #[arg(long, help_heading = "Search", default_value = AS_ANNOTATED, value_parser = named::<Branching>(Branching::NAMES))]
    branching: Choice<Branching>,
    /// The order in which branches are visited
    #[arg(long, help_heading = "Search", default_value = AS_ANNOTATED, value_parser = named::<StrategyKind>(StrategyKind::NAMES))]
    strategy: Choice<StrategyKind>,
    /// The width of a tie, in the units of the scores
    #[arg(long, help_heading = "Search", value_name = "X", allow_negative_numbers = true)]
    #[arg(default_value = AS_ANNOTATED, value_parser = |text: &str| unless(AS_ANNOTATED, text, not_negative))]
    tolerance: Choice<f64>,
    /// Leave out the branches of a higher total discrepancy
    #[arg(long, help_heading = "Search", value_name = "K")]
    #[arg(default_value = AS_ANNOTATED, value_parser = |text: &str| unless(AS_ANNOTATED, text, u64::from_str))]
    max_discrepancy: Choice<u64>,
    /// Stop after this many fails
    #[arg(long, help_heading = "Search", value_name = "N")]
    #[arg(default_value = NO_LIMIT, value_parser = |text: &str| unless(NO_LIMIT, text, u64::from_str))]
    fail_limit: Choice<u64>,
    /// Whether the search tree learns clauses; `always` also solves sub-problems so
    #[arg(long, help_heading = "Search", default_value = AS_ANNOTATED, value_parser = one_of(&LEARNING))]
    learning: Choice<Learning>,
    /// Partition the searched variables by the reduced costs of the linear relaxation
    #[arg(long, help_heading = "Search")]
    reduced_costs: bool,
    /// Leave parts out of the free search
    #[arg(long, help_heading = "Search", value_name = "PARTS", value_delimiter = ',', value_parser = optional_part())]
    without: Vec<Finder>,
    /// Stop the free search after this much work, which unlike time is the same in every run
    #[arg(long, help_heading = "Search", value_name = "MILLIONS")]
    work_limit: Option<u64>,
}

/// The values of `--learning`.
pub(crate) const LEARNING: [(&str, Choice<Learning>); 4] = [
    (AS_ANNOTATED, None),
    ("off", Some(Learning::Off)),
    ("adaptive", Some(Learning::Adaptive)),
    ("always", Some(Learning::Always)),
];

/// A parser that takes the name of one of `choices`, and gives its value.
fn one_of<T: Clone + Send + Sync + 'static>(
    choices: &[(&'static str, T)],
) -> impl TypedValueParser<Value = T> + use<T> {
    let choices = choices.to_vec();
    PossibleValuesParser::new(choices.iter().map(|&(name, _)| name)).try_map(move |given| {
        choices.iter().find(|(name, _)| *name == given).map(|(_, value)| value.clone()).ok_or("no such value")
    })
}

/// The parts of the free search that can be left out are those after `activity`.
fn optional_part() -> impl TypedValueParser<Value = Finder> {
    let parts = Finder::NAMES.iter().copied().zip(Finder::ALL.iter().copied());
    one_of(&parts.skip_while(|&(_, part)| part != Finder::Activity).skip(1).collect::<Vec<_>>())
}

/// What `parse` makes of `text`, unless that is the word for the `default`.
fn unless<T, E>(default: &str, text: &str, parse: fn(&str) -> Result<T, E>) -> Result<Choice<T>, E> {
    (text != default).then(|| parse(text)).transpose()
}

/// A parser for an enum with these `names`, or for the word that leaves the choice to the model.
fn named<T>(names: &'static [&'static str]) -> impl TypedValueParser<Value = Choice<T>>
where
    T: FromStr<Err: std::error::Error + Send + Sync> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new([AS_ANNOTATED].iter().chain(names))
        .try_map(|name| unless(AS_ANNOTATED, &name, T::from_str))
}

impl FznArgs {
    /// The options for a run that starts now.
    fn options(&self) -> Options {
        let mut options = Options::default();
        options.all_solutions = self.all_solutions;
        options.solution_limit = self.num_solutions;
        options.intermediate = self.intermediate;
        options.free_search = self.free_search;
        options.statistics = self.statistics;
        // The default in the solver configuration is an empty stem.
        options.proof = self.proof.clone().filter(|stem| !stem.as_os_str().is_empty());
        options.learning = self.learning;
        options.ranks_by_reduced_cost = self.reduced_costs;
        options.without.clone_from(&self.without);
        options.work_limit = self.work_limit.map(|millions| millions.saturating_mul(1_000_000));
        let settings = &mut options.settings;
        settings.branching = self.branching;
        settings.strategy = self.strategy;
        settings.tolerance = self.tolerance;
        settings.max_discrepancy = self.max_discrepancy;
        settings.fail_limit = self.fail_limit;
        // The flag takes signed and unsigned seeds alike, and the low 64 bits count.
        settings.seed = self.random_seed as u64;
        settings.threads = match self.parallel {
            0 => std::thread::available_parallelism().map_or(1, usize::from),
            threads => threads.into(),
        };
        let in_seconds = self.time_limit.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        let in_milliseconds = (self.milliseconds > 0).then(|| Duration::from_millis(self.milliseconds));
        let mut stop = Stop::new();
        for limit in in_seconds.into_iter().chain(in_milliseconds) {
            stop = stop.after(limit);
        }
        settings.stop = stop;
        options
    }
}

/// Reads the model. A pipe or a terminal may stay silent for ever, so another thread waits for it.
fn read(path: &Path, stop: &Stop) -> Result<Program, InputError> {
    if path != Path::new("-") && path.is_file() {
        return cp_flatzinc::read(&Source::open(path, stop)?, stop);
    }
    let (sender, opened) = mpsc::channel();
    let path = path.to_owned();
    let reader_stop = stop.clone();
    std::thread::spawn(move || sender.send(Source::open(path, &reader_stop)));
    loop {
        match opened.recv_timeout(TICK) {
            Ok(source) => return cp_flatzinc::read(&source?, stop),
            Err(RecvTimeoutError::Timeout) => InputError::poll(stop)?,
            Err(RecvTimeoutError::Disconnected) => {
                return Err(InputError::new("the input could not be read"));
            }
        }
    }
}

/// MiniZinc takes any other status for a crash, so a run that ends unknown exits with 0 too.
pub(crate) fn run(args: &FznArgs) -> Result<ExitCode, Failure> {
    let mut options = args.options();
    let mut interrupted = Stop::new();
    signals::catch(&mut interrupted);
    signals::exit_on_second();
    options.settings.stop = interrupted.child().or(&options.settings.stop);
    // Even a proof of a bound needs the whole model, however long that takes to read.
    let stop = if options.proof.is_some() { &interrupted } else { &options.settings.stop };
    let program = match read(&args.file, stop) {
        // Ctrl-C also ends the program that feeds a pipe, which leaves the input cut short.
        Err(error) if error.is_stopped() || stop.is_cancelled() => {
            output::print(|out| out.write_all(cp_flatzinc::UNKNOWN.as_bytes()))?;
            return Ok(ExitCode::SUCCESS);
        }
        program => program?,
    };
    for warning in program.warnings() {
        tracing::warn!("{warning}");
    }
    let report = cp_flatzinc::solve(&program, &options, &mut io::stdout());
    // Freeing a large model takes long enough to notice, and the process is about to end.
    std::mem::forget(program);
    match report {
        Ok(report) if report.rests_on_invented_bounds => tracing::warn!(
            "the search ended within limits that were put on unbounded variables, so it proves nothing: \
             give those variables bounds"
        ),
        Ok(_) => {}
        Err(SolveError::Output(error)) if error.kind() == ErrorKind::BrokenPipe => {}
        Err(error) => return Err(error.into()),
    }
    Ok(ExitCode::SUCCESS)
}
