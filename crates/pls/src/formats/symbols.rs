//! Gives the cells of a grid their meaning: which are holes, and which value each symbol stands for.

use std::collections::{BTreeMap, BTreeSet};

use model_kit::{InputError, integer, quoted};

use super::grid::Grid;
use crate::Square;

/// What stands for a hole, from the most usual to the least.
const MARKS: [&str; 19] = [
    "", ".", "_", "?", "-", "*", "-1", "·", "–", "—", "..", "__", "--", "??", "na", "n/a", "nan", "null",
    "none",
];

/// These are symbols, unless they occur as no symbol can.
const DOUBTFUL_MARKS: [&str; 3] = ["0", "x", "#"];

/// Up to this order, one case of the alphabet has enough symbols.
const LETTERS: usize = 26;

/// A symbol apart from its spelling. Numbers sort by value, and before text.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Key {
    Number(i64),
    Text(String),
}

impl Key {
    fn new(cell: &str) -> Self {
        integer(cell).map_or_else(|| Self::Text(cell.to_owned()), Self::Number)
    }

    /// The same symbol in lower case.
    fn folded(&self) -> Self {
        match self {
            Self::Text(text) => Self::Text(text.to_lowercase()),
            number => number.clone(),
        }
    }

    fn spelling(&self) -> String {
        match self {
            Self::Number(number) => number.to_string(),
            Self::Text(text) => text.clone(),
        }
    }
}

/// The cells in which each symbol stands.
type Uses = BTreeMap<Key, Vec<usize>>;

/// The square in `grid`. What looks like a frame of labels is skipped only if the grid is no square with it.
pub(super) fn interpret(grid: &Grid) -> Result<Square, InputError> {
    let whole = assign_values(grid);
    let Some(inner) = grid.without_labels() else { return whole };
    if whole.is_ok() {
        tracing::warn!(
            "the first row and column are read as part of the square; remove them if they are labels"
        );
        return whole;
    }
    tracing::warn!("the first row and column are skipped as labels");
    assign_values(&inner)
}

/// Gives each symbol its rank among all the symbols as its value, after adding those that the grid does not show.
fn assign_values(grid: &Grid) -> Result<Square, InputError> {
    let mut uses = symbols(grid);
    let order = grid.order;
    let complain = |cells: &[usize], cause: &str| {
        let (cell, line) = &grid.cells[cells[0]];
        InputError::at(*line, format!("{} {cause}", quoted(cell)))
    };
    // Some programs write the format with values from 1.
    let has = |number| uses.contains_key(&Key::Number(number));
    let low = i64::from(!has(0) && (!grid.from_zero || has(order as i64)));
    let range = low..low + order as i64;
    // The first symbol that is not one of the usual numbers.
    let stray = uses.iter().find(|(key, _)| !matches!(key, Key::Number(number) if range.contains(number)));
    if let Some((_, cells)) = stray.filter(|_| grid.from_zero) {
        return Err(complain(cells, &format!("is neither -1 nor a value from 0 to {}", order - 1)));
    } else if uses.len() > order {
        // The rarest is the likeliest slip.
        let rarest =
            uses.iter().min_by_key(|(key, cells)| (stray.map(|(key, _)| key) != Some(key), cells.len()));
        let cause = format!("is one of {} symbols, but a square of order {order} has {order}", uses.len());
        return Err(complain(rarest.map_or(&[0], |(_, cells)| cells), &cause));
    }
    // A slip among numbers would take the place of a symbol that the givens do not show, and so go unnoticed.
    let numbers = uses.keys().filter(|key| matches!(key, Key::Number(_))).count();
    let is_slip = |key: &Key| matches!(key, Key::Text(text) if text.chars().nth(1).is_some());
    if let Some((_, cells)) = uses.iter().find(|(key, cells)| is_slip(key) && cells.len() == 1)
        && numbers > 1
        && numbers + 1 == uses.len()
    {
        return Err(complain(cells, "is not a number, as all the other symbols are"));
    }
    let alphabet = if stray.is_none() { range.map(Key::Number).collect() } else { alphabet(&uses, order) };
    let unused: Vec<Key> =
        alphabet.into_iter().filter(|key| !uses.contains_key(key)).take(order - uses.len()).collect();
    if stray.is_some() && !unused.is_empty() {
        let added = unused.iter().map(Key::spelling).collect::<Vec<_>>().join(" ");
        tracing::warn!(
            "the square shows only {} of its {order} symbols, so these are added: {added}",
            uses.len()
        );
    }
    // With these there are exactly `order` symbols.
    uses.extend(unused.into_iter().map(|key| (key, Vec::new())));

    let mut values = vec![None; order * order];
    for (value, cells) in uses.values().enumerate() {
        for &cell in cells {
            values[cell] = Some(value);
        }
    }
    // Text and plain digits keep the file's spelling, leading zeros included.
    let spelling =
        |(key, cells): (&Key, &Vec<usize>)| match (key, cells.first().map(|&cell| &grid.cells[cell].0)) {
            (Key::Text(_), Some(cell)) => cell.to_string(),
            (_, Some(cell)) if cell.bytes().all(|byte| byte.is_ascii_digit()) => cell.to_string(),
            _ => key.spelling(),
        };
    let square =
        Square::from_fn(order, |row, column| values[row * order + column]).map_err(InputError::new)?;
    Ok(square.with_symbols(uses.iter().map(spelling).collect()))
}

