//! Random models, split in random ways and run in random orders, against brute force.

use cp_core::{IntVar, LinearExpr, Model, Rng, Stop};
use cp_globals::{AllDifferent, Compare};
use cp_parts::{
    CutOrder, Goal, Job, MemoryListing, ModelProblem, Plan, Problem, Results, Solution, Splitter, Summary,
};
use cp_search::Status;

const VARIABLES: usize = 5;

struct Case {
    problem: ModelProblem<'static>,
    /// Each solution, sorted, with its objective last.
    solutions: Vec<Vec<i64>>,
}

fn weighted(weights: &[i64], variables: &[IntVar]) -> LinearExpr {
    weights.iter().zip(variables).map(|(&weight, &variable)| weight * variable).sum()
}

fn dot(weights: &[i64], values: &[i64]) -> i64 {
    weights.iter().zip(values).map(|(weight, value)| weight * value).sum()
}

fn draw(rng: &mut Rng) -> Case {
    let domain = |rng: &mut Rng| (-2..=4).filter(|&value| value == 0 || rng.chance(0.6)).collect();
    let domains: Vec<Vec<i64>> = (0..VARIABLES).map(|_| domain(rng)).collect();
    let [capped, exact, priced] = [(); 3].map(|()| [(); VARIABLES].map(|()| rng.between(-5, 5)));
    let (cap, distinct) = (rng.between(-12, 10), rng.below(VARIABLES));
    let total = rng.chance(0.5).then(|| rng.between(-5, 5));

    let mut model = Model::new();
    let mut variables: Vec<_> = domains.iter().map(|values| model.int_var_in(&values[..]).unwrap()).collect();
    let objective = model.int_var(-200..=200).unwrap();
    model.post(AllDifferent::new(&variables[..distinct])).unwrap();
    model.post(weighted(&capped, &variables).at_most(cap)).unwrap();
    model.post(weighted(&priced, &variables).equals(objective)).unwrap();
    if let Some(total) = total {
        model.post(weighted(&exact, &variables).equals(total)).unwrap();
    }
    variables.push(objective);

    let mut solutions = vec![Vec::new()];
    for domain in &domains {
        let extended =
            |start: &Vec<i64>| domain.iter().map(|&value| [&start[..], &[value]].concat()).collect();
        solutions = solutions.iter().flat_map(|start| -> Vec<_> { extended(start) }).collect();
    }
    solutions.retain(|values| {
        (0..distinct).all(|at| !values[..at].contains(&values[at]))
            && dot(&capped, values) <= cap
            && total.is_none_or(|total| dot(&exact, values) == total)
    });
    solutions.iter_mut().for_each(|values| values.push(dot(&priced, values)));

    let order = [CutOrder::Input, CutOrder::SmallestDomain, CutOrder::LookAhead][rng.below(3)];
    let problem = ModelProblem::new(model, &variables).cut_order(order);
    let problem = match rng.below(5) {
        0 => problem,
        1 => problem.count(),
        2 => problem.list(),
        3 => problem.minimise(objective),
        _ => problem.maximise(objective),
    };
    Case { problem, solutions }
}

impl Case {
    fn optimum(&self) -> Option<i64> {
        let objectives = self.solutions.iter().map(|values| values[VARIABLES]);
        match self.problem.goal() {
            Goal::Minimise => objectives.min(),
            Goal::Maximise => objectives.max(),
            _ => None,
        }
    }

    /// Checks all that `summary` claims, however far the search has come.
    fn check(&self, summary: &Summary, listing: &MemoryListing) {
        let goal = self.problem.goal();
        if let Some(best) = &summary.best {
            assert!(self.solutions.contains(&best.values[..=VARIABLES].to_vec()));
            assert_eq!(summary.objective, self.optimum().and(Some(best.values[VARIABLES])));
        }
        if let Some((bound, optimum)) = summary.bound.zip(self.optimum()) {
            assert!(if goal == Goal::Minimise { bound <= optimum } else { bound >= optimum });
        }
        let listed = summary.listings.iter().flat_map(|number| &listing.sealed[number]);
        let mut listed: Vec<_> = listed.map(|values| values[..=VARIABLES].to_vec()).collect();
        listed.sort();
        assert!(listed.is_sorted_by(|a, b| a < b), "a solution is listed twice");
        assert!(summary.count <= self.solutions.len() as u64);

        if !summary.open_parts.is_empty() {
            assert!(!summary.is_complete && matches!(summary.status, Status::Feasible | Status::Unknown));
            return;
        }
        let status = match self.optimum() {
            _ if self.solutions.is_empty() => Status::Infeasible,
            Some(_) => Status::Optimal,
            None => Status::Feasible,
        };
        assert_eq!(
            (summary.status, summary.objective, summary.bound),
            (status, self.optimum(), self.optimum())
        );
        assert_eq!(summary.is_complete, goal != Goal::First || self.solutions.is_empty());
        if goal.is_enumeration() {
            assert_eq!(summary.count, self.solutions.len() as u64);
        }
        if matches!(goal, Goal::List { .. }) {
            assert_eq!(listed, self.solutions);
        }
    }
}

