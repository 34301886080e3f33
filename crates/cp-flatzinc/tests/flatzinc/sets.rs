//! Set variables against brute force, wide and infinite constant sets, and the order of `set_search`.

use std::collections::BTreeSet;

use cp_core::Rng;

use crate::{COMPLETE, UNSATISFIABLE, cases, run, run_all};

type Set = BTreeSet<i64>;

/// The values of the sets `s0`, `s1` and `s2`, of the integer `x` and of the Boolean `b`.
struct Point {
    sets: [Set; 3],
    x: i64,
    b: bool,
}

type Holds = Box<dyn Fn(&Point) -> bool>;

/// An argument of a constraint.
#[derive(Clone)]
enum Operand {
    Variable(usize),
    Constant(Set),
}

impl Operand {
    fn text(&self) -> String {
        match self {
            Self::Variable(index) => format!("s{index}"),
            Self::Constant(set) => braces(set),
        }
    }

    fn at<'a>(&'a self, point: &'a Point) -> &'a Set {
        match self {
            Self::Variable(index) => &point.sets[*index],
            Self::Constant(set) => set,
        }
    }
}

fn braces(set: &Set) -> String {
    format!("{set:?}").replace(' ', "")
}

pub struct SetProblem {
    pub text: String,
    universes: [Set; 3],
    xs: Set,
    constraints: Vec<Holds>,
}

impl SetProblem {
    pub fn draw(seed: u64) -> Self {
        let rng = &mut Rng::new(seed);
        // A far value makes membership go by ranges and not by an array.
        let values = [0, 1, 2, if seed.is_multiple_of(2) { 3 } else { 1000 }];
        let subset = |rng: &mut Rng| values.into_iter().filter(|_| rng.below(3) > 0).collect::<Set>();
        let universes = [(); 3].map(|()| subset(rng));
        let xs: Set = values.into_iter().chain([-1]).collect();
        let mut text = String::new();
        for (index, universe) in universes.iter().enumerate() {
            text += &format!("var set of {}: s{index} :: output_var;\n", braces(universe));
        }
        text += &format!("var {}: x :: output_var;\nvar bool: b :: output_var;\n", braces(&xs));
        let mut constraints = Vec::new();
        for _ in 0..=rng.below(3) {
            let operands = [(); 3].map(|()| match rng.below(4) {
                3 => Operand::Constant(subset(rng)),
                index => Operand::Variable(index),
            });
            let (call, holds) = constraint(rng, operands);
            text += &format!("constraint {call};\n");
            constraints.push(holds);
        }
        Self { text: text + "solve satisfy;\n", universes, xs, constraints }
    }

    /// Each solution as the solver prints it.
    fn brute_force(&self) -> Vec<String> {
        let [first, second, third] = self.universes.each_ref().map(subsets);
        let mut solutions = Vec::new();
        let pairs = first.iter().flat_map(|s0| second.iter().map(move |s1| (s0, s1)));
        for ((s0, s1), s2) in pairs.flat_map(|pair| third.iter().map(move |s2| (pair, s2))) {
            let mut point = Point { sets: [s0.clone(), s1.clone(), s2.clone()], x: 0, b: false };
            for (x, b) in self.xs.iter().flat_map(|&x| [(x, false), (x, true)]) {
                (point.x, point.b) = (x, b);
                if self.constraints.iter().all(|holds| holds(&point)) {
                    let [s0, s1, s2] = point.sets.each_ref().map(braces);
                    solutions.push(format!("s0 = {s0};\ns1 = {s1};\ns2 = {s2};\nx = {x};\nb = {b};\n"));
                }
            }
        }
        solutions.sort();
        solutions
    }
}

fn subsets(universe: &Set) -> Vec<Set> {
    let subset = |mask: u32| universe.iter().zip(0..).filter(move |(_, bit)| mask >> bit & 1 == 1);
    (0..1 << universe.len()).map(|mask| subset(mask).map(|(&value, _)| value).collect()).collect()
}

/// A random call, and what it means.
fn constraint(rng: &mut Rng, [p, q, r]: [Operand; 3]) -> (String, Holds) {
    type Test = fn(&Set, &Set) -> bool;
    type Operation = fn(&Set, &Set) -> Set;
    let tests: [(&str, Test); 6] = [
        ("eq", |p, q| p == q),
        ("ne", |p, q| p != q),
        ("lt", |p, q| p < q),
        ("le", |p, q| p <= q),
        ("subset", Set::is_subset),
        ("superset", Set::is_superset),
    ];
    let operations: [(&str, Operation); 4] = [
        ("union", |p, q| p | q),
        ("intersect", |p, q| p & q),
        ("diff", |p, q| p - q),
        ("symdiff", |p, q| p ^ q),
    ];
    let [first, second, third] = [&p, &q, &r].map(Operand::text);
    let (name, arguments, holds): (_, _, Holds) = match rng.below(16) {
        kind @ 0..6 => {
            let (name, test) = tests[kind];
            (name, format!("{first}, {second}"), Box::new(move |at| test(p.at(at), q.at(at))))
        }
        kind @ 6..10 => {
            let (name, operation) = operations[kind - 6];
            let holds = move |at: &Point| operation(p.at(at), q.at(at)) == *r.at(at);
            return (format!("set_{name}({first}, {second}, {third})"), Box::new(holds));
        }
        10 => return (format!("set_card({first}, x)"), Box::new(move |at| p.at(at).len() as i64 == at.x)),
        11 | 12 => {
            let holds =
                move |at: &Point| at.x == 1 && p.at(at) == r.at(at) || at.x == 2 && q.at(at) == r.at(at);
            return (format!("array_var_set_element(x, [{first}, {second}], {third})"), Box::new(holds));
        }
        13 => ("in", format!("1, {first}"), Box::new(move |at| p.at(at).contains(&1))),
        _ => ("in", format!("x, {first}"), Box::new(move |at| p.at(at).contains(&at.x))),
    };
    match rng.below(3) {
        0 => (format!("set_{name}({arguments})"), holds),
        1 => (format!("set_{name}_reif({arguments}, b)"), Box::new(move |at| at.b == holds(at))),
        _ => (format!("set_{name}_imp({arguments}, b)"), Box::new(move |at| !at.b || holds(at))),
    }
}

