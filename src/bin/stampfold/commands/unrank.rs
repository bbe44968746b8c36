use crate::args::{KindAndRankedOrder, Styling, number};
use crate::runtime::Runtime;
use anyhow::{Context, Result};
use stampfold::{Output, Ranker};

/// Print the piles at given ranks of the Gray order
#[derive(clap::Args)]
#[command(after_help = "Example:\n  stampfold unrank foldings 32 1,000,000,000,000")]
pub struct Unrank {
    #[command(flatten)]
    piles: KindAndRankedOrder,

    /// Counted from 0
    #[arg(required = true, value_name = "RANK", value_parser = number::<u128>, allow_negative_numbers = true)]
    ranks: Vec<u128>,

    #[command(flatten)]
    styling: Styling,
}

impl Unrank {
    pub fn run(self, runtime: &Runtime) -> Result<()> {
        let KindAndRankedOrder { kind, n } = self.piles;
        let ranker = Ranker::new(kind, n)?.with_kernel(runtime.kernel)?;
        let piles =
            ranker.unrank_all(&self.ranks, &runtime.options()).with_context(|| format!("rank in {kind} {n}"))?;
        runtime.progress.make_way_for_data();
        let mut out = Output::stdout()?.with_inverse(self.styling.inverse);
        out.send_piles(kind, &piles, self.styling.format)?;
        Ok(out.finish()?)
    }
}
