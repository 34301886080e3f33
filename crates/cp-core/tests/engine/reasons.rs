//! Reasons and rows: the default is sound, and the harness catches each kind of wrong one.

use cp_core::testing::{Claim, check, check_explained};
use cp_core::{
    Conflict, Context, Event, IntVar, ModelError, Propagator, Reason, Relaxation, Setup, Unexplained,
};

#[derive(Clone, Copy, PartialEq)]
enum Answer {
    None,
    Right,
    WatchedDomains,
    DropsAnAtom,
    StatesTooMuch,
    WrongRow,
}

/// `x + y <= z`. It reads `y` without watching it, unless told to.
#[derive(Clone)]
struct SumBelow {
    vars: [IntVar; 3],
    watches_y: bool,
    answer: Answer,
}

impl Propagator for SumBelow {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        let [x, y, z] = self.vars;
        setup.watch_all(&[x, z], Event::Bounds)?;
        if self.watches_y { setup.watch(y, Event::Bounds) } else { Ok(()) }
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let [x, y, z] = self.vars;
        ctx.set_min(z, ctx.min(x) + ctx.min(y))?;
        ctx.set_max(x, ctx.max(z) - ctx.min(y))
    }

    fn explain(&mut self, reason: &mut Reason) -> Result<(), Unexplained> {
        let [x, y, z] = self.vars;
        match self.answer {
            Answer::None => return Err(Unexplained),
            Answer::WatchedDomains => return reason.watched_domains(),
            Answer::Right | Answer::WrongRow => return reason.sum_exceeds([(1, x), (1, y), (1, -z)], 0),
            Answer::DropsAnAtom => {}
            Answer::StatesTooMuch => reason.at_least(y, reason.min(y) + 1),
        }
        reason.bounds(x);
        reason.bounds(z);
        Ok(())
    }

    fn relax(&self, relaxation: &mut Relaxation) {
        let [x, y, z] = self.vars;
        relaxation.at_most([(1, x), (1, y), (-1, z)], if self.answer == Answer::WrongRow { -1 } else { 0 });
    }
}

/// Posts the propagator under test, and a right one after it, which sees to the changes of `y`.
fn case_of(watches_y: bool, answer: Answer) -> impl FnMut(&mut cp_core::testing::Case) -> fn(&[i64]) -> bool {
    move |case| {
        let vars = [case.var(0..=5), case.var(0..=5), case.var(0..=7)];
        case.post(SumBelow { vars, watches_y, answer });
        case.post(SumBelow { vars, watches_y: true, answer: Answer::Right });
        |values| values[0] + values[1] <= values[2]
    }
}

#[test]
fn right_reasons_pass() {
    check_explained(200, Claim::Checking, case_of(true, Answer::Right));
    check_explained(200, Claim::Checking, case_of(true, Answer::WatchedDomains));
}

#[test]
fn the_default_is_sound_for_a_propagator_that_reads_what_it_does_not_watch() {
    check(500, Claim::Checking, case_of(false, Answer::None));
}

#[test]
#[should_panic(expected = "is no reason")]
fn the_watched_domains_are_not_enough_for_it() {
    check(500, Claim::Checking, case_of(false, Answer::WatchedDomains));
}

#[test]
#[should_panic(expected = "is no reason")]
fn a_reason_that_drops_an_atom_is_caught() {
    check(200, Claim::Checking, case_of(true, Answer::DropsAnAtom));
}

/// `x != y`, with a reason that forgets `y`.
#[derive(Clone)]
struct Forgetful([IntVar; 2]);

impl Propagator for Forgetful {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        setup.watch_all(&self.0, Event::Fixed)
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let [x, y] = self.0;
        ctx.value(y).map_or(Ok(()), |taken| ctx.remove(x, taken))
    }

    fn explain(&mut self, _: &mut Reason) -> Result<(), Unexplained> {
        Ok(())
    }
}

#[test]
fn a_wrong_reason_is_shown_with_a_solution_in_the_values_of_the_test() {
    let failure = std::panic::catch_unwind(|| {
        check(200, Claim::Checking, |case| {
            let vars = [case.var(1000..=1003), case.var(1000..=1003)];
            case.post(Forgetful(vars));
            |values: &[i64]| values[0] != values[1]
        });
    });
    let message = *failure.unwrap_err().downcast::<String>().unwrap();
    assert!(
        message.contains("Forgetful stated only what holds at the root, which is no reason"),
        "{message}"
    );

    let (_, rest) = message.split_once("see the solution [").unwrap();
    let (solution, _) = rest.split_once(']').unwrap();
    let solution: Vec<i64> = solution.split(", ").map(|value| value.parse().unwrap()).collect();
    assert!(solution.len() == 2 && solution[0] != solution[1], "{message}");
    assert!(solution.iter().all(|value| (1000..=1003).contains(value)), "{message}");
}

#[test]
#[should_panic(expected = "SumBelow stated something about values[1] that did not hold")]
fn a_statement_that_did_not_hold_is_caught() {
    check(200, Claim::Checking, case_of(true, Answer::StatesTooMuch));
}

#[test]
#[should_panic(expected = "no reason was given by engine::reasons::SumBelow")]
fn a_missing_reason_is_caught_on_request() {
    check_explained(200, Claim::Checking, case_of(true, Answer::None));
}

#[test]
#[should_panic(expected = "rules out a solution")]
fn a_wrong_row_is_caught() {
    check(200, Claim::Checking, case_of(true, Answer::WrongRow));
}