#[test]
fn random_set_models_agree_with_brute_force() {
    for seed in 0..cases(600) {
        let problem = SetProblem::draw(seed);
        let printed = run_all(&problem.text).text;
        let mut solutions: Vec<_> = printed.split("----------\n").collect();
        let verdict = solutions.pop().unwrap();
        solutions.sort();
        assert!(solutions == problem.brute_force(), "{}", problem.text);
        assert_eq!(verdict, if solutions.is_empty() { UNSATISFIABLE } else { COMPLETE });
    }
}

#[test]
fn a_wide_constant_set_costs_as_much_as_its_ranges() {
    let model = "
        var 1..3: i; var 1..3: j; var 0..9000000000: t :: output_var; var 0..9000000000: size :: output_var;
        var set of 0..9000000000: mine; var set of 0..9000000000: yours; var set of int: both :: output_var;
        constraint set_in(t, both);
        constraint set_card(both, size);
        constraint array_set_element(i, [0..1000000000, 2000000000..5000000000, {7}], mine);
        constraint array_set_element(j, [{7}, 4000000000..9000000000, 3..4], yours);
        constraint set_intersect(mine, yours, both);
        constraint int_le(100, t);
        solve minimize t;";
    let printed = run(model, |options| options.statistics = true).text;
    let solution =
        "t = 4000000000;\nsize = 1000000001;\nboth = 4000000000..5000000000;\n----------\n==========\n";
    assert!(printed.starts_with(solution), "{printed}");
    let variables = printed.lines().find_map(|line| line.strip_prefix("%%%mzn-stat: variables="));
    assert!(variables.unwrap().parse::<u32>().unwrap() < 40, "{printed}");
}

#[test]
fn a_set_may_have_infinite_ends() {
    let solutions = |call: &str| {
        let text = format!("var -2..6: x :: output_var; var bool: b; constraint {call}; solve satisfy;");
        let mut values = run_all(&text).solutions().concat();
        values.sort_unstable();
        values
    };
    assert_eq!(solutions("set_in(x, 3..infinity)"), [3, 4, 5, 6]);
    assert_eq!(solutions("set_in_reif(x, -infinity..4, false)"), [5, 6]);
    assert_eq!(solutions("set_in_reif(x, -infinity..infinity, false)"), [0; 0]);
    assert_eq!(solutions("set_in_imp(x, -infinity..-2 union {1} union 6..infinity, true)"), [-2, 1, 6]);

    // The open end is no invented bound, so it neither makes a proof nor spoils one.
    let unbounded = "var int: x :: output_var; constraint set_in(x, 3..infinity); solve minimize x;";
    assert_eq!(run(unbounded, |_| {}).text, "x = 3;\n----------\n==========\n");
    let beyond = "var int: x; constraint set_in(x, 3..infinity);
        constraint int_lt(4611686018427387903, x); solve satisfy;";
    assert_ne!(run(beyond, |_| {}).text, UNSATISFIABLE);
}

#[test]
fn set_search_includes_or_excludes_the_element_that_it_names() {
    for (choice, order) in [
        ("indomain_min", "{1,2} {1} {2} {}"),
        ("indomain_max", "{1,2} {2} {1} {}"),
        ("outdomain_min", "{} {2} {1} {1,2}"),
        ("outdomain_max", "{} {1} {2} {1,2}"),
    ] {
        let model = format!(
            "var set of 1..2: s :: output_var;
            solve :: seq_search([set_search([s], input_order, {choice}, complete)]) satisfy;"
        );
        let printed = run_all(&model).text;
        let sets = printed.lines().filter_map(|line| line.strip_prefix("s = ")?.strip_suffix(';'));
        assert_eq!(sets.collect::<Vec<_>>().join(" "), order, "{choice}");
    }
}

#[test]
fn a_warm_start_of_sets_is_the_first_solution() {
    let model = "var set of 1..5: s :: output_var; solve :: warm_start([s], [{2, 5}]) satisfy;";
    assert_eq!(run(model, |_| {}).text, "s = {2,5};\n----------\n");
}
