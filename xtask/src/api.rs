//! `public-api`: compares what the libraries publish with the snapshots in `xtask/api/`.
//!
//! The signatures are read from rustdoc's pages, which are the only listing of public items that a
//! stable toolchain gives.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, ensure};

use crate::origin::root;

/// The automatic traits that users come to rely on.
const PROMISED: [&str; 2] = [" Send for ", " Sync for "];

/// The crates that only serve others, and publish nothing.
const INTERNAL: [&str; 1] = ["cp-relax"];

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Rewrite the snapshots
    #[arg(long)]
    update: bool,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let cargo = env::var_os("CARGO").unwrap_or("cargo".into());
    let mut rustdoc = Command::new(cargo);
    rustdoc.args(["doc", "--workspace", "--lib", "--no-deps"]).env("RUSTDOCFLAGS", "-D warnings");
    ensure!(rustdoc.current_dir(root()).status()?.success(), "cargo doc failed");
    let pages = root().join(env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into())).join("doc");

    let mut differences = 0;
    for entry in fs::read_dir(root().join("crates"))? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if !entry.path().join("src/lib.rs").exists() || INTERNAL.contains(&name.as_str()) {
            continue;
        }
        let current = signatures(&pages.join(name.replace('-', "_")))?;
        let snapshot = root().join(format!("xtask/api/{name}.txt"));
        if args.update {
            fs::write(&snapshot, current.iter().map(|line| format!("{line}\n")).collect::<String>())?;
        }
        let recorded = fs::read_to_string(&snapshot).unwrap_or_default().lines().map(String::from).collect();
        for line in current.symmetric_difference(&recorded) {
            println!("{name}: {} {line}", if current.contains(line) { "added" } else { "GONE " });
            differences += 1;
        }
    }
    ensure!(differences == 0, "the public API has changed; if nothing is gone, run with --update");
    Ok(())
}

/// One line for each declaration of one crate, led by the path of its item.
fn signatures(directory: &Path) -> Result<BTreeSet<String>> {
    let read =
        |page: &str| fs::read_to_string(directory.join(page)).with_context(|| format!("reading {page}"));
    let mut lines = BTreeSet::new();
    for export in between(&read("index.html")?, "<code>pub use ", "</code>") {
        lines.insert(format!("pub use {}", plain(export)));
    }
    let index = read("all.html")?;
    for item in between(&index, "<li><a href=\"", "</a>").filter(|item| !item.starts_with('#')) {
        let (page, path) = item.split_once("\">").context("rustdoc's list of items has a new layout")?;
        lines.extend(declarations(&read(page)?).into_iter().map(|line| format!("{}: {line}", plain(path))));
    }
    ensure!(!lines.is_empty(), "rustdoc lists nothing in {}", directory.display());
    Ok(lines)
}

/// What one item's page declares: the item line by line, its own methods, and the traits that it has.
fn declarations(page: &str) -> Vec<String> {
    let item = between(page, "<pre class=\"rust item-decl\">", "</pre>").next().unwrap_or_default();
    // Long lists of fields come folded under a caption.
    let item = between(item, "<summary", "</summary>")
        .fold(item.to_owned(), |item, caption| item.replace(caption, ">"));
    let mut lines: Vec<String> = Vec::new();
    for line in item.lines().map(plain).filter(|line| !line.starts_with("//")) {
        match lines.last_mut() {
            Some(last) if last.matches('(').count() > last.matches(')').count() => {
                *last = tidy(&format!("{last} {line}"))
            }
            _ => lines.push(line),
        }
    }
    lines.retain(|line| line.contains(char::is_alphanumeric));
    for section in page.split("<h2 id=\"") {
        let headers = |level: &str| -> Vec<_> {
            between(section, &format!("<{level} class=\"code-header\">"), &format!("</{level}>"))
                .map(plain)
                .collect()
        };
        match section.split('"').next() {
            Some("implementations") => lines.extend(headers("h4")),
            Some("trait-implementations" | "foreign-impls" | "implementors") => lines.extend(headers("h3")),
            Some("synthetic-implementations") => {
                lines.extend(
                    headers("h3").into_iter().filter(|line| PROMISED.iter().any(|name| line.contains(name))),
                );
            }
            _ => {}
        }
    }
    lines.retain(|line| !line.contains("StructuralPartialEq"));
    lines
}

fn between<'a>(text: &'a str, start: &'a str, end: &'a str) -> impl Iterator<Item = &'a str> {
    text.split(start).skip(1).filter_map(move |rest| Some(rest.split_once(end)?.0))
}

/// HTML as one line of text.
fn plain(html: &str) -> String {
    let html = html.replace("<div", " <div");
    let text: String =
        html.split('<').map(|piece| piece.split_once('>').map_or(piece, |parts| parts.1)).collect();
    let text = text
        .replace("&lt;", "<")
        .replace("&gt;", ">")
        .replace("&#39;", "'")
        .replace("&quot;", "\"")
        .replace("&amp;", "&");
    tidy(&text)
}

/// The same however rustdoc has broken the lines.
fn tidy(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ").replace("( ", "(").replace(", )", ")")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_page_gives_its_own_declarations_and_no_blanket_ones() {
        let page = "<pre class=\"rust item-decl\"><code>pub struct A {\n    pub b: <a>u8</a>,\n}</code></pre>\
            <h2 id=\"implementations\"><h4 class=\"code-header\">pub fn c(\n    &amp;self,\n) -&gt; u8</h4>\
            <h2 id=\"synthetic-implementations\"><h3 class=\"code-header\">impl Send for A</h3>\
            <h3 class=\"code-header\">impl Unpin for A</h3>\
            <h2 id=\"blanket-implementations\"><h3 class=\"code-header\">impl&lt;T&gt; Any for T</h3>";
        assert_eq!(
            declarations(page),
            ["pub struct A {", "pub b: u8,", "pub fn c(&self) -> u8", "impl Send for A"]
        );
    }
}
