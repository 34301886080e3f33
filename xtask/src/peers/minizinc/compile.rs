//! Compiles a problem with a solver's library, and makes the solver print the objective.

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::cache::{self, Cache};
use super::instances::Instance;
use super::result::Goal;
use super::solvers::{Compiler, Solver};
use crate::peers::process;

pub(super) struct CompiledModel {
    pub(super) path: PathBuf,
    pub(super) solve: SolveItem,
}

/// What the model asks for.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct SolveItem {
    pub(super) goal: Goal,
    /// The objective's variable, or its value if the compiler has fixed it.
    pub(super) objective: Option<String>,
}

/// The model from the cache, where it is put first if need be.
pub(super) fn compiled(
    compiler: &Compiler,
    cache: &Cache,
    instance: &Instance,
    solver: &Solver,
) -> Result<CompiledModel> {
    let key = cache::key((instance.contents, &compiler.version, solver.library, solver.reads_json));
    let path = cache.model(&format!("{key}.{}", if solver.reads_json { "fzn.json" } else { "fzn" }));
    let solve_path = cache.model(&format!("{key}.solve"));
    if path.exists()
        && let Ok(text) = fs::read(&solve_path)
        && let Ok(solve) = serde_json::from_slice(&text)
    {
        return Ok(CompiledModel { path, solve });
    }

    let what = format!("compiling {} for {}", instance.name, solver.kind.name());
    eprintln!("{what}");
    let mut command = compiler.command();
    command.args(["--compile", "--no-output-ozn", "--output-fzn-to-stdout", "--solver"]);
    command.arg(&solver.configuration).args(&instance.files);
    let text = process::output(&mut command).context(what.clone())?;
    let marked = if solver.reads_json { mark_objective_in_json(&text) } else { mark_objective(text) };
    let (text, solve) = marked.context(what)?;
    cache.store(&path, text.as_bytes())?;
    cache.store(&solve_path, &serde_json::to_vec(&solve)?)?;
    Ok(CompiledModel { path, solve })
}

/// Marks the objective as output, which the compiler does not always do. The compiler writes one item to a line.
fn mark_objective(mut text: String) -> Result<(String, SolveItem)> {
    let item = text.lines().rfind(|line| line.starts_with("solve")).context("there is no solve item")?;
    let mut words = item.trim_end().trim_end_matches(';').split_whitespace().rev();
    let objective = words.next().unwrap_or_default().to_owned();
    let goal = match words.next() {
        Some("minimize") => Goal::Minimize,
        Some("maximize") => Goal::Maximize,
        _ => return Ok((text, SolveItem { goal: Goal::Satisfy, objective: None })),
    };

    let mut line_start = 0;
    let mut mark_at = None;
    for line in text.split_inclusive('\n') {
        if line.starts_with("var ")
            && let Some((_, declared)) = line.split_once(": ")
            && let Some(rest) = declared.strip_prefix(&objective)
            && rest.starts_with([' ', ':', ';', '='])
        {
            mark_at = (!rest.contains("output_var")).then_some(line_start + line.len() - rest.len());
            break;
        }
        line_start += line.len();
    }
    if let Some(position) = mark_at {
        text.insert_str(position, " :: output_var ");
    }
    Ok((text, SolveItem { goal, objective: Some(objective) }))
}

/// The same for FlatZinc-JSON. It edits the text, since a solver's search depends on the order of the keys.
fn mark_objective_in_json(text: &str) -> Result<(String, SolveItem)> {
    #[derive(Deserialize)]
    struct Model {
        output: Vec<String>,
        solve: Solve,
    }
    #[derive(Deserialize)]
    struct Solve {
        method: Goal,
        objective: Option<Value>,
    }
    const OUTPUT: &str = "\n  \"output\": [";

    let Model { output, solve } = serde_json::from_str(text)?;
    let mut text = text.to_owned();
    if let Some(Value::String(name)) = &solve.objective
        && !output.contains(name)
    {
        let position = text.rfind(OUTPUT).context("there is no output list")? + OUTPUT.len();
        let separator = if output.is_empty() { "" } else { ", " };
        text.insert_str(position, &format!("\"{name}\"{separator}"));
    }
    let objective = solve.objective.map(|value| value.to_string().trim_matches('"').to_owned());
    Ok((text, SolveItem { goal: solve.method, objective }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_objective_is_marked_once_and_its_namesakes_never() {
        let model = "var 0..1: xy;\nvar 0..9: x:: is_defined_var;\nsolve :: a(b) maximize x;\n";
        let (marked, solve) = mark_objective(model.to_owned()).unwrap();
        assert_eq!(marked, model.replace("x::", "x :: output_var ::"));
        assert_eq!(solve, SolveItem { goal: Goal::Maximize, objective: Some("x".to_owned()) });
        assert_eq!(mark_objective(marked.clone()).unwrap().0, marked);
        assert_eq!(mark_objective("solve  satisfy;\n".to_owned()).unwrap().1.goal, Goal::Satisfy);
    }

    #[test]
    fn the_objective_joins_the_output_list() {
        let model = "{\n  \"output\": [\"y\"], \"solve\": {\"method\": \"minimize\", \"objective\": \"x\"}}";
        let (marked, solve) = mark_objective_in_json(model).unwrap();
        assert_eq!(marked, model.replace("[", "[\"x\", "));
        assert_eq!(solve, SolveItem { goal: Goal::Minimize, objective: Some("x".to_owned()) });
        assert_eq!(mark_objective_in_json(&marked).unwrap().0, marked);
    }
}
