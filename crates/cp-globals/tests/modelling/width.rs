//! No constraint costs much more on wide domains than on narrow ones.

use cp_core::{Decision, Engine, Propagation};
use cp_globals::prelude::*;

type Post = fn(&mut Model, &[IntVar]) -> Result<(), ModelError>;

/// The variables of the model, and the propagations of a search for its first solution.
fn cost(post: Post, top: i64) -> (u64, u64) {
    fn dive(engine: &mut Engine, vars: &[IntVar]) -> bool {
        if engine.propagate() == Propagation::Failed {
            return false;
        }
        assert!(engine.propagations() < 100_000, "the search creeps");
        let Some(&var) = vars.iter().find(|&&var| !engine.domains().is_fixed(var)) else { return true };
        let lowest = Decision::assign(var, engine.domains().min(var));
        [lowest.clone(), lowest.negated()].iter().any(|decision| {
            engine.push();
            engine.apply(decision);
            let is_solved = dive(engine, vars);
            engine.pop();
            is_solved
        })
    }
    let mut model = Model::new();
    let vars = model.int_vars(6, 0..=top).unwrap();
    post(&mut model, &vars).unwrap();
    let mut engine = Engine::new(model);
    assert!(dive(&mut engine, &vars));
    (engine.domains().var_count() as u64, engine.propagations())
}

#[test]
fn the_width_of_a_domain_costs_nothing() {
    let posts: [Post; 10] = [
        |model, x| model.post(Count::of(7, x).equals(2)),
        |model, x| model.post(GlobalCardinality::within(x, [(5, 1..=2), (90, 2..=2)])),
        |model, x| model.post(AllDifferentExcept::new(x, [3])),
        |model, x| model.post(NValue::new(x, 3)),
        |model, x| model.post(Regular::new(x, 0, [(0, 50, 1), (1, 99, 0)], [0])),
        |model, x| model.post(BinPacking::new(x, [2; 6], [4; 3])),
        |model, x| model.post(SubCircuit::new(x)),
        |model, x| model.post(Lex::less(&x[..3], &x[3..])),
        |model, x| model.post(ValuePrecedence::new(x, [80, 0, 1])),
        |model, x| {
            let sides = x.iter().map(|&start| model.task_at(start, 9)).collect::<Result<Vec<_>, _>>()?;
            model.post(NoOverlap2d::new(sides.chunks(2).map(|pair| (pair[0], pair[1]))))
        },
    ];
    for (number, post) in posts.into_iter().enumerate() {
        let (narrow, wide) = (cost(post, 100), cost(post, 1_000_000_000));
        assert!(
            wide.0 <= narrow.0 && wide.1 <= 2 * narrow.1,
            "constraint {number}: {wide:?} against {narrow:?}"
        );
    }
}
