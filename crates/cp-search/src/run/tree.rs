//! One worker's open nodes, and which of them is next. It knows nothing of domains.
//!
//! The explored tree is kept for as long as it has an open slot below it, so open nodes share their
//! paths and come in left-to-right order for free. A slot that leads to a stored fork carries the
//! lowest wave and the lowest bound beneath it; those on the current path are brought up to date on
//! the way back. Under depth-first search the tree is just the current path.

use cp_core::{Decision, Restriction};

use crate::branch::Branch;
use crate::observe::NodeId;

/// The bound of a region with nothing in it.
pub(crate) const NOTHING_OPEN: i64 = i64::MAX;

/// A wave that is always due.
pub(super) const AT_ONCE: i64 = i64::MIN;

/// How many emptied slot lists are kept for reuse.
const SPARE_LISTS: usize = 256;

/// Where a node lies in the whole search.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    pub(super) depth: u64,
    pub(super) discrepancy: u64,
    /// The depth of the deepest node on its path that is not a first child, or 0.
    pub(super) last_deviation: u64,
    pub(super) in_subproblem: bool,
}

impl Place {
    /// The place of the child at `position`, whose branch has this discrepancy.
    #[inline]
    pub(super) fn child(mut self, position: usize, discrepancy: u64) -> Self {
        self.depth += 1;
        if position > 0 && !self.in_subproblem {
            self.discrepancy = self.discrepancy.saturating_add(discrepancy);
            self.last_deviation = self.depth;
        }
        self
    }
}

/// An unopened node, as it travels between threads.
#[derive(Default)]
pub(super) struct Task {
    /// The branches from the root to it.
    pub(super) path: Vec<Branch>,
    pub(super) place: Place,
    pub(super) parent: Option<NodeId>,
    /// The number of its siblings to the left.
    pub(super) position: usize,
    pub(super) bound: i64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum State {
    Open,
    /// Leads to this fork.
    Split(u32),
    /// Searched, ruled out, abandoned or given away.
    Closed,
}

/// One branch of a fork, and what has become of the node that it leads to.
pub(super) struct Slot {
    pub(super) branch: Branch,
    /// The sum of the widths of the branches to its left.
    pub(super) discrepancy: u64,
    /// The wave in which the node is to be opened. Once it is split, the lowest wave beneath it.
    pub(super) wave: i64,
    pub(super) state: State,
}

/// A node that has been split.
pub(super) struct Fork {
    pub(super) id: NodeId,
    pub(super) place: Place,
    pub(super) slots: Vec<Slot>,
    /// The slots that are not closed.
    pub(super) live: usize,
    /// On the current path: the slot that the path takes, or the next to look at.
    pub(super) cursor: usize,
    /// What it adds to `Tree::bytes`.
    bytes: usize,
}

impl Fork {
    #[inline]
    pub(super) fn current(&self) -> &Slot {
        &self.slots[self.cursor]
    }

    fn live_slots(&self) -> impl Iterator<Item = &Slot> {
        self.slots.iter().filter(|slot| slot.state != State::Closed)
    }
}

#[derive(Default)]
pub(super) struct Tree {
    /// The task whose node is the only slot of the path's first fork.
    pub(super) task: Task,
    forks: Vec<Fork>,
    /// The indices in `forks` that are free for reuse.
    vacant: Vec<u32>,
    /// Emptied slot lists, kept for their allocations.
    spare: Vec<Vec<Slot>>,
    /// The indices of the forks on the current path, from the top.
    path: Vec<u32>,
    /// The shortest that the path has been since `take_low_water`.
    low_water: usize,
    /// The current wave. A slot of a later one is passed over.
    wave: i64,
    /// About the memory that the stored forks take.
    pub(super) bytes: usize,
}

impl Tree {
    /// Drops everything, and makes the task's node the only open one.
    pub(super) fn reset(&mut self, id: NodeId, bound: i64) {
        self.forks.clear();
        self.vacant.clear();
        self.path.clear();
        self.low_water = 0;
        self.wave = AT_ONCE;
        self.bytes = 0;
        let branch = Branch::undecided().bound(bound);
        let slots = vec![Slot { branch, discrepancy: 0, wave: AT_ONCE, state: State::Open }];
        let root = self.store(id, self.task.place, slots);
        self.path.push(root);
    }

    /// The number of forks on the current path.
    #[inline]
    pub(super) fn height(&self) -> usize {
        self.path.len()
    }

    /// The fork at `level` of the current path.
    #[inline]
    pub(super) fn on_path(&self, level: usize) -> &Fork {
        self.fork(self.path[level])
    }

