//! The table of statistics, and their names.

use super::bounds::{self, Bound, Bounds, Prefix};
use super::columns::{Columns, Values};
use super::plain::MeasuredPile;
use super::{fast, plain};
use crate::base::error::{Error, Result};
use crate::base::simd::vectorised;
use crate::pile::{Kind, LargePile, Loops, MAX_LARGE_ORDER, MAX_ORDER, Pile, SystemKind};
use std::fmt;
use std::ops::RangeInclusive;

/// The place or the stamp that a statistic is about. A negative one counts from the end.
#[derive(Clone, Copy, PartialEq, Eq)]
enum IndexRule {
    None,
    Fixed(i32),
    /// The index follows the name and a colon. The help shows it as this letter.
    Given(char),
}

/// The ways in which a statistic can differ from the default: defined for all piles, and read off in linear time.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Property {
    /// The function in fast.rs reads the place of each stamp.
    Places,
    /// The function in fast.rs compares every pair of stamps.
    Pairs,
    /// The closing arch of a closed meander may change the value.
    ClosingArch,
    /// The statistic is defined only for semi-meanders and meanders.
    SemiMeandersOnly,
    /// The statistic is also defined for systems, by `Statistic::of_loops`.
    Systems,
}

struct Definition {
    name: &'static str,
    index: IndexRule,
    properties: &'static [Property],
    /// An upper bound on the value, as a function of the order.
    most: fn(u64) -> u64,
    plain: fn(&MeasuredPile, usize) -> u64,
    meaning: &'static str,
    /// The bound for the statistic, and optionally one for `inverse:NAME`. Without one, a condition cannot prune.
    bounds: &'static [Bound],
}

/// Each row is `Variant = name, index, [its properties], its greatest value, its function, meaning`.
/// The name of a function of bounds.rs may follow, and then that of one for `inverse:NAME`.
/// The first function has the same name in plain.rs and in fast.rs.
macro_rules! statistics {
    ($($variant:ident = $name:literal, $index:expr, [$($property:ident),*], $most:expr, $function:ident, $meaning:literal $(, $bound:ident)*;)+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Measure {
            $($variant,)+
        }

        impl Measure {
            const ALL: &[Self] = &[$(Self::$variant),+];

            fn definition(self) -> Definition {
                match self {
                    $(Self::$variant => Definition {
                        name: $name,
                        index: $index,
                        properties: &[$(Property::$property),*],
                        most: $most,
                        plain: plain::$function,
                        meaning: $meaning,
                        bounds: &[$(bounds::$bound),*],
                    },)+
                }
            }

            /// Calls the function in fast.rs. Inlining gives each back end its own copy of every such function.
            #[inline(always)]
            pub(super) fn compute(self, columns: &Columns, index: usize, values: &mut Values) {
                match self {
                    $(Self::$variant => fast::$function(columns, index, values),)+
                }
            }
        }
    };
}

statistics! {
    Stamp = "stamp", IndexRule::Given('I'), [], |n| n, stamp,
        "the stamp at place I; a negative I counts from the right", end, place;
    First = "first", IndexRule::Fixed(1), [], |n| n, stamp, "the leftmost stamp", end, place;
    Last = "last", IndexRule::Fixed(-1), [], |n| n, stamp, "the rightmost stamp", end;
    Place = "place", IndexRule::Given('S'), [], |n| n, place, "the place of stamp S; place:-1 is that of stamp n", place, end;
    Descents = "descents", IndexRule::None, [], |n| n - 1, descents,
        "stamps that are greater than their right neighbour", up_to_one_per_stamp, up_to_one_per_stamp;
    MajorIndex = "major-index", IndexRule::None, [], |n| n * (n - 1) / 2, major_index,
        "the sum of the places of the descents", up_to_k_per_stamp, up_to_k_per_stamp;
    Peaks = "peaks", IndexRule::None, [], |n| (n - 1) / 2, peaks,
        "stamps that are greater than both of their two neighbours", up_to_one_per_stamp, up_to_one_per_stamp;
    Inversions = "inversions", IndexRule::None, [Pairs], |n| n * (n - 1) / 2, inversions,
        "pairs of stamps with the greater on the left", up_to_k_per_stamp, up_to_k_per_stamp;
    Creases = "creases", IndexRule::None, [Places], |n| (1 << (n - 1)) - 1, creases,
        "a word with M or V for each fold: mountain or valley", creases;
    Mountains = "mountains", IndexRule::None, [Places], |n| n - 1, mountains, "the number of M in creases", up_to_one_per_stamp;
    MorseHeight = "morse-height", IndexRule::None, [Places], |n| n - 1, morse_height,
        "the greatest lead of mountains over valleys, counting the creases from stamp 1", up_to_one_per_stamp;
    MorseDepth = "morse-depth", IndexRule::None, [Places], |n| n - 1, morse_depth,
        "the greatest lead of valleys over mountains, counting the creases from stamp 1", up_to_one_per_stamp;
    ShortArches = "short-arches", IndexRule::None, [Places, ClosingArch], |n| n, short_arches,
        "arches that pass no stamp", short_arches;
    ExteriorAbove = "exterior-above", IndexRule::None, [Places, ClosingArch], |n| n / 2, exterior_above,
        "arches above the pile that no other encloses";
    ExteriorBelow = "exterior-below", IndexRule::None, [Places], |n| n / 2, exterior_below,
        "arches below the pile that no other encloses";
    Width = "width", IndexRule::None, [Places, ClosingArch], |n| n - 1, width,
        "the most stamps that one arch passes", never_falls;
    TotalWidth = "total-width", IndexRule::None, [Places, ClosingArch], |n| n * n / 2, total_width,
        "the stamps that an arch passes, summed over all arches", never_falls;
    Winding = "winding", IndexRule::None, [SemiMeandersOnly], |n| n - 1, winding,
        "the turns round the source of a river when the pile is drawn as a loop; for semi-meanders and meanders";
    Children = "children", IndexRule::None, [Places, SemiMeandersOnly], |n| n / 2 + 2, children,
        "the ways to add stamp n + 1 so that it stays visible; for semi-meanders and meanders";
    Loops = "loops", IndexRule::None, [Systems], |n| n, loops, "the loops of a system; a pile has one";
    LargestLoop = "largest-loop", IndexRule::None, [Systems], |n| n, largest_loop,
        "the most crossings of one loop of a system; a pile has n";
}

