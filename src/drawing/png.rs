//! A scene as pixels.

use super::paper::{self, MAX_POINTS, POINTS_A_PIXEL};
use super::scene::{Colour, Paint, Scene};
use super::{memory, outlines};
use crate::base::error::{Error, Result};
use crate::base::monitor::Monitor;
use crate::base::sys::Zeroed;
use std::io::Write;
use tiny_skia::{Color, FillRule, PixmapMut, Stroke, StrokeDash, Transform};

const MAX_PIXELS: f64 = 1e8;

/// Renders a PNG. The default width is twice the SVG's, or less if that would exceed `MAX_PIXELS`.
pub(super) fn bytes(scene: &Scene, width: Option<u32>, monitor: &dyn Monitor) -> Result<Vec<u8>> {
    let finest = (MAX_PIXELS / (scene.size[0] * scene.size[1])).sqrt();
    paper::check_height(scene.size, scene.printed_width)?;
    // pdflatex rounds a resolution to whole dots an inch, so that is chosen first, and the pixels follow from it.
    let printed = scene.printed_width.map(|points| {
        let inches = points / 72.0;
        let at_scale = |scale: f64| scale * scene.size[0] / inches;
        let dots_an_inch = at_scale(2.0).clamp(300.0, 2400.0).min(at_scale(finest)).floor();
        ((inches * dots_an_inch) as u32, dots_an_inch)
    });
    let width = printed.map(|(pixels, _)| pixels).or(width).unwrap_or((finest.min(2.0) * scene.size[0]) as u32);
    let scale = f64::from(width) / scene.size[0];
    if width == 0 || scale > finest {
        let widest = (finest * scene.size[0]) as u32;
        return Err(Error::Invalid(format!(
            "as PNG, this picture can be 1 to {widest} pixels wide, not {width}; .pdf and .svg have no such limit"
        )));
    }
    let height = (scale * scene.size[1]).ceil() as u32;
    let pixels = width as usize * height as usize;
    memory::require_for_pixels(pixels)?;
    let mut buffer = Zeroed::at_least(4 * pixels)?;
    let mut pixmap = PixmapMut::from_bytes(buffer.as_mut(), width, height).expect("the buffer holds every pixel");
    pixmap.fill(Color::WHITE);

    let scaling = Transform::from_scale(scale as f32, scale as f32);
    outlines::for_each(scene, monitor, |_, path, paint| {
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
    })?;

    // By default, the resolution gives the picture the same size on paper as its PDF.
    let dots_a_point = (scale / POINTS_A_PIXEL).max(f64::from(width.max(height)) / MAX_POINTS);
    let dots_an_inch = printed.map_or((72.0 * dots_a_point).ceil(), |(_, dots_an_inch)| dots_an_inch);
    encode(&buffer.as_ref()[..4 * pixels], [width, height], dots_an_inch, monitor)
}

/// Encodes one row at a time, so that the pixels are never copied whole. All are opaque, so their alpha is left out.
fn encode(rgba: &[u8], [width, height]: [u32; 2], dots_an_inch: f64, monitor: &dyn Monitor) -> Result<Vec<u8>> {
    let failed = |error: png::EncodingError| Error::Internal(format!("the PNG could not be encoded: {error}"));
    let dots_a_metre = (dots_an_inch / 0.0254).round() as u32;
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_pixel_dims(Some(png::PixelDimensions {
        xppu: dots_a_metre,
        yppu: dots_a_metre,
        unit: png::Unit::Meter,
    }));
    let mut file = encoder.write_header().map_err(failed)?;
    let mut rows = file.stream_writer().map_err(failed)?;
    monitor.begin("encoding", Some(height.into()), "rows");
    for row in rgba.as_chunks::<4>().0.chunks(width as usize) {
        monitor.check()?;
        let rgb: Vec<[u8; 3]> = row.iter().map(|&[red, green, blue, _]| [red, green, blue]).collect();
        rows.write_all(rgb.as_flattened()).map_err(|error| failed(error.into()))?;
        monitor.advance(1);
    }
    rows.finish().and_then(|()| file.finish()).map_err(failed)?;
    Ok(bytes)
}
