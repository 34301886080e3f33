//! Depth-first branch and cut (Padberg and Rinaldi, 1991) on one sub-problem.
//!
//! A node is a set of live columns. The open nodes always cover every solution that is still wanted,
//! because one is closed only by an exact certificate.

use cp_lp::IntegerRow;
use cp_search::subproblem::{Goal, SubProblem};

use crate::Formulation;
use crate::program::Program;
use crate::relaxation::{Answer, GiveUp, Relaxation};

/// Allows for rounding in what the simplex says, when choosing what to try.
const TOLERANCE: f64 = 1e-6;

/// The search of one sub-problem. Cuts hold for every solution, so all its nodes share one program.
struct Run<'r, 's, F> {
    formulation: &'r mut F,
    sub: &'r mut SubProblem<'s>,
    program: Program,
    relaxation: Relaxation,
    /// For each node not yet solved, which columns are live.
    open: Vec<Vec<bool>>,
}

/// Submits solutions until it has proved that the sub-problem holds no other that is wanted.
pub(crate) fn exhaust(
    formulation: &mut impl Formulation,
    sub: &mut SubProblem,
    budget: u64,
) -> Result<(), GiveUp> {
    let mut program = Program::new(sub, formulation.vars()).ok_or(GiveUp)?;
    formulation.describe(sub, &mut program);
    let relaxation = Relaxation::new(&program, budget, sub.stop().clone());
    let open = vec![vec![true; program.costs.len()]];
    let mut run = Run { formulation, sub, program, relaxation, open };
    while let Some(live) = run.open.pop() {
        run.solve_node(live)?;
    }
    Ok(())
}

impl<F: Formulation> Run<'_, '_, F> {
    /// Whether the search minimises what the program does.
    fn shares_objective(&self) -> bool {
        self.sub.goal() == Goal::Best && self.sub.cost() == self.program.total
    }

    /// The most that the columns' costs may add up to, if there are costs and that is a limit.
    fn ceiling(&self) -> Option<i64> {
        let most =
            if self.shares_objective() { self.sub.cutoff()? } else { self.sub.max(self.program.total?) };
        // No cost is negative, so all negative ceilings say the same.
        (i128::from(most) - self.program.base_cost).max(-1).try_into().ok()
    }

    /// Cuts a node until it can be closed or must be split.
    fn solve_node(&mut self, live: Vec<bool>) -> Result<(), GiveUp> {
        while let Answer::Solved(shares) = self.relaxation.solve(&self.program, &live, self.ceiling())? {
            let point = self.program.point(&shares);
            let known = self.program.rows.len();
            self.formulation.separate(&point, &mut self.program);
            // Only cuts that the point violates are kept, each once, so that every round changes the point.
            for cut in self.program.rows.split_off(known) {
                if is_violated(&cut, &shares) && !self.program.rows[known..].contains(&cut) {
                    self.program.rows.push(cut);
                }
            }
            if self.program.rows.len() > known {
                continue;
            }
            // No cut is left. A fractional point is branched on, and a whole one is a solution of the program.
            let Some(values) = point.whole() else { return self.split(&shares, live) };
            self.sub.submit(self.formulation.vars(), &values).ok_or(GiveUp)?;
            // The solution has lowered the ceiling, and the same duals should show that none beats it.
            if self.shares_objective() && self.relaxation.exceeds(&self.program, &live, self.ceiling()) {
                break;
            }
            // The node may hold other wanted solutions, and nothing here can exclude the one just found.
            return Err(GiveUp);
        }
        self.sub.add_fails(1);
        Ok(())
    }

    /// Splits on the column whose share is nearest a half. The side on which it holds comes first.
    fn split(&mut self, shares: &[f64], mut live: Vec<bool>) -> Result<(), GiveUp> {
        let distance = |&column: &usize| (shares[column] - 0.5).abs();
        let candidates = (0..live.len()).filter(|&column| live[column]);
        let column = candidates.min_by(|a, b| distance(a).total_cmp(&distance(b))).ok_or(GiveUp)?;
        let mut without = live.clone();
        without[column] = false;
        self.open.push(without);
        // The column holds once it is the only live one of its variable.
        let of_variable = self.program.columns.iter().find(|own| own.contains(&column)).ok_or(GiveUp)?;
        for rival in of_variable.clone() {
            live[rival] = rival == column;
        }
        self.open.push(live);
        Ok(())
    }
}

/// Whether the point with these `shares` breaks `row` by more than the tolerance.
fn is_violated(row: &IntegerRow, shares: &[f64]) -> bool {
    let sum: f64 = row.terms.iter().map(|&(column, coefficient)| coefficient as f64 * shares[column]).sum();
    row.low.is_some_and(|low| sum < low as f64 - TOLERANCE)
        || row.high.is_some_and(|high| sum > high as f64 + TOLERANCE)
}
