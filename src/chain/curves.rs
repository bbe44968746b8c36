//! Two curves on a sphere: the *axis*, which is closed, and the *strip*, which may have two free ends.
//!
//! Crossing c has the half-edges 4c to 4c + 3, in order round it. The even ones belong to the axis.
//!
//! ```text
//!            4c + 1
//!              |
//!   4c + 2 ----+---- 4c
//!              |
//!            4c + 3
//! ```

use crate::base::sys::prefetch;

pub(super) type HalfEdge = u32;

/// Across the crossing, on the same curve.
#[inline(always)]
pub(super) fn opposite(half: HalfEdge) -> HalfEdge {
    half ^ 2
}

#[inline(always)]
fn turned(half: HalfEdge) -> HalfEdge {
    half & !3 | (half + 1) & 3
}

#[derive(Clone)]
pub(super) struct Curves {
    /// Each edge is two half-edges, which are each other's *mate*. A free end is its own. Most time goes into walking round
    /// faces, so what is stored is the half-edge after the mate.
    successors: Vec<HalfEdge>,
}

impl Curves {
    /// Those of a folding. A closed strip needs a closed meander.
    pub fn of(pile: &[u32], is_closed: bool) -> Self {
        let n = pile.len();
        let mut curves = Self { successors: (0..4 * n as u32).map(turned).collect() };
        let mut places = vec![0; n];
        for (place, &stamp) in (0..).zip(pile) {
            places[stamp as usize - 1] = place;
            curves.join(4 * place, 4 * ((place + 1) % n as u32) + 2);
        }
        for arch in 1..n + usize::from(is_closed) {
            let side = if arch % 2 == 0 { 1 } else { 3 };
            curves.join(4 * places[arch - 1] + side, 4 * places[arch % n] + side);
        }
        curves
    }

    pub fn half_edges(&self) -> u32 {
        self.successors.len() as u32
    }

    pub fn crossings(&self) -> usize {
        self.successors.len() / 4
    }

    #[inline(always)]
    pub fn mate(&self, half: HalfEdge) -> HalfEdge {
        opposite(turned(self.next_in_face(half)))
    }

    #[inline(always)]
    pub fn is_free(&self, half: HalfEdge) -> bool {
        self.next_in_face(half) == turned(half)
    }

    #[inline(always)]
    pub fn join(&mut self, one: HalfEdge, other: HalfEdge) {
        self.successors[one as usize] = turned(other);
        self.successors[other as usize] = turned(one);
    }

    /// Each half-edge starts one side of its edge, and so lies in one face. Round that, the two curves take turns.
    #[inline(always)]
    pub fn next_in_face(&self, half: HalfEdge) -> HalfEdge {
        self.successors[half as usize]
    }

    /// The next of the same curve.
    #[inline(always)]
    pub fn next_alike(&self, half: HalfEdge) -> HalfEdge {
        self.next_in_face(self.next_in_face(half))
    }

    /// The others of its curve in its face.
    #[inline(always)]
    pub fn others_alike(&self, half: HalfEdge) -> impl Iterator<Item = HalfEdge> {
        let mut at = half;
        std::iter::from_fn(move || {
            at = self.next_alike(at);
            (at != half).then_some(at)
        })
    }

    /// Joins the end of each of two edges of one face to the start of the other. It returns those ends, whose flip undoes it.
    #[inline(always)]
    pub fn flip(&mut self, [one, other]: [HalfEdge; 2]) -> [HalfEdge; 2] {
        let ends = [self.mate(one), self.mate(other)];
        self.join(ends[0], other);
        self.join(ends[1], one);
        ends
    }

    /// Asks early for a half-edge and, if the crossings are in order, for its neighbours.
    #[inline(always)]
    pub fn expect(&self, half: HalfEdge) {
        for near in [half.wrapping_sub(16), half, half + 16] {
            if let Some(entry) = self.successors.get(near as usize) {
                prefetch(entry);
            }
        }
    }

    /// The crossings of a curve in turn, starting with that of a half-edge, and leaving by it.
    pub fn along(&self, first: HalfEdge) -> impl Iterator<Item = usize> {
        let halves = std::iter::successors(Some(first), |&half| Some(opposite(self.mate(half))));
        halves.take(self.crossings()).map(|half| half as usize / 4)
    }

    /// The pile that has its first place at one half-edge's crossing, and stamp 1 at another's. Each curve leaves by that.
    pub fn pile(&self, axis: HalfEdge, strip: HalfEdge) -> Vec<u32> {
        let mut stamps = vec![0; self.crossings()];
        for (stamp, crossing) in (1..).zip(self.along(strip)) {
            stamps[crossing] = stamp;
        }
        self.along(axis).map(|crossing| stamps[crossing]).collect()
    }

    /// Numbers the crossings along the axis, so that neighbours lie near each other in memory. `marks` follow them.
    pub fn renumber(&mut self, marks: &mut [HalfEdge]) {
        let mut numbers = vec![0; self.crossings()];
        for (number, crossing) in (0..).zip(self.along(0)) {
            numbers[crossing] = number;
        }
        let renamed = |half: HalfEdge| 4 * numbers[half as usize / 4] + half % 4;
        let mut successors = vec![0; self.successors.len()];
        for (half, &next) in (0..).zip(&self.successors) {
            successors[renamed(half) as usize] = renamed(next);
        }
        self.successors = successors;
        for mark in marks {
            *mark = renamed(*mark);
        }
    }
}
