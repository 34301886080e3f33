//! The files that a split writes, and that never change afterwards.

use std::fs;
use std::path::{Path, PathBuf};

use cp_parts::{Part, Plan, Problem};
use serde::{Deserialize, Serialize};

use crate::file::{self, Error, checksum};

/// All that a job needs in order to build the problem again.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Description {
    /// What messages call the model.
    pub name: String,
    /// The model, as text. It has a file of its own.
    #[serde(skip)]
    pub model: String,
    /// Whatever else the program needs, such as its flags.
    pub arguments: Vec<String>,
}

impl Description {
    /// A description with no arguments.
    pub fn new(name: impl Into<String>, model: impl Into<String>) -> Self {
        Self { name: name.into(), model: model.into(), arguments: Vec::new() }
    }
}

/// The file that ties the others together. It is written last, so a directory that has one is complete.
#[derive(Debug, Serialize, Deserialize)]
struct Manifest {
    description: Description,
    model_checksum: u64,
    /// The plan, with no parts.
    plan: Plan,
    part_checksums: Vec<u64>,
}

/// The directory of one split search.
#[derive(Debug)]
pub struct Directory {
    path: PathBuf,
    /// A hash of the description and the plan. Every file that belongs here has it.
    pub(crate) fingerprint: u64,
    manifest: Manifest,
}

impl Directory {
    /// Refuses a `path` that holds anything. [`create`](Self::create) does too, but only after the split.
    pub fn check_vacant(path: &Path) -> Result<(), Error> {
        match fs::read_dir(path).map(|mut entries| entries.next()) {
            Ok(Some(_)) => Err(Error::in_file(path, "it is not empty: name a new directory")),
            Err(error) if error.kind() != std::io::ErrorKind::NotFound => {
                Err(Error::unwritable(path, &error))
            }
            _ => Ok(()),
        }
    }

    /// Writes `plan` to `path`, which must be new or empty.
    pub fn create(path: &Path, description: Description, plan: &Plan) -> Result<Self, Error> {
        Self::create_with(path, description, plan, |_| Ok(()))
    }

    /// The same, with a step that comes before the manifest makes the directory usable.
    pub(crate) fn create_with(
        path: &Path,
        description: Description,
        plan: &Plan,
        prepare: impl FnOnce(&Self) -> Result<(), Error>,
    ) -> Result<Self, Error> {
        Self::check_vacant(path)?;
        let model_checksum = checksum(description.model.as_bytes());
        // The description is serialised without its model, for which the checksum stands.
        let identity = (&description, model_checksum, plan.goal, &plan.parts, &plan.best);
        let identity = serde_json::to_vec(&identity).map_err(|error| Error::in_file(path, error))?;
        let fingerprint = checksum(&identity);
        file::write_bytes(&path.join("model"), description.model.as_bytes())?;

        let mut manifest =
            Manifest { description, model_checksum, plan: plan.clone(), part_checksums: Vec::new() };
        // The parts leave the manifest for files of their own, so that a job reads only its own.
        for (part, number) in std::mem::take(&mut manifest.plan.parts).iter().zip(1..) {
            manifest.part_checksums.push(file::write(&part_path(path, number), fingerprint, part)?);
        }
        let directory = Self { path: path.to_owned(), fingerprint, manifest };
        prepare(&directory)?;
        file::write(&path.join("manifest"), fingerprint, &directory.manifest)?;
        Ok(directory)
    }

    /// Opens a directory, and checks its model against its manifest.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let manifest_path = path.join("manifest");
        let file::Stamped { fingerprint, contents: mut manifest, .. } =
            file::read::<Manifest>(&manifest_path, None)?;
        let model_path = path.join("model");
        let model = fs::read(&model_path).map_err(|error| Error::unreadable(&model_path, &error))?;
        let is_intact = checksum(&model) == manifest.model_checksum;
        manifest.description.model = match String::from_utf8(model) {
            Ok(model) if is_intact => model,
            _ => {
                let cause = format_args!("it is not the model that {} describes", manifest_path.display());
                return Err(Error::in_file(&model_path, cause));
            }
        };
        Ok(Self { path: path.to_owned(), fingerprint, manifest })
    }

    /// What the split was told about the problem.
    pub fn description(&self) -> &Description {
        &self.manifest.description
    }

    /// The number of parts. They are numbered from 1.
    pub fn parts(&self) -> usize {
        self.manifest.part_checksums.len()
    }

    /// The plan with no parts, once it is seen to fit `problem`.
    pub(crate) fn outline(&self, problem: &dyn Problem) -> Result<&Plan, Error> {
        let plan = &self.manifest.plan;
        let is_best_right =
            plan.best.as_ref().is_none_or(|best| problem.check(&best.values) == Ok(best.cost));
        if plan.goal != problem.goal() || plan.shape != problem.shape() || !is_best_right {
            let cause = "it was made for another problem, or by a version that builds the model otherwise";
            return Err(Error::in_file(&self.path.join("manifest"), cause));
        }
        Ok(plan)
    }

    /// Reads the part with this `number`, counted from 1, and checks it against the manifest.
    pub(crate) fn part(&self, number: usize) -> Result<Part, Error> {
        let Some(&expected) = number.checked_sub(1).and_then(|at| self.manifest.part_checksums.get(at))
        else {
            let cause = format_args!("there is no part {number}: its parts are 1 to {}", self.parts());
            return Err(Error::in_file(&self.path, cause));
        };
        let path = part_path(&self.path, number);
        let part = file::read(&path, Some(self.fingerprint))?;
        // All parts have the same fingerprint, so only the checksum shows one under another's name.
        if part.checksum != expected {
            return Err(Error::in_file(&path, "it holds another part"));
        }
        Ok(part.contents)
    }

    pub(crate) fn results_folder(&self, part: usize) -> PathBuf {
        self.path.join("results").join(part.to_string())
    }

    pub(crate) fn best_folder(&self) -> PathBuf {
        self.path.join("best")
    }

    pub(crate) fn listings_folder(&self) -> PathBuf {
        self.path.join("listings")
    }
}

fn part_path(directory: &Path, number: usize) -> PathBuf {
    directory.join("parts").join(number.to_string())
}
