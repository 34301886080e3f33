//! `postpone split fzn`, and the merging of its parts.

use std::io::{self, Write};
use std::process::ExitCode;

use cluster_kit::{Description, Directory};
use cp_core::Stop;
use cp_flatzinc::{FlatZincProblem, SolveError};
use cp_parts::{Problem, Summary};
use cp_search::SearchError;
use model_kit::{Settings, Source};

use super::FznArgs;
use crate::cluster::{Loaded, Splittable};
use crate::failure::Failure;
use crate::output;

impl Splittable for FznArgs {
    fn describe(&self) -> Result<Description, Failure> {
        let source = Source::open(&self.file, &Stop::new())?;
        Ok(Description::new(source.name(), source.text()))
    }

    fn settings(&self) -> Settings {
        self.options().settings
    }

    fn load(&self, source: &Source) -> Result<Box<dyn Loaded + '_>, Failure> {
        if self.options().proof.is_some() {
            let refusal = SearchError::InvalidOption("a search that is split writes no proof");
            return Err(SolveError::from(refusal).into());
        }
        let program = cp_flatzinc::read(source, &Stop::new())?;
        for warning in program.warnings() {
            tracing::warn!("{warning}");
        }
        Ok(Box::new(FlatZincProblem::new(program, self.options())))
    }
}

/// Why the solutions were not all printed.
enum Interruption {
    Listing(cluster_kit::Error),
    Output(io::Error),
}

impl From<cluster_kit::Error> for Interruption {
    fn from(error: cluster_kit::Error) -> Self {
        Self::Listing(error)
    }
}

/// Prints the first `summary.count` solutions of the listings.
fn print_listed(
    problem: &FlatZincProblem,
    directory: &Directory,
    summary: &Summary,
    out: &mut dyn Write,
) -> Result<(), Interruption> {
    let mut left = summary.count;
    for &listing in &summary.listings {
        directory.for_each_listed(problem, listing, |values| {
            // The listings may hold more than the goal's limit. The rest are still read and checked.
            if left > 0 {
                left -= 1;
                out.write_all(problem.solution_text(values).as_bytes()).map_err(Interruption::Output)?;
            }
            Ok::<_, Interruption>(())
        })?;
    }
    Ok(())
}

impl Loaded for FlatZincProblem {
    fn problem(&self) -> &dyn Problem {
        self
    }

    fn show(&self, directory: &Directory, summary: &Summary) -> Result<ExitCode, Failure> {
        let mut bad_listing = None;
        output::print(|out| {
            let mut summary = summary.clone();
            if summary.count > 0 {
                match print_listed(self, directory, &summary, out) {
                    Ok(()) => {}
                    Err(Interruption::Output(error)) => return Err(error),
                    Err(Interruption::Listing(error)) => {
                        bad_listing = Some(error);
                        return Ok(());
                    }
                }
            } else if let Some(best) = &summary.best {
                // An enumeration may have shared its first solution before it has sealed a listing.
                out.write_all(self.solution_text(&best.values).as_bytes())?;
                summary.count = 1;
            }
            out.write_all(self.verdict_text(&summary).as_bytes())
        })?;
        bad_listing.map_or(Ok(ExitCode::SUCCESS), |error| Err(error.into()))
    }
}
