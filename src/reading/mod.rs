//! Reads piles as people write and save them. "Piles as input" in docs/commands.md lists the forms.

mod arches;
mod block;
mod bytes;
mod convention;
mod grammar;
mod header;
mod parsing;
mod record;
mod row;
mod sides;
mod source;
mod table;
mod text;
mod tokens;

use crate::base::convention::Convention;
use crate::base::error::{At, Error, Result};
use crate::base::sys;
use crate::base::unicode::decode;
use crate::datasets::{Input, PeekedFile, PileFile, RunningChecksum};
use crate::flow::KindKnowledge;
use crate::jobs::ordered::{self, Next};
use crate::pile::{MAX_LARGE_ORDER, MAX_ORDER, Pile, System, too_large};
use arches::ArchLines;
pub use block::Block;
use convention::{AnyPile, Conventions, Fault};
use std::collections::VecDeque;
use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::ops::{ControlFlow, Range};
use std::path::Path;
use std::sync::Arc;
use text::Text;

enum Item {
    Pile(AnyPile),
    /// A system with several loops, and the fault to report where piles are wanted.
    System(Box<System>, Fault),
    Note(String),
    Fault(Fault),
    /// Nothing more can be read without waiting.
    Later,
}

impl Item {
    /// Returns the item for a reader that takes systems.
    fn into_system(self) -> Result<Self> {
        Ok(match self {
            Self::Pile(pile) => Self::Pile(AnyPile::System(pile.into_system()?)),
            Self::System(system, _) => Self::Pile(AnyPile::System(system)),
            other => other,
        })
    }
}

/// How far to read ahead, to find whether a text of arches has only closed meanders.
const LOOK_AHEAD_ITEMS: usize = 10_000;

enum Items<'a> {
    /// A reader of text, with the underlying file if reading from that could block.
    Text(Box<Text<'a>>, Option<File>),
    Arches(Box<ArchLines<'a>>, Option<File>),
    Records {
        file: Box<PileFile>,
        unread: Range<u64>,
        running: RunningChecksum,
        rows: Vec<u8>,
        read: usize,
    },
}

/// Reads piles from text in any of the usual forms, or from a dataset.
///
/// A reader is an iterator over [`Block`]s. An error means that reading cannot continue. A line that is not a pile does
/// not end the iteration, but is reported as the [`fault`](Block::fault) of a block.
///
/// ```
/// use stampfold::{Convention, PileReader};
///
/// let text = "piles = [[1, 2, 3, 0],\n [2, 3, 0, 1]]";
/// let piles = PileReader::new(text.as_bytes(), "the example", &[Convention::ZeroBased])?.into_piles()?;
/// assert_eq!((piles.len(), &*piles[1]), (2, &[3, 4, 1, 2][..]));
/// # Ok::<(), stampfold::Error>(())
/// ```
pub struct PileReader<'a> {
    /// The start of a location in a message, such as `piles.txt, line`.
    origin: Arc<str>,
    name: String,
    source: Items<'a>,
    conventions: Conventions,
    /// Whether the input has no bytes or no records at all, or is only the header of a table.
    is_empty: bool,
    /// Items that have been read ahead, such as the first pile of the next block, each with its line.
    held: VecDeque<(u64, Item)>,
    takes_large_piles: bool,
    /// Whether blocks hold systems instead of piles. Each pile must then be a closed meander.
    takes_systems: bool,
    last_n: Option<usize>,
    has_data: bool,
    /// An error that is held back until the piles before it have been delivered.
    failure: Option<Error>,
    is_over: bool,
}

impl<'a> PileReader<'a> {
    /// Reads a text file, a `.fold` file, a finished plan folder or a NumPy array. The path may be that of a pipe.
    pub fn open(path: impl AsRef<Path>, conventions: &[Convention]) -> Result<Self> {
        let path = path.as_ref();
        Self::of_input(Input::open(Some(path))?, &path.display().to_string(), conventions)
    }

