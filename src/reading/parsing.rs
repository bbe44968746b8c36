//! Parses a string that holds exactly one pile.

use super::{Block, PileReader};
use crate::base::convention::Convention;
use crate::base::error::{Error, Result};
use crate::pile::{LargePile, Pile};

/// Returns the block with the reader's only pile, or an error unless there is exactly one.
fn only_block(reader: PileReader) -> Result<Block> {
    let mut blocks = Vec::new();
    for block in reader {
        let block = block?;
        block.fault().map_or(Ok(()), Err)?;
        if block.len() == 0 {
            break;
        }
        blocks.push(block);
    }
    let only = blocks.pop().filter(|block| block.len() == 1 && blocks.is_empty());
    only.ok_or_else(|| Error::BadInput {
        place: "the text".into(),
        cause: "it is not one pile".into(),
        hints: Vec::new(),
    })
}

impl Pile {
    /// Reads one pile in any form that a [`PileReader`] takes.
    pub fn parse_with(text: &str, conventions: &[Convention]) -> Result<Self> {
        Ok(only_block(PileReader::new(text.as_bytes(), "the text", conventions)?)?.piles[0])
    }
}

impl LargePile {
    /// Reads one pile of up to a million stamps, in any form that a [`PileReader`] takes.
    pub fn parse_with(text: &str, conventions: &[Convention]) -> Result<Self> {
        let mut block = only_block(PileReader::new(text.as_bytes(), "the text", conventions)?.with_large_piles())?;
        Ok(block.large_piles.pop().unwrap_or_else(|| block.piles[0].into()))
    }
}

/// Reads `2 3 4 1`, `2341`, `[2, 3, 4, 1]` and the other forms of a [`PileReader`].
impl std::str::FromStr for Pile {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse_with(text, &[])
    }
}
