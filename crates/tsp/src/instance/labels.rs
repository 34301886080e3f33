//! What the input calls its cities, what else it says of them, and where a picture shows them.

use super::{Instance, Metric};

/// The filled cells of a stop's row, each with its column, in the order of the columns.
#[derive(Clone, Debug, Default)]
pub(crate) struct Record(Box<[(usize, Box<str>)]>);

impl Record {
    /// The text in `column`, which may be empty.
    pub(crate) fn get(&self, column: usize) -> &str {
        self.0.binary_search_by_key(&column, |cell| cell.0).map_or("", |at| &self.0[at].1)
    }

    pub(crate) fn cells(&self) -> impl Iterator<Item = (usize, &str)> {
        self.0.iter().map(|(column, text)| (*column, &**text))
    }
}

impl<S: AsRef<str>> FromIterator<(usize, S)> for Record {
    /// Of two cells in one column, the first is kept.
    fn from_iter<I: IntoIterator<Item = (usize, S)>>(cells: I) -> Self {
        let filled = cells.into_iter().filter(|(_, text)| !text.as_ref().is_empty());
        let mut cells: Vec<_> = filled.map(|(column, text)| (column, Box::from(text.as_ref()))).collect();
        cells.sort_by_key(|cell| cell.0);
        cells.dedup_by_key(|cell| cell.0);
        Self(cells.into())
    }
}

/// Each list but `detail_columns` is empty, or has an entry for every city but the hub.
#[derive(Clone, Debug, Default)]
pub(crate) struct Labels {
    /// All different.
    pub(crate) numbers: Vec<i64>,
    pub(crate) names: Vec<String>,
    /// For pictures and maps only.
    pub(crate) positions: Vec<[f64; 2]>,
    /// Whether `positions` are longitudes and latitudes.
    pub(crate) is_on_earth: bool,
    /// What else the input says of each city, such as its address. It goes back out with the tour.
    pub(crate) records: Vec<Record>,
    /// The line of each record.
    pub(crate) lines: Vec<usize>,
    /// The columns of `records` that go back out, in order, with their titles.
    pub(crate) detail_columns: Vec<(usize, String)>,
}

impl Instance {
    pub(crate) fn with_labels(mut self, labels: Labels) -> Self {
        self.labels = labels.into();
        self
    }

    /// The input's own number for `city`, or else its position from 1.
    pub fn number(&self, city: usize) -> i64 {
        self.labels.numbers.get(city).copied().unwrap_or(city as i64 + 1)
    }

    /// The name of `city`, if the input names its cities.
    pub fn name(&self, city: usize) -> Option<&str> {
        self.labels.names.get(city).map(String::as_str)
    }

    /// Where a map shows `city`, if the input says: x and y or, on the Earth, longitude and latitude in degrees.
    pub fn map_position(&self, city: usize) -> Option<[f64; 2]> {
        let computed = || Some(self.geometry().filter(|_| city < self.stops)?.position(city));
        self.labels.positions.get(city).copied().or_else(computed)
    }

    /// Whether [`map_position`](Self::map_position) gives longitudes and latitudes.
    pub fn is_on_earth(&self) -> bool {
        self.labels.is_on_earth || matches!(self.metric(), Some(Metric::GreatCircle | Metric::Geo))
    }

    /// The titles of the input's other columns, such as addresses.
    pub(crate) fn detail_titles(&self) -> impl Iterator<Item = &str> {
        self.labels.detail_columns.iter().map(|(_, title)| title.as_str())
    }

    /// The filled cells of `city` in those columns, each with its place among the titles.
    pub(crate) fn details(&self, city: usize) -> impl Iterator<Item = (usize, &str)> {
        let place = |column| self.labels.detail_columns.binary_search_by_key(&column, |detail| detail.0).ok();
        let cells = self.labels.records.get(city).into_iter().flat_map(Record::cells);
        cells.filter_map(move |(column, text)| Some((place(column)?, text)))
    }

    /// The city that `label` refers to: by its exact name, or else by its number, or else by its name in any letter
    /// case. `None` if there is none, or if several share the name.
    pub fn find(&self, label: &str) -> Option<usize> {
        let only = |fits: &dyn Fn(usize) -> bool| {
            let mut cities = (0..self.stops).filter(|&city| fits(city));
            cities.next().filter(|_| cities.next().is_none())
        };
        let number = label.parse().ok();
        let lower = label.to_lowercase();
        only(&|city| self.name(city) == Some(label))
            .or_else(|| only(&|city| Some(self.number(city)) == number))
            .or_else(|| only(&|city| self.name(city).is_some_and(|name| name.to_lowercase() == lower)))
    }

    /// How a message refers to `city`.
    pub(crate) fn describe(&self, city: usize) -> String {
        match self.name(city).filter(|name| !name.is_empty()) {
            Some(name) => format!("city {} ({})", self.number(city), model_kit::quoted(name)),
            None => format!("city {}", self.number(city)),
        }
    }
}
