//! `postpone minizinc-install`, which tells MiniZinc how to call `postpone fzn`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Args;
use model_kit::{Branching, StrategyKind};
use serde_json::json;

use crate::failure::Failure;
use crate::fzn::{AS_ANNOTATED, LEARNING, NO_LIMIT};
use crate::output;

#[derive(Args)]
pub(crate) struct InstallArgs {
    /// Install here, for use as MZN_SOLVER_PATH [default: where MiniZinc looks for your own solvers]
    #[arg(long)]
    dir: Option<PathBuf>,
}

pub(crate) fn run(args: &InstallArgs) -> Result<ExitCode, Failure> {
    let Some(directory) = args.dir.clone().or_else(user_solvers) else {
        return Err(Failure("there is no home directory: use --dir".into()));
    };
    let directory = std::path::absolute(directory)?;
    // Each version has its own folder, so that no file of another is left in force.
    let library = format!("postpone-{}", env!("CARGO_PKG_VERSION"));
    for (name, text) in cp_flatzinc::library() {
        write(&directory.join(&library), name, text)?;
    }
    write(&directory, "postpone.msc", &configuration(&library, launcher(&directory)?))?;
    output::print(|out| {
        let directory = directory.display();
        writeln!(out, "Installed in {directory}. To solve a model:")?;
        let prefix =
            if args.dir.is_some() { format!("MZN_SOLVER_PATH='{directory}' ") } else { String::new() };
        writeln!(out, "  {prefix}minizinc --solver postpone MODEL.mzn")
    })?;
    Ok(ExitCode::SUCCESS)
}

/// Where MiniZinc looks for the user's own solvers.
fn user_solvers() -> Option<PathBuf> {
    match cfg!(windows) {
        true => std::env::var_os("APPDATA").map(|data| Path::new(&data).join("MiniZinc/solvers")),
        false => std::env::home_dir().map(|home| home.join(".minizinc/solvers")),
    }
}

fn write(directory: &Path, name: &str, text: &str) -> Result<(), Failure> {
    let path = directory.join(name);
    let written = fs::create_dir_all(directory).and_then(|()| fs::write(&path, text));
    written.map_err(|error| Failure(format!("{}: cannot be written: {error}", path.display())))
}

pub(crate) fn in_utf8(path: &Path) -> Result<&str, Failure> {
    path.to_str().ok_or_else(|| Failure(format!("{}: a script needs this path in UTF-8", path.display())))
}

/// Writes a script that runs this very program as `postpone fzn`, and gives the configuration's `executable`.
/// MiniZinc would take a list of a program and its arguments, but its Python package takes only a path.
fn launcher(directory: &Path) -> Result<String, Failure> {
    let program = std::env::current_exe()?;
    let program = in_utf8(&program)?;
    let (name, script) = if cfg!(windows) {
        ("fzn-postpone.bat", format!("@\"{program}\" fzn %*\r\n"))
    } else {
        ("fzn-postpone", format!("#!/bin/sh\nexec {} fzn \"$@\"\n", shell_word(program)))
    };
    write(directory, name, &script)?;
    let path = directory.join(name);
    #[cfg(unix)]
    fs::set_permissions(&path, std::os::unix::fs::PermissionsExt::from_mode(0o755))
        .map_err(|error| Failure(format!("{}: cannot be made executable: {error}", path.display())))?;
    Ok(in_utf8(&path)?.into())
}

/// `text` as one word of a shell's command line.
pub(crate) fn shell_word(text: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "/._-".contains(c);
    if !text.is_empty() && text.chars().all(is_plain) {
        return text.to_owned();
    }
    // Nothing can be escaped within single quotes, so a quote ends them, is escaped, and opens them again.
    format!("'{}'", text.replace('\'', r"'\''"))
}

/// The solver configuration. To pass a flag's stated default is the same as to leave the flag out.
fn configuration(library: &str, executable: String) -> String {
    let choice = |names: &[&str]| format!("opt:{AS_ANNOTATED}:{}", names.join(":"));
    let configuration = json!({
        "id": "org.postpone.postpone",
        "name": "Postpone",
        "description": "A constraint solver that can branch on ties of values",
        "version": env!("CARGO_PKG_VERSION"),
        "mznlib": library,
        "executable": executable,
        "tags": ["cp", "int", "restart"],
        "stdFlags": ["-a", "-n", "-i", "-f", "-s", "-v", "-p", "-r", "-t"],
        "extraFlags": [
            ["--branching", "One branch for each value, or for each tie", choice(Branching::NAMES), AS_ANNOTATED],
            ["--strategy", "The order in which branches are visited", choice(StrategyKind::NAMES), AS_ANNOTATED],
            ["--tolerance", "The width of a tie", "string", AS_ANNOTATED],
            ["--max-discrepancy", "Leave out the branches of a higher total discrepancy", "string", AS_ANNOTATED],
            ["--fail-limit", "Stop after this many fails", "string", NO_LIMIT],
            ["--learning", "Whether the search tree learns clauses", choice(&LEARNING.map(|(name, _)| name)[1..]), AS_ANNOTATED],
            ["--proof", "Write a proof for VeriPB to this path, with .opb and .pbp added", "string", ""],
        ],
        "supportsMzn": false,
        "supportsFzn": true,
        "needsSolns2Out": true,
    });
    format!("{configuration:#}\n")
}
