//! All that a model usually needs: `use cp_globals::prelude::*;`.

#[doc(no_inline)]
pub use cp_core::{IntVar, LinearExpr, Model, ModelError, exprs, sum, weighted_sum};

#[doc(no_inline)]
pub use crate::{
    AllDifferent, AllDifferentExcept, Alternative, Alternatives, AtMostOne, BinPacking, Circuit, Compare,
    Count, Cumulative, Disjunctive, ExactlyOne, Formula, GlobalCardinality, Inverse, Lex, Logic, Member,
    Modelling, NValue, NoOverlap, NoOverlap2d, Regular, Resource, SubCircuit, Table, Task, ValuePrecedence,
};
