//! Pictures of piles.

mod cell;
mod river;
mod svg;

use crate::base::error::{Error, Result};
use crate::base::sys::{self, Draft};
use crate::jobs::Options;
use crate::listing::Listing;
use crate::pile::{BlockMove, Kind, LargePile, MAX_LARGE_ORDER, Move, Pile, Step};
use cell::Cell;
use std::fmt;
use std::path::Path;

/// Arch diagrams in rows. `Display` writes them as SVG.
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
    has_river: bool,
}

impl Picture {
    /// The most piles in a picture. Viewers slow down on more.
    pub const MAX_PILES: usize = 2000;

    /// Each pile with the name of its kind. All arches that cross another are red.
    pub fn of_piles(piles: &[Pile]) -> Result<Self> {
        Self::of_large_piles(piles.iter().map(|&pile| pile.into()), false)
    }

    /// As [`of_piles`](Self::of_piles), with each one's closing arch. It refuses any other pile.
    pub fn of_closed_meanders(piles: &[Pile]) -> Result<Self> {
        Self::of_large_piles(piles.iter().map(|&pile| pile.into()), true)
    }

    /// As [`of_piles`](Self::of_piles) or [`of_closed_meanders`](Self::of_closed_meanders), for up to a million stamps in all.
    pub fn of_large_piles(piles: impl IntoIterator<Item = LargePile>, are_closed: bool) -> Result<Self> {
        let mut stamps = 0;
        let cell = |pile: LargePile| {
            stamps += pile.len();
            if stamps > MAX_LARGE_ORDER {
                return Err(Error::Invalid(format!("a picture holds at most {MAX_LARGE_ORDER} stamps in all")));
            }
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
        Self::of(piles.into_iter().take(Self::MAX_PILES + 1).map(cell).collect::<Result<_>>()?)
    }

    /// Each pile with its rank, and with what the step to it moved shaded. In a filtered listing they are only numbered.
    pub fn of_listing(listing: &Listing, options: &Options) -> Result<Self> {
        let mut cells = Vec::<Cell>::new();
        let mut before = None;
        let has_steps = !listing.is_filtered();
        for (place, pile) in (if has_steps { listing.first_rank } else { 0 }..)
            .zip(listing.piles_with(options)?.take(Self::MAX_PILES + 1))
        {
            let pile = pile?;
            let step = before.replace(pile).filter(|_| has_steps).and_then(|before| Step::between(&before, &pile));
            let describe = |step: &BlockMove| match *step {
                BlockMove::Rotate(Move { i, j, k }) => format!("rotate({i}, {j}, {k})"),
                BlockMove::Reverse { i, j } => format!("reverse({i}, {j})"),
            };
            let moves = step.map(|step| step.moves().iter().map(describe).collect::<Vec<_>>().join(", "));
            let caption = moves.map_or(place.to_string(), |moves| format!("{place}: {moves}"));
            cells.push(Cell::new(pile.into(), listing.kind().is_closed(), step, caption));
        }
        Self::of(cells)
    }

    fn of(cells: Vec<Cell>) -> Result<Self> {
        match cells.len() {
            0 => Err(Error::Invalid("there are no piles to draw".into())),
            1..=Self::MAX_PILES => Ok(Self { cells, columns: None, has_river: false }),
            _ => Err(Error::Invalid(format!("a picture holds at most {} piles", Self::MAX_PILES))),
        }
    }

    /// Puts this many piles in a row. By default a row is about as wide as a page.
    #[must_use]
    pub fn columns(self, columns: usize) -> Self {
        Self { columns: Some(columns), ..self }
    }

    /// With `true`, each pile is one smooth curve, which crosses a river once for each stamp.
    #[must_use]
    pub fn river(self, has_river: bool) -> Self {
        Self { has_river, ..self }
    }

    /// Keeps only as many of the first piles as fill about one screen, and says how many those are.
    #[doc(hidden)]
    pub fn keep_one_page(&mut self) -> usize {
        self.cells.truncate(svg::cells_on_a_page(&self.cells, self.columns));
        self.cells.len()
    }

    /// Writes an SVG file, which appears whole or not at all. A symbolic link is followed, and stays.
    pub fn save(&self, path: impl AsRef<Path>, replace: bool) -> Result<()> {
        let path = sys::output_behind(path.as_ref())?;
        sys::check_output(&path, replace)?;
        Draft::holding(&path, self.to_string().as_bytes())?.publish(replace)?.then_some(()).ok_or(Error::Exists(path))
    }
}

impl fmt::Display for Picture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        svg::write(f, &self.cells, self.columns, self.has_river)
    }
}
