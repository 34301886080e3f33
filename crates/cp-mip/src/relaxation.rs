//! The linear relaxation of a program. Its solutions only advise; what it refutes, it refutes exactly.

use cp_core::Stop;
use cp_lp::{Certificate, Limits, Precise, Simplex, Status};

use crate::program::Program;

/// How far the objective must pass the ceiling, for the certificate to hold in spite of rounding.
const CUT_OFF_MARGIN: f64 = 0.01;

/// The sub-problem goes back to depth-first search.
pub(crate) struct GiveUp;

/// What the relaxation says of a node.
pub(crate) enum Answer {
    /// The share of each column in an optimal solution.
    Solved(Vec<f64>),
    /// It is proved that no solution is within the ceiling.
    Refuted,
}

/// One simplex for all the nodes of a sub-problem, which differ only in the bounds of the columns.
pub(crate) struct Relaxation {
    simplex: Simplex,
    certificate: Certificate,
    /// Each column with its cost, in the exact form that a certificate takes.
    objective: Vec<(usize, i64)>,
    /// The linear programs that may still be solved.
    budget: u64,
    stop: Stop,
}

impl Relaxation {
    pub(crate) fn new(program: &Program, budget: u64, stop: Stop) -> Self {
        let mut simplex = Simplex::new();
        let objective =
            program.costs.iter().map(|&cost| (simplex.add_column(cost, 0.0, 1.0), cost)).collect();
        Self { simplex, certificate: Certificate::new(), objective, budget, stop }
    }

    /// Solves `program`, which may have gained rows, on its `live` columns. Solutions whose costs add up
    /// to more than `ceiling` are not wanted.
    pub(crate) fn solve(
        &mut self,
        program: &Program,
        live: &[bool],
        ceiling: Option<i64>,
    ) -> Result<Answer, GiveUp> {
        if self.budget == 0 || !program.is_fit() || self.stop.is_due() {
            return Err(GiveUp);
        }
        self.budget -= 1;
        let simplex = &mut self.simplex;
        for row in &program.rows[simplex.rows()..] {
            simplex.add_integer_row(row);
        }
        for (column, &is_live) in live.iter().enumerate() {
            simplex.set_bounds(column, 0.0, is_live.into());
        }
        let cut_off = |ceiling| Limits::new().cut_off(Precise::from(ceiling) + CUT_OFF_MARGIN.into());
        // The simplex's word closes nothing: a refutation counts only if its multipliers prove it in integers.
        match simplex.solve(ceiling.map_or(Limits::new(), cut_off), &self.stop) {
            Status::Optimal => {
                Ok(Answer::Solved((0..live.len()).map(|column| simplex.value(column)).collect()))
            }
            Status::CutOff if self.exceeds(program, live, ceiling) => Ok(Answer::Refuted),
            Status::Infeasible if self.is_infeasible(program, live) => Ok(Answer::Refuted),
            _ => Err(GiveUp),
        }
    }

    /// Whether the last duals prove that every solution on the `live` columns is above `ceiling`.
    pub(crate) fn exceeds(&mut self, program: &Program, live: &[bool], ceiling: Option<i64>) -> bool {
        let duals = (0..self.simplex.rows()).map(|row| (self.simplex.dual(row), &program.rows[row]));
        let inequality = self.certificate.combine(&self.objective, duals, |_| 1);
        let bound =
            inequality.and_then(|inequality| inequality.lower_bound(|column| (0, live[column].into())));
        bound.zip(ceiling).is_some_and(|(bound, ceiling)| bound > ceiling.into())
    }

    /// Whether the last ray proves that there is no solution on the `live` columns.
    fn is_infeasible(&mut self, program: &Program, live: &[bool]) -> bool {
        let ray = self.simplex.ray().map(|(row, multiplier)| (multiplier, &program.rows[row]));
        // With no objective, every solution is worth 0. So a lower bound above 0 shows that there is none.
        let inequality = self.certificate.combine(&[], ray, |_| 1);
        let bound =
            inequality.and_then(|inequality| inequality.lower_bound(|column| (0, live[column].into())));
        bound.is_some_and(|bound| bound > 0)
    }
}
