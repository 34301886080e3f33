//! `TourBound` against brute force, and the strength that it claims.

use cp_core::testing::{Claim, check};
use cp_core::{Decision, Engine, Model, ModelError, Propagation, Rng, Stop};
use cp_globals::{Roads, TourBound};

type Costs = Vec<Vec<Option<i64>>>;

fn random_costs(
    cities: usize,
    is_symmetric: bool,
    rng: &mut Rng,
    mut draw: impl FnMut(&mut Rng) -> i64,
) -> Costs {
    let missing = [0.0, 0.0, 0.2][rng.below(3)];
    let drawn: Costs = (0..cities)
        .map(|_| (0..cities).map(|_| (!rng.chance(missing)).then(|| draw(rng))).collect())
        .collect();
    let cost = |a: usize, b: usize| if is_symmetric { drawn[a.min(b)][a.max(b)] } else { drawn[a][b] };
    (0..cities).map(|a| (0..cities).map(|b| cost(a, b)).collect()).collect()
}

fn bound_on(costs: &Costs, is_symmetric: bool) -> TourBound {
    let cost = |a: usize, b: usize| costs[a][b];
    if is_symmetric {
        TourBound::symmetric(costs.len(), cost)
    } else {
        TourBound::directed(costs.len(), cost)
    }
    .unwrap()
}

/// The cost of the successors, if they form one circuit.
fn cost_of(costs: &Costs, successors: &[i64]) -> Option<i64> {
    let (mut city, mut total) = (0, 0);
    for step in 1..=costs.len() {
        let next = usize::try_from(successors[city]).ok().filter(|&next| next < costs.len())?;
        total += if costs.len() == 1 { 0 } else { costs[city][next]? };
        if (next == 0) != (step == costs.len()) {
            return None;
        }
        city = next;
    }
    Some(total)
}

/// Every circuit with its cost.
fn all_tours(costs: &Costs) -> Vec<(i64, Vec<i64>)> {
    fn extend(
        costs: &Costs,
        last: usize,
        left: u32,
        successors: &mut [i64],
        tours: &mut Vec<(i64, Vec<i64>)>,
    ) {
        if left == 0 {
            successors[last] = 0;
            tours.extend(cost_of(costs, successors).map(|cost| (cost, successors.to_vec())));
        }
        for next in (0..costs.len()).filter(|next| left >> next & 1 == 1) {
            successors[last] = next as i64;
            extend(costs, next, left ^ 1 << next, successors, tours);
        }
    }
    let mut tours = Vec::new();
    extend(costs, 0, (1 << costs.len()) - 2, &mut vec![0; costs.len()], &mut tours);
    tours
}

#[test]
fn agrees_with_its_definition() {
    check(600, Claim::Checking, |case| {
        let (cities, is_symmetric) = (1 + case.rng().below(5), case.rng().chance(0.5));
        let (offset, unit) = (case.rng().between(-1, 0), case.rng().between(1, 2));
        let costs = random_costs(cities, is_symmetric, case.rng(), |rng| offset + unit * rng.between(0, 2));
        let successors = case.vars(cities, 0..=cities as i64 - i64::from(cities > 3));
        let cost = case.var(-2..=9);
        bound_on(&costs, is_symmetric).post(case.model(), &successors, cost).unwrap();
        move |values: &[i64]| cost_of(&costs, values) == Some(values[cities])
    });
}

/// Follows the advice, then labels, and collects every solution.
fn enumerate(
    engine: &mut Engine,
    decide: &impl Fn(&Engine) -> Option<Decision>,
    visit: &mut impl FnMut(&Engine),
) {
    if engine.propagate() == Propagation::Failed {
        return;
    }
    let Some(decision) = decide(engine) else { return visit(engine) };
    for decision in [decision.clone(), decision.negated()] {
        engine.push();
        engine.apply(&decision);
        enumerate(engine, decide, visit);
        engine.pop();
    }
}

