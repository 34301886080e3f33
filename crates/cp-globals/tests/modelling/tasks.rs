use cp_core::testing::{Case, Claim, check_explained};
use cp_core::{Engine, Propagation};
use cp_globals::prelude::*;

use crate::fails_at_root;

/// Makes three variables: the start, the duration and the presence.
fn random_task(case: &mut Case) -> Task {
    case.allow_repeats();
    let shortest = case.rng().between(0, 2);
    let longest = shortest + case.rng().between(0, 1);
    let is_sure = case.rng().between(0, 1);
    let (start, duration, presence) = (case.var(0..=2), case.var(shortest..=longest), case.var(is_sure..=1));
    case.model().task_at(start, duration).unwrap().only_if(presence)
}

fn some_tasks(case: &mut Case, most: usize) -> Vec<Task> {
    (0..case.rng().below(most + 1)).map(|_| random_task(case)).collect()
}

/// Whether a task with these three values runs at `time`.
fn runs(task: &[i64], time: i64) -> bool {
    task[2] == 1 && (task[0]..task[0] + task[1]).contains(&time)
}

#[test]
fn no_overlap() {
    check_explained(150, Claim::Checking, |case| {
        let tasks = some_tasks(case, 3);
        case.post(NoOverlap::new(&tasks));
        |values: &[i64]| (0..6).all(|time| values.chunks(3).filter(|task| runs(task, time)).count() <= 1)
    });
}

#[test]
fn resource() {
    check_explained(150, Claim::Checking, |case| {
        let capacity = case.var(1..=4);
        let tasks = some_tasks(case, 3);
        let demands: Vec<i64> = tasks.iter().map(|_| case.rng().between(0, 3)).collect();
        case.post(Resource::new(capacity, tasks.iter().zip(&demands)));
        move |values: &[i64]| {
            let running =
                |time| values[1..].chunks(3).zip(&demands).filter(move |(task, _)| runs(task, time));
            (0..6).all(|time| running(time).map(|(_, demand)| demand).sum::<i64>() <= values[0])
        }
    });
}

#[test]
fn precedence_and_makespan() {
    check_explained(150, Claim::Checking, |case| {
        let (tasks, span) = ([random_task(case), random_task(case)], case.var(0..=5));
        let gap = case.rng().between(-2, 1);
        case.post(tasks[0].before_by(tasks[1], gap));
        let makespan = case.model().makespan(tasks).unwrap();
        case.post(makespan.equals(span));
        move |v: &[i64]| {
            let latest = (v[2] * (v[0] + v[1])).max(v[5] * (v[3] + v[4]));
            latest == v[6] && (v[2] == 0 || v[5] == 0 || v[0] + v[1] + gap <= v[3])
        }
    });
}

#[test]
fn alternative() {
    check_explained(150, Claim::Checking, |case| {
        let (task, options) = (random_task(case), some_tasks(case, 2));
        case.post(Alternative::new(task, &options));
        |values: &[i64]| {
            let present: Vec<&[i64]> = values[3..].chunks(3).filter(|option| option[2] == 1).collect();
            if values[2] == 1 { present == [&values[..3]] } else { present.is_empty() }
        }
    });
}

#[test]
fn alternatives_take_the_machine_and_the_time_of_their_choice() {
    check_explained(100, Claim::Checking, |case| {
        let (start, choice, end) = (case.var(0..=3), case.var(0..=2), case.var(0..=6));
        let durations = case.vars(3, 0..=2);
        let job = case.model().alternatives(0..=3, &durations).unwrap();
        let blocker = case.model().task_at(1, 2).unwrap();
        case.post(
            job.task()
                .start()
                .equals(start)
                .and(job.choice().equals(choice))
                .and(job.task().end().equals(end)),
        );
        case.post(NoOverlap::new([blocker, job.options()[0], job.options()[2]]));
        |v: &[i64]| v[0] + v[3 + v[1] as usize] == v[2] && (v[1] == 1 || v[0].max(1) >= v[2].min(3))
    });
}

#[test]
fn a_task_with_no_room_is_made_absent() {
    let mut model = Model::new();
    let (fixed, extra) = (model.task_at(2, 5).unwrap(), model.optional_task(0..=6, 3).unwrap());
    model.post(NoOverlap::new([fixed, extra])).unwrap();
    let mut engine = Engine::new(model);
    assert_eq!(engine.propagate(), Propagation::Fixpoint);
    assert_eq!(engine.domains().value(extra.presence()), Some(0));
}

#[test]
fn rectangles_with_sizes_and_presences() {
    check_explained(60, Claim::Checking, |case| {
        let count = case.rng().below(3);
        let rectangles: Vec<_> = (0..count).map(|_| (random_task(case), random_task(case))).collect();
        case.post(NoOverlap2d::new(&rectangles));
        |values: &[i64]| {
            let covers = |x, y| values.chunks(6).filter(move |sides| runs(sides, x) && runs(&sides[3..], y));
            (0..6).all(|x| (0..6).all(|y| covers(x, y).count() <= 1))
        }
    });
}

#[test]
fn several_rectangles() {
    check_explained(40, Claim::Checking, |case| {
        case.allow_repeats();
        let corners = case.vars(8, 0..=2);
        let sizes: Vec<i64> = (0..8).map(|_| case.rng().between(1, 2)).collect();
        let mut side = |index: usize| case.model().task_at(corners[index], sizes[index]).unwrap();
        let rectangles = [0, 2, 4, 6].map(|index| (side(index), side(index + 1)));
        case.post(NoOverlap2d::new(rectangles));
        move |values: &[i64]| {
            let spans = |index: usize, at: i64| runs(&[values[index], sizes[index], 1], at);
            let covers =
                |x, y| [0, 2, 4, 6].iter().filter(|&&index| spans(index, x) && spans(index + 1, y)).count();
            (0..4).all(|x| (0..4).all(|y| covers(x, y) <= 1))
        }
    });
}

#[test]
fn crowded_resources() {
    check_explained(150, Claim::Checking, |case| {
        case.allow_repeats();
        let count = 3 + case.rng().below(3);
        let (capacity, starts) = (case.var(4..=6), case.vars(count, 0..=3));
        let durations: Vec<i64> = (0..count).map(|_| case.rng().between(2, 4)).collect();
        let demands: Vec<i64> = (0..count).map(|_| case.rng().between(1, 3).max(2)).collect();
        case.post(Cumulative::of(&starts, &durations, &demands, capacity));
        move |values: &[i64]| {
            let running = |time| {
                (0..count)
                    .filter(|&task| runs(&[values[1 + task], durations[task], 1], time))
                    .collect::<Vec<_>>()
            };
            (0..8).all(|time| running(time).iter().map(|&task| demands[task]).sum::<i64>() <= values[0])
        }
    });
}

#[test]
fn tasks_that_cannot_share_out_the_lanes_fail_at_once() {
    let fails = |deadline: i64| {
        let mut model = Model::new();
        let mut tasks: Vec<_> =
            (3600..3607).map(|length| (model.task(0..=deadline - length, length).unwrap(), 3)).collect();
        // Neither a short task nor a late one hides the others.
        tasks.push((model.task(0..=100, 1).unwrap(), 3));
        tasks.push((model.task(0..=1_000_000, 5000).unwrap(), 4));
        model.post(Resource::new(7, tasks)).unwrap();
        fails_at_root(model)
    };
    let four_shortest = 3600 + 3601 + 3602 + 3603;
    assert!(fails(four_shortest - 1) && !fails(four_shortest));
}
