//! The rows of a table that are still possible, as a reversible sparse bitset.
//!
//! The words that are not 0 come first in `order`. Only their number is restored on backtracking, since
//! a word that empties is swapped with the last of them.

use cp_core::{Cell, Cells, Context, Domains, Model};

#[derive(Clone)]
pub(super) struct LiveRows {
    /// Bit `i` of word `block` stands for row `64 * block + i`.
    words: Cells<u64>,
    /// How many bits of the last word are beyond the last row.
    spare: u32,
    order: Vec<u32>,
    /// How many words are not 0.
    in_use: Cell<usize>,
}

impl LiveRows {
    pub(super) fn new(model: &mut Model, rows: usize) -> Self {
        let len = rows.div_ceil(64);
        let words = model.cells(len, u64::MAX);
        let spare = (64 * len - rows) as u32;
        Self { words, spare, order: (0..len as u32).collect(), in_use: model.cell(len) }
    }

    /// Clears the spare bits, which cells cannot start without. It does nothing after the first call.
    #[inline]
    pub(super) fn trim(&self, ctx: &mut Context) {
        let last = self.words.at(self.words.len() - 1);
        let rows = u64::MAX >> self.spare;
        if ctx.get(last) > rows {
            ctx.set(last, rows);
        }
    }

    #[inline]
    pub(super) fn is_empty(&self, domains: &Domains) -> bool {
        domains.get(self.in_use) == 0
    }

    #[inline]
    pub(super) fn word(&self, domains: &Domains, block: usize) -> u64 {
        domains.get(self.words.at(block))
    }

    /// The numbers of the words that are not 0.
    #[inline]
    pub(super) fn blocks(&self, domains: &Domains) -> impl Iterator<Item = usize> + use<'_> {
        self.order[..domains.get(self.in_use)].iter().map(|&block| block as usize)
    }

    /// Keeps, of each word that is not 0, the bits of `mask(block, word)`.
    #[inline]
    pub(super) fn retain(&mut self, ctx: &mut Context, mask: impl Fn(usize, u64) -> u64) {
        let before = ctx.get(self.in_use);
        let mut in_use = before;
        // From the back, so that a word that is swapped in has been visited already.
        for position in (0..before).rev() {
            let block = self.order[position] as usize;
            let word = self.word(ctx, block);
            let kept = word & mask(block, word);
            if kept != word {
                ctx.set(self.words.at(block), kept);
                if kept == 0 {
                    in_use -= 1;
                    self.order.swap(position, in_use);
                }
            }
        }
        if in_use != before {
            ctx.set(self.in_use, in_use);
        }
    }
}
