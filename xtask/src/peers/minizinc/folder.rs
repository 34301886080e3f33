//! Lists the optimisation problems in and under any folder, without the help of a compiler.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::instances::{self, Instance, LIST, name};
use super::result::Goal;

/// Each instance that has an objective, with its direction: those of the folder's list, or else all.
///
/// Without a list, a data file belongs to a model of the nearest folder at or above it that has any: to the
/// only one, or to the one whose name begins its own. A model without data files is an instance itself.
pub(crate) fn optimisation_instances(directory: &Path) -> Result<Vec<(Instance, Goal)>> {
    let instances = if directory.join(LIST).exists() {
        instances::challenge(directory, false)?
    } else {
        scan(directory)?
    };
    let mut found = Vec::new();
    for instance in instances {
        let listed = instance.known.as_ref().map(|known| known.goal);
        let goal = if listed.is_some() { listed } else { goal_of(&instance.files[0])? };
        found.extend(goal.filter(|&goal| goal != Goal::Satisfy).map(|goal| (instance, goal)));
    }
    Ok(found)
}

fn scan(top: &Path) -> Result<Vec<Instance>> {
    let mut files = Vec::new();
    add_files(top, &mut files)?;
    files.sort();
    let with =
        |extension| files.iter().filter(move |path| path.extension().is_some_and(|own| own == extension));

    // A file without a solve item is there to be included.
    let mut models = Vec::new();
    for path in with("mzn") {
        if goal_of(path)?.is_some() {
            models.push(path.as_path());
        }
    }
    let mut instances = Vec::new();
    let mut without_data = models.clone();
    for data in with("dzn").chain(with("json")) {
        let Some(model) = model_of(data, &models) else {
            eprintln!("note: {} is left out, as no one model goes with it", data.display());
            continue;
        };
        without_data.retain(|&other| other != model);
        instances.push(Instance::new(name(top, data), model.to_owned(), Some(data.clone()))?);
    }
    for model in without_data.into_iter().chain(with("fzn").map(PathBuf::as_path)) {
        instances.push(Instance::new(name(top, model), model.to_owned(), None)?);
    }

    // Files that differ only in their extensions keep them, so that no two instances share a name.
    let names: Vec<String> = instances.iter().map(|instance| instance.name.clone()).collect();
    for instance in &mut instances {
        if names.iter().filter(|&name| *name == instance.name).count() > 1
            && let Some(extension) = instance.files.last().and_then(|file| file.extension())
        {
            instance.name = format!("{}.{}", instance.name, extension.display());
        }
    }
    instances.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(instances)
}

fn add_files(folder: &Path, files: &mut Vec<PathBuf>) -> Result<()> {
    for entry in fs::read_dir(folder).with_context(|| format!("cannot read {}", folder.display()))? {
        let path = entry?.path();
        if path.is_dir() {
            add_files(&path, files)?;
        } else {
            files.push(path);
        }
    }
    Ok(())
}

fn model_of<'a>(data: &Path, models: &[&'a Path]) -> Option<&'a Path> {
    let models_in = |folder: &Path| -> Vec<&'a Path> {
        models.iter().copied().filter(|model| model.parent() == Some(folder)).collect()
    };
    let nearest = data.ancestors().skip(1).map(models_in).find(|found| !found.is_empty())?;
    if let [only] = nearest[..] {
        return Some(only);
    }
    let stem = |path: &Path| path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let namesakes = nearest.into_iter().filter(|model| stem(data).starts_with(&stem(model)));
    namesakes.max_by_key(|model| stem(model).len())
}

fn goal_of(model: &Path) -> Result<Option<Goal>> {
    let text = fs::read(model).with_context(|| format!("cannot read {}", model.display()))?;
    Ok(stated_goal(&String::from_utf8_lossy(&text)))
}

/// The goal of the solve item. Its three keywords are reserved, so only comments and strings can mislead.
fn stated_goal(text: &str) -> Option<Goal> {
    let is_in_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '%' => rest.find('\n')?,
            '/' if rest.starts_with("/*") => rest.find("*/")? + 2,
            '"' => string_length(rest)?,
            _ if is_in_word(first) => rest.find(|letter| !is_in_word(letter)).unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        match &rest[..length] {
            "satisfy" => return Some(Goal::Satisfy),
            "minimize" => return Some(Goal::Minimize),
            "maximize" => return Some(Goal::Maximize),
            _ => rest = &rest[length..],
        }
    }
    None
}

/// The bytes of the string literal that `text` begins with, quotes included.
fn string_length(text: &str) -> Option<usize> {
    let mut bytes = text.bytes().enumerate().skip(1);
    while let Some((position, byte)) = bytes.next() {
        match byte {
            b'"' => return Some(position + 1),
            b'\\' => _ = bytes.next(),
            _ => {}
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::output::write;

    #[test]
    fn comments_strings_and_longer_words_state_no_goal() {
        let decoys = "% minimize\n/* satisfy */ output [\"a \\\" minimize é\"]; int: to_minimize;";
        assert_eq!(stated_goal(decoys), None);
        assert_eq!(stated_goal(&format!("{decoys} solve\nmaximize(x);")), Some(Goal::Maximize));
    }

    #[test]
    fn data_files_find_their_models() {
        let top = tempfile::tempdir().unwrap();
        for (file, text) in [
            ("bin.mzn", "solve minimize x;"),
            ("bin.fzn", "solve minimize x;"),
            ("bins.mzn", "solve maximize x;"),
            ("bins-1.dzn", ""),
            ("puzzle.mzn", "solve satisfy;"),
            ("puzzle-1.dzn", ""),
            ("stray.dzn", ""),
            ("shop/helpers.mzn", ""),
            ("shop/model.mzn", "solve minimize x;"),
            ("shop/data/a.json", ""),
        ] {
            write(&top.path().join(file), text).unwrap();
        }
        let describe = |(instance, goal): (Instance, Goal)| {
            format!("{} of {}: {goal:?}", instance.name, name(top.path(), &instance.files[0]))
        };
        let found: Vec<_> = optimisation_instances(top.path()).unwrap().into_iter().map(describe).collect();
        let expected = [
            "bin.fzn of bin: Minimize",
            "bin.mzn of bin: Minimize",
            "bins-1 of bins: Maximize",
            "shop/data/a of shop/model: Minimize",
        ];
        assert_eq!(found, expected);
    }
}
