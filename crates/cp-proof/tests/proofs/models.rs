//! Random models that take some search, on domains of every width.

use cp_core::{Decision, IntVar, LinearExpr, Model, ModelError, Rng, ValueSet, weighted_sum};
use cp_globals::{
    Abs, AllDifferent, AllDifferentExcept, And, BinPacking, Circuit, Compare, Count, Cumulative, Disjunctive,
    Element, Inverse, Lex, Maximum, Member, Minimum, NValue, Or, Power, Product, Quotient, Remainder,
    SubCircuit, Table, ValuePrecedence, Xor,
};

/// The first variables are in `0..NARROW`. The others are wider, and then come the Booleans.
pub const NARROW: usize = 7;
const WIDE: usize = 5;
const BOOLEANS: usize = 4;

const KINDS: usize = 27;

struct Drawer<'r> {
    model: Model,
    vars: Vec<IntVar>,
    rng: &'r mut Rng,
    /// The wide variables take their interesting values at multiples of this.
    scale: i64,
}

/// A model, its variables and perhaps an objective. The seed picks the first constraint, so that each gets its share.
pub fn draw(seed: u64, rng: &mut Rng) -> (Model, Vec<IntVar>, Option<LinearExpr>) {
    let scale = [2, 9, 40, 30_011][rng.below(4)];
    let mut model = Model::new();
    let mut vars = model.int_vars(NARROW, 0..NARROW as i64).unwrap();
    vars.extend(model.int_vars(WIDE, -2 * scale..=9 * scale).unwrap());
    vars.extend(model.bool_vars(BOOLEANS).unwrap());
    let mut drawer = Drawer { model, vars, rng, scale };
    drawer.post(seed as usize % KINDS).unwrap();
    for _ in 0..2 + drawer.rng.below(5) {
        let kind = drawer.rng.below(KINDS);
        drawer.post(kind).unwrap();
    }
    let objective = drawer.rng.chance(0.8).then(|| drawer.objective());
    (drawer.model, drawer.vars, objective)
}

