//! Numbers that could pass for distances or coordinates, but may be labels or parts of addresses, and rows
//! that could pass for titles.

use tsp::{Layout, ReadOptions};

use crate::{distances, read, reading, refused, try_reading};

#[test]
fn the_labels_of_a_triangle_with_an_empty_diagonal_are_no_distances() {
    for labels in ["1,2,3,4", "0,1,2,3", "10,20,30,40"] {
        for triangle in [
            ",14,25,38\n,,21,33\n,,,12\n,,,",
            ",1,25,38\n,,1,33\n,,,1\n,,,",
            ",,,\n14,,,\n25,21,,\n38,33,12,",
        ] {
            refused(&format!("{labels}\n{triangle}"), 1, "the first row counts up");
        }
    }
    refused("11,,,\n12,14,,\n13,25,21,\n14,38,33,12", 1, "the first column counts up");
    refused("1,14,25,38\n2,,21,33\n3,,,12\n4,,,", 1, "the first column counts up");
}

#[test]
fn a_diagonal_or_an_option_settles_a_triangle_that_counts_up() {
    let expected = "- 1 2 3 / 1 - 7 5 / 2 7 - 9 / 3 5 9 -";
    assert_eq!(distances(&read("1,2,3,4\n0,1,2,3\n,0,7,5\n,,0,9\n,,,0")), expected);
    assert_eq!(distances(&read("0,1,2,3\n,0,7,5\n,,0,9\n,,,0")), expected);
    let mut options = ReadOptions::default();
    options.layout = Some(Layout::Matrix);
    for text in ["1,2,3\n,7,5\n,,9", "1,,\n2,7,\n3,5,9"] {
        assert_eq!(distances(&try_reading(text, &options).unwrap().instance), expected, "{text}");
    }
}

#[test]
fn house_numbers_and_postcodes_are_refused_under_any_titles() {
    for text in [
        "Asiakas,Tie,Talo,Alue\nAino,Bulevardi,12,00100\nEero,Hämeentie,3,00530\nOlli,Kaari,41,00120",
        "Sokak;Kapı;Kod\nLale;12;34000\nGül;3;34100\nMenekşe;141;35210",
        "町,番地,郵便番号\n銀座,4,1040061\n浅草,12,1110032\n上野,7,1100005",
        "Street,Bldg,Area\nMill,1200,2134\nOak,13,10001\nMain,41,2140",
        "Gata,Hús,Svæði\nLaugavegur,12,101\nBorgartún,141,105\nHringbraut,7,107",
        "Ana,Lipscani,12,30031\nIon,Victoriei,3,10061\nDan,Unirii,41,40101",
        "Bulevardi,12,00100\nHämeentie,3,00530\nKaari,41,00120",
    ] {
        refused(text, 1, "addresses are not looked up");
        let mut options = ReadOptions::default();
        options.layout = Some(Layout::Plane);
        assert_eq!(try_reading(text, &options).unwrap().instance.len(), 3, "{text}");
    }
}

#[test]
fn numbers_that_may_be_meant_as_coordinates_are_kept_with_a_note() {
    for text in [
        "name,a,b\nMill,0,1000\nInn,3,1000\nQuay,3,1004",
        "0,1000\n3,1000\n3,1004",
        "nom,abscisse,ordonnée\nMoulin,10,98\nGare,13,98\nQuai,13,102",
        "Name,Straße,Rechtswert,Hochwert\nA,Ring,691000,5334000\nB,Ufer,691003,5334000\nC,Markt,691003,5334004",
    ] {
        let found = reading(text);
        assert_eq!(distances(&found.instance), "- 3 5 / 3 - 4 / 5 4 -", "{text}");
        assert!(found.summary.notes.iter().any(|note| note.contains("read as x and y")), "{text}");
    }
}

#[test]
fn wordy_rows_between_blanks_are_not_dropped_as_titles() {
    let text = "Mill self 51 30 \"ring first\"\nZoo 64 self 83 upstairs\nInn 36 98 self \"\"";
    refused(text, 1, "neither a title nor a row of data");
    let titled = "Round 3 through the town\n0 9 2 3 4\n9 0 5 6 7\n2 5 0 8 9\n3 6 8 0 2\n4 7 9 2 0";
    assert_eq!(read(titled).len(), 5);
}