/// The symbols of the grid, without the marks for holes.
fn symbols(grid: &Grid) -> Uses {
    let order = grid.order;
    let mut uses = Uses::new();
    for (at, (cell, _)) in grid.cells.iter().enumerate() {
        uses.entry(Key::new(cell)).or_default().push(at);
    }
    let mut marks = hole_marks(grid, &uses);
    if marks.len() > 1 {
        let marks = marks.iter().map(|mark| quoted(&mark.spelling())).collect::<Vec<_>>().join(", ");
        tracing::warn!("each of {marks} is read as a hole");
    }
    uses.retain(|key, _| !marks.contains(key));

    for mark in DOUBTFUL_MARKS {
        let spellings = spellings_of(&uses, mark);
        let cells: Vec<usize> = spellings.iter().flat_map(|key| &uses[key]).copied().collect();
        let mut others = uses.keys().filter(|key| !spellings.contains(key));
        // The signs that the mark is no symbol.
        let counts_from_one = uses.contains_key(&Key::Number(order as i64));
        let has_no_other_mark = marks.is_empty();
        let has_too_many_symbols = uses.len() > order;
        let repeats = repeats_in_a_line(&cells, order);
        let is_hole = match mark {
            "0" if grid.from_zero => has_no_other_mark && counts_from_one && repeats,
            "0" => {
                let is_usual =
                    others.all(|key| matches!(key, Key::Number(n) if (1..=order as i64).contains(n)));
                let is_one_to_order = is_usual && counts_from_one;
                (is_one_to_order && has_no_other_mark)
                    || (repeats && (has_no_other_mark || has_too_many_symbols || is_one_to_order))
            }
            _ if grid.from_zero => false,
            _ => {
                let is_odd_one = has_too_many_symbols || others.all(|key| matches!(key, Key::Number(_)));
                has_no_other_mark && (repeats || (is_odd_one && order > 1))
            }
        };
        if is_hole && !cells.is_empty() {
            tracing::warn!("{mark} cannot be a symbol here, so it is read as a hole");
            uses.retain(|key, _| !spellings.contains(key));
            marks.extend(spellings);
        }
    }
    fold_case(uses, order)
}

/// The symbols in `uses` that are `mark` in any letter case.
fn spellings_of(uses: &Uses, mark: &str) -> Vec<Key> {
    let mark = Key::new(mark);
    uses.keys().filter(|key| key.folded() == mark).cloned().collect()
}

/// Whether two of `cells` share a row or a column, which those of one symbol cannot.
fn repeats_in_a_line(cells: &[usize], order: usize) -> bool {
    let rows: BTreeSet<usize> = cells.iter().map(|&at| at / order).collect();
    let columns: BTreeSet<usize> = cells.iter().map(|&at| at % order).collect();
    rows.len().min(columns.len()) < cells.len()
}

/// Those of the [`MARKS`] that stand for holes in `grid`.
fn hole_marks(grid: &Grid, uses: &Uses) -> Vec<Key> {
    let mut marks: Vec<Key> = MARKS.iter().flat_map(|mark| spellings_of(uses, mark)).collect();
    // Among symbols such as + - * /, or -2 -1 0 1, or Li Na K, only the most usual mark is one.
    let is_akin = |mark: &Key, other: &Key| match (mark, other) {
        (Key::Number(_), Key::Number(number)) => *number < 0 && !grid.from_zero,
        (Key::Text(mark), Key::Text(text)) if mark.contains(char::is_alphabetic) => {
            text.chars().nth(1).is_some()
        }
        (Key::Text(_), Key::Text(text)) => text.chars().all(|c| c.is_ascii_punctuation()),
        _ => false,
    };
    let all = marks.clone();
    marks.retain(|mark| {
        let is_plain = *mark == Key::new("") || *mark == Key::new(".");
        is_plain
            || repeats_in_a_line(&uses[mark], grid.order)
            || !uses.keys().any(|other| !all.contains(other) && is_akin(mark, other))
    });
    marks
}

