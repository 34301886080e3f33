//! Runs a program to its verdict.
//!
//! The engine needs finite domains, so a variable whose bounds cannot be inferred gets invented ones.
//! Invariant: a search is called complete only if it is shown, over all the integers, that no wanted
//! solution lies outside the region that it searched. Failing that, the widest region is tried too.

use std::io::Write;
use std::time::Instant;

use cp_core::{MAX_VALUE, Model, Stop};
use cp_proof::WithProof;
use cp_search::Solution;

use crate::build::{Views, build, build_as_read};
use crate::presolve::{Bounds, Infeasible, Interval, has_negative_cycle};
use crate::program::{Constraint, Program, Term};
use crate::search::{Aim, Ledger, set_up};
use crate::{Options, Report, SolveError, check, output};

/// How far invented bounds reach in each attempt. Within the first, sums and products stay in 64 bits.
const REACHES: [i64; 2] = [i32::MAX as i64, MAX_VALUE];

/// What may be spent on showing that invented bounds lost nothing: bounds read, and fails beyond
/// twice those of the search itself.
const PROOF_WORK: u64 = 1 << 25;
const PROOF_FAILS: u64 = 1 << 17;

/// Solves `program`, and writes the solutions and the verdict to `out` as FlatZinc solvers do.
///
/// Each solution is checked against the program first. When the settings' stop is due, the best
/// solution so far is written, and no proof is claimed.
pub fn solve(
    program: &Program,
    options: &Options,
    out: &mut (dyn Write + Send),
) -> Result<Report, SolveError> {
    solve_and_watch(program, options, out, &mut |_| {})
}

/// [`solve`], which also hands `found` the value of every variable in each solution.
pub(crate) fn solve_and_watch(
    program: &Program,
    options: &Options,
    out: &mut (dyn Write + Send),
    found: &mut (dyn FnMut(&[i64]) + Send),
) -> Result<Report, SolveError> {
    let started = Instant::now();
    // The stop is also cancelled from here, which the caller's own must not notice.
    let mut options = options.clone();
    options.settings.stop = options.settings.stop.child();
    let limit = if program.objective.is_some() { u64::MAX } else { options.wanted_solutions() };
    let ledger = &Ledger::default();
    let mut run = Run {
        program,
        options: &options,
        out,
        found,
        limit,
        ledger,
        unwritten: String::new(),
        report: Report::default(),
    };
    run.report.is_complete = match run.attempts() {
        Err(SolveError::Input(error)) if error.is_stopped() => false,
        Err(SolveError::Input(error)) => return Err(error.in_file(&program.name).into()),
        result => result?,
    };
    let Run { out, unwritten: mut text, mut report, .. } = run;
    if report.is_complete {
        report.bound = report.objective;
    }
    report.set_up_time = program.read_time + started.elapsed().saturating_sub(report.statistics.elapsed);
    text += output::verdict(&report);
    if options.statistics {
        text += &output::statistics(program, &report);
    }
    out.write_all(text.as_bytes())?;
    out.flush()?;
    Ok(report)
}

/// One call of [`solve`], which may take several searches.
struct Run<'a> {
    program: &'a Program,
    options: &'a Options,
    out: &'a mut (dyn Write + Send),
    found: &'a mut (dyn FnMut(&[i64]) + Send),
    /// The number of solutions wanted.
    limit: u64,
    ledger: &'a Ledger,
    /// The best solution, when only the last is to be printed.
    unwritten: String,
    report: Report,
}

