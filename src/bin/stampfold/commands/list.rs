use crate::args::{
    self, AlgorithmChoice, AnyKind, Filtering, KindAndOrder, Ordering, Slice, Styling, Values, algorithm,
};
use crate::runtime::Runtime;
use anyhow::{Result, ensure};
use clap::Args;
use stampfold::{Algorithm, Style};

/// Print piles in Gray order
///
/// Each pile differs from the previous one by moving or reversing one or two blocks of stamps. The kind open-meanders
/// and the options --up-to and --where leave piles out, so consecutive piles may then differ by more.
///
/// The kind meandric-systems has no Gray order. Each system is printed as two Dyck words, in lexicographic order.
#[derive(Args)]
#[command(after_help = "Example:\n  stampfold list foldings 5 --from 8 --limit 4")]
pub struct List {
    /// The kind of pile or system; `stampfold --help` defines the kinds
    #[arg(value_parser = args::any_kind())]
    kind: AnyKind,

    /// The number of stamps or crossings, from 1 to 64
    #[arg(value_parser = args::order, allow_negative_numbers = true)]
    n: usize,

    #[command(flatten)]
    slice: Slice,

    #[command(flatten)]
    filtering: Filtering,

    #[command(flatten)]
    ordering: Ordering,

    #[command(flatten)]
    styling: Styling,

    #[command(flatten)]
    values: Values,

    /// How to generate the piles. fast: the vectorised kernel; genr: the recursive algorithm GenR of Liu, Wong, Lam and
    /// Im; geni: their iterative algorithm GenI, on one thread. All give the same output
    #[arg(long, default_value = "fast", value_parser = algorithm(false))]
    algorithm: AlgorithmChoice,
}

impl List {
    pub fn run(self, runtime: &Runtime) -> Result<()> {
        let (conditions, style) = (&self.filtering.conditions, self.styling.format);
        let piles = match self.kind {
            AnyKind::Piles(kind) => KindAndOrder { kind, n: self.n },
            AnyKind::Systems(kind) => {
                let listing = self.slice.of_systems(kind, self.n, conditions)?;
                ensure!(self.algorithm.is_none(), "--algorithm can be used with piles, but not with systems");
                ensure!(
                    matches!(style, Style::Text | Style::Arches),
                    "systems are not permutations, so they are written only as arches"
                );
                return runtime
                    .stream("listed", &self.styling, &self.values, |out, options| listing.send(out, options));
            }
        };
        let listing = self.slice.in_order(&piles, conditions, &self.ordering, &runtime.options())?;
        runtime.stream("listed", &self.styling, &self.values, |out, options| match self.algorithm {
            None => listing.send(style, out, options),
            Some(Algorithm::GenI) => listing.send_plainly(Algorithm::GenI, style, out, options),
            Some(algorithm) => listing.send(style, out, &options.with_algorithm(algorithm)),
        })
    }
}