    #[inline]
    pub(super) fn fork(&self, index: u32) -> &Fork {
        &self.forks[index as usize]
    }

    /// The last fork of the current path.
    #[inline]
    pub(super) fn tip(&self) -> &Fork {
        self.on_path(self.height() - 1)
    }

    #[inline]
    fn tip_mut(&mut self) -> &mut Fork {
        &mut self.forks[self.path[self.path.len() - 1] as usize]
    }

    /// How much of the path is sure to be as it was at the last call.
    #[inline]
    pub(super) fn take_low_water(&mut self) -> usize {
        std::mem::replace(&mut self.low_water, self.path.len())
    }

    #[inline]
    fn shorten(&mut self, height: usize) {
        self.path.truncate(height);
        self.low_water = self.low_water.min(height);
    }

    /// Moves the tip's cursor to the next slot to open. False when none is left. Slots whose bound is
    /// above `cutoff` are closed on the way, and counted in `pruned`.
    #[inline]
    pub(super) fn advance(&mut self, cutoff: i64, pruned: &mut u64) -> bool {
        while !self.path.is_empty() {
            let wave = self.wave;
            let fork = self.tip_mut();
            let Some(slot) = fork.slots.get(fork.cursor).filter(|_| fork.live > 0) else {
                self.ascend();
                continue;
            };
            // The bound is tested before the wave, so that what is of no use is freed at once.
            match slot.state {
                State::Closed => fork.cursor += 1,
                _ if slot.branch.bound > cutoff => {
                    *pruned += 1;
                    self.close();
                }
                _ if slot.wave > wave => fork.cursor += 1,
                State::Open => return true,
                State::Split(child) => {
                    self.forks[child as usize].cursor = 0;
                    self.path.push(child);
                }
            }
        }
        false
    }

    /// Leaves the tip, which has nothing more for this wave. From the top, starts the next wave.
    fn ascend(&mut self) {
        let fork = self.tip();
        let lowest =
            |(wave, bound): (i64, i64), slot: &Slot| (wave.min(slot.wave), bound.min(slot.branch.bound));
        // The lowest wave and the lowest bound of what is still open below the tip, if anything is.
        let summary = (fork.live > 0).then(|| fork.live_slots().fold((i64::MAX, NOTHING_OPEN), lowest));
        match (summary, self.height() - 1) {
            (Some((wave, _)), 0) => {
                tracing::trace!(wave, bytes = self.bytes, "next wave");
                self.wave = wave;
                self.tip_mut().cursor = 0;
            }
            (Some((wave, bound)), above) => {
                self.shorten(above);
                let parent = self.tip_mut();
                let slot = &mut parent.slots[parent.cursor];
                // With these on the slot, a later wave can pass over or prune the whole sub-tree unvisited.
                slot.wave = wave;
                slot.branch.bound = bound;
                parent.cursor += 1;
            }
            (None, _) => self.close_from(self.height() - 1),
        }
    }

    /// Closes the tip's current slot, with everything below it.
    #[inline]
    pub(super) fn close(&mut self) {
        let fork = self.tip_mut();
        fork.live -= 1;
        if let State::Split(child) = std::mem::replace(&mut fork.slots[fork.cursor].state, State::Closed) {
            self.release_below(child);
        }
    }

    /// Closes the whole fork at `level` of the path.
    #[inline]
    pub(super) fn close_from(&mut self, level: usize) {
        self.shorten(level);
        if level > 0 {
            self.close();
        }
    }

    /// Frees the fork `root` and every fork beneath it.
    fn release_below(&mut self, root: u32) {
        // The vacant list doubles as the work list, so that depth costs no stack.
        let mut next = self.vacant.len();
        self.vacant.push(root);
        while let Some(&index) = self.vacant.get(next) {
            next += 1;
            let fork = &mut self.forks[index as usize];
            self.bytes -= fork.bytes;
            let mut slots = std::mem::take(&mut fork.slots);
            for slot in slots.drain(..) {
                if let State::Split(child) = slot.state {
                    self.vacant.push(child);
                }
            }
            if self.spare.len() < SPARE_LISTS {
                self.spare.push(slots);
            }
        }
    }

    /// An empty list for `count` slots.
    #[inline]
    pub(super) fn slot_list(&mut self, count: usize) -> Vec<Slot> {
        let mut slots = self.spare.pop().unwrap_or_default();
        slots.reserve_exact(count);
        slots
    }

