//! Tables: a line for each pile, with the values of some statistics or its rank beside it.

use super::cells::ValueCells;
use crate::base::error::{Error, Result};
use crate::base::records::Records;
use crate::base::simd::{Backend, vectorised};
use crate::pile::Kind;
use crate::statistics::{Columns, Statistic, Values};
use std::collections::VecDeque;
use std::fmt;

const MAX_COLUMNS: usize = 48;

/// A column of a table of values. It is parsed from the name of a [`Statistic`], from `rank`, or from `rank:KIND`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TableColumn {
    /// The value of a statistic.
    Statistic(Statistic),
    /// The rank in the Gray order of a kind, or with `None`, of the kind that the piles are known to have. The rank is
    /// that in the whole listing, whatever the conditions. A table can have only one such column.
    Rank(Option<Kind>),
}

impl TableColumn {
    pub(crate) fn statistic(self) -> Option<Statistic> {
        if let Self::Statistic(statistic) = self { Some(statistic) } else { None }
    }
}

impl std::str::FromStr for TableColumn {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (name, kind) = text.split_once(':').map_or((text, None), |(name, kind)| (name, Some(kind.trim())));
        if name.trim().eq_ignore_ascii_case("rank") {
            return kind.map(str::parse).transpose().map(Self::Rank);
        }
        text.parse().map(Self::Statistic)
    }
}

impl fmt::Display for TableColumn {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Statistic(statistic) => statistic.fmt(f),
            Self::Rank(None) => f.pad("rank"),
            Self::Rank(Some(kind)) => f.pad(&format!("rank:{kind}")),
        }
    }
}

/// The columns that follow the pile on each line. They are in an array because `Form` must be `Copy`.
#[derive(Clone, Copy)]
pub(crate) struct ValueColumns {
    columns: [Option<TableColumn>; MAX_COLUMNS],
    separator: u8,
}

impl ValueColumns {
    pub const NOTHING: Self = Self { columns: [None; _], separator: b'\t' };

    pub fn new(columns: &[TableColumn], separator: u8) -> Result<Self> {
        if columns.len() > MAX_COLUMNS {
            return Err(Error::Invalid(format!("a table can have at most {MAX_COLUMNS} statistics")));
        }
        if columns.iter().filter(|column| column.statistic().is_none()).count() > 1 {
            return Err(Error::Invalid("rank is named twice".into()));
        }
        Ok(Self { columns: std::array::from_fn(|nth| columns.get(nth).copied()), separator })
    }

    pub fn is_empty(&self) -> bool {
        self.columns[0].is_none()
    }

    fn iter(&self) -> impl Iterator<Item = TableColumn> {
        self.columns.iter().map_while(|&column| column)
    }

    pub fn statistics(&self) -> impl Iterator<Item = Statistic> {
        self.iter().filter_map(TableColumn::statistic)
    }

    pub fn has_rank(&self) -> bool {
        self.iter().any(|column| column.statistic().is_none())
    }

    /// Returns the kind whose ranks the table gives, if it has that column. `known` is the kind of the piles.
    pub fn ranked_kind(&self, known: Option<Kind>) -> Result<Option<Kind>> {
        let Some(TableColumn::Rank(named)) = self.iter().find(|column| column.statistic().is_none()) else {
            return Ok(None);
        };
        let refusal = match named.or(known) {
            None => "a rank depends on the kind, which is not known for these piles; name it, as in rank:foldings",
            Some(Kind::OpenMeanders) => {
                "open-meanders have no ranks of their own; choose rank:meanders or rank:semi-meanders"
            }
            Some(kind) => return Ok(Some(kind)),
        };
        Err(Error::Invalid(refusal.into()))
    }

    pub fn header(&self, first_name: &str) -> String {
        let cells = self.iter().map(|column| format!("{}{column}", char::from(self.separator)));
        format!("{first_name}{}\n", String::from_iter(cells))
    }

