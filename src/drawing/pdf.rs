//! Writes a scene as a PDF, cropped to its contents. A long one has several pages of one size.

use super::layout::PAGE_WIDTH;
use super::paper::{self, MAX_POINTS, POINTS_A_PIXEL};
use super::scene::{Paint, Scene};
use super::{memory, outlines};
use crate::base::error::Result;
use crate::base::monitor::Monitor;
use flate2::{Compression, write::ZlibEncoder};
use pdf_writer::{Content, Filter, Pdf, Rect, Ref};
use std::io::Write;
use tiny_skia::{Path, PathSegment, Point};

/// The margin in pixels, so that no viewer clips the edge of a line.
const MARGIN: f32 = 1.0;

/// Moves each group to its position on its page, and returns the number of groups on a page. A picture of up to two
/// pages stays whole, because `\includegraphics` shows only one page.
fn break_into_pages(scene: &mut Scene) -> usize {
    let width = scene.printed_width.unwrap_or(scene.size[0].max(PAGE_WIDTH) * POINTS_A_PIXEL);
    let height = paper::page_height(width) / scene.printed_width.map_or(POINTS_A_PIXEL, |width| width / scene.size[0]);
    if scene.size[1] <= 2.0 * height {
        return scene.groups.len();
    }
    let rows = ((height / scene.row_height) as usize).max(1);
    for (nth, group) in scene.groups.iter_mut().enumerate() {
        group.origin[1] -= (nth / scene.columns / rows * rows) as f64 * scene.row_height;
    }
    rows * scene.columns
}

pub(super) fn bytes(mut scene: Scene, monitor: &dyn Monitor) -> Result<Vec<u8>> {
    let groups_a_page = break_into_pages(&mut scene);
    let scene = &scene;
    memory::require_for_pdf(scene)?;
    let bounds = outlines::bounds(scene, monitor)?.outset(MARGIN, MARGIN).expect("the box only grows");
    paper::check_height([bounds.width(), bounds.height()].map(f64::from), scene.printed_width)?;
    let usual_scale = (POINTS_A_PIXEL as f32).min(MAX_POINTS as f32 / bounds.width().max(bounds.height()));
    let scale = scene.printed_width.map_or(usual_scale, |points| points as f32 / bounds.width());

    let mut streams = Vec::new();
    let mut packed = ZlibEncoder::new(Vec::new(), Compression::new(3));
    let mut is_blank = true;
    outlines::for_each(scene, monitor, |group, path, paint| {
        if group / groups_a_page > streams.len() {
            streams.push(packed.reset(Vec::new()).expect("a vector takes any bytes"));
            is_blank = true;
        }
        let mut content = Content::new();
        if std::mem::take(&mut is_blank) {
            content.transform([scale, 0.0, 0.0, -scale, -scale * bounds.left(), scale * bounds.bottom()]);
        }
        let [red, green, blue] = outlines::colour_of(paint).0.map(|level| f32::from(level) / 255.0);
        // No other operator may come between a path and its painting.
        match paint {
            Paint::Fill(_) => add_path(content.set_fill_rgb(red, green, blue), &path, scene).fill_nonzero(),
            Paint::Outline(pen) => {
                content.set_stroke_rgb(red, green, blue).set_line_width(pen.width as f32);
                content.set_dash_pattern(pen.dashes().into_iter().flatten().map(|length| length as f32), 0.0);
                add_path(&mut content, &path, scene).stroke()
            }
        };
        packed.write_all(&[&content.finish()[..], b"\n"].concat()).expect("a vector takes any bytes");
    })?;
    streams.push(packed.finish().expect("a vector takes any bytes"));

    let [catalog, pages] = [1, 2].map(Ref::new);
    let ids = (0..streams.len() as i32).map(|nth| [3, 4].map(|first| Ref::new(first + 2 * nth)));
    let mut pdf = Pdf::new();
    // pdflatex warns about later versions.
    pdf.set_version(1, 4);
    pdf.catalog(catalog).pages(pages);
    pdf.pages(pages).kids(ids.clone().map(|[page, _]| page)).count(streams.len() as i32);
    let size = Rect::new(0.0, 0.0, scale * bounds.width(), scale * bounds.height());
    for ([page, stream], bytes) in ids.zip(&streams) {
        pdf.page(page).parent(pages).media_box(size).contents(stream).resources();
        pdf.stream(stream, bytes).filter(Filter::FlateDecode);
    }
    if streams.len() > 1 {
        monitor.note(&format!("the PDF has {} pages, with up to {groups_a_page} piles on each", streams.len()));
    }
    Ok(pdf.finish())
}

fn add_path<'a>(content: &'a mut Content, path: &Path, scene: &Scene) -> &'a mut Content {
    // Letters need one more decimal than the scene.
    let short = |point: Point| [point.x, point.y].map(|length| (scene.rounded(f64::from(length) * 10.0) / 10.0) as f32);
    let mut last = Point::zero();
    for segment in path.segments() {
        let thirds =
            |end: Point, handle: Point| Point::from_xy((end.x + 2.0 * handle.x) / 3.0, (end.y + 2.0 * handle.y) / 3.0);
        let mut curve = |points: [Point; 3]| {
            let [[x1, y1], [x2, y2], [x, y]] = points.map(short);
            content.cubic_to(x1, y1, x2, y2, x, y);
        };
        match segment {
            PathSegment::QuadTo(handle, to) => curve([thirds(last, handle), thirds(to, handle), to]),
            PathSegment::CubicTo(first, second, to) => curve([first, second, to]),
            PathSegment::MoveTo(to) => _ = content.move_to(short(to)[0], short(to)[1]),
            PathSegment::LineTo(to) => _ = content.line_to(short(to)[0], short(to)[1]),
            PathSegment::Close => _ = content.close_path(),
        }
        if let PathSegment::MoveTo(to)
        | PathSegment::LineTo(to)
        | PathSegment::QuadTo(_, to)
        | PathSegment::CubicTo(_, _, to) = segment
        {
            last = to;
        }
    }
    content
}
