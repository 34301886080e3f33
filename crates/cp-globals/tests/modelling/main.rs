//! The modelling layer against brute force: with views, constants, repeats and empty arrays.

mod arguments;
mod counting;
mod formulas;
mod functions;
mod named;
mod sequences;
mod tasks;
mod width;

use std::ops::RangeInclusive;

use cp_core::testing::Case;
use cp_core::{Decision, Engine, IntVar, Model, Propagation};

/// Up to `most` variables within `range`, perhaps none and perhaps with repeats.
fn some_vars(case: &mut Case, most: usize, range: RangeInclusive<i64>) -> Vec<IntVar> {
    case.allow_repeats();
    let count = case.rng().below(most + 1);
    case.vars(count, range)
}

/// Whether propagation alone refutes the model.
fn fails_at_root(model: Model) -> bool {
    Engine::new(model).propagate() == Propagation::Failed
}

/// The number of solutions over every variable, those that the constraints made included.
fn count_solutions(model: Model) -> usize {
    fn below(engine: &mut Engine) -> usize {
        if engine.propagate() == Propagation::Failed {
            return 0;
        }
        let domains = engine.domains();
        let Some(var) = domains.vars().find(|&var| !domains.is_fixed(var)) else {
            assert_eq!(engine.violated(), None);
            return 1;
        };
        let lowest = Decision::assign(var, domains.min(var));
        let mut count = 0;
        for decision in [lowest.negated(), lowest] {
            engine.push();
            engine.apply(&decision);
            count += below(engine);
            engine.pop();
        }
        count
    }
    below(&mut Engine::new(model))
}

fn occurrences(values: &[i64], value: i64) -> i64 {
    values.iter().filter(|&&other| other == value).count() as i64
}

fn distinct(values: &[i64]) -> i64 {
    values.iter().collect::<std::collections::BTreeSet<_>>().len() as i64
}
