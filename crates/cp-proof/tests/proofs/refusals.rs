//! What cannot be proved is refused by name, and what cannot be written is an error.

use cp_core::{Conflict, Context, Event, IntVar, Model, ModelError, Propagator, Setup};
use cp_globals::{AllDifferent, Compare};
use cp_proof::WithProof;
use cp_search::branch::ScheduleOrPostpone;
use cp_search::subproblem::{SubProblem, SubSolver, Verdict};
use cp_search::{Search, SearchError, Status};

use crate::veripb::{Checker, bounds};

/// The variable is at least this.
#[derive(Clone)]
struct Floor(IntVar, i64);

impl Propagator for Floor {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        setup.watch(self.0, Event::Max)
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        ctx.set_min(self.0, self.1)
    }
}

#[derive(Clone)]
struct Oracle;

impl SubSolver for Oracle {
    fn solve(&mut self, _: &mut SubProblem) -> Verdict {
        Verdict::Exhausted
    }
}

fn one_variable() -> (Model, IntVar) {
    let mut model = Model::new();
    let x = model.int_var(0..=9).unwrap();
    model.post(x.at_least(3)).unwrap();
    (model, x)
}

/// The refusal, which must come before any file is made.
fn refusal(search: Search) -> String {
    let folder = tempfile::tempdir().unwrap();
    let Err(SearchError::Proof(cause)) = search.proof(folder.path().join("model")).solve() else {
        panic!("not refused")
    };
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    cause
}

#[test]
fn what_has_no_derivation_is_refused_by_name() {
    let (model, x) = one_variable();
    assert!(
        refusal(Search::new(model.clone()).branch(ScheduleOrPostpone::new(&[x])))
            .contains("ScheduleOrPostpone")
    );
    assert!(refusal(Search::new(model.clone()).sub_solver(Oracle)).contains("Oracle"));

    let mut with_propagator = model.clone();
    with_propagator.post(Floor(x, 3)).unwrap();
    assert!(refusal(Search::new(with_propagator)).contains("Floor"));

    let mut unbounded = model.clone();
    unbounded.named_var("depth", 0..).unwrap();
    assert!(refusal(Search::new(unbounded)).contains("depth lacks one"));

    let mut forgone = model;
    forgone.forgo_proofs();
    assert!(refusal(Search::new(forgone)).contains("forgone"));
}

#[test]
fn an_implied_propagator_is_left_out_of_the_proof() {
    let Some(checker) = Checker::new() else { return };
    let (mut model, x) = one_variable();
    model.post_implied(Floor(x, 3)).unwrap();
    assert_eq!(
        Search::new(model).minimise(x).proof(checker.stem()).solve().unwrap().status(),
        Status::Optimal
    );
    assert_eq!(checker.verdict(), Ok(bounds(Some(3), Some(3))));
}

#[test]
fn a_propagator_that_is_not_implied_after_all_gets_no_proof() {
    let folder = tempfile::tempdir().unwrap();
    let (mut model, x) = one_variable();
    model.post_implied(Floor(x, 5)).unwrap();
    let result = Search::new(model).minimise(x).proof(folder.path().join("model")).solve();
    assert!(matches!(result, Err(SearchError::FaultyPropagator(_))), "{result:?}");
}

#[test]
fn a_missing_folder_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let error = Search::new(one_variable().0).proof(folder.path().join("missing/model")).solve().unwrap_err();
    assert!(error.to_string().contains("model.opb: cannot write the proof"), "{error}");
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_named() {
    for ending in ["opb", "pbp"] {
        let folder = tempfile::tempdir().unwrap();
        let stem = folder.path().join("model");
        std::os::unix::fs::symlink("/dev/full", stem.with_extension(ending)).unwrap();
        let mut model = Model::new();
        let holes = model.int_vars(5, 1..=4).unwrap();
        model.post(AllDifferent::new(&holes)).unwrap();
        let error = Search::new(model).proof(stem).solve().unwrap_err().to_string();
        assert!(error.contains(&format!("model.{ending}: cannot write the proof: No space left")), "{error}");
    }
}
