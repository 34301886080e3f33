//! What a TSPLIB file says, before its parts are checked against each other.

use model_kit::InputError;

use crate::formats::cells::Largest;
use crate::instance::check_size;
use crate::{MAX_MATRIX_CITIES, Metric};

/// The `EDGE_WEIGHT_TYPE`s that are computed, each with its number of coordinates.
pub(in crate::formats) const METRICS: [(&str, Metric, usize); 9] = [
    ("EUC_2D", Metric::Rounded, 2),
    ("EUC_3D", Metric::Rounded, 3),
    ("MAN_2D", Metric::Manhattan, 2),
    ("MAN_3D", Metric::Manhattan, 3),
    ("MAX_2D", Metric::Maximum, 2),
    ("MAX_3D", Metric::Maximum, 3),
    ("CEIL_2D", Metric::Ceiling, 2),
    ("ATT", Metric::Att, 2),
    ("GEO", Metric::Geo, 2),
];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Section {
    Coordinates,
    Display,
    Weights,
    Fixed,
    Edges,
}

/// A value with the line that it stands on.
#[derive(Clone)]
pub(super) struct Located<T> {
    pub(super) value: T,
    pub(super) line: usize,
}

pub(super) struct Node {
    pub(super) number: Located<i64>,
    pub(super) point: [f64; 3],
    pub(super) dimensions: usize,
}

/// Everything that the file says.
#[derive(Default)]
pub(super) struct Parts {
    pub(super) directed: bool,
    pub(super) dimension: Option<Located<usize>>,
    pub(super) weight_type: Option<Located<String>>,
    pub(super) weight_format: Option<Located<String>>,
    pub(super) edge_format: Option<Located<String>>,
    /// Those met so far. Data belongs to the last.
    pub(super) sections: Vec<Located<Section>>,
    pub(super) nodes: Vec<Node>,
    pub(super) display: Vec<Node>,
    pub(super) weights: Vec<f64>,
    pub(super) fixed: Vec<Located<i64>>,
    pub(super) edges: Vec<Located<i64>>,
    pub(super) largest: Largest,
}

impl Parts {
    /// The line on which `section` begins.
    pub(super) fn start(&self, section: Section) -> Option<usize> {
        self.sections.iter().find(|start| start.value == section).map(|start| start.line)
    }

    pub(super) fn check_matrix_size(&self) -> Result<(), InputError> {
        let Some(Located { value, line }) = self.dimension else { return Ok(()) };
        check_size(value, MAX_MATRIX_CITIES)
            .map_err(|error| InputError::at(line, format!("{error} for a matrix")))
    }
}
