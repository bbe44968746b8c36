use crate::args::{Filtering, Styling, Values, number};
use crate::input::{self, Notation};
use crate::runtime::Runtime;
use anyhow::Result;
use std::path::PathBuf;

/// Print the piles of a dataset or a text file
///
/// Use this command to convert piles from one notation to another, to filter them with --where, or to add their
/// statistics with --with. With --arches, the input may also have meandric systems, which are written as arches.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  stampfold cat foldings-18.fold --from 100,000,000 --limit 3")]
pub struct Cat {
    /// A .fold or .npy file, a finished plan folder, a text file of piles, or - for standard input
    file: PathBuf,

    /// Start at this pile of the input, counted from 0
    #[arg(long, value_name = "INDEX", default_value_t = 0, value_parser = number::<u64>, allow_negative_numbers = true)]
    from: u64,

    /// Stop after this many piles
    #[arg(long, value_name = "K", value_parser = number::<u64>, allow_negative_numbers = true)]
    limit: Option<u64>,

    #[command(flatten)]
    filtering: Filtering,

    #[command(flatten)]
    styling: Styling,

    #[command(flatten)]
    values: Values,

    #[command(flatten)]
    notation: Notation,
}

impl Cat {
    pub fn run(self, runtime: &Runtime) -> Result<()> {
        let reader = input::reader(Some(&self.file), &self.notation.conventions())?;
        runtime.stream("read", &self.styling, &self.values, |out, options| {
            reader.send(&self.filtering.conditions, self.from, self.limit, self.styling.format, out, options)
        })
    }
}
