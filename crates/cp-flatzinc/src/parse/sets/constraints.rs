//! Each constraint on sets, as constraints on the Booleans of their pieces.

use cp_core::ValueSet;
use model_kit::InputError;

use super::lowering::{FALSE, Lowering, TRUE, common_ranges, membership};
use super::{Operation, Piece, Pieces, SetConstraint, Test};
use crate::parse::value::fits;
use crate::program::{Comparison, Guard, Relation, Term, Variable};

/// `x in set` looks `x` up in an array of Booleans, if that has at most this many entries for each piece.
const ENTRIES_PER_PIECE: u64 = 32;

impl Lowering<'_> {
    pub(super) fn constraint(&mut self, constraint: &SetConstraint) -> Result<(), InputError> {
        match constraint {
            SetConstraint::Operation { operation, left, right, result } => {
                let operands = [self.pieces(left)?, self.pieces(right)?];
                let pieces = self.operation(*operation, &operands);
                self.equate(result, pieces)?;
            }
            SetConstraint::Element { index, array, result } => {
                let array = self.all_pieces(array)?;
                let pieces = self.element(*index, &array)?;
                self.equate(result, pieces)?;
            }
            SetConstraint::Test { test: Test::Equal, left, right, guard: Guard::Always } => {
                // The side that needs fewer new Booleans gets its pieces first, and the other takes them over
                // if it has none.
                let is_left_cheaper = self.cost_of_pieces(left) <= self.cost_of_pieces(right);
                let (source, copy) = if is_left_cheaper { (left, right) } else { (right, left) };
                let pieces = self.pieces(source)?;
                self.equate(copy, pieces)?;
            }
            SetConstraint::Test { test, left, right, guard } => {
                let operands = [self.pieces(left)?, self.pieces(right)?];
                self.test(*test, &operands, *guard);
            }
            SetConstraint::Member { x, set, guard } => {
                let pieces = self.pieces(set)?;
                self.member(*x, &pieces, *guard);
            }
            SetConstraint::Cardinality { set, size } => {
                let pieces = self.pieces(set)?;
                self.cardinality(&pieces, *size)?;
            }
        }
        Ok(())
    }

    /// The pieces of the result. A range that it cannot hold gets none.
    fn operation(&mut self, operation: Operation, operands: &[Pieces; 2]) -> Pieces {
        let piece = |(low, high)| {
            let [left, right] = operands.each_ref().map(|pieces| membership(pieces, low));
            let is_in = match operation {
                Operation::Union => self.any([(left, true), (right, true)]),
                Operation::Intersection => self.all([(left, true), (right, true)]),
                Operation::Difference => self.all([(left, true), (right, false)]),
                Operation::SymmetricDifference => self.differ(left, right),
            };
            (is_in != FALSE).then_some(Piece { low, high, is_in })
        };
        common_ranges(operands).into_iter().filter_map(piece).collect()
    }

    /// The pieces of `array[index]`, where the first index is 1.
    fn element(&mut self, index: Term, array: &[Pieces]) -> Result<Pieces, InputError> {
        self.add(Relation::Member(index, (1..=array.len() as i64).into()), Guard::Always);
        let ranges = common_ranges(array);
        // For each range, the entries of the array that may hold it.
        let mut holders: Vec<Vec<(usize, Term)>> = vec![Vec::new(); ranges.len()];
        for (entry, pieces) in array.iter().enumerate() {
            for piece in pieces.iter() {
                let first = ranges.partition_point(|&(low, _)| low < piece.low);
                let end = ranges.partition_point(|&(low, _)| low <= piece.high);
                for list in &mut holders[first..end] {
                    list.push((entry, piece.is_in));
                }
            }
        }

        let mut pieces = Vec::new();
        for ((low, high), holders) in ranges.into_iter().zip(holders) {
            InputError::poll(self.stop)?;
            // If every entry either surely holds the range or surely does not, the index alone decides.
            // Otherwise it looks up the Boolean of its entry.
            let are_certain = holders.iter().all(|&(_, is_in)| is_in == TRUE);
            let is_in = if are_certain && holders.len() == array.len() {
                TRUE
            } else if are_certain {
                let indices = holders.iter().map(|&(entry, _)| entry as i64 + 1).collect();
                self.reified(Relation::Member(index, indices))
            } else {
                let mut column = vec![FALSE; array.len()];
                for (entry, is_in) in holders {
                    column[entry] = is_in;
                }
                let result = self.new_boolean(true);
                self.add(Relation::Element { index, array: column.into(), result }, Guard::Always);
                result
            };
            pieces.push(Piece { low, high, is_in });
        }
        Ok(pieces.into())
    }

    /// Compares two sets by their Booleans in each common range.
    fn test(&mut self, test: Test, operands: &[Pieces; 2], guard: Guard) {
        let pair = |(low, _)| (membership(&operands[0], low), membership(&operands[1], low));
        let pairs = common_ranges(operands).into_iter().map(pair);
        let relation = match test {
            Test::Subset if guard == Guard::Always => {
                for (left, right) in pairs {
                    self.clause([(left, false), (right, true)]);
                }
                return;
            }
            Test::Subset => Relation::All(
                pairs.map(|(left, right)| (self.any([(left, false), (right, true)]), true)).collect(),
            ),
            Test::Equal => {
                Relation::All(pairs.map(|(left, right)| (self.differ(left, right), false)).collect())
            }
            Test::NotEqual => {
                Relation::Any(pairs.map(|(left, right)| (self.differ(left, right), true)).collect())
            }
            Test::Before { or_equal } => {
                Relation::All([(self.is_before(pairs.rev(), or_equal), true)].into())
            }
        };
        self.add(relation, guard);
    }

    /// Whether the left set comes before the right, given their memberships from the highest value down.
    ///
    /// The lowest value on which they differ decides. The set that holds it comes first, unless the other set
    /// has nothing higher, and so is a prefix of it.
    fn is_before(&mut self, descending: impl Iterator<Item = (Term, Term)>, or_equal: bool) -> Term {
        let mut is_before = Term::Constant(or_equal.into());
        let mut left_has_higher = FALSE;
        let mut right_has_higher = FALSE;
        for (left, right) in descending {
            let differ = self.differ(left, right);
            // The sets agree here and the higher values decide; or only the left holds this value, and the
            // right goes on; or only the right holds it, and the left has ended.
            let cases = [
                self.all([(differ, false), (is_before, true)]),
                self.all([(left, true), (right, false), (right_has_higher, true)]),
                self.all([(left, false), (right, true), (left_has_higher, false)]),
            ];
            is_before = self.any(cases.map(|case| (case, true)));
            left_has_higher = self.any([(left, true), (left_has_higher, true)]);
            right_has_higher = self.any([(right, true), (right_has_higher, true)]);
        }
        is_before
    }

    /// `size` is the sum of the lengths of the pieces that the set holds.
    fn cardinality(&mut self, pieces: &[Piece], size: Term) -> Result<(), InputError> {
        let weighted = |piece: &Piece| {
            let length = piece.high.checked_sub(piece.low)?.checked_add(1).filter(|&length| fits(length))?;
            Some((length, piece.is_in))
        };
        let terms: Option<_> = pieces.iter().map(weighted).chain([Some((-1, size))]).collect();
        let terms = terms.ok_or_else(|| self.error("the set is too large to count"))?;
        self.add(Relation::Linear { terms, comparison: Comparison::Equal, constant: 0 }, Guard::Always);
        Ok(())
    }

    /// `x` is in the set, under `guard`.
    fn member(&mut self, x: Term, pieces: &[Piece], guard: Guard) {
        let variable = match x {
            Term::Constant(value) => {
                return self.add(Relation::All([(membership(pieces, value), true)].into()), guard);
            }
            Term::Variable(index) => &self.program.variables[index as usize],
        };
        // The values that `x` can take: under a guard, it may lie outside the set.
        let span = match guard {
            Guard::Always => pieces.first().zip(pieces.last()).map(|(first, last)| (first.low, last.high)),
            _ => variable.min.zip(variable.max),
        };
        let is_short = |&(min, max): &(i64, i64)| {
            fits(min)
                && fits(max)
                && min <= max
                && max.abs_diff(min) < ENTRIES_PER_PIECE * pieces.len() as u64
        };
        if let Some((min, max)) = span.filter(is_short) {
            return self.member_by_array(x, pieces, min, max, guard);
        }
        // `x` lies in some piece, and the set holds the piece in which it lies.
        if guard == Guard::Always && pieces.iter().all(|piece| fits(piece.low) && fits(piece.high)) {
            let possible = ValueSet::from_ranges(pieces.iter().map(|piece| piece.low..=piece.high));
            self.add(Relation::Member(x, possible), Guard::Always);
            for piece in pieces.iter().filter(|piece| piece.is_in != TRUE) {
                let is_inside = self.reified(within(x, piece));
                self.clause([(is_inside, false), (piece.is_in, true)]);
            }
            return;
        }
        if let [only] = pieces
            && only.is_in == TRUE
        {
            return self.add(within(x, only), guard);
        }
        // In general, there is a piece that has `x` in its range and that the set holds.
        let hit = |piece: &Piece| {
            let is_inside = self.reified(within(x, piece));
            (self.all([(is_inside, true), (piece.is_in, true)]), true)
        };
        let hits = pieces.iter().map(hit).collect();
        self.add(Relation::Any(hits), guard);
    }

    /// Confines `x` to `min..=max`, and looks up its membership.
    fn member_by_array(&mut self, x: Term, pieces: &[Piece], min: i64, max: i64, guard: Guard) {
        let length = Some(max - min + 1);
        let index =
            self.new_variable(Variable { min: Some(1), max: length, is_bool: false, is_auxiliary: true });
        // The first index is 1, so `index = x - min + 1`.
        let terms = [(1, x), (-1, index)].into();
        self.add(Relation::Linear { terms, comparison: Comparison::Equal, constant: min - 1 }, Guard::Always);

        let result = match guard {
            Guard::Always => TRUE,
            Guard::Iff(holds) => holds,
            Guard::If(condition) => {
                let holds = self.new_boolean(true);
                self.clause([(condition, false), (holds, true)]);
                holds
            }
        };
        let array = (min..=max).map(|value| membership(pieces, value)).collect();
        self.add(Relation::Element { index, array, result }, Guard::Always);
    }
}

/// That `x` lies in the range of `piece`. An open end stays open, since `x` may be unbounded too.
fn within(x: Term, piece: &Piece) -> Relation {
    let at_most = |sign, constant| Relation::Linear {
        terms: [(sign, x)].into(),
        comparison: Comparison::AtMost,
        constant,
    };
    match (piece.low, piece.high) {
        (i64::MIN, i64::MAX) => Relation::All([].into()),
        (i64::MIN, high) => at_most(1, high),
        (low, i64::MAX) => at_most(-1, -low),
        (low, high) => Relation::Member(x, (low..=high).into()),
    }
}
