//! Rows of checked piles, and what is known of their kind.

use super::style::Style;
use crate::base::error::{Error, Result};
use crate::base::monitor::Monitor;
use crate::base::wording::CLOSED;
use crate::pile::codec::Codec;
use crate::pile::{Kind, LargePile, Pile, SystemKind};
use crate::statistics::{Condition, Conditions, MeasuredPile, Question, Statistic};

fn warn_of_closing_arches(monitor: &dyn Monitor) {
    monitor
        .warn(&format!("the first piles could be closed meanders, but their closing arches count only with {CLOSED}"));
}

/// What is known of the kind of a source's piles. This alone decides whether they are treated as closed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum KindKnowledge {
    /// The piles may be any permutations.
    Unknown,
    /// A listing or the header of a file guarantees this kind.
    Known(Kind),
    /// The user says that the piles are closed meanders, so each is checked as it is read.
    SaidClosed,
    /// The source has meandric systems instead of piles.
    Systems,
}

impl KindKnowledge {
    pub fn kind(self) -> Option<Kind> {
        match self {
            Self::Unknown | Self::Systems => None,
            Self::Known(kind) => Some(kind),
            Self::SaidClosed => Some(Kind::ClosedMeanders),
        }
    }

    pub fn is_closed(self) -> bool {
        self.kind().is_some_and(Kind::is_closed)
    }

    /// Checks that some statistics and conditions suit these piles, which have `n` stamps.
    pub fn question(self, n: usize, by: &[Statistic], conditions: &[Condition]) -> Result<Question> {
        match self {
            Self::Systems => Question::of_systems(by, conditions),
            _ => Question::new(self.kind(), n, by, Conditions::of(conditions, self.kind(), n)?),
        }
    }

    /// Passes any [`Condition::range_warning`] to the monitor.
    pub fn warn_of_range(self, n: usize, conditions: &[Condition], monitor: &dyn Monitor) {
        let systems = (self == Self::Systems).then_some(SystemKind::Meandric);
        Condition::range_warning(conditions, n, systems).inspect(|warning| monitor.warn(warning));
    }

    /// Returns the style to write. The text of a system is its arches.
    pub fn style_for(self, style: Style) -> Style {
        if (self, style) == (Self::Systems, Style::Text) { Style::Arches } else { style }
    }

    /// Visits the rows. If one is not of the stated kind, visits only those before it, and returns an error.
    pub fn pass_on(self, rows: Rows, codec: &Codec, visit: Visit) -> Result<()> {
        if self != Self::SaidClosed || codec.are(Kind::ClosedMeanders, rows.stamps, rows.count) {
            return visit(rows);
        }
        let fault_of = |(nth, pile): (usize, Pile)| Some((nth, pile, pile.fault(Kind::ClosedMeanders)?));
        let Some((nth, pile, fault)) = rows.piles().enumerate().find_map(fault_of) else { return visit(rows) };
        visit(Rows { count: nth, ..rows })?;
        Err((rows.refusal)(nth, format!("does not fit: {pile} is {fault}")))
    }
}

/// Consecutive permutations, with one byte per stamp.
#[derive(Clone, Copy)]
pub(crate) struct Rows<'a> {
    /// The rows, followed by `SLACK` bytes of padding for vector loads.
    pub stamps: &'a [u8],
    pub count: usize,
    pub n: usize,
    /// Whether these are the first rows of a file or a text.
    pub are_first: bool,
    /// Makes an error that says where a row came from. The text is a predicate, such as "has no step".
    pub refusal: &'a dyn Fn(usize, String) -> Error,
}

impl Rows<'_> {
    /// Visits rows that were generated. They have no position in a file, so an error quotes the pile itself.
    pub fn visit_own(stamps: &[u8], count: usize, n: usize, visit: Visit) -> Result<()> {
        let refusal =
            &|nth: usize, cause| Error::BadPile(format!("{} {cause}", Pile::trusted(&stamps[nth * n..][..n])));
        visit(Rows { stamps, count, n, are_first: false, refusal })
    }

    pub fn as_bytes(&self) -> &[u8] {
        &self.stamps[..self.count * self.n]
    }

    pub fn piles(&self) -> impl Iterator<Item = Pile> {
        self.as_bytes().chunks_exact(self.n).map(Pile::trusted)
    }

    /// Visits the rows. If a statistic is undefined for one, visits only those before it, and returns an error.
    pub(super) fn visit_while_defined(self, question: &Question, visit: impl FnOnce(Rows) -> Result<()>) -> Result<()> {
        let Some((nth, cause)) = question.first_unfit(self.as_bytes()) else { return visit(self) };
        visit(Rows { count: nth, ..self })?;
        Err((self.refusal)(nth, format!("does not fit: {cause}")))
    }

    /// Warns a user who may have forgotten to say that the piles are closed.
    pub(super) fn warn_if_unclosed(&self, question: &Question, monitor: &dyn Monitor) {
        if self.are_first
            && self.count > 0
            && question.may_miss_closing_arches()
            && self.piles().all(|pile| pile.is(Kind::ClosedMeanders))
        {
            warn_of_closing_arches(monitor);
        }
    }
}

pub(crate) type Visit<'a> = &'a mut dyn FnMut(Rows) -> Result<()>;

/// One permutation of more than 64 stamps. Its fields are as those of `Rows`.
#[derive(Clone, Copy)]
pub(crate) struct LargeRow<'a> {
    pub pile: &'a LargePile,
    pub is_first: bool,
    pub refusal: &'a dyn Fn(String) -> Error,
}

pub(crate) type VisitLarge<'a> = &'a mut dyn FnMut(LargeRow) -> Result<()>;

impl LargeRow<'_> {
    /// Checks the pile's kind and statistics. Returns it, ready to be measured, if it meets the conditions.
    pub(super) fn checked_and_filtered(
        self,
        kind_knowledge: KindKnowledge,
        question: &Question,
        monitor: &dyn Monitor,
    ) -> Result<Option<MeasuredPile>> {
        if kind_knowledge == KindKnowledge::SaidClosed
            && let Some(fault) = self.pile.fault(Kind::ClosedMeanders)
        {
            return Err((self.refusal)(format!("does not fit: {} is {fault}", self.pile.excerpt())));
        }
        question.check_pile(self.pile).map_err(|cause| (self.refusal)(format!("does not fit: {cause}")))?;
        if self.is_first && question.may_miss_closing_arches() && self.pile.is(Kind::ClosedMeanders) {
            warn_of_closing_arches(monitor);
        }
        Ok(Some(MeasuredPile::new(self.pile, kind_knowledge.is_closed()))
            .filter(|pile| question.conditions.relations_hold(pile)))
    }
}