/// An integer-valued function of a pile, parsed from a name such as `descents` or `stamp:-2`. With `inverse:` before
/// the name, it is evaluated on the [inverse](Pile::inverse) permutation. [`catalogue`](Self::catalogue) lists the
/// names.
///
/// The value of `creases` is a word. As a number, it has the first letter in its highest bit, with 0 for M and 1 for V.
///
/// ```
/// use stampfold::{Pile, Statistic};
///
/// let pile: Pile = "2 1 3 4".parse()?;
/// assert_eq!("inversions".parse::<Statistic>()?.of(&pile)?, 1);
/// let creases: Statistic = "creases".parse()?;
/// assert_eq!(creases.word(creases.of(&pile)?, 4).unwrap(), "VVM");
/// # Ok::<(), stampfold::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Statistic {
    pub(crate) measure: Measure,
    index: i32,
    /// Whether the statistic is evaluated on the inverse pile.
    is_inverse: bool,
}

impl Statistic {
    /// The name and the meaning of each statistic. A capital letter in a name stands for a number.
    pub fn catalogue() -> impl Iterator<Item = (String, &'static str)> {
        Measure::ALL.iter().map(|measure| match measure.definition() {
            Definition { name, index: IndexRule::Given(letter), meaning, .. } => (format!("{name}:{letter}"), meaning),
            Definition { name, meaning, .. } => (name.into(), meaning),
        })
    }

    /// Returns the value for one pile. Fails if the statistic is not defined for that pile.
    pub fn of(self, pile: &Pile) -> Result<u64> {
        self.of_large(&(*pile).into(), false)
    }

    /// Like [`of`](Self::of), for a closed meander, whose closing arch counts too.
    pub fn of_closed(self, pile: &Pile) -> Result<u64> {
        self.of_large(&(*pile).into(), true)
    }

    /// Like [`of`](Self::of) or [`of_closed`](Self::of_closed), for a pile of any size. The exception is
    /// `creases`, which is limited to 64 stamps.
    pub fn of_large(self, pile: &LargePile, is_closed: bool) -> Result<u64> {
        self.check(is_closed.then_some(Kind::ClosedMeanders), pile.len())?;
        self.check_pile(pile)?;
        match is_closed.then(|| pile.fault(Kind::ClosedMeanders)).flatten() {
            Some(fault) => Err(Error::BadPile(format!("{} is {fault}", pile.excerpt()))),
            None => Ok(self.of_subject(&MeasuredPile::new(pile, is_closed))),
        }
    }

    /// Returns a value of `creases` as its letters M and V, for a pile of `n` stamps. Other statistics give None.
    pub fn word(self, value: u64, n: usize) -> Option<String> {
        let letter = |bit: usize| if value.unbounded_shr(bit as u32) & 1 == 0 { 'M' } else { 'V' };
        self.is_word().then(|| (0..n.saturating_sub(1)).rev().map(letter).collect())
    }

    pub(crate) fn without_index(measure: Measure) -> Self {
        Self { measure, index: 0, is_inverse: false }
    }

    fn has(self, property: Property) -> bool {
        self.measure.definition().properties.contains(&property)
    }

    #[inline]
    pub(crate) fn is_word(self) -> bool {
        self.measure == Measure::Creases
    }

