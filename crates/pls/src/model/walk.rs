//! A random walk among partial Latin squares that keep to given domains.
//!
//! An entry is a triple (row, column, value). It fills three *slots*, one along each axis: its cell, its
//! value's place in the row, and its value's place in the column. No slot is ever filled twice. A step
//! takes a vacant slot and fills it with the entry that evicts the fewest others: none, or one, which
//! moves the vacancy along a Kempe chain, or now and then two. An evicted entry may not return at once.
//! This is the partial-colouring tabu search of Blöchliger and Zufferey (2008), made the same along all
//! three axes. The candidates are sorted by word operations, so a step costs O(order / 64).

use cp_core::Rng;

use crate::MAX_ORDER;

const MAX_WORDS: usize = MAX_ORDER.div_ceil(64);

/// The filler of a slot that no entry fills. Every `u8` can be a coordinate, so a filler is wider.
const VACANT: u16 = u16::MAX;

/// The axis along which the slots are the cells.
const VALUE_AXIS: usize = 2;

/// For how many steps an evicted entry stays out, at least; the most is twice that.
const TENURE: u64 = 4;

/// One step in this many may evict two entries. The best odds vary with the square, so they take turns.
/// Each is a power of two.
const UPHILL_ODDS: [u64; 4] = [128, 256, 64, 512];

/// The steps per hole for which one of those odds is in force.
const STEPS_PER_TURN: u64 = 64;

/// A row, a column and a value, indexed by axis.
type Entry = [u8; 3];

/// The entries that agree in two coordinates, of which at most one is in the square.
#[derive(Clone, Copy)]
struct Slot {
    /// The coordinate, along the slot's axis, of the entry that fills it.
    filler: u16,
    /// That of the entry last evicted, and the step at which it may return.
    evicted: u8,
    tabu_until: u64,
    /// Where it is in `vacant`, while it is.
    position: u32,
    /// Whether any entry may fill it. If none may, it is never listed as vacant.
    in_play: bool,
}

const UNUSED: Slot = Slot { filler: VACANT, evicted: 0, tabu_until: 0, position: 0, in_play: false };

/// The partial square, and the tables from which a step is chosen.
#[derive(Clone, Default)]
pub(super) struct Walk {
    order: usize,
    /// The words in a set of coordinates.
    words: usize,
    slots: Vec<Slot>,
    /// For each slot, the coordinates of the entries that may fill it.
    allowed: Vec<u64>,
    /// For each axis, each of the two others and each coordinate on that one: where along the first
    /// axis the slot that the two make is vacant.
    vacancies: Vec<u64>,
    /// Each vacant slot, as its axis and an entry whose coordinate on that axis means nothing.
    vacant: Vec<(u8, Entry)>,
    empty_cells: usize,
    /// The cells that the walk has to fill, empty or not.
    holes: u64,
    /// The steps taken so far, which is the clock of the tabu tenures.
    step: u64,
}

/// The two other axes, in cyclic order.
#[inline]
fn others(axis: usize) -> [usize; 2] {
    [[1, 2], [2, 0], [0, 1]][axis]
}

/// The first member of a set at or after a random place, cyclically.
#[inline]
fn draw(set: &[u64], order: usize, rng: &mut Rng) -> Option<u8> {
    if set.iter().all(|&word| word == 0) {
        return None;
    }
    let start = rng.below(order);
    let mut block = start / 64;
    // The members before `start` are masked out. They are seen again if the search wraps all the way round.
    let mut word = set[block] & (u64::MAX << (start % 64));
    while word == 0 {
        block = if block + 1 == set.len() { 0 } else { block + 1 };
        word = set[block];
    }
    Some((64 * block) as u8 + word.trailing_zeros() as u8)
}

impl Walk {
    /// Allocates nothing until it is first [cleared](Self::clear).
    pub(super) fn new(order: usize) -> Self {
        Self { order, words: order.div_ceil(64), ..Self::default() }
    }

    /// Forgets every hole.
    pub(super) fn clear(&mut self) {
        let slots = 3 * self.order * self.order;
        self.slots.clear();
        self.slots.resize(slots, UNUSED);
        // There is a set of vacancies for each of 3 axes, 2 other axes and `order` coordinates.
        for (sets, count) in [(&mut self.allowed, slots), (&mut self.vacancies, 6 * self.order)] {
            sets.clear();
            sets.resize(count * self.words, 0);
        }
        self.vacant.clear();
        self.empty_cells = 0;
        self.holes = 0;
        self.step = 0;
    }

    /// Adds an empty cell that may hold `values`.
    pub(super) fn add_hole(&mut self, [row, column]: [u8; 2], values: impl Iterator<Item = u8>) {
        self.empty_cells += 1;
        self.holes += 1;
        for value in values {
            let entry = [row, column, value];
            for (axis, coordinate) in entry.map(usize::from).into_iter().enumerate() {
                let slot = self.slot(axis, entry);
                self.allowed[slot * self.words + coordinate / 64] |= 1 << (coordinate % 64);
                if !self.slots[slot].in_play {
                    self.slots[slot].in_play = true;
                    self.vacate(axis, entry);
                }
            }
        }
    }

    pub(super) fn is_complete(&self) -> bool {
        self.empty_cells == 0
    }

    /// The value in a hole that is filled.
    pub(super) fn value(&self, [row, column]: [u8; 2]) -> u8 {
        self.slots[self.slot(VALUE_AXIS, [row, column, 0])].filler as u8
    }

    /// Empties about a third of the holes at `places`, to get away from a completion.
    pub(super) fn shake(&mut self, places: &[[u8; 2]], rng: &mut Rng) {
        for &[row, column] in places.iter().filter(|_| rng.below(3) == 0) {
            self.evict([row, column, self.value([row, column])], self.step + TENURE);
        }
    }

