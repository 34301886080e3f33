//! The result of `--windows` in the user's names and times: as text, as JSON, and as columns of a saved tour.

use std::io::{self, Write};

use cp_search::Status;
use serde_json::{Value, json};
use tsp::Report;
use tsptw::{Plan, Visit};

use crate::failure::Failure;
use crate::output::printable;
use crate::tour::{brief, gap, quality};

/// A report, with the times of its tour worked out.
pub(crate) struct Timetable<'a> {
    plan: &'a Plan,
    report: &'a Report,
    /// One for each stop, in order, without the hub of a path. Empty if there is no tour.
    visits: Vec<Visit>,
    /// When a round trip is back at the depot.
    back: Option<i64>,
    /// If there is no tour: the cities whose windows cannot all be met.
    clash: Option<Vec<usize>>,
}

/// A time as a JSON number: an integer where it is one.
pub(crate) fn json_number(time: f64) -> Value {
    if time.fract() == 0.0 && time.abs() < 1e18 { (time as i64).into() } else { time.into() }
}

/// A moment as the file writes them: on the clock, to the nearest minute, or as a number.
fn moment(plan: &Plan, time: f64) -> String {
    let minutes = time.round() as i64;
    if plan.is_clock() { format!("{:02}:{:02}", minutes / 60, minutes % 60) } else { brief(time) }
}

/// The stop of `city` with its window, for a message.
pub(crate) fn describe(plan: &Plan, city: usize) -> String {
    let stops = plan.stops();
    let stop = plan.stop(city);
    let name = stops.name(stop).map(|name| format!(" ({})", printable(name))).unwrap_or_default();
    let opens = moment(plan, plan.time(plan.instance().windows()[city].opens));
    let closes =
        plan.closing_time(city).map(|time| format!(" to {}", moment(plan, time))).unwrap_or_default();
    let role = if city == 0 { "the depot, stop" } else { "stop" };
    format!("{role} {}{name}, open from {opens}{closes}", stops.number(stop))
}

impl<'a> Timetable<'a> {
    pub(crate) fn new(
        plan: &'a Plan,
        report: &'a Report,
        mut clash: Option<Vec<usize>>,
    ) -> Result<Self, Failure> {
        let schedule = report.tour.as_ref().map(|tour| tsptw::schedule(plan.instance(), tour));
        let mut visits = schedule.transpose()?.unwrap_or_default();
        let mut back = visits.pop().map(|home| home.arrival);
        if plan.stops().hub().is_some() {
            // City 0 is the hub of a path, which the user never sees.
            back = None;
            visits.retain(|visit| visit.city != 0);
            if let Some(cities) = &mut clash {
                cities.retain(|&city| city != 0);
            }
            // A path begins at its first stop, and has no reason to be there early.
            if let Some(first) = visits.first_mut() {
                first.arrival += std::mem::take(&mut first.wait);
            }
        }
        Ok(Self { plan, report, visits, back, clash })
    }

    /// The stops in the order of travel.
    pub(crate) fn route(&self) -> Vec<usize> {
        self.visits.iter().map(|visit| self.plan.stop(visit.city)).collect()
    }

    /// The unit of time after a space, or nothing.
    fn unit(&self) -> String {
        self.plan.unit().map(|unit| format!(" {unit}")).unwrap_or_default()
    }

    /// The arrival, the wait and the departure as text.
    fn cells(&self, visit: &Visit) -> [String; 3] {
        let [arrival, wait, departure] =
            [visit.arrival, visit.wait, visit.departure].map(|time| self.plan.time(time));
        let wait = if self.plan.is_clock() { wait.round() } else { wait };
        [moment(self.plan, arrival), brief(wait), moment(self.plan, departure)]
    }

