//! What the manual says of the repository is so: its quotations, its paths, and the origin of its figures.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

fn docs() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// Each page of the manual, the README too, with its text.
fn pages() -> Vec<(PathBuf, String)> {
    let mut paths: Vec<PathBuf> = fs::read_dir(docs()).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "md"));
    paths.push(docs().join("../README.md"));
    paths.into_iter().map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

/// The pieces of `text` that lie between `start` and the next `end`.
fn between<'a>(text: &'a str, start: &'a str, end: &'a str) -> impl Iterator<Item = &'a str> {
    text.split(start).skip(1).filter_map(move |rest| Some(rest.split_once(end)?.0))
}

#[test]
fn the_guide_to_model_crates_quotes_its_examples() {
    let files = [
        include_str!("../examples/deadlines/instance.rs"),
        include_str!("../examples/deadlines/on_time.rs"),
        include_str!("../examples/deadlines/model.rs"),
        include_str!("../examples/deadlines/tests.rs"),
        include_str!("../examples/colouring.rs"),
    ];
    let without_spaces = |text: &str| text.split_whitespace().collect::<String>();
    let quotes: Vec<&str> = between(include_str!("../model-crate.md"), "```rust", "```").collect();
    assert!(!quotes.is_empty());
    for quote in quotes {
        assert!(files.iter().any(|file| without_spaces(file).contains(&without_spaces(quote))), "{quote}");
    }
}

#[test]
fn every_link_leads_to_a_file() {
    let mut links = 0;
    for (page, text) in pages() {
        for target in between(&text, "](", ")").filter(|target| !target.starts_with("http")) {
            let file = target.split('#').next().unwrap();
            assert!(page.parent().unwrap().join(file).exists(), "{} links to {target}", page.display());
            links += 1;
        }
    }
    assert!(links > 0);
}

#[test]
fn the_code_map_starts_at_files_that_exist() {
    let map = between(include_str!("../architecture.md"), "## Code map", "\n## ").next().unwrap();
    let mut files = 0;
    for row in map.lines().filter(|line| line.starts_with("| `")) {
        let cells: Vec<&str> = row.split('|').map(str::trim).collect();
        let source = docs().join("..").join(cells[1].trim_matches('`')).join("src");
        for file in cells[3].split('`').skip(1).step_by(2) {
            assert!(source.join(file).is_file(), "{} has no {file}", cells[1]);
            files += 1;
        }
    }
    assert!(files > 0);
}

/// `benches/record` measures them all.
#[test]
fn all_figures_were_measured_at_one_commit() {
    let mut commits = BTreeSet::new();
    for (_, text) in pages() {
        for rest in text.split("at commit ").skip(1) {
            // A `+` marks changes that were not committed.
            let is_of_name = |letter: &char| letter.is_ascii_hexdigit() || *letter == '+';
            commits.insert(rest.chars().take_while(is_of_name).collect::<String>());
        }
    }
    assert!(commits.len() == 1 && commits.iter().all(|commit| !commit.contains('+')), "{commits:?}");
}
