//! Arrays of variables, numbers or expressions, for the constructors that take an array by reference.
//!
//! `&[]` has to compile without a type. It does because only an array of variables may have no
//! entries: for the other types, the lengths are listed from 1.

use std::borrow::Cow;
use std::rc::Rc;
use std::sync::Arc;

use cp_core::{IntVar, LinearExpr};

/// A slice, vector or array of [`IntVar`], `i64` or [`LinearExpr`]. For a mix, use
/// [`exprs!`](cp_core::exprs). An array of more than 64 numbers or expressions goes as `&array[..]`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an array of variables, `i64` or expressions",
    note = "pass it as a slice: `&array[..]`"
)]
pub trait Operands {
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
        self[..].to_exprs()
    }
}

impl<T: Clone + Into<LinearExpr>> Operands for Vec<T> {
    fn to_exprs(&self) -> Vec<LinearExpr> {
        self[..].to_exprs()
    }
}

impl<T: Operands + ToOwned + ?Sized> Operands for Cow<'_, T> {
    fn to_exprs(&self) -> Vec<LinearExpr> {
        (**self).to_exprs()
    }
}

macro_rules! pointers {
    ($($pointer:ty),*) => {$(
        impl<T: Operands + ?Sized> Operands for $pointer {
            fn to_exprs(&self) -> Vec<LinearExpr> {
                (**self).to_exprs()
            }
        }
    )*};
}

pointers!(&T, &mut T, Box<T>, Rc<T>, Arc<T>);

macro_rules! arrays {
    ($($length:literal)*) => {$(
        arrays!(of i64, $length);
        arrays!(of LinearExpr, $length);
    )*};
    (of $entry:ty, $length:literal) => {
        #[doc(hidden)]
        impl Operands for [$entry; $length] {
            fn to_exprs(&self) -> Vec<LinearExpr> {
                self[..].to_exprs()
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
