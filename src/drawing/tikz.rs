//! A scene as a `tikzpicture`. Its labels are set in the document's own font.

use super::paper::{self, ARTICLE, POINTS_A_PIXEL, TEX_POINT};
use super::scene::{Colour, Group, Item, Paint, Pen, Point, Scene, Segment};
use crate::base::error::{Error, Result};
use crate::base::monitor::Monitor;
use std::fmt::{self, Write};

/// The most segments, dots and labels in a picture. They take under 2 million of pdflatex's 5 million words of memory,
/// and LaTeX with common packages takes up to 2.3 million more.
const MAX_PARTS: usize = 12_000;

/// The most segments in one path. TikZ takes quadratic time in a path's length, so longer paths are split.
const PATH_PARTS: usize = 64;

/// Characters that pdflatex cannot read, though its fonts for mathematics have them, and their commands in turn.
const SYMBOLS: &str = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ≤≥≠≈∞∈";
const COMMANDS: &str = "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau \
    upsilon varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega leq geq neq approx infty in";

/// Returns the picture at its chosen width, or else shrunk as far as it must be to fit the text of an article.
pub(super) fn text(scene: &Scene, monitor: &dyn Monitor) -> Result<String> {
    let parts = |item: &Item| match item {
        Item::Path(segments, _) => segments.len(),
        Item::Dots { centres, .. } => centres.len(),
        Item::Box { .. } => 2,
        Item::Label { text, .. } => 2 + text.len() / 40,
    };
    let parts: usize = scene.groups.iter().flat_map(|group| &group.items).map(parts).sum();
    if parts > MAX_PARTS {
        return Err(Error::OutOfReach("this picture is too large for TeX; .pdf, .png and .svg can hold it, and \\includegraphics takes the first two".into()));
    }
    paper::check_height(scene.size, scene.printed_width)?;
    let [width, height] = scene.size.map(|pixels| pixels * POINTS_A_PIXEL * TEX_POINT);
    let fitting = (ARTICLE[0] / width).min(ARTICLE[1] / height).min(1.0);
    let scale = scene.printed_width.map_or(fitting, |points| points / width);
    if scene.printed_width.is_none() && scale < 0.5 {
        let percent = (100.0 * scale).ceil();
        monitor.note(&format!("shrinking the picture to {percent}% to fit a LaTeX article; fewer piles, or a width such as 20cm, would be easier to read"));
    }
    let mut text = String::new();
    write(scene, scale, &mut text).expect("a string takes any text");
    Ok(text)
}

fn write(scene: &Scene, scale: f64, out: &mut dyn Write) -> fmt::Result {
    let unit = scale * POINTS_A_PIXEL;
    let [width, height] = scene.size.map(|pixels| pixels * unit);
    writeln!(out, "% It needs \\usepackage{{tikz}}.")?;
    writeln!(out, "\\begin{{tikzpicture}}[x={unit:.5}pt, y={unit:.5}pt, inner sep=0pt, nodes={{scale={scale:.5}}}]")?;
    // With a fixed box, the size does not depend on the document's font.
    writeln!(out, "\\useasboundingbox (0pt,0pt) rectangle ({width:.3}pt,-{height:.3}pt);")?;
    for Group { origin, title, items } in &scene.groups {
        // No number in a coordinate may pass 16,383, whatever its unit. An origin in pixels could.
        let [x, y] = [origin[0], -origin[1]].map(|pixels| scene.rounded(pixels) * unit);
        writeln!(out, "\\begin{{scope}}[shift={{({x:.3}pt,{y:.3}pt)}}] % {title}")?;
        for item in items.iter().flat_map(|item| item.clone().split(PATH_PARTS)) {
            write_item(scene, &item, unit, out)?;
        }
        writeln!(out, "\\end{{scope}}")?;
    }
    // The comment keeps a space from following the picture.
    writeln!(out, "\\end{{tikzpicture}}%")
}

fn point(scene: &Scene, [x, y]: Point) -> String {
    format!("({},{})", scene.rounded(x), scene.rounded(-y))
}

