//! Rewrites FlatZinc-JSON as plain FlatZinc, one item to a line, so that both forms have one meaning.
//!
//! Only one item at a time is held as a tree. Each line of the result knows the line of the JSON that it came from.

use std::fmt::{self, Write};

use cp_core::Stop;
use hashbrown::HashMap;
use model_kit::{InputError, quoted};
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::Value as Json;
use serde_json::value::RawValue;

/// Plain FlatZinc.
#[derive(Default)]
pub(super) struct Rewritten {
    pub(super) text: String,
    /// For each line of the text, where its item starts in the JSON, in bytes.
    offsets: Vec<usize>,
}

impl Rewritten {
    /// The function from a line of the text to a line of `json`.
    pub(super) fn original_lines(&self, json: &str) -> impl Fn(usize) -> usize {
        let line_ends: Vec<usize> = json.match_indices('\n').map(|(offset, _)| offset).collect();
        move |line| {
            let offset = self.offsets.get(line.saturating_sub(1)).or(self.offsets.last()).unwrap_or(&0);
            1 + line_ends.partition_point(|end| end < offset)
        }
    }
}

/// The members of an object, in the order of the file and with any repeats. The order of variables steers a search.
struct Members<'a>(Vec<(String, &'a RawValue)>);

impl<'de> Deserialize<'de> for Members<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Members(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Members<'de> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}

/// The longest message of the JSON library that is passed on, in characters.
const LONGEST_CAUSE: usize = 100;

/// The keys that the outermost object may have.
const SECTIONS: [&str; 6] = ["variables", "arrays", "constraints", "output", "solve", "version"];

pub(super) fn rewrite(json: &str, stop: &Stop) -> Result<Rewritten, InputError> {
    let mut writer = Writer {
        json,
        stop,
        rewritten: Rewritten::default(),
        types: HashMap::new(),
        unprinted: HashMap::new(),
    };
    let mut sections = [None; SECTIONS.len()];
    for (key, value) in writer.parse::<Members>(json)?.0 {
        // A misspelt "constraints" must not pass for a model without any.
        let Some(position) = SECTIONS.iter().position(|&known| known == key) else {
            return Err(writer.error(value, format_args!("{} is no part of FlatZinc-JSON", quoted(&key))));
        };
        if sections[position].replace(value).is_some() {
            return Err(writer.error(value, format_args!("{} is given twice", quoted(&key))));
        }
    }
    let [variables, arrays, constraints, output, solve, _version] = sections;
    let solve =
        solve.ok_or_else(|| InputError::at(json.lines().count(), "the file has no \"solve\" item"))?;
    let text_or = |section: Option<_>, empty| section.map_or(empty, RawValue::get);

    // Whatever their order in the file, the outputs are read first, since a declaration carries its output
    // annotation. The rest follow in the order that declares each name before its use.
    for name in writer.parse::<Vec<&RawValue>>(text_or(output, "[]"))? {
        writer.unprinted.insert(writer.parse(name.get())?, name);
    }
    for (name, variable) in writer.parse::<Members>(text_or(variables, "{}"))?.0 {
        writer.item(variable, |writer, variable| writer.variable(name, variable))?;
    }
    for (name, array) in writer.parse::<Members>(text_or(arrays, "{}"))?.0 {
        writer.item(array, |writer, array| writer.array(&name, array))?;
    }
    // The lowest address is the first in the file, so the message does not depend on the order of the hash
    // map.
    if let Some((name, place)) = writer.unprinted.iter().min_by_key(|(_, place)| place.get().as_ptr()) {
        return Err(
            writer.error(place, format_args!("{} is output, but has not been declared", quoted(name)))
        );
    }
    for constraint in writer.parse::<Vec<&RawValue>>(text_or(constraints, "[]"))? {
        writer.item(constraint, |_, constraint| {
            Ok(format!("constraint {}", call(constraint)?) + &annotations(constraint)?)
        })?;
    }
    writer.item(solve, |_, solve| solve_item(solve))?;
    Ok(writer.rewritten)
}

struct Writer<'a> {
    json: &'a str,
    stop: &'a Stop,
    rewritten: Rewritten,
    /// The type of each variable, from which an array gets its own.
    types: HashMap<String, &'static str>,
    /// The names in the output list that have not been declared yet.
    unprinted: HashMap<String, &'a RawValue>,
}

