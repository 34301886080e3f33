//! Rows and columns that sum up the others, and remarks below a table.
//!
//! A label alone seldom decides, because a stop may be called Total or Max. The numbers have to bear it out.

use model_kit::Row;

use super::sheet::count_amounts;
use crate::formats::titles::{Vocabulary, words};

/// What a row or a column of totals may hold.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Statistic {
    Sum,
    Mean,
    /// As of a matrix's row without its diagonal.
    MeanWithoutZeros,
    Median,
    Least,
    Greatest,
    Count,
}

impl Statistic {
    pub(super) const ALL: &[Self] = &[
        Self::Sum,
        Self::Mean,
        Self::MeanWithoutZeros,
        Self::Median,
        Self::Least,
        Self::Greatest,
        Self::Count,
    ];

    /// Those that a true stop is most unlikely to equal, so that they need no label.
    pub(super) const TELLING: &[Self] = &[Self::Sum, Self::Mean, Self::MeanWithoutZeros];

    /// Its value for the finite ones among `values`; NaN if there are none.
    pub(super) fn of(self, values: impl Iterator<Item = f64>) -> f64 {
        let mut values: Vec<f64> = values.filter(|value| value.is_finite()).collect();
        if self == Self::MeanWithoutZeros {
            values.retain(|&value| value != 0.0);
        }
        let count = values.len();
        match self {
            _ if count == 0 => f64::NAN,
            Self::Sum => values.iter().sum(),
            Self::Mean | Self::MeanWithoutZeros => values.iter().sum::<f64>() / count as f64,
            Self::Median => {
                let mut at = |rank| *values.select_nth_unstable_by(rank, f64::total_cmp).1;
                at((count - 1) / 2).midpoint(at(count / 2))
            }
            Self::Least => values.into_iter().fold(f64::INFINITY, f64::min),
            Self::Greatest => values.into_iter().fold(f64::NEG_INFINITY, f64::max),
            Self::Count => count as f64,
        }
    }

    /// Whether `shown` is this statistic's `value`, as far as a sheet may have rounded it.
    pub(super) fn is_shown(self, shown: f64, value: f64) -> bool {
        let decimals = shown.to_string().split_once('.').map_or(0, |(_, decimals)| decimals.len());
        let last_place = 0.1f64.powi(decimals as i32);
        let rounding = match self {
            Self::Mean | Self::MeanWithoutZeros | Self::Median => 0.51 * last_place,
            // The terms may have been rounded too.
            Self::Sum if decimals > 0 => 2.0 * last_place,
            _ => 0.0,
        };
        shown.is_finite() && (shown - value).abs() <= rounding + 1e-9 * value.abs()
    }

    /// Whether, for one of `statistics`, each of the `count` cells `shown(at)` is that statistic of `values(at)`.
    pub(super) fn explains<I: Iterator<Item = f64>>(
        statistics: &[Self],
        count: usize,
        shown: impl Fn(usize) -> f64,
        values: impl Fn(usize) -> I,
    ) -> bool {
        // The total of an empty line may be shown as anything.
        let is_explained = |statistic: Self, at| {
            let value = statistic.of(values(at));
            statistic.is_shown(shown(at), value)
                || (value.is_nan() && (shown(at) == 0.0 || !shown(at).is_finite()))
        };
        // A line of nothing but zeros and blanks is no evidence of a total.
        let is_trivial = (0..count).all(|at| shown(at) == 0.0 || !shown(at).is_finite());
        let fits = |statistic: &Self| (0..count).all(|at| is_explained(*statistic, at));
        !is_trivial && statistics.iter().any(fits)
    }
}

/// Whether `row`, which stands below the data, is a remark such as "Source: our survey", and not a stop that lacks
/// its numbers. `follows_gap` says that an empty line stands above it.
pub(super) fn is_footer(row: &Row, follows_gap: bool, is_spaced: bool) -> bool {
    const OPENINGS: Vocabulary = Vocabulary(
        "source sources note notes generated exported printed created updated last page end copyright quelle stand",
    );
    let text = row.filled().take(20).collect::<Vec<_>>().join(" ");
    let words = words(&text);
    let is_short = row.filled().count() <= 2 || (is_spaced && count_amounts(row) <= 1);
    let is_alone = row.filled().count() == 1 || (is_spaced && count_amounts(row) == 0);
    let has_opening =
        words.len() > 1 && OPENINGS.contains(&words[0]) && (words.len() > 2 || text.contains(':'));
    let is_marked = text.starts_with(['©', '*']) || text.ends_with(" rows)") || has_opening;
    let is_sentence = words.len() >= 3 && (follows_gap || row.cells.len() == 1 || text.contains(": "));
    (is_short && is_marked) || (is_alone && is_sentence)
}
