//! Models that are large enough to restart and to forget clauses, against a plain backtracking search.

use std::fmt::Write;

use cp_core::Rng;
use cp_flatzinc::Options;
use cp_search::{Finder, Learning, Statistics};
use model_kit::{Branching, StrategyKind};

use crate::{COMPLETE, UNSATISFIABLE, cases, run};

/// Draws one of the ways to search with learning, and one or two threads.
pub fn choose_learning(options: &mut Options, rng: &mut Rng) {
    options.settings.seed = rng.bits();
    options.settings.threads = 1 + usize::from(rng.chance(0.2));
    if rng.chance(0.5) {
        options.free_search = true;
        options.opening_fails = Some(0);
        options.without = Finder::ALL.iter().copied().filter(|_| rng.chance(0.2)).collect();
    } else {
        options.learning = Some(Learning::Always);
        options.ranks_by_reduced_cost = rng.chance(0.3);
        options.settings.branching = rng.chance(0.6).then(|| Branching::ALL[rng.below(2)]);
        options.settings.strategy = rng.chance(0.6).then(|| StrategyKind::ALL[rng.below(4)]);
        options.settings.tolerance = rng.chance(0.5).then_some(1.0);
    }
}

const COUNT: usize = 15;
const VALUES: i64 = 4;

/// A constraint, with the last variable that it reads.
type Rule = (usize, Check);
type Check = Box<dyn Fn(&[i64]) -> bool>;

struct Large {
    text: String,
    rules: Vec<Rule>,
    /// What each value of each variable costs.
    prices: Vec<Vec<i64>>,
}

impl Large {
    /// The variables are 1 to 4. In some cases they are declared far wider, which changes how they are stored.
    fn draw(count: usize, constraints: usize, optimises: bool, rng: &mut Rng) -> Self {
        let (mut declarations, mut body, mut rules) = (String::new(), String::new(), Vec::<Rule>::new());
        let list = |values: &[i64]| values.iter().map(i64::to_string).collect::<Vec<_>>().join(",");
        let names =
            |prefix: &str| (0..count).map(|index| format!("{prefix}{index}")).collect::<Vec<_>>().join(",");
        let prices: Vec<Vec<i64>> =
            (0..count).map(|_| (0..VALUES).map(|_| rng.between(0, 9) * 40).collect()).collect();
        for (index, prices) in prices.iter().enumerate() {
            let reach = [VALUES, VALUES, 200, 1_000_000][rng.below(4)];
            _ = writeln!(
                declarations,
                "var 1..{reach}: x{index} :: output_var; var 0..400: p{index} :: var_is_introduced;"
            );
            _ = writeln!(body, "constraint array_int_element(x{index}, [{}], p{index});", list(prices));
        }
        for number in 0..constraints {
            // Scopes are near each other, so that backtracking in order soon meets them.
            let first = rng.below(count);
            let mut offsets: Vec<usize> = (1..count.min(12)).collect();
            rng.shuffle(&mut offsets);
            let [a, b, c] = [first, (first + offsets[0]) % count, (first + offsets[1]) % count];
            let weights = [0; 3].map(|_| rng.between(1, 3) * [1, -1][rng.below(2)]);
            let sum = move |values: &[i64]| {
                weights[0] * values[a] + weights[1] * values[b] + weights[2] * values[c]
            };
            let limit = weights.iter().sum::<i64>() * 5 / 2 + rng.between(0, 4);
            let linear = format!("[{}], [x{a},x{b},x{c}], {limit}", list(&weights));
            let rule: Check = match rng.below(5) {
                0 => {
                    _ = writeln!(body, "constraint int_lin_ne({linear});");
                    Box::new(move |values| sum(values) != limit)
                }
                1 => {
                    _ = writeln!(declarations, "var bool: b{number} :: var_is_introduced;");
                    _ = writeln!(
                        body,
                        "constraint int_lin_le_imp({linear}, b{number}); constraint int_eq_reif(x{a}, x{b}, b{number});"
                    );
                    Box::new(move |values| values[a] != values[b] || sum(values) <= limit)
                }
                2 => {
                    _ = writeln!(body, "constraint int_ne(x{a}, x{c});");
                    Box::new(move |values| values[a] != values[c])
                }
                _ => {
                    let all = (0..VALUES.pow(3)).map(|code| [code % 4 + 1, code / 4 % 4 + 1, code / 16 + 1]);
                    let rows: Vec<[i64; 3]> = all.filter(|_| rng.chance(0.75)).collect();
                    _ = writeln!(
                        body,
                        "constraint postpone_table_int([x{a},x{b},x{c}], [{}]);",
                        list(rows.as_flattened())
                    );
                    let bit = |[a, b, c]: [i64; 3]| 1u64 << (a + 4 * b + 16 * c - 21);
                    let allowed: u64 = rows.into_iter().map(bit).sum();
                    Box::new(move |values| allowed & bit([values[a], values[b], values[c]]) != 0)
                }
            };
            rules.push((a.max(b).max(c), rule));
        }
        let ones = vec!["1"; count].join(",");
        _ = writeln!(declarations, "var 0..100000: total :: output_var;");
        _ = writeln!(body, "constraint int_lin_eq([{ones},-1], [{},total], 0);", names("p"));
        let goal = if optimises { "minimize total" } else { "satisfy" };
        let text = format!(
            "{declarations}{body}solve :: int_search([{}], first_fail, indomain_min, complete) {goal};",
            names("x")
        );
        Self { text, rules, prices }
    }

