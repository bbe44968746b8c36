//! Pictures of piles.
//!
//! ```text
//! cells --layout, views--> scene --+--> svg, tikz
//!                                  `--> outlines --> pdf, png
//! ```

mod caption;
mod cell;
mod layout;
mod look;
mod memory;
#[cfg(feature = "pdf-png")]
mod outlines;
mod page;
mod paper;
#[cfg(feature = "pdf-png")]
mod pdf;
#[cfg(feature = "pdf-png")]
mod png;
mod saving;
mod scene;
mod svg;
mod tikz;
mod views;

pub use page::Page;
pub use saving::PictureFormat;

use crate::base::error::{Error, Result};
use crate::forest::Ranker;
use crate::jobs::Options;
use crate::listing::Listing;
use crate::pile::{Kind, LargePile, MAX_LARGE_ORDER, Pile, Step, System};
use caption::Field;
use cell::Cell;
use layout::Grid;
use look::{Look, View};
use scene::Scene;
use std::borrow::Cow;
use std::fmt;
use std::path::Path;

/// Arch diagrams of piles, in a grid. `Display` writes SVG, and [`save`](Self::save) writes any [`PictureFormat`].
///
/// Above 64 stamps, the stamps are not numbered, and the strip has a colour gradient from stamp 1 to stamp n.
///
/// ```
/// use stampfold::{Kind, Listing, Options, Picture};
///
/// let picture = Picture::of_listing(&Listing::new(Kind::Meanders, 5)?, &Options::default())?.columns(4);
/// assert_eq!(picture.to_string().matches("<title>").count(), 8);
/// # Ok::<(), stampfold::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Picture {
    cells: Vec<Cell>,
    columns: Option<usize>,
    look: Look,
    png_width: Option<u32>,
    /// In points. At most one of the two widths is set.
    printed_width: Option<f64>,
    /// The rank of the first pile, if the piles are a range of a Gray listing.
    first_rank: Option<u128>,
    /// The kind in whose Gray order the piles have ranks, if they come from a listing.
    ranked_kind: Option<Kind>,
}

impl Picture {
    /// The most piles in a picture. Viewers slow down on more.
    pub const MAX_PILES: usize = 2000;

    /// Draws each pile, captioned with its kind. Every arch that crosses another is red.
    pub fn of_piles(piles: &[Pile]) -> Result<Self> {
        Self::of_large_piles(piles.iter().map(|&pile| pile.into()), false)
    }

    /// Draws closed meanders with their closing arches. Fails if any pile is not a closed meander.
    pub fn of_closed_meanders(piles: &[Pile]) -> Result<Self> {
        Self::of_large_piles(piles.iter().map(|&pile| pile.into()), true)
    }

    /// Draws piles of up to a million stamps in total, like [`of_piles`](Self::of_piles), or like
    /// [`of_closed_meanders`](Self::of_closed_meanders) if `are_closed`.
    pub fn of_large_piles(piles: impl IntoIterator<Item = LargePile>, are_closed: bool) -> Result<Self> {
        let cell = |pile: LargePile| {
            let name = match pile.narrowest_kind() {
                _ if are_closed => match pile.fault(Kind::ClosedMeanders) {
                    Some(fault) => return Err(Error::BadPile(format!("{} is {fault}", pile.excerpt()))),
                    None => "closed meander",
                },
                None => "not a folding",
                Some(Kind::Foldings) => "folding",
                Some(Kind::SemiMeanders) => "semi-meander",
                Some(_) => "open meander",
            };
            Ok(Cell::new(pile, are_closed, None, name.into()))
        };
        Self::of_given(piles.into_iter().map(cell))
    }

    /// Draws meandric systems, with a colour for each loop. Systems are not permutations, so they have no dots view.
    pub fn of_systems(systems: &[System]) -> Result<Self> {
        // Even numbering the crossings of a large system takes tens of megabytes.
        memory::require_for_scene(systems.iter().take(Self::MAX_PILES).map(System::crossings))?;
        Self::of_given(systems.iter().map(|system| Ok(Cell::of_system(system))))
    }

    fn of_given(cells: impl Iterator<Item = Result<Cell>>) -> Result<Self> {
        let mut stamps = 0;
        let counted = |cell: Result<Cell>| {
            let cell = cell?;
            stamps += cell.pile.len();
            if stamps > MAX_LARGE_ORDER {
                return Err(Error::Invalid(format!("a picture holds at most {MAX_LARGE_ORDER} stamps in all")));
            }
            Ok(cell)
        };
        Self::of(cells.take(Self::MAX_PILES + 1).map(counted).collect::<Result<_>>()?)
    }