    /// Reads text or a dataset from standard input. A block ends early rather than wait for more text.
    pub fn stdin(conventions: &[Convention]) -> Result<Self> {
        Self::of_input(Input::open(None)?, "standard input", conventions)
    }

    /// Reads text from any source. `name` identifies the source in error messages.
    pub fn new(text: impl Read + Send + 'a, name: &str, conventions: &[Convention]) -> Result<Self> {
        let text = decode(text).map_err(|error| failure(name, name.into(), error))?;
        let named = Conventions::new(conventions);
        let source = match named.arches {
            true if named.zero_based || named.inverse => {
                return Err(Error::Invalid(
                    "words of arches have no numbers, so they cannot be zero-based or inverse".into(),
                ));
            }
            true => Items::Arches(Box::new(ArchLines::new(text, named)), None),
            false => Items::Text(Box::new(Text::new(text, named)), None),
        };
        Ok(Self::of(source, name, conventions))
    }

    fn of_input(input: Input, name: &str, conventions: &[Convention]) -> Result<Self> {
        let PeekedFile { file, start, .. } = match input.into_text() {
            Ok(text) => text,
            Err(dataset) => {
                // A dataset has no line that could be a header.
                let file = dataset.records_of_any_size(false)?;
                let file =
                    Box::new(if Conventions::new(conventions).closed { file.as_closed_meanders() } else { file });
                let unread = 0..file.len();
                let source =
                    Items::Records { file, unread, running: RunningChecksum::default(), rows: Vec::new(), read: 0 };
                return Ok(Self::of(source, name, conventions));
            }
        };
        let is_empty = start.is_empty();
        let text = io::Cursor::new(start).chain(file.try_clone().at(Path::new(name))?);
        let mut reader = Self { is_empty, ..Self::new(text, name, conventions)? };
        if let Items::Text(_, waited_for) | Items::Arches(_, waited_for) = &mut reader.source {
            *waited_for = Some(file);
        }
        Ok(reader)
    }

    fn of(source: Items<'a>, name: &str, conventions: &[Convention]) -> Self {
        let origin =
            format!("{name}, {}", if matches!(source, Items::Records { .. }) { "record" } else { "line" }).into();
        let conventions = Conventions::new(conventions);
        Self {
            origin,
            name: name.into(),
            is_empty: matches!(&source, Items::Records { file, .. } if file.is_empty()),
            source,
            conventions,
            held: VecDeque::new(),
            takes_large_piles: false,
            takes_systems: false,
            last_n: None,
            has_data: false,
            failure: None,
            is_over: false,
        }
    }

    /// Accepts piles of up to a million stamps, as a block's [large piles](Block::large_piles), instead of reporting
    /// those above 64 as faults. [`tally`](Self::tally) always accepts them.
    #[must_use]
    pub fn with_large_piles(self) -> Self {
        Self { takes_large_piles: true, ..self }
    }

    /// Whether the piles are declared to be closed meanders, by a convention or by the header of a dataset.
    pub fn is_closed(&self) -> bool {
        self.kind_knowledge().is_closed()
    }

    /// Returns what is known of the piles' kind. A convention that changes the records invalidates the kind in a
    /// dataset's header, except that the inverse of a closed meander is still one.
    fn kind_knowledge(&self) -> KindKnowledge {
        match &self.source {
            _ if self.takes_systems => KindKnowledge::Systems,
            Items::Records { file, .. } if !self.conventions.change_records() => file.kind_knowledge,
            Items::Records { file, .. } if file.kind_knowledge.is_closed() => KindKnowledge::SaidClosed,
            _ if self.conventions.closed => KindKnowledge::SaidClosed,
            _ => KindKnowledge::Unknown,
        }
    }

