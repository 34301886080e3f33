//! What the reader accepts, and what it says when it does not.

use cp_core::Stop;
use model_kit::Source;

use crate::{UNSATISFIABLE, read, run_all};

pub const EVERY_FORM: &str = r#"% A comment; with "anything" in it (
predicate fzn_all_different_int(array [int] of var int: x);
int: seven = 0o7;
float: half = 5.0e-1;
set of int: odd = {1, 3, 5};
array [1..2] of set of int: sets = [1..2, {}];
array [1..2] of int: weights = [1, -0x1];
array [1..0] of bool: none = [];
var {1, 3, 9}: a :: output_var :: mzn_path("model.mzn|3|\"a\"); |");
var 0..9: größe :: output_var :: is_defined_var = a;
var bool: 'a flag' :: output_var = true;
var 0.0..1.0: part = half;
var set of 1..2: chosen;
var set of 1..3: fixed :: output_var = {1, 3};
array [1..2] of var 3..4: old :: output_array([0..1]);
array [1..4] of var int: grid :: output_array([1..2, -1..0]) = [a, 2, old[1], seven,];
array [1..0] of var int: empty :: output_array([1..0]) = [];
constraint set_in(a, odd) :: mzn_constraint_name("odd") :: unheard_of([1.5, f(g)], 1.0..2.0);
constraint int_lin_eq(weights, [old[1], a], 1) /* across
lines */ :: defines_var(a);
constraint fzn_all_different_int(old);
constraint array_set_element(1, sets, chosen);
constraint set_in(a, -infinity..1 union {} union 3..infinity);
solve :: seq_search([int_search(old, input_order, indomain_min), float_search([], half, a, b, c)]) satisfy;
"#;

const ITS_OUTPUT: &str = "a = 3;
größe = 3;
'a flag' = true;
fixed = {1,3};
old = array1d(0..1, [4, 3]);
grid = array2d(1..2, -1..0, [3, 2, 4, 7]);
empty = array1d(1..0, []);
----------
==========
";

#[test]
fn every_form_of_the_grammar_is_read() {
    assert_eq!(run_all(EVERY_FORM).text, ITS_OUTPUT);
    let program = read(EVERY_FORM).unwrap();
    assert_eq!(program.warnings().collect::<Vec<_>>(), ["the annotation \"float_search\" is ignored"]);
}

#[test]
fn layout_does_not_matter() {
    for (from, to) in
        [("\n", "\r\n"), ("\n", "\r"), (", ", "\u{a0},\t"), (" = ", "="), ("% A", "\u{feff}% A")]
    {
        assert_eq!(run_all(&EVERY_FORM.replace(from, to)).text, ITS_OUTPUT, "{to:?}");
    }
}

#[test]
fn a_predicate_may_be_declared_with_its_body() {
    let declaration = r#"predicate int_eq_imp(var int: x, var int: y, var bool: b) = % a comment;
        if is_fixed(x) \/ y - 1 > 0 then let { int: c = 1; } in trace(";", true) else false endif;"#;
    let model = "var 1..2: x :: output_var; constraint int_eq_imp(x, 2, true); solve satisfy;";
    assert_eq!(run_all(&format!("{declaration}\n{model}")).text, "x = 2;\n----------\n==========\n");

    let error = read(&format!("{declaration}\nconstraint int_le(z, 1);")).unwrap_err();
    assert_eq!(error.line(), Some(3));
    let error = read("predicate p(var int: x) = (x > 0;\nsolve satisfy;").unwrap_err();
    assert_eq!((error.line(), error.cause()), (Some(1), "the body of this predicate never ends"));
}

#[test]
fn a_given_value_is_held_to_its_domain() {
    for declaration in [
        "var 1..3: x = 4",
        "var {1, 5}: x = 4",
        "array [1..1] of var 5..6: x = [4]",
        "var 1..0: x",
        "var 3..infinity: x = 2",
        "var set of 1..3: s :: output_var = {7}",
        "array [1..2] of var set of {1, 3}: s = [{1}, 1..3]",
        "var 1.0..2.0: f :: output_var = 2.5",
        "array [1..2] of var {1.0, 2.0}: f = [1.0, 1.5]",
    ] {
        assert_eq!(run_all(&format!("{declaration}; solve satisfy;")).text, UNSATISFIABLE, "{declaration}");
    }
}

