//! Where a stream of piles goes, and in what form.
//!
//! Lending pages to a pipe (`vmsplice`) takes less than a third of the processor time of copying them with `write`.

use super::form::{EncodedPiles, Form, MoveEndpoints, line_for};
use super::style::Style;
use super::table::{TableColumn, ValueColumns};
use crate::base::error::{Error, Result};
use crate::base::sys::{self, Pipe};
use crate::pile::Pile;
use crate::statistics::Statistic;
use std::fmt;
use std::fs::File;
use std::io::{self, Write};

/// Fewer bytes than this are cheaper to copy than to lend.
const MIN_LENT_BYTES: usize = 64 << 10;

/// A destination for piles: any writer, or [standard output](Self::stdout), which fills a pipe several times as fast.
///
/// ```
/// use stampfold::{Kind, Listing, Options, Output, Style};
///
/// let mut text = Vec::new();
/// Listing::new(Kind::SemiMeanders, 3)?.send(Style::Moves, &mut Output::to(&mut text), &Options::default())?;
/// assert_eq!(text, b"1 2 3\n3 3 1\n3 3 2\n2 3 1\n");
/// # Ok::<(), stampfold::Error>(())
/// ```
pub struct Output<'a> {
    target: Target<'a>,
    is_inverse: bool,
    columns: Vec<TableColumn>,
    pub(crate) separator: u8,
    has_wide_stamps: bool,
}

enum Target<'a> {
    Writer(Box<dyn Write + 'a>),
    Standard { file: File, pipe: Option<Pipe> },
}

impl<'a> Output<'a> {
    /// Writes to `writer`, in large pieces.
    pub fn to(writer: impl Write + 'a) -> Self {
        Self::of(Target::Writer(Box::new(writer)))
    }

    fn of(target: Target<'a>) -> Self {
        Self { target, is_inverse: false, columns: Vec::new(), separator: b'\t', has_wide_stamps: false }
    }

    /// Writes to standard output, unbuffered. If that is a pipe, its capacity is raised where the system allows.
    pub fn stdout() -> Result<Self> {
        let file = io::stdout().flush().and_then(|()| sys::standard_output()).map_err(Error::Output)?;
        Ok(Self::of(Target::Standard { pipe: Pipe::prepare(&file), file }))
    }

    /// With `true`, each pile that is sent here is written as its [inverse](Pile::inverse).
    #[must_use]
    pub fn with_inverse(self, is_inverse: bool) -> Self {
        Self { is_inverse, ..self }
    }

    /// Makes the output a table, for the styles text and arches: a header line, and then each pile with the values of
    /// `statistics`, separated by tabs. The values are those of the pile itself, even if its inverse is written.
    ///
    /// ```
    /// use stampfold::{Kind, Listing, Options, Output, Style};
    ///
    /// let mut text = Vec::new();
    /// let mut table = Output::to(&mut text).with_values(&["creases".parse()?, "first".parse()?]);
    /// Listing::new(Kind::Foldings, 2)?.send(Style::Text, &mut table, &Options::default())?;
    /// table.finish()?;
    /// assert_eq!(text, b"pile\tcreases\tfirst\n1 2\tM\t1\n2 1\tV\t2\n");
    /// # Ok::<(), stampfold::Error>(())
    /// ```
    #[must_use]
    pub fn with_values(self, statistics: &[Statistic]) -> Self {
        Self { columns: statistics.iter().copied().map(TableColumn::Statistic).collect(), ..self }
    }

    /// Like [`with_values`](Self::with_values), but one of the columns may be the rank of the pile.
    #[must_use]
    pub fn with_columns(self, columns: &[TableColumn]) -> Self {
        Self { columns: columns.to_vec(), ..self }
    }

    /// Lets [`Style::Bytes`] write piles of more than 64 stamps, with a little-endian `u32` for each stamp. Smaller
    /// piles still take one byte per stamp.
    #[must_use]
    pub fn with_wide_stamps(self) -> Self {
        Self { has_wide_stamps: true, ..self }
    }

    pub(crate) fn form(&self, style: Style) -> Result<Form> {
        Ok(Form {
            style,
            is_inverse: self.is_inverse,
            value_columns: ValueColumns::new(&self.columns, self.separator)?,
            has_wide_stamps: self.has_wide_stamps && style == Style::Bytes,
        })
    }

    /// Flushes, and fails if earlier writes were lost, which a network file system may report only now.
    pub fn finish(self) -> Result<()> {
        match self.target {
            Target::Writer(mut writer) => writer.flush(),
            Target::Standard { file, .. } => sys::close(file),
        }
        .map_err(Error::Output)
    }

    /// Writes a piece, whose buffer must then be reset. For moves, `before` tracks the last pile written.
    pub(super) fn send(&mut self, piece: &mut EncodedPiles, before: &mut Option<Pile>) -> Result<()> {
        if let Some(MoveEndpoints { first, last, gap }) = piece.ends.take() {
            let line = line_for(before.replace(last).as_ref(), &first).ok_or(gap)?;
            self.write_all(line.as_bytes()).map_err(Error::Output)?;
        }
        let records = &mut piece.records;
        let mut lent = 0;
        if let Target::Standard { file, pipe } = &mut self.target
            && records.can_be_lent()
        {
            while let Some(open) = pipe.as_ref().filter(|_| records.len() >= MIN_LENT_BYTES && lent < records.len()) {
                match open.lend(file, &records[lent..]) {
                    Ok(bytes @ 1..) => lent += bytes,
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                    // Fall back to a plain write, which either works or reports the same error.
                    _ => *pipe = None,
                }
            }
        }
        let written = self.write_all(&records[lent..]);
        if lent > 0 {
            records.retire();
        }
        written.map_err(Error::Output)
    }

    fn writer(&mut self) -> &mut dyn Write {
        match &mut self.target {
            Target::Writer(writer) => writer,
            Target::Standard { file, .. } => file,
        }
    }
}

impl Write for Output<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer().flush()
    }
}

impl fmt::Debug for Output<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if matches!(self.target, Target::Writer(_)) { "Output(a writer)" } else { "Output(stdout)" })
    }
}
