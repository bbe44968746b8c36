//! From the numbers that are wanted to the sweeps that give them.

use super::enumeration::{Enumeration, check_walkable};
use super::formula::{self, Base, Formula, Known, KnownTerms, Term};
use super::rounding::{Look, look_of};
use super::rows::Rows;
use super::{CountSettings, Method, Sequence, b_file, work_dir_of_shard};
use crate::base::error::{Error, Result};
use crate::base::shard::Shard;
use crate::counting::sweep::{self, Estimate, Problem, Subject};
use crate::jobs::Options;
use crate::pile::{Family, MAX_ORDER, SystemKind};
use std::collections::BTreeMap;
use std::io;
use std::ops::RangeInclusive;

/// Known terms are counted again as far as that takes about this long.
const RECOUNT_SECONDS: f64 = 0.25;

/// The values of a formula at some indices.
#[derive(Clone, Debug)]
pub(super) struct Numbers {
    formula: Formula,
    indices: RangeInclusive<usize>,
    /// If the one number is the size of a family.
    pub family: Option<Family>,
    /// If it is that of some systems.
    systems: Option<SystemKind>,
}

/// The terms at hand, and the numbers that are still to be reported.
struct Ledger<'a> {
    known: BTreeMap<Term, u128>,
    has_given_terms: bool,
    formula: Formula,
    unreported: std::iter::Peekable<RangeInclusive<usize>>,
    report: &'a mut dyn FnMut(usize, u128) -> io::Result<()>,
}

impl Numbers {
    pub fn of_family(family: Family) -> Self {
        Self { formula: formula::of_family(family), indices: family.n..=family.n, family: Some(family), systems: None }
    }

    pub fn of_systems(kind: SystemKind, crossings: usize) -> Self {
        Self { formula: formula::of_systems(kind), indices: crossings..=crossings, family: None, systems: Some(kind) }
    }

    pub fn of_sequence(sequence: Sequence, formula: Formula, to: usize) -> Result<Self> {
        if to < sequence.offset() {
            return Err(Error::Invalid(format!("{sequence} starts at index {}", sequence.offset())));
        }
        if to > 2 * MAX_ORDER {
            return Err(Error::OutOfReach(format!(
                "{sequence}({to}) is beyond reach: it needs more than {MAX_ORDER} stamps"
            )));
        }
        Ok(Self { formula, indices: sequence.offset()..=to, family: None, systems: None })
    }

    pub fn run(
        &self,
        settings: &CountSettings,
        options: &Options,
        report: &mut dyn FnMut(usize, u128) -> io::Result<()>,
    ) -> Result<()> {
        let known = known_terms(settings, options)?;
        let unreported = self.indices.clone().peekable();
        let mut ledger =
            Ledger { has_given_terms: !known.is_empty(), known, formula: self.formula, unreported, report };
        if settings.method == Method::Enumerate {
            return self.enumerate(&mut ledger, settings, options);
        }
        let problems = self.problems(&ledger.known);
        for &problem in problems.iter().rev() {
            sweep::check(problem, settings.memory)?;
        }
        for (nth, &problem) in problems.iter().enumerate() {
            // Nothing is reported before the last sweep has begun, so that a refusal prints nothing.
            let is_last = nth + 1 == problems.len();
            sweep::run(
                problem,
                settings.memory,
                settings.work_dir.as_deref().filter(|_| is_last),
                options,
                &mut |number, count| {
                    ledger.enter(Known::from_count(problem, number, count))?;
                    if is_last { ledger.report_ready() } else { Ok(()) }
                },
            )?;
        }
        ledger.report_ready()
    }

    pub fn work(&self, shard: Shard, settings: &CountSettings, options: &Options) -> Result<()> {
        let folder = work_dir_of_shard(settings)?;
        let problems = self.problems(&known_terms(settings, options)?);
        problems.last().map_or(Ok(()), |&problem| sweep::run_shard(problem, settings.memory, folder, shard, options))
    }

    pub fn estimate(&self, settings: &CountSettings, options: &Options) -> Result<Estimate> {
        let problems = self.problems(&known_terms(settings, options)?);
        let mut total = Estimate::default();
        for (nth, &problem) in problems.iter().enumerate() {
            let one =
                sweep::estimate(problem, settings.memory, settings.work_dir.is_some() && nth + 1 == problems.len())?;
            let memory = one.memory.max(total.memory);
            let disk = one.disk.max(total.disk);
            total = Estimate { memory, disk, core_seconds: one.core_seconds + total.core_seconds, ..one };
        }
        Ok(total)
    }

    fn missing(&self, known: &BTreeMap<Term, u128>) -> Vec<Term> {
        let mut terms = KnownTerms::new(known);
        for index in self.indices.clone() {
            (self.formula)(index, &mut terms);
        }
        terms.missing
    }

