//! Bin packing: the fewest vans that can carry some parcels.
//!
//! `cargo run -p postpone-docs --example bin_packing`

use std::error::Error;

use cp_globals::prelude::*;
use cp_search::Search;

const CAPACITY: i64 = 100;
const WEIGHTS: [i64; 14] = [62, 55, 51, 47, 44, 38, 36, 33, 29, 27, 24, 21, 18, 13];

/// The number of vans, and the van of each parcel.
fn solve() -> Result<(i64, Vec<i64>), Box<dyn Error>> {
    let vans = 0..WEIGHTS.len() as i64;
    let mut model = Model::new();
    let van = model.int_vars(WEIGHTS.len(), vans.clone())?;
    model.post(BinPacking::new(&van, WEIGHTS, [CAPACITY; WEIGHTS.len()]))?;
    // The vans are alike, so they may as well come into use in order.
    model.post(ValuePrecedence::new(&van, vans))?;
    let last_van = model.max(&van)?;

    let outcome = Search::new(model).minimise(last_van + 1).solve()?;
    let (best, used) = outcome.solution().zip(outcome.objective()).ok_or("a parcel is too heavy")?;
    Ok((used, best.values(&van)))
}

/// The weights that go into van `number`.
fn cargo(van: &[i64], number: i64) -> Vec<i64> {
    van.iter().zip(WEIGHTS).filter(|&(&own, _)| own == number).map(|(_, weight)| weight).collect()
}

fn main() -> Result<(), Box<dyn Error>> {
    let (used, van) = solve()?;
    for number in 0..used {
        println!("van {number} carries {:?}", cargo(&van, number));
    }
    Ok(())
}

#[test]
fn the_packing_is_valid_and_as_small_as_the_total_weight_allows() {
    let (used, van) = solve().unwrap();
    assert!(van.iter().all(|&number| number < used && cargo(&van, number).iter().sum::<i64>() <= CAPACITY));
    assert!(WEIGHTS.iter().sum::<i64>() > (used - 1) * CAPACITY);
}
