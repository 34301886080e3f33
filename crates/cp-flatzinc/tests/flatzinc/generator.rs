//! Random FlatZinc over every predicate, each with its meaning as the MiniZinc handbook gives it.

use cp_core::Rng;

/// The variables `x0`, `x1`, … are integers up to this one, and Booleans from it on.
pub const INTEGERS: usize = 4;
pub const VARIABLES: usize = 7;

/// Each predicate with its arguments: `i` is an integer, `b` a Boolean, `c` a constant, `s` a set,
/// `t` a table, and a capital an array. `?` marks those that have `_reif` and `_imp` forms.
pub const PREDICATES: &str = "int_eq:ii? int_ne:ii? int_le:ii? int_lt:ii? int_ge:ii? int_gt:ii? int_lin_eq:CIc? \
    int_lin_ne:CIc? int_lin_le:CIc? int_lin_lt:CIc? int_lin_ge:CIc? int_lin_gt:CIc? int_plus:iii int_minus:iii \
    int_negate:ii int_abs:ii int_times:iii int_div:iii int_mod:iii int_pow:iii int_pow_fixed:ici int_min:iii \
    int_max:iii array_int_minimum:iI array_int_maximum:iI set_in:is? bool2int:bi bool_eq:bb? bool_ne:bb? \
    bool_le:bb? bool_lt:bb? bool_ge:bb? bool_gt:bb? bool_not:bb? bool_and:bb? bool_or:bb? bool_xor:bb? \
    bool_and:bbb bool_or:bbb bool_xor:bbb array_bool_and:B? array_bool_or:B? array_bool_xor:B? \
    array_bool_and:Bb array_bool_or:Bb bool_clause:BB? bool_lin_eq:CBi? bool_lin_le:CBc? bool_lin_ne:CBi? \
    array_int_element:iCi array_bool_element:iBb array_var_int_element:iIi array_var_bool_element:iBb \
    array_var_int_element_nonshifted:iIi array_var_bool_element_nonshifted:iBb fzn_all_different_int:I \
    postpone_circuit:Ic postpone_inverse:IcIc postpone_table_int:It postpone_table_bool:Bt fzn_cumulative:IIIi \
    fzn_disjunctive:II fzn_disjunctive_strict:II fzn_alldifferent_except:Is fzn_nvalue:iI \
    fzn_value_precede_chain_int:CI postpone_subcircuit:Ic";

#[derive(Clone, Copy)]
enum Atom {
    Number(i64),
    Variable(usize),
}

pub struct Call {
    pub text: String,
    name: &'static str,
    suffix: &'static str,
    arguments: Vec<Vec<Atom>>,
}

impl Call {
    pub fn draw(rng: &mut Rng, predicate: &'static str) -> Self {
        let (name, signature) = predicate.split_once(':').unwrap();
        let suffix = if signature.ends_with('?') { ["", "_reif", "_imp"][rng.below(3)] } else { "" };
        let kinds = signature.replace('?', if suffix.is_empty() { "" } else { "b" });
        let shared_length = rng.below(4) + usize::from(kinds.contains('t'));
        let (mut arguments, mut texts) = (Vec::new(), Vec::new());
        for kind in kinds.chars() {
            let length = match kind {
                'B' if name == "bool_clause" => rng.below(3),
                'I' | 'B' | 'C' => shared_length,
                't' => shared_length * rng.below(9),
                's' => rng.below(5),
                _ => 1,
            };
            let is_bool = matches!(kind, 'b' | 'B') || kind == 't' && name.ends_with("bool");
            let is_constant = matches!(kind, 'c' | 'C' | 's' | 't');
            let atoms: Vec<Atom> = (0..length)
                .map(|_| match (is_constant || rng.chance(0.15), is_bool) {
                    (true, true) => Atom::Number(rng.between(0, 1)),
                    (true, false) if rng.chance(0.5) => Atom::Number(rng.between(-1, 1)),
                    (true, false) => Atom::Number(rng.between(-3, 4)),
                    (false, true) => Atom::Variable(INTEGERS + rng.below(VARIABLES - INTEGERS)),
                    (false, false) => Atom::Variable(rng.below(INTEGERS)),
                })
                .collect();
            let text = |atom: &Atom| match *atom {
                Atom::Number(value) if is_bool => (value == 1).to_string(),
                Atom::Number(value) => value.to_string(),
                Atom::Variable(index) => format!("x{index}"),
            };
            let list = atoms.iter().map(text).collect::<Vec<_>>().join(",");
            texts.push(match kind {
                's' => format!("{{{list}}}"),
                'I' | 'B' | 'C' | 't' => format!("[{list}]"),
                _ => list,
            });
            arguments.push(atoms);
        }
        let note = ["", "", " :: domain", " :: bounds"][rng.below(4)];
        Self {
            text: format!("constraint {name}{suffix}({}){note};\n", texts.join(", ")),
            name,
            suffix,
            arguments,
        }
    }

