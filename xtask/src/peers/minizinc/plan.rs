//! What tells one suite of MiniZinc models from another. The flags override the limit, the threads and the solvers.

use std::time::Duration;

use super::solvers::SolverKind;

/// What a suite measures.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// Our results against those of every peer.
    AllPeers,
    /// Our results against those of CP-SAT's default search, where running every peer would take hours.
    StrongestPeer,
    /// What a proof for VeriPB costs. No peer runs.
    Certification,
}

/// The set-up of one suite.
pub(in crate::peers) struct Plan {
    pub(in crate::peers) name: &'static str,
    pub(super) kind: Kind,
    /// The limit of each run.
    pub(super) limit: Duration,
    /// The threads of each solver that can use several.
    pub(super) threads: u16,
}

impl Plan {
    pub(in crate::peers) const CHALLENGE: Self =
        Self { name: "challenge", kind: Kind::AllPeers, limit: Duration::from_secs(10), threads: 1 };

    pub(in crate::peers) const CHALLENGE_LONG: Self = Self {
        name: "challenge-long",
        kind: Kind::StrongestPeer,
        limit: Duration::from_secs(60),
        ..Self::CHALLENGE
    };

    pub(in crate::peers) const CHALLENGE_THREADS: Self =
        Self { name: "challenge-threads", kind: Kind::StrongestPeer, threads: 2, ..Self::CHALLENGE };

    pub(in crate::peers) const JOB_SHOP: Self = Self { name: "job-shop", ..Self::CHALLENGE };

    pub(in crate::peers) const PROOFS: Self =
        Self { name: "proofs", kind: Kind::Certification, ..Self::CHALLENGE };

    /// Whether the suite called `name` is one of these, which write their own rows.
    pub(in crate::peers) fn exists_for(name: &str) -> bool {
        let all =
            [Self::CHALLENGE, Self::CHALLENGE_LONG, Self::CHALLENGE_THREADS, Self::JOB_SHOP, Self::PROOFS];
        all.iter().any(|plan| plan.name == name)
    }

    /// Whether `solver` takes part, when the user has named the solvers `chosen`, or none.
    pub(super) fn includes(&self, solver: SolverKind, chosen: &[SolverKind]) -> bool {
        let is_ours = solver == SolverKind::Postpone;
        match self.kind {
            Kind::Certification if !is_ours => false,
            _ if !chosen.is_empty() => chosen.contains(&solver),
            Kind::StrongestPeer => is_ours || solver == SolverKind::CpSatPlain,
            Kind::AllPeers | Kind::Certification => true,
        }
    }
}

#[cfg(test)]
mod tests {
    use clap::ValueEnum;

    use super::*;
    use SolverKind::{CpSatPlain, Huub, Postpone};

    #[test]
    fn named_solvers_replace_those_of_a_contest_but_no_peer_writes_proofs() {
        let solvers = |plan: Plan, chosen: &[SolverKind]| -> Vec<SolverKind> {
            let all = SolverKind::value_variants().iter().copied();
            all.filter(|&solver| plan.includes(solver, chosen)).collect()
        };
        assert_eq!(solvers(Plan::CHALLENGE, &[]), SolverKind::value_variants());
        assert_eq!(solvers(Plan::CHALLENGE_LONG, &[]), [Postpone, CpSatPlain]);
        assert_eq!(solvers(Plan::CHALLENGE_LONG, &[Postpone, Huub]), [Postpone, Huub]);
        assert_eq!(solvers(Plan::PROOFS, &[Postpone, Huub]), [Postpone]);
    }
}
