//! Sudoku: every row, column and box holds each digit once.
//!
//! `cargo run -p postpone-docs --example sudoku`

use std::error::Error;

use cp_globals::prelude::*;
use cp_search::Search;

#[rustfmt::skip]
const PUZZLE: [&str; 9] = [
    "365..7.4.",
    "..4..2.9.",
    "......87.",
    ".7.....82",
    ".46...7..",
    "2..6...15",
    "..72.....",
    ".3..1....",
    "..83.4...",
];

/// The rows of the completed grid.
fn solve() -> Result<Vec<String>, Box<dyn Error>> {
    let mut model = Model::new();
    let cell = model.int_grid(9, 9, 1..=9)?;
    for i in 0..9 {
        model.post(AllDifferent::new(&cell[i]))?;
        model.post(AllDifferent::of((0..9).map(|j| cell[j][i])))?;
        model.post(AllDifferent::of((0..9).map(|j| cell[i / 3 * 3 + j / 3][i % 3 * 3 + j % 3])))?;
        for (j, given) in PUZZLE[i].chars().enumerate() {
            if let Some(digit) = given.to_digit(10) {
                model.post(cell[i][j].equals(i64::from(digit)))?;
            }
        }
    }

    let outcome = Search::new(model).solve()?;
    let solution = outcome.solution().ok_or("the puzzle has no solution")?;
    Ok(cell.iter().map(|row| solution.values(row).iter().map(i64::to_string).collect()).collect())
}

fn main() -> Result<(), Box<dyn Error>> {
    println!("{}", solve()?.join("\n"));
    Ok(())
}

#[test]
fn the_one_solution_is_found() {
    let expected =
        "365897241 784132596 129456873 571943682 846521739 293678415 617289354 432715968 958364127";
    assert_eq!(solve().unwrap().join(" "), expected);
}