    /// Appends every solution that extends `values`, each with its total.
    fn extend(&self, values: &mut Vec<i64>, solutions: &mut Vec<Vec<i64>>) {
        if values.len() == self.prices.len() {
            let total =
                values.iter().zip(&self.prices).map(|(&value, prices)| prices[value as usize - 1]).sum();
            return solutions.push([&values[..], &[total]].concat());
        }
        for value in 1..=VALUES {
            values.push(value);
            if self.rules.iter().all(|(last, rule)| last + 1 != values.len() || rule(values)) {
                self.extend(values, solutions);
            }
            values.pop();
        }
    }
}

#[test]
fn large_cases_agree_with_backtracking() {
    let (mut total, mut finders) = (Statistics::default(), Vec::new());
    for seed in 0..cases(40) {
        let rng = &mut Rng::new(seed);
        let optimises = seed % 3 > 0;
        let model =
            Large::draw(COUNT, rng.between(if optimises { 50 } else { 62 }, 75) as usize, optimises, rng);
        let mut expected = Vec::new();
        model.extend(&mut Vec::new(), &mut expected);
        for _ in 0..3 {
            let printed = run(&model.text, |options| {
                options.all_solutions = true;
                options.clause_memory = Some(0);
                choose_learning(options, rng);
            });
            assert_eq!(
                printed.verdict(),
                if expected.is_empty() { UNSATISFIABLE } else { COMPLETE },
                "seed {seed}"
            );
            let mut found = printed.solutions();
            if optimises {
                assert!(found.iter().all(|solution| expected.binary_search(solution).is_ok()), "seed {seed}");
                assert_eq!(
                    printed.report.objective,
                    expected.iter().map(|solution| solution[COUNT]).min(),
                    "seed {seed}"
                );
            } else {
                found.sort();
                assert_eq!(found, expected, "seed {seed}");
            }
            total += &printed.report.statistics;
            finders.extend(printed.report.finders);
        }
    }
    assert!(total.restarts > 100 && total.forgotten > 1000, "the cases are too small: {total:?}");
    assert!(total.clause_bytes < 20 << 10, "the cap of 16 KiB was not kept: {total:?}");
    for part in [Finder::SubSolver, Finder::Activity, Finder::Neighbourhood, Finder::Cores] {
        assert!(finders.contains(&part), "{part} found nothing");
    }
}

/// Nine pigeons in eight holes, by disequations.
fn pigeons(annotation: &str) -> String {
    let declarations = (0..9).map(|pigeon| format!("var 1..8: x{pigeon} :: output_var;\n"));
    let pairs = (0..9).flat_map(|a| (0..a).map(move |b| format!("constraint int_ne(x{a}, x{b});\n")));
    declarations.chain(pairs).collect::<String>() + &format!("solve {annotation} satisfy;")
}

#[test]
fn a_search_for_one_solution_restarts_on_two_threads() {
    for annotation in ["", ":: restart_luby(50)"] {
        let printed = run(&pigeons(annotation), |options| {
            options.settings.threads = 2;
            options.settings.fail_limit = Some(3000);
        });
        assert!(printed.report.statistics.restarts > 0, "{annotation:?}");
    }
}

#[test]
fn an_annotation_learns_where_that_is_faster_and_keeps_its_order() {
    // Thirty free Booleans come before four pigeons in three holes, which only the first of them can excuse.
    let mut text: String = (0..30).map(|index| format!("var bool: b{index} :: output_var;\n")).collect();
    text.extend((0..4).map(|pigeon| format!("var 1..3: x{pigeon} :: output_var;\n")));
    text += "var bool: strict;\nconstraint bool_not(b0, strict);\n";
    text.extend(
        (0..4).flat_map(|a| (0..a).map(move |b| format!("constraint int_ne_imp(x{a}, x{b}, strict);\n"))),
    );
    let order: Vec<String> =
        (0..30).map(|index| format!("b{index}")).chain((0..4).map(|pigeon| format!("x{pigeon}"))).collect();
    text +=
        &format!("solve :: int_search([{}], input_order, indomain_min, complete) satisfy;", order.join(","));
    let printed = run(&text, |options| options.settings.fail_limit = Some(5000));
    assert_eq!(printed.solutions(), [[&[1][..], &[0; 29], &[1; 4]].concat()]);
}

