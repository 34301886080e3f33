//! `postpone split pls`, and the merging of its parts.

use std::process::ExitCode;

use cluster_kit::{Description, Directory};
use cp_core::Stop;
use cp_parts::{Problem, Summary};
use model_kit::{InputError, Settings, Source};
use pls::{Square, SquareProblem};
use serde_json::json;

use super::{SquareArgs, announce, fields, text};
use crate::cluster::{Loaded, Splittable};
use crate::failure::Failure;
use crate::session::{self, Session};
use crate::{input, picture};

impl SquareArgs {
    fn givens(&self, source: &Source) -> Result<Square, InputError> {
        if self.sudoku { pls::read_sudoku(source, &Stop::new()) } else { pls::read(source, &Stop::new()) }
    }
}

impl Splittable for SquareArgs {
    fn describe(&self) -> Result<Description, Failure> {
        let source = Source::open(&self.file, &Stop::new())?;
        let source = input::sheet(&source, self.sheet.as_deref())?;
        let givens = self.givens(&source)?;
        announce(&givens);
        // Of a workbook, the directory keeps the sheet that was read.
        let is_square = |text: &str| {
            self.givens(&Source::decode(source.name(), text, &Stop::new())?).map(|_| text.to_owned())
        };
        let text =
            if source.sheets().count() > 1 { source.read(is_square)?.0 } else { source.text().to_owned() };
        Ok(Description::new(source.name(), text))
    }

    fn settings(&self) -> Settings {
        self.search.settings()
    }

    fn load(&self, source: &Source) -> Result<Box<dyn Loaded + '_>, Failure> {
        let mut settings = self.settings();
        // The limits belong to a job, and not to the search of each sub-problem.
        settings.stop = Stop::new();
        settings.fail_limit = None;
        let problem = if self.count { SquareProblem::count } else { SquareProblem::solve };
        Ok(Box::new(LoadedSquare { args: self, problem: problem(&self.givens(source)?, &settings)? }))
    }
}

struct LoadedSquare<'a> {
    args: &'a SquareArgs,
    problem: SquareProblem,
}

impl Loaded for LoadedSquare<'_> {
    fn problem(&self) -> &dyn Problem {
        &self.problem
    }

    fn show(&self, directory: &Directory, summary: &Summary) -> Result<ExitCode, Failure> {
        let args = self.args;
        let givens = self.problem.givens();
        let report = self.problem.report(summary)?;
        let drawn = args.svg.as_deref().map(|name| {
            let file = picture::prepare(name, &[&args.file])?;
            match &report.square {
                Some(square) => file.write(|out| picture::draw_square(givens, square, out)),
                None => {
                    file.skip();
                    Ok(())
                }
            }
        });
        let fields = || {
            let mut fields = fields(givens, &report);
            let open: Vec<_> = summary.open_parts.iter().map(|position| position + 1).collect();
            fields["parts"] = json!({"total": directory.parts(), "open": open});
            fields
        };
        let session = Session::finished(report.statistics.elapsed, args.json, &["square"]);
        let outcome =
            session::Summary { status: report.status, statistics: &report.statistics, discrepancy: None };
        // The result is printed even if the picture could not be written.
        drawn.transpose().and(session.report(&outcome, fields, |out| text(&report, out)))
    }
}
