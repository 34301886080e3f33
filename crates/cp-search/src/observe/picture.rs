//! A small search tree in Graphviz's DOT language.

use std::fmt;

use cp_core::{Decision, Domains, IntVar, Model, Restriction};
use hashbrown::HashMap;

use super::{NodeId, Observer, Visit};
use crate::Solution;

#[derive(Clone, Debug)]
struct Drawn {
    parent: Option<usize>,
    position: usize,
    decision: Option<Decision>,
    /// The sub-problem that it is, or lies in.
    subproblem: Option<usize>,
    discrepancy: u64,
    failed: bool,
    solution: Option<Solution>,
}

/// Records the first nodes of a search. Its `Display` is their tree in DOT, for `dot -Tsvg`.
///
/// Nodes are numbered in the order of their visits. A branch on a tie is thick and blue, each
/// sub-problem is boxed, fails are red and solutions are green.
#[derive(Clone, Debug)]
pub struct TreePicture {
    limit: usize,
    names: HashMap<IntVar, String>,
    /// The model's domains, for the names that it has.
    domains: Domains,
    nodes: Vec<Drawn>,
    numbers: HashMap<NodeId, usize>,
    left_out: u64,
}

impl TreePicture {
    /// Draws at most `limit` nodes.
    pub fn new(limit: usize) -> Self {
        Self {
            limit,
            names: HashMap::new(),
            domains: Model::new().domains().clone(),
            nodes: Vec::new(),
            numbers: HashMap::new(),
            left_out: 0,
        }
    }

    /// Writes `var` as `name`, rather than by the name that the model gives it.
    #[must_use]
    pub fn name(mut self, var: IntVar, name: impl Into<String>) -> Self {
        self.names.insert(var, name.into());
        self
    }

    fn node_mut(&mut self, id: NodeId) -> Option<&mut Drawn> {
        self.nodes.get_mut(*self.numbers.get(&id)?)
    }

    fn write_edge(&self, f: &mut fmt::Formatter<'_>, parent: usize, child: usize) -> fmt::Result {
        let (label, style) = match &self.nodes[child].decision {
            None => ("postpone".to_owned(), ", style=dashed"),
            Some(decision) => {
                let name = self
                    .names
                    .get(&decision.var())
                    .cloned()
                    .unwrap_or_else(|| self.domains.name_of(decision.var()));
                let is_tie = matches!(decision.restriction(), Restriction::In(_));
                let style =
                    if is_tie { ", penwidth=3, color=\"#1f6fb5\", fontcolor=\"#1f6fb5\"" } else { "" };
                (format!("{name} {}", decision.restriction()), style)
            }
        };
        let label = label.replace('\\', "\\\\").replace('"', "\\\"");
        writeln!(f, "  n{parent} -> n{child} [label=\" {label} \"{style}];")
    }
}

impl Observer for TreePicture {
    fn on_start(&mut self, domains: &Domains) {
        self.domains.clone_from(domains);
    }

    fn on_node(&mut self, visit: &Visit) {
        if self.nodes.len() >= self.limit {
            self.left_out += 1;
            return;
        }
        let parent = visit.parent.and_then(|parent| self.numbers.get(&parent).copied());
        self.numbers.insert(visit.id, self.nodes.len());
        self.nodes.push(Drawn {
            parent,
            position: visit.position,
            decision: visit.decision.cloned(),
            subproblem: parent.and_then(|parent| self.nodes[parent].subproblem),
            discrepancy: visit.discrepancy,
            failed: false,
            solution: None,
        });
    }

    fn on_fail(&mut self, node: NodeId) {
        if let Some(drawn) = self.node_mut(node) {
            drawn.failed = true;
        }
    }

    fn on_subproblem(&mut self, node: NodeId) {
        if let Some(&number) = self.numbers.get(&node) {
            self.nodes[number].subproblem = Some(number);
        }
    }

    fn on_solution(&mut self, node: Option<NodeId>, solution: &Solution) {
        if let Some(drawn) = node.and_then(|node| self.node_mut(node)) {
            drawn.solution = Some(solution.clone());
        }
    }
}

impl fmt::Display for TreePicture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "digraph search {{\n  graph [fontname=\"sans-serif\", fontsize=10, ordering=out];")?;
        writeln!(f, "  node [fontname=\"sans-serif\", shape=circle, style=filled, fillcolor=white];")?;
        writeln!(f, "  edge [fontname=\"sans-serif\", arrowhead=none];")?;
        if self.left_out > 0 {
            writeln!(f, "  label=\"{} later nodes are not shown\";", self.left_out)?;
        }
        for (number, node) in self.nodes.iter().enumerate() {
            let style = match (&node.solution, node.failed) {
                (Some(_), _) => ", shape=doublecircle, fillcolor=\"#bfe8c0\"",
                (None, true) => ", shape=square, fillcolor=\"#f4b6b0\"",
                (None, false) => "",
            };
            let objective = node.solution.as_ref().and_then(Solution::objective);
            let objective = objective.map(|value| format!("\\n= {value}")).unwrap_or_default();
            writeln!(f, "  n{number} [label=\"{}{objective}\"{style}];", number + 1)?;
            if let Some(root) = node.subproblem {
                let label = format!("sub-problem, discrepancy {}", node.discrepancy);
                writeln!(
                    f,
                    "  subgraph cluster{root} {{ label=\"{label}\"; labelloc=b; style=dashed; n{number}; }}"
                )?;
            }
        }
        let children = self.nodes.iter().enumerate();
        let mut edges: Vec<_> =
            children.filter_map(|(child, node)| Some((node.parent?, node.position, child))).collect();
        edges.sort_unstable();
        edges.into_iter().try_for_each(|(parent, _, child)| self.write_edge(f, parent, child))?;
        writeln!(f, "}}")
    }
}
