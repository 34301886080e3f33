//! Text as rows of cells, however it was saved: with commas, semicolons, tabs, bars or spaces.
//!
//! Quoting follows RFC 4180, with two departures that the `csv` crate does not offer: spaces may surround a quoted
//! cell, and a quote that is never closed is an error instead of swallowing the rest of the file. Rows are made on
//! demand and borrow the text, so a pass takes linear time and the memory of one row.

use std::borrow::Cow;

use cp_core::Stop;

use crate::{InputError, Numbers, separator};

/// The most cells in one row.
const MAX_CELLS: usize = 100_000;

/// How much text is read between two polls of the stop.
const BYTES_BETWEEN_POLLS: usize = 1 << 16;

/// Whether `c` shows as nothing.
fn is_blank(c: char) -> bool {
    // The byte-order mark, the zero-width space, the two marks of direction and the word joiner.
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
        // A spreadsheet's errors look like `#DIV/0!`, `#NAME?` or `#N/A`.
        let is_error = (rest.ends_with(['!', '?']) && !rest.contains(char::is_lowercase)) || rest == "N/A";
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
        match separator::declared(text) {
            Some((separator, rest)) => Self { text: rest, first_line: 2, separator: Some(separator), stop },
            None => Self { text, first_line: 1, separator: separator::guess(text), stop },
        }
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
            // If both tries fail, the first error is the one to show.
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
        // Any text is shorter than this, so the first row polls the stop.
        Rows { rest: *self, poll_below: usize::MAX, width: 0 }
    }

    /// How this table writes its numbers.
    pub fn numbers(&self) -> Result<Numbers, InputError> {
        let mut numbers = Numbers::new(self.separator == Some(';'));
        // Only a comma within a cell can be a decimal mark. Where commas separate the cells, it has to be quoted.
        let sign_of_comma = if self.separator == Some(',') { '"' } else { ',' };
        if self.text.contains(sign_of_comma) {
            for row in self.rows() {
                for cell in row?.filled() {
                    numbers.observe(cell);
                }
            }
        }
        Ok(numbers)
    }
}

/// The parser behind [`Table::rows`].
struct Rows<'a> {
    /// The text that is still to be read, with the line on which it starts.
    rest: Table<'a>,
    /// The stop is polled when less text than this is left.
    poll_below: usize,
    /// That of the row before, as a guess at the next.
    width: usize,
}

impl<'a> Rows<'a> {
    /// Whether `c` is a blank that ends neither a cell nor a row.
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
            let cell = &inside[..end];
            let (junk, rest) = self.split(&inside[end + 1..]);
            let lines = cell.matches('\n').count();
            if trimmed(junk).is_empty() {
                self.rest.text = rest;
                self.rest.first_line += lines;
                let cell = trimmed(cell);
                return Ok(if cell.contains('"') { cell.replace("\"\"", "\"").into() } else { cell.into() });
            } else if lines > 0 {
                // The quote that seemed to close it more likely opens a cell of a later row.
                return Err(unclosed());
            }
            // Text follows the quotes, as in `"Old" Mill`, so they are part of an unquoted cell.
        }
        let (cell, rest) = self.split(text);
        self.rest.text = rest;
        Ok(trimmed(cell).into())
    }

    /// Skips blank lines and takes one row. `None` at the end of the text.
    fn row(&mut self) -> Result<Option<Row<'a>>, InputError> {
        loop {
            if self.rest.text.len() < self.poll_below {
                InputError::poll(self.rest.stop)?;
                self.poll_below = self.rest.text.len().saturating_sub(BYTES_BETWEEN_POLLS);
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
            // A separator is one byte. A run of spaces has been skipped as padding.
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
        let row = self.row();
        if row.is_err() {
            // With no text left and no more polls, the rows end after their first error.
            self.rest.text = "";
            self.poll_below = 0;
        }
        row.transpose()
    }
}
