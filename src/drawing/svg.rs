//! A scene as SVG.

use super::paper::MILLIMETRE;
use super::scene::{Group, Item, Paint, Pen, Point, Scene, Segment};
use std::fmt::{self, Write};

pub(super) fn write(scene: &Scene, out: &mut dyn Write) -> fmt::Result {
    let [width, height] = scene.size;
    let [shown_width, shown_height] = scene.size.map(|pixels| match scene.printed_width {
        Some(points) => format!("{}mm", (1e3 * points / MILLIMETRE * pixels / width).round() / 1e3),
        None => pixels.to_string(),
    });
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{shown_width}" height="{shown_height}" viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="11" text-anchor="middle">"#
    )?;
    writeln!(out, r#"<rect width="{width}" height="{height}" fill="white"/>"#)?;
    for Group { origin, title, items } in &scene.groups {
        let [x, y] = origin.map(|length| scene.rounded(length));
        writeln!(out, r#"<g transform="translate({x} {y})"><title>{title}</title>"#)?;
        for item in items {
            write_item(scene, item, out)?;
        }
        writeln!(out, "</g>")?;
    }
    writeln!(out, "</svg>")
}

fn stroke(pen: Pen) -> String {
    let dashes = pen.dashes().map(|[dash, gap]| format!(r#" stroke-dasharray="{dash:.1} {gap:.1}""#));
    format!(
        r#"stroke="{}" stroke-width="{}"{}"#,
        pen.colour,
        (pen.width * 1e3).round() / 1e3,
        dashes.unwrap_or_default()
    )
}

fn write_item(scene: &Scene, item: &Item, out: &mut dyn Write) -> fmt::Result {
    let rounded = |point: Point| point.map(|length| scene.rounded(length));
    match item {
        Item::Path(segments, pen) => {
            write!(out, r#"<path d=""#)?;
            let mut last_x = 0.0;
            for &segment in segments {
                let (Segment::Move(to) | Segment::Line(to) | Segment::Arch { to, .. }) = segment else {
                    write!(out, "Z")?;
                    continue;
                };
                let [x, y] = rounded(to);
                match segment {
                    Segment::Arch { rise, .. } => {
                        // A radius that is rounded down is stretched to fit. One that is too long would flatten the
                        // arch.
                        let radius = (scene.rounded((x - last_x).abs()) / 2.0) as f32;
                        let is_clockwise = u8::from((x > last_x) == (rise > 0.0));
                        write!(out, "A{radius} {} 0 0 {is_clockwise} {x} {y}", scene.rounded(rise.abs()))?
                    }
                    Segment::Move(_) => write!(out, "M{x} {y}")?,
                    _ if x == last_x => write!(out, "V{y}")?,
                    _ => write!(out, "L{x} {y}")?,
                }
                last_x = x;
            }
            let has_an_inside = segments.iter().any(|segment| matches!(segment, Segment::Arch { .. }));
            writeln!(out, r#""{} {}/>"#, if has_an_inside { r#" fill="none""# } else { "" }, stroke(*pen))
        }
        &Item::Box { corner, size, radius, paint } => {
            let [[x, y], [width, height]] = [corner, size].map(rounded);
            let corners = if radius > 0.0 { format!(r#" rx="{radius}""#) } else { String::new() };
            let paint = match paint {
                Paint::Fill(colour) => format!(r#"fill="{colour}""#),
                Paint::Outline(pen) => format!(r#"fill="none" {}"#, stroke(pen)),
            };
            writeln!(out, r#"<rect x="{x}" y="{y}" width="{width}" height="{height}"{corners} {paint}/>"#)
        }
        // A line of no length, with round ends, is far shorter to write than a circle.
        Item::Dots { centres, radius, colour } => {
            write!(out, r#"<path d=""#)?;
            for [x, y] in centres.iter().copied().map(rounded) {
                write!(out, "M{x} {y}h0")?;
            }
            writeln!(out, r#"" {} stroke-linecap="round"/>"#, stroke(Pen::solid(*colour, 2.0 * radius)))
        }
        Item::Label { at, text, size, is_centred, colour } => {
            let [x, y] = rounded(*at);
            let size = if *size == 11.0 { String::new() } else { format!(r#" font-size="{size}""#) };
            let anchor = if *is_centred { "" } else { r#" text-anchor="start""# };
            let spaces = if text.split(' ').any(str::is_empty) { r#" xml:space="preserve""# } else { "" };
            let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
            writeln!(out, r#"<text x="{x}" y="{y}"{size}{anchor}{spaces} fill="{colour}">{text}</text>"#)
        }
    }
}
