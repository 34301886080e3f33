//! Checks what the simplex method claims against the edges that have no column, and settles edges by it.
//!
//! Invariant: a bound or a refutation counts only once it has been added up over *all* edges, the unlisted
//! ones included, in exact integers. A pass over those takes time quadratic in the cities, and no memory.

use std::ops::ControlFlow;

use cp_core::Stop;

use super::certificate::Claim;
use super::cheapest::Cheapest;
use super::fixed::{self, Fixed};
use super::graph::{Edge, State};
use super::relaxation::{NoTour, Relaxation};

/// How many of its cheapest edges each node brings to the first linear program.
const NEIGHBOURS: usize = 5;
/// How many unlisted edges each node may bring in one pass.
const NEWLY_LISTED: usize = 4;
/// An edge whose reduced cost is less negative than this would not enter the basis.
const PRICING_TOLERANCE: Fixed = fixed::ONE >> 22;

/// Which edges to price.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    Listed,
    /// The unlisted ones too, if no listed one is wanted.
    All,
}

impl Relaxation {
    /// Gives a column to the cheapest few free edges of each node.
    pub(super) fn add_neighbours(&mut self) {
        let mut cheapest = Cheapest::<_, NEIGHBOURS>::new(self.graph.nodes());
        for (index, edge) in self.graph.edges.iter().enumerate().filter(|(_, edge)| edge.state == State::Free)
        {
            cheapest.offer(edge.ends, edge.cost, index);
        }
        self.program.add_edges(&self.graph.edges, cheapest.into_items());
    }

    /// Checks the simplex method's claim. If it does not hold, gives a column to the most promising edge of
    /// each node, and returns whether there were any.
    pub(super) fn price(
        &mut self,
        claim: Claim,
        scope: Scope,
        limit: i64,
        stop: &Stop,
    ) -> Result<bool, NoTour> {
        let Self { graph, program, certificate, .. } = self;
        let multipliers = if claim == Claim::Bound { program.duals() } else { program.ray() };
        certificate.load(claim, graph.nodes(), &multipliers, program.cuts());
        let (mut bound, mut wanted) = self.price_listed(claim, stop);
        if self.graph.unlisted.is_some() {
            if scope == Scope::All && wanted.is_empty() {
                let change = self.price_unlisted(claim, stop);
                bound = bound.zip(change).and_then(|(bound, change)| bound.checked_add(change));
                // Listing has renumbered the edges, and the new ones may want columns.
                wanted = self.price_listed(claim, stop).1;
            } else {
                // Without the unlisted edges the sum is no bound on all tours.
                bound = None;
            }
        }
        if bound.is_some_and(|bound| bound > fixed::from_integer(limit)) {
            return Err(NoTour);
        }
        self.certified = bound.filter(|_| claim == Claim::Bound);
        self.bound = self.bound.max(self.certified.map_or(0, fixed::ceiling));
        Ok(self.program.add_edges(&self.graph.edges, wanted))
    }

    /// The certificate's bound on the tours of listed edges, and the edges that should get a column.
    fn price_listed(&self, claim: Claim, stop: &Stop) -> (Option<Fixed>, Vec<usize>) {
        let mut best: Vec<Option<(Fixed, usize)>> = vec![None; self.graph.nodes()];
        let bound = self.certificate.bound(&self.graph.edges, stop, |index, reduced_cost| {
            if reduced_cost < -PRICING_TOLERANCE && self.program.column(index).is_none() {
                let edge = &self.graph.edges[index];
                // A ray knows nothing of costs: any of these edges may restore feasibility, so the cheap ones
                // go first.
                let price = if claim == Claim::Bound { reduced_cost } else { edge.cost.into() };
                let offer = Some((price, index));
                // What one end turns down, the other may take.
                for node in edge.ends {
                    let held = &mut best[node as usize];
                    if held.is_none() || offer < *held {
                        *held = offer;
                        break;
                    }
                }
            }
        });
        (bound, best.into_iter().flatten().map(|(_, edge)| edge).collect())
    }

    /// Lists the most promising of the unlisted edges. Returns by how much all of them can lower the
    /// certificate's bound, or `None` after an overflow or a stop.
    fn price_unlisted(&mut self, claim: Claim, stop: &Stop) -> Option<Fixed> {
        let mut promising = Cheapest::<_, NEWLY_LISTED>::new(self.graph.nodes());
        let mut change = Some(0);
        let pass = self.graph.visit_unlisted(stop, |edge| {
            let reduced_cost = self.certificate.reduced_cost(&edge, -1);
            if reduced_cost < 0 {
                change = change.and_then(|change: Fixed| change.checked_add(reduced_cost));
                let price =
                    if claim == Claim::Bound { fixed::ceiling(reduced_cost) as i64 } else { edge.cost };
                promising.offer(edge.ends, price, edge);
            }
            ControlFlow::Continue(())
        });
        self.program.list_edges(&mut self.graph.edges, promising.into_items().collect());
        self.work_at_last_pass = self.program.simplex.work();
        change.filter(|_| pass.is_continue())
    }

    /// Lists all the edges that a tour within `limit` could use, if no more than `most` are new.
    pub(super) fn list_the_rest(&mut self, limit: i64, most: usize, stop: &Stop) {
        if self.graph.unlisted.is_none() {
            return;
        }
        let gap = self.certified_gap(limit);
        let mut left: Vec<Edge> = Vec::new();
        let pass = self.graph.visit_unlisted(stop, |edge| {
            if gap.is_none_or(|gap| self.certificate.reduced_cost(&edge, gap) <= gap) {
                left.push(edge);
            }
            // Where the first nodes alone have far more than their share, there is no hope.
            let cities = self.graph.cities;
            let share = (4 * (edge.ends[0] as usize + 20)).min(cities) as f64 / cities as f64;
            if left.len() as f64 > share * most as f64 {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        // Only a whole pass shows that every edge that was passed over is too dear.
        if pass.is_continue() {
            self.program.list_edges(&mut self.graph.edges, left);
            self.graph.unlisted = None;
        }
    }

    /// How much a tour within `limit` can cost above the last certified bound.
    fn certified_gap(&self, limit: i64) -> Option<Fixed> {
        fixed::from_integer(limit).checked_sub(self.certified?)
    }

    /// Settles edges by the reduced costs of the last solve. No edge may have been freed since.
    pub(super) fn filter(&mut self, limit: i64, stop: &Stop) -> Result<(), NoTour> {
        if self.bound > limit.into() {
            return Err(NoTour);
        }
        if let Some(gap) = self.certified_gap(limit) {
            self.certificate.filter(&mut self.graph.edges, gap, stop);
        }
        Ok(())
    }

    /// The reduced cost of `edge` at the last pricing, in whole units. It only says how promising the edge is.
    pub(super) fn reduced_cost(&self, edge: usize) -> i128 {
        let edge = &self.graph.edges[edge];
        if self.certificate.has_duals() {
            self.certificate.reduced_cost(edge, Fixed::MAX) / fixed::ONE
        } else {
            edge.cost.into()
        }
    }
}
