//! The linear program of a graph: a column for some of its edges, a row for each node and for some cuts.
//!
//! Rows and columns that stay idle are dropped; separation and pricing bring them back when they matter.
//!
//! Invariant: the first rows are the nodes', and row `nodes + i` is that of `cuts[i]`.

use std::sync::Arc;

use cp_core::Rng;
use cp_lp::{Precise, Simplex};

use super::cut::{Cut, Set, is_counted_within};
use super::fixed::{self, Fixed};
use super::graph::{Edge, State};
use super::separation::{EPSILON, Support};

/// In place of the column of an edge that has none.
const NONE: u32 = u32::MAX;
/// For how many solutions in a row a cut, or an edge, may be idle.
const ROW_AGE: u32 = 3;
const COLUMN_AGE: u32 = 100;
/// Dropping costs a new factorisation, so it waits until this many rows can go.
const FEWEST_DROPPED_ROWS: usize = 5;

#[derive(Clone, Copy)]
struct Column {
    edge: u32,
    /// For how many solutions in a row it has been non-basic at zero.
    idle: u32,
}

#[derive(Clone)]
struct Row {
    cut: Arc<Cut>,
    /// For how many solutions in a row its slack has been basic.
    idle: u32,
}

#[derive(Clone)]
pub(super) struct Program {
    pub simplex: Simplex,
    nodes: usize,
    columns: Vec<Column>,
    /// Each edge's column, or `NONE`.
    variables: Vec<u32>,
    cuts: Vec<Row>,
    /// For each node, the other end and the variable of each of its columns, the newest last.
    incident: Vec<Vec<(u32, u32)>>,
    /// Marks the nodes of the set whose coefficients are being entered: all false between sets.
    inside: Vec<bool>,
    /// The coefficients of the row being built: zero between rows.
    sums: Vec<i32>,
    rng: Rng,
}

impl Program {
    pub(super) fn new(nodes: usize, edges: usize) -> Self {
        let mut simplex = Simplex::default();
        // The degree equations. Each edge enters two of them when it gets a column.
        for _ in 0..nodes {
            simplex.add_row([], 2.0, 2.0);
        }
        Self {
            simplex,
            nodes,
            columns: Vec::new(),
            variables: vec![NONE; edges],
            cuts: Vec::new(),
            incident: vec![Vec::new(); nodes],
            inside: vec![false; nodes],
            sums: Vec::new(),
            rng: Rng::new(0),
        }
    }

    pub(super) fn cuts(&self) -> impl Iterator<Item = &Cut> + Clone {
        self.cuts.iter().map(|row| &*row.cut)
    }

    /// The cuts that hold up the last solution that [`age`](Self::age) saw.
    pub(super) fn tight_cuts(&self) -> impl Iterator<Item = &Cut> {
        self.cuts.iter().filter(|row| row.idle == 0).map(|row| &*row.cut)
    }

    pub(super) fn column(&self, edge: usize) -> Option<usize> {
        (self.variables[edge] != NONE).then_some(self.variables[edge] as usize)
    }

    pub(super) fn value(&self, edge: usize) -> f64 {
        self.column(edge).map_or(0.0, |variable| self.simplex.value(variable))
    }

    /// The multiplier of each row.
    pub(super) fn duals(&self) -> Vec<Fixed> {
        (0..self.simplex.rows()).map(|row| fixed::from_real(self.simplex.dual(row))).collect()
    }

    /// The multipliers that show why the last solve was infeasible.
    pub(super) fn ray(&self) -> Vec<Fixed> {
        let mut ray = vec![0; self.simplex.rows()];
        for (row, multiplier) in self.simplex.ray() {
            ray[row] = fixed::from_real(multiplier.into());
        }
        ray
    }

    /// The edges that the solution uses, with their values.
    pub(super) fn solution(&self) -> impl Iterator<Item = (usize, f64)> {
        let columns = self.columns.iter().zip(0..);
        columns
            .map(|(column, variable)| (column.edge as usize, self.simplex.value(variable)))
            .filter(|&(_, value)| value > EPSILON)
    }

