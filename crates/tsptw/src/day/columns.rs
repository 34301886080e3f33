//! Which columns hold the hours, by their titles. Where two would do equally well, it refuses.

use model_kit::{InputError, quoted};
use tsp::{Column, meaning};

use super::DayOptions;
use super::cells::{Moment, is_blank};

/// For each use: words that say so plainly, and words that do if no title has a plain one.
const OPENS: [&str; 2] = [
    "open opens opening ready readytime opentime earliest early notbefore twstart twopen öffnet ouverture",
    "start starts starttime begin begins from after von ab",
];
const CLOSES: [&str; 2] = [
    "close closes closing due duedate duetime closetime latest late deadline notafter twend twclose schließt fermeture",
    "end ends endtime until till to before bis",
];
const SERVICE: [&str; 2] = [
    "service servicetime servicezeit dwell unloading handling stoptime",
    "duration stay dauer durée minutes",
];
const RANGE: [&str; 2] =
    ["window windows timewindow tw hours slot öffnungszeiten zeitfenster horaires", OPENS[0]];

/// Whether `word` in a title can mean a service time.
pub(super) fn is_service_word(word: &str) -> bool {
    SERVICE.iter().any(|entries| entries.split(' ').any(|entry| entry == word))
}

/// The columns that a table has for its hours.
#[derive(Default)]
pub(super) struct HourColumns<'a> {
    pub(super) opens: Option<Column<'a>>,
    pub(super) closes: Option<Column<'a>>,
    /// One column with both ends, in place of those two.
    pub(super) range: Option<Column<'a>>,
    pub(super) service: Option<Column<'a>>,
}

impl<'a> HourColumns<'a> {
    /// Picks them from the `free` columns.
    pub(super) fn find(mut free: Vec<Column<'a>>, options: &DayOptions) -> Result<Self, InputError> {
        let titles: Vec<String> = free.iter().take(12).map(|column| quoted(column.title)).collect();
        let others = match titles.is_empty() {
            true => "the stops have no other columns".to_owned(),
            false => format!("the other columns are {}", titles.join(", ")),
        };
        // Takes out the column that the user has named. An empty name asks for none.
        let mut named = |wanted: &str| {
            let wanted = wanted.trim().to_lowercase();
            let is_meant = |column: &Column| {
                [wanted.clone(), format!("column {wanted}")].contains(&column.title.to_lowercase())
            };
            match free.iter().position(is_meant) {
                Some(at) => Ok(Some(free.remove(at))),
                None if wanted.is_empty() => Ok(None),
                None => Err(InputError::new(format!(
                    "there is no column {} for the hours; {others}",
                    quoted(&wanted)
                ))),
            }
        };
        let mut columns =
            Self { service: named(options.service_column.as_deref().unwrap_or(""))?, ..Self::default() };
        match &options.window_columns[..] {
            [] => columns.find_windows(&mut free)?,
            [range] => columns.range = named(range)?,
            [opens, closes] => (columns.opens, columns.closes) = (named(opens)?, named(closes)?),
            _ => return Err(InputError::new("--window-columns takes one column, or two")),
        }
        if columns.opens.is_none() && columns.closes.is_none() && columns.range.is_none() {
            return Err(InputError::new(format!(
                "no column holds opening or closing times; title them open and close, or name them with \
                 --window-columns; {others}"
            )));
        }
        if options.service_column.is_none() {
            columns.service =
                take_titled(&mut free, SERVICE, has_digits, "service time", "--service-column")?;
        }
        Ok(columns)
    }

    /// Picks the columns of the windows by their titles: one range, or its ends, but not both.
    fn find_windows(&mut self, free: &mut Vec<Column<'a>>) -> Result<(), InputError> {
        const FLAG: &str = "--window-columns";
        let is_range =
            |cell: &&str| !is_blank(cell) && Moment::of(cell).is_none() && Moment::range(cell).is_some();
        // A range goes first, since a title such as "opening hours" would also pass for an opening time.
        self.range = take_titled(free, RANGE, |column| column.cells.iter().any(is_range), "window", FLAG)?;
        self.opens = take_titled(free, OPENS, has_digits, "opening time", FLAG)?;
        self.closes = take_titled(free, CLOSES, has_digits, "closing time", FLAG)?;
        match self.range.as_ref().zip(self.opens.as_ref().or(self.closes.as_ref())) {
            Some((range, end)) => Err(ambiguity(range, end, "window", FLAG)),
            None => Ok(()),
        }
    }

    /// Each column that was found, with its use.
    pub(super) fn uses(&self) -> impl Iterator<Item = (&'static str, &Column<'a>)> {
        let uses = [
            ("opening", &self.opens),
            ("closing", &self.closes),
            ("window", &self.range),
            ("service", &self.service),
        ];
        uses.into_iter().filter_map(|(role, column)| Some((role, column.as_ref()?)))
    }
}

/// A column of words, such as "service type" or "open on Sundays", holds no times.
fn has_digits(column: &Column) -> bool {
    column.cells.iter().any(|cell| cell.contains(char::is_numeric))
}

/// Takes out of `free` the one column that `fits` and has a word of `vocabulary` in its title.
fn take_titled<'a>(
    free: &mut Vec<Column<'a>>,
    vocabulary: [&str; 2],
    fits: impl Fn(&Column) -> bool,
    role: &str,
    flag: &str,
) -> Result<Option<Column<'a>>, InputError> {
    for entries in vocabulary {
        let is_titled = |column: &Column| {
            let words = meaning::words(column.title);
            let is_in_title = |entry: &str| words.concat() == entry || words.iter().any(|word| word == entry);
            // `distance_to_next` and `km from depot` are no times.
            let is_length = ["distance", "km", "miles"].into_iter().any(is_in_title);
            !is_length && entries.split(' ').any(is_in_title)
        };
        let found: Vec<usize> =
            (0..free.len()).filter(|&at| is_titled(&free[at]) && fits(&free[at])).collect();
        match found[..] {
            [] => {}
            [only] => return Ok(Some(free.remove(only))),
            [one, other, ..] => return Err(ambiguity(&free[one], &free[other], role, flag)),
        }
    }
    Ok(None)
}

/// The error for two columns that could both have `role`, which `flag` would settle.
fn ambiguity(one: &Column, other: &Column, role: &str, flag: &str) -> InputError {
    let (one, other) = (quoted(one.title), quoted(other.title));
    InputError::new(format!("both {one} and {other} could hold the {role}; say which with {flag}"))
}
