//! A k-d tree on the cities' points (Bentley, 1990), searched by whoever can say which cells to skip.
//!
//! Each cell is halved at the median of its widest axis, so the depth is logarithmic whatever the
//! points, equal ones included. Building takes O(n log n).

use cp_core::Stop;

use crate::effort::{Stopped, poll};
use crate::instance::{Geometry, Norm};

/// The most sites in a cell that is not halved.
const LEAF: usize = 8;

/// A cell of up to this many sites is built without a look at the clock.
const UNPOLLED_SITES: usize = 1000;

/// Stands for the gap to the half that holds the site searched from, and is below every distance.
const OWN_HALF: f64 = -1.0;

/// A city and where it lies.
#[derive(Clone, Copy)]
pub(crate) struct Site {
    pub(crate) point: [f64; 3],
    pub(crate) city: u32,
}

/// The smallest box round the sites `start..end`. Its first half, if it is halved, is the next cell.
pub(crate) struct Cell {
    pub(crate) low: [f64; 3],
    pub(crate) high: [f64; 3],
    start: u32,
    end: u32,
    /// The cell of the second half, or zero in a leaf.
    second: u32,
}

impl Cell {
    #[inline]
    fn is_leaf(&self) -> bool {
        self.second == 0
    }
}

/// Guides a search from one site.
pub(crate) trait Visitor {
    /// Whether to look into the cell with this index, whose sites are all at least `gap` away.
    fn enters(&self, index: usize, cell: &Cell, gap: f64) -> bool;

    /// Sees another site, at this distance.
    fn visit(&mut self, site: &Site, distance: f64);
}

/// Sites in nested boxes.
pub(crate) struct KdTree {
    pub(crate) sites: Vec<Site>,
    cells: Vec<Cell>,
    norm: Norm,
}

impl KdTree {
    /// The tree on `cities`.
    pub(crate) fn new(
        geometry: &Geometry,
        cities: impl Iterator<Item = u32>,
        stop: &Stop,
    ) -> Result<Self, Stopped> {
        let sites = cities.map(|city| Site { point: geometry.points[city as usize], city }).collect();
        let mut tree = Self { sites, cells: Vec::new(), norm: geometry.norm };
        tree.halve(0, tree.sites.len(), stop)?;
        Ok(tree)
    }

    /// Appends the cell of the sites `start..end` and the cells within it, in pre-order.
    fn halve(&mut self, start: usize, end: usize, stop: &Stop) -> Result<(), Stopped> {
        let sites = &mut self.sites[start..end];
        if sites.len() > UNPOLLED_SITES {
            poll(stop)?;
        }
        let (low, high) = bounding_box(sites.iter().map(|site| &site.point));
        let index = self.cells.len();
        self.cells.push(Cell { low, high, start: start as u32, end: end as u32, second: 0 });
        if sites.len() > LEAF {
            let [axis, _] = widest_axes(low, high);
            let half = sites.len() / 2;
            sites.select_nth_unstable_by(half, |a, b| a.point[axis].total_cmp(&b.point[axis]));
            self.halve(start, start + half, stop)?;
            self.cells[index].second = self.cells.len() as u32;
            self.halve(start + half, end, stop)?;
        }
        Ok(())
    }

    /// The two axes along which the sites spread most.
    pub(crate) fn plane(&self) -> [usize; 2] {
        widest_axes(self.cells[0].low, self.cells[0].high)
    }

    /// For each cell, the values of its cities merged into one.
    pub(crate) fn summarise<T: Copy + Default>(
        &self,
        value: impl Fn(u32) -> T,
        merge: impl Fn(T, T) -> T,
    ) -> Vec<T> {
        let mut summaries = vec![T::default(); self.cells.len()];
        // A cell comes before its halves, so going backwards finds both of them summarised.
        for (index, cell) in self.cells.iter().enumerate().rev() {
            summaries[index] = if cell.is_leaf() {
                let sites = &self.sites[cell.start as usize..cell.end as usize];
                sites.iter().map(|site| value(site.city)).reduce(&merge).unwrap_or_default()
            } else {
                merge(summaries[index + 1], summaries[cell.second as usize])
            };
        }
        summaries
    }

    /// Shows `visitor` the other sites, roughly outwards from `sites[from]`.
    pub(crate) fn search(&self, from: usize, visitor: &mut impl Visitor) {
        self.search_cell(0, from, visitor);
    }

    fn search_cell(&self, index: usize, from: usize, visitor: &mut impl Visitor) {
        let cell = &self.cells[index];
        let point = &self.sites[from].point;
        if cell.is_leaf() {
            for slot in (cell.start as usize..cell.end as usize).filter(|&slot| slot != from) {
                visitor.visit(&self.sites[slot], self.norm.distance(point, &self.sites[slot].point));
            }
            return;
        }
        // The site's own half goes first even among equal points, so that they choose different neighbours.
        let mut halves = [index + 1, cell.second as usize].map(|half| {
            let Cell { low, high, start, end, .. } = &self.cells[half];
            if (*start..*end).contains(&(from as u32)) {
                return (half, OWN_HALF);
            }
            // Clamping each coordinate gives the point of the box that is nearest to the site.
            let closest = [0, 1, 2].map(|axis| point[axis].clamp(low[axis], high[axis]));
            (half, self.norm.distance(point, &closest))
        });
        if halves[1].1 < halves[0].1 {
            halves.reverse();
        }
        // The visitor is asked about the farther half only after it has seen the nearer, which may rule the
        // farther out.
        for (half, gap) in halves {
            if visitor.enters(half, &self.cells[half], gap.max(0.0)) {
                self.search_cell(half, from, visitor);
            }
        }
    }
}

/// The lowest and the highest coordinate on each axis.
pub(crate) fn bounding_box<'a>(points: impl Iterator<Item = &'a [f64; 3]>) -> ([f64; 3], [f64; 3]) {
    let (mut low, mut high) = ([f64::MAX; 3], [f64::MIN; 3]);
    for point in points {
        for (axis, &value) in point.iter().enumerate() {
            low[axis] = if value < low[axis] { value } else { low[axis] };
            high[axis] = if value > high[axis] { value } else { high[axis] };
        }
    }
    (low, high)
}

/// The two longest axes of a box, the longest first.
pub(crate) fn widest_axes(low: [f64; 3], high: [f64; 3]) -> [usize; 2] {
    let mut axes = [0, 1, 2];
    axes.sort_by(|&a, &b| (high[b] - low[b]).total_cmp(&(high[a] - low[a])));
    [axes[0], axes[1]]
}
