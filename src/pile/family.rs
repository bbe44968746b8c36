//! Which piles a listing holds.

use super::{Arches, MAX_ORDER, closed};
use crate::base::error::{Error, Result};
use crate::base::named::named_enum;
use std::fmt;

named_enum! {
    /// A kind of pile. The piles of each kind are among those of the one before it.
    Kind ("kind") {
        /// Piles in which no two arches cross.
        Foldings = "foldings",
        /// Foldings whose stamp n can be seen: from above for even n, from below for odd n.
        SemiMeanders = "semi-meanders",
        /// Semi-meanders whose stamp 1 can be seen from above.
        OpenMeanders = "open-meanders",
        /// The same piles as open meanders, in a Gray order of their own.
        Meanders = "meanders",
        /// Open meanders of even order with stamp 1 first. An arch above, from stamp n to stamp 1, closes them.
        ClosedMeanders = "closed-meanders",
    }
}

named_enum! {
    /// Which piles count as the same. A listing keeps the lexicographically least of each class.
    UpTo ("equivalence") {
        /// A pile and its reverse.
        Mirror = "mirror",
        /// Also the piles got by relabelling stamp s as n + 1 - s. For closed meanders, it is their reflections from
        /// left to right and from top to bottom.
        Symmetry = "symmetry",
    }
}

impl Kind {
    /// Whether its piles have a closing arch, from stamp n to stamp 1.
    #[doc(hidden)]
    pub fn is_closed(self) -> bool {
        match self {
            Self::Foldings | Self::SemiMeanders | Self::OpenMeanders | Self::Meanders => false,
            Self::ClosedMeanders => true,
        }
    }
}

/// A valid choice of kind, order and equivalence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Family {
    pub kind: Kind,
    pub n: usize,
    pub up_to: Option<UpTo>,
}

impl Family {
    pub fn new(kind: Kind, n: usize, up_to: Option<UpTo>) -> Result<Self> {
        if !(1..=MAX_ORDER).contains(&n) {
            return Err(Error::Invalid(format!("n must be from 1 to {MAX_ORDER}, not {n}")));
        }
        if kind == Kind::SemiMeanders && up_to == Some(UpTo::Symmetry) {
            return Err(Error::Invalid(
                "semi-meanders have no symmetry classes, because relabelling s as n+1-s does not preserve them; \
                 use mirror"
                    .into(),
            ));
        }
        if kind == Kind::ClosedMeanders && n % 2 == 1 {
            return Err(Error::Invalid(format!(
                "closed-meanders need an even N, as N counts the crossings; A005315({n}) counts those with N = {}",
                2 * n
            )));
        }
        if kind == Kind::ClosedMeanders && up_to == Some(UpTo::Mirror) {
            return Err(Error::Invalid(
                "closed-meanders have no mirror classes, because a reversed pile does not start with stamp 1; \
                 use symmetry, whose classes A077460 counts"
                    .into(),
            ));
        }
        Ok(Self { kind, n, up_to })
    }

    /// Every valid family of order `n`, the unfiltered ones first.
    pub fn all(n: usize) -> impl Iterator<Item = Self> {
        let equivalences = [None, Some(UpTo::Mirror), Some(UpTo::Symmetry)];
        equivalences
            .into_iter()
            .flat_map(move |up_to| Kind::ALL.iter().filter_map(move |&kind| Self::new(kind, n, up_to).ok()))
    }

    /// The Gray listing that this family is filtered from, or the family itself.
    pub fn unfiltered(self) -> Self {
        let kind = if self.kind == Kind::OpenMeanders { Kind::SemiMeanders } else { self.kind };
        Self { kind, n: self.n, up_to: None }
    }

    /// The Gray listing whose tree is walked. Closed meanders are made from the open ones of the order before.
    pub fn walked(self) -> Self {
        match self.kind {
            Kind::ClosedMeanders => Self { kind: Kind::Meanders, n: self.n - 1, up_to: None },
            _ => self.unfiltered(),
        }
    }

    /// Whether neighbours in its Gray listing may differ by two moves, and not by one rotation.
    pub fn has_meander_steps(self) -> bool {
        self.walked().kind == Kind::Meanders
    }

    pub fn is_filtered(self) -> bool {
        self != self.unfiltered()
    }

    /// Bit m is set if the nodes of order m list their children forwards and backwards in turn.
    pub fn alternating_orders(self) -> u64 {
        let Self { kind, n, .. } = self.walked();
        if kind == Kind::Meanders { u64::from(n.is_multiple_of(2)) << (n - 1) } else { u64::MAX }
    }

    /// Refuses `what` for a filtered family.
    pub fn require_gray(self, what: &str) -> Result<()> {
        if self.is_filtered() {
            let is_open = (self.kind, self.up_to) == (Kind::OpenMeanders, None);
            let other = if is_open { "; the kind meanders has the same piles in a Gray order" } else { "" };
            return Err(Error::Invalid(format!(
                "{what} do not apply to {self}: that listing is a filter on the {} listing, not a Gray code of its own{other}",
                self.unfiltered().kind
            )));
        }
        Ok(())
    }

    /// Whether a permutation of this order belongs, by the definitions.
    pub fn holds(self, pile: &[u8]) -> bool {
        Arches::of(pile).are(self.kind) && self.is_least(pile)
    }

    /// Whether a pile of the unfiltered listing passes the filter, if there is one.
    pub fn keeps(self, pile: &[u8]) -> bool {
        !self.is_filtered() || self.holds(pile)
    }

    /// Whether a pile stands for its class.
    pub fn is_least(self, pile: &[u8]) -> bool {
        let stamps = || pile.iter().copied();
        let relabelled = || stamps().map(|stamp| self.n as u8 + 1 - stamp);
        match self.up_to {
            None => true,
            Some(_) if self.kind == Kind::ClosedMeanders => closed::is_least_image(pile),
            Some(UpTo::Mirror) => stamps().le(stamps().rev()),
            Some(UpTo::Symmetry) => {
                stamps().le(stamps().rev()) && stamps().le(relabelled()) && stamps().le(relabelled().rev())
            }
        }
    }
}

impl fmt::Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.kind, self.n)?;
        self.up_to.map_or(Ok(()), |up_to| write!(f, " up to {up_to}"))
    }
}
