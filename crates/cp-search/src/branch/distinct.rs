//! Keeps an enumeration from reporting one solution twice.
//!
//! Solutions that differ only in variables that are not chosen are the same to the user. As long as
//! every decision is on a chosen variable, two leaves differ in one, and nothing is stored. From the
//! first other decision on, the chosen solutions are recorded, and a node that could only repeat one
//! is closed.

use std::ops::Deref;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Mutex, MutexGuard, PoisonError};

use cp_core::{Cell, IntVar, Model, ModelError};
use hashbrown::HashSet;

use super::{Brancher, Choice, Node};

/// The values of the chosen variables in the solutions so far, once it has started to record them.
#[derive(Debug, Default)]
pub struct Ledger {
    is_recording: AtomicBool,
    seen: Mutex<HashSet<Box<[u8]>>>,
}

impl Ledger {
    /// Call it before any decision on a variable that is not chosen.
    pub fn start_recording(&self) {
        self.is_recording.store(true, SeqCst);
    }

    /// Whether the solution with these chosen values is new. It is not new afterwards.
    pub fn admit(&self, chosen: impl Iterator<Item = i64>) -> bool {
        !self.is_recording.load(SeqCst) || self.seen().insert(pack(chosen))
    }

    /// Whether a solution with these chosen values has been recorded.
    pub fn has(&self, chosen: impl Iterator<Item = i64>) -> bool {
        self.seen().contains(&pack(chosen))
    }

    fn seen(&self) -> MutexGuard<'_, HashSet<Box<[u8]>>> {
        self.seen.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// One byte for each small value, and nine for any other. The byte 255 only ever announces a long value, so
/// different lists never pack alike.
fn pack(values: impl Iterator<Item = i64>) -> Box<[u8]> {
    let mut bytes = Vec::new();
    for value in values {
        match u8::try_from(value) {
            Ok(byte) if byte < u8::MAX => bytes.push(byte),
            _ => bytes.extend([u8::MAX].into_iter().chain(value.to_le_bytes())),
        }
    }
    bytes.into()
}

/// The first brancher of an enumeration. It never branches.
#[derive(Clone)]
pub struct Distinct<L> {
    ledger: L,
    /// The chosen ones, and then every variable of the model.
    vars: Vec<IntVar>,
    /// How many of `vars` are the chosen ones.
    chosen: usize,
    first_unfixed: Cell<usize>,
}

impl<L> Distinct<L> {
    /// Closes the nodes at which `chosen` have values that `ledger` has seen.
    pub fn new(ledger: L, chosen: Vec<IntVar>) -> Self {
        Self { ledger, chosen: chosen.len(), vars: chosen, first_unfixed: Cell::default() }
    }
}

impl<L: Deref<Target = Ledger> + Send> Brancher for Distinct<L> {
    fn attach(&mut self, model: &mut Model) -> Result<(), ModelError> {
        self.vars.extend(model.domains().vars());
        self.first_unfixed = model.cell(0);
        model.check_vars(&self.vars)
    }

    fn branch(&mut self, node: &mut Node, choice: &mut Choice) {
        let start = node.get(self.first_unfixed);
        let first = start + self.vars[start..].iter().take_while(|&&var| node.is_fixed(var)).count();
        node.set(self.first_unfixed, first);
        // The chosen variables are all fixed and some other is not, so leaves below here may repeat.
        if (self.chosen..self.vars.len()).contains(&first) {
            self.ledger.start_recording();
            if self.ledger.has(self.vars[..self.chosen].iter().map(|&var| node.min(var))) {
                choice.dead_end();
            }
        }
    }

    fn finish(&mut self, node: &mut Node, choice: &mut Choice) {
        self.branch(node, choice);
    }
}
