//! Squares as puzzles are printed: on one line, or with rules between their boxes.
//!
//! Either is rewritten as a plain grid, and only if that gives exactly as many rows as columns. So a text in which
//! the same characters are holes or symbols is left alone.

use model_kit::{InputError, trimmed};

use crate::MAX_ORDER;

/// No puzzle of the largest order takes more, whatever its rules.
const MAX_PUZZLE_BYTES: usize = 32 * MAX_ORDER * MAX_ORDER;

/// The cells of a 9 by 9 Sudoku, which collections print one puzzle to a line.
const SUDOKU_CELLS: usize = 81;

/// A line that starts with "order" is looked for among this many at the top.
const HEADER_LINES: usize = 20;

/// A puzzle, rewritten.
pub(super) struct Puzzle {
    /// Comma-separated. With rules, each row keeps its line.
    pub(super) text: String,
    /// The line that held the whole puzzle, if one did.
    pub(super) only_line: Option<usize>,
    /// The rows from one rule to the next, if that is the same throughout.
    pub(super) box_height: Option<usize>,
}

/// Whether vertical rules are drawn with `c`.
fn is_bar(c: char) -> bool {
    "|│┃║┆┊╎¦!".contains(c)
}

/// Whether `line` holds nothing but what rules are drawn with. A row of dashes for holes does too.
fn may_be_rule(line: &str) -> bool {
    // U+2500 to U+257F is the block of box-drawing characters.
    let is_stroke = |c: char| "-=_–—".contains(c) || (('\u{2500}'..='\u{257f}').contains(&c) && !is_bar(c));
    line.contains(is_stroke)
        && line.chars().all(|c| is_stroke(c) || is_bar(c) || c.is_whitespace() || "+*:.'".contains(c))
}

/// Whether `cell` holds three letters in a row, as titles and comments do.
pub(super) fn is_worded(cell: &str) -> bool {
    cell.split(|c: char| !c.is_alphabetic()).any(|word| word.chars().nth(2).is_some())
}

/// Whether `line` is a title or a comment. A row in letters has no long words in lower case.
fn is_remark(line: &str) -> bool {
    let is_prose = line.split(|c: char| !c.is_lowercase()).any(|word| word.chars().nth(2).is_some());
    line.starts_with("# ")
        || line.starts_with("```")
        || (is_prose && !line.contains(is_bar))
        || line == "SUDOKU"
}

/// The cells of a line in which each is one character.
fn characters(line: &str) -> Vec<&str> {
    let is_cell = |c: char| !c.is_whitespace() && !is_bar(c);
    line.match_indices(is_cell).map(|(_, cell)| cell).collect()
}

/// The cells of a line in which spaces or bars separate them.
fn words(line: &str) -> Vec<&str> {
    line.split(|c: char| c.is_whitespace() || is_bar(c)).filter(|word| !word.is_empty()).collect()
}

/// The cells of a table that has a bar on both sides of each, so that a hole may be left empty.
fn boxed_cells(line: &str) -> Vec<&str> {
    let inside = line.strip_prefix(is_bar).and_then(|line| line.strip_suffix(is_bar));
    inside.map_or(Vec::new(), |inside| inside.split(is_bar).map(trimmed).collect())
}

/// A row of CSV, with each cell quoted and a dot for an empty one.
fn comma_separated(cells: &[&str]) -> String {
    let spelt = |cell: &&str| {
        if cell.is_empty() { ".".to_owned() } else { format!("\"{}\"", cell.replace('"', "\"\"")) }
    };
    cells.iter().map(spelt).collect::<Vec<_>>().join(",")
}

impl Puzzle {
    /// The puzzle in `text`, if it is printed in one of the two ways.
    pub(super) fn of(text: &str) -> Result<Option<Self>, InputError> {
        if text.len() > MAX_PUZZLE_BYTES {
            return Ok(None);
        }
        let lines = (1..).zip(text.lines().map(trimmed)).filter(|(_, line)| !line.is_empty());
        let lines: Vec<(usize, &str)> = lines.filter(|(_, line)| !is_remark(line)).collect();
        let is_whole_sudoku = |(_, line): &(usize, &str)| {
            line.len() == SUDOKU_CELLS && line.bytes().all(|c| c == b'.' || c.is_ascii_digit())
        };
        // A stated order belongs to the formats that have one.
        let states_order = |line: &str| trimmed(line).to_lowercase().starts_with("order");
        if text.lines().take(HEADER_LINES).any(states_order) {
            return Ok(None);
        }
        match &lines[..] {
            &[(number, line)] => Ok(Self::on_one_line(number, line)),
            // Exactly 81 such lines could be one square of order 81.
            [_, (second, _), ..] if lines.len() != SUDOKU_CELLS && lines.iter().all(is_whole_sudoku) => {
                Err(InputError::at(
                    *second,
                    format!("the file holds {} puzzles, one to a line; give one at a time", lines.len()),
                ))
            }
            _ => Self::with_rules(&lines),
        }
    }

