//! The square as a 0-1 program: the planar three-index assignment problem.

use cp_core::{Domains, IntVar};
use cp_mip::{Formulation, Program};

use super::SquareModel;

/// Each value that a row, a column or a box lacks goes in exactly one of its holes.
#[derive(Clone)]
pub(super) struct Assignment {
    holes: Vec<IntVar>,
    /// The indices in `holes` of each of those lines.
    lines: Vec<Vec<usize>>,
}

impl Assignment {
    pub(super) fn new(model: &SquareModel) -> Self {
        Self { holes: model.holes().to_vec(), lines: model.lines(|index, _| index) }
    }
}

impl Formulation for Assignment {
    fn vars(&self) -> &[IntVar] {
        &self.holes
    }

    fn describe(&mut self, domains: &Domains, program: &mut Program) {
        for line in &self.lines {
            // A value that is placed, in a hole or among the givens, is in no open domain of its line.
            let open = line.iter().filter(|&&index| !domains.is_fixed(self.holes[index]));
            let choices =
                open.flat_map(|&index| domains.values(self.holes[index]).map(move |value| (index, value)));
            let mut choices: Vec<_> = choices.collect();
            // Sorting by value brings together the holes that can take it.
            choices.sort_by_key(|choice| choice.1);
            for same_value in choices.chunk_by(|a, b| a.1 == b.1) {
                program.count(same_value.iter().copied(), 1..=1);
            }
        }
    }
}
