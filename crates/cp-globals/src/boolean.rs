//! Clauses, conjunctions and parity, on variables that are 0 or 1.
//!
//! All are domain-consistent, also when reified. A short clause is scanned. A long one keeps two
//! literals that are not false (Moskewicz et al., 2001), and so is usually done in O(1).

use cp_core::statement::Test;
use cp_core::{
    Conflict, Context, Decision, Domains, Event, Formulation, IntVar, Model, ModelError, Priority,
    Propagator, Reason, Reformulation, Relaxation, Setup, Unexplained,
};

use crate::flags::confine_to_boolean;
use crate::reify::{Clause, Condition, Sides, Switch, reifiable};

/// The longest clause that is scanned whole.
const SHORT_CLAUSE: usize = 8;

/// How many literals at the front of a long clause are watched.
const WATCHED: usize = 2;

/// The longest parity constraint that is spelt out as clauses.
const SHORT_PARITY: usize = 4;

macro_rules! connective {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Debug)]
        #[must_use = "a constraint does nothing until it is posted"]
        pub struct $name(Vec<IntVar>);

        impl $name {
            /// The constraint on `literals`. Write `!b` for a negation.
            ///
            /// A literal with other values is narrowed to `0..=1`, with a [warning](Model::warnings). A
            /// [`Formula`](crate::Formula) refuses it instead.
            pub fn new(literals: &[IntVar]) -> Self {
                Self(literals.to_vec())
            }
        }

        reifiable!($name);
    };
}

connective! {
    /// At least one literal is true: a clause. Domain-consistent.
    ///
    /// ```
    /// # use cp_globals::Or;
    /// # let mut model = cp_core::Model::new();
    /// let (rain, wet) = (model.bool_var()?, model.bool_var()?);
    /// model.post(Or::new(&[!rain, wet]))?;
    /// # Ok::<(), cp_core::ModelError>(())
    /// ```
    Or
}

connective! {
    /// Every literal is true. Domain-consistent.
    And
}

connective! {
    /// An odd number of the literals are true. Domain-consistent.
    Xor
}

/// Drops the fixed literals, and returns how many of them were true.
fn drop_fixed(model: &mut Model, literals: &mut Vec<IntVar>) -> Result<usize, ModelError> {
    literals.iter().try_for_each(|&literal| confine_to_boolean(model, literal))?;
    let domains = model.domains();
    let true_ones = literals.iter().filter(|&&literal| domains.min(literal) == 1).count();
    literals.retain(|&literal| !domains.is_fixed(literal));
    Ok(true_ones)
}

impl Or {
    fn test(&self) -> (Test, bool) {
        (Test::Any(self.0.clone()), true)
    }

    fn post_under(self, model: &mut Model, switch: Switch) -> Result<(), ModelError> {
        let mut literals = self.0;
        if drop_fixed(model, &mut literals)? > 0 {
            return switch.post_known(model, true);
        }
        literals.sort_unstable_by_key(|literal| literal.id());
        literals.dedup();
        // Two different literals of one variable are each other's negation.
        if literals.windows(2).any(|pair| pair[0].id() == pair[1].id()) {
            return switch.post_known(model, true);
        }
        match (&literals[..], switch.demand(model.domains())) {
            ([], _) => switch.post_known(model, false),
            (_, Some(false)) => {
                literals.iter().try_for_each(|&literal| model.post(Decision::assign(literal, 0)))
            }
            (&[a], Some(true)) => model.post(Decision::assign(a, 1)),
            (&[a], _) => switch.post(model, Any([a])),
            (&[a, b], _) => switch.post(model, Any([a, b])),
            (&[a, b, c], _) => switch.post(model, Any([a, b, c])),
            _ if literals.len() <= SHORT_CLAUSE => switch.post(model, Any(literals)),
            _ => Self::post_long(literals, model, switch),
        }
    }

    /// Posts the sides that the switch asks for: each literal implies the flag, and the flag implies the
    /// long clause.
    fn post_long(mut literals: Vec<IntVar>, model: &mut Model, switch: Switch) -> Result<(), ModelError> {
        if switch.sides.refute {
            literals.iter().try_for_each(|&literal| model.post(Self(vec![!literal, switch.flag])))?;
        }
        if switch.sides.enforce {
            literals.push(!switch.flag);
            model.post(LongClause { literals, resume: WATCHED })?;
        }
        Ok(())
    }
}

