//! The suite of tours with time windows, beside CP-SAT and PyVRP. No solver is told the best known value.

use std::path::{Path, PathBuf};
use std::{env, iter};

use anyhow::{Context, Result, ensure};
use cp_core::{Rng, Stop};
use model_kit::Source;
use serde::Deserialize;
use serde_json::json;
use tsptw::Instance;

use crate::origin::root;
use crate::output::number::{or_dash, short};
use crate::output::{self, Block, Table};
use crate::peers::answer::{Answer, Clock, Status};
use crate::peers::bench::{Bench, GRACE, Row, Trial, US};
use crate::peers::process;
use crate::peers::tables::by_instance;
use crate::peers::tools::{Peer, python};

const LIMIT: u64 = 10;

/// A line of `instances.tsv`.
#[derive(Deserialize)]
struct Entry {
    file: String,
    set: String,
    #[serde(deserialize_with = "csv::invalid_option")]
    best: Option<f64>,
}

struct Problem {
    trial: Trial,
    instance: Instance,
    /// In the file's units.
    best_known: Option<f64>,
}

/// The instances that `instances.tsv` in `directory` lists, and that pass the filter.
fn listed(bench: &Bench, directory: &Path) -> Result<Vec<Problem>> {
    let listing = directory.join("instances.tsv");
    let reader = csv::ReaderBuilder::new().delimiter(b'\t').from_path(&listing);
    let mut problems = Vec::new();
    for entry in reader.with_context(|| format!("cannot read {}", listing.display()))?.deserialize() {
        let Entry { file, set, best } = entry?;
        let name = file.rsplit_once('.').map_or(&*file, |(stem, _)| stem);
        let Some(trial) = bench.trial(&set, name, LIMIT) else { continue };
        let instance = tsptw::read(&Source::open(directory.join(&file), &Stop::new())?, &Stop::new())?;
        problems.push(Problem { trial, instance, best_known: best });
    }
    Ok(problems)
}

fn generated(bench: &mut Bench) -> Result<Vec<Problem>> {
    bench.note("TIME_WINDOWS_DIR is not set, so generated instances stand in.".to_owned());
    let mut problems = Vec::new();
    for (cities, width) in [(40, 5), (40, 15), (100, 5), (100, 15), (200, 5), (200, 15)] {
        let Some(trial) = bench.trial("generated", &format!("n{cities}w{width}"), LIMIT) else { continue };
        problems.push(Problem { trial, instance: tsptw::generate(cities, width, 1)?, best_known: None });
    }
    Ok(problems)
}

impl Problem {
    /// Runs every solver on the same whole numbers. The customers are shuffled, since some files sort them by time.
    fn measure(&self, bench: &mut Bench) -> Result<()> {
        let mut cities: Vec<usize> = (0..self.instance.windows().len()).collect();
        Rng::new(bench.args.seed).shuffle(&mut cities[1..]);
        let row = |&from: &usize| {
            cities.iter().map(|&to| self.instance.roads().cost(from, to).unwrap_or(0)).collect()
        };
        let times: Vec<Vec<i64>> = cities.iter().map(row).collect();
        let windows = cities.iter().map(|&city| self.instance.windows()[city]);
        let windows: Vec<Vec<i64>> = windows.map(|window| vec![window.opens, window.closes]).collect();
        let check = |answer: &Answer| check(&self.instance, &cities, answer);

        let file = bench.scratch_file("windows.txt");
        let line =
            |numbers: &Vec<i64>| numbers.iter().map(i64::to_string).collect::<Vec<_>>().join(" ") + "\n";
        let lines: String = times.iter().chain(&windows).map(line).collect();
        output::write(&file, format!("{}\n{lines}", cities.len()))?;
        let mut command = bench.postpone("tsp", &file);
        command.arg("--windows");
        bench.measure_ours(&self.trial, US, command, Clock::Own, check)?;

        let file = bench.scratch_file("windows.json");
        output::write(&file, json!({ "times": times, "windows": windows }).to_string())?;
        for (peer, word) in [(Peer::CpSat, "cp-sat"), (Peer::Pyvrp, "pyvrp")] {
            if bench.peer(peer).is_some() {
                let limit = self.trial.limit;
                let mut command = python();
                command.arg(root().join("xtask/peers/time_windows.py")).arg(word);
                command.arg(&file).arg(limit.as_secs_f64().to_string());
                let solve = || Answer::parse(process::run(&mut command, limit + GRACE, &[0])?, Clock::Own);
                bench.measure(&self.trial, peer.name(), solve, check)?;
            }
        }
        Ok(())
    }

