//! An exact-cover problem: choose options so that each item is covered exactly once (Knuth's terms).
//!
//! The items come in layers, and an option covers at most one item of each. An item has at most 64
//! options, so that those still possible fit a machine word.

use std::ops::Range;

/// The most options that an item can have.
pub(crate) const MAX_OPTIONS: usize = 64;

/// An option's place in an item: the item, and the option's bit in that item's word.
/// It is stored as `item * MAX_OPTIONS + position`, where the position counts among the item's options.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Slot(u32);

impl Slot {
    /// The option covers no item of this layer.
    pub(crate) const NONE: Self = Self(u32::MAX);

    #[inline]
    pub(crate) fn item(self) -> usize {
        self.0 as usize / MAX_OPTIONS
    }

    #[inline]
    pub(crate) fn bit(self) -> u64 {
        1 << (self.0 as usize % MAX_OPTIONS)
    }
}

#[derive(Clone)]
pub(crate) struct Problem {
    /// The items of each layer.
    layers: Vec<Range<usize>>,
    /// For each option, its slot in each layer.
    slots: Vec<Slot>,
    /// Where each item's options start in `options`, and where the last item's end.
    starts: Vec<u32>,
    /// The options of each item, in the order of their bits.
    options: Vec<u32>,
}

impl Problem {
    /// `covers` holds, for each option, its item in each layer. `None` if an item has too many options.
    pub(crate) fn new(layers: Vec<Range<usize>>, covers: &[Option<u32>]) -> Option<Self> {
        // A counting sort by item. The first pass counts each item's options, one place to the right, and
        // the count so far is the option's position in the item.
        let mut starts = vec![0; layers.last()?.end + 1];
        let mut slot = |item: u32| {
            let count = &mut starts[item as usize + 1];
            *count += 1;
            (*count as usize <= MAX_OPTIONS).then(|| Slot(item * MAX_OPTIONS as u32 + *count - 1))
        };
        let slots: Vec<Slot> =
            covers.iter().map(|item| item.map_or(Some(Slot::NONE), &mut slot)).collect::<Option<_>>()?;
        // Prefix sums turn the counts into starts.
        for item in 1..starts.len() {
            starts[item] += starts[item - 1];
        }
        let mut options = vec![0; starts[starts.len() - 1] as usize];
        for (option, slots) in slots.chunks_exact(layers.len()).enumerate() {
            for slot in slots.iter().filter(|&&slot| slot != Slot::NONE) {
                let position = slot.bit().ilog2();
                options[(starts[slot.item()] + position) as usize] = option as u32;
            }
        }
        Some(Self { layers, slots, starts, options })
    }

    pub(crate) fn layers(&self) -> &[Range<usize>] {
        &self.layers
    }

    pub(crate) fn item_count(&self) -> usize {
        self.starts.len() - 1
    }

    pub(crate) fn option_count(&self) -> usize {
        self.slots.len() / self.layers.len()
    }

    /// The slot of `option` in each layer.
    #[inline]
    pub(crate) fn layered_slots(&self, option: usize) -> &[Slot] {
        &self.slots[option * self.layers.len()..][..self.layers.len()]
    }

    /// The slots of the items that `option` covers.
    #[inline]
    pub(crate) fn slots(&self, option: usize) -> impl Iterator<Item = Slot> {
        self.layered_slots(option).iter().copied().filter(|&slot| slot != Slot::NONE)
    }

    #[inline]
    pub(crate) fn options(&self, item: usize) -> &[u32] {
        &self.options[self.starts[item] as usize..self.starts[item + 1] as usize]
    }

    /// The options of `item` whose bits are in `bits`.
    #[inline]
    pub(crate) fn options_in(&self, item: usize, mut bits: u64) -> impl Iterator<Item = usize> {
        let start = self.starts[item] as usize;
        std::iter::from_fn(move || {
            if bits == 0 {
                return None;
            }
            let position = bits.trailing_zeros() as usize;
            bits &= bits - 1;
            Some(self.options[start + position] as usize)
        })
    }
}
