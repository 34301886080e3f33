//! The input's other columns, for models that read more of a table than its distances, and add to what goes out.

use std::sync::Arc;

use super::{Instance, Record};

/// A column of the input that is neither the names nor the numbers of the cities.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Column<'a> {
    /// Its title, or `column 3` where it has none.
    pub title: &'a str,
    /// The text for each city but the hub, which may be empty.
    pub cells: Vec<&'a str>,
}

impl Instance {
    /// What else the input says of the cities, such as their addresses or their opening hours.
    pub fn columns(&self) -> impl Iterator<Item = Column<'_>> {
        self.labels.detail_columns.iter().map(|(column, title)| Column {
            title,
            cells: self.labels.records.iter().map(|record| record.get(*column)).collect(),
        })
    }

    /// The line of the input on which the cells of `city` stand.
    pub fn line(&self, city: usize) -> Option<usize> {
        self.labels.lines.get(city).copied()
    }

    /// Adds a column that is written out with a tour, in place of any that has this title.
    #[must_use]
    pub fn with_column(mut self, title: &str, cell: impl Fn(usize) -> String) -> Self {
        let labels = Arc::make_mut(&mut self.labels);
        labels.records.resize(self.stops, Record::default());
        let in_records = labels.records.iter().flat_map(Record::cells).map(|(column, _)| column);
        let taken = in_records.chain(labels.detail_columns.iter().map(|(column, _)| *column));
        let column = taken.max().map_or(0, |last| last + 1);
        labels.detail_columns.retain(|(_, old)| old != title);
        labels.detail_columns.push((column, title.to_owned()));
        for (city, record) in labels.records.iter_mut().enumerate() {
            *record = record.cells().chain([(column, &*cell(city))]).collect();
        }
        self
    }
}