fn colour(Colour([red, green, blue]): Colour) -> String {
    if [red, green, blue] == [0; 3] {
        "black".into()
    } else {
        format!("{{rgb,255:red,{red};green,{green};blue,{blue}}}")
    }
}

/// Returns the LaTeX source that prints this text as it is.
fn escaped(text: &str) -> String {
    let escape = |(before, letter): (char, char)| match letter {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{letter}"),
        '\\' => "\\textbackslash{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '<' => "\\textless{}".into(),
        '>' => "\\textgreater{}".into(),
        '|' => "\\textbar{}".into(),
        '\'' => "\\textquotesingle{}".into(),
        '`' => "\\textasciigrave{}".into(),
        '\u{2212}' => "$-$".into(),
        // LaTeX's default text font has no straight double quote.
        '"' => "\\texttt{\\char34}".into(),
        // TeX would merge the pair into one space, dash or quotation mark.
        ' ' | '-' | ',' if letter == before => format!("\\kern0pt{{}}{letter}"),
        _ => match SYMBOLS.chars().position(|symbol| symbol == letter).and_then(|nth| COMMANDS.split(' ').nth(nth)) {
            Some(command) => format!("$\\{command}$"),
            None => letter.into(),
        },
    };
    " ".chars().chain(text.chars()).zip(text.chars()).map(escape).collect()
}

/// Returns the options for a pen. `unit` is the size of a pixel, in TeX's points.
fn stroke(pen: Pen, unit: f64) -> String {
    let points = |pixels: f64| format!("{:.4}pt", pixels * unit);
    let dashes = pen.dashes().map(|[dash, gap]| format!(", dash pattern=on {} off {}", points(dash), points(gap)));
    format!("draw={}, line width={}{}", colour(pen.colour), points(pen.width), dashes.unwrap_or_default())
}

fn write_item(scene: &Scene, item: &Item, unit: f64, out: &mut dyn Write) -> fmt::Result {
    match item {
        Item::Path(segments, pen) => {
            let mut last = [0.0; 2];
            write!(out, "\\path[{}]", stroke(*pen, unit))?;
            for &segment in segments {
                match segment {
                    Segment::Move(to) => write!(out, " {}", point(scene, to))?,
                    Segment::Line(to) => write!(out, " -- {}", point(scene, to))?,
                    Segment::Arch { to, rise } => {
                        let half_turn = if rise > 0.0 { 180 } else { -180 };
                        let [start, end] = if to[0] > last[0] { [half_turn, 0] } else { [0, half_turn] };
                        write!(out, " arc ({start}:{end}:{:.3} and {:.3})", (to[0] - last[0]).abs() / 2.0, rise.abs())?;
                    }
                    // The last arch has come back to the start already.
                    Segment::Close => {}
                }
                if let Segment::Move(to) | Segment::Line(to) | Segment::Arch { to, .. } = segment {
                    last = to;
                }
            }
            writeln!(out, ";")
        }
        &Item::Box { corner, size, radius, paint } => {
            let paint = match paint {
                Paint::Fill(fill) => format!("fill={}", colour(fill)),
                Paint::Outline(pen) => stroke(pen, unit),
            };
            let [corner, size] = [corner, size].map(|it| point(scene, it));
            writeln!(out, "\\path[{paint}, rounded corners={:.3}pt] {corner} rectangle ++{size};", radius * unit)
        }
        // A line of no length, with round ends, takes far less of TeX's memory than a circle.
        Item::Dots { centres, radius, colour } => {
            let dots = String::from_iter(centres.iter().map(|&centre| format!(" {} -- +(0,0)", point(scene, centre))));
            writeln!(out, "\\path[{}, line cap=round]{dots};", stroke(Pen::solid(*colour, 2.0 * radius), unit))
        }
        Item::Label { at, text, size, is_centred, colour: ink } => {
            let anchor = if *is_centred { "base" } else { "base west" };
            let text = escaped(text);
            let font = if *size < 11.0 { "scriptsize" } else { "footnotesize" };
            writeln!(
                out,
                "\\node[anchor={anchor}, font=\\{font}, text={}] at {} {{{text}}};",
                colour(*ink),
                point(scene, *at)
            )
        }
    }
}
