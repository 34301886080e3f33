//! FlatZinc-JSON.

use crate::{read, run_all};

pub const EVERY_FORM: &str = r#"{
  "solve": {"method": "maximize", "objective": "z", "ann": [
    {"id": "seq_search", "args": [[{"id": "int_search", "args": ["row", "input_order", "indomain_max", "complete"]}]]}]},
  "variables": {
    "z": {"type": "int", "domain": [[1, 2], [5, 9]], "defined": true},
    "a b": {"type": "int", "rhs": "z"},
    "größe": {"type": "int", "domain": [[0, 3]], "ann": [{"id": "note", "args": [{"string": "a \"b\";\n"}]}]},
    "flag": {"type": "bool", "introduced": true},
    "half": {"type": "float", "domain": [[0, 1]], "rhs": 0.5},
    "s": {"type": "set of int", "domain": [[1, 3]]}
  },
  "arrays": {
    "weights": {"a": [1, -2]},
    "row": {"a": ["z", "größe"]},
    "flags": {"a": ["flag", false], "ann": [{"id": "output_array", "args": [[{"set": [[0, 1]]}]]}]},
    "sets": {"a": [{"set": []}, {"set": [[1, 1], [3, 3]]}, {"set": [[2, 2]]}]}
  },
  "constraints": [
    {"id": "int_lin_eq", "args": ["weights", "row", 1], "ann": ["domain"], "defines": "z"},
    {"id": "int_le_reif", "args": [2, "größe", "flag"]},
    {"id": "array_set_element", "args": ["größe", "sets", "s"]},
    {"id": "set_in", "args": [3, "s"]}
  ],
  "output": ["a b", "half", "s", "row", "flags"],
  "version": "1.0"
}"#;

#[test]
fn every_form_is_read() {
    let printed = "'a b' = 5;\nhalf = 0.5;\ns = {1,3};\nrow = array1d(1..2, [5, 2]);\n\
        flags = array1d(0..1, [true, false]);\n----------\n==========\n";
    assert_eq!(run_all(EVERY_FORM).text, printed);
    assert_eq!(run_all(&EVERY_FORM.replace("\n ", "")).text, printed);
}

#[test]
fn an_error_names_the_line_of_the_json() {
    for (from, to, line, cause) in [
        ("[5, 9]", "[5]", 5, "a range should be a list of two numbers"),
        ("\"rhs\": \"z\"", "\"rsh\": \"z\"", 6, "the key \"rsh\" is unknown"),
        ("\"a b\": {", "\"z\": {}, \"a b\": {", 6, "\"type\" should be"),
        ("\"flag\": {", "\"z\": {\"type\": \"int\"}, \"flag\": {", 8, "\"z\" is declared twice"),
        (", \"rhs\": 0.5", "", 9, "\"half\" is a float variable"),
        ("[1, -2]", "[1, -2,]", 13, "bad JSON"),
        ("\"constraints\"", "\"constraint\"", 18, "\"constraint\" is no part of FlatZinc-JSON"),
        ("int_le_reif", "int_le_if", 20, "the constraint \"int_le_if\" is not supported"),
        ("[2, \"größe\"", "[\"2, größe\"", 20, "has not been declared"),
        ("[3, \"s\"]", "[null, \"s\"]", 22, "null is not a value"),
        ("[3, \"s\"]", "[3.5, \"s\"]", 22, "should be an integer"),
        ("[\"a b\", ", "[\"nobody\", ", 24, "\"nobody\" is output, but has not been declared"),
    ] {
        let message = read(&EVERY_FORM.replace(from, to)).unwrap_err().to_string();
        assert!(message.starts_with(&format!("model.fzn: line {line}: ")), "{message}");
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_file_that_was_cut_short_is_refused() {
    for (end, _) in EVERY_FORM.char_indices() {
        assert!(read(&EVERY_FORM[..end]).is_err(), "{}", &EVERY_FORM[..end]);
    }
}
