//! The general path of Régin's filter, for many or scattered values: petgraph's matching and components.
//!
//! In the graph, a variable points at its values and a matched value at its variable. A component from
//! which no free value can be reached is a Hall set. Nothing is kept between calls.

use bit_set::BitSet;
use cp_core::{Conflict, Context, IntVar, ValueSet};
use hashbrown::HashMap;
use petgraph::algo::{kosaraju_scc, maximum_matching};
use petgraph::graph::{DiGraph, NodeIndex, UnGraph};

/// Removes the values of each Hall set among `narrow` from the other variables, `wide` included.
pub(super) fn filter(
    narrow: &[(IntVar, i64)],
    wide: &[(IntVar, i64)],
    ctx: &mut Context,
) -> Result<(), Conflict> {
    // The variables are the first nodes; the weight of any other is its value.
    let mut bipartite = UnGraph::<i64, ()>::default();
    let vars: Vec<NodeIndex> = narrow.iter().map(|_| bipartite.add_node(0)).collect();
    let mut node_of = HashMap::new();
    for (&node, &(var, _)) in vars.iter().zip(narrow) {
        for value in ctx.values(var) {
            let other = *node_of.entry(value).or_insert_with(|| bipartite.add_node(value));
            bipartite.add_edge(node, other, ());
        }
        if node.index() % 256 == 255 {
            ctx.checkpoint()?;
        }
    }
    let matching = maximum_matching(&bipartite);
    let Some(mates) = vars.iter().map(|&node| matching.mate(node)).collect::<Option<Vec<_>>>() else {
        return ctx.fail();
    };
    // Each edge was added from its variable, and keeps that direction. The matched ones get a way back.
    let mut graph: DiGraph<i64, ()> = bipartite.into_edge_type();
    graph.extend_with_edges(mates.into_iter().zip(vars));

    // Components come sinks first, so whatever one points at has been classed before it.
    let mut in_hall_set = BitSet::with_capacity(graph.node_count());
    let mut reaches_free = BitSet::with_capacity(graph.node_count());
    for component in kosaraju_scc(&graph) {
        // Only a free value points at nothing. A component is loose if it is one, or leads to one.
        let mut is_loose = graph.neighbors(component[0]).next().is_none();
        for &node in &component {
            for next in graph.neighbors(node) {
                is_loose |= reaches_free.contains(next.index());
                // This component is not classed yet, so the edge enters a Hall set from outside. A matched
                // value shares its variable's component, so the edge is from a variable to a value.
                if in_hall_set.contains(next.index()) {
                    ctx.remove(narrow[node.index()].0, graph[next])?;
                }
            }
        }
        let class = if is_loose { &mut reaches_free } else { &mut in_hall_set };
        class.extend(component.iter().map(|node| node.index()));
    }
    let hall_nodes = in_hall_set.iter().filter(|&node| node >= narrow.len());
    let taken: ValueSet = hall_nodes.map(|node| graph[NodeIndex::new(node)]).collect();
    wide.iter().try_for_each(|&(var, _)| ctx.exclude(var, &taken))
}
