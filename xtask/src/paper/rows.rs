//! The raw results: a CSV row per run, written as soon as the run ends, so that an interruption loses
//! only the runs under way. No row is ever thrown away, and rows of different commits are never mixed.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::fs::{self, File};
use std::path::Path;
use std::{fmt, io};

use anyhow::{Context, Result, ensure};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::study::{Case, Study};
use super::variant::Variant;
use crate::output;

/// A kind of row. Each kind has files of its own.
pub(super) trait Record: Clone + Send + Serialize + DeserializeOwned {
    /// The file of a whole run is `{STEM}.csv`, and a shard's is `{STEM}-I-of-N.csv`.
    const STEM: &str;

    fn key(&self) -> Key;

    fn commit(&self) -> &str;

    /// The name of the file of a whole run.
    fn whole_file() -> String {
        format!("{}.csv", Self::STEM)
    }
}

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Ending {
    Solved,
    FailLimit,
    TimeLimit,
    /// An incomplete search ran out of things to try.
    GaveUp,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Row {
    pub(super) study: String,
    pub(super) instance: String,
    pub(super) settings: String,
    pub(super) seed: u64,
    pub(super) fail_limit: u64,
    pub(super) time_limit: f64,
    pub(super) ending: Ending,
    pub(super) status: String,
    pub(super) cost: Option<i64>,
    pub(super) optimum: Option<i64>,
    pub(super) seconds: f64,
    pub(super) fails: u64,
    pub(super) discrepancy: Option<u64>,
    pub(super) nodes: u64,
    pub(super) replays: u64,
    pub(super) subproblems: u64,
    pub(super) commit: String,
    pub(super) machine: String,
}

/// What tells one run from another.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Key {
    pub(super) name: String,
    /// In fails or work, and in seconds, the latter as bits.
    pub(super) limits: (u64, u64),
    /// A hash of the instance's files, where the user may change them under the same name.
    pub(super) contents: Option<u64>,
}

impl Key {
    pub(super) fn new(study: &Study, case: &Case, variant: &Variant) -> Self {
        let limits = (study.fail_limit, study.time_limit.as_secs_f64().to_bits());
        Self { name: format!("{} {} {variant}", study.name, case.name), limits, contents: None }
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}

impl Record for Row {
    const STEM: &str = "rows";

    fn key(&self) -> Key {
        let limits = (self.fail_limit, self.time_limit.to_bits());
        Key { name: format!("{} {} {}", self.study, self.instance, self.settings), limits, contents: None }
    }

    fn commit(&self) -> &str {
        &self.commit
    }
}

impl Row {
    pub(super) fn is_solved(&self) -> bool {
        self.ending == Ending::Solved
    }
}

pub(super) type Rows<R = Row> = HashMap<Key, R>;

/// The rows of a file, which need not exist, less a last line that an interruption cut short.
fn read<R: Record>(path: &Path) -> Result<Vec<R>> {
    let text = match fs::read(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
        other => other.with_context(|| format!("cannot read {}", path.display()))?,
    };
    let whole_lines = text.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1);
    output::from_csv(&text[..whole_lines]).with_context(|| format!("{} is damaged", path.display()))
}

/// Makes `rows` the contents of `path`. Those that it held and `is_kept` rejects go to `{path}.old`.
fn replace<R: Record>(path: &Path, rows: &[&R], is_kept: impl Fn(&R) -> bool) -> Result<()> {
    let others: Vec<R> = read(path)?.into_iter().filter(|row| !is_kept(row)).collect();
    if !others.is_empty() {
        let old = path.with_added_extension("old");
        output::write(&old, output::to_csv(read::<R>(&old)?.iter().chain(&others))?)?;
        eprintln!("moved {} rows of another commit or matrix to {}", others.len(), old.display());
    }
    output::write(path, output::to_csv(rows)?)
}

