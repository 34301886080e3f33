//! Gives sets their pieces, and makes the Booleans that connect them.

use cp_core::{Stop, ValueSet};
use model_kit::{InputError, quoted};

use super::{Piece, Pieces, Set, Sets};
use crate::parse::value::fits;
use crate::program::{Constraint, Guard, Literal, Program, Relation, Strength, Term, Variable};

/// How many Booleans the free sets of one file may take.
const MAX_FREE_BOOLEANS: u64 = 1 << 22;

pub(super) const FALSE: Term = Term::Constant(0);
pub(super) const TRUE: Term = Term::Constant(1);

/// Adds to a program on behalf of one line of its file.
pub(super) struct Lowering<'a> {
    pub(super) sets: &'a mut Sets,
    pub(super) program: &'a mut Program,
    pub(super) line: usize,
    pub(super) stop: &'a Stop,
}

/// The Boolean that says whether `value` is in the set.
pub(super) fn membership(pieces: &[Piece], value: i64) -> Term {
    let position = pieces.partition_point(|piece| piece.high < value);
    pieces.get(position).filter(|piece| piece.low <= value).map_or(FALSE, |piece| piece.is_in)
}

/// The longest ranges in which no piece of `sets` starts or ends. Those that lie in no piece are left out.
pub(super) fn common_ranges(sets: &[Pieces]) -> Vec<(i64, i64)> {
    // Where the number of covering pieces changes, and by how much. An end may lie just beyond 64 bits.
    let mut changes = Vec::new();
    for piece in sets.iter().flat_map(|pieces| pieces.iter()) {
        changes.extend([(i128::from(piece.low), 1), (i128::from(piece.high) + 1, -1)]);
    }
    changes.sort_unstable();
    let mut ranges = Vec::new();
    let mut covering = 0i64;
    for &[(start, change), (end, _)] in changes.array_windows() {
        covering += change;
        // Of several changes at one value, only the last has a range after it, and by then all have been
        // counted.
        if covering > 0 && start < end {
            ranges.push((start as i64, (end - 1) as i64));
        }
    }
    ranges
}

