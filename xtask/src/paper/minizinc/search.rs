//! The searches that are compared on MiniZinc models, and what each may spend.

use std::fmt;
use std::time::Duration;

use cp_flatzinc::Options;
use cp_search::{Finder, Learning};
use model_kit::{Branching, StrategyKind};

/// The default search is limited by work. The clock only guards it: a minute, and a second for this much work.
const WORK_PER_GUARD_SECOND: u64 = 1_000_000;

pub(super) struct Limits {
    /// Of a search by reduced cost.
    pub(super) fails: u64,
    /// Of the same, on a model where each fail takes long.
    pub(super) time: Duration,
    /// Of the default search.
    pub(super) work: u64,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Search {
    /// LDS over the model's search variables, with their values ranked by reduced cost.
    ByReducedCost { branching: Branching, learns: bool },
    /// The free search, with or without the part that partitions.
    Default { partitions: bool },
}

/// A search that partitions, against the same search that does not.
pub(super) struct Contest {
    pub(super) name: &'static str,
    pub(super) with: Search,
    pub(super) without: Search,
}

impl Contest {
    const fn by_reduced_cost(name: &'static str, learns: bool) -> Self {
        Self {
            name,
            with: Search::ByReducedCost { branching: Branching::Partition, learns },
            without: Search::ByReducedCost { branching: Branching::Label, learns },
        }
    }
}

pub(super) const DEFAULT: Contest = Contest {
    name: "default search",
    with: Search::Default { partitions: true },
    without: Search::Default { partitions: false },
};

pub(super) const CONTESTS: [Contest; 3] =
    [Contest::by_reduced_cost("LDS", false), Contest::by_reduced_cost("LDS with learning", true), DEFAULT];

impl Search {
    /// Whether its course depends on the seed.
    pub(super) fn is_random(self) -> bool {
        matches!(self, Self::Default { .. })
    }

    /// Its limit in fails or in work, and its limit in time.
    pub(super) fn limits(self, limits: &Limits) -> (u64, Duration) {
        match self {
            Self::ByReducedCost { .. } => (limits.fails, limits.time),
            Self::Default { .. } => {
                (limits.work, Duration::from_secs(60 + limits.work / WORK_PER_GUARD_SECOND))
            }
        }
    }

    /// All its options but the seed and the clock.
    pub(super) fn options(self, limits: &Limits) -> Options {
        let mut options = Options::default();
        match self {
            Self::ByReducedCost { branching, learns } => {
                options.ranks_by_reduced_cost = true;
                options.learning = Some(if learns { Learning::Always } else { Learning::Off });
                options.settings.branching = Some(branching);
                options.settings.strategy = Some(StrategyKind::Lds);
                options.settings.fail_limit = Some(limits.fails);
            }
            Self::Default { partitions } => {
                options.free_search = true;
                options.work_limit = Some(limits.work);
                options.without.extend((!partitions).then_some(Finder::Partition));
            }
        }
        options
    }
}

/// Names it in rows and filters.
impl fmt::Display for Search {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ByReducedCost { branching, learns: false } => write!(f, "{branching} lds learning=off"),
            Self::ByReducedCost { branching, learns: true } => write!(f, "{branching} lds learning=always"),
            Self::Default { partitions: true } => f.write_str("default"),
            Self::Default { partitions: false } => f.write_str("default without=partition"),
        }
    }
}
