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
mod settings;
mod svg;
mod tikz;
mod views;
mod writing;

pub use page::Page;
pub use saving::PictureFormat;

use crate::base::error::{Error, Result};
use crate::jobs::Options;
use crate::listing::Listing;
use crate::pile::{Kind, LargePile, MAX_LARGE_ORDER, Pile, Step, System};
use cell::Cell;
use look::Look;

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
}
