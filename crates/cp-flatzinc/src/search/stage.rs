//! When a brancher is asked to branch: in which runs, and whether only inside a sub-problem.

use cp_core::{Model, ModelError};
use cp_search::branch::{Brancher, Choice, Fail, Node};

/// A brancher's place in the search.
#[derive(Clone, Copy, Default)]
pub(super) struct Stage {
    /// It waits until the branchers before it have finished, so its branches cost no discrepancy.
    pub(super) is_late: bool,
    /// It sits out half of the runs.
    pub(super) alternates: bool,
}

impl Stage {
    /// `brancher`, asked to branch only in this stage.
    pub(super) fn of<B>(self, brancher: B) -> Staged<B> {
        Staged { stage: self, brancher, forwards_fails: !self.is_late }
    }

    /// An alternating stage is on in the runs whose number has an even count of binary ones: on, off, off,
    /// on, off, on, on, off, … (the Thue-Morse sequence). Luby's longest runs so far have the numbers
    /// `2^k - 2`, which are all even, so plain turns would give every one of them to the same side. Those
    /// numbers have `k - 1` ones, so here they go to each side in turn.
    fn is_on(self, node: &Node) -> bool {
        !self.alternates || node.restarts().count_ones().is_multiple_of(2)
    }
}

/// A brancher that is held to a [`Stage`].
#[derive(Clone)]
pub(super) struct Staged<B> {
    stage: Stage,
    brancher: B,
    /// A late brancher often never branches, so it is told of fails only once it has.
    forwards_fails: bool,
}

impl<B: Brancher> Brancher for Staged<B> {
    fn attach(&mut self, model: &mut Model) -> Result<(), ModelError> {
        self.brancher.attach(model)
    }

    fn branch(&mut self, node: &mut Node, choice: &mut Choice) {
        if !self.stage.is_late && self.stage.is_on(node) {
            self.brancher.branch(node, choice);
        }
    }

    fn finish(&mut self, node: &mut Node, choice: &mut Choice) {
        if !self.stage.is_on(node) {
            return;
        }
        // Only `finish` is called inside a sub-problem, so a late brancher makes its ordinary branches here.
        if self.stage.is_late {
            self.brancher.branch(node, choice);
        }
        if choice.is_empty() {
            self.brancher.finish(node, choice);
        }
        self.forwards_fails |= !choice.is_empty();
    }

    fn on_fail(&mut self, fail: &Fail) {
        if self.forwards_fails {
            self.brancher.on_fail(fail);
        }
    }
}
