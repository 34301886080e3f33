//! Turns each sheet of a workbook into CSV, with one line for each row, so that messages give the row's own number.
//!
//! Cells are taken by their values, not by how they are shown: a number keeps all its digits, and a time becomes
//! `h:mm:ss`. All the sheets' texts together keep to the archive's limit on size.

use std::io::Cursor;

use calamine::{Data, DataRef, ExcelDateTime, Ods, Reader, SheetType, SheetVisible, Xlsx};
use cp_core::Stop;

use super::archive::{WorkbookKind, damaged};
use super::bytes::{unpacking_limit, unpacks_too_far};
use crate::InputError;

/// The most sheets in one workbook.
const MAX_SHEETS: usize = 256;

const SECONDS_PER_DAY: f64 = 86_400.0;

/// The stop is polled whenever the count of bytes passes a multiple of 2 to this power.
const POLL_BITS: u32 = 16;

/// One sheet, as CSV.
pub(super) struct Sheet {
    pub(super) name: String,
    pub(super) is_hidden: bool,
    pub(super) text: String,
}

/// The sheets that are not empty, with the hidden ones last. There is at least one.
pub(super) fn read(bytes: &[u8], kind: WorkbookKind, stop: &Stop) -> Result<Vec<Sheet>, InputError> {
    let limit = unpacking_limit(bytes.len());
    let mut csv = CsvWriter { cells: Vec::new(), texts: String::new(), used: 0, limit, stop };
    let mut sheets = Vec::new();
    match kind {
        WorkbookKind::Xlsx => {
            let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
            for (name, is_hidden) in worksheets(book.sheets_metadata())? {
                let mut cells = book.worksheet_cells_reader(&name).map_err(damaged)?;
                while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
                    let text = match cell.value {
                        // A program wrote this formula, and none has computed it. It must not pass for an empty cell.
                        DataRef::Empty if cell.formula.is_some() => "#UNCOMPUTED!".to_owned(),
                        value => spelling(&value.into()),
                    };
                    csv.add(cell.pos, &text)?;
                }
                sheets.push(Sheet { name, is_hidden, text: csv.finish_sheet()? });
            }
        }
        WorkbookKind::Ods => {
            let mut book = Ods::new(Cursor::new(bytes)).map_err(damaged)?;
            for (name, is_hidden) in worksheets(book.sheets_metadata())? {
                let range = book.worksheet_range(&name).map_err(damaged)?;
                let (top, left) = range.start().unwrap_or_default();
                for (row, column, value) in range.used_cells() {
                    csv.add((top + row as u32, left + column as u32), &spelling(value))?;
                }
                sheets.push(Sheet { name, is_hidden, text: csv.finish_sheet()? });
            }
        }
    }
    sheets.retain(|sheet| !sheet.text.is_empty());
    sheets.sort_by_key(|sheet| sheet.is_hidden);
    if sheets.is_empty() { Err(InputError::new("the workbook is empty")) } else { Ok(sheets) }
}

/// The name of each sheet of cells, and whether it is hidden.
fn worksheets(sheets: &[calamine::Sheet]) -> Result<Vec<(String, bool)>, InputError> {
    if sheets.len() > MAX_SHEETS {
        return Err(InputError::new(format!("the workbook has more than the limit of {MAX_SHEETS} sheets")));
    }
    let with_cells = sheets.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    Ok(with_cells.map(|sheet| (sheet.name.clone(), sheet.visible != SheetVisible::Visible)).collect())
}

/// A value as a cell of CSV, before quoting.
fn spelling(value: &Data) -> String {
    match value {
        Data::Float(number) if number.abs() >= 1e19 => format!("{number:e}"),
        Data::Float(number) => {
            let text = number.to_string();
            // 1.234 could be taken for a thousand and more, and 1.2340 cannot.
            let has_three_decimals = text.split_once('.').is_some_and(|(_, decimals)| decimals.len() == 3);
            if has_three_decimals { text + "0" } else { text }
        }
        Data::DateTime(time) => date_or_time(time),
        Data::DurationIso(text) => iso_seconds(text).map_or_else(|| text.clone(), clock),
        other => other.to_string(),
    }
}

