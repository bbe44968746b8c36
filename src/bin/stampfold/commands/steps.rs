use crate::args::{self, Orders, kind_of_pile, number};
use crate::input::PileInput;
use crate::output::{self, Field, field};
use crate::runtime::Runtime;
use anyhow::{Context, Result, bail, ensure};
use stampfold::{Kind, Listing, Pile, StepCount, StepExample, StepReport};
use std::path::PathBuf;

/// Check whether a list of piles is a complete Gray code, and count its steps
///
/// The list may be in any order. The report counts its invalid, repeated and missing piles and its illegal steps, and
/// gives the first example of each. A step is legal for foldings and semi-meanders if it is one rotation, which swaps
/// two adjacent blocks of stamps. For meanders, it may be one or two moves, each a rotation or the reversal of a block.
///
/// A table then counts the steps by type and size. The size of a rotation is the length of its shorter block, and the
/// size of a reversal is its length. With N instead of a file, only this table is printed, for stampfold's own listing.
#[derive(clap::Args)]
#[command(
    override_usage = "stampfold steps <KIND> [FILE] [OPTIONS]\n       stampfold steps <KIND> <N> [OPTIONS]",
    after_help = "For a file, the exit status is 0 only if the list is a complete Gray code, whether cyclic or not.\n\n\
                  Example:\n  stampfold list foldings 5 | sort | stampfold steps foldings\n  stampfold steps foldings 14"
)]
pub struct Steps {
    /// The kind of pile, which determines the legal steps; `stampfold --help` defines the kinds
    #[arg(value_parser = kind_of_pile())]
    kind: Kind,

    /// A text file of piles, or a dataset [default: standard input]. Alternatively, the number of stamps, or an
    /// inclusive range such as 4..10
    #[arg(value_name = "FILE|N", allow_negative_numbers = true)]
    file: Option<PathBuf>,

    /// With N, start at this rank (position in the Gray order, counted from 0)
    #[arg(long, value_name = "RANK", value_parser = number::<u128>, allow_negative_numbers = true)]
    from: Option<u128>,

    /// With N, stop after this many piles
    #[arg(long, value_name = "K", value_parser = number::<u64>, allow_negative_numbers = true)]
    limit: Option<u64>,

    /// Print one JSON object. For a range, print one on a line for each order, with the extra key n
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    input: PileInput,
}

const HEADING: &str = "type\tsize\tcount";

fn table_row(StepCount { step_type, size, count, .. }: &StepCount) -> String {
    format!("{step_type}\t{size}\t{count}")
}

