//! Everyday models, written with the plain constraints and solved with no search given.
//!
//! Each must be settled within a limit on work, which is the same on every machine.

use cp_core::{IntVar, LinearExpr, Model, Rng};
use cp_globals::{AllDifferent, Compare, Disjunctive, Element, Indicators, Or};
use cp_search::{Outcome, Portfolio, Search, Status};

/// Work that takes a release build about a second.
const SECOND: u64 = 25_000_000;

fn solve(name: &str, search: Search, work: u64) -> Outcome {
    let outcome = search.portfolio(Portfolio::default().work_limit(work)).solve().unwrap();
    println!(
        "{name}: {} {:?} in {:.3?}",
        outcome.status(),
        outcome.objective(),
        outcome.statistics().elapsed
    );
    outcome
}

fn total(model: &mut Model, terms: impl Iterator<Item = (i64, IntVar)>) -> IntVar {
    let total = model.int_var(0..=1_000_000).unwrap();
    model.post(terms.collect::<LinearExpr>().equals(total)).unwrap();
    total
}

/// A variable within `0..count`, and a Boolean for each of its values.
fn choice(model: &mut Model, count: usize) -> (IntVar, Vec<IntVar>) {
    let (var, flags) = (model.int_var(0..count as i64).unwrap(), model.int_vars(count, 0..=1).unwrap());
    model.post(Indicators::new(var, (0..).zip(flags.iter().copied()))).unwrap();
    (var, flags)
}

#[test]
fn twenty_items_are_packed_into_the_fewest_bins() {
    for seed in 0..3 {
        let (mut model, rng) = (Model::new(), &mut Rng::new(seed));
        // Seven bins of 100 are cut into twenty pieces, so seven is the optimum.
        let mut sizes: Vec<i64> = Vec::new();
        for bin in 0..7 {
            let (first, second) = (rng.between(20, 45), if bin == 0 { 0 } else { rng.between(20, 40) });
            sizes.extend([first, second, 98 - first - second].into_iter().filter(|&size| size > 0));
        }
        rng.shuffle(&mut sizes);
        let items: Vec<_> = sizes.iter().map(|_| choice(&mut model, 20)).collect();
        let used = model.int_vars(20, 0..=1).unwrap();
        for (bin, &is_used) in used.iter().enumerate() {
            let load: LinearExpr =
                sizes.iter().zip(&items).map(|(&size, (_, is_in))| (size, is_in[bin])).collect();
            model.post(load.at_most(100 * is_used)).unwrap();
        }
        let bins = total(&mut model, used.iter().map(|&is_used| (1, is_used)));
        let outcome = solve("bin packing", Search::new(model).minimise(bins), 5 * SECOND);
        assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, Some(7)), "seed {seed}");
    }
}

/// For each nurse and day, a Boolean for being off and for the early, late and night shifts.
fn roster(model: &mut Model, nurses: usize, days: usize, cover: [i64; 3]) -> Vec<Vec<Vec<IntVar>>> {
    let on: Vec<Vec<_>> = (0..nurses).map(|_| (0..days).map(|_| choice(model, 4).1).collect()).collect();
    for day in 0..days {
        for (shift, needed) in (1..).zip(cover) {
            model
                .post(on.iter().map(|nurse| nurse[day][shift]).sum::<LinearExpr>().at_least(needed))
                .unwrap();
        }
    }
    let count = |days: &[Vec<IntVar>], shift: usize| days.iter().map(|day| day[shift]).sum::<LinearExpr>();
    for nurse in &on {
        // No shift starts earlier than that of the day before.
        for pair in nurse.windows(2) {
            for (today, tomorrow) in [(3, 1), (3, 2), (2, 1)] {
                model.post(Or::new(&[!pair[0][today], !pair[1][tomorrow]])).unwrap();
            }
        }
        nurse.windows(7).for_each(|week| model.post(count(week, 0).at_least(2)).unwrap());
        nurse.windows(4).for_each(|stretch| model.post(count(stretch, 3).at_most(3)).unwrap());
        model.post(count(nurse, 3).at_most(days as i64 / 4)).unwrap();
    }
    on
}

