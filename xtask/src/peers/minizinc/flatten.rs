//! Compiles problems for the `cp-flatzinc` that is linked in, so that no `postpone` command is needed.
//! The library is the command's, so the two share their entries in the cache.

use std::path::{Path, PathBuf};

use anyhow::Result;
use serde_json::json;
use tempfile::TempDir;

use super::cache::Cache;
use super::compile::compiled;
use super::instances::Instance;
use super::solvers::{Compiler, Solver};
use crate::output;

/// The MiniZinc compiler, set up with our library.
pub(crate) struct Flattener {
    compiler: Compiler,
    cache: Cache,
    solver: Solver,
    /// Holds the library and the solver configuration.
    _directory: TempDir,
}

impl Flattener {
    /// `None` if `executable` is no compiler.
    pub(crate) fn new(executable: &Path, cache: PathBuf) -> Result<Option<Self>> {
        let Ok(compiler) = Compiler::find(executable) else { return Ok(None) };
        let directory = tempfile::tempdir()?;
        let library = directory.path().join("library");
        for (name, text) in cp_flatzinc::library() {
            output::write(&library.join(name), text)?;
        }
        // The compiler wants an executable named, although it starts none.
        let configuration = json!({
            "id": "org.postpone.postpone",
            "name": "Postpone",
            "version": env!("CARGO_PKG_VERSION"),
            "mznlib": library,
            "executable": "postpone",
        });
        let path = directory.path().join("postpone.msc");
        output::write(&path, configuration.to_string())?;
        let solver = Solver::for_compiling(path, &library, &compiler)?;
        Ok(Some(Self { compiler, cache: Cache::open(cache)?, solver, _directory: directory }))
    }

    pub(crate) fn compiler_version(&self) -> &str {
        &self.compiler.version
    }

    /// The FlatZinc file of `instance`, from the cache if it is there.
    pub(crate) fn compile(&self, instance: &Instance) -> Result<PathBuf> {
        Ok(compiled(&self.compiler, &self.cache, instance, &self.solver)?.path)
    }
}

/// The file of an instance that is FlatZinc already.
pub(crate) fn flat_model(instance: &Instance) -> Option<&Path> {
    let model = instance.files.first()?;
    model.extension().is_some_and(|extension| extension == "fzn").then_some(model)
}
