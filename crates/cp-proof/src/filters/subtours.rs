//! No path of fixed successors closes without the first node. The rows of its arcs add up to the reason.
//!
//! A path through the first node needs no filter, since the positions along it are known.

use std::sync::Arc;

use cp_core::{Conflict, Context, Event, ModelError, Propagator, Reason, Setup, Unexplained};
use hashbrown::HashSet;

use crate::encode::Arcs;

/// With fewer nodes, positions have two values and their rows are clauses.
const FEWEST_NODES: usize = 4;

#[derive(Clone)]
pub(super) struct OpenPaths {
    arcs: Arc<Arcs>,
    has_predecessor: Vec<bool>,
    cited: Vec<(u32, i128)>,
}

impl OpenPaths {
    /// `None` for a circuit that is too small, or that has one variable for two successors.
    pub(super) fn new(arcs: &Arcs) -> Option<Self> {
        let mut seen = HashSet::new();
        // All constants have the id 0, and may repeat.
        let are_distinct = arcs.successors.iter().all(|var| var.id() == 0 || seen.insert(var.id()));
        let filter = || Self { arcs: Arc::new(arcs.clone()), has_predecessor: Vec::new(), cited: Vec::new() };
        (are_distinct && arcs.successors.len() >= FEWEST_NODES).then(filter)
    }
}

/// The node that a successor's value stands for.
fn node_of(arcs: &Arcs, value: i64) -> Option<usize> {
    usize::try_from(value.checked_sub(arcs.base)?).ok().filter(|&node| node < arcs.successors.len())
}

impl Propagator for OpenPaths {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        setup.watch_all(&self.arcs.successors, Event::Fixed)
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let arcs = &*self.arcs;
        let count = arcs.successors.len();
        let next = |ctx: &Context, node: usize| node_of(arcs, ctx.value(arcs.successors[node])?);
        self.has_predecessor.clear();
        self.has_predecessor.resize(count, false);
        for successor in (0..count).filter_map(|node| next(ctx, node)) {
            self.has_predecessor[successor] = true;
        }
        for first in (1..count).filter(|&node| !self.has_predecessor[node]) {
            // The walk ends at the node 0 or at an open successor. It is cut short in case it runs into a
            // cycle.
            let path = std::iter::successors(Some(first), |&node| next(ctx, node).filter(|_| node != 0));
            let last = path.take(count).last().unwrap_or(first);
            if last != first && last != 0 && !ctx.is_fixed(arcs.successors[last]) {
                ctx.hint(first as u32);
                ctx.remove(arcs.successors[last], arcs.base + first as i64)?;
            }
        }
        Ok(())
    }

    fn explain(&mut self, reason: &mut Reason) -> Result<(), Unexplained> {
        let arcs = &*self.arcs;
        // The removed arc counts as taken here, so the walk from the start of the path returns to it.
        let first = reason.hint() as usize;
        self.cited.clear();
        let mut from = first;
        for _ in 0..arcs.successors.len() {
            let value = reason.value(arcs.successors[from]).ok_or(Unexplained)?;
            let to = node_of(arcs, value).ok_or(Unexplained)?;
            reason.equals(arcs.successors[from], value);
            self.cited.push((*arcs.rows.get(&(from, to)).ok_or(Unexplained)? as u32, 1));
            if to == first {
                return Ok(());
            }
            from = to;
        }
        Err(Unexplained)
    }

    fn cited_rows(&self, _: u32) -> &[(u32, i128)] {
        &self.cited
    }
}
