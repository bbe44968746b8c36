//! Converts a scene to curves, for PDF and PNG. Letters become outlines of DejaVu Sans, so no font need be installed.

use super::scene::{Colour, Item, Paint, Point, Scene, Segment};
use crate::base::error::{Error, Result};
use crate::base::monitor::Monitor;
use rustc_hash::FxHashMap;
use skrifa::instance::{LocationRef, Size};
use skrifa::outline::pen::PathElement;
use skrifa::{FontRef, MetadataProvider};
use std::collections::hash_map::Entry;
use tiny_skia::{Path, PathBuilder, Rect};

/// A cubic with its handles this far along the tangents is a quarter of an ellipse, to three parts in ten thousand.
const HANDLE: f32 = 0.552_284_8;

/// Each letter's outline and advance width, in font units (`EM` per font size), with y pointing up.
type Glyphs = FxHashMap<char, (Vec<PathElement>, f32)>;
const EM: f32 = 2048.0;

/// Calls `paint` with each item's group number and path, from the bottom layer to the top.
pub(super) fn for_each(scene: &Scene, monitor: &dyn Monitor, mut paint: impl FnMut(usize, Path, Paint)) -> Result<()> {
    let glyphs = glyphs_of(scene)?;
    let groups = scene.groups.iter().enumerate();
    let items = groups.flat_map(|(nth, group)| group.items.iter().map(move |item| (nth, group.origin, item)));
    monitor.begin("drawing", Some(items.clone().count() as u64), "shapes");
    for (nth, origin, item) in items {
        monitor.check()?;
        let mut path = PathBuilder::new();
        let ink = add(&mut path, item, |point| [0, 1].map(|axis| (origin[axis] + point[axis]) as f32), &glyphs);
        if let Some(path) = path.finish() {
            paint(nth, path, ink);
        }
        monitor.advance(1);
    }
    Ok(())
}

pub(super) fn colour_of(paint: Paint) -> Colour {
    match paint {
        Paint::Fill(colour) => colour,
        Paint::Outline(pen) => pen.colour,
    }
}

/// Adds a quarter of an ellipse from the path's last point to `to`, curving towards `corner` of its bounding box.
fn add_quarter(path: &mut PathBuilder, corner: [f32; 2], to: [f32; 2]) {
    let from = path.last_point().expect("a path starts with a move");
    let handle = |[x, y]: [f32; 2]| [x + (corner[0] - x) * HANDLE, y + (corner[1] - y) * HANDLE];
    let [first, second] = [[from.x, from.y], to].map(handle);
    path.cubic_to(first[0], first[1], second[0], second[1], to[0], to[1]);
}

fn add(path: &mut PathBuilder, item: &Item, placed: impl Fn(Point) -> [f32; 2], glyphs: &Glyphs) -> Paint {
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
            let size = *size as f32 / EM;
            let width: f32 = text.chars().map(|letter| glyphs[&letter].1).sum();
            let [mut left, baseline] = placed(*at);
            left -= if *is_centred { size * width / 2.0 } else { 0.0 };
            for (outline, advance) in text.chars().map(|letter| &glyphs[&letter]) {
                let (x_of, y_of) = (|x: f32| left + size * x, |y: f32| baseline - size * y);
                for &element in outline {
                    match element {
                        PathElement::MoveTo { x, y } => path.move_to(x_of(x), y_of(y)),
                        PathElement::LineTo { x, y } => path.line_to(x_of(x), y_of(y)),
                        PathElement::QuadTo { cx0, cy0, x, y } => path.quad_to(x_of(cx0), y_of(cy0), x_of(x), y_of(y)),
                        PathElement::CurveTo { .. } => unreachable!("a TrueType font has no cubic curves"),
                        PathElement::Close => path.close(),
                    }
                }
                left += size * advance;
            }
            Paint::Fill(*colour)
        }
    }
}

fn glyphs_of(scene: &Scene) -> Result<Glyphs> {
    let mut glyphs = Glyphs::default();
    for item in scene.groups.iter().flat_map(|group| &group.items) {
        let Item::Label { text, .. } = item else { continue };
        for letter in text.chars() {
            if let Entry::Vacant(entry) = glyphs.entry(letter) {
                let lacking =
                    || format!("the font of PDF and PNG pictures has no {letter:?}; .svg and .tex can hold it");
                entry.insert(glyph(letter).ok_or_else(|| Error::Invalid(lacking()))?);
            }
        }
    }
    Ok(glyphs)
}

fn glyph(letter: char) -> Option<(Vec<PathElement>, f32)> {
    let font = FontRef::new(dejavu::sans::regular()).expect("the font is built in");
    let id = font.charmap().map(letter)?;
    let mut outline = Vec::new();
    font.outline_glyphs().get(id)?.draw(Size::new(EM), &mut outline).ok()?;
    Some((outline, font.glyph_metrics(Size::new(EM), LocationRef::default()).advance_width(id)?))
}

/// Returns the bounding box of everything that is painted.
pub(super) fn bounds(scene: &Scene, monitor: &dyn Monitor) -> Result<Rect> {
    let mut edges = [f32::MAX, f32::MAX, f32::MIN, f32::MIN];
    for_each(scene, &monitor.only_stopping(), |_, path, paint| {
        let inner = path.bounds();
        let pad = if let Paint::Outline(pen) = paint { pen.width as f32 / 2.0 } else { 0.0 };
        edges[0] = edges[0].min(inner.left() - pad);
        edges[1] = edges[1].min(inner.top() - pad);
        edges[2] = edges[2].max(inner.right() + pad);
        edges[3] = edges[3].max(inner.bottom() + pad);
    })?;
    Ok(Rect::from_ltrb(edges[0], edges[1], edges[2], edges[3]).expect("every pile has a stamp to paint"))
}
