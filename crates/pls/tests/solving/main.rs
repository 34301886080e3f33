//! Completing and counting squares, under every setting.

mod automatic;
mod brute_force;
mod reference;
mod settings;
mod sudoku;
