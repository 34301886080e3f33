//! Gathers the keywords and sections of a TSPLIB file, in any order and any letter case.

use cp_core::Stop;
use model_kit::{InputError, Numbers, integer, quoted, trimmed};

use super::parts::{Located, Node, Parts, Section};
use crate::formats::cells::{is_comment, is_no_road, largest_as_infinite};
use crate::formats::options::Layout;
use crate::formats::reading::{Reading, Summary};
use crate::instance::check_size;
use crate::{MAX_CITIES, MAX_MATRIX_CITIES};

/// Splits a line into its keyword, in capitals, and its value.
pub(in crate::formats) fn keyword(line: &str) -> (String, &str) {
    let is_gap = |c: char| c.is_whitespace() || matches!(c, ':' | '=');
    let (key, value) = line.split_once(is_gap).unwrap_or((line, ""));
    (key[..key.floor_char_boundary(64)].to_ascii_uppercase(), value.trim_start_matches(is_gap))
}

/// Whether `text` is TSPLIB. `NAME` and `TYPE` prove nothing: they are also the titles of columns.
pub(in crate::formats) fn recognises(text: &str) -> bool {
    // What follows may be the inside of a table's cell, which can hold anything.
    let opens_cell = |line: &str| {
        line.matches('"').count() % 2 == 1 && [",\"", ";\"", "\t\""].iter().any(|start| line.contains(start))
    };
    let lines = text.lines().map(trimmed).filter(|line| !line.is_empty()).take(1000);
    lines.take_while(|line| keyword(line).0 == "COMMENT" || !opens_cell(line)).any(|line| {
        match keyword(line) {
            (key, value) if key == "DIMENSION" => integer(value).is_some(),
            (key, _) => key == "EDGE_WEIGHT_TYPE" || (key.ends_with("_SECTION") && !key.contains([',', ';'])),
        }
    })
}

/// The fields of a line, which blanks or semicolons separate, each without any comma at its end.
fn words(line: &str) -> impl Iterator<Item = &str> {
    let words = line.split(|c: char| c.is_whitespace() || c == ';');
    words.map(|word| word.trim_end_matches(',')).filter(|word| !word.is_empty())
}

/// Reads the instance in `text`.
pub(in crate::formats) fn read(text: &str, stop: &Stop) -> Result<Reading, InputError> {
    let summary = Summary::new("TSPLIB", Layout::Matrix);
    let mut parser = Parser { parts: Parts::default(), numbers: Numbers::new(false), summary, stop };
    let lines =
        || (1..).zip(text.lines().map(trimmed)).filter(|(_, line)| !line.is_empty() && !is_comment(line));
    let is_end = |line: &str| line.starts_with(['E', 'e']) && keyword(line).0 == "EOF";
    let is_data = |line: &str| !line.starts_with(char::is_alphabetic);

    // Only a file with commas among its data needs a pass to learn its decimal mark.
    let data = || lines().map(|(_, line)| line).take_while(|line| !is_end(line)).filter(|line| is_data(line));
    if text.contains(',') && data().any(|line| line.contains(',')) {
        for (count, word) in data().flat_map(words).enumerate() {
            parser.poll(count)?;
            parser.numbers.observe(word);
        }
    }
    let mut lines = lines();
    for (number, line) in lines.by_ref().take_while(|(_, line)| !is_end(line)) {
        parser.poll(number)?;
        // A row of weights may open with a word, such as `inf`, that is no keyword.
        let is_weight = |word: &str| is_no_road(word) || word.eq_ignore_ascii_case("nan");
        if is_data(line) || words(line).next().is_some_and(is_weight) {
            parser.data(line, number)?;
        } else {
            let (key, value) = keyword(line);
            parser.keyword(&key, value, number)?;
        }
    }
    if let Some((number, line)) = lines.find(|(_, line)| !is_end(line)) {
        parser.after_end(line, number)?;
    }
    let instance = parser.parts.assemble(&mut parser.summary, stop)?;
    Ok(Reading::new(instance, parser.summary))
}

struct Parser<'a> {
    parts: Parts,
    numbers: Numbers,
    summary: Summary,
    stop: &'a Stop,
}

/// Records a keyword's value, which may be repeated but not changed.
fn set<T: PartialEq>(
    slot: &mut Option<Located<T>>,
    key: &str,
    value: T,
    line: usize,
) -> Result<(), InputError> {
    match slot.replace(Located { value, line }) {
        Some(old) if slot.as_ref().is_some_and(|new| new.value != old.value) => {
            Err(InputError::at(line, format!("{key} contradicts line {}", old.line)))
        }
        _ => Ok(()),
    }
}

