//! A flexible job shop: each step can run on any machine, but not equally fast.
//!
//! `cargo run -p postpone-docs --example flexible_job_shop`

use std::error::Error;

use cp_globals::prelude::*;
use cp_search::Search;

const MACHINES: usize = 3;

/// For each step of each job, its duration on each machine.
const JOBS: [[[i64; MACHINES]; 3]; 4] = [
    [[4, 7, 9], [6, 3, 8], [9, 5, 2]],
    [[3, 6, 8], [4, 9, 7], [8, 2, 6]],
    [[7, 4, 5], [2, 8, 6], [5, 7, 3]],
    [[5, 9, 6], [8, 4, 9], [3, 6, 7]],
];

/// The machine and the start of each step of each job.
type Schedule = Vec<Vec<(i64, i64)>>;

/// The shortest makespan, and a schedule that has it.
fn solve() -> Result<(i64, Schedule), Box<dyn Error>> {
    let horizon: i64 = JOBS.iter().flatten().map(|durations| durations[0]).sum();
    let mut model = Model::new();
    let mut jobs = Vec::new();
    for steps in JOBS {
        let mut job = Vec::new();
        for durations in steps {
            job.push(model.alternatives(0..=horizon, durations)?);
        }
        model.post_all(job.windows(2).map(|pair| pair[0].task().before(pair[1].task())))?;
        jobs.push(job);
    }
    for machine in 0..MACHINES {
        model.post(NoOverlap::new(jobs.iter().flatten().map(|step| step.options()[machine])))?;
    }
    let makespan = model.makespan(jobs.iter().flatten().map(Alternatives::task))?;

    let outcome = Search::new(model).minimise(makespan).solve()?;
    let best = outcome.solution().ok_or("there is no schedule")?;
    let place = |step: &Alternatives| (best.value(step.choice()), best.value(step.task().start()));
    Ok((best.value(makespan), jobs.iter().map(|job| job.iter().map(place).collect()).collect()))
}

fn main() -> Result<(), Box<dyn Error>> {
    let (makespan, schedule) = solve()?;
    println!("all done at {makespan}");
    for (job, places) in schedule.iter().enumerate() {
        println!("job {job}, as (machine, start): {places:?}");
    }
    Ok(())
}

#[test]
fn the_schedule_is_valid_and_shortest() {
    let (makespan, schedule) = solve().unwrap();
    let mut busy = std::collections::HashSet::new();
    for (steps, places) in JOBS.iter().zip(schedule) {
        let mut ready = 0;
        for (durations, (machine, start)) in steps.iter().zip(places) {
            assert!(start >= ready);
            ready = start + durations[machine as usize];
            assert!(ready <= makespan && (start..ready).all(|time| busy.insert((machine, time))));
        }
    }
    assert_eq!(makespan, 16);
}
