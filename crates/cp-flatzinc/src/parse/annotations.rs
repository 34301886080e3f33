//! The annotations of the solve item.
//!
//! They are advice, so one that is unknown or of an unknown form costs only a warning. Our own must be
//! well formed: whoever wrote one means to measure its effect.

use cp_search::{Learning, Restarts};
use model_kit::{Branching, StrategyKind, quoted};

use super::value::{Value, all_fit};
use crate::plan::{Part, Phase, Ranking, Score, Selection, Values};
use crate::program::{Program, Terms};

/// A search that restarts after a constant number of fails may never finish, so the number creeps up.
const NEARLY_CONSTANT: f64 = 1.0005;

/// The most warnings that one file gives.
const MOST_WARNINGS: usize = 20;

/// An annotation's name is unknown, or its arguments are not of the form that the name takes.
struct Unrecognised;

/// Adds what `annotation` asks for to the program's plan.
pub(super) fn follow(program: &mut Program, annotation: &Value<'_>) -> Result<(), String> {
    let Value::Annotation(name, arguments) = annotation else { return Ok(()) };
    if let Some(terms) = arguments.first().and_then(Value::terms) {
        all_fit(terms)?;
    }
    match (*name, &arguments[..]) {
        ("seq_search" | "warm_start_array", [items]) if items.list().is_some() => {
            return items.list().into_iter().flatten().try_for_each(|item| follow(program, item));
        }
        ("int_search" | "bool_search", [Value::Terms(terms), select, choose, ..]) => {
            let selection = known(program, select, selection, Selection::FirstFail);
            let values = known(program, choose, values, Values::Keep(Part::Min));
            program.plan.phases.push(Phase { terms: terms.clone(), selection, values });
        }
        ("postpone_partition" | "postpone_label", [Value::Terms(terms), select, rank]) => {
            let selection = known(program, select, selection, Selection::FirstFail);
            let branching = if *name == "postpone_label" { Branching::Label } else { Branching::Partition };
            let values = match rank {
                Value::Annotation("by_reduced_cost_within", arguments) => {
                    let tolerance =
                        arguments.first().and_then(Value::float).filter(|&tolerance| tolerance >= 0.0);
                    Values::ByReducedCost(
                        branching,
                        tolerance.ok_or("by_reduced_cost_within needs a tolerance of 0 or more")?,
                    )
                }
                _ => Values::Ranked(branching, ranking(rank, terms)?),
            };
            program.plan.phases.push(Phase { terms: terms.clone(), selection, values });
        }
        _ if follow_option(program, name, arguments).is_ok() => {}
        _ => ignore(program, name),
    }
    Ok(())
}

/// Warns that the annotation `name` is ignored, once for each name.
fn ignore(program: &mut Program, name: &str) {
    let warning = format!("the annotation {} is ignored", quoted(name));
    if program.warnings.len() < MOST_WARNINGS && !program.warnings.contains(&warning) {
        program.warnings.push(warning);
    }
}

/// What `read` makes of the annotation's name; or else a warning, and `fallback`.
fn known<T>(program: &mut Program, annotation: &Value<'_>, read: fn(&str) -> Option<T>, fallback: T) -> T {
    let Value::Annotation(name, _) = annotation else { return fallback };
    read(name).unwrap_or_else(|| {
        ignore(program, name);
        fallback
    })
}

