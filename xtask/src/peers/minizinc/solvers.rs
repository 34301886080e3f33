//! Finds the compiler and the solvers through their MiniZinc configurations, and runs a solver.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;
use std::{env, fmt};

use anyhow::{Context, Result};
use clap::ValueEnum;
use serde::Deserialize;

use super::Args;
use super::cache::{hash, hash_contents};
use super::compile::CompiledModel;
use super::plan::Plan;
use super::result::{RunResult, statistic};
use crate::peers::bench::{Bench, US};
use crate::peers::process;
use crate::peers::tools::Peer;

/// How long a solver may outlive its limit. CP-SAT's clock starts only once it has read the model.
const GRACE: Duration = Duration::from_secs(30);

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum SolverKind {
    Postpone,
    Chuffed,
    Huub,
    /// CP-SAT with its default search
    CpSatPlain,
    /// CP-SAT with free search, which on one thread interleaves its sub-solvers
    CpSatInterleaved,
}

impl SolverKind {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Postpone => US,
            Self::Chuffed => "Chuffed",
            Self::Huub => "Huub",
            Self::CpSatPlain => "CP-SAT plain",
            Self::CpSatInterleaved => "CP-SAT interleaved",
        }
    }

    fn is_cp_sat(self) -> bool {
        matches!(self, Self::CpSatPlain | Self::CpSatInterleaved)
    }

    /// How the id in its configuration ends, and the executable that the user has named for it.
    fn id_and_executable(self, args: &Args) -> (&'static str, Option<&PathBuf>) {
        match self {
            Self::Postpone => ("postpone", None),
            Self::Chuffed => ("chuffed", args.chuffed.as_ref()),
            Self::Huub => ("huub", args.huub.as_ref()),
            Self::CpSatPlain | Self::CpSatInterleaved => ("cp-sat", args.cp_sat.as_ref()),
        }
    }
}

/// What a result depends on, besides the solver and the problem.
#[derive(Hash)]
pub(super) struct Conditions {
    pub(super) limit: Duration,
    pub(super) threads: u16,
    pub(super) machine: String,
}

impl fmt::Display for Conditions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "limit: {} s; threads: {}", self.limit.as_secs_f64(), self.threads)
    }
}

pub(super) struct Compiler {
    executable: PathBuf,
    pub(super) version: String,
}

impl Compiler {
    pub(super) fn find(executable: &Path) -> Result<Self> {
        let banner = process::output(Command::new(executable).arg("--version"))
            .context("the MiniZinc compiler is needed: install it, or name it with --minizinc")?;
        let version = banner.split_once("version ").and_then(|(_, rest)| rest.split([',', '\n']).next());
        Ok(Self { executable: executable.to_owned(), version: version.unwrap_or("unknown").to_owned() })
    }

    pub(super) fn command(&self) -> Command {
        Command::new(&self.executable)
    }

    /// The configurations in `directories`, and those that the compiler finds by itself.
    fn configurations(&self, directories: Vec<PathBuf>) -> Result<Vec<Configuration>> {
        let inherited = env::var_os("MZN_SOLVER_PATH").unwrap_or_default();
        let search_path = env::join_paths(directories.into_iter().chain(env::split_paths(&inherited)))?;
        let list = process::output(self.command().arg("--solvers-json").env("MZN_SOLVER_PATH", search_path))?;
        serde_json::from_str(&list).context("cannot read the compiler's list of solvers")
    }
}

/// An entry of `minizinc --solvers-json`.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Configuration {
    id: String,
    version: String,
    executable: serde_json::Value,
    std_flags: Vec<String>,
    input_type: String,
    extra_info: ResolvedPaths,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct ResolvedPaths {
    config_file: PathBuf,
    mznlib: Option<PathBuf>,
    executable: Option<PathBuf>,
}

pub(super) struct Solver {
    pub(super) kind: SolverKind,
    /// Its `.msc` file.
    pub(super) configuration: PathBuf,
    /// A hash of its MiniZinc library.
    pub(super) library: u64,
    pub(super) reads_json: bool,
    /// A peer's version, or a hash of our executable, which changes from one build to the next.
    build: String,
    compiler_version: String,
    /// `None` if it is not installed. Its results may still be in the cache.
    executable: Option<PathBuf>,
    /// The arguments before the limit, the threads and the file.
    arguments: Vec<String>,
    has_threads: bool,
}