impl Parser<'_> {
    fn poll(&self, count: usize) -> Result<(), InputError> {
        if count.is_multiple_of(4096) { InputError::poll(self.stop) } else { Ok(()) }
    }

    fn keyword(&mut self, key: &str, value: &str, line: usize) -> Result<(), InputError> {
        let refuse = |cause: String| Err(InputError::at(line, cause));
        let first = words(value).next().unwrap_or("").trim_matches('"');
        let word = first.to_ascii_uppercase();
        let parts = &mut self.parts;
        let section = match key {
            "NAME" | "COMMENT" | "NODE_COORD_TYPE" | "DISPLAY_DATA_TYPE" => return Ok(()),
            "TYPE" if word == "TSP" || word == "ATSP" => {
                parts.directed = word == "ATSP";
                return Ok(());
            }
            "TYPE" if word == "TOUR" => return refuse("this file holds a tour, not an instance".into()),
            "TYPE" => {
                return refuse(format!(
                    "TYPE {} is another problem; only TSP and ATSP are solved",
                    quoted(first)
                ));
            }
            "DIMENSION" => {
                let Some(cities) = integer(first).and_then(|cities| usize::try_from(cities).ok()) else {
                    return refuse(format!(
                        "DIMENSION {} is not a number from 1 to {MAX_CITIES}",
                        quoted(value)
                    ));
                };
                check_size(cities, MAX_CITIES)
                    .map_err(|error| InputError::at(line, format!("DIMENSION: {error}")))?;
                return set(&mut parts.dimension, key, cities, line);
            }
            "EDGE_WEIGHT_TYPE" => return set(&mut parts.weight_type, key, word, line),
            "EDGE_WEIGHT_FORMAT" => return set(&mut parts.weight_format, key, word, line),
            "EDGE_DATA_FORMAT" => return set(&mut parts.edge_format, key, word, line),
            "NODE_COORD_SECTION" => Section::Coordinates,
            "DISPLAY_DATA_SECTION" => Section::Display,
            "EDGE_WEIGHT_SECTION" => Section::Weights,
            "FIXED_EDGES_SECTION" | "FIXED_EDGES" => Section::Fixed,
            "EDGE_DATA_SECTION" => Section::Edges,
            _ if key.ends_with("_SECTION")
                || matches!(key, "CAPACITY" | "VEHICLES" | "SALESMEN" | "GTSP_SETS") =>
            {
                return refuse(format!("{} belongs to another problem than TSP and ATSP", quoted(key)));
            }
            _ if parts.sections.is_empty() => {
                self.summary.leave_out_row(line, key);
                return Ok(());
            }
            _ => return refuse(format!("{} is neither a number nor a TSPLIB keyword", quoted(key))),
        };
        if let Some(earlier) = parts.sections.iter().find(|earlier| earlier.value == section) {
            return refuse(format!("{key} already began on line {}", earlier.line));
        }
        parts.sections.push(Located { value: section, line });
        if section == Section::Weights {
            parts.check_matrix_size()?;
        }
        if value.is_empty() || is_comment(value) { Ok(()) } else { self.data(value, line) }
    }

    /// Leaves out what follows `EOF`, from `text` on `line`, unless that is plainly one more city.
    fn after_end(&mut self, text: &str, line: usize) -> Result<(), InputError> {
        let fields: Vec<&str> = words(text).take(5).collect();
        let is_city = self.parts.nodes.last().is_some_and(|last| {
            fields.len() == last.dimensions + 1
                && fields.iter().all(|field| Numbers::is_number(field))
                && integer(fields[0]) == last.number.value.checked_add(1)
        });
        if is_city {
            return Err(InputError::at(
                line,
                "another city stands after EOF; move EOF below it, or remove it",
            ));
        }
        self.summary.leave_out_row(line, text);
        self.summary.note(format!("line {line}: all that follows EOF is left out"));
        Ok(())
    }

    /// Adds a line of data to the section that is open.
    fn data(&mut self, text: &str, line: usize) -> Result<(), InputError> {
        let text = text.split('#').next().unwrap_or(text);
        match self.parts.sections.last().map(|section| section.value) {
            None => Err(InputError::at(line, "data stands before NODE_COORD_SECTION or EDGE_WEIGHT_SECTION")),
            Some(Section::Weights) => words(text).try_for_each(|word| self.weight(word, line)),
            Some(section @ (Section::Coordinates | Section::Display)) => self.node(section, text, line),
            Some(section) => words(text).try_for_each(|word| {
                self.poll(self.parts.fixed.len() + self.parts.edges.len())?;
                let list =
                    if section == Section::Fixed { &mut self.parts.fixed } else { &mut self.parts.edges };
                if list.len() > 4 * MAX_CITIES {
                    return Err(InputError::at(line, "the section lists more edges than the limit"));
                }
                list.push(city_number(word, line)?);
                Ok(())
            }),
        }
    }

    fn weight(&mut self, word: &str, line: usize) -> Result<(), InputError> {
        let count = self.parts.weights.len();
        self.poll(count)?;
        let cities = self.parts.dimension.as_ref().map_or(MAX_MATRIX_CITIES, |dimension| dimension.value);
        if count >= cities.min(MAX_MATRIX_CITIES).pow(2) {
            return Err(InputError::at(
                line,
                format!("there are more weights than {cities} cities can have"),
            ));
        }
        let weight = if is_no_road(word) {
            f64::INFINITY
        } else {
            largest_as_infinite(self.numbers.parse(word, line)?)
        };
        self.parts.weights.push(self.parts.largest.note(weight, line));
        Ok(())
    }

    fn node(&mut self, section: Section, text: &str, line: usize) -> Result<(), InputError> {
        let mut fields: Vec<&str> = words(text).take(5).collect();
        // With no blanks in the line, its commas are the separators.
        if let [only] = fields[..] {
            fields = only.split(',').take(5).collect();
        }
        let ([number, coordinates @ ..], 3..=4) = (&fields[..], fields.len()) else {
            let cause = format!("expected a city's number and its coordinates, but found {}", quoted(text));
            return Err(InputError::at(line, cause));
        };
        let mut node =
            Node { number: city_number(number, line)?, point: [0.0; 3], dimensions: coordinates.len() };
        for (slot, word) in node.point.iter_mut().zip(coordinates) {
            *slot = self.parts.largest.note(self.numbers.parse(word, line)?, line);
        }
        let nodes = if section == Section::Display { &mut self.parts.display } else { &mut self.parts.nodes };
        nodes.push(node);
        check_size(nodes.len(), MAX_CITIES).map_err(|error| InputError::at(line, error))
    }
}

fn city_number(word: &str, line: usize) -> Result<Located<i64>, InputError> {
    let value =
        integer(word).ok_or_else(|| InputError::at(line, format!("{} is no city's number", quoted(word))))?;
    Ok(Located { value, line })
}
