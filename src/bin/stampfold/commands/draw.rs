use crate::args::{self, AnyKind, Filtering, KindAndOrder, Ordering, Slice};
use crate::input::PileInput;
use crate::messages;
use crate::number::number;
use crate::output;
use crate::runtime::Runtime;
use crate::signals::{self, Work};
use anyhow::{Context, Result, anyhow, bail, ensure};
use stampfold::internal::available_memory;
use stampfold::{
    Kind, LargePile, Listing, MAX_LARGE_ORDER, MAX_ORDER, Monitor, Page, Picture, PictureFormat, System, SystemKind,
};
use std::num::NonZero;
use std::path::PathBuf;

/// Without `--limit`, a listing of up to this many piles is drawn whole. A longer one is cut to one page.
const DEFAULT_LIMIT: u64 = 200;

/// Draw piles or systems as SVG, PDF, PNG or TikZ, or as an animated HTML page
///
/// A picture shows each pile from the edge of the strip: each stamp is an upright stroke, and each fold is an arch.
/// Give a file of piles, one or more --pile options, or a kind and a number of stamps to draw a listing.
#[derive(clap::Args)]
#[command(
    override_usage = "stampfold draw [OPTIONS] [FILE]\n       stampfold draw [OPTIONS] --pile <PILE>...\n       stampfold draw [OPTIONS] <KIND> <N>",
    after_help = "In a listing, the stamps that moved since the previous pile are shaded.\n\n\
        Example:\n  stampfold draw foldings 5 --limit 20 -o listing.svg\n  stampfold draw --pile 6345127 --bare --mono --width 5cm -o pile.pdf\n  stampfold draw semi-meanders 4 --source --caption pile,winding -o loops.tex\n  stampfold draw meanders 9 -o walk.html"
)]
pub struct Draw {
    /// A file of piles, a dataset, or the kind of a listing [default: standard input]
    #[arg(value_name = "FILE|KIND")]
    file: Option<PathBuf>,

    /// The number of stamps, if a kind is given
    #[arg(value_parser = args::order_after_a_kind)]
    n: Option<usize>,

    #[command(flatten)]
    slice: Slice,

    #[command(flatten)]
    filtering: Filtering,

    #[command(flatten)]
    ordering: Ordering,

    /// The number of piles in each row [default: to suit the width of the picture]
    #[arg(long, value_name = "C", value_parser = columns)]
    columns: Option<NonZero<usize>>,

    /// Draw each pile as one smooth curve that crosses a river
    #[arg(long)]
    river: bool,

    /// Plot each pile as a permutation, with one dot for each stamp at the height of its number
    #[arg(long, conflicts_with = "river")]
    dots: bool,

    /// Draw each semi-meander as a closed loop that winds round the source of a river
    #[arg(long, conflicts_with = "dots")]
    source: bool,

    /// Do not mark the stamps that moved since the previous pile of a listing
    #[arg(long)]
    no_shading: bool,

    /// What stands under each pile: none, or a list of rank, pile, move and any statistics, separated by commas
    #[arg(long, value_name = "FIELDS", value_delimiter = ',')]
    caption: Vec<String>,

    /// Leave out the numbers, and the captions unless --caption is given
    #[arg(long)]
    bare: bool,

    /// Use only black and white
    #[arg(long)]
    mono: bool,

    /// The width on paper, such as 12cm, in mm, cm, in, pt or bp. A plain number is the width of a PNG in pixels
    #[arg(long, value_name = "LENGTH|PIXELS", value_parser = width, allow_hyphen_values = true)]
    width: Option<Width>,

    /// Write a .svg, .pdf, .png, .tex or .html file [default: -, which writes SVG to standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Replace the output file if it exists
    #[arg(long, requires = "output")]
    force: bool,

    #[command(flatten)]
    input: PileInput,
}

fn columns(text: &str) -> Result<NonZero<usize>> {
    NonZero::new(number(text)?).context("a row needs at least one pile")
}

#[derive(Clone)]
enum Width {
    Pixels(u32),
    Length(String),
}

fn width(text: &str) -> Result<Width> {
    match number(text) {
        Err(_) if text.trim_end().ends_with(char::is_alphabetic) => Ok(Width::Length(text.into())),
        pixels => pixels.map(Width::Pixels).map_err(|error| anyhow!("{error}; a length needs a unit, as in 12cm")),
    }
}

enum Subject {
    Listing(Box<Listing>),
    Given { piles: Vec<LargePile>, are_closed: bool },
    Systems(Vec<System>),
}

