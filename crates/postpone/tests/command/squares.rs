use serde_json::json;

use crate::{Sandbox, pipe, shipped};

#[test]
fn the_answer_uses_the_files_symbols() {
    for (grid, square) in [
        ("order 2\n1 -1\n-1 -1\n", json!([[1, 0], [0, 1]])),
        ("2 0\n0 0\n", json!([[2, 1], [1, 2]])),
        ("2\n0 1 0\n", json!([[1, 0], [0, 1]])),
        ("\u{feff}sky blue,\r\n7,\r\n", json!([["sky blue", "7"], ["7", "sky blue"]])),
    ] {
        let result = pipe("pls - --json", grid).json();
        assert_eq!((&result["status"], &result["square"]), (&json!("feasible"), &square));
    }
    assert_eq!(pipe("pls -", "B.\n..\n").out, "status: feasible\nB A\nA B\n");
}

#[test]
fn completions_are_counted() {
    let empty = ". . . .\n".repeat(4);
    for preset in ["auto", "paper"] {
        let result = pipe(&format!("pls - --count --json --preset {preset}"), &empty).json();
        assert_eq!((&result["count"], &result["count_complete"]), (&json!(576), &json!(true)));
    }
    let cut = pipe("pls - --count --preset paper --branching label --max-discrepancy 1", &empty);
    assert!(cut.out.contains("count: at least "), "{}", cut.out);
}

#[test]
fn a_square_without_a_completion_is_proved_so() {
    let result = pipe("pls - --count --json", "1 .\n. 2\n").json();
    assert_eq!(
        [&result["status"], &result["square"], &result["count"]],
        [&json!("infeasible"), &json!(null), &json!(0)]
    );
    let clash = pipe("pls - --json", ". 3 .\n. . .\n. 3 .\n");
    assert_eq!(clash.json()["status"], "infeasible");
    assert!(clash.err.contains("row 1, column 2 and row 3, column 2"), "{}", clash.err);
    pipe("pls -", "1 2 3\n2 3\n3 1 2\n").refused("line 2");
}

#[test]
fn check_takes_back_what_pls_prints() {
    for grid in [shipped("square30.pls"), "red,,\n,\"sea, green\",\n,,\n".into()] {
        let [text, json] = ["pls -", "pls - --json"].map(|line| pipe(line, &grid).out);
        let sandbox = Sandbox::new().with("grid", &grid).with("text", text).with("json", json);
        for line in ["check grid text", "check grid json", "check pls grid text", "check text"] {
            let ended = sandbox.run(line);
            assert_eq!(
                (ended.code, &*ended.out),
                (Some(0), "valid: a Latin square\n"),
                "{line}: {}",
                ended.err
            );
        }
    }
    let sandbox = Sandbox::new().with("grid", "0 .\n. .\n").with("other", "1 0\n0 1\n");
    let wrong = sandbox.run("check grid other");
    assert_eq!(
        (wrong.code, &*wrong.out),
        (Some(1), "wrong: row 1, column 1 holds \"1\", but \"0\" was given\n")
    );
}

#[test]
fn a_sudoku_has_boxes_only_if_asked() {
    let puzzle = "1...............";
    let latin = pipe("pls - --count --json", puzzle);
    assert!(latin.json()["count"] == 144 && latin.err.contains("--sudoku"), "{}", latin.err);
    let sudoku = pipe("pls - --count --json --sudoku", puzzle).json();
    assert_eq!((&sudoku["count"], &sudoku["read"]["boxes"]), (&json!(72), &json!([2, 2])));

    let sandbox = Sandbox::new().with("grid", puzzle).with("latin", "1234\n2341\n3412\n4123");
    assert_eq!(
        ["", "--sudoku"].map(|flag| sandbox.run(&format!("check grid latin {flag}")).code),
        [Some(0), Some(1)]
    );
}