    /// Draws a listing, with each pile's rank and the stamps that its step moved shaded. The piles of a filtered
    /// listing are only numbered from 0.
    pub fn of_listing(listing: &Listing, options: &Options) -> Result<Self> {
        let mut cells = Vec::<Cell>::new();
        let mut before = None;
        let has_steps = !listing.is_filtered();
        for (place, pile) in (if has_steps { listing.first_rank } else { 0 }..)
            .zip(listing.piles_with(options)?.take(Self::MAX_PILES + 1))
        {
            let pile = pile?;
            let step = before.replace(pile).filter(|_| has_steps).and_then(|before| Step::between(&before, &pile));
            let mut cell = Cell::new(pile.into(), listing.kind().is_closed(), step, String::new());
            cell.caption = cell.moves().map_or(place.to_string(), |moves| format!("{place}: {moves}"));
            cells.push(cell);
        }
        let ranked_kind = Some(listing.kind()).filter(|&kind| kind == listing.unfiltered().kind());
        Ok(Self { first_rank: has_steps.then_some(listing.first_rank), ranked_kind, ..Self::of(cells)? })
    }

    fn of(cells: Vec<Cell>) -> Result<Self> {
        match cells.len() {
            0 => Err(Error::Invalid("there are no piles to draw".into())),
            1..=Self::MAX_PILES => {
                let order = cells.iter().map(|cell| cell.pile.len()).fold(0, usize::max);
                Ok(Self {
                    cells,
                    columns: None,
                    look: Look { order, ..Look::default() },
                    png_width: None,
                    printed_width: None,
                    first_rank: None,
                    ranked_kind: None,
                })
            }
            _ => Err(Error::Invalid(format!(
                "a picture holds at most {} piles, and a page of HTML {}",
                Self::MAX_PILES,
                Page::MAX_PILES
            ))),
        }
    }

    /// Puts this many piles in a row. By default a row is about as wide as a page, or suits the printed width.
    #[must_use]
    pub fn columns(self, columns: usize) -> Self {
        Self { columns: Some(columns), ..self }
    }

    /// If `true`, draws each pile as one smooth curve, which crosses a river once for each stamp.
    #[must_use]
    pub fn river(self, has_river: bool) -> Self {
        self.with_view(View::River, has_river)
    }

    /// If `true`, draws each pile as a permutation plot: one dot per place, at the height of its stamp.
    #[must_use]
    pub fn dots(self, has_dots: bool) -> Self {
        let has_dots = has_dots && !self.cells[0].is_a_system();
        self.with_view(View::Dots, has_dots)
    }

    /// If `true`, draws each semi-meander of n stamps as a closed loop, which crosses a river n + 1 times and winds
    /// round its source. Moved blocks are not shaded in this view. Fails if any pile is not a semi-meander.
    pub fn source(self, has_source: bool) -> Result<Self> {
        for cell in self.cells.iter().filter(|_| has_source) {
            let only = "only a semi-meander is a loop round a source";
            if cell.is_closed {
                return Err(Error::Invalid(format!("{only}; the river of a closed meander or a system has none")));
            }
            if let Some(fault) = cell.pile.fault(Kind::SemiMeanders) {
                return Err(Error::BadPile(format!("{only}, and {} is {fault}", cell.title)));
            }
        }
        Ok(self.with_view(View::Source, has_source))
    }

    fn with_view(mut self, view: View, is_wanted: bool) -> Self {
        if is_wanted || self.look.view == view {
            self.look.view = if is_wanted { view } else { View::Arches };
        }
        self
    }

    /// If `false`, does not mark the blocks that each step of a listing moved.
    #[must_use]
    pub fn shading(mut self, has_shading: bool) -> Self {
        self.look.is_unshaded = !has_shading;
        self
    }

    /// Chooses what stands under each pile: `none`, or a list of `rank`, `pile`, `move` and any
    /// [statistics](crate::Statistic), separated by commas. Each has a line of its own. Fails if one is not defined for
    /// these piles; only a listing has ranks, and only an unfiltered one has moves.
    ///
    /// ```
    /// use stampfold::Picture;
    ///
    /// let picture = Picture::of_piles(&["312".parse()?])?.source(true)?.caption("pile,winding")?;
    /// assert!(picture.printed_width("4cm")?.to_string().contains(">winding = 2<"));
    /// # Ok::<(), stampfold::Error>(())
    /// ```
    pub fn caption(self, fields: &str) -> Result<Self> {
        let fields = Field::parse_list(fields)?;
        // Even measuring a large pile takes tens of megabytes.
        memory::require_for_scene(self.cells.iter().map(|cell| cell.pile.len()))?;
        let ranks = if fields.iter().any(|field| matches!(field, Field::Rank)) { self.ranks()? } else { Vec::new() };
        let text = |(cell, nth): (&Cell, usize)| {
            let lines = fields.iter().map(|field| field.line(cell, ranks.get(nth).copied(), self.first_rank.is_some()));
            let text = lines.collect::<Result<Vec<_>>>()?.join("\n");
            caption::check(&text).map(|()| text)
        };
        let texts = self.cells.iter().zip(0..).map(text).collect::<Result<Vec<_>>>()?;
        self.caption_texts(&texts)
    }