    /// The cost in the file's units, with the time of its proof.
    fn cell(&self, row: &Row) -> String {
        let cost = or_dash(row.cost, |cost| self.instance.time(cost).to_string());
        if row.solved { format!("{cost}, proved in {} s", short(row.seconds)) } else { cost }
    }
}

/// Checks the answer of a solver whose city `i` is `cities[i]` of `instance`, which has a tour.
fn check(instance: &Instance, cities: &[usize], answer: &Answer) -> Result<()> {
    ensure!(answer.status != Status::Infeasible, "there is a tour");
    if answer.status == Status::Unknown {
        return Ok(());
    }
    let numbered = answer.tour.as_ref().map(|tour| tour.iter().map(|number| (number - 1) as usize).collect());
    let order: Vec<usize> = numbered.or(answer.order.clone()).context("it holds no tour")?;
    let tour: Option<Vec<usize>> = order.iter().map(|&city| cities.get(city).copied()).collect();
    let cost = tsptw::check(instance, &tour.context("it visits a city that does not exist")?)?;
    ensure!(answer.cost == Some(cost), "the tour costs {cost}, which is not what it says");
    ensure!(answer.bound.is_none_or(|bound| bound <= cost), "the tour costs less than the bound");
    Ok(())
}

pub(super) fn run(bench: &mut Bench) -> Result<Vec<Block>> {
    let problems = match env::var_os("TIME_WINDOWS_DIR").map(PathBuf::from) {
        Some(directory) => listed(bench, &directory)?,
        None => generated(bench)?,
    };
    problems.iter().try_for_each(|problem| problem.measure(bench))?;
    let results: Vec<(&Problem, &[Row])> = problems.iter().zip(by_instance(&bench.rows)).collect();
    let Some(&(_, first_rows)) = results.first() else { return Ok(Vec::new()) };
    let solvers = || first_rows.iter().map(|row| row.solver.clone());

    let mut details =
        Table::new(1, ["instance", "cities", "best known"].map(str::to_owned).into_iter().chain(solvers()));
    for &(problem, rows) in &results {
        let cities = problem.instance.windows().len().to_string();
        let labels =
            [problem.trial.instance.clone(), cities, or_dash(problem.best_known, |best| best.to_string())];
        let is_refuted = |row: &Row| {
            let bound = row.bound.map(|bound| problem.instance.time(bound));
            bound.zip(problem.best_known).is_some_and(|(bound, best)| bound > best)
        };
        ensure!(!rows.iter().any(is_refuted), "a bound on {} exceeds its best known value", labels[0]);
        details.row(labels.into_iter().chain(rows.iter().map(|row| problem.cell(row))));
    }

    let listed = problems.iter().filter(|problem| problem.best_known.is_some()).count();
    let header = ["solver", "tours", "best of the run", &format!("best known (of {listed})"), "proved"];
    let mut summary = Table::new(1, header.map(str::to_owned));
    for (column, solver) in solvers().enumerate() {
        let mut counts = [0; 4];
        for &(problem, rows) in &results {
            let Some(cost) = rows[column].cost else { continue };
            let is_best = rows.iter().filter_map(|row| row.cost).all(|other| cost <= other);
            let is_best_known = problem.best_known.is_some_and(|best| problem.instance.time(cost) <= best);
            for (count, holds) in counts.iter_mut().zip([true, is_best, is_best_known, rows[column].solved]) {
                *count += usize::from(holds);
            }
        }
        summary.row(iter::once(solver).chain(counts.map(|count| count.to_string())));
    }
    Ok(vec![Block::Table(summary), Block::Table(details)])
}

#[cfg(test)]
mod tests {
    use tsptw::Window;

    use super::*;

    #[test]
    fn every_false_claim_is_caught() {
        let windows = [9, 2, 9].map(|closes| Window { opens: 0, closes }).to_vec();
        let instance =
            Instance::new(tsp::Instance::from_matrix(3, |_, _| Some(2)).unwrap(), windows).unwrap();
        let passes = |status: &str, cost: i64, bound: i64, tour: &[i64]| {
            let answer = json!({ "status": status, "cost": cost, "bound": bound, "tour": tour, "stats": { "seconds": 1 } });
            check(&instance, &[0, 2, 1], &serde_json::from_value(answer).unwrap()).is_ok()
        };
        assert!(passes("optimal", 6, 6, &[1, 3, 2]));
        assert!(!passes("optimal", 6, 6, &[1, 2, 3]));
        assert!(!passes("optimal", 5, 5, &[1, 3, 2]));
        assert!(!passes("feasible", 6, 7, &[1, 3, 2]));
        assert!(!passes("optimal", 6, 6, &[1, 3, 0]));
        assert!(!passes("infeasible", 6, 6, &[1, 3, 2]));
    }
}