#[test]
fn an_error_names_the_file_the_line_and_the_cause() {
    let deep = format!("solve :: {}", "seq_search([".repeat(100_000));
    let deep_note = format!("var bool: b :: {}", "f(".repeat(100_000));
    let faults = [
        ("var float: f;", "\"f\" is a float variable"),
        ("var 0.0..1.0: f;", "\"f\" is a float variable"),
        ("var set of int: s :: output_var;", "the set variable \"s\" needs a finite domain"),
        ("var set of 1..999999999: s :: output_var;", "\"s\" is too wide"),
        ("var set of 1..3: s = 2;", "\"s\" is given a value of another type"),
        ("var float: f = x;", "\"f\" is given a value of another type"),
        ("constraint set_card(x, 1);", "argument 1 of set_card should be a set of integers"),
        ("constraint set_card(1..infinity, x);", "too large to count"),
        ("constraint set_in(x, 1..2 union x);", "only constant sets can be joined"),
        ("constraint float_le(1.0, 2.0);", "integers and Booleans only"),
        ("constraint gecode_sort([x], [x]);", "the constraint \"gecode_sort\" is not supported"),
        ("constraint int_abs_reif(x, x, true);", "is not supported"),
        ("constraint int_le(x, y);", "\"y\" has not been declared"),
        ("constraint int_le(x);", "int_le lacks argument 2"),
        ("constraint int_le(x, x, x);", "int_le takes 2 arguments, but has 3"),
        ("constraint bool_not(x, true);", "argument 1 of bool_not should be a Boolean"),
        ("constraint int_lin_le([x], [x], 1);", "should be an array of constants"),
        ("constraint int_lin_le([1, 2], [x], 1);", "have 2 and 1 elements"),
        ("constraint int_le(x, 9223372036854775808);", "is not a number that fits 64 bits"),
        ("constraint int_le(x, 4611686018427387904);", "is too large"),
        ("constraint int_le(x 1);", "expected \",\" or \")\", but found 1"),
        ("constraint int_le(x, 1)", "expected \";\""),
        ("var 1..2: x;", "\"x\" is declared twice"),
        ("array [1..3] of int: a = [1, 2];", "should have 3 elements, but has 2"),
        ("array [1..99999999999] of var bool: a;", "may hold at most"),
        ("array [1..1] of var int: a :: output_array([1..2]) = [x];", "does not match its output annotation"),
        ("include \"globals.mzn\";", "expected a FlatZinc declaration"),
        ("var bool: b :: name(\"open);", "never closed"),
        (
            "solve :: postpone_label([x], smallest, postpone_score([1], 1..2, 0, 0)) satisfy;",
            "one row for each",
        ),
        (&deep, "nested more than 500 deep"),
        (&deep_note, "nested more than 500 deep"),
    ];
    for (line, cause) in faults {
        let message = read(&format!("var 1..3: x;\n\n{line}\nsolve satisfy;\n")).unwrap_err().to_string();
        assert!(message.starts_with("model.fzn: line 3: ") && message.contains(cause), "{message}");
    }
}

#[test]
fn a_file_that_was_cut_short_is_refused() {
    let whole = EVERY_FORM.trim_end();
    for (end, _) in whole.char_indices() {
        assert!(read(&whole[..end]).is_err(), "{}", &whole[..end]);
    }
}

#[test]
fn reading_heeds_the_stop() {
    let text = format!("{}solve satisfy;", "constraint int_le(1, 2);\n".repeat(10_000));
    let (source, stop) = (Source::decode("long.fzn", text, &Stop::new()).unwrap(), Stop::new());
    stop.cancel();
    assert!(cp_flatzinc::read(&source, &stop).unwrap_err().is_stopped());
}
