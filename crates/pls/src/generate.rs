//! Seeded quasigroups with holes: a random Latin square with some cells emptied, so that a completion exists.
//!
//! The square comes from the Markov chain of M. T. Jacobson and P. Matthews, *Generating uniformly distributed random
//! Latin squares* (1996). A move takes constant time, and about order^3 of them are made. A seed gives the same
//! square on every platform and in every release.

use cp_core::Rng;

use crate::square::check_order;
use crate::{Square, SquareError};

/// A random Latin square of the given order, with `holes` cells emptied at random.
pub fn generate(order: usize, holes: usize, seed: u64) -> Result<Square, SquareError> {
    punch_holes(order, holes, seed, |_, _| {})
}

/// Like [`generate`], but the numbers of holes in any two rows, or any two columns, differ by at most one.
/// Such squares are much harder to complete.
pub fn generate_balanced(order: usize, holes: usize, seed: u64) -> Result<Square, SquareError> {
    // The cells of one value of a second Latin square meet each row and each column once.
    punch_holes(order, holes, seed, |cells, rng| {
        // The holes become the cells of some whole values of the pattern, and part of one more. The sort is
        // stable, which leaves that part random.
        let pattern = latin_square(order, rng);
        cells.sort_by_key(|&cell| pattern[cell]);
    })
}

/// Empties the first `holes` cells of a random sequence, which `arrange` may reorder.
fn punch_holes(
    order: usize,
    holes: usize,
    seed: u64,
    arrange: impl FnOnce(&mut [usize], &mut Rng),
) -> Result<Square, SquareError> {
    check_order(order)?;
    if holes > order * order {
        return Err(SquareError::Holes(holes));
    }
    let mut rng = Rng::new(seed);
    let mut values: Vec<_> = latin_square(order, &mut rng).into_iter().map(Some).collect();
    let mut cells: Vec<usize> = (0..order * order).collect();
    rng.shuffle(&mut cells);
    arrange(&mut cells, &mut rng);
    for &cell in &cells[..holes] {
        values[cell] = None;
    }
    Square::from_fn(order, |row, column| values[row * order + column])
}

/// The values of a random Latin square, row by row.
fn latin_square(order: usize, rng: &mut Rng) -> Vec<usize> {
    let mut cube = Cube::cyclic(order, rng);
    // Only proper squares count as steps: the first proper square after a fixed number of moves is not uniform.
    let steps = if order > 1 { order * order + 64 } else { 0 };
    for _ in 0..steps {
        cube.step(rng);
    }
    cube.value.into_iter().map(usize::from).collect()
}

/// The incidence cube of a Latin square, as the position of the 1 on each of its lines.
struct Cube {
    order: usize,
    /// By row and column.
    value: Vec<u8>,
    /// By row and value.
    column: Vec<u8>,
    /// By column and value.
    row: Vec<u8>,
}

impl Cube {
    /// The cyclic square, with its rows in a random order.
    fn cyclic(order: usize, rng: &mut Rng) -> Self {
        let table = || vec![0; order * order];
        let mut cube = Self { order, value: table(), column: table(), row: table() };
        let mut shifts: Vec<usize> = (0..order).collect();
        rng.shuffle(&mut shifts);
        for (row, shift) in shifts.into_iter().enumerate() {
            for column in 0..order {
                cube.set([row, column, (column + shift) % order]);
            }
        }
        cube
    }

    /// Makes `point` the 1 of each of the three lines through it.
    fn set(&mut self, point: [usize; 3]) {
        self.set_lines(point, point);
    }

    /// The row, column and value at which the three lines through a point have their 1.
    fn lines(&self, [r, c, v]: [usize; 3]) -> [usize; 3] {
        let n = self.order;
        [self.row[c * n + v], self.column[r * n + v], self.value[r * n + c]].map(usize::from)
    }

    /// Puts the 1s of the three lines through a point at the row, the column and the value in `ones`.
    fn set_lines(&mut self, [r, c, v]: [usize; 3], ones: [usize; 3]) {
        let n = self.order;
        [self.row[c * n + v], self.column[r * n + v], self.value[r * n + c]] = ones.map(|at| at as u8);
    }

    /// Moves to the next proper square, through any number of improper ones.
    fn step(&mut self, rng: &mut Rng) {
        let n = self.order;
        let (r, c) = (rng.below(n), rng.below(n));
        // The first corner is a random 0 of the cube: a cell, with any value but the one that it holds.
        let mut corner = [r, c, (usize::from(self.value[r * n + c]) + 1 + rng.below(n - 1)) % n];
        // A move takes the 1s at `opposite` off the lines through `corner`, and leaves those at `kept`.
        let mut opposite = self.lines(corner);
        let mut kept = corner;
        loop {
            // The two corners span a box. A move adds 1 at `corner` and at the three vertices next to `opposite`,
            // and takes 1 from the other four, so every line keeps its sum.
            let ([r, c, v], [r1, c1, v1]) = (corner, opposite);
            let beyond = self.lines(opposite);
            self.set([r, c1, v1]);
            self.set([r1, c, v1]);
            self.set([r1, c1, v]);
            self.set_lines(corner, kept);
            // If the opposite corner held a 1, it has fallen to 0 and the square is proper.
            if beyond == opposite {
                return;
            }
            // The opposite corner has fallen to -1, and each line through it has two 1s, of which one is drawn.
            let bits = rng.bits();
            // On each axis the two are at `corner` and at `beyond`. A random bit picks the one that the next move
            // takes off, and the flipped bit the one that it keeps.
            let draw =
                |flip| [0, 1, 2].map(|axis| [corner, beyond][(((bits >> axis) ^ flip) & 1) as usize][axis]);
            let taken = draw(0);
            kept = draw(1);
            corner = opposite;
            opposite = taken;
        }
    }
}
