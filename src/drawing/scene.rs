//! A picture as paths, boxes, dots and labels. Each format has a small writer for it, and none lays anything out.
//!
//! Lengths are in pixels, and y goes down.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Colour(pub [u8; 3]);

impl Colour {
    pub const fn of(hex: u32) -> Self {
        Self([(hex >> 16) as u8, (hex >> 8) as u8, hex as u8])
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [red, green, blue] = self.0;
        write!(f, "#{red:02x}{green:02x}{blue:02x}")
    }
}

pub(super) type Point = [f64; 2];

#[derive(Clone, Copy, Debug)]
pub(super) enum Segment {
    Move(Point),
    Line(Point),
    /// Half an ellipse, to a point at the same height. It rises by so much, or falls if that is negative.
    Arch {
        to: Point,
        rise: f64,
    },
    Close,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Pen {
    pub colour: Colour,
    pub width: f64,
    pub is_dashed: bool,
}

impl Pen {
    pub fn solid(colour: Colour, width: f64) -> Self {
        Self { colour, width, is_dashed: false }
    }

    /// The length of a dash, and that of a gap.
    pub fn dashes(self) -> Option<[f64; 2]> {
        self.is_dashed.then_some([2.5 * self.width, 2.0 * self.width])
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Paint {
    Fill(Colour),
    Outline(Pen),
}

#[derive(Clone, Debug)]
pub(super) enum Item {
    Path(Vec<Segment>, Pen),
    Box {
        corner: Point,
        size: [f64; 2],
        radius: f64,
        paint: Paint,
    },
    Dots {
        centres: Vec<Point>,
        radius: f64,
        colour: Colour,
    },
    /// The text is ours, and has no letter that a format would have to escape. `at` is on its baseline.
    Label {
        at: Point,
        text: String,
        size: f64,
        is_centred: bool,
        colour: Colour,
    },
}

/// The items of one pile, measured from an origin of their own.
pub(super) struct Group {
    pub origin: Point,
    pub title: String,
    pub items: Vec<Item>,
}

pub(super) struct Scene {
    pub size: [f64; 2],
    /// The decimals that tell its nearest points apart.
    pub decimals: u8,
    pub groups: Vec<Group>,
}

impl Scene {
    pub fn rounded(&self, length: f64) -> f64 {
        let unit = f64::from(10u32.pow(self.decimals.into()));
        // Adding 0 turns -0 into 0.
        (length * unit).round() / unit + 0.0
    }
}
