//! A minimum cut between every two nodes, from one maximum flow per node (Gomory and Hu, 1961, in the
//! form without contractions by Gusfield, 1990). Flows follow shortest augmenting paths.

use cp_core::Stop;

use super::support::{EPSILON, Support};

/// Calls `visit` with one side of each cut of the tree that weighs less than `limit`.
pub(super) fn light_cuts(graph: &Support, limit: f64, stop: &Stop, mut visit: impl FnMut(&[bool])) {
    let size = graph.len();
    let mut flow = Flow::new(graph);
    // The tree starts as a star around node 0. `weight` is that of the edge from a node to its parent.
    let mut parent = vec![0; size];
    let mut weight = vec![f64::INFINITY; size];
    // Neighbours come one after the other, so that most flows end after a few steps.
    for source in breadth_first(graph).into_iter().skip(1) {
        if source % 256 == 255 && stop.is_due() {
            return;
        }
        let sink = parent[source];
        weight[source] = flow.maximise(source as u32, sink as u32, limit);
        if weight[source] >= limit {
            // No light cut parts the two, so one stands for both from here on.
            flow.leader[source] = sink as u32;
            continue;
        }
        // The sink's other children that lie on the source's side of the cut move under the source.
        for node in flow.queue.iter().map(|&node| node as usize) {
            if node != source && parent[node] == sink {
                parent[node] = source;
            }
        }
        // If the sink's parent lies on that side too, the source goes between the two. This is what makes
        // each edge of the tree stand for a minimum cut, and not only for its weight.
        if sink != 0 && flow.is_reached(parent[sink] as u32) {
            (parent[source], parent[sink]) = (parent[sink], source);
            weight.swap(source, sink);
        }
    }
    // The cut of a tree edge has the subtree below that edge on one side.
    let mut children = vec![Vec::new(); size];
    for node in 1..size {
        children[parent[node]].push(node);
    }
    let mut inside = vec![false; size];
    let mut open = Vec::new();
    for top in (1..size).filter(|&node| weight[node] < limit) {
        inside.fill(false);
        open.push(top);
        while let Some(node) = open.pop() {
            inside[node] = true;
            open.extend(&children[node]);
        }
        visit(&inside);
    }
}

/// All the nodes, component after component, each in breadth-first order. Node 0 is the first.
fn breadth_first(graph: &Support) -> Vec<usize> {
    let mut order = Vec::with_capacity(graph.len());
    let mut is_seen = vec![false; graph.len()];
    let mut next = 0;
    for start in 0..graph.len() {
        if !std::mem::replace(&mut is_seen[start], true) {
            order.push(start);
        }
        while let Some(&node) = order.get(next) {
            next += 1;
            let neighbours = graph.links(node as u32).iter().map(|link| link.to as usize);
            order.extend(neighbours.filter(|&to| !std::mem::replace(&mut is_seen[to], true)));
        }
    }
    order
}

/// How a search for an augmenting path reached a node.
#[derive(Clone, Copy, Default)]
struct Visit {
    /// The number of that search.
    search: u32,
    from: u32,
    arc: u32,
}

/// Maximum flows in one graph, one after the other.
struct Flow<'a> {
    graph: &'a Support,
    /// The capacity left on each arc. Arcs `2 * e` and `2 * e + 1` are the two directions of edge `e`.
    residual: Vec<f64>,
    /// The edges that carry flow.
    used: Vec<usize>,
    /// A flow to a node may end at any node that it leads.
    leader: Vec<u32>,
    /// The last visit to each node.
    reached: Vec<Visit>,
    /// The number of the current search. Raising it unmarks every node at once.
    search: u32,
    /// After a maximum flow, the source's side of a minimum cut.
    queue: Vec<u32>,
}

impl<'a> Flow<'a> {
    fn new(graph: &'a Support) -> Self {
        let residual = graph.edges.iter().flat_map(|edge| [edge.2; 2]).collect();
        let leader = (0..graph.len() as u32).collect();
        Self {
            graph,
            residual,
            used: Vec::new(),
            leader,
            reached: vec![Visit::default(); graph.len()],
            search: 0,
            queue: Vec::new(),
        }
    }

    fn is_reached(&self, node: u32) -> bool {
        self.reached[node as usize].search == self.search
    }

    /// The value of a maximum flow, or of one that reaches `limit`.
    fn maximise(&mut self, source: u32, sink: u32, limit: f64) -> f64 {
        // Only the edges that the last flow used need their capacity back.
        for edge in self.used.drain(..) {
            self.residual[2 * edge..][..2].fill(self.graph.edges[edge].2);
        }
        let mut total = 0.0;
        while total < limit
            && let Some(end) = self.find_path(source, sink)
        {
            let step_back = |visit: &Visit| (visit.from != source).then(|| self.reached[visit.from as usize]);
            let path = std::iter::successors(Some(self.reached[end as usize]), step_back);
            let arcs = path.map(|visit| visit.arc as usize);
            let amount = arcs.clone().fold(f64::INFINITY, |least, arc| least.min(self.residual[arc]));
            for arc in arcs {
                self.residual[arc] -= amount;
                self.residual[arc ^ 1] += amount;
                self.used.push(arc / 2);
            }
            total += amount;
        }
        total
    }

    /// Searches breadth first for an augmenting path, and returns the node at which it ends.
    fn find_path(&mut self, source: u32, sink: u32) -> Option<u32> {
        self.search += 1;
        self.reached[source as usize].search = self.search;
        self.queue.clear();
        self.queue.push(source);
        let mut next = 0;
        while let Some(&node) = self.queue.get(next) {
            next += 1;
            for link in self.graph.links(node) {
                if self.residual[link.arc as usize] > EPSILON && !self.is_reached(link.to) {
                    self.reached[link.to as usize] = Visit { search: self.search, from: node, arc: link.arc };
                    if self.leader[link.to as usize] == sink {
                        return Some(link.to);
                    }
                    self.queue.push(link.to);
                }
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use cp_core::Rng;

    use super::*;

    #[test]
    fn every_pair_that_a_light_cut_parts_gets_a_lightest_one() {
        for seed in 0..300 {
            let rng = &mut Rng::new(seed);
            let (size, limit) = (2 + rng.below(7) as u32, rng.between(1, 9) as f64);
            let pairs = (0..size).flat_map(|one| (0..one).map(move |other| (one, other)));
            let edges = pairs.clone().map(|(one, other)| (one, other, rng.between(-3, 4) as f64));
            let graph = Support::new(size as usize, edges.filter(|edge| edge.2 > 0.0).collect());
            let parts = |set: u32, one: u32, other: u32| (set >> one ^ set >> other) & 1 == 1;
            let weight = |set| {
                graph
                    .edges
                    .iter()
                    .filter(|edge| parts(set, edge.0, edge.1))
                    .map(|edge| edge.2 as i64)
                    .sum::<i64>()
            };
            let mut found = Vec::new();
            light_cuts(&graph, limit, &Stop::new(), |inside| {
                found.push(inside.iter().rev().fold(0, |set, &bit| 2 * set + u32::from(bit)))
            });
            for (one, other) in pairs {
                let lightest = (0..1 << size).filter(|&set| parts(set, one, other)).map(weight).min();
                let lightest_found =
                    found.iter().copied().filter(|&set| parts(set, one, other)).map(weight).min();
                assert_eq!(lightest_found, lightest.filter(|&weight| (weight as f64) < limit), "seed {seed}");
            }
        }
    }
}
