use std::ops::RangeInclusive;

use cp_core::testing::{Case, Claim, check_explained};
use cp_core::{Decision, Domains, Engine, IntVar, MAX_VALUE, MIN_VALUE, Model, ModelError, Propagation, Rng};
use cp_globals::{Cumulative, Disjunctive};

use crate::support::{bounds_after, fixpoint, scattered_var, unbounded};

fn are_apart(starts: &[i64], durations: &[i64], strict: bool) -> bool {
    let apart = |a: usize, b: usize| {
        let is_free = !strict && (durations[a] == 0 || durations[b] == 0);
        is_free || starts[a] + durations[a] <= starts[b] || starts[b] + durations[b] <= starts[a]
    };
    (0..starts.len()).all(|a| durations[a] >= 0 && (0..a).all(|b| apart(a, b)))
}

fn fits(starts: &[i64], durations: &[i64], demands: &[i64], capacity: i64) -> bool {
    let load = |time: i64| -> i128 {
        let running =
            (0..starts.len()).filter(|&task| (starts[task]..starts[task] + durations[task]).contains(&time));
        running.map(|task| i128::from(demands[task])).sum()
    };
    durations.iter().chain(demands).all(|&size| size >= 0)
        && starts.iter().all(|&time| load(time) <= capacity.into())
}

/// Variables of which about `open` have a choice within `range`.
fn sizes(case: &mut Case, count: usize, range: RangeInclusive<i64>, open: f64) -> Vec<IntVar> {
    let mut size = || {
        let value = case.rng().between(0.max(*range.start()), *range.end());
        let is_open = case.rng().chance(open);
        case.var(if is_open { range.clone() } else { value..=value })
    };
    (0..count).map(|_| size()).collect()
}

#[test]
fn disjunctive_keeps_exactly_its_solutions() {
    for (tasks, latest, open, cases) in [(0..=3, 4, 0.7, 800), (4..=5, 7, 0.1, 80)] {
        check_explained(cases, Claim::Checking, |case| {
            case.allow_repeats();
            let (count, strict) =
                (case.rng().between(*tasks.start(), *tasks.end()) as usize, case.rng().chance(0.5));
            let (starts, durations) = (case.vars(count, -1..=latest - 1), sizes(case, count, -1..=3, open));
            let machine = Disjunctive::new(&starts, &durations);
            case.post(if strict { machine.strict() } else { machine });
            move |values: &[i64]| are_apart(&values[..count], &values[count..], strict)
        });
    }
}

#[test]
fn cumulative_keeps_exactly_its_solutions() {
    for (tasks, latest, open, cases) in [(0..=3, 3, 0.4, 700), (4..=5, 4, 0.05, 100)] {
        check_explained(cases, Claim::Checking, |case| {
            case.allow_repeats();
            let count = case.rng().between(*tasks.start(), *tasks.end()) as usize;
            let starts = case.vars(count, -1..=latest - 1);
            let (durations, demands) = (sizes(case, count, -1..=3, open), sizes(case, count, -1..=3, open));
            let capacity = sizes(case, 1, -1..=4, 0.4)[0];
            case.post(Cumulative::new(&starts, &durations, &demands, capacity));
            move |values: &[i64]| {
                fits(
                    &values[..count],
                    &values[count..2 * count],
                    &values[2 * count..3 * count],
                    values[3 * count],
                )
            }
        });
    }
}

#[test]
fn times_and_demands_may_be_extreme() {
    const TIMES: [i64; 4] = [MIN_VALUE, -1, 0, MAX_VALUE];
    const SIZES: [i64; 2] = [1, MAX_VALUE];
    check_explained(120, Claim::Checking, |case| {
        let starts = [(); 3].map(|()| scattered_var(case, &TIMES));
        let sizes = [(); 5].map(|()| scattered_var(case, &SIZES));
        let (durations, demands, capacity) = (&sizes[..3], [sizes[3], sizes[3], sizes[4]], sizes[4]);
        let is_machine = case.rng().chance(0.5);
        match is_machine {
            true => case.post(Disjunctive::new(&starts, durations)),
            false => case.post(Cumulative::new(&starts, durations, &demands, capacity)),
        }
        move |positions: &[i64]| {
            let starts = [0, 1, 2].map(|index| TIMES[positions[index] as usize]);
            let sizes = [3, 4, 5, 6, 7].map(|index| SIZES[positions[index] as usize]);
            match is_machine {
                true => are_apart(&starts, &sizes[..3], false),
                false => fits(&starts, &sizes[..3], &[sizes[3], sizes[3], sizes[4]], sizes[4]),
            }
        }
    });
}

/// A release, a deadline and a length.
type Job = (i64, i64, i64);

/// Whether a rule, applied by its definition to any set of jobs, still prunes or fails.
fn a_rule_applies(jobs: &[Job]) -> bool {
    let members = |set: usize| (0..jobs.len()).filter(move |job| set >> job & 1 == 1).map(|job| jobs[job]);
    let in_a_row =
        |set| members(set).map(|job| job.0).min().unwrap() + members(set).map(|job| job.2).sum::<i64>();
    (1..1 << jobs.len()).any(|set| {
        let (end, deadline) = (in_a_row(set), members(set).map(|job| job.1).max().unwrap());
        let last_start = members(set).map(|job| job.1 - job.2).max().unwrap();
        let prunes = |job: usize| {
            let (release, due, length) = jobs[job];
            let runs_after = release + length > last_start || in_a_row(set | 1 << job) > deadline;
            (runs_after && release < end) || (end > due - length && due > last_start)
        };
        end > deadline || (0..jobs.len()).any(|job| set >> job & 1 == 0 && prunes(job))
    })
}

