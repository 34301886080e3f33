//! Learning a clause from a conflict: the first unique implication point (Marques-Silva and Sakallah,
//! 1999), less the literals that the others imply (Sörensson and Biere, 2009).
//!
//! An option that a rival banned is replaced by that rival. One choice bans many options, so this
//! halves the clauses and leaves most bans with no clause to wake.

use crate::activity::Activity;
use crate::clauses::Clauses;
use crate::problem::Problem;
use crate::trail::{Literal, Reason, Trail};

/// How deep the search for a literal's implication goes.
const MAX_DEPTH: u32 = 30;

/// Stands for the forced option of a conflict, which forces none. No option has this number.
const NO_OPTION: usize = usize::MAX;

/// What is known of a clause that has just been learned.
pub(crate) struct Lesson {
    /// The level at which it forces its first literal.
    pub(crate) backjump_level: u32,
    /// The number of levels that it spans.
    pub(crate) lbd: u32,
}

/// What the current analysis knows of an option.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Unseen,
    /// In the clause, or implied by it.
    Implied,
    /// Minimisation could not show that the clause implies it.
    Independent,
}

/// The implication graph, which is read off the reasons on the trail.
#[derive(Clone, Copy)]
struct Graph<'a> {
    problem: &'a Problem,
    trail: &'a Trail,
    clauses: &'a Clauses,
}

impl Graph<'_> {
    /// Whether `test` passes for each false literal behind `reason`, those of the root and of `forced` apart.
    #[inline]
    fn all_causes(self, reason: Reason, forced: usize, mut test: impl FnMut(Literal) -> bool) -> bool {
        let mut cause = |literal: Literal| {
            let origin = self.trail.origin(literal.option());
            match origin.reason {
                _ if origin.level == 0 || literal.option() == forced => true,
                // The rival was chosen on the same level as the ban, so the levels of the clause stay the
                // same.
                Reason::Rival(rival) => test(!Literal::chosen(rival as usize)),
                _ => test(literal),
            }
        };
        match reason {
            // A decision has no causes, and must not pass for implied.
            Reason::Decision => false,
            Reason::Rival(rival) => cause(!Literal::chosen(rival as usize)),
            Reason::Item(item) => self
                .problem
                .options(item as usize)
                .iter()
                .all(|&option| cause(Literal::chosen(option as usize))),
            Reason::Clause(clause) => self.clauses.literals(clause).iter().all(|&literal| cause(literal)),
        }
    }
}

#[derive(Clone)]
pub(crate) struct Learner {
    /// By option. Between analyses, all are `Unseen`.
    marks: Vec<Mark>,
    /// The options whose marks are to be cleared.
    marked: Vec<usize>,
    clause: Vec<Literal>,
    levels: Vec<u32>,
}

impl Learner {
    pub(crate) fn new(options: usize) -> Self {
        Self {
            marks: vec![Mark::Unseen; options],
            marked: Vec::new(),
            clause: Vec::new(),
            levels: Vec::new(),
        }
    }

    /// The clause last learned, latest level first.
    pub(crate) fn clause(&self) -> &[Literal] {
        &self.clause
    }

    /// Learns from a conflict whose level holds one decision and what follows from it.
    pub(crate) fn learn(
        &mut self,
        conflict: Reason,
        problem: &Problem,
        trail: &Trail,
        clauses: &mut Clauses,
        activity: &mut Activity,
    ) -> Lesson {
        self.resolve(conflict, problem, trail, clauses);
        // This comes before minimisation, which marks options that took no part in the conflict.
        activity.bump(problem, &self.marked);
        self.minimise(Graph { problem, trail, clauses });
        for option in self.marked.drain(..) {
            self.marks[option] = Mark::Unseen;
        }

        let level_of = |literal: &Literal| trail.origin(literal.option()).level;
        // The forced literal comes first and one of the next highest level second, as the watches need.
        self.clause.sort_unstable_by_key(|literal| std::cmp::Reverse((level_of(literal), literal.0)));
        self.levels.clear();
        self.levels.extend(self.clause.iter().map(level_of));
        self.levels.dedup();
        Lesson { backjump_level: self.levels.get(1).copied().unwrap_or(0), lbd: self.levels.len() as u32 }
    }

    /// Resolves until one literal of the current level is left, which it puts last.
    fn resolve(&mut self, mut reason: Reason, problem: &Problem, trail: &Trail, clauses: &mut Clauses) {
        self.clause.clear();
        // The marked literals of the current level that have not been replaced by their reasons.
        let mut unresolved = 0;
        let mut forced = NO_OPTION;
        let mut newest_first = trail.literals().iter().rev();
        loop {
            if let Reason::Clause(clause) = reason {
                clauses.mark_used(clause);
            }
            Graph { problem, trail, clauses }.all_causes(reason, forced, |literal| {
                if std::mem::replace(&mut self.marks[literal.option()], Mark::Implied) == Mark::Unseen {
                    self.marked.push(literal.option());
                    if trail.origin(literal.option()).level == trail.level() {
                        unresolved += 1;
                    } else {
                        self.clause.push(literal);
                    }
                }
                true
            });
            // Causes are older than what they force, so one pass back along the trail meets them all.
            let &literal = newest_first
                .find(|literal| self.marks[literal.option()] == Mark::Implied)
                .expect("a conflict involves the current level");
            unresolved -= 1;
            if unresolved == 0 {
                return self.clause.push(!literal);
            }
            forced = literal.option();
            reason = trail.origin(forced).reason;
        }
    }

    /// Drops the literals that the others imply. The one of the current level stays.
    fn minimise(&mut self, graph: Graph) {
        let mut clause = std::mem::take(&mut self.clause);
        let asserted = clause.last().copied();
        clause.retain(|&literal| Some(literal) == asserted || !self.is_implied(literal.option(), 0, graph));
        self.clause = clause;
    }

    /// Whether every cause of `option` is in the clause or implied by it. The marks remember the answers.
    fn is_implied(&mut self, option: usize, depth: u32, graph: Graph) -> bool {
        let reason = graph.trail.origin(option).reason;
        depth < MAX_DEPTH
            && graph.all_causes(reason, option, |literal| {
                let cause = literal.option();
                if self.marks[cause] == Mark::Unseen {
                    let implied = self.is_implied(cause, depth + 1, graph);
                    self.marks[cause] = if implied { Mark::Implied } else { Mark::Independent };
                    self.marked.push(cause);
                }
                self.marks[cause] == Mark::Implied
            })
    }
}
