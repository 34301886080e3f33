//! Starts, feeds and ends the proof of one search.

#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use cp_core::learning::{Atom, Learner, Testimony, Witness};
use cp_core::statement::{Posted, Statement};
use cp_core::{Assignment, Engine, IntVar, MAX_VALUE, MIN_VALUE, Model, ModelError, Propagation, Stop};
use cp_search::Certifier;

use crate::encode::Encoding;
use crate::filters::Filters;
use crate::formula::{Formula, Stream};
use crate::log::Log;

/// The certifier that writes the `.opb` and the `.pbp` file.
pub(crate) struct ProofFiles {
    stem: PathBuf,
    /// Makes the model that propagates an encoding. Tests put a faulty one here.
    make_filters: fn(&Encoding, &Model) -> Result<Filters, ModelError>,
    open: Option<OpenProof>,
}

/// A proof that has begun.
struct OpenProof {
    log: Arc<Mutex<Log>>,
    /// The model of the encoding, without a witness.
    model: Model,
}

impl OpenProof {
    fn log(&self) -> MutexGuard<'_, Log> {
        self.log.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl ProofFiles {
    pub(crate) fn new(stem: &Path) -> Self {
        Self { stem: stem.to_owned(), make_filters: Filters::new, open: None }
    }

    /// The stem may have a dot of its own, so the ending is added and replaces nothing.
    fn create(&self, ending: &str, stop: &Stop) -> Result<Stream, String> {
        Stream::create(self.stem.with_added_extension(ending), stop.clone())
    }

    fn open(&self) -> Result<&OpenProof, String> {
        self.open.as_ref().ok_or_else(|| "the proof has not begun".to_owned())
    }
}

/// Refuses a model that its statements do not describe in full, or that has no finite encoding.
fn check_provable(model: &Model, posted: &Posted) -> Result<(), String> {
    for statement in &posted.statements {
        if let Statement::Unstated(name) = statement {
            return Err(format!(
                "no proof can be written for the propagator {name}, which has no derivation: \
                 if the other constraints imply it, post it with `post_implied`"
            ));
        }
    }
    let unbounded = posted.vars.iter().position(|var| var.min == MIN_VALUE || var.max == MAX_VALUE);
    match unbounded {
        Some(id) => {
            let name = model.name_of(model.domains().stored_var(id));
            Err(format!("a proof needs bounds on every variable, and {name} lacks one"))
        }
        None => Ok(()),
    }
}

impl Certifier for ProofFiles {
    fn begin(&mut self, model: &Model, cost: Option<IntVar>, stop: Stop) -> Result<Model, String> {
        let posted = model.posted().ok_or("no proof can be written for a model that has forgone proofs")?;
        check_provable(model, posted)?;
        let too_large = |error: ModelError| format!("the model cannot be encoded for a proof: {error}");
        let encoding = Encoding::new(model, posted).map_err(too_large)?;
        let Filters { model: mut unwitnessed, roles, clauses } =
            (self.make_filters)(&encoding, model).map_err(too_large)?;

        let opb = self.create("opb", &stop)?;
        let pbp = self.create("pbp", &stop)?;
        let mut formula = Formula::write(&encoding, cost, opb);
        formula.writer.continue_in(pbp)?;
        let log = Arc::new(Mutex::new(Log::new(formula, encoding, roles, &clauses)));

        // The search gets the copy that reports to the log. The other only extends solutions, and what it
        // deduces on the way must stay out of the proof.
        let mut witnessed = unwitnessed.clone();
        witnessed.testify(Testimony { witness: Some(log.clone()), clauses: clauses.clone() });
        unwitnessed.testify(Testimony { witness: None, clauses });
        let open = self.open.insert(OpenProof { log, model: unwitnessed });
        open.log().flush()?;
        Ok(witnessed)
    }

    fn adopt(&mut self, solution: &Assignment) -> Result<(), String> {
        let open = self.open()?;
        let extended = extend(open.model.clone(), solution.stored_values())
            .ok_or("internal error: the proof's encoding rejects a solution of the model")?;
        open.log().solution(&extended);
        Ok(())
    }

    fn conclude(&mut self) -> Result<Option<i64>, String> {
        self.open()?.log().conclude()
    }
}

/// A solution of `model` whose first variables have these `values`. The encoding's own variables all but
/// follow from those, so any order of search will do.
fn extend(model: Model, values: &[i64]) -> Option<Assignment> {
    let mut learner = Learner::new(Engine::new(model)).ok()?;
    for (var, &value) in learner.domains().vars().zip(values) {
        learner.add_clause(&[Atom::equals(learner.domains(), var, value)], 0);
    }
    // All variables before this one are fixed.
    let mut next = 0;
    loop {
        match learner.propagate() {
            Propagation::Fixpoint => {}
            Propagation::Failed if !learner.is_refuted() => {
                let lesson = learner.analyse();
                learner.learn(lesson);
                // The jump back may have freed earlier variables.
                next = 0;
                continue;
            }
            _ => return None,
        }
        let domains = learner.domains();
        let mut later = (next..domains.var_count()).map(|id| domains.stored_var(id));
        let Some(var) = later.find(|&var| !domains.is_fixed(var)) else { return domains.assignment() };
        next = var.id();
        learner.decide(&[Atom::at_most(domains, var, domains.min(var))]).ok()?;
    }
}
