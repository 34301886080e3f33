//! Makes a plan: finds a first solution to beat, cuts the sub-problems, and deals them out.

use std::time::Instant;

use cp_core::{Rng, Stop};
use cp_search::SearchError;

use crate::cutter::Cutter;
use crate::{Effort, Error, Goal, Job, MemoryListing, Part, Plan, Problem, Results, SubProblem};

/// The number that Régin, Rezgui and Malapert found to even out the workers' times.
const SUB_PROBLEMS_PER_PART: usize = 30;

/// Even a few parts get this many, so that a job that is killed loses only a small share of the whole.
const FEWEST_SUB_PROBLEMS: usize = 240;

const MOST_PARTS: usize = 100_000;

/// The length of the first search for a solution to beat, in fails.
const WARM_UP_FAILS: u64 = 20_000;

/// Cuts a problem into a [`Plan`]. The same problem and options always give the same plan, unless a stop strikes.
#[derive(Clone, Debug)]
#[must_use]
pub struct Splitter {
    parts: usize,
    sub_problems: usize,
    warm_up_fails: u64,
    stop: Stop,
}

impl Splitter {
    /// A splitter into 1 to 100,000 parts.
    pub fn new(parts: usize) -> Self {
        let sub_problems = parts.saturating_mul(SUB_PROBLEMS_PER_PART).max(FEWEST_SUB_PROBLEMS);
        Self { parts, sub_problems, warm_up_fails: WARM_UP_FAILS, stop: Stop::new() }
    }

    /// Aims at this many sub-problems in all. The default is 30 for each part, and at least 240.
    pub fn sub_problems(self, sub_problems: usize) -> Self {
        Self { sub_problems, ..self }
    }

    /// With an objective, first searches the whole problem for this many fails, 20,000 by default. The better the
    /// solution that this finds, the less the parts search in vain.
    pub fn warm_up_fails(self, warm_up_fails: u64) -> Self {
        Self { warm_up_fails, ..self }
    }

    /// Stops cutting when `stop` is due. The plan then has fewer sub-problems, and is still right.
    pub fn stop(self, stop: Stop) -> Self {
        Self { stop, ..self }
    }

    /// Splits the whole of `problem`.
    pub fn split(&self, problem: &dyn Problem) -> Result<Plan, Error> {
        let whole = Plan {
            goal: problem.goal(),
            shape: problem.shape(),
            parts: vec![vec![SubProblem::whole()]],
            best: None,
            count: 0,
            listings: Vec::new(),
            effort: Effort::default(),
        };
        self.check_options()?;
        // The warm-up is a job on a plan of one sub-problem, whose rest is then split like any other.
        let job = Job::new(problem, &whole.parts[0], Results::new(&whole)).fail_limit(self.warm_up_fails);
        if matches!(whole.goal, Goal::Minimise | Goal::Maximise) {
            job.run(&self.stop, &mut MemoryListing::default())?;
        }
        self.split_rest(problem, &whole, &job.into_results())
    }

    /// Splits what `results` leave open of `plan`. The new plan needs neither of them: it takes over the best
    /// solution, and the count of what is closed.
    pub fn split_rest(&self, problem: &dyn Problem, plan: &Plan, results: &Results) -> Result<Plan, Error> {
        self.check_options()?;
        let started = Instant::now();
        let rest = results.rest(plan);
        // Only closed counts are taken over. The solutions found so far in what is open will be found again.
        let mut sub_problems = rest.open;
        if !sub_problems.is_empty() {
            let mut cutter = Cutter::new(problem, results.cutoff(), &self.stop)?;
            sub_problems = cutter.cut(sub_problems, self.sub_problems)?;
        }
        let mut effort = results.effort();
        effort += plan.effort;
        effort.seconds += started.elapsed().as_secs_f64();
        Ok(Plan {
            goal: plan.goal,
            shape: plan.shape,
            parts: deal(sub_problems, self.parts),
            best: results.best().cloned(),
            count: rest.closed_count,
            listings: rest.closed_listings,
            effort,
        })
    }

    fn check_options(&self) -> Result<(), SearchError> {
        if !(1..=MOST_PARTS).contains(&self.parts) {
            return Err(SearchError::InvalidOption("the number of parts must be from 1 to 100,000"));
        }
        Ok(())
    }
}

/// Gives each part one of every `parts` neighbours in depth-first order, since neighbours take about as long.
/// Who gets which is drawn at random: in turns, a part would get the same branch of every subtree.
fn deal(sub_problems: Vec<SubProblem>, parts: usize) -> Vec<Part> {
    let mut dealt = vec![Part::new(); parts];
    let mut rng = Rng::new(0);
    let mut receivers: Vec<usize> = (0..parts).collect();
    for (position, sub_problem) in sub_problems.into_iter().enumerate() {
        if position > 0 && position % parts == 0 {
            rng.shuffle(&mut receivers);
        }
        dealt[receivers[position % parts]].push(sub_problem);
    }
    dealt
}