/// The text of an item or an expression, or what is wrong with it.
type Text = Result<String, String>;

impl<'a> Writer<'a> {
    /// Where `part`, a slice of the JSON, starts.
    fn offset(&self, part: &str) -> usize {
        part.as_ptr().addr().saturating_sub(self.json.as_ptr().addr()).min(self.json.len())
    }

    fn line(&self, part: &str) -> usize {
        1 + self.json.as_bytes()[..self.offset(part)].iter().filter(|&&byte| byte == b'\n').count()
    }

    fn error(&self, place: &RawValue, cause: impl fmt::Display) -> InputError {
        InputError::at(self.line(place.get()), cause)
    }

    fn parse<T: Deserialize<'a>>(&self, part: &'a str) -> Result<T, InputError> {
        serde_json::from_str(part).map_err(|error| {
            // The library counts lines from the start of `part`.
            let message = error.to_string();
            let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
            let cause: String = cause.chars().take(LONGEST_CAUSE).collect();
            InputError::at(
                self.line(part) + error.line().saturating_sub(1),
                format_args!("bad JSON: {cause}"),
            )
        })
    }

    /// Adds the line that `text` makes of `item`, and records where the item starts.
    fn item(
        &mut self,
        item: &'a RawValue,
        text: impl FnOnce(&mut Self, &Json) -> Text,
    ) -> Result<(), InputError> {
        InputError::poll(self.stop)?;
        let tree = self.parse(item.get())?;
        let text = text(self, &tree).map_err(|cause| self.error(item, cause))?;
        _ = writeln!(self.rewritten.text, "{text};");
        self.rewritten.offsets.push(self.offset(item.get()));
        Ok(())
    }

    fn variable(&mut self, name: String, variable: &Json) -> Text {
        check_keys(variable, &["type", "domain", "rhs", "introduced", "defined", "ann"])?;
        let declared = variable["type"].as_str();
        let kind = ["bool", "int", "float", "set of int"].into_iter().find(|&kind| Some(kind) == declared);
        let kind = kind.ok_or("a variable's \"type\" should be bool, int, float or set of int")?;
        let domain = match (variable.get("domain"), kind) {
            (None, _) => kind.to_owned(),
            (Some(_), "bool") => return Err("a Boolean cannot have a \"domain\"".to_owned()),
            (Some(ranges), "set of int") => format!("set of {}", set(ranges, "")?),
            (Some(ranges), "float") => set(ranges, ".0")?,
            (Some(ranges), _) => set(ranges, "")?,
        };
        let mut text = format!("var {domain}: {}{}", identifier(&name)?, annotations(variable)?);
        if variable["introduced"] == true || variable["defined"] == true {
            text += " :: var_is_introduced";
        }
        if self.unprinted.remove(&name).is_some() {
            text += " :: output_var";
        }
        if let Some(value) = variable.get("rhs") {
            text = format!("{text} = {}", expression(value)?);
        }
        self.types.insert(name, kind);
        Ok(text)
    }

    fn array(&mut self, name: &str, array: &Json) -> Text {
        check_keys(array, &["a", "introduced", "defined", "ann"])?;
        let elements = list(&array["a"], "an array's \"a\"")?;
        // An array in JSON does not declare its type, so that is read off its elements.
        let kind = match elements.first() {
            Some(Json::Bool(_)) => "bool",
            Some(Json::Object(_)) => "set of int",
            Some(Json::String(element)) => self.types.get(element).unwrap_or(&"int"),
            _ if elements.iter().any(Json::is_f64) => "float",
            _ => "int",
        };
        let var = if elements.iter().any(Json::is_string) { "var " } else { "" };
        let length = elements.len();
        let mut notes = annotations(array)?;
        if self.unprinted.remove(name).is_some() && !notes.contains(":: output_array(") {
            notes += &format!(" :: output_array([1..{length}])");
        }
        Ok(format!(
            "array [1..{length}] of {var}{kind}: {}{notes} = [{}]",
            identifier(name)?,
            joined(elements)?
        ))
    }
}

