use crate::output;
use crate::runtime::Runtime;
use anyhow::{Result, ensure};
use indicatif::HumanCount;
use stampfold::Shard;
use std::path::PathBuf;

/// Check a dataset's header, length and checksum
#[derive(clap::Args)]
#[command(after_help = "Example:\n  stampfold verify foldings-18.fold --deep\n  \
                        stampfold verify foldings-25.fold --work-dir checks --shard 0/100    # and 1/100 to 99/100\n  \
                        stampfold verify foldings-25.fold --work-dir checks")]
pub struct Verify {
    /// A .fold, .npy or text file, a finished plan folder, or - for standard input
    file: PathBuf,

    /// Also test each pile against the definitions, and name the first bad one. This is always done for .npy and text
    /// files, which have no checksum
    #[arg(long)]
    deep: bool,

    /// Check only share I of K, counted from 0. The checksum of a .fold file spans all shares, so it needs --work-dir
    /// and a final run. Without --work-dir, a share of such a file always gets the deep check
    #[arg(long, value_name = "I/K", allow_hyphen_values = true)]
    shard: Option<Shard>,

    /// With --shard, save the shard's result in this folder. Without --shard, combine the saved results: confirm that
    /// every shard has passed and check the checksum, without reading the piles again
    #[arg(long, value_name = "DIR")]
    work_dir: Option<PathBuf>,
}

impl Verify {
    pub fn run(self, runtime: &Runtime) -> Result<()> {
        ensure!(
            self.file != *"-" || self.shard.is_none() && self.work_dir.is_none(),
            "--shard and --work-dir need a file or a plan folder, and not standard input"
        );
        let found = match (self.shard, &self.work_dir) {
            (Some(shard), _) => return self.run_shard(shard, runtime),
            (None, Some(folder)) => stampfold::combine_verified_shards(&self.file, self.deep, folder)?,
            (None, None) => crate::input::dataset(&self.file)?.verify(self.deep, &runtime.options())?,
        };
        let checked = match (found.checksums, found.records) {
            (true, true) => "checksum and every record",
            (true, false) => "checksum",
            (false, _) => "every record (the format has no checksum)",
        };
        let extent = match found.whole {
            Some(true) => "; the whole listing",
            Some(false) if found.checksums => "; a slice",
            Some(false) => "; a slice, NOT the whole listing",
            None => "",
        };
        runtime.progress.end_stage();
        let file = self.file.display();
        let piles = HumanCount(found.piles);
        if found.piles == 0 && !found.checksums {
            return output::line(format_args!("{file}: ok: no piles"));
        }
        let how = if self.work_dir.is_some() { ", from the saved results of all shards" } else { "" };
        output::line(format_args!("{file}: ok: {piles} piles of {}{extent}; checked {checked}{how}", found.listing))?;
        runtime.progress.summary_if_long("verified", found.piles);
        Ok(())
    }

    /// Checks one shard. Its line avoids the word "ok", which scripts may take for a verified dataset.
    fn run_shard(&self, shard: Shard, runtime: &Runtime) -> Result<()> {
        let found =
            stampfold::verify_shard(&self.file, shard, self.deep, self.work_dir.as_deref(), &runtime.options())?;
        runtime.progress.end_stage();
        let checked = match (found.records, found.needs_combining) {
            (true, _) => "checked each record of",
            (false, false) => "checked the checksums of",
            (false, true) => "computed the checksum of",
        };
        let rest = match (found.needs_combining, &self.work_dir) {
            (false, _) => "the dataset is verified only when every shard has passed",
            (true, Some(_)) => {
                "the file's checksum is NOT checked until a final run without --shard combines all shards"
            }
            (true, None) => {
                "the file's checksum is NOT checked: that needs --work-dir, and a final run without --shard"
            }
        };
        let piles = found.indices.end - found.indices.start;
        let range = format!("{} piles from index {}", HumanCount(piles), found.indices.start);
        output::line(format_args!("{}: shard {shard} only: {checked} {range}; {rest}", self.file.display()))?;
        runtime.progress.summary_if_long(&format!("did shard {shard}"), piles);
        Ok(())
    }
}