    pub fn holds(&self, values: &[i64]) -> bool {
        let value = |atom: &Atom| match *atom {
            Atom::Number(value) => value,
            Atom::Variable(index) => values[index],
        };
        let mut arguments: Vec<Vec<i64>> =
            self.arguments.iter().map(|atoms| atoms.iter().map(value).collect()).collect();
        let flag = (!self.suffix.is_empty()).then(|| arguments.pop() == Some(vec![1]));
        let truth = meaning(self.name, &arguments);
        match (self.suffix, flag) {
            ("_imp", Some(flag)) => !flag || truth,
            (_, Some(flag)) => flag == truth,
            (_, None) => truth,
        }
    }
}

fn meaning(name: &str, lists: &[Vec<i64>]) -> bool {
    let at = |position: usize| lists[position][0];
    let get = |list: &[i64], index: i64, base: i64| {
        usize::try_from(index - base).ok().and_then(|i| list.get(i).copied())
    };
    let result_at =
        |position: usize, truth: bool| lists.get(position).map_or(truth, |r| truth == (r[0] == 1));
    let pairs = || (0..lists[0].len()).flat_map(|i| (0..i).map(move |j| (i, j)));
    let (left, right) = match name.contains("_lin_") {
        true => (lists[0].iter().zip(&lists[1]).map(|(a, x)| a * x).sum(), at(2)),
        false => (lists[0].iter().sum::<i64>(), lists.get(1).map_or(0, |list| list.iter().sum())),
    };
    match name {
        _ if name.ends_with("_eq") || name == "bool2int" => left == right,
        _ if name.ends_with("_ne") || name == "bool_not" => left != right,
        _ if name.ends_with("_le") => left <= right,
        _ if name.ends_with("_lt") => left < right,
        _ if name.ends_with("_ge") => left >= right,
        _ if name.ends_with("_gt") => left > right,
        _ if name.contains("element") => get(&lists[1], left, 1) == Some(at(2)),
        _ if name.contains("table") => lists[1].chunks(lists[0].len()).any(|row| row == lists[0]),
        "int_plus" => left + right == at(2),
        "int_minus" => left - right == at(2),
        "int_negate" => -left == right,
        "int_abs" => left.abs() == right,
        "int_times" => left * right == at(2),
        "int_div" => right != 0 && left / right == at(2),
        "int_mod" => right != 0 && left % right == at(2),
        "int_pow" | "int_pow_fixed" => match left.saturating_pow(right.unsigned_abs() as u32) {
            power if right >= 0 => power == at(2),
            power => power != 0 && 1 / power == at(2),
        },
        "int_min" => left.min(right) == at(2),
        "int_max" => left.max(right) == at(2),
        "array_int_minimum" => lists[1].iter().min() == Some(&left),
        "array_int_maximum" => lists[1].iter().max() == Some(&left),
        "set_in" => lists[1].contains(&left),
        "bool_and" => result_at(2, left + right == 2),
        "bool_or" => result_at(2, left + right >= 1),
        "bool_xor" => result_at(2, left + right == 1),
        "array_bool_and" => result_at(1, !lists[0].contains(&0)),
        "array_bool_or" => result_at(1, left > 0),
        "array_bool_xor" => left % 2 == 1,
        "bool_clause" => left > 0 || lists[1].contains(&0),
        "fzn_all_different_int" => pairs().all(|(i, j)| lists[0][i] != lists[0][j]),
        "postpone_circuit" => (right..).zip(&lists[0]).all(|(from, &next)| {
            let walk = || {
                std::iter::successors(Some(next), |&node| get(&lists[0], node, right)).take(lists[0].len())
            };
            next != from && (right..).take(lists[0].len()).all(|node| walk().any(|seen| seen == node))
        }),
        "fzn_alldifferent_except" => {
            pairs().all(|(i, j)| lists[0][i] != lists[0][j] || lists[1].contains(&lists[0][i]))
        }
        "fzn_nvalue" => {
            (0..lists[1].len()).filter(|&i| !lists[1][..i].contains(&lists[1][i])).count() as i64 == left
        }
        "fzn_value_precede_chain_int" => lists[0].windows(2).all(|pair| {
            (0..lists[1].len()).all(|i| lists[1][i] != pair[1] || lists[1][..i].contains(&pair[0]))
        }),
        "postpone_subcircuit" => {
            let visited =
                || (right..).zip(&lists[0]).filter(|(from, next)| from != *next).map(|(from, _)| from);
            let walk = |from| std::iter::successors(Some(from), |&node| get(&lists[0], node, right));
            visited().all(|from| {
                visited().all(|to| walk(from).skip(1).take(lists[0].len()).any(|seen| seen == to))
            })
        }
        "postpone_inverse" => [(0, 2), (2, 0)].into_iter().all(|(f, g)| {
            (at(f + 1)..).zip(&lists[f]).all(|(i, &image)| get(&lists[g], image, at(g + 1)) == Some(i))
        }),
        "fzn_cumulative" => {
            let (s, d, r) = (&lists[0], &lists[1], &lists[2]);
            let load =
                |t: i64| (0..s.len()).filter(|&i| s[i] <= t && t < s[i] + d[i]).map(|i| r[i]).sum::<i64>();
            d.iter().chain(r).all(|&amount| amount >= 0) && s.iter().all(|&t| load(t) <= at(3))
        }
        "fzn_disjunctive" | "fzn_disjunctive_strict" => {
            let (s, d) = (&lists[0], &lists[1]);
            let exempt = |i: usize| name == "fzn_disjunctive" && d[i] == 0;
            d.iter().all(|&duration| duration >= 0)
                && pairs().all(|(i, j)| exempt(i) || exempt(j) || s[i] + d[i] <= s[j] || s[j] + d[j] <= s[i])
        }
        _ => unreachable!("{name} has no meaning"),
    }
}

