//! Bounds, removals, reasons, cuts and prices against brute force, with huge coefficients and degenerate rows.

use cp_core::testing::{Case, Claim, check_explained};
use cp_core::{Decision, Engine, IntVar, LinearExpr, Model, Propagation, Quantity, Rng};
use cp_globals::{AllDifferent, Circuit, Compare, Element};

use crate::{LinearRelaxation, Objective};

/// `Σ weights · values <= limit`, or `=`, perhaps only when one variable is at least 1.
#[derive(Clone)]
struct Rule {
    weights: Vec<i64>,
    limit: i64,
    is_equation: bool,
    guard: Option<usize>,
}

fn dot(weights: &[i64], values: &[i64]) -> i64 {
    weights.iter().zip(values).map(|(weight, value)| weight * value).sum()
}

struct Problem {
    rules: Vec<Rule>,
    weights: Vec<i64>,
    /// What the first variable's values cost besides.
    prices: Vec<i64>,
    most: i64,
    /// The first four variables make a circuit, or are all different, or neither.
    global: usize,
}

impl Problem {
    /// For `count` variables within `0..=top`.
    fn draw(count: usize, top: i64, rng: &mut Rng) -> Self {
        let reach = [3, 30, 1000, 1_000_000_000, 1_000_000_000_000_000][rng.below(5)];
        let is_packing = rng.chance(0.5);
        let weights = |rng: &mut Rng| -> Vec<i64> {
            // Small weights beside huge ones, and huge ones that nearly agree.
            let weight = |_| match rng.below(6) {
                0 => 0,
                1 => rng.between(-2, 2),
                2 => reach - rng.between(0, 2),
                _ => rng.between(if is_packing { 0 } else { -reach }, reach),
            };
            (0..count).map(weight).collect()
        };
        // Most rules are tight at one point, which makes it a degenerate vertex.
        let point: Vec<i64> = (0..count).map(|_| rng.between(0, top)).collect();
        let mut rules: Vec<Rule> = Vec::new();
        for _ in 0..rng.between(1, 5) {
            let weights = match rules.last().filter(|_| rng.chance(0.2)) {
                Some(twin) => twin.weights.iter().map(|weight| weight + rng.between(0, 1)).collect(),
                None => weights(rng),
            };
            let spare = if rng.chance(0.5) { 0 } else { rng.between(0, reach) };
            let guard = rng.chance(0.2).then(|| rng.below(count));
            rules.push(Rule {
                limit: dot(&weights, &point) + spare,
                weights,
                is_equation: spare == 0 && rng.chance(0.2),
                guard,
            });
        }
        let weights: Vec<i64> = weights(rng).iter().map(|weight| -weight).collect();
        let prices: Vec<i64> = (0..=top).map(|_| rng.between(0, reach)).collect();
        let most = dot(&weights, &point) + rng.between(0, 2 * reach);
        Self { rules, weights, prices, most, global: if top == 3 { rng.below(4) } else { 2 } }
    }

    fn cost(&self, values: &[i64]) -> i64 {
        dot(&self.weights, values) + self.prices[values[0] as usize]
    }

    fn holds(&self, values: &[i64]) -> bool {
        let meets = |rule: &Rule| {
            let sum = dot(&rule.weights, values);
            rule.guard.is_some_and(|guard| values[guard] == 0)
                || sum == rule.limit
                || (sum < rule.limit && !rule.is_equation)
        };
        let walk = || std::iter::successors(Some(values[0]), |&node| Some(values[node as usize])).take(4);
        let meets_global = match self.global {
            0 => walk().position(|node| node == 0) == Some(3),
            1 => (0..4).all(|index| !values[..index].contains(&values[index])),
            _ => true,
        };
        meets_global && self.rules.iter().all(meets) && self.cost(values) <= self.most
    }

