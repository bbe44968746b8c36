//! Arguments that several commands share, and the parsers of their values.

pub use crate::number::number;
use anyhow::{Context, Result};
use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use stampfold::internal::MAX_THREADS;
use stampfold::{
    Algorithm, Condition, Counter, Kind, Listing, MAX_ORDER, Options, Ranker, Shard, Statistic, Style, SystemKind,
    SystemListing, TableColumn, UpTo,
};
use std::{fmt::Display, ops::RangeInclusive, str::FromStr};

/// Parses the name of a value of a library enum, and lists the names in help and completions.
pub fn one_of<T>(all: &'static [T]) -> impl TypedValueParser<Value = T>
where
    T: Display + FromStr<Err = stampfold::Error> + Clone + Send + Sync,
{
    PossibleValuesParser::new(all.iter().map(T::to_string)).try_map(|name| name.parse::<T>())
}

/// Parses a kind of pile. Kinds of system are hidden values, so that the library can explain why it refuses them.
pub fn kind_of_pile() -> impl TypedValueParser<Value = Kind> {
    let piles = Kind::ALL.iter().map(|kind| PossibleValue::new(kind.name()));
    let systems = SystemKind::ALL.iter().map(|kind| PossibleValue::new(kind.name()).hide(true));
    PossibleValuesParser::new(piles.chain(systems)).try_map(|name| name.parse::<Kind>())
}

/// A kind of pile or of system, for the commands that accept both.
#[derive(Clone, Copy)]
pub enum AnyKind {
    Piles(Kind),
    Systems(SystemKind),
}

impl FromStr for AnyKind {
    type Err = stampfold::Error;

    fn from_str(name: &str) -> stampfold::Result<Self> {
        name.parse().map(Self::Systems).or_else(|_| name.parse().map(Self::Piles))
    }
}

pub fn any_kind() -> impl TypedValueParser<Value = AnyKind> {
    let names = Kind::ALL.iter().map(|kind| kind.name()).chain(SystemKind::ALL.iter().map(|kind| kind.name()));
    PossibleValuesParser::new(names).try_map(|name| name.parse::<AnyKind>())
}

pub fn order(text: &str) -> Result<usize> {
    order_up_to(MAX_ORDER, text)
}

/// Parses an order for a count, which can be larger than any pile because the transfer matrix builds no piles.
fn counted_order(text: &str) -> Result<usize> {
    order_up_to(stampfold::internal::MAX_CROSSINGS, text)
}

fn order_up_to(largest: usize, text: &str) -> Result<usize> {
    anyhow::ensure!(
        !text.contains(".."),
        "n must be one number here; a range such as 3..12 goes with `count` and `tally`"
    );
    number(text).ok().filter(|n| (1..=largest).contains(n)).with_context(|| format!("n must be from 1 to {largest}"))
}

/// One order, or an inclusive range of orders such as 3..12.
#[derive(Clone)]
pub enum Orders {
    One(usize),
    Range(RangeInclusive<usize>),
}

impl Orders {
    pub fn of_systems(self, kind: SystemKind, conditions: &[Condition], by: &[Statistic]) -> Result<Counter> {
        Ok(match self {
            Self::One(crossings) => Counter::systems(kind, crossings, conditions, by)?,
            Self::Range(crossings) => Counter::systems_over_orders(kind, crossings, conditions, by)?,
        })
    }
}

pub fn orders(text: &str) -> Result<Orders> {
    let Some((first, last)) = text.split_once("..") else { return counted_order(text).map(Orders::One) };
    let range = counted_order(first)?..=counted_order(last.strip_prefix('=').unwrap_or(last))?;
    anyhow::ensure!(!range.is_empty(), "the range is empty; write the smaller order first");
    Ok(Orders::Range(range))
}

pub fn orders_after_a_kind(text: &str) -> Result<Orders> {
    let is_a_range = text.contains("..") && text.starts_with(|letter: char| letter.is_ascii_digit());
    if !is_a_range {
        check_not_a_second_file(text)?;
    }
    orders(text)
}

/// Parses the order for a command whose first argument may be a file instead of a kind.
pub fn order_after_a_kind(text: &str) -> Result<usize> {
    check_not_a_second_file(text)?;
    order(text)
}

fn check_not_a_second_file(text: &str) -> Result<()> {
    let is_a_number = text.trim_start_matches('-').starts_with(|letter: char| letter.is_ascii_digit());
    anyhow::ensure!(
        is_a_number && !std::path::Path::new(text).exists() || counted_order(text).is_ok(),
        "this takes one file, or a kind and its number of stamps; to read several texts, join them with the system's `cat`"
    );
    Ok(())
}

pub fn threads(text: &str) -> Result<usize> {
    let threads = number(text).ok().filter(|threads| (1..=MAX_THREADS).contains(threads));
    threads.with_context(|| format!("the number of threads must be from 1 to {MAX_THREADS}, not {text:?}"))
}

#[derive(Args)]
pub struct KindAndOrder {
    /// The kind of pile; `stampfold --help` defines the kinds
    #[arg(value_parser = kind_of_pile())]
    pub kind: Kind,

    /// The number of stamps, from 1 to 64
    #[arg(value_parser = order, allow_negative_numbers = true)]
    pub n: usize,
}

/// A kind and an order, for the commands that need a table of ranks and so have a lower limit.
#[derive(Args)]
pub struct KindAndRankedOrder {
    /// The kind of pile; `stampfold --help` defines the kinds
    #[arg(value_parser = kind_of_pile())]
    pub kind: Kind,

    /// The number of stamps, from 1 to 46
    #[arg(value_parser = ranked_order, allow_negative_numbers = true)]
    pub n: usize,
}

/// Accepts every order up to 64, because the library's refusal of a large one also states what it would cost.
fn ranked_order(text: &str) -> Result<usize> {
    order(text).ok().with_context(|| {
        format!("N is the number of stamps in each pile, and random access goes from 1 to {}", Ranker::MAX_ORDER)
    })
}

/// How piles are written to standard output.
#[derive(Args)]
pub struct Styling {
    /// How to write the piles. text: one pile on each line; bytes: one byte for each stamp; packed: the records of a
    /// .fold file, without its header; moves: the first pile, and then the step to each later pile; arches: the arches
    /// above and below a closed meander, as two Dyck words (balanced brackets)
    #[arg(long, default_value_t, value_parser = one_of(Style::ALL))]
    pub format: Style,

    /// Write the inverse permutation of each pile, in which entry s is the place of stamp s. For a closed meander, this
    /// is its meandric permutation
    #[arg(long)]
    pub inverse: bool,
}

#[derive(Args, Default)]
pub struct Values {
    /// Write a table that gives these statistics beside each pile. Separate their names by commas; `stampfold tally
    /// --list` shows them. The name rank gives the pile's position in the Gray order; if the input does not record its
    /// kind, write it as in rank:foldings
    #[arg(long = "with", value_name = "STATISTICS", value_delimiter = ',')]
    pub columns: Vec<TableColumn>,
}

/// The value of `--algorithm`, where `None` means the kernel. The full path stops clap from making it optional.
pub type AlgorithmChoice = std::option::Option<Algorithm>;

pub fn algorithm(is_for_jobs: bool) -> impl TypedValueParser<Value = AlgorithmChoice> {
    PossibleValuesParser::new(Algorithm::choices(is_for_jobs))
        .try_map(move |name| Algorithm::chosen(&name, is_for_jobs))
}

#[derive(Args)]
pub struct JobAlgorithm {
    /// How to generate the piles. fast: the vectorised kernel; genr: the recursive algorithm GenR of Liu, Wong, Lam and
    /// Im. Both give the same output
    #[arg(long, default_value = "fast", value_parser = algorithm(true))]
    algorithm: AlgorithmChoice,
}

impl JobAlgorithm {
    pub fn apply<'a>(&self, options: &Options<'a>) -> Options<'a> {
        self.algorithm.map_or(*options, |algorithm| options.with_algorithm(algorithm))
    }
}

