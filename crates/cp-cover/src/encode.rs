//! From groups of variables that differ, and their domains, to an exact-cover problem.
//!
//! Groups that share no variable share a layer of items, and the variables themselves are the last
//! layer. In a group with values to spare, each value gets a slack option that stands for "unused".

use std::ops::Range;

use cp_core::{Domains, IntVar, Stop};
use hashbrown::HashMap;

use crate::problem::{MAX_OPTIONS, Problem};

/// The most options times layers: it keeps memory near 100 MB and each step well under 0.1 s.
const MAX_SLOTS: usize = 5 << 19;

/// The groups of variables that differ, sorted into layers.
#[derive(Clone, Debug, Default)]
pub(crate) struct Groups {
    vars: Vec<IntVar>,
    /// The position of each variable in `vars`.
    indices: HashMap<IntVar, usize>,
    /// For each variable, the layers that it is in.
    layers_of: Vec<Vec<usize>>,
    /// The groups of each layer, as indices into `vars`.
    layers: Vec<Vec<Vec<usize>>>,
}

/// That a variable takes a value.
#[derive(Clone, Copy)]
pub(crate) struct Meaning {
    /// An index into [`Encoding::vars`].
    pub(crate) var: usize,
    pub(crate) value: i64,
}

/// An exact-cover problem, and how to read its solutions.
pub(crate) struct Encoding {
    pub(crate) problem: Problem,
    /// The variables that are not fixed.
    pub(crate) vars: Vec<IntVar>,
    /// What each option but a slack one means.
    pub(crate) meanings: Vec<Meaning>,
    /// Whether `vars` are all the unfixed variables of the model.
    pub(crate) is_total: bool,
}

impl Groups {
    pub(crate) fn vars(&self) -> &[IntVar] {
        &self.vars
    }

    pub(crate) fn add(&mut self, vars: &[IntVar]) {
        let mut group: Vec<usize> = vars.iter().map(|&var| self.index(var)).collect();
        // A repeated variable is left for the model's own constraint to reject.
        group.sort_unstable();
        group.dedup();
        // The group joins the first layer that has none of its variables, so that an option covers at most
        // one item of each layer.
        let is_free = |layer: &usize| group.iter().all(|&index| !self.layers_of[index].contains(layer));
        let layer = (0..self.layers.len()).find(is_free).unwrap_or(self.layers.len());
        self.layers.resize(self.layers.len().max(layer + 1), Vec::new());
        for &index in &group {
            self.layers_of[index].push(layer);
        }
        self.layers[layer].push(group);
    }

    /// The position of `var` in `vars`, to which it is added if it is new.
    fn index(&mut self, var: IntVar) -> usize {
        *self.indices.entry(var).or_insert_with(|| {
            self.vars.push(var);
            self.layers_of.push(Vec::new());
            self.vars.len() - 1
        })
    }

    /// `None` if the problem would be too large, or `stop` is due.
    pub(crate) fn encode(&self, domains: &Domains, stop: &Stop) -> Option<Encoding> {
        let width = self.layers.len() + 1;
        let mut vars = Vec::new();
        let mut meanings = Vec::new();
        // By position in `self.vars`. A fixed variable has no options.
        let mut options_of: Vec<Range<usize>> = Vec::new();
        for &var in &self.vars {
            let first = meanings.len();
            if domains.size(var) > MAX_OPTIONS as u64 || first * width > MAX_SLOTS {
                return None;
            } else if !domains.is_fixed(var) {
                meanings.extend(domains.values(var).map(|value| Meaning { var: vars.len(), value }));
                vars.push(var);
            }
            options_of.push(first..meanings.len());
        }

        // A row of `width` for each option: the item that it covers in each layer.
        let mut covers = vec![None; meanings.len() * width];
        let mut layers = Vec::new();
        let mut items = 0;
        let mut by_value = Vec::new();
        for (layer, groups) in self.layers.iter().enumerate() {
            let first = items;
            for group in groups {
                if stop.is_due() || covers.len() > MAX_SLOTS {
                    return None;
                }
                by_value.clear();
                let options = group.iter().flat_map(|&index| options_of[index].clone());
                by_value.extend(options.map(|option| (meanings[option].value, option)));
                by_value.sort_unstable();
                let values = by_value.chunk_by(|a, b| a.0 == b.0);
                let open = group.iter().filter(|&&index| !options_of[index].is_empty()).count();
                let value_count = values.clone().count();
                // Each value is an item, which the options that take it cover.
                for takers in values {
                    for &(_, option) in takers {
                        covers[option * width + layer] = Some(items as u32);
                    }
                    if value_count > open {
                        // The row of a slack option, which covers this item and no other.
                        covers.extend((0..width).map(|slot| (slot == layer).then_some(items as u32)));
                    }
                    items += 1;
                }
                // An item with no option says at once what pigeons and holes would take ages to.
                items += usize::from(value_count < open);
            }
            layers.push(first..items);
        }
        // The last layer has an item for each variable. The zip ends before the slack options.
        for (slots, meaning) in covers.chunks_exact_mut(width).zip(&meanings) {
            slots[width - 1] = Some((items + meaning.var) as u32);
        }
        layers.push(items..items + vars.len());

        let mut is_encoded = vec![false; domains.var_count()];
        for var in &vars {
            is_encoded[var.id()] = true;
        }
        let is_total = domains.vars().all(|var| is_encoded[var.id()] || domains.is_fixed(var));
        Some(Encoding { problem: Problem::new(layers, &covers)?, vars, meanings, is_total })
    }
}
