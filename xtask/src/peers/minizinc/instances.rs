//! Lists the problems of a directory, with whatever its `instances.tsv` knows of their answers.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::cache::{hash, hash_contents};
use super::result::{Goal, RunResult};
use crate::peers::answer::Status;
use crate::peers::files_in;

pub(super) const LIST: &str = "instances.tsv";

pub(crate) struct Instance {
    pub(crate) name: String,
    /// The model, and then its data if it has any.
    pub(crate) files: Vec<PathBuf>,
    /// A hash of those files, and of the files beside the model that it includes.
    pub(crate) contents: u64,
    /// The best answer on record. It checks the solvers' claims, and no solver is told it.
    pub(crate) known: Option<RunResult>,
}

impl Instance {
    pub(super) fn new(name: String, model: PathBuf, data: Option<PathBuf>) -> Result<Self> {
        let text = fs::read(&model).with_context(|| format!("cannot read {}", model.display()))?;
        let text = String::from_utf8_lossy(&text);
        let includes = text.lines().filter_map(|line| line.trim().strip_prefix("include")?.split('"').nth(1));
        let includes: Vec<_> =
            includes.map(|name| model.with_file_name(name)).filter(|path| path.is_file()).collect();
        let files: Vec<_> = [model].into_iter().chain(data).collect();
        let hashes: Result<Vec<_>> = files.iter().chain(&includes).map(|path| hash_contents(path)).collect();
        Ok(Self { name, files, contents: hash(hashes?), known: None })
    }
}

fn read_list<T: DeserializeOwned>(path: &Path) -> Result<Vec<T>> {
    let rows = csv::ReaderBuilder::new().delimiter(b'\t').from_path(path);
    rows.and_then(|mut rows| rows.deserialize().collect())
        .with_context(|| format!("cannot read {}", path.display()))
}

/// A row of the Challenge's list. A dash stands for nothing.
#[derive(Deserialize)]
struct ChallengeRow {
    model: String,
    data: String,
    goal: Option<Goal>,
    /// An objective, `SAT` or `UNSAT`.
    best: Option<String>,
    proved_by: Option<String>,
}

impl ChallengeRow {
    fn known(&self) -> Option<RunResult> {
        let is_proved = self.proved_by.as_ref().is_some_and(|solvers| solvers != "-");
        let (status, objective) = match self.best.as_deref()? {
            "SAT" => (Status::Feasible, None),
            "UNSAT" => (Status::Infeasible, None),
            value if is_proved => (Status::Optimal, Some(value.parse().ok()?)),
            value => (Status::Feasible, Some(value.parse().ok()?)),
        };
        Some(RunResult { goal: self.goal?, status, objective, ..RunResult::default() })
    }
}

/// The instances that the directory's list names. Without a list, the middle one of each problem.
pub(super) fn challenge(directory: &Path, every_instance: bool) -> Result<Vec<Instance>> {
    let list = directory.join(LIST);
    if every_instance || !list.exists() {
        let mut instances = Vec::new();
        scan(directory, directory, every_instance, &mut instances)?;
        return Ok(instances);
    }
    let instance = |row: ChallengeRow| {
        let model = directory.join(&row.model);
        let data = (row.data != "-").then(|| directory.join(&row.data));
        let name = name(directory, data.as_ref().unwrap_or(&model));
        Ok(Instance { known: row.known(), ..Instance::new(name, model, data)? })
    };
    read_list(&list)?.into_iter().map(instance).collect()
}

/// The path of `file` from `top`, without its extension.
pub(super) fn name(top: &Path, file: &Path) -> String {
    file.strip_prefix(top).unwrap_or(file).with_extension("").display().to_string()
}

/// Adds the problems in and under `folder`. A problem is a model with data files, or models without any.
fn scan(top: &Path, folder: &Path, every_instance: bool, instances: &mut Vec<Instance>) -> Result<()> {
    let paths = |extension| anyhow::Ok(files_in(folder, extension)?.into_iter().map(|(_, path)| path));
    let models: Vec<_> = paths("mzn")?.collect();
    let data: Vec<_> = paths("dzn")?.chain(paths("json")?).collect();
    let mut found: Vec<(PathBuf, Option<PathBuf>)> = match models.first() {
        Some(model) if !data.is_empty() => data.into_iter().map(|data| (model.clone(), Some(data))).collect(),
        _ => models.into_iter().map(|model| (model, None)).collect(),
    };
    if !every_instance && !found.is_empty() {
        found = vec![found.swap_remove(found.len() / 2)];
    }
    for (model, data) in found {
        instances.push(Instance::new(name(top, data.as_ref().unwrap_or(&model)), model, data)?);
    }

    let mut folders: Vec<_> = fs::read_dir(folder)?.flatten().map(|entry| entry.path()).collect();
    folders.retain(|path| path.is_dir());
    folders.sort();
    folders.iter().try_for_each(|folder| scan(top, folder, every_instance, instances))
}

#[derive(Deserialize)]
struct JobShopRow {
    instance: String,
    optimum: i64,
}

/// Every data file of the directory, with its one model.
pub(super) fn job_shops(directory: &Path) -> Result<Vec<Instance>> {
    let models = files_in(directory, "mzn")?;
    let [(_, model)] = &models[..] else {
        bail!("{} has {} .mzn files, and one is needed", directory.display(), models.len());
    };
    let list = directory.join(LIST);
    let optima: Vec<JobShopRow> = if list.exists() { read_list(&list)? } else { Vec::new() };
    let instance = |(name, data): (String, PathBuf)| {
        let known = optima.iter().find(|row| row.instance == name).map(|row| RunResult {
            goal: Goal::Minimize,
            status: Status::Optimal,
            objective: Some(row.optimum),
            ..RunResult::default()
        });
        Ok(Instance { known, ..Instance::new(name, model.clone(), Some(data))? })
    };
    files_in(directory, "dzn")?.into_iter().map(instance).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::output::write;

    #[test]
    fn a_list_picks_the_instances_and_otherwise_the_folders_do() {
        let top = tempfile::tempdir().unwrap();
        for file in ["y/p/m.mzn", "y/p/a.dzn", "y/p/b.dzn", "y/p/c.json", "y/q/only.mzn"] {
            write(&top.path().join(file), file).unwrap();
        }
        let names = |every| -> Vec<_> {
            challenge(top.path(), every).unwrap().into_iter().map(|instance| instance.name).collect()
        };
        assert_eq!(names(false), ["y/p/b", "y/q/only"]);
        assert_eq!(names(true), ["y/p/a", "y/p/b", "y/p/c", "y/q/only"]);

        let list = "model\tdata\tgoal\tbest\tproved_by\ny/p/m.mzn\ty/p/a.dzn\tmaximize\t5\t-\n";
        write(&top.path().join(LIST), list).unwrap();
        assert_eq!(names(false), ["y/p/a"]);
        let known = challenge(top.path(), false).unwrap().remove(0).known.unwrap();
        assert_eq!((known.goal, known.status, known.objective), (Goal::Maximize, Status::Feasible, Some(5)));
    }
}
