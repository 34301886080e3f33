//! The short memory of an ng-path (Baldacci, Mingozzi and Roberti, 2011).
//!
//! Each city has a few *neighbours*. A path remembers a visit for as long as every city since has had the
//! visited one as a neighbour, and does not return to a city that it remembers. No tour returns at all, so any
//! choice of neighbours gives a relaxation. They are added where the best path has cycles (Roberti and
//! Mingozzi, 2014).

use crate::network::{DEPOT, Square};

/// The cities that a path remembers, as one bit for each neighbour of the city where it ends.
pub(super) type Memory = u16;

/// The neighbours of each city. They only grow, so a bit never changes its meaning.
#[derive(Clone)]
pub(super) struct Neighbourhoods {
    /// For each city, in the order of their bits.
    neighbours: Vec<Vec<usize>>,
    /// `bit[city][other]` stands for `other` in a memory at `city`. It is 0 if that is no neighbour.
    bit: Square<Memory>,
}

impl Neighbourhoods {
    /// No city has a neighbour yet.
    pub(super) fn new(cities: usize) -> Self {
        Self { neighbours: vec![Vec::new(); cities], bit: Square::from_fn(cities, |_, _| 0) }
    }

    /// The bit for `other` in a memory at `city`.
    #[inline]
    pub(super) fn bit(&self, city: usize, other: usize) -> Memory {
        self.bit[city][other]
    }

    /// The neighbours of `city` for which `holds` is true.
    #[inline]
    pub(super) fn memory_of(&self, city: usize, holds: impl Fn(usize) -> bool) -> Memory {
        let slots = self.neighbours[city].iter().enumerate();
        slots.fold(0, |memory, (slot, &other)| memory | Memory::from(holds(other)) << slot)
    }

    /// What is left of `memory` after a step from `from` to `to`, with `from` added.
    #[inline]
    pub(super) fn carry(&self, mut memory: Memory, from: usize, to: usize) -> Memory {
        // Each city numbers its neighbours in its own way. So each bit is turned into the city that it stands for
        // at `from`, and then into that city's bit at `to`, which is 0 if it is forgotten there.
        let bits = &self.bit[to];
        let neighbours = &self.neighbours[from];
        let mut carried = bits[from];
        while memory != 0 {
            carried |= bits[neighbours[memory.trailing_zeros() as usize]];
            // Clears the lowest bit.
            memory &= memory - 1;
        }
        carried
    }

    /// Whether `path` never returns to a city that it remembers.
    pub(super) fn allows(&self, path: &[usize]) -> bool {
        let mut memory = 0;
        for (&from, &to) in path.iter().zip(&path[1..]) {
            if memory & self.bit(from, to) != 0 {
                return false;
            }
            memory = self.carry(memory, from, to);
        }
        true
    }

    /// Rules out each cycle of `path` that has at most `longest` arcs, where the cities on it have room for
    /// another neighbour. Returns whether there was one.
    pub(super) fn forbid_cycles(&mut self, path: &[usize], longest: usize) -> bool {
        let mut has_grown = false;
        let mut last_seen = vec![None; self.neighbours.len()];
        for (at, &city) in path.iter().enumerate().filter(|&(_, &city)| city != DEPOT) {
            let Some(before) = last_seen[city].replace(at) else { continue };
            // The first visit is still remembered at the second only if every city between has it as a neighbour.
            // So it is added to all of them or to none.
            let between = &path[before + 1..at];
            let has_room = |&other: &usize| {
                self.bit[other][city] != 0 || self.neighbours[other].len() < Memory::BITS as usize
            };
            if at - before > longest || !between.iter().all(has_room) {
                continue;
            }
            for &other in between {
                if self.bit[other][city] == 0 {
                    self.bit[other][city] = 1 << self.neighbours[other].len();
                    self.neighbours[other].push(city);
                    has_grown = true;
                }
            }
        }
        has_grown
    }
}