impl And {
    fn test(&self) -> (Test, bool) {
        (Test::Any(self.0.iter().map(|&literal| !literal).collect()), false)
    }

    fn post_under(mut self, model: &mut Model, switch: Switch) -> Result<(), ModelError> {
        // By De Morgan's law, it is the negation of the clause of the negated literals.
        for literal in &mut self.0 {
            *literal = !*literal;
        }
        Or(self.0).post_under(model, switch.negated())
    }
}

impl Xor {
    fn test(&self) -> (Test, bool) {
        (Test::Odd(self.0.clone()), true)
    }

    fn post_under(mut self, model: &mut Model, switch: Switch) -> Result<(), ModelError> {
        let fixed_are_odd = drop_fixed(model, &mut self.0)? % 2 == 1;
        // An odd number of true literals leaves the open ones to be even.
        let switch = if fixed_are_odd { switch.negated() } else { switch };
        match self.0[..] {
            [] => switch.post_known(model, false),
            [a, b] => switch.post(model, Odd([a, b])),
            _ => switch.post(model, Odd(self.0)),
        }
    }
}

fn clause_of(literals: &[IntVar]) -> Clause {
    literals.iter().map(|&literal| Decision::at_least(literal, 1)).collect()
}

fn relax_clause(relaxation: &mut Relaxation, literals: &[IntVar]) {
    relaxation.at_most(literals.iter().map(|&literal| (-1, literal)), -1);
}

/// Some literal is true. The literals belong to distinct variables.
#[derive(Clone)]
struct Any<S>(S);

impl<S: AsRef<[IntVar]> + Clone + Send + Sync + 'static> Condition for Any<S> {
    fn attach(&mut self, setup: &mut Setup, sides: Sides) -> Result<(), ModelError> {
        setup.watch_all(self.0.as_ref(), sides.event(Event::Max, Event::Min, Event::Fixed))
    }

    #[inline]
    fn truth(&mut self, ctx: &mut Context) -> Option<bool> {
        // The least and the most that the disjunction can be.
        let (mut sure, mut possible) = (0, 0);
        for &literal in self.0.as_ref() {
            sure |= ctx.min(literal);
            possible |= ctx.max(literal);
        }
        (sure == possible).then_some(sure == 1)
    }

    #[inline]
    fn enforce(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        // Unit propagation: nothing follows while two literals are open.
        let mut open = None;
        for &literal in self.0.as_ref() {
            match ctx.value(literal) {
                Some(0) => {}
                Some(_) => return ctx.entailed(),
                None if open.is_some() => return Ok(()),
                None => open = Some(literal),
            }
        }
        let Some(last) = open else { return ctx.fail() };
        ctx.assign(last, 1)?;
        ctx.entailed()
    }

    fn refute(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        self.0.as_ref().iter().try_for_each(|&literal| ctx.set_max(literal, 0))?;
        ctx.entailed()
    }

    fn clauses(&self, _: &Reformulation, truth: bool) -> Option<Vec<Clause>> {
        let literals = self.0.as_ref();
        Some(if truth {
            vec![clause_of(literals)]
        } else {
            literals.iter().map(|&literal| clause_of(&[!literal])).collect()
        })
    }

    fn relax(&self, relaxation: &mut Relaxation, truth: bool) {
        if truth {
            relax_clause(relaxation, self.0.as_ref());
        } else {
            for &literal in self.0.as_ref() {
                relax_clause(relaxation, &[!literal]);
            }
        }
    }

    fn holds(&self, domains: &Domains) -> bool {
        self.0.as_ref().iter().any(|&literal| domains.min(literal) == 1)
    }
}

/// A clause that keeps two literals that are not false in its first two places. Backtracking cannot
/// make them false, so their order need not be restored.
#[derive(Clone)]
struct LongClause {
    literals: Vec<IntVar>,
    /// Where the last search for such a literal ended. Going on from there is optimal (Gent, 2013).
    resume: usize,
}

