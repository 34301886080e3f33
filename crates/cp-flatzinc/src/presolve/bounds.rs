//! Infers bounds for variables that were declared without, reasoning over all the integers.
//!
//! Every solution of the model lies inside the result, so a proof may rest on it. It is interval
//! propagation, then probing: if `x > t` leads to a contradiction, `x <= t`. A variable wakes its
//! constraints a limited number of times and probing has a budget, so both end soon.

use std::collections::VecDeque;

use cp_core::Stop;

use super::Interval;
use super::interval::INFINITY;
use crate::program::{Program, Term};

/// How often in one propagation a variable wakes its constraints merely for moving a finite bound.
const MOST_WAKES: u8 = 16;

/// What probing tries to prove of an open end, weakest first.
const THRESHOLDS: [i128; 4] = [1 << 60, 1 << 31, 1 << 16, 1 << 8];

/// Probing may read this many bounds, and as many again as [`PROBING_PASSES`] passes over the model read.
const PROBING_WORK: u64 = 1 << 21;
const PROBING_PASSES: u64 = 4;

/// How often the stop is polled: while the constraints are indexed, and while they are propagated.
const CONSTRAINTS_BETWEEN_POLLS: usize = 4096;
const WORK_BETWEEN_POLLS: u64 = 1 << 14;

/// The constraints have no solution within the bounds.
#[derive(Debug)]
pub(crate) struct Infeasible;

/// An interval for each variable, with the queue that propagates them and the trail that restores them.
pub(crate) struct Bounds<'a> {
    program: &'a Program,
    stop: &'a Stop,
    intervals: Vec<Interval>,
    /// The constraints on each variable.
    uses: Vec<Vec<u32>>,
    /// The work of revising each constraint: one more than the number of variables in it.
    sizes: Vec<u32>,
    queue: VecDeque<u32>,
    queued: Vec<bool>,
    /// Each change, with the interval before it.
    trail: Vec<(usize, Interval)>,
    /// How often each variable has been narrowed in the current propagation.
    wakes: Vec<u8>,
    work: u64,
}

impl<'a> Bounds<'a> {
    /// Infers what follows from the constraints and from each term being in its interval. If `stop`
    /// is due first, the bounds are weaker but still true.
    pub(crate) fn infer(
        program: &'a Program,
        given: impl IntoIterator<Item = (Term, Interval)>,
        stop: &'a Stop,
    ) -> Result<Self, Infeasible> {
        let variables = program.variables.len();
        let constraints = program.constraints.len();
        let mut bounds = Self {
            program,
            stop,
            intervals: program.variables.iter().map(Interval::declared).collect(),
            uses: vec![Vec::new(); variables],
            sizes: vec![1; constraints],
            queue: VecDeque::new(),
            queued: vec![true; constraints],
            trail: Vec::new(),
            wakes: vec![0; variables],
            work: 0,
        };
        if bounds.intervals.iter().any(|interval| interval.is_empty()) {
            return Err(Infeasible);
        }
        for (index, constraint) in program.constraints.iter().enumerate() {
            // The constraints that a stop leaves out are never revised, which only weakens the bounds.
            if (index + 1).is_multiple_of(CONSTRAINTS_BETWEEN_POLLS) && stop.is_due() {
                break;
            }
            bounds.queue.push_back(index as u32);
            constraint.for_each_variable(|variable| {
                bounds.uses[variable].push(index as u32);
                bounds.sizes[index] += 1;
            });
        }
        bounds.assume(given)?;
        bounds.probe()?;
        Ok(bounds)
    }

    pub(crate) fn intervals(&self) -> &[Interval] {
        &self.intervals
    }

    /// The number of bounds read so far.
    pub(crate) fn work(&self) -> u64 {
        self.work
    }

    /// Whether every solution with each term in its interval provably lies inside `region`.
    pub(crate) fn confines(
        &mut self,
        given: impl IntoIterator<Item = (Term, Interval)>,
        region: &[Interval],
    ) -> bool {
        let mark = self.trail.len();
        let is_infeasible = self.assume(given).and_then(|()| self.probe()).is_err();
        // Where there is no solution, none lies outside.
        let confined =
            is_infeasible || self.intervals.iter().zip(region).all(|(own, &outer)| own.is_inside(outer));
        self.work += region.len() as u64;
        self.undo(mark);
        confined
    }

