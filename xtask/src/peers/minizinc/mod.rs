//! The suites of MiniZinc models: free search against solvers that learn clauses.
//!
//! Each solver gets the model compiled with its own library. A full table takes most of an hour, so
//! compiled models and finished runs are kept in a cache, and a run that is cut short goes on where it was.
//!
//! | module | job |
//! |---|---|
//! | `plan` | the limit, the threads and the peers of each suite |
//! | `instances` | lists the problems of a directory |
//! | `folder` | lists the optimisation problems of any folder, for `bench-paper` |
//! | `solvers` | finds the compiler and the solvers, and runs one |
//! | `compile` | compiles a problem for a solver |
//! | `flatten` | compiles a problem for the linked `cp-flatzinc`, for `bench-paper` |
//! | `cache` | keeps compiled models and results under keys |
//! | `result` | reads what a solver printed, and compares two results |
//! | `report` | the tables |
//! | `proofs` | the suite that has VeriPB check our proofs |

mod cache;
mod compile;
mod flatten;
mod folder;
mod instances;
mod plan;
mod proofs;
mod report;
mod result;
mod solvers;

use std::env;
use std::path::PathBuf;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

use super::bench::Bench;
use crate::origin::root;
use crate::output::{self, Block};
use cache::Cache;
use plan::Kind;
use report::Results;
use solvers::{Compiler, Conditions, Solver, SolverKind};

pub(super) use plan::Plan;

pub(crate) use super::answer::Status;
pub(crate) use flatten::{Flattener, flat_model};
pub(crate) use folder::optimisation_instances;
pub(crate) use instances::Instance;
pub(crate) use result::{Goal, RunResult};

#[derive(clap::Args)]
#[group(id = "minizinc-suites")]
#[command(next_help_heading = "The suites of MiniZinc models")]
pub(super) struct Args {
    /// MiniZinc Challenge problems, a folder for each [default: $CHALLENGE_DIR]
    #[arg(long, value_name = "DIR")]
    challenge: Option<PathBuf>,
    /// One job-shop model and its .dzn files [default: $JOB_SHOP_DIR]
    #[arg(long, value_name = "DIR")]
    job_shop: Option<PathBuf>,
    /// Run every instance of each Challenge problem, and not only one
    #[arg(long)]
    every_instance: bool,
    /// The solvers to compare [default: those of the suite that are installed]
    #[arg(long, value_name = "SOLVER", value_delimiter = ',')]
    solvers: Vec<SolverKind>,
    /// The MiniZinc compiler
    #[arg(long, value_name = "FILE", default_value = "minizinc")]
    minizinc: PathBuf,
    /// A directory with the peers' .msc files, searched before MZN_SOLVER_PATH
    #[arg(long, value_name = "DIR")]
    solver_path: Vec<PathBuf>,
    /// Huub's executable [default: as its .msc says, or on the PATH]
    #[arg(long, value_name = "FILE")]
    huub: Option<PathBuf>,
    /// Chuffed's executable [default: as its .msc says, or on the PATH]
    #[arg(long, value_name = "FILE")]
    chuffed: Option<PathBuf>,
    /// CP-SAT's FlatZinc executable [default: as its .msc says, or on the PATH]
    #[arg(long, value_name = "FILE")]
    cp_sat: Option<PathBuf>,
    /// More flags for `postpone fzn`, such as "-r 2"
    #[arg(long, value_name = "FLAGS", allow_hyphen_values = true, default_value = "")]
    postpone_flags: String,
    /// The threads of each solver that can use several [default: 1, or 2 in challenge-threads]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    threads: Option<u16>,
    /// The number of runs side by side
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..))]
    jobs: u16,
    /// Where compiled models and results are kept [default: bench-out/cache]
    #[arg(long, value_name = "DIR")]
    cache: Option<PathBuf>,
    /// Run these solvers again, although their results are in the cache
    #[arg(long, value_name = "SOLVER", value_delimiter = ',')]
    rerun: Vec<SolverKind>,
    /// Run only these solvers, and show what the cache has of the others
    #[arg(long, value_name = "SOLVER", value_delimiter = ',')]
    run_only: Vec<SolverKind>,
    /// Start no run whose limit ends later than this after the start of its suite; 0 only shows the cache
    #[arg(long, value_name = "SECONDS")]
    budget: Option<u32>,
    /// How long VeriPB may take to check one proof
    #[arg(long, value_name = "SECONDS", default_value_t = 600)]
    check_limit: u64,
    /// Compile the models into the cache, print their paths, and run nothing
    #[arg(long)]
    pub(super) compile_only: bool,
}

/// Runs the Challenge's problems as `plan` says.
pub(super) fn challenge(bench: &mut Bench, plan: &Plan) -> Result<Vec<Block>> {
    let args = &bench.args.minizinc;
    let Some(directory) = directory(&args.challenge, "--challenge", "CHALLENGE_DIR") else {
        return Ok(Vec::new());
    };
    let instances = instances::challenge(&directory, args.every_instance)?;
    compare(bench, plan, instances)
}

pub(super) fn job_shop(bench: &mut Bench) -> Result<Vec<Block>> {
    let Some(directory) = directory(&bench.args.minizinc.job_shop, "--job-shop", "JOB_SHOP_DIR") else {
        return Ok(Vec::new());
    };
    compare(bench, &Plan::JOB_SHOP, instances::job_shops(&directory)?)
}

