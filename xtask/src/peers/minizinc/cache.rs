//! Keeps compiled models and results on disk, each in a file named by a hash of all that it depends on.
//!
//! A file appears whole or not at all, so a run may be killed, and several runs may share a cache.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::result::RunResult;

pub(super) fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// The name of the entry that depends on `inputs`.
pub(super) fn key(inputs: impl Hash) -> String {
    format!("{:016x}", hash(inputs))
}

/// A hash of a file's contents, or of the names and contents of everything in a directory.
pub(super) fn hash_contents(path: &Path) -> Result<u64> {
    let context = || format!("cannot read {}", path.display());
    if !path.is_dir() {
        return Ok(hash(fs::read(path).with_context(context)?));
    }
    let mut entries = Vec::new();
    for entry in fs::read_dir(path).with_context(context)? {
        let entry = entry?;
        entries.push((entry.file_name(), hash_contents(&entry.path())?));
    }
    entries.sort();
    Ok(hash(entries))
}

pub(super) struct Cache {
    directory: PathBuf,
}

impl Cache {
    pub(super) fn open(directory: PathBuf) -> Result<Self> {
        for folder in ["models", "results"] {
            fs::create_dir_all(directory.join(folder))
                .with_context(|| format!("cannot write {}", directory.display()))?;
        }
        Ok(Self { directory })
    }

    /// Where the compiled model of this file name is, or would be.
    pub(super) fn model(&self, name: &str) -> PathBuf {
        self.directory.join("models").join(name)
    }

    fn result_path(&self, key: &str) -> PathBuf {
        self.directory.join("results").join(key).with_extension("json")
    }

    /// An entry that cannot be read counts as missing.
    pub(super) fn result(&self, key: &str) -> Option<RunResult> {
        serde_json::from_slice(&fs::read(self.result_path(key)).ok()?).ok()
    }

    pub(super) fn store_result(&self, key: &str, result: &RunResult) -> Result<()> {
        self.store(&self.result_path(key), &serde_json::to_vec(result)?)
    }

    pub(super) fn store(&self, path: &Path, contents: &[u8]) -> Result<()> {
        let attempt = || {
            let mut file = tempfile::NamedTempFile::new_in(&self.directory)?;
            file.write_all(contents)?;
            file.persist(path)?;
            anyhow::Ok(())
        };
        attempt().with_context(|| format!("cannot write {}", path.display()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_library_is_known_by_its_contents_and_not_by_its_place() {
        let library = |name: &str, text: &str| {
            let directory = tempfile::tempdir().unwrap();
            fs::write(directory.path().join(name), text).unwrap();
            hash_contents(directory.path()).unwrap()
        };
        assert_eq!(library("a.mzn", "x"), library("a.mzn", "x"));
        assert_ne!(library("a.mzn", "x"), library("a.mzn", "y"));
        assert_ne!(library("a.mzn", "x"), library("b.mzn", "x"));
    }

    #[test]
    fn a_result_comes_back_unless_its_file_is_damaged() {
        let directory = tempfile::tempdir().unwrap();
        let cache = Cache::open(directory.path().to_owned()).unwrap();
        let result = RunResult { objective: Some(7), ..RunResult::default() };
        cache.store_result("key", &result).unwrap();
        assert_eq!(cache.result("key"), Some(result));
        fs::write(cache.result_path("key"), "{").unwrap();
        assert_eq!(cache.result("key"), None);
    }
}
