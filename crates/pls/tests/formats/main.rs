//! Squares, their formats, the checker and the generator.

mod generator;

use cp_core::Stop;
use model_kit::{InputError, Source};
use pls::Square;

fn source(text: &str) -> Source {
    Source::decode("file", text, &Stop::new()).unwrap()
}

fn try_read(text: &str) -> Result<Square, InputError> {
    pls::read(&source(text), &Stop::new())
}

#[track_caller]
fn read(text: &str) -> Square {
    try_read(text).unwrap_or_else(|error| panic!("{error} in {text:?}"))
}

/// The values row by row, with a dot for a hole.
fn values(square: &Square) -> String {
    let cell = |row, column| square.get(row, column).map_or(".".into(), |value| value.to_string());
    let row = |row| (0..square.order()).map(|column| cell(row, column)).collect::<String>();
    (0..square.order()).map(row).collect::<Vec<_>>().join("/")
}

#[test]
fn a_square_is_read_however_it_is_saved() {
    for (text, symbols) in [
        ("order 4\n0 -1 -1 3\n-1 -1 0 -1\n-1 -1 -1 -1\n3 1 -1 -1\n", "0 1 2 3"),
        ("# a comment\nORDER: 4\n\n0 -1 -1 3 -1 -1 0 -1\n-1 -1 -1 -1 3 1 -1 -1", "0 1 2 3"),
        ("order 4\n1 0 0 4\n0 0 1 0\n0 0 0 0\n4 2 0 0\n", "1 2 3 4"),
        ("4\n0 0 0\n0 3 3\n1 2 0\n3 0 3\n3 1 1\n", "0 1 2 3"),
        ("4,,\nrow,column,value\n0,0,0\n0,3,3\n1,2,0\n3,0,3\n3,1,1\n,,\n", "0 1 2 3"),
        ("1 . . 4\n. . 1 .\n. . . .\n4 2 . .\n", "1 2 3 4"),
        ("4\n1 _ _ 4\n_ _ 1 _\n_ _ _ _\n4 2 _ _\n", "1 2 3 4"),
        ("Puzzle of the day\n\n1 0 0 4\n0 0 1 0\n0 0 0 0\n4 2 0 0\n", "1 2 3 4"),
        ("1 x x 4\nx X 1 x\nx x x x\n4 2 x x\n", "1 2 3 4"),
        ("0 ? ? 3\n? ? 0 ?\n? ? ? ?\n3 1 ? ?\n", "0 1 2 3"),
        ("1..4\n..1.\n....\n42..\n", "1 2 3 4"),
        ("1..4..1.....42..\n", "1 2 3 4"),
        ("Easy one\n1004001000004200\n", "1 2 3 4"),
        ("1,,,4,,,1,,,,,,4,2,,", "1 2 3 4"),
        ("1 . | . 4\n. . | 1 .\n----+----\n. . | . .\n4 2 | . .\n", "1 2 3 4"),
        ("+--+--+\n|1-|-4|\n|--|1-|\n+--+--+\n|--|--|\n|42|--|\n+--+--+\n", "1 2 3 4"),
        ("┌─┬─┬─┬─┐\n│1│ │ │4│\n│ │ │1│ │\n├─┼─┼─┼─┤\n│ │ │ │ │\n│4│2│ │ │\n└─┴─┴─┴─┘\n", "1 2 3 4"),
        ("1. .4\n.. 1.\n\n.. ..\n42 ..\n", "1 2 3 4"),
        ("1004\n0010\n0000\n4200\n", "1 2 3 4"),
        ("[[1, 0, 0, 4],\n [0, 0, 1, 0],\n [0, 0, 0, 0],\n [4, 2, 0, 0]]\n", "1 2 3 4"),
        ("1.0,,,4.0\n,,1.0,\n,,,\n4.0,2.0,,\n", "1 2 3 4"),
        ("1\t\t\t4\n\t\t1\t\n\t\t\t\n4\t2\t\t\n", "1 2 3 4"),
        ("A,,,D\n,,a,\n,,,\nD,B,,\n", "A B C D"),
        ("My square;;;\nA;;;D\n;;A;\n;;;\nD;B;;\n;;;\n", "A B C D"),
        ("A,,,D,\n,,A,,\n,,,,\nD,B,,,\n", "A B C D"),
        ("c1,c2,c3,c4\n1,,,4\n,,1,\n,,,\n4,2,,\n", "1 2 3 4"),
        (",c1,c2,c3,c4\nr1,1,,,4\nr2,,,1,\nr3,,,,\nr4,4,2,,\n", "1 2 3 4"),
        ("10 - - 13\n- - 10 -\n- - - -\n13 11 - -\n", "10 11 12 13"),
    ] {
        let square = read(text);
        assert_eq!(
            (&*values(&square), &*square.symbols().join(" ")),
            ("0..3/..0./..../31..", symbols),
            "{text}"
        );
    }
}