/// Makes `a` and `A` one symbol, unless the square seems to need both.
fn fold_case(uses: Uses, order: usize) -> Uses {
    let mut folded = BTreeMap::<Key, (Key, Vec<usize>)>::new();
    for (key, cells) in &uses {
        // The spelling that sorts first stands for all.
        let (_, all_cells) = folded.entry(key.folded()).or_insert_with(|| (key.clone(), Vec::new()));
        all_cells.extend(cells);
    }
    if folded.len() == uses.len() {
        return uses;
    }
    // Both cases are needed if the symbols are just enough and about all come in pairs, as in a b A B, or if one
    // case has too few letters.
    let is_paired = uses.len() == order && 2 * folded.len() <= order + 1;
    if is_paired || (uses.len() <= order && order > LETTERS) {
        tracing::warn!("symbols that differ only in letter case are kept apart");
        return uses;
    }
    tracing::warn!("symbols that differ only in letter case are read as one");
    folded.into_values().collect()
}

/// Symbols to draw the missing ones from, in order of preference: those of the same kind as the ones in use.
fn alphabet(uses: &Uses, order: usize) -> Vec<Key> {
    let letters = |range: std::ops::RangeInclusive<char>| range.map(|c| Key::Text(c.to_string()));
    let is_letter =
        |key: &Key| matches!(key, Key::Text(text) if text.len() == 1 && text.contains(char::is_alphabetic));
    let numbers = |from: i64| (0..2 * order as i64).map(move |step| Key::Number(from.wrapping_add(step)));
    let mut alphabet = Vec::new();
    match (uses.keys().next(), uses.keys().next_back()) {
        // Numbers sort first, so these are all numbers.
        (Some(&Key::Number(least)), Some(Key::Number(_))) => alphabet.extend(numbers(least)),
        (Some(least), Some(last @ Key::Text(text))) if is_letter(last) => {
            if let Key::Number(least) = *least {
                alphabet.extend((least.clamp(0, 1)..10).map(Key::Number));
            }
            let (upper, lower) = ('A'..='Z', 'a'..='z');
            let has_upper = letters(upper.clone()).any(|key| uses.contains_key(&key));
            let is_lower = *text == text.to_lowercase() && !has_upper;
            let (first, second) = if is_lower { (lower, upper) } else { (upper, lower) };
            // Below order 27 the other case would only make a second spelling of a symbol.
            let is_new = |key: &Key| order > LETTERS || uses.keys().all(|used| used.folded() != key.folded());
            alphabet.extend(letters(first).chain(letters(second)).filter(is_new));
        }
        _ => {}
    }
    // Numbers from 1 make up for whatever is still missing.
    let spare: Vec<Key> = numbers(1).filter(|key| !alphabet.contains(key)).collect();
    alphabet.extend(spare);
    alphabet
}

/// Reads `grid` with the values that `givens` has for its symbols.
pub(super) fn interpret_like(grid: &Grid, givens: &Square) -> Result<Square, InputError> {
    let own = interpret(grid)?;
    let order = givens.order();
    if own.order() != order {
        return Ok(own);
    }
    // A symbol that the givens never show may go by any name in the completion.
    let mut is_taken = vec![false; order];
    let mut value_of = vec![None; order];
    // Exact spellings are matched first, so that ignoring case cannot take a value that has one.
    for spell in [|symbol: &str| Key::new(symbol), |symbol: &str| Key::new(symbol).folded()] {
        let known: Vec<Key> = givens.symbols().iter().map(|symbol| spell(symbol)).collect();
        for (symbol, value) in own.symbols().iter().zip(&mut value_of).filter(|(_, value)| value.is_none()) {
            let key = spell(symbol);
            *value = (0..order).find(|&value| !is_taken[value] && known[value] == key);
            if let Some(value) = *value {
                is_taken[value] = true;
            }
        }
    }
    let mut symbols = givens.symbols().to_vec();
    let mut free = (0..order).filter(|&value| !is_taken[value]);
    let mut is_given = vec![false; order];
    for value in (0..order * order).filter_map(|at| givens.get(at / order, at % order)) {
        is_given[value] = true;
    }
    for (symbol, value) in own.symbols().iter().zip(&mut value_of).filter(|(_, value)| value.is_none()) {
        *value = free.next();
        match *value {
            Some(value) if !is_given[value] => symbols[value].clone_from(symbol),
            _ => {
                let line = grid.cells.iter().find(|(cell, _)| cell == symbol).unwrap_or(&grid.cells[0]).1;
                return Err(InputError::at(
                    line,
                    format!("{} is no symbol of the given square", quoted(symbol)),
                ));
            }
        }
    }
    let square =
        Square::from_fn(order, |row, column| value_of[own.get(row, column)?]).map_err(InputError::new)?;
    Ok(square.with_symbols(symbols.into()))
}
