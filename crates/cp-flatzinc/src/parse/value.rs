//! Expressions: literals, names, arrays and annotations.

use std::rc::Rc;

use cp_core::{MAX_VALUE, MIN_VALUE, ValueSet};
use model_kit::{InputError, quoted};

use super::Parser;
use super::lexer::Token;
use crate::program::{Term, Terms};

/// How deep brackets may nest. Reading them is recursive.
pub(super) const MAX_NESTING: usize = 500;

/// An expression that has been read, with its names resolved.
#[derive(Clone, Debug)]
pub(super) enum Value<'a> {
    Term(Term),
    Terms(Terms),
    /// Kept apart from other sets because an empty index set still has its ends.
    Range(i64, i64),
    Set(ValueSet),
    /// A set with an infinite end, written as `i64::MIN` or `i64::MAX`. Its ranges are disjoint and ascending.
    Unbounded(Rc<[(i64, i64)]>),
    /// A position among the file's set variables.
    SetVariable(usize),
    Float(f64),
    /// A set of floats, as closed intervals.
    Intervals(Rc<[(f64, f64)]>),
    /// An array of anything but integers and Booleans.
    List(Rc<[Value<'a>]>),
    Annotation(&'a str, Rc<[Value<'a>]>),
    /// A string.
    Text,
}

impl<'a> Value<'a> {
    pub(super) fn integer(&self) -> Option<i64> {
        if let Self::Term(Term::Constant(value)) = *self { Some(value) } else { None }
    }

    pub(super) fn float(&self) -> Option<f64> {
        if let Self::Float(value) = *self { Some(value) } else { self.integer().map(|value| value as f64) }
    }

    pub(super) fn terms(&self) -> Option<&Terms> {
        if let Self::Terms(terms) = self { Some(terms) } else { None }
    }

    pub(super) fn integers(&self) -> Option<Vec<i64>> {
        self.terms()?.iter().map(|&term| Self::Term(term).integer()).collect()
    }

    pub(super) fn floats(&self) -> Option<Vec<f64>> {
        match self {
            Self::Terms(terms) => terms.iter().map(|&term| Self::Term(term).float()).collect(),
            _ => self.list()?.iter().map(Self::float).collect(),
        }
    }

    pub(super) fn list(&self) -> Option<&[Value<'a>]> {
        match self {
            Self::List(items) => Some(items),
            // An empty array has no element to tell its type by, and is read as one of terms.
            Self::Terms(terms) if terms.is_empty() => Some(&[]),
            _ => None,
        }
    }

    /// A set, unless it has values that no variable can take: to drop those could forge a proof.
    pub(super) fn set(&self) -> Option<ValueSet> {
        match *self {
            Self::Range(low, high) if low > high || fits(low) && fits(high) => Some((low..=high).into()),
            Self::Set(ref set) => Some(set.clone()),
            _ => None,
        }
    }
}

/// Whether a variable can take `value`.
pub(super) fn fits(value: i64) -> bool {
    (MIN_VALUE..=MAX_VALUE).contains(&value)
}

pub(super) fn too_large(value: i64) -> String {
    format!("{value} is too large: values must lie between -{MAX_VALUE} and {MAX_VALUE}")
}

/// Refuses a constant that no variable could equal.
pub(super) fn all_fit(terms: &[Term]) -> Result<(), String> {
    terms.iter().try_for_each(|term| match *term {
        Term::Constant(value) if !fits(value) => Err(too_large(value)),
        _ => Ok(()),
    })
}

/// The union of `ranges`, none of which is empty.
fn set_of_ranges<'a>(mut ranges: Vec<(i64, i64)>) -> Value<'a> {
    if ranges.iter().all(|&(low, high)| fits(low) && fits(high)) {
        return Value::Set(ValueSet::from_ranges(ranges.into_iter().map(|(low, high)| low..=high)));
    }
    // A `ValueSet` cannot hold an infinite end, so ranges that overlap or touch are merged here.
    ranges.sort_unstable();
    ranges.dedup_by(|next, kept| {
        let touches = next.0 <= kept.1.saturating_add(1);
        if touches {
            kept.1 = kept.1.max(next.1);
        }
        touches
    });
    Value::Unbounded(ranges.into())
}

/// One end of a range.
#[derive(Clone, Copy)]
enum End {
    Integer(i64),
    Float(f64),
    Infinite,
}

impl End {
    /// As a float, which is `infinity` for an infinite end.
    fn or(self, infinity: f64) -> f64 {
        match self {
            Self::Integer(value) => value as f64,
            Self::Float(value) => value,
            Self::Infinite => infinity,
        }
    }
}

