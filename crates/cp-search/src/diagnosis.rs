//! Why a model has no solution: a minimal set of its named constraints that conflict.
//!
//! Constraints are dropped for as long as the rest still have no solution. They go in blocks, which are
//! halved when one turns out to hold a needed constraint, so a conflict of k among n takes at most some
//! k log n searches, much as in QuickXplain (Junker, 2004).

use cp_core::{Model, Stop};
use hashbrown::HashSet;

use crate::{Search, SearchError, Solution, Status};

/// What [`minimal_conflict`] found out.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Diagnosis {
    /// The model has a solution.
    Feasible(Solution),
    /// These named constraints have no solution together with the unnamed ones, and without any one of
    /// them there is one. If the list is empty, the unnamed constraints conflict on their own.
    Conflict(Vec<String>),
    /// These conflict likewise, but the stop came before each was shown to be needed.
    Unreduced(Vec<String>),
    /// The stop came before the model was settled.
    Unknown,
}

/// Finds a minimal conflict among the constraints of [`Model::post_named`], in the order of their posting.
///
/// A model may have several, and this need not be the smallest. Each step is a default [`Search`].
///
/// ```
/// use cp_core::{Decision, Model, Stop};
/// use cp_search::{Diagnosis, minimal_conflict};
///
/// let mut model = Model::new();
/// let hour = model.int_var(0..=23)?;
/// model.post_named("after lunch", Decision::at_least(hour, 14))?;
/// model.post_named("not at three", Decision::remove(hour, 15))?;
/// model.post_named("before noon", Decision::at_most(hour, 11))?;
/// let names = vec!["after lunch".to_owned(), "before noon".to_owned()];
/// assert_eq!(minimal_conflict(&model, &Stop::new())?, Diagnosis::Conflict(names));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn minimal_conflict(model: &Model, stop: &Stop) -> Result<Diagnosis, SearchError> {
    let search = |names: &[String]| {
        let kept: HashSet<&str> = names.iter().map(String::as_str).collect();
        let mut model = model.clone();
        model.retain_named(|name| kept.contains(name));
        Search::new(model).stop(stop.clone()).solve()
    };
    let mut conflict: Vec<String> = model.constraint_names().map(str::to_owned).collect();
    let whole = search(&conflict)?;
    match (whole.solution(), whole.status()) {
        (Some(solution), _) => return Ok(Diagnosis::Feasible(solution.clone())),
        (None, Status::Infeasible) => {}
        (None, _) => return Ok(Diagnosis::Unknown),
    }

    // `conflict` never has a solution, and its first `needed` are each needed for that. They stay
    // needed as others are dropped, since fewer constraints only have more solutions.
    let mut needed = 0;
    let mut block = conflict.len();
    while needed < conflict.len() {
        block = block.min(conflict.len() - needed);
        let rest = [&conflict[..needed], &conflict[needed + block..]].concat();
        match search(&rest)?.status() {
            Status::Unknown => return Ok(Diagnosis::Unreduced(conflict)),
            Status::Infeasible => {
                conflict = rest;
                block *= 2;
            }
            Status::Feasible | Status::Optimal if block == 1 => needed += 1,
            Status::Feasible | Status::Optimal => block /= 2,
        }
    }
    Ok(Diagnosis::Conflict(conflict))
}
