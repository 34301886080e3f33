//! Dynamic programming over the set of visited cities (Dumas, Desrosiers, Gelinas and Solomon, 1995).
//!
//! A *state* is the beginning of a tour: its set, its last city, its time and its length. Of two with the same
//! set and last city, one that is no later and no longer *dominates* the other. Tight windows leave few sets, and
//! a completion bound removes the states that cannot beat the cutoff.
//!
//! Layer k holds the states with k arcs. A layer that outgrows the *width* keeps those with the lowest bounds,
//! which makes this a beam search. Invariant: every tour within the cutoff is matched by one that starts with a
//! state of the current layer, or is no shorter than the lowest bound of a state that was dropped.

mod moves;
mod sets;

use std::ops::Range;

use cp_core::Rng;

use crate::meter::{Meter, Stopped};
use crate::network::{DEPOT, Network};
use crate::relaxation::CompletionBounds;
use moves::Moves;
use sets::Sets;

// The steps that each piece of work counts for on the meter.
const SETUP_STEPS_PER_PAIR: usize = 4;
const STEPS_PER_NEXT_CITY: usize = 6;
const STEPS_PER_REACHED_CITY: usize = 20;
const STEPS_PER_PARENT: usize = 3;
const STEPS_PER_KEPT_STATE: usize = 10;
const GROUPING_STEPS_PER_STATE: usize = 30;

/// The widest beam whose layers and trail stay within about 300 MiB.
pub(crate) fn max_width(cities: usize) -> usize {
    ((1 << 25) / cities).min(1 << 19)
}

/// What a run found and proved.
#[derive(Default)]
pub(crate) struct Outcome {
    /// The shortest tour that it met within the cutoff.
    pub(crate) tour: Option<Vec<usize>>,
    /// A lower bound on the tours that the beam left out. `None` if it left out nothing, which is a proof.
    pub(crate) dropped_bound: Option<i64>,
    pub(crate) states: u64,
    /// The sets from which no step led on.
    pub(crate) dead_ends: u64,
}

/// The beginning of a tour. Its set is kept once for its whole [`Group`].
#[derive(Clone, Copy)]
struct State {
    /// When service starts at `city`, which is its last.
    time: i64,
    length: i64,
    /// No tour that begins so is shorter, in the scale of the prices.
    bound: i64,
    /// The Zobrist hash of its set.
    hash: u64,
    /// In the layer before: the state that it extends, and that state's group.
    parent: u32,
    parent_group: u32,
    city: u16,
}

/// The states of a layer that share a set. All rivals for one set and last city come from one group of the layer
/// before, so dominance needs no table.
struct Group {
    states: Range<usize>,
    /// The prices of the customers outside the set.
    prices_left: i64,
}

/// The states that have the same number of arcs, with those of each group next to each other.
struct Layer {
    states: Vec<State>,
    groups: Vec<Group>,
    /// The set of each group.
    sets: Sets,
}

/// The next layer in the making.
struct Beam {
    states: Vec<State>,
    width: usize,
    /// The highest bound that is worth keeping.
    limit: i64,
    /// The lowest bound that was dropped for want of room.
    dropped: Option<i64>,
}

impl Beam {
    /// Drops all but the best `width` states.
    fn trim(&mut self) {
        if self.states.len() > self.width {
            let (_, first_dropped, _) = self
                .states
                .select_nth_unstable_by_key(self.width, |state| (state.bound, state.time, state.hash));
            let bound = first_dropped.bound;
            self.dropped = Some(self.dropped.map_or(bound, |lowest| lowest.min(bound)));
            // What this limit refuses lies above `dropped`, so it needs no record of its own.
            self.limit = bound;
            self.states.truncate(self.width);
        }
    }
}

/// What a run needs to get from one layer to the next.
struct Expander<'a> {
    network: &'a Network,
    bounds: &'a CompletionBounds,
    moves: Moves<'a>,
    /// A random number for each city. The hash of a set is their exclusive or.
    keys: Vec<u64>,
    /// Scratch space for the states that share a set and a last city.
    rivals: Vec<State>,
}