impl Lowering<'_> {
    pub(super) fn error(&self, cause: impl std::fmt::Display) -> InputError {
        InputError::at(self.line, cause)
    }

    /// The pieces of `set`. A variable that has none yet is free, and gets one for each value.
    pub(super) fn pieces(&mut self, set: &Set) -> Result<Pieces, InputError> {
        let index = match set {
            Set::Constant(pieces) => return Ok(pieces.clone()),
            Set::Variable(index) => *index,
        };
        let variable = &self.sets.variables[index];
        if let Some(pieces) = &variable.pieces {
            return Ok(pieces.clone());
        }
        let name = quoted(&variable.name);
        let Some(universe) = variable.universe.clone() else {
            return Err(self.error(format_args!("the set variable {name} needs a finite domain")));
        };
        let is_auxiliary = variable.is_auxiliary;
        self.sets.free_booleans = self.sets.free_booleans.saturating_add(universe.len());
        if self.sets.free_booleans > MAX_FREE_BOOLEANS {
            return Err(self.error(format_args!(
                "{name} is too wide: set variables may have at most {MAX_FREE_BOOLEANS} possible elements in all"
            )));
        }
        let piece = |value| Piece { low: value, high: value, is_in: self.new_boolean(is_auxiliary) };
        let pieces: Pieces = universe.values().map(piece).collect();
        self.sets.variables[index].pieces = Some(pieces.clone());
        Ok(pieces)
    }

    pub(super) fn all_pieces(&mut self, sets: &[Set]) -> Result<Vec<Pieces>, InputError> {
        sets.iter().map(|set| self.pieces(set)).collect()
    }

    /// How many Booleans [`Self::pieces`] would make for `set`. Without a universe it would need
    /// infinitely many, which counts as the most.
    pub(super) fn cost_of_pieces(&self, set: &Set) -> u64 {
        match set {
            Set::Variable(index) if self.sets.variables[*index].pieces.is_none() => {
                self.sets.variables[*index].universe.as_ref().map_or(u64::MAX, ValueSet::len)
            }
            _ => 0,
        }
    }

    /// Makes `set` equal to `pieces`. A variable that has no pieces yet takes these as its own.
    pub(super) fn equate(&mut self, set: &Set, pieces: Pieces) -> Result<(), InputError> {
        if let Set::Variable(index) = *set
            && self.sets.variables[index].pieces.is_none()
        {
            let own = match &self.sets.variables[index].universe {
                Some(universe) => self.confined(pieces, &Set::of_values(universe))?,
                None if pieces.iter().all(|piece| fits(piece.low) && fits(piece.high)) => pieces,
                None => return Err(self.error("a set variable cannot hold an infinite set")),
            };
            self.sets.variables[index].pieces = Some(own);
            return Ok(());
        }
        // Membership does not change within a common range, so its lowest value speaks for all of it.
        let both = [self.pieces(set)?, pieces];
        for (low, _) in common_ranges(&both) {
            let [left, right] = both.each_ref().map(|pieces| membership(pieces, low));
            if left != right {
                // Exactly one of `left` and `not right` holds, which says that the two are equal.
                self.add(Relation::Odd([(left, true), (right, false)].into()), Guard::Always);
            }
        }
        Ok(())
    }

    /// The part of `pieces` within the constant `universe`. The rest is constrained to be absent.
    fn confined(&mut self, pieces: Pieces, universe: &Set) -> Result<Pieces, InputError> {
        let both = [pieces, self.pieces(universe)?];
        let mut kept = Vec::new();
        for (low, high) in common_ranges(&both) {
            let is_in = membership(&both[0], low);
            if membership(&both[1], low) == FALSE {
                self.clause([(is_in, false)]);
            } else if is_in != FALSE {
                kept.push(Piece { low, high, is_in });
            }
        }
        Ok(kept.into())
    }

    pub(super) fn add(&mut self, relation: Relation, guard: Guard) {
        let constraint = Constraint { relation, guard, strength: Strength::Default, line: self.line };
        self.program.constraints.push(constraint);
    }

    pub(super) fn new_variable(&mut self, variable: Variable) -> Term {
        self.program.variables.push(variable);
        Term::Variable(self.program.variables.len() as u32 - 1)
    }

    pub(super) fn new_boolean(&mut self, is_auxiliary: bool) -> Term {
        self.new_variable(Variable { min: Some(0), max: Some(1), is_bool: true, is_auxiliary })
    }

    /// A new Boolean that is true exactly when `relation` holds.
    pub(super) fn reified(&mut self, relation: Relation) -> Term {
        let holds = self.new_boolean(true);
        self.add(relation, Guard::Iff(holds));
        holds
    }

    /// Requires one of `literals` to be true.
    pub(super) fn clause(&mut self, literals: impl IntoIterator<Item = Literal>) {
        if let Some(open) = undecided(literals, true) {
            self.add(Relation::Any(open.into()), Guard::Always);
        }
    }

    /// A Boolean that is true exactly when one of `literals` is. It is new only if no existing term will do.
    pub(super) fn any(&mut self, literals: impl IntoIterator<Item = Literal>) -> Term {
        match undecided(literals, true).as_deref() {
            None => TRUE,
            Some([]) => FALSE,
            Some(&[(term, true)]) => term,
            Some(open) => self.reified(Relation::Any(open.into())),
        }
    }

    /// Like [`Self::any`], for all of `literals`.
    pub(super) fn all(&mut self, literals: impl IntoIterator<Item = Literal>) -> Term {
        match undecided(literals, false).as_deref() {
            None => FALSE,
            Some([]) => TRUE,
            Some(&[(term, true)]) => term,
            Some(open) => self.reified(Relation::All(open.into())),
        }
    }

    /// Whether two Booleans differ.
    pub(super) fn differ(&mut self, left: Term, right: Term) -> Term {
        match (left, right) {
            _ if left == right => FALSE,
            (Term::Constant(value), other) | (other, Term::Constant(value)) => {
                self.all([(other, value == 0)])
            }
            _ => self.reified(Relation::Odd([(left, true), (right, true)].into())),
        }
    }
}

/// The literals that are not constant, or `None` if a constant one has the `deciding` truth value.
fn undecided(literals: impl IntoIterator<Item = Literal>, deciding: bool) -> Option<Vec<Literal>> {
    let mut open = Vec::new();
    for (term, polarity) in literals {
        match term {
            Term::Variable(_) => open.push((term, polarity)),
            Term::Constant(value) if ((value == 1) == polarity) == deciding => return None,
            Term::Constant(_) => {}
        }
    }
    Some(open)
}
