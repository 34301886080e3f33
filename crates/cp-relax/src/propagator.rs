//! The relaxation as a propagator: it bounds the cost and filters by reduced costs.
//!
//! A deduction keeps the inequality that made it until backtracking, and that is its reason. After
//! many solves that deduce nothing, calls are skipped, more and more of them.

use std::collections::BTreeMap;

use cp_core::{
    Cell, Conflict, Context, Domains, Event, IntVar, ModelError, Priority, Propagator, Quantity, Reason,
    Rows, Setup, Unexplained,
};
use cp_lp::Status;

use crate::cuts::Separator;
use crate::inequality::Inequality;
use crate::lp::{IdleCuts, Lp};
use crate::prices::Prices;
use crate::program::Program;

/// The simplex work allowed to one solve at a node: this much, and more for each row and column.
const NODE_WORK: u64 = 200_000;
const NODE_WORK_PER_LINE: u64 = 100;

/// How often violated rows are loaded at one node.
const NODE_ROUNDS: usize = 2;

/// Each so many solves in a row without a deduction, one more call is skipped between two solves.
const SOLVES_PER_SKIP: u32 = 16;

/// The most rounds of cuts in one request, and how many in a row may leave the bound where it was.
const MOST_CUT_ROUNDS: u32 = 50;
const MOST_STALLED_ROUNDS: u32 = 3;

/// A round has stalled unless it raises the bound by about this share.
const LEAST_GAIN: f64 = 1e-5;

/// An inequality that made a deduction.
#[derive(Clone)]
struct Deduction {
    inequality: Inequality,
    /// The numbers in a proof of the rows that add up to it, each with its multiple.
    cited: Vec<(u32, i128)>,
}

/// A propagator for the linear relaxation of a whole model.
#[derive(Clone)]
pub struct LinearRelaxation {
    pub(crate) lp: Lp,
    separator: Separator,
    cost: IntVar,
    /// The inequalities that made deductions. The first `depth` belong to the current path.
    reasons: Vec<Deduction>,
    depth: Cell<usize>,
    /// Whether the solution is optimal for the bounds last read, and the cost's maximum at that time.
    solved_under: Option<i64>,
    /// The work that the next call may spend on the root, with cuts.
    root_work: Option<u64>,
    /// The inequality from the duals of the last solve at the root.
    root: Option<Inequality>,
    is_root_solved: bool,
    /// How many solves in a row have deduced nothing.
    fruitless_solves: u32,
    calls_to_skip: u32,
}

impl LinearRelaxation {
    /// The relaxation of minimising `cost` under `rows`, which hold within `domains`. `None` if there
    /// is nothing to relax, or too much.
    pub fn new(rows: &Rows, domains: &Domains, cost: IntVar) -> Option<Self> {
        Some(Self {
            lp: Lp::new(Program::new(rows, domains, cost)?, domains),
            separator: Separator::default(),
            cost,
            reasons: Vec::new(),
            depth: Cell::default(),
            solved_under: None,
            root_work: None,
            root: None,
            is_root_solved: false,
            fruitless_solves: 0,
            calls_to_skip: 0,
        })
    }

    /// Has the next call spend up to `work` on rows and cuts. That call must be at the root, because
    /// cuts rest on the bounds that it sees.
    pub fn request_root_solve(&mut self, work: u64) {
        self.root_work = Some(work);
    }

    /// Whether the last such request ended with an optimal solution that violates no row.
    pub fn is_root_solved(&self) -> bool {
        self.is_root_solved
    }

    /// The reduced costs of the last such request.
    pub fn prices(&self, domains: &Domains) -> Option<Prices> {
        Prices::new(self.root.as_ref()?, self.cost, domains)
    }

    /// Each column with its value in the last solution.
    pub fn solution(&self) -> impl Iterator<Item = (Quantity, f64)> {
        self.lp.solution()
    }

    /// A measure of the effort so far, which is the same in every run.
    pub fn work(&self) -> u64 {
        self.lp.work + self.lp.simplex.work()
    }

