//! Keeps the few cheapest of the many edges at each node.

use cp_core::Rng;

/// For each node, the `N` cheapest items that were offered to it, the cheapest first.
pub(super) struct Cheapest<T, const N: usize> {
    /// The price of each item, and a random number. Ties are drawn, or else all nodes would choose the
    /// same few neighbours.
    lists: Vec<Vec<((i64, u64), T)>>,
    /// The price above which a node has no use for an item.
    limits: Vec<i64>,
    rng: Rng,
}

impl<T: Copy, const N: usize> Cheapest<T, N> {
    pub(super) fn new(nodes: usize) -> Self {
        Self { lists: vec![Vec::new(); nodes], limits: vec![i64::MAX; nodes], rng: Rng::new(0) }
    }

    /// Offers an item to both `ends`.
    #[inline]
    pub(super) fn offer(&mut self, ends: [u32; 2], price: i64, item: T) {
        for node in ends.map(|node| node as usize) {
            if price <= self.limits[node] {
                self.insert(node, price, item);
            }
        }
    }

    fn insert(&mut self, node: usize, price: i64, item: T) {
        let key = (price, self.rng.bits());
        let list = &mut self.lists[node];
        list.insert(list.partition_point(|held| held.0 < key), (key, item));
        if list.len() >= N {
            list.truncate(N);
            self.limits[node] = list[N - 1].0.0;
        }
    }

    /// An item that both its ends kept comes twice.
    pub(super) fn into_items(self) -> impl Iterator<Item = T> {
        self.lists.into_iter().flatten().map(|(_, item)| item)
    }
}
