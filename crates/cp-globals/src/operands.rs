//! Turns what a constructor was given into expressions: variables, numbers or expressions, from any iterator.

use cp_core::LinearExpr;

/// Each of `items`, as an expression.
pub(crate) fn collect_exprs(items: impl IntoIterator<Item: Into<LinearExpr>>) -> Vec<LinearExpr> {
    items.into_iter().map(Into::into).collect()
}
