use crate::args::{KindAndRankedOrder, Styling, number};
use crate::messages;
use crate::runtime::Runtime;
use anyhow::{Result, anyhow};
use stampfold::Ranker;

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
}

impl Sample {
    pub fn run(self, runtime: &Runtime) -> Result<()> {
        let ranker = Ranker::new(self.piles.kind.sampled(), self.piles.n)?;
        let seed = match self.seed {
            Some(seed) => seed,
            None => {
                let seed = getrandom::u64().map_err(|error| anyhow!("cannot choose a seed: {error}"))?;
                // Even under --quiet, because the run cannot be repeated without it.
                messages::say(format_args!("seed: {seed}"));
                seed
            }
        };
        runtime.stream("drew", &self.styling, |out, options| {
            ranker.fill(options)?.send_samples(seed, self.count, self.styling.format, out, options).map(|()| self.count)
        })
    }
}
