//! Text as rows of cells, however it was saved: with commas, semicolons, tabs, bars or spaces.
//!
//! Quoting follows RFC 4180, with two departures that the `csv` crate does not offer: spaces may surround a quoted
//! cell, and a quote that is never closed is an error instead of swallowing the rest of the file. Rows are made on
//! demand and borrow the text, so a pass takes linear time and the memory of one row.

use std::borrow::Cow;

use cp_core::Stop;

use crate::{InputError, Numbers};

/// The most cells in one row.
const MAX_CELLS: usize = 100_000;

/// The separator is told from this much of each row.
const SAMPLED_BYTES: usize = 4096;

/// In order of preference: a file with tabs or semicolons may hold commas too, but seldom the other way round.
const SEPARATORS: [char; 4] = ['\t', ';', '|', ','];

/// Whether `c` shows as nothing.
fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}')
}

/// `text` without the spaces, visible or not, at its ends.
pub fn trimmed(text: &str) -> &str {
    text.trim_matches(is_blank)
}

/// A text and the separator of its cells.
#[derive(Clone, Copy, Debug)]
pub struct Table<'a> {
    text: &'a str,
    first_line: usize,
    /// `None` is any run of spaces.
    separator: Option<char>,
    stop: &'a Stop,
}

/// One row of a [`Table`].
#[derive(Clone, Debug)]
pub struct Row<'a> {
    /// The line on which it starts, from 1.
    pub line: usize,
    /// Its cells, unquoted and trimmed. There is at least one.
    pub cells: Vec<Cow<'a, str>>,
    is_spaced: bool,
}

impl Row<'_> {
    /// The cell in `column`, which is empty beyond the row's end.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    /// The number of cells up to the last that is not empty.
    pub fn width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    /// Whether the row is a comment: `#`, `%` or `//` and then a space, or else only text. A name such as `#4`, or a
    /// spreadsheet's `#N/A`, starts none.
    pub fn is_comment(&self) -> bool {
        let first = self.cell(0);
        let Some(rest) = ["#", "%", "//", "```"].into_iter().find_map(|sign| first.strip_prefix(sign)) else {
            return false;
        };
        let is_error = rest.ends_with(['!', '?']) && !rest.contains(char::is_lowercase) || rest == "N/A";
        let is_text = self.cells.len() == 1 || (self.is_spaced && !self.filled().any(Numbers::is_number));
        let stands_apart = rest.starts_with(char::is_whitespace) || (self.is_spaced && rest.is_empty());
        stands_apart || (is_text && !is_error)
    }

    /// The cells that are not empty.
    pub fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(|cell| &**cell).filter(|cell| !cell.is_empty())
    }
}

impl<'a> Table<'a> {
    /// Finds the separator of `text`, whose lines end in `\n`: the one that a first line `sep=;` declares, or else
    /// the one that most of the first lines hold.
    pub fn new(text: &'a str, stop: &'a Stop) -> Self {
        let (first, rest) = text.split_once('\n').unwrap_or((text, ""));
        let declared = first.trim_matches(['"', ' ']).split_at_checked(4);
        if let Some((_, tail)) = declared.filter(|(key, _)| key.eq_ignore_ascii_case("sep="))
            && let Some(separator) = tail.chars().next().filter(|c| SEPARATORS.contains(c))
        {
            return Self { text: rest, first_line: 2, separator: Some(separator), stop };
        }
        let lines = text.lines().filter(|line| {
            !line.trim_matches(' ').is_empty() && !line.starts_with("# ") && !line.starts_with("```")
        });
        let sample: Vec<String> = sample(lines);
        // Commas that stand as often in the header as in every row are no decimal marks, whatever the cells hold.
        let commas = |line: &String| line.matches(',').count();
        let is_even = sample.first().is_some_and(|header| {
            let is_plain = separates(',', header) && !header.contains(&SEPARATORS[..3]);
            is_plain && sample.iter().all(|line| commas(line) == commas(header))
        });
        // Titles come first, so the later half of the lines decides.
        let sample = &sample[sample.len() / 2..];
        let is_used = |&separator: &char| {
            if is_even {
                return separator == ',';
            }
            let lines = sample.iter().filter(|line| separates(separator, line)).count();
            2 * lines > sample.len()
                || (2 * lines == sample.len() && lines > 0 && separates(separator, &sample[0]))
        };
        Self { text, first_line: 1, separator: SEPARATORS.into_iter().find(is_used), stop }
    }

