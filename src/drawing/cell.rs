//! One pile of a picture, and the measures that both ways of drawing it share.

use crate::pile::{LargePile, Step};

/// From one stamp to the next, in pixels.
pub(super) const PITCH: f64 = 20.0;

pub(super) const STAMP_HEIGHT: f64 = 30.0;

/// Arches are half ellipses of this shape. Similar ellipses that nest never cross.
const ARCH_FLATNESS: f64 = 0.6;

pub(super) const INK: &str = "#22303f";

pub(super) const FAINT: &str = "#5b6877";

#[derive(Clone, Debug)]
pub(super) struct Cell {
    pub pile: LargePile,
    places: LargePile,
    /// Whether it has a closing arch.
    pub is_closed: bool,
    /// The step that made this pile from the one before.
    pub step: Option<Step>,
    pub caption: String,
}

impl Cell {
    pub fn new(pile: LargePile, is_closed: bool, step: Option<Step>, caption: String) -> Self {
        Self { places: pile.inverse(), pile, is_closed, step, caption }
    }

    /// Counted from 0.
    pub fn place_of(&self, stamp: u32) -> usize {
        self.places[stamp as usize - 1] as usize - 1
    }
}

pub(super) fn arch_height(span: usize) -> f64 {
    span as f64 * PITCH / 2.0 * ARCH_FLATNESS
}