impl Propagator for LongClause {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        setup.watch_all(&self.literals, Event::Max)
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let literals = &mut self.literals;
        for place in 0..WATCHED {
            if ctx.min(literals[place]) == 1 {
                return ctx.entailed();
            }
            if ctx.max(literals[place]) == 0 {
                let mut others = (self.resume..literals.len()).chain(WATCHED..self.resume);
                if let Some(other) = others.find(|&other| ctx.max(literals[other]) == 1) {
                    literals.swap(place, other);
                    self.resume = other;
                }
            }
        }
        // A watched literal that is still false had no replacement, so only the other one can be true.
        let Some(lost) = (0..WATCHED).find(|&place| ctx.max(literals[place]) == 0) else { return Ok(()) };
        ctx.assign(literals[1 - lost], 1)?;
        ctx.entailed()
    }

    fn priority(&self) -> Priority {
        Priority::Fast
    }

    fn is_idempotent(&self) -> bool {
        true
    }

    fn reformulate(&mut self, model: &mut Reformulation) -> Result<Formulation, ModelError> {
        model.clause(clause_of(&self.literals))?;
        Ok(Formulation::Replaced)
    }

    fn relax(&self, relaxation: &mut Relaxation) {
        relax_clause(relaxation, &self.literals);
    }

    fn is_satisfied(&self, domains: &Domains) -> bool {
        self.literals.iter().any(|&literal| domains.min(literal) == 1)
    }
}

/// An odd number of literals are true.
#[derive(Clone)]
struct Odd<S>(S);

impl<S: AsRef<[IntVar]>> Odd<S> {
    /// Unless two literals are open: the parity of the fixed ones, and the open one.
    #[inline]
    fn last_open(&self, domains: &Domains) -> Option<(i64, Option<IntVar>)> {
        let mut parity = 0;
        let mut open = None;
        for &literal in self.0.as_ref().iter().rev() {
            match domains.value(literal) {
                Some(value) => parity ^= value,
                None if open.is_some() => return None,
                None => open = Some(literal),
            }
        }
        Some((parity, open))
    }

    /// For a short list: one clause against each assignment that does not have this `truth`.
    fn forbidding(&self, truth: bool) -> Option<impl Iterator<Item = Vec<IntVar>>> {
        let literals = Some(self.0.as_ref()).filter(|literals| literals.len() <= SHORT_PARITY)?;
        // Bit `i` of an assignment is the value of literal `i`. Its clause asks some literal to differ
        // from it.
        let wrong = (0..1u32 << literals.len()).filter(move |ones| (ones.count_ones() % 2 == 1) != truth);
        Some(wrong.map(move |ones| {
            literals
                .iter()
                .enumerate()
                .map(|(bit, &literal)| if ones >> bit & 1 == 1 { !literal } else { literal })
                .collect()
        }))
    }

    /// Filters for the number of true literals to be `wanted` modulo 2.
    fn require(&self, ctx: &mut Context, wanted: i64) -> Result<(), Conflict> {
        match self.last_open(ctx) {
            Some((parity, Some(last))) => ctx.assign(last, parity ^ wanted),
            Some((parity, None)) if parity != wanted => ctx.fail(),
            _ => Ok(()),
        }
    }
}

impl<S: AsRef<[IntVar]> + Clone + Send + Sync + 'static> Condition for Odd<S> {
    fn attach(&mut self, setup: &mut Setup, _: Sides) -> Result<(), ModelError> {
        setup.watch_all(self.0.as_ref(), Event::Fixed)
    }

    fn truth(&mut self, ctx: &mut Context) -> Option<bool> {
        self.last_open(ctx).and_then(|(parity, open)| open.is_none().then_some(parity == 1))
    }

    fn enforce(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        self.require(ctx, 1)
    }

    fn refute(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        self.require(ctx, 0)
    }

    fn explain(&mut self, reason: &mut Reason, _: bool) -> Result<(), Unexplained> {
        for &literal in self.0.as_ref() {
            reason.bounds(literal);
        }
        Ok(())
    }

    fn clauses(&self, _: &Reformulation, truth: bool) -> Option<Vec<Clause>> {
        Some(self.forbidding(truth)?.map(|literals| clause_of(&literals)).collect())
    }

    fn relax(&self, relaxation: &mut Relaxation, truth: bool) {
        for literals in self.forbidding(truth).into_iter().flatten() {
            relax_clause(relaxation, &literals);
        }
    }

    fn holds(&self, domains: &Domains) -> bool {
        self.0.as_ref().iter().filter(|&&literal| domains.min(literal) == 1).count() % 2 == 1
    }
}
