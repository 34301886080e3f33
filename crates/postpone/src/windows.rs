//! `postpone tsp --windows`: reads stops with their hours, has them solved, and saves and draws the tour.

use std::process::ExitCode;

use cp_core::Stop;
use model_kit::Source;
use tsptw::{Day, Plan, TourError};

use crate::failure::Failure;
use crate::route::RouteArgs;
use crate::session::{ResultTime, Session, Summary};
use crate::timetable::{self, Timetable};
use crate::tour::{MOST_STOPS_BELOW_STATUS, TourArgs, live_line};
use crate::{input, output, picture, tour_file};

/// The fields of the JSON result that are null where they have no value.
const FIELDS: &[&str] =
    &["cost", "bound", "tour", "arrivals", "waits", "departures", "return", "clash", "unit", "read"];

/// The round trip or the path that `route` asks for, of a day from the file called `name`.
pub(crate) fn plan(day: Day, route: &RouteArgs, name: &str) -> Result<Plan, Failure> {
    let day = day.with_edges(|stops| route.apply_edges(stops))?;
    let plan = match route.ends(day.stops())? {
        None => day.round_trip(0),
        Some((Some(start), Some(end))) if start == end => day.round_trip(start),
        Some((start, end)) => day.path(start, end),
    };
    Ok(plan.map_err(|error| error.in_file(name))?)
}

pub(crate) fn run(args: &TourArgs) -> Result<ExitCode, Failure> {
    let mut settings = args.search.settings();
    let session = Session::start(&mut settings, args.json, FIELDS);
    let (tour_file, svg_file) = args.output_files()?;

    let (day, name) = session.read(&args.file, |source, stop| {
        Ok((args.windows.read(source, &args.input, stop)?, source.name().to_owned()))
    })?;
    let read = input::json(day.summary());
    let plan = plan(day, &args.route, &name)?;
    if let Some(file) = &tour_file {
        tour_file::check(file, plan.stops())?;
    }
    settings.target = args.target.map(|time| plan.cost_within(time));
    let shown = plan.clone();
    let (report, clash) = session.search(
        ResultTime::Anytime,
        move |progress| live_line(progress, |cost| shown.time(cost)),
        || {
            let report = tsptw::solve(plan.instance(), &settings)?;
            let clash = tsptw::clashing_windows(plan.instance(), &report, &settings.stop);
            Ok::<_, Failure>((report, clash))
        },
    )?;
    let timetable = Timetable::new(&plan, &report, clash)?;

    if let Some(cause) = timetable.cause().filter(|_| args.json) {
        tracing::warn!("{cause}");
    }

    let written = match &report.tour {
        Some(tour) => {
            let tour: Vec<usize> = tour.iter().map(|&city| plan.stop(city)).collect();
            let saved = tour_file
                .map(|file| tour_file::save(&file, &timetable.stops_with_times(), &tour, &args.file));
            let route = timetable.route();
            let caption = timetable.caption();
            let drawn = svg_file
                .map(|file| file.write(|out| picture::draw_tour(plan.stops(), &route, &caption, out)));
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
    let is_long = timetable.route().len() > MOST_STOPS_BELOW_STATUS;
    if is_long && !args.json {
        output::print(|out| timetable.write_visits(out))?;
    }
    let summary =
        Summary { status: report.status, statistics: &report.statistics, discrepancy: report.discrepancy };
    let exit = session.report(
        &summary,
        || {
            let mut fields = timetable.fields();
            fields["read"] = read;
            fields
        },
        |out| {
            timetable.write_outcome(out)?;
            if is_long { Ok(()) } else { timetable.write_visits(out) }
        },
    );
    written.and(exit)
}

/// The travel time of the tour in `solution`, or what is wrong with it.
pub(crate) fn check(plan: &Plan, solution: &Source) -> Result<Result<f64, String>, Failure> {
    let tour = tsp::read_tour(plan.stops(), solution, &Stop::new())?;
    if let Err(fault) = tsp::check(plan.stops(), &tour) {
        return Ok(Err(fault.to_string()));
    }
    let mut cities: Vec<usize> = tour.iter().map(|&stop| plan.city(stop)).collect();
    // The file may start its round trip anywhere, but the times count from the depot.
    let depot = cities.iter().position(|&city| city == 0).unwrap_or(0);
    cities.rotate_left(depot);
    Ok(tsptw::check(plan.instance(), &cities).map(|cost| plan.time(cost)).map_err(|fault| match fault {
        TourError::Late(city) => format!("the tour is late at {}", timetable::describe(plan, city)),
        TourError::MissingArc(..) => "the path runs from its end to its start".to_owned(),
        other => other.to_string(),
    }))
}