    /// Whether a closing arch may change the value.
    pub(super) fn counts_arches(self) -> bool {
        self.has(Property::ClosingArch)
    }

    #[cfg(test)]
    pub(crate) fn by_definition(self, kind: Option<Kind>, stamps: &[u8]) -> u64 {
        self.of_subject(&MeasuredPile::new(stamps, kind.is_some_and(Kind::is_closed)))
    }

    pub(crate) fn of_subject(self, pile: &MeasuredPile) -> u64 {
        let plain = self.measure.definition().plain;
        let index = self.index_in(pile.n());
        if self.is_inverse { plain(&pile.inverse(), index) } else { plain(pile, index) }
    }

    pub(crate) fn most(self, n: usize) -> u64 {
        (self.measure.definition().most)(n as u64)
    }

    /// Returns an interval that contains every value at order `n`, for systems of a kind, or else for piles.
    pub(super) fn range(self, n: usize, systems: Option<SystemKind>) -> RangeInclusive<u64> {
        let most = self.most(n);
        match (self.measure, systems) {
            (Measure::Loops, None) => 1..=1,
            (Measure::LargestLoop, None) => most..=most,
            // A loop crosses a whole river at least twice.
            (Measure::Loops, Some(SystemKind::Meandric)) => 1..=most / 2,
            (Measure::LargestLoop, Some(SystemKind::Meandric)) => 2..=most,
            (Measure::Loops | Measure::LargestLoop, Some(SystemKind::SemiMeander)) => 1..=most,
            _ => u64::from(self.entry_read(n).is_some())..=most,
        }
    }

    /// Returns the index in a pile of `n` stamps, counted from 1 on the left.
    pub(super) fn index_in(self, n: usize) -> usize {
        let steps = self.index.unsigned_abs() as usize;
        if self.index < 0 { n + 1 - steps } else { steps }
    }

    /// If the value is one entry of a pile of `n` stamps, returns whether it is an entry of the inverse, and its index.
    pub(crate) fn entry_read(self, n: usize) -> Option<(bool, usize)> {
        (self.index != 0).then(|| (self.index_names_a_stamp(), self.index_in(n)))
    }

    /// Bounds the value in a pile of `n` stamps whose prefix of order `m` has `value`. None if nothing follows.
    pub(super) fn bounds(self, value: u64, m: usize, n: usize, is_closed: bool) -> Option<Bounds> {
        let prefix = Prefix { value, m: m as u64, n: n as u64, index: self.index_in(n) as u64, is_closed };
        let bounds = self.measure.definition().bounds.get(usize::from(self.is_inverse))?(prefix)?;
        Some(Bounds { most: bounds.most.min(self.most(n)), ..bounds })
    }

    /// Returns the statistic to measure in a prefix of a pile of `n` stamps, to get the `value` for `bounds`.
    pub(super) fn in_prefix(self, n: usize) -> Self {
        // An index that names a stamp means the same in a prefix. The last place does not: a prefix is shorter.
        let index = self.index_in(n);
        let is_the_last_place = !self.index_names_a_stamp() && index == n;
        Self { index: if is_the_last_place { -1 } else { index as i32 }, ..self }
    }

    /// Whether the index is a stamp, as in `place:S` and `inverse:stamp:S`, and not a place.
    fn index_names_a_stamp(self) -> bool {
        if self.is_inverse { self.measure != Measure::Place } else { self.measure == Measure::Place }
    }

    /// Whether measuring a block compares every pair of places.
    pub(crate) fn takes_quadratic_time(self) -> bool {
        self.has(Property::Pairs) || self.reads_places()
    }

    fn reads_places(self) -> bool {
        self.is_inverse || self.has(Property::Places)
    }

    pub(super) fn is_width(self) -> bool {
        self == Self::without_index(Measure::Width)
    }

    pub(super) fn is_creases(self) -> bool {
        self == Self::without_index(Measure::Creases)
    }

    /// Whether the statistic is also defined for systems.
    pub(crate) fn is_of_systems(self) -> bool {
        self.has(Property::Systems) && !self.is_inverse
    }

    /// Returns the value for a system.
    pub(crate) fn of_loops(self, loops: Loops) -> u64 {
        match (self.measure, self.is_inverse) {
            (Measure::Loops, false) => loops.count as u64,
            (Measure::LargestLoop, false) => loops.largest as u64,
            _ => unreachable!("systems have no {self}"),
        }
    }

    pub(crate) fn needs_semi_meanders(self) -> bool {
        self.has(Property::SemiMeandersOnly)
    }

