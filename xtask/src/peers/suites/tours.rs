//! The suites of tours.

use anyhow::Result;

use super::LIMIT;
use crate::output::number::{count, or_dash, short};
use crate::output::{Block, Table};
use crate::peers::bench::{Bench, Trial, US};
use crate::peers::tables::{Race, by_instance, mebibytes};
use crate::peers::tour::TourProblem;
use crate::tsplib::{Library, stand_in_notice};

/// The listed instances of `sets` that pass the filter, each with the seconds that suit its size.
fn listed(bench: &mut Bench, sets: &[&str], seconds: fn(usize) -> u64) -> Result<Vec<TourProblem>> {
    let library = Library::locate(bench.args.tsplib.as_deref())?;
    let (listing, mut problems) = (library.listing()?, Vec::new());
    for entry in sets.iter().flat_map(|&set| listing.iter().filter(move |entry| entry.set == set)) {
        let Some(trial) = bench.trial(&entry.set, &entry.name, seconds(entry.cities)) else { continue };
        let tour = library.tour(entry)?;
        stand_in_notice([&*tour.name], " --all").into_iter().for_each(|notice| bench.note(notice));
        let trial = Trial { instance: tour.name, optimum: tour.optimum, ..trial };
        problems.push(TourProblem::new(bench, trial, &tour.instance)?);
    }
    Ok(problems)
}

/// Uniformly random points, if they pass the filter.
pub(super) fn generated(bench: &Bench, cities: usize, seconds: u64) -> Result<Option<TourProblem>> {
    let trial = bench.trial("generated", &format!("random{cities}"), seconds);
    trial.map(|trial| TourProblem::new(bench, trial, &tsp::generate(cities, cities as u64)?)).transpose()
}

pub(super) fn proofs(bench: &mut Bench, sets: &[&str]) -> Result<Vec<Block>> {
    for problem in listed(bench, sets, |_| LIMIT)? {
        problem.ours(bench, US, &[])?;
        problem.cp_sat(bench)?;
    }
    Ok(Race { runner: US, least_seconds: 0.0 }.blocks(&bench.rows))
}

/// Tours whose proof needs many cuts or a deep search. No peer runs, since CP-SAT is slow on far easier ones.
pub(super) fn hard(bench: &mut Bench) -> Result<Vec<Block>> {
    for problem in listed(bench, &["hard"], |_| LIMIT)? {
        problem.ours(bench, US, &[])?;
    }
    Ok(Race { runner: US, least_seconds: 0.0 }.blocks(&bench.rows))
}

pub(super) fn large(bench: &mut Bench) -> Result<Vec<Block>> {
    let mut problems = listed(bench, &["large"], |cities| if cities < 10_000 { 10 } else { 30 })?;
    problems.extend(generated(bench, 100_000, 10)?);
    let header = [
        "instance",
        "cities",
        "limit (s)",
        "took (s)",
        "tour",
        "tour over optimum",
        "bound under optimum",
        "tour over bound",
        "peak (MiB)",
    ];
    let mut table = Table::new(1, header);
    for problem in problems {
        let row = problem.ours(bench, US, &[])?;
        let gap = |high: Option<i64>, low: Option<i64>, base: Option<i64>| {
            let share = high.zip(low).zip(base).map(|((high, low), base)| (high - low) as f64 / base as f64);
            or_dash(share, |share| format!("{:.2}%", 100.0 * share))
        };
        table.row([
            row.instance,
            count(problem.cities() as u64),
            row.time_limit.to_string(),
            short(row.seconds),
            or_dash(row.cost, |cost| cost.to_string()),
            gap(row.cost, row.optimum, row.optimum),
            gap(row.optimum, row.bound, row.optimum),
            gap(row.cost, row.bound, row.bound),
            mebibytes(row.peak_mib),
        ]);
    }
    Ok(vec![Block::Table(table)])
}

/// Proofs that take one thread over a second, again on two. Generated instances make sure that there are some.
pub(super) fn threads(bench: &mut Bench) -> Result<Vec<Block>> {
    const TWO: &str = "2 threads";
    const PATIENCE: u64 = 30;
    let mut problems = listed(bench, &["small", "medium", "asymmetric", "large"], |_| PATIENCE)?;
    problems.retain(|problem| problem.cities() <= tsp::MAX_MODEL_CITIES);
    for cities in (500..=850).step_by(50) {
        problems.extend(generated(bench, cities, PATIENCE)?);
    }
    for mut problem in problems {
        problem.trial.set = "proofs".to_owned();
        let alone = problem.ours(bench, "1 thread", &[])?;
        if alone.solved && alone.seconds > 1.0 {
            problem.ours(bench, TWO, &["--threads", "2"])?;
        }
    }
    let (both, alone): (Vec<_>, Vec<_>) = by_instance(&bench.rows).partition(|rows| rows.len() == 2);
    let quick = alone.iter().filter(|rows| rows[0].solved).count();
    let left_out = format!(
        "Left out: {quick} that one thread proves within a second, and {} that it does not prove.",
        alone.len() - quick
    );
    let mut blocks = if both.is_empty() {
        Vec::new()
    } else {
        Race { runner: TWO, least_seconds: 0.0 }.blocks(&both.concat())
    };
    blocks.push(Block::Text(left_out));
    Ok(blocks)
}
