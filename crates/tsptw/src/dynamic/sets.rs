//! Sets of cities as rows of bits in one block of memory, since a layer of states holds millions.

const WORD_BITS: usize = u64::BITS as usize;

/// A list of sets of cities.
pub(super) struct Sets {
    /// The words in one set.
    width: usize,
    words: Vec<u64>,
}

impl Sets {
    pub(super) fn new(cities: usize) -> Self {
        Self { width: cities.div_ceil(WORD_BITS), words: Vec::new() }
    }

    /// A set for each city, of the cities for which `holds(city, member)`.
    pub(super) fn for_each_city(cities: usize, holds: impl Fn(usize, usize) -> bool) -> Self {
        let mut sets = Self::new(cities);
        for city in 0..cities {
            let mut set = sets.empty_set();
            for member in (0..cities).filter(|&member| holds(city, member)) {
                insert(&mut set, member);
            }
            sets.push(&set);
        }
        sets
    }

    pub(super) fn empty_set(&self) -> Vec<u64> {
        vec![0; self.width]
    }

    pub(super) fn push(&mut self, set: &[u64]) {
        self.words.extend_from_slice(set);
    }

    #[inline]
    pub(super) fn get(&self, index: usize) -> &[u64] {
        &self.words[index * self.width..][..self.width]
    }
}

#[inline]
pub(super) fn contains(set: &[u64], city: usize) -> bool {
    (set[city / WORD_BITS] >> (city % WORD_BITS)) & 1 == 1
}

#[inline]
pub(super) fn insert(set: &mut [u64], city: usize) {
    set[city / WORD_BITS] |= 1 << (city % WORD_BITS);
}

/// Adds the cities of `more` that are not in `except`.
#[inline]
pub(super) fn add_difference(set: &mut [u64], more: &[u64], except: &[u64]) {
    for ((word, more), except) in set.iter_mut().zip(more).zip(except) {
        *word |= more & !except;
    }
}

#[inline]
pub(super) fn is_subset(set: &[u64], other: &[u64]) -> bool {
    set.iter().zip(other).all(|(word, other)| word & !other == 0)
}

/// Takes the lowest city out of `set`.
#[inline]
pub(super) fn pop(set: &mut [u64]) -> Option<usize> {
    let (index, word) = set.iter_mut().enumerate().find(|(_, word)| **word != 0)?;
    let bit = word.trailing_zeros() as usize;
    *word ^= 1 << bit;
    Some(index * WORD_BITS + bit)
}
