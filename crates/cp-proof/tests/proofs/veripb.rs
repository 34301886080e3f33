//! Runs VeriPB on a proof.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

/// A place for one proof at a time.
pub struct Checker {
    folder: tempfile::TempDir,
}

impl Checker {
    /// `None`, and a note that the test is skipped, if VeriPB is not installed.
    pub fn new() -> Option<Self> {
        if Command::new("veripb").arg("--version").output().is_err() {
            // Written past the test harness, which would hide it.
            _ = writeln!(std::io::stderr(), "skipped: install veripb to check proofs");
            return None;
        }
        Some(Self { folder: tempfile::tempdir().unwrap() })
    }

    pub fn stem(&self) -> PathBuf {
        self.folder.path().join("model.1")
    }

    /// What VeriPB has verified, such as `UNSATISFIABLE`; or all that it said, if it rejects or warns.
    pub fn verdict(&self) -> Result<String, String> {
        let file = |ending| Path::with_added_extension(&self.stem(), ending);
        let output = Command::new("veripb").args([file("opb"), file("pbp")]).output().unwrap();
        let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        // An unchecked assumption is only a warning.
        let is_clean = output.status.success() && !said.to_lowercase().contains("warning");
        match said.lines().find_map(|line| line.strip_prefix("s VERIFIED ")) {
            Some(verdict) if is_clean => Ok(verdict.to_owned()),
            _ => Err(said),
        }
    }
}

/// The verdict that the least cost is in `lower..=upper`, where `None` is infinite.
pub fn bounds(lower: Option<i64>, upper: Option<i64>) -> String {
    let [lower, upper] =
        [lower, upper].map(|bound| bound.map_or("INF".to_owned(), |bound| bound.to_string()));
    format!("BOUNDS {lower} <= obj <= {upper}")
}
