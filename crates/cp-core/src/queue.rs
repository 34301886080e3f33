//! Who watches what, and who runs next.
//!
//! One first-in first-out queue per priority; a propagator is in at most one, once. Each watch also
//! has a bit that a change sets and only its propagator clears, so a set bit means "may have changed".
//! Waking costs one step per watch of the variable, but none for those that wait for it to be fixed
//! until it is: they come last in its list.

use crate::Priority;
use crate::domain::Change;

const PRIORITIES: usize = 4;

/// How much work, in the [costs](Entry::cost) of the propagators run, may pass between two looks at the clock.
pub(crate) const WORK_BETWEEN_POLLS: i64 = 1 << 12;

#[derive(Clone, Copy)]
struct Watch {
    propagator: u32,
    /// Its position in `Queue::changed`.
    bit: u32,
    /// The flags of [`Change`] that wake it.
    flags: u8,
    priority: u8,
}

/// Whether a propagator is to run. [`Queue::wake`] relies on the order of the variants.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum State {
    Asleep,
    /// In a queue, or running and not to be woken by its own changes.
    Awake,
    /// Satisfied whatever happens, until backtracking.
    Entailed,
}

/// What is fixed about a propagator once it is posted.
#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub(crate) priority: Priority,
    pub(crate) idempotent: bool,
    /// Where its words start in `Queue::changed`.
    pub(crate) first_word: u32,
    pub(crate) watch_count: u32,
    /// A rough guess at the work of one run.
    pub(crate) cost: u32,
    /// Where its variables start in `Queue::scopes`.
    first_watch: u32,
}

/// A first-in first-out queue that always has room for all its members, and one more.
#[derive(Clone, Default)]
struct Ring {
    /// A power of two of them.
    slots: Vec<u32>,
    head: usize,
    tail: usize,
    /// The number of propagators of its priority, waiting or not.
    members: usize,
}

impl Ring {
    /// Makes room for one more propagator, and keeps the order of those that are waiting.
    fn add_member(&mut self) {
        self.members += 1;
        if self.members >= self.slots.len() {
            let mut slots: Vec<u32> = std::iter::from_fn(|| self.pop()).collect();
            (self.head, self.tail) = (0, slots.len());
            slots.resize(2 * self.members.next_power_of_two(), 0);
            self.slots = slots;
        }
    }

    /// Appends `member` if `condition` holds, without a branch.
    #[inline(always)]
    fn push_if(&mut self, condition: bool, member: u32) {
        // The slot at the tail is always spare, so writing it does no harm if the tail then stays. The
        // length is a power of two, so the mask wraps the index.
        self.slots[self.tail] = member;
        self.tail = (self.tail + usize::from(condition)) & (self.slots.len() - 1);
    }

    #[inline]
    fn pop(&mut self) -> Option<u32> {
        if self.is_empty() {
            return None;
        }
        let member = self.slots[self.head];
        self.head = (self.head + 1) & (self.slots.len() - 1);
        Some(member)
    }

    #[inline]
    fn is_empty(&self) -> bool {
        self.head == self.tail
    }
}

#[derive(Clone, Default)]
pub(crate) struct Queue {
    /// By variable.
    watches: Vec<Vec<Watch>>,
    pub(crate) entries: Vec<Entry>,
    pub(crate) states: Vec<State>,
    /// A bit for each watch. Each propagator's bits start a new word.
    pub(crate) changed: Vec<u64>,
    /// The variable of each watch, one propagator after another.
    scopes: Vec<u32>,
    waiting: [Ring; PRIORITIES],
    /// The trail of entailed propagators, oldest first.
    entailed: Vec<u32>,
}

impl Queue {
    pub(crate) fn add_var(&mut self) {
        self.watches.push(Vec::new());
    }

    /// Whether the bits of so many more watches can be numbered in a `u32`.
    pub(crate) fn has_room(&self, watches: usize) -> bool {
        (self.changed.len() + 1) * 64 + watches < u32::MAX as usize
    }

