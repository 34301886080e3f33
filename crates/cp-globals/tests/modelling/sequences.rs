use cp_core::testing::{Claim, check_explained};
use cp_core::{Decision, Engine, Propagation};
use cp_globals::prelude::*;

use crate::{count_solutions, some_vars};

#[test]
fn regular_is_domain_consistent() {
    const STATES: [i64; 3] = [7, -2, 1_000_000_000_000];
    check_explained(200, Claim::Domain, |case| {
        let word = some_vars(case, 5, -1..=1);
        let rng = case.rng();
        let mut moves = Vec::new();
        for (state, symbol) in
            STATES.into_iter().flat_map(|state| (-1..=1).map(move |symbol| (state, symbol)))
        {
            if rng.chance(0.8) {
                moves.push((state, symbol, STATES[rng.below(3)]));
            }
        }
        let accepting: Vec<i64> = STATES.into_iter().filter(|_| rng.chance(0.6)).collect();
        case.post(Regular::new(&word, 7, moves.clone(), accepting.clone()));
        move |symbols: &[i64]| {
            let step =
                |state, &symbol| Some(moves.iter().find(|step| (step.0, step.1) == (state, symbol))?.2);
            symbols.iter().try_fold(7, step).is_some_and(|state| accepting.contains(&state))
        }
    });
}

#[test]
fn lex_is_domain_consistent() {
    check_explained(300, Claim::Domain, |case| {
        let (first, second) = (some_vars(case, 3, 0..=2), some_vars(case, 3, 0..=2));
        let is_strict = case.rng().chance(0.5);
        case.post(if is_strict { Lex::less(&first, &second) } else { Lex::at_most(&first, &second) });
        move |values: &[i64]| {
            let (first, second) = values.split_at(first.len());
            if is_strict { first < second } else { first <= second }
        }
    });
}

#[test]
fn value_precedence() {
    check_explained(200, Claim::Checking, |case| {
        let vars = some_vars(case, 5, 0..=3);
        let chain: Vec<i64> = (0..case.rng().below(4)).map(|_| case.rng().between(0, 4)).collect();
        case.post(ValuePrecedence::new(&vars, &chain));
        move |values: &[i64]| {
            let is_allowed = |at: usize| {
                chain.windows(2).all(|pair| values[at] != pair[1] || values[..at].contains(&pair[0]))
            };
            (0..values.len()).all(is_allowed)
        }
    });
}

#[test]
fn sub_circuit() {
    check_explained(300, Claim::Checking, |case| {
        case.allow_repeats();
        let (count, base) = (case.rng().below(6), case.rng().between(-1, 1));
        let next = case.vars(count, base..=base + count as i64 - i64::from(count > 3));
        case.post(SubCircuit::new(&next).base(base));
        move |values: &[i64]| {
            let mut next: Vec<usize> = values.iter().map(|value| (value - base) as usize).collect();
            if !(0..count).all(|node| next.contains(&node)) {
                return false;
            }
            // Turning one cycle into loops must leave nothing but loops.
            let mut node = (0..count).find(|&node| next[node] != node);
            while let Some(at) = node.filter(|&at| next[at] != at) {
                node = Some(std::mem::replace(&mut next[at], at));
            }
            (0..count).eq(next)
        }
    });
}

#[test]
fn a_sub_circuit_leaves_out_what_it_cannot_come_back_from() {
    // Two halves of 70 nodes each, with arcs from the first to the second only.
    let mut model = Model::new();
    let next: Vec<IntVar> =
        (0..140).map(|node| model.int_var(if node < 70 { 0..=139 } else { 70..=139 }).unwrap()).collect();
    model.post(SubCircuit::new(&next)).unwrap();
    model.post(Decision::remove(next[100], 100)).unwrap();
    let mut engine = Engine::new(model);
    assert_eq!(engine.propagate(), Propagation::Fixpoint);
    assert!((0..70).all(|node| engine.domains().value(next[node]) == Some(node as i64)));
    assert_eq!(engine.domains().size(next[139]), 70);
}

#[test]
fn hidden_variables_do_not_multiply_the_solutions() {
    let count = |post: fn(&mut Model, &[IntVar]) -> Result<(), ModelError>| {
        let mut model = Model::new();
        let vars = model.int_vars(4, 0..=3).unwrap();
        post(&mut model, &vars).unwrap();
        count_solutions(model)
    };
    assert_eq!(count(|model, x| model.post(ValuePrecedence::new(x, 0..=3))), 15);
    assert_eq!(count(|model, x| model.post(Lex::less(&x[..2], &x[2..]))), 120);
    assert_eq!(count(|model, x| model.post(SubCircuit::new(x))), 1 + 6 + 8 + 6);
    assert_eq!(count(|model, x| model.post(NValue::new(x, 2))), 6 * 14);
    assert_eq!(count(|model, x| model.post(BinPacking::new(x, [2; 4], [3; 4]))), 24);
    assert_eq!(count(|model, x| model.post(Formula::any(x.iter().map(|x| x.at_most(1))))), 256 - 16);
}
