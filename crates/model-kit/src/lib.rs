//! What Postpone's model crates share: text decoding, input errors and run settings.
//!
//! With the feature `workbooks`, a [`Source`] also opens `.xlsx` and `.ods` files.
//!
//! ```
//! use cp_core::Stop;
//! use model_kit::Source;
//!
//! let source = Source::decode("stops.csv", b"M\xfchle;0,41\r\n", &Stop::new())?;
//! assert_eq!(source.text(), "Mühle;0,41\n");
//! # Ok::<(), model_kit::InputError>(())
//! ```

mod error;
mod numbers;
mod separator;
mod settings;
mod source;
mod table;

pub use error::{InputError, quoted};
pub use numbers::{Numbers, integer};
pub use settings::{
    Branching, Preset, ProgressFn, Settings, StrategyKind, Strength, SubSolverKind, UnknownName,
};
pub use source::{MAX_INPUT_BYTES, Source};
pub use table::{Row, Table, trimmed};