/// The solvers that are wanted and have a configuration, ours first. The suite's notes name them.
pub(super) fn find(bench: &mut Bench, compiler: &Compiler, plan: &Plan) -> Result<Vec<Solver>> {
    let args = &bench.args.minizinc;
    let ours = bench.scratch_file("solvers");
    let mut install = bench.postpone("minizinc-install", Path::new("--dir"));
    process::output(install.arg(&ours))?;
    let directories = [&ours].into_iter().chain(&args.solver_path).cloned().collect();
    let configurations = compiler.configurations(directories)?;
    bench.note(format!("Compiled by MiniZinc {}.", compiler.version));

    let mut solvers = Vec::new();
    for &kind in SolverKind::value_variants() {
        let is_ours = kind == SolverKind::Postpone;
        let is_skipped =
            !is_ours && bench.args.skip_peers || kind.is_cp_sat() && bench.args.skip.contains(&Peer::CpSat);
        if is_skipped || !plan.includes(kind, &args.solvers) {
            continue;
        }
        let (id, executable) = kind.id_and_executable(args);
        // A Postpone that the user has installed is not the one to measure.
        let is_in_place = |found: &Configuration| !is_ours || found.extra_info.config_file.starts_with(&ours);
        let Some(found) = configurations.iter().find(|found| found.id.ends_with(id) && is_in_place(found))
        else {
            bench.note(format!("{} has no solver configuration, and is left out.", kind.name()));
            continue;
        };
        let mut solver = Solver::new(kind, found, executable, compiler)?;
        if is_ours {
            solver.executable = on_path(Path::new(install.get_program()));
            solver.build = hash_contents(solver.executable.as_ref().context("no postpone")?)?.to_string();
            solver.arguments.insert(0, "fzn".to_owned());
            solver.arguments.extend(args.postpone_flags.split_whitespace().map(str::to_owned));
        } else {
            bench.note(format!("Peer: {} {}.", kind.name(), found.version));
        }
        if !solver.is_installed() {
            eprintln!("note: the executable of {} is not found", kind.name());
        }
        solvers.push(solver);
    }
    Ok(solvers)
}

/// The file that `program` names, as a shell would find it.
fn on_path(program: &Path) -> Option<PathBuf> {
    if program.components().count() > 1 {
        return program.is_file().then(|| program.to_owned());
    }
    env::split_paths(&env::var_os("PATH")?).map(|folder| folder.join(program)).find(|path| path.is_file())
}

impl Solver {
    fn new(
        kind: SolverKind,
        configuration: &Configuration,
        executable: Option<&PathBuf>,
        compiler: &Compiler,
    ) -> Result<Self> {
        let paths = &configuration.extra_info;
        let has_flag = |flag: &str| configuration.std_flags.iter().any(|known| known == flag);
        let executable = executable.or(paths.executable.as_ref()).map(PathBuf::as_path);
        let executable = executable.or(configuration.executable.as_str().map(Path::new));
        let mut arguments = Vec::new();
        if kind != SolverKind::CpSatPlain {
            arguments.push("-f".to_owned());
        }
        if has_flag("-s") {
            arguments.push("-s".to_owned());
        }
        Ok(Self {
            kind,
            configuration: paths.config_file.clone(),
            library: paths.mznlib.as_deref().map_or(Ok(0), hash_contents)?,
            reads_json: configuration.input_type == "JSON",
            build: configuration.version.clone(),
            compiler_version: compiler.version.clone(),
            executable: executable.and_then(on_path),
            arguments,
            has_threads: has_flag("-p"),
        })
    }

    /// Postpone as a target of the compiler only, with its library in the folder `library`.
    pub(super) fn for_compiling(configuration: PathBuf, library: &Path, compiler: &Compiler) -> Result<Self> {
        let paths =
            ResolvedPaths { config_file: configuration, mznlib: Some(library.to_owned()), executable: None };
        let configuration = Configuration { extra_info: paths, ..Configuration::default() };
        Self::new(SolverKind::Postpone, &configuration, None, compiler)
    }

    pub(super) fn is_installed(&self) -> bool {
        self.executable.is_some()
    }

    /// A hash of all that makes its results differ from another solver's.
    pub(super) fn identity(&self) -> u64 {
        hash((self.kind.name(), &self.build, &self.compiler_version, self.library, &self.arguments))
    }

    /// Solves `model`. The time is that of the process, but CP-SAT's is by its own clock if it prints one.
    pub(super) fn run(&self, model: &CompiledModel, conditions: &Conditions) -> RunResult {
        self.run_with(&[], model, conditions)
    }

    /// [`run`](Self::run) with some more `flags`.
    pub(super) fn run_with(
        &self,
        flags: &[&OsStr],
        model: &CompiledModel,
        conditions: &Conditions,
    ) -> RunResult {
        let attempt = || {
            let mut command = Command::new(self.executable.as_ref().context("it is not installed")?);
            command.args(&self.arguments).args(flags).arg("-t").arg(conditions.limit.as_millis().to_string());
            if self.has_threads {
                command.arg("-p").arg(conditions.threads.to_string());
            }
            let finished = process::run(command.arg(&model.path), conditions.limit + GRACE, &[0])?
                .with_context(|| format!("killed {} s after its limit", GRACE.as_secs()))?;
            let own_clock = statistic(&finished.output, "solveTime").filter(|_| self.kind.is_cp_sat());
            let seconds = own_clock.unwrap_or(finished.seconds);
            let result = RunResult::parse(&finished.output, &model.solve, seconds)?;
            anyhow::Ok(RunResult { peak_bytes: finished.peak_bytes, ..result })
        };
        attempt().unwrap_or_else(|error| RunResult::failed(&error))
    }
}
