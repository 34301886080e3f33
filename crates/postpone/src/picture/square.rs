//! A completed square, with the givens shaded and bold, and with the boxes of a Sudoku.

use std::io::{self, Write};

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;
use pls::Square;

use super::{ACCENT, CAPTION, FAINT, INK, lettering, page, text_width};
use crate::output::printable;

const MARGIN: i32 = 20;
/// The height of a symbol, in pixels.
const TEXT: f64 = 15.0;
const RULE: RGBColor = RGBColor(0xa8, 0xb0, 0xbc);

/// The side of a cell, which grows wider for long symbols up to a limit.
const CELL: i32 = 32;
const MAX_CELL_WIDTH: i32 = 400;

pub(crate) fn draw_square(givens: &Square, completion: &Square, out: &mut dyn Write) -> io::Result<()> {
    let order = givens.order();
    let symbols: Vec<String> = completion.symbols().iter().map(|symbol| printable(symbol)).collect();
    let widest = symbols.iter().map(|symbol| text_width(symbol)).fold(0.0, f64::max);
    // The estimate is stretched for bold type, and padded.
    let width = ((widest * TEXT * 1.15) as i32 + 12).clamp(CELL, MAX_CELL_WIDTH);
    let height = CELL;
    let corner = |row: usize, column: usize| (MARGIN + column as i32 * width, CAPTION + row as i32 * height);
    let (right, bottom) = corner(order, order);
    let holes = givens.holes();
    let caption = format!("Order {order}: {} given (shaded), {holes} filled in", order * order - holes);

    page((right + MARGIN, bottom + MARGIN), &caption, out, |canvas| {
        let given = lettering(TEXT, &INK, HPos::Center, FontStyle::Bold);
        let found = lettering(TEXT, &ACCENT, HPos::Center, FontStyle::Normal);
        for (row, column) in (0..order).flat_map(|row| (0..order).map(move |column| (row, column))) {
            let (x, y) = corner(row, column);
            let is_given = givens.get(row, column).is_some();
            if is_given {
                canvas.draw(&Rectangle::new([(x, y), corner(row + 1, column + 1)], FAINT.filled()))?;
            }
            if let Some(value) = completion.get(row, column) {
                let style = if is_given { &given } else { &found };
                canvas.draw_text(&symbols[value], style, (x + width / 2, y + height / 2))?;
            }
        }
        for line in 0..=order {
            canvas.draw(&PathElement::new([corner(line, 0), corner(line, order)], RULE))?;
            canvas.draw(&PathElement::new([corner(0, line), corner(order, line)], RULE))?;
        }
        let Some((box_height, box_width)) = givens.boxes() else { return Ok(()) };
        let across = (0..=order).step_by(box_height).map(|row| [corner(row, 0), corner(row, order)]);
        let down = (0..=order).step_by(box_width).map(|column| [corner(0, column), corner(order, column)]);
        across.chain(down).try_for_each(|rule| canvas.draw(&PathElement::new(rule, INK.stroke_width(2))))
    })
}
