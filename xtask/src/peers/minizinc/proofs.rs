//! The suite `proofs`: what it costs to have VeriPB check the Challenge problems that we settle.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result, ensure};

use super::result::{Goal, RunResult};
use super::solvers::{Conditions, Solver};
use super::{Contest, Instance, Status, compile, side_by_side};
use crate::output::number::{or_dash, short};
use crate::output::{Block, Table};
use crate::peers::process;
use crate::summary::geometric_mean;

/// The limit of a run that writes a proof.
const LOGGING_LIMIT: Duration = Duration::from_secs(60);

/// One problem that is settled without a proof.
struct Certified {
    name: String,
    plain: RunResult,
    logged: RunResult,
    /// The sizes of the formula and of the proof.
    megabytes: [f64; 2],
    /// How long VeriPB took to accept a whole proof. `None` if there is none, or it was cut off.
    check_seconds: Option<f64>,
}

impl Certified {
    fn is_proved(&self) -> bool {
        self.logged.is_proof(LOGGING_LIMIT)
    }
}

/// What VeriPB must say of a run that settled its problem.
fn verdict(result: &RunResult) -> String {
    let cost =
        result.objective.map(|objective| if result.goal == Goal::Maximize { -objective } else { objective });
    let cost = cost.map_or("INF".to_owned(), |cost| cost.to_string());
    match (result.goal, result.status) {
        (Goal::Satisfy, Status::Infeasible) => "s VERIFIED UNSATISFIABLE".to_owned(),
        (Goal::Satisfy, _) => "s VERIFIED SATISFIABLE".to_owned(),
        _ => format!("s VERIFIED BOUNDS {cost} <= obj <= {cost}"),
    }
}

impl Contest<'_> {
    /// Runs the suite. A proof that VeriPB rejects is an error.
    pub(super) fn proofs(&self, instances: &[Instance], ours: &Solver) -> Result<Vec<Block>> {
        process::output(Command::new("veripb").arg("--version"))
            .context("install VeriPB with `cargo install veripb`")?;
        let runs = side_by_side(self.args.jobs, instances, |instance| self.certify(instance, ours))?;
        Ok(blocks(&runs.into_iter().flatten().collect::<Vec<_>>(), self.args.check_limit))
    }

    /// `None` if the problem is not settled without a proof.
    fn certify(&self, instance: &Instance, ours: &Solver) -> Result<Option<Certified>> {
        let Some(plain) = self.result(instance, ours)?.filter(|plain| plain.is_proof(self.conditions.limit))
        else {
            return Ok(None);
        };
        let folder = tempfile::tempdir()?;
        let stem = folder.path().join("proof");
        let conditions =
            Conditions { limit: LOGGING_LIMIT, machine: self.conditions.machine.clone(), ..self.conditions };
        let model = compile::compiled(&self.compiler, &self.cache, instance, ours)?;
        let logged = ours.run_with(&["--proof".as_ref(), stem.as_os_str()], &model, &conditions);
        ensure!(
            !logged.refutes(&plain) && !plain.refutes(&logged),
            "{}: a proof changes the answer",
            instance.name
        );

        let files = ["opb", "pbp"].map(|ending| stem.with_extension(ending));
        let megabytes = |file: &Path| file.metadata().map_or(0.0, |metadata| metadata.len() as f64 / 1e6);
        let megabytes = [megabytes(&files[0]), megabytes(&files[1])];
        let mut run =
            Certified { name: instance.name.clone(), plain, logged, megabytes, check_seconds: None };
        if run.is_proved() {
            let limit = Duration::from_secs(self.args.check_limit);
            let checked = process::run(Command::new("veripb").args(&files), limit, &[0])
                .context(instance.name.clone())?;
            if let Some(checked) = checked {
                let is_accepted = checked.output.lines().any(|line| line == verdict(&run.logged));
                ensure!(
                    is_accepted && !checked.output.contains("Warning"),
                    "{}: {}",
                    instance.name,
                    checked.output
                );
                run.check_seconds = Some(checked.seconds);
            }
        }
        let cell = run.logged.failure.clone().unwrap_or_else(|| run.logged.cell(LOGGING_LIMIT));
        eprintln!(
            "{} with a proof: {cell}, checked in {} s",
            instance.name,
            or_dash(run.check_seconds, short)
        );
        Ok(Some(run))
    }
}

fn blocks(runs: &[Certified], check_limit: u64) -> Vec<Block> {
    let proved = || runs.iter().filter(|run| run.is_proved());
    let accepted = || proved().filter_map(|run| Some(run.check_seconds? / run.logged.seconds));
    let mut summary =
        Table::new(0, ["settled", "settled with a proof", "accepted", "slow-down", "checking over solving"]);
    summary.row([
        runs.len().to_string(),
        proved().count().to_string(),
        accepted().count().to_string(),
        or_dash(geometric_mean(proved().map(|run| run.logged.seconds / run.plain.seconds)), short),
        or_dash(geometric_mean(accepted()), short),
    ]);
    let mut table =
        Table::new(1, ["instance", "plain (s)", "with a proof (s)", ".opb (MB)", ".pbp (MB)", "VeriPB (s)"]);
    for run in runs {
        let (logged, checked) = match (run.is_proved(), run.check_seconds) {
            (false, _) if run.logged.failure.is_some() => ("refused".to_owned(), "–".to_owned()),
            (false, _) => (format!(">{}", LOGGING_LIMIT.as_secs()), "–".to_owned()),
            (true, seconds) => (short(run.logged.seconds), seconds.map_or(format!(">{check_limit}"), short)),
        };
        let [formula, proof] = run.megabytes.map(short);
        table.row([run.name.clone(), short(run.plain.seconds), logged, formula, proof, checked]);
    }
    vec![Block::Table(summary), Block::Table(table)]
}