    /// The same text, split at `separator` whatever its lines suggest.
    ///
    /// # Panics
    /// If `separator` is not ASCII.
    #[must_use]
    pub fn separated_by(self, separator: char) -> Self {
        assert!(separator.is_ascii(), "a separator is one byte");
        Self { separator: Some(separator), ..self }
    }

    /// Applies `read` to the table. Tabs are also typed to line columns up, so if that fails on a table with tabs,
    /// it is tried again with any run of blanks as one separator.
    pub fn read<T>(self, read: impl Fn(Self) -> Result<T, InputError>) -> Result<T, InputError> {
        read(self).or_else(|error| match self.separator {
            Some('\t') if !error.is_stopped() => read(Self { separator: None, ..self })
                .map_err(|second| if second.is_stopped() { second } else { error }),
            _ => Err(error),
        })
    }

    /// Whether blanks separate the cells, so that none can be empty.
    pub fn is_spaced(&self) -> bool {
        self.separator.is_none()
    }

    /// The rows. A blank line is none, but a line of separators is a row of empty cells.
    pub fn rows(&self) -> impl Iterator<Item = Result<Row<'a>, InputError>> + use<'a> {
        Rows { rest: *self, poll_below: usize::MAX, width: 0 }
    }

    /// How this table writes its numbers.
    pub fn numbers(&self) -> Result<Numbers, InputError> {
        let mut numbers = Numbers::new(self.separator == Some(';'));
        if self.text.contains(if self.separator == Some(',') { '"' } else { ',' }) {
            for row in self.rows() {
                row?.filled().for_each(|cell| numbers.observe(cell));
            }
        }
        Ok(numbers)
    }
}

/// The first rows among `lines`, as [`outside_quotes`] gives them. A quoted cell may go on over several lines.
fn sample<'a>(mut lines: impl Iterator<Item = &'a str> + Clone) -> Vec<String> {
    const ROWS: usize = 64;
    const MOST_LINES_IN_CELL: usize = 32;
    let has_odd_quotes = |line: &str| line.matches('"').count() % 2 == 1;
    let mut sample = Vec::new();
    while let Some(line) = lines.next().filter(|_| sample.len() < ROWS) {
        let mut row = line[..line.floor_char_boundary(SAMPLED_BYTES)].to_owned();
        let opens_cell = row.starts_with('"') || SEPARATORS.iter().any(|c| row.contains(&format!("{c}\"")));
        if opens_cell && row.len() == line.len() && has_odd_quotes(line) {
            let last = lines.clone().take(MOST_LINES_IN_CELL).position(has_odd_quotes);
            row.extend(lines.by_ref().take(last.map_or(0, |last| last + 1)));
        }
        sample.push(outside_quotes(&row));
    }
    sample
}

/// The start of `line`, with each quoted stretch cut down to one letter.
fn outside_quotes(line: &str) -> String {
    let line = &line[..line.floor_char_boundary(SAMPLED_BYTES)];
    match line.matches('"').count() % 2 {
        0 => line.split('"').step_by(2).collect::<Vec<_>>().join("q"),
        _ => line.to_owned(),
    }
}

/// Whether `separator` seems to separate cells in `line`.
fn separates(separator: char, line: &str) -> bool {
    if separator == ',' {
        // In `0,41 0,07` the commas are decimal marks.
        let mut last = line.split_whitespace().rev().take(2).filter(|word| Numbers::is_number(word));
        let is_decimal =
            |word: &str| word.matches(',').count() <= 1 && !word.starts_with(',') && !word.ends_with(',');
        return line.contains(',')
            && !(last.next().is_some_and(is_decimal) && last.next().is_some_and(is_decimal));
    }
    // It may be a stray at the end of a line, and so may a tab beside another separator.
    let is_other = |c: char| c != separator && SEPARATORS[1..].contains(&c);
    let inner = line.trim_matches([separator, ' ']);
    let is_alone = !inner.contains(is_other) && !inner.contains(' ');
    let stands_apart = |(at, _)| !inner[..at].ends_with(is_other) && !inner[at + 1..].starts_with(is_other);
    line.contains(separator)
        && (is_alone || inner.match_indices(separator).any(|found| separator != '\t' || stands_apart(found)))
}

