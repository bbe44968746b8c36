//! Counting and tallying by walking the tree, with checkpoints if there is a work folder.

mod earlier;
mod inspection;
mod saved_walk;
mod stretch;

pub(super) use inspection::inspect;

use super::{CountSettings, Method};
use crate::base::error::{Error, Result};
use crate::base::shard::Shard;
use crate::base::sys::{self, Lock};
use crate::counting::sweep::lock_work_dir;
use crate::flow;
use crate::forest::Sizer;
use crate::jobs::{Expander, Options};
use crate::listing::{Description, Listing, Route};
use crate::pile::{Family, Kind};
use crate::statistics::{Question, Statistic, Tally, Totals};
use earlier::OldFile;
use saved_walk::SavedWalk;
use std::path::Path;
use stretch::Stretch;

/// Walking the tree of this order takes some minutes on two cores, and each further order three times as long.
/// A plain count stops here, because the sweep gives it at once.
const MAX_CHECKED_ORDER: usize = 26;

pub(super) fn check_walkable(family: Family) -> Result<()> {
    if family.n > MAX_CHECKED_ORDER {
        let message = format!("counting {family} by enumeration is beyond reach: it stops at n = {MAX_CHECKED_ORDER}");
        return Err(Error::OutOfReach(message));
    }
    Ok(())
}

/// What walking to a pile and tallying it takes, roughly.
const PILE_SECONDS: f64 = 4e-9;

/// A tally that is found by a search, or by walking to every pile.
pub(super) struct Walk {
    listing: Listing,
    question: Question,
    description: Description,
    /// About what it takes on one core.
    pub seconds: f64,
    /// The conditions that its search prunes by.
    pub pruning: Vec<String>,
}

impl Walk {
    pub fn new(mut listing: Listing, by: &[Statistic], settings: &CountSettings, options: &Options) -> Result<Self> {
        let is_saved = settings.work_dir.is_some();
        // Work goes on by the route that it was begun with. The stretches of a slice go by ranks.
        let is_a_slice = listing.first_rank > 0 || listing.end_rank.is_some();
        if listing.route == Route::Gray {
            listing.route = match Self::begun_route(listing, by, settings)? {
                _ if is_saved && is_a_slice => Route::EveryPile,
                Some(route) => route,
                None if settings.method == Method::Enumerate => Route::EveryPile,
                None => Route::Gray,
            };
        }
        let search = listing.search(false, options)?;
        let seconds = match &search {
            Some(search) => search.forecast.seconds,
            None => listing.rough_span(options)? * PILE_SECONDS,
        };
        listing.refuse_if_hopeless(search.as_ref(), seconds).map_err(|refusal| match by {
            [] => refusal,
            _ => Error::OutOfReach(format!("{refusal}; give a limit")),
        })?;
        let pruning = listing.pruning_conditions(search.as_ref());
        listing.route = match search {
            None => Route::EveryPile,
            Some(_) if is_saved => Route::Dealt,
            Some(_) => listing.route,
        };

        let furthest_start = match listing.route {
            Route::EveryPile if is_saved => listing.stop_rank().unwrap_or(u128::MAX),
            Route::EveryPile | Route::Gray => listing.first_rank,
            Route::AnyOrder | Route::Dealt => 0,
        };
        let ranks_bytes = Sizer::bytes_to_reach(listing.family, furthest_start);
        let question = listing.question(by)?.within(settings.memory, is_saved, ranks_bytes)?;
        if listing.family == Family::new(Kind::Foldings, listing.n(), None)? && Description::of(&listing).is_a_family()
        {
            question.check_all_foldings()?;
        }
        Ok(Self { listing, question, description: Description::of(&listing).with_statistics(by), seconds, pruning })
    }

    /// That of the stretches which the work folder has for this tally, if it has conditions.
    pub fn begun_route(listing: Listing, by: &[Statistic], settings: &CountSettings) -> Result<Option<Route>> {
        let Some(folder) = settings.work_dir.as_deref().filter(|_| !listing.conditions.is_empty()) else {
            return Ok(None);
        };
        let saved = Stretch::walks_in(folder)?;
        let description = |route| Description::of(&Listing { route, ..listing }).with_statistics(by);
        Ok([Route::EveryPile, Route::Dealt]
            .into_iter()
            .find(|&route| saved.values().any(|it| *it == description(route))))
    }

    fn without_folder(&self, options: &Options) -> Result<Tally> {
        let mut totals = Totals::new(&self.question);
        self.question.allowance.run(|| {
            flow::tally_in_order(&self.listing, &self.question, options, &mut |_, rows| totals.add_rows(rows))
        })?;
        Ok(totals.to_tally())
    }

    /// Saves the tally of one share of the ranks.
    pub fn work(&self, shard: Shard, folder: &Path, options: &Options) -> Result<()> {
        Expander::check(options)?;
        inspection::check_shards(shard.count())?;
        let saved_walk = SavedWalk::new(self, folder, Some(shard), options)?;
        if sys::make_folder(folder)? {
            sys::sync_folder(sys::folder_of(folder))?;
        }
        saved_walk.run().map(drop)
    }
}

/// The walks of one run without shards.
pub(super) struct Enumeration<'a> {
    folder: Option<&'a Path>,
    /// It is taken once the first walk has been found fit to run.
    lock: Option<Lock>,
    descriptions: Vec<Description>,
    /// Those of their stretches, walk by walk.
    keys: Vec<Vec<u64>>,
}

impl<'a> Enumeration<'a> {
    pub fn new(folder: Option<&'a Path>) -> Self {
        Self { folder, lock: None, descriptions: Vec::new(), keys: Vec::new() }
    }

    pub fn tally(&mut self, walk: &Walk, options: &Options) -> Result<Tally> {
        let Some(folder) = self.folder else { return walk.without_folder(options) };
        Expander::check(options)?;
        let saved_walk = SavedWalk::new(walk, folder, None, options)?;
        let lock = match &mut self.lock {
            Some(lock) => lock,
            none => none.insert(lock_work_dir(folder, options.monitor)?),
        };
        self.descriptions.push(walk.description.clone());
        self.keys.push(saved_walk.keys.clone());
        saved_walk.adopt_old_file().and_then(|()| saved_walk.run()).map_err(|error| lock.explain(error))
    }

    pub fn count(&mut self, family: Family, options: &Options) -> Result<u128> {
        Ok(self.tally(&Walk::new(Listing::of(family), &[], &CountSettings::default(), options)?, options)?.total())
    }

    /// Forgets this run's walks, once their results have been delivered. One that had shards stays, so that a late
    /// shard does not start afresh.
    pub fn clear(self) -> Result<()> {
        let Some((folder, lock)) = self.folder.zip(self.lock) else { return Ok(()) };
        let stretches = Stretch::all_in(folder)?;
        let had_shards =
            |keys: &Vec<u64>| stretches.iter().any(|stretch| keys.contains(&stretch.key) && stretch.shards > 0);
        let ended: Vec<u64> = self.keys.into_iter().filter(|keys| !had_shards(keys)).flatten().collect();

        OldFile::forget(folder, &self.descriptions, &lock)?;
        for stretch in stretches.iter().filter(|stretch| ended.contains(&stretch.key)) {
            lock.discard(&folder.join(stretch.name()))?;
        }
        // A draft has only the start of its file's name.
        let starts: Vec<String> = ended.iter().map(|key| format!("walk-{key:016x}-")).collect();
        let is_needless = |name: &str| name == earlier::NAME || starts.iter().any(|start| name.starts_with(start));
        sys::remove_drafts(folder, |name| is_needless(name).then_some(true))?;
        lock.remove()
    }
}