    /// The sweeps to run, the largest last.
    fn problems(&self, known: &BTreeMap<Term, u128>) -> Vec<Problem> {
        let sources: Vec<_> = self.missing(known).into_iter().map(Term::source).collect();
        let problem =
            |subject| sources.iter().filter(|source| source.subject == subject).max_by_key(|source| source.n).copied();
        // Where two are needed, this is their order by size. A work folder relies on its being fixed.
        let subjects = [
            Subject::SymmetricPiles,
            Subject::SemiMeanders,
            Subject::OpenMeanders,
            Subject::ByChildren,
            Subject::ByWinding,
            Subject::MeandricSystems,
            Subject::SemiMeanderSystems,
        ];
        let mut problems: Vec<Problem> = subjects.into_iter().filter_map(problem).collect();
        if let [symmetric @ Problem { subject: Subject::SymmetricPiles, .. }, other] = problems[..]
            && 3 * other.n < 2 * symmetric.n
        {
            problems.reverse();
        }
        problems
    }

    fn enumerate(&self, ledger: &mut Ledger, settings: &CountSettings, options: &Options) -> Result<()> {
        if let Some(kind) = self.systems {
            return Err(kind.refuse_enumeration());
        }
        let missing = self.missing(&ledger.known);
        // No formula mixes a triangle with other terms.
        if let Some(&Term { base: base @ Base::Entries(triangle), index: last }) = missing.iter().max() {
            return Rows::new(triangle, triangle.row_of(last)).run(settings, options, &mut |index, value| {
                ledger.enter(Known { term: Term { base, index: index + 1 - triangle.offset() }, value })?;
                ledger.report_ready()
            });
        }
        for &Term { base, index } in missing.iter().rev() {
            base.by_enumeration(index, |family| check_walkable(family).map(|()| 0))?;
        }
        let mut enumeration = Enumeration::new(settings.work_dir.as_deref());
        for term in missing {
            let value = term.base.by_enumeration(term.index, |family| enumeration.count(family, options))?;
            ledger.enter(Known { term, value })?;
            ledger.report_ready()?;
        }
        ledger.report_ready().and_then(|()| enumeration.clear())
    }
}

impl Ledger<'_> {
    fn enter(&mut self, counted: Known) -> Result<()> {
        check(&self.known, counted)?;
        self.known.insert(counted.term, counted.value);
        Ok(())
    }

    fn report_ready(&mut self) -> Result<()> {
        let mut terms = KnownTerms::new(&self.known);
        terms.has_given_terms = self.has_given_terms;
        while let Some(&index) = self.unreported.peek()
            && let Some(value) = terms.evaluate(self.formula, index)?
        {
            (self.report)(index, value).map_err(Error::Output)?;
            self.unreported.next();
        }
        Ok(())
    }
}

fn check(known: &BTreeMap<Term, u128>, Known { term, value: counted }: Known) -> Result<()> {
    let Term { base, index } = term;
    match known.get(&term) {
        Some(&given) if given != counted && index > base.offset() => {
            let sequence = b_file::name_of(base);
            let cause = if look_of(given) == Look::Exact { "" } else { "; it looks rounded, as by a spreadsheet" };
            Err(Error::Invalid(format!(
                "the known terms give {sequence}({index}) as {given}, but it is {counted}{cause}"
            )))
        }
        _ => Ok(()),
    }
}

fn known_terms(settings: &CountSettings, options: &Options) -> Result<BTreeMap<Term, u128>> {
    let mut known = BTreeMap::new();
    for (sequence, path) in &settings.known {
        let terms = b_file::read(*sequence, path)?;
        let Term { base, index: last } = terms[terms.len() - 1].term;
        for &given in &terms {
            check(&known, given)?;
            known.insert(given.term, given.value);
        }

        let recounted = last_to_recount(&terms);
        if recounted > base.offset() {
            let problem = Term { base, index: recounted }.source();
            let unwatched = Options::default().with_kernel(options.kernel);
            let stopping = options.monitor.only_stopping();
            let mut compare = |number, count| {
                let counted = Known::from_count(problem, number, count);
                check(&known, counted).map_err(|error| Error::bad_file(path, error.to_string()))
            };
            sweep::run(problem, settings.memory, None, &unwatched.with_monitor(&stopping), &mut compare)?;
        }
        let path = path.display();
        options.monitor.warn(&match recounted < last {
            true => format!("taking {sequence} to term {last} from {path}, without counting it past term {recounted}"),
            false => format!("taking {sequence} to term {last} from {path}; counting it again gave the same"),
        });
    }
    Ok(known)
}

/// The last index that is quick to count, or whose term may have been rounded.
fn last_to_recount(terms: &[Known]) -> usize {
    let first = terms[0].term.index;
    let is_recounted = |&&Known { term, value }: &&Known| {
        let problem = term.source();
        problem.n <= problem.largest_n()
            && (look_of(value) == Look::Doubtful || sweep::core_seconds(problem) <= RECOUNT_SECONDS)
    };
    terms[1..].iter().rfind(is_recounted).map_or(first, |known| known.term.index)
}
