//! The MiniZinc library that makes the compiler hand over our global constraints whole.

macro_rules! embed {
    ($($name:literal),* $(,)?) => {
        [$(($name, include_str!(concat!("../mznlib/", $name)))),*]
    };
}

/// Each file of the library, as its name and its text. They belong in one folder, which a solver
/// configuration names as its `mznlib`.
pub fn library() -> impl Iterator<Item = (&'static str, &'static str)> {
    let files = embed![
        "fzn_all_different_int.mzn",
        "fzn_alldifferent_except.mzn",
        "fzn_alternative.mzn",
        "fzn_bin_packing.mzn",
        "fzn_bin_packing_reif.mzn",
        "fzn_circuit.mzn",
        "fzn_cumulative.mzn",
        "fzn_cumulative_opt.mzn",
        "fzn_disjunctive.mzn",
        "fzn_disjunctive_strict.mzn",
        "fzn_inverse.mzn",
        "fzn_nvalue.mzn",
        "fzn_nvalue_reif.mzn",
        "fzn_regular.mzn",
        "fzn_subcircuit.mzn",
        "fzn_table_bool.mzn",
        "fzn_table_int.mzn",
        "fzn_table_int_reif.mzn",
        "fzn_value_precede_chain_int.mzn",
        "postpone.mzn",
        "redefinitions-2.0.mzn",
        "redefinitions.mzn",
    ];
    files.into_iter()
}
