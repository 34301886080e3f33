//! From stops with positions, out of a table or a map, to an instance: which column names them, which numbers them,
//! and which go back out with the tour.

use hashbrown::HashSet;
use model_kit::{InputError, Numbers, quoted};

use super::cells::{Largest, distinct_integers};
use super::doubts::check_positions;
use super::options::{Layout, ReadOptions};
use super::quantity::Quantity;
use super::reading::{Reading, Summary, listed};
use super::titles::{NAMES, Vocabulary, WINDOWS, is_number_title};
use crate::instance::{Labels, Record};
use crate::{Instance, Metric};

/// At most this many columns are tried as names.
const MOST_CANDIDATES: usize = 16;

/// One stop as the file gives it.
pub(super) struct Site {
    pub(super) line: usize,
    /// x, y and z, or latitude and longitude.
    pub(super) point: [f64; 3],
    /// Its other cells.
    pub(super) record: Record,
}

/// The stops of a file, in its order.
pub(super) struct Sites {
    pub(super) list: Vec<Site>,
    /// The title of each column, which may be empty.
    pub(super) titles: Vec<String>,
    /// The column that numbers the stops, where no title says so.
    pub(super) number: Option<usize>,
    /// The empty columns that stand before the first in the file.
    pub(super) margin: usize,
}

/// The title of `column` or, if it has none, its number as the user counts.
pub(super) fn title_or_number(title: &str, column: usize) -> String {
    if title.is_empty() { format!("column {}", column + 1) } else { title.to_owned() }
}

/// The column that `wanted` gives by its title or else by its number, among `titles` that follow `margin` others.
pub(super) fn find_column(
    titles: &[impl AsRef<str>],
    margin: usize,
    wanted: &str,
) -> Result<usize, InputError> {
    let wanted = wanted.trim();
    let by_number = wanted.parse::<usize>().ok().and_then(|number| number.checked_sub(margin + 1));
    let by_title = || titles.iter().position(|title| title.as_ref().to_lowercase() == wanted.to_lowercase());
    by_number.filter(|&column| column < titles.len()).or_else(by_title).ok_or_else(|| {
        let known = titles.iter().map(AsRef::as_ref).filter(|title| !title.is_empty());
        let known = match known.map(quoted).collect::<Vec<_>>() {
            known if known.is_empty() => format!("give a number from 1 to {}", margin + titles.len()),
            known => format!("the columns are {}", listed(known.into_iter())),
        };
        InputError::new(format!("there is no column {}; {known}", quoted(wanted)))
    })
}

impl Sites {
    /// The instance, in the layout that `summary` has.
    pub(super) fn into_reading(
        mut self,
        options: &ReadOptions,
        mut summary: Summary,
    ) -> Result<Reading, InputError> {
        let filled = self.filled_columns();
        let number =
            self.number.or(filled.iter().copied().find(|&column| is_number_title(&self.titles[column])));
        let name = match &options.name_column {
            Some(wanted) => Some(find_column(&self.titles, self.margin, wanted)?),
            None => self.name_column(&filled, number),
        };
        if !options.leave_out.is_empty() {
            self.list.retain(|site| {
                let labels = [name, number].into_iter().flatten().map(|column| site.record.get(column));
                let unwanted = labels.into_iter().find(|label| summary.is_unwanted(label, options));
                if let Some(label) = unwanted {
                    summary.leave_out_row(site.line, label);
                }
                unwanted.is_none()
            });
        }

        // Codes such as `b7` cannot number the stops, but they can name them.
        let cells = |column: usize| self.list.iter().map(move |site| site.record.get(column));
        let numbers = number.or(name).and_then(|column| distinct_integers(cells(column)));
        let (name, number) = if numbers.is_some() { (name, number) } else { (name.or(number), None) };
        let names = name.map(|column| cells(column).map(str::to_owned).collect()).unwrap_or_default();

        let title = |column: usize| title_or_number(&self.titles[column], self.margin + column);
        let roles = [("number", number), ("name", name)].into_iter();
        summary.columns.splice(0..0, roles.filter_map(|(role, column)| Some((role, title(column?)))));
        let others = filled.into_iter().filter(|&column| Some(column) != name && Some(column) != number);
        let detail_columns: Vec<(usize, String)> = others.map(|column| (column, title(column))).collect();
        let is_used = |title: &String| summary.columns.iter().any(|(_, used)| used == title);
        summary.columns_left_out =
            detail_columns.iter().map(|(_, title)| title.clone()).filter(|title| !is_used(title)).collect();
        summary.has_time_windows = detail_columns.iter().any(|(column, title)| {
            let is_time = |cell: &str| matches!(Quantity::of(cell), Some(Quantity::Time(_)));
            let is_window =
                |cell: &str| cell.contains(':') && cell.split(['-', '–']).all(|part| is_time(part.trim()));
            WINDOWS.is_in(title) || cells(*column).take(3).any(is_window)
        });

        let is_on_earth = summary.layout == Layout::Places;
        summary.unit = summary.unit.or(is_on_earth.then_some("km"));
        let mut largest = Largest::default();
        let points =
            self.list.iter().map(|site| site.point.map(|value| largest.note(value, site.line))).collect();
        let metric = if is_on_earth { Metric::GreatCircle } else { Metric::Euclidean };
        let instance = Instance::from_space(points, metric).map_err(|error| largest.blame(error))?;
        let lines = self.list.iter().map(|site| site.line).collect();
        let records = match detail_columns.is_empty() {
            true => Vec::new(),
            false => self.list.into_iter().map(|site| site.record).collect(),
        };
        let numbers = numbers.unwrap_or_default();
        let instance = instance.with_labels(Labels {
            numbers,
            names,
            records,
            lines,
            detail_columns,
            ..Labels::default()
        });
        check_positions(&instance, options.layout.is_some(), &mut summary);
        Ok(Reading::new(instance, summary))
    }

