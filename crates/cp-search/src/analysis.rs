//! How soon a search can expect to succeed, given how often its heuristic is right (van Hoeve and
//! Milano, 2004, section 3).
//!
//! Each value of each variable has a probability of being the right one, and a leaf's probability is
//! the product of its values'. An [`Analysis`] runs a real [`Search`] on a model without constraints,
//! and adds these up in the order of the visits. It costs what that search costs: open nodes are never
//! capped, since a cap would change the order.
//!
//! Under depth-first search, partitioning is never behind labelling. Under the other strategies it can
//! be, because a tie of poor values is explored whole before a better leaf:
//!
//! ```
//! use cp_search::Lds;
//! use cp_search::analysis::Analysis;
//!
//! let analysis = Analysis::new([vec![0.6, 0.4], vec![0.8, 0.1, 0.1]])?;
//! let labelling = analysis.labelling(Lds::default())?.nth(2).unwrap();
//! let partitioning = analysis.partitioning(Lds::default())?.nth(2).unwrap();
//!
//! assert_eq!(format!("{:.2} {:.2}", labelling.cumulative, partitioning.cumulative), "0.86 0.60");
//! # Ok::<(), cp_search::SearchError>(())
//! ```

use cp_core::{IntVar, Model};

use crate::order::InputOrder;
use crate::strategy::Strategy;
use crate::{Label, Partition, Search, SearchError, Solutions, by_score};

/// How far above 1 rounding may take the probabilities of one variable.
const ROUNDING: f64 = 1e-9;

/// A tree of independent variables, taken in order, whose values are ranked by their probabilities.
#[derive(Clone, Debug)]
pub struct Analysis {
    /// For each variable, the probability of each of its values.
    probabilities: Vec<Vec<f64>>,
    tolerance: f64,
}

impl Analysis {
    /// A variable for each of `levels`, which lists the probability of its values 0, 1, … in any order
    /// of size. Equal probabilities are a tie. Those of a variable must add up to at most 1.
    pub fn new(levels: impl IntoIterator<Item: Into<Vec<f64>>>) -> Result<Self, SearchError> {
        let probabilities: Vec<Vec<f64>> = levels.into_iter().map(Into::into).collect();
        let is_distribution = |row: &Vec<f64>| {
            !row.is_empty() && row.iter().all(|&p| p >= 0.0) && row.iter().sum::<f64>() <= 1.0 + ROUNDING
        };
        if !probabilities.iter().all(is_distribution) {
            return Err(SearchError::InvalidOption(
                "each variable needs probabilities that are not negative and add up to at most 1",
            ));
        }
        Ok(Self { probabilities, tolerance: 0.0 })
    }

    /// Also ties the probabilities that are at most `tolerance` below the tie's highest.
    #[must_use]
    pub fn within(mut self, tolerance: f64) -> Self {
        self.tolerance = tolerance;
        self
    }

    /// The leaves in the order in which labelling visits them under `strategy`.
    pub fn labelling<'a>(&'a self, strategy: impl Strategy + Clone + 'a) -> Result<Leaves<'a>, SearchError> {
        self.leaves(|search, label| search.branch(label).strategy(strategy))
    }

    /// The leaves in the order in which partitioning visits them under `strategy`.
    pub fn partitioning<'a>(
        &'a self,
        strategy: impl Strategy + Clone + 'a,
    ) -> Result<Leaves<'a>, SearchError> {
        self.leaves(|search, label| search.branch(Partition::from(label)).strategy(strategy))
    }

    /// The leaves under any other set-up, such as random ties, a limit or an observer. `set_up` gets a
    /// search without a brancher, and the labelling of this tree to make one from.
    pub fn leaves<'a>(
        &'a self,
        set_up: impl FnOnce(Search<'a>, Label<'a>) -> Search<'a>,
    ) -> Result<Leaves<'a>, SearchError> {
        let mut model = Model::new();
        let vars = self.probabilities.iter().map(|row| model.int_var(0..=row.len() as i64 - 1));
        let vars = vars.collect::<Result<Vec<_>, _>>()?;
        let ranking = by_score(|index, value| self.probabilities[index][value as usize]);
        let label = Label::new(&vars, ranking.highest_first().within(self.tolerance));
        let search = Search::new(model).frontier_limit(usize::MAX);
        let solutions = set_up(search, label.order(InputOrder::default())).solutions()?;
        Ok(Leaves { probabilities: &self.probabilities, vars, solutions, cumulative: 0.0 })
    }
}

/// One assignment of all the variables.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Leaf {
    /// The value of each variable.
    pub values: Vec<i64>,
    /// The discrepancy of the leaf, or of the sub-problem that holds it.
    pub discrepancy: u64,
    /// The probability that this leaf is the right one.
    pub probability: f64,
    /// The probability that this leaf or an earlier one is.
    pub cumulative: f64,
}

/// The leaves of an [`Analysis`], found as they are asked for.
pub struct Leaves<'a> {
    probabilities: &'a [Vec<f64>],
    vars: Vec<IntVar>,
    solutions: Solutions<'a>,
    cumulative: f64,
}

impl Iterator for Leaves<'_> {
    type Item = Leaf;

    fn next(&mut self) -> Option<Leaf> {
        let solution = self.solutions.next()?;
        let values = solution.values(&self.vars);
        let probability =
            self.probabilities.iter().zip(&values).map(|(row, &value)| row[value as usize]).product();
        self.cumulative += probability;
        Some(Leaf { values, discrepancy: solution.discrepancy(), probability, cumulative: self.cumulative })
    }
}
