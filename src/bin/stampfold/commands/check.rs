use crate::input::{OTHER_END_HINT, PileInput};
use crate::messages;
use anyhow::{Result, ensure};
use stampfold::{Block, Encoding, Kind, Output, Pile};
use std::io::Write;
use std::ops::ControlFlow;
use std::path::PathBuf;

/// Say of each pile whether it is a folding, a semi-meander and an open meander, or with --closed, a closed meander
#[derive(clap::Args)]
#[command(
    after_help = "It exits with 1 if any line is not a folding, or not a closed meander where --closed, --arches or the header of a dataset says that it is.\n\nExample:\n  stampfold check --pile 2143"
)]
pub struct Check {
    /// Piles as text, or a dataset [default: standard input]
    file: Option<PathBuf>,

    #[command(flatten)]
    input: PileInput,
}

/// What is said of one block of piles.
#[derive(Default)]
struct Verdicts {
    lines: Vec<u8>,
    /// Which of them are not of the kind that is asked for.
    failures: Vec<usize>,
    has_other_than_semi_meanders: bool,
    /// Whether each would be a semi-meander if its stamps were numbered from the other end.
    fits_other_end: bool,
}

impl Verdicts {
    fn of_closed_meanders(&mut self, piles: &[Pile]) {
        self.lines.clear();
        self.failures.clear();
        for (nth, pile) in piles.iter().enumerate() {
            let fault = pile.fault(Kind::ClosedMeanders);
            self.failures.extend(fault.is_some().then_some(nth));
            self.lines.extend(format!("{pile}: {}\n", fault.as_deref().unwrap_or("closed meander")).bytes());
        }
    }

    fn of(&mut self, piles: &[Pile]) {
        self.lines.clear();
        self.failures.clear();
        self.has_other_than_semi_meanders = false;
        self.fits_other_end = piles.iter().all(|pile| pile.relabelled().is(Kind::SemiMeanders));
        for (nth, pile) in piles.iter().enumerate() {
            Encoding::Text.encode(pile, &mut self.lines);
            self.lines.pop();
            let kind = pile.narrowest_kind();
            self.has_other_than_semi_meanders |= kind == Some(Kind::Foldings);
            match kind {
                Some(Kind::Foldings) => self.lines.extend(b": folding, not a semi-meander, not an open meander\n"),
                Some(Kind::SemiMeanders) => self.lines.extend(b": folding, semi-meander, not an open meander\n"),
                Some(_) => self.lines.extend(b": folding, semi-meander, open meander\n"),
                None => {
                    self.failures.push(nth);
                    self.lines.extend(format!(": {}\n", pile.fault(Kind::Foldings).expect("it is of no kind")).bytes());
                }
            }
        }
    }
}

#[derive(Default)]
struct Failures {
    count: usize,
    /// Where the first one is.
    first: Option<String>,
}

impl Failures {
    fn add(&mut self, count: usize, place: impl FnOnce() -> String) {
        self.count += count;
        self.first.get_or_insert_with(place);
    }
}

impl Check {
    pub fn run(self) -> Result<()> {
        let reader = self.input.open(self.file.as_deref())?;
        let is_closed = reader.is_closed();
        let (kind, name) =
            if is_closed { (Kind::ClosedMeanders, "closed meander") } else { (Kind::Foldings, "folding") };
        let mut out = Output::stdout()?;
        let mut refused = Failures::default();
        let mut unreadable = Failures::default();
        let mut seen = 0;
        let mut printed = Ok(());
        let mut has_other_than_semi_meanders = false;
        let mut fits_other_end = true;
        let take = |block: &Block, verdicts: &mut Verdicts| {
            printed = out.write_all(&verdicts.lines);
            if let Some(&nth) = verdicts.failures.first() {
                refused
                    .add(verdicts.failures.len(), || block.place(nth) + &self.input.hints(&block.piles()[nth], kind));
            }
            seen += block.piles().len();
            has_other_than_semi_meanders |= verdicts.has_other_than_semi_meanders;
            fits_other_end &= verdicts.fits_other_end;
            if let Some(note) = block.note() {
                messages::note(note);
            }
            if let Some(ref fault @ stampfold::Error::BadInput { ref place, .. }) = block.fault() {
                messages::say(format_args!("error: {fault}{}", messages::advice(fault)));
                unreadable.add(1, || place.clone());
            }
            if printed.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        let judge = if is_closed { Verdicts::of_closed_meanders } else { Verdicts::of };
        reader.for_each_block(|piles, verdicts| judge(verdicts, piles), take)?;
        // A closed pipe must not hide a failure that was already found.
        let mut summary = Vec::new();
        if let Some(first) = refused.first {
            summary.push(format!("not a {name}: {} of {seen}; the first is at {first}", refused.count));
        }
        if let Some(first) = unreadable.first {
            summary.push(format!("could not be read as a pile: {}; the first is at {first}", unreadable.count));
        }
        ensure!(summary.is_empty(), "{}", summary.join("; "));
        printed?;
        if has_other_than_semi_meanders && fits_other_end {
            messages::note(format_args!("for each pile here, {OTHER_END_HINT}"));
        }
        Ok(out.finish()?)
    }
}