    /// Returns the most bytes that the values add to a line.
    pub fn most_bytes(&self, n: usize) -> usize {
        let bytes = |column: TableColumn| match column.statistic() {
            Some(statistic) if statistic.is_word() => n,
            Some(statistic) => 1 + statistic.most(n).to_string().len(),
            // There are fewer than 10^n piles.
            None => 1 + n,
        };
        self.iter().map(bytes).sum()
    }

    /// Adds the values to the line at the end of `out`, one cell at a time. `rank` is needed if there is that column.
    pub fn add_values(
        &self,
        n: usize,
        rank: Option<u128>,
        mut value_of: impl FnMut(Statistic) -> u64,
        out: &mut Vec<u8>,
    ) {
        let mut digits = itoa::Buffer::new();
        out.pop();
        for column in self.iter() {
            out.push(self.separator);
            match column.statistic().map(|statistic| (statistic, value_of(statistic))) {
                Some((statistic, value)) if let Some(word) = statistic.word(value, n) => out.extend(word.as_bytes()),
                Some((_, value)) => out.extend(digits.format(value).as_bytes()),
                None => out.extend(digits.format(rank.expect("the caller has found the rank")).as_bytes()),
            }
        }
        out.push(b'\n');
    }
}

/// One thread's buffers for writing the lines of a table, a block at a time.
pub(super) struct TableWriter {
    value_columns: ValueColumns,
    columns: Columns,
    n: usize,
    backend: Backend,
    values: Box<Values>,
    cells: ValueCells,
    /// The ranks of the rows that are about to be added, if the table has that column.
    pub ranks: VecDeque<u128>,
}

impl TableWriter {
    pub fn new(value_columns: &ValueColumns, kind: Option<Kind>, n: usize, backend: Backend) -> Self {
        let columns = Columns::new(kind, n, backend);
        Self {
            value_columns: *value_columns,
            columns,
            n,
            backend,
            values: Box::new([0; _]),
            cells: ValueCells::default(),
            ranks: VecDeque::new(),
        }
    }

    /// Appends the lines of up to `BLOCK` rows. `bare` holds their lines without values, all of the same length.
    pub fn add_block(&mut self, rows: &[u8], count: usize, bare: &Records, out: &mut Records) {
        self.columns.load(rows, count);
        if self.value_columns.has_rank() {
            return self.add_ranked_block(count, bare, out);
        }
        let Self { value_columns, columns, values, cells, .. } = self;
        let n = self.n;
        cells.clear();
        for statistic in value_columns.statistics() {
            columns.measure(statistic, values);
            vectorised!(self.backend, {
                cells.add_mark(value_columns.separator);
                if statistic.is_word() {
                    cells.add_words(values, n - 1);
                } else {
                    cells.add_numbers(values, statistic.most(n));
                }
            });
        }

        let line_bytes = bare.len() / count;
        out.extend_up_to(count * (line_bytes + cells.most_bytes() + 1), |buffer| {
            vectorised!(self.backend, {
                cells.add_mark(b'\n');
                cells.write_behind(bare.padded(), line_bytes, count, buffer)
            })
        });
    }

    /// Writes the loaded block a line at a time, because a rank is too long for `ValueCells`.
    fn add_ranked_block(&mut self, count: usize, bare: &Records, out: &mut Records) {
        let measure = |statistic| {
            self.columns.measure(statistic, &mut self.values);
            *self.values
        };
        let values: Vec<Values> = self.value_columns.statistics().map(measure).collect();
        let mut text = Vec::new();
        for (pile, (line, rank)) in bare.chunks_exact(bare.len() / count).zip(self.ranks.drain(..count)).enumerate() {
            let mut values = values.iter();
            let value_of = |_| values.next().expect("each statistic has been measured")[pile];
            text.extend(line);
            self.value_columns.add_values(self.n, Some(rank), value_of, &mut text);
        }
        out.push(&text);
    }
}
