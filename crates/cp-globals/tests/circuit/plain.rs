use cp_core::testing::{Claim, check_explained};
use cp_core::{Engine, Model, Propagation, Rng, ValueSet};
use cp_globals::{Circuit, CircuitFiltering};

use crate::{circuits, is_circuit};

/// The arcs that propagation leaves of a graph, or `None` if it fails.
fn filtered(graph: &[Vec<i64>], filtering: CircuitFiltering) -> Option<Vec<Vec<i64>>> {
    let mut model = Model::new();
    let domains = graph.iter().map(|arcs| arcs.iter().copied().collect::<ValueSet>());
    let next: Vec<_> = domains.map(|values| model.int_var_in(values).unwrap()).collect();
    model.post(Circuit::new(&next).filtering(filtering)).unwrap();
    let mut engine = Engine::new(model);
    (engine.propagate() == Propagation::Fixpoint)
        .then(|| next.iter().map(|&var| engine.domains().values(var).collect()).collect())
}

/// Whether a path leads from `from` to `to` and never enters `avoided`.
fn has_path(graph: &[Vec<i64>], from: usize, to: usize, avoided: usize) -> bool {
    let mut reached = vec![from];
    for position in 0..graph.len() {
        let Some(&node) = reached.get(position) else { break };
        for next in graph[node].iter().map(|&next| next as usize) {
            if next != avoided && !reached.contains(&next) {
                reached.push(next);
            }
        }
    }
    reached.contains(&to)
}

#[test]
fn every_level_keeps_exactly_the_circuits() {
    for filtering in [CircuitFiltering::Subtours, CircuitFiltering::Matching, CircuitFiltering::Dominators] {
        check_explained(400, Claim::Checking, |case| {
            case.allow_repeats();
            let (n, base) = (case.rng().between(0, 6), case.rng().between(-3, 3));
            let next = case.vars(n as usize, base - 1..=base + n);
            case.post(Circuit::new(&next).base(base).filtering(filtering));
            move |values: &[i64]| is_circuit(values, base)
        });
    }
}

#[test]
fn sparse_graphs_lose_the_arcs_that_dominators_rule_out_and_no_circuit() {
    let all = circuits(8);
    let mut gains = 0;
    for seed in 0..1500 {
        let mut rng = Rng::new(seed);
        // Two clusters with few arcs between them, so that dominators are common.
        let mut has_arc =
            |a: i64, b: i64| b == (a ^ 1) || rng.chance(if a / 4 == b / 4 { 0.7 } else { 0.12 });
        let graph: Vec<Vec<i64>> = (0..8).map(|a| (0..8).filter(|&b| has_arc(a, b)).collect()).collect();
        let fitting = |graph: &[Vec<i64>]| {
            all.iter().filter(|next| next.iter().zip(graph).all(|(to, arcs)| arcs.contains(to))).count()
        };
        let left = filtered(&graph, CircuitFiltering::Dominators);
        assert_eq!(left.as_deref().map_or(0, fitting), fitting(&graph), "seed {seed}");
        gains += usize::from(left != filtered(&graph, CircuitFiltering::Matching));
        let Some(left) = left else { continue };
        for (from, arcs) in left.iter().enumerate() {
            for to in arcs.iter().map(|&to| to as usize) {
                assert!(to == 0 || has_path(&left, 0, from, to), "seed {seed}: {to} dominates {from}");
                assert!(from == 0 || has_path(&left, to, 0, from), "seed {seed}: {from} post-dominates {to}");
            }
        }
    }
    assert!(gains > 100, "only {gains} cases needed the dominators");
}

#[test]
fn a_path_may_not_close_early() {
    let graph = [vec![1], vec![2], vec![0, 3, 4], vec![0, 1, 2, 3, 4], vec![0, 3]];
    let left = filtered(&graph, CircuitFiltering::Subtours).unwrap();
    assert_eq!(left, [vec![1], vec![2], vec![3, 4], vec![0, 4], vec![0, 3]]);
}

#[test]
fn tiny_circuits_have_their_one_solution() {
    let filtering = CircuitFiltering::default();
    assert_eq!(filtered(&[], filtering), Some(vec![]));
    assert_eq!(filtered(&[vec![0, 1]], filtering), Some(vec![vec![0]]));
    assert_eq!(filtered(&[vec![0, 1], vec![0, 1]], filtering), Some(vec![vec![1], vec![0]]));
}
