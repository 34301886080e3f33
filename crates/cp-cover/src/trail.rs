//! The partial choice of options, each with its reason, and what the items force.
//!
//! Choosing an option bans its rivals at once, so a chosen option is the only live one of its items.
//! An item that is down to one live option or none waits in `unit_items`.

use std::ops::Not;

use crate::problem::Problem;

/// Says that an option is chosen, or that it is banned: twice the option, plus one for a ban.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Literal(pub(crate) u32);

impl Literal {
    #[inline]
    pub(crate) fn chosen(option: usize) -> Self {
        Self(2 * option as u32)
    }

    #[inline]
    pub(crate) fn is_ban(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    pub(crate) fn option(self) -> usize {
        self.index() / 2
    }

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

impl Not for Literal {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// Why a literal holds, or what has failed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reason {
    /// It was decided, or is taken as given.
    Decision,
    /// This option is chosen, and shares an item.
    Rival(u32),
    /// This item has no other option left.
    Item(u32),
    /// The other literals of this learned clause are false.
    Clause(u32),
}

/// When and why an option was assigned.
#[derive(Clone, Copy)]
pub(crate) struct Origin {
    pub(crate) level: u32,
    pub(crate) reason: Reason,
}

#[derive(Clone)]
pub(crate) struct Trail {
    /// By literal.
    holds: Vec<bool>,
    /// By option, while it is assigned.
    origins: Vec<Origin>,
    /// By item: its options that are not banned.
    live: Vec<u64>,
    literals: Vec<Literal>,
    /// Where each decision is in `literals`.
    decisions: Vec<usize>,
    /// The items that are down to one live option or none, and have not been propagated.
    unit_items: Vec<u32>,
}

impl Trail {
    pub(crate) fn new(problem: &Problem) -> Self {
        let items = 0..problem.item_count();
        let options = problem.option_count();
        let size = |item| problem.options(item).len() as u32;
        Self {
            holds: vec![false; 2 * options],
            origins: vec![Origin { level: 0, reason: Reason::Decision }; options],
            // The lowest `size` bits. An item with no option takes a shift by the whole word.
            live: items.clone().map(|item| u64::MAX.unbounded_shr(64 - size(item))).collect(),
            literals: Vec::with_capacity(options),
            decisions: Vec::new(),
            unit_items: items.filter(|&item| size(item) < 2).map(|item| item as u32).collect(),
        }
    }

    #[inline]
    pub(crate) fn holds(&self, literal: Literal) -> bool {
        self.holds[literal.index()]
    }

    #[inline]
    pub(crate) fn is_open(&self, option: usize) -> bool {
        !self.holds(Literal::chosen(option)) && !self.holds(!Literal::chosen(option))
    }

    #[inline]
    pub(crate) fn origin(&self, option: usize) -> Origin {
        self.origins[option]
    }

    #[inline]
    pub(crate) fn live(&self) -> &[u64] {
        &self.live
    }

    /// What holds, oldest first.
    #[inline]
    pub(crate) fn literals(&self) -> &[Literal] {
        &self.literals
    }

    #[inline]
    pub(crate) fn level(&self) -> u32 {
        self.decisions.len() as u32
    }

    pub(crate) fn last_decision(&self) -> Option<Literal> {
        self.decisions.last().map(|&position| self.literals[position])
    }

    /// Takes each literal that a clause has forced as given, so that the clauses can be renumbered.
    pub(crate) fn forget_clauses(&mut self) {
        for literal in &self.literals {
            let origin = &mut self.origins[literal.option()];
            if let Reason::Clause(_) = origin.reason {
                origin.reason = Reason::Decision;
            }
        }
    }

    /// Opens a level on which `option` is chosen.
    pub(crate) fn decide(&mut self, problem: &Problem, option: usize) {
        self.decisions.push(self.literals.len());
        self.choose(problem, option, Reason::Decision);
    }

    /// Makes an unassigned literal hold.
    #[inline]
    pub(crate) fn assign(&mut self, problem: &Problem, literal: Literal, reason: Reason) {
        if literal.is_ban() {
            self.ban(problem, literal.option(), reason);
        } else {
            self.choose(problem, literal.option(), reason);
        }
    }

    #[inline]
    fn record(&mut self, literal: Literal, reason: Reason) {
        self.holds[literal.index()] = true;
        self.origins[literal.option()] = Origin { level: self.level(), reason };
        self.literals.push(literal);
    }

    #[inline]
    fn ban(&mut self, problem: &Problem, option: usize, reason: Reason) {
        self.record(!Literal::chosen(option), reason);
        for slot in problem.slots(option) {
            let live = &mut self.live[slot.item()];
            *live &= !slot.bit();
            // Clearing the lowest set bit leaves nothing of a word with at most one.
            if *live & live.wrapping_sub(1) == 0 {
                self.unit_items.push(slot.item() as u32);
            }
        }
    }

    fn choose(&mut self, problem: &Problem, option: usize, reason: Reason) {
        self.record(Literal::chosen(option), reason);
        for slot in problem.slots(option) {
            for rival in problem.options_in(slot.item(), self.live[slot.item()] & !slot.bit()) {
                self.ban(problem, rival, Reason::Rival(option as u32));
            }
        }
    }

    /// Chooses each option that is the last of an item. Returns an item that has none, if one turns up.
    #[inline]
    pub(crate) fn propagate_items(&mut self, problem: &Problem) -> Result<(), Reason> {
        // Choosing an option bans its rivals, which may add to the list while it is read.
        let mut next = 0;
        while let Some(&item) = self.unit_items.get(next) {
            next += 1;
            let mut last = problem.options_in(item as usize, self.live[item as usize]);
            let option = last.next().ok_or(Reason::Item(item))?;
            if !self.holds(Literal::chosen(option)) {
                self.choose(problem, option, Reason::Item(item));
            }
        }
        self.unit_items.clear();
        Ok(())
    }

    /// Undoes all but the first `level` decisions.
    pub(crate) fn backjump(&mut self, problem: &Problem, level: u32) {
        let Some(&kept) = self.decisions.get(level as usize) else { return };
        for literal in self.literals.drain(kept..) {
            self.holds[literal.index()] = false;
            // A chosen option never lost its bits, so it needs no case of its own.
            for slot in problem.slots(literal.option()) {
                self.live[slot.item()] |= slot.bit();
            }
        }
        self.decisions.truncate(level as usize);
        // The level that is kept was fully propagated, so any item still waiting is from an undone one.
        self.unit_items.clear();
    }
}
