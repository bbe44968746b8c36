//! What the start of a strip says about the statistics of the whole pile.
//!
//! Delete the stamps above m from a pile, and its *prefix* of order m is left. Each function here gets a statistic's
//! value in that prefix, and bounds its value in the pile. A wrong bound would lose piles in silence.

/// A prefix, with one statistic.
#[derive(Clone, Copy)]
pub(super) struct Prefix {
    pub value: u64,
    pub m: u64,
    /// The order of the whole pile, which is greater.
    pub n: u64,
    /// The place or the stamp that the statistic is about, in the whole pile.
    pub index: u64,
    /// Whether the whole pile has a closing arch. A prefix never does.
    pub is_closed: bool,
}

/// The values from `least` to `most`, and one more, which may be among those.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bounds {
    pub least: u64,
    pub most: u64,
    pub other: u64,
}

impl Bounds {
    pub fn between(least: u64, most: u64) -> Self {
        Self { least, most, other: least }
    }

    pub fn has(self, value: u64) -> bool {
        value == self.other || (self.least..=self.most).contains(&value)
    }

    pub fn ends(self) -> [u64; 2] {
        [self.least.min(self.other), self.most.max(self.other)]
    }

    pub fn meets(self, bounds: Self) -> bool {
        self.has(bounds.other) || bounds.has(self.other) || self.least.max(bounds.least) <= self.most.min(bounds.most)
    }
}

/// None says that the prefix tells nothing, or does not have the statistic.
pub(super) type Bound = fn(Prefix) -> Option<Bounds>;

/// An end of the pile is that of the prefix, unless a later stamp lies beyond it.
pub(super) fn end(Prefix { value, m, n, index, .. }: Prefix) -> Option<Bounds> {
    (index == 1 || index == n).then_some(Bounds { least: m + 1, most: n, other: value })
}

pub(super) fn place(prefix: Prefix) -> Option<Bounds> {
    one_a_stamp(prefix).filter(|_| prefix.index <= prefix.m)
}

/// Each further stamp adds 0 or 1.
pub(super) fn one_a_stamp(Prefix { value, m, n, .. }: Prefix) -> Option<Bounds> {
    Some(Bounds::between(value, value + n - m))
}

/// Stamp m + 1 adds from 0 to m, and so on. It lies left of that many lesser ones, or shifts that many descents.
pub(super) fn m_for_stamp_after_m(Prefix { value, m, n, .. }: Prefix) -> Option<Bounds> {
    Some(Bounds::between(value, value + (m..n).sum::<u64>()))
}

/// The word starts with that of the prefix.
pub(super) fn creases(Prefix { value, m, n, .. }: Prefix) -> Option<Bounds> {
    Some(Bounds::between(value << (n - m), ((value + 1) << (n - m)) - 1))
}

/// Each further arch may be short, and a stamp may part any that is.
pub(super) fn short_arches(Prefix { value, m, n, is_closed, .. }: Prefix) -> Option<Bounds> {
    Some(Bounds::between(0, value + n - m + u64::from(is_closed)))
}

/// An arch never comes to pass fewer stamps.
pub(super) fn never_falls(Prefix { value, .. }: Prefix) -> Option<Bounds> {
    Some(Bounds::between(value, u64::MAX))
}
