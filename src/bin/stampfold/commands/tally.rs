use crate::args::{self, AnyKind, Filtering, KindAndOrder, Orders, Slice};
use crate::counting::Resources;
use crate::input::PileInput;
use crate::output;
use crate::runtime::Runtime;
use crate::table::TallyPrinter;
use anyhow::{Result, bail, ensure};
use stampfold::{Counter, Error, MAX_ORDER, Statistic, Summary};
use std::ffi::OsString;
use std::path::Path;

/// Count piles by the values of some statistics
///
/// A statistic is a quantity that is computed from a pile, such as its number of descents. The result is their joint
/// distribution: one row for each combination of values, with its number of piles. The piles may be all those of a
/// kind, or those in a file.
#[derive(clap::Args)]
#[command(
    override_usage = "stampfold tally <KIND> <N> --by <STATISTICS> [OPTIONS]\n       \
                      stampfold tally <FILE> --by <STATISTICS> [OPTIONS]\n       \
                      stampfold tally --list",
    after_help = "With --work-dir, --shard saves the counts of one shard and prints nothing. \
                  A final run without --shard prints the whole tally.\n\n\
                  Example:\n  stampfold tally foldings 12 --by first,mountains --where 'width<=9'"
)]
pub struct Tally {
    /// A kind of pile or system, which `stampfold --help` defines. Alternatively, a dataset, a plan folder, a text file
    /// of piles, or - for standard input
    #[arg(value_name = "KIND|FILE", required_unless_present_any = ["list", "pile"])]
    file: Option<OsString>,

    /// The number of stamps or crossings, if a kind is given: from 1 to 80, or an inclusive range such as 4..10
    #[arg(value_parser = args::orders_after_a_kind, allow_negative_numbers = true)]
    n: Option<Orders>,

    /// The statistics to tally, separated by commas; --list shows them all
    #[arg(long, value_name = "STATISTICS", value_delimiter = ',', required_unless_present = "list")]
    by: Vec<Statistic>,

    #[command(flatten)]
    filtering: Filtering,

    #[command(flatten)]
    slice: Slice,

    /// Instead of the counts, print the total and each statistic's minimum, maximum, mean and standard deviation
    #[arg(long)]
    summary: bool,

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
            let inverse =
                ("inverse:NAME".into(), "statistic NAME of the inverse pile, except for winding and children");
            return output::lines(
                Statistic::catalogue().chain([inverse]).map(|(name, meaning)| format!("{name:<14}  {meaning}")),
            );
        }
        let name = self.file.as_deref().unwrap_or_default().to_string_lossy().into_owned();
        if self.summary {
            Summary::check(&self.by)?;
        }
        match self.n.clone() {
            Some(orders) => self.of_kind(name.parse()?, orders, runtime),
            None if name.parse::<AnyKind>().is_ok() && !Path::new(&name).exists() => {
                bail!("the number of stamps is missing, as in `stampfold tally {name} 12`")
            }
            None => self.of_file(runtime),
        }
    }

    fn of_kind(mut self, kind: AnyKind, orders: Orders, runtime: &Runtime) -> Result<()> {
        if let Some(convention) = self.input.conventions().first() {
            bail!("--{convention} says how a file is written, and does not go with a kind");
        }
        let saved_shard = self.slice.shard.take_if(|_| self.resources.work_dir.is_some());
        let mut table = TallyPrinter::new(&self.by, self.summary, self.json);
        let conditions = &self.filtering.conditions;
        table.has_orders = matches!(orders, Orders::Range(_));
        let counter = match (kind, orders) {
            (AnyKind::Systems(kind), orders) => {
                if let Some(option) = self.slice.first_option() {
                    let help =
                        if option == "--shard" { "; with --work-dir, it divides the count among machines" } else { "" };
                    bail!("{option} chooses a part of a listing of piles, and does not go with {kind}{help}");
                }
                orders.of_systems(kind, conditions, &self.by)?
            }
            (AnyKind::Piles(kind), Orders::One(n)) if n > MAX_ORDER && self.slice.first_option().is_none() => {
                Counter::of_order(kind, n, None, conditions, &self.by)?
            }
            (AnyKind::Piles(kind), Orders::One(n)) => {
                Counter::tally(&self.slice.of(&KindAndOrder { kind, n }, conditions, &runtime.options())?, &self.by)?
            }
            (AnyKind::Piles(kind), Orders::Range(orders)) => {
                let up_to = self.slice.classes.up_to.take();
                if let Some(option) = self.slice.first_option() {
                    bail!("{option} chooses a part of one order, and does not go with a range");
                }
                Counter::over_orders(kind, orders, up_to, conditions, &self.by)?
            }
        };
        self.resources.run(&counter, saved_shard, Vec::new(), runtime, "tallied", |settings, options| {
            counter.run_tally(settings, options, |tally| runtime.progress.suspend(|| table.print(&tally)))?;
            table.finish().map_err(Error::Output)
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
        let tally = reader.tally(&self.by, &self.filtering.conditions, self.resources.memory, &runtime.options())?;
        runtime.progress.summary_if_long("tallied", 0);
        let mut table = TallyPrinter::new(&self.by, self.summary, self.json);
        table.is_of_a_sample = true;
        Ok(table.print(&tally).and_then(|()| table.finish()).map_err(Error::Output)?)
    }
}
