//! Sparse matrices, and a vector that knows where its non-zeros are.
//!
//! A [`Vector`] keeps a bit for each entry that may be non-zero. A triangular solve visits the set bits
//! in order, and so costs a 64th of the dimension plus the non-zeros that it meets, without the
//! depth-first search by which sparse solves are usually ordered.

/// Anything smaller is rounding noise.
pub(crate) const TINY: f64 = 1e-12;
/// In place of an index.
pub(crate) const NONE: u32 = u32::MAX;

/// A non-zero of a row, a column or a vector.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Entry {
    pub index: u32,
    pub value: f64,
}

/// The rows, or the columns, of a matrix, one after the other.
#[derive(Clone)]
pub(crate) struct Lines {
    /// Where each line starts, and where the last one ends.
    starts: Vec<u32>,
    pub entries: Vec<Entry>,
}

impl Default for Lines {
    fn default() -> Self {
        Self { starts: vec![0], entries: Vec::new() }
    }
}

impl Lines {
    pub(crate) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub(crate) fn line(&self, line: usize) -> &[Entry] {
        &self.entries[self.starts[line] as usize..self.starts[line + 1] as usize]
    }

    /// Makes a line of the entries pushed since the last one.
    #[inline]
    pub(crate) fn close_line(&mut self) {
        self.starts.push(self.entries.len() as u32);
    }

    /// Keeps only the first `lines` lines.
    pub(crate) fn truncate(&mut self, lines: usize) {
        self.starts.truncate(lines + 1);
        self.entries.truncate(self.starts[self.len()] as usize);
    }

    /// Becomes the transpose of the matrix of `lines`, whose indices are below `width`.
    pub(crate) fn transpose<'a>(&mut self, lines: impl Iterator<Item = &'a [Entry]> + Clone, width: usize) {
        // Counts are kept two places up and cursors one place up, where they end as the starts.
        self.starts.clear();
        self.starts.resize(width + 2, 0);
        for line in lines.clone() {
            for entry in line {
                self.starts[entry.index as usize + 2] += 1;
            }
        }
        let mut total = 0;
        for start in &mut self.starts {
            total += *start;
            *start = total;
        }
        self.entries.resize(total as usize, Entry::default());
        for (line, index) in lines.zip(0..) {
            for entry in line {
                let cursor = &mut self.starts[entry.index as usize + 1];
                self.entries[*cursor as usize] = Entry { index, value: entry.value };
                *cursor += 1;
            }
        }
        self.starts.pop();
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &[Entry]> + Clone {
        self.starts.windows(2).map(|ends| &self.entries[ends[0] as usize..ends[1] as usize])
    }

    /// Sets `mask` to a bit for each line that has entries.
    pub(crate) fn mark_occupied(&self, mask: &mut Vec<u64>) {
        mask.clear();
        mask.resize(self.len().div_ceil(64), 0);
        for (line, ends) in self.starts.windows(2).enumerate() {
            mask[line / 64] |= u64::from(ends[0] < ends[1]) << (line % 64);
        }
    }
}

/// The indices of the bits that are set in `bits`, which is word number `word` of a mask.
#[inline]
pub(crate) fn set_bits(word: usize, mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let index = (bits != 0).then(|| 64 * word + bits.trailing_zeros() as usize);
        // This clears the lowest bit that is set.
        bits &= bits.wrapping_sub(1);
        index
    })
}

/// A dense vector, with a bit set for every entry that is not zero, and perhaps for others.
#[derive(Clone, Default)]
pub(crate) struct Vector {
    pub values: Vec<f64>,
    pub mask: Vec<u64>,
}

impl Vector {
    /// Becomes the zero vector of at least `len` entries.
    pub(crate) fn reset(&mut self, len: usize) {
        // Only the blocks that have a marked entry need clearing.
        for (values, bits) in self.values.as_chunks_mut::<64>().0.iter_mut().zip(&mut self.mask) {
            if *bits != 0 {
                *values = [0.0; 64];
                *bits = 0;
            }
        }
        self.mask.resize(len.div_ceil(64), 0);
        self.values.resize(64 * self.mask.len(), 0.0);
    }

    #[inline]
    pub(crate) fn add(&mut self, index: usize, value: f64) {
        self.values[index] += value;
        self.mask[index / 64] |= 1 << (index % 64);
    }

    /// Adds `multiple` times a sparse vector.
    #[inline]
    pub(crate) fn add_multiple(&mut self, entries: &[Entry], multiple: f64) {
        let (values, mask) = (&mut self.values[..], &mut self.mask[..]);
        for entry in entries {
            let index = entry.index as usize;
            values[index] += multiple * entry.value;
            mask[index / 64] |= 1 << (index % 64);
        }
    }

    /// Returns an entry and leaves zero.
    #[inline]
    pub(crate) fn take(&mut self, index: usize) -> f64 {
        self.mask[index / 64] &= !(1 << (index % 64));
        std::mem::take(&mut self.values[index])
    }

    /// The inner product with a sparse vector.
    #[inline]
    pub(crate) fn dot(&self, entries: &[Entry]) -> f64 {
        // Two sums, because one would wait for each addition in turn.
        let (pairs, rest) = entries.as_chunks::<2>();
        let term = |entry: &Entry| entry.value * self.values[entry.index as usize];
        let (mut even, mut odd) = (rest.first().map_or(0.0, term), 0.0);
        for [first, second] in pairs {
            even += term(first);
            odd += term(second);
        }
        even + odd
    }

    /// Visits the entries that are more than noise, in rising order.
    #[inline]
    pub(crate) fn for_each(&self, mut visit: impl FnMut(usize, f64)) {
        for (word, (values, &bits)) in self.values.as_chunks::<64>().0.iter().zip(&self.mask).enumerate() {
            for index in set_bits(word, bits) {
                let value = values[index % 64];
                if value.abs() > TINY {
                    visit(index, value);
                }
            }
        }
    }

    /// Lists the entries that are more than noise.
    pub(crate) fn pack(&self, packed: &mut Vec<Entry>) {
        packed.clear();
        self.for_each(|index, value| packed.push(Entry { index: index as u32, value }));
    }

    /// Visits, in rising order, the marked entries in the first `words` words that `filter(word)` lets
    /// through. `visit` may mark later entries.
    #[inline]
    pub(crate) fn sweep_up(
        &mut self,
        words: usize,
        filter: impl Fn(usize) -> u64,
        mut visit: impl FnMut(&mut Self, usize),
    ) {
        for word in 0..words {
            let mut unvisited = filter(word);
            // The mask is read afresh each time, since a visit may have marked entries of this same word.
            while self.mask[word] & unvisited != 0 {
                let bit = (self.mask[word] & unvisited).trailing_zeros();
                unvisited ^= 1 << bit;
                visit(self, 64 * word + bit as usize);
            }
        }
    }

    /// As [`sweep_up`](Self::sweep_up), in falling order.
    #[inline]
    pub(crate) fn sweep_down(
        &mut self,
        words: usize,
        filter: impl Fn(usize) -> u64,
        mut visit: impl FnMut(&mut Self, usize),
    ) {
        for word in (0..words).rev() {
            let mut unvisited = filter(word);
            while self.mask[word] & unvisited != 0 {
                let bit = (self.mask[word] & unvisited).ilog2();
                unvisited ^= 1 << bit;
                visit(self, 64 * word + bit as usize);
            }
        }
    }
}

/// Keeps the items that are marked in `keep`.
pub(crate) fn retain<T>(items: &mut Vec<T>, keep: &[bool]) {
    let mut keep = keep.iter();
    items.retain(|_| keep.next() == Some(&true));
}
