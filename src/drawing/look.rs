//! The choices, measures and colours that all the piles of a picture share.

use super::cell::Change;
use super::scene::{Colour, Paint, Pen};
use crate::pile::MAX_ORDER;

/// The distance from one stamp to the next, in a small pile.
const PITCH: f64 = 20.0;
const STAMP_HEIGHT: f64 = 30.0;

/// The ratio of height to half-width of every arch, a half ellipse. Similar ellipses that nest never cross.
pub(super) const ARCH_FLATNESS: f64 = 0.6;

/// A large pile is made this wide.
const LARGE_WIDTH: f64 = 960.0;

pub(super) const INK: Colour = Colour::of(0x22303f);
pub(super) const FAINT: Colour = Colour::of(0x5b6877);
pub(super) const MOVED: Colour = Colour::of(0xffd98a);
pub(super) const REVERSED: Colour = Colour::of(0xdda8fa);
pub(super) const CROSSING: Colour = Colour::of(0xd1242f);
pub(super) const WATER: Colour = Colour::of(0xbfe0fb);
pub(super) const STREAM: Colour = Colour::of(0x2b7bd6);
const BLACK: Colour = Colour::of(0);

/// The colour gradient of a large pile, from stamp 1 to stamp n. It avoids the red that marks crossings.
const ALONG_THE_STRIP: [Colour; 5] =
    [Colour::of(0x3b0f70), Colour::of(0x2f5fc4), Colour::of(0x159aa0), Colour::of(0x55b03c), Colour::of(0xe6a800)];

/// The number of shades in the gradient of a large pile.
pub(super) const BANDS: usize = 128;

/// The loops of a system have this many colours.
pub(super) const LOOP_COLOURS: usize = 128;

/// Returns the colour index of the loop of this rank by size. The largest loops get unique colours; the rest share.
pub(super) fn shade_of_loop(rank: usize) -> usize {
    const UNSHARED: usize = 16;
    if rank < LOOP_COLOURS { rank } else { UNSHARED + (rank - LOOP_COLOURS) % (LOOP_COLOURS - UNSHARED) }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum View {
    #[default]
    Arches,
    River,
    Dots,
    Source,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Look {
    pub view: View,
    pub is_bare: bool,
    pub is_mono: bool,
    pub is_unshaded: bool,
    /// Whether the user chose the captions. Even a bare picture shows those.
    pub has_chosen_captions: bool,
    /// The number of stamps in the picture's largest pile.
    pub order: usize,
}

impl Look {
    pub fn is_large(self) -> bool {
        self.order > MAX_ORDER
    }

    pub fn has_numbers(self) -> bool {
        !self.is_bare && !self.is_large()
    }

    pub fn pitch(self) -> f64 {
        if self.is_large() { LARGE_WIDTH / self.order as f64 } else { PITCH }
    }

    pub fn stamp_height(self) -> f64 {
        if self.is_large() { self.pitch().max(2.0) } else { STAMP_HEIGHT }
    }

    pub fn arch_height(self, span: usize) -> f64 {
        span as f64 * self.pitch() / 2.0 * ARCH_FLATNESS
    }

    /// Returns the line width. Lines less than a pixel apart blend into a tint, so it shrinks slowly with the pitch.
    pub fn line_width(self) -> f64 {
        match self.view {
            _ if self.is_large() => (0.6 * self.pitch().sqrt()).clamp(0.1, 1.6),
            View::River | View::Source => 2.4,
            View::Arches | View::Dots => 1.6,
        }
    }

    pub fn colour(self, colour: Colour) -> Colour {
        if self.is_mono { BLACK } else { colour }
    }

    /// Returns the *band* of a stamp: the section of the strip that it lies in. Each band has one colour.
    pub fn band(self, stamp: usize, n: usize) -> usize {
        if self.is_large() && !self.is_mono { (stamp - 1) * BANDS / n } else { 0 }
    }

    pub fn colour_of_band(self, band: usize) -> Colour {
        if !self.is_large() || self.is_mono {
            return self.colour(INK);
        }
        let along = band * (ALONG_THE_STRIP.len() - 1);
        let [Colour(from), Colour(to)] = [0, 1].map(|next| ALONG_THE_STRIP[along / BANDS + next]);
        let share = along % BANDS;
        Colour(std::array::from_fn(|nth| {
            ((usize::from(from[nth]) * (BANDS - share) + usize::from(to[nth]) * share) / BANDS) as u8
        }))
    }

    /// Returns a loop's colour. Hues advance by about the golden angle, so any few consecutive ones differ clearly.
    pub fn colour_of_loop(self, shade: usize) -> Colour {
        let hue = 215 + 137 * shade;
        let channel = |own_hue: usize| {
            let distance = 180 - ((hue + 360 - own_hue) % 360).abs_diff(180);
            (25 + (120 - distance.clamp(60, 120)) * if own_hue == 120 { 130 } else { 185 } / 60) as u8
        };
        self.colour(Colour([0, 120, 240].map(channel)))
    }

    /// Returns the pen for an arch that crosses another: red, or dashed in black and white.
    pub fn crossing_pen(self) -> Pen {
        let width = if self.is_large() { self.line_width().max(1.0) } else { self.line_width() };
        Pen { colour: self.colour(CROSSING), width, is_dashed: self.is_mono }
    }

    /// Returns the paint for a changed block. In black and white it is a frame, which is dashed for a reversal.
    pub fn paint_of(self, change: Change) -> Paint {
        match change {
            _ if self.is_mono => {
                Paint::Outline(Pen { colour: BLACK, width: 0.9, is_dashed: change == Change::Reversed })
            }
            Change::Moved => Paint::Fill(MOVED),
            Change::Reversed => Paint::Fill(REVERSED),
        }
    }
}
