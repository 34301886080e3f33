//! A job shop: each job visits the machines in its own order, and all are to be done as early as possible.
//!
//! `cargo run -p postpone-docs --example job_shop`

use std::error::Error;

use cp_globals::prelude::*;
use cp_search::Search;

const MACHINES: usize = 4;

/// The steps of each job, as (machine, duration).
const JOBS: [[(usize, i64); 4]; 5] = [
    [(0, 5), (1, 8), (2, 2), (3, 7)],
    [(2, 4), (0, 6), (3, 9), (1, 3)],
    [(1, 7), (3, 3), (0, 8), (2, 6)],
    [(3, 6), (2, 9), (1, 4), (0, 2)],
    [(0, 3), (2, 7), (3, 5), (1, 9)],
];

/// The start of each step of each job.
type Schedule = Vec<Vec<i64>>;

/// The shortest makespan, and a schedule that has it.
fn solve() -> Result<(i64, Schedule), Box<dyn Error>> {
    let horizon: i64 = JOBS.iter().flatten().map(|&(_, duration)| duration).sum();
    let mut model = Model::new();
    let mut jobs = Vec::new();
    let mut machines = vec![Vec::new(); MACHINES];
    for steps in JOBS {
        let mut job = Vec::new();
        for (machine, duration) in steps {
            let task = model.task(0..=horizon, duration)?;
            machines[machine].push(task);
            job.push(task);
        }
        model.post_all(job.windows(2).map(|pair| pair[0].before(pair[1])))?;
        jobs.push(job);
    }
    model.post_all(machines.iter().map(NoOverlap::new))?;
    let makespan = model.makespan(jobs.iter().flatten())?;

    let outcome = Search::new(model).minimise(makespan).solve()?;
    let best = outcome.solution().ok_or("there is no schedule")?;
    let starts = jobs.iter().map(|job| job.iter().map(|task| best.value(task.start())).collect());
    Ok((best.value(makespan), starts.collect()))
}

fn main() -> Result<(), Box<dyn Error>> {
    let (makespan, starts) = solve()?;
    println!("all done at {makespan}");
    for (job, starts) in starts.iter().enumerate() {
        println!("job {job} starts its steps at {starts:?}");
    }
    Ok(())
}

#[test]
fn the_schedule_is_valid_and_shortest() {
    let (makespan, starts) = solve().unwrap();
    let mut busy = std::collections::HashSet::new();
    for (steps, starts) in JOBS.iter().zip(starts) {
        let mut ready = 0;
        for (&(machine, duration), start) in steps.iter().zip(starts) {
            assert!(start >= ready);
            ready = start + duration;
            assert!(ready <= makespan && (start..ready).all(|time| busy.insert((machine, time))));
        }
    }
    assert_eq!(makespan, 32);
}
