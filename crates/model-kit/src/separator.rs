//! Tells what separates the cells of a table, from a sample of its first rows.

use crate::Numbers;

/// The separator is told from this much of each row.
const SAMPLED_BYTES: usize = 4096;

/// In order of preference: a file with tabs or semicolons may hold commas too, but seldom the other way round.
const SEPARATORS: [char; 4] = ['\t', ';', '|', ','];

/// The separator that a first line such as `sep=;` declares, and the text below that line.
pub(crate) fn declared(text: &str) -> Option<(char, &str)> {
    const KEY: &str = "sep=";
    let (first, rest) = text.split_once('\n').unwrap_or((text, ""));
    let (key, tail) = first.trim_matches(['"', ' ']).split_at_checked(KEY.len())?;
    let separator = tail.chars().next().filter(|c| SEPARATORS.contains(c))?;
    key.eq_ignore_ascii_case(KEY).then_some((separator, rest))
}

/// The separator that most of the first rows hold. `None` leaves runs of spaces.
pub(crate) fn guess(text: &str) -> Option<char> {
    let lines = text.lines().filter(|line| {
        !line.trim_matches(' ').is_empty() && !line.starts_with("# ") && !line.starts_with("```")
    });
    let sample: Vec<String> = sample(lines);
    // Commas that stand as often in the header as in every row are no decimal marks, whatever the cells hold.
    let commas = |line: &String| line.matches(',').count();
    let has_even_commas = sample.first().is_some_and(|header| {
        let has_only_commas = separates(',', header) && !header.contains(&SEPARATORS[..3]);
        has_only_commas && sample.iter().all(|line| commas(line) == commas(header))
    });
    if has_even_commas {
        return Some(',');
    }
    // Titles come first, so the later half of the lines decides.
    let sample = &sample[sample.len() / 2..];
    let is_used = |&separator: &char| {
        let lines = sample.iter().filter(|line| separates(separator, line)).count();
        // The first of those lines breaks a tie.
        let is_tie = 2 * lines == sample.len() && lines > 0;
        2 * lines > sample.len() || (is_tie && separates(separator, &sample[0]))
    };
    SEPARATORS.into_iter().find(is_used)
}

/// The first rows among `lines`, as [`outside_quotes`] gives them. A quoted cell may go on over several lines.
fn sample<'a>(mut lines: impl Iterator<Item = &'a str> + Clone) -> Vec<String> {
    const ROWS: usize = 64;
    const MOST_LINES_IN_CELL: usize = 32;
    let has_odd_quotes = |line: &str| line.matches('"').count() % 2 == 1;
    let mut sample = Vec::new();
    while let Some(line) = lines.next().filter(|_| sample.len() < ROWS) {
        let mut row = line[..line.floor_char_boundary(SAMPLED_BYTES)].to_owned();
        let opens_cell = row.starts_with('"') || SEPARATORS.iter().any(|c| row.contains(&format!("{c}\"")));
        if opens_cell && row.len() == line.len() && has_odd_quotes(line) {
            // The next line with an odd number of quotes closes the cell. If none is near, the quote is a stray.
            let last = lines.clone().take(MOST_LINES_IN_CELL).position(has_odd_quotes);
            row.extend(lines.by_ref().take(last.map_or(0, |last| last + 1)));
        }
        sample.push(outside_quotes(&row));
    }
    sample
}

/// The start of `line`, with each quoted stretch cut down to one letter.
fn outside_quotes(line: &str) -> String {
    let line = &line[..line.floor_char_boundary(SAMPLED_BYTES)];
    // Between quotes that pair up, every other piece lies outside them.
    match line.matches('"').count() % 2 {
        0 => line.split('"').step_by(2).collect::<Vec<_>>().join("q"),
        _ => line.to_owned(),
    }
}

/// Whether `separator` seems to separate cells in `line`.
fn separates(separator: char, line: &str) -> bool {
    if separator == ',' {
        // In `0,41 0,07` the commas are decimal marks.
        let mut last = line.split_whitespace().rev().take(2).filter(|word| Numbers::is_number(word));
        let is_decimal =
            |word: &str| word.matches(',').count() <= 1 && !word.starts_with(',') && !word.ends_with(',');
        return line.contains(',')
            && !(last.next().is_some_and(is_decimal) && last.next().is_some_and(is_decimal));
    }
    // It may be a stray at the end of a line, and so may a tab beside another separator.
    let is_other = |c: char| c != separator && SEPARATORS[1..].contains(&c);
    let inner = line.trim_matches([separator, ' ']);
    let is_alone = !inner.contains(is_other) && !inner.contains(' ');
    let stands_apart = |(at, _)| !inner[..at].ends_with(is_other) && !inner[at + 1..].starts_with(is_other);
    line.contains(separator)
        && (is_alone || inner.match_indices(separator).any(|found| separator != '\t' || stands_apart(found)))
}
