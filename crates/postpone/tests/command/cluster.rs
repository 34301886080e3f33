//! `split`, `work` and `merge`: in any order, killed, and with files that are damaged or out of place.

use std::fs;
use std::path::PathBuf;
use std::time::Duration;

use cp_core::Rng;
use serde_json::json;

use crate::{Ended, Sandbox};

/// A square of order 5 with its first row given has 161,280 / 5! completions.
const SQUARE: &str = "1 2 3 4 5\n. . . . .\n. . . . .\n. . . . .\n. . . . .\n";
const COMPLETIONS: u64 = 1344;

/// Queens on a board of `size`, with `goal` as the end of the solve item. `cost` prices each queen's row.
fn queens(size: i64, goal: &str) -> String {
    let names: Vec<_> = (0..size).map(|column| format!("q{column}")).collect();
    let mut text: String =
        names.iter().map(|name| format!("var 1..{size}: {name} :: output_var;\n")).collect();
    text += "var 0..9999: cost :: output_var;\n";
    for (left, right) in (0..size).flat_map(|right| (0..right).map(move |left| (left, right))) {
        for difference in [0, right - left, left - right] {
            text += &format!("constraint int_lin_ne([1, -1], [q{left}, q{right}], {difference});\n");
        }
    }
    let prices: Vec<_> = (0..size).map(|column| (1 + column * column % 7).to_string()).collect();
    let (prices, names) = (prices.join(", "), names.join(", "));
    text + &format!("constraint int_lin_eq([{prices}, -1], [{names}, cost], 0);\nsolve {goal};\n")
}

/// The solutions in order, and then the verdict.
fn sorted(printed: &str) -> Vec<&str> {
    let mut blocks: Vec<_> = printed.split("----------\n").collect();
    let solutions = blocks.len() - 1;
    blocks[..solutions].sort_unstable();
    blocks
}

/// The last line of the last solution, and the verdict.
fn ending(printed: &str) -> &str {
    &printed[printed.rfind("cost = ").unwrap_or(0)..]
}

impl Sandbox {
    #[track_caller]
    fn succeed(&self, line: &str) -> Ended {
        let ended = self.run(line);
        assert_eq!(ended.code, Some(0), "{line}: {}", ended.err);
        ended
    }

    fn work_all(&self, directory: &str, parts: usize) {
        (1..=parts).rev().for_each(|part| _ = self.succeed(&format!("work {directory} {part}")));
    }

    /// The files in a folder, by their paths from the sandbox.
    fn files(&self, folder: &str) -> Vec<PathBuf> {
        let names = fs::read_dir(self.path(folder)).unwrap().map(|entry| entry.unwrap().file_name());
        names.map(|name| PathBuf::from(folder).join(name)).collect()
    }

    fn truncate(&self, file: &std::path::Path) {
        let file = fs::File::options().write(true).open(self.0.path().join(file)).unwrap();
        file.set_len(file.metadata().unwrap().len() - 3).unwrap();
    }
}

#[test]
fn merge_prints_what_one_process_prints() {
    for (size, goal, flags) in
        [(7, "satisfy", "-a"), (3, "satisfy", ""), (7, "minimize cost", ""), (7, "maximize cost", "-f")]
    {
        let sandbox = Sandbox::new().with("m.fzn", queens(size, goal));
        let alone = sandbox.succeed(&format!("fzn m.fzn {flags}")).out;
        sandbox.succeed(&format!("split fzn m.fzn {flags} --parts 3 --out my_parts --warm-up 2"));
        fs::remove_file(sandbox.path("m.fzn")).unwrap();
        sandbox.work_all("my_parts", 3);
        let merged = sandbox.succeed("merge my_parts").out;
        match goal {
            "satisfy" => assert_eq!(sorted(&merged), sorted(&alone)),
            _ => assert_eq!(ending(&merged), ending(&alone)),
        }
    }
}

#[test]
fn a_count_is_a_proof_only_once_every_part_is_closed() {
    let sandbox = Sandbox::new().with("s.txt", SQUARE);
    let split = sandbox.succeed("split pls s.txt --count --json --parts 4 --out d --threads 2");
    assert!(split.out.contains("seq 4 | parallel ") && split.out.contains("job.sbatch"), "{}", split.out);
    let script = sandbox.read("d/job.sbatch");
    assert!(script.contains("--array=1-4\n") && script.contains("--cpus-per-task=2\n"), "{script}");
    assert_eq!(sandbox.run("merge d").json()["status"], "unknown");

    sandbox.succeed("work d 2");
    let merged = sandbox.run("merge d");
    let partial = merged.json();
    assert_eq!((&partial["count_complete"], &partial["parts"]["open"]), (&json!(false), &json!([1, 3, 4])));
    assert!((1..COMPLETIONS).contains(&partial["count"].as_u64().unwrap()));
    assert!(merged.err.contains("open parts, 3 of 4: 1,3-4"), "{}", merged.err);

    sandbox.work_all("d", 4);
    let whole = sandbox.run("merge d").json();
    assert_eq!((&whole["count"], &whole["count_complete"]), (&json!(COMPLETIONS), &json!(true)));
    assert_eq!(whole["square"][0], json!([1, 2, 3, 4, 5]));
    assert!(sandbox.succeed("work d 2").err.contains("searches 0"));
}