    /// The columns in which some stop has a cell.
    fn filled_columns(&self) -> Vec<usize> {
        let mut is_filled = vec![false; self.titles.len()];
        for (column, _) in self.list.iter().flat_map(|site| site.record.cells()) {
            is_filled[column] = true;
        }
        (0..is_filled.len()).filter(|&column| is_filled[column]).collect()
    }

    /// The column that names the stops: the one with the most telling title, or else the first with text. It gives
    /// way to a column that tells more stops apart, if it is mostly repeats or has no better title than "city".
    fn name_column(&self, filled: &[usize], number: Option<usize>) -> Option<usize> {
        let free = || filled.iter().copied().filter(move |&column| Some(column) != number);
        let titled = NAMES.entries().find_map(|entry| {
            let places = Vocabulary(entry).among(free().map(|column| &*self.titles[column]));
            free().nth(*places.first()?)
        });
        let is_text = |&column: &usize| {
            let mut cells = self.list.iter().take(50).map(|site| site.record.get(column));
            let first = cells.find(|cell| !cell.is_empty());
            first.is_some_and(|cell| {
                !Numbers::is_number(cell) && !matches!(Quantity::of(cell), Some(Quantity::Time(_)))
            })
        };
        // Such as `8am to 6pm` under "hours".
        let is_timing = |column: usize| {
            let titles = [WINDOWS, Vocabulary("hours slot from until start end service duration stay")];
            let mut cells = self.list.iter().take(50).map(|site| site.record.get(column));
            titles.iter().any(|vocabulary| vocabulary.is_in(&self.titles[column]))
                && cells.any(|cell| cell.starts_with(|c: char| c.is_ascii_digit() || c == '['))
        };
        let with_text: Vec<usize> =
            free().filter(is_text).filter(|&column| !is_timing(column)).take(MOST_CANDIDATES).collect();
        let preferred = titled.or(with_text.first().copied())?;

        let distinct = |column: usize| {
            let cells = self.list.iter().map(|site| site.record.get(column)).filter(|cell| !cell.is_empty());
            cells.collect::<HashSet<_>>().len()
        };
        let own_count = distinct(preferred);
        let is_mostly_distinct = |count: usize| 2 * count > self.list.len();
        let is_titled_as_name = Vocabulary("name label stop customer").is_in(&self.titles[preferred]);
        if own_count == self.list.len() || (is_titled_as_name && is_mostly_distinct(own_count)) {
            return Some(preferred);
        }
        // Of equals, `max_by_key` gives the last, which is here the leftmost.
        let rival =
            with_text.iter().rev().map(|&column| (column, distinct(column))).max_by_key(|rival| rival.1);
        match rival {
            Some((column, count)) if count > own_count && is_mostly_distinct(count) => Some(column),
            _ => (titled.is_some() || is_mostly_distinct(own_count)).then_some(preferred),
        }
    }
}
