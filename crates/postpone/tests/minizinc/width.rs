//! Models whose cost must not depend on the width of their domains, or on where a pigeonhole hides.

use crate::compiler::{COMPILE, model_file, solve};

/// Far more fails than any of these needs, and far fewer than a search that creeps.
const FEW_FAILS: [&str; 2] = ["--fail-limit", "500"];

/// On the arrays `x` and `y` of four variables, the optional `o`, and the Boolean `b`.
const GLOBALS: [&str; 21] = [
    "all_different(x)",
    "all_different(o)",
    "alldifferent_except_0(x) /\\ x[1] > 0",
    "all_different_except(x, {3, 50})",
    "nvalue(3, x)",
    "b = nvalue(3, x) /\\ (b \\/ x[1] = 7)",
    "circuit(x)",
    "subcircuit(x) /\\ x[1] > 1",
    "inverse(x, y)",
    "table(x, [| 1, 2, 3, 99 | 90, 2, 1, 5 |])",
    "b = table(x, [| 1, 2, 3, 99 | 90, 2, 1, 5 |])",
    "regular(x, 2, 3, [| 1, 2, 0 | 2, 1, 1 |], 1, {2})",
    "value_precede_chain([70, 0, 1], x)",
    "bin_packing(5, x, [3, 3, 2, 4])",
    "b = bin_packing(5, x, [3, 3, 2, 4])",
    "global_cardinality(x, [5, 80], [1, 2]) /\\ count(y, 60) = 2 /\\ lex_less(x, y)",
    "cumulative(x, [20, 10, 20, 5], [2, 1, 2, 2], 4)",
    "cumulative(o, [20, 10, 20, 5], [2, 1, 2, 2], 4) /\\ occurs(o[1])",
    "disjunctive(x, [20, 10, 20, 5])",
    "diffn(x, y, [20, 10, 20, 5], [9, 30, 2, 8])",
    "alternative(x[1], y[1], o, [20, 10, 20, 5])",
];

/// A model in which each global constraint has its own variables within `0..top`.
fn every_global(top: i64) -> String {
    let scope = |global| {
        format!(
            "constraint let {{ array[1..4] of var 0..{top}: x; array[1..4] of var 0..{top}: y;
                array[1..4] of var opt 0..{top}: o; var bool: b; }} in {global};\n"
        )
    };
    GLOBALS.map(scope).concat()
}

#[test]
fn no_global_costs_more_on_wide_domains() {
    let mut sizes = Vec::new();
    for top in [100, 1_000_000_000] {
        let model = model_file(&format!("width_{top}.mzn"), &every_global(top));
        let Some(flat) = solve("postpone", &model, &COMPILE) else { return };
        sizes.push(flat.lines().count());
        let printed = solve("postpone", &model, &FEW_FAILS).unwrap();
        assert!(printed.contains("----------"), "up to {top}: {printed}");
    }
    assert!(sizes[1] <= sizes[0] + sizes[0] / 10, "{sizes:?}");
}

#[test]
fn hidden_pigeonholes_are_refuted_at_once() {
    let models = [
        "array[1..15] of var 1..14: pigeon; array[1..2] of var 0..9999: spare;
        constraint all_different(spare ++ pigeon);",
        "array[1..15] of var 0..9999: pigeon; var 0..9999: spare; var 0..13: top;
        constraint all_different(pigeon ++ [spare]) /\\ forall(p in pigeon)(p <= top);",
        "array[1..10] of var 0..2900: start;
        constraint cumulative(start, [1000 + i | i in 1..10], [2 | i in 1..10], 7);",
    ];
    for text in models {
        let Some(printed) = solve("postpone", &model_file("pigeonhole.mzn", text), &FEW_FAILS) else {
            return;
        };
        assert_eq!(printed, "=====UNSATISFIABLE=====\n", "{text}");
    }
}

#[test]
fn independent_alternatives_are_solved_at_once() {
    let text = "array[1..5, 1..3] of var opt 0..500: option; array[1..5] of var 0..500: start;
        array[1..5] of var 0..500: span;
        constraint forall(i in 1..5)(alternative(start[i], span[i], option[i, ..], [7 * i, 40 - i, 19]));";
    let Some(printed) = solve("postpone", &model_file("alternatives.mzn", text), &FEW_FAILS) else { return };
    assert!(printed.ends_with("----------\n"), "{printed}");
}