    /// Returns the rank of each pile, or nothing if the piles have none.
    fn ranks(&self) -> Result<Vec<u128>> {
        match (self.first_rank, self.ranked_kind) {
            (Some(first), _) => Ok((first..).take(self.cells.len()).collect()),
            (None, Some(kind)) => {
                let mut ranker = Ranker::new(kind, self.look.order)?;
                let piles = self.cells.iter().map(|cell| cell.pile.to_small().expect("a listing has small piles"));
                piles.map(|pile| ranker.rank(&pile)).collect()
            }
            (None, None) => Ok(Vec::new()),
        }
    }

    /// Puts one text under each pile. It is shown literally in every format, and a newline starts another line. Fails
    /// unless there is one text for each pile, of up to 1,000 characters and with no other control character.
    pub fn caption_texts(mut self, texts: &[impl AsRef<str>]) -> Result<Self> {
        if texts.len() != self.cells.len() {
            let counts = format!("{} expected, {} given", self.cells.len(), texts.len());
            return Err(Error::Invalid(format!("each pile needs one caption: {counts}")));
        }
        for (cell, text) in self.cells.iter_mut().zip(texts) {
            caption::check(text.as_ref())?;
            cell.caption = text.as_ref().into();
        }
        self.look.has_chosen_captions = true;
        Ok(self)
    }

    /// If `true`, omits the stamp numbers, and the captions unless you [chose them](Self::caption).
    #[must_use]
    pub fn bare(mut self, is_bare: bool) -> Self {
        self.look.is_bare = is_bare;
        self
    }

    /// If `true`, draws in black and white. Moved blocks get a frame; reversed blocks and crossing arches are dashed.
    #[must_use]
    pub fn mono(mut self, is_mono: bool) -> Self {
        self.look.is_mono = is_mono;
        self
    }

    /// Sets the width of a PNG in pixels. The default is twice the width of the SVG.
    #[must_use]
    pub fn png_width(self, pixels: u32) -> Self {
        Self { png_width: Some(pixels), printed_width: None, ..self }
    }

    /// Scales the picture to a width on paper, such as `12cm`, in any format but HTML. The units are `mm`, `cm`, `in`,
    /// and TeX's `pt` and `bp`. This replaces a [`png_width`](Self::png_width).
    pub fn printed_width(self, length: &str) -> Result<Self> {
        Ok(Self { printed_width: Some(paper::parse_width(length)?), png_width: None, ..self })
    }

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
        let Look { view, is_unshaded, has_chosen_captions, .. } = self.look;
        let is_a_figure = view == View::Source || is_unshaded || has_chosen_captions || self.printed_width.is_some();
        if format == PictureFormat::Html && is_a_figure {
            return Err(Error::Invalid("a page of HTML has no choice of source, shading, caption or width".into()));
        }
        let is_a_grid = self.look.is_bare || self.look.is_mono || self.columns.is_some();
        match format {
            PictureFormat::Svg => Ok(self.to_string().into()),
            PictureFormat::Tex => tikz::text(&self.scene(format), options.monitor).map(String::into_bytes),
            PictureFormat::Html if self.cells[0].is_a_system() && !is_a_grid => {
                let sizes = |cell: &Cell| cell.loops.iter().map(ExactSizeIterator::len).collect();
                let page = Page::of_piles(self.cells.iter().map(|cell| cell.pile.clone()), false)?;
                page.with_loops(self.cells.iter().map(sizes).collect()).river(self.look.view == View::River).to_bytes()
            }
            // The interactive page has none of these styles, so the file holds the picture itself.
            PictureFormat::Html if self.cells[0].is_a_system() => {
                let head = r#"<!doctype html><html lang="en"><meta charset="utf-8"><title>meandric systems</title>"#;
                Ok(format!("{head}\n<style>svg {{ max-width: 100%; height: auto }}</style>\n{self}</html>\n").into())
            }
            PictureFormat::Html => {
                if self.look.view == View::Dots || self.look.is_bare || self.look.is_mono {
                    return Err(Error::Invalid(
                        "a page of HTML shows arches or a river, and cannot be dots, bare or mono".into(),
                    ));
                }
                let page = Page::of_piles(self.cells.iter().map(|cell| cell.pile.clone()), self.cells[0].is_closed)?;
                page.with_first_rank(self.first_rank).river(self.look.view == View::River).to_bytes()
            }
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