/// A file of rows that is being added to.
pub(super) struct Journal<R> {
    writer: csv::Writer<File>,
    pub(super) rows: Rows<R>,
    /// Keeps a second run out of the file for as long as it is held.
    _lock: File,
}

impl<R: Record> Journal<R> {
    /// Opens `path`, and keeps the rows that `commit` made for any of `keys`.
    pub(super) fn resume(path: &Path, commit: &str, keys: &HashSet<Key>) -> Result<Self> {
        let cannot_write = || format!("cannot write {}", path.display());
        path.parent().map_or(Ok(()), fs::create_dir_all).with_context(cannot_write)?;
        let lock = File::create(path.with_extension("lock")).with_context(cannot_write)?;
        // Some cluster file systems have no locks, and a run may go ahead there.
        let is_taken = matches!(lock.try_lock(), Err(fs::TryLockError::WouldBlock));
        ensure!(!is_taken, "another run is writing {}", path.display());

        let is_kept = |row: &R| row.commit() == commit && keys.contains(&row.key());
        let kept: Vec<R> = read(path)?.into_iter().filter(is_kept).collect();
        replace(path, &kept.iter().collect::<Vec<_>>(), is_kept)?;
        let file = File::options().append(true).open(path).with_context(cannot_write)?;
        let writer = csv::WriterBuilder::new().has_headers(kept.is_empty()).from_writer(file);
        Ok(Self { writer, rows: kept.into_iter().map(|row| (row.key(), row)).collect(), _lock: lock })
    }

    pub(super) fn add(&mut self, row: R) -> Result<()> {
        self.writer.serialize(&row)?;
        self.writer.flush()?;
        self.rows.insert(row.key(), row);
        Ok(())
    }
}

/// The rows of the shards' files in `directories`, or of the file of a whole run where a directory has no shard.
pub(super) fn gather<R: Record>(directories: &[&Path]) -> Result<Vec<R>> {
    let prefix = format!("{}-", R::STEM);
    let mut found = Vec::new();
    for directory in directories {
        let listing =
            fs::read_dir(directory).with_context(|| format!("cannot read {}", directory.display()))?;
        let mut names = listing.map(|file| Ok(file?.file_name())).collect::<io::Result<Vec<_>>>()?;
        names.retain(|name| {
            name.to_str().is_some_and(|name| name.starts_with(&prefix) && name.ends_with(".csv"))
        });
        names.sort();
        if names.is_empty() {
            names.push(R::whole_file().into());
        }
        for name in names {
            found.extend(read::<R>(&directory.join(name))?);
        }
    }
    Ok(found)
}

/// Picks a row of `found` for each of `keys`, and saves them in that order, before any others, as `out`'s whole run.
pub(super) fn merge<R: Record>(found: &[R], keys: &[Key], out: &Path) -> Result<Rows<R>> {
    let commits: BTreeSet<&str> = found.iter().map(R::commit).collect();
    ensure!(commits.len() <= 1, "the rows come from different commits: {commits:?}");

    let rows: Rows<R> = found.iter().map(|row| (row.key(), row.clone())).collect();
    let missing: Vec<&Key> = keys.iter().filter(|key| !rows.contains_key(key)).collect();
    ensure!(
        missing.is_empty(),
        "{} of {} runs are missing, such as `{}`: finish every shard, and give --merge the same --quick, \
         --seeds, --tsplib, --filter, models and limits as the shards",
        missing.len(),
        keys.len(),
        missing[0]
    );
    let is_kept = |row: &R| rows.get(&row.key()).is_some_and(|merged| merged.commit() == row.commit());
    let mut seen = HashSet::new();
    let order = keys.iter().cloned().chain(found.iter().map(R::key)).filter(|key| seen.insert(key.clone()));
    replace(&out.join(R::whole_file()), &order.map(|key| &rows[&key]).collect::<Vec<_>>(), is_kept)?;
    Ok(keys.iter().map(|key| (key.clone(), rows[key].clone())).collect())
}