/// Looks for the shortest tour of `network` that is no longer than `cutoff`, with at most `width` states a layer.
pub(crate) fn solve(
    network: &Network,
    bounds: &CompletionBounds,
    cutoff: i64,
    width: usize,
    meter: &mut Meter,
) -> Result<Outcome, Stopped> {
    let cities = network.cities();
    let mut rng = Rng::new(0);
    let keys = (0..cities).map(|_| rng.bits()).collect();
    let mut expander = Expander { network, bounds, moves: Moves::new(network), keys, rivals: Vec::new() };
    meter.spend(SETUP_STEPS_PER_PAIR * cities * cities)?;

    // The scale of the prices leaves room for the tours of this network, and for no greater length.
    let cutoff = cutoff.min(network.greatest_length());
    let mut outcome = Outcome::default();
    let mut beam = Beam { states: Vec::new(), width, limit: 0, dropped: None };
    let mut layer = expander.first_layer();
    // For each state of each layer, its city and its parent.
    // That is all that is kept of a finished layer, and enough to trace a tour back.
    let mut trail: Vec<Vec<(u16, u32)>> = Vec::new();
    for position in 1..=cities {
        trail.push(layer.states.iter().map(|state| (state.city, state.parent)).collect());
        // A limit that trimming has lowered holds only for the layer that was trimmed.
        beam.limit = bounds.prices.scale * cutoff;
        let mut next_cities = layer.sets.empty_set();
        for group in 0..layer.groups.len() {
            let before = beam.states.len();
            meter.spend(expander.expand(&layer, group, position, &mut next_cities, &mut beam))?;
            outcome.dead_ends += u64::from(beam.states.len() == before);
            // A trim takes linear time, so waiting for twice the width makes it constant for each state.
            if beam.states.len() >= 2 * width {
                beam.trim();
            }
        }
        beam.trim();
        outcome.states += beam.states.len() as u64;
        meter.spend(GROUPING_STEPS_PER_STATE * beam.states.len())?;
        layer = expander.grouped(std::mem::take(&mut beam.states), &layer);
    }

    outcome.dropped_bound = beam.dropped.map(|bound| bounds.prices.round_up(bound));
    // The states of the last layer are back at the depot, so each is a whole tour.
    let shortest = layer.states.iter().min_by_key(|state| state.length);
    outcome.tour = shortest.map(|last| trace_back(&trail, last));
    Ok(outcome)
}

/// The tour that ends in `last`, from the city and the parent of each state in the layers before it.
fn trace_back(trail: &[Vec<(u16, u32)>], last: &State) -> Vec<usize> {
    let mut tour = vec![DEPOT; trail.len()];
    let mut index = last.parent;
    for (position, states) in trail.iter().enumerate().rev() {
        let (city, parent) = states[index as usize];
        tour[position] = city.into();
        index = parent;
    }
    tour
}

