//! A knapsack: the most valuable choice of items within a weight limit.
//!
//! `cargo run -p postpone-docs --example knapsack`

use std::error::Error;

use cp_globals::prelude::*;
use cp_search::Search;

const LIMIT: i64 = 165;
const WEIGHTS: [i64; 12] = [12, 47, 31, 26, 58, 19, 40, 35, 9, 52, 23, 44];
const VALUES: [i64; 12] = [20, 71, 43, 41, 90, 24, 63, 49, 11, 77, 37, 61];

/// The greatest value, and for each item 1 if it is taken.
fn solve() -> Result<(i64, Vec<i64>), Box<dyn Error>> {
    let mut model = Model::new();
    let take = model.bool_vars(WEIGHTS.len())?;
    model.post(weighted_sum(WEIGHTS, &take).at_most(LIMIT))?;

    let outcome = Search::new(model).maximise(weighted_sum(VALUES, &take)).solve()?;
    let (best, value) = outcome.solution().zip(outcome.objective()).ok_or("the limit is negative")?;
    Ok((value, best.values(&take)))
}

fn main() -> Result<(), Box<dyn Error>> {
    let (value, take) = solve()?;
    let items: Vec<usize> = (0..take.len()).filter(|&item| take[item] == 1).collect();
    println!("items {items:?} are worth {value}");
    Ok(())
}

#[test]
fn no_subset_is_worth_more() {
    let total = |amounts: [i64; 12], take: &[i64]| amounts.iter().zip(take).map(|(a, b)| a * b).sum::<i64>();
    let subsets = (0..1 << 12).map(|bits: i64| (0..12).map(|item| bits >> item & 1).collect::<Vec<_>>());
    let best = subsets.filter(|take| total(WEIGHTS, take) <= LIMIT).map(|take| total(VALUES, &take)).max();
    let (value, take) = solve().unwrap();
    assert!(total(WEIGHTS, &take) <= LIMIT && total(VALUES, &take) == value);
    assert_eq!(Some(value), best);
}
