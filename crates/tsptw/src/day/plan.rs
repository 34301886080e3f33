//! A day with its depot or its ends chosen: the instance to solve, and the way back to the user's stops and times.
//!
//! An open path is a round trip from a depot that is added for it, the *hub*. It lies at no distance from any stop,
//! opens with the start and never closes.

use model_kit::InputError;

use super::Day;
use super::hours::Hours;
use super::scale::Scale;
use crate::instance::MAX_TIME;
use crate::{Instance, Window};

/// An [`Instance`] that was made from a [`Day`].
#[derive(Clone, Debug)]
pub struct Plan {
    instance: Instance,
    stops: tsp::Instance,
    scale: Scale,
    unit: Option<&'static str>,
    is_clock: bool,
}

impl Day {
    /// The round trip from `depot`, which is one of the [`stops`](Self::stops).
    pub fn round_trip(&self, depot: usize) -> Result<Plan, InputError> {
        let stops = self.stops.starting_at(depot).map_err(InputError::new)?;
        let others = (0..self.hours.len()).filter(|&stop| stop != depot);
        let cities: Vec<Option<usize>> = std::iter::once(depot).chain(others).map(Some).collect();
        self.plan(stops, &cities, Some(depot), Vec::new())
    }

    /// The path through all stops from `start` to `end`, with no return. `None` leaves an end free.
    pub fn path(&self, start: Option<usize>, end: Option<usize>) -> Result<Plan, InputError> {
        let stops = self.stops.clone().open_path(start, end).map_err(InputError::new)?;
        let cities: Vec<Option<usize>> =
            std::iter::once(None).chain((0..self.hours.len()).map(Some)).collect();
        // The hub is city 0, so each stop's city is one more than its number.
        let from_hub = start.map(|start| (0, start + 1));
        let to_hub = end.map(|end| (end + 1, 0));
        self.plan(stops, &cities, start, from_hub.into_iter().chain(to_hub).collect())
    }

    /// When the tour sets out: as `start` opens or, failing that, at 0 or any earlier time that the file has.
    fn departure(&self, start: Option<usize>) -> f64 {
        let limits = self.hours.iter().flat_map(|hours| [hours.opens, hours.closes]);
        let earliest = limits.filter(|limit| limit.is_finite()).fold(0.0, f64::min);
        start.map_or(earliest, |start| self.hours[start].opens.max(earliest))
    }

    /// `cities` gives the day's stop for each city of the instance, and `None` for the hub.
    fn plan(
        &self,
        stops: tsp::Instance,
        cities: &[Option<usize>],
        start: Option<usize>,
        fixed_arcs: Vec<(usize, usize)>,
    ) -> Result<Plan, InputError> {
        let count = cities.len();
        let city_of = |stop: usize| cities.iter().position(|&other| other == Some(stop)).unwrap_or(0);
        let fixed: Vec<_> = self.stops.fixed_edges().iter().map(|&(a, b)| (city_of(a), city_of(b))).collect();
        let leg = |from: usize, to: usize| match cities[from].zip(cities[to]) {
            Some((from, to)) => self.stops.cost(from, to).map(|_| self.travel[from][to]),
            None => Some(0.0),
        };
        let legs: Vec<f64> = (0..count * count).filter_map(|pair| leg(pair / count, pair % count)).collect();

        let departure = self.departure(start);
        let hub = Hours { opens: departure, closes: f64::INFINITY, service: 0.0 };
        let mut hours: Vec<Hours> =
            cities.iter().map(|stop| stop.map_or(hub, |stop| self.hours[stop])).collect();
        // No tour is still out after the horizon. A closing time beyond it says nothing, and must not blunt the scale.
        let last_opening = hours.iter().map(|hours| hours.opens).fold(departure, f64::max);
        let longest_leg = legs.iter().copied().fold(0.0, f64::max);
        let horizon = last_opening + hours.iter().map(|hours| hours.service + longest_leg).sum::<f64>();
        for hours in &mut hours {
            // A stop with no opening time opens as the tour sets out. If it has closed by then, its window must
            // still not be empty, so that the day is infeasible rather than invalid.
            if hours.opens.is_infinite() {
                hours.opens = departure.min(hours.closes);
            }
            if hours.closes > horizon + horizon.abs() {
                hours.closes = f64::INFINITY;
            }
        }

        let times = hours.iter().flat_map(|hours| [hours.opens, hours.closes, hours.service]);
        let scale = Scale::fit(&legs, &times.filter(|time| time.is_finite()).collect::<Vec<_>>(), count)?;
        // Windows are rounded outwards and durations down, so that every tour that is in time stays so.
        let window = |hours: &Hours| Window {
            opens: scale.down(hours.opens),
            closes: scale.up(hours.closes).min(MAX_TIME),
        };
        let mut roads =
            tsp::Instance::from_matrix(count, |from, to| leg(from, to).map(|time| scale.down(time)));
        let mut fixed_arcs = fixed_arcs;
        // The edges of a one-way day keep their direction, even if the scaled times come out symmetric.
        if self.stops.is_symmetric() {
            roads = roads.and_then(|roads| roads.with_fixed_edges(&fixed));
        } else {
            fixed_arcs.extend(fixed);
        }
        let instance = Instance::new(roads.map_err(InputError::new)?, hours.iter().map(window).collect())
            .and_then(|instance| {
                instance.with_service_times(hours.iter().map(|hours| scale.down(hours.service)).collect())
            })
            .map_err(InputError::new)?;
        let instance = instance.with_fixed_arcs(fixed_arcs).with_scale(scale.factor);
        Ok(Plan { instance, stops, scale, unit: self.unit, is_clock: self.is_clock })
    }
}

impl Plan {
    /// The instance to [`solve`](crate::solve).
    pub fn instance(&self) -> &Instance {
        &self.instance
    }

    /// The day's stops, for names, pictures and files: with the depot first, or as an open path.
    pub fn stops(&self) -> &tsp::Instance {
        &self.stops
    }

    /// The one of the [`stops`](Self::stops) that a city of the instance stands for. The depot of an open path
    /// stands for their [hub](tsp::Instance::hub).
    pub fn stop(&self, city: usize) -> usize {
        // The hub is the last stop and the first city, so the two numberings are a rotation apart.
        self.stops.hub().map_or(city, |hub| city.checked_sub(1).unwrap_or(hub))
    }

    /// The city of the instance that stands for one of the [`stops`](Self::stops).
    pub fn city(&self, stop: usize) -> usize {
        self.stops.hub().map_or(stop, |hub| (stop + 1) % (hub + 1))
    }

    /// A cost or a time of the instance, in the user's [`unit`](Self::unit).
    pub fn time(&self, scaled: i64) -> f64 {
        self.scale.time(scaled)
    }

    /// The greatest cost whose [`time`](Self::time) is at most `time`.
    pub fn cost_within(&self, time: f64) -> i64 {
        let cost = self.scale.down(time);
        if self.time(cost) > time { cost.saturating_sub(1) } else { cost }
    }

    /// When a city of the instance closes, if it ever does.
    pub fn closing_time(&self, city: usize) -> Option<f64> {
        let closes = self.instance.windows().get(city)?.closes;
        (closes < MAX_TIME).then(|| self.time(closes))
    }

    /// The unit of time, if the file tells: `minutes`, `h`, `s` or `days`.
    pub fn unit(&self) -> Option<&'static str> {
        self.unit
    }

    /// Whether the file gives clock times. Times are then minutes since midnight.
    pub fn is_clock(&self) -> bool {
        self.is_clock
    }
}