impl Expander<'_> {
    /// The one state of a tour that stands at the depot as it opens.
    fn first_layer(&self) -> Layer {
        let time = self.network.windows[DEPOT].opens;
        let start =
            State { time, length: 0, bound: 0, hash: 0, parent: 0, parent_group: 0, city: DEPOT as u16 };
        let mut sets = Sets::new(self.network.cities());
        let mut set = sets.empty_set();
        sets::insert(&mut set, DEPOT);
        sets.push(&set);
        let group = Group { states: 0..1, prices_left: self.bounds.prices.total() };
        Layer { states: vec![start], groups: vec![group], sets }
    }

    /// Adds to `beam` the states at `position` that extend those of `group`. Returns the steps taken.
    ///
    /// `next_cities` is scratch space, which is empty before and after.
    fn expand(
        &mut self,
        layer: &Layer,
        group: usize,
        position: usize,
        next_cities: &mut [u64],
        beam: &mut Beam,
    ) -> usize {
        let Group { states, prices_left } = &layer.groups[group];
        let visited = layer.sets.get(group);
        let arcs_left = self.network.cities() - position;
        // The depot is in every set from the start, so the loop below never offers the return to it.
        if arcs_left == 0 {
            sets::insert(next_cities, DEPOT);
        }
        for state in &layer.states[states.clone()] {
            sets::add_difference(next_cities, self.moves.successors.get(state.city.into()), visited);
        }

        let prices = &self.bounds.prices;
        let mut steps = 0;
        while let Some(city) = sets::pop(next_cities) {
            steps += STEPS_PER_NEXT_CITY;
            self.find_rivals(layer, group, position, city);
            if self.rivals.is_empty() {
                continue;
            }
            steps += STEPS_PER_REACHED_CITY + STEPS_PER_PARENT * states.len();
            let ways_home = self.bounds.ways_home(city, arcs_left, |other| sets::contains(visited, other));
            for state in &self.rivals {
                // The bound is the length so far, plus the prices of the customers that are left after `city`,
                // plus the cost of the cheapest way home.
                let known = prices.scale * state.length + prices_left - prices.of_city[city];
                if let Some(rest) = ways_home.cheapest(state.time, beam.limit - known) {
                    beam.states.push(State { bound: known + rest, ..*state });
                    steps += STEPS_PER_KEPT_STATE;
                }
            }
        }
        steps
    }

    /// Sets `rivals` to the undominated states that go from `group` to `city` in time. Their bounds are unset.
    fn find_rivals(&mut self, layer: &Layer, group: usize, position: usize, city: usize) {
        self.rivals.clear();
        let visited = layer.sets.get(group);
        let Some(deadline) = self.moves.deadline(visited, city) else { return };
        let opens = self.network.windows[city].opens;
        for parent in layer.groups[group].states.clone() {
            let state = &layer.states[parent];
            let duration = self.network.duration[state.city.into()][city];
            let time = opens.max(state.time + duration);
            if time > deadline || !self.moves.keeps_fixed_edges(visited, state.city.into(), city, position) {
                continue;
            }
            let length = state.length + duration;
            // The rivals are a Pareto front in time and length. Of two equal states, the first stays.
            let is_undominated = self.rivals.iter().all(|rival| rival.time > time || rival.length > length);
            if is_undominated {
                self.rivals.retain(|rival| rival.time < time || rival.length < length);
                self.rivals.push(State {
                    time,
                    length,
                    bound: 0,
                    hash: state.hash ^ self.keys[city],
                    parent: parent as u32,
                    parent_group: group as u32,
                    city: city as u16,
                });
            }
        }
    }

    /// Sorts `states`, which extend those of `previous`, into groups.
    ///
    /// The hash only brings equal sets together, and the sets themselves are compared. A collision may split a
    /// group, which costs some dominance and loses no tour.
    fn grouped(&self, mut states: Vec<State>, previous: &Layer) -> Layer {
        states.sort_unstable_by_key(|state| state.hash);
        let mut groups: Vec<Group> = Vec::new();
        let mut sets = Sets::new(self.network.cities());
        let mut set = sets.empty_set();
        for (index, state) in states.iter().enumerate() {
            let parent_group = state.parent_group as usize;
            let city = usize::from(state.city);
            set.copy_from_slice(previous.sets.get(parent_group));
            sets::insert(&mut set, city);
            let group_with_same_set = groups.len().checked_sub(1).filter(|&last| sets.get(last) == set);
            match group_with_same_set {
                Some(last) => groups[last].states.end += 1,
                None => {
                    let prices_left =
                        previous.groups[parent_group].prices_left - self.bounds.prices.of_city[city];
                    groups.push(Group { states: index..index + 1, prices_left });
                    sets.push(&set);
                }
            }
        }
        Layer { states, groups, sets }
    }
}