    /// Takes `steps` steps, or fewer if the square is complete before. Returns how many.
    pub(super) fn advance(&mut self, steps: u64, rng: &mut Rng) -> u64 {
        let turn = self.step / (STEPS_PER_TURN * self.holes).max(1);
        let odds = UPHILL_ODDS[turn as usize % UPHILL_ODDS.len()];
        let first = self.step;
        while self.step - first < steps && !self.is_complete() {
            self.step += 1;
            // With the number of words as a constant, the sets of a step are arrays on the stack.
            match self.words {
                1 => self.try_filling::<1>(odds, rng),
                2 => self.try_filling::<2>(odds, rng),
                3 => self.try_filling::<3>(odds, rng),
                _ => self.try_filling::<MAX_WORDS>(odds, rng),
            }
        }
        self.step - first
    }

    /// The index of the slot that `entry` fills along `axis`. Its coordinate on that axis plays no part.
    #[inline]
    fn slot(&self, axis: usize, entry: Entry) -> usize {
        let [first, second] = others(axis).map(|other| usize::from(entry[other]));
        (axis * self.order + first) * self.order + second
    }

    /// Where a set of `vacancies` starts. `side` picks one of the other axes of `axis`.
    #[inline]
    fn vacancy_set(&self, axis: usize, side: usize, entry: Entry) -> usize {
        ((2 * axis + side) * self.order + usize::from(entry[others(axis)[side]])) * self.words
    }

    /// One step: draws a vacant slot, and fills it unless every entry for it is tabu or evicts too many.
    #[inline]
    fn try_filling<const WORDS: usize>(&mut self, odds: u64, rng: &mut Rng) {
        let (axis, mut entry) = self.vacant[rng.below(self.vacant.len())];
        let axis = usize::from(axis);
        let slot = self.slot(axis, entry);
        let set = |sets: &[u64], start: usize| std::array::from_fn::<_, WORDS, _>(|word| sets[start + word]);
        let mut allowed = set(&self.allowed, slot * WORDS);
        // An entry for this slot fills two more. These are the coordinates for which each of those is vacant.
        let [first, second] = [0, 1].map(|side| set(&self.vacancies, self.vacancy_set(axis, side, entry)));
        let pick = |rng: &mut Rng, words: &dyn Fn(usize) -> u64| {
            draw(&std::array::from_fn::<_, WORDS, _>(words), self.order, rng)
        };

        // Best is an entry that evicts nothing. It is taken even if it is tabu.
        let mut coordinate = pick(rng, &|word| allowed[word] & first[word] & second[word]);
        if coordinate.is_none() {
            // Next best is one that evicts one other, leaving out the entry that is tabu here, if any.
            let Slot { evicted, tabu_until, .. } = self.slots[slot];
            let tabu_bit = u64::from(tabu_until > self.step) << (evicted % 64);
            allowed[usize::from(evicted) / 64] &= !tabu_bit;
            coordinate = pick(rng, &|word| allowed[word] & (first[word] | second[word]));
        }
        // What is left evicts two. The odds are a power of two, so the mask is 0 once in `odds` draws.
        if coordinate.is_none() && rng.bits() & (odds - 1) == 0 {
            coordinate = pick(rng, &|word| allowed[word]);
        }
        if let Some(coordinate) = coordinate {
            entry[axis] = coordinate;
            self.fill(entry, self.step + TENURE + rng.bits() % TENURE);
        }
    }

    /// Adds `entry`, and evicts those in its way until the step `tabu_until`.
    fn fill(&mut self, entry: Entry, tabu_until: u64) {
        for axis in 0..3 {
            let slot = self.slot(axis, entry);
            if self.slots[slot].filler != VACANT {
                let mut rival = entry;
                rival[axis] = self.slots[slot].filler as u8;
                self.evict(rival, tabu_until);
            }
            self.slots[slot].filler = entry[axis].into();
            self.flip_vacancy(axis, entry);
            // The slot leaves the list of vacant ones. The last of the list takes its place, and is told so.
            let position = self.slots[slot].position;
            self.vacant.swap_remove(position as usize);
            if let Some(&(axis, moved)) = self.vacant.get(position as usize) {
                let slot = self.slot(axis.into(), moved);
                self.slots[slot].position = position;
            }
        }
        self.empty_cells -= 1;
    }

    /// Takes `entry` out of its three slots, each of which remembers it as tabu.
    #[inline]
    fn evict(&mut self, entry: Entry, tabu_until: u64) {
        for axis in 0..3 {
            let slot = self.slot(axis, entry);
            self.slots[slot] = Slot { filler: VACANT, evicted: entry[axis], tabu_until, ..self.slots[slot] };
            self.vacate(axis, entry);
        }
        self.empty_cells += 1;
    }

    /// Lists the slot of `entry` along `axis` as vacant.
    #[inline]
    fn vacate(&mut self, axis: usize, entry: Entry) {
        let slot = self.slot(axis, entry);
        self.slots[slot].position = self.vacant.len() as u32;
        self.vacant.push((axis as u8, entry));
        self.flip_vacancy(axis, entry);
    }

    /// Toggles the slot of `entry` along `axis` in the two sets of `vacancies` that hold it.
    #[inline]
    fn flip_vacancy(&mut self, axis: usize, entry: Entry) {
        for (side, along) in others(axis).into_iter().enumerate() {
            // The slot has two coordinates: one picks the set, and the other is the bit. As the axes are in
            // cyclic order, the same `side` leads from `along` to the axis that is neither it nor `axis`.
            let start = self.vacancy_set(along, side, entry);
            let coordinate = usize::from(entry[along]);
            self.vacancies[start + coordinate / 64] ^= 1 << (coordinate % 64);
        }
    }
}