/// The directory that a flag names, or else an environment variable.
fn directory(given: &Option<PathBuf>, flag: &str, variable: &str) -> Option<PathBuf> {
    let directory = given.clone().or_else(|| env::var_os(variable).map(PathBuf::from));
    if directory.is_none() {
        eprintln!("note: name the instances with {flag} or {variable}");
    }
    directory
}

/// What one suite's runs share.
struct Contest<'a> {
    args: &'a Args,
    compiler: Compiler,
    cache: Cache,
    conditions: Conditions,
    started: Instant,
}

/// Runs the suite, and gives its tables. A contradiction or a failure of our solver is an error.
fn compare(bench: &mut Bench, plan: &Plan, mut instances: Vec<Instance>) -> Result<Vec<Block>> {
    let suite = plan.name;
    let args = &bench.args.minizinc;
    instances.retain(|instance| bench.args.filter.accepts(&format!("{suite} {}", instance.name)));
    if instances.is_empty() {
        return Ok(Vec::new());
    }
    let contest = Contest {
        args,
        compiler: Compiler::find(&args.minizinc)?,
        cache: Cache::open(args.cache.clone().unwrap_or_else(|| root().join("bench-out/cache")))?,
        conditions: Conditions {
            limit: bench.args.time_limit.unwrap_or(plan.limit),
            threads: args.threads.unwrap_or(plan.threads),
            machine: bench.origin().machine.clone(),
        },
        started: Instant::now(),
    };
    let solvers = solvers::find(bench, &contest.compiler, plan)?;
    if args.compile_only {
        contest.compile_all(&instances, &solvers)?;
        return Ok(Vec::new());
    }

    bench.note(format!("Free search; {}; runs side by side: {}.", contest.conditions, args.jobs));
    if plan.kind == Kind::Certification {
        return contest.proofs(&instances, solvers.first().context("this suite runs Postpone")?);
    }

    let pairs: Vec<_> =
        instances.iter().flat_map(|instance| solvers.iter().map(move |solver| (instance, solver))).collect();
    let cells = side_by_side(args.jobs, &pairs, |&(instance, solver)| contest.result(instance, solver))?;
    let results = Results::new(&instances, &solvers, cells, contest.conditions.limit);
    output::write(&bench.args.out().join(format!("{suite}.csv")), results.csv()?)?;

    let blocks = results.blocks();
    let faults = results.faults();
    if !faults.is_empty() {
        let mut section = output::Section::new("failed", suite);
        blocks.into_iter().for_each(|block| section.push(block));
        output::print(&section.markdown())?;
        anyhow::bail!("wrong answers or failures:\n{}", faults.join("\n"));
    }
    Ok(blocks)
}

impl Contest<'_> {
    fn compile_all(&self, instances: &[Instance], solvers: &[Solver]) -> Result<()> {
        // By instance, so that two solvers with one library never compile the same file at once.
        let failures = side_by_side(self.args.jobs, instances, |instance| {
            let mut errors = Vec::new();
            for solver in solvers {
                match compile::compiled(&self.compiler, &self.cache, instance, solver) {
                    Ok(model) => output::print(&format!(
                        "{}\t{}\t{}\n",
                        instance.name,
                        solver.kind.name(),
                        model.path.display()
                    ))?,
                    Err(error) => errors.push(format!("{error:#}")),
                }
            }
            Ok(errors)
        })?;
        let failures = failures.concat();
        ensure!(failures.is_empty(), "some models do not compile:\n{}", failures.join("\n"));
        Ok(())
    }

    /// The result from the cache or from a new run. `None` if the run is left for another time.
    fn result(&self, instance: &Instance, solver: &Solver) -> Result<Option<RunResult>> {
        let key = cache::key((instance.contents, solver.identity(), &self.conditions));
        if !self.args.rerun.contains(&solver.kind)
            && let Some(result) = self.cache.result(&key)
        {
            return Ok(Some(result));
        }
        let is_wanted = self.args.run_only.is_empty() || self.args.run_only.contains(&solver.kind);
        if !is_wanted || !solver.is_installed() || !self.has_time_for_a_run() {
            return Ok(None);
        }
        let model = match compile::compiled(&self.compiler, &self.cache, instance, solver) {
            Ok(model) => model,
            Err(error) => return Ok(Some(RunResult::failed(&error))),
        };
        if !self.has_time_for_a_run() {
            return Ok(None);
        }
        let result = solver.run(&model, &self.conditions);
        eprintln!("{} on {}: {}", solver.kind.name(), instance.name, result.cell(self.conditions.limit));
        self.cache.store_result(&key, &result)?;
        Ok(Some(result))
    }

    fn has_time_for_a_run(&self) -> bool {
        let end = self.started.elapsed() + self.conditions.limit;
        self.args.budget.is_none_or(|budget| end <= Duration::from_secs(budget.into()))
    }
}

/// `task` of each item, in the items' order, computed on `threads` threads.
fn side_by_side<T: Sync, R: Send>(
    threads: u16,
    items: &[T],
    task: impl Fn(&T) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    let mut results: Vec<Option<Result<R>>> = items.iter().map(|_| None).collect();
    let queue = Mutex::new(items.iter().zip(&mut results));
    let next = || queue.lock().expect("taking an item cannot panic").next();
    std::thread::scope(|scope| {
        for _ in 0..threads {
            scope.spawn(|| {
                while let Some((item, result)) = next() {
                    *result = Some(task(item));
                }
            });
        }
    });
    results.into_iter().map(|result| result.context("an item was left out")?).collect()
}
