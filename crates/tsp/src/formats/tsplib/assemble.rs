//! Checks the parts of a TSPLIB file against each other, and makes the instance.

use std::ops::Range;

use cp_core::Stop;
use hashbrown::HashMap;
use model_kit::{InputError, quoted};

use super::parts::{Located, METRICS, Node, Parts, Section};
use crate::formats::options::Layout;
use crate::formats::reading::Summary;
use crate::instance::Labels;
use crate::{Instance, Metric};

/// From the file's numbers to cities.
type Index = HashMap<i64, usize>;

impl Parts {
    pub(super) fn assemble(mut self, summary: &mut Summary, stop: &Stop) -> Result<Instance, InputError> {
        let (mut instance, index) = match self.weight_type.clone() {
            Some(kind) if kind.value != "EXPLICIT" => self.by_coordinates(&kind, summary)?,
            None if self.start(Section::Weights).is_none() => {
                let cause = "EDGE_WEIGHT_TYPE is missing; EUC_2D gives straight lines rounded to integers";
                return Err(InputError::at(self.start(Section::Coordinates).unwrap_or(1), cause));
            }
            _ => self.by_weights(summary, stop)?,
        };
        // On a symmetric instance nothing but these two sections can tell one direction from the other.
        if self.directed && !(self.fixed.is_empty() && self.edges.is_empty()) {
            instance = instance.directed();
        }
        if let Some(line) = self.start(Section::Edges) {
            let roads = edges(&self.edges, self.format_of_edges(line)?, &index)?;
            instance = instance.with_only_edges(&roads).map_err(|error| InputError::at(line, error))?;
        }
        instance.with_fixed_edges(&edges(&self.fixed, EdgeFormat::Pairs, &index)?).map_err(InputError::new)
    }

    /// How the `EDGE_DATA_SECTION` on `line` lists its edges.
    fn format_of_edges(&self, line: usize) -> Result<EdgeFormat, InputError> {
        let Some(format) = &self.edge_format else {
            // Pairs come as one list. Several, of which one is longer than a pair, could be either.
            let lists = || self.edges.split(|number| number.value == -1).filter(|list| !list.is_empty());
            if lists().count() > 1 && lists().any(|list| list.len() > 2) {
                return Err(InputError::at(line, "EDGE_DATA_FORMAT is missing; give EDGE_LIST or ADJ_LIST"));
            }
            return Ok(EdgeFormat::Pairs);
        };
        match &format.value[..] {
            "EDGE_LIST" => Ok(EdgeFormat::Pairs),
            "ADJ_LIST" => Ok(EdgeFormat::Adjacency),
            other => {
                let cause = format!("EDGE_DATA_FORMAT {} is neither EDGE_LIST nor ADJ_LIST", quoted(other));
                Err(InputError::at(format.line, cause))
            }
        }
    }

    /// The instance of a file whose EDGE_WEIGHT_TYPE, `kind`, names a metric.
    fn by_coordinates(
        &self,
        kind: &Located<String>,
        summary: &mut Summary,
    ) -> Result<(Instance, Index), InputError> {
        let Some(&(name, metric, dimensions)) = METRICS.iter().find(|(name, ..)| *name == kind.value) else {
            let known = METRICS.map(|(name, ..)| name).join(", ");
            let cause = format!("EDGE_WEIGHT_TYPE {} is none of EXPLICIT, {known}", quoted(&kind.value));
            return Err(InputError::at(kind.line, cause));
        };
        if let Some(line) = self.start(Section::Weights) {
            return Err(InputError::at(line, format!("weights are listed, but EDGE_WEIGHT_TYPE is {name}")));
        } else if self.start(Section::Coordinates).is_none() {
            return Err(InputError::at(
                kind.line,
                format!("{name} needs a NODE_COORD_SECTION, and there is none"),
            ));
        }
        let found = self.nodes.len();
        if let Some(promised) = self.dimension.as_ref().filter(|promised| promised.value != found) {
            let cause = format!("DIMENSION promises {} cities, but {found} were found", promised.value);
            return Err(InputError::at(promised.line, cause));
        }
        let mut index = Index::with_capacity(found);
        for (city, node) in self.nodes.iter().enumerate() {
            let refuse = |cause: String| Err(InputError::at(node.number.line, cause));
            if node.dimensions < dimensions || (dimensions == 2 && node.point[2] != 0.0) {
                return refuse(format!("{name} needs {dimensions} coordinates, not {}", node.dimensions));
            } else if let Some(earlier) = index.insert(node.number.value, city) {
                let Located { value, line } = self.nodes[earlier].number;
                return refuse(format!("city {value} is already on line {line}"));
            }
        }
        let points = self.nodes.iter().map(|node| node.point).collect();
        let instance = Instance::from_space(points, metric).map_err(|error| self.largest.blame(error))?;
        summary.layout = if metric == Metric::Geo { Layout::Places } else { Layout::Plane };
        summary.columns.push(("distance", name.to_owned()));
        if is_swamped_by_rounding(&instance) {
            summary.note(format!(
                "{name} rounds each distance to a whole number, which swamps distances as short as these; \
                 to keep their fractions, give the stops as a table"
            ));
        }
        let numbers = self.nodes.iter().map(|node| node.number.value).collect();
        Ok((instance.with_labels(Labels { numbers, ..Labels::default() }), index))
    }

