//! The decoder, the table splitter and the number parser.

use std::io::Write;

use cp_core::Stop;
use model_kit::{InputError, MAX_INPUT_BYTES, Source, Table};

fn decode(bytes: &[u8]) -> Result<String, InputError> {
    Source::decode("file", bytes, &Stop::new()).map(|source| source.text().to_owned())
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn cells(text: &str) -> Vec<Vec<String>> {
    let stop = Stop::new();
    let rows = Table::new(text, &stop).rows();
    rows.map(|row| row.unwrap().cells.iter().map(|cell| cell.to_string()).collect()).collect()
}

fn numbers(text: &str) -> Result<Vec<f64>, InputError> {
    let numbers = Table::new(text, &Stop::new()).numbers()?;
    cells(text).concat().iter().map(|cell| numbers.parse(cell, 1)).collect()
}

#[test]
fn every_encoding_and_line_end_gives_the_same_text() {
    const TEXT: &str = "Mühle;0,41\n\nCafé €;7\n";
    for end in ["\n", "\r\n", "\r", "\r\r\n", "\u{85}", "\u{2028}"] {
        for mark in ["", "\u{feff}"] {
            let text = format!("{mark}{}", TEXT.replace('\n', end));
            let forms: [Vec<u8>; 5] = [
                text.clone().into(),
                text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
                text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
            ];
            for bytes in forms {
                assert_eq!(decode(&bytes).unwrap(), TEXT, "{bytes:?}");
                assert_eq!(decode(&gzip(&bytes)).unwrap(), TEXT);
            }
        }
    }
    assert_eq!(decode(b"M\xfchle;0,41\r\n\r\nCaf\xe9 \x80;7\r\n\x1a").unwrap(), TEXT);
    assert_eq!(decode(b"M\xc3\xbchle;0,41\n\nCaf\xe9 \x80;7\n").unwrap(), TEXT);
    assert_eq!(decode(b"M\xc3\xbchle;0,41\n\nCaf\xc3\xa9 \x80;7\n").unwrap(), TEXT);
    assert_eq!(decode(&[gzip(b"a\n"), gzip(b"b\n")].concat()).unwrap(), "a\nb\n");
    assert_eq!(decode(&[gzip(b"a\n"), gzip(b"b\n"), vec![0; 9999]].concat()).unwrap(), "a\nb\n");
    let declared = decode(b"<?xml version='1.0' encoding='windows-1251'?><a>\xc4\xee\xec</a>").unwrap();
    assert!(declared.ends_with("<a>Дом</a>"), "{declared}");
}

#[test]
fn what_is_not_text_is_refused() {
    let packed = gzip(b"x,y\n1,2\n3,4\n");
    for (bytes, cause) in [
        (&b"PK\x03\x04..."[..], "save the sheet as CSV"),
        (b"one line\nand then \0 more", "file: line 2: a zero byte"),
        (b"\xff\xfea\0b", "UTF-16"),
        (&packed[..packed.len() - 6], "gzip data is damaged"),
        (&[&packed[..], b"\0\0more"].concat(), "gzip data is damaged"),
    ] {
        let error = decode(bytes).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_gzip_bomb_and_an_oversized_file_are_refused() {
    let bomb = gzip(&vec![b' '; 1 << 20]).repeat(1024);
    assert!(decode(&bomb[..bomb.len() / 32]).unwrap_err().cause().contains("limit"));

    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(MAX_INPUT_BYTES as u64 + 1).unwrap();
    assert!(Source::open(file.path(), &Stop::new()).unwrap_err().cause().contains("limit of 512 MiB"));
}

#[test]
fn reading_heeds_the_stop() {
    let stop = Stop::new();
    stop.cancel();
    assert!(Source::decode("file", gzip(b"1,2"), &stop).unwrap_err().is_stopped());
    assert!(Table::new("1,2", &stop).rows().next().unwrap().unwrap_err().is_stopped());
}

#[test]
fn the_separator_is_found() {
    for text in [
        "a b,0.5\nc,7\n",
        "a b;0.5\nc;7",
        "a b\t0.5\n\nc\t7\n",
        "a b | 0.5\nc | 7\n",
        "sep=;\na b;0.5\nc;7\n",
        " \"a b\" , \"0.5\" \nc ,\u{a0}7\t\n",
        "a b,\t0.5\nc,\t7\n",
        "\"a b\"   0.5\n\tc 7\n",
    ] {
        assert_eq!(cells(text), [["a b", "0.5"], ["c", "7"]], "{text:?}");
    }
    assert_eq!(cells("a,b\n1,\"x\ny z\nw\"\n"), [["a", "b"], ["1", "x\ny z\nw"]]);
    assert_eq!(cells("no,name,x\n1,3 1,5"), [["no", "name", "x"], ["1", "3 1", "5"]]);
    assert_eq!(cells("A 0,5 1,5\nB 2,5 3\n"), [["A", "0,5", "1,5"], ["B", "2,5", "3"]]);
    assert_eq!(cells("\"a;\"\"b\"\"\nc\",1\n\"Big\" Apple,2"), [["a;\"b\"\nc", "1"], ["\"Big\" Apple", "2"]]);
}

#[test]
fn rows_know_their_lines() {
    let stop = Stop::new();
    let rows = Table::new("a,1\n\n\"b\nb\",2\nc,3\n\"d,4\ne,5\n", &stop).rows();
    let lines: Vec<_> = rows.map(|row| row.map(|row| row.line).map_err(|error| error.line())).collect();
    assert_eq!(lines, [Ok(1), Ok(3), Ok(5), Err(Some(6))]);
}

#[test]
fn numbers_take_their_decimal_mark_from_the_file() {
    for (text, expected) in [
        ("0,5;1,234", [0.5, 1.234]),
        ("0,5;1.234", [0.5, 1234.0]),
        ("0.5\t1,234", [0.5, 1234.0]),
        ("1.234,5.678", [1.234, 5.678]),
        ("1,234;7", [1.234, 7.0]),
        ("１．５, 1200", [1.5, 1200.0]),
        ("4, 1200", [4.0, 1200.0]),
        ("1.234,5;\u{2212}1 000", [1234.5, -1000.0]),
        ("\"1,234,567\",'+2e3", [1_234_567.0, 2000.0]),
        ("1'234.5;,5", [1234.5, 0.5]),
    ] {
        assert_eq!(numbers(text).unwrap(), expected, "{text}");
    }
    assert!(numbers("1,234\t7").unwrap_err().cause().contains("could be 1.234 or 1234"));
    for bad in ["NaN", "inf", "1e999", "1.2.3", "12 km", "--1", "1,23,4"] {
        assert!(numbers(&format!("{bad};1")).unwrap_err().cause().contains(bad), "{bad}");
    }
}
