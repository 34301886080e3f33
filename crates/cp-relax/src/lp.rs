//! The simplex method on those of a program's rows that matter.
//!
//! Most rows of a constraint model are never tight. So the equations are loaded at the start, any other
//! row when a solution violates it, and a row that has long been slack is dropped again.

use std::sync::Arc;

use cp_core::{Domains, Quantity, Stop};
use cp_lp::{Certificate, IntegerRow, Limits, Precise, Simplex, Status};

use crate::inequality::Inequality;
use crate::program::{Cost, Program};

/// A row counts as violated when a solution is this far from it.
pub(crate) const LEAST_VIOLATION: f64 = 1e-4;

/// The rows that one round loads: this many, and a share of those that are in already.
const ROWS_PER_ROUND: usize = 200;

/// A row is dropped after being slack in this many solutions running.
const MOST_IDLE: u32 = 30;

/// The size of the sums in a proof, which a checker can then keep in machine words.
const PROOF_BITS: u32 = 60;

/// How far outside its new bounds a value may be, for the solution to count as kept.
const BOUND_TOLERANCE: f64 = 1e-7;

/// How far the objective must pass the cost's maximum to end a solve, so that the exact bound passes it too.
const CUT_OFF_MARGIN: f64 = 0.01;

/// Which slack cuts [`Lp::drop_idle`] drops.
#[derive(Clone, Copy)]
pub(crate) enum IdleCuts {
    /// Every one that is slack in the last solution.
    All,
    /// Those that have been slack for very long. Unlike a row of the program, a dropped cut is lost.
    Stale,
}

/// Where a row of the simplex comes from.
#[derive(Clone)]
enum Source {
    /// The row of the program with this index.
    Program(usize),
    Cut(Arc<IntegerRow>),
}

/// A row that is in the simplex.
#[derive(Clone)]
struct Loaded {
    source: Source,
    /// In how many optimal solutions running it has been slack.
    idle: u32,
}

/// A program, and a simplex that has all its columns and some of its rows.
#[derive(Clone)]
pub(crate) struct Lp {
    pub(crate) program: Arc<Program>,
    pub(crate) simplex: Simplex,
    /// The rows of the simplex, in its order.
    loaded: Vec<Loaded>,
    /// For each row of the program, whether it is in the simplex.
    is_loaded: Vec<bool>,
    /// The bounds of each column in the domains last seen.
    pub(crate) bounds: Vec<(i64, i64)>,
    /// The last solution, optimal or not.
    pub(crate) values: Vec<f64>,
    certificate: Certificate,
    /// If the rows are numbered: those that add up to the last inequality, each with its multiple.
    pub(crate) cited: Vec<(u32, i128)>,
    /// The terms read outside the simplex method.
    pub(crate) work: u64,
}

/// How far `values` are beyond a row, as a distance.
pub(crate) fn violation(row: &IntegerRow, values: &[f64]) -> f64 {
    let activity: f64 =
        row.terms.iter().map(|&(column, coefficient)| coefficient as f64 * values[column]).sum();
    let above = row.high.map_or(0.0, |high| activity - high as f64);
    let excess = above.max(row.low.map_or(0.0, |low| low as f64 - activity));
    if excess <= 0.0 {
        return 0.0;
    }
    excess / row.terms.iter().map(|&(_, coefficient)| (coefficient as f64).powi(2)).sum::<f64>().sqrt()
}

impl Lp {
    pub(crate) fn new(program: Program, domains: &Domains) -> Self {
        let bounds: Vec<_> = program.columns.iter().map(|column| column.bounds(domains)).collect();
        let mut simplex = Simplex::new();
        for (column, &(low, high)) in bounds.iter().enumerate() {
            // The cost's own bounds stay out of the way for good. At one of them, all reduced costs are 0.
            let (cost, margin) = if column == program.cost.column {
                (program.cost.sign, (high - low) as f64)
            } else {
                (0, 0.0)
            };
            simplex.add_column(cost, low as f64 - margin, high as f64 + margin);
        }
        let mut lp = Self {
            simplex,
            loaded: Vec::new(),
            is_loaded: vec![false; program.rows.len()],
            values: bounds.iter().map(|&(low, _)| low as f64).collect(),
            bounds,
            certificate: if program.is_numbered() {
                Certificate::with_bits(PROOF_BITS)
            } else {
                Certificate::new()
            },
            cited: Vec::new(),
            work: 0,
            program: Arc::new(program),
        };
        for index in 0..lp.program.rows.len() {
            // Only an equation has a lower bound.
            if lp.program.rows[index].low.is_some() {
                lp.load(Source::Program(index));
            }
        }
        lp
    }