#[derive(Args, Default)]
pub struct Classes {
    /// Keep only the lexicographically least pile of each class. mirror: a pile is equivalent to its reverse; symmetry:
    /// also to the pile with each stamp s relabelled n+1-s. For closed meanders, symmetry means both reflections
    #[arg(long, value_name = "EQUIVALENCE", value_parser = one_of(UpTo::ALL))]
    pub up_to: Option<UpTo>,
}

/// The options that select some of the piles of a listing.
#[derive(Args, Default)]
pub struct Slice {
    #[command(flatten)]
    pub classes: Classes,

    /// Start at this rank (position in the Gray order, counted from 0)
    #[arg(long, value_name = "RANK", value_parser = number::<u128>, allow_negative_numbers = true)]
    pub from: Option<u128>,

    /// Stop after this many piles
    #[arg(long, value_name = "K", value_parser = number::<u64>, allow_negative_numbers = true)]
    pub limit: Option<u64>,

    /// Divide the selected piles into K nearly equal consecutive ranges, and keep only range I, counted from 0
    #[arg(long, value_name = "I/K", allow_hyphen_values = true)]
    pub shard: Option<Shard>,
}

#[derive(Args)]
pub struct Filtering {
    /// Keep only the piles that meet a condition, such as '2<=descents<5', 'last=n', 'creases=(MMVV)*' or
    /// 'avoids=231,312'. Repeat the option to require several conditions. `stampfold tally --list` shows the statistics
    #[arg(long = "where", value_name = "CONDITION")]
    pub conditions: Vec<Condition>,
}