struct Rows<'a> {
    rest: Table<'a>,
    /// The stop is polled when less text than this is left.
    poll_below: usize,
    /// That of the row before, as a guess at the next.
    width: usize,
}

impl<'a> Rows<'a> {
    fn is_padding(&self, c: char) -> bool {
        is_blank(c) && c != '\n' && Some(c) != self.rest.separator
    }

    fn skip_padding(&self, text: &'a str) -> &'a str {
        text.trim_start_matches(|c| self.is_padding(c))
    }

    /// Splits `text` before the first separator or line end.
    fn split(&self, text: &'a str) -> (&'a str, &'a str) {
        let end = match self.rest.separator {
            Some(separator) => text.bytes().position(|byte| byte == separator as u8 || byte == b'\n'),
            None => text.find(char::is_whitespace),
        };
        text.split_at(end.unwrap_or(text.len()))
    }

    /// Takes one cell, and leaves the text at the separator or line end after it.
    fn cell(&mut self) -> Result<Cow<'a, str>, InputError> {
        let text = self.skip_padding(self.rest.text);
        if let Some(inside) = text.strip_prefix('"') {
            let unclosed = || InputError::at(self.rest.first_line, "a quote opens a cell and is not closed");
            let end = closing_quote(inside).ok_or_else(unclosed)?;
            let (cell, (junk, rest)) = (&inside[..end], self.split(&inside[end + 1..]));
            let lines = cell.matches('\n').count();
            if trimmed(junk).is_empty() {
                self.rest.text = rest;
                self.rest.first_line += lines;
                let cell = trimmed(cell);
                return Ok(if cell.contains('"') { cell.replace("\"\"", "\"").into() } else { cell.into() });
            } else if lines > 0 {
                return Err(unclosed());
            }
        }
        let (cell, rest) = self.split(text);
        self.rest.text = rest;
        Ok(trimmed(cell).into())
    }

    fn row(&mut self) -> Result<Option<Row<'a>>, InputError> {
        loop {
            if self.rest.text.len() < self.poll_below {
                InputError::poll(self.rest.stop)?;
                self.poll_below = self.rest.text.len().saturating_sub(1 << 16);
            }
            self.rest.text = self.skip_padding(self.rest.text);
            let Some(rest) = self.rest.text.strip_prefix('\n') else { break };
            self.rest.text = rest;
            self.rest.first_line += 1;
        }
        if self.rest.text.is_empty() {
            return Ok(None);
        }
        let mut row = Row {
            line: self.rest.first_line,
            cells: Vec::with_capacity(self.width),
            is_spaced: self.rest.is_spaced(),
        };
        while row.cells.len() < MAX_CELLS {
            row.cells.push(self.cell()?);
            let rest = self.skip_padding(self.rest.text);
            if rest.is_empty() || rest.starts_with('\n') {
                self.width = row.cells.len();
                return Ok(Some(row));
            }
            self.rest.text = &rest[usize::from(self.rest.separator.is_some())..];
        }
        Err(InputError::at(row.line, format!("the row has more than the limit of {MAX_CELLS} cells")))
    }
}

/// The position of the first quote that is not doubled.
fn closing_quote(text: &str) -> Option<usize> {
    let mut from = 0;
    loop {
        let quote = from + text[from..].find('"')?;
        if !text[quote + 1..].starts_with('"') {
            return Some(quote);
        }
        from = quote + 2;
    }
}

impl<'a> Iterator for Rows<'a> {
    type Item = Result<Row<'a>, InputError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.row().inspect_err(|_| (self.rest.text, self.poll_below) = ("", 0)).transpose()
    }
}
