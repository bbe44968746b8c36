//! A self-contained HTML page that animates piles. Its sources are in `page/`, and the piles are embedded as JSON.

use super::look::{self, Look};
use super::{memory, saving};
use crate::base::error::{Error, Result};
use crate::jobs::Options;
use crate::listing::Listing;
use crate::pile::{BlockMove, Kind, LargePile, Loops, MAX_ORDER, Move, Step, System};
use crate::statistics::{Measure, MeasuredPile, Statistic};
use rayon::prelude::*;
use serde_json::json;
use std::cmp::Reverse;
use std::fmt;
use std::path::Path;

const MAX_STAMPS: usize = Page::MAX_PILES * MAX_ORDER;

/// The digits of the base-64 numbers in a record. The most significant digit comes first.
const DIGITS: &[u8; 64] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz-_";

/// The page's scripts, each after those that it imports.
const SCRIPTS: [&str; 8] = [
    include_str!("page/data.js"),
    include_str!("page/ranks.js"),
    include_str!("page/steps.js"),
    include_str!("page/shapes.js"),
    include_str!("page/unfolding.js"),
    include_str!("page/stage.js"),
    include_str!("page/captions.js"),
    include_str!("page/page.js"),
];

/// An interactive web page that shows one pile at a time, and animates the step to the next. The page needs no network
/// or server. `Display` writes its HTML.
///
/// ```
/// use stampfold::{Kind, Listing, Options, Page};
///
/// let page = Page::of_listing(&Listing::new(Kind::Meanders, 9)?, &Options::default())?;
/// assert!(page.to_string().starts_with("<!doctype html>"));
/// # Ok::<(), stampfold::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Page {
    piles: Vec<LargePile>,
    /// For a page of systems: the sizes of each system's loops. `piles` then only numbers the crossings.
    loops: Vec<Vec<usize>>,
    /// The kind that the page was asked for, if any.
    kind: Option<Kind>,
    first_rank: Option<u128>,
    title: String,
    command: Option<String>,
    has_river: bool,
}

impl Page {
    /// The most piles in a page.
    pub const MAX_PILES: usize = 100_000;

    /// Creates a page of piles. With `are_closed`, all must be closed meanders, and their closing arches are drawn.
    pub fn of_piles(piles: impl IntoIterator<Item = LargePile>, are_closed: bool) -> Result<Self> {
        let mut stamps = 0;
        let checked = |(nth, pile): (usize, LargePile)| {
            stamps += pile.len();
            if nth == Self::MAX_PILES || stamps > MAX_STAMPS {
                return Err(Error::Invalid(format!(
                    "a page holds at most {} piles, and {MAX_STAMPS} stamps in all",
                    Self::MAX_PILES
                )));
            }
            match are_closed.then(|| pile.fault(Kind::ClosedMeanders)).flatten() {
                Some(fault) => Err(Error::BadPile(format!("{} is {fault}", pile.excerpt()))),
                None => Ok(pile),
            }
        };
        let piles: Vec<LargePile> = piles.into_iter().enumerate().map(checked).collect::<Result<_>>()?;
        if piles.is_empty() {
            return Err(Error::Invalid("there are no piles to draw".into()));
        }
        Ok(Self {
            piles,
            loops: Vec::new(),
            kind: are_closed.then_some(Kind::ClosedMeanders),
            first_rank: None,
            title: "Piles of stamps".into(),
            command: None,
            has_river: false,
        })
    }

    /// Creates a page of meandric systems, with a colour for each loop.
    #[doc(hidden)]
    pub fn of_systems(systems: &[System]) -> Result<Self> {
        memory::require_for_page(systems.iter().map(System::crossings))?;
        let (piles, loops): (Vec<_>, _) = systems.iter().map(System::numbered).unzip();
        Ok(Self::of_piles(piles, false)?.with_loops(loops))
    }

    /// Turns the piles into systems, given the sizes of the loops that each pile numbers.
    pub(super) fn with_loops(self, loops: Vec<Vec<usize>>) -> Self {
        Self { loops, ..self }.title("Meandric systems")
    }

