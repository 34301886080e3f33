//! Squares with boxes, against plain backtracking.

use cp_core::Rng;
use model_kit::{Preset, Settings, SubSolverKind};
use pls::{Square, Status};

/// The completions of `cells` from the cell `at` on, with boxes of `height` rows.
fn completions(cells: &mut [Option<usize>], at: usize, order: usize, height: usize) -> u64 {
    let Some(&given) = cells.get(at) else { return 1 };
    let units = |cell: usize| {
        let (row, column) = (cell / order, cell % order);
        [(row, 0), (column, 0), (row / height, column / (order / height))]
    };
    let sees = |other: usize| other != at && (0..3).any(|kind| units(other)[kind] == units(at)[kind]);
    let mut count = 0;
    for value in (0..order).filter(|&value| given.is_none_or(|given| given == value)) {
        if (0..cells.len()).all(|other| cells[other] != Some(value) || !sees(other)) {
            cells[at] = Some(value);
            count += completions(cells, at + 1, order, height);
            cells[at] = given;
        }
    }
    count
}

#[test]
fn every_solver_agrees_with_backtracking() {
    let mut feasible = 0;
    for seed in 0..90 {
        let mut rng = Rng::new(seed);
        let (order, height) = [(4, 2), (6, 2), (6, 3)][seed as usize % 3];
        // A valid pattern with holes, and now and then one cell changed.
        let pattern = |at: usize| (at / order % height * (order / height) + at / order / height + at) % order;
        let mut cells: Vec<_> = (0..order * order).map(|at| rng.chance(0.35).then(|| pattern(at))).collect();
        if rng.chance(0.5) {
            cells[rng.below(order * order)] = Some(rng.below(order));
        }
        let square = Square::from_fn(order, |row, column| cells[row * order + column]).unwrap();
        let square = square.with_box_height(height).unwrap();
        let expected = completions(&mut cells, 0, order, height);
        feasible += u64::from(expected > 0);

        for preset in [Preset::Auto, Preset::Paper] {
            let mut settings = Settings::new(preset);
            assert_eq!(pls::count(&square, &settings).unwrap().count, Some(expected), "seed {seed}");
            let mip = cfg!(feature = "mip").then_some(SubSolverKind::Mip);
            for sub_solver in [None, Some(SubSolverKind::Dfs), Some(SubSolverKind::Local), mip] {
                settings.sub_solver = sub_solver;
                let status = if expected > 0 { Status::Feasible } else { Status::Infeasible };
                assert_eq!(
                    pls::solve(&square, &settings).unwrap().status,
                    status,
                    "seed {seed}, {sub_solver:?}"
                );
            }
        }
    }
    assert!((20..80).contains(&feasible), "{feasible} of the squares can be completed");
}
