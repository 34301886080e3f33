use cp_core::{Rng, Stop};

use super::clusters::Clusters;
use super::complete::{boruvka, prim};
use super::sparse::Sparse;
use crate::graph::Graph;
use crate::graph::weights::Penalised;
use crate::local::tests::{awkward_points, constrain};

#[test]
fn every_way_of_spanning_gives_the_same_weight_under_any_penalties() {
    let (mut rng, stop) = (Rng::new(1), Stop::new());
    for _ in 0..300 {
        let cities = 4 + rng.below(90);
        let points = awkward_points(&mut rng, cities);
        let instance = constrain(&mut rng, points);
        let Some(graph) = Graph::new(&instance) else { continue };
        let size = graph.scale(instance.max_abs_cost()) >> rng.below(12);
        let penalties: Vec<_> = (0..graph.len()).map(|_| rng.between(-size, size)).collect();
        let (source, left_out) =
            (Penalised { graph: &graph, penalties: &penalties }, graph.hub().unwrap_or(0));
        let weigh =
            |tree: Vec<(u32, u32)>| tree.iter().map(|&(a, b)| source.weight(a, b).unwrap()).sum::<i64>();
        let scanned = prim(source, left_out, &stop).map(weigh);
        assert_eq!(boruvka(source, instance.geometry().unwrap(), left_out, &stop).map(weigh), scanned);

        let pairs = (0..graph.len()).flat_map(|b| (0..b).map(move |a| (a, b))).collect();
        let mut sparse = Sparse::new(&graph, left_out, pairs, &stop).unwrap();
        let tree = sparse.span(&penalties, &stop).unwrap();
        let weight: i64 = tree.iter().map(|&index| sparse.edges[index as usize].weight(&penalties)).sum();
        // The sparse search ignores the last few bits of each weight.
        assert!(scanned.is_none_or(|least| (least..least + 64 * cities as i64).contains(&weight)));
    }
}

#[test]
fn clusters_know_the_heaviest_edge_on_every_path() {
    let mut rng = Rng::new(2);
    // Node `b` hangs from the earlier node `tree[b - 1].1`.
    let tree: Vec<_> = (1..60).map(|b| (rng.between(-9, 9), rng.below(b) as u32, b as u32)).collect();
    let clusters = Clusters::new(60, tree.clone(), &Stop::new()).unwrap();
    for (from, to) in (0..60).flat_map(|b| (0..b).map(move |a| (a, b))) {
        let (mut a, mut b, mut heaviest) = (from, to, i64::MIN);
        while a != b {
            let (weight, parent, _) = tree[a.max(b) as usize - 1];
            (a, b, heaviest) = (a.min(b), parent, heaviest.max(weight));
        }
        assert_eq!(clusters.heaviest_between(from, to), heaviest);
    }
}
