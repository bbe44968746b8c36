use crate::args::{self, KindAndOrder, Slice};
use crate::input::PileInput;
use crate::messages;
use crate::number::number;
use crate::output;
use crate::runtime::Runtime;
use anyhow::{Context, Result, bail, ensure};
use stampfold::{Kind, LargePile, MAX_LARGE_ORDER, Monitor, Picture};
use std::num::NonZero;
use std::path::PathBuf;

/// With no limit given, a listing of up to this many piles is drawn whole. Of a longer one, a page is drawn.
const DEFAULT_LIMIT: u64 = 200;

/// Draw piles, or a stretch of a listing, as SVG arch diagrams
#[derive(clap::Args)]
#[command(
    override_usage = "stampfold draw [OPTIONS] [FILE]\n       stampfold draw [OPTIONS] --pile <PILE>...\n       stampfold draw [OPTIONS] <KIND> <N>",
    after_help = "In a listing, what each step moved is shaded.\n\n\
        Example:\n  stampfold draw foldings 5 --limit 20 -o listing.svg\n  stampfold draw --pile 6345127 > pile.svg"
)]
pub struct Draw {
    /// A file of piles, a dataset, or the kind of a listing [default: standard input]
    #[arg(value_name = "FILE|KIND")]
    file: Option<PathBuf>,

    /// The listing's number of stamps
    #[arg(value_parser = args::order_after_a_kind)]
    n: Option<usize>,

    #[command(flatten)]
    slice: Slice,

    /// Piles in a row [default: about a page's width]
    #[arg(long, value_name = "C", value_parser = columns)]
    columns: Option<NonZero<usize>>,

    /// Draw each pile as one smooth curve that crosses a river
    #[arg(long)]
    river: bool,

    /// Write to this file instead of standard output, which is -
    #[arg(short, long, value_name = "SVG")]
    output: Option<PathBuf>,

    /// Replace the output file if it exists
    #[arg(long, requires = "output")]
    force: bool,

    #[command(flatten)]
    input: PileInput,
}

fn columns(text: &str) -> Result<NonZero<usize>> {
    NonZero::new(number(text)?).context("a row has at least one pile")
}

impl Draw {
    pub fn run(self, runtime: &Runtime) -> Result<()> {
        let kind = self.file.as_ref().map(|word| word.to_string_lossy().parse::<Kind>());
        let picture = match (kind, self.n) {
            (Some(kind), Some(n)) => self.of_listing(KindAndOrder { kind: kind?, n }, runtime)?,
            (Some(Ok(kind)), None) => bail!("a listing needs its number of stamps, as in `stampfold draw {kind} 5`"),
            _ => self.in_rows(self.of_given_piles()?),
        };
        let picture = picture.river(self.river);
        let Some(path) = self.output.as_deref().filter(|path| !output::is_standard(path)) else {
            return Ok(output::print(picture.to_string())?);
        };
        if path.metadata().is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir()) {
            // A pipe or a device has nothing to replace.
            return std::fs::write(path, picture.to_string()).with_context(|| path.display().to_string());
        }
        output::warn_of_name(path, None);
        Ok(picture.save(path, self.force)?)
    }

    fn in_rows(&self, picture: Picture) -> Picture {
        match self.columns {
            Some(columns) => picture.columns(columns.get()),
            None => picture,
        }
    }

    fn of_listing(&self, piles: KindAndOrder, runtime: &Runtime) -> Result<Picture> {
        ensure!(
            self.input.conventions().is_empty(),
            "--zero-based, --inverse, --header, --index-column, --closed and --arches apply to piles that are read"
        );
        let options = runtime.options();
        let listing = self.slice.of(&piles, &[], &options)?;
        if self.slice.limit.is_some() || listing.piles_with(&options)?.nth(DEFAULT_LIMIT as usize).is_none() {
            return Ok(self.in_rows(Picture::of_listing(&listing, &options)?));
        }
        let mut picture = self.in_rows(Picture::of_listing(&listing.limit(DEFAULT_LIMIT), &options)?);
        let piles = picture.keep_one_page();
        runtime.progress.note(&format!("drawing the first {piles} piles; choose others with --from and --limit"));
        Ok(picture)
    }

    fn of_given_piles(&self) -> Result<Picture> {
        let Slice { classes, from, limit, shard } = &self.slice;
        ensure!(
            classes.up_to.is_none() && from.is_none() && limit.is_none() && shard.is_none(),
            "--up-to, --from, --limit and --shard apply to a listing, as in `stampfold draw foldings 5`"
        );
        let mut piles = Vec::new();
        let mut blocks = self.input.open(self.file.as_deref())?.with_large_piles();
        let mut stamps = 0;
        let is_closed = blocks.is_closed();
        while piles.len() <= Picture::MAX_PILES
            && stamps <= MAX_LARGE_ORDER
            && let Some(block) = blocks.next().transpose()?
        {
            if let Some(note) = block.note().filter(|_| !self.input.is_typed()) {
                messages::note(note);
            }
            block.fault().map_or(Ok(()), Err)?;
            piles.extend(block.piles().iter().map(|&pile| LargePile::from(pile)));
            piles.extend_from_slice(block.large_piles());
            stamps += block.large_piles().iter().map(|pile| pile.len()).sum::<usize>();
        }
        for pile in &piles {
            let hint = self.input.hints(pile, Kind::Foldings);
            if !hint.is_empty() {
                messages::note(format_args!("{} is not a folding{hint}", pile.excerpt()));
                break;
            }
        }
        Ok(Picture::of_large_piles(piles, is_closed)?)
    }
}
