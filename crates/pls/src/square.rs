//! A partial Latin square: a grid of values and holes, with the symbols that its file uses for the values.

use std::sync::Arc;

/// The largest order of a square.
pub const MAX_ORDER: usize = 256;

/// Why a square could not be made.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SquareError {
    /// The order is 0, or above [`MAX_ORDER`].
    #[error("the order is {0}, but must be from 1 to the limit of {MAX_ORDER}")]
    Order(usize),
    /// A value is not below the order.
    #[error("the value {0} is not below the order")]
    Value(usize),
    /// More holes were asked for than there are cells.
    #[error("{0} holes are more than the square has cells")]
    Holes(usize),
    /// The square cannot be cut into boxes of several rows and several columns, or not into those asked for.
    #[error("a square of order {0} has no such boxes; a Sudoku's order is a product, such as 4, 6 or 9")]
    Boxes(usize),
}

/// A square grid whose cells are holes or hold values in `0..order`. Rows and columns are counted from 0.
///
/// Its values may [clash](crate::clash), and then it has no completion.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Square {
    order: usize,
    cells: Vec<Option<u8>>,
    symbols: Arc<[String]>,
    /// The rows in each box of a Sudoku. It divides the order.
    box_height: Option<usize>,
}

pub(crate) fn check_order(order: usize) -> Result<(), SquareError> {
    if (1..=MAX_ORDER).contains(&order) { Ok(()) } else { Err(SquareError::Order(order)) }
}

impl Square {
    /// The square that holds `cell(row, column)`, with `None` for a hole. Its symbols are the values themselves.
    pub fn from_fn(
        order: usize,
        mut cell: impl FnMut(usize, usize) -> Option<usize>,
    ) -> Result<Self, SquareError> {
        check_order(order)?;
        let narrow =
            |value| u8::try_from(value).ok().filter(|_| value < order).ok_or(SquareError::Value(value));
        let cells = (0..order * order).map(|at| cell(at / order, at % order).map(narrow).transpose());
        let symbols = (0..order).map(|value| value.to_string()).collect();
        Ok(Self { order, cells: cells.collect::<Result<_, _>>()?, symbols, box_height: None })
    }

    /// A square of this order, with these symbols and boxes, that holds `value(row, column)` in every cell.
    /// [`check`](crate::check) tells whether it completes this one.
    pub fn filled(&self, mut value: impl FnMut(usize, usize) -> usize) -> Result<Self, SquareError> {
        let square = Self::from_fn(self.order, |row, column| Some(value(row, column)))?;
        Ok(Self { cells: square.cells, ..self.clone() })
    }

    /// The same square as a Sudoku, in which each box too holds each value once. The boxes are as nearly square as
    /// the order allows, and no higher than wide: 3 by 3 for order 9, and 2 rows by 3 columns for order 6.
    pub fn with_boxes(self) -> Result<Self, SquareError> {
        let height = (1..=self.order.isqrt()).rfind(|&height| self.order.is_multiple_of(height));
        self.with_box_height(height.unwrap_or(1))
    }

    /// Like [`with_boxes`](Self::with_boxes), for boxes of `height` rows.
    pub fn with_box_height(self, height: usize) -> Result<Self, SquareError> {
        if !(2..self.order).contains(&height) || !self.order.is_multiple_of(height) {
            return Err(SquareError::Boxes(self.order));
        }
        Ok(Self { box_height: Some(height), ..self })
    }

    /// The rows and the columns in each box, if the square is a Sudoku.
    pub fn boxes(&self) -> Option<(usize, usize)> {
        self.box_height.map(|height| (height, self.order / height))
    }

    /// `symbols` holds one for each value, all different.
    pub(crate) fn with_symbols(self, symbols: Arc<[String]>) -> Self {
        Self { symbols, ..self }
    }

    /// The number of rows, of columns and of values.
    #[inline]
    pub fn order(&self) -> usize {
        self.order
    }

    /// The value in a cell, or `None` for a hole.
    ///
    /// # Panics
    /// If the cell is outside the square.
    #[inline]
    pub fn get(&self, row: usize, column: usize) -> Option<usize> {
        self.cells[row * self.order..][..self.order][column].map(usize::from)
    }

    /// The number of holes.
    pub fn holes(&self) -> usize {
        self.cells.iter().filter(|cell| cell.is_none()).count()
    }

    /// How the input writes each value, in the order of the values.
    pub fn symbols(&self) -> &[String] {
        &self.symbols
    }
}
