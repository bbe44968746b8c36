//! The styles in which a stream of piles can be written.

use crate::base::named::named_enum;
use crate::pile::codec::Codec;
use crate::pile::{Encoding, closed};

named_enum! {
    /// The form of a stream of piles.
    #[derive(Default)]
    Style ("style") {
        /// As [`Encoding::Text`].
        #[default]
        Text = "text",
        /// As [`Encoding::Bytes`].
        Bytes = "bytes",
        /// As [`Encoding::Packed`].
        Packed = "packed",
        /// The first pile as text, and then one line for each [`Step`](crate::Step).
        Moves = "moves",
        /// For closed meanders: a line for each, as [`Pile::to_arches`](crate::Pile::to_arches) writes it.
        Arches = "arches",
    }
}

impl From<Encoding> for Style {
    fn from(encoding: Encoding) -> Self {
        match encoding {
            Encoding::Text => Self::Text,
            Encoding::Bytes => Self::Bytes,
            Encoding::Packed => Self::Packed,
        }
    }
}

impl Style {
    /// Moves and arches have none: they are found from bytes.
    pub(crate) fn encoding(self) -> Option<Encoding> {
        Encoding::ALL.iter().copied().find(|&encoding| Self::from(encoding) == self)
    }

    /// The most that one pile takes.
    pub(crate) fn most_bytes(self, n: usize) -> usize {
        match self.encoding() {
            Some(encoding) => encoding.record_bytes(n),
            None if self == Self::Arches => closed::arches_bytes(n),
            None => Codec::STEP_BYTES,
        }
    }
}
