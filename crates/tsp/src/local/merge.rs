//! Combines two tours that were improved in different places, after the partition crossover of Whitley,
//! Hains and Howe (2009).
//!
//! The edges on which the tours differ fall into connected parts. Either tour's edges in a part leave every
//! node with two, so a part can be taken from the other tour whenever that leaves one cycle. The test runs
//! on the k nodes where the tours differ, so the whole takes O(n + k²) at worst.

use cp_core::Stop;

use crate::graph::weights::{MISSING, Penalised};
use petgraph::unionfind::UnionFind;

/// A tour that weighs no more than either, and holds every edge that they share.
pub(crate) fn merge(source: Penalised, first: &[u32], second: &[u32], stop: &Stop) -> Vec<u32> {
    let tours = [first, second];
    let links = tours.map(links);
    // The neighbours that `node` has in one tour and not in the other.
    let only_in = |tour: usize, node: u32| {
        let others = links[1 - tour][node as usize];
        links[tour][node as usize].into_iter().filter(move |other| !others.contains(other))
    };
    // A fork is a node at which the tours differ. Both lists hold the same forks, each in the order of its
    // own tour, and a fork is numbered by its place in the first.
    let forks = tours.map(|tour| {
        tour.iter().copied().filter(|&node| only_in(0, node).next().is_some()).collect::<Vec<_>>()
    });
    let mut number = vec![None; first.len()];
    for (index, &node) in (0..).zip(&forks[0]) {
        number[node as usize] = Some(index);
    }
    let fork = |node: u32| number[node as usize].unwrap_or(0);

    let len = forks[0].len();
    let mut differences = Vec::new();
    for &a in &forks[0] {
        differences.extend((0..2).flat_map(|tour| only_in(tour, a).map(move |b| (tour, a, b))));
    }
    let mut forest = UnionFind::<u32>::new(len);
    for &(_, a, b) in &differences {
        forest.union(fork(a), fork(b));
    }
    let parts: Vec<usize> = (0..len as u32).map(|index| forest.find_mut(index) as usize).collect();
    // For each part, the weight of either tour in it. Every edge counts once from each end, which changes no
    // comparison.
    let mut weights = vec![[0; 2]; len];
    for (tour, a, b) in differences {
        weights[parts[fork(a) as usize]][tour] += i128::from(source.weight(a, b).unwrap_or(MISSING));
    }

    // The result starts as the lighter tour and takes only parts that make it lighter still.
    let excess_of_first: i128 = weights.iter().map(|[first, second]| first - second).sum();
    let base = usize::from(excess_of_first > 0);
    let donor = 1 - base;
    // Each tour as a cycle of the forks alone, with the shared paths between them contracted.
    let shortcuts = forks.each_ref().map(|nodes| {
        let order: Vec<_> = nodes.iter().map(|&node| fork(node)).collect();
        self::links(&order)
    });
    let mut taken_from = vec![base; len];
    let lighter_parts = (0..len).filter(|&part| weights[part][donor] < weights[part][base]);
    for part in lighter_parts.take_while(|_| !stop.is_due()) {
        taken_from[part] = donor;
        // A cycle that misses a fork is a sub-tour, so the part goes back.
        let forks_visited = walk(|index| shortcuts[taken_from[parts[index]]][index]).count();
        if forks_visited < len {
            taken_from[part] = base;
        }
    }
    // A node that is no fork has the same neighbours in both tours.
    let tour_at = |node: usize| number[node].map_or(base, |index| taken_from[parts[index as usize]]);
    walk(|node| links[tour_at(node)][node]).collect()
}

/// The two neighbours of each node.
fn links(order: &[u32]) -> Vec<[u32; 2]> {
    let mut links = vec![[0; 2]; order.len()];
    for (a, b) in crate::graph::edges(order) {
        (links[a as usize][1], links[b as usize][0]) = (b, a);
    }
    links
}

/// The cycle through node 0.
fn walk(neighbours: impl Fn(usize) -> [u32; 2]) -> impl Iterator<Item = u32> {
    let first = (neighbours(0)[0], 0);
    let step = move |&(previous, node): &(u32, u32)| {
        let [one, other] = neighbours(node as usize);
        let next = if one == previous { other } else { one };
        (next != 0).then_some((node, next))
    };
    std::iter::successors(Some(first), step).map(|(_, node)| node)
}
