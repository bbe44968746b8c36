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
    /// Half an ellipse, ending at the same height. It rises by `rise`, or falls if that is negative.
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
    /// Text on a baseline through `at`. A caption may be the user's own text, which each writer must escape.
    Label {
        at: Point,
        text: String,
        size: f64,
        is_centred: bool,
        colour: Colour,
    },
}

impl Item {
    /// Splits a path or a set of dots into items of about `most` segments or dots each, which together look the same.
    pub fn split(self, most: usize) -> Vec<Self> {
        match self {
            Self::Dots { centres, radius, colour } => {
                centres.chunks(most).map(|piece| Self::Dots { centres: piece.into(), radius, colour }).collect()
            }
            Self::Path(segments, pen) if segments.len() > most => {
                let (mut pieces, mut piece) = (Vec::new(), Vec::new());
                let (mut last, mut is_cut) = ([0.0; 2], false);
                for segment in segments {
                    let (Segment::Move(to) | Segment::Line(to) | Segment::Arch { to, .. }) = segment else {
                        // A loop already ends at its start. Closing a piece of one would draw a line to the cut.
                        piece.extend((!is_cut).then_some(segment));
                        continue;
                    };
                    let is_a_move = matches!(segment, Segment::Move(_));
                    is_cut &= !is_a_move;
                    if piece.len() >= most {
                        pieces.push(Self::Path(std::mem::take(&mut piece), pen));
                        is_cut = !is_a_move;
                        piece.extend(is_cut.then_some(Segment::Move(last)));
                    }
                    piece.push(segment);
                    last = to;
                }
                pieces.push(Self::Path(piece, pen));
                pieces
            }
            other => vec![other],
        }
    }
}

/// The items of one pile, measured from an origin of their own.
pub(super) struct Group {
    pub origin: Point,
    pub title: String,
    pub items: Vec<Item>,
}

pub(super) struct Scene {
    pub size: [f64; 2],
    /// The number of decimals needed to distinguish the scene's closest points.
    pub decimals: u8,
    /// The cells of the grid, row by row.
    pub groups: Vec<Group>,
    /// The grid, which a PDF needs to break between rows.
    #[cfg(feature = "pdf-png")]
    pub columns: usize,
    #[cfg(feature = "pdf-png")]
    pub row_height: f64,
    /// The width on paper in points, if the user chose one.
    pub printed_width: Option<f64>,
}

impl Scene {
    pub fn rounded(&self, length: f64) -> f64 {
        let unit = f64::from(10u32.pow(self.decimals.into()));
        // Adding 0 turns -0 into 0.
        (length * unit).round() / unit + 0.0
    }
}