/// Follows an annotation that is not a phase of the search.
fn follow_option(program: &mut Program, name: &str, arguments: &[Value<'_>]) -> Result<(), Unrecognised> {
    let plan = &mut program.plan;
    let count =
        |value: &Value| value.integer().and_then(|number| u64::try_from(number).ok()).ok_or(Unrecognised);
    let scale = |value: &Value| count(value).map(|fails| fails.max(1));
    match (name, arguments) {
        ("restart_none", []) => plan.restarts = None,
        ("restart_luby", [fails]) => plan.restarts = Some(Restarts::luby(scale(fails)?)),
        ("restart_linear", [fails]) => plan.restarts = Some(Restarts::linear(scale(fails)?)),
        ("restart_constant", [fails]) => {
            plan.restarts = Some(Restarts::geometric(scale(fails)?, NEARLY_CONSTANT))
        }
        ("restart_geometric", [base, fails]) => {
            let fails = scale(fails)?;
            let growth = base.float().ok_or(Unrecognised)?.max(NEARLY_CONSTANT);
            plan.restarts = Some(Restarts::geometric(fails, growth));
        }
        ("warm_start", [terms, values]) => {
            let terms = terms.terms().ok_or(Unrecognised)?;
            let values = values.integers().ok_or(Unrecognised)?;
            plan.warm_start.extend(terms.iter().copied().zip(values));
        }
        ("relax_and_reconstruct", [terms, percent, start @ ..]) => {
            let terms = terms.terms().ok_or(Unrecognised)?;
            let share = percent.float().ok_or(Unrecognised)? / 100.0;
            plan.relaxation = Some((terms.clone(), share));
            let start = start.first().and_then(Value::integers).unwrap_or_default();
            plan.warm_start.extend(terms.iter().copied().zip(start));
        }
        ("max_discrepancy", [limit]) => plan.max_discrepancy = Some(count(limit)?),
        ("clause_learning", []) => plan.learning = Some(Learning::Always),
        ("empty_annotation", []) => {}
        (_, []) => {
            let strategy = name.strip_prefix("strategy_").ok_or(Unrecognised)?.replace('_', "-");
            plan.strategy = Some(strategy.parse::<StrategyKind>().map_err(|_| Unrecognised)?);
        }
        _ => return Err(Unrecognised),
    }
    Ok(())
}

fn selection(name: &str) -> Option<Selection> {
    Some(match name {
        "input_order" => Selection::InputOrder,
        "first_fail" => Selection::FirstFail,
        "anti_first_fail" => Selection::AntiFirstFail,
        "smallest" => Selection::Smallest,
        "largest" => Selection::Largest,
        "occurrence" => Selection::Occurrence,
        "most_constrained" => Selection::MostConstrained,
        "max_regret" => Selection::MaxRegret,
        // Both prefer the variables whose decisions have mattered so far.
        "dom_w_deg" | "impact" => Selection::DomOverWdeg,
        "random" | "random_order" => Selection::Random,
        _ => return None,
    })
}

fn values(name: &str) -> Option<Values> {
    // A plain `indomain` goes in ascending order, as `indomain_min` does.
    let (side, part) = name.split_once('_').unwrap_or((name, "min"));
    let part = match part {
        "min" => Part::Min,
        "max" => Part::Max,
        "middle" => Part::Middle,
        "median" => Part::Median,
        "random" => Part::Random,
        "split" => Part::LowerHalf,
        "reverse_split" => Part::UpperHalf,
        "split_random" => Part::RandomHalf,
        "interval" => Part::Interval,
        _ => return None,
    };
    match side {
        "indomain" => Some(Values::Keep(part)),
        "outdomain" => Some(Values::Remove(part)),
        _ => None,
    }
}

const NO_RANKING: &str =
    "partition_search and label_search need a ranking from postpone.mzn, such as by_score";

/// The ranking that `annotation` gives to the values of `terms`.
fn ranking(annotation: &Value<'_>, terms: &Terms) -> Result<Ranking, String> {
    let Value::Annotation(name, arguments) = annotation else { return Err(NO_RANKING.to_owned()) };
    let scores = |list: &Value| -> Result<Vec<Score>, String> {
        list.list().ok_or(NO_RANKING)?.iter().map(|item| score(item, terms)).collect()
    };
    Ok(match (*name, &arguments[..]) {
        ("by_lexicographic", [list]) => Ranking::Lexicographic(scores(list)?),
        ("by_pareto", [list]) => Ranking::Pareto(scores(list)?),
        ("by_weighted_ranks", [weights, list]) => match (weights.floats(), scores(list)?) {
            (Some(weights), scores) if weights.len() == scores.len() => {
                Ranking::Weighted(weights.into_iter().zip(scores).collect())
            }
            _ => return Err("by_weighted_ranks needs one weight for each score".to_owned()),
        },
        ("by_threshold", [limit]) => {
            Ranking::Sets(vec![(i64::MIN..=limit.integer().ok_or(NO_RANKING)?).into()])
        }
        ("by_sets", [list]) => Ranking::Sets(
            list.list().and_then(|sets| sets.iter().map(Value::set).collect()).ok_or(NO_RANKING)?,
        ),
        _ => Ranking::Lexicographic(vec![score(annotation, terms)?]),
    })
}

/// The score matrix that `annotation` describes. It must have a row for each of `terms`.
fn score(annotation: &Value<'_>, terms: &Terms) -> Result<Score, String> {
    let Value::Annotation(name, arguments) = annotation else { return Err(NO_RANKING.to_owned()) };
    match (*name, &arguments[..]) {
        ("highest_first", [inner]) => {
            score(inner, terms).map(|score| Score { highest_first: !score.highest_first, ..score })
        }
        ("postpone_score", [rows, columns, tolerance, percent]) => {
            let (rows, columns) = rows.floats().zip(columns.set()).ok_or(NO_RANKING)?;
            let (tolerance, percent) = tolerance.float().zip(percent.float()).ok_or(NO_RANKING)?;
            if columns.len().checked_mul(terms.len() as u64) != Some(rows.len() as u64) {
                return Err(format!(
                    "a score matrix needs one row for each of the {} variables",
                    terms.len()
                ));
            }
            let (first, columns) = (columns.min().unwrap_or(0), columns.len() as usize);
            Ok(Score { rows: rows.into(), first, columns, highest_first: false, tolerance, percent })
        }
        _ => Err(NO_RANKING.to_owned()),
    }
}