pub const SELECTIONS: [&str; 11] = [
    "input_order",
    "first_fail",
    "anti_first_fail",
    "smallest",
    "largest",
    "occurrence",
    "most_constrained",
    "max_regret",
    "dom_w_deg",
    "impact",
    "random",
];

const CHOICES: [&str; 14] = [
    "indomain",
    "indomain_min",
    "indomain_max",
    "indomain_middle",
    "indomain_median",
    "indomain_random",
    "indomain_split",
    "indomain_split_random",
    "indomain_reverse_split",
    "indomain_interval",
    "outdomain_min",
    "outdomain_max",
    "outdomain_median",
    "outdomain_random",
];

fn annotation(rng: &mut Rng) -> String {
    let vars = format!("[x{}, 2, x{}]", rng.below(VARIABLES), rng.below(VARIABLES));
    let select = SELECTIONS[rng.below(SELECTIONS.len())];
    let score = "postpone_score([2,1,1, 0,0,0, 0.5,3,2], 0..2, 1.0, 0.0)";
    let ranking = match rng.below(6) {
        0 => format!("by_lexicographic([highest_first({score}), {score}])"),
        1 => format!("by_weighted_ranks([1.0, 2.5], [{score}, {score}])"),
        2 => format!("by_pareto([{score}, highest_first({score})])"),
        3 => "by_threshold(1)".to_owned(),
        4 => "by_sets([{0,2}, -1..1])".to_owned(),
        _ => score.to_owned(),
    };
    let others = ["restart_luby(1)", "restart_constant(1)", "restart_linear(1)", "restart_geometric(1.5, 1)"];
    match rng.below(12) {
        0 => format!("postpone_partition({vars}, {select}, {ranking})"),
        1 => format!("postpone_label({vars}, {select}, {ranking})"),
        2 => format!("seq_search([{}, {}])", annotation(rng), annotation(rng)),
        3 => format!("warm_start({vars}, [{}, 2, {}])", rng.between(0, 2), rng.between(0, 1)),
        4 => format!("relax_and_reconstruct({vars}, 50)"),
        5 => ["strategy_lds", "strategy_dds", "strategy_best_first"][rng.below(3)].to_owned(),
        6 | 7 => others[rng.below(4)].to_owned(),
        _ => format!("int_search({vars}, {select}, {}, complete)", CHOICES[rng.below(CHOICES.len())]),
    }
}

