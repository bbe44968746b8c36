//! Piles in rows, each with its caption.

use super::cell::Cell;
use super::look::{FAINT, Look, View};
use super::paper::{self, POINTS_A_PIXEL};
use super::scene::{Group, Item, Scene};
use super::views::{self, NUMBERS_HEIGHT};

const MARGIN: f64 = 16.0;
const CAPTION_HEIGHT: f64 = 22.0;
const LINE_HEIGHT: f64 = 14.0;
pub(super) const PAGE_WIDTH: f64 = 1000.0;
const PAGE_HEIGHT: f64 = 1400.0;

const CAPTION_SIZE: f64 = 11.0;

/// Returns the width allowed for a line of a caption. The font is not known, so it is a generous estimate.
fn width_of(line: &str) -> f64 {
    let is_wide = |letter: &char| !letter.is_ascii() || letter.is_ascii_uppercase() || "#%&+<=>@^~".contains(*letter);
    line.chars().count() as f64 * 6.8 + line.chars().filter(is_wide).count() as f64 * (CAPTION_SIZE - 6.8)
}

fn caption_lines(cell: &Cell, look: Look) -> impl Iterator<Item = &str> {
    cell.caption.lines().filter(move |_| look.has_chosen_captions || !look.is_bare)
}

/// The sizes that all the cells of a picture share.
pub(super) struct Grid {
    look: Look,
    /// The height of the highest arch.
    reach: f64,
    /// The distance from the top of the stamps to the top of the caption.
    depth: f64,
    cell_size: [f64; 2],
    columns: usize,
}

impl Grid {
    /// By default a row is about as wide as a page, but holds at least two small piles.
    pub fn of(cells: &[Cell], columns: Option<usize>, look: Look) -> Self {
        let spans = cells
            .iter()
            .flat_map(|cell| cell.arches().map(|arch| cell.ends_of(arch)).map(|[from, to]| from.abs_diff(to)));
        let (reach, depth) = match look.view {
            View::Dots => {
                (0.0, look.order as f64 * look.pitch() + if look.has_numbers() { NUMBERS_HEIGHT } else { 0.0 })
            }
            View::Arches | View::River | View::Source => {
                let reach = look.arch_height(spans.max().unwrap_or(0)).max(6.0);
                (reach, look.stamp_height() + reach)
            }
        };
        let caption = |cell: &Cell| caption_lines(cell, look).map(width_of).fold(0.0, f64::max);
        let content = |cell: &Cell| (cell.pile.len() as f64 * look.pitch()).max(caption(cell));
        let cell_width = cells.iter().map(content).fold(0.0, f64::max) + 2.0 * MARGIN;
        let lines = cells.iter().map(|cell| caption_lines(cell, look).count()).fold(0, usize::max);
        let caption_height = if lines == 0 { 0.0 } else { CAPTION_HEIGHT + (lines - 1) as f64 * LINE_HEIGHT };
        let cell_height = MARGIN + reach + depth + caption_height;
        let usual_columns = ((PAGE_WIDTH / cell_width) as usize).max(if look.is_large() { 1 } else { 2 });
        let columns = columns.unwrap_or(usual_columns).clamp(1, cells.len());
        Self { look, reach, depth, cell_size: [cell_width, cell_height], columns }
    }

    /// Chooses the columns for a width on paper: as many as fit at full size, and more if the piles would otherwise
    /// overflow a page. A picture that can have several pages shrinks only as far as the usual columns.
    pub fn fit_columns(&mut self, cells: usize, width: f64, has_pages: bool) {
        let [cell_width, cell_height] = self.cell_size;
        let least = ((width / POINTS_A_PIXEL / cell_width) as usize).clamp(1, cells);
        let most = if has_pages { self.columns.max(least) } else { cells };
        let fits = |&columns: &usize| {
            let height = cells.div_ceil(columns) as f64 * cell_height + MARGIN;
            height * width / (columns as f64 * cell_width) <= paper::page_height(width)
        };
        self.columns = (least..most).find(fits).unwrap_or(most);
    }

    pub fn cells_on_a_page(&self) -> usize {
        self.columns * ((PAGE_HEIGHT / self.cell_size[1]) as usize).max(1)
    }

    pub fn scene(&self, cells: &[Cell], printed_width: Option<f64>) -> Scene {
        let Self { look, reach, depth, cell_size: [cell_width, cell_height], columns } = *self;
        let group = |(nth, cell): (usize, &Cell)| {
            let middle = (cell.pile.len() - 1) as f64 * look.pitch() / 2.0;
            let x = ((nth % columns) as f64 + 0.5) * cell_width - middle;
            let y = (nth / columns) as f64 * cell_height + MARGIN + reach;
            let mut items = views::items(cell, look, reach);
            for (row, line) in caption_lines(cell, look).enumerate().filter(|(_, line)| !line.is_empty()) {
                items.push(Item::Label {
                    at: [middle, depth + CAPTION_HEIGHT - 6.0 + row as f64 * LINE_HEIGHT],
                    text: line.into(),
                    size: CAPTION_SIZE,
                    is_centred: true,
                    colour: look.colour(FAINT),
                });
            }
            Group { origin: [x, y], title: cell.title.clone(), items }
        };
        let rows = cells.len().div_ceil(columns);
        Scene {
            size: [(columns as f64 * cell_width).ceil(), (rows as f64 * cell_height + MARGIN).ceil()],
            decimals: if look.is_large() { look.order.ilog10().max(3) as u8 - 1 } else { 1 },
            groups: cells.iter().enumerate().map(group).collect(),
            #[cfg(feature = "pdf-png")]
            columns,
            #[cfg(feature = "pdf-png")]
            row_height: cell_height,
            printed_width,
        }
    }
}