#[derive(Args, Default)]
pub struct Ordering {
    /// Do not require the Gray order. Piles that meet a rare condition are then found faster, and for up to 64 stamps.
    /// The output is still the same on every run
    #[arg(long)]
    pub any_order: bool,
}

impl Slice {
    pub fn first_option(&self) -> Option<&'static str> {
        let options = [
            ("--up-to", self.classes.up_to.is_some()),
            ("--from", self.from.is_some()),
            ("--limit", self.limit.is_some()),
            ("--shard", self.shard.is_some()),
        ];
        options.into_iter().find_map(|(name, is_given)| is_given.then_some(name))
    }

    pub fn of_systems(&self, kind: SystemKind, crossings: usize, conditions: &[Condition]) -> Result<SystemListing> {
        anyhow::ensure!(self.classes.up_to.is_none(), "--up-to can be used with piles, but not with systems");
        anyhow::ensure!(self.shard.is_none(), "--shard can be used with piles; for systems, use --from and --limit");
        let listing = SystemListing::new(kind, crossings)?.starting_at(self.from.unwrap_or(0))?;
        let listing = conditions.iter().copied().try_fold(listing, SystemListing::matching)?;
        Ok(match self.limit {
            Some(limit) => listing.limit(limit),
            None => listing,
        })
    }

    pub fn of(&self, piles: &KindAndOrder, conditions: &[Condition], options: &Options) -> Result<Listing> {
        self.in_order(piles, conditions, &Ordering::default(), options)
    }

    pub fn in_order(
        &self,
        &KindAndOrder { kind, n }: &KindAndOrder,
        conditions: &[Condition],
        ordering: &Ordering,
        options: &Options,
    ) -> Result<Listing> {
        let mut listing = Listing::new(kind, n)?;
        if let Some(up_to) = self.classes.up_to {
            listing = listing.up_to(up_to)?;
        }
        for &condition in conditions {
            listing = listing.matching(condition)?;
        }
        Condition::range_warning(conditions, n, None).inspect(|warning| options.monitor.warn(warning));
        if ordering.any_order {
            listing = listing.in_any_order()?;
        }
        listing = listing.starting_at(self.from.unwrap_or(0))?;
        listing = self.limit.map_or(listing, |limit| listing.limit(limit));
        Ok(self.shard.map_or(Ok(listing), |shard| listing.shard_with(shard, options))?)
    }
}
