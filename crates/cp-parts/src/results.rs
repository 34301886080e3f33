//! What a heap of records proves.
//!
//! A sub-problem may have any number of records, from jobs that ran one after another or at once, and may have been
//! divided in several ways. Exactly one account of it is used, the one that says most, so nothing counts twice.
//!
//! With an objective, a sub-problem is closed when its lowest cost is no lower than the best solution *at hand*.
//! If the solution that a job had to beat gets lost, its sub-problems are therefore open again.

use std::collections::HashMap;

use cp_search::Status;

use crate::{Bounds, Effort, Finding, Goal, Plan, Record, Solution, SubProblem};

/// Records and solutions of one plan, from any jobs and in any order.
#[derive(Clone, Debug)]
pub struct Results {
    goal: Goal,
    best: Option<Solution>,
    records: HashMap<Vec<Bounds>, Vec<Record>>,
}

/// The state of a whole search.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// `Optimal` and `Infeasible` are claimed only when no part is open.
    pub status: Status,
    /// The best solution or, without an objective, any.
    pub best: Option<Solution>,
    /// Its objective.
    pub objective: Option<i64>,
    /// A value of the objective that no solution beats.
    pub bound: Option<i64>,
    /// The number of solutions that an enumeration has found.
    pub count: u64,
    /// The [listings](crate::Listing) that hold those solutions, each once. They may hold more than the goal's limit.
    pub listings: Vec<u64>,
    /// Whether it is proved that there is no other solution or, with an objective, no better one.
    pub is_complete: bool,
    /// The positions in [`Plan::parts`] of those that still have work to do.
    pub open_parts: Vec<usize>,
    /// All the work on record, that of the split and of repeated searches included.
    pub effort: Effort,
}

/// What is known of some disjoint sub-problems together.
#[derive(Clone, Default)]
pub(crate) struct Account {
    /// What is left to search.
    pub(crate) open: Vec<SubProblem>,
    /// The solutions in what is closed.
    pub(crate) closed_count: u64,
    pub(crate) closed_listings: Vec<u64>,
    /// The solutions found so far in what is open.
    open_count: u64,
    open_listings: Vec<u64>,
}

impl Account {
    pub(crate) fn count(&self) -> u64 {
        self.closed_count.saturating_add(self.open_count)
    }

    /// Takes in the account of other sub-problems, which are disjoint from these.
    fn add(&mut self, other: Self) {
        self.open.extend(other.open);
        self.closed_count = self.closed_count.saturating_add(other.closed_count);
        self.closed_listings.extend(other.closed_listings);
        self.open_count = self.open_count.saturating_add(other.open_count);
        self.open_listings.extend(other.open_listings);
    }
}

impl Extend<Record> for Results {
    /// A record that is here already is left out.
    fn extend<I: IntoIterator<Item = Record>>(&mut self, records: I) {
        for record in records {
            let known = self.records.entry(record.bounds.clone()).or_default();
            if !known.contains(&record) {
                known.push(record);
            }
        }
    }
}

impl Results {
    /// What is known before any part of `plan` has run.
    pub fn new(plan: &Plan) -> Self {
        Self { goal: plan.goal, best: plan.best.clone(), records: HashMap::new() }
    }

    /// Keeps `solution` if it is the best so far, and says whether it is. It must have passed
    /// [`Problem::check`](crate::Problem::check).
    pub fn offer(&mut self, solution: Solution) -> bool {
        let is_better = self.best.as_ref().is_none_or(|best| solution.cost < best.cost);
        if is_better {
            self.best = Some(solution);
        }
        is_better
    }

    /// The best solution so far.
    pub fn best(&self) -> Option<&Solution> {
        self.best.as_ref()
    }

    /// The cost that a solution has to beat in order to be wanted.
    pub(crate) fn cutoff(&self) -> Option<i64> {
        self.best.as_ref().filter(|_| !self.goal.is_enumeration()).map(|best| best.cost)
    }

    /// The work of all the records.
    pub(crate) fn effort(&self) -> Effort {
        let mut effort = Effort::default();
        for record in self.records.values().flatten() {
            effort += record.effort;
        }
        effort
    }

