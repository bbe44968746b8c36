use crate::args::{KindAndRankedOrder, Styling, Values, number};
use crate::messages;
use crate::runtime::Runtime;
use crate::signals::Work;
use anyhow::{Result, anyhow};
use stampfold::{Counter, GenerateSettings, Listing, Ranker};
use std::path::PathBuf;

/// Print piles drawn uniformly and independently
#[derive(clap::Args)]
#[command(after_help = "Example:\n  stampfold sample foldings 24 --count 5 --seed 1")]
pub struct Sample {
    #[command(flatten)]
    piles: KindAndRankedOrder,

    /// How many to draw
    #[arg(long, value_name = "K", default_value_t = 1, value_parser = number::<u64>, allow_negative_numbers = true)]
    count: u64,

    /// The same seed gives the same piles everywhere [default: a random one, which is reported]
    #[arg(long, value_name = "S", value_parser = number::<u64>, allow_negative_numbers = true)]
    seed: Option<u64>,

    #[command(flatten)]
    styling: Styling,

    #[command(flatten)]
    values: Values,

    /// Write a file: an array for .npy, with --with a table for .tsv or .csv, and else text. It appears only when it is whole
    #[arg(short, long, value_name = "FILE", conflicts_with = "format")]
    output: Option<PathBuf>,

    /// Replace FILE if it exists
    #[arg(long, requires = "output")]
    force: bool,
}

impl Sample {
    pub fn run(self, runtime: &Runtime) -> Result<()> {
        let kind = self.piles.kind.sampled();
        let ranker = Ranker::new(kind, self.piles.n)?;
        let seed = match self.seed {
            Some(seed) => seed,
            None => {
                let seed = getrandom::u64().map_err(|error| anyhow!("cannot choose a seed: {error}"))?;
                // Even under --quiet, because the run cannot be repeated without it.
                messages::say(format_args!("seed: {seed}"));
                seed
            }
        };
        if let Some(path) = &self.output {
            super::check_dataset_name(path, None, "sample")?;
            let settings = GenerateSettings::default()
                .with_values(&self.values.statistics)
                .with_inverse(self.styling.inverse)
                .with_force(self.force);
            return runtime.write(path, Work::Draft, |options| {
                ranker.generate_samples(seed, self.count, path, &settings, options)
            });
        }
        runtime.stream("drew", &self.styling, &self.values, |out, options| {
            // The table may take a minute, so a wrong statistic is refused first.
            Counter::tally(&Listing::new(kind, self.piles.n)?, &self.values.statistics)?;
            ranker.fill(options)?.send_samples(seed, self.count, self.styling.format, out, options).map(|()| self.count)
        })
    }
}
