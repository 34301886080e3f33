//! Inequalities that every tour satisfies, each a least number of crossings of some sets of nodes.
//!
//! Invariant: a [`Cut`] is valid. Its two constructors check the conditions of the theorems, so no
//! fault in a separation heuristic can remove a tour.

use std::hash::{Hash, Hasher};

/// A set of handles is a bit mask.
pub(super) const MOST_HANDLES: usize = 64;
/// The row of a set with at most this many nodes counts the edges within it.
const LARGEST_COUNTED_WITHIN: usize = 12;

/// Combs that may share teeth. Nothing is promised until [`Cut::combs`] has checked them.
#[derive(Clone, Default)]
pub(super) struct Combs {
    pub handles: Vec<Vec<u32>>,
    pub teeth: Vec<Tooth>,
}

impl Combs {
    /// The sizes of the sets, added up.
    pub(super) fn size(&self) -> usize {
        self.handles.iter().chain(self.teeth.iter().map(|tooth| &tooth.nodes)).map(Vec::len).sum()
    }
}

#[derive(Clone)]
pub(super) struct Tooth {
    pub nodes: Vec<u32>,
    /// A bit for each handle that has this tooth.
    pub handles: u64,
}

/// One of the sets of a cut.
#[derive(Clone, Copy)]
pub(super) struct Set<'a> {
    /// Sorted.
    pub nodes: &'a [u32],
    /// How many times each crossing of its border counts.
    pub weight: i32,
    /// For a tooth, a bit for each handle that has it. Otherwise zero.
    pub handles: u64,
}

/// A [`Set`] as a [`Cut`] stores it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct SetHeader {
    /// Where its nodes end among those of the cut. They start where the previous set's end.
    end: u32,
    weight: i32,
    handles: u64,
}

/// "A tour crosses the borders of these sets at least so many times in all."
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Cut {
    /// The sets one after the other, the handles first.
    nodes: Vec<u32>,
    headers: Vec<SetHeader>,
    crossings: i32,
}

impl Hash for Cut {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.nodes.hash(state);
    }
}

impl Cut {
    /// A tour enters and leaves any proper subset (Dantzig, Fulkerson and Johnson, 1954).
    pub(super) fn subtour(set: Vec<u32>, nodes: usize) -> Option<Self> {
        // The set of all nodes becomes the empty one here, so one test below rejects both.
        let set = smaller_side(set, nodes);
        let mut cut = Self { crossings: 2, ..Self::default() };
        cut.push(&set, 1, 0);
        (!set.is_empty()).then_some(cut)
    }

    /// The inequality of handles that each split an odd number of disjoint teeth. With one handle it is a
    /// comb (Grötschel and Padberg, 1979); it also covers clique trees (Grötschel and Pulleyblank, 1986),
    /// paths (Cornuéjols, Fonlupt and Naddef, 1985) and stars (Fleischmann, 1988).
    ///
    /// Say that a tour *misses* a handle in a tooth if none of its edges within the tooth crosses that
    /// handle. Crossings are even in number, so a handle with `t` teeth has at least `t + 1` of them, less
    /// two for each miss. A tooth that the tour visits `k + 1` times has `2k` crossings more than it needs,
    /// and at most `k` times its [`tooth_weight`] misses. So the weighted crossings of the teeth make up for
    /// all misses.
    pub(super) fn combs(combs: Combs, nodes: usize) -> Option<Self> {
        let Combs { handles, mut teeth } = combs;
        let mut in_teeth: Vec<u32> = teeth.iter().flat_map(|tooth| &tooth.nodes).copied().collect();
        in_teeth.sort_unstable();
        let are_disjoint = in_teeth.is_sorted_by(|one, next| one < next);
        if !are_disjoint || !(1..=MOST_HANDLES).contains(&handles.len()) {
            return None;
        }
        let handles: Vec<_> = handles.into_iter().map(|handle| smaller_side(handle, nodes)).collect();
        let mut cut = Self::default();
        for (index, handle) in handles.iter().enumerate() {
            let own_teeth = teeth.iter().filter(|tooth| tooth.handles >> index & 1 == 1).count() as i32;
            if own_teeth < 3 || own_teeth % 2 == 0 {
                return None;
            }
            // A handle asks for one crossing more than it has teeth, and each tooth below for two, times its
            // weight.
            cut.crossings += own_teeth + 1;
            cut.push(handle, 1, 0);
        }
        // In a fixed order, the same teeth compare equal however they were listed.
        for tooth in &mut teeth {
            tooth.nodes.sort_unstable();
        }
        teeth.sort_unstable_by_key(|tooth| tooth.nodes.first().copied());
        for tooth in teeth.iter().filter(|tooth| tooth.handles != 0) {
            // The tooth's handles that hold a node. Nodes with the same mask make one part of the tooth.
            let holding = |node: &u32| -> u64 {
                let holds_node = |&index: &usize| {
                    handles.get(index).is_some_and(|handle| handle.binary_search(node).is_ok())
                };
                bits(tooth.handles).filter(holds_node).fold(0, |mask, index| mask | 1 << index)
            };
            let mut parts: Vec<u64> = tooth.nodes.iter().map(holding).collect();
            parts.sort_unstable();
            parts.dedup();
            let weight = tooth_weight(parts.into_iter(), tooth.handles)?;
            cut.crossings += 2 * weight;
            cut.push(&tooth.nodes, weight, tooth.handles);
        }
        Some(cut)
    }