    /// Fails if the statistic is undefined for this kind and order. With no kind, also call `check_pile` on each pile.
    pub(crate) fn check(self, kind: Option<Kind>, n: usize) -> Result<()> {
        if self.index.unsigned_abs() as usize > n {
            return Err(Error::Invalid(format!("{self} lies outside a pile of {n} stamps")));
        }
        if self.is_word() && n > MAX_ORDER {
            return Err(Error::OutOfReach(format!(
                "{self} is only for piles of up to {MAX_ORDER} stamps, and these have {n}"
            )));
        }
        match kind {
            Some(kind @ (Kind::Foldings | Kind::ClosedMeanders)) if self.needs_semi_meanders() => {
                Err(Error::Invalid(format!("{kind} have no {self}; only semi-meanders and meanders do")))
            }
            Some(Kind::Foldings | Kind::SemiMeanders | Kind::OpenMeanders | Kind::Meanders | Kind::ClosedMeanders)
            | None => Ok(()),
        }
    }

    pub(super) fn check_pile(self, pile: &LargePile) -> Result<()> {
        match self.needs_semi_meanders().then(|| pile.fault(Kind::SemiMeanders)).flatten() {
            Some(fault) => Err(Error::BadPile(format!("{} has no {self}, because it is {fault}", pile.excerpt()))),
            None => Ok(()),
        }
    }
}

impl Columns {
    /// Computes a statistic for every pile of the block. The statistic must have been checked for this order.
    pub fn measure(&mut self, statistic: Statistic, values: &mut Values) {
        if statistic.reads_places() {
            self.find_places();
        }
        let index = statistic.index_in(self.n());
        self.is_inverted = statistic.is_inverse;
        let columns = &*self;
        vectorised!(self.backend, { statistic.measure.compute(columns, index, values) });
        self.is_inverted = false;
    }
}

impl std::str::FromStr for Statistic {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let text = text.trim();
        let (name, given) =
            text.split_once(':').map_or((text, None), |(name, given)| (name.trim(), Some(given.trim())));
        let name = name.to_ascii_lowercase().replace('_', "-");
        if name == "inverse" {
            return Self::inverse_of(given.unwrap_or_default());
        }
        let Some(&measure) = Measure::ALL.iter().find(|measure| measure.definition().name == name) else {
            if name == "avoids" || name == "contains" {
                return Err(Error::Invalid(format!(
                    "{name} is a condition and not a statistic; write it as {name}=231"
                )));
            }
            if name == "rank" {
                return Err(Error::Invalid("rank is not a statistic; it can only be a column of a table".into()));
            }
            return Err(Error::Invalid(format!("unknown statistic {text:?}; the nearest is {}", nearest(&name))));
        };
        let index = match (measure.definition().index, given) {
            (IndexRule::None, None) => 0,
            (IndexRule::Fixed(index), None) => index,
            (IndexRule::Given(_), None) => {
                return Err(Error::Invalid(format!("{name} needs a number, as in {name}:2")));
            }
            (IndexRule::Given(_), Some(given)) => parse_index(given).ok_or_else(|| {
                let range = format!("1 to {MAX_LARGE_ORDER}, or from -1 to -{MAX_LARGE_ORDER}");
                Error::Invalid(format!("{text} lies outside every pile: its number must be from {range}"))
            })?,
            (_, Some(_)) => return Err(Error::Invalid(format!("{name} takes no number, but {text:?} has one"))),
        };
        Ok(Self { measure, index, is_inverse: false })
    }
}

impl Statistic {
    fn inverse_of(name: &str) -> Result<Self> {
        if name.is_empty() || name.to_ascii_lowercase().starts_with("inverse") {
            return Err(Error::Invalid("inverse needs one statistic after it, as in inverse:descents".into()));
        }
        let statistic: Self = name.parse()?;
        if statistic.needs_semi_meanders() {
            let cause = "only semi-meanders have that, and the inverse of one need not be one";
            return Err(Error::Invalid(format!("there is no inverse:{statistic}: {cause}")));
        }
        Ok(Self { is_inverse: true, ..statistic })
    }
}

fn parse_index(text: &str) -> Option<i32> {
    let index: i32 = text.replace('\u{2212}', "-").parse().ok()?;
    (1..=MAX_LARGE_ORDER).contains(&(index.unsigned_abs() as usize)).then_some(index)
}

fn nearest(name: &str) -> String {
    let likeness = |known: &String| strsim::jaro_winkler(name, known);
    let names = Statistic::catalogue().map(|(name, _)| name);
    names.max_by(|a, b| likeness(a).total_cmp(&likeness(b))).expect("the table has rows")
}

impl fmt::Display for Statistic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let inverse = if self.is_inverse { "inverse:" } else { "" };
        match self.measure.definition() {
            Definition { name, index: IndexRule::Given(_), .. } => f.pad(&format!("{inverse}{name}:{}", self.index)),
            Definition { name, .. } => f.pad(&format!("{inverse}{name}")),
        }
    }
}

impl fmt::Debug for Statistic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Statistic({self})")
    }
}
