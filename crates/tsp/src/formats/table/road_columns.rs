//! Which columns of a list of roads hold the two ends and the cost.

use model_kit::{InputError, Numbers, Row, integer, quoted};

use super::body::Body;
use super::sheet::{Sheet, count_amounts, is_entry};
use crate::formats::cells::{counts_up, is_no_road};
use crate::formats::quantity::{Quantity, is_amount};
use crate::formats::reading::{Summary, listed, shown};
use crate::formats::stops::find_column;
use crate::formats::titles::{
    COSTS, FROM, INDEXES, LATITUDES, LONGITUDES, ONE_WAY, TO, TotalLabel, Vocabulary, X, Y, is_number_title,
    total_label,
};

pub(super) struct RoadColumns<'a> {
    pub(super) header: Option<Row<'a>>,
    /// The first line that belongs to the table, and the first that may hold a road.
    pub(super) top: usize,
    pub(super) start: usize,
    pub(super) ends: [usize; 2],
    pub(super) cost: usize,
    /// Other columns of numbers that could have been the cost.
    rivals: Vec<usize>,
    pub(super) one_way: Option<usize>,
    /// The most cells in a row.
    pub(super) width: usize,
    /// Whether the titles are "from" and "to" or the like, and not "start" and "end", which may be times.
    pub(super) has_plain_titles: bool,
    /// Whether the ends are names, and two numbers follow that no title explains.
    pub(super) may_be_coordinates: bool,
    /// The line that gives the numbers of stops and of roads, and the latter.
    pub(super) promised_roads: Option<(usize, usize)>,
}

fn is_coordinate(title: &str) -> bool {
    [LATITUDES, LONGITUDES, X, Y].iter().any(|vocabulary| vocabulary.is_in(title))
}

impl<'a> RoadColumns<'a> {
    /// The columns of a table whose header names the ends of its roads. If there is no cost, that is an error only
    /// where the table `must_be_roads`.
    pub(super) fn titled(sheet: &'a Sheet, must_be_roads: bool) -> Result<Option<Self>, InputError> {
        for header in sheet.head.iter().take_while(|row| count_amounts(row) < 2) {
            let Some(first) = sheet.head_from(header.line + 1).next() else { break };
            let is_end = |&column: &usize| {
                !is_coordinate(header.cell(column))
                    && !matches!(Quantity::of(first.cell(column)), Some(Quantity::Time(_)))
            };
            let [from, to] = [FROM, TO].map(|vocabulary| vocabulary.columns(header).into_iter().find(is_end));
            let Some(ends) = from.zip(to).map(<[usize; 2]>::from).filter(|[from, to]| from != to) else {
                continue;
            };
            // A sentence such as "Distances from town to town" is not followed by data in its own shape.
            if sheet.table.is_spaced()
                && (first.cells.len() != header.cells.len()
                    || count_amounts(first) == 0
                    || ends[0].abs_diff(ends[1]) > 1)
            {
                continue;
            }
            let has_plain_titles = Vocabulary("from source origin inputid von").is_in(header.cell(ends[0]));
            let mut columns = Self::new(Some(header), header.line + 1, ends, header.cells.len());
            columns.has_plain_titles = has_plain_titles;
            if columns.choose_cost(sheet)? {
                return Ok(Some(columns));
            } else if must_be_roads && has_plain_titles {
                return Err(InputError::at(
                    header.line,
                    "this lists roads, but no column holds their distances",
                ));
            }
        }
        Ok(None)
    }

    /// The columns of a table that starts with two columns of names or of whole numbers, after any index.
    pub(super) fn untitled(sheet: &'a Sheet, body: &Body<'a>) -> Result<Option<Self>, InputError> {
        let mut body = *body;
        let mut promised_roads = None;
        let is_data_frame = body.header.is_none()
            && body.first.filled().next() == Some("0")
            && counts_up(body.first.filled());
        if let Some(rest) = body.with_first_as_header(sheet) {
            let roads = integer(body.first.cell(1)).and_then(|roads| usize::try_from(roads).ok());
            // Two numbers above rows of three give the counts of the stops and of the roads.
            if body.first.width() == 2 && rest.first.width() == 3 && integer(body.first.cell(0)).is_some() {
                promised_roads = roads.map(|roads| (body.first.line, roads));
                body = Body { header: None, ..rest };
            } else if is_data_frame && (body.first.cell(0).is_empty() || !is_entry(rest.first.cell(0))) {
                body = rest;
            }
        }
        let (header, first) = (body.aligned_header(), body.first);
        let rows =
            || sheet.head_from(first.line).filter(|row| row.filled().count() > 2 && count_amounts(row) > 0);
        let index = usize::from(first.width() > 3 && counts_up(rows().map(|row| row.cell(0))));
        let ends = [index, index + 1];
        let are_names = ends.iter().all(|&column| !is_amount(first.cell(column)));
        let are_numbers = ends.iter().all(|&column| integer(first.cell(column)).is_some());
        if !are_names && !are_numbers && sheet.options.layout.is_none() {
            return Ok(None);
        }
        let width = rows().map(Row::width).fold(header.map_or(0, Row::width), usize::max);
        let width = if sheet.table.is_spaced() { first.cells.len() } else { width };
        let mut columns = Self::new(header, first.line, ends, width);
        columns.top = promised_roads.map_or(body.top(), |(line, _)| line);
        columns.promised_roads = promised_roads;
        if !columns.choose_cost(sheet)? {
            return Ok(None);
        }
        let is_titled =
            header.is_some_and(|header| COSTS.iter().any(|costs| costs.is_in(header.cell(columns.cost))));
        let is_explained = is_titled || sheet.options.cost_column.is_some() || sheet.options.layout.is_some();
        columns.may_be_coordinates = are_names && columns.rivals.len() == 1 && !is_explained;
        Ok((columns.rivals.is_empty() || is_explained || columns.may_be_coordinates).then_some(columns))
    }