pub struct Problem {
    pub text: String,
    /// For an unbounded variable, the values that brute force tries.
    pub domains: Vec<Vec<i64>>,
    calls: Vec<Call>,
    pub printed: Vec<usize>,
    /// The variable, and 1 to minimise it or -1 to maximise it.
    pub objective: Option<(usize, i64)>,
}

impl Problem {
    /// The seed also picks the first predicate, so that each gets its share. The first `unbounded`
    /// variables have no domain.
    pub fn draw(seed: u64, unbounded: usize) -> Self {
        let rng = &mut Rng::new(seed);
        let predicates: Vec<&str> = PREDICATES.split_whitespace().collect();
        let objective = rng.chance(0.3).then(|| (rng.below(VARIABLES), [1, -1][rng.below(2)]));
        let hides = rng.chance(0.3);
        let is_printed =
            |index: &usize| !hides || objective.is_some_and(|goal| goal.0 == *index) || rng.chance(0.6);
        let printed: Vec<usize> = (0..VARIABLES).filter(is_printed).collect();
        let (mut text, mut domains) = (String::new(), Vec::new());
        for index in 0..VARIABLES {
            let low = rng.between(-3, 1);
            let mut domain: Vec<i64> = (low..=low + rng.between(1, 4)).collect();
            let kind = if index >= INTEGERS {
                domain = vec![0, 1];
                "bool".to_owned()
            } else if index < unbounded {
                domain = (-9..=9).collect();
                "int".to_owned()
            } else if rng.chance(0.3) {
                domain.remove(rng.below(domain.len()));
                format!("{domain:?}").replace('[', "{").replace(']', "}")
            } else {
                format!("{low}..{}", domain[domain.len() - 1])
            };
            let output = if printed.contains(&index) { " :: output_var" } else { "" };
            let introduced = if rng.chance(0.2) { " :: var_is_introduced" } else { "" };
            text += &format!("var {kind}: x{index}{output}{introduced};\n");
            domains.push(domain);
        }
        let mut calls = vec![Call::draw(rng, predicates[seed as usize % predicates.len()])];
        for _ in 0..rng.below(4) + unbounded {
            let predicate = predicates[rng.below(predicates.len())];
            calls.push(Call::draw(rng, predicate));
        }
        // Small constraints take another path when several share a variable.
        let small = [
            "int_le:ic?",
            "int_lt:ci?",
            "int_eq:ic?",
            "int_ne:ci?",
            "int_ne:ii?",
            "int_plus:ici",
            "int_minus:cii",
        ];
        for _ in 0..if rng.chance(0.2) { 4 } else { 0 } {
            let predicate = small[rng.below(small.len())];
            calls.push(Call::draw(rng, predicate));
        }
        text.extend(calls.iter().map(|call| call.text.as_str()));
        text += "solve";
        for _ in 0..if unbounded == 0 { rng.below(4) } else { 0 } {
            text += &format!(" :: {}", annotation(rng));
        }
        text += &match objective {
            Some((index, sign)) => format!(" {} x{index};\n", if sign > 0 { "minimize" } else { "maximize" }),
            None => " satisfy;\n".to_owned(),
        };
        Self { text, domains, calls, printed, objective }
    }

    /// Every solution, by trying every assignment.
    pub fn solutions(&self) -> Vec<Vec<i64>> {
        let assignment = |mut number: usize| -> Vec<i64> {
            let digit = |domain: &Vec<i64>| {
                let value = domain[number % domain.len()];
                number /= domain.len();
                value
            };
            self.domains.iter().map(digit).collect()
        };
        let all = (0..self.domains.iter().map(Vec::len).product()).map(assignment);
        all.filter(|values| self.calls.iter().all(|call| call.holds(values))).collect()
    }

    pub fn project(&self, values: &[i64]) -> Vec<i64> {
        self.printed.iter().map(|&index| values[index]).collect()
    }
}
