use crate::args::{AnyKind, Filtering, Styling, Values, any_kind, number};
use crate::messages;
use crate::runtime::Runtime;
use crate::signals::Work;
use anyhow::{Result, anyhow, ensure};
use stampfold::{
    Chain, Error, GenerateSettings, Kind, MAX_LARGE_ORDER, MAX_ORDER, Monitor, Ranker, Sampling, SystemKind,
    SystemSampler,
};
use std::path::PathBuf;

/// Print independent, uniformly random piles or meandric systems
///
/// By default the samples are exactly uniform, and piles may have up to 46 stamps. For larger piles, --method chain
/// runs a separate Markov chain for each pile, and the result is only nearly uniform.
///
/// With --where, samples that fail a condition are rejected and drawn again. If too few would be accepted, the command
/// refuses to start.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  stampfold sample foldings 24 --count 5 --seed 1\n  stampfold sample closed-meanders 10000 --method chain -o large.npy"
)]
pub struct Sample {
    /// The kind of pile or system; `stampfold --help` defines the kinds
    #[arg(value_parser = any_kind())]
    kind: AnyKind,

    /// The number of stamps: up to 46, or 1,000,000 with --method chain. For systems, an even number of crossings, up
    /// to 1,000,000
    #[arg(allow_negative_numbers = true)]
    n: String,

    /// How to sample. exact: exactly uniformly; chain: nearly uniformly, with a Markov chain for each pile
    #[arg(long, value_enum, default_value = "exact")]
    method: Method,

    /// The length of each Markov chain in sweeps, where a sweep is one move for each stamp [default: at least ten times
    /// the estimated autocorrelation time]
    #[arg(long, value_name = "S", value_parser = number::<u64>, allow_negative_numbers = true)]
    sweeps: Option<u64>,

    /// The number of samples
    #[arg(long, value_name = "K", default_value_t = 1, value_parser = number::<u64>, allow_negative_numbers = true)]
    count: u64,

    /// The random seed. A seed gives the same samples on every machine and with any number of threads, although chains
    /// may change between releases [default: a random seed, which is printed]
    #[arg(long, value_name = "S", value_parser = number::<u64>, allow_negative_numbers = true)]
    seed: Option<u64>,

    /// Draw without replacement, so that no sample occurs twice
    #[arg(long)]
    distinct: bool,

    #[command(flatten)]
    filtering: Filtering,

    #[command(flatten)]
    styling: Styling,

    #[command(flatten)]
    values: Values,

    /// Write to a file, which appears only when it is complete: a NumPy array for .npy, a table for .tsv or .csv (which
    /// needs --with), and otherwise text
    #[arg(short, long, value_name = "FILE", conflicts_with = "format")]
    output: Option<PathBuf>,

    /// Replace FILE if it exists
    #[arg(long, requires = "output")]
    force: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Method {
    Exact,
    Chain,
}

/// Parses N. Its limits depend on the kind, which is not available to a clap value parser.
fn order(text: &str, kind: AnyKind) -> Result<usize, clap::Error> {
    number(text).ok().filter(|n| (1..=MAX_LARGE_ORDER).contains(n)).ok_or_else(|| {
        let meaning = match kind {
            AnyKind::Piles(_) => {
                format!("stamps in each pile: from 1 to {}, or with --method chain", Ranker::MAX_ORDER)
            }
            AnyKind::Systems(_) => "crossings in each system: an even number from 2".into(),
        };
        let message = format!("invalid value '{text}' for '<N>': N is the number of {meaning} to {MAX_LARGE_ORDER}");
        clap::Error::raw(clap::error::ErrorKind::ValueValidation, message)
    })
}

impl Sample {
    pub fn run(self, runtime: &Runtime) -> Result<()> {
        let n = order(&self.n, self.kind)?;
        let sampler = match self.kind {
            AnyKind::Piles(kind) => self.sampler_of_piles(kind.sampled(), n, runtime)?,
            AnyKind::Systems(kind) => self.sampler_of_systems(kind, n)?,
        };
        let sampler =
            self.filtering.conditions.iter().copied().try_fold(sampler, Sampling::matching)?.distinct(self.distinct);
        let seed = match self.seed {
            Some(seed) => seed,
            None => {
                let seed = getrandom::u64().map_err(|error| anyhow!("cannot choose a seed: {error}"))?;
                // Print the seed even with --quiet, because the run cannot be repeated without it.
                messages::say(format_args!("seed: {seed}"));
                seed
            }
        };
        let count = self.count;
        let Some(path) = &self.output else {
            let style = self.styling.format;
            return runtime.stream("drew", &self.styling, &self.values, |out, options| {
                sampler.send(seed, count, style, out, options).map(|()| count)
            });
        };
        super::check_dataset_name(path, None, "sample")?;
        let settings = GenerateSettings::default()
            .with_columns(&self.values.columns)
            .with_inverse(self.styling.inverse)
            .with_force(self.force);
        runtime.write(path, Work::Draft, |options| sampler.generate(seed, count, path, &settings, options))
    }

    fn sampler_of_systems(&self, kind: SystemKind, n: usize) -> Result<Sampling<'static>> {
        let sampler = SystemSampler::new(kind, n)?;
        ensure!(
            matches!(self.method, Method::Exact) && self.sweeps.is_none(),
            "systems are drawn exactly at every size, and need no chain"
        );
        Ok(sampler.into())
    }

    fn sampler_of_piles(&self, kind: Kind, n: usize, runtime: &Runtime) -> Result<Sampling<'static>> {
        if let Method::Chain = self.method {
            let chain = Chain::new(kind, n)?;
            let chain = self.sweeps.map_or(Ok(chain), |sweeps| chain.with_sweeps(sweeps))?;
            runtime
                .progress
                .note(&format!("nearly uniform, not exactly: each pile is a chain of {} sweeps", chain.sweeps()));
            return Ok(chain.into());
        }
        ensure!(self.sweeps.is_none(), "--sweeps goes with --method chain");
        let other_way = format!("--method chain draws nearly uniform piles of up to {MAX_LARGE_ORDER} stamps");
        let most = Ranker::MAX_ORDER;
        ensure!(
            n <= MAX_ORDER,
            "N is the number of stamps in each pile, and random access goes from 1 to {most}; {other_way}"
        );
        match Ranker::new(kind, n) {
            Err(Error::OutOfReach(cause)) => Err(anyhow!("{cause}; {other_way}")),
            ranker => Ok(ranker?.into()),
        }
    }
}
