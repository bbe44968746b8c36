//! The text that a user chooses to put under each pile.

use super::cell::Cell;
use crate::base::error::{Error, Result};
use crate::pile::Loops;
use crate::statistics::Statistic;

/// A longer caption could pass TeX's limit on lengths.
const MAX_CHARACTERS: usize = 1000;

/// What one line of a caption shows.
#[derive(Clone, Copy)]
pub(super) enum Field {
    Rank,
    Pile,
    Move,
    Statistic(Statistic),
}

impl Field {
    /// Parses `none`, or names separated by commas.
    pub fn parse_list(names: &str) -> Result<Vec<Self>> {
        const CHOICES: &str = "a caption is none, or a list of rank, pile, move and statistics";
        let field = |name: &str| match &*name.trim().to_ascii_lowercase() {
            "rank" => Ok(Self::Rank),
            "pile" => Ok(Self::Pile),
            "move" => Ok(Self::Move),
            "none" | "" => Err(Error::Invalid(format!("{CHOICES}, but not {names:?}"))),
            _ => name.parse().map(Self::Statistic).map_err(|error| Error::Invalid(format!("{CHOICES}: {error}"))),
        };
        if names.trim().eq_ignore_ascii_case("none") { Ok(Vec::new()) } else { names.split(',').map(field).collect() }
    }

    /// Returns the line for a cell. `has_moves` says whether the piles are a range of a Gray listing.
    pub fn line(self, cell: &Cell, rank: Option<u128>, has_moves: bool) -> Result<String> {
        let only = |what| Error::Invalid(format!("a caption can show {what}"));
        match self {
            Self::Rank => rank
                .map(|rank| rank.to_string())
                .ok_or_else(|| only("rank only for a listing, of any kind but open-meanders")),
            Self::Move if has_moves => Ok(cell.moves().unwrap_or_default()),
            Self::Move => Err(only("move only for a listing in Gray order, with no piles filtered out")),
            Self::Pile => Ok(cell.title.clone()),
            Self::Statistic(statistic) if !cell.is_a_system() => {
                let value = statistic.of_large(&cell.pile, cell.is_closed)?;
                Ok(format!("{statistic} = {}", statistic.word(value, cell.pile.len()).unwrap_or(value.to_string())))
            }
            Self::Statistic(statistic) if statistic.is_of_systems() => {
                let sizes = Loops::of_sizes(cell.loops.iter().map(|stamps| stamps.len()));
                Ok(format!("{statistic} = {}", statistic.of_loops(sizes)))
            }
            Self::Statistic(statistic) => {
                Err(Error::Invalid(format!("systems have no {statistic}; they have loops and largest-loop")))
            }
        }
    }
}

/// Fails if a caption is too long, or has a character that XML cannot hold or that no font shows.
pub(super) fn check(text: &str) -> Result<()> {
    if text.chars().count() > MAX_CHARACTERS {
        return Err(Error::Invalid(format!("a caption holds at most {MAX_CHARACTERS} characters")));
    }
    match text
        .chars()
        .find(|&letter| letter.is_control() && letter != '\n' || matches!(letter, '\u{fffe}' | '\u{ffff}'))
    {
        Some(letter) => Err(Error::Invalid(format!("a caption cannot hold the control character {letter:?}"))),
        None => Ok(()),
    }
}
