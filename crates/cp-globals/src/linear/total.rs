//! Two ways to know the bounds of a sum: adding it up in O(n), or updating it in O(1) per change.

use std::cmp::Reverse;
use std::marker::PhantomData;

use cp_core::{Cell, Cells, Context, Domains, IntVar, Model};

use crate::filter::{bounds, ones};
use crate::number::Number;

/// `weight * var`, with a positive weight.
#[derive(Clone, Copy)]
pub(super) struct Term {
    pub(super) weight: i64,
    pub(super) var: IntVar,
}

impl Term {
    /// The distance between the term's bounds.
    #[inline]
    pub(super) fn width<N: Number>(self, domains: &Domains) -> N {
        N::from(self.weight) * N::from(domains.max(self.var) - domains.min(self.var))
    }

    /// How many steps of the variable fit into `slack`, which is less than the term's width.
    #[inline]
    pub(super) fn steps<N: Number>(self, slack: N) -> i64 {
        if self.weight == 1 { slack } else { slack / N::from(self.weight) }.to_value()
    }
}

/// The smallest and the largest sum of `terms`.
#[inline]
pub(super) fn add_up<N: Number>(domains: &Domains, terms: &[Term]) -> (N, N) {
    terms.iter().fold(Default::default(), |(low, high), term| {
        let weight = N::from(term.weight);
        let (min, max) = bounds(domains, term.var);
        (low + weight * N::from(min), high + weight * N::from(max))
    })
}

/// The terms of a sum, whose variables are a propagator's first watches, in order.
pub(super) trait Total: Clone + Send + Sync + 'static {
    type Number: Number;

    fn terms(&self) -> &[Term];

    /// Bounds on the sum. Each is exact if the changes that move it are watched.
    fn bounds(&mut self, ctx: &mut Context) -> (Self::Number, Self::Number);

    /// The terms that are wider than `slack`, and perhaps others.
    #[inline]
    fn wider_than<'a>(
        &'a self,
        _ctx: &mut Context,
        _slack: Self::Number,
    ) -> impl Iterator<Item = &'a Term> + use<'a, Self> {
        self.terms().iter()
    }

    /// Takes note of the propagator's own changes, for which it will not be woken.
    #[inline]
    fn catch_up(&mut self, _ctx: &mut Context) {}
}

/// A sum that is added up afresh. The shortest are kept in arrays, so that their loops unroll.
#[derive(Clone)]
pub(super) struct Recomputed<N, S>(S, PhantomData<N>);

impl<N, S> Recomputed<N, S> {
    pub(super) fn new(terms: S) -> Self {
        Self(terms, PhantomData)
    }
}

impl<N: Number, S: AsRef<[Term]> + Clone + Send + Sync + 'static> Total for Recomputed<N, S> {
    type Number = N;

    #[inline]
    fn terms(&self) -> &[Term] {
        self.0.as_ref()
    }

    #[inline]
    fn bounds(&mut self, ctx: &mut Context) -> (N, N) {
        add_up(ctx, self.terms())
    }
}

/// A sum whose bounds are kept in cells.
#[derive(Clone)]
pub(super) struct Running {
    /// Widest first, as they were at posting.
    terms: Vec<Term>,
    /// The width of each term at posting, which it can never exceed.
    widths: Vec<i64>,
    /// The minimum and the maximum of each variable, as counted in `low` and `high`.
    counted: Cells<i64>,
    low: Cell<i64>,
    high: Cell<i64>,
    /// The terms before this one are fixed.
    first_open: Cell<usize>,
}

impl Running {
    /// The first run hears of every term, and so fills the cells.
    pub(super) fn new(model: &mut Model, mut terms: Vec<Term>) -> Self {
        terms.sort_by_key(|term| Reverse(term.width::<i64>(model.domains())));
        Self {
            widths: terms.iter().map(|term| term.width(model.domains())).collect(),
            counted: model.cells(2 * terms.len(), 0),
            low: model.cell(0),
            high: model.cell(0),
            first_open: model.cell(0),
            terms,
        }
    }
}

impl Total for Running {
    type Number = i64;

    #[inline]
    fn terms(&self) -> &[Term] {
        &self.terms
    }

    #[inline]
    fn bounds(&mut self, ctx: &mut Context) -> (i64, i64) {
        self.catch_up(ctx);
        (ctx.get(self.low), ctx.get(self.high))
    }

    #[inline]
    fn wider_than<'a>(&'a self, ctx: &mut Context, slack: i64) -> impl Iterator<Item = &'a Term> + use<'a> {
        // The widths fall along the list, so the scan ends at the first that is within the slack.
        let wide = move |first: usize| {
            let terms = self.terms[first..].iter().zip(&self.widths[first..]);
            terms.map_while(move |(term, &width)| (width > slack).then_some(term))
        };
        let first = ctx.get(self.first_open);
        let fixed = wide(first).take_while(|term| ctx.is_fixed(term.var)).count();
        if fixed > 0 {
            ctx.set(self.first_open, first + fixed);
        }
        wide(first + fixed)
    }

    fn catch_up(&mut self, ctx: &mut Context) {
        // How far the minimum and the maximum of the sum have moved. Each cell is then written once.
        let mut shifts = [0, 0];
        for block in 0..self.terms.len().div_ceil(64) {
            for index in ones(ctx.take_changed(block)).map(|bit| 64 * block + bit) {
                // The watch after the last term is a reified constraint's flag.
                let Some(&Term { weight, var }) = self.terms.get(index) else { break };
                for (side, bound) in [ctx.min(var), ctx.max(var)].into_iter().enumerate() {
                    let cell = self.counted.at(2 * index + side);
                    let moved = bound - ctx.get(cell);
                    if moved != 0 {
                        shifts[side] += weight * moved;
                        ctx.set(cell, bound);
                    }
                }
            }
        }
        for (cell, shift) in [(self.low, shifts[0]), (self.high, shifts[1])] {
            if shift != 0 {
                ctx.set(cell, ctx.get(cell) + shift);
            }
        }
    }
}