    /// Solves, loads violated rows and adds cuts, until the bound stalls or `work` is spent.
    fn solve_root(&mut self, ctx: &Context, work: u64) -> Status {
        let end = self.work().saturating_add(work);
        let mut rounds = 0;
        let mut stalled = 0;
        let mut best = f64::MIN;
        self.is_root_solved = false;
        loop {
            let status = self.lp.solve(end.saturating_sub(self.work()).max(NODE_WORK), ctx.stop());
            if status != Status::Optimal || self.work() >= end {
                return status;
            }
            // Cuts are looked for only in a solution that meets all the program's own rows.
            if self.lp.load_violated() > 0 {
                continue;
            }
            self.is_root_solved = true;
            let objective = self.lp.simplex.objective().to_f64();
            let has_gained = objective > best + LEAST_GAIN * (1.0 + objective.abs());
            stalled = if has_gained { 0 } else { stalled + 1 };
            best = best.max(objective);
            rounds += 1;
            // Dropping rows leaves no factors for the cuts to read.
            let has_dropped = self.lp.drop_idle(IdleCuts::All);
            let status = if has_dropped { self.lp.solve(u64::MAX, ctx.stop()) } else { status };
            let is_over =
                status != Status::Optimal || stalled >= MOST_STALLED_ROUNDS || rounds > MOST_CUT_ROUNDS;
            // A cut has no number by which a proof could cite it.
            if is_over || self.lp.program.is_numbered() {
                return status;
            }
            if self.separator.add_root_cuts(&mut self.lp, ctx.stop()) == 0 {
                return status;
            }
        }
    }

    /// Solves within a node's allowance, and again a few times if rows have come or gone.
    fn solve_node(&mut self, ctx: &Context) -> Status {
        let work =
            NODE_WORK + NODE_WORK_PER_LINE * (self.lp.simplex.rows() + self.lp.simplex.columns()) as u64;
        let mut status = self.lp.solve(work, ctx.stop());
        for _ in 0..NODE_ROUNDS {
            if status != Status::Optimal {
                break;
            }
            let has_dropped = self.lp.drop_idle(IdleCuts::Stale);
            let added = self.lp.load_violated() + self.separator.add_node_cuts(&mut self.lp);
            if added == 0 && !has_dropped {
                break;
            }
            status = self.lp.solve(work, ctx.stop());
        }
        status
    }

    /// Filters by an inequality, and keeps it as the reason for whatever that did.
    fn apply(&mut self, ctx: &mut Context, inequality: Inequality) -> Result<(), Conflict> {
        // Backtracking has restored the depth, and the reasons beyond it belong to an abandoned path. The
        // hint is the place that this one will have.
        let depth = ctx.get(self.depth);
        self.reasons.truncate(depth);
        ctx.hint(depth as u32);
        let filtered = inequality.filter(ctx);
        let is_fruitful = !matches!(filtered, Ok(false));
        if is_fruitful {
            self.reasons.push(Deduction { inequality, cited: std::mem::take(&mut self.lp.cited) });
            ctx.set(self.depth, depth + 1);
        }
        self.fruitless_solves = if is_fruitful { 0 } else { self.fruitless_solves.saturating_add(1) };
        self.calls_to_skip = self.fruitless_solves / SOLVES_PER_SKIP;
        filtered.map(drop)
    }
}

impl Propagator for LinearRelaxation {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        self.depth = setup.cell(0);
        // A variable is watched once: for any removal if it has an indicator, and otherwise for its bounds.
        let mut events = BTreeMap::new();
        for (quantity, _) in self.lp.solution() {
            let event = events.entry(quantity.var().id()).or_insert(Event::Bounds);
            if matches!(quantity, Quantity::Is(..)) {
                *event = Event::Domain;
            }
        }
        events.into_iter().try_for_each(|(id, event)| setup.watch(setup.stored_var(id), event))
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let root_work = self.root_work.take();
        if root_work.is_none() && self.calls_to_skip > 0 {
            self.calls_to_skip -= 1;
            return Ok(());
        }
        let is_kept = self.lp.read_bounds(ctx);
        let status = match root_work {
            Some(work) => self.solve_root(ctx, work),
            // The last solution is still optimal, and the cost has the same maximum.
            None if is_kept && self.solved_under == Some(ctx.max(self.cost)) => return Ok(()),
            None => self.solve_node(ctx),
        };
        // This is cleared first, so that a stop leaves no claim of a solution behind.
        self.solved_under = None;
        ctx.checkpoint()?;
        self.solved_under = (status == Status::Optimal).then(|| ctx.max(self.cost));
        let Some(inequality) = self.lp.inequality(status) else { return Ok(()) };
        if root_work.is_some() && status != Status::Infeasible {
            self.root = Some(inequality.clone());
        }
        self.apply(ctx, inequality)
    }

    fn priority(&self) -> Priority {
        Priority::Slow
    }

    /// Its own removals keep the solution, as a rule. Where they do not, the next change brings it back.
    fn is_idempotent(&self) -> bool {
        true
    }

    fn explain(&mut self, reason: &mut Reason) -> Result<(), Unexplained> {
        let deduction = self.reasons.get(reason.hint() as usize).ok_or(Unexplained)?;
        deduction.inequality.explain_excess(reason)
    }

    fn cited_rows(&self, hint: u32) -> &[(u32, i128)] {
        self.reasons.get(hint as usize).map_or(&[], |deduction| &deduction.cited)
    }

    fn name(&self) -> &'static str {
        "linear relaxation"
    }
}
