//! Arrays of variables, numbers or expressions, for the constructors that take an array by reference.
//!
//! `&[]` has to compile without a type. It does because only an array of variables may have no
//! entries: for the other types, the lengths are listed from 1.

use std::ops::Deref;

use cp_core::{IntVar, LinearExpr};

/// A slice, vector or array of [`IntVar`], `i64` or [`LinearExpr`]. For a mix, use
/// [`exprs!`](cp_core::exprs). An array of more than 64 numbers or expressions goes as `&array[..]`.
///
/// Whatever dereferences to one will do too. `Route` counts those steps, and is always inferred.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an array of variables, `i64` or expressions",
    note = "pass it as a slice: `&array[..]`"
)]
pub trait Operands<Route = ()> {
    /// Each entry, as an expression.
    fn to_exprs(&self) -> Vec<LinearExpr>;
}

impl<T: Clone + Into<LinearExpr>> Operands for [T] {
    fn to_exprs(&self) -> Vec<LinearExpr> {
        self.iter().cloned().map(Into::into).collect()
    }
}

impl<const N: usize> Operands for [IntVar; N] {
    fn to_exprs(&self) -> Vec<LinearExpr> {
        <[_] as Operands>::to_exprs(self)
    }
}

impl<P: Deref<Target: Operands<Route>> + ?Sized, Route> Operands<(Route,)> for P {
    fn to_exprs(&self) -> Vec<LinearExpr> {
        (**self).to_exprs()
    }
}

macro_rules! arrays {
    ($($length:literal)*) => {$(
        arrays!(of i64, $length);
        arrays!(of LinearExpr, $length);
    )*};
    (of $entry:ty, $length:literal) => {
        #[doc(hidden)]
        impl Operands for [$entry; $length] {
            fn to_exprs(&self) -> Vec<LinearExpr> {
                <[_] as Operands>::to_exprs(self)
            }
        }
    };
}

arrays!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32);
arrays!(33 34 35 36 37 38 39 40 41 42 43 44 45 46 47 48 49 50 51 52 53 54 55 56 57 58 59 60 61 62 63 64);

/// Each of `items`, as an expression.
pub(crate) fn collect_exprs(items: impl IntoIterator<Item: Into<LinearExpr>>) -> Vec<LinearExpr> {
    items.into_iter().map(Into::into).collect()
}
