//! `postpone check`: verifies a tour or a square, whoever found it.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Args;
use cp_core::Stop;
use model_kit::{InputError, Source};
use serde_json::{Value, json};

use crate::failure::Failure;
use crate::input::{self, InputArgs};
use crate::route::RouteArgs;
use crate::window_flags::WindowArgs;
use crate::{output, timetable, tour, windows};

#[derive(Args)]
#[command(
    override_usage = "postpone check [tsp|pls] <INSTANCE> <SOLUTION> [OPTIONS]\n       postpone check <SQUARE>"
)]
pub(crate) struct CheckArgs {
    /// The instance and the solution, which may be the output of --json; or one full square. A first word tsp or pls
    /// says which problem it is, where the files leave a doubt
    #[arg(value_name = "FILE", required = true, num_args = 1..=3)]
    files: Vec<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// The square is a Sudoku: each box too must hold each symbol once
    #[arg(long)]
    sudoku: bool,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    route: RouteArgs,
    #[command(flatten)]
    windows: WindowArgs,
}

/// The problem that a solution belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Tour,
    Square,
}

impl Kind {
    /// The problem that a first word on the command line names.
    fn named(word: &Path) -> Option<Self> {
        match word.to_str()? {
            "tsp" => Some(Self::Tour),
            "pls" => Some(Self::Square),
            _ => None,
        }
    }
}

/// The length of a valid tour, in both forms of output.
struct TourLength {
    text: String,
    json: Value,
}

/// What a solution that could be read is worth: a tour's length, nothing for a square, or its fault.
type Verdict = Result<Option<TourLength>, String>;

pub(crate) fn run(args: &CheckArgs) -> Result<ExitCode, Failure> {
    let (kind, files) = match args.files.split_first() {
        Some((word, rest @ [_, ..])) if Kind::named(word).is_some() => (Kind::named(word), rest),
        _ => (None, &args.files[..]),
    };
    let open = |path: &Path| Source::open(path, &Stop::new());
    let verdict = match files {
        [square] if kind != Some(Kind::Tour) => {
            // A full square is its own completion.
            let square = open(square)?;
            check_square(&square, &square, args)?
        }
        [instance, solution] => {
            let instance = open(instance)?;
            let (solution, kind_in_json) = unwrap_json(open(solution)?)?;
            let kind = kind
                .or(kind_in_json)
                .or(args.sudoku.then_some(Kind::Square))
                .or(args.windows.is_given().then_some(Kind::Tour))
                .unwrap_or_else(|| guess(&instance, &solution, args));
            match kind {
                Kind::Square => check_square(&instance, &solution, args)?,
                Kind::Tour => check_tour(&instance, &solution, args)?,
            }
        }
        _ => return Err(Failure("check needs an instance and a solution".into())),
    };
    if args.json {
        output::print_json(&match &verdict {
            Ok(length) => json!({"valid": true, "cost": length.as_ref().map(|length| &length.json)}),
            Err(cause) => json!({"valid": false, "cause": cause}),
        })?;
    } else {
        output::print(|out| match &verdict {
            Ok(Some(TourLength { text: length, .. })) => writeln!(out, "valid: a tour of length {length}"),
            Ok(None) if args.sudoku => writeln!(out, "valid: a Sudoku"),
            Ok(None) => writeln!(out, "valid: a Latin square"),
            Err(cause) => writeln!(out, "wrong: {cause}"),
        })?;
    }
    Ok(ExitCode::from(u8::from(verdict.is_err())))
}

/// Tells the problem from the files. Some tables are both a matrix and a square, but no tour is a square.
fn guess(instance: &Source, solution: &Source, args: &CheckArgs) -> Kind {
    // The wrong reader would print notes that make no sense.
    tracing::subscriber::with_default(tracing::subscriber::NoSubscriber::new(), || {
        let stop = Stop::new();
        let is_square = |source| pls::read(source, &stop).is_ok_and(|square| square.order() > 1);
        let is_named = |source: &Source| source.name().ends_with(".pls");
        let looks_square = is_named(instance)
            || is_square(solution)
            || (is_square(instance) && args.input.read(instance, &stop).is_err());
        if looks_square && !args.route.is_given() && check_tour(instance, solution, args).is_err() {
            Kind::Square
        } else {
            Kind::Tour
        }
    })
}

fn check_tour(instance: &Source, solution: &Source, args: &CheckArgs) -> Result<Verdict, Failure> {
    if args.windows.is_given() {
        let day = args.windows.read(instance, &args.input, &Stop::new())?;
        let verdict = windows::check(&windows::plan(day, &args.route, instance.name())?, solution)?;
        let length = |time: f64| TourLength { text: time.to_string(), json: timetable::json_number(time) };
        return Ok(verdict.map(|time| Some(length(time))));
    }
    let reading = args.input.read(instance, &Stop::new())?;
    input::announce(&reading.summary);
    let instance = args.route.apply(reading.instance)?;
    let tour = tsp::read_tour(&instance, solution, &Stop::new())?;
    Ok(match tsp::check(&instance, &tour) {
        Ok(cost) => {
            let length = instance.length(cost);
            Ok(Some(TourLength { text: length.to_string(), json: tour::json_length(length) }))
        }
        Err(error) => Err(error.to_string()),
    })
}

fn check_square(instance: &Source, solution: &Source, args: &CheckArgs) -> Result<Verdict, Failure> {
    let read = if args.sudoku { pls::read_sudoku } else { pls::read };
    let givens = read(&*args.input.sheet(instance)?, &Stop::new())?;
    let completion = pls::read_completion(&givens, solution, &Stop::new())?;
    Ok(pls::check(&givens, &completion).map(|()| None).map_err(|error| error.to_string()))
}

/// If `source` is the output of `--json`, gives its solution as a table, and the problem that it belongs to.
fn unwrap_json(source: Source) -> Result<(Source, Option<Kind>), InputError> {
    if !source.text().trim_start().starts_with('{') {
        return Ok((source, None));
    }
    let object: Value = serde_json::from_str(source.text())
        .map_err(|error| InputError::at(error.line(), "the JSON is malformed").in_file(source.name()))?;
    let cell = |value: &Value| match value {
        Value::String(text) => format!("\"{}\"", text.replace('"', "\"\"")),
        other => other.to_string(),
    };
    let line = |row: &Value| {
        row.as_array().map_or(cell(row), |row| row.iter().map(cell).collect::<Vec<_>>().join(","))
    };
    let (rows, kind) = match (&object["tour"], &object["square"]) {
        (Value::Array(tour), _) => (tour, Kind::Tour),
        (_, Value::Array(square)) => (square, Kind::Square),
        // GeoJSON, which the reader of tours takes as it is.
        _ if object["features"].is_array() => return Ok((source, Some(Kind::Tour))),
        _ => return Err(InputError::new("the JSON holds neither a tour nor a square").in_file(source.name())),
    };
    let text = rows.iter().map(line).collect::<Vec<_>>().join("\n");
    Ok((Source::decode(source.name(), text, &Stop::new())?, Some(kind)))
}
