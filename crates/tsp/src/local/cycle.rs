//! A tour that can reverse any of its paths, and the plain array that suits small ones.
//!
//! A reversal may turn the rest of the tour round instead, which gives the same edges. So the direction
//! of travel holds only from one reversal to the next.

/// A cyclic order of the nodes `0..len`, of which there are at least three.
pub(crate) trait Cycle {
    /// The cycle that visits the nodes in this order.
    fn new(order: &[u32]) -> Self;

    /// The node after `node`.
    fn next(&self, node: u32) -> u32;

    /// The node before `node`.
    fn previous(&self, node: u32) -> u32;

    /// A number in `0..len` that rises by one, cyclically, from each node to the next.
    fn position(&self, node: u32) -> u32;

    /// Reverses the path that runs forward from `first` to `last`.
    fn reverse(&mut self, first: u32, last: u32);

    /// The nodes in the order of travel.
    fn order(&self) -> Vec<u32>;

    /// The neighbour of `node` in the given direction.
    #[inline(always)]
    fn step(&self, node: u32, forward: bool) -> u32 {
        if forward { self.next(node) } else { self.previous(node) }
    }

    /// Replaces the edges `a-b` and `c-d` by `a-c` and `b-d`. `b` must follow `a` in the direction in
    /// which `d` follows `c`. Exchanging `[a, c, b, d]` undoes it.
    #[inline]
    fn exchange(&mut self, [a, b, c, _]: [u32; 4]) {
        if self.next(a) == b { self.reverse(b, c) } else { self.reverse(c, b) }
    }
}

/// A cycle in an array: a reversal takes time in proportion to its shorter side.
pub(crate) struct ArrayCycle {
    nodes: Vec<u32>,
    /// Each node's index in `nodes`.
    positions: Vec<u32>,
}

impl Cycle for ArrayCycle {
    fn new(order: &[u32]) -> Self {
        Self { nodes: order.to_vec(), positions: positions(order) }
    }

    #[inline(always)]
    fn next(&self, node: u32) -> u32 {
        let after = self.positions[node as usize] as usize + 1;
        self.nodes[if after == self.nodes.len() { 0 } else { after }]
    }

    #[inline(always)]
    fn previous(&self, node: u32) -> u32 {
        let at = self.positions[node as usize] as usize;
        self.nodes[if at == 0 { self.nodes.len() } else { at } - 1]
    }

    #[inline(always)]
    fn position(&self, node: u32) -> u32 {
        self.positions[node as usize]
    }

    fn reverse(&mut self, first: u32, last: u32) {
        let len = self.nodes.len();
        // `low` is the first index to move, and `high` is one past the last.
        let (mut low, mut high) = (self.position(first) as usize, self.position(last) as usize + 1);
        let mut count = if low < high { high - low } else { high + len - low };
        // Reversing the rest of the tour gives the same edges, so the shorter side is the one to move.
        if 2 * count > len {
            (low, high, count) = (high, low, len - count);
        }
        // The two indices move towards each other, and either may wrap round the end of the array.
        for _ in 0..count / 2 {
            low = if low == len { 0 } else { low };
            high = if high == 0 { len } else { high } - 1;
            let (left, right) = (self.nodes[low], self.nodes[high]);
            (self.nodes[low], self.nodes[high]) = (right, left);
            self.positions[right as usize] = low as u32;
            self.positions[left as usize] = high as u32;
            low += 1;
        }
    }

    fn order(&self) -> Vec<u32> {
        self.nodes.clone()
    }
}

/// Each node's index in `order`.
pub(crate) fn positions(order: &[u32]) -> Vec<u32> {
    let mut positions = vec![0; order.len()];
    for (index, &node) in order.iter().enumerate() {
        positions[node as usize] = index as u32;
    }
    positions
}
