//! A whole model in three short files: tours with deadlines. `docs/model-crate.md` walks through it.
//!
//! `cargo run --example deadlines FILE` solves a file with a row for each city: x, y and the deadline.

mod instance;
mod model;
mod on_time;
#[cfg(test)]
mod tests;

use std::error::Error;
use std::process::ExitCode;

use model_kit::{Settings, Source};

fn run() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: deadlines FILE")?;
    let settings = Settings::default();
    let instance = instance::read(&Source::open(path, &settings.stop)?, &settings.stop)?;
    let report = model::solve(&instance, &settings)?;
    println!("{}", report.status);
    if let Some((tour, cost)) = report.tour.zip(report.cost) {
        println!("length {} by {tour:?}", instance.roads.length(cost));
    }
    Ok(())
}

fn main() -> ExitCode {
    run().inspect_err(|error| eprintln!("error: {error}")).map_or(ExitCode::from(2), |()| ExitCode::SUCCESS)
}
