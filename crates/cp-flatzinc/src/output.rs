//! The text that a FlatZinc solver prints.

use std::fmt::Write;

use cp_core::ValueSet;

use cp_search::{Finder, Solution};

use crate::Report;
use crate::program::{Output, Program};

/// A larger set is printed as a union of ranges.
const MOST_LISTED: u64 = 1 << 12;

/// Appends a solution and the line that ends it.
pub(crate) fn solution(program: &Program, values: &[i64], text: &mut String) {
    for output in &program.outputs {
        text.push_str(&output.before);
        if output.sets.is_empty() {
            scalars(output, values, text);
        } else {
            sets(output, values, text);
        }
        text.push_str(output.after);
    }
    text.push_str("----------\n");
}

/// Appends the integers or Booleans of one output.
fn scalars(output: &Output, values: &[i64], text: &mut String) {
    for (position, term) in output.terms.iter().enumerate() {
        if position > 0 {
            text.push_str(", ");
        }
        match term.value(values) {
            value if output.is_bool => text.push_str(if value == 1 { "true" } else { "false" }),
            value => _ = write!(text, "{value}"),
        }
    }
}

/// Appends the sets of one output. Its terms are those of all their ranges, one set after another.
fn sets(output: &Output, values: &[i64], text: &mut String) {
    let mut terms = output.terms.iter();
    for (position, ranges) in output.sets.iter().enumerate() {
        if position > 0 {
            text.push_str(", ");
        }
        let held = ranges.iter().zip(&mut terms).filter(|(_, is_in)| is_in.value(values) == 1);
        text.push_str(&set(&ValueSet::from_ranges(held.map(|(range, _)| range.clone()))));
    }
}

/// A set as MiniZinc reads it.
pub(crate) fn set(values: &ValueSet) -> String {
    if values.len() <= MOST_LISTED {
        let members: Vec<_> = values.values().map(|value| value.to_string()).collect();
        return format!("{{{}}}", members.join(","));
    }
    let ranges: Vec<_> = values.ranges().map(|range| format!("{}..{}", range.start(), range.end())).collect();
    ranges.join(" union ")
}

/// Appends the statistics of one solution: which part of the search found it.
pub(crate) fn origin(solution: &Solution, text: &mut String) {
    _ = writeln!(text, "%%%mzn-stat: foundBy=\"{}\"\n%%%mzn-stat-end", solution.finder());
}

/// The line that follows the last solution, if there is one to print.
pub(crate) fn verdict(report: &Report) -> &'static str {
    match (report.is_complete, report.solutions > 0) {
        (true, true) => "==========\n",
        (true, false) => "=====UNSATISFIABLE=====\n",
        (false, true) => "",
        (false, false) => crate::UNKNOWN,
    }
}

/// The statistics of a whole run, in the form that MiniZinc reads.
pub(crate) fn statistics(program: &Program, report: &Report) -> String {
    let work = &report.statistics;
    let booleans = program.variables.iter().filter(|variable| variable.is_bool).count();
    let mut text = String::new();
    let mut line =
        |name: &str, value: &dyn std::fmt::Display| _ = writeln!(text, "%%%mzn-stat: {name}={value}");
    line("initTime", &format_args!("{:.6}", report.set_up_time.as_secs_f64()));
    line("solveTime", &format_args!("{:.6}", work.elapsed.as_secs_f64()));
    line("solutions", &report.solutions);
    if let Some(objective) = report.objective {
        line("objective", &objective);
    }
    if let Some(bound) = report.bound {
        line("objectiveBound", &bound);
    }
    line("variables", &program.variables.len());
    line("intVariables", &(program.variables.len() - booleans));
    line("boolVariables", &booleans);
    line("propagations", &work.propagations);
    line("nodes", &work.nodes);
    line("failures", &work.fails);
    line("restarts", &work.restarts);
    line("peakDepth", &work.max_depth);
    line("subproblems", &work.subproblems);
    line("discrepancy", &report.discrepancy);
    line("nogoods", &work.learned);
    line("forgottenNogoods", &work.forgotten);
    if let Some(last) = report.finders.last() {
        line("foundBy", &format_args!("\"{last}\""));
        let count = |finder: &Finder| report.finders.iter().filter(|&found| found == finder).count();
        let parts = Finder::ALL.iter().filter(|finder| count(finder) > 0);
        let counts: Vec<String> = parts.map(|finder| format!("{finder} {}", count(finder))).collect();
        line("solutionsBy", &format_args!("\"{}\"", counts.join(", ")));
    }
    text + "%%%mzn-stat-end\n"
}