    /// Creates a page of a listing, with each pile's rank. The piles of a filtered listing are only numbered.
    pub fn of_listing(listing: &Listing, options: &Options) -> Result<Self> {
        let piles: Vec<_> = listing.piles_with(options)?.take(Self::MAX_PILES + 1).collect::<Result<_>>()?;
        memory::require_for_page(piles.iter().map(|pile| pile.len()))?;
        let page = Self::of_piles(piles.into_iter().map(LargePile::from), listing.kind().is_closed())?;
        let (kind, n) = (listing.kind(), listing.n());
        let name = if kind == Kind::SemiMeanders { kind.to_string() } else { kind.name().replace('-', " ") };
        let heading = format!("{name} of {n} stamp{}", if n == 1 { "" } else { "s" });
        let mut title = listing.to_string().replacen(&format!("{kind} {n}"), &heading, 1);
        title[..1].make_ascii_uppercase();
        let first_rank = (!listing.is_filtered()).then_some(listing.first_rank);
        Ok(Self { kind: Some(kind), first_rank, title, ..page })
    }

    pub(super) fn with_first_rank(self, first_rank: Option<u128>) -> Self {
        Self { first_rank, ..self }
    }

    /// Sets the page's heading.
    #[must_use]
    pub fn title(self, title: &str) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Sets the command line that the page shows as its origin.
    #[must_use]
    pub fn command(self, command: &str) -> Self {
        Self { command: Some(command.into()), ..self }
    }

    /// If `true`, the page opens in the river view.
    #[must_use]
    pub fn river(self, has_river: bool) -> Self {
        Self { has_river, ..self }
    }

    /// Writes the page atomically. An existing file is refused unless `replace` is true.
    pub fn save(&self, path: impl AsRef<Path>, replace: bool) -> Result<()> {
        self.save_with(path.as_ref(), replace, &Options::default())
    }

    /// Like [`save`](Self::save), with a monitor that may stop the work.
    #[doc(hidden)]
    pub fn save_with(&self, path: &Path, replace: bool, options: &Options) -> Result<()> {
        saving::save(path, replace, options.monitor, || self.to_bytes())
    }

