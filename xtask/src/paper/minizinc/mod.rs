//! The study of MiniZinc optimisation models: does partitioning pay where nobody wrote a ranking?
//!
//! It compares partitioning with labelling on the reduced costs of the linear relaxation, and the default
//! search with and without its partitioning. Most optima are unknown and out of reach, so both sides of a
//! contest get the same fails or work, and are judged by what they have found by then.
//!
//! | module | job |
//! |---|---|
//! | `search` | the searches that are compared, and their limits |
//! | `job` | one run, and its row |
//! | `score` | pairs of runs, and means over problems |
//! | `report` | the tables |

mod job;
mod report;
mod score;
mod search;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::Duration;

use anyhow::{Result, ensure};

use super::rows::{self, Key, Rows};
use crate::origin::root;
use crate::peers::minizinc::{Flattener, Goal, Instance, flat_model, optimisation_instances};
use job::{Job, Row};
pub(super) use report::sections;
use search::{CONTESTS, Limits};

/// The first word of every run's name.
const NAME: &str = "minizinc";

/// The folders of our own models, each with the word that its instances' names begin with.
const OWN_MODELS: [(&str, &str); 2] =
    [("benches", "benches/minizinc"), ("tests", "crates/postpone/tests/minizinc/models")];

/// A quick run keeps to those of our own models whose names begin so.
const QUICK_MODELS: &str = "benches/linear/";

#[derive(clap::Args)]
#[group(id = "minizinc-study")]
#[command(next_help_heading = "The study of MiniZinc models")]
pub(super) struct Args {
    /// A folder of .mzn, .dzn and .fzn files, or Challenge problems with an instances.tsv [default: our own models]
    #[arg(long, value_name = "DIR")]
    models: Option<PathBuf>,
    /// Leave out the other studies
    #[arg(long)]
    pub(super) models_only: bool,
    /// The fails of each search by reduced cost [default: 2000, or 100 with --quick]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    model_fails: Option<u64>,
    /// Ends a search by reduced cost that is slow to use up its fails [default: 5]
    #[arg(long, value_name = "SECONDS", value_parser = clap::value_parser!(u32).range(1..))]
    model_seconds: Option<u32>,
    /// The work of each default search, as for `postpone fzn --work-limit` [default: 25, or 1 with --quick]
    #[arg(long, value_name = "MILLIONS", value_parser = clap::value_parser!(u32).range(1..))]
    model_work: Option<u32>,
    /// The seeds of each default search [default: 2, or 1 with --quick]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=300))]
    model_seeds: Option<u64>,
    /// The MiniZinc compiler
    #[arg(long, value_name = "FILE", default_value = "minizinc")]
    minizinc: PathBuf,
    /// Where compiled models are kept [default: bench-out/cache]
    #[arg(long, value_name = "DIR")]
    cache: Option<PathBuf>,
}

/// The flags that shape the matrix, each after a space. A path would mean nothing to a report's reader.
impl fmt::Display for Args {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let flags = [
            self.models.as_ref().map(|_| "--models DIR".to_owned()),
            self.models_only.then(|| "--models-only".to_owned()),
            self.model_fails.map(|fails| format!("--model-fails {fails}")),
            self.model_seconds.map(|seconds| format!("--model-seconds {seconds}")),
            self.model_work.map(|work| format!("--model-work {work}")),
            self.model_seeds.map(|seeds| format!("--model-seeds {seeds}")),
        ];
        flags.iter().flatten().try_for_each(|flag| write!(f, " {flag}"))
    }
}

/// An instance with an objective.
struct Case {
    instance: Instance,
    goal: Goal,
    /// Its FlatZinc file, or why there is none. The first run that needs it compiles it.
    compiled: OnceLock<Result<PathBuf, String>>,
}

impl Case {
    /// Instances of one model are one problem, and do not count as independent evidence.
    fn problem(&self) -> &Path {
        &self.instance.files[0]
    }
}

pub(super) struct Study<'a> {
    args: &'a Args,
    cases: Vec<Case>,
    limits: Limits,
    seeds: u64,
    /// Set by [`Study::runnable`], if there is a compiler.
    flattener: OnceLock<Flattener>,
}

impl<'a> Study<'a> {
    pub(super) fn new(args: &'a Args, quick: bool) -> Result<Self> {
        let instances = match &args.models {
            Some(directory) => {
                let instances = optimisation_instances(directory)?;
                ensure!(!instances.is_empty(), "{} has no model with an objective", directory.display());
                instances
            }
            None => own_instances(quick)?,
        };
        let case = |(instance, goal)| Case { instance, goal, compiled: OnceLock::new() };
        let limits = Limits {
            fails: args.model_fails.unwrap_or(if quick { 100 } else { 2000 }),
            time: Duration::from_secs(args.model_seconds.unwrap_or(5).into()),
            work: 1_000_000 * u64::from(args.model_work.unwrap_or(if quick { 1 } else { 25 })),
        };
        Ok(Self {
            args,
            cases: instances.into_iter().map(case).collect(),
            limits,
            seeds: args.model_seeds.unwrap_or(if quick { 1 } else { 2 }),
            flattener: OnceLock::new(),
        })
    }

    /// The whole matrix, in a fixed order.
    pub(super) fn jobs(&self) -> Vec<Job<'_>> {
        let pairs = |case| CONTESTS.iter().flat_map(move |contest| Job::pairs(self, case, contest));
        (0..self.cases.len()).flat_map(pairs).flatten().collect()
    }

    /// Looks for the compiler if any of `jobs` needs it. Without it, only those on FlatZinc files are left.
    pub(super) fn runnable<'j>(&self, jobs: &[Job<'j>]) -> Result<Vec<Job<'j>>> {
        let mut flat = jobs.to_vec();
        flat.retain(|job| flat_model(&job.case().instance).is_some());
        if flat.len() == jobs.len() {
            return Ok(flat);
        }
        let cache = self.args.cache.clone().unwrap_or_else(|| root().join("bench-out/cache"));
        let Some(flattener) = Flattener::new(&self.args.minizinc, cache)? else {
            eprintln!(
                "note: the MiniZinc models are skipped, as the compiler `{}` does not run: install it, or name \
                 it with --minizinc",
                self.args.minizinc.display()
            );
            return Ok(flat);
        };
        self.flattener.get_or_init(|| flattener);
        Ok(jobs.to_vec())
    }
}

fn own_instances(quick: bool) -> Result<Vec<(Instance, Goal)>> {
    let mut instances = Vec::new();
    for (prefix, folder) in OWN_MODELS {
        for (mut instance, goal) in optimisation_instances(&root().join(folder))? {
            instance.name = format!("{prefix}/{}", instance.name);
            instances.push((instance, goal));
        }
    }
    instances.retain(|(instance, _)| !quick || instance.name.starts_with(QUICK_MODELS));
    Ok(instances)
}

/// Merges the shards' rows. Shards that have none at all ran without this study, which is no error.
pub(super) fn merge(directories: &[&Path], keys: &[Key], out: &Path) -> Result<Rows<Row>> {
    let found = rows::gather(directories)?;
    if found.is_empty() {
        eprintln!("note: the MiniZinc models are skipped, as no shard has run them");
        return Ok(Rows::new());
    }
    rows::merge(&found, keys, out)
}
