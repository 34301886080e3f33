//! Tells a list of addresses, whose house numbers and postcodes must not pass for coordinates.

use model_kit::{Numbers, Row};

use super::body::Body;
use super::sheet::Sheet;
use crate::formats::titles::{ADDRESSES, Vocabulary};

fn looks_like_street(cell: &str) -> bool {
    const KINDS: Vocabulary = Vocabulary(
        "road rd street st avenue ave lane ln drive way boulevard blvd rue chemin via viale piazza calle avenida rua \
         weg platz ul ulica utca ул улица",
    );
    const ENDINGS: Vocabulary =
        Vocabulary("straße strasse str. gasse allee straat laan gatan vägen gade vej veien katu");
    let is_street = |word: &str| ENDINGS.entries().any(|ending| word.to_lowercase().ends_with(ending));
    (cell.contains(' ') && KINDS.is_in(cell)) || cell.split(' ').take(8).any(is_street)
}

/// Whether a title speaks of addresses, or most rows name a street.
pub(super) fn has_addresses(sheet: &Sheet) -> bool {
    let mentions =
        |fits: fn(&str) -> bool| sheet.head.iter().filter(|row| row.filled().take(30).any(fits)).count();
    sheet.head.iter().take(3).any(|row| row.filled().take(30).any(|title| ADDRESSES.is(title)))
        || 2 * mentions(looks_like_street) > sheet.head.len()
        || 2 * mentions(|word| ADDRESSES.is(word)) > sheet.head.len()
}

/// The fewest and the most digits among the whole numbers of a column.
#[derive(Clone, Copy)]
struct Digits {
    fewest: usize,
    most: usize,
    has_leading_zero: bool,
}

impl Digits {
    /// `None` if a number has a sign or a fraction, as no house number or postcode has.
    fn of(rows: &[&Row], column: usize) -> Option<Self> {
        let mut digits = Self { fewest: usize::MAX, most: 0, has_leading_zero: false };
        for cell in rows.iter().map(|row| row.cell(column)).filter(|cell| Numbers::is_number(cell)) {
            if cell.contains(['.', ',', '-']) {
                return None;
            }
            let count = cell.chars().filter(char::is_ascii_digit).count();
            digits.fewest = digits.fewest.min(count);
            digits.most = digits.most.max(count);
            digits.has_leading_zero |= count > 1 && cell.starts_with('0');
        }
        Some(digits)
    }

    /// Postcodes are all of one length, except where a spreadsheet has dropped a leading zero.
    fn may_be_postcodes(self) -> bool {
        self.fewest >= 3 && self.most <= self.fewest + 1
    }

    /// House numbers have up to five digits, and some are shorter than any of the `postcodes`.
    fn may_be_houses_in(self, postcodes: Self) -> bool {
        self.most <= 5 && self.fewest < postcodes.fewest
    }
}

/// Whether the numbers of `rows` in `columns`, which no title names as coordinates, seem to be parts of addresses.
///
/// No list of words covers every language, so the lengths of the numbers count as well. The less the words say,
/// the more is asked of the numbers.
pub(super) fn are_address_numbers(sheet: &Sheet, body: &Body, rows: &[&Row], columns: [usize; 2]) -> bool {
    let [Some(first), Some(second)] = columns.map(|column| Digits::of(rows, column)) else { return false };
    let texts = body.first.filled().filter(|cell| !Numbers::is_number(cell)).count();
    let names_streets = has_addresses(sheet);
    // Unlike `a` or `V1`, a word says what its column holds, though in a language that we may not know.
    let is_word = |title: &str| {
        title.chars().filter(|c| c.is_alphabetic()).count() > 2 || (!title.is_ascii() && title.len() > 2)
    };
    let has_titles = body
        .aligned_header()
        .is_some_and(|header| columns.iter().any(|&column| is_word(header.cell(column))));
    let are_address = |houses: Digits, postcodes: Digits| {
        let may_be = postcodes.may_be_postcodes() && houses.may_be_houses_in(postcodes);
        let are_far_apart = postcodes.fewest >= 4 && houses.most < postcodes.fewest;
        let is_telling = are_far_apart && rows.len() > 2 && (has_titles || texts > 1);
        may_be && (names_streets || (texts > 0 && (is_telling || postcodes.has_leading_zero)))
    };
    // Beside a name and a street, short numbers may be those of a house and of a flat.
    let has_short_numbers = first.most.min(second.most) <= 5;
    (names_streets && texts > 1 && has_short_numbers)
        || are_address(first, second)
        || are_address(second, first)
}
