//! Kicks on several threads.
//!
//! In each round every thread kicks its own copy of the best tour. On a large instance they mostly gain in
//! different places, so merging their tours keeps nearly all that each gained. Rounds count kicks, so one
//! seed and one number of threads give one result.

use std::{panic, thread};

use crate::graph::weights::Penalised;
use crate::local::merge::merge;
use crate::local::stages::{Ended, Guided, Stages};

/// Each thread's kicks in a round: enough to pay for copying and merging the tours.
const ROUND: usize = 4000;

/// Kicks until the run should end.
pub(super) fn improve(stages: &mut Stages, mut guided: Guided, threads: usize) -> Result<(), Ended> {
    let Stages { graph, stop, .. } = *stages;
    while stages.kicks > 0 {
        let kicks = ROUND.min(stages.kicks.div_ceil(threads));
        stages.kicks = stages.kicks.saturating_sub(kicks * threads);
        let run = |seed| {
            let mut search = guided.iterated_search(graph, seed);
            search.kick(kicks, stop);
            search.best()
        };
        let seeds: Vec<u64> = (0..threads).map(|_| stages.rng.bits()).collect();
        guided.order = thread::scope(|scope| {
            // A thread that the system refuses only makes the round smaller.
            let spawn = |&seed| thread::Builder::new().spawn_scoped(scope, move || run(seed)).ok();
            let others: Vec<_> = seeds[1..].iter().filter_map(spawn).collect();
            let source = Penalised { graph, penalties: &guided.penalties };
            let mut best = run(seeds[0]);
            // Tours are merged in the order of their seeds, whichever thread finishes first.
            for other in others {
                let other = other.join().unwrap_or_else(|cause| panic::resume_unwind(cause));
                if !stop.is_due() {
                    best = merge(source, &best, &other, stop);
                }
            }
            best
        });
        stages.offer(&guided.order)?;
    }
    Ok(())
}