    fn new(header: Option<&Row<'a>>, start: usize, ends: [usize; 2], width: usize) -> Self {
        Self {
            header: header.cloned(),
            top: header.map_or(start, |header| header.line),
            start,
            ends,
            cost: 0,
            rivals: Vec::new(),
            one_way: header.and_then(|header| ONE_WAY.columns(header).first().copied()),
            width,
            has_plain_titles: false,
            may_be_coordinates: false,
            promised_roads: None,
        }
    }

    /// Picks the cost among the columns of numbers: the user's, or the one with the likeliest title, or the first.
    /// Says whether there is one.
    fn choose_cost(&mut self, sheet: &Sheet) -> Result<bool, InputError> {
        let titles: Vec<&str> = (0..self.width)
            .map(|column| self.header.as_ref().map_or("", |header| header.cell(column)))
            .collect();
        if let Some(wanted) = &sheet.options.cost_column {
            self.cost = find_column(&titles, sheet.margin, wanted)?;
            return match self.ends.contains(&self.cost) {
                true => Err(InputError::new(format!(
                    "--cost-column {} holds the ends of the roads",
                    quoted(wanted)
                ))),
                false => Ok(true),
            };
        }
        let holds_costs = |&column: &usize| {
            let cells =
                || sheet.head_from(self.start).map(|row| row.cell(column)).filter(|cell| !is_no_road(cell));
            let title = titles[column];
            let is_index = column < self.ends[0]
                && cells().take(3).all(Numbers::is_number)
                && !COSTS.iter().any(|costs| costs.is_in(title));
            let is_other = is_index || is_number_title(title) || INDEXES.is_in(title) || is_coordinate(title);
            let is_free = !self.ends.contains(&column) && Some(column) != self.one_way && !is_other;
            is_free && 2 * cells().filter(|cell| is_amount(cell)).count() > cells().count()
        };
        let mut candidates: Vec<usize> = (0..self.width.min(100)).filter(holds_costs).collect();
        // Titles rank in the order of `COSTS`, and among equals a total goes first. The sort is stable, so
        // then the leftmost does.
        candidates.sort_by_key(|&column| {
            let kind = COSTS.iter().position(|costs| costs.is_in(titles[column])).unwrap_or(COSTS.len());
            (kind, total_label(titles[column]) == TotalLabel::No)
        });
        let Some((&cost, rivals)) = candidates.split_first() else { return Ok(false) };
        self.cost = cost;
        self.rivals = rivals.to_vec();
        Ok(true)
    }

    /// Tells `summary` which columns are used, and which are not.
    pub(super) fn describe(&self, sheet: &Sheet, summary: &mut Summary) {
        let title = |column| sheet.title(self.header.as_ref(), column);
        let roles = [("start", self.ends[0]), ("end", self.ends[1]), ("cost", self.cost)];
        let roles: Vec<_> = roles.into_iter().chain(self.one_way.map(|column| ("one-way", column))).collect();
        summary.columns.extend(roles.iter().map(|&(role, column)| (role, title(column))));
        let is_filled = |&column: &usize| sheet.head_from(self.top).any(|row| !row.cell(column).is_empty());
        let others =
            (0..self.width).filter(|column| roles.iter().all(|role| role.1 != *column)).filter(is_filled);
        summary.columns_left_out.extend(others.map(title));
        if !self.rivals.is_empty() {
            let rivals = listed(self.rivals.iter().map(|&column| shown(&title(column))));
            summary.note(format!(
                "the cost is {}, and not {rivals}; choose with --cost-column",
                shown(&title(self.cost))
            ));
        }
    }
}
