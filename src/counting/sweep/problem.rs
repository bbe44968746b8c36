//! The things that the sweep counts: where each starts, and where its counts are read.

use super::edges::Edge;
use super::swept::{Looped, SweptForest};
use super::triangle::Triangle;
use crate::forest::{Barred, Forest, Marked, Tailed};
use crate::pile::SystemKind;
use serde::{Deserialize, Serialize};
use std::fmt;

/// Below this horizon the first layer itself may be tight, and nothing is settled.
const MIN_SETTLING_HORIZON: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Subject {
    /// Count k is that of order k.
    SemiMeanders,
    /// Count k is that of order k.
    OpenMeanders,
    /// Counts 2p + 1 and 2p + 2 are the foldings, and the open meanders, of order 2p + 1 that a half turn fixes.
    SymmetricPiles,
    /// The counts are the entries of a [`Triangle`], row after row.
    ByChildren,
    ByWinding,
    MeandricSystems,
    SemiMeanderSystems,
}

/// Find the first `n` counts of a subject, or the first `n` rows of a triangle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Problem {
    pub subject: Subject,
    pub n: usize,
}

impl Problem {
    pub fn of_triangle(triangle: Triangle, n: usize) -> Self {
        match triangle {
            Triangle::Children => Self { subject: Subject::ByChildren, n },
            Triangle::Winding => Self { subject: Subject::ByWinding, n },
            Triangle::Loops(SystemKind::Meandric) => Self { subject: Subject::MeandricSystems, n },
            Triangle::Loops(SystemKind::SemiMeander) => Self { subject: Subject::SemiMeanderSystems, n },
        }
    }

    pub fn triangle(self) -> Option<Triangle> {
        match self.subject {
            Subject::ByChildren => Some(Triangle::Children),
            Subject::ByWinding => Some(Triangle::Winding),
            Subject::MeandricSystems => Some(Triangle::Loops(SystemKind::Meandric)),
            Subject::SemiMeanderSystems => Some(Triangle::Loops(SystemKind::SemiMeander)),
            Subject::SemiMeanders | Subject::OpenMeanders | Subject::SymmetricPiles => None,
        }
    }

    pub(super) fn counts(self) -> usize {
        self.triangle().map_or(self.n, |triangle| triangle.entries(self.n))
    }

    /// Up to this `n`, stored states fit the 62 bits that the table has for them.
    pub fn largest_n(self) -> usize {
        match self.subject {
            Subject::SemiMeanders => 62,
            Subject::OpenMeanders => 55,
            Subject::SymmetricPiles => 2 * 38,
            Subject::ByChildren => 58,
            Subject::ByWinding => 53,
            Subject::MeandricSystems => 26,
            Subject::SemiMeanderSystems => 58,
        }
    }

    /// A state is kept only if it can reach its goal within this many steps from the start.
    pub(super) fn horizon(self) -> usize {
        match self.subject {
            Subject::SemiMeanders | Subject::ByChildren | Subject::ByWinding => self.n - 1,
            Subject::OpenMeanders => self.n & !1,
            Subject::SymmetricPiles => (self.n - 1) / 2,
            Subject::MeandricSystems => 2 * self.n,
            Subject::SemiMeanderSystems => self.n,
        }
    }

    pub(super) fn layers(self) -> usize {
        match self.subject {
            Subject::SemiMeanders => self.n.max(2) - 1,
            Subject::OpenMeanders => (self.n - 1) | 1,
            Subject::SymmetricPiles
            | Subject::ByChildren
            | Subject::ByWinding
            | Subject::MeandricSystems
            | Subject::SemiMeanderSystems => self.horizon() + 1,
        }
    }

    /// Whether tight successors are settled by formula, instead of stored.
    pub(super) fn settles(self) -> bool {
        self.triangle().is_some() || self.subject != Subject::SymmetricPiles && self.horizon() >= MIN_SETTLING_HORIZON
    }

    /// The two counts that `tight_walks` adds to.
    pub(super) fn settled_counts(self) -> [usize; 2] {
        [self.horizon() + 1, self.horizon()]
    }

    /// The subforests of the pile `1`, each with the number of times that it or its mirror image occurs.
    /// Systems start sooner, from a river that nothing crosses.
    pub(super) fn start(self) -> Vec<Edge> {
        let edge = |key, weight| Edge { key, weight };
        match self.subject {
            Subject::SemiMeanders | Subject::ByChildren => {
                vec![edge(Forest::ONE_ARCH.0, 2), edge(Forest::TWO_ARCHES.0, 1)]
            }
            Subject::OpenMeanders => {
                vec![edge(Marked::BARE.0, 1), edge(Marked::BESIDE_ONE_ARCH.0, 2), edge(Marked::BETWEEN_TWO_ARCHES.0, 1)]
            }
            Subject::SymmetricPiles => vec![edge(Barred::BAR_ALONE.0, 1)],
            Subject::ByWinding => {
                vec![edge(Tailed::BARE, 1), edge(Tailed::BESIDE_ONE_ARCH, 2), edge(Tailed::BETWEEN_TWO_ARCHES, 1)]
            }
            Subject::MeandricSystems => vec![edge(Looped::<Marked>::join(Marked::BARE.0, 0), 1)],
            Subject::SemiMeanderSystems => vec![edge(Looped::<Forest>::join(Forest::EMPTY.0, 0), 1)],
        }
    }

    /// The counts known before any step: the pile `1` is the tree's first level.
    pub(super) fn first_counts(self) -> Vec<u128> {
        if self.subject == Subject::SemiMeanders { vec![1] } else { Vec::new() }
    }

    /// The states whose weights are counts.
    pub(super) fn watched(self) -> [u64; 2] {
        match self.subject {
            Subject::SemiMeanders => [Forest::ONE_ARCH.0, Forest::EMPTY.0],
            Subject::OpenMeanders => [Marked::BARE.0, Marked::BESIDE_ONE_ARCH.0],
            Subject::SymmetricPiles => [Barred::EMPTY.0, Barred::BAR_ALONE.0],
            Subject::MeandricSystems => [Marked::BARE.0; 2],
            Subject::SemiMeanderSystems => [Forest::EMPTY.0; 2],
            Subject::ByChildren | Subject::ByWinding => unreachable!("a triangle watches the goals of its forests"),
        }
    }

    /// How many of the watched weights of a layer are the next counts.
    pub(super) fn counts_in_layer(self, step: usize) -> usize {
        match self.subject {
            Subject::SemiMeanders => 1,
            Subject::OpenMeanders => 2 * (1 - step % 2),
            Subject::SymmetricPiles => 2,
            Subject::ByChildren | Subject::ByWinding | Subject::MeandricSystems | Subject::SemiMeanderSystems => {
                unreachable!("a triangle gets a row from each layer")
            }
        }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.subject {
            Subject::SemiMeanders => write!(f, "semi-meanders to order {}", self.n),
            Subject::OpenMeanders => write!(f, "open meanders to order {}", self.n),
            Subject::SymmetricPiles => write!(f, "symmetric piles to order {}", (self.n - 1) | 1),
            Subject::ByChildren => write!(f, "semi-meanders by children to order {}", self.n),
            Subject::ByWinding => write!(f, "semi-meanders by winding to order {}", self.n),
            Subject::MeandricSystems => write!(f, "meandric systems to {} crossings", 2 * self.n),
            Subject::SemiMeanderSystems => write!(f, "semi-meander systems to {} crossings", self.n),
        }
    }
}