fn random_tasks(rng: &mut Rng, model: &mut Model, scale: i64) -> [Vec<IntVar>; 2] {
    let starts = (0..6).map(|_| {
        let release = rng.between(0, 14);
        model.int_var(release * scale..=(release + rng.between(0, 14)) * scale).unwrap()
    });
    [starts.collect(), (0..6).map(|_| model.constant(rng.between(1, 6) * scale).unwrap()).collect()]
}

fn jobs(domains: &Domains, starts: &[IntVar], durations: &[IntVar]) -> Vec<Job> {
    let job = |(&start, &length)| {
        (domains.min(start), domains.max(start) + domains.min(length), domains.min(length))
    };
    starts.iter().zip(durations).map(job).collect()
}

#[test]
fn disjunctive_reaches_the_fixpoint_of_its_rules() {
    let mut feasible = 0;
    for seed in 0..3000 {
        let (mut rng, mut model) = (Rng::new(seed), Model::new());
        let [starts, durations] = random_tasks(&mut rng, &mut model, if seed % 2 == 0 { 1 } else { 1 << 56 });
        model.post(Disjunctive::new(&starts, &durations)).unwrap();
        let Some(domains) = fixpoint(model) else { continue };
        let jobs = jobs(&domains, &starts, &durations);
        let mirrored: Vec<Job> = jobs.iter().map(|job| (-job.1, -job.0, job.2)).collect();
        assert!(!a_rule_applies(&jobs) && !a_rule_applies(&mirrored), "seed {seed}: {jobs:?}");
        feasible += 1;
    }
    assert!(feasible > 1000);
}

#[test]
fn cumulative_reaches_the_fixpoint_of_time_tabling() {
    let mut feasible = 0;
    for seed in 0..3000 {
        let (mut rng, mut model) = (Rng::new(seed), Model::new());
        let [starts, durations] = random_tasks(&mut rng, &mut model, 1);
        let heights: Vec<i64> = starts.iter().map(|_| rng.between(1, 3)).collect();
        let demands: Vec<_> = heights.iter().map(|&height| model.constant(height).unwrap()).collect();
        model.post(Cumulative::new(&starts, &durations, &demands, model.constant(4).unwrap())).unwrap();
        let Some(domains) = fixpoint(model) else { continue };
        let jobs = jobs(&domains, &starts, &durations);
        for (task, &start) in starts.iter().enumerate() {
            for time in domains.values(start).flat_map(|start| start..start + jobs[task].2) {
                let runs = |&other: &usize| {
                    other == task
                        || (jobs[other].1 - jobs[other].2..jobs[other].0 + jobs[other].2).contains(&time)
                };
                assert!(
                    (0..jobs.len()).filter(runs).map(|other| heights[other]).sum::<i64>() <= 4,
                    "seed {seed}"
                );
            }
        }
        feasible += 1;
    }
    assert!(feasible > 1000);
}

#[test]
fn a_machine_removes_the_starts_that_meet_a_busy_time() {
    let (mut model, [start, duration]) = unbounded();
    let (other, five) = (model.int_var(10..=12).unwrap(), model.constant(5).unwrap());
    model.post(Disjunctive::new(&[start, other], &[duration, five])).unwrap();
    let mut engine = Engine::new(model);
    assert_eq!(engine.propagate(), Propagation::Fixpoint);
    assert!(engine.domains().contains(start, 13));
    engine.apply(&Decision::at_least(duration, 3));
    assert_eq!(engine.propagate(), Propagation::Fixpoint);
    assert_eq!(engine.domains().ranges(start).collect::<Vec<_>>(), [MIN_VALUE..=9, 15..=MAX_VALUE]);
}

#[test]
fn too_much_energy_fails_without_a_compulsory_part() {
    for (count, is_feasible) in [(6, true), (7, false)] {
        let mut model = Model::new();
        let (starts, twos) = (model.int_vars(count, 0..=4).unwrap(), model.int_vars(count, 2..=2).unwrap());
        model.post(Cumulative::new(&starts, &twos, &twos, model.constant(4).unwrap())).unwrap();
        assert_eq!(fixpoint(model).is_some(), is_feasible);
    }
}

#[test]
fn open_sizes_are_bounded() {
    let (mut model, [duration, demand, capacity]) = unbounded();
    let [zero, two, three, five, ten] = [0, 2, 3, 5, 10].map(|value| model.constant(value).unwrap());
    let mut machine = model.clone();
    machine.post(Disjunctive::new(&[two, ten], &[duration, five])).unwrap();
    assert_eq!(bounds_after(machine, duration), Some((0, 8)));

    model
        .post(Cumulative::new(&[zero, ten, ten], &[duration, five, two], &[three, three, demand], five))
        .unwrap();
    model.post(Cumulative::new(&[zero, two], &[five, five], &[two, three], capacity)).unwrap();
    let domains = fixpoint(model).unwrap();
    assert_eq!((domains.max(duration), domains.max(demand), domains.min(capacity)), (10, 2, 5));
}

#[test]
fn arrays_of_different_lengths_are_refused() {
    let (mut model, vars) = unbounded::<2>();
    let refusal = |what| Err(ModelError::InvalidArgument(format!("2 tasks were given 1 {what}")));
    assert_eq!(model.post(Disjunctive::new(&vars, &vars[..1])), refusal("durations"));
    assert_eq!(model.post(Cumulative::new(&vars, &vars, &vars[..1], vars[0])), refusal("demands"));
}