    /// The puzzle whose cells are all on `line`, which has this `number` in the file.
    fn on_one_line(number: usize, line: &str) -> Option<Self> {
        let line = line.trim_matches('"');
        let separated = |separator| line.split(separator).map(trimmed).collect::<Vec<_>>();
        let cells = match [',', ';', '\t'].into_iter().find(|&separator| line.contains(separator)) {
            Some(separator) if separated(separator).iter().skip(1).any(|cell| !cell.is_empty()) => {
                separated(separator)
            }
            // Only empty cells follow the first, as when a spreadsheet holds the puzzle in one cell.
            Some(separator) => characters(line.trim_end_matches(separator)),
            None if words(line).iter().any(|word| word.len() == 1) => words(line),
            None => characters(line),
        };
        let order = cells.len().isqrt();
        // Four digits could be an order, and four letters any word.
        let is_telling = order >= 3 || (order == 2 && cells.contains(&"."));
        if order * order != cells.len() || order > MAX_ORDER || !is_telling {
            return None;
        }
        let text = cells.chunks(order).map(comma_separated).collect::<Vec<_>>().join("\n");
        Some(Self { text, only_line: Some(number), box_height: None })
    }

    /// The puzzle in `lines`, if bars, rules or even groups of characters mark its boxes.
    fn with_rules(lines: &[(usize, &str)]) -> Result<Option<Self>, InputError> {
        let has_bars = lines.iter().any(|(_, line)| line.contains(is_bar));
        let has_groups = lines.iter().all(|(_, line)| {
            let groups = words(line);
            may_be_rule(line)
                || (groups.len() > 1
                    && groups.iter().all(|group| group.len() == groups[0].len() && group.len() > 1))
        });
        let has_rules = lines.iter().any(|(_, line)| may_be_rule(line) && line.len() > 4);
        let looks_like_csv = lines.iter().any(|(_, line)| line.contains([',', ';', '"']));
        if !(has_bars || has_groups || has_rules) || looks_like_csv {
            return Ok(None);
        }
        // The first way of splitting lines into cells that gives a square is taken.
        for split in [words, boxed_cells, characters] {
            let Some((_, first_row)) = lines.iter().find(|(_, line)| !may_be_rule(line)) else { break };
            let order = split(first_row).len();
            // What may be a rule is first taken for one, and then for a row of holes if it has a row's length.
            for keeps_holes in [false, true] {
                let is_holes = |line: &str| keeps_holes && !line.contains('+') && split(line).len() == order;
                let rows: Vec<(usize, &str)> =
                    lines.iter().copied().filter(|(_, line)| !may_be_rule(line) || is_holes(line)).collect();
                let is_square =
                    rows.len() == order && rows.iter().all(|(_, line)| split(line).len() == order);
                if is_square && (3..=MAX_ORDER).contains(&order) {
                    return Ok(Some(Self::of_rows(&rows, split)));
                }
            }
        }
        Self::check_ruled_rows(lines).map(|()| None)
    }

    /// Rewrites `rows`, each with its line number, so that errors in the new text name the lines of the file.
    fn of_rows(rows: &[(usize, &str)], split: fn(&str) -> Vec<&str>) -> Self {
        let mut text = String::new();
        let mut line = 1;
        for &(number, row) in rows {
            text.push_str(&"\n".repeat(number - line));
            text.push_str(&comma_separated(&split(row)));
            line = number;
        }
        // A band is a run of rows on consecutive lines, which a rule or a blank line ends.
        let bands: Vec<usize> =
            rows.chunk_by(|above, below| above.0 + 1 == below.0).map(<[_]>::len).collect();
        let is_even = bands.len() > 1 && bands[0] > 1 && bands.iter().all(|&height| height == bands[0]);
        Self { text, only_line: None, box_height: is_even.then_some(bands[0]) }
    }

    /// Names the row at fault in what is plainly a ruled puzzle, but no square.
    fn check_ruled_rows(lines: &[(usize, &str)]) -> Result<(), InputError> {
        let rows: Vec<&(usize, &str)> = lines.iter().filter(|(_, line)| !may_be_rule(line)).collect();
        let is_boxed =
            |line: &str| line.split(is_bar).filter(|group| characters(group).len() > 1).count() > 1;
        let fits = |line: &str| characters(line).len() == rows.len();
        let is_ruled = rows.len() < lines.len()
            && 2 * rows.iter().filter(|(_, line)| is_boxed(line) && !is_worded(line)).count() > rows.len();
        let most_rows_fit = 2 * rows.iter().filter(|(_, line)| fits(line)).count() > rows.len();
        match rows.iter().find(|(_, line)| !fits(line)) {
            Some((number, line)) if is_ruled && most_rows_fit => {
                let cause = format!(
                    "the row has {} cells instead of {}; write a dot for each hole",
                    characters(line).len(),
                    rows.len()
                );
                Err(InputError::at(*number, cause))
            }
            _ => Ok(()),
        }
    }
}
