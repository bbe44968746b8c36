//! Sizes on paper. They are in PostScript points, 72 to the inch, unless a name says otherwise.

use crate::base::error::{Error, Result};

/// A pixel is three quarters of a point, as in CSS.
pub(super) const POINTS_A_PIXEL: f64 = 0.75;

/// The longest side of a picture on paper. Many PDF viewers take no longer page, and TeX's lengths end at 16,383
/// points.
pub(super) const MAX_POINTS: f64 = 14_400.0;

pub(super) const TEX_POINT: f64 = 72.0 / 72.27;
pub(super) const MILLIMETRE: f64 = 72.0 / 25.4;

/// The text of a LaTeX article is 345 by 550 of TeX's points. This leaves room for an indent and a caption.
pub(super) const ARTICLE: [f64; 2] = [330.0 * TEX_POINT, 500.0 * TEX_POINT];

/// Returns the height of a page for a picture of this width.
pub(super) fn page_height(width: f64) -> f64 {
    (1.5 * width).clamp(ARTICLE[1], MAX_POINTS / 2.0)
}

/// Parses a length such as `12cm`. The units are TeX's, so that a document's `\textwidth` can be copied.
pub(super) fn parse_width(text: &str) -> Result<f64> {
    let units = [("mm", MILLIMETRE), ("cm", 10.0 * MILLIMETRE), ("in", 72.0), ("pt", TEX_POINT), ("bp", 1.0)];
    let points = |&(unit, size): &(&str, f64)| Some(size * text.trim().strip_suffix(unit)?.trim().parse::<f64>().ok()?);
    match units.iter().find_map(points) {
        Some(points) if (MILLIMETRE..=MAX_POINTS).contains(&points) => Ok(points),
        Some(_) => Err(Error::Invalid(format!("a picture can be 1mm to 200in wide, not {text}"))),
        None => Err(Error::Invalid(format!(
            "the width {text:?} is not a length; write a number and then mm, cm, in, pt or bp, as in 12cm"
        ))),
    }
}

/// Fails if a picture of this size in pixels would be too tall at the width that was asked for.
pub(super) fn check_height(size: [f64; 2], width: Option<f64>) -> Result<()> {
    if width.is_some_and(|width| width * size[1] / size[0] > MAX_POINTS) {
        let advice = "choose a smaller width or more columns";
        return Err(Error::OutOfReach(format!("at this width, the picture would be over 200 inches tall; {advice}")));
    }
    Ok(())
}
