//! Large and degenerate programs of the kinds that relaxations give, with a cap on their pivots.

use cp_core::Rng;
use cp_lp::Status;

use crate::Program;

/// Each row needs one of a few columns that lie near each other.
pub(crate) fn covering(rows: usize, columns: usize, seed: u64) -> Program {
    let (mut program, rng) = (Program::default(), &mut Rng::new(seed));
    for _ in 0..columns {
        program.add_column(rng.between(1, 20), 0, 1);
    }
    for _ in 0..rows {
        let first = rng.below(columns);
        program.add_row((0..5).map(|_| ((first + rng.below(60)) % columns, 1)).collect(), Some(1), None);
    }
    program
}

/// Dense rows with large coefficients.
pub(crate) fn knapsacks(rows: usize, columns: usize, seed: u64) -> Program {
    let (mut program, rng) = (Program::default(), &mut Rng::new(seed));
    for _ in 0..columns {
        program.add_column(-rng.between(500, 1000), 0, 1);
    }
    for _ in 0..rows {
        let terms = (0..columns).map(|column| (column, rng.between(1, 100_000))).collect();
        program.add_row(terms, None, Some(12_000 * columns as i128));
    }
    program
}

/// A Latin square: no costs, and dependent equations.
fn latin_square(order: usize) -> Program {
    let mut program = Program::default();
    for _ in 0..order.pow(3) {
        program.add_column(0, 0, 1);
    }
    for [one, other, along] in
        [[1, order, order * order], [order, order * order, 1], [order * order, 1, order]]
    {
        for line in 0..order * order {
            let first = line / order * one + line % order * other;
            program.add_row((0..order).map(|step| (first + step * along, 1)).collect(), Some(1), Some(1));
        }
    }
    program
}

/// An assignment whose cost is a column of its own, as in a model with a variable to minimise.
fn assignment(size: usize, largest_cost: i64) -> Program {
    let (mut program, rng) = (Program::default(), &mut Rng::new(0));
    let mut total: Vec<_> =
        (0..size * size).map(|_| (program.add_column(0, 0, 1), rng.between(1, largest_cost))).collect();
    total.push((program.add_column(1, 0, largest_cost * size as i64), -1));
    program.add_row(total, Some(0), Some(0));
    for line in 0..size {
        program.add_row((0..size).map(|other| (line * size + other, 1)).collect(), Some(1), Some(1));
        program.add_row((0..size).map(|other| (other * size + line, 1)).collect(), Some(1), Some(1));
    }
    program
}

/// Start times in wide domains, with precedences, some of which hold only if a Boolean says so.
fn schedule(tasks: usize) -> Program {
    const HORIZON: i64 = 1_000_000;
    let (mut program, rng) = (Program::default(), &mut Rng::new(0));
    for task in 0..tasks {
        program.add_column(i64::from(task % 10 == 9), 0, HORIZON);
    }
    for task in 1..tasks {
        let earlier = task - 1 - rng.below(task.min(50));
        program.add_row(vec![(task, 1), (earlier, -1)], Some(rng.between(1, 99).into()), None);
        let other = task - 1 - rng.below(task.min(50));
        let order = program.add_column(0, 0, 1);
        program.add_row(vec![(task, 1), (other, -1), (order, -HORIZON)], Some((50 - HORIZON).into()), None);
        program.add_row(vec![(other, 1), (task, -1), (order, HORIZON)], Some(50), None);
    }
    program
}

#[test]
fn large_and_degenerate_programs_take_few_pivots() {
    let programs = [
        covering(20_000, 20_000, 0),
        knapsacks(30, 2000, 0),
        latin_square(12),
        assignment(100, 10),
        assignment(60, 1_000_000_000_000_000),
        schedule(5000),
    ];
    for (mut program, case) in programs.into_iter().zip(0..) {
        assert_eq!(program.solve_and_check(case), Status::Optimal);
        let (pivots, rows) = (program.simplex.pivots(), program.rows.len() as u64);
        assert!(pivots < 200 + 5 * rows, "case {case}: {pivots} pivots for {rows} rows");
    }
}