    /// A row of the simplex.
    pub(crate) fn row(&self, row: usize) -> &IntegerRow {
        row_of(&self.program, &self.loaded[row].source)
    }

    fn load(&mut self, source: Source) {
        if let Source::Program(index) = source {
            self.is_loaded[index] = true;
        }
        self.simplex.add_integer_row(row_of(&self.program, &source));
        self.loaded.push(Loaded { source, idle: 0 });
    }

    /// Adds a row that holds in every solution that is still wanted.
    pub(crate) fn add_cut(&mut self, cut: IntegerRow) {
        self.load(Source::Cut(Arc::new(cut)));
    }

    /// Takes the columns' bounds from `domains`. Returns whether they only shrank, and kept the solution.
    pub(crate) fn read_bounds(&mut self, domains: &Domains) -> bool {
        let mut is_kept = true;
        for (column, (quantity, known)) in self.program.columns.iter().zip(&mut self.bounds).enumerate() {
            let (low, high) = quantity.bounds(domains);
            let before = std::mem::replace(known, (low, high));
            if before != (low, high) && column != self.program.cost.column {
                let has_only_shrunk = before.0 <= low && high <= before.1;
                let allowed = low as f64 - BOUND_TOLERANCE..=high as f64 + BOUND_TOLERANCE;
                is_kept &= has_only_shrunk && allowed.contains(&self.values[column]);
                self.simplex.set_bounds(column, low as f64, high as f64);
            }
        }
        is_kept
    }

    /// Solves until the cost is shown to be above its maximum, or within `work`.
    pub(crate) fn solve(&mut self, work: u64, stop: &Stop) -> Status {
        let Cost { column, sign } = self.program.cost;
        let (low, high) = self.bounds[column];
        let most = if sign > 0 { high } else { -low };
        let limits = Limits::new().work(work).cut_off(most as f64 + CUT_OFF_MARGIN);
        let status = self.simplex.solve(limits, stop);
        if status != Status::Infeasible {
            for (column, value) in self.values.iter_mut().enumerate() {
                *value = self.simplex.value(column);
            }
        }
        if status == Status::Optimal {
            for (row, loaded) in self.loaded.iter_mut().enumerate() {
                loaded.idle = if self.simplex.is_row_basic(row) { loaded.idle + 1 } else { 0 };
            }
        }
        self.work += (self.values.len() + self.loaded.len()) as u64;
        status
    }

    /// Loads the program's rows that the solution violates most, and returns their number.
    pub(crate) fn load_violated(&mut self) -> usize {
        let mut violated = Vec::new();
        let waiting = self.program.rows.iter().enumerate().filter(|&(index, _)| !self.is_loaded[index]);
        for (index, row) in waiting {
            self.work += row.terms.len() as u64;
            let distance = violation(row, &self.values);
            if distance > LEAST_VIOLATION {
                violated.push((distance, index));
            }
        }
        violated.sort_by(|a, b| b.0.total_cmp(&a.0));
        violated.truncate(ROWS_PER_ROUND + self.loaded.len() / 2);
        for &(_, index) in &violated {
            self.load(Source::Program(index));
        }
        violated.len()
    }

