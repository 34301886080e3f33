//! From a file, a stream or bytes to text: the one decoder behind every reader.
//!
//! It unpacks gzip and recognises the encoding. A workbook becomes one text for each sheet, as if saved as CSV, so
//! a reader of tables reads workbooks too.

#[cfg(feature = "workbooks")]
mod archive;
mod bytes;
mod encoding;
#[cfg(feature = "workbooks")]
mod repeats;
#[cfg(feature = "workbooks")]
mod workbook;

use std::io;
use std::path::Path;

use cp_core::Stop;
use tracing::subscriber::{NoSubscriber, with_default};

use crate::{InputError, quoted};
pub use bytes::MAX_INPUT_BYTES;
use bytes::{Size, copy, gunzip, read_file, too_large};

/// Decoded text, with the name that messages call it by.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    /// The one text of a plain file, or the sheets of a workbook that are not empty, the hidden ones last.
    parts: Vec<Part>,
}

/// One text of a source: a sheet, or the whole of a plain file.
#[derive(Clone, Debug)]
struct Part {
    /// `None` in a plain file.
    sheet: Option<String>,
    is_hidden: bool,
    text: String,
}

impl Source {
    /// Reads the file at `path`, or standard input if `path` is `-`.
    pub fn open(path: impl AsRef<Path>, stop: &Stop) -> Result<Self, InputError> {
        let path = path.as_ref();
        let mut bytes = Vec::new();
        let (name, read) = if path == Path::new("-") {
            ("standard input".to_owned(), copy(io::stdin().lock(), &mut bytes, MAX_INPUT_BYTES, stop))
        } else {
            (path.display().to_string(), read_file(path, &mut bytes, stop))
        };
        match read {
            Ok(Size::WithinLimit) => Self::decode(&name, bytes, stop),
            Ok(Size::OverLimit) => Err(too_large().in_file(&name)),
            Err(error) => Err(error.in_file(&name)),
        }
    }

    /// Decodes `bytes`, which may be packed with gzip: UTF-8, UTF-16, UTF-32 or else Windows-1252. With the feature
    /// `workbooks`, they may also be an `.xlsx` or `.ods` workbook, or a `.kmz` archive.
    pub fn decode(name: &str, bytes: impl Into<Vec<u8>>, stop: &Stop) -> Result<Self, InputError> {
        let parts = gunzip(bytes.into(), stop).and_then(|bytes| parts(bytes, stop));
        Ok(Self { name: name.to_owned(), parts: parts.map_err(|error| error.in_file(name))? })
    }

    /// The file's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The text, without a byte-order mark and with `\n` for every line end. That of a workbook is its first sheet
    /// as CSV, with one line for each row.
    pub fn text(&self) -> &str {
        &self.parts[0].text
    }

    /// The names of a workbook's sheets that are not empty. A plain file has none.
    pub fn sheets(&self) -> impl Iterator<Item = &str> {
        self.parts.iter().filter_map(|part| part.sheet.as_deref())
    }

    /// The workbook with no other sheet than `sheet`: a name in any letter case, or a place among the
    /// [`sheets`](Self::sheets), from 1.
    pub fn only_sheet(mut self, sheet: &str) -> Result<Self, InputError> {
        let count = self.sheets().count();
        let by_name =
            self.sheets().position(|name| name.trim().to_lowercase() == sheet.trim().to_lowercase());
        let by_place = (0..count).find(|at| sheet.parse() == Ok(at + 1));
        let Some(at) = by_name.or(by_place) else {
            let cause = match count {
                0 => format!("this is no workbook, so it has no sheet {}", quoted(sheet)),
                _ => format!("there is no sheet {} with data, only {}", quoted(sheet), listed(&self.parts)),
            };
            return Err(InputError::new(cause).in_file(&self.name));
        };
        self.parts = vec![self.parts.swap_remove(at)];
        Ok(self)
    }

    /// Applies `reader` to the text, and names the file in its error. Of a workbook, it reads the one visible sheet
    /// that `reader` accepts, and gives that sheet's name too. If several would do, it refuses.
    pub fn read<T>(
        &self,
        reader: impl Fn(&str) -> Result<T, InputError>,
    ) -> Result<(T, Option<&str>), InputError> {
        let part = self.choose(&reader).map_err(|error| error.in_file(&self.name))?;
        let value = reader(&part.text).map_err(|error| match &part.sheet {
            Some(sheet) => error.in_file(&format!("{}, sheet {}", self.name, quoted(sheet))),
            None => error.in_file(&self.name),
        })?;
        Ok((value, part.sheet.as_deref()))
    }

    /// The part that `reader` accepts or, if it accepts none, the one whose error is likeliest to matter.
    fn choose<T>(&self, reader: impl Fn(&str) -> Result<T, InputError>) -> Result<&Part, InputError> {
        let visible: Vec<&Part> = self.parts.iter().filter(|part| !part.is_hidden).collect();
        if visible.len() <= 1 {
            return Ok(&self.parts[0]);
        }
        let mut accepted = Vec::new();
        let mut refused = Vec::new();
        for &part in &visible {
            // A trial's notes would speak of a sheet that may not be the one.
            match with_default(NoSubscriber::new(), || reader(&part.text)) {
                Ok(_) => accepted.push(part),
                Err(error) if error.is_stopped() => return Err(error),
                Err(error) => refused.push((part, error)),
            }
        }
        let digits = |part: &&Part| part.text.bytes().filter(u8::is_ascii_digit).count();
        match accepted[..] {
            // The sheet with the most digits. `max_by_key` takes the last of equals, hence the reversal.
            [] => Ok(visible.into_iter().rev().max_by_key(digits).unwrap_or(&self.parts[0])),
            [only] => {
                // A sheet with more numbers may be the one that was meant, with a slip in it.
                let own_digits = digits(&only);
                for (part, error) in refused.iter().filter(|(part, _)| digits(part) >= own_digits) {
                    tracing::warn!("the sheet {} is left out: {error}", listed([*part]));
                }
                Ok(only)
            }
            _ => Err(InputError::new(format!(
                "each of the sheets {} could be meant; choose one with --sheet",
                listed(accepted)
            ))),
        }
    }
}

/// The names of the first few `sheets`, for a message.
fn listed<'a>(sheets: impl IntoIterator<Item = &'a Part>) -> String {
    const SHOWN: usize = 20;
    let names = sheets.into_iter().filter_map(|part| part.sheet.as_deref());
    names.take(SHOWN).map(quoted).collect::<Vec<_>>().join(", ")
}

/// The texts in `bytes`, which are no longer packed with gzip. There is at least one.
#[cfg_attr(not(feature = "workbooks"), expect(unused_variables, reason = "only archives poll the stop"))]
fn parts(bytes: Vec<u8>, stop: &Stop) -> Result<Vec<Part>, InputError> {
    #[cfg(feature = "workbooks")]
    let bytes = match archive::inspect(&bytes, stop)? {
        None => bytes,
        Some(archive::Content::Map(kml)) => kml,
        Some(archive::Content::Workbook(kind)) => {
            let sheets = workbook::read(&bytes, kind, stop)?.into_iter();
            let part =
                |workbook::Sheet { name, is_hidden, text }| Part { sheet: Some(name), is_hidden, text };
            return Ok(sheets.map(part).collect());
        }
    };
    Ok(vec![Part { sheet: None, is_hidden: false, text: encoding::to_text(bytes)? }])
}
