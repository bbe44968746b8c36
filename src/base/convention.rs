//! Ways of writing piles. They are named here, as an error can suggest one.

use crate::base::named::named_enum;

named_enum! {
    /// A way of writing piles that cannot be told from the text, and so is never guessed.
    Convention ("convention") {
        /// Stamps, or places, are counted from 0.
        ZeroBased = "zero-based",
        /// Entry s is the place of stamp s.
        Inverse = "inverse",
        /// The first line is a header, even if it holds numbers.
        Header = "header",
        /// The first field of each row is an index or a name.
        IndexColumn = "index-column",
        /// The piles are closed meanders, so each has a closing arch too.
        Closed = "closed",
        /// Closed meanders are given by their arches above and below: as brackets, as 1 and 0, or as pairs.
        Arches = "arches",
    }
}