#[test]
fn the_first_solution_ends_the_other_parts() {
    let sandbox = Sandbox::new().with("s.txt", SQUARE);
    sandbox.succeed("split pls s.txt --parts 3 --out d --svg s.svg");
    sandbox.succeed("work d 3");
    assert!(sandbox.succeed("work d 1").err.contains("searches 0"));
    assert!(sandbox.succeed("merge d").out.starts_with("status: feasible\n1 2 3 4 5\n"));
    assert!(sandbox.read("s.svg").contains("<svg"));
}

#[test]
fn a_limit_on_solutions_holds_across_parts() {
    let sandbox = Sandbox::new().with("m.fzn", queens(7, "satisfy"));
    sandbox.succeed("split fzn m.fzn -n 30 --parts 2 --out d");
    sandbox.work_all("d", 2);
    let merged = sandbox.succeed("merge d").out;
    let blocks = sorted(&merged);
    assert!(
        blocks.len() == 31 && blocks[30].is_empty() && blocks[..30].is_sorted_by(|a, b| a < b),
        "{merged}"
    );
}

#[cfg(unix)]
#[test]
fn jobs_that_are_killed_or_run_twice_at_once_count_once() {
    let rng = &mut Rng::new(1);
    for (goal, flags) in [("satisfy", "-a"), ("maximize cost", "")] {
        let sandbox = Sandbox::new().with("m.fzn", queens(10, goal));
        let alone = sandbox.succeed(&format!("fzn m.fzn {flags}")).out;
        sandbox.succeed(&format!("split fzn m.fzn {flags} --parts 2 --out d --warm-up 0"));
        for _ in 0..8 {
            let part = 1 + rng.below(2);
            let twins = [(); 2].map(|()| sandbox.start(&format!("work d {part}")));
            for mut job in twins {
                std::thread::sleep(Duration::from_millis(rng.below(90) as u64));
                job.kill().unwrap();
                job.wait().unwrap();
            }
            let merged = sandbox.succeed("merge d");
            assert!(!merged.err.contains("note:"), "{}", merged.err);
            let is_right = if flags == "-a" {
                sorted(&merged.out) == sorted(&alone)
            } else {
                ending(&merged.out) == ending(&alone)
            };
            assert!(is_right || !merged.out.contains("=====\n") || merged.out == cp_flatzinc::UNKNOWN);
        }
        let twins = [1, 1, 2, 2].map(|part| sandbox.start(&format!("work d {part}")));
        assert_eq!(twins.map(|job| Ended::of(job).code), [Some(0); 4]);
        let merged = sandbox.succeed("merge d").out;
        assert!(if flags == "-a" {
            sorted(&merged) == sorted(&alone)
        } else {
            ending(&merged) == ending(&alone)
        });
    }
}

#[test]
fn short_jobs_go_on_where_they_were_and_the_rest_can_be_split_again() {
    let sandbox = Sandbox::new().with("m.fzn", queens(8, "satisfy"));
    let alone = sandbox.succeed("fzn m.fzn -a").out;
    sandbox.succeed("split fzn m.fzn -a --fail-limit 40 --parts 1 --sub-problems 1 --out d");
    for _ in 0..4 {
        assert_eq!(sandbox.run("work d 1").code, Some(3));
    }
    let found = sorted(&sandbox.succeed("merge d").out).len() - 1;
    assert!((1..92).contains(&found), "{found}");

    sandbox.succeed("split rest d --parts 2 --out e");
    fs::remove_dir_all(sandbox.path("d")).unwrap();
    assert!(sandbox.succeed("merge e").out.contains("----------"));
    for part in [1, 2] {
        sandbox.succeed(&format!("work e {part} --fail-limit 100000"));
    }
    assert_eq!(sorted(&sandbox.succeed("merge e").out), sorted(&alone));
}