    /// Registers the next propagator, awake. A watch with no flags only takes up its number.
    pub(crate) fn add_propagator(&mut self, watches: &[(u32, u8)], priority: Priority, mut idempotent: bool) {
        let propagator = self.entries.len() as u32;
        let first_word = self.changed.len() as u32;
        let first_watch = self.scopes.len() as u32;
        for (bit, &(var, flags)) in (first_word * 64..).zip(watches) {
            self.scopes.push(var);
            if flags != 0 {
                let list = &mut self.watches[var as usize];
                // The watches from `split` on wait only for the variable to be fixed.
                let split = list.partition_point(|watch| watch.flags != Change::FIXED);
                let end = list.len();
                // A propagator that watches a variable twice does not count as idempotent, since narrowing
                // one occurrence changes the other. Its first watch would be the last of either part.
                let newest = [list[..split].last(), list.last()];
                idempotent &= newest.into_iter().flatten().all(|watch| watch.propagator != propagator);
                list.push(Watch { propagator, bit, flags, priority: priority as u8 });
                if flags != Change::FIXED {
                    list.swap(split, end);
                }
            }
        }
        self.changed.resize(self.changed.len() + watches.len().div_ceil(64), 0);
        let watch_count = watches.len() as u32;
        let cost = match priority {
            Priority::Fast => 3 + watch_count / 32,
            // Long sums and the like take note of changes only.
            Priority::Normal => 4 + (watch_count / 2).min(16 + watch_count / 16),
            Priority::Slow => watch_count.saturating_mul(4).saturating_add(2),
            Priority::Last => WORK_BETWEEN_POLLS as u32 + 1,
        };
        self.entries.push(Entry { cost, priority, idempotent, first_word, watch_count, first_watch });
        self.states.push(State::Asleep);
        self.waiting[priority as usize].add_member();
        self.schedule_afresh(propagator as usize);
    }

    /// Marks the watches of `var` that `change` fires, and queues those of their propagators that are
    /// asleep.
    #[inline(always)]
    pub(crate) fn wake(&mut self, var: usize, change: Change) {
        for watch in &self.watches[var] {
            if watch.flags & change.0 != 0 {
                self.changed[watch.bit as usize / 64] |= 1 << (watch.bit % 64);
                // Whether it is asleep cannot be foreseen, so nothing branches on that.
                let state = &mut self.states[watch.propagator as usize];
                // The maximum wakes a sleeper and leaves an entailed propagator as it is.
                let was = std::mem::replace(state, State::Awake.max(*state));
                // The remainder changes no priority. It spares a bounds check.
                let ring = &mut self.waiting[usize::from(watch.priority) % PRIORITIES];
                ring.push_if(was == State::Asleep, watch.propagator);
            } else if watch.flags == Change::FIXED {
                // The variable is not fixed, and all the other watches wait for that too.
                break;
            }
        }
    }

    pub(crate) fn schedule(&mut self, propagator: usize) {
        if self.states[propagator] == State::Asleep {
            self.states[propagator] = State::Awake;
            self.waiting[self.entries[propagator].priority as usize].push_if(true, propagator as u32);
        }
    }

    /// Schedules a propagator with all its watches marked as changed.
    pub(crate) fn schedule_afresh(&mut self, propagator: usize) {
        let Entry { first_word, watch_count, .. } = self.entries[propagator];
        for block in 0..watch_count.div_ceil(64) {
            // The bits beyond the last watch stay clear, or they would be reported as watches.
            let unused_bits = 64u32.saturating_sub(watch_count - 64 * block);
            self.changed[(first_word + block) as usize] = u64::MAX >> unused_bits;
        }
        self.schedule(propagator);
    }

    /// The next propagator to run. It stays `Awake` until the caller says otherwise.
    #[inline]
    pub(crate) fn next(&mut self) -> Option<usize> {
        loop {
            let propagator = self.waiting.iter_mut().find_map(Ring::pop)? as usize;
            // A propagator can wake itself and then find that it is entailed.
            if self.states[propagator] == State::Awake {
                return Some(propagator);
            }
        }
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.waiting.iter().all(Ring::is_empty)
    }

    #[inline]
    pub(crate) fn clear(&mut self) {
        while let Some(propagator) = self.next() {
            self.states[propagator] = State::Asleep;
        }
    }

    #[inline]
    pub(crate) fn entail(&mut self, propagator: usize) {
        if std::mem::replace(&mut self.states[propagator], State::Entailed) != State::Entailed {
            self.entailed.push(propagator as u32);
        }
    }

    /// At the root, where entailment is for good: spares later changes the watches of entailed propagators.
    pub(crate) fn drop_entailed_watches(&mut self) {
        for watches in &mut self.watches {
            watches.retain(|watch| self.states[watch.propagator as usize] != State::Entailed);
        }
    }

    #[inline]
    pub(crate) fn mark(&self) -> usize {
        self.entailed.len()
    }

    /// Revives the propagators entailed since `mark`. The queues must be empty.
    #[inline]
    pub(crate) fn undo(&mut self, mark: usize) {
        for propagator in self.entailed.drain(mark..) {
            self.states[propagator as usize] = State::Asleep;
        }
    }

    /// The ids of the variables that a propagator watches.
    pub(crate) fn scope(&self, propagator: usize) -> &[u32] {
        let entry = &self.entries[propagator];
        &self.scopes[entry.first_watch as usize..][..entry.watch_count as usize]
    }

    /// The number of watches on a variable.
    pub(crate) fn degree(&self, var: usize) -> usize {
        self.watches[var].len()
    }
}
