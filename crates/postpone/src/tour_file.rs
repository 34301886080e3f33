//! `--tour-out`: the format of a tour's file follows from the ending of its name.

use std::path::Path;

use tsp::Instance;

use crate::failure::Failure;
use crate::output::OutputFile;

/// The endings under which a TSPLIB tour is no surprise.
const TSPLIB_ENDINGS: [&str; 7] = ["", "tour", "tsp", "txt", "sol", "opt", "out"];

/// Checks before the search that a tour of `instance` can be written to `file`, and warns of a misleading name.
pub(crate) fn check(file: &OutputFile, instance: &Instance) -> Result<(), Failure> {
    match &*file.extension() {
        "gpx" if !instance.is_on_earth() => {
            return Err(file.failure("GPX needs latitudes and longitudes, and the stops have none; use .csv"));
        }
        "geojson" if instance.map_position(0).is_none() => {
            return Err(file.failure("GeoJSON needs positions, and the stops have none; use .csv"));
        }
        "geojson" if !instance.is_on_earth() => {
            tracing::warn!("the GeoJSON will hold x and y as they are, and a map will take them for degrees");
        }
        "csv" | "tsv" | "gpx" | "geojson" => {}
        ending if TSPLIB_ENDINGS.contains(&ending) => {}
        _ => file.note_format("a TSPLIB tour", "the other formats are .csv, .tsv, .gpx and .geojson"),
    }
    Ok(())
}

/// Writes `tour`, and names it after the file `input` where the format has a name.
pub(crate) fn save(
    file: &OutputFile,
    instance: &Instance,
    tour: &[usize],
    input: &Path,
) -> Result<(), Failure> {
    let name = input.file_stem().unwrap_or_default().to_string_lossy();
    file.write(|out| match &*file.extension() {
        "csv" => tsp::write_tour_csv(instance, tour, b',', out),
        "tsv" => tsp::write_tour_csv(instance, tour, b'\t', out),
        "gpx" => tsp::write_tour_gpx(instance, tour, &name, out),
        "geojson" => tsp::write_tour_geojson(instance, tour, out),
        _ => tsp::write_tour(instance, tour, &name, out),
    })
}
