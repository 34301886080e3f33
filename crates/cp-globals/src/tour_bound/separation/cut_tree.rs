//! A minimum cut between every two nodes, from one maximum flow per node (Gomory and Hu, 1961, in the
//! form without contractions by Gusfield, 1990). Flows follow shortest augmenting paths.

use cp_core::Stop;

use super::support::{EPSILON, Support};

/// Calls `visit` with one side of each cut of the tree that weighs less than `limit`.
pub(super) fn light_cuts(graph: &Support, limit: f64, stop: &Stop, mut visit: impl FnMut(&[bool])) {
    let size = graph.len();
    let mut flow = Flow::new(graph);
    let (mut parent, mut weight) = (vec![0; size], vec![f64::INFINITY; size]);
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
        for node in flow.queue.iter().map(|&node| node as usize) {
            if node != source && parent[node] == sink {
                parent[node] = source;
            }
        }
        if sink != 0 && flow.is_reached(parent[sink] as u32) {
            (parent[source], parent[sink]) = (parent[sink], source);
            weight.swap(source, sink);
        }
    }
    let mut children = vec![Vec::new(); size];
    (1..size).for_each(|node| children[parent[node]].push(node));
    let (mut inside, mut open) = (vec![false; size], Vec::new());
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

fn breadth_first(graph: &Support) -> Vec<usize> {
    let (mut order, mut is_seen) = (Vec::with_capacity(graph.len()), vec![false; graph.len()]);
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

struct Flow<'a> {
    graph: &'a Support,
    residual: Vec<f64>,
    /// The edges that carry flow.
    used: Vec<usize>,
    /// A flow to a node may end at any node that it leads.
    leader: Vec<u32>,
    /// For each node, the search that last reached it, and from where by which arc.
    reached: Vec<(u32, u32, u32)>,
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
            reached: vec![(0, 0, 0); graph.len()],
            search: 0,
            queue: Vec::new(),
        }
    }

    fn is_reached(&self, node: u32) -> bool {
        self.reached[node as usize].0 == self.search
    }

    /// The value of a maximum flow, or of one that reaches `limit`.
    fn maximise(&mut self, source: u32, sink: u32, limit: f64) -> f64 {
        for edge in self.used.drain(..) {
            self.residual[2 * edge..][..2].fill(self.graph.edges[edge].2);
        }
        let mut total = 0.0;
        while total < limit
            && let Some(end) = self.find_path(source, sink)
        {
            let step_back =
                |&(_, from, _): &(u32, u32, u32)| (from != source).then(|| self.reached[from as usize]);
            let arcs = std::iter::successors(Some(self.reached[end as usize]), step_back)
                .map(|step| step.2 as usize);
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

    fn find_path(&mut self, source: u32, sink: u32) -> Option<u32> {
        self.search += 1;
        self.reached[source as usize].0 = self.search;
        self.queue.clear();
        self.queue.push(source);
        let mut next = 0;
        while let Some(&node) = self.queue.get(next) {
            next += 1;
            for link in self.graph.links(node) {
                if self.residual[link.arc as usize] > EPSILON && !self.is_reached(link.to) {
                    self.reached[link.to as usize] = (self.search, node, link.arc);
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
