//! Each answer of the simplex method carries its own proof, which is checked here from the data.

mod certificates;
mod changes;
mod families;

use cp_core::{Rng, Stop};
use cp_lp::{Certificate, IntegerRow, Limits, Simplex, Status};

/// A program in integers, and a [`Simplex`] that is kept in step with it.
#[derive(Default)]
struct Program {
    costs: Vec<i64>,
    bounds: Vec<(i64, i64)>,
    rows: Vec<IntegerRow>,
    simplex: Simplex,
}

impl Program {
    fn add_column(&mut self, cost: i64, low: i64, high: i64) -> usize {
        self.costs.push(cost);
        self.bounds.push((low, high));
        self.simplex.add_column(cost, low as f64, high as f64)
    }

    fn add_row(&mut self, terms: Vec<(usize, i64)>, low: Option<i128>, high: Option<i128>) {
        let row = IntegerRow { terms, low, high };
        self.simplex.add_integer_row(&row);
        self.rows.push(row);
    }

    fn set_bounds(&mut self, column: usize, low: i64, high: i64) {
        self.bounds[column] = (low, high);
        self.simplex.set_bounds(column, low as f64, high as f64);
    }

    fn solve(&mut self) -> Status {
        self.simplex.solve(Limits::new(), &Stop::new())
    }

    fn magnitude(&self, column: usize) -> u64 {
        let (low, high) = self.bounds[column];
        low.unsigned_abs().max(high.unsigned_abs())
    }

    /// What the duals prove, and the same before rounding up.
    fn proved_bound(&self) -> (i128, f64) {
        let objective: Vec<_> = self.costs.iter().copied().enumerate().collect();
        let duals = self.rows.iter().enumerate().map(|(index, row)| (self.simplex.dual(index), row));
        let mut certificate = Certificate::new();
        let inequality = certificate.combine(&objective, duals, |column| self.magnitude(column)).unwrap();
        let bounds = |column: usize| self.bounds[column];
        let unrounded = inequality.least(bounds).unwrap() as f64 / inequality.scale() as f64;
        (inequality.lower_bound(bounds).unwrap(), unrounded)
    }

    fn is_refuted_by_ray(&self) -> bool {
        let ray = self.simplex.ray().map(|(row, multiplier)| (multiplier, &self.rows[row]));
        let mut certificate = Certificate::new();
        let inequality = certificate.combine(&[], ray, |column| self.magnitude(column)).unwrap();
        inequality.lower_bound(|column| self.bounds[column]).unwrap() > 0
    }

    /// Solves, and checks that the values are feasible and cost what the duals prove, or that the ray holds.
    #[track_caller]
    fn solve_and_check(&mut self, case: u64) -> Status {
        let status = self.solve();
        if status == Status::Infeasible {
            assert!(self.is_refuted_by_ray(), "case {case}");
            return status;
        }
        assert_eq!(status, Status::Optimal, "case {case}");
        // A sum of terms, and the error that it may have.
        let evaluate = |terms: &[(usize, i64)]| {
            terms.iter().fold((0.0, 1e-6), |(sum, error), &(column, coefficient)| {
                let value = self.simplex.value(column);
                let size = 1.0 + value.abs() + 1e-3 * self.magnitude(column) as f64;
                (sum + coefficient as f64 * value, error + 1e-6 * (coefficient as f64).abs() * size)
            })
        };
        for (column, &(low, high)) in self.bounds.iter().enumerate() {
            let (value, error) = evaluate(&[(column, 1)]);
            assert!(low as f64 - error <= value && value <= high as f64 + error, "case {case}");
        }
        for row in &self.rows {
            let (sum, error) = evaluate(&row.terms);
            assert!(row.low.is_none_or(|low| sum >= low as f64 - error), "case {case}");
            assert!(row.high.is_none_or(|high| sum <= high as f64 + error), "case {case}");
        }
        let (cost, error) = evaluate(&self.costs.iter().copied().enumerate().collect::<Vec<_>>());
        let (_, bound) = self.proved_bound();
        assert!((cost - bound).abs() <= error, "case {case}: {cost} against {bound}");
        assert!((self.simplex.objective().to_f64() - bound).abs() <= error, "case {case}");
        status
    }

    /// Adds a row that holds at `point`, or nearly, with coefficients of about `size`.
    fn add_random_row(&mut self, point: &[i64], size: i64, density: f64, rng: &mut Rng) {
        let mut terms = Vec::new();
        for column in 0..point.len() {
            if rng.chance(density) {
                terms.push((column, rng.between(-3, 3) * size + rng.between(0, size / 2)));
            }
        }
        let sum: i128 =
            terms.iter().map(|&(column, value)| i128::from(value) * i128::from(point[column])).sum();
        let mut margin = || i128::from([0, 0, 1, 2][rng.below(4)] * size);
        let (low, high) = (Some(sum - margin()), Some(sum + margin()));
        let (low, high) = [(low, None), (None, high), (low, high)][rng.below(3)];
        self.add_row(terms, low, high);
    }
}