impl Drawer<'_> {
    fn narrow(&mut self, count: usize) -> Vec<IntVar> {
        let mut vars = self.vars[..NARROW].to_vec();
        self.rng.shuffle(&mut vars);
        vars.truncate(count);
        vars
    }

    /// A wide variable, now and then through a view.
    fn wide(&mut self) -> IntVar {
        let var = self.vars[NARROW + self.rng.below(WIDE)];
        match self.rng.below(6) {
            0 => self.model.offset(-var, 7 * self.scale).unwrap(),
            1 => self.model.offset(var, self.scale).unwrap(),
            _ => var,
        }
    }

    fn integer(&mut self) -> IntVar {
        if self.rng.chance(0.5) { self.wide() } else { self.vars[self.rng.below(NARROW)] }
    }

    fn integers(&mut self, count: usize) -> Vec<IntVar> {
        (0..count).map(|_| self.integer()).collect()
    }

    fn literal(&mut self) -> IntVar {
        let flag = self.vars[NARROW + WIDE + self.rng.below(BOOLEANS)];
        if self.rng.chance(0.5) { flag } else { !flag }
    }

    fn numbers(&mut self, count: usize, low: i64, high: i64) -> Vec<i64> {
        (0..count).map(|_| self.rng.between(low, high)).collect()
    }

    fn wide_values(&mut self, count: usize) -> Vec<i64> {
        (0..count).map(|_| self.rng.between(-2, 9) * self.scale + self.rng.between(0, 1)).collect()
    }

    /// One variable, or a price for the value of each narrow variable and some of the others.
    fn objective(&mut self) -> LinearExpr {
        if self.rng.chance(0.25) {
            return self.integer().into();
        }
        let mut total = self.wide() - self.wide() + 3 * self.literal();
        for var in self.narrow(NARROW) {
            let (prices, price) = (self.numbers(NARROW, 0, 90), self.model.int_var(0..=90).unwrap());
            self.model.post(Element::constants(&prices, var, price)).unwrap();
            total += price;
        }
        total
    }

    fn post(&mut self, kind: usize) -> Result<(), ModelError> {
        let (flag, literals) = (self.literal(), [self.literal(), self.literal(), self.literal()]);
        let (narrow, mixed) = (self.narrow(NARROW), self.integers(4));
        let (wide, other) = (self.wide(), self.wide());
        let (small, values) = (self.numbers(NARROW, 1, 3), self.wide_values(NARROW));
        let weights = self.numbers(NARROW, -9, 9);
        // Bounds creep between two very wide factors, which makes a proof too long for a test.
        let factor = if self.scale < 1000 { mixed[0] } else { narrow[1] };
        let model = &mut self.model;
        match kind {
            0 => model.post(weighted_sum(&weights, &narrow).equals(small[0] + flag)),
            1 => model.post(weighted_sum(&weights[..4], &mixed).at_most(wide).iff(flag)),
            2 => model.post(mixed[0].equals(mixed[1] + small[0]).iff(flag)),
            3 => model.post((mixed[0] + mixed[1]).differs_from(wide).implied_by(flag)),
            4 => model.post(Member::new(wide, &values[..]).iff(flag)),
            5 => model
                .post(Decision::keep(wide, ValueSet::from_ranges(values.iter().map(|&low| low..=low + 11)))),
            6 => {
                model.post(Or::new(&literals).iff(flag))?;
                model.post(And::new(&literals[1..]).implied_by(!flag))
            }
            7 => model.post(Xor::new(&[&literals[..], &[flag]].concat())),
            8 => model.post(Element::constants(&values, narrow[0], wide)),
            9 => {
                model.post(Element::new(&mixed, narrow[0], self.vars[self.rng.below(NARROW + WIDE)]).base(1))
            }
            10 => model.post(Maximum::of(&mixed, wide)),
            11 => model.post(Minimum::new(&narrow[1..4], narrow[0])),
            12 => model.post(Abs::new(wide, mixed[0])),
            13 => model.post(Product::new(factor, mixed[1], wide)),
            14 => model.post(Quotient::new(wide, factor, mixed[1])),
            15 => model.post(Remainder::new(wide, factor, narrow[0])),
            16 => model.post(Power::new(factor, narrow[0], wide)),
            17 => model.post(AllDifferent::new(&narrow)),
            18 => model.post(AllDifferent::new(&[&narrow[..5], &[wide, other]].concat())),
            19 => model.post(Circuit::new(&narrow)),
            20 => model.post(SubCircuit::new(&narrow)),
            21 => {
                let rows: Vec<Vec<i64>> =
                    (0..30).map(|_| [self.numbers(2, 0, 6), self.wide_values(1)].concat()).collect();
                self.model.post(Table::new(&[narrow[0], narrow[1], wide], &rows))
            }
            22 => model.post(Cumulative::of(
                &narrow[..5],
                &small[..5],
                [small[2].into(), small[3].into(), flag + 1, 1.into(), narrow[5].into()],
                4,
            )),
            23 => {
                let (starts, lengths) =
                    (&self.vars[NARROW..NARROW + WIDE], small.iter().map(|length| length * self.scale));
                model.post(Cumulative::of(starts, lengths.take(WIDE), &small[2..], narrow[0]))
            }
            24 => model.post(Disjunctive::of(
                &mixed,
                [narrow[0].into(), flag.into(), LinearExpr::from(small[0]), small[1].into()],
            )),
            25 => match self.rng.below(4) {
                0 => model.post(Inverse::new(&narrow[..3], &narrow[3..6])),
                1 => model.post(AllDifferentExcept::new(&narrow, [0])),
                2 => model.post(NValue::new(&narrow[1..], narrow[0])),
                _ => model.post(ValuePrecedence::new(&narrow, [2, 4, 1])),
            },
            _ => match self.rng.below(3) {
                0 => model.post(Count::of(3, &narrow[1..]).equals(narrow[0])),
                1 => model.post(Lex::less(&narrow[..3], &mixed[..3])),
                _ => model.post(BinPacking::new(&narrow, &small, [4; NARROW])),
            },
        }
    }
}
