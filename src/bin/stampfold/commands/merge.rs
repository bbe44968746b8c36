use crate::runtime::Runtime;
use crate::signals::Work;
use anyhow::Result;
use stampfold::{Format, MergeSettings, Plan};
use std::path::PathBuf;

/// Join the parts of a finished plan into one file; run it again to resume
#[derive(clap::Args)]
#[command(after_help = "Example:\n  stampfold merge parts -o foldings-20.fold")]
pub struct Merge {
    /// The plan's folder
    dir: PathBuf,

    /// The file to make, in the format that the plan names
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,

    /// Leave the parts in DIR. Otherwise each is deleted once its copy is synced
    #[arg(long)]
    keep_parts: bool,

    /// Replace FILE if it exists
    #[arg(long)]
    force: bool,
}

impl Merge {
    pub fn run(self, runtime: &Runtime) -> Result<()> {
        let plan = Plan::open(&self.dir)?;
        let settings = MergeSettings::default().with_keep_parts(self.keep_parts).with_force(self.force);
        // The library refuses a name that promises another of its own formats.
        if Format::for_path(&self.output) == Format::Packed {
            super::check_dataset_name(&self.output, Some(plan.format()), "cat")?;
        }
        runtime.write(&self.output, Work::Resumable, |options| plan.merge(&self.output, &settings, options))
    }
}