    /// After an optimal solution: drops the program's inequalities that have been slack for long, and `cuts`.
    /// It waits until there are enough to pay for new factors, and returns whether it dropped any.
    pub(crate) fn drop_idle(&mut self, cuts: IdleCuts) -> bool {
        let most_idle_of_cut = match cuts {
            IdleCuts::All => 0,
            IdleCuts::Stale => 10 * MOST_IDLE,
        };
        let is_idle = |loaded: &Loaded| match loaded.source {
            Source::Program(index) => loaded.idle > MOST_IDLE && self.program.rows[index].low.is_none(),
            Source::Cut(_) => loaded.idle > most_idle_of_cut,
        };
        let keep: Vec<bool> = self.loaded.iter().map(|loaded| !is_idle(loaded)).collect();
        let idle_rows = keep.iter().filter(|&&keep| !keep).count();
        if idle_rows * 8 <= keep.len() {
            return false;
        }
        self.simplex.retain(|row| keep[row], |_| true);
        let mut keep = keep.into_iter();
        for loaded in self.loaded.extract_if(.., |_| keep.next() == Some(false)) {
            if let Source::Program(index) = loaded.source {
                self.is_loaded[index] = false;
            }
        }
        true
    }

    /// The exact inequality of the last solve: from its ray if it was infeasible, or else from its duals.
    /// In the second case the cost's stored variable is in the last term.
    pub(crate) fn inequality(&mut self, status: Status) -> Option<Inequality> {
        let Cost { column: cost_column, sign: cost_sign } = self.program.cost;
        let objective = [(cost_column, cost_sign)];
        let is_ray = status == Status::Infeasible;
        let multipliers: Vec<(usize, Precise)> = if is_ray {
            self.simplex.ray().map(|(row, multiplier)| (row, multiplier.into())).collect()
        } else {
            let duals = (0..self.loaded.len()).map(|row| (row, self.simplex.dual(row)));
            duals.filter(|(_, dual)| dual.to_f64() != 0.0).collect()
        };
        let rows = multipliers
            .iter()
            .map(|&(row, multiplier)| (multiplier, row_of(&self.program, &self.loaded[row].source)));
        self.work += rows.clone().map(|(_, row)| 4 * row.terms.len() as u64).sum::<u64>();
        let magnitude =
            |column: usize| self.bounds[column].0.unsigned_abs().max(self.bounds[column].1.unsigned_abs());
        let sum = self.certificate.combine(if is_ray { &[] } else { &objective }, rows, magnitude)?;
        // The certificate says `scale · cost >= constant + Σ terms`. With the cost among the terms, that is a
        // sum of at most `-constant`.
        let mut terms: Vec<_> = sum
            .terms()
            .iter()
            .map(|&(column, coefficient)| (coefficient, self.program.columns[column]))
            .collect();
        if !is_ray {
            let cost = self.program.columns[cost_column];
            // The cost may have a reduced cost of its own, by rounding.
            let own_terms = terms.extract_if(.., |&mut (_, quantity)| quantity == cost);
            let own: i128 = own_terms.map(|(coefficient, _)| coefficient).sum();
            terms.push((own.checked_sub(sum.scale() * i128::from(cost_sign))?, cost));
        }
        let is_usable = terms.iter().all(|&(coefficient, _)| coefficient != i128::MIN);
        let limit = sum.constant().checked_neg()?;
        if self.program.is_numbered() {
            self.cite(&multipliers);
        }
        is_usable.then_some(Inequality { terms, limit })
    }

    /// Records the rows that the last certificate added up, by their numbers in the proof.
    fn cite(&mut self, multipliers: &[(usize, Precise)]) {
        self.cited.clear();
        for &(row, multiplier) in multipliers {
            let Source::Program(index) = self.loaded[row].source else { continue };
            // The certificate subtracts its multiples.
            let multiple = -self.certificate.whole_multiple(multiplier, &self.program.rows[index]);
            if multiple != 0 {
                self.cited.push((self.program.numbers[index], multiple));
            }
        }
    }

    /// Each column with its value in the last solution.
    pub(crate) fn solution(&self) -> impl Iterator<Item = (Quantity, f64)> {
        self.program.columns.iter().copied().zip(self.values.iter().copied())
    }
}

/// As [`Lp::row`], but it borrows only the program and the source.
fn row_of<'a>(program: &'a Program, source: &'a Source) -> &'a IntegerRow {
    match source {
        Source::Program(index) => &program.rows[*index],
        Source::Cut(cut) => cut,
    }
}