fn splitter(rng: &mut Rng) -> Splitter {
    Splitter::new(1 + rng.below(9)).sub_problems(rng.below(40)).warm_up_fails(rng.below(3) as u64)
}

#[test]
fn independent_parts_in_any_order_agree_with_brute_force() {
    for seed in 0..400 {
        let rng = &mut Rng::new(seed);
        let case = draw(rng);
        let plan = splitter(rng).split(&case.problem).unwrap();
        let (mut results, mut listing) = (Results::new(&plan), MemoryListing::default());
        // Every part once, and the first once more.
        let mut order: Vec<_> = plan.parts.iter().chain(&plan.parts[..1]).collect();
        rng.shuffle(&mut order);
        for part in order {
            case.check(&results.summary(&plan), &listing);
            let job = Job::new(&case.problem, part, Results::new(&plan));
            job.run(&Stop::new(), &mut listing).unwrap();
            results.extend(job.records());
            job.best().map(|best| results.offer(best));
        }
        let summary = results.summary(&plan);
        assert_eq!(summary.open_parts, [0; 0], "seed {seed}");
        case.check(&summary, &listing);
    }
}

#[test]
fn short_jobs_lost_results_and_new_splits_still_end_right() {
    let (mut interruptions, mut new_splits) = (0, 0);
    for seed in 1000..1600 {
        let rng = &mut Rng::new(seed);
        let case = draw(rng);
        let mut plan = splitter(rng).sub_problems(rng.below(4)).split(&case.problem).unwrap();
        let (mut results, mut listing) = (Results::new(&plan), MemoryListing::default());
        for round in 0.. {
            let summary = results.summary(&plan);
            case.check(&summary, &listing);
            let Some(&part) = summary.open_parts.get(rng.below(summary.open_parts.len().max(1))) else {
                break;
            };
            assert!(round < 2000, "seed {seed} makes no progress");
            if rng.chance(0.1) {
                plan = splitter(rng).split_rest(&case.problem, &plan, &results).unwrap();
                results = Results::new(&plan);
                new_splits += 1;
                continue;
            }
            let known = if rng.chance(0.2) { Results::new(&plan) } else { results.clone() };
            let job = Job::new(&case.problem, &plan.parts[part], known).fail_limit(1 + rng.below(3) as u64);
            job.run(&Stop::new(), &mut listing).unwrap();
            interruptions += job.records().iter().filter(|record| record.was_interrupted).count();
            results.extend(job.records().into_iter().filter(|_| rng.chance(0.9)));
            job.best().filter(|_| rng.chance(0.7)).map(|best| results.offer(best));
        }
    }
    assert!(interruptions > 100 && new_splits > 50, "{interruptions} and {new_splits}");
}

/// `pigeons` all different in one hole fewer, unless the first takes the spare hole 0. Only search shows the rest.
fn pigeons(pigeons: i64) -> (ModelProblem<'static>, Plan) {
    let mut model = Model::new();
    let mut holes = vec![model.int_var(0..=1).unwrap()];
    holes.extend(model.int_vars(pigeons as usize - 1, 1..=pigeons - 1).unwrap());
    for (position, &first) in holes.iter().enumerate() {
        holes[..position].iter().for_each(|&second| model.post(first.differs_from(second)).unwrap());
    }
    let problem = ModelProblem::new(model, &holes).cut_order(CutOrder::Input);
    let plan = Splitter::new(2).sub_problems(2).split(&problem).unwrap();
    (problem, plan)
}

#[test]
fn one_solution_ends_a_search_that_is_under_way() {
    let (problem, plan) = pigeons(30);
    let easy = Job::new(&problem, &plan.parts[0], Results::new(&plan));
    easy.run(&Stop::new(), &mut MemoryListing::default()).unwrap();
    let endless = Job::new(&problem, &plan.parts[1], Results::new(&plan));
    std::thread::scope(|scope| {
        scope.spawn(|| endless.run(&Stop::new(), &mut MemoryListing::default()).unwrap());
        while endless.records().is_empty() {
            std::thread::yield_now();
        }
        endless.learn(Vec::new(), easy.best());
    });
    assert_eq!(endless.open_count(), 0);
}

#[test]
fn the_check_refuses_what_is_no_solution() {
    let (problem, plan) = pigeons(4);
    let job = Job::new(&problem, &plan.parts[0], Results::new(&plan));
    job.run(&Stop::new(), &mut MemoryListing::default()).unwrap();
    let Solution { values, cost } = job.best().unwrap();
    assert_eq!(problem.check(&values), Ok(cost));
    assert!(problem.check(&values[1..]).is_err());
    assert!(problem.check(&vec![1; values.len()]).is_err());
    assert!(problem.check(&vec![i64::MIN; values.len()]).is_err());
    assert!(Splitter::new(0).split(&problem).is_err());
}
