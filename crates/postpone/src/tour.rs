//! `postpone tsp`: reads an instance, has it solved, and shows the tour in the user's numbers, names and units.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use cp_search::{Progress, Status};
use serde_json::{Value, json};
use tsp::{Instance, Length, Reading, Report};

use crate::failure::Failure;
use crate::flags::{self, SearchArgs};
use crate::input::{self, InputArgs};
use crate::output::{self, OutputFile, printable};
use crate::route::RouteArgs;
use crate::session::{ResultTime, Session, Summary};
use crate::window_flags::WindowArgs;
use crate::{picture, tour_file};

/// With more stops than this, the status and the cost follow the tour, so that they stay on the screen.
pub(crate) const MOST_STOPS_BELOW_STATUS: usize = 20;

#[derive(Args)]
pub(crate) struct TourArgs {
    /// TSPLIB; a table or a workbook of stops, distances or roads; GPX, KML, GeoJSON or OSRM's table; - is standard input
    pub(crate) file: PathBuf,
    /// Stop at the first tour of this length or less
    #[arg(long, value_name = "COST", value_parser = flags::finite, allow_negative_numbers = true)]
    pub(crate) target: Option<f64>,
    /// Save the tour: as .csv, .tsv, .gpx or .geojson by the ending of FILE, and otherwise as a TSPLIB tour
    #[arg(long, value_name = "FILE")]
    pub(crate) tour_out: Option<PathBuf>,
    /// Draw the tour
    #[arg(long, value_name = "FILE")]
    pub(crate) svg: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    pub(crate) json: bool,
    #[command(flatten)]
    pub(crate) input: InputArgs,
    #[command(flatten)]
    pub(crate) route: RouteArgs,
    #[command(flatten)]
    pub(crate) windows: WindowArgs,
    #[command(flatten)]
    pub(crate) search: SearchArgs,
}

impl TourArgs {
    /// The files of `--tour-out` and `--svg`, once they are found writable.
    pub(crate) fn output_files(&self) -> Result<(Option<OutputFile>, Option<OutputFile>), Failure> {
        let mut taken = vec![self.file.as_path()];
        let tour_file = self.tour_out.as_deref().map(|name| OutputFile::prepare(name, &taken)).transpose()?;
        taken.extend(self.tour_out.as_deref());
        let svg_file = self.svg.as_deref().map(|name| picture::prepare(name, &taken)).transpose()?;
        Ok((tour_file, svg_file))
    }
}

pub(crate) fn run(args: &TourArgs) -> Result<ExitCode, Failure> {
    let mut settings = args.search.settings();
    let session = Session::start(&mut settings, args.json, &["cost", "bound", "tour", "read"]);
    let (tour_file, svg_file) = args.output_files()?;

    let Reading { instance, summary: read, .. } =
        session.read(&args.file, |source, stop| args.input.read(source, stop))?;
    input::announce(&read);
    if read.has_time_windows {
        tracing::warn!("the file seems to hold time windows, which are used only with --windows");
    }
    let instance = args.route.apply(instance)?;
    if let Some(file) = &tour_file {
        tour_file::check(file, &instance)?;
    }
    let unit = read.unit.map(|unit| format!(" {unit}")).unwrap_or_default();
    tracing::info!(cities = instance.len(), symmetric = instance.is_symmetric(), "read the instance");
    settings.target = args.target.map(|length| instance.cost_within(length));
    let shown = instance.clone();
    let report = session.search(
        ResultTime::Anytime,
        move |state| live_line(state, |cost| shown.length(cost).to_f64()),
        || tsp::solve(&instance, &settings),
    )?;

    let route = report.tour.as_ref().map(|tour| instance.route(tour));
    let written = match report.tour.as_ref().zip(route.as_ref()) {
        Some((tour, route)) => {
            let saved = tour_file.map(|file| tour_file::save(&file, &instance, tour, &args.file));
            let draw = |out: &mut dyn Write| {
                picture::draw_tour(&instance, route, &caption(&instance, &report, &unit), out)
            };
            let drawn = svg_file.map(|file| file.write(draw));
            saved.transpose().and(drawn.transpose()).map(drop)
        }
        None => {
            for file in tour_file.iter().chain(&svg_file) {
                file.skip();
            }
            Ok(())
        }
    };
    // The result is printed even if a file could not be written.
    let summary =
        Summary { status: report.status, statistics: &report.statistics, discrepancy: report.discrepancy };
    let route = route.as_deref();
    let (route_above, route_below) = match route {
        Some(route) if route.len() > MOST_STOPS_BELOW_STATUS && !args.json => (Some(route), None),
        route => (None, route),
    };
    output::print(|out| write_route(&instance, route_above, out))?;
    let exit = session.report(
        &summary,
        || {
            let mut fields = fields(&instance, &report, route);
            fields["read"] = input::json(&read);
            fields
        },
        |out| {
            write_lengths(&instance, &report, &unit, out)
                .and_then(|()| write_route(&instance, route_below, out))
        },
    );
    written.and(exit)
}

