//! The flags that settle how a file of stops is read, and the account of how it was.

use std::borrow::Cow;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use cp_core::Stop;
use model_kit::{InputError, Source};
use serde_json::{Value, json};
use tsp::{Layout, ReadOptions, Reading, Summary};

use crate::terminal;

#[derive(Args)]
#[command(next_help_heading = "Reading (a column is its title or its number)")]
pub(crate) struct InputArgs {
    /// What the table holds, where that is in doubt
    #[arg(long, value_parser = layout())]
    layout: Option<Layout>,
    /// The column that names the stops
    #[arg(long, value_name = "COLUMN")]
    name_column: Option<String>,
    /// The columns of x,y or x,y,z or latitude,longitude, or the one column that holds both
    #[arg(long, value_name = "COLUMNS", value_delimiter = ',')]
    position_columns: Vec<String>,
    /// The costs in a list of roads, or OSRM's durations or distances
    #[arg(long, value_name = "COLUMN")]
    cost_column: Option<String>,
    /// Leave out the stop, or the matrix's row or column, with this label; may be repeated
    #[arg(long, value_name = "LABEL")]
    leave_out: Vec<String>,
    /// The sheet of a workbook, by its name or its number
    #[arg(long)]
    sheet: Option<String>,
}

fn layout() -> impl TypedValueParser<Value = Layout> {
    let find =
        |name: String| Layout::ALL.iter().copied().find(|layout| layout.name() == name).ok_or("no layout");
    PossibleValuesParser::new(Layout::ALL.iter().map(|layout| layout.name())).try_map(find)
}

/// `source` with no other sheet than `wanted`, if one is.
pub(crate) fn sheet<'a>(source: &'a Source, wanted: Option<&str>) -> Result<Cow<'a, Source>, InputError> {
    wanted.map_or(Ok(Cow::Borrowed(source)), |sheet| source.clone().only_sheet(sheet).map(Cow::Owned))
}

impl InputArgs {
    /// `source` with no other sheet than that of `--sheet`.
    pub(crate) fn sheet<'a>(&self, source: &'a Source) -> Result<Cow<'a, Source>, InputError> {
        sheet(source, self.sheet.as_deref())
    }

    pub(crate) fn read(&self, source: &Source, stop: &Stop) -> Result<Reading, InputError> {
        tsp::read_with(&*self.sheet(source)?, &self.options(), stop)
    }

    pub(crate) fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.layout = self.layout;
        options.name_column.clone_from(&self.name_column);
        options.position_columns.clone_from(&self.position_columns);
        options.cost_column.clone_from(&self.cost_column);
        options.leave_out.clone_from(&self.leave_out);
        options
    }
}

/// Says on standard error what was read, and what was assumed.
pub(crate) fn announce(summary: &Summary) {
    // A trial of a reader runs with its notes switched off, and this line goes with them.
    if tracing::enabled!(tracing::Level::WARN) {
        terminal::say(format_args!("read: {summary}"));
    }
    for note in &summary.notes {
        tracing::warn!("{note}");
    }
}

/// The field `read` of the JSON result.
pub(crate) fn json(summary: &Summary) -> Value {
    let columns = summary.columns.iter().map(|(role, title)| ((*role).to_owned(), json!(title)));
    let rows = summary.rows_left_out.iter().map(|(line, text)| json!({"line": line, "text": text}));
    json!({
        "format": summary.format,
        "layout": summary.layout.name(),
        "stops": summary.stops,
        "unit": summary.unit,
        "sheet": summary.sheet,
        "columns": Value::Object(columns.collect()),
        "rows_left_out": rows.collect::<Value>(),
        "columns_left_out": summary.columns_left_out,
        "sheets_left_out": summary.sheets_left_out,
        "notes": summary.notes,
    })
}
