use crate::args::{Filtering, JobAlgorithm, KindAndOrder, Ordering, Slice, Values, number, one_of};
use crate::runtime::Runtime;
use crate::signals::Work;
use anyhow::Result;
use stampfold::{Format, GenerateSettings};
use std::path::PathBuf;

/// Write piles to a file in Gray order; run it again to resume
///
/// The file is a dataset, which `cat`, `info` and `verify` can read. Until it is complete, the work is kept in the
/// folder FILE.partial. A run with --with or --inverse cannot be resumed.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  stampfold generate foldings 18 -o foldings-18.fold")]
pub struct Generate {
    #[command(flatten)]
    piles: KindAndOrder,

    /// The file to write. It appears under this name only when it is complete and flushed to disk
    #[arg(short, long, value_name = "FILE", required_unless_present = "estimate")]
    output: Option<PathBuf>,

    #[command(flatten)]
    slice: Slice,

    #[command(flatten)]
    filtering: Filtering,

    #[command(flatten)]
    ordering: Ordering,

    #[command(flatten)]
    values: Values,

    /// Write the inverse permutation of each pile, in which entry s is the place of stamp s. A .fold file cannot hold
    /// inverses
    #[arg(long)]
    inverse: bool,

    /// The file's format. packed: a compact .fold file with a checksum; npy: a NumPy array; text: one pile on each line
    /// [default: npy for .npy, text for .txt, otherwise packed]
    #[arg(long, value_parser = one_of(Format::ALL))]
    format: Option<Format>,

    /// Divide the work into parallel jobs at this level of the computation tree, where level L holds the semi-meanders
    /// of L+1 stamps. The output is unaffected [default: chosen by size and number of threads]
    #[arg(long, value_name = "L", value_parser = number::<usize>, allow_negative_numbers = true)]
    split_level: Option<usize>,

    #[command(flatten)]
    job_algorithm: JobAlgorithm,

    /// Write each job directly into its range of the output, instead of into temporary files that are then merged
    #[arg(long)]
    direct: bool,

    /// Use ordinary writes instead of memory mapping, which is slow on some file systems
    #[arg(long)]
    no_mmap: bool,

    /// Replace FILE if it exists
    #[arg(long)]
    force: bool,

    /// Print the method, the number of piles, the file size and the estimated time, without writing anything
    #[arg(long)]
    estimate: bool,
}

impl Generate {
    pub fn run(self, runtime: &Runtime) -> Result<()> {
        let is_a_table = !self.values.columns.is_empty();
        let is_resumable = !is_a_table && !self.inverse;
        // An estimate without an output file assumes the usual format for these piles.
        let is_filtered = !self.filtering.conditions.is_empty() || self.ordering.any_order;
        let usual_name = if is_a_table {
            "piles.tsv"
        } else if is_filtered || self.inverse {
            "piles.npy"
        } else {
            "piles.fold"
        };
        let output = self.output.unwrap_or(usual_name.into());
        if !self.estimate {
            let format = self.format.unwrap_or(Format::for_path(&output));
            super::check_dataset_name(&output, Some(format).filter(|_| is_resumable), "list")?;
        }
        let listing =
            self.slice.in_order(&self.piles, &self.filtering.conditions, &self.ordering, &runtime.options())?;
        let mut settings = GenerateSettings::default();
        settings.format = self.format;
        settings.split_level = self.split_level;
        settings.direct = self.direct;
        settings.plain_writes = self.no_mmap;
        settings.force = self.force;
        settings.columns = self.values.columns;
        settings.inverse = self.inverse;
        if self.estimate {
            let estimate =
                listing.estimate_generate(&output, &settings, &self.job_algorithm.apply(&runtime.options()))?;
            runtime.progress.end_stage();
            return crate::output::estimate(&estimate, None);
        }
        runtime.write(&output, if is_resumable { Work::Resumable } else { Work::Draft }, |options| {
            listing.generate(&output, &settings, &self.job_algorithm.apply(options))
        })
    }
}
