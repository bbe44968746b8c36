use crate::args::{self, KindAndOrder, Picking, Slice};
use crate::counting::Resources;
use crate::input::PileInput;
use crate::output;
use crate::runtime::Runtime;
use crate::table;
use anyhow::{Result, bail, ensure};
use stampfold::{Counter, Error, Kind, Statistic};
use std::ffi::OsString;
use std::path::Path;

/// Count piles by the values of some statistics
#[derive(clap::Args)]
#[command(
    override_usage = "stampfold tally <KIND> <N> --by <STATISTICS> [OPTIONS]\n       \
                      stampfold tally <FILE> --by <STATISTICS> [OPTIONS]\n       \
                      stampfold tally --list",
    after_help = "With --work-dir, --shard saves the counts of its share and prints nothing. \
                  A last run without --shard prints the whole.\n\n\
                  Example:\n  stampfold tally foldings 12 --by first,mountains --where 'width<=9'"
)]
pub struct Tally {
    /// A kind of pile; or a dataset, a plan folder, piles as text, or - for standard input
    #[arg(value_name = "KIND|FILE", required_unless_present_any = ["list", "pile"])]
    file: Option<OsString>,

    /// After a kind: the number of stamps, from 1 to 64
    #[arg(value_parser = args::order_after_a_kind, allow_negative_numbers = true)]
    n: Option<usize>,

    /// Statistics, parted by commas; --list shows them all
    #[arg(long, value_name = "STATISTICS", value_delimiter = ',', required_unless_present = "list")]
    by: Vec<Statistic>,

    #[command(flatten)]
    picking: Picking,

    #[command(flatten)]
    slice: Slice,

    /// Print one JSON object
    #[arg(long)]
    json: bool,

    /// Print the name and meaning of each statistic
    #[arg(long, conflicts_with_all = ["file", "by"])]
    list: bool,

    #[command(flatten)]
    resources: Resources,

    #[command(flatten)]
    input: PileInput,
}

impl Tally {
    pub fn run(self, runtime: &Runtime) -> Result<()> {
        if self.list {
            let inverse = ("inverse:NAME".into(), "that of the inverse pile, for any but winding and children");
            return output::lines(
                Statistic::catalogue().chain([inverse]).map(|(name, meaning)| format!("{name:<14}  {meaning}")),
            );
        }
        let name = self.file.as_deref().unwrap_or_default().to_string_lossy().into_owned();
        match self.n {
            Some(n) => self.of_listing(&KindAndOrder { kind: name.parse()?, n }, runtime),
            None if name.parse::<Kind>().is_ok() && !Path::new(&name).exists() => {
                bail!("the number of stamps is missing, as in `stampfold tally {name} 12`")
            }
            None => self.of_file(runtime),
        }
    }

    fn of_listing(mut self, piles: &KindAndOrder, runtime: &Runtime) -> Result<()> {
        if let Some(convention) = self.input.conventions().first() {
            bail!("--{convention} says how a file is written, and does not go with a kind");
        }
        let saved_shard = self.slice.shard.take_if(|_| self.resources.work_dir.is_some());
        let listing = self.slice.of(piles, &self.picking.conditions, &runtime.options())?;
        let counter = Counter::tally(&listing, &self.by)?;
        self.resources.run(&counter, saved_shard, Vec::new(), runtime, "tallied", |settings, options| {
            counter.run_tally(settings, options, |tally| runtime.progress.suspend(|| table::print(&tally, self.json)))
        })
    }

    fn of_file(self, runtime: &Runtime) -> Result<()> {
        let option = self.slice.first_option().or(self.resources.first_option_of_a_count());
        ensure!(
            option.is_none(),
            "{} goes with a kind, not with a file; to tally a part of a file, pipe `stampfold cat` into `stampfold tally -`",
            option.unwrap_or_default()
        );
        let reader = self.input.open(self.file.as_deref().map(Path::new))?;
        let tally = reader.tally(&self.by, &self.picking.conditions, self.resources.memory, &runtime.options())?;
        runtime.progress.summary_if_long("tallied", 0);
        Ok(table::print(&tally, self.json).map_err(Error::Output)?)
    }
}