    /// Returns all the piles, or the first fault. Notes are dropped.
    pub fn into_piles(self) -> Result<Vec<Pile>> {
        let mut piles = Vec::new();
        for block in (Self { takes_large_piles: false, ..self }) {
            let block = block?;
            block.fault().map_or(Ok(()), Err)?;
            piles.extend(block.piles);
        }
        Ok(piles)
    }

    /// Returns all the systems, or the first fault. Piles must be closed meanders, and become systems of one loop.
    pub fn into_systems(mut self) -> Result<Vec<System>> {
        self.take_systems();
        let mut systems = Vec::new();
        for block in self {
            let block = block?;
            block.fault().map_or(Ok(()), Err)?;
            systems.extend(block.systems);
        }
        Ok(systems)
    }

    fn take_systems(&mut self) {
        self.takes_systems = true;
        if let Items::Arches(lines, _) = &mut self.source {
            lines.keeps_systems = true;
        }
    }

    /// Runs `work` on each block's piles in parallel, and passes the blocks and their results to `take` in order, until
    /// it returns `Break`. Result values are reused, so `work` must overwrite them.
    pub fn for_each_block<R: Default + Send>(
        self,
        work: impl Fn(&[Pile], &mut R) + Sync,
        take: impl FnMut(&Block, &mut R) -> ControlFlow<()>,
    ) -> Result<()> {
        self.for_each_whole_block(|block, result| work(&block.piles, result), take)
    }

    /// Like [`for_each_block`](Self::for_each_block), but `work` gets the whole [`Block`], including any piles of more
    /// than 64 stamps.
    pub fn for_each_whole_block<R: Default + Send>(
        mut self,
        work: impl Fn(&Block, &mut R) + Sync,
        mut take: impl FnMut(&Block, &mut R) -> ControlFlow<()>,
    ) -> Result<()> {
        let work = |(): &mut (), block: Block, done: &mut (Block, R)| {
            work(&block, &mut done.1);
            done.0 = block;
            Ok(())
        };
        // Block only when idle, because the writer of the input may be waiting for the answers so far.
        ordered::run(
            ordered::window(),
            |is_idle| self.read_block(is_idle),
            || Ok(()),
            work,
            |(block, result)| Ok(take(block, result)),
        )
    }

    fn read_block(&mut self, may_wait: bool) -> Result<Next<Block>> {
        let mut block = Block { origin: self.origin.clone(), ..Block::default() };
        while !self.is_over && !block.is_full() && block.note.is_none() && block.fault.is_none() {
            let place = |line: u64| format!("{} {line}", block.origin);
            let mut item = self.read_item(may_wait && block.len() == 0);
            if self.takes_systems {
                item = item.and_then(|item| item.map(|(line, item)| Ok((line, item.into_system()?))).transpose());
            }
            match item {
                Ok(Some((line, Item::Pile(AnyPile::Large(pile))))) if !self.takes_large_piles => {
                    block.fault = Some((place(line), too_large(pile.len()).into()));
                }
                Ok(Some((line, Item::Pile(pile)))) => {
                    match self.last_n.replace(pile.len()).filter(|&n| n != pile.len()) {
                        // A pile that has lost its highest stamp is still a pile, so only this note would reveal that.
                        Some(n) => {
                            block.note = Some(format!("{}: n changes from {n} to {}", place(line), pile.len()));
                            self.held.push_front((line, Item::Pile(pile)));
                        }
                        None => block.push(line, pile),
                    }
                }
                Ok(Some((line, Item::Note(note)))) => block.note = Some(format!("{}: {note}", place(line))),
                Ok(Some((line, Item::Fault(fault)))) => block.fault = Some((place(line), fault)),
                Ok(Some((line, Item::System(system, fault)))) => {
                    block.fault = Some((place(line), fault));
                    block.system = Some(*system);
                }
                Ok(Some((_, Item::Later))) => break,
                Ok(None) => self.is_over = true,
                Err(error) => {
                    self.is_over = true;
                    self.failure = Some(error);
                }
            }
        }
        self.has_data |= block.len() > 0 || block.fault.is_some();
        if block.len() > 0 || block.note.is_some() || block.fault.is_some() {
            return Ok(Next::Job(block));
        }
        match self.failure.take() {
            _ if !self.is_over => Ok(Next::Later),
            Some(error) => Err(error).inspect_err(|_| self.has_data = true),
            None if std::mem::replace(&mut self.has_data, true) => Ok(Next::End),
            None => {
                self.is_empty |= match &self.source {
                    Items::Text(text, _) => text.is_a_table,
                    Items::Arches(lines, _) => lines.is_a_table,
                    Items::Records { .. } => false,
                };
                let is_text = !matches!(self.source, Items::Records { .. }) && !self.is_empty;
                let cause =
                    format!("it holds no piles{}", if is_text { ", and is not a stampfold dataset" } else { "" });
                Err(Error::BadInput { place: self.name.clone(), cause, hints: Vec::new() })
            }
        }
    }

