//! JSON, parsed under a stop. The parser refuses nesting deeper than 128.

use std::io::{self, BufReader, Read};

use cp_core::Stop;
use model_kit::InputError;
use serde_json::Value;

use crate::formats::cells::is_remark_in_json;

/// Bytes that stop coming when a stop is due.
struct Stoppable<'a> {
    bytes: &'a [u8],
    stop: &'a Stop,
}

impl Read for Stoppable<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.stop.is_due() { Err(io::Error::other("stopped")) } else { self.bytes.read(buffer) }
    }
}

pub(super) fn parse(text: &str, stop: &Stop) -> Result<Value, InputError> {
    // No JSON value starts a line in that way. The lines stay, empty, so that their numbers hold.
    let is_remark = |line: &str| !line.is_empty() && is_remark_in_json(line);
    let without_remarks = text.lines().any(is_remark).then(|| {
        text.lines().map(|line| if is_remark(line) { "" } else { line }).collect::<Vec<_>>().join("\n")
    });
    let text = without_remarks.as_deref().unwrap_or(text);
    let reader = BufReader::with_capacity(1 << 16, Stoppable { bytes: text.as_bytes(), stop });
    let parsed = serde_json::from_reader(reader);
    InputError::poll(stop)?;
    parsed.map_err(|error| {
        let message = error.to_string();
        let cause = match message.split(" at line ").next().unwrap_or("") {
            "recursion limit exceeded" => "is nested deeper than the limit of 128".to_owned(),
            fault => format!("is malformed at column {}: {fault}", error.column()),
        };
        InputError::at(error.line().max(1), format!("the JSON {cause}"))
    })
}

/// The number in `value`, which some programs write as a string.
pub(super) fn number(value: &Value) -> Option<f64> {
    let in_string = || value.as_str()?.trim().parse().ok();
    value.as_f64().or_else(in_string).filter(|number| number.is_finite())
}
