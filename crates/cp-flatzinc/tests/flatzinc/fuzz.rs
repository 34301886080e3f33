//! Damaged models are read or refused, and then solved or refused, but never cause a panic.

use std::time::Duration;

use cp_core::{Rng, Stop};
use cp_flatzinc::{Options, SolveError};
use model_kit::Source;

use crate::cases;
use crate::generator::{PREDICATES, Problem};
use crate::reading::EVERY_FORM;

const NUMBERS: &str = "0 1 -1 63 64 65 2147483648 -2147483649 4611686018427387903 -4611686018427387903 \
    4611686018427387904 9223372036854775807 -9223372036854775808 99999999999999999999 3037000500 1e400 0.5";

const PIECES: &str = "( ) [ ] { } , ; : :: .. = - \" ' \\ % /* */ 0x 0o é \u{0} var array of set int bool float true \
    infinity -infinity constraint solve predicate output_var output_array([1..2]) [] x0 x5 1..0 _reif _imp";

fn one_of<'a>(rng: &mut Rng, words: &'a str) -> &'a str {
    words.split(' ').nth(rng.below(words.split(' ').count())).unwrap()
}

fn damage(rng: &mut Rng, text: &mut Vec<u8>) {
    let start = rng.below(text.len() + 1);
    let span = start..text.len().min(start + rng.below(12));
    let next = |wanted: fn(&[u8]) -> bool| (start..text.len()).find(|&at| wanted(&text[at..]));
    let (place, new): (_, Vec<u8>) = match rng.below(10) {
        0 => (span, Vec::new()),
        1 => (start..start, text[span].repeat(rng.below(4))),
        2 => (span, vec![rng.bits() as u8]),
        3 => (start..start, one_of(rng, PIECES).into()),
        4 => {
            let Some(open) = next(|rest| rest[0] == b'(') else { return };
            let name = text[..open].iter().rposition(|&byte| byte == b' ').map_or(0, |space| space + 1);
            (name..open, one_of(rng, PREDICATES).split(':').next().unwrap().into())
        }
        // A changed number keeps the syntax, so the model gets as far as the engine.
        _ => {
            let Some(at) = next(|rest| matches!(rest, [b' ' | b',' | b'.' | b'[' | b'(', b'0'..=b'9', ..]))
            else {
                return;
            };
            (at + 1..at + 2, one_of(rng, NUMBERS).into())
        }
    };
    text.splice(place, new);
}

#[test]
fn damaged_models_cause_no_panic() {
    let (total, mut solved) = (cases(3000), 0);
    for seed in 0..total {
        let rng = &mut Rng::new(seed);
        let sound = match seed % 8 {
            0 | 4 => EVERY_FORM.to_owned(),
            1 => crate::json::EVERY_FORM.to_owned(),
            2 => crate::sets::SetProblem::draw(seed).text,
            _ => Problem::draw(seed, rng.below(6).saturating_sub(3)).text,
        };
        let mut text = sound.into_bytes();
        (0..=rng.below(3)).for_each(|_| damage(rng, &mut text));
        let attempt = || {
            let source = Source::decode("damaged.fzn", text.clone(), &Stop::new())?;
            let program = cp_flatzinc::read(&source, &Stop::new())?;
            let mut options = Options::default();
            (options.solution_limit, options.statistics) = (Some(3), true);
            options.settings.fail_limit = Some(100);
            options.settings.stop = Stop::new().after(Duration::from_millis(10));
            cp_flatzinc::solve(&program, &options, &mut Vec::new())
        };
        match std::panic::catch_unwind(attempt) {
            Ok(Ok(_)) => solved += 1,
            Ok(Err(SolveError::Input(error))) => assert!(error.to_string().starts_with("damaged.fzn: ")),
            other => panic!("{other:?}\n{}", String::from_utf8_lossy(&text)),
        }
    }
    assert!(solved > total / 10, "only {solved} were solved");
}