    /// The instance of a file that lists its weights.
    fn by_weights(&mut self, summary: &mut Summary, stop: &Stop) -> Result<(Instance, Index), InputError> {
        let Some(start) = self.start(Section::Weights) else {
            let line = self.weight_type.as_ref().map_or(1, |kind| kind.line);
            return Err(InputError::at(line, "EXPLICIT needs an EDGE_WEIGHT_SECTION, and there is none"));
        };
        self.check_matrix_size()?;
        let n = self.dimension.as_ref().ok_or_else(|| InputError::at(start, "DIMENSION is missing"))?.value;
        let format =
            self.weight_format.take().unwrap_or(Located { value: "FULL_MATRIX".into(), line: start });
        // A triangle by columns lists the same numbers as the opposite triangle by rows.
        let columns: fn(usize, usize) -> Range<usize> = match &format.value[..] {
            "FULL_MATRIX" => |_, n| 0..n,
            "UPPER_ROW" | "LOWER_COL" => |row, n| row + 1..n,
            "LOWER_ROW" | "UPPER_COL" => |row, _| 0..row,
            "UPPER_DIAG_ROW" | "LOWER_DIAG_COL" => |row, n| row..n,
            "LOWER_DIAG_ROW" | "UPPER_DIAG_COL" => |row, _| 0..row + 1,
            other => {
                let cause = format!("EDGE_WEIGHT_FORMAT {} is no layout of a matrix", quoted(other));
                return Err(InputError::at(format.line, cause));
            }
        };
        let needed: usize = (0..n).map(|row| columns(row, n).len()).sum();
        let found = self.weights.len();
        if needed != found {
            let cause =
                format!("{n} cities in {} need {needed} weights, but {found} were found", format.value);
            return Err(InputError::at(start, cause));
        }
        let mut table = std::mem::take(&mut self.weights);
        if format.value != "FULL_MATRIX" {
            let mut weights = std::mem::replace(&mut table, vec![0.0; n * n]).into_iter();
            for row in 0..n {
                InputError::poll(stop)?;
                for (column, weight) in columns(row, n).zip(&mut weights) {
                    (table[row * n + column], table[column * n + row]) = (weight, weight);
                }
            }
        }
        let instance = Instance::from_distances(n, table).map_err(|error| self.largest.blame(error))?;
        if !self.directed && !instance.is_symmetric() {
            summary.note("the matrix is not symmetric, so it is solved as TYPE ATSP, with row as from");
        }
        summary.columns.push(("distance", format.value));
        let index: Index = (1..).zip(0..n).collect();
        let positions = positions(if self.display.is_empty() { &self.nodes } else { &self.display }, &index);
        Ok((instance.with_labels(Labels { positions, ..Labels::default() }), index))
    }
}

/// Whether neighbouring cities are typically so close that rounding changes their distance by a sixth or more.
fn is_swamped_by_rounding(instance: &Instance) -> bool {
    let Some(geometry) = instance.geometry() else { return false };
    // On a grid of whole numbers, a short distance is usually meant as TSPLIB defines it.
    let has_fractions = geometry.given.as_flattened().iter().any(|coordinate| coordinate.fract() != 0.0);
    let spacing = geometry.extent(0.0) / (instance.len() as f64).sqrt();
    has_fractions && spacing > 0.0 && spacing < 3.0
}

/// A position for every city, or none at all.
fn positions(nodes: &[Node], index: &Index) -> Vec<[f64; 2]> {
    let mut positions = vec![None; index.len()];
    for node in nodes {
        if let Some(&city) = index.get(&node.number.value) {
            positions[city] = Some([node.point[0], node.point[1]]);
        }
    }
    positions.into_iter().collect::<Option<_>>().unwrap_or_default()
}

/// How a section lists edges.
#[derive(Clone, Copy, PartialEq, Eq)]
enum EdgeFormat {
    /// `EDGE_LIST`: the two cities of each edge.
    Pairs,
    /// `ADJ_LIST`: a city, and then all its neighbours.
    Adjacency,
}

/// Reads the edges in `numbers`. -1 ends a list.
fn edges(
    numbers: &[Located<i64>],
    format: EdgeFormat,
    index: &Index,
) -> Result<Vec<(usize, usize)>, InputError> {
    let city = |number: &Located<i64>| {
        let missing = || InputError::at(number.line, format!("there is no city {}", number.value));
        index.get(&number.value).copied().ok_or_else(missing)
    };
    let mut edges = Vec::new();
    for list in numbers.split(|number| number.value == -1) {
        // A group is a city and those that it is joined to. No chunk size may be zero.
        let group_size = if format == EdgeFormat::Pairs { 2 } else { list.len().max(1) };
        for group in list.chunks(group_size) {
            if group.len() == 1 && format == EdgeFormat::Pairs {
                return Err(InputError::at(group[0].line, "an edge lacks its second city"));
            }
            for other in &group[1..] {
                if other.value == group[0].value {
                    return Err(InputError::at(
                        other.line,
                        format!("an edge joins city {} to itself", other.value),
                    ));
                }
                edges.push((city(&group[0])?, city(other)?));
            }
        }
    }
    Ok(edges)
}
