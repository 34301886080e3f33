//! Sets of edges in which no node has more than two: fixed edges, and tours in the making.

/// Marks an empty slot in [`Links`]. The first slot of a node is filled before its second.
const NONE: u32 = u32::MAX;

/// Up to two neighbours for each node.
#[derive(Clone)]
pub(crate) struct Links(Vec<[u32; 2]>);

impl Links {
    /// No edges, on `len` nodes.
    pub(crate) fn new(len: u32) -> Self {
        Self(vec![[NONE; 2]; len as usize])
    }

    /// The given edges, which may repeat, unless no tour of `len` nodes could hold them all.
    pub(crate) fn forced(len: u32, edges: impl Iterator<Item = (u32, u32)>) -> Option<Self> {
        let mut paths = Paths::new(len);
        for (a, b) in edges {
            if !paths.links.joins(a, b) && !paths.join(a, b) {
                // An edge that joins no two paths gives a node three edges or makes a cycle. The only cycle
                // allowed is the one that closes a path through every node.
                let closes = paths.count == 1 && paths.is_end(a) && paths.other_end[a as usize] == b;
                if !closes {
                    return None;
                }
                paths.links.add(a, b);
            }
        }
        Some(paths.links)
    }

    /// The number of nodes.
    pub(crate) fn len(&self) -> u32 {
        self.0.len() as u32
    }

    /// Adds an edge between two nodes that each have room for it.
    pub(crate) fn add(&mut self, a: u32, b: u32) {
        for (node, other) in [(a, b), (b, a)] {
            let slots = &mut self.0[node as usize];
            slots[usize::from(slots[0] != NONE)] = other;
        }
    }

    /// Whether `a-b` is one of the edges.
    #[inline(always)]
    pub(crate) fn joins(&self, a: u32, b: u32) -> bool {
        let [first, second] = self.0[a as usize];
        (first == b) | (second == b)
    }

    /// Whether `node` has both its edges.
    pub(crate) fn is_full(&self, node: u32) -> bool {
        self.0[node as usize][1] != NONE
    }

    /// The neighbours of `node`.
    pub(crate) fn of(&self, node: u32) -> impl Iterator<Item = u32> {
        self.0[node as usize].into_iter().filter(|&other| other != NONE)
    }

    /// Each edge once.
    pub(crate) fn edges(&self) -> impl Iterator<Item = (u32, u32)> {
        (0..self.len()).flat_map(|a| self.of(a).filter(move |&b| a < b).map(move |b| (a, b)))
    }
}

/// Paths that cover every node between them, and grow by joining ends.
pub(crate) struct Paths {
    links: Links,
    /// For a node that ends a path, the other end.
    other_end: Vec<u32>,
    count: u32,
}

impl Paths {
    /// Each node on its own.
    pub(crate) fn new(len: u32) -> Self {
        Self { links: Links::new(len), other_end: (0..len).collect(), count: len }
    }

    /// The edges of the paths.
    pub(crate) fn links(&self) -> &Links {
        &self.links
    }

    /// The number of paths.
    pub(crate) fn count(&self) -> u32 {
        self.count
    }

    /// Whether `node` ends a path.
    pub(crate) fn is_end(&self, node: u32) -> bool {
        !self.links.is_full(node)
    }

    /// Adds `a-b` if it joins the ends of two paths, and says whether it did.
    pub(crate) fn join(&mut self, a: u32, b: u32) -> bool {
        let (far_a, far_b) = (self.other_end[a as usize], self.other_end[b as usize]);
        // `other_end` is stale at an inner node, but then `is_end` fails. If `far_a` is `b`, the edge would
        // close a cycle.
        let joins = a != b && far_a != b && self.is_end(a) && self.is_end(b);
        if joins {
            self.links.add(a, b);
            (self.other_end[far_a as usize], self.other_end[far_b as usize]) = (far_b, far_a);
            self.count -= 1;
        }
        joins
    }

    /// Strings the paths together as `order` comes upon their ends. In a `split` graph a path is entered
    /// at its even end, where arcs arrive.
    pub(crate) fn chain(&self, order: impl Iterator<Item = u32>, split: bool) -> Vec<u32> {
        let mut tour = Vec::with_capacity(self.other_end.len());
        let mut done = vec![false; self.other_end.len()];
        let is_entrance = |node: u32| self.is_end(node) && !(split && node % 2 == 1);
        for start in order.filter(|&node| is_entrance(node)) {
            // The path may already have been walked from its other end.
            let mut next = Some(start).filter(|&node| !done[node as usize]);
            while let Some(node) = next {
                done[node as usize] = true;
                tour.push(node);
                next = self.links.of(node).find(|&other| !done[other as usize]);
            }
        }
        tour
    }
}
