//! The search against brute force, and each of its parts against its definition.

mod crossing;
mod learning;
mod limits;
mod orders;
mod problem;
mod rankings;
mod scheduling;
mod traversal;

use cp_core::{Decision, IntVar, Model};
use cp_search::Search;
use cp_search::observe::{Observer, Visit};

/// A model of `count` unconstrained variables over `0..width`.
fn free(count: usize, width: i64) -> (Model, Vec<IntVar>) {
    let mut model = Model::new();
    let vars = model.int_vars(count, 0..=width - 1).unwrap();
    (model, vars)
}

/// Every decision that an enumeration takes, in order, with its depth and discrepancy.
fn decisions(search: Search) -> Vec<(u64, Decision, u64)> {
    struct Recorder(std::sync::mpsc::Sender<(u64, Decision, u64)>);
    impl Observer for Recorder {
        fn on_node(&mut self, visit: &Visit) {
            if let Some(decision) = visit.decision {
                self.0.send((visit.depth, decision.clone(), visit.discrepancy)).unwrap();
            }
        }
    }
    let (sender, receiver) = std::sync::mpsc::channel();
    search.observe(Recorder(sender)).for_each(|_| {}).unwrap();
    receiver.into_iter().collect()
}
