//! Shares out the work: each part has a share of its own, and more while it closes the gap.
//!
//! The past fades over a fixed fraction of all the work so far, so a part that has stopped paying soon
//! has only its own share, and every part with a share gets ever more work.

/// What the parts that make progress share among them, beside their own shares of about 1 in all.
const REWARD: f64 = 3.0;

/// The fraction of all the work so far over which the past fades by a factor of e.
const MEMORY: f64 = 0.15;

/// The recent past of one part. All of it fades at the same rate.
#[derive(Clone, Copy, Default)]
struct Account {
    work: f64,
    /// How far it has lowered the incumbent or raised the bound, and how often.
    gain: f64,
    successes: f64,
}

pub(super) struct Schedule {
    accounts: Vec<Account>,
    total: u64,
}

impl Schedule {
    pub(super) fn new(parts: usize) -> Self {
        Self { accounts: vec![Account::default(); parts], total: 0 }
    }

    /// All the work so far.
    pub(super) fn total(&self) -> u64 {
        self.total
    }

    /// The part that is furthest behind its due, given each one's own share.
    pub(super) fn next(&self, shares: &[f64]) -> Option<usize> {
        let rate = |account: &Account| account.gain / (account.work + 1.0);
        let rates: f64 = self.accounts.iter().map(rate).sum();
        // A part's work for each unit of its due. The reward is split by gain for work, and a part with
        // less than one recent success gets only that fraction of its cut.
        let used = |part: usize| {
            let account = &self.accounts[part];
            let earned = if rates > 0.0 { rate(account) / rates * account.successes.min(1.0) } else { 0.0 };
            account.work / (shares[part] + REWARD * earned)
        };
        (0..shares.len()).filter(|&part| shares[part] > 0.0).min_by(|&a, &b| used(a).total_cmp(&used(b)))
    }

    /// Counts a turn, which is a success if it has any `gain`.
    pub(super) fn record(&mut self, part: usize, work: u64, gain: f64) {
        self.record_fraction(part, work, gain, f64::from(gain > 0.0));
    }

    /// Counts a turn as some fraction of a `success`.
    pub(super) fn record_fraction(&mut self, part: usize, work: u64, gain: f64, success: f64) {
        self.total += work + 1;
        // A plain quotient, since `exp` may differ between platforms.
        let kept = 1.0 / (1.0 + work as f64 / (MEMORY * self.total as f64));
        for account in &mut self.accounts {
            account.work *= kept;
            account.gain *= kept;
            account.successes *= kept;
        }
        let account = &mut self.accounts[part];
        account.work += (work + 1) as f64;
        account.gain += gain;
        account.successes += success;
    }
}