    fn push(&mut self, set: &[u32], weight: i32, handles: u64) {
        self.nodes.extend_from_slice(set);
        self.headers.push(SetHeader { end: self.nodes.len() as u32, weight, handles });
    }

    pub(super) fn sets(&self) -> impl Iterator<Item = Set<'_>> + Clone {
        self.headers.iter().scan(0, |start, &SetHeader { end, weight, handles }| {
            let nodes = &self.nodes[std::mem::replace(start, end as usize)..end as usize];
            Some(Set { nodes, weight, handles })
        })
    }

    pub(super) fn has_teeth(&self) -> bool {
        self.headers.len() > 1
    }

    /// The handles and teeth, to make other cuts from.
    pub(super) fn to_combs(&self) -> Combs {
        let mut combs = Combs::default();
        for Set { nodes, handles, .. } in self.sets() {
            match handles {
                0 => combs.handles.push(nodes.to_vec()),
                _ => combs.teeth.push(Tooth { nodes: nodes.to_vec(), handles }),
            }
        }
        combs
    }

    /// The least number of crossings, each counted with the weight of its set.
    pub(super) fn crossings(&self) -> i32 {
        self.crossings
    }

    /// The sizes of the sets, added up.
    pub(super) fn size(&self) -> usize {
        self.nodes.len()
    }
}

/// The most handles that a tour can miss in a tooth for each extra visit to it, or `None` if one of
/// `handles` does not split the tooth. Each of `parts` says which handles hold some node of the tooth.
///
/// A missed handle splits the tooth along the `k + 1` paths in which the tour visits it. Over GF(2), and
/// up to complement, such splits span `k` dimensions, so at most `k` of any independent ones are missed.
/// The weight is therefore the number of independent families into which the splits are sorted.
pub(super) fn tooth_weight(parts: impl Iterator<Item = u64> + Clone, handles: u64) -> Option<i32> {
    let first = parts.clone().next()?;
    // A handle splits the tooth if some part differs from the first in that handle's bit.
    let splitting = parts.clone().fold(0, |splitting, part| splitting | (part ^ first));
    if splitting & handles != handles {
        return None;
    }
    // The usual cases: all handles split the tooth alike, or they can be told apart one by one.
    if parts.clone().count() == 2 {
        return Some(handles.count_ones() as i32);
    }
    if are_plainly_independent(parts.clone(), handles) {
        return Some(1);
    }
    // Each family is kept in echelon form. Leaving parts out can only make splits look dependent.
    let mut families: Vec<Vec<u128>> = Vec::new();
    for handle in bits(handles) {
        // The split as a vector: a bit for each part that is on the other side from the first. Measuring from
        // the first part makes a split and its complement the same vector.
        let side = |part: u64| u128::from((part ^ first) >> handle & 1);
        let split = parts.clone().take(128).fold(0, |split, part| split << 1 | side(part));
        if split == 0 {
            return None;
        }
        // Gaussian elimination: `rest ^ member` is the smaller just when it clears the member's leading bit.
        // The split joins the first family that does not reduce it to zero, and so does not span it.
        let reduce = |family: &[u128]| family.iter().fold(split, |rest, member| rest.min(rest ^ member));
        match families.iter_mut().map(|family| (reduce(family), family)).find(|(rest, _)| *rest != 0) {
            Some((rest, family)) => family.push(rest),
            None => families.push(vec![split]),
        }
    }
    Some(families.len() as i32)
}

/// Whether each of `handles` is the only one that parts some two `parts` in a row.
fn are_plainly_independent(parts: impl Iterator<Item = u64> + Clone, handles: u64) -> bool {
    let differences = parts.clone().zip(parts.skip(1)).map(|(one, next)| (one ^ next) & handles);
    let sole_splitters = differences.filter(|difference| difference.is_power_of_two());
    sole_splitters.fold(0, |all, handle| all | handle) == handles
}