/// Returns the members of a report's JSON object. An example is a member only if there is one.
fn json_fields(report: &StepReport) -> Vec<Field> {
    let stamps = |pile: &Pile| format!("{:?}", &**pile);
    let example = |StepExample { pile, index, line, .. }: StepExample| {
        let line = line.map_or("null".into(), |line| line.to_string());
        format!(r#"{{"pile": {}, "index": {index}, "line": {line}}}"#, stamps(&pile))
    };
    let rows = report.steps.iter().map(|StepCount { step_type, size, count, .. }| {
        format!(r#"{{"type": "{step_type}", "size": {size}, "count": {count}}}"#)
    });
    let texts = [
        ("steps", Some(format!("[{}]", Vec::from_iter(rows).join(", ")))),
        ("first_invalid", report.first_invalid.map(example)),
        ("first_repeated", report.first_repeated.map(example)),
        ("first_missing", report.first_missing.map(|pile| format!(r#"{{"pile": {}}}"#, stamps(&pile)))),
        ("first_illegal_step", report.first_illegal_step.map(|piles| format!("[{}]", piles.map(example).join(", ")))),
    ];
    let numbers = [
        field("piles", report.piles),
        field("invalid", report.invalid),
        field("repeated", report.repeated),
        field("missing", report.missing),
        field("illegal_steps", report.illegal_steps),
        field("cyclic", report.is_cyclic),
    ];
    numbers.into_iter().chain(texts.into_iter().filter_map(|(name, json)| Some(Field { name, json: json? }))).collect()
}

fn place(StepExample { index, line, .. }: StepExample) -> String {
    line.map_or_else(|| format!("record {index}"), |line| format!("line {line}"))
}

impl Steps {
    pub fn run(self, runtime: &Runtime) -> Result<()> {
        let name = self.file.as_ref().map(|path| path.to_string_lossy()).unwrap_or_default();
        let is_numbers = name.contains(|letter: char| letter.is_ascii_digit())
            && name.chars().all(|letter| letter.is_ascii_digit() || "-.=".contains(letter));
        match args::orders(&name) {
            Ok(orders) => self.of_listings(orders, runtime),
            Err(error) if is_numbers && self.file.as_ref().is_some_and(|path| !path.exists()) => {
                Err(error.context(format!("{name} is neither a file nor a number of stamps")))
            }
            Err(_) => self.of_file(runtime),
        }
    }

    fn of_listings(&self, orders: Orders, runtime: &Runtime) -> Result<()> {
        if let Some(convention) = self.input.conventions().first() {
            bail!("--{convention} says how a file is written, and does not go with N");
        }
        let (orders, is_a_range) = match orders {
            Orders::One(n) => (vec![n], false),
            Orders::Range(orders) => (orders.filter(|n| !self.kind.is_closed() || n.is_multiple_of(2)).collect(), true),
        };
        ensure!(!orders.is_empty(), "the range is empty: it has no order of {}", self.kind);
        let listing_of = |n| Listing::new(self.kind, n)?.starting_at(self.from.unwrap_or(0));
        let listings = orders.into_iter().map(listing_of).collect::<stampfold::Result<Vec<_>>>()?;
        let mut heading = Some(if is_a_range { format!("n\t{HEADING}") } else { HEADING.into() });
        let mut illegal_steps = 0;
        for listing in listings {
            let n = listing.n();
            let listing = self.limit.map_or(listing, |limit| listing.limit(limit));
            let check = if self.json { Listing::steps } else { Listing::steps_without_missing };
            let report = check(&listing, &runtime.options());
            let report = report.with_context(|| format!("{} {n}", self.kind))?;
            illegal_steps += report.illegal_steps;
            runtime.progress.end_stage();
            if self.json {
                let fields = is_a_range.then(|| field("n", n)).into_iter().chain(json_fields(&report));
                output::fields(&Vec::from_iter(fields), true)?;
            } else {
                let order = if is_a_range { format!("{n}\t") } else { String::new() };
                let rows = report.steps.iter().map(|row| format!("{order}{}", table_row(row)));
                output::lines(heading.take().into_iter().chain(rows))?;
            }
        }
        ensure!(
            illegal_steps == 0,
            "the listing of {} is not a Gray code: {illegal_steps} steps are illegal",
            self.kind
        );
        Ok(())
    }

    fn of_file(&self, runtime: &Runtime) -> Result<()> {
        ensure!(
            self.from.is_none() && self.limit.is_none(),
            "--from and --limit go with N; to check a part of a file, pipe `stampfold cat` into `stampfold steps`"
        );
        let report = self.input.open(self.file.as_deref())?.steps(self.kind, &runtime.options())?;
        runtime.progress.end_stage();
        let printed = if self.json { output::fields(&json_fields(&report), true) } else { self.print(&report) };
        // A closed pipe must not hide that the check has failed.
        let faults = [
            (report.invalid > 0, "invalid piles"),
            (report.repeated > 0, "repeated piles"),
            (report.missing != Some(0), "missing piles"),
            (report.illegal_steps > 0, "illegal steps"),
        ];
        let faults = Vec::from_iter(faults.into_iter().filter_map(|(is_found, name)| is_found.then_some(name)));
        ensure!(
            faults.is_empty(),
            "the list is not a complete Gray code of {}: it has {}",
            self.kind,
            faults.join(", ")
        );
        printed
    }

    fn print(&self, report: &StepReport) -> Result<()> {
        let line = |name: &str, value: String, first: Option<String>| {
            format!("{name:<13} {value}{}", first.map(|first| format!(" (first: {first})")).unwrap_or_default())
        };
        let invalid = report.first_invalid.map(|example @ StepExample { pile, .. }| {
            let fault = pile.fault(self.kind).expect("the pile is invalid");
            format!("{}, {pile} is {fault}{}", place(example), self.input.hints(&pile.into(), self.kind))
        });
        let repeated = report.first_repeated.map(|example| format!("{}, {}", place(example), example.pile));
        let missing = report.missing.map_or("too many to count quickly".into(), |missing| missing.to_string());
        let illegal = report
            .first_illegal_step
            .map(|[before, after]| format!("{}, {} to {}", place(after), before.pile, after.pile));
        let lines = [
            line("piles", report.piles.to_string(), None),
            line("invalid", report.invalid.to_string(), invalid),
            line("repeated", report.repeated.to_string(), repeated),
            line("missing", missing, report.first_missing.map(|pile| pile.to_string())),
            line("illegal steps", report.illegal_steps.to_string(), illegal),
            line("cyclic", if report.is_cyclic { "yes" } else { "no" }.into(), None),
            format!("\n{HEADING}"),
        ];
        output::lines(lines.into_iter().chain(report.steps.iter().map(table_row)))
    }
}