    /// Posts the constraints and their relaxation, if they have one, and returns the cost.
    fn post(&self, model: &mut Model, vars: &[IntVar]) -> (IntVar, Option<LinearRelaxation>) {
        let sum = |weights: &[i64]| weights.iter().copied().zip(vars.iter().copied()).collect::<LinearExpr>();
        for rule in &self.rules {
            let linear = if rule.is_equation {
                sum(&rule.weights).equals(rule.limit)
            } else {
                sum(&rule.weights).at_most(rule.limit)
            };
            let flag = model.bool_var().unwrap();
            model.post(rule.guard.map_or(flag, |guard| vars[guard]).at_least(1).iff(flag)).unwrap();
            model.post(Decision::at_least(flag, rule.guard.is_none().into())).unwrap();
            model.post(linear.implied_by(flag)).unwrap();
        }
        match self.global {
            0 => model.post(Circuit::new(&vars[..4])).unwrap(),
            1 => model.post(AllDifferent::new(&vars[..4])).unwrap(),
            _ => {}
        }
        let (price, cost) =
            (model.int_var(0..1 << 60).unwrap(), model.int_var(-(1 << 60)..=self.most).unwrap());
        model.post(Element::constants(&self.prices, vars[0], price)).unwrap();
        model.post((sum(&self.weights) + price).equals(cost)).unwrap();
        let mut engine = Engine::new(model.clone());
        let is_open = engine.propagate() == Propagation::Fixpoint;
        let mut relaxation =
            LinearRelaxation::new(&engine.rows(), engine.domains(), cost).filter(|_| is_open);
        relaxation.iter_mut().for_each(|relaxation| relaxation.request_root_solve(1 << 30));
        (cost, relaxation)
    }
}

fn shape(rng: &mut Rng) -> (usize, i64) {
    [(9, 1), (5, 3), (4, 6)][rng.below(3)]
}

#[test]
fn no_removal_or_reason_is_wrong() {
    check_explained(400, Claim::Checking, |case: &mut Case| {
        let (count, top) = shape(case.rng());
        let (problem, vars) = (Problem::draw(count, top, case.rng()), case.vars(count, 0..=top));
        if let (_, Some(relaxation)) = problem.post(case.model(), &vars) {
            case.post(relaxation);
        }
        move |values: &[i64]| problem.holds(values)
    });
}

#[test]
fn every_cut_price_and_bound_holds_in_every_solution() {
    let (mut cuts, mut raised) = (0, 0);
    for seed in 0..2500 {
        let rng = &mut Rng::new(seed);
        let (count, top) = shape(rng);
        let (problem, mut model) = (Problem::draw(count, top, rng), Model::new());
        let vars = model.int_vars(count, 0..=top).unwrap();
        let (cost, Some(relaxation)) = problem.post(&mut model, &vars) else { continue };
        let (mut plain, mut relaxed) = (Engine::new(model.clone()), Engine::new(model));
        let id = relaxed.add_propagator(relaxation).unwrap();
        let has_failed = relaxed.propagate() == Propagation::Failed;
        assert_eq!(plain.propagate(), Propagation::Fixpoint);
        let objective = Objective::of(cost, &plain.rows(), plain.domains());
        raised += u32::from(has_failed || relaxed.domains().min(cost) > plain.domains().min(cost));
        let relaxation = relaxed.propagator(id).unwrap();
        let (lp, prices) = (&relaxation.lp, relaxation.prices(relaxed.domains()));
        let rows = || (0..lp.simplex.rows()).map(|row| lp.row(row));
        cuts += rows().filter(|row| !lp.program.rows.contains(row)).count();

        let tuple = |code: i64| -> Vec<i64> {
            (0..count as u32).map(|digit| code / (top + 1).pow(digit) % (top + 1)).collect()
        };
        for values in (0..(top + 1).pow(count as u32)).map(tuple).filter(|values| problem.holds(values)) {
            assert!(!has_failed && relaxed.domains().contains(cost, problem.cost(&values)), "seed {seed}");
            plain.push();
            vars.iter().zip(&values).for_each(|(&var, &value)| plain.apply(&Decision::assign(var, value)));
            assert_eq!(plain.propagate(), Propagation::Fixpoint, "seed {seed}");
            let at = |quantity: Quantity| quantity.bounds(plain.domains()).0;
            for row in rows().chain(&lp.program.rows) {
                let sum: i128 = row
                    .terms
                    .iter()
                    .map(|&(column, weight)| i128::from(weight) * i128::from(at(lp.program.columns[column])))
                    .sum();
                assert!(
                    row.low.is_none_or(|low| low <= sum) && row.high.is_none_or(|high| sum <= high),
                    "seed {seed}: {row:?}"
                );
            }
            if let Some(prices) = &prices {
                let paid = plain
                    .domains()
                    .vars()
                    .map(|var| prices.cheapest(var, at(var.into()), at(var.into())))
                    .sum();
                assert!(prices.bound(paid) <= problem.cost(&values), "seed {seed}");
            }
            let terms =
                objective.terms.iter().map(|&(weight, var)| i128::from(weight) * i128::from(at(var.into())));
            assert!(objective.constant + terms.sum::<i128>() <= problem.cost(&values).into(), "seed {seed}");
            assert_eq!(objective.below(problem.cost(&values) + 1), problem.cost(&values), "seed {seed}");
            plain.pop();
        }
    }
    assert!(cuts > 500 && raised > 300, "only {cuts} cuts and {raised} raised bounds");
}