/// The positions of the bits that are set.
pub(super) fn bits(mask: u64) -> impl Iterator<Item = usize> + Clone {
    let without_lowest = |&rest: &u64| Some(rest & rest.wrapping_sub(1));
    let rests = std::iter::successors(Some(mask), without_lowest).take_while(|&rest| rest != 0);
    rests.map(|rest| rest.trailing_zeros() as usize)
}

/// Whether a row counts the edges within `set` instead of those that leave it. As every node has two
/// edges, either determines the other, and a small set has fewer of the first kind.
pub(super) fn is_counted_within(set: &[u32]) -> bool {
    set.len() <= LARGEST_COUNTED_WITHIN
}

/// The sorted members of a set or of its complement, which has the same border.
fn smaller_side(mut set: Vec<u32>, nodes: usize) -> Vec<u32> {
    set.sort_unstable();
    set.dedup();
    // Of two equal halves the one with node 0 is taken, so that a border has only one form.
    if 2 * set.len() < nodes || (2 * set.len() == nodes && set.first() == Some(&0)) {
        return set;
    }
    let mut members = set.into_iter().peekable();
    (0..nodes as u32).filter(|node| members.next_if_eq(node).is_none()).collect()
}

#[cfg(test)]
pub(super) mod tests {
    use cp_core::Rng;

    use super::*;

    /// A sub-tour, or up to four random handles on three to five teeth, if that happens to be a cut.
    pub(in crate::tour_bound) fn random_cut(nodes: usize, rng: &mut Rng) -> Option<Cut> {
        let mut random_set = || (0..nodes as u32).filter(|_| rng.chance(0.5)).collect::<Vec<_>>();
        let mut handles = vec![random_set(), random_set(), random_set(), random_set()];
        handles.truncate(rng.below(5));
        if handles.is_empty() {
            return Cut::subtour((0..nodes as u32).filter(|_| rng.chance(0.3)).collect(), nodes);
        }
        let mut teeth = vec![Tooth { nodes: Vec::new(), handles: 0 }; 3 + rng.below(2) * rng.below(3)];
        for node in 0..nodes as u32 {
            let tooth = rng.below(teeth.len() + 1) % teeth.len();
            teeth[tooth].nodes.push(node);
        }
        for tooth in &mut teeth {
            let is_used = |_: &usize| rng.chance(0.9);
            tooth.handles = (0..handles.len()).filter(is_used).map(|handle| 1 << handle).sum();
        }
        Cut::combs(Combs { handles, teeth }, nodes)
    }

    /// The fewest weighted crossings of any tour, by dynamic programming over sets of nodes.
    fn fewest_crossings(cut: &Cut, nodes: usize) -> i32 {
        let cost = |one: usize, other: usize| -> i32 {
            let parts = |set: &Set| set.nodes.contains(&(one as u32)) != set.nodes.contains(&(other as u32));
            cut.sets().filter(parts).map(|set| set.weight).sum()
        };
        let costs: Vec<Vec<i32>> =
            (0..nodes).map(|one| (0..nodes).map(|other| cost(one, other)).collect()).collect();
        let mut fewest = vec![vec![i32::MAX / 2; nodes]; 1 << nodes];
        fewest[1][0] = 0;
        for visited in (1..1usize << nodes).step_by(2) {
            for last in bits(visited as u64) {
                for next in (0..nodes).filter(|next| visited >> next & 1 == 0) {
                    let through = fewest[visited][last] + costs[last][next];
                    let best = &mut fewest[visited | 1 << next][next];
                    *best = through.min(*best);
                }
            }
        }
        (1..nodes).map(|last| fewest[(1 << nodes) - 1][last] + costs[last][0]).min().unwrap()
    }

    #[test]
    fn no_tour_violates_a_cut() {
        let (mut shared, mut tight) = (0, 0);
        for seed in 0..60_000 {
            let rng = &mut Rng::new(seed);
            let nodes = 8 + rng.below(4);
            let Some(cut) = random_cut(nodes, rng).filter(|cut| cut.has_teeth() || seed % 50 == 0) else {
                continue;
            };
            let fewest = fewest_crossings(&cut, nodes);
            assert!(fewest >= cut.crossings(), "{cut:?}");
            if cut.sets().any(|set| set.weight < set.handles.count_ones() as i32) {
                shared += 1;
                tight += usize::from(fewest == cut.crossings());
            }
        }
        assert!(shared > 200 && tight > 20, "{shared} share a tooth, and {tight} of them are tight");
    }
}
