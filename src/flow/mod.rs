//! Carries piles from any source to any use, so that each use is implemented once and gives the same answer for all.
//!
//! A [`Source`] has piles of one order in a fixed sequence, and divides them into [`Chunk`]s, one for each job. A
//! [`Consumer`] turns each chunk into an output on a worker thread, and then takes the outputs in order.
//!
//! ```text
//! a listing --.                                     .--> send:    a stream, in any style
//! a file -----+--> Source --> Chunk --> Rows -------+--> tally:   counts by statistics
//! a text -----+               (a job)   (checked)   +--> fill:    a buffer of stamps
//! samples ----+                                     |
//! an array ---'                                     `--> measure: one value for each pile
//!
//! source.run(consumer), for each chunk:
//!     claim(length)     calling thread, in order     reserve its share of a buffer, if there is one
//!     work(chunk)       any thread                   read its rows, filter them, and encode or count them
//!     take(output)      calling thread, in order     write the bytes or add the counts; may stop the run
//! ```
//!
//! [`Rows`] are checked permutations, with one byte per stamp. A chunk may bypass them, and encode or tally its piles
//! directly. Piles of more than 64 stamps are passed one at a time, and measured by the plain definitions.
//! Systems are passed one at a time too, as their two Dyck words.
//!
//! | Module | Job |
//! | --- | --- |
//! | `source`, `rows` | The three traits, and the rows that pass between them |
//! | `array`, `samples` | Two sources. The others are in `listing`, `datasets` and `reading`. |
//! | `sending`, `tallying`, `filling` | The consumers |
//! | `systems` | What the first two consumers do with a chunk of systems |
//! | `style`, `form`, `output` | The output formats, encoding rows in them, and the destination |
//! | `table`, `cells`, `ranks` | Tables of values: the statistics and the rank written after each pile |

mod array;
mod cells;
mod filling;
mod form;
mod output;
mod ranks;
mod rows;
mod samples;
mod sending;
mod source;
mod style;
mod systems;
mod table;
mod tallying;

pub use array::Array;
pub(crate) use filling::{drain, fill};
pub(crate) use form::Form;
pub use output::Output;
pub(crate) use ranks::RankFinder;
pub(crate) use rows::{KindKnowledge, LargeRow, Rows, Visit, VisitLarge};
pub(crate) use samples::{Draw, Samples, Tickets};
pub(crate) use sending::{each_piece, send};
pub(crate) use source::{Chunk, ChunkUse, Consumer, Source, VisitSystem, run_chunks};
pub use style::Style;
pub use table::TableColumn;
pub(crate) use tallying::{tally, tally_in_order, tally_question};
