//! The solvers' executables: building ours, and finding out which peers are installed.

use std::collections::HashMap;
use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use super::process::output;
use crate::origin::root;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, clap::ValueEnum)]
pub(super) enum Peer {
    Gecode,
    CpSat,
    Cadical,
    FznGecode,
    Pyvrp,
}

/// The program that the environment `variable` names, or else `default`.
fn program(variable: &str, default: &str) -> Command {
    Command::new(env::var_os(variable).unwrap_or_else(|| OsString::from(default)))
}

pub(super) fn python() -> Command {
    program("PYTHON", "python3")
}

impl Peer {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Gecode => "Gecode",
            Self::CpSat => "CP-SAT",
            Self::Cadical => "CaDiCaL",
            Self::FznGecode => "fzn-gecode",
            Self::Pyvrp => "PyVRP",
        }
    }

    fn how_to_install(self) -> &'static str {
        match self {
            Self::Gecode => "apt-get install g++ libgecode-dev",
            Self::CpSat => "pip install ortools",
            Self::Cadical => "apt-get install cadical",
            Self::FznGecode => "apt-get install flatzinc",
            Self::Pyvrp => "pip install pyvrp",
        }
    }

    /// The command that runs it, less its arguments. What has to be built lies in `scratch`.
    pub(super) fn command(self, scratch: &Path) -> Command {
        match self {
            Self::Gecode => Command::new(scratch.join("gecode_square")),
            Self::CpSat => {
                let mut python = program("PYTHON", "python3");
                python.arg(root().join("xtask/peers/cp_sat.py"));
                python
            }
            Self::Cadical => Command::new("cadical"),
            Self::FznGecode => Command::new("fzn-gecode"),
            Self::Pyvrp => python(),
        }
    }

    /// Makes it ready to run, and gives its version.
    fn prepare(self, scratch: &Path) -> Result<String> {
        let version = match self {
            Self::Gecode => {
                let driver = self.command(scratch);
                let mut compile = program("CXX", "c++");
                compile.args(["-O3", "-DNDEBUG", "-o"]).arg(driver.get_program());
                compile.arg(root().join("xtask/peers/gecode_square.cpp"));
                output(
                    compile
                        .args(["search", "int", "kernel", "support"].map(|part| format!("-lgecode{part}"))),
                )?;
                output(self.command(scratch).arg("--version"))?
            }
            Self::CpSat => output(
                program("PYTHON", "python3").args(["-c", "import ortools; print(ortools.__version__)"]),
            )?,
            Self::Pyvrp => output(
                python().args(["-c", "from importlib import metadata; print(metadata.version('pyvrp'))"]),
            )?,
            Self::Cadical => output(self.command(scratch).arg("--version"))?,
            Self::FznGecode => {
                let help = String::from_utf8(self.command(scratch).arg("--help").output()?.stderr)?;
                help.lines().find_map(|line| line.split_once("Version:")).unwrap_or_default().1.to_owned()
            }
        };
        Ok(format!("{} {}", self.name(), version.trim()))
    }
}

/// Which peers can be run. Each is looked for once, when it is first wanted.
pub(super) struct Peers {
    /// A name and version, or why it is left out.
    known: HashMap<Peer, Result<String, String>>,
}

impl Peers {
    pub(super) fn without(skipped: &[Peer]) -> Self {
        Self {
            known: skipped.iter().map(|&peer| (peer, Err(format!("{} was skipped", peer.name())))).collect(),
        }
    }

    /// The name and version of `peer`, or a sentence on why it is left out.
    pub(super) fn find(&mut self, peer: Peer, scratch: &Path) -> Result<String, String> {
        let look = || {
            peer.prepare(scratch).map_err(|error| {
                let missing = format!("{} is not installed (`{}`)", peer.name(), peer.how_to_install());
                eprintln!("note: {missing}, and is skipped: {error:#}");
                missing
            })
        };
        self.known.entry(peer).or_insert_with(look).clone()
    }
}

/// Builds the `postpone` command as a user would, and gives its path.
pub(super) fn build_postpone() -> Result<PathBuf> {
    let mut cargo = program("CARGO", "cargo");
    cargo.args([
        "build",
        "--release",
        "--package",
        "postpone",
        "--message-format",
        "json-render-diagnostics",
    ]);
    let built = cargo.current_dir(root()).stderr(Stdio::inherit()).output().context("cannot start cargo")?;
    ensure!(built.status.success(), "cannot build postpone");
    let messages = serde_json::Deserializer::from_slice(&built.stdout).into_iter::<serde_json::Value>();
    let executables =
        messages.filter_map(|message| Some(PathBuf::from(message.ok()?["executable"].as_str()?)));
    executables.last().context("cargo named no executable")
}
