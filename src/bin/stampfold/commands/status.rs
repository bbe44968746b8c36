use crate::args::number;
use crate::messages;
use crate::output::{self, field};
use crate::runtime::Runtime;
use anyhow::{Result, bail, ensure};
use stampfold::{CountStatus, Plan};
use std::io::{self, IsTerminal};
use std::path::PathBuf;

/// A layer may have a thousand files, so a message names only this many.
const NAMED_FILES: usize = 3;

/// Show the progress of a plan or a saved count, and which shards to run again
///
/// The line `resend` lists the shards that are unfinished or damaged. In a pipe, it has the form that Slurm's --array
/// option takes.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  stampfold status parts --shards 8")]
pub struct Status {
    /// The folder made by `stampfold plan`, or the --work-dir of a count
    dir: PathBuf,

    /// The number of shards that the work is divided into [default: the number last used]
    #[arg(long, value_name = "K", value_parser = number::<u32>, allow_negative_numbers = true)]
    shards: Option<u32>,

    /// Also read every saved file and verify its checksums
    #[arg(long)]
    verify: bool,

    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Status {
    pub fn run(self, runtime: &Runtime) -> Result<()> {
        let is_count = self.dir.is_dir() && !self.dir.join("manifest.json").exists();
        if !is_count {
            return self.show_plan(runtime);
        }
        let status = CountStatus::inspect(&self.dir, self.shards, self.verify, &runtime.options())?;
        runtime.progress.end_stage();
        match status {
            Some(status) => self.show_count(status),
            None => bail!(
                "{}: no plan and no saved count is there: it has no manifest.json, sweep.json or walk-….json",
                self.dir.display()
            ),
        }
    }

    /// Returns the `resend` field. Scripts pass its bare ranges to Slurm. On a terminal it also says "shard", because a
    /// person would read `resend 0` as "nothing to resend".
    fn resend_field(&self, shards: &[u32]) -> output::Field {
        if self.json {
            return field("resend", shards);
        }
        let describe = if io::stdout().is_terminal() { named_shards } else { ranges };
        field("resend", (!shards.is_empty()).then(|| describe(shards)))
    }

    fn show_count(&self, status: CountStatus) -> Result<()> {
        let mut fields = vec![field("counting", &status.subject), field("complete", status.complete)];
        match status.enumerated {
            Some(piles) => fields.push(field("piles_so_far", piles)),
            None => fields.extend([field("layer", status.layer), field("layers", status.layers)]),
        }
        fields.push(field("shards", status.shards));
        if self.json {
            fields.push(field("missing", &status.missing));
        } else {
            // A bare 0 would read as "none", which it means for a plan.
            let missing = (!status.missing.is_empty()).then(|| named_shards(&status.missing));
            fields.extend([field("missing", missing), self.resend_field(&status.missing)]);
        }
        output::fields(&fields, self.json)?;

        for (shard, path) in &status.damaged {
            messages::say(format_args!("warning: {} is damaged; send shard {shard} again", path.display()));
        }
        let first: Vec<String> = status.lost.iter().take(NAMED_FILES).map(|path| path.display().to_string()).collect();
        let count = status.lost.len();
        let more = if count > first.len() { format!(", and {} more", count - first.len()) } else { String::new() };
        ensure!(
            count == 0,
            "{count} {} missing or damaged: {}{more}; the layer before is gone, so no shard can repair this one: \
             empty the work folder and start again",
            if count == 1 { "file is" } else { "files are" },
            first.join(", ")
        );
        Ok(())
    }

    fn show_plan(&self, runtime: &Runtime) -> Result<()> {
        let plan = Plan::open(&self.dir)?;
        let status = plan.status(self.shards, self.verify, &runtime.options())?;
        runtime.progress.end_stage();
        let names = |jobs: &[usize]| jobs.iter().map(|&job| plan.part_name(job)).collect::<Vec<_>>();
        let mut fields = vec![
            field("listing", plan.listing().to_string()),
            field("complete", status.done == plan.jobs()),
            field("jobs", plan.jobs()),
            field("done", status.done),
            field("merged", status.merged),
            field("missing", status.missing.len()),
            field("damaged", status.damaged.len()),
            field("shards", status.shards),
            self.resend_field(&status.resend),
        ];
        if self.json {
            fields.extend([
                field("missing_parts", names(&status.missing)),
                field("damaged_parts", names(&status.damaged)),
            ]);
        }
        output::fields(&fields, self.json)
    }
}

/// Formats shards for a person, as in `shard 0` or `shards 0-3,7`.
fn named_shards(shards: &[u32]) -> String {
    format!("{} {}", if shards.len() == 1 { "shard" } else { "shards" }, ranges(shards))
}

/// Formats ascending numbers for Slurm's `--array`, as in `0-3,7`.
fn ranges(numbers: &[u32]) -> String {
    let range = |run: &[u32]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    numbers.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}
