//! Tells what a zip archive holds, and measures it before anything is kept.
//!
//! The sizes that the archive declares are checked first, so an honest giant is refused at once. Then each entry is
//! unpacked into nothing, which catches one that lies.

use std::fmt::Display;
use std::io::{self, BufReader, Cursor};

use cp_core::Stop;
use zip::ZipArchive;

use super::bytes::{Size, copy, unpacking_limit, unpacks_too_far};
use super::repeats;
use crate::InputError;

/// The most files in one archive.
const MAX_ENTRIES: usize = 10_000;

/// The most characters of a library's error that a message shows.
const MAX_DETAIL: usize = 120;

#[derive(Clone, Copy)]
pub(super) enum WorkbookKind {
    Xlsx,
    Ods,
}

/// What an archive is, as the names of its entries tell.
pub(super) enum Content {
    Workbook(WorkbookKind),
    /// The KML document of a `.kmz` file.
    Map(Vec<u8>),
}

/// The error for an archive or a workbook that cannot be read, with the cause that a library gives.
pub(super) fn damaged(error: impl Display) -> InputError {
    // The libraries quote the input, which may be long and may hold anything.
    let detail: String = error.to_string().chars().filter(|c| !c.is_control()).take(MAX_DETAIL).collect();
    InputError::new(format!(
        "the workbook or zip archive is damaged or cut short ({detail}); save it again, or save the sheet as CSV"
    ))
}

/// What `bytes` hold, or `None` if they are no zip archive.
pub(super) fn inspect(bytes: &[u8], stop: &Stop) -> Result<Option<Content>, InputError> {
    if !bytes.starts_with(b"PK\x03\x04") {
        return Ok(None);
    }
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let limit = unpacking_limit(bytes.len());
    let names = measure(&mut archive, limit, stop)?;
    let find = |ending: &str| names.iter().position(|name| name.ends_with(ending));

    let content = if find("workbook.xml").is_some() {
        Content::Workbook(WorkbookKind::Xlsx)
    } else if find("content.xml").is_some() && find("mimetype").is_some() {
        for at in (0..names.len()).filter(|&at| names[at].ends_with("content.xml")) {
            repeats::check(BufReader::new(archive.by_index(at).map_err(damaged)?), limit, stop)?;
        }
        Content::Workbook(WorkbookKind::Ods)
    } else if let Some(at) = find(".kml") {
        let mut kml = Vec::new();
        // The archive has been measured, so this ends within the limit.
        copy(archive.by_index(at).map_err(damaged)?, &mut kml, limit, stop)?;
        Content::Map(kml)
    } else {
        let cause = "this zip archive is no .xlsx, .ods or .kmz file; unpack it, or save the sheet as CSV";
        return Err(InputError::new(cause));
    };
    Ok(Some(content))
}

/// Checks that `archive` unpacks to at most `limit` bytes, and gives the names of its entries in lower case.
fn measure(
    archive: &mut ZipArchive<Cursor<&[u8]>>,
    limit: usize,
    stop: &Stop,
) -> Result<Vec<String>, InputError> {
    if archive.len() > MAX_ENTRIES {
        return Err(InputError::new(format!("the archive holds more than the limit of {MAX_ENTRIES} files")));
    }
    let mut names = Vec::new();
    let mut declared = 0u64;
    for at in 0..archive.len() {
        let entry = archive.by_index_raw(at).map_err(damaged)?;
        names.push(String::from_utf8_lossy(entry.name_raw()).to_lowercase());
        declared = declared.saturating_add(entry.size());
    }
    if declared > limit as u64 {
        return Err(unpacks_too_far("the workbook", limit, "save the sheet as CSV"));
    }
    for at in 0..archive.len() {
        let entry = archive.by_index(at).map_err(damaged)?;
        let size = entry.size() as usize;
        match copy(entry, &mut io::sink(), size, stop) {
            Ok(Size::WithinLimit) => {}
            Ok(Size::OverLimit) => return Err(damaged("a part is larger than it declares")),
            Err(error) if error.is_stopped() => return Err(error),
            Err(error) => return Err(damaged(error.cause())),
        }
    }
    Ok(names)
}
