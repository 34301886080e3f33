//! Public instances, from the directory that `TIME_WINDOWS_DIR` names.

use std::io::Write;
use std::path::PathBuf;

use cp_search::Status;
use model_kit::{Settings, Source};

#[test]
fn tight_public_instances_are_proved_at_their_best_known_values() {
    let Some(directory) = std::env::var_os("TIME_WINDOWS_DIR").map(PathBuf::from) else {
        // The test harness would hide an `eprintln!`.
        _ = writeln!(std::io::stderr(), "skipped: TIME_WINDOWS_DIR is not set");
        return;
    };
    let best_known = [
        ("n20w200.001.txt", 233.0),
        ("n40w160.001.txt", 348.0),
        ("n60w80.001.txt", 458.0),
        ("n100w40.001.txt", 770.0),
        ("n150w20.001.txt", 925.0),
        ("rbg041a.tw", 2598.0),
        ("rbg086a.tw", 8400.0),
    ];
    for (file, best) in best_known {
        let settings = Settings::default();
        let source = Source::open(directory.join(file), &settings.stop).unwrap();
        let instance = tsptw::read(&source, &settings.stop).unwrap();
        let report = tsptw::solve(&instance, &settings).unwrap();
        assert_eq!(
            (report.status, report.cost.map(|cost| instance.time(cost))),
            (Status::Optimal, Some(best)),
            "{file}"
        );
    }
}