    #[inline]
    fn read_item(&mut self, may_wait: bool) -> Result<Option<(u64, Item)>> {
        if self.held.is_empty() { self.read_new_item(may_wait) } else { Ok(self.held.pop_front()) }
    }

    /// Reads ahead, and returns whether a system of several loops is among the first items.
    fn starts_with_systems(&mut self) -> Result<bool> {
        let mut stamps = 0;
        while self.held.len() < LOOK_AHEAD_ITEMS && stamps < MAX_LARGE_ORDER {
            let Some(item) = self.read_new_item(true)? else { break };
            match self.held.push_back_mut(item) {
                (_, Item::Pile(pile)) => stamps += pile.len(),
                (_, other) => return Ok(matches!(other, Item::System(..))),
            }
        }
        Ok(false)
    }

    #[inline]
    fn read_new_item(&mut self, may_wait: bool) -> Result<Option<(u64, Item)>> {
        match &mut self.source {
            Items::Text(text, file) => text
                .next(|| may_wait || file.as_ref().is_none_or(sys::is_readable))
                .map_err(|error| failure(&self.name, format!("{} {}", self.origin, text.line), error)),
            Items::Arches(lines, file) => lines
                .next(|| may_wait || file.as_ref().is_none_or(sys::is_readable))
                .map_err(|error| failure(&self.name, format!("{} {}", self.origin, lines.line), error)),
            Items::Records { file, unread, .. } if file.n() > MAX_ORDER => {
                let Some(index) = unread.next() else { return Ok(None) };
                let pile =
                    self.conventions.any_pile(&file.large_numbers(index)?[self.conventions.index_column.into()..]);
                Ok(Some((index, pile.map_or_else(Item::Fault, Item::Pile))))
            }
            Items::Records { file, unread, running, rows, read } => {
                if *read == rows.len() {
                    file.read_rows(unread, running, rows)?;
                    *read = 0;
                }
                let conventions = self.conventions;
                let Some(row) = rows.get(*read..*read + file.n()) else {
                    return Ok(None);
                };
                let index = unread.start - ((rows.len() - *read) / file.n()) as u64;
                let row = &row[conventions.index_column.into()..];
                *read += file.n();
                let fault = || Item::Fault(conventions.fault(&Vec::from_iter(row.iter().map(|&number| number.into()))));
                Ok(Some((index, conventions.pile(row).map_or_else(fault, |pile| Item::Pile(AnyPile::Small(pile))))))
            }
        }
    }
}

fn failure(name: &str, place: String, error: io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::InvalidData => Error::BadInput { place, cause: error.to_string(), hints: Vec::new() },
        _ => Error::Io { path: name.into(), error },
    }
}

impl Iterator for PileReader<'_> {
    type Item = Result<Block>;

    fn next(&mut self) -> Option<Self::Item> {
        self.read_block(true).map(|next| if let Next::Job(block) = next { Some(block) } else { None }).transpose()
    }
}

impl fmt::Debug for PileReader<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "PileReader({:?})", self.name)
    }
}
