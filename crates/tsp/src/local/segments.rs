//! A two-level tour for large instances, after Fredman, Johnson, McGeoch and Ostheimer (1995).
//!
//! The nodes lie in an array that is cut into segments, and the tour is a ring of segments, each read
//! forwards or backwards. A reversal cuts at most two segments and turns a run of them round. When the
//! cuts have multiplied the segments, the array is laid out afresh. Queries take constant time, and a
//! reversal takes O(√n), amortised.

use super::cycle::Cycle;

/// A path within one segment is reversed node by node up to this length, which saves two cuts.
const SHORT_PATH: u32 = 48;

/// The array is laid out afresh when it has this many times the segments that it began with.
const GROWTH: usize = 2;

/// Where a node is: its index in the array, and the segment that holds that index.
#[derive(Clone, Copy, Default)]
struct Place {
    index: u32,
    segment: u32,
}

/// A stretch of the array that is a path of the tour, and its neighbours in the ring.
#[derive(Clone, Copy)]
struct Segment {
    /// The index of the node that the tour visits first. It exceeds `last` in a segment read backwards.
    first: u32,
    last: u32,
    /// The position in the tour of the first node.
    position: u32,
    next: u32,
    previous: u32,
}

impl Segment {
    fn len(&self) -> u32 {
        self.first.abs_diff(self.last) + 1
    }
}

/// A cycle in segments.
pub(crate) struct SegmentCycle {
    nodes: Vec<u32>,
    places: Vec<Place>,
    segments: Vec<Segment>,
    /// With more segments than this, the next reversal that needs cuts lays the array out afresh.
    most_segments: usize,
}

impl SegmentCycle {
    /// Cuts `nodes`, which must be in the order of travel, into about √n segments that are read forwards.
    fn lay_out(&mut self) {
        let len = self.nodes.len() as u32;
        let size = len.isqrt();
        let count = len.div_ceil(size);
        self.most_segments = GROWTH * count as usize;
        self.segments.clear();
        for segment in 0..count {
            let (first, last) = (segment * size, len.min((segment + 1) * size) - 1);
            let (next, previous) = ((segment + 1) % count, (segment + count - 1) % count);
            self.segments.push(Segment { first, last, position: first, next, previous });
            for index in first..=last {
                self.places[self.nodes[index as usize] as usize] = Place { index, segment };
            }
        }
    }

    /// The index of `node` in the array, and its segment.
    #[inline(always)]
    fn locate(&self, node: u32) -> (u32, &Segment) {
        let place = self.places[node as usize];
        (place.index, &self.segments[place.segment as usize])
    }

    /// `position` modulo the number of nodes, if it is under twice that. A subtraction that goes below zero
    /// wraps to a huge number, which the minimum discards.
    #[inline(always)]
    fn wrap(&self, position: u32) -> u32 {
        position.min(position.wrapping_sub(self.nodes.len() as u32))
    }

    fn link(&mut self, from: u32, to: u32) {
        self.segments[from as usize].next = to;
        self.segments[to as usize].previous = from;
    }

    /// Makes `node` the first of its segment. The shorter part becomes the new segment.
    fn cut_before(&mut self, node: u32) {
        let Place { index, segment: old } = self.places[node as usize];
        let whole = self.segments[old as usize];
        if index == whole.first {
            return;
        }
        let head = Segment { last: if whole.first < index { index - 1 } else { index + 1 }, ..whole };
        let tail = Segment { first: index, position: self.position(node), ..whole };
        let new = self.segments.len() as u32;
        // Each node of the new segment must be told of it, which is why that is the shorter part.
        let head_moves = head.len() < tail.len();
        let (kept, moved) = if head_moves { (tail, head) } else { (head, tail) };
        let (front, back) = if head_moves { (new, old) } else { (old, new) };
        self.segments[old as usize] = kept;
        self.segments.push(moved);
        self.link(whole.previous, front);
        self.link(front, back);
        self.link(back, whole.next);
        let (low, high) = (moved.first.min(moved.last), moved.first.max(moved.last));
        for &node in &self.nodes[low as usize..=high as usize] {
            self.places[node as usize].segment = new;
        }
    }

