//! A scene as curves alone, for PDF and PNG. Letters become outlines of DejaVu Sans, so no machine needs a font.

use super::scene::{Colour, Item, Paint, Point, Scene, Segment};
use tiny_skia::{Path, PathBuilder, Rect};
use ttf_parser::{Face, OutlineBuilder};

/// A cubic with its handles this far along the tangents is a quarter of an ellipse, to three parts in ten thousand.
const HANDLE: f32 = 0.552_284_8;

/// Each item as a path, in the order in which they are painted.
pub(super) fn of(scene: &Scene) -> impl Iterator<Item = (Path, Paint)> {
    let font = Face::parse(dejavu::sans::regular(), 0).expect("the font is built in");
    let items = scene.groups.iter().flat_map(|group| group.items.iter().map(|item| (group.origin, item)));
    items.filter_map(move |(origin, item)| {
        let mut path = PathBuilder::new();
        let paint = add(&mut path, item, |point| [0, 1].map(|axis| (origin[axis] + point[axis]) as f32), &font);
        Some((path.finish()?, paint))
    })
}

pub(super) fn colour_of(paint: Paint) -> Colour {
    match paint {
        Paint::Fill(colour) => colour,
        Paint::Outline(pen) => pen.colour,
    }
}

/// A quarter of an ellipse from the path's end, round a corner of its box.
fn add_quarter(path: &mut PathBuilder, corner: [f32; 2], to: [f32; 2]) {
    let from = path.last_point().expect("a path starts with a move");
    let handle = |[x, y]: [f32; 2]| [x + (corner[0] - x) * HANDLE, y + (corner[1] - y) * HANDLE];
    let [first, second] = [[from.x, from.y], to].map(handle);
    path.cubic_to(first[0], first[1], second[0], second[1], to[0], to[1]);
}

fn add(path: &mut PathBuilder, item: &Item, placed: impl Fn(Point) -> [f32; 2], font: &Face) -> Paint {
    match item {
        Item::Path(segments, pen) => {
            for &segment in segments {
                match segment {
                    Segment::Move(to) => path.move_to(placed(to)[0], placed(to)[1]),
                    Segment::Line(to) => path.line_to(placed(to)[0], placed(to)[1]),
                    Segment::Arch { to, rise } => {
                        let from = path.last_point().expect("a path starts with a move").x;
                        let [x, y] = placed(to);
                        let top = y - rise as f32;
                        add_quarter(path, [from, top], [from.midpoint(x), top]);
                        add_quarter(path, [x, top], [x, y]);
                    }
                    Segment::Close => path.close(),
                }
            }
            Paint::Outline(*pen)
        }
        &Item::Box { corner, size, radius, paint } => {
            let [[left, top], [right, bottom]] = [corner, [corner[0] + size[0], corner[1] + size[1]]].map(placed);
            let radius = radius as f32;
            path.move_to(left + radius, top);
            for (before, corner, after) in [
                ([right - radius, top], [right, top], [right, top + radius]),
                ([right, bottom - radius], [right, bottom], [right - radius, bottom]),
                ([left + radius, bottom], [left, bottom], [left, bottom - radius]),
                ([left, top + radius], [left, top], [left + radius, top]),
            ] {
                path.line_to(before[0], before[1]);
                add_quarter(path, corner, after);
            }
            path.close();
            paint
        }
        Item::Dots { centres, radius, colour } => {
            let radius = *radius as f32;
            for [x, y] in centres.iter().copied().map(placed) {
                path.move_to(x - radius, y);
                add_quarter(path, [x - radius, y - radius], [x, y - radius]);
                add_quarter(path, [x + radius, y - radius], [x + radius, y]);
                add_quarter(path, [x + radius, y + radius], [x, y + radius]);
                add_quarter(path, [x - radius, y + radius], [x - radius, y]);
            }
            Paint::Fill(*colour)
        }
        Item::Label { at, text, size, is_centred, colour } => {
            let glyphs =
                || text.chars().map(|letter| font.glyph_index(letter).expect("the font has all of our letters"));
            let scale = *size as f32 / f32::from(font.units_per_em());
            let advance = |glyph| scale * f32::from(font.glyph_hor_advance(glyph).expect("each glyph has a width"));
            let mut letter = Letter { path, origin: placed(*at), scale };
            letter.origin[0] -= if *is_centred { glyphs().map(advance).sum::<f32>() / 2.0 } else { 0.0 };
            for glyph in glyphs() {
                font.outline_glyph(glyph, &mut letter);
                letter.origin[0] += advance(glyph);
            }
            Paint::Fill(*colour)
        }
    }
}

/// The box of all that is painted.
pub(super) fn bounds(scene: &Scene) -> Rect {
    let mut edges = [f32::MAX, f32::MAX, f32::MIN, f32::MIN];
    for (path, paint) in of(scene) {
        let inner = path.bounds();
        let pad = if let Paint::Outline(pen) = paint { pen.width as f32 / 2.0 } else { 0.0 };
        edges[0] = edges[0].min(inner.left() - pad);
        edges[1] = edges[1].min(inner.top() - pad);
        edges[2] = edges[2].max(inner.right() + pad);
        edges[3] = edges[3].max(inner.bottom() + pad);
    }
    Rect::from_ltrb(edges[0], edges[1], edges[2], edges[3]).expect("every pile has a stamp to paint")
}

/// Takes the outline of a glyph, whose y goes up.
struct Letter<'a> {
    path: &'a mut PathBuilder,
    origin: [f32; 2],
    scale: f32,
}

impl Letter<'_> {
    fn placed(&self, x: f32, y: f32) -> [f32; 2] {
        [self.origin[0] + x * self.scale, self.origin[1] - y * self.scale]
    }
}

impl OutlineBuilder for Letter<'_> {
    fn move_to(&mut self, x: f32, y: f32) {
        let [x, y] = self.placed(x, y);
        self.path.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        let [x, y] = self.placed(x, y);
        self.path.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        let [[x1, y1], [x, y]] = [self.placed(x1, y1), self.placed(x, y)];
        self.path.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        let [[x1, y1], [x2, y2], [x, y]] = [self.placed(x1, y1), self.placed(x2, y2), self.placed(x, y)];
        self.path.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.path.close();
    }
}
