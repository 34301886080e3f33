//! `postpone pls`: reads a square, has it completed, and shows the answer in the file's symbols.

mod parts;

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use cp_search::Progress;
use pls::{Report, Square};
use serde_json::{Value, json};

use crate::failure::Failure;
use crate::flags::SearchArgs;
use crate::output::printable;
use crate::session::{ResultTime, Session, Summary};
use crate::{input, picture, terminal};

/// Building a model cannot be stopped. With this many holes it takes a few milliseconds.
const QUICKLY_MODELLED_HOLES: usize = 4096;

#[derive(Args)]
pub(crate) struct SquareArgs {
    /// A .pls file, triples, or a grid of any symbols, also on one line or with rules; - is standard input
    file: PathBuf,
    /// Count all completions
    #[arg(long)]
    count: bool,
    /// Solve it as a Sudoku: each box too holds each symbol once
    #[arg(long)]
    sudoku: bool,
    /// The sheet of a workbook, by its name or its number
    #[arg(long)]
    sheet: Option<String>,
    /// Draw the completed square
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    pub(crate) search: SearchArgs,
}

pub(crate) fn run(args: &SquareArgs) -> Result<ExitCode, Failure> {
    let mut settings = args.search.settings();
    let is_counting = args.count;
    let session = Session::start(
        &mut settings,
        args.json,
        if is_counting { &["square", "count", "read"] } else { &["square", "read"] },
    );
    let svg_file = args.svg.as_deref().map(|name| picture::prepare(name, &[&args.file])).transpose()?;

    let read = if args.sudoku { pls::read_sudoku } else { pls::read };
    let givens = session
        .read(&args.file, |source, stop| read(&*input::sheet(source, args.sheet.as_deref())?, stop))?;
    announce(&givens);
    tracing::info!(order = givens.order(), holes = givens.holes(), "read the square");
    if givens.holes() > QUICKLY_MODELLED_HOLES {
        session.start_watching();
    }
    if let Some(clash) = pls::clash(&givens) {
        tracing::warn!("the givens clash: {clash}");
    }
    let live_line = move |Progress { statistics, .. }: &Progress| {
        let count =
            if is_counting { format!("completions {}  ", statistics.solutions) } else { String::new() };
        format!("{count}nodes {}  fails {}", statistics.nodes, statistics.fails)
    };
    let solve = if is_counting { pls::count } else { pls::solve };
    // A count that is cut short is still a lower bound.
    let result_time = if is_counting { ResultTime::Anytime } else { ResultTime::AtEnd };
    let report = session.search(result_time, live_line, || solve(&givens, &settings))?;

    let drawn = svg_file.map(|file| match &report.square {
        Some(square) => file.write(|out| picture::draw_square(&givens, square, out)),
        None => {
            file.skip();
            Ok(())
        }
    });
    // The result is printed even if the picture could not be written.
    let summary =
        Summary { status: report.status, statistics: &report.statistics, discrepancy: report.discrepancy };
    let exit = session.report(&summary, || fields(&givens, &report), |out| text(&report, out));
    drawn.transpose().and(exit)
}

/// Says what was read, and offers `--sudoku` for what looks like one.
fn announce(givens: &Square) {
    const SUDOKU_ORDERS: [usize; 6] = [4, 6, 9, 12, 16, 25];
    let order = givens.order();
    let holes = givens.holes();
    let kind = match givens.boxes() {
        Some((height, width)) => {
            format!("a Sudoku of order {order} with boxes of {height} rows by {width} columns")
        }
        None => format!("a Latin square of order {order}"),
    };
    terminal::say(format_args!("read: {kind}; {} cells given, {holes} to fill", order * order - holes));
    let may_be_sudoku =
        givens.boxes().is_none() && SUDOKU_ORDERS.contains(&order) && (1..order * order).contains(&holes);
    if may_be_sudoku && givens.clone().with_boxes().is_ok_and(|sudoku| pls::clash(&sudoku).is_none()) {
        tracing::warn!("only rows and columns count; if this is a Sudoku, --sudoku adds the boxes");
    }
}

/// The rows of a full square, with `symbols` for its values.
fn rows<'a, T: Clone>(square: &'a Square, symbols: &'a [T]) -> impl Iterator<Item = Vec<T>> {
    let values = move |row| (0..square.order()).filter_map(move |column| square.get(row, column));
    (0..square.order()).map(move |row| values(row).map(|value| symbols[value].clone()).collect())
}

/// The fields of the JSON result.
fn fields(givens: &Square, report: &Report) -> Value {
    let mut fields = json!({"read": {
        "layout": if givens.boxes().is_some() { "sudoku" } else { "square" },
        "order": givens.order(),
        "holes": givens.holes(),
        "boxes": givens.boxes().map(<[usize; 2]>::from),
    }});
    if let Some(square) = &report.square {
        // Symbols are JSON numbers if all of them are plain integers, and otherwise all are strings.
        let number = |symbol: &String| {
            symbol.parse::<i64>().ok().filter(|n| n.to_string() == *symbol).map(Value::from)
        };
        let numbers: Option<Vec<Value>> = square.symbols().iter().map(number).collect();
        let symbols =
            numbers.unwrap_or_else(|| square.symbols().iter().map(|symbol| json!(symbol)).collect());
        fields["square"] = rows(square, &symbols).collect();
    }
    if let Some(count) = report.count {
        fields["count"] = count.into();
        fields["count_complete"] = report.is_complete.into();
    }
    fields
}

/// Writes the count, if there is one, and the square in aligned columns.
fn text(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    const MAX_PADDED_WIDTH: usize = 40;
    if let Some(count) = report.count {
        writeln!(out, "count: {}{count}", if report.is_complete { "" } else { "at least " })?;
    }
    let Some(square) = &report.square else { return Ok(()) };
    // Quoted where needed, so that the output can be read again.
    let spell = |symbol: &String| match printable(symbol) {
        text if text.contains([' ', ',', ';', '|', '"']) => format!("\"{}\"", text.replace('"', "\"\"")),
        text => text,
    };
    let symbols: Vec<String> = square.symbols().iter().map(spell).collect();
    let width = symbols.iter().map(|symbol| symbol.chars().count()).max().unwrap_or(0).min(MAX_PADDED_WIDTH);
    let symbols: Vec<String> = symbols.iter().map(|symbol| format!("{symbol:>width$}")).collect();
    rows(square, &symbols).try_for_each(|row| writeln!(out, "{}", row.join(" ")))
}