    /// Returns the HTML. Unlike `Display`, this refuses a page that is too large for memory.
    #[doc(hidden)]
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        memory::require_for_page(self.piles.iter().map(|pile| pile.len()))?;
        Ok(self.to_string().into())
    }

    fn are_closed(&self) -> bool {
        self.kind.is_some_and(Kind::is_closed)
    }

    fn has_systems(&self) -> bool {
        !self.loops.is_empty()
    }

    /// Returns the name that selects the page's explanation. Given piles get the narrowest kind that they all have.
    fn kind_name(&self) -> &'static str {
        if self.has_systems() {
            return "systems";
        }
        let is_shared = |&kind: &Kind| self.piles.iter().all(|pile| pile.is(kind));
        let shared = || [Kind::OpenMeanders, Kind::SemiMeanders, Kind::Foldings].into_iter().find(is_shared);
        self.kind.or_else(shared).map_or("permutations", Kind::name)
    }

    /// Returns the JSON object that data.js calls `Data`.
    fn data(&self) -> serde_json::Value {
        let look = Look { order: self.piles.iter().map(|pile| pile.len()).fold(0, usize::max), ..Look::default() };
        let digits = if look.is_large() { [4, 7] } else { [1, 2] };
        let applies = |(statistic, _): &(Statistic, _)| {
            statistic.is_of_systems() == self.has_systems() && !(self.are_closed() && statistic.needs_semi_meanders())
        };
        let parsed = Statistic::catalogue().filter_map(|(name, meaning)| Some((name.parse().ok()?, meaning)));
        let statistics: Vec<(Statistic, &str)> = parsed.filter(applies).collect();
        let numeric = Vec::from_iter(statistics.iter().map(|&(statistic, _)| statistic).filter(|it| !it.is_word()));
        let record = |nth: usize| self.record(nth, &numeric, digits);
        let records: Vec<String> = (0..self.piles.len()).into_par_iter().map(record).collect();
        let shades = if self.has_systems() {
            Vec::from_iter((0..look::LOOP_COLOURS).map(|shade| look.colour_of_loop(shade).to_string()))
        } else {
            (0..look::BANDS).filter(|_| look.is_large()).map(|band| look.colour_of_band(band).to_string()).collect()
        };
        json!({
            "title": self.title,
            "command": self.command,
            "firstRank": self.first_rank.map(|rank| rank.to_string()),
            "kind": self.kind_name(),
            "hasRiver": self.has_river,
            "order": look.order,
            "pitch": look.pitch(),
            "stampHeight": look.stamp_height(),
            "flatness": look::ARCH_FLATNESS,
            "lineWidth": look.line_width(),
            "isLarge": look.is_large(),
            "colours": {
                "ink": look::INK.to_string(),
                "faint": look::FAINT.to_string(),
                "moved": look::MOVED.to_string(),
                "reversed": look::REVERSED.to_string(),
                "crossing": look::CROSSING.to_string(),
                "water": look::WATER.to_string(),
            },
            "shades": shades,
            "statistics": Vec::from_iter(statistics.iter().map(|(statistic, meaning)| (statistic.to_string(), meaning))),
            "digits": String::from_utf8_lossy(DIGITS),
            "stampDigits": digits[0],
            "valueDigits": digits[1],
            "records": records.join(" "),
        })
    }

    /// Encodes a pile as six comma-separated fields: the stamps minus 1; the moves of the step to it, as i, j and k
    /// minus 1, with k = i for a reversal; the statistics, with dots for an undefined one; the creases; the crossing
    /// arches minus 1; and each loop's size minus 1 and shade. The step to the first pile is from the last.
    fn record(&self, nth: usize, statistics: &[Statistic], [stamp_digits, value_digits]: [usize; 2]) -> String {
        let pile = &self.piles[nth];
        let number = |number: u64, digits: usize| {
            (0..digits).rev().map(move |at| char::from(DIGITS[(number >> (6 * at)) as usize % 64]))
        };
        let mut record = String::from_iter(pile.iter().flat_map(|&stamp| number(u64::from(stamp) - 1, stamp_digits)));

        if let Some(loops) = self.loops.get(nth) {
            let sizes = Loops::of_sizes(loops.iter().copied());
            record += ",,";
            record.extend(statistics.iter().flat_map(|statistic| number(statistic.of_loops(sizes), value_digits)));
            record += ",,,";
            // As in a picture, the largest loops get the first shades, which differ most.
            let mut by_size = Vec::from_iter(0..loops.len());
            by_size.sort_by_key(|&index| Reverse(loops[index]));
            let mut fields = Vec::from_iter(loops.iter().map(|&size| [size as u32 - 1, 0]));
            for (rank, index) in by_size.into_iter().enumerate() {
                fields[index][1] = look::shade_of_loop(rank) as u32;
            }
            record.extend(fields.into_iter().flatten().flat_map(|field| number(field.into(), stamp_digits)));
            return record;
        }

        record.push(',');
        let before = &self.piles[nth.checked_sub(1).unwrap_or(self.piles.len() - 1)];
        let step = || Step::between(&before.to_small()?, &pile.to_small()?);
        for &block_move in step().as_ref().map_or(&[][..], Step::moves) {
            let (BlockMove::Rotate(Move { i, j, k }) | BlockMove::Reverse { i: k @ i, j }) = block_move;
            record.extend([i, j, k].into_iter().flat_map(|place| number(place as u64 - 1, 1)));
        }

        record.push(',');
        let subject = MeasuredPile::new(pile, self.are_closed());
        let is_a_semi_meander = pile.is(Kind::SemiMeanders);
        for statistic in statistics {
            if statistic.needs_semi_meanders() && !is_a_semi_meander {
                record += &".".repeat(value_digits);
            } else {
                record.extend(number(statistic.of_subject(&subject), value_digits));
            }
        }

        record.push(',');
        if pile.len() <= MAX_ORDER {
            let creases = Statistic::without_index(Measure::Creases).of_subject(&subject);
            record.extend(number(creases, (pile.len() - 1).div_ceil(6)));
        }
        record.push(',');
        let crossed = pile.crossed_arches().into_iter().skip(1).zip(0..).filter(|&(is_crossed, _)| is_crossed);
        record.extend(crossed.flat_map(|(_, arch)| number(arch, stamp_digits)));
        record.push(',');
        record
    }
}

impl fmt::Display for Page {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (before, after) =
            include_str!("page/page.html").split_once("/* data */").expect("the page has a place for them");
        // The user's text is only ever in this JSON. With no `<`, it cannot end its element.
        let data = self.data().to_string().replace('<', "\\u003c");
        let before = before.replace("/* style */", include_str!("page/page.css"));
        // One file cannot import from others, so the scripts become a single module.
        let lines = SCRIPTS.iter().flat_map(|script| script.split_inclusive('\n'));
        let script = String::from_iter(lines.filter(|line| !line.starts_with("import ")));
        write!(f, "{before}{data}{}", after.replace("/* script */", &script))
    }
}
