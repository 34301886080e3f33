//! The flags that change a tour's instance: an open path, fixed edges and forbidden ones.

use clap::Args;
use model_kit::quoted;
use tsp::Instance;

use crate::failure::Failure;

/// Two cities, either of which may be left out.
type Ends = (Option<usize>, Option<usize>);

#[derive(Args, Clone)]
#[command(next_help_heading = "Route (a city is its number or its name)")]
pub(crate) struct RouteArgs {
    /// Go from START to END and do not return; either may be left out, as in "Paris," or ","
    #[arg(long, value_name = "START,END")]
    path: Option<String>,
    /// Use the road from A to B, in either direction if distances are symmetric; may be repeated
    #[arg(long, value_name = "A,B")]
    fix: Vec<String>,
    /// Avoid the road from A to B, in both directions if distances are symmetric; may be repeated
    #[arg(long, value_name = "A,B")]
    forbid: Vec<String>,
}

impl RouteArgs {
    pub(crate) fn is_given(&self) -> bool {
        self.path.is_some() || !self.fix.is_empty() || !self.forbid.is_empty()
    }

    /// The start and the end that `--path` gives, if it is given.
    pub(crate) fn ends(&self, instance: &Instance) -> Result<Option<Ends>, Failure> {
        self.path.as_ref().map(|path| pair(instance, "--path", path)).transpose()
    }

    /// Applies `--fix` and `--forbid`.
    pub(crate) fn apply_edges(&self, instance: Instance) -> Result<Instance, Failure> {
        let edges = |flag: &str, values: &[String]| -> Result<Vec<_>, Failure> {
            let edge = |value: &String| match pair(&instance, flag, value)? {
                (Some(from), Some(to)) if from != to => Ok((from, to)),
                _ => Err(Failure(format!("{flag} {} needs two different cities", quoted(value)))),
            };
            values.iter().map(edge).collect()
        };
        let fixed = edges("--fix", &self.fix)?;
        let forbidden = edges("--forbid", &self.forbid)?;
        Ok(instance.with_fixed_edges(&fixed)?.without_edges(&forbidden)?)
    }

    /// Applies all three flags.
    pub(crate) fn apply(&self, instance: Instance) -> Result<Instance, Failure> {
        let instance = self.apply_edges(instance)?;
        let Some(path) = &self.path else { return Ok(instance) };
        let (start, end) = pair(&instance, "--path", path)?;
        instance.open_path(start, end).map_err(|error| {
            Failure(format!("--path {}: {error}; for a round trip, leave the flag out", quoted(path)))
        })
    }
}

/// The two cities in `value`. A name may itself hold commas, so each comma is tried.
fn pair(instance: &Instance, flag: &str, value: &str) -> Result<Ends, Failure> {
    let city = |label: &str| match label.trim() {
        "" => Ok(None),
        label => instance.find(label).map(Some).ok_or_else(|| {
            let hint = hint(instance, label).map(|hint| format!("; {hint}")).unwrap_or_default();
            Failure(format!(
                "{flag}: {} is not the number or the name of exactly one city{hint}",
                quoted(label)
            ))
        }),
    };
    let readings = value.match_indices(',').map(|(at, _)| Ok((city(&value[..at])?, city(&value[at + 1..])?)));
    // Where no reading works, the one with a known start has most likely cut the text at the right comma.
    let has_unknown_start = value.match_indices(',').map(|(at, _)| city(&value[..at]).is_err());
    let best =
        readings.zip(has_unknown_start).min_by_key(|(reading, has_unknown_start): &(Result<_, _>, _)| {
            (reading.is_err(), *has_unknown_start)
        });
    let best = best.map(|(reading, _)| reading);
    best.unwrap_or_else(|| {
        Err(Failure(format!("{flag} {} needs a comma between its two cities", quoted(value))))
    })
}

/// Names are compared by this many characters, since comparing two takes the product of their lengths.
const COMPARED_CHARS: usize = 64;

/// The most cities of one name that a hint lists.
const MAX_NAMESAKES: usize = 10;

/// The least likeness, from 0 to 1, at which a name is suggested.
const MIN_LIKENESS: f64 = 1.0 / 3.0;

/// What the user may have meant by `label`, which is no city's name or is that of several.
fn hint(instance: &Instance, label: &str) -> Option<String> {
    let folded = |name: &str| name.chars().take(COMPARED_CHARS).collect::<String>().to_lowercase();
    let wanted = folded(label);
    let names = || (0..instance.len()).filter_map(|city| Some((city, instance.name(city)?)));
    let namesakes = names().filter(|(_, name)| folded(name) == wanted).take(MAX_NAMESAKES);
    let numbers: Vec<String> = namesakes.map(|(city, _)| instance.number(city).to_string()).collect();
    if numbers.len() > 1 {
        return Some(format!("use one of the numbers {}", numbers.join(", ")));
    }
    let likeness = |name: &str| {
        let name = folded(name);
        let by_edits = strsim::normalized_damerau_levenshtein(&wanted, &name);
        // A part of a long name is as good as a slip or two.
        if wanted.len() > 2 && name.contains(&wanted) { by_edits.max(0.7) } else { by_edits }
    };
    let scored =
        names().map(|(_, name)| (likeness(name), name)).filter(|(likeness, _)| *likeness >= MIN_LIKENESS);
    // `max_by` takes the last of equals, so in reverse the first city wins a tie.
    let (_, nearest) = scored.rev().max_by(|one, other| one.0.total_cmp(&other.0))?;
    Some(format!("did you mean {}?", quoted(nearest)))
}
