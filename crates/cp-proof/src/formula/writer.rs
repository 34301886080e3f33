//! Boolean variables, and inequalities over them, which VeriPB numbers from 1 across both files.
//!
//! The same calls write the formula and then the proof. In the proof, an inequality is checked by reverse
//! unit propagation, and a definition by the redundance rule.

use std::ops::Not;

use super::Stream;

/// The number of an inequality.
pub(crate) type Id = u64;

/// A Boolean variable or its negation: twice the variable's number, plus one if it is negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Lit(u32);

impl Lit {
    /// The formula's first inequality makes it true.
    pub(crate) const TRUE: Self = Self(0);
    pub(crate) const FALSE: Self = Self(1);

    /// The literal `offset` variables after this one.
    pub(super) fn shifted(self, offset: u32) -> Self {
        Self(self.0 + 2 * offset)
    }
}

impl Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

pub(crate) struct Writer {
    pub(crate) stream: Stream,
    /// By the number of the Boolean variable.
    names: Vec<Box<str>>,
    last_id: Id,
    is_in_proof: bool,
}

impl Writer {
    pub(super) fn new(stream: Stream) -> Self {
        Self { stream, names: vec!["one".into()], last_id: 0, is_in_proof: false }
    }

    /// Ends the formula, and starts the proof.
    pub(crate) fn continue_in(&mut self, proof: Stream) -> Result<(), String> {
        std::mem::replace(&mut self.stream, proof).flush()?;
        self.is_in_proof = true;
        self.stream.text("pseudo-Boolean proof version 3.0\n").word("f").number(self.last_id).end();
        Ok(())
    }

    /// A new Boolean variable.
    pub(crate) fn variable(&mut self, name: String) -> Lit {
        self.names.push(name.into());
        Lit::TRUE.shifted(self.names.len() as u32 - 1)
    }

    /// Writes the name of a literal, with `~` if it is negated.
    pub(crate) fn literal(&mut self, literal: Lit) {
        let sign = if literal.0 & 1 == 1 { "~" } else { "" };
        self.stream.text(sign).word(&self.names[literal.0 as usize / 2]);
    }

    fn terms(&mut self, terms: impl IntoIterator<Item = (i128, Lit)>) {
        for (coefficient, literal) in terms {
            self.stream.number(coefficient);
            self.literal(literal);
        }
    }

    pub(super) fn objective(&mut self, terms: &[(i128, Lit)]) {
        self.stream.word("min:");
        self.terms(terms.iter().copied());
        self.stream.end();
    }

    /// Ends a line that adds an inequality.
    pub(crate) fn end_inequality(&mut self) -> Id {
        self.stream.end();
        self.last_id += 1;
        self.last_id
    }

    /// `Σ terms >= degree`.
    pub(crate) fn inequality(&mut self, terms: impl IntoIterator<Item = (i128, Lit)>, degree: i128) -> Id {
        if self.is_in_proof {
            self.stream.word("rup");
        }
        self.terms(terms);
        self.stream.word(">=").number(degree);
        self.end_inequality()
    }

    /// One of `literals` holds.
    pub(crate) fn clause(&mut self, literals: impl IntoIterator<Item = Lit>) -> Id {
        let mut open = literals.into_iter().filter(|&literal| literal != Lit::FALSE).peekable();
        // The formula has no syntax for an empty sum.
        let filler = (open.peek().is_none() && !self.is_in_proof).then_some(Lit::FALSE);
        self.inequality(open.chain(filler).map(|literal| (1, literal)), 1)
    }

    /// Half of the definition of a new variable: if its literal `condition` holds, then `Σ terms >= degree`.
    /// No coefficient may be negative.
    pub(crate) fn define(
        &mut self,
        condition: Lit,
        terms: impl IntoIterator<Item = (i128, Lit)>,
        degree: i128,
    ) -> Id {
        if self.is_in_proof {
            self.stream.word("red");
        }
        // When the condition is false, its term meets the degree alone.
        self.terms(terms.into_iter().chain([(degree, !condition)]));
        self.stream.word(">=").number(degree);
        if self.is_in_proof {
            // Any assignment that breaks it is mended by making the condition false. That is the value 0
            // for a plain literal and 1 for a negated one, which is its lowest bit.
            self.stream
                .word(":")
                .word(&self.names[condition.0 as usize / 2])
                .word("->")
                .number(condition.0 & 1);
        }
        self.end_inequality()
    }
}
