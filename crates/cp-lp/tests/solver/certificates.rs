//! Certificates against brute force.

use cp_core::{Rng, Stop};
use cp_lp::{Certificate, IntegerRow, Limits, Status};

use crate::Program;

const COLUMNS: usize = 5;

fn sum(terms: &[(usize, i64)], point: &[i64]) -> i128 {
    terms.iter().map(|&(column, value)| i128::from(value) * i128::from(point[column])).sum()
}

/// A small program, and the whole points that meet its rows.
fn random_program(rng: &mut Rng) -> (Program, Vec<Vec<i64>>) {
    let mut program = Program::default();
    let size = [1, 1000, 300_000_000_000_000][rng.below(3)];
    for _ in 0..COLUMNS {
        program.add_column(rng.between(-3 * size, 3 * size), -1, 1);
    }
    for _ in 0..4 {
        let point: Vec<i64> = (0..COLUMNS).map(|_| rng.between(-1, 1)).collect();
        program.add_random_row(&point, size, 0.6, rng);
    }
    let holds = |row: &IntegerRow, point: &[i64]| {
        (row.low.unwrap_or(i128::MIN)..=row.high.unwrap_or(i128::MAX)).contains(&sum(&row.terms, point))
    };
    let decode =
        |code: i64| (0..COLUMNS as u32).map(|place| code / 3_i64.pow(place) % 3 - 1).collect::<Vec<_>>();
    let points = (0..3_i64.pow(COLUMNS as u32)).map(decode);
    let solutions = points.filter(|point| program.rows.iter().all(|row| holds(row, point))).collect();
    (program, solutions)
}

#[test]
fn no_multipliers_exclude_a_solution() {
    let wild = [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 1e300, -1e30, 1e-9, 1e-300, 0.0];
    let mut certificates = [Certificate::new(), Certificate::with_bits(62)];
    let mut checked = 0;
    for seed in 0..3000 {
        let rng = &mut Rng::new(seed);
        let (program, solutions) = random_program(rng);
        let objective: Vec<_> =
            program.costs.iter().copied().enumerate().take(rng.below(2) * COLUMNS).collect();
        let multiplier = |row| (wild.get(rng.below(40)).copied().unwrap_or(20.0 * rng.unit() - 10.0), row);
        let rows: Vec<_> = program.rows.iter().map(multiplier).collect();
        let Some(inequality) = certificates[rng.below(2)].combine(&objective, rows, |_| 1) else { continue };
        for point in &solutions {
            let right = inequality.least(|column| (point[column], point[column])).unwrap();
            assert!(inequality.scale() * sum(&objective, point) >= right, "seed {seed}");
            checked += 1;
        }
    }
    assert!(checked > 10_000);
}

#[test]
fn the_duals_never_prove_more_than_brute_force_finds() {
    let (mut tight, mut refuted) = (0, 0);
    for seed in 0..3000 {
        let rng = &mut Rng::new(seed);
        let (mut program, solutions) = random_program(rng);
        let objective: Vec<_> = program.costs.iter().copied().enumerate().collect();
        let best = solutions.iter().map(|point| sum(&objective, point)).min();
        let status = program.simplex.solve(Limits::new().pivots(rng.below(12) as u64), &Stop::new());
        if status == Status::Infeasible && program.is_refuted_by_ray() {
            assert_eq!(best, None, "seed {seed}");
            refuted += 1;
        } else if let Some(best) = best {
            let (bound, _) = program.proved_bound();
            assert!(bound <= best, "seed {seed}");
            tight += usize::from(bound == best);
        }
    }
    assert!(tight > 200 && refuted > 200, "{tight} tight, {refuted} refuted");
}

#[test]
fn huge_costs_that_differ_by_one_are_told_apart() {
    const HUGE: i64 = 1 << 58;
    let mut program = Program::default();
    for extra in [3, 1, 4, 2, 5] {
        program.add_column(HUGE + extra, 0, 1);
    }
    program.add_row((0..5).map(|column| (column, 3)).collect(), Some(6), None);
    assert_eq!(program.solve(), Status::Optimal);
    assert_eq!(program.proved_bound().0, i128::from(2 * HUGE + 3));
}

#[test]
fn an_overflow_gives_no_inequality() {
    let row = IntegerRow { terms: vec![(0, i64::MAX)], low: Some(1), high: None };
    let mut certificate = Certificate::new();
    assert!(certificate.combine(&[(0, 1)], [(1e30, &row)], |_| 1).is_none());
    let inequality = certificate.combine(&[(0, 1)], [(1.0, &row)], |_| 1).unwrap();
    assert_eq!(inequality.least(|_| (0, i64::MAX)), None);
}
