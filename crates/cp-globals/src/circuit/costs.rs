//! The table of arc costs that a weighted circuit and its bounds share.

use std::fmt;
use std::sync::Arc;

use cp_core::ModelError;

/// Marks a missing arc.
pub(super) const MISSING: i64 = i64::MAX;

/// The number of nodes times any cost's magnitude is at most this, which leaves room for dual values.
pub(super) const MAX_TOTAL: i64 = 1 << 60;

/// A weighted directed graph on the nodes `0..len()`. It takes 8 bytes a pair, which clones share.
#[derive(Clone, PartialEq, Eq)]
pub struct ArcCosts {
    nodes: usize,
    table: Arc<Vec<i64>>,
    required: Vec<(usize, usize)>,
}

impl ArcCosts {
    /// The arc from `a` to `b` costs `cost(a, b)`, or is missing if that is `None`. Only the circuit of a
    /// single node uses the diagonal.
    ///
    /// # Errors
    /// If `nodes` times the magnitude of a cost exceeds 2^60, or the table does not fit in memory.
    pub fn new(nodes: usize, mut cost: impl FnMut(usize, usize) -> Option<i64>) -> Result<Self, ModelError> {
        let mut table = Vec::new();
        table.try_reserve_exact(nodes.saturating_mul(nodes)).map_err(|_| ModelError::TooLarge)?;
        let limit = MAX_TOTAL.unsigned_abs() / nodes.max(1) as u64;
        for from in 0..nodes {
            for to in 0..nodes {
                let may_be_used = from != to || nodes == 1;
                let given = if may_be_used { cost(from, to) } else { None };
                table.push(match given {
                    Some(cost) if cost.unsigned_abs() > limit => return Err(ModelError::Overflow),
                    cost => cost.unwrap_or(MISSING),
                });
            }
        }
        Ok(Self::from_table(nodes, table))
    }

    pub(super) fn from_table(nodes: usize, table: Vec<i64>) -> Self {
        Self { nodes, table: Arc::new(table), required: Vec::new() }
    }

    /// Also requires a circuit to use each of `edges`, in either direction.
    ///
    /// # Errors
    /// If an edge is a loop, or names a node that does not exist.
    pub fn requiring(mut self, edges: &[(usize, usize)]) -> Result<Self, ModelError> {
        if let Some((a, b)) = edges.iter().find(|&&(a, b)| a == b || a.max(b) >= self.nodes) {
            let cause = format!("({a}, {b}) is no edge of a graph with {} nodes", self.nodes);
            return Err(ModelError::InvalidArgument(cause));
        }
        self.required.extend_from_slice(edges);
        Ok(self)
    }

    /// The number of nodes.
    pub fn len(&self) -> usize {
        self.nodes
    }

    /// Whether there are no nodes.
    pub fn is_empty(&self) -> bool {
        self.nodes == 0
    }

    /// The cost of an arc, or `None` if there is no such arc.
    #[inline]
    pub fn get(&self, from: usize, to: usize) -> Option<i64> {
        (from.max(to) < self.nodes).then(|| self.row(from)[to]).filter(|&cost| cost != MISSING)
    }

    /// The costs from one node to each, with [`MISSING`] where there is no arc.
    #[inline]
    pub(super) fn row(&self, from: usize) -> &[i64] {
        &self.table[from * self.nodes..][..self.nodes]
    }

    /// The costs of the arcs that leave `from`.
    pub(super) fn leaving(&self, from: usize) -> impl Iterator<Item = i64> + '_ {
        self.row(from).iter().copied().filter(|&cost| cost != MISSING)
    }

    pub(super) fn required(&self) -> &[(usize, usize)] {
        &self.required
    }

    pub(super) fn is_symmetric(&self) -> bool {
        (0..self.nodes).all(|a| (0..a).all(|b| self.row(a)[b] == self.row(b)[a]))
    }
}

impl fmt::Debug for ArcCosts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ArcCosts").field("nodes", &self.nodes).finish_non_exhaustive()
    }
}