/// Where an expression stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    /// Every name must have been declared.
    Model,
    /// Any other name is an annotation.
    Annotation,
}

impl<'a> Parser<'a> {
    /// Reads an expression that lies inside `depth` brackets.
    pub(super) fn value(&mut self, place: Place, depth: usize) -> Result<Value<'a>, InputError> {
        let value = self.operand(place, depth)?;
        let is_set =
            matches!(value, Value::Range(..) | Value::Set(_) | Value::Unbounded(_) | Value::Intervals(_));
        if is_set && self.lexer.peek() == Token::Name("union") { self.union(value, depth) } else { Ok(value) }
    }

    /// The rest of a union of constant sets, which is how the compiler writes an infinite set with holes.
    fn union(&mut self, first: Value<'a>, depth: usize) -> Result<Value<'a>, InputError> {
        let mut ranges = Vec::new();
        let mut intervals = Vec::new();
        let mut next = Some(first);
        while let Some(operand) = next {
            match operand {
                Value::Range(low, high) if low > high => {}
                Value::Range(low, high) => ranges.push((self.finite_end(low)?, self.finite_end(high)?)),
                Value::Set(set) => ranges.extend(set.ranges().map(|range| range.into_inner())),
                Value::Unbounded(more) => ranges.extend_from_slice(&more),
                Value::Intervals(more) => intervals.extend_from_slice(&more),
                _ => return Err(self.lexer.error("only constant sets can be joined by union")),
            }
            let has_more = self.lexer.eat(Token::Name("union"))?;
            next = if has_more { Some(self.operand(Place::Model, depth + 1)?) } else { None };
        }
        if intervals.is_empty() {
            return Ok(set_of_ranges(ranges));
        }
        intervals.extend(ranges.into_iter().map(|(low, high)| (low as f64, high as f64)));
        Ok(Value::Intervals(intervals.into()))
    }

    /// Refuses an end that no variable can take, so that none is mistaken for an infinite one.
    fn finite_end(&self, end: i64) -> Result<i64, InputError> {
        if fits(end) { Ok(end) } else { Err(self.lexer.error(too_large(end))) }
    }

    /// A value that is not a union.
    fn operand(&mut self, place: Place, depth: usize) -> Result<Value<'a>, InputError> {
        self.check_depth(depth)?;
        let token = self.lexer.peek();
        let starts_value = matches!(
            token,
            Token::Mark(b'[' | b'{') | Token::Name(_) | Token::Integer(_) | Token::Float(_) | Token::Text
        );
        if !starts_value {
            return Err(self.lexer.unexpected("a value"));
        }
        self.lexer.advance()?;
        match token {
            Token::Integer(low) if self.lexer.peek() == Token::Dots => self.range(End::Integer(low)),
            Token::Name("-infinity") if self.lexer.peek() == Token::Dots => self.range(End::Infinite),
            Token::Integer(value) => Ok(Value::Term(Term::Constant(value))),
            Token::Float(low) if self.lexer.peek() == Token::Dots => self.range(End::Float(low)),
            Token::Float(value) => Ok(Value::Float(value)),
            Token::Name(name) => self.named(name, place, depth),
            Token::Mark(b'[') => self.array(place, depth),
            Token::Mark(_) => self.set(depth),
            _ => Ok(Value::Text),
        }
    }

    fn check_depth(&self, depth: usize) -> Result<(), InputError> {
        if depth > MAX_NESTING {
            return Err(self.lexer.error(format_args!("brackets are nested more than {MAX_NESTING} deep")));
        }
        Ok(())
    }

    /// The rest of a range, from its dots on.
    fn range(&mut self, low: End) -> Result<Value<'a>, InputError> {
        self.lexer.advance()?;
        let high = match self.lexer.peek() {
            Token::Integer(high) => End::Integer(high),
            Token::Name("infinity") => End::Infinite,
            Token::Float(high) => End::Float(high),
            _ => return Err(self.lexer.unexpected("the end of the range")),
        };
        self.lexer.advance()?;
        let unbounded = |low, high| Value::Unbounded([(low, high)].into());
        Ok(match (low, high) {
            (End::Integer(low), End::Integer(high)) => Value::Range(low, high),
            (End::Integer(low), End::Infinite) => unbounded(self.finite_end(low)?, i64::MAX),
            (End::Infinite, End::Integer(high)) => unbounded(i64::MIN, self.finite_end(high)?),
            (End::Infinite, End::Infinite) => unbounded(i64::MIN, i64::MAX),
            _ => Value::Intervals([(low.or(f64::NEG_INFINITY), high.or(f64::INFINITY))].into()),
        })
    }

    /// What a name stands for: a Boolean, an annotation, a declared value, or an element of one.
    fn named(&mut self, name: &'a str, place: Place, depth: usize) -> Result<Value<'a>, InputError> {
        match name {
            "true" | "false" => return Ok(Value::Term(Term::Constant((name == "true").into()))),
            _ if place == Place::Annotation && self.lexer.eat(Token::Mark(b'('))? => {
                return Ok(Value::Annotation(name, self.values(b')', place, depth)?.into()));
            }
            _ => {}
        }
        let value = match self.names.get(name) {
            Some(value) => value.clone(),
            None if place == Place::Annotation => return Ok(Value::Annotation(name, Rc::default())),
            None => return Err(self.lexer.error(format_args!("{} has not been declared", quoted(name)))),
        };
        if !self.lexer.eat(Token::Mark(b'['))? {
            return Ok(value);
        }
        let index = self.lexer.integer()?;
        self.lexer.expect(Token::Mark(b']'))?;
        let item = usize::try_from(index.saturating_sub(1)).ok().and_then(|position| match &value {
            Value::Terms(terms) => terms.get(position).copied().map(Value::Term),
            _ => value.list()?.get(position).cloned(),
        });
        item.ok_or_else(|| self.lexer.error(format_args!("{} has no element {index}", quoted(name))))
    }

    /// Calls `item` for each of a comma-separated list, and takes the bracket that closes it.
    pub(super) fn separated(
        &mut self,
        close: u8,
        mut item: impl FnMut(&mut Self) -> Result<(), InputError>,
    ) -> Result<(), InputError> {
        while !self.lexer.eat(Token::Mark(close))? {
            item(self)?;
            if !self.lexer.eat(Token::Mark(b','))? && self.lexer.peek() != Token::Mark(close) {
                return Err(self.lexer.unexpected(format_args!("\",\" or {}", Token::Mark(close))));
            }
        }
        Ok(())
    }

    /// Reads a comma-separated list of expressions, up to the bracket `close`.
    pub(super) fn values(
        &mut self,
        close: u8,
        place: Place,
        depth: usize,
    ) -> Result<Vec<Value<'a>>, InputError> {
        let mut values = Vec::new();
        self.separated(close, |parser| parser.value(place, depth + 1).map(|value| values.push(value)))?;
        Ok(values)
    }

    fn array(&mut self, place: Place, depth: usize) -> Result<Value<'a>, InputError> {
        // Nearly every array is of terms, and those go through one buffer.
        let mut terms = std::mem::take(&mut self.terms);
        terms.clear();
        let mut others = Vec::new();
        self.separated(b']', |parser| {
            match parser.value(place, depth + 1)? {
                Value::Term(term) if others.is_empty() => terms.push(term),
                // From the first element that is not a term, all go to `others`, in their order.
                other => others.extend(terms.drain(..).map(Value::Term).chain([other])),
            }
            Ok(())
        })?;
        let array =
            if others.is_empty() { Value::Terms(terms[..].into()) } else { Value::List(others.into()) };
        self.terms = terms;
        Ok(array)
    }

    /// The rest of a set of listed numbers, after its opening brace.
    fn set(&mut self, depth: usize) -> Result<Value<'a>, InputError> {
        let (mut members, mut floats) = (Vec::new(), Vec::new());
        self.separated(b'}', |parser| {
            match parser.value(Place::Model, depth + 1)? {
                Value::Term(Term::Constant(value)) if fits(value) => members.push(value),
                Value::Term(Term::Constant(value)) => return Err(parser.lexer.error(too_large(value))),
                Value::Float(value) => floats.push(value),
                _ => return Err(parser.lexer.error("a set can only hold numbers")),
            }
            Ok(())
        })?;
        if floats.is_empty() {
            return Ok(Value::Set(members.into_iter().collect()));
        }
        floats.extend(members.into_iter().map(|value| value as f64));
        Ok(Value::Intervals(floats.into_iter().map(|value| (value, value)).collect()))
    }

    /// Passes over the arguments in round brackets, if any come next.
    pub(super) fn skip_arguments(&mut self) -> Result<(), InputError> {
        let mut depth = 0;
        while depth > 0 || self.lexer.peek() == Token::Mark(b'(') {
            match self.lexer.peek() {
                Token::Mark(b'(' | b'[' | b'{') => depth += 1,
                Token::Mark(b')' | b']' | b'}') => depth -= 1,
                Token::Mark(b';') | Token::End => return Err(self.lexer.unexpected("a closing bracket")),
                _ => {}
            }
            self.lexer.advance()?;
            self.check_depth(depth)?;
        }
        Ok(())
    }
}
