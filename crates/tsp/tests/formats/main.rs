//! Instances, their formats, the checker and the generators.

mod decorated;
mod doubts;
mod instances;
mod layouts;
mod tables;
mod tours;
mod tsplib;

use cp_core::Stop;
use model_kit::{InputError, Source};
use tsp::{Instance, ReadOptions, Reading};

fn source(text: &str) -> Source {
    Source::decode("file", text, &Stop::new()).unwrap()
}

fn try_read(text: &str) -> Result<Instance, InputError> {
    tsp::read(&source(text), &Stop::new())
}

#[track_caller]
fn read(text: &str) -> Instance {
    try_read(text).unwrap_or_else(|error| panic!("{error} in {text:?}"))
}

fn try_reading(text: &str, options: &ReadOptions) -> Result<Reading, InputError> {
    tsp::read_with(&source(text), options, &Stop::new())
}

#[track_caller]
fn reading(text: &str) -> Reading {
    try_reading(text, &ReadOptions::default()).unwrap_or_else(|error| panic!("{error} in {text:?}"))
}

/// Checks that `text` is refused, on `line` and for a cause that holds `cause`.
#[track_caller]
fn refused(text: &str, line: usize, cause: &str) {
    let Err(error) = try_read(text) else { panic!("{text:?} was read") };
    assert!(error.line() == Some(line) && error.cause().contains(cause), "{error} in {text:?}");
}

/// All distances in the input's units, row by row, with a dash for no road.
fn distances(instance: &Instance) -> String {
    let cell =
        |from, to| instance.cost(from, to).map_or("-".into(), |cost| instance.length(cost).to_string());
    let row = |from| (0..instance.len()).map(|to| cell(from, to)).collect::<Vec<_>>().join(" ");
    (0..instance.len()).map(row).collect::<Vec<_>>().join(" / ")
}

fn names(instance: &Instance) -> Vec<&str> {
    (0..instance.len()).filter_map(|city| instance.name(city)).collect()
}

fn numbers(instance: &Instance) -> Vec<i64> {
    (0..instance.len()).map(|city| instance.number(city)).collect()
}