#[test]
fn a_damaged_result_reopens_its_work() {
    for (goal, flags, folder) in
        [("satisfy", "-a", "d/results/1"), ("satisfy", "-a", "d/listings"), ("minimize cost", "", "d/best")]
    {
        let sandbox = Sandbox::new().with("m.fzn", queens(7, goal));
        sandbox.succeed(&format!("split fzn m.fzn {flags} --parts 2 --out d --warm-up 0"));
        sandbox.work_all("d", 2);
        let whole = sandbox.succeed("merge d").out;
        assert!(whole.ends_with("==========\n"));

        let files = sandbox.files(folder);
        files.iter().for_each(|file| sandbox.truncate(file));
        let damaged = sandbox.succeed("merge d");
        assert!(!damaged.out.contains("==========") && !damaged.out.contains("UNSAT"), "{}", damaged.out);
        for file in files {
            assert!(damaged.err.contains(&format!("{}: it is damaged", file.display())), "{}", damaged.err);
        }
        sandbox.work_all("d", 2);
        let mended = sandbox.succeed("merge d").out;
        assert!(if flags == "-a" {
            sorted(&mended) == sorted(&whole)
        } else {
            ending(&mended) == ending(&whole)
        });
    }
}

#[test]
fn a_file_of_another_model_or_version_is_never_believed() {
    let model = queens(7, "minimize cost");
    // The same variables, and a lower optimum.
    let other = model.replace("cost], 0)", "cost], 50)");
    let sandbox = Sandbox::new().with("m.fzn", model).with("other.fzn", other);
    sandbox.succeed("split fzn m.fzn --parts 2 --out d --warm-up 0 --sub-problems 4");
    sandbox.succeed("split fzn other.fzn --parts 2 --out other --warm-up 0");
    sandbox.work_all("other", 2);

    let mut strays = Vec::new();
    for folder in ["results/1", "results/2", "best"] {
        fs::create_dir_all(sandbox.path(&format!("d/{folder}"))).unwrap();
        for file in sandbox.files(&format!("other/{folder}")) {
            let stray = format!("d/{folder}/{}", file.file_name().unwrap().display());
            fs::copy(sandbox.0.path().join(file), sandbox.path(&stray)).unwrap();
            strays.push(stray);
        }
    }
    let merged = sandbox.succeed("merge d");
    assert_eq!(merged.out, cp_flatzinc::UNKNOWN);
    for stray in &strays {
        assert!(merged.err.contains(&format!("{stray}: it belongs to another model")), "{}", merged.err);
    }

    sandbox.work_all("d", 2);
    let own =
        sandbox.files("d/results/1").into_iter().find(|file| !strays.contains(&file.display().to_string()));
    let own = own.unwrap().display().to_string();
    let newer = |file: &str| sandbox.read(file).replacen("postpone-parts 1 ", "postpone-parts 2 ", 1);
    fs::write(sandbox.path(&own), newer(&own)).unwrap();
    let merged = sandbox.succeed("merge d");
    assert!(merged.err.contains(&format!("{own}: it has format version 2")), "{}", merged.err);
    assert!(!merged.out.contains("=========="));

    // What the split wrote cannot be made again by a job, so there a bad file is an error.
    for (file, contents, cause) in [
        ("d/parts/1", sandbox.read("other/parts/1"), "it belongs to another model"),
        ("d/parts/1", sandbox.read("d/parts/2"), "it holds another part"),
        ("d/parts/1", sandbox.read("d/parts/1")[..100].to_owned(), "it is damaged"),
        ("d/model", sandbox.read("other/model"), "it is not the model"),
        ("d/manifest", newer("d/manifest"), "it has format version 2"),
        ("d/manifest", String::new(), "it is damaged"),
    ] {
        let sound = sandbox.read(file);
        fs::write(sandbox.path(file), contents).unwrap();
        sandbox.run("work d 1").refused(&format!("{file}: {cause}"));
        sandbox.run("merge d").refused(&format!("{file}: {cause}"));
        fs::write(sandbox.path(file), sound).unwrap();
    }
}

#[test]
fn misuse_is_refused() {
    let sandbox = Sandbox::new().with("s.txt", SQUARE).with("bad.fzn", "var 1..2: x;\nsolve minimize y;");
    sandbox.run("split fzn bad.fzn --parts 2 --out d").refused("bad.fzn: line 2");
    sandbox.run("split pls s.txt --parts 0 --out d").refused("--parts");
    sandbox.run("merge d").refused("manifest: cannot be read");
    sandbox.succeed("split pls s.txt --parts 2 --out d");
    sandbox.run("split pls s.txt --parts 2 --out d").refused("d: it is not empty");
    sandbox.run("work d 0").refused("its parts are 1 to 2");
    sandbox.run("work d 3").refused("its parts are 1 to 2");
}