    pub(super) fn support(&self, edges: &[Edge]) -> Support {
        let used = self.solution().map(|(edge, value)| (edges[edge].ends[0], edges[edge].ends[1], value));
        Support::new(self.nodes, used.collect())
    }

    /// Gives a column to each of the `wanted` edges that has none. Returns whether there was one.
    pub(super) fn add_edges(&mut self, edges: &[Edge], wanted: impl IntoIterator<Item = usize>) -> bool {
        let first = self.columns.len() as u32;
        for index in wanted {
            if self.variables[index] != NONE {
                continue;
            }
            // Breaks the ties on which the simplex method stalls, at a loss of 1/100 of a unit a tour.
            let discount = Precise::from(self.rng.unit() * 0.01 / self.nodes as f64);
            let variable = self.simplex.add_column(Precise::from(edges[index].cost) - discount, 0.0, 1.0);
            self.variables[index] = variable as u32;
            self.columns.push(Column { edge: index as u32, idle: 0 });
            set_state(&mut self.simplex, variable, edges[index].state);
            self.link(&edges[index], variable as u32);
            for node in edges[index].ends {
                self.simplex.add_coefficient(node as usize, variable, 1.0);
            }
        }
        let is_larger = self.columns.len() as u32 > first;
        if is_larger {
            for cut in 0..self.cuts.len() {
                self.fill_row(cut, first);
            }
        }
        is_larger
    }

    /// Enters the column `variable` in the incidence lists of both ends of its edge.
    fn link(&mut self, edge: &Edge, variable: u32) {
        let [one, other] = edge.ends;
        self.incident[one as usize].push((other, variable));
        self.incident[other as usize].push((one, variable));
    }

    pub(super) fn add_cut(&mut self, cut: Arc<Cut>) {
        // A set's crossings are twice its size less twice the edges within it. Where the row counts those
        // edges, the constant moves to the right side.
        let within = cut.sets().filter(|set| is_counted_within(set.nodes));
        let degrees: i32 = within.map(|set| 2 * set.weight * set.nodes.len() as i32).sum();
        self.simplex.add_row([], f64::from(cut.crossings() - degrees), f64::INFINITY);
        self.cuts.push(Row { cut, idle: 0 });
        self.fill_row(self.cuts.len() - 1, 0);
    }

    /// Enters a cut's coefficients for the variables from `first` on.
    fn fill_row(&mut self, cut: usize, first: u32) {
        self.sums.resize(self.columns.len(), 0);
        let mut touched = Vec::new();
        for Set { nodes: set, weight, .. } in self.cuts[cut].cut.sets() {
            let is_within = is_counted_within(set);
            for &node in set {
                self.inside[node as usize] = true;
            }
            for &node in set {
                let newest_first = self.incident[node as usize].iter().rev();
                for &(other, variable) in newest_first.take_while(|&&(_, variable)| variable >= first) {
                    // An edge that leaves the set is met once. One within it is met from both ends, which
                    // makes its coefficient twice the weight.
                    if self.inside[other as usize] == is_within {
                        self.sums[variable as usize] += if is_within { -weight } else { weight };
                        touched.push(variable);
                    }
                }
            }
            for &node in set {
                self.inside[node as usize] = false;
            }
        }
        // A variable may have been touched several times. Taking its sum leaves zero for the repeats.
        for variable in touched {
            let value = std::mem::take(&mut self.sums[variable as usize]);
            if value != 0 {
                self.simplex.add_coefficient(self.nodes + cut, variable as usize, value.into());
            }
        }
    }

    /// Makes the bounds of the columns follow the edges' states.
    pub(super) fn follow(&mut self, edges: &[Edge]) {
        for (column, variable) in self.columns.iter().zip(0..) {
            set_state(&mut self.simplex, variable, edges[column.edge as usize].state);
        }
        // An edge without a column is at zero, so one that must be used needs a column.
        self.add_edges(edges, (0..edges.len()).filter(|&edge| edges[edge].state == State::In));
    }

