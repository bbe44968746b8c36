//! Lays a picture out, and passes it to the writer of a format.

use super::cell::Cell;
use super::layout::Grid;
use super::look::{Look, View};
use super::scene::Scene;
use super::{Page, Picture, PictureFormat, memory, paper, saving, svg, tikz};
#[cfg(feature = "pdf-png")]
use super::{pdf, png};
use crate::base::error::{Error, Result};
use crate::jobs::Options;
use std::borrow::Cow;
use std::fmt;
use std::path::Path;

impl Picture {
    /// Drops the piles that do not fit on about one screen, and returns the number of piles that are left.
    pub fn keep_one_page(&mut self) -> usize {
        let on_a_page = self.laid_out().1.cells_on_a_page();
        self.cells.truncate(on_a_page);
        self.cells.len()
    }

    /// Returns the cells as the view draws them, and their grid.
    fn laid_out(&self) -> (Cow<'_, [Cell]>, Grid) {
        let (mut cells, mut look) = (Cow::from(&self.cells), self.look);
        if look.view == View::Source {
            cells = self.cells.iter().map(Cell::round_a_source).collect();
            // A small pile keeps its numbers, however many crossings its loop has.
            if look.is_large() {
                look.order = cells.iter().map(|cell| cell.pile.len()).fold(0, usize::max);
            }
        }
        let grid = Grid::of(&cells, self.columns, look);
        (cells, grid)
    }

    fn scene(&self, format: PictureFormat) -> Scene {
        let (cells, mut grid) = self.laid_out();
        let width = self.printed_width.or((format == PictureFormat::Tex).then_some(paper::ARTICLE[0]));
        if let (Some(width), None) = (width, self.columns) {
            grid.fit_columns(cells.len(), width, format == PictureFormat::Pdf);
        }
        grid.scene(&cells, self.printed_width)
    }

    /// Returns the picture as a file in some format. A picture that is too large for the format or for memory is
    /// refused.
    pub fn to_bytes(&self, format: PictureFormat) -> Result<Vec<u8>> {
        self.to_bytes_with(format, &Options::default())
    }

    /// Like [`to_bytes`](Self::to_bytes), with a monitor that receives progress and may stop the work.
    #[doc(hidden)]
    pub fn to_bytes_with(&self, format: PictureFormat, options: &Options) -> Result<Vec<u8>> {
        options.monitor.check()?;
        if format != PictureFormat::Html || self.cells[0].is_a_system() {
            // A loop round a source has up to two crossings for each stamp, and is held beside its pile.
            let copies = if self.look.view == View::Source { 3 } else { 1 };
            memory::require_for_scene(self.cells.iter().map(|cell| copies * cell.pile.len() + cell.caption.len() / 8))?;
        }
        match format {
            PictureFormat::Svg => Ok(self.to_string().into()),
            PictureFormat::Tex => tikz::text(&self.scene(format), options.monitor).map(String::into_bytes),
            PictureFormat::Html => self.to_html(),
            #[cfg(feature = "pdf-png")]
            PictureFormat::Pdf => pdf::bytes(self.scene(format), options.monitor),
            #[cfg(feature = "pdf-png")]
            PictureFormat::Png => png::bytes(&self.scene(format), self.png_width, options.monitor),
            #[cfg(not(feature = "pdf-png"))]
            PictureFormat::Pdf | PictureFormat::Png => {
                let width = self.png_width.map_or(String::new(), |pixels| format!(" of width {pixels}"));
                Err(Error::Invalid(format!(
                    "a picture as {format}{width} needs the feature pdf-png of the crate stampfold"
                )))
            }
        }
    }

    fn to_html(&self) -> Result<Vec<u8>> {
        let Look { view, is_unshaded, has_chosen_captions, is_bare, is_mono, .. } = self.look;
        if view == View::Source || is_unshaded || has_chosen_captions || self.printed_width.is_some() {
            return Err(Error::Invalid("a page of HTML has no choice of source, shading, caption or width".into()));
        }
        let piles = self.cells.iter().map(|cell| cell.pile.clone());
        let page = if !self.cells[0].is_a_system() {
            if view == View::Dots || is_bare || is_mono {
                let refusal = "a page of HTML shows arches or a river, and cannot be dots, bare or mono";
                return Err(Error::Invalid(refusal.into()));
            }
            Page::of_piles(piles, self.cells[0].is_closed)?.with_first_rank(self.first_rank)
        } else if is_bare || is_mono || self.columns.is_some() {
            // The interactive page has none of these styles, so the file holds the picture itself.
            let head = r#"<!doctype html><html lang="en"><meta charset="utf-8"><title>meandric systems</title>"#;
            return Ok(
                format!("{head}\n<style>svg {{ max-width: 100%; height: auto }}</style>\n{self}</html>\n").into()
            );
        } else {
            let sizes = |cell: &Cell| cell.loops.iter().map(ExactSizeIterator::len).collect();
            Page::of_piles(piles, false)?.with_loops(self.cells.iter().map(sizes).collect())
        };
        page.river(view == View::River).to_bytes()
    }

    /// Writes the picture atomically, in [the format that the extension names](PictureFormat::for_path). An existing
    /// file is refused unless `replace` is true. A symbolic link is followed, not replaced.
    pub fn save(&self, path: impl AsRef<Path>, replace: bool) -> Result<()> {
        self.save_with(path.as_ref(), replace, &Options::default())
    }

    /// Like [`save`](Self::save), with a monitor that receives progress and may stop the work.
    #[doc(hidden)]
    pub fn save_with(&self, path: &Path, replace: bool, options: &Options) -> Result<()> {
        saving::save(path, replace, options.monitor, || self.to_bytes_with(PictureFormat::for_path(path), options))
    }
}

impl fmt::Display for Picture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        svg::write(&self.scene(PictureFormat::Svg), f)
    }
}