    /// The fields of the JSON result.
    pub(crate) fn fields(&self) -> Value {
        let stops = self.plan.stops();
        let time = |time: i64| json_number(self.plan.time(time));
        let numbers = |route: &[usize]| route.iter().map(|&stop| stops.number(stop)).collect::<Value>();
        let names = |route: &[usize]| {
            stops.name(0).map(|_| route.iter().map(|&stop| stops.name(stop)).collect::<Value>())
        };
        let mut fields = json!({
            "cost": self.report.cost.map(time),
            "bound": self.report.bound.map(time),
            "return": self.back.map(time),
            "unit": self.plan.unit(),
        });
        if self.report.tour.is_some() {
            let of_visits =
                |part: fn(&Visit) -> i64| self.visits.iter().map(part).map(time).collect::<Value>();
            fields["tour"] = numbers(&self.route());
            fields["arrivals"] = of_visits(|visit| visit.arrival);
            fields["waits"] = of_visits(|visit| visit.wait);
            fields["departures"] = of_visits(|visit| visit.departure);
            if let Some(names) = names(&self.route()) {
                fields["names"] = names;
            }
        }
        if let Some(clash) = &self.clash {
            let clash: Vec<usize> = clash.iter().map(|&city| self.plan.stop(city)).collect();
            fields["clash"] = numbers(&clash);
            if let Some(names) = names(&clash) {
                fields["clash_names"] = names;
            }
        }
        fields
    }

    /// Why there is no tour, if that is proved.
    pub(crate) fn cause(&self) -> Option<String> {
        let line = |&city: &usize| format!("\n  {}", describe(self.plan, city));
        self.clash.as_ref().map(|clash| match clash.len() {
            0 => "the roads allow no tour, whatever the hours".to_owned(),
            1 => format!("these hours cannot be met:{}", line(&clash[0])),
            _ => format!("these hours cannot all be met:{}", clash.iter().map(line).collect::<String>()),
        })
    }

    /// Writes the cost, the bound and the gap, or why there is no tour.
    pub(crate) fn write_outcome(&self, out: &mut dyn Write) -> io::Result<()> {
        let Report { status, cost, bound, .. } = *self.report;
        for (label, time) in [("cost", cost), ("bound", bound)] {
            if let Some(time) = time {
                writeln!(out, "{label}: {}{}", self.plan.time(time), self.unit())?;
            }
        }
        if let Some(gap) = gap(cost, bound).filter(|_| status != Status::Optimal) {
            writeln!(out, "gap: {gap}")?;
        }
        self.cause().map_or(Ok(()), |cause| writeln!(out, "{cause}"))
    }

    /// Writes a line for each visit, and one for the return.
    pub(crate) fn write_visits(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.visits.is_empty() {
            return Ok(());
        }
        let stops = self.plan.stops();
        let mut rows: Vec<(usize, [String; 3])> =
            self.visits.iter().map(|visit| (self.plan.stop(visit.city), self.cells(visit))).collect();
        if let Some(time) = self.back {
            let arrival = moment(self.plan, self.plan.time(time));
            rows.push((0, [arrival, String::new(), String::new()]));
        }
        let width =
            rows.iter().flat_map(|(_, cells)| cells).map(String::len).fold("arrive".len(), usize::max);
        writeln!(out, "{:>6}  {:>width$}  {:>width$}  {:>width$}", "stop", "arrive", "wait", "leave")?;
        for (stop, [arrival, wait, departure]) in rows {
            let number = stops.number(stop);
            let name = printable(stops.name(stop).unwrap_or_default());
            let line = format!("{number:6}  {arrival:>width$}  {wait:>width$}  {departure:>width$}  {name}");
            writeln!(out, "{}", line.trim_end())?;
        }
        Ok(())
    }

    /// The stops, with their times as three more columns.
    pub(crate) fn stops_with_times(&self) -> tsp::Instance {
        let mut cells = vec![<[String; 3]>::default(); self.plan.stops().len()];
        for visit in &self.visits {
            cells[self.plan.stop(visit.city)] = self.cells(visit);
        }
        let mut stops = self.plan.stops().clone();
        for (at, title) in ["arrival", "wait", "departure"].into_iter().enumerate() {
            stops = stops.with_column(title, |stop| cells[stop][at].clone());
        }
        stops
    }

    pub(crate) fn caption(&self) -> String {
        let kind = if self.back.is_some() { "Tour" } else { "Path" };
        let time = brief(self.plan.time(self.report.cost.unwrap_or_default()));
        let quality = quality(self.report);
        format!("{kind} of {} stops in time: {time}{} of travel{quality}", self.visits.len(), self.unit())
    }
}
