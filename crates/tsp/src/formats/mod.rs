//! Instances and tours as files: TSPLIB, tables of stops, distances or roads, and maps.
//!
//! Every reader takes linear time, and allocates for the data that it has seen, never for what a header promises.
//! None guesses in silence: its [`Summary`] says what it used, what it left out and what it assumed.
//!
//! Each line of this table uses only what stands on the lines below it.
//!
//! | where | job |
//! |---|---|
//! | this file, `tour`, `write` | tell the format and hand over; read and write tours |
//! | `tsplib`, `table`, `maps` | one family of formats each. A new format gets a place here and a line in `read_text` |
//! | `stops`, `doubts` | from stops with positions to an instance; notes on positions that look wrong |
//! | `meaning` | the part of the last line that readers outside this crate may use |
//! | `options`, `reading` | what the user settles, and what a reader gives back |
//! | `cells`, `titles`, `quantity`, `degrees`, `position` | what one cell or one title means |

mod cells;
mod degrees;
mod doubts;
#[cfg(feature = "maps")]
mod maps;
pub mod meaning;
mod options;
mod position;
mod quantity;
mod reading;
mod stops;
mod table;
mod titles;
mod tour;
mod tsplib;
mod write;

use cp_core::Stop;
use model_kit::{InputError, Source, trimmed};

use crate::Instance;
use cells::markup;
#[cfg(feature = "maps")]
pub use maps::{write_tour_geojson, write_tour_gpx};
pub use options::{Layout, ReadOptions};
pub use reading::{Reading, Summary};
pub use tour::read_tour;
pub use write::{write_tour, write_tour_csv, write_tsplib};

/// Reads an instance, and tells the format from the text: TSPLIB, a table of x and y, of latitude and longitude, of
/// distances or of roads, or a map. Where it has to assume something, it says so in a `tracing` warning.
pub fn read(source: &Source, stop: &Stop) -> Result<Instance, InputError> {
    let Reading { instance, summary } = read_with(source, &ReadOptions::default(), stop)?;
    summary.notes.iter().for_each(|note| tracing::warn!("{note}"));
    Ok(instance)
}

/// Like [`read`], with `options` to settle what the file leaves open, and with an account of what was read.
///
/// ```
/// use tsp::{Layout, ReadOptions, Source, Stop};
///
/// let text = "shop,across,up,crates\nMill,0,0,4\nQuay,4,3,1\nPier,4,0,2\n";
/// let stop = Stop::new();
/// let mut options = ReadOptions::default();
/// options.position_columns = vec!["across".into(), "up".into()];
///
/// let reading = tsp::read_with(&Source::decode("stops.csv", text, &stop)?, &options, &stop)?;
/// assert_eq!((reading.summary.layout, reading.instance.name(1)), (Layout::Plane, Some("Quay")));
/// assert_eq!(reading.summary.columns_left_out, ["crates"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn read_with(source: &Source, options: &ReadOptions, stop: &Stop) -> Result<Reading, InputError> {
    let has_other_sheets = source.sheets().count() > 1;
    let (mut reading, sheet) = source.read(|text| match read_text(text, options, stop)? {
        // A sheet of settings or notes easily holds a pair of numbers or two.
        reading if has_other_sheets && reading.summary.stops < 3 => Err(InputError::new(
            "there are fewer than three stops; if this sheet is meant, name it with --sheet",
        )),
        reading => Ok(reading),
    })?;
    if let Some(sheet) = sheet {
        reading.summary.format = "workbook";
        reading.summary.sheet = Some(sheet.to_owned());
        reading.summary.sheets_left_out =
            source.sheets().filter(|&other| other != sheet).map(Into::into).collect();
    }
    Ok(reading)
}

fn read_text(text: &str, options: &ReadOptions, stop: &Stop) -> Result<Reading, InputError> {
    if trimmed(text).is_empty() {
        return Err(InputError::new("the file is empty"));
    }
    let reading = match markup(text) {
        #[cfg(feature = "maps")]
        Some(markup) => maps::read(text, markup, options, stop)?,
        #[cfg(not(feature = "maps"))]
        Some(_) => {
            return Err(InputError::new(
                "this is XML or JSON, and maps are read only with the feature `maps`",
            ));
        }
        None if tsplib::recognises(text) => tsplib::read(text, stop)?,
        None => table::read(text, options, stop)?,
    };
    reading.check_heeds(options)?;
    Ok(reading)
}
