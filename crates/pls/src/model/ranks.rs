//! The value heuristic of van Hoeve and Milano: the value that occurs most often goes first.

use cp_search::ranking::{ByScore, by_current_score, by_score};

use super::SquareModel;

/// Where the occurrences of a value are counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Ranks {
    /// Among the givens, once and for all.
    #[default]
    Givens,
    /// Among the givens and the holes that are filled at the node.
    Current,
}

impl SquareModel {
    /// Ranks the values of the [holes](Self::holes) by their occurrences, most first. The tolerance is
    /// a number of occurrences.
    pub fn ranking(&self) -> ByScore<'static> {
        let givens = self.givens();
        let order = givens.order();
        let mut given = vec![0usize; order];
        for value in (0..order * order).filter_map(|cell| givens.get(cell / order, cell % order)) {
            given[value] += 1;
        }
        let given = move |value: i64| given.get(value as usize).copied().unwrap_or(0);
        let ranking = match self.ranks {
            Ranks::Givens => by_score(move |_, value| given(value)),
            Ranks::Current => {
                let holes = self.holes().to_vec();
                by_current_score(move |domains, _, value| {
                    given(value) + holes.iter().filter(|&&hole| domains.value(hole) == Some(value)).count()
                })
            }
        };
        ranking.highest_first().within(self.settings.tolerance.unwrap_or(0.0))
    }
}
