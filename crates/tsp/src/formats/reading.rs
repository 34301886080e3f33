//! What a reader gives back: the instance, and an account of how the file was understood.

use std::fmt;

use model_kit::{InputError, quoted};

use super::options::{Layout, ReadOptions};
use crate::Instance;

/// A line of text shows this many of the rows, and of the columns, that were left out.
const MOST_SHOWN: usize = 8;

/// An instance, and how its file was understood.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reading {
    /// The instance.
    pub instance: Instance,
    /// What was used, left out and assumed.
    pub summary: Summary,
}

/// What a reader used, left out and assumed. It prints as one line, without its notes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// `table`, `workbook`, `TSPLIB`, `GPX`, `KML`, `GeoJSON` or `OSRM`.
    pub format: &'static str,
    /// How the file gives the distances.
    pub layout: Layout,
    /// The number of stops.
    pub stops: usize,
    /// The unit of lengths, if the file tells.
    pub unit: Option<&'static str>,
    /// The sheet of a workbook.
    pub sheet: Option<String>,
    /// Each use, such as `name` or `latitude`, with its column's title. A column without one is `column 3`.
    pub columns: Vec<(&'static str, String)>,
    /// The line and the start of each row that is neither a stop nor the header. JSON counts features, not lines.
    pub rows_left_out: Vec<(usize, String)>,
    /// The titles of the columns that were not used.
    pub columns_left_out: Vec<String>,
    /// The other sheets of a workbook.
    pub sheets_left_out: Vec<String>,
    /// Whether some of the columns that were not used seem to be time windows.
    pub has_time_windows: bool,
    /// What was assumed, and what looks wrong.
    pub notes: Vec<String>,
    /// The labels, in lower case, that were left out at the user's wish.
    pub(super) left_out_by_option: Vec<String>,
}

impl Reading {
    pub(super) fn new(instance: Instance, mut summary: Summary) -> Self {
        summary.stops = instance.len();
        summary.rows_left_out.sort();
        summary.rows_left_out.dedup();
        Self { instance, summary }
    }

    /// Checks that each of `options` had its effect, so that none is ignored in silence.
    pub(super) fn check_heeds(&self, options: &ReadOptions) -> Result<(), InputError> {
        let summary = &self.summary;
        let uses = |roles: &[&str]| summary.columns.iter().any(|(role, _)| roles.contains(role));
        let is_table = summary.format == "table";
        let has_position_columns = is_table && uses(&["x", "latitude", "position"]);
        let is_missed = |label: &&String| !summary.left_out_by_option.contains(&label.to_lowercase());
        let flag = if options.layout.is_some_and(|layout| !is_table && layout != summary.layout) {
            "--layout".to_owned()
        } else if options.name_column.is_some() && !uses(&["name"]) {
            "--name-column".to_owned()
        } else if !options.position_columns.is_empty() && !has_position_columns {
            "--position-columns".to_owned()
        } else if options.cost_column.is_some() && !uses(&["cost"]) {
            "--cost-column".to_owned()
        } else if let Some(label) = options.leave_out.iter().find(is_missed) {
            format!("--leave-out {}", quoted(label))
        } else {
            return Ok(());
        };
        Err(InputError::new(format!("{flag} finds nothing to apply to in {summary}")))
    }
}

impl Summary {
    /// A summary with nothing in it yet, for a reader of another format to fill.
    pub fn new(format: &'static str, layout: Layout) -> Self {
        Self {
            format,
            layout,
            stops: 0,
            unit: None,
            sheet: None,
            columns: Vec::new(),
            rows_left_out: Vec::new(),
            columns_left_out: Vec::new(),
            sheets_left_out: Vec::new(),
            has_time_windows: false,
            notes: Vec::new(),
            left_out_by_option: Vec::new(),
        }
    }

    pub(super) fn note(&mut self, note: impl Into<String>) {
        self.notes.push(note.into());
    }

    pub(super) fn leave_out_row(&mut self, line: usize, text: &str) {
        self.rows_left_out.push((line, text.chars().take(60).collect()));
    }

    /// Whether the user wants `label` left out. If so, it is recorded that the wish was met.
    pub(super) fn is_unwanted(&mut self, label: &str, options: &ReadOptions) -> bool {
        let is_unwanted = options.leaves_out(label);
        if is_unwanted && !self.left_out_by_option.contains(&label.to_lowercase()) {
            self.left_out_by_option.push(label.to_lowercase());
        }
        is_unwanted
    }
}

/// The first few of `items`, and how many more there are.
pub(super) fn listed(items: impl ExactSizeIterator<Item = String>) -> String {
    let more = items.len().saturating_sub(MOST_SHOWN);
    let shown = items.take(MOST_SHOWN).collect::<Vec<_>>().join(", ");
    if more > 0 { format!("{shown} and {more} more") } else { shown }
}

/// A title in quotes, or `column 3` as it is.
pub(super) fn shown(title: &str) -> String {
    let is_untitled = title.strip_prefix("column ").is_some_and(|number| number.parse::<usize>().is_ok());
    if is_untitled { title.to_owned() } else { quoted(title) }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let how = match self.layout {
            Layout::Plane => "by coordinates in the plane",
            Layout::Places => "by latitude and longitude",
            Layout::Matrix => "in a matrix",
            Layout::LabelledMatrix => "in a labelled matrix",
            Layout::Roads => "in a list of roads",
            Layout::OneWayRoads => "in a list of one-way roads",
        };
        write!(f, "{} stop{} {how} (", self.stops, if self.stops == 1 { "" } else { "s" })?;
        match &self.sheet {
            Some(sheet) => write!(f, "sheet {}", quoted(sheet))?,
            None => f.write_str(self.format)?,
        }
        self.unit.map_or(Ok(()), |unit| write!(f, ", lengths in {unit}"))?;
        f.write_str(")")?;

        let uses = self.columns.iter().map(|(role, title)| format!("{role} from {}", shown(title)));
        let place = if self.format == "GeoJSON" { "feature" } else { "line" };
        let rows = self.rows_left_out.iter().map(|(line, text)| format!("{place} {line} {}", quoted(text)));
        for (heading, list) in [
            ("", listed(uses)),
            ("rows left out: ", listed(rows)),
            ("columns left out: ", listed(self.columns_left_out.iter().map(|title| shown(title)))),
            ("sheets left out: ", listed(self.sheets_left_out.iter().map(|name| quoted(name)))),
        ] {
            if !list.is_empty() {
                write!(f, "; {heading}{list}")?;
            }
        }
        Ok(())
    }
}
