//! Solves that start from the last basis, and solves that end early.

use cp_core::{Rng, Stop};
use cp_lp::{Limits, Simplex, Status};

use crate::{Program, families};

/// Drops a few rows and columns, whether they are basic or not.
fn remove_some(program: &mut Program, point: &mut Vec<i64>, rng: &mut Rng) {
    let keep_row: Vec<bool> = program.rows.iter().map(|_| rng.chance(0.9)).collect();
    let gone = (0..point.len()).find(|&column| point[column] == 0 && rng.chance(0.1));
    program.simplex.retain(|row| keep_row[row], |column| Some(column) != gone);
    let mut keep = keep_row.iter();
    program.rows.retain(|_| *keep.next().unwrap());
    let Some(gone) = gone else { return };
    point.remove(gone);
    program.costs.remove(gone);
    program.bounds.remove(gone);
    for row in &mut program.rows {
        row.terms.retain(|term| term.0 != gone);
        row.terms.iter_mut().for_each(|term| term.0 -= usize::from(term.0 > gone));
    }
}

#[test]
fn every_answer_is_proved_while_the_program_changes() {
    let (mut optimal, mut infeasible) = (0, 0);
    for seed in 0..400 {
        let rng = &mut Rng::new(seed);
        let cost_size = [0, 1, 1, 1000, 1_000_000_000_000_000][rng.below(5)];
        let width = [1, 1, 10, 100_000][rng.below(4)];
        let sizes = [1, 1, 1000, 300_000_000_000_000];
        let sizes = &sizes[..=rng.below(4)];
        let mut program = Program::default();
        let mut point: Vec<i64> = (0..30).map(|_| rng.between(0, width)).collect();
        for _ in &point {
            program.add_column(cost_size * rng.between(-3, 3) + rng.between(0, 1), 0, width);
        }
        for _ in 0..60 {
            let column = rng.below(point.len());
            match rng.below(10) {
                0..4 => program.add_random_row(&point, sizes[rng.below(sizes.len())], 0.2, rng),
                4 => remove_some(&mut program, &mut point, rng),
                5 => {
                    program.costs[column] = cost_size * rng.between(-3, 3);
                    program.simplex.set_cost(column, program.costs[column]);
                }
                6 => {
                    let new = program.add_column(cost_size * rng.between(-3, 3), -width, width);
                    point.push(0);
                    for (index, row) in program.rows.iter_mut().enumerate().filter(|_| rng.chance(0.2)) {
                        let coefficient = row.terms.first().map_or(1, |term| term.1);
                        row.terms.push((new, coefficient));
                        program.simplex.add_coefficient(index, new, coefficient as f64);
                    }
                }
                _ => {
                    let low = rng.between(0, width);
                    program.set_bounds(column, low, rng.between(low, width));
                }
            }
            if program.solve_and_check(seed) == Status::Optimal {
                optimal += 1;
            } else {
                infeasible += 1;
                (0..point.len()).for_each(|column| program.set_bounds(column, 0, width));
            }
        }
    }
    assert!(optimal > 10_000 && infeasible > 300, "{optimal} optimal, {infeasible} infeasible");
}

#[test]
fn a_solve_that_is_cut_short_gives_a_bound_and_can_go_on() {
    let mut whole = families::covering(300, 600, 1);
    whole.solve_and_check(0);
    let optimum = whole.simplex.objective().to_f64();

    for limits in [Limits::new().pivots(10), Limits::new().work(20_000)] {
        let mut program = families::covering(300, 600, 1);
        let mut bounds = vec![0.0];
        while program.simplex.solve(limits, &Stop::new()) == Status::Unfinished {
            bounds.push(program.proved_bound().1);
        }
        assert!(bounds.len() > 5 && bounds.windows(2).all(|pair| pair[0] < pair[1] + 0.01), "{bounds:?}");
        assert!(bounds[bounds.len() - 1] > 0.9 * optimum);
        assert!((program.proved_bound().1 - optimum).abs() < 1e-6);
    }

    let mut program = families::covering(300, 600, 1);
    let stop = Stop::new();
    stop.cancel();
    assert_eq!(program.simplex.solve(Limits::new(), &stop), Status::Unfinished);
    assert_eq!(program.simplex.pivots(), 0);
    assert_eq!(program.simplex.solve(Limits::new().cut_off(optimum / 2.0), &Stop::new()), Status::CutOff);
    assert!(program.proved_bound().1 > optimum / 2.0);
    assert!(program.simplex.pivots() < whole.simplex.pivots());
}

#[test]
fn strong_branching_agrees_with_solving_and_leaves_no_trace() {
    let mut program = families::covering(80, 120, 2);
    program.solve_and_check(0);
    let before = program.simplex.objective().to_f64();
    for column in 0..120 {
        for side in [0.0, 1.0] {
            let mut copy = program.simplex.clone();
            copy.set_bounds(column, side, side);
            let expected = match copy.solve(Limits::new(), &Stop::new()) {
                Status::Optimal => copy.objective().to_f64() - before,
                _ => 1e6,
            };
            let gain = program.simplex.strong_branching().gain(column, side, side, 1000, 1e6);
            assert!((gain - expected).abs() < 1e-5, "{gain} against {expected}");
        }
    }
    let pivots = program.simplex.pivots();
    program.solve_and_check(0);
    assert_eq!(program.simplex.pivots(), pivots);
}

#[test]
fn a_row_of_the_inverse_isolates_its_column() {
    let mut program = families::knapsacks(10, 40, 3);
    program.solve_and_check(0);
    let basic: Vec<usize> = (0..40).filter(|&column| program.simplex.is_basic(column)).collect();
    assert!(basic.len() > 2);
    for column in 0..40 {
        let Some(multipliers) = program.simplex.inverse_row(column) else {
            assert!(!basic.contains(&column));
            let charge =
                |row: usize| program.simplex.dual(row).to_f64() * program.rows[row].terms[column].1 as f64;
            let expected = program.costs[column] as f64 - (0..10).map(charge).sum::<f64>();
            assert!((program.simplex.reduced_cost(column) - expected).abs() < 1e-6);
            continue;
        };
        for &other in &basic {
            let term =
                |&(row, multiplier): &(usize, f64)| multiplier * program.rows[row].terms[other].1 as f64;
            assert!((multipliers.iter().map(term).sum::<f64>() - f64::from(other == column)).abs() < 1e-9);
        }
    }
}

#[test]
fn crossed_bounds_are_infeasible_until_they_are_mended() {
    let mut program = families::covering(10, 20, 0);
    program.set_bounds(3, 1, 0);
    assert_eq!(program.solve(), Status::Infeasible);
    program.set_bounds(3, 1, 1);
    assert_eq!(program.solve_and_check(0), Status::Optimal);
}

#[test]
fn no_numbers_make_it_panic_or_hang() {
    let wild = [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 1e300, -1e300, 1e-300, 1e18, 1e-9, 0.0];
    let mut solved = 0;
    for seed in 0..1500 {
        let rng = &mut Rng::new(seed);
        let mut number = |usual: f64| wild.get(rng.below(100)).copied().unwrap_or(usual + 4.0 * rng.unit());
        let mut simplex = Simplex::new();
        for _ in 0..5 {
            simplex.add_column(number(-2.0), number(-4.0), number(0.0));
        }
        for _ in 0..5 {
            let terms: Vec<_> = (0..5).map(|column| (column, number(-2.0))).collect();
            simplex.add_row(terms, number(-4.0), number(0.0));
            solved += usize::from(simplex.solve(Limits::new(), &Stop::new()) == Status::Optimal);
        }
    }
    assert!(solved > 1000);
}