    /// Counts one more optimal solution against the rows and columns that play no part in it.
    pub(super) fn age(&mut self) {
        for (row, index) in self.cuts.iter_mut().zip(self.nodes..) {
            row.idle = if self.simplex.is_row_basic(index) { row.idle + 1 } else { 0 };
        }
        for (column, variable) in self.columns.iter_mut().zip(0..) {
            let is_idle = !self.simplex.is_basic(variable) && self.simplex.value(variable) == 0.0;
            column.idle = if is_idle { column.idle.saturating_add(1) } else { 0 };
        }
    }

    /// Right after [`age`](Self::age), drops what has been idle for long, and hands the cuts to `retire`.
    pub(super) fn drop_idle(&mut self, edges: &[Edge], mut retire: impl FnMut(Arc<Cut>)) {
        if self.cuts.iter().filter(|row| row.idle > ROW_AGE).count() < FEWEST_DROPPED_ROWS {
            return;
        }
        let mut keep_row = vec![true; self.nodes];
        keep_row.extend(self.cuts.iter().map(|row| row.idle <= ROW_AGE));
        for row in self.cuts.extract_if(.., |row| row.idle > ROW_AGE) {
            retire(row.cut);
        }
        let keep_column = self.columns.iter().map(|column| column.idle <= COLUMN_AGE).collect();
        self.remove(edges, &keep_row, keep_column);
    }

    /// Removes rows and columns from the simplex, and renumbers the columns. The caller sees to `cuts`.
    fn remove(&mut self, edges: &[Edge], keep_row: &[bool], keep_column: Vec<bool>) {
        for column in self.columns.iter() {
            self.variables[column.edge as usize] = NONE;
        }
        self.simplex.retain(|row| keep_row[row], |column| keep_column[column]);
        retain(&mut self.columns, &keep_column);
        self.incident.iter_mut().for_each(Vec::clear);
        for variable in 0..self.columns.len() {
            let edge = self.columns[variable].edge;
            self.variables[edge as usize] = variable as u32;
            self.link(&edges[edge as usize], variable as u32);
        }
    }

    /// Lists `new` edges among the others, which stay sorted.
    pub(super) fn list_edges(&mut self, edges: &mut Vec<Edge>, new: Vec<Edge>) {
        if new.is_empty() {
            return;
        }
        let old = edges.drain(..).zip(self.variables.drain(..));
        let mut all: Vec<_> = old.chain(new.into_iter().map(|edge| (edge, NONE))).collect();
        all.sort_by_key(|(edge, _)| edge.ends);
        all.dedup_by_key(|(edge, _)| edge.ends);
        (*edges, self.variables) = all.into_iter().unzip();
        self.renumber_edges();
    }

    /// Deletes for good the edges that are out, but for those in the basis.
    pub(super) fn delete_edges(&mut self, edges: &mut Vec<Edge>) {
        let stays = |edge: &Edge, variable: u32| {
            edge.state != State::Out || (variable != NONE && self.simplex.is_basic(variable as usize))
        };
        let keep_edge: Vec<bool> =
            edges.iter().zip(&self.variables).map(|(edge, &variable)| stays(edge, variable)).collect();
        let keep_column = self.columns.iter().map(|column| keep_edge[column.edge as usize]).collect();
        self.remove(edges, &vec![true; self.nodes + self.cuts.len()], keep_column);
        retain(edges, &keep_edge);
        retain(&mut self.variables, &keep_edge);
        self.renumber_edges();
    }

    /// Tells each column where its edge is, after edges have been listed or deleted.
    fn renumber_edges(&mut self) {
        for (&variable, edge) in self.variables.iter().zip(0..).filter(|(variable, _)| **variable != NONE) {
            self.columns[variable as usize].edge = edge;
        }
    }
}

/// Keeps the items that are marked in `keep`.
fn retain<T>(items: &mut Vec<T>, keep: &[bool]) {
    let mut keep = keep.iter();
    items.retain(|_| keep.next() == Some(&true));
}

/// Fixes a column at 1 or 0 if its edge is in or out, and frees it otherwise.
fn set_state(simplex: &mut Simplex, variable: usize, state: State) {
    simplex.set_bounds(variable, f64::from(state == State::In), f64::from(state != State::Out));
}
