//! From a path in the computation tree to its pile.
//!
//! Entry m of a path says which child of the ancestor of order m to take, counted from
//! "newest stamp last". The empty pile, of order 0, is the root.

use super::{Reference, Sign, Stamps, rotate, steps_to_sibling};
use crate::pile::Kind;

/// The leaf at the end of a whole path.
pub(crate) fn pile_at(kind: Kind, path: &[u8]) -> Stamps {
    if let Kind::Meanders | Kind::ClosedMeanders = kind {
        return Reference::at(kind, path, 0).pile().clone();
    }
    let mut pile = Stamps::with_capacity(path.len());
    for &child in path {
        pile.push_back(pile.len() as u8 + 1);
        let any_folding = kind.takes_every_turn() && pile.len() == path.len();
        for _ in 0..child {
            let steps = steps_to_sibling(&pile, any_folding, Sign::Positive);
            rotate(&mut pile, steps, Sign::Positive);
        }
    }
    pile
}