/// A length as a JSON number: an exact integer where it is one.
pub(crate) fn json_length(length: Length) -> Value {
    length.to_string().parse::<i64>().map_or_else(|_| length.to_f64().into(), Value::from)
}

/// The fields of the JSON result.
fn fields(instance: &Instance, report: &Report, route: Option<&[usize]>) -> Value {
    let length = |cost: Option<i64>| cost.map(|cost| json_length(instance.length(cost)));
    let mut fields = json!({"cost": length(report.cost), "bound": length(report.bound)});
    if let Some(route) = route {
        fields["tour"] = route.iter().map(|&city| instance.number(city)).collect();
        if instance.name(0).is_some() {
            fields["names"] = route.iter().map(|&city| instance.name(city)).collect();
        }
    }
    fields
}

/// How far the cost may be above the optimum, as a share of the cost.
pub(crate) fn gap(cost: Option<i64>, bound: Option<i64>) -> Option<String> {
    let (cost, bound) = cost.zip(bound).filter(|&(cost, _)| cost != 0)?;
    // Rounded up, so that only a proof shows as 0.
    let hundredths = (1e4 * (cost as f64 - bound as f64).max(0.0) / (cost as f64).abs()).ceil();
    Some(format!("{:.2}%", hundredths / 100.0))
}

fn write_lengths(instance: &Instance, report: &Report, unit: &str, out: &mut dyn Write) -> io::Result<()> {
    for (label, cost) in [("cost", report.cost), ("bound", report.bound)] {
        if let Some(cost) = cost {
            writeln!(out, "{label}: {}{unit}", instance.length(cost))?;
        }
    }
    if let Some(gap) = gap(report.cost, report.bound).filter(|_| report.status != Status::Optimal) {
        writeln!(out, "gap: {gap}")?;
    }
    Ok(())
}

fn write_route(instance: &Instance, route: Option<&[usize]>, out: &mut dyn Write) -> io::Result<()> {
    let Some(route) = route else { return Ok(()) };
    write!(out, "{}:", if instance.hub().is_some() { "path" } else { "tour" })?;
    for &city in route {
        match instance.name(city) {
            Some(name) => write!(out, "\n{:6}  {}", instance.number(city), printable(name))?,
            None => write!(out, " {}", instance.number(city))?,
        }
    }
    writeln!(out)
}

/// A length to about six digits, for a glance.
pub(crate) fn brief(length: f64) -> String {
    let decimals = (5.0 - length.abs().log10().floor()).max(0.0) as usize;
    let exact = length.to_string();
    // The logarithm of 0 is infinite, so the decimals need a cap.
    let rounded = format!("{:.*}", decimals.min(100), length);
    if exact.len() <= rounded.len() { exact } else { rounded }
}

/// The end of a caption, which says how good the tour is.
pub(crate) fn quality(report: &Report) -> String {
    match gap(report.cost, report.bound) {
        _ if report.status == Status::Optimal => ", proved optimal".to_owned(),
        gap => gap.map(|gap| format!(", within {gap} of the optimum")).unwrap_or_default(),
    }
}

fn caption(instance: &Instance, report: &Report, unit: &str) -> String {
    let stops = instance.hub().unwrap_or(instance.len());
    let kind = if instance.hub().is_some() { "Path" } else { "Tour" };
    let length = brief(instance.length(report.cost.unwrap_or_default()).to_f64());
    format!("{kind} of {stops} stops: {length}{unit}{}", quality(report))
}

/// The state of the search, with each cost as its `length`.
pub(crate) fn live_line(progress: &Progress, length: impl Fn(i64) -> f64) -> String {
    let [best, bound] = [progress.objective, progress.bound].map(|cost| cost.map(|cost| brief(length(cost))));
    let [best, bound, gap] =
        [best, bound, gap(progress.objective, progress.bound)].map(|text| text.unwrap_or("-".into()));
    format!("best {best}  bound {bound}  gap {gap}  nodes {}", progress.statistics.nodes)
}
