//! The model of a square: one variable per hole, and alldifferent on each line: a row, a column or a Sudoku's box.
//!
//! A hole starts without the givens of its lines, so the constraints need only the holes.

use cp_core::{Constraint, Decision, IntVar, Model, ModelError, ValueSet};
use cp_globals::{AllDifferent, Consistency};
use cp_search::Solution;
use model_kit::{Settings, Strength};

use super::{Ranks, SolveError};
use crate::{MAX_ORDER, Square, SquareError};

/// The words in a set of values.
const WORDS: usize = MAX_ORDER.div_ceil(64);

/// A square as a constraint model, to which side constraints can be added.
///
/// ```
/// use cp_globals::AllDifferent;
/// use model_kit::Settings;
/// use pls::{Square, SquareModel};
///
/// let mut model = SquareModel::new(&Square::from_fn(4, |_, _| None)?, &Settings::default())?;
/// let diagonal: Vec<_> = (0..4).map(|at| model.cell(at, at)).collect();
/// model.post(AllDifferent::new(&diagonal))?;
/// assert_eq!(model.count()?.count, Some(48));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct SquareModel {
    givens: Square,
    pub(super) settings: Settings,
    pub(super) model: Model,
    /// Row by row; a given is a constant.
    cells: Vec<IntVar>,
    holes: Vec<IntVar>,
    pub(super) ranks: Ranks,
}

impl SquareModel {
    /// The model of `givens`. If they clash, it has no solution.
    ///
    /// Rows, columns and boxes are domain-consistent; under [`Strength::Weak`] they only lose the values of fixed cells.
    pub fn new(givens: &Square, settings: &Settings) -> Result<Self, SolveError> {
        settings.validate()?;
        let order = givens.order();
        let places = || (0..order).flat_map(|row| (0..order).map(move |column| (row, column)));
        let mut model = Model::new();
        // The values that are given in each line, as sets of bits.
        let mut given_in = vec![[0u64; WORDS]; line_count(givens)];
        for (row, column) in places() {
            let Some(value) = givens.get(row, column) else { continue };
            let bit = 1 << (value % 64);
            for line in lines_through(givens, row, column) {
                let word = &mut given_in[line][value / 64];
                // Two givens clash. No constraint would notice, since those see only the holes.
                if *word & bit != 0 {
                    model.fail();
                }
                *word |= bit;
            }
        }
        let mut cells = Vec::with_capacity(order * order);
        let mut holes = Vec::new();
        for (row, column) in places() {
            if let Some(value) = givens.get(row, column) {
                cells.push(model.constant(value as i64)?);
                continue;
            }
            let var = model.int_var(0..=order as i64 - 1)?;
            let used_in = |word: usize| {
                lines_through(givens, row, column).fold(0, |used, line| used | given_in[line][word])
            };
            for word in 0..order.div_ceil(64) {
                let used = used_in(word);
                model.post(Decision::exclude(var, ValueSet::from_word(64 * word as i64, used)))?;
            }
            cells.push(var);
            holes.push(var);
        }
        let mut square = Self {
            givens: givens.clone(),
            settings: settings.clone(),
            model,
            cells,
            holes,
            ranks: Ranks::default(),
        };
        let is_weak = settings.propagation == Some(Strength::Weak);
        let consistency = if is_weak { Consistency::Value } else { Consistency::Domain };
        for line in square.lines(|_, var| var) {
            square.post(AllDifferent::new(&line).consistency(consistency))?;
        }
        Ok(square)
    }

    /// Says where the [ranking](Self::ranking) counts the values.
    #[must_use]
    pub fn ranks(self, ranks: Ranks) -> Self {
        Self { ranks, ..self }
    }

    /// The square to complete.
    pub fn givens(&self) -> &Square {
        &self.givens
    }

    /// The variable of a cell, with values in `0..order`. A given is a constant.
    ///
    /// # Panics
    /// If the cell is outside the square.
    pub fn cell(&self, row: usize, column: usize) -> IntVar {
        let order = self.givens.order();
        self.cells[row * order..][..order][column]
    }

    /// The variables of the holes, row by row.
    pub fn holes(&self) -> &[IntVar] {
        &self.holes
    }

    /// Adds a side constraint.
    pub fn post(&mut self, constraint: impl Constraint) -> Result<(), ModelError> {
        self.model.post(constraint)
    }

    /// The whole model, for the variables that side constraints need.
    pub fn model_mut(&mut self) -> &mut Model {
        &mut self.model
    }

    /// The square that `solution` describes. [`check`](crate::check) tells whether it is a completion.
    pub fn square(&self, solution: &Solution) -> Result<Square, SquareError> {
        self.givens.filled(|row, column| solution.value(self.cell(row, column)) as usize)
    }

    /// The row and column of each hole, in the order of [`holes`](Self::holes).
    pub(super) fn places(&self) -> impl Iterator<Item = (usize, usize)> {
        let order = self.givens.order();
        let all = (0..order).flat_map(move |row| (0..order).map(move |column| (row, column)));
        all.filter(|&(row, column)| self.givens.get(row, column).is_none())
    }

    /// The holes of each line, each as `entry(index among the holes, variable)`.
    pub(super) fn lines<T: Clone>(&self, entry: impl Fn(usize, IntVar) -> T) -> Vec<Vec<T>> {
        let mut lines = vec![Vec::new(); line_count(&self.givens)];
        for (index, ((row, column), &var)) in self.places().zip(&self.holes).enumerate() {
            for line in lines_through(&self.givens, row, column) {
                lines[line].push(entry(index, var));
            }
        }
        lines
    }
}

/// The number of rows, columns and boxes together.
fn line_count(square: &Square) -> usize {
    square.order() * if square.boxes().is_some() { 3 } else { 2 }
}

/// The lines that hold a cell. The rows are numbered first, then the columns, then the boxes.
fn lines_through(square: &Square, row: usize, column: usize) -> impl Iterator<Item = usize> + use<> {
    let order = square.order();
    // A band of `height` rows holds `height` boxes.
    let in_box = square.boxes().map(|(height, width)| 2 * order + row / height * height + column / width);
    [row, order + column].into_iter().chain(in_box)
}
