//! A scene as pixels.

use super::outlines;
use super::scene::{Colour, Paint, Scene};
use crate::base::error::{Error, Result};
use tiny_skia::{Color, FillRule, Pixmap, Stroke, StrokeDash, Transform};

/// Each takes four bytes, and as many again while it is encoded.
const MAX_PIXELS: f64 = 1e8;

/// Without a width, it is twice as fine as the SVG, if that fits.
pub(super) fn bytes(scene: &Scene, width: Option<u32>) -> Result<Vec<u8>> {
    let finest = (MAX_PIXELS / (scene.size[0] * scene.size[1])).sqrt();
    let width = width.unwrap_or((finest.min(2.0) * scene.size[0]) as u32);
    let scale = f64::from(width) / scene.size[0];
    let pixmap = (scale <= finest).then(|| Pixmap::new(width, (scale * scene.size[1]).ceil() as u32)).flatten();
    let mut pixmap = pixmap.ok_or_else(|| {
        let widest = (finest * scene.size[0]) as u32;
        Error::Invalid(format!(
            "as PNG, this picture can be 1 to {widest} pixels wide, not {width}; .pdf and .svg have no such limit"
        ))
    })?;
    pixmap.fill(Color::WHITE);

    let scaling = Transform::from_scale(scale as f32, scale as f32);
    for (path, paint) in outlines::of(scene) {
        let Colour([red, green, blue]) = outlines::colour_of(paint);
        let mut ink = tiny_skia::Paint::default();
        ink.set_color_rgba8(red, green, blue, u8::MAX);
        match paint {
            Paint::Fill(_) => pixmap.fill_path(&path, &ink, FillRule::Winding, scaling, None),
            Paint::Outline(pen) => {
                let dash =
                    pen.dashes().and_then(|lengths| StrokeDash::new(lengths.map(|length| length as f32).into(), 0.0));
                pixmap.stroke_path(
                    &path,
                    &ink,
                    &Stroke { width: pen.width as f32, dash, ..Stroke::default() },
                    scaling,
                    None,
                );
            }
        }
    }
    pixmap.encode_png().map_err(|error| Error::Internal(format!("the PNG could not be encoded: {error}")))
}