/// Filtering by cost matters most near the optimum, where the harness's small domains seldom reach.
#[test]
fn keeps_exactly_the_tours_within_a_limit() {
    for seed in 0..200 {
        let rng = &mut Rng::new(seed);
        let (cities, is_symmetric) = (6 + rng.below(3), rng.chance(0.5));
        let (scale, noise) = [(1, 0), (1, 30), (1_000_000_000_000, 2), (1 << 54, 1)][rng.below(4)];
        let costs =
            random_costs(cities, is_symmetric, rng, |rng| scale * rng.between(-3, 4) + rng.between(0, noise));
        let mut expected = all_tours(&costs);
        expected.sort();
        let limit = expected.get(rng.below(20)).map_or(0, |tour| tour.0 - rng.between(0, 1));
        expected.retain(|tour| tour.0 <= limit);

        let mut bound = bound_on(&costs, is_symmetric);
        if rng.chance(0.5) {
            let least = bound.tighten(limit, &Stop::new());
            assert!(
                expected.first().is_none_or(|best| least.is_some_and(|least| least <= best.0)),
                "seed {seed}"
            );
        }
        let mut model = Model::new();
        let successors = model.int_vars(cities, 0..=cities as i64 - 1).unwrap();
        let cost = model.int_var(-(1 << 61)..=limit).unwrap();
        let roads = bound.post(&mut model, &successors, cost).unwrap();
        let decide = |engine: &Engine| {
            let domains = engine.domains();
            let open = successors.iter().find(|&&next| !domains.is_fixed(next));
            roads.advice(domains).or(open.map(|&next| Decision::assign(next, domains.min(next))))
        };
        let mut found = Vec::new();
        enumerate(&mut Engine::new(model), &decide, &mut |engine| {
            let value = |var| engine.domains().value(var).unwrap();
            assert_eq!(engine.violated(), None);
            assert_eq!(roads.used(0, value(successors[0]) as usize).map(value), Some(1));
            found.push((value(cost), successors.iter().map(|&next| value(next)).collect::<Vec<_>>()));
        });
        found.sort();
        assert_eq!(found, expected, "seed {seed}");
    }
}

/// Two triangles joined by three free roads: halves on the triangles satisfy every sub-tour inequality
/// and cost 3, and only a comb shows that a tour costs 4.
#[test]
fn a_comb_closes_the_gap_of_the_prism() {
    let cost = |a: usize, b: usize| if a / 3 == b / 3 { Some(1) } else { (a % 3 == b % 3).then_some(0) };
    assert_eq!(TourBound::symmetric(6, cost).unwrap().tighten(100, &Stop::new()), Some(4));
}

#[test]
fn refutes_graphs_without_a_tour() {
    let stop = Stop::new();
    let unequal_sides = |a: usize, b: usize| ((a < 20) != (b < 20)).then_some(1);
    let bow_tie = |a: usize, b: usize| (a == 0 || a % 2 == b % 2).then_some((a * b % 7) as i64);
    assert_eq!(TourBound::symmetric(41, unequal_sides).unwrap().tighten(i64::MAX, &stop), None);
    assert_eq!(TourBound::symmetric(41, bow_tie).unwrap().tighten(i64::MAX, &stop), None);

    let mut fork = TourBound::directed(5, |_, _| Some(1)).unwrap();
    fork.require(0, 1);
    assert_eq!(fork.tighten(i64::MAX, &stop), Some(5));
    fork.require(0, 2);
    assert_eq!(fork.tighten(i64::MAX, &stop), None);
}

#[test]
fn a_stop_leaves_a_valid_bound_and_no_proof() {
    let stop = Stop::new();
    stop.cancel();
    let mut line = TourBound::symmetric(30, |a, b| Some((b - a) as i64)).unwrap();
    assert!(line.tighten(57, &stop).is_some_and(|bound| bound <= 57));
    assert_eq!(line.tighten(57, &Stop::new()), None);
}

#[test]
fn refuses_misuse() {
    assert_eq!(TourBound::symmetric(4, |_, _| Some(1 << 59)).unwrap_err(), ModelError::Overflow);
    let mut model = Model::new();
    let vars = model.int_vars(3, 0..=3).unwrap();
    let posted = TourBound::directed(4, |_, _| Some(1)).unwrap().post(&mut model, &vars, vars[0]);
    assert!(matches!(posted, Err(ModelError::InvalidArgument(_))));
}

fn sparse_bound_on(costs: &Costs, is_symmetric: bool) -> TourBound {
    let table = costs.clone();
    TourBound::sparse(costs.len(), is_symmetric, move |a, b| table[a][b], &Stop::new()).unwrap().unwrap()
}

