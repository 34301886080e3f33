//! What single cells and lines mean, in every format.

use model_kit::{InputError, integer, trimmed};

use crate::InstanceError;

/// Remembers the line of the largest number, which is the one to blame if costs turn out too large.
#[derive(Default)]
pub(super) struct Largest {
    size: f64,
    line: usize,
}

impl Largest {
    /// Takes note of `number`, and gives it back.
    pub(super) fn note(&mut self, number: f64, line: usize) -> f64 {
        if number.abs() > self.size && number.is_finite() {
            *self = Self { size: number.abs(), line };
        }
        number
    }

    /// Turns `error` into one of the input, at the line of the largest number if size was the trouble.
    pub(super) fn blame(&self, error: InstanceError) -> InputError {
        match error {
            InstanceError::CostTooLarge { .. } | InstanceError::RangeTooWide { .. } if self.line > 0 => {
                InputError::at(self.line, format!("{error}; for a missing road, write inf"))
            }
            _ => InputError::new(error),
        }
    }
}

fn is_one_of(cell: &str, marks: &[&str]) -> bool {
    !cell.starts_with(|c: char| c.is_ascii_digit())
        && marks.iter().any(|mark| mark.eq_ignore_ascii_case(cell))
}

/// Whether `cell` says in so many words that there is no road.
pub(super) fn is_infinite(cell: &str) -> bool {
    const MARKS: [&str; 13] = [
        "inf",
        "+inf",
        "infinity",
        "+infinity",
        "infinite",
        "∞",
        "no road",
        "no route",
        "unreachable",
        "closed",
        "blocked",
        "impossible",
        "zero_results",
    ];
    // The largest floating-point number, which a spreadsheet has rounded up beyond the range.
    is_one_of(cell, &MARKS) || (cell.starts_with("1.79769") && cell.ends_with("308"))
}

/// Whether `cell` is empty, or holds what people and programs write for nothing.
pub(super) fn is_blank(cell: &str) -> bool {
    const MARKS: [&str; 14] =
        ["", "-", "--", "---", "–", "—", "x", "na", "n/a", "<na>", "null", "none", "nil", "\\n"];
    is_one_of(cell, &MARKS)
}

/// Whether a cell of a table of distances says that there is no road.
pub(super) fn is_no_road(cell: &str) -> bool {
    is_blank(cell) || is_infinite(cell)
}

/// Programs write the largest 64-bit integer, or some still larger number, for no road. A spreadsheet may have
/// rounded it down to three digits.
pub(super) fn largest_as_infinite(distance: f64) -> f64 {
    if distance >= 9.22e18 { f64::INFINITY } else { distance }
}

pub(super) fn is_comment(text: &str) -> bool {
    text.starts_with(['#', '%']) || text.starts_with("//") || text.starts_with("```")
}

pub(super) fn has_digit(cell: &str) -> bool {
    cell.bytes().any(|byte| byte.is_ascii_digit())
}

/// A form of `label` in which letter case does not matter, and `1` equals `1.0`.
pub(super) fn label_key(label: &str) -> String {
    integer(label).map_or_else(|| label.to_lowercase(), |number| number.to_string())
}

/// `cell` with ASCII for the full-width characters of East Asian keyboards.
pub(super) fn narrowed(cell: &str) -> String {
    let narrow = |c| match c {
        // This block repeats printable ASCII at a fixed offset.
        '\u{ff01}'..='\u{ff5e}' => char::from((u32::from(c) - 0xfee0) as u8),
        _ => c,
    };
    cell.chars().map(narrow).collect()
}

/// The integers in `cells`, if all are integers and all differ.
pub(super) fn distinct_integers(cells: impl IntoIterator<Item = impl AsRef<str>>) -> Option<Vec<i64>> {
    let numbers: Vec<i64> = cells.into_iter().map(|cell| integer(cell.as_ref())).collect::<Option<_>>()?;
    let mut sorted = numbers.clone();
    sorted.sort_unstable();
    sorted.is_sorted_by(|a, b| a < b).then_some(numbers)
}

/// Whether `cells` are 0, 1, 2, … or 1, 2, 3, …
pub(super) fn counts_up(cells: impl IntoIterator<Item = impl AsRef<str>>) -> bool {
    let mut numbers = cells.into_iter().map(|cell| integer(cell.as_ref()));
    let Some(Some(start @ (0 | 1))) = numbers.next() else { return false };
    numbers.zip(start + 1..).all(|(found, expected)| found == Some(expected))
}

/// A language that nests, unlike tables and TSPLIB.
#[derive(Clone, Copy)]
pub(super) enum Markup {
    Xml,
    Json,
}

/// Whether `line` is blank, a comment or a Markdown fence, as around JSON that was pasted from somewhere.
pub(super) fn is_remark_in_json(line: &str) -> bool {
    let line = trimmed(line);
    line.is_empty() || is_comment(line)
}

/// The language that `text` opens in. A title such as `[km]` or `<none>` opens neither.
pub(super) fn markup(text: &str) -> Option<Markup> {
    const XML_STARTS: [&str; 6] = ["<?xml", "<!", "<gpx", "<kml", "<html", "<document"];
    let remarks = text.split_inclusive('\n').take(20).take_while(|line| is_remark_in_json(line));
    let (first, rest) = trimmed(&text[remarks.map(str::len).sum()..]).split_at_checked(1)?;
    let starts_with =
        |start: &&str| rest.get(..start.len() - 1).is_some_and(|own| own.eq_ignore_ascii_case(&start[1..]));
    match first {
        "<" if XML_STARTS.iter().any(starts_with) => Some(Markup::Xml),
        "{" if trimmed(rest).starts_with(['"', '}', '\'', '/']) => Some(Markup::Json),
        "[" if trimmed(rest).starts_with(['{', '[']) => Some(Markup::Json),
        _ => None,
    }
}