    fn records_of(&self, sub_problem: &SubProblem) -> &[Record] {
        self.records.get(&sub_problem.bounds).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn was_interrupted(&self, sub_problem: &SubProblem) -> bool {
        self.records_of(sub_problem).iter().any(|record| record.was_interrupted)
    }

    /// What is known of `sub_problems`, none of whose wanted solutions costs less than `lowest_cost`.
    pub(crate) fn account(&self, sub_problems: &[SubProblem], lowest_cost: i64) -> Account {
        let mut account = Account::default();
        for sub_problem in sub_problems {
            account.add(self.account_of(sub_problem, lowest_cost));
        }
        account
    }

    /// What the records say of one sub-problem. `inherited_cost` is the bound of the one that it was cut from.
    fn account_of(&self, sub_problem: &SubProblem, inherited_cost: i64) -> Account {
        let findings = || self.records_of(sub_problem).iter().map(|record| &record.finding);
        let mut lowest_cost = sub_problem.lowest_cost.max(inherited_cost);
        // Of the searches that did not finish, the one that found most.
        let mut partial = Account::default();
        for finding in findings() {
            match *finding {
                Finding::LowestCost(cost) => lowest_cost = lowest_cost.max(cost),
                Finding::Solutions { count, is_complete: true, listing } => {
                    // One complete search settles it. Other records could only repeat its solutions.
                    let closed_listings = Vec::from_iter(listing);
                    return Account { closed_count: count, closed_listings, ..Account::default() };
                }
                Finding::Solutions { count, listing, .. } if count > partial.open_count => {
                    partial.open_count = count;
                    partial.open_listings = Vec::from_iter(listing);
                }
                _ => {}
            }
        }
        // Nothing in it beats the best solution. Without a cutoff, only a proof that it is empty closes it.
        if lowest_cost >= self.cutoff().unwrap_or(i64::MAX) {
            return Account::default();
        }

        // Of the divisions, the one that has come furthest. Its sub-problems take the place of this one.
        let divisions = findings().filter_map(|finding| match finding {
            Finding::Divided(children) => Some(self.account(children, lowest_cost)),
            _ => None,
        });
        match divisions.min_by_key(|account| account.open.len()) {
            // A limit that the undivided search has reached stays reached.
            Some(account) if partial.open_count < self.goal.limit() || account.open.is_empty() => account,
            _ => Account { open: vec![SubProblem { lowest_cost, ..sub_problem.clone() }], ..partial },
        }
    }

    /// The account of everything, with what `plan` took over, and the positions of its open parts.
    fn whole(&self, plan: &Plan) -> (Account, Vec<usize>) {
        let closed_listings = plan.listings.clone();
        let mut whole = Account { closed_count: plan.count, closed_listings, ..Account::default() };
        let mut open_parts = Vec::new();
        for (position, part) in plan.parts.iter().enumerate() {
            let account = self.account(part, i64::MIN);
            if !account.open.is_empty() {
                open_parts.push(position);
            }
            whole.add(account);
        }
        (whole, open_parts)
    }

    /// The account of the whole plan, from which a new split starts.
    pub(crate) fn rest(&self, plan: &Plan) -> Account {
        self.whole(plan).0
    }

    /// What is known of the search that `plan` describes.
    pub fn summary(&self, plan: &Plan) -> Summary {
        let (whole, mut open_parts) = self.whole(plan);
        let has_enough = whole.count() >= self.goal.limit();
        if has_enough {
            open_parts.clear();
        }
        let best_cost = self.best.as_ref().map(|best| best.cost);
        let objective = best_cost.and_then(|cost| self.goal.objective(cost));
        let has_solution = self.best.is_some() || whole.count() > 0;
        let is_closed = whole.open.is_empty();
        let status = match (has_solution, is_closed) {
            (true, true) if objective.is_some() => Status::Optimal,
            (true, _) => Status::Feasible,
            (false, true) => Status::Infeasible,
            (false, false) => Status::Unknown,
        };
        // Nothing that is closed beats the best solution, so the bound is the least of that and what is open.
        let lowest_cost = whole.open.iter().map(|open| open.lowest_cost).chain(best_cost).min();
        let mut effort = self.effort();
        effort += plan.effort;
        Summary {
            status,
            best: self.best.clone(),
            objective,
            bound: lowest_cost.filter(|&cost| cost > i64::MIN).and_then(|cost| self.goal.objective(cost)),
            count: whole.count().min(self.goal.limit()),
            listings: [whole.closed_listings, whole.open_listings].concat(),
            // One solution closes a search for the first, but says nothing of the others.
            is_complete: is_closed && !has_enough && !(self.goal == Goal::First && has_solution),
            open_parts,
            effort,
        }
    }
}
