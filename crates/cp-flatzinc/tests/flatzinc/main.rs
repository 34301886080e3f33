//! FlatZinc text in, the solver's output out.

mod fuzz;
mod generator;
mod json;
mod learning;
mod opb;
mod parts;
mod proofs;
mod protocol;
mod random;
mod reading;
mod search;
mod sets;
mod unbounded;
#[path = "../../../cp-proof/tests/proofs/veripb.rs"]
mod veripb;

use cp_core::Stop;
use cp_flatzinc::{Options, Program, Report};
use model_kit::{InputError, Source};

const COMPLETE: &str = "==========\n";
const UNSATISFIABLE: &str = "=====UNSATISFIABLE=====\n";

fn read(text: &str) -> Result<Program, InputError> {
    cp_flatzinc::read(&Source::decode("model.fzn", text, &Stop::new())?, &Stop::new())
}

/// What one run printed.
struct Printed {
    text: String,
    report: Report,
}

impl Printed {
    /// The numbers in each solution, with 0 and 1 for the Booleans.
    fn solutions(&self) -> Vec<Vec<i64>> {
        let mut blocks: Vec<&str> = self.text.split("----------\n").collect();
        blocks.pop();
        let values = |line: &str| -> Vec<i64> {
            let list = line.rsplit(['=', '[']).next().unwrap().replace("true", "1").replace("false", "0");
            list.split([',', ']', ')', ';']).filter_map(|value| value.trim().parse().ok()).collect()
        };
        blocks.iter().map(|block| block.lines().flat_map(values).collect()).collect()
    }

    /// What follows the last solution.
    fn verdict(&self) -> &str {
        self.text.rsplit("----------\n").next().unwrap()
    }
}

fn run(text: &str, choose: impl FnOnce(&mut Options)) -> Printed {
    let mut options = Options::default();
    choose(&mut options);
    let mut out = Vec::new();
    let program = read(text).unwrap_or_else(|error| panic!("{error}\n{text}"));
    let report =
        cp_flatzinc::solve(&program, &options, &mut out).unwrap_or_else(|error| panic!("{error}\n{text}"));
    Printed { text: String::from_utf8(out).unwrap(), report }
}

fn run_all(text: &str) -> Printed {
    run(text, |options| options.all_solutions = true)
}

/// How many random cases to try: `usual`, times the number in `FUZZ_FACTOR`.
fn cases(usual: u64) -> u64 {
    usual * std::env::var("FUZZ_FACTOR").map_or(1, |factor| factor.parse().expect("FUZZ_FACTOR is a number"))
}
