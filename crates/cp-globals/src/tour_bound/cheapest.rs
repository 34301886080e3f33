//! Keeps the few cheapest of the many edges at each node.

use cp_core::Rng;

/// The order of items: by price, and then by lot.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    price: i64,
    /// A random number. Ties are drawn, or else all nodes would choose the same few neighbours.
    lot: u64,
}

/// For each node, the `N` cheapest items that were offered to it, the cheapest first.
pub(super) struct Cheapest<T, const N: usize> {
    lists: Vec<Vec<(Key, T)>>,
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
        let key = Key { price, lot: self.rng.bits() };
        let list = &mut self.lists[node];
        list.insert(list.partition_point(|&(held, _)| held < key), (key, item));
        if list.len() >= N {
            list.truncate(N);
            let (dearest, _) = list[N - 1];
            self.limits[node] = dearest.price;
        }
    }

    /// An item that both its ends kept comes twice.
    pub(super) fn into_items(self) -> impl Iterator<Item = T> {
        self.lists.into_iter().flatten().map(|(_, item)| item)
    }
}
