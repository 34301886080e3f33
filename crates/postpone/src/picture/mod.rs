//! SVG pictures of tours and squares. The back end escapes all text, so a name cannot become markup.

mod labels;
mod outliers;
mod square;
mod tour;

use std::io::{self, Write};
use std::path::Path;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::failure::Failure;
use crate::output::OutputFile;
pub(crate) use square::draw_square;
pub(crate) use tour::draw_tour;

const INK: RGBColor = RGBColor(0x1f, 0x29, 0x37);
const ACCENT: RGBColor = RGBColor(0x1d, 0x63, 0xc4);
const FAINT: RGBColor = RGBColor(0xe2, 0xe6, 0xec);

/// The height of the band that holds the caption.
const CAPTION: i32 = 48;

type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<io::Error>>;

/// Like [`OutputFile::prepare`], with a note if `name` promises another format than SVG.
pub(crate) fn prepare(name: &Path, taken: &[&Path]) -> Result<OutputFile, Failure> {
    let file = OutputFile::prepare(name, taken)?;
    if !matches!(&*file.extension(), "svg" | "") {
        file.note_format("SVG", "end its name in .svg");
    }
    Ok(file)
}

/// Text that is `pixels` high, centred vertically on its anchor.
fn lettering(pixels: f64, colour: &RGBColor, align: HPos, weight: FontStyle) -> TextStyle<'static> {
    // The back end divides sizes by this.
    const POINTS_PER_PIXEL: f64 = 1.24;
    let font = FontDesc::new(FontFamily::SansSerif, pixels * POINTS_PER_PIXEL, weight);
    font.color(colour).pos(Pos::new(align, VPos::Center))
}

/// An estimate of the width of `text` in units of its height. Characters of East Asian scripts are full squares.
fn text_width(text: &str) -> f64 {
    text.chars().map(|c| if c < '\u{2e80}' { 0.6 } else { 1.0 }).sum()
}

/// Writes a white page of the given size with a caption, on which `draw` has drawn.
fn page(
    size: (i32, i32),
    caption: &str,
    out: &mut dyn Write,
    draw: impl FnOnce(&Canvas) -> Drawn,
) -> io::Result<()> {
    const MARGIN: i32 = 20;
    const CAPTION_TEXT: f64 = 16.0;
    let width = size.0.max((text_width(caption) * CAPTION_TEXT) as i32 + 2 * MARGIN);
    let mut svg = String::new();
    let canvas = SVGBackend::with_string(&mut svg, (width as u32, size.1 as u32)).into_drawing_area();
    let style = lettering(CAPTION_TEXT, &INK, HPos::Left, FontStyle::Normal);
    let drawn = canvas.fill(&WHITE).and_then(|()| draw(&canvas));
    let captioned = drawn.and_then(|()| canvas.draw_text(caption, &style, (MARGIN, CAPTION / 2)));
    captioned.and_then(|()| canvas.present()).map_err(|error| io::Error::other(error.to_string()))?;
    // The canvas borrows the string that it has written.
    drop(canvas);
    out.write_all(svg.as_bytes())
}
