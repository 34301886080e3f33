//! Names of variables, for messages and pictures. They never affect a search.

use std::collections::HashMap;
use std::ops::RangeBounds;
use std::sync::Arc;

use crate::{Domains, IntVar, Model, ModelError};

/// The name of each handle that has one. Clones of a model share them until one adds a name.
pub(crate) type Names = Arc<HashMap<IntVar, String>>;

impl Domains {
    /// How `var` is written in messages: by its name, as a view of a variable with a name, or else by number.
    pub fn name_of(&self, var: IntVar) -> String {
        if let Some(name) = self.names.get(&var) {
            return name.clone();
        }
        let Some(name) = self.names.get(&IntVar::stored(var.id(), var.model)) else {
            return format!("{var:?}");
        };
        let sign = if var.is_negated() { "-" } else { "" };
        match var.offset {
            0 => format!("{sign}{name}"),
            offset => format!("{sign}{name}{offset:+}"),
        }
    }
}

impl Model {
    /// Gives `var` a name, in place of any that it had.
    pub fn set_name(&mut self, var: IntVar, name: impl Into<String>) -> Result<(), ModelError> {
        self.check_vars(&[var])?;
        Arc::make_mut(&mut self.store.domains.names).insert(var, name.into());
        Ok(())
    }

    /// How `var` is written in messages and pictures.
    ///
    /// ```
    /// let mut model = cp_core::Model::new();
    /// let start = model.named_vars("start", 2, 0..=9)?;
    /// assert_eq!(model.name_of(model.offset(start[1], 3)?), "start[1]+3");
    /// # Ok::<(), cp_core::ModelError>(())
    /// ```
    pub fn name_of(&self, var: IntVar) -> String {
        self.domains().name_of(var)
    }

    /// An [`int_var`](Self::int_var) with a name.
    pub fn named_var(&mut self, name: &str, range: impl RangeBounds<i64>) -> Result<IntVar, ModelError> {
        let var = self.int_var(range).map_err(|error| error.within(name))?;
        self.set_name(var, name)?;
        Ok(var)
    }

    /// [`int_vars`](Self::int_vars) that are called `name[0]`, `name[1]` and so on.
    pub fn named_vars(
        &mut self,
        name: &str,
        count: usize,
        range: impl RangeBounds<i64>,
    ) -> Result<Vec<IntVar>, ModelError> {
        let vars = self.int_vars(count, range).map_err(|error| error.within(name))?;
        for (index, &var) in vars.iter().enumerate() {
            self.set_name(var, format!("{name}[{index}]"))?;
        }
        Ok(vars)
    }
}