impl<'a> Run<'a> {
    fn stop(&self) -> &'a Stop {
        &self.options.settings.stop
    }

    /// Searches ever wider regions. Returns whether every wanted solution has been found.
    fn attempts(&mut self) -> Result<bool, SolveError> {
        if self.options.proof.is_some() {
            let (model, views) = build_as_read(self.program)?;
            return self.search_model(model, &views, true);
        }
        let declared: Vec<Interval> = self.program.variables.iter().map(Interval::declared).collect();
        if has_negative_cycle(self.program, &declared, self.stop()) {
            return Ok(true);
        }
        if declared.iter().all(|interval| interval.is_inside(Interval::ENGINE)) {
            return self.search(&declared, true);
        }
        for reach in REACHES {
            // The bounds are inferred again for each attempt, since a solution of the last one may tighten
            // them.
            let Ok(known) = self.bounds().map(|bounds| bounds.intervals().to_vec()) else { return Ok(true) };
            let region: Vec<Interval> = known.iter().map(|interval| interval.closed(reach)).collect();
            if !self.search(&region, region == known)? {
                return Ok(false);
            }
            if region == known || self.is_nothing_outside(&region)? {
                return Ok(true);
            }
        }
        self.report.rests_on_invented_bounds = !self.stop().is_due();
        Ok(false)
    }

    /// True bounds on the solutions that are still wanted.
    fn bounds(&self) -> Result<Bounds<'a>, Infeasible> {
        let better = self.program.objective.zip(self.report.objective).map(|(objective, best)| {
            let values =
                if objective.maximise { Interval::at_least(best + 1) } else { Interval::at_most(best - 1) };
            (objective.term, values)
        });
        Bounds::infer(self.program, better, self.stop())
    }

    /// Whether `region` was searched to the end. It `is_whole` if it holds every wanted solution.
    fn search(&mut self, region: &[Interval], is_whole: bool) -> Result<bool, SolveError> {
        match build(self.program, region, |_| true, self.stop())? {
            Some((model, views)) => self.search_model(model, &views, is_whole),
            None => Ok(true),
        }
    }

    /// [`Self::search`], for a model that has been built.
    fn search_model(&mut self, model: Model, views: &Views, is_whole: bool) -> Result<bool, SolveError> {
        let ledger = self.ledger;
        // A wider attempt may follow, and would find the same solutions again.
        if !is_whole && self.program.objective.is_none() {
            ledger.start_recording();
        }
        let aim = if self.program.objective.is_none() && self.limit > 1 {
            Aim::Enumerate(ledger)
        } else {
            Aim::Solve
        };
        let mut accepted = Ok(());
        let mut search = set_up(self.program, model, views, self.options, aim)?;
        if let Some(stem) = &self.options.proof {
            search = search.proof(stem);
        }
        let wants_one = self.program.objective.is_none() && self.limit == 1;
        let mut take = |solution: &Solution| {
            if accepted.is_ok() && self.report.solutions < self.limit {
                accepted = self.accept(solution, views);
            }
            if accepted.is_err() || self.report.solutions == self.limit {
                self.stop().cancel();
            }
        };
        // A search for one solution may restart on any number of threads, which an enumeration may not.
        let outcome = if wants_one {
            let outcome = search.solve()?;
            if let Some(solution) = outcome.solution() {
                take(solution);
            }
            outcome
        } else {
            search.for_each(take)?
        };
        accepted?;
        self.report.statistics += outcome.statistics();
        // A bound within invented limits says nothing of the solutions outside them.
        self.report.bound = outcome.bound().filter(|_| is_whole);
        Ok(outcome.is_complete() && self.report.solutions < self.limit)
    }

    /// Checks a solution and, unless it is a repeat, counts it and prints it or keeps it for the end.
    fn accept(&mut self, solution: &Solution, views: &Views) -> Result<(), SolveError> {
        let program = self.program;
        let options = self.options;
        let values = solution.values(views.variables());
        if let Some(violation) = check::violation(program, &values) {
            return Err(SolveError::Rejected(violation));
        }
        if !self.ledger.admit(program.printed().map(|term| term.value(&values))) {
            return Ok(());
        }
        (self.found)(&values);
        self.report.solutions += 1;
        self.report.objective = program.objective.map(|objective| objective.term.value(&values));
        self.report.discrepancy = solution.discrepancy();
        self.unwritten.clear();
        output::solution(program, &values, &mut self.unwritten);
        if program.objective.is_some() || self.report.finders.is_empty() {
            self.report.finders.push(solution.finder());
        }
        let prints_each = options.all_solutions || options.intermediate;
        if options.statistics && program.objective.is_some() && prints_each {
            output::origin(solution, &mut self.unwritten);
        }
        if program.objective.is_none() || prints_each {
            self.out.write_all(self.unwritten.as_bytes())?;
            self.out.flush()?;
            self.unwritten.clear();
        }
        Ok(())
    }

    /// Whether it can be shown that no wanted solution lies outside `region`.
    ///
    /// The bounds may say so at once, now that a solution has to beat the best one. Otherwise the
    /// constraints on the variables that do stay inside are solved alone, and the bounds have to say
    /// so for each of their solutions that is not printed already. Often there is none.
    fn is_nothing_outside(&mut self, region: &[Interval]) -> Result<bool, SolveError> {
        let Ok(mut bounds) = self.bounds() else { return Ok(true) };
        let known = || bounds.intervals().iter().zip(region);
        let stays: Vec<bool> = known().map(|(own, &outer)| own.is_inside(outer)).collect();
        if stays.iter().all(|&stays| stays) {
            return Ok(true);
        }
        // A variable that may leave is in no constraint that is kept, so any one value will do for it.
        let relaxed: Vec<Interval> = known()
            .map(|(&own, &outer)| if own.is_inside(outer) { own } else { Interval::point(0) })
            .collect();
        let kept = |constraint: &Constraint| {
            let mut all_stay = true;
            constraint.for_each_variable(|variable| all_stay &= stays[variable]);
            all_stay
        };
        let Some((model, views)) = build(self.program, &relaxed, kept, self.stop())? else { return Ok(true) };
        let mut options = self.options.clone();
        options.settings.target = None;
        options.settings.progress = None;
        let fails = options
            .settings
            .fail_limit
            .unwrap_or(u64::MAX)
            .min(PROOF_FAILS + 2 * self.report.statistics.fails);
        let mut cases =
            set_up(self.program, model, &views, &options, Aim::Exhaust)?.fail_limit(fails).solutions()?;
        let mut budget = bounds.work() + PROOF_WORK;
        let printed_stay = self.program.printed().filter_map(Term::variable).all(|index| stays[index]);
        let all_confined = cases.by_ref().all(|case| {
            let values = case.values(views.variables());
            let fixed = values.iter().zip(0..).filter(|&(_, index)| stays[index as usize]);
            let given = fixed.map(|(&value, index)| (Term::Variable(index), Interval::point(value)));
            let is_printed =
                printed_stay && self.ledger.has(self.program.printed().map(|term| term.value(&values)));
            // Each case is charged too, so that cases which need no inference cannot go on for ever.
            budget = budget.saturating_sub(values.len() as u64 + 1);
            bounds.work() < budget && (is_printed || bounds.confines(given, region))
        });
        let outcome = cases.finish()?;
        self.report.statistics += outcome.statistics();
        Ok(all_confined && outcome.is_complete())
    }
}