#[test]
fn a_cycle_of_precedences_that_a_choice_closes_is_refuted_on_a_wide_horizon() {
    let near =
        "var 0..2000000000: x :: output_var; var 0..2000000000: y :: output_var; var bool: b; var bool: c;
        constraint int_lin_le([1, -1], [x, y], -1); constraint int_lin_le([1, -1], [y, x], 3);";
    let choices = [
        "constraint fzn_disjunctive([x, y], [5, 5]);",
        "constraint int_lin_le_reif([1, -1], [x, y], -5, b); constraint int_le_imp(y, x, c); constraint bool_clause([b, c], []);",
        "var 0..2000000000: z; constraint int_max(y, 7, z); constraint int_le_imp(z, x, b); constraint int_lt_imp(y, x, c);
         constraint bool_clause([b, c], []);",
    ];
    for choice in choices {
        let printed = run(&format!("{near} {choice} solve satisfy;"), |_| {});
        assert_eq!(printed.verdict(), UNSATISFIABLE, "{choice}");
        assert!(printed.report.statistics.propagations < 5_000_000, "{choice}");
    }
}

#[test]
fn entries_of_a_matrix_are_right_under_learning() {
    for seed in 0..cases(40) {
        let rng = &mut Rng::new(seed);
        let entries: Vec<i64> = (0..90).map(|_| rng.between(0, [20, 2000][seed as usize % 2])).collect();
        let sign = [1, -1][rng.below(2)];
        let text = format!(
            "var 1..9: row :: output_var; var 1..10: column :: output_var; var 1..90: cell; var 0..2000: entry :: output_var;
             constraint int_lin_eq([{}, {sign}, {}], [row, column, cell], {}) :: domain;
             constraint array_int_element(cell, {entries:?}, entry); constraint int_lt(row, column); solve maximize entry;",
            10 * sign, -sign, 10 * sign
        );
        let best = (0..90).filter(|cell| cell / 10 < cell % 10).map(|cell| entries[cell]).max();
        let printed = run(&text, |options| choose_learning(options, rng));
        assert_eq!((printed.report.objective, printed.verdict()), (best, COMPLETE), "{text}");
    }
}

/// The least makespan of a job shop, over every order in which its operations can be dispatched.
fn dispatch(jobs: &[Vec<(usize, i64)>], done: &mut [usize], ready: &mut [i64], free: &mut [i64]) -> i64 {
    let mut best = None;
    for job in 0..jobs.len() {
        let Some(&(machine, length)) = jobs[job].get(done[job]) else { continue };
        let before = (ready[job], free[machine]);
        let end = before.0.max(before.1) + length;
        (ready[job], free[machine]) = (end, end);
        done[job] += 1;
        best = Some(dispatch(jobs, done, ready, free).min(best.unwrap_or(i64::MAX)));
        done[job] -= 1;
        (ready[job], free[machine]) = before;
    }
    best.unwrap_or_else(|| ready.iter().copied().max().unwrap_or(0))
}

#[test]
fn job_shops_agree_with_brute_force() {
    let mut finders = Vec::new();
    for seed in 0..cases(40) {
        let rng = &mut Rng::new(seed);
        let route = |_| {
            let mut machines = [0, 1, 2];
            rng.shuffle(&mut machines);
            machines.map(|machine| (machine, rng.between(1, 90))).to_vec()
        };
        let jobs: Vec<Vec<(usize, i64)>> = (0..4).map(route).collect();
        let (mut text, mut body) = ("var 0..2000: end :: output_var;\n".to_owned(), String::new());
        let mut machines = vec![(Vec::new(), Vec::new()); 3];
        for (job, steps) in jobs.iter().enumerate() {
            for (step, &(machine, length)) in steps.iter().enumerate() {
                let next = if step == 2 { "end".to_owned() } else { format!("s{job}{}", step + 1) };
                _ = writeln!(text, "var 0..2000: s{job}{step};");
                _ = writeln!(body, "constraint int_lin_le([1, -1], [s{job}{step}, {next}], {});", -length);
                machines[machine].0.push(format!("s{job}{step}"));
                machines[machine].1.push(length);
            }
        }
        machines.iter().for_each(|(starts, lengths)| {
            _ = writeln!(body, "constraint fzn_disjunctive([{}], {lengths:?});", starts.join(","))
        });
        let printed = run(&format!("{text}{body}solve minimize end;"), |options| {
            options.opening_fails = Some(0);
            options.without = Finder::ALL
                .iter()
                .copied()
                .filter(|&part| seed % 2 == 0 && part != Finder::Sequencing)
                .collect();
        });
        let best = dispatch(&jobs, &mut [0; 4], &mut [0; 4], &mut [0; 3]);
        assert_eq!((printed.report.objective, printed.verdict()), (Some(best), COMPLETE), "seed {seed}");
        finders.extend(printed.report.finders);
    }
    assert!(finders.contains(&Finder::Sequencing) && finders.contains(&Finder::Neighbourhood), "{finders:?}");
}