/// The cost of the cheapest tour, by dynamic programming over sets of cities.
fn optimum(costs: &Costs) -> Option<i64> {
    let cities = costs.len();
    let mut cheapest = vec![vec![None; cities]; 1 << cities];
    cheapest[1][0] = Some(0);
    for visited in (1..1usize << cities).step_by(2) {
        for last in 0..cities {
            let Some(so_far) = cheapest[visited][last] else { continue };
            for next in (0..cities).filter(|next| visited >> next & 1 == 0) {
                let Some(cost) = costs[last][next] else { continue };
                let best = &mut cheapest[visited | 1 << next][next];
                *best = Some(best.unwrap_or(i64::MAX).min(so_far + cost));
            }
        }
    }
    (1..cities).filter_map(|last| Some(cheapest[(1 << cities) - 1][last]? + costs[last][0]?)).min()
}

/// Whether following the advice leads to a tour that costs at most `limit`.
fn has_tour_within(mut bound: TourBound, cities: usize, limit: i64) -> bool {
    fn descend(engine: &mut Engine, roads: &Roads) -> bool {
        if engine.propagate() == Propagation::Failed {
            return false;
        }
        let Some(decision) = roads.advice(engine.domains()) else { return true };
        [decision.clone(), decision.negated()].iter().any(|decision| {
            engine.push();
            engine.apply(decision);
            let is_found = descend(engine, roads);
            engine.pop();
            is_found
        })
    }
    bound.tighten(limit, &Stop::new());
    let mut model = Model::new();
    let successors = model.int_vars(cities, 0..=cities as i64 - 1).unwrap();
    let cost = model.int_var(-(1 << 61)..=limit).unwrap();
    let roads = bound.post(&mut model, &successors, cost).unwrap();
    descend(&mut Engine::new(model), &roads)
}

/// A toll at each city makes its roads look dear, though every tour pays it.
#[test]
fn pricing_the_unlisted_roads_finds_the_optimum_and_nothing_cheaper() {
    const CITIES: usize = 14;
    let mut with_unlisted = 0;
    for seed in 0..60 {
        let rng = &mut Rng::new(seed);
        let (is_symmetric, scale) = (rng.chance(0.6), [1, 7, 1_000_000_000_000][rng.below(3)]);
        let mut costs = random_costs(CITIES, is_symmetric, rng, |rng| scale * rng.between(0, 30));
        let tolls: Vec<i64> = (0..CITIES).map(|_| scale * rng.between(-300, 300)).collect();
        for (from, row) in costs.iter_mut().enumerate() {
            row.iter_mut()
                .zip(&tolls)
                .for_each(|(cost, toll)| *cost = cost.map(|cost| cost + toll + tolls[from]));
        }
        let best = optimum(&costs).unwrap();
        let bound = sparse_bound_on(&costs, is_symmetric);
        with_unlisted += usize::from(bound.roads().count() < bound_on(&costs, is_symmetric).roads().count());
        assert!(has_tour_within(bound.clone(), CITIES, best), "seed {seed}");
        assert!(!has_tour_within(bound, CITIES, best - 1), "seed {seed}");
    }
    assert!(with_unlisted > 30, "{with_unlisted}");
}

#[test]
fn the_best_tour_may_need_roads_outside_the_first_set() {
    // Two towns of 20 cities, whose nearest neighbours all lie at home. Two bridges are cheaper than the rest.
    let bridges = [(3, 25), (11, 38)];
    let cost = move |a: usize, b: usize| match (a / 20 == b / 20, bridges.contains(&(a, b))) {
        (true, _) => Some(1),
        (false, is_bridge) => Some(if is_bridge { 100 } else { 101 }),
    };
    let mut bound = TourBound::sparse(40, true, cost, &Stop::new()).unwrap().unwrap();
    assert!(!bound.lists_all_roads() && bound.roads().all(|(from, to, _)| from / 20 == to / 20));
    assert!(has_tour_within(bound.clone(), 40, 238) && !has_tour_within(bound.clone(), 40, 237));

    assert_eq!(bound.tighten(238, &Stop::new()), Some(238));
    let across = bound.roads().map(|(from, to, _)| (from, to)).filter(|(from, to)| from / 20 != to / 20);
    assert!(bound.lists_all_roads() && across.eq(bridges));
}
