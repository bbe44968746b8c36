//! One pile of a picture, and the measures that both ways of drawing it share.

use crate::pile::{Pile, Step};

/// From one stamp to the next, in pixels.
pub(super) const PITCH: f64 = 20.0;

pub(super) const STAMP_HEIGHT: f64 = 30.0;

/// Arches are half ellipses of this shape. Similar ellipses that nest never cross.
const ARCH_FLATNESS: f64 = 0.6;

pub(super) const INK: &str = "#22303f";

pub(super) const FAINT: &str = "#5b6877";

#[derive(Clone, Debug)]
pub(super) struct Cell {
    pub pile: Pile,
    /// Whether it has a closing arch.
    pub is_closed: bool,
    /// The step that made this pile from the one before.
    pub step: Option<Step>,
    pub caption: String,
}

/// Counted from 0.
pub(super) fn place_of(pile: &Pile, stamp: u8) -> usize {
    pile.iter().position(|&other| other == stamp).expect("a pile holds each of its stamps")
}

pub(super) fn arch_height(span: usize) -> f64 {
    span as f64 * PITCH / 2.0 * ARCH_FLATNESS
}