#[test]
fn twelve_nurses_get_a_roster_for_four_weeks() {
    let mut model = Model::new();
    roster(&mut model, 12, 28, [3, 3, 2]);
    assert_eq!(solve("roster", Search::new(model), 5 * SECOND).status(), Status::Feasible);
}

#[test]
fn the_cheapest_roster_of_eight_nurses_is_proved() {
    for seed in 0..3 {
        let (mut model, rng) = (Model::new(), &mut Rng::new(seed));
        let on = roster(&mut model, 8, 14, [2, 2, 1]);
        let worked = on.iter().flatten().flat_map(|day| &day[1..]);
        let cost = total(&mut model, worked.map(|&is_worked| (rng.between(1, 9), is_worked)));
        assert_eq!(
            solve("cheapest roster", Search::new(model).minimise(cost), 5 * SECOND).status(),
            Status::Optimal
        );
    }
}

#[test]
fn a_random_ten_by_ten_job_shop_is_proved() {
    for seed in 0..3 {
        let (mut model, rng) = (Model::new(), &mut Rng::new(seed));
        let makespan = model.int_var(0..=10_000).unwrap();
        let mut machines = vec![(Vec::new(), Vec::new()); 10];
        for _ in 0..10 {
            let mut route: Vec<usize> = (0..10).collect();
            rng.shuffle(&mut route);
            let starts = model.int_vars(10, 0..=10_000).unwrap();
            for (step, &machine) in route.iter().enumerate() {
                let length = rng.between(1, 99);
                model
                    .post((starts[step] + length).at_most(*starts.get(step + 1).unwrap_or(&makespan)))
                    .unwrap();
                machines[machine].0.push(starts[step]);
                machines[machine].1.push(model.constant(length).unwrap());
            }
        }
        machines.iter().for_each(|(starts, lengths)| model.post(Disjunctive::of(starts, lengths)).unwrap());
        assert_eq!(
            solve("job shop", Search::new(model).minimise(makespan), 5 * SECOND).status(),
            Status::Optimal
        );
    }
}

#[test]
fn a_knapsack_of_fifty_items_is_proved() {
    for seed in 0..4 {
        let (mut model, rng) = (Model::new(), &mut Rng::new(seed));
        // In half of the cases the profits follow the weights, which is harder.
        let item = |_| {
            let weight = rng.between(20, 200);
            (weight, if seed % 2 == 0 { rng.between(20, 200) } else { weight + rng.between(0, 20) })
        };
        let items: Vec<(i64, i64)> = (0..50).map(item).collect();
        let capacity = items.iter().map(|item| item.0).sum::<i64>() / 2;
        let taken = model.int_vars(50, 0..=1).unwrap();
        let load: LinearExpr = items.iter().map(|item| item.0).zip(taken.iter().copied()).collect();
        model.post(load.at_most(capacity)).unwrap();
        let profit = total(&mut model, items.iter().map(|item| item.1).zip(taken));

        let mut best = vec![0; capacity as usize + 1];
        for &(weight, profit) in &items {
            for room in (weight as usize..best.len()).rev() {
                best[room] = best[room].max(best[room - weight as usize] + profit);
            }
        }
        let outcome = solve("knapsack", Search::new(model).maximise(profit), SECOND);
        assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, best.pop()), "seed {seed}");
    }
}

#[test]
fn a_thirty_by_thirty_assignment_is_proved() {
    for seed in 0..3 {
        let (mut model, rng) = (Model::new(), &mut Rng::new(seed));
        let (tasks, prices) = (model.int_vars(30, 0..30).unwrap(), model.int_vars(30, 0..=1000).unwrap());
        model.post(AllDifferent::new(&tasks)).unwrap();
        for (&task, &price) in tasks.iter().zip(&prices) {
            let row: Vec<i64> = (0..30).map(|_| rng.between(1, 1000)).collect();
            model.post(Element::constants(&row, task, price)).unwrap();
        }
        let cost = total(&mut model, prices.iter().map(|&price| (1, price)));
        assert_eq!(solve("assignment", Search::new(model).minimise(cost), SECOND).status(), Status::Optimal);
    }
}
