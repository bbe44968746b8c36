//! Arch diagrams as SVG.

use super::cell::{Cell, FAINT, INK, PITCH, STAMP_HEIGHT, arch_height};
use crate::pile::{BlockMove, Move, Step};
use std::fmt::{self, Write};

const MARGIN: f64 = 16.0;
const CAPTION_HEIGHT: f64 = 22.0;
const PAGE_WIDTH: f64 = 1000.0;
const PAGE_HEIGHT: f64 = 1400.0;

/// Room for one character of a caption, and for its ends.
const CHARACTER_WIDTH: f64 = 6.8;

const MOVED: &str = "#ffd98a";
const REVERSED: &str = "#b6dcff";
const CROSSING: &str = "#d1242f";

/// The places, from 0, of each arch's ends, with the arch's number.
fn arches(cell: &Cell) -> impl Iterator<Item = (u32, usize, usize)> {
    let n = cell.pile.len() as u32;
    (1..n + u32::from(cell.is_closed)).map(move |arch| {
        let from = cell.place_of(arch);
        let to = cell.place_of(arch % n + 1);
        (arch, from.min(to), from.max(to))
    })
}

/// The sizes that all the cells of a picture share.
struct Grid {
    /// The height of the highest arch.
    reach: f64,
    cell_width: f64,
    cell_height: f64,
    columns: usize,
}

impl Grid {
    /// By default a row is about as wide as a page, but holds at least two cells.
    fn of(cells: &[Cell], columns: Option<usize>) -> Self {
        let widest_arch = cells.iter().flat_map(arches).map(|(_, left, right)| right - left).max();
        let reach = arch_height(widest_arch.unwrap_or(0)).max(6.0);
        let content = |cell: &Cell| (cell.pile.len() as f64 * PITCH).max(cell.caption.len() as f64 * CHARACTER_WIDTH);
        let cell_width = cells.iter().map(content).fold(0.0, f64::max) + 2.0 * MARGIN;
        let cell_height = 2.0 * reach + STAMP_HEIGHT + CAPTION_HEIGHT + MARGIN;
        let columns = columns.unwrap_or(((PAGE_WIDTH / cell_width) as usize).max(2)).min(cells.len()).max(1);
        Self { reach, cell_width, cell_height, columns }
    }
}

pub(super) fn cells_on_a_page(cells: &[Cell], columns: Option<usize>) -> usize {
    let grid = Grid::of(cells, columns);
    grid.columns * ((PAGE_HEIGHT / grid.cell_height) as usize).max(1)
}

/// Lays the cells out in rows.
pub(super) fn write(out: &mut dyn Write, cells: &[Cell], columns: Option<usize>, has_river: bool) -> fmt::Result {
    let Grid { reach, cell_width, cell_height, columns } = Grid::of(cells, columns);
    let width = (columns as f64 * cell_width).ceil();
    let height = (cells.len().div_ceil(columns) as f64 * cell_height + MARGIN).ceil();
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="11" text-anchor="middle">"#
    )?;
    writeln!(out, r#"<rect width="{width}" height="{height}" fill="white"/>"#)?;
    for (nth, cell) in cells.iter().enumerate() {
        let x = ((nth % columns) as f64 + 0.5) * cell_width - (cell.pile.len() - 1) as f64 * PITCH / 2.0;
        let y = (nth / columns) as f64 * cell_height + MARGIN + reach;
        writeln!(out, r#"<g transform="translate({x:.1} {y:.1})"><title>{}</title>"#, cell.pile.excerpt())?;
        if has_river {
            super::river::write(out, cell, reach)?;
        } else {
            write_stamps_and_arches(out, cell)?;
        }
        let middle = (cell.pile.len() - 1) as f64 * PITCH / 2.0;
        let baseline = STAMP_HEIGHT + reach + CAPTION_HEIGHT - 6.0;
        writeln!(out, r#"<text x="{middle}" y="{baseline:.1}" fill="{FAINT}">{}</text>"#, cell.caption)?;
        writeln!(out, "</g>")?;
    }
    writeln!(out, "</svg>")
}

/// For each place after some moves, the colour of what happened to its stamp. A reversal shows over a rotation.
fn shades(pile: &[u32], moves: &[BlockMove]) -> Vec<Option<&'static str>> {
    let mut shades = vec![None; pile.len()];
    for &step in moves {
        match step {
            BlockMove::Rotate(Move { i, j, .. }) => {
                for shade in &mut shades[i - 1..j] {
                    *shade = shade.or(Some(MOVED));
                }
            }
            BlockMove::Reverse { i, j } => shades[i - 1..j].fill(Some(REVERSED)),
        }
        step.rearrange(&mut shades);
    }
    shades
}

/// The origin is the top of the leftmost stamp.
fn write_stamps_and_arches(out: &mut dyn Write, cell: &Cell) -> fmt::Result {
    let Cell { pile, step, .. } = cell;
    let shades = shades(pile, step.as_ref().map_or(&[], Step::moves));
    let mut place = 0;
    for run in shades.chunk_by(|left, right| left == right) {
        if let Some(shade) = run[0] {
            let x = (place as f64 - 0.5) * PITCH + 1.0;
            let width = run.len() as f64 * PITCH - 2.0;
            writeln!(out, r#"<rect x="{x}" y="0" width="{width}" height="{STAMP_HEIGHT}" rx="4" fill="{shade}"/>"#)?;
        }
        place += run.len();
    }
    let crossing = pile.crossed_arches();
    for (arch, left, right) in arches(cell) {
        let (y, clockwise) = if arch % 2 == 0 { (0.0, 1) } else { (STAMP_HEIGHT, 0) };
        let start = left as f64 * PITCH;
        let end = right as f64 * PITCH;
        let rise = arch_height(right - left);
        let colour = if crossing[arch as usize] { CROSSING } else { INK };
        let path = format!("M{start} {y}A{} {rise:.1} 0 0 {clockwise} {end} {y}", (end - start) / 2.0);
        writeln!(out, r#"<path d="{path}" fill="none" stroke="{colour}" stroke-width="1.6"/>"#)?;
    }
    for (place, stamp) in pile.iter().enumerate() {
        // A stamp is a stroke with a gap for its number.
        let x = place as f64 * PITCH;
        let stub = STAMP_HEIGHT / 2.0 - 7.0;
        let baseline = STAMP_HEIGHT / 2.0 + 4.0;
        write!(out, r#"<path d="M{x} 0v{stub}M{x} {STAMP_HEIGHT}v-{stub}" stroke="{INK}" stroke-width="1.6"/>"#)?;
        writeln!(out, r#"<text x="{x}" y="{baseline}" fill="{INK}">{stamp}</text>"#)?;
    }
    Ok(())
}
