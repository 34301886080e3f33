//! Rewrites the search annotations on sets as annotations on their Booleans.

use std::rc::Rc;

use cp_core::Stop;
use model_kit::InputError;

use super::lowering::{Lowering, membership};
use super::{Set, Sets};
use crate::parse::value::Value;
use crate::program::Program;

impl Sets {
    /// `annotation`, with each `set_search` and each `warm_start` of sets in it rewritten.
    pub(in crate::parse) fn rewrite<'a>(
        &mut self,
        annotation: &Value<'a>,
        program: &mut Program,
        line: usize,
        stop: &Stop,
    ) -> Result<Value<'a>, InputError> {
        Lowering { sets: self, program, line, stop }.annotation(annotation)
    }
}

/// An annotation without arguments.
fn word(name: &str) -> Value<'_> {
    Value::Annotation(name, Rc::default())
}

impl Lowering<'_> {
    fn annotation<'a>(&mut self, annotation: &Value<'a>) -> Result<Value<'a>, InputError> {
        let Value::Annotation(name, arguments) = annotation else { return Ok(annotation.clone()) };
        let sets = arguments.first().and_then(Set::all_of);
        match (*name, &arguments[..], sets) {
            ("seq_search" | "warm_start_array", [Value::List(items)], _) => {
                let items = items.iter().map(|item| self.annotation(item)).collect::<Result<_, _>>()?;
                Ok(Value::Annotation(name, [Value::List(items)].into()))
            }
            ("set_search", [_, select, choose, ..], Some(sets)) => self.search(&sets, select, choose),
            ("warm_start", [_, values], Some(sets)) => match Set::all_of(values) {
                Some(values) => self.warm_start(&sets, &values),
                None => Ok(annotation.clone()),
            },
            _ => Ok(annotation.clone()),
        }
    }

    /// Takes the sets in turn. `indomain` first includes an element and `outdomain` first excludes it, and
    /// `min` or `max` says which element.
    fn search<'a>(
        &mut self,
        sets: &[Set],
        select: &Value<'a>,
        choose: &Value<'a>,
    ) -> Result<Value<'a>, InputError> {
        // On a Boolean, `indomain_max` includes the element and `indomain_min` excludes it. The order of the
        // Booleans says which element comes first.
        let (is_descending, choose) = match choose {
            Value::Annotation("indomain" | "indomain_min", _) => (false, word("indomain_max")),
            Value::Annotation("indomain_max", _) => (true, word("indomain_max")),
            Value::Annotation("outdomain_min", _) => (false, word("indomain_min")),
            Value::Annotation("outdomain_max", _) => (true, word("indomain_min")),
            other => (false, other.clone()),
        };
        let mut searches = Vec::new();
        for pieces in self.all_pieces(sets)? {
            let mut booleans: Vec<_> = pieces.iter().map(|piece| piece.is_in).collect();
            if is_descending {
                booleans.reverse();
            }
            let arguments = [Value::Terms(booleans.into()), select.clone(), choose.clone()];
            searches.push(Value::Annotation("bool_search", arguments.into()));
        }
        Ok(Value::Annotation("seq_search", [Value::List(searches.into())].into()))
    }

    /// Starts each piece's Boolean at whether the given set holds the lowest value of the piece.
    fn warm_start<'a>(&mut self, sets: &[Set], values: &[Set]) -> Result<Value<'a>, InputError> {
        let mut booleans = Vec::new();
        let mut truths = Vec::new();
        for (set, value) in sets.iter().zip(values) {
            let value = self.pieces(value)?;
            for piece in self.pieces(set)?.iter() {
                booleans.push(piece.is_in);
                truths.push(membership(&value, piece.low));
            }
        }
        Ok(Value::Annotation(
            "warm_start",
            [Value::Terms(booleans.into()), Value::Terms(truths.into())].into(),
        ))
    }
}
