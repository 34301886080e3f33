//! An instance: roads, whose costs are travel times, and a time window for each city.

/// No time is larger in magnitude, so a time plus the length of any tour fits an `i64`.
pub(crate) const MAX_TIME: i64 = 1 << 60;

/// When a city can be served. Whoever comes before it opens waits, at no cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Window {
    /// The earliest time.
    pub opens: i64,
    /// The latest time.
    pub closes: i64,
}

/// Why roads and windows do not make an instance.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum InstanceError {
    /// The roads were refused.
    #[error(transparent)]
    Roads(#[from] tsp::InstanceError),
    /// There is not one window for each city.
    #[error("the number of time windows is not the number of cities")]
    WindowCount,
    /// The window of this city is empty or out of range.
    #[error("the time window of city {0} closes before it opens, or lies beyond ±2^60")]
    Window(usize),
    /// The road between these cities takes negative time.
    #[error("the travel time from city {0} to city {1} is negative")]
    NegativeTime(usize, usize),
    /// There is not one service time for each city.
    #[error("the number of service times is not the number of cities")]
    ServiceCount,
    /// The service time of this city is negative or out of range.
    #[error("the service time of city {0} is negative, or so long that a sum could overflow")]
    Service(usize),
}

/// A round trip from the depot, city 0, that serves each city within its window and travels least.
///
/// It leaves when the depot opens and is back by the time that it closes. Service takes no time
/// beyond the travel times, unless [`with_service_times`](Self::with_service_times) says so.
#[derive(Clone, Debug)]
pub struct Instance {
    roads: tsp::Instance,
    windows: Vec<Window>,
    service_times: Vec<i64>,
    /// Pairs of cities of which the second must come straight after the first, even on symmetric roads.
    fixed_arcs: Vec<(usize, usize)>,
    /// The integer that stands for a time of 1 in the input.
    scale: f64,
}

impl Instance {
    /// The cities of `roads`, each with its window.
    pub fn new(roads: tsp::Instance, windows: Vec<Window>) -> Result<Self, InstanceError> {
        if windows.len() != roads.len() {
            return Err(InstanceError::WindowCount);
        }
        for (from, &Window { opens, closes }) in windows.iter().enumerate() {
            if ![-MAX_TIME, opens, closes, MAX_TIME].is_sorted() {
                return Err(InstanceError::Window(from));
            }
            if let Some(to) = (0..roads.len()).find(|&to| roads.cost(from, to).is_some_and(|time| time < 0)) {
                return Err(InstanceError::NegativeTime(from, to));
            }
        }
        let service_times = vec![0; windows.len()];
        Ok(Self { roads, windows, service_times, fixed_arcs: Vec::new(), scale: 1.0 })
    }

    /// Has the tour stay at each city for its service time, which is no part of the cost.
    ///
    /// Service starts within the window, and may end after it. The depot's comes before the tour leaves.
    pub fn with_service_times(self, service_times: Vec<i64>) -> Result<Self, InstanceError> {
        if service_times.len() != self.windows.len() {
            return Err(InstanceError::ServiceCount);
        }
        let allowed = 0..=MAX_TIME / service_times.len() as i64;
        match service_times.iter().position(|time| !allowed.contains(time)) {
            Some(city) => Err(InstanceError::Service(city)),
            None => Ok(Self { service_times, ..self }),
        }
    }

    /// The same instance with other windows, which must be valid.
    pub(crate) fn with_windows(self, windows: Vec<Window>) -> Self {
        Self { windows, ..self }
    }

    pub(crate) fn with_fixed_arcs(self, fixed_arcs: Vec<(usize, usize)>) -> Self {
        Self { fixed_arcs, ..self }
    }

    pub(crate) fn fixed_arcs(&self) -> &[(usize, usize)] {
        &self.fixed_arcs
    }

    pub(crate) fn with_scale(self, scale: f64) -> Self {
        Self { scale, ..self }
    }

    /// A cost, a bound or the end of a window in the units of the input.
    pub fn time(&self, scaled: i64) -> f64 {
        scaled as f64 / self.scale
    }

    /// The cities and their travel times.
    pub fn roads(&self) -> &tsp::Instance {
        &self.roads
    }

    /// The window of each city, in the units of the roads' costs.
    pub fn windows(&self) -> &[Window] {
        &self.windows
    }

    /// How long the tour stays at each city, in the units of the roads' costs.
    pub fn service_times(&self) -> &[i64] {
        &self.service_times
    }

    /// The time from the start of service at `from` to the arrival at `to`, if there is a road.
    pub(crate) fn duration(&self, from: usize, to: usize) -> Option<i64> {
        Some(self.service_times[from] + self.roads.cost(from, to)?)
    }
}
