//! A pile as people picture a meander: one smooth curve that crosses a river.

use super::cell::{Cell, FAINT, INK, PITCH, STAMP_HEIGHT, arch_height};
use crate::pile::Kind;
use std::fmt::{self, Write};

const WATER: &str = "#bfe0fb";

/// The banks lie this far from the ends of the arches, which keeps the shortest arch clear of the water.
const BANK: f64 = 7.0;

/// How far a free end goes past the ends of the arches, if it is hidden under one.
const STUB: f64 = 1.0;

/// The origin is the top of the leftmost crossing. `reach` is the height of the highest arch of the picture.
pub(super) fn write(out: &mut dyn Write, cell: &Cell, reach: f64) -> fmt::Result {
    let Cell { pile, is_closed, .. } = cell;
    let n = pile.len() as u32;
    let x_of = |stamp: u32| cell.place_of(stamp) as f64 * PITCH;
    let length = (f64::from(n) + 0.5) * PITCH;
    let width = STAMP_HEIGHT - 2.0 * BANK;
    writeln!(out, r#"<rect x="{}" y="{BANK}" width="{length}" height="{width}" fill="{WATER}"/>"#, -0.75 * PITCH)?;

    let ends = pile.ends();
    let overhang = |is_in_sight| if is_in_sight && !is_closed { reach } else { STUB };
    let first_end = if *is_closed { 0.0 } else { -overhang(ends.fit(Kind::OpenMeanders)) };
    let mut path = format!("M{} {first_end:.1}", x_of(1));
    for stamp in 1..=n {
        // The curve goes down at odd stamps, and up at even ones.
        let goes_down = stamp % 2 == 1;
        let y = if goes_down { STAMP_HEIGHT } else { 0.0 };
        if stamp == n && !is_closed {
            let overhang = overhang(ends.fit(Kind::SemiMeanders));
            write!(path, "V{:.1}", if goes_down { y + overhang } else { y - overhang })?;
            break;
        }
        let next = x_of(stamp % n + 1);
        let span = (next - x_of(stamp)).abs();
        let is_clockwise = u8::from((next > x_of(stamp)) != goes_down);
        write!(path, "V{y}A{} {:.1} 0 0 {is_clockwise} {next} {y}", span / 2.0, arch_height((span / PITCH) as usize))?;
    }
    let closing = if *is_closed { "Z" } else { "" };
    writeln!(
        out,
        r#"<path d="{path}{closing}" fill="none" stroke="{INK}" stroke-width="2.4" stroke-linecap="round"/>"#
    )?;

    for &stamp in pile.iter() {
        let x = x_of(stamp) + 3.0;
        let baseline = STAMP_HEIGHT / 2.0 + 3.0;
        writeln!(
            out,
            r#"<text x="{x}" y="{baseline}" font-size="9" text-anchor="start" fill="{FAINT}">{stamp}</text>"#
        )?;
    }
    Ok(())
}