impl Draw {
    pub fn run(self, runtime: &Runtime) -> Result<()> {
        let path = self.output.as_deref().filter(|path| !output::is_standard(path));
        let format = path.map_or(PictureFormat::Svg, PictureFormat::for_path);
        let is_a_page = format == PictureFormat::Html;
        ensure!(
            !is_a_page || !self.source && !self.no_shading && self.caption.is_empty() && self.width.is_none(),
            "--source, --no-shading, --caption and --width do not apply to a page of HTML"
        );
        ensure!(
            !matches!(self.width, Some(Width::Pixels(_))) || format == PictureFormat::Png,
            "--width is for a .png file if it is a plain number; for other formats, give a length such as 12cm"
        );

        let kind = self.file.as_ref().map(|word| (word.to_string_lossy().parse::<AnyKind>(), word));
        let subject = match (kind, self.n) {
            (Some((kind, _)), Some(n)) => self.listing(kind?, n, is_a_page, runtime)?,
            (Some((Ok(kind), word)), None) if matches!(kind, AnyKind::Piles(_)) || !word.exists() => {
                bail!("a listing needs its number of stamps, as in `stampfold draw {} 6`", word.display())
            }
            _ if is_a_page => self.given_piles(Page::MAX_PILES, Page::MAX_PILES * MAX_ORDER)?,
            _ => self.given_piles(Picture::MAX_PILES, MAX_LARGE_ORDER)?,
        };
        let Some(path) = path else { return Ok(output::print(self.picture(subject, runtime)?.to_bytes(format)?)?) };
        let is_styled = self.dots || self.bare || self.mono || self.columns.is_some();
        if is_a_page && !(is_styled && matches!(subject, Subject::Systems(_))) {
            ensure!(
                !is_styled,
                "a page of HTML shows one pile at a time, as arches or a river; --dots, --bare, --mono and --columns do not apply"
            );
            let page = self.page(subject, runtime)?;
            signals::catch(Work::Draft)?;
            return Ok(page.save_with(path, self.force, &runtime.options())?);
        }
        let picture = self.picture(subject, runtime)?;
        if path.metadata().is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir()) {
            // A pipe or a device has nothing to replace.
            let bytes = picture.to_bytes_with(format, &runtime.options())?;
            return std::fs::write(path, bytes).with_context(|| path.display().to_string());
        }
        output::warn_of_name(path, None);
        // Signals are caught only now, so that Ctrl-C still ends a wait for input at once.
        signals::catch(Work::Draft)?;
        Ok(picture.save_with(path, self.force, &runtime.options())?)
    }

    /// Whether the listing has more than `piles` piles, and the user gave no `--limit`.
    fn is_too_long(&self, listing: &Listing, piles: usize, runtime: &Runtime) -> Result<bool> {
        Ok(self.slice.limit.is_none() && listing.piles_with(&runtime.options())?.nth(piles).transpose()?.is_some())
    }

    fn picture(&self, subject: Subject, runtime: &Runtime) -> Result<Picture> {
        let mut is_cut = false;
        let picture = match subject {
            Subject::Given { piles, are_closed } => Picture::of_large_piles(piles, are_closed)?,
            Subject::Systems(systems) => {
                ensure!(!self.dots, "--dots plots a permutation, and a system of several loops is not one");
                Picture::of_systems(&systems)?
            }
            Subject::Listing(listing) => {
                is_cut = self.is_too_long(&listing, DEFAULT_LIMIT as usize, runtime)?;
                Picture::of_listing(&if is_cut { listing.limit(DEFAULT_LIMIT) } else { *listing }, &runtime.options())?
            }
        };
        let mut picture = self.styled(picture)?;
        if is_cut {
            note_the_rest(picture.keep_one_page(), "piles", runtime);
        }
        Ok(picture)
    }

    fn styled(&self, mut picture: Picture) -> Result<Picture> {
        picture = picture.river(self.river).dots(self.dots).source(self.source)?;
        picture = picture.bare(self.bare).mono(self.mono).shading(!self.no_shading);
        picture = self.columns.map(NonZero::get).into_iter().fold(picture, Picture::columns);
        if !self.caption.is_empty() {
            picture = picture.caption(&self.caption.join(","))?;
        }
        Ok(match &self.width {
            Some(Width::Pixels(pixels)) => picture.png_width(*pixels),
            Some(Width::Length(length)) => picture.printed_width(length)?,
            None => picture,
        })
    }

    fn page(&self, subject: Subject, runtime: &Runtime) -> Result<Page> {
        let page = match subject {
            Subject::Given { piles, are_closed } => {
                let name = self.file.as_deref().filter(|&file| file != "-").and_then(|file| file.file_name());
                Page::of_piles(piles, are_closed)?
                    .title(&name.map_or("Piles of stamps".into(), |name| name.to_string_lossy()))
            }
            Subject::Systems(systems) => Page::of_systems(&systems)?,
            Subject::Listing(mut listing) => {
                if self.is_too_long(&listing, Page::MAX_PILES, runtime)? {
                    *listing = listing.limit(Page::MAX_PILES as u64);
                    note_the_rest(Page::MAX_PILES, "piles", runtime);
                }
                Page::of_listing(&listing, &runtime.options())?
            }
        };
        Ok(page.river(self.river).command(&command_line()))
    }

    fn listing(&self, kind: AnyKind, n: usize, is_a_page: bool, runtime: &Runtime) -> Result<Subject> {
        ensure!(
            self.input.conventions().is_empty(),
            "--zero-based, --inverse, --header, --index-column, --closed and --arches apply to piles that are read"
        );
        let piles = match kind {
            AnyKind::Piles(kind) => KindAndOrder { kind, n },
            AnyKind::Systems(kind) => return self.listed_systems(kind, n, is_a_page, runtime).map(Subject::Systems),
        };
        let listing = self.slice.in_order(&piles, &self.filtering.conditions, &self.ordering, &runtime.options())?;
        Ok(Subject::Listing(Box::new(listing)))
    }

    fn listed_systems(&self, kind: SystemKind, n: usize, is_a_page: bool, runtime: &Runtime) -> Result<Vec<System>> {
        let listing = self.slice.of_systems(kind, n, &self.filtering.conditions)?;
        let most = if is_a_page { Page::MAX_PILES as u64 } else { Picture::MAX_PILES as u64 };
        let shown = if is_a_page { most } else { DEFAULT_LIMIT };
        // One more than fits is enough for the picture to refuse a limit, or to show that the listing goes on.
        let limit = self.slice.limit.map_or(shown + 1, |limit| limit.min(most + 1));
        let mut systems = listing.limit(limit).systems(&runtime.options())?;
        if self.slice.limit.is_none() && systems.len() as u64 > shown {
            systems.pop();
            note_the_rest(systems.len(), "systems", runtime);
        }
        Ok(systems)
    }

    /// Reads the piles or systems to draw, and stops as soon as there are too many.
    fn given_piles(&self, most: usize, most_stamps: usize) -> Result<Subject> {
        ensure!(
            self.slice.first_option().is_none(),
            "--up-to, --from, --limit and --shard apply to a listing, as in `stampfold draw foldings 5`"
        );
        ensure!(
            self.filtering.conditions.is_empty() && !self.ordering.any_order,
            "--where and --any-order apply to a listing; to filter a file, pipe `stampfold cat --where` into `stampfold draw`"
        );
        let mut piles = Vec::new();
        // The input up to the last system. Piles that precede a system are converted to systems of one loop.
        let mut systems = Vec::new();
        let mut blocks = self.input.open(self.file.as_deref())?.with_large_piles();
        let mut stamps = 0;
        let mut next_memory_check = 0;
        let are_closed = blocks.is_closed();
        while piles.len() + systems.len() <= most
            && stamps <= most_stamps
            && let Some(block) = blocks.next().transpose()?
        {
            if let Some(note) = block.note().filter(|_| !self.input.is_typed()) {
                messages::note(note);
            }
            // Querying free memory is slow, and a block may hold only one small system, so check once a megabyte.
            let held = 64 * (piles.len() + systems.len() + block.piles().len()) + 8 * stamps;
            if held > next_memory_check {
                ensure!(available_memory() > held as u64, "ran out of memory for the piles; draw fewer stamps");
                next_memory_check = held + (1 << 20);
            }
            piles.extend(block.piles().iter().map(|&pile| LargePile::from(pile)));
            piles.extend_from_slice(block.large_piles());
            stamps += block.piles().iter().map(|pile| pile.len()).sum::<usize>();
            stamps += block.large_piles().iter().map(|pile| pile.len()).sum::<usize>();
            match block.system() {
                Some(system) => {
                    systems.extend(as_systems(&std::mem::take(&mut piles))?);
                    systems.push(system.clone());
                    stamps += system.crossings();
                }
                None => block.fault().map_or(Ok(()), Err)?,
            }
        }
        if !systems.is_empty() {
            return Ok(Subject::Systems([systems, as_systems(&piles)?].concat()));
        }
        // Testing a pile for crossings takes its inverse and two stacks of arches, which may each double as they grow.
        let testing = 32 * piles.iter().map(|pile| pile.len()).max().unwrap_or(0);
        ensure!(available_memory() > testing as u64, "ran out of memory for the piles; draw fewer stamps");
        for pile in &piles {
            let hint = self.input.hints(pile, Kind::Foldings);
            if !hint.is_empty() {
                messages::note(format_args!("{} is not a folding{hint}", pile.excerpt()));
                break;
            }
        }
        Ok(Subject::Given { piles, are_closed })
    }
}

fn as_systems(closed_meanders: &[LargePile]) -> stampfold::Result<Vec<System>> {
    closed_meanders.iter().map(System::of_meander).collect()
}

fn note_the_rest(count: usize, things: &str, runtime: &Runtime) {
    runtime.progress.note(&format!("drawing the first {count} {things}; choose others with --from and --limit"));
}

/// Returns the command line of this process, quoted for a POSIX shell.
fn command_line() -> String {
    let quoted = |word: std::ffi::OsString| {
        let word = word.to_string_lossy();
        let is_plain =
            !word.is_empty() && word.chars().all(|letter| letter.is_alphanumeric() || "-_=.,/:+".contains(letter));
        if is_plain { format!(" {word}") } else { format!(" '{}'", word.replace('\'', r"'\''")) }
    };
    format!("stampfold{}", String::from_iter(std::env::args_os().skip(1).map(quoted)))
}
