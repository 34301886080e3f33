//! The flags for time windows, which `tsp` and `check` share.

use clap::Args;
use cp_core::Stop;
use model_kit::{InputError, Source};
use tsptw::{Day, DayOptions};

use crate::flags;
use crate::input::{self, InputArgs};

#[derive(Args)]
#[command(next_help_heading = "Time windows")]
pub(crate) struct WindowArgs {
    /// Serve each stop within its hours. The first stop is the depot; --path A,A makes A the depot
    #[arg(long)]
    windows: bool,
    /// The distance covered in an hour or, if the windows are plain numbers, in a time of 1
    #[arg(long, requires = "windows", value_parser = positive, allow_negative_numbers = true)]
    speed: Option<f64>,
    /// The titles of the columns for opening and closing, or of the one column that holds both
    #[arg(long, requires = "windows", value_name = "TITLES", value_delimiter = ',')]
    window_columns: Vec<String>,
    /// The title of the column that says how long each stop takes
    #[arg(long, requires = "windows", value_name = "TITLE")]
    service_column: Option<String>,
}

fn positive(text: &str) -> Result<f64, &'static str> {
    flags::finite(text).ok().filter(|number| *number > 0.0).ok_or("expected a number above 0")
}

impl WindowArgs {
    pub(crate) fn is_given(&self) -> bool {
        self.windows
    }

    /// Reads the stops with their hours, and says on standard error how.
    pub(crate) fn read(&self, source: &Source, input: &InputArgs, stop: &Stop) -> Result<Day, InputError> {
        let mut options = DayOptions::default();
        options.stops = input.options();
        options.speed = self.speed;
        options.window_columns.clone_from(&self.window_columns);
        options.service_column.clone_from(&self.service_column);
        let day = Day::read(&*input.sheet(source)?, &options, stop)?;
        input::announce(day.summary());
        Ok(day)
    }
}
