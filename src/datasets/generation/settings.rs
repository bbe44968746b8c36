//! The settings for writing a file.

use crate::base::builders::builders;
use crate::datasets::files::Format;
use crate::flow::TableColumn;
use crate::statistics::Statistic;

/// Settings for [`Listing::generate`](crate::Listing::generate). Only `format`, `values`, `columns` and `inverse`
/// affect the file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct GenerateSettings {
    /// The format of the file. The default is [`Format::for_path`] of the output.
    pub format: Option<Format>,
    /// Cut the tree into jobs at this level, from 0. A subtree that is too large for one job is cut deeper.
    pub split_level: Option<usize>,
    /// Write each job into its own range of the output, instead of into a job file that is then appended.
    pub direct: bool,
    /// Use `write` calls instead of mapping files into memory.
    pub plain_writes: bool,
    /// Replace an existing output.
    pub force: bool,
    /// Write a table with these statistics beside each pile, like [`Output::with_values`](crate::Output::with_values).
    /// In a `.csv` file, the columns are separated by commas. An interrupted table cannot be resumed.
    pub values: Vec<Statistic>,
    /// Further columns of the table, after those of `values`. One of these may be the rank of the pile.
    pub columns: Vec<TableColumn>,
    /// Write each pile's inverse, to an array or a text file. Such a run cannot be resumed.
    pub inverse: bool,
}

builders!(impl GenerateSettings {
    with_format => format: Format,
    with_split_level => split_level: usize,
    with_direct => direct: bool,
    with_plain_writes => plain_writes: bool,
    with_force => force: bool,
    with_values => values: &[Statistic],
    with_columns => columns: &[TableColumn],
    with_inverse => inverse: bool,
});

impl GenerateSettings {
    pub(super) fn is_written_in_one_go(&self) -> bool {
        !self.all_columns().is_empty() || self.inverse
    }

    pub(super) fn all_columns(&self) -> Vec<TableColumn> {
        self.values.iter().copied().map(TableColumn::Statistic).chain(self.columns.iter().copied()).collect()
    }
}