/// A cell that is formatted as a date, a time or a duration. Its value is a number of days.
fn date_or_time(time: &ExcelDateTime) -> String {
    // The serial number of the first day of the year 10000.
    const END_OF_CALENDAR: f64 = 2_958_466.0;
    let days = time.as_f64();
    if !(0.0..END_OF_CALENDAR).contains(&days) {
        return format!("{days} days");
    } else if time.is_duration() || days < 2.0 {
        return clock(days * SECONDS_PER_DAY);
    }
    match time.to_ymd_hms_milli() {
        (year, month, day, 0, 0, 0, _) => format!("{year}-{month:02}-{day:02}"),
        (year, month, day, hour, minute, second, _) => {
            format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
        }
    }
}

/// `seconds` as `h:mm:ss`, where the hours may pass 24.
fn clock(seconds: f64) -> String {
    let seconds = seconds.round() as u64;
    format!("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}

/// The seconds in a duration such as `PT01H30M00S`.
fn iso_seconds(text: &str) -> Option<f64> {
    let (days, time) = text.strip_prefix('P')?.split_once('T')?;
    let mut seconds = 0.0;
    for part in days.split_inclusive('D').chain(time.split_inclusive(['H', 'M', 'S'])) {
        let (count, unit) = part.split_at_checked(part.len() - 1)?;
        let length = match unit {
            "D" => SECONDS_PER_DAY,
            "H" => 3600.0,
            "M" => 60.0,
            "S" => 1.0,
            _ => return None,
        };
        seconds += count.parse::<f64>().ok()? * length;
    }
    Some(seconds)
}

/// Gathers the cells of a sheet in any order, and writes them row by row.
struct CsvWriter<'a> {
    /// The row and the column of each filled cell, and where its text lies in `texts`.
    cells: Vec<((u32, u32), std::ops::Range<u32>)>,
    texts: String,
    /// The bytes of all sheets so far.
    used: usize,
    limit: usize,
    stop: &'a Stop,
}

impl CsvWriter<'_> {
    /// Counts `bytes` more against the limit.
    fn spend(&mut self, bytes: usize) -> Result<(), InputError> {
        let used = self.used.saturating_add(bytes);
        if used >> POLL_BITS != self.used >> POLL_BITS {
            InputError::poll(self.stop)?;
        }
        self.used = used;
        match self.used <= self.limit {
            true => Ok(()),
            false => Err(unpacks_too_far("the workbook", self.limit, "save the sheet as CSV")),
        }
    }

    /// Keeps the cell at this row and column, unless it is blank.
    fn add(&mut self, place: (u32, u32), text: &str) -> Result<(), InputError> {
        self.spend(text.len())?;
        if text.trim().is_empty() {
            return Ok(());
        }
        let start = self.texts.len() as u32;
        if text.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'.' | b'-')) {
            self.texts.push_str(text);
        } else {
            // A line break in a cell would put the lines out of step with the rows.
            let one_line = text.replace("\r\n", " ").replace(char::is_control, " ");
            self.texts.extend(["\"", &one_line.replace('"', "\"\""), "\""]);
        }
        self.cells.push((place, start..self.texts.len() as u32));
        Ok(())
    }

    /// The text of the cells added since the last call. Every row gets as many commas as the widest.
    fn finish_sheet(&mut self) -> Result<String, InputError> {
        let mut cells = std::mem::take(&mut self.cells);
        let texts = std::mem::take(&mut self.texts);
        cells.sort_by_key(|(place, _)| *place);
        if cells.windows(2).any(|pair| pair[0].0 == pair[1].0) {
            return Err(damaged("a cell has two values"));
        }
        let Some(&((last_row, _), _)) = cells.last() else { return Ok(String::new()) };
        let last_column = cells.iter().map(|((_, column), _)| *column).max().unwrap_or(0);
        // Each cell of the box takes a comma or a line end. They are counted before they are written, since one
        // cell in a far corner makes billions.
        self.spend((last_row as usize + 1).saturating_mul(last_column as usize + 1))?;

        let mut csv = String::new();
        let mut cells = cells.into_iter().peekable();
        for row in 0..=last_row {
            for column in 0..=last_column {
                if let Some((_, text)) = cells.next_if(|(place, _)| *place == (row, column)) {
                    csv.push_str(&texts[text.start as usize..text.end as usize]);
                }
                csv.push(if column == last_column { '\n' } else { ',' });
            }
        }
        Ok(csv)
    }
}
