//! The independent check of a completion. It shares nothing with the solvers but the square, and visits each cell
//! a few times.

use model_kit::quoted;

use crate::Square;

/// Why a square is not Latin, or does not complete another. It prints the cause, counting rows and columns from 1.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct CompletionError(String);

/// A cell as messages name it, counting from 1.
fn place((row, column): (usize, usize)) -> String {
    format!("row {}, column {}", row + 1, column + 1)
}

fn cells(order: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..order).flat_map(move |row| (0..order).map(move |column| (row, column)))
}

/// The first two cells of a row, a column or a Sudoku's box that hold the same value, if there are any.
pub fn clash(square: &Square) -> Option<CompletionError> {
    clash_with_boxes(square, square.boxes())
}

/// Like [`clash`], with boxes of the given height and width.
fn clash_with_boxes(square: &Square, boxes: Option<(usize, usize)>) -> Option<CompletionError> {
    let order = square.order();
    // For each row, column or box, and each value: the cell in which it was seen.
    let [mut in_row, mut in_column, mut in_box] = [(); 3].map(|()| vec![None; order * order]);
    for cell @ (row, column) in cells(order) {
        let Some(value) = square.get(row, column) else { continue };
        let in_same_row = in_row[row * order + value].replace(cell);
        let in_same_column = in_column[column * order + value].replace(cell);
        let in_line = in_same_row.or(in_same_column);
        let in_same_box = boxes.and_then(|(height, width)| {
            // Boxes are numbered row by row, with `order / width` of them side by side.
            let index = row / height * (order / width) + column / width;
            in_box[index * order + value].replace(cell)
        });
        if let Some(earlier) = in_line.or(in_same_box) {
            let symbol = quoted(&square.symbols()[value]);
            let why = if in_line.is_none() { ", which share a box" } else { "" };
            let cause = format!("{symbol} is in both {} and {}{why}", place(earlier), place(cell));
            return Some(CompletionError(cause));
        }
    }
    None
}

/// Succeeds if `completion` is a Latin square without holes that keeps every value of `givens`. If those are a
/// Sudoku, its boxes count too.
pub fn check(givens: &Square, completion: &Square) -> Result<(), CompletionError> {
    let fail = |cause: String| Err(CompletionError(cause));
    if givens.order() != completion.order() {
        return fail(format!("the order is {}, not {}", completion.order(), givens.order()));
    }
    for cell @ (row, column) in cells(givens.order()) {
        match (givens.get(row, column), completion.get(row, column)) {
            (_, None) => return fail(format!("{} is still a hole", place(cell))),
            (Some(given), Some(found)) if given != found => {
                let given = quoted(&givens.symbols()[given]);
                let found = quoted(&completion.symbols()[found]);
                return fail(format!("{} holds {found}, but {given} was given", place(cell)));
            }
            _ => {}
        }
    }
    clash_with_boxes(completion, givens.boxes().or(completion.boxes())).map_or(Ok(()), Err)
}
