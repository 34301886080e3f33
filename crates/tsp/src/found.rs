//! A tour that has passed the checker, which is the only kind that the solvers hand to each other.

use crate::{Instance, check};

/// A tour that has passed the checker.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Found {
    /// The cities, from city 0.
    pub(crate) order: Vec<usize>,
    pub(crate) cost: i64,
}

impl Found {
    /// The tour `order`, if it is legal.
    pub(crate) fn checked(instance: &Instance, order: Vec<usize>) -> Option<Self> {
        let cost = check(instance, &order).ok()?;
        Some(Self::from_city_0(order, cost))
    }

    /// A legal tour that starts anywhere, and its cost.
    pub(crate) fn from_city_0(mut order: Vec<usize>, cost: i64) -> Self {
        let first = order.iter().position(|&city| city == 0).unwrap_or(0);
        order.rotate_left(first);
        Self { order, cost }
    }
}
