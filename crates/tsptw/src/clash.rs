//! Explains why there is no tour, by a few windows that cannot all be met.
//!
//! It looks for one or two windows that clash. Failing that, it drops windows, many at a time and then singly, for
//! as long as the rest is proved to have no tour (the deletion filter of Chinneck and Dravnieks, 1991).
//!
//! Invariant: the windows kept have no tour, whatever the hours of the other cities. A proof that runs out of
//! budget keeps its windows, which can only make the answer longer.

use cp_core::Stop;
use cp_search::Status;
use model_kit::Settings;
use tsp::Report;

use crate::instance::MAX_TIME;
use crate::meter::Meter;
use crate::network::{DEPOT, NEVER, Network};
use crate::{Instance, Window, auto};

/// The budget of one proof: some tenths of a second.
const STEPS_PER_PROOF: u64 = 30_000_000;

/// The filter ends after this many proofs have run out of budget.
const MAX_UNDECIDED: usize = 12;

/// If `report` proves that `instance` has no tour: cities, in rising order, whose windows cannot all be met.
///
/// That holds whatever the windows of the other cities are. The tour still leaves when the depot opens, and city 0
/// is listed if its closing time is part of the cause. The list is empty if the roads allow no tour at any time. It
/// is as short as a bounded effort can make it before `stop` is due.
///
/// ```
/// use tsp::{Settings, Stop};
/// use tsptw::{Instance, Window};
///
/// // Every leg takes 10, and cities 1 and 3 both want a visit between 20 and 25.
/// let roads = tsp::Instance::from_matrix(4, |_, _| Some(10))?;
/// let windows = [(0, 99), (20, 25), (0, 99), (20, 25)].map(|(opens, closes)| Window { opens, closes });
/// let instance = Instance::new(roads, windows.to_vec())?;
///
/// let report = tsptw::solve(&instance, &Settings::default())?;
/// assert_eq!(tsptw::clashing_windows(&instance, &report, &Stop::new()), Some(vec![1, 3]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn clashing_windows(instance: &Instance, report: &Report, stop: &Stop) -> Option<Vec<usize>> {
    if report.status != Status::Infeasible {
        return None;
    }
    let mut cities: Vec<usize> = (0..instance.windows().len()).collect();
    let mut network = Network::new(instance);
    // The report has proved that all the windows together clash, so that is the answer if time runs out.
    if network.find_shortest_paths(&mut Meter::new(stop)).is_err() {
        return Some(cities);
    }
    let mut filter = DeletionFilter { instance, network, stop, undecided: 0 };
    // With no window at all, only the roads can be to blame.
    if filter.refutes(Some(filter.with_others_open(&[]))) {
        return Some(Vec::new());
    }
    // Cities that are close in time go together, so a whole block is likely to be innocent.
    cities.sort_by_key(|&city| instance.windows()[city].closes);
    let mut clash = if let Some(clash) = filter.clash_of_one_or_two() {
        clash
    } else if filter.refutes(filter.with_others_skipped(&cities)) {
        // The smaller relaxation still has no tour, so the filter can work on that.
        filter.shrink(cities, DeletionFilter::with_others_skipped)
    } else {
        filter.shrink(cities, |filter, kept| Some(filter.with_others_open(kept)))
    };
    clash.sort_unstable();
    Some(clash)
}

/// Tests sets of windows for whether they clash.
struct DeletionFilter<'a> {
    instance: &'a Instance,
    /// Untightened, with its shortest paths.
    network: Network,
    stop: &'a Stop,
    /// The proofs that have ended without a verdict.
    undecided: usize,
}

impl DeletionFilter<'_> {
    /// One or two customers that no order serves in time, with the depot if only the return is late.
    fn clash_of_one_or_two(&self) -> Option<Vec<usize>> {
        let Network { windows, shortest, .. } = &self.network;
        let is_late = |stops: &[usize], must_return: bool| {
            let mut from = DEPOT;
            let mut time = windows[DEPOT].opens;
            for &to in stops.iter().chain(must_return.then_some(&DEPOT)) {
                time = windows[to].opens.max(time + shortest[from][to]);
                if time > windows[to].closes {
                    return true;
                }
                from = to;
            }
            false
        };
        // The return is left out at first, so that the depot is blamed only if it has to be.
        let clash_of = |stops: &[usize], other_order: &[usize]| {
            let must_return =
                [false, true].into_iter().find(|&must| is_late(stops, must) && is_late(other_order, must))?;
            Some(stops.iter().copied().chain(must_return.then_some(DEPOT)).collect())
        };
        let customers = || self.network.customers();
        let mut pairs = customers().flat_map(|a| (1..a).map(move |b| (a, b)));
        customers()
            .find_map(|a| clash_of(&[a], &[a]))
            .or_else(|| pairs.find_map(|(a, b)| clash_of(&[a, b], &[b, a])))
    }

    /// The window of `city` if it is among `kept`, and otherwise one that never closes.
    fn window(&self, city: usize, kept: &[usize]) -> Window {
        let windows = self.instance.windows();
        if kept.contains(&city) {
            windows[city]
        } else {
            Window { opens: windows[DEPOT].opens, closes: MAX_TIME }
        }
    }

    /// The instance in which only `kept` have windows.
    fn with_others_open(&self, kept: &[usize]) -> Instance {
        let windows = (0..self.network.cities()).map(|city| self.window(city, kept)).collect();
        self.instance.clone().with_windows(windows)
    }

    /// A relaxation of that, which is far smaller and easier to believe: the tour of `kept` alone. Its legs are
    /// shortest paths, since a detour through another city may be quicker than the direct road.
    fn with_others_skipped(&self, kept: &[usize]) -> Option<Instance> {
        let customers = kept.iter().copied().filter(|&city| city != DEPOT);
        let cities: Vec<usize> = std::iter::once(DEPOT).chain(customers).collect();
        let leg = |from: usize, to: usize| {
            Some(self.network.shortest[cities[from]][cities[to]]).filter(|&leg| leg != NEVER)
        };
        let roads = tsp::Instance::from_matrix(cities.len(), leg).ok()?;
        Instance::new(roads, cities.iter().map(|&city| self.window(city, kept)).collect()).ok()
    }

    /// Whether `instance` is proved to have no tour.
    fn refutes(&mut self, instance: Option<Instance>) -> bool {
        let mut settings = Settings::default();
        settings.stop = self.stop.clone();
        // Any tour will do.
        settings.target = Some(i64::MAX);
        let report = instance.and_then(|instance| auto::solve(&instance, &settings, STEPS_PER_PROOF).ok());
        let status = report.map_or(Status::Unknown, |report| report.status);
        self.undecided += usize::from(status == Status::Unknown);
        status == Status::Infeasible
    }

    /// Drops ever smaller blocks from `kept`, wherever the instance that `relax` makes of the rest has no tour.
    fn shrink(&mut self, mut kept: Vec<usize>, relax: fn(&Self, &[usize]) -> Option<Instance>) -> Vec<usize> {
        let mut block = kept.len();
        while block > 1 {
            block = block.div_ceil(2);
            let mut start = 0;
            while start < kept.len() && self.undecided < MAX_UNDECIDED {
                let end = kept.len().min(start + block);
                let rest = [&kept[..start], &kept[end..]].concat();
                // Dropping a block moves the next one up to `start`.
                if self.refutes(relax(self, &rest)) {
                    kept = rest;
                } else {
                    start = end;
                }
            }
        }
        kept
    }
}