    /// Stores a new fork, and returns its index.
    fn store(&mut self, id: NodeId, place: Place, slots: Vec<Slot>) -> u32 {
        // The list of forks doubles as it grows, hence twice a fork's size.
        let sets: usize = slots.iter().map(|slot| heap_bytes(slot.branch.decision.as_ref())).sum();
        let bytes = 2 * size_of::<Fork>() + slots.capacity() * size_of::<Slot>() + sets;
        self.bytes += bytes;
        let live = slots.iter().filter(|slot| slot.state != State::Closed).count();
        let fork = Fork { id, place, live, slots, cursor: 0, bytes };
        match self.vacant.pop() {
            Some(index) => {
                self.forks[index as usize] = fork;
                index
            }
            None => {
                self.forks.push(fork);
                (self.forks.len() - 1) as u32
            }
        }
    }

    /// Splits the node of the tip's current slot into `slots`, and makes it the tip.
    #[inline]
    pub(super) fn split(&mut self, id: NodeId, place: Place, slots: Vec<Slot>) {
        let child = self.store(id, place, slots);
        let parent = self.tip_mut();
        parent.slots[parent.cursor].state = State::Split(child);
        self.path.push(child);
    }

    /// If the current slot is the tip's last and only tightens the decision that led to the tip, puts
    /// it in that one's stead and drops the tip. So walking through a wide domain takes no memory.
    #[inline]
    pub(super) fn merge_with_parent(&mut self) {
        let height = self.height();
        let tip = self.tip();
        // The top fork's slot stands for the task and has no decision, so the tip must be two below it.
        if tip.live > 1 || height < 3 {
            return;
        }
        let later = &tip.current().branch;
        let earlier = &self.on_path(height - 2).current().branch;
        let both = earlier.decision.as_ref().zip(later.decision.as_ref());
        // Replaying the later branch alone must give the same node, so the earlier may not set a cell.
        if earlier.note.is_some() || !both.is_some_and(|(earlier, later)| implies(later, earlier)) {
            return;
        }
        let branch = later.clone();
        let dropped = self.path[height - 1];
        self.shorten(height - 1);
        self.release_below(dropped);
        let parent = self.tip_mut();
        let slot = &mut parent.slots[parent.cursor];
        slot.branch = branch;
        slot.state = State::Open;
    }

    /// The lowest bound of an open slot.
    pub(super) fn lowest_bound(&self) -> i64 {
        let mut lowest = NOTHING_OPEN;
        for level in 0..self.height() {
            let fork = self.on_path(level);
            // The slot that the path takes has an old bound. The next level gives the true one.
            let below = self.path.get(level + 1).map(|&child| State::Split(child));
            let off_path = fork.live_slots().filter(|slot| Some(slot.state) != below);
            lowest = off_path.fold(lowest, |lowest, slot| lowest.min(slot.branch.bound));
        }
        lowest
    }

    /// Gives away the open slot nearest the root along the path, other than the tip's current one.
    pub(super) fn donate(&mut self) -> Option<Task> {
        let (level, position) = (1..self.height()).find_map(|level| {
            let fork = Some(self.on_path(level)).filter(|fork| fork.live > 1)?;
            let is_spare =
                |position: usize| position != fork.cursor && fork.slots[position].state == State::Open;
            Some((level, (0..fork.slots.len()).find(|&position| is_spare(position))?))
        })?;
        // Level 0 is left out: its one branch only stands for the task's own path.
        let mut path = self.task.path.clone();
        path.extend((1..level).map(|above| self.on_path(above).current().branch.clone()));
        let fork = &mut self.forks[self.path[level] as usize];
        let slot = &mut fork.slots[position];
        slot.state = State::Closed;
        fork.live -= 1;
        path.push(slot.branch.clone());
        let place = fork.place.child(position, slot.discrepancy);
        Some(Task { path, place, parent: Some(fork.id), position, bound: slot.branch.bound })
    }
}

/// Whether `later` is a tighter decision of the same kind as `earlier`.
fn implies(later: &Decision, earlier: &Decision) -> bool {
    later.var() == earlier.var()
        && match (later.restriction(), earlier.restriction()) {
            (Restriction::AtLeast(later), Restriction::AtLeast(earlier)) => later >= earlier,
            (Restriction::AtMost(later), Restriction::AtMost(earlier)) => later <= earlier,
            (Restriction::In(later), Restriction::In(earlier)) => later.intersection(earlier) == *later,
            _ => false,
        }
}

/// At least what a decision keeps on the heap.
#[inline]
fn heap_bytes(decision: Option<&Decision>) -> usize {
    match decision.map(Decision::restriction) {
        Some(Restriction::In(set) | Restriction::NotIn(set)) => 16 * (set.ranges().count() + 2),
        _ => 0,
    }
}