fn solve_item(solve: &Json) -> Text {
    check_keys(solve, &["method", "objective", "ann"])?;
    let goal = match (solve["method"].as_str(), solve.get("objective")) {
        (Some("satisfy"), _) => "satisfy".to_owned(),
        (Some(method @ ("minimize" | "maximize")), Some(objective)) => {
            format!("{method} {}", expression(objective)?)
        }
        _ => {
            return Err(
                "the \"method\" should be satisfy, or minimize or maximize with an \"objective\"".into()
            );
        }
    };
    Ok(format!("solve{} {goal}", annotations(solve)?))
}

/// Refuses a key that would be passed over, since it may be a misspelling of one that matters.
fn check_keys(item: &Json, known: &[&str]) -> Result<(), String> {
    let object = item.as_object().ok_or("expected an object")?;
    match object.keys().find(|key| !known.contains(&key.as_str())) {
        Some(key) => Err(format!("the key {} is unknown here: expected {}", quoted(key), known.join(", "))),
        None => Ok(()),
    }
}

fn list<'a>(value: &'a Json, what: &str) -> Result<&'a [Json], String> {
    value.as_array().map(Vec::as_slice).ok_or_else(|| format!("{what} should be a list"))
}

fn annotations(item: &Json) -> Text {
    let Some(annotations) = item.get("ann") else { return Ok(String::new()) };
    list(annotations, "\"ann\"")?
        .iter()
        .map(|annotation| Ok(format!(" :: {}", expression(annotation)?)))
        .collect()
}

/// A constraint, or an annotation with arguments.
fn call(call: &Json) -> Text {
    check_keys(call, &["id", "args", "ann", "defines"])?;
    let name = call["id"].as_str().ok_or("a call should have a name as its \"id\"")?;
    Ok(format!("{}({})", identifier(name)?, joined(list(&call["args"], "\"args\"")?)?))
}

fn joined(values: &[Json]) -> Text {
    Ok(values.iter().map(expression).collect::<Result<Vec<_>, _>>()?.join(","))
}

fn expression(value: &Json) -> Text {
    match value {
        Json::Bool(_) | Json::Number(_) => Ok(value.to_string()),
        Json::String(name) => identifier(name),
        Json::Array(values) => Ok(format!("[{}]", joined(values)?)),
        Json::Object(object) if object.contains_key("set") => set(&object["set"], ""),
        // No string means anything to the solver.
        Json::Object(object) if object.contains_key("string") => Ok("\"\"".to_owned()),
        Json::Object(_) => call(value),
        Json::Null => Err("null is not a value".to_owned()),
    }
}

/// A list of ranges as their union. `suffix` follows each end that is written as an integer.
fn set(ranges: &Json, suffix: &str) -> Text {
    let end = |end: &Json| if end.is_f64() { end.to_string() } else { format!("{end}{suffix}") };
    let range = |range: &Json| match range.as_array().map(Vec::as_slice) {
        Some([low, high]) if low.is_number() && high.is_number() => {
            Ok(format!("{}..{}", end(low), end(high)))
        }
        _ => Err("a range should be a list of two numbers".to_owned()),
    };
    let ranges = list(ranges, "a set")?.iter().map(range).collect::<Result<Vec<_>, _>>()?;
    Ok(if ranges.is_empty() { "{}".to_owned() } else { ranges.join(" union ") })
}

/// `name` as one token: as it is if it is plain, and otherwise in quotes.
fn identifier(name: &str) -> Text {
    let is_plain = name.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_alphanumeric() || c == '_')
        && !["true", "false"].contains(&name);
    let bare = name.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\'')).unwrap_or(name);
    if is_plain {
        Ok(name.to_owned())
    } else if bare.contains(|c: char| c.is_control() || c == '\'' || c == '\\') {
        Err(format!("{} cannot be a name", quoted(name)))
    } else {
        Ok(format!("'{bare}'"))
    }
}
