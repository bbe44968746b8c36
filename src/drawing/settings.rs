//! The methods that choose how a picture looks.

use super::caption::{self, Field};
use super::cell::Cell;
use super::look::View;
use super::{Picture, memory, paper};
use crate::base::error::{Error, Result};
use crate::forest::Ranker;
use crate::pile::Kind;

impl Picture {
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
}