    pub(super) fn get(&self, term: Term) -> Interval {
        match term {
            Term::Constant(value) => Interval::point(value),
            Term::Variable(index) => self.intervals[index as usize],
        }
    }

    /// Intersects the interval of `term` with `to`, and queues the constraints on it.
    pub(super) fn narrow(&mut self, term: Term, to: Interval) -> Result<(), Infeasible> {
        let old = self.get(term);
        let new = old.meet(to);
        if new.is_empty() {
            return Err(Infeasible);
        }
        let Some(variable) = term.variable().filter(|_| new != old) else { return Ok(()) };
        self.trail.push((variable, old));
        self.intervals[variable] = new;
        let open_ends = |interval: Interval| (interval.low == -INFINITY, interval.high == INFINITY);
        self.wakes[variable] = self.wakes[variable].saturating_add(1);
        // Bounds can creep round a cycle of constraints almost for ever, hence the limit. Closing an end
        // or fixing the variable happens at most a few times, so it always wakes them.
        let has_closed_an_end = open_ends(new) != open_ends(old);
        if self.wakes[variable] <= MOST_WAKES || has_closed_an_end || new.value().is_some() {
            self.work += self.uses[variable].len() as u64;
            for &constraint in &self.uses[variable] {
                if !std::mem::replace(&mut self.queued[constraint as usize], true) {
                    self.queue.push_back(constraint);
                }
            }
        }
        Ok(())
    }

    /// Narrows the terms and propagates. It leaves the queue empty.
    fn assume(&mut self, given: impl IntoIterator<Item = (Term, Interval)>) -> Result<(), Infeasible> {
        let mark = self.trail.len();
        let mut result = given.into_iter().try_for_each(|(term, interval)| self.narrow(term, interval));
        let mut next_poll = self.work;
        let mut stopped = false;
        // After a failure or a stop the loop only drains the queue, so that the next call starts clean.
        while let Some(index) = self.queue.pop_front() {
            self.queued[index as usize] = false;
            if self.work >= next_poll {
                next_poll = self.work + WORK_BETWEEN_POLLS;
                stopped = self.stop.is_due();
            }
            if result.is_ok() && !stopped {
                self.work += u64::from(self.sizes[index as usize]);
                result = self.revise(&self.program.constraints[index as usize]);
            }
        }
        for &(variable, _) in &self.trail[mark..] {
            self.wakes[variable] = 0;
        }
        result
    }

    /// Restores the intervals to what they were when the trail had the length `mark`.
    fn undo(&mut self, mark: usize) {
        for (variable, interval) in self.trail.drain(mark..).rev() {
            self.intervals[variable] = interval;
        }
    }

    /// Closes open ends where it can. This sees through disjunctions, as in `x = 1 \/ x = 5`.
    fn probe(&mut self) -> Result<(), Infeasible> {
        let work_of_one_pass: u64 = self.sizes.iter().map(|&size| u64::from(size)).sum();
        let budget = self.work + PROBING_WORK + PROBING_PASSES * work_of_one_pass;
        for variable in 0..self.intervals.len() {
            let term = Term::Variable(variable as u32);
            // The lower end is probed as the upper end of the negated variable.
            for flip in [std::convert::identity, std::ops::Neg::neg] {
                if flip(self.get(term)).high <= Interval::ENGINE.high {
                    continue;
                }
                if self.work > budget || self.stop.is_due() {
                    return Ok(());
                }
                for threshold in THRESHOLDS {
                    let mark = self.trail.len();
                    let beyond = self.assume([(term, flip(Interval::at_least(threshold + 1)))]);
                    self.undo(mark);
                    // If the values beyond this threshold cannot be refuted, a lower one has no better
                    // chance.
                    if beyond.is_ok() {
                        break;
                    }
                    self.assume([(term, flip(Interval::at_most(threshold)))])?;
                }
            }
        }
        Ok(())
    }
}
