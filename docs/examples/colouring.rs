//! Graph colouring: a model that starts from an empty `Model` and heeds the `Settings`, as `docs/model-crate.md` says.

use std::error::Error;

use cp_globals::prelude::*;
use cp_search::{Label, Search, by_score};
use model_kit::{Branching, Settings};

/// A wheel of five spokes. Its rim is an odd cycle, so it needs four colours.
const WHEEL: [[usize; 2]; 10] =
    [[0, 1], [1, 2], [2, 3], [3, 4], [4, 0], [5, 0], [5, 1], [5, 2], [5, 3], [5, 4]];

/// The fewest colours that were found for a graph.
fn solve(vertices: usize, edges: &[[usize; 2]], settings: &Settings) -> Result<Option<i64>, Box<dyn Error>> {
    settings.validate()?;
    let mut model = Model::new();
    let colour = model.int_vars(vertices, 1..=vertices as i64)?;
    for &[a, b] in edges {
        model.post(colour[a].differs_from(colour[b]))?;
    }
    let highest = model.max(&colour)?;

    let low_first = by_score(|_, colour| colour).within(settings.tolerance.unwrap_or(1.0));
    let label = Label::new(&colour, low_first).random_ties(settings.random_ties);
    let branching = settings.branching.unwrap_or(Branching::Partition);
    let search = branching.apply(Search::new(model).minimise(highest), label);
    let outcome = settings.apply(search).solve()?;
    Ok(outcome.objective())
}

fn main() -> Result<(), Box<dyn Error>> {
    let colours = solve(6, &WHEEL, &Settings::default())?.ok_or("no colouring was found")?;
    println!("{colours} colours");
    Ok(())
}

#[test]
fn an_odd_wheel_needs_four_colours_under_each_branching() {
    for &branching in Branching::ALL {
        let mut settings = Settings::default();
        settings.branching = Some(branching);
        assert_eq!(solve(6, &WHEEL, &settings).unwrap(), Some(4));
    }
}
