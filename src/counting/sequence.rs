//! The OEIS sequences that the counts give, in the OEIS's own indexing.

use super::formula::TermSource;
use super::recurrence::Triangle;
use super::transfer::TransferStatistic;
use crate::base::error::{Error, Result};
use crate::pile::SystemKind;
use std::fmt;

/// Each row is `name = number, offset, meaning, formula`, or for a triangle `name = number, meaning, triangle`.
macro_rules! sequences {
    (
        $($name:ident = $number:literal, $offset:literal, $meaning:literal, $formula:expr;)+
        @triangles $($rows:ident = $rows_number:literal, $rows_meaning:literal, $triangle:expr;)+
    ) => {
        /// A sequence of the OEIS. It parses from `A000682`, `a682` or `682`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Sequence {
            $(#[doc = $meaning] $name = $number,)+
            $(#[doc = $rows_meaning] $rows = $rows_number,)+
        }

        impl Sequence {
            /// Every sequence.
            pub const ALL: &'static [Self] = &[$(Self::$name,)+ $(Self::$rows),+];

            fn definition(self) -> (usize, &'static str, TermSource) {
                match self {
                    $(Self::$name => ($offset, $meaning, TermSource::Formula($formula)),)+
                    $(Self::$rows => ($triangle.offset(), $rows_meaning, TermSource::Triangle($triangle)),)+
                }
            }
        }
    };
}

sequences! {
    A000136 = 136, 1, "foldings of n stamps", |n, terms| terms.foldings(n);
    A000560 = 560, 2, "semi-meanders of order n, up to mirror", |n, terms| terms.semi_meanders(n) / 2;
    A000682 = 682, 1, "semi-meanders of order n - 1; foldings of n stamps with stamp 1 first", |n, terms| terms.s(n);
    A005315 = 5315, 0, "closed meanders with 2n crossings", |n, terms| terms.m((2 * n).saturating_sub(1));
    A005316 = 5316, 0, "open meanders of order n, up to mirror for even n", |n, terms| terms.m(n);
    A077014 = 77014, 0, "open meanders of order n", |n, terms| terms.open_meanders(n);
    A001010 = 1010, 1, "symmetric foldings of n stamps", |n, terms| terms.symmetric_foldings(n);
    A001011 = 1011, 1, "foldings of n stamps, up to symmetry", |n, terms| terms.folding_classes(n);
    A007822 = 7822, 1, "symmetric foldings of 2n - 1 stamps, up to mirror", |n, terms| terms.h(n);
    A060206 = 60206, 0, "semi-meanders of order 2n", |n, terms| terms.s(2 * n + 1);
    A077054 = 77054, 0, "open meanders of order 2n, up to mirror", |n, terms| terms.m(2 * n);
    A077055 = 77055, 0, "open meanders of order n + 1, up to symmetry", |n, terms| terms.open_meander_classes(n + 1);
    A077460 = 77460, 0, "closed meanders with 2n crossings, up to both reflections", |n, terms| terms.closed_meander_classes(n);
    A078591 = 78591, 0, "closed meanders with 2n crossings, up to reflection in the river",
        |n, terms| if n < 2 { 1 } else { terms.m(2 * n - 1) / 2 };
    A085973 = 85973, 0, "A005316(2n) + A005316(2n - 1)",
        |n, terms| if n == 0 { 3 } else { terms.m(2 * n) + terms.m(2 * n - 1) };
    A223093 = 223093, 1, "semi-meanders of order n that are not open meanders",
        |n, terms| terms.semi_meanders(n) - terms.open_meanders(n);
    A223094 = 223094, 1, "foldings of n stamps that are not semi-meanders",
        |n, terms| terms.foldings(n) - terms.semi_meanders(n);
    A223095 = 223095, 1, "foldings of n stamps with neither end in sight",
        |n, terms| terms.foldings(n) - 2 * terms.semi_meanders(n) + terms.open_meanders(n);
    A223096 = 223096, 0, "symmetric open meanders of order 2n + 1, up to mirror", |n, terms| terms.q(n);
    A227167 = 227167, 1, "foldings of n stamps, up to mirror for even n",
        |n, terms| terms.foldings(n) / (2 - n as i128 % 2);
    A259702 = 259702, 2, "A000682(n) / 2 - A000682(n - 1)",
        |n, terms| if n == 2 { 0 } else { terms.s(n) / 2 - terms.s(n - 1) };
    A301620 = 301620, 1, "A000682(n + 2) - 2 A000682(n + 1)", |n, terms| terms.s(n + 2) - 2 * terms.s(n + 1);
    A333971 = 333971, 2, "4 (A000682(n - 1) - A000682(n - 2))",
        |n, terms| if n < 4 { n as i128 - 1 } else { 4 * (terms.s(n - 1) - terms.s(n - 2)) };
    A337581 = 337581, 2, "4 A000682(n - 2)", |n, terms| if n < 4 { n as i128 - 1 } else { 4 * terms.s(n - 2) };
    A006657 = 6657, 2, "meandric systems with 2n crossings and 2 loops", |n, terms| terms.meandric_systems(n, 2);
    A006658 = 6658, 3, "meandric systems with 2n crossings and 3 loops", |n, terms| terms.meandric_systems(n, 3);
    A046721 = 46721, 2, "semi-meander systems with n crossings and 2 loops",
        |n, terms| terms.entry(Triangle::Loops(SystemKind::SemiMeander), n, 2);
    A078592 = 78592, 0, "open meanders of order 2n, up to mirror and relabelling: (A005316(2n) + A005316(n)) / 2",
        |n, terms| if n == 0 { 1 } else { terms.open_meander_classes(2 * n) };
    A260785 = 260785, 2, "semi-meanders of order n - 1 with just 2 children",
        |n, terms| terms.entry(Triangle::Children, n - 1, 2);
    A322507 = 322507, 1, "the sum over k of (k - 2) A259689(n + 2, k) - k (k - 1) A259689(n, k)",
        |n, terms| terms.sum_by_children(n + 1, |k| k - 2) - terms.sum_by_children(n - 1, |k| k * (k - 1));
    A046722 = 46722, 3, "semi-meander systems with n crossings and 3 loops",
        |n, terms| terms.entry(Triangle::Loops(SystemKind::SemiMeander), n, 3);
    A046723 = 46723, 4, "semi-meander systems with n crossings and 4 loops",
        |n, terms| terms.entry(Triangle::Loops(SystemKind::SemiMeander), n, 4);
    A046724 = 46724, 5, "semi-meander systems with n crossings and 5 loops",
        |n, terms| terms.entry(Triangle::Loops(SystemKind::SemiMeander), n, 5);
    A046725 = 46725, 6, "semi-meander systems with n crossings and 6 loops",
        |n, terms| terms.entry(Triangle::Loops(SystemKind::SemiMeander), n, 6);
    A217310 = 217310, 1, "foldings of n stamps with exactly one end in sight, up to mirror for even n",
        |n, terms| (terms.semi_meanders(n) - terms.open_meanders(n)) * (1 + n as i128 % 2);
    A217318 = 217318, 1, "foldings of n stamps with neither end in sight, up to mirror for even n",
        |n, terms| (terms.foldings(n) - 2 * terms.semi_meanders(n) + terms.open_meanders(n)) / (2 - n as i128 % 2);
    @triangles
    A259689 = 259689, "triangle by rows: row r has the semi-meanders of order r - 1 with 2, 3, 4, ... children", Triangle::Children;
    A400429 = 400429, "triangle by rows: row r has the semi-meanders of order r - 1 by winding, from the least", Triangle::Winding;
    A008828 = 8828, "triangle by rows: row r has the meandric systems of 2r crossings with 1, 2, ..., r loops",
        Triangle::Loops(SystemKind::Meandric);
    A060972 = 60972, "triangle by rows: row r has the closed meanders of 2r crossings with 0, 2, ..., 2r - 2 descents",
        Triangle::Closed(TransferStatistic::DESCENTS);
    A046726 = 46726, "triangle by rows: row r has the semi-meander systems of r crossings with r, ..., 2, 1 loops",
        Triangle::Loops(SystemKind::SemiMeander);
}

impl Sequence {
    /// The index of the first term.
    pub fn offset(self) -> usize {
        self.definition().0
    }

    /// What term n is, in a few words.
    pub fn meaning(self) -> &'static str {
        self.definition().1
    }

    /// Whether it is a triangle that is read by rows. Such a sequence is counted to a row, and not to an index.
    pub fn is_triangle(self) -> bool {
        matches!(self.source(), TermSource::Triangle(_))
    }

    /// For a triangle: the row that the entry with some index lies in.
    pub fn row_of(self, index: usize) -> Option<usize> {
        let TermSource::Triangle(triangle) = self.source() else { return None };
        let entry = index.checked_sub(self.offset())? + 1;
        Some(triangle.row_of(entry) - 1 + self.offset())
    }

    pub(super) fn source(self) -> TermSource {
        self.definition().2
    }
}

impl fmt::Display for Sequence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "A{:06}", *self as u32)
    }
}

impl std::str::FromStr for Sequence {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let number = text.strip_prefix(['A', 'a']).unwrap_or(text).parse().ok();
        Self::ALL.iter().copied().find(|&sequence| Some(sequence as u32) == number).ok_or_else(|| {
            let known: Vec<String> = Self::ALL.iter().map(Self::to_string).collect();
            Error::Invalid(format!("unknown sequence {text:?}; choose from {}", known.join(", ")))
        })
    }
}
