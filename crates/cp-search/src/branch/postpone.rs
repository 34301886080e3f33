//! Postponing on backtrack: the schedule-or-postpone rule of Le Pape, Couronné, Vergamini and
//! Gosselin (1994). Costs one pass over the activities per node.

use cp_core::{Cells, Decision, IntVar, Model, ModelError};

use super::{Branch, Brancher, Choice, Node};

/// Starts the activity that can start earliest, at that time. On backtracking it is *postponed*:
/// passed over until propagation raises its earliest start. A node where only postponed activities
/// remain is a dead end.
///
/// # When it is safe
/// It skips schedules in which an activity could be moved earlier, so it finds an optimum, or proves
/// that there is no schedule, only if moving an activity earlier never does harm. That holds when
///
/// - durations and demands are fixed before it runs, and durations are positive;
/// - the only constraints are release dates, deadlines, precedences `a + lag <= b` with a positive
///   lag, and disjunctive or cumulative resources that filter at least by time-tabling;
/// - the cost never rises when an activity starts earlier: makespan or tardiness, say.
///
/// With maximum time lags, earliness costs or other side constraints, the search may wrongly report
/// "optimal" or "infeasible". An enumeration leaves schedules out, and says so.
#[derive(Clone, Debug)]
pub struct ScheduleOrPostpone {
    starts: Vec<IntVar>,
    /// The earliest start that each activity had when it was last postponed.
    postponed_at: Cells<i64>,
}

impl ScheduleOrPostpone {
    /// Schedules the activities with these start times.
    pub fn new(starts: &[IntVar]) -> Self {
        Self { starts: starts.to_vec(), postponed_at: Cells::default() }
    }
}

impl Brancher for ScheduleOrPostpone {
    fn attach(&mut self, model: &mut Model) -> Result<(), ModelError> {
        self.postponed_at = model.cells(self.starts.len(), i64::MIN);
        model.check_vars(&self.starts)
    }

    fn promise(&self) -> Option<&'static str> {
        Some("ScheduleOrPostpone")
    }

    fn branch(&mut self, node: &mut Node, choice: &mut Choice) {
        // Of the activities that are not postponed: the earliest to start, and of several the most urgent.
        let mut next = None;
        // The least of the latest starts of those that are postponed.
        let mut must_wake_by = i64::MAX;
        for (index, &start) in self.starts.iter().enumerate().filter(|&(_, &start)| !node.is_fixed(start)) {
            let (earliest, latest) = (node.min(start), node.max(start));
            let window = (earliest, latest, index);
            if earliest <= node.get(self.postponed_at.at(index)) {
                must_wake_by = must_wake_by.min(latest);
            } else if next.is_none_or(|best| window < best) {
                next = Some(window);
            }
        }
        match next {
            Some((earliest, _, index)) if earliest <= must_wake_by => {
                choice.push(Branch::new(Decision::assign(self.starts[index], earliest)));
                choice.push(Branch::undecided().note(self.postponed_at.at(index), earliest));
            }
            // Every start is fixed.
            None if must_wake_by == i64::MAX => {}
            // Only postponed activities are left, or one of them must start before any other can. Nothing
            // would then push it, so it could as well have started where it was postponed.
            _ => choice.dominated(),
        }
    }
}
