//! Measures an OpenDocument spreadsheet before it is opened.
//!
//! The format says "repeat this cell" and "repeat this row" in a few bytes, and the library that reads it makes every
//! copy. So the limit on an archive's size is applied once more, to the memory that those copies would take.

use std::io::BufRead;

use cp_core::Stop;
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::archive::damaged;
use super::bytes::unpacks_too_far;
use crate::InputError;

/// The deepest nesting of elements.
const MAX_DEPTH: usize = 128;

/// About what the library keeps for one cell, apart from its text.
const CELL_BYTES: f64 = 32.0;

/// How many XML events are read between two polls of the stop.
const EVENTS_BETWEEN_POLLS: usize = 4096;

/// An estimate of the memory that the document takes so far.
///
/// Sizes are floating-point numbers, because products of absurd counts must not wrap.
#[derive(Default)]
struct Measure {
    /// For the sheets that have ended, and for the texts of the current one.
    bytes: f64,
    /// The rows of the current sheet before the current one, and how often that one is repeated.
    row: f64,
    row_repeats: f64,
    /// The same for the cells of the current row.
    column: f64,
    column_repeats: f64,
    /// The box that holds the current sheet's filled cells.
    height: f64,
    width: f64,
}

impl Measure {
    fn total(&self) -> f64 {
        self.bytes + self.height * self.width * CELL_BYTES
    }

    /// Takes in an opening tag.
    fn start(&mut self, element: &BytesStart) {
        let count = |name: &str| {
            let attribute = element.try_get_attribute(name).ok().flatten();
            // A count that cannot be read is taken for the worst.
            attribute.map_or(1.0, |count| count.value.parse::<u64>().unwrap_or(u64::MAX) as f64)
        };
        match element.name().0 {
            // A new sheet starts, so the box of the last one is final.
            "table:table" => *self = Self { bytes: self.total(), ..Self::default() },
            "table:table-row" => {
                self.row += self.row_repeats;
                self.row_repeats = count("table:number-rows-repeated");
                self.column = 0.0;
                self.column_repeats = 0.0;
            }
            "table:table-cell" | "table:covered-table-cell" => {
                // Empty cells are made too, once for a row and all its repeats, unless they end it.
                self.bytes += self.column_repeats;
                self.column += self.column_repeats;
                self.column_repeats = count("table:number-columns-repeated");
                let attributes = element.attributes_raw();
                if attributes.contains("value") || attributes.contains("formula") {
                    self.height = self.row + self.row_repeats;
                    self.width = self.width.max(self.column + self.column_repeats);
                    self.text(attributes.len() as f64 / 2.0);
                }
            }
            "text:s" => self.text(count("text:c")),
            _ => {}
        }
    }

    /// Counts text of this `length` once for each copy of the current cell.
    fn text(&mut self, length: f64) {
        self.bytes += length * self.row_repeats.max(1.0) * self.column_repeats.max(1.0);
    }
}

/// Checks that `content`, the main part of the document, is well-formed, and stays in proportion to `limit`.
pub(super) fn check(content: impl BufRead, limit: usize, stop: &Stop) -> Result<(), InputError> {
    let mut reader = Reader::from_reader(content);
    reader.config_mut().expand_empty_elements = true;
    let mut measure = Measure::default();
    let mut buffer = Vec::new();
    let mut depth = 0;
    // Whether text here belongs to a cell, and not to the layout of the file.
    let mut paragraphs = 0usize;
    for count in 0usize.. {
        if count.is_multiple_of(EVENTS_BETWEEN_POLLS) {
            InputError::poll(stop)?;
        }
        buffer.clear();
        match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(element) => {
                depth += 1;
                paragraphs += usize::from(element.name().0 == "text:p");
                measure.start(&element);
            }
            Event::End(element) => {
                depth -= 1;
                paragraphs -= usize::from(element.name().0 == "text:p");
            }
            Event::Text(text) if paragraphs > 0 || !text.trim().is_empty() => measure.text(text.len() as f64),
            Event::GeneralRef(_) => measure.text(1.0),
            Event::Eof if depth > 0 => return Err(damaged("an element is not closed")),
            Event::Eof => break,
            _ => {}
        }
        if depth > MAX_DEPTH {
            return Err(InputError::new(format!("elements are nested deeper than the limit of {MAX_DEPTH}")));
        } else if measure.total() > 2.0 * limit as f64 {
            return Err(unpacks_too_far("the workbook", limit, "save the sheet as CSV"));
        }
    }
    Ok(())
}
