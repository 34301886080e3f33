//! Workbooks, written here from their XML.

use std::io::{Cursor, Write};

use serde_json::json;
use zip::write::SimpleFileOptions;

use crate::pipe;

/// A zip archive of `parts`, each a name and its content.
pub(crate) fn archive(parts: &[(impl AsRef<str>, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        let options = match content.as_ref().len() {
            ..10_000 => SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored),
            _ => SimpleFileOptions::default().compression_level(Some(3)),
        };
        zip.start_file(name.as_ref(), options).unwrap();
        zip.write_all(content.as_ref()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// The parts of an `.xlsx` file. Each sheet has a name, and cells parted by `;`. One that starts with `=` is a
/// formula without a value, and one that ends in `'` is a time of so many minutes.
pub(crate) fn xlsx_parts(sheets: &[(&str, &str)]) -> Vec<(String, String)> {
    const OFFICE: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let relation = |id: usize, kind: &str, target: &str| {
        format!(r#"<Relationship Id="r{id}" Type="{OFFICE}/{kind}" Target="{target}"/>"#)
    };
    let mut parts = Vec::new();
    let mut relations = String::new();
    let mut listed = String::new();
    for (id, (name, cells)) in sheets.iter().enumerate() {
        let mut xml = String::new();
        for (row, line) in (1..).zip(cells.lines()) {
            xml += &format!(r#"<row r="{row}">"#);
            for (column, cell) in ('A'..).zip(line.split(';')).filter(|(_, cell)| !cell.is_empty()) {
                let content = match (cell.parse::<f64>(), cell.strip_suffix('\''), cell.strip_prefix('=')) {
                    (Ok(_), ..) => format!("><v>{cell}</v>"),
                    (_, Some(minutes), _) => {
                        format!(r#" s="1"><v>{}</v>"#, minutes.parse::<f64>().unwrap() / 1440.0)
                    }
                    (.., Some(formula)) => format!("><f>{formula}</f>"),
                    _ => format!(r#" t="inlineStr"><is><t>{cell}</t></is>"#),
                };
                xml += &format!(r#"<c r="{column}{row}"{content}</c>"#);
            }
            xml += "</row>";
        }
        parts.push((
            format!("xl/worksheets/{id}.xml"),
            format!("<worksheet><sheetData>{xml}</sheetData></worksheet>"),
        ));
        relations += &relation(id, "worksheet", &format!("worksheets/{id}.xml"));
        let state = if *name == "Hidden" { "hidden" } else { "visible" };
        listed += &format!(r#"<sheet name="{name}" sheetId="{}" state="{state}" r:id="r{id}"/>"#, id + 1);
    }
    let styles = r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="20"/></cellXfs></styleSheet>"#;
    parts.extend([
        (
            "xl/workbook.xml".into(),
            format!(r#"<workbook xmlns:r="{OFFICE}"><sheets>{listed}</sheets></workbook>"#),
        ),
        ("xl/_rels/workbook.xml.rels".into(), format!("<Relationships>{relations}</Relationships>")),
        (
            "_rels/.rels".into(),
            format!("<Relationships>{}</Relationships>", relation(0, "officeDocument", "xl/workbook.xml")),
        ),
        ("xl/styles.xml".into(), styles.into()),
    ]);
    parts
}

/// The parts of an `.ods` file, from the same description.
pub(crate) fn ods_parts(sheets: &[(&str, &str)]) -> Vec<(String, String)> {
    let cell = |cell: &str| match (cell.parse::<f64>(), cell.strip_suffix('\'')) {
        _ if cell.is_empty() => "<table:table-cell/>".to_owned(),
        (Ok(_), _) => format!(r#"<table:table-cell office:value-type="float" office:value="{cell}"/>"#),
        (_, Some(minutes)) => {
            format!(r#"<table:table-cell office:value-type="time" office:time-value="PT0H{minutes}M0S"/>"#)
        }
        _ => format!(
            r#"<table:table-cell office:value-type="string"><text:p>{cell}</text:p></table:table-cell>"#
        ),
    };
    // Office programs pad each row, and the sheet, to their full size.
    let padding = r#"<table:table-cell table:number-columns-repeated="16000"/>"#;
    let row = |line: &str| {
        format!(
            "<table:table-row>{}{padding}</table:table-row>",
            line.split(';').map(cell).collect::<String>()
        )
    };
    let sheet = |(name, cells): &(&str, &str)| {
        let rows: String = cells.lines().map(row).collect();
        let rest =
            format!(r#"<table:table-row table:number-rows-repeated="1048000">{padding}</table:table-row>"#);
        format!(r#"<table:table table:name="{name}">{rows}{rest}</table:table>"#)
    };
    vec![
        (
            "content.xml".into(),
            format!(
                "<office:document-content>{}</office:document-content>",
                sheets.iter().map(sheet).collect::<String>()
            ),
        ),
        ("mimetype".into(), "application/vnd.oasis.opendocument.spreadsheet".into()),
        ("META-INF/manifest.xml".into(), "<manifest:manifest/>".into()),
    ]
}

/// The same sheets in both formats.
fn workbooks(sheets: &[(&str, &str)]) -> [Vec<u8>; 2] {
    [archive(&xlsx_parts(sheets)), archive(&ods_parts(sheets))]
}

pub(crate) const ROUND: &str =
    "Round\n\n;name;x;y;size\n;Mill, old;0;0;1,5\n;Quay;0.003;0\n;Pier;0.003;0.004\n;Far;1.503;0.004";
const TIMES: &str = ";A;B;C\nA;0';30';50'\nB;30';0';45'\nC;50';45';0'";

#[test]
fn a_sheet_is_read_like_a_table() {
    for workbook in
        workbooks(&[("Read me", "Version;2\nAsk the planning office"), ("Empty", ""), ("Round", ROUND)])
    {
        let result = pipe("tsp - --json --path 1,4", &workbook).json();
        assert_eq!((&result["cost"], &result["names"][0]), (&json!(1.507), &json!("Mill, old")));
        assert_eq!(
            (&result["read"]["sheet"], &result["read"]["sheets_left_out"]),
            (&json!("Round"), &json!(["Read me"]))
        );
    }
    for workbook in workbooks(&[("Times", TIMES)]) {
        assert!(pipe("tsp -", &workbook).out.contains("cost: 125 minutes"));
    }
    for workbook in workbooks(&[("Square", "1;;\n;;\n;;2")]) {
        assert_eq!(
            pipe("pls - --json", &workbook).json()["square"],
            json!([[1, 2, 3], [2, 3, 1], [3, 1, 2]])
        );
    }
}

#[test]
fn of_two_sheets_that_fit_the_user_chooses() {
    for workbook in workbooks(&[("Round", ROUND), ("Times", TIMES)]) {
        pipe("tsp -", &workbook).refused("\"Round\", \"Times\" could be meant; choose one with --sheet");
        pipe("tsp - --sheet Costs", &workbook)
            .refused("no sheet \"Costs\" with data, only \"Round\", \"Times\"");
        for sheet in ["times", "2"] {
            assert_eq!(pipe(&format!("tsp - --json --sheet {sheet}"), &workbook).json()["cost"], 125);
        }
    }
    let with_hidden = archive(&xlsx_parts(&[("Hidden", ROUND), ("Times", TIMES)]));
    assert_eq!(pipe("tsp - --json", with_hidden).json()["cost"], 125);
}

#[test]
fn a_fault_names_its_sheet_and_row() {
    for workbook in workbooks(&[("Notes", "none"), ("Round", &ROUND.replace("1.503", "far"))]) {
        pipe("tsp -", workbook).refused("standard input, sheet \"Round\": line 7: \"far\" is not a number");
    }
    let uncomputed = archive(&xlsx_parts(&[("Costs", ";A;B;C\nA;0;3;5\nB;=C2;0;4\nC;5;4;0")]));
    pipe("tsp -", &uncomputed).refused("line 3: \"#UNCOMPUTED!\"");
    pipe("tsp -", &uncomputed[..uncomputed.len() / 2]).refused("damaged or cut short");
    pipe("tsp -", archive(&[("a.txt", "b")])).refused("no .xlsx, .ods or .kmz");
}

#[test]
fn a_workbook_that_unpacks_too_far_is_refused() {
    const TOO_FAR: &str = "unpacks to more than the limit";
    let edited = |mut parts: Vec<(String, String)>, from: &str, to: &str| {
        assert!(parts[0].1.contains(from));
        parts[0].1 = parts[0].1.replace(from, to);
        archive(&parts)
    };
    let (xlsx, ods) = (|| xlsx_parts(&[("Round", ROUND)]), || ods_parts(&[("Round", ROUND)]));
    let bomb = edited(xlsx(), "<sheetData>", &" ".repeat(20 << 20));
    pipe("tsp -", &bomb).refused(TOO_FAR);

    // The same, but its directory says that the large part has 9 bytes.
    let size = (xlsx()[0].1.len() as u32 - "<sheetData>".len() as u32 + (20 << 20)).to_le_bytes();
    let mut lying = bomb.clone();
    for at in (0..bomb.len() - 4).filter(|&at| bomb[at..at + 4] == size) {
        lying[at..at + 4].copy_from_slice(&9u32.to_le_bytes());
    }
    pipe("tsp -", lying).refused("damaged");

    let far_corner = r#"<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>"#;
    pipe("tsp -", edited(xlsx(), "</sheetData>", far_corner)).refused(TOO_FAR);
    pipe("tsp -", edited(ods(), r#"repeated="16000""#, r#"repeated="16000" office:value="1""#))
        .refused(TOO_FAR);
    let nested = format!("{}Round{}", "<a>".repeat(200), "</a>".repeat(200));
    pipe("tsp -", edited(ods(), ">Round<", &format!(">{nested}<"))).refused("limit of 128");
}
