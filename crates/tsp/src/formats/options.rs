//! What a user can settle about a file that leaves it open.

use std::fmt;

/// How a file gives the distances.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// Stops with x and y, and perhaps z.
    Plane,
    /// Stops with latitude and longitude.
    Places,
    /// A row of distances for each stop. As an option, it takes a doubtful first row and column for distances.
    Matrix,
    /// A matrix whose first row and first column are labels, even if they are numbers.
    LabelledMatrix,
    /// A row for each road: from, to and distance. As an option, a road that is listed once leads both ways.
    Roads,
    /// Roads that lead only the way that they are listed.
    OneWayRoads,
}

impl Layout {
    /// Every layout.
    pub const ALL: &[Self] =
        &[Self::Plane, Self::Places, Self::Matrix, Self::LabelledMatrix, Self::Roads, Self::OneWayRoads];

    /// Its name on the command line and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Plane => "plane",
            Self::Places => "places",
            Self::Matrix => "matrix",
            Self::LabelledMatrix => "labelled-matrix",
            Self::Roads => "roads",
            Self::OneWayRoads => "one-way-roads",
        }
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// What the user knows about a file. By default everything is told from the file itself.
///
/// A column is given by its title, in any letter case, or by its number from 1. An option that the file gives no
/// use is an error. Messages call the options by the command's flags: `--name-column` for `name_column`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The layout of a table.
    pub layout: Option<Layout>,
    /// The column, or the property of a map's features, that names the stops.
    pub name_column: Option<String>,
    /// The columns of x, y and perhaps z; or of latitude and longitude; or the one column that holds both.
    pub position_columns: Vec<String>,
    /// The column that holds the costs of a list of roads, or which of OSRM's tables to use.
    pub cost_column: Option<String>,
    /// The labels of stops, or of a matrix's rows and columns, that are to be left out.
    pub leave_out: Vec<String>,
}

impl ReadOptions {
    /// Whether `label` is one of those to leave out.
    pub(super) fn leaves_out(&self, label: &str) -> bool {
        self.leave_out.iter().any(|unwanted| unwanted.to_lowercase() == label.to_lowercase())
    }
}