#[test]
fn symbols_are_told_from_marks() {
    for (text, expected, symbols) in [
        ("red,,\n,green,\n,,sky blue", "1../.0./..2", "green red sky blue"),
        ("+ . .\n. - .\n. . *", "1../.2./..0", "* + -"),
        ("-2 . .\n. -1 .\n. . 0", "0../.1./..2", "-2 -1 0"),
        ("red,,\n,,\n,blue,tan\n,,", "1../.../.02", "blue red tan"),
        ("A,B,C\n,,\n,,\n,,", "012/.../...", "A B C"),
        ("sky blue,\n7,", "1./0.", "7 sky blue"),
        ("4,,,\n1,2,3,\n2,3,1,\n,,,", "3.../012./120./....", "1 2 3 4"),
        ("X .\n. O", "1./.0", "O X"),
        ("0 1\n1 0", "01/10", "0 1"),
        ("0 2\n2 0", ".1/1.", "1 2"),
        ("0 0\n0 0", "../..", "1 2"),
        ("order 2\n0 0\n1 1", "00/11", "0 1"),
        ("3,,\n,,\n,1,", "2../.../.0.", "1 2 3"),
        ("3\n0 0 2\n1 1 0", "2../.0./...", "0 1 2"),
        ("3\n1 2 3\n0 0 0\n0 0 0", "012/.../...", "1 2 3"),
        ("2", "../..", "0 1"),
        (".", ".", "1"),
    ] {
        let square = read(text);
        assert_eq!((&*values(&square), &*square.symbols().join(" ")), (expected, symbols), "{text}");
    }
}

#[test]
fn faults_name_their_line_and_cause() {
    for (text, line, cause) in [
        ("1 . .\n. . 3\n2 .\n", 3, "2 cells instead of 3"),
        ("1 .\n. 2 .\n. . 3\n", 1, "2 cells instead of 3"),
        ("1 2 .\n. 3 1\n", 2, "needs 3 rows, but 2"),
        ("1 2\n2 7\n", 2, "\"7\" is one of 3 symbols"),
        ("order 3\n0 1 2\n1 2 0\n", 1, "but 2 rows"),
        ("order 2\n0 -1\n-1 5\n", 3, "\"5\" is neither -1 nor a value from 0 to 1"),
        ("1,,\n,2,\n,,#REF!\n", 3, "is not a number"),
        ("1 . | . 4\n. . | 1\n----+----\n. . | . .\n4 2 | . .\n", 2, "3 cells instead of 4"),
        (&format!("1{}\n", ".".repeat(80)).repeat(3), 2, "3 puzzles"),
        ("\n1.234.5..", 2, "is one of 5 symbols"),
        ("order\n", 1, "expected a square"),
        ("order 0\n", 1, "from 1 to"),
        ("order 99999999999999999999\n-1", 1, "limit of 256"),
        ("257\n0 0 0\n", 1, "limit of 256"),
        ("4\n0 0 0\n4 1 1\n", 3, "the row \"4\" is not from 0 to 3"),
        ("4\n0 0 0\n1 1\n2 2 2\n", 3, "found 2 cells"),
        ("4\n0 0 0\n0 0 1\n", 3, "line 2 already"),
        (&format!("{}\n", ". ".repeat(257)).repeat(257), 1, "limit of 256"),
    ] {
        let Err(error) = try_read(text) else { panic!("{text:?} was read") };
        assert!(error.line() == Some(line) && error.cause().contains(cause), "{error} in {text:?}");
    }
    assert_eq!(try_read("\n").unwrap_err().to_string(), "file: the file is empty");
}

#[test]
fn a_sudoku_has_the_boxes_that_its_rules_show() {
    let sudoku = |text: &str| pls::read_sudoku(&source(text), &Stop::new());
    let band = "1.|..|..\n..|..|..\n..|..|..\n";
    assert_eq!(sudoku(&format!("{band}--+--+--\n{band}")).unwrap().boxes(), Some((3, 2)));
    assert_eq!(sudoku(&".".repeat(36)).unwrap().boxes(), Some((2, 3)));
    assert!(sudoku(&".".repeat(25)).unwrap_err().cause().contains("order 5 has no such boxes"));

    let text = "1...\n.1..\n....\n....";
    assert_eq!(pls::clash(&read(text)), None);
    assert!(pls::clash(&sudoku(text).unwrap()).unwrap().to_string().ends_with("which share a box"));
    let latin = read("1234\n2341\n3412\n4123");
    assert!(pls::check(&sudoku("1234............").unwrap(), &latin).is_err());
}

#[test]
fn what_is_written_reads_back() {
    let largest =
        Square::from_fn(pls::MAX_ORDER, |row, column| (row != column).then_some((row + column) % 256));
    for square in [
        pls::generate(1, 1, 0),
        pls::generate(3, 0, 0),
        pls::generate(3, 4, 0),
        pls::generate(12, 90, 0),
        largest,
    ] {
        let (square, mut text) = (square.unwrap(), Vec::new());
        pls::write(&square, &mut text).unwrap();
        assert_eq!(read(str::from_utf8(&text).unwrap()), square);
    }
}

#[test]
fn the_checker_names_what_is_wrong() {
    let givens = read("B . .\n. . .\n. . A");
    let verdict = |text: &str| {
        let completion =
            pls::read_completion(&givens, &source(text), &Stop::new()).map_err(|e| e.to_string())?;
        pls::check(&givens, &completion).map_err(|error| error.to_string())
    };
    assert_eq!(verdict("B A C\nA C B\nC B A"), Ok(()));
    assert_eq!(verdict("b a 7\na 7 b\n7 b a"), Ok(()));
    for (text, cause) in [
        ("B A C\nA . B\nC B A", "row 2, column 2 is still a hole"),
        ("A B C\nB C A\nC A B", "row 1, column 1 holds \"A\", but \"B\" was given"),
        ("B A C\nC A B\nC B A", "\"A\" is in both row 1, column 2 and row 2, column 2"),
        ("1 2 3\n2 3 1\n3 1 2", "no symbol of the given square"),
        ("A B\nB A", "the order is 2, not 3"),
    ] {
        let found = verdict(text).unwrap_err();
        assert!(found.contains(cause), "{found}");
    }
    let clash = pls::clash(&read(". 2 .\n. . .\n1 2 .")).unwrap();
    assert_eq!(clash.to_string(), "\"2\" is in both row 1, column 2 and row 3, column 2");
}