    /// Reverses the run of segments from `first` to `last`, which is not the whole ring.
    fn reverse_segments(&mut self, first: u32, last: u32) {
        let Segment { previous: before, mut position, .. } = self.segments[first as usize];
        let after = self.segments[last as usize].next;
        // The run keeps the positions that it had, handed out again from its last segment back to its first.
        // No node moves: swapping the ends of a segment has it read the other way.
        let mut current = last;
        while current != before {
            let old = self.segments[current as usize];
            self.segments[current as usize] = Segment {
                first: old.last,
                last: old.first,
                position,
                next: old.previous,
                previous: old.next,
            };
            position = self.wrap(position + old.len());
            current = old.previous;
        }
        self.link(before, last);
        self.link(first, after);
    }
}

impl Cycle for SegmentCycle {
    fn new(order: &[u32]) -> Self {
        let places = vec![Place::default(); order.len()];
        let mut cycle = Self { nodes: order.to_vec(), places, segments: Vec::new(), most_segments: 0 };
        cycle.lay_out();
        cycle
    }

    #[inline(always)]
    fn next(&self, node: u32) -> u32 {
        self.step(node, true)
    }

    #[inline(always)]
    fn previous(&self, node: u32) -> u32 {
        self.step(node, false)
    }

    #[inline(always)]
    fn step(&self, node: u32, forward: bool) -> u32 {
        let (index, segment) = self.locate(node);
        let end = if forward { segment.last } else { segment.first };
        let index = if index != end {
            // One index towards `end`, up or down, without a branch.
            index + 2 * u32::from(index < end) - 1
        } else if forward {
            self.segments[segment.next as usize].first
        } else {
            self.segments[segment.previous as usize].last
        };
        self.nodes[index as usize]
    }

    #[inline(always)]
    fn position(&self, node: u32) -> u32 {
        let (index, segment) = self.locate(node);
        self.wrap(segment.position + index.abs_diff(segment.first))
    }

    fn reverse(&mut self, mut first: u32, mut last: u32) {
        let len = self.nodes.len() as u32;
        let mut count = self.wrap(self.position(last) + len - self.position(first)) + 1;
        // Reversing the rest of the tour gives the same edges, so the shorter side is the one to turn.
        if 2 * count > len {
            (first, last, count) = (self.next(last), self.previous(first), len - count);
        }
        if count < 2 {
            return;
        }
        let (from, to) = (self.places[first as usize], self.places[last as usize]);
        // A path with both ends in one segment could also leave it and come back round the ring.
        let is_within_segment = from.segment == to.segment && from.index.abs_diff(to.index) + 1 == count;
        if is_within_segment && count <= SHORT_PATH {
            let low = from.index.min(to.index);
            let path = &mut self.nodes[low as usize..(low + count) as usize];
            path.reverse();
            for (index, &node) in (low..).zip(&*path) {
                self.places[node as usize].index = index;
            }
            return;
        }
        if self.segments.len() > self.most_segments {
            self.nodes = self.order();
            self.lay_out();
        }
        // After these two cuts the path is a run of whole segments.
        self.cut_before(first);
        self.cut_before(self.next(last));
        self.reverse_segments(self.places[first as usize].segment, self.places[last as usize].segment);
    }

    fn order(&self) -> Vec<u32> {
        let mut order = Vec::with_capacity(self.nodes.len());
        let mut segment = &self.segments[0];
        while order.len() < self.nodes.len() {
            let (first, last) = (segment.first as usize, segment.last as usize);
            if first <= last {
                order.extend_from_slice(&self.nodes[first..=last]);
            } else {
                order.extend(self.nodes[last..=first].iter().rev());
            }
            segment = &self.segments[segment.next as usize];
        }
        order
    }
}
