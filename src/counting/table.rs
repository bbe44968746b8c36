//! A tally of a listing, as something to count.

use super::enumeration::{Enumeration, Walk};
use super::rows::Rows;
use super::{CountSettings, Estimate, Method};
use crate::base::error::{Error, Result};
use crate::base::shard::Shard;
use crate::jobs::Options;
use crate::listing::Listing;
use crate::statistics::{Statistic, Tally};

/// What the buffers of a walk take at most, beside the table.
const WALK_BYTES: u64 = 45 << 20;

#[derive(Clone, Debug)]
pub(super) struct Table {
    pub listing: Listing,
    by: Vec<Statistic>,
}

impl Table {
    pub fn new(listing: Listing, by: &[Statistic]) -> Result<Self> {
        listing.question(by)?;
        Ok(Self { listing, by: by.to_vec() })
    }

    fn by_sweep(&self, settings: &CountSettings) -> Result<Option<Rows>> {
        let rows = Rows::ending_in(&self.listing, &self.by).filter(|_| settings.method == Method::Forest);
        Ok(if rows.is_some() && Walk::begun_route(self.listing, &self.by, settings)?.is_some() { None } else { rows })
    }

    fn walk(&self, settings: &CountSettings, options: &Options) -> Result<Walk> {
        if !settings.known.is_empty() && self.listing != Listing::of(self.listing.family) {
            return Err(Error::Invalid(format!("known terms cannot help to count {}", self.listing)));
        }
        Walk::new(self.listing, &self.by, settings, options)
    }

    pub fn run(
        &self,
        settings: &CountSettings,
        options: &Options,
        report: &mut dyn FnMut(Tally) -> Result<()>,
    ) -> Result<()> {
        if let Some(rows) = self.by_sweep(settings)? {
            return rows.run_tally(&self.by, self.listing.conditions, settings, options, report);
        }
        let mut enumeration = Enumeration::new(settings.work_dir.as_deref());
        report(enumeration.tally(&self.walk(settings, options)?, options)?)?;
        enumeration.clear()
    }

    pub fn work(&self, shard: Shard, settings: &CountSettings, options: &Options) -> Result<()> {
        if let Some(rows) = self.by_sweep(settings)? {
            return rows.work(shard, settings, options);
        }
        let folder = settings.work_dir.as_deref();
        let folder = folder.ok_or_else(|| Error::Invalid("a shard of a count needs a work folder".into()))?;
        self.walk(settings, options)?.work(shard, folder, options)
    }

    pub fn estimate(&self, settings: &CountSettings, options: &Options) -> Result<Estimate> {
        if let Some(rows) = self.by_sweep(settings)? {
            return rows.estimate(settings);
        }
        let core_seconds = self.walk(settings, options)?.seconds;
        Ok(Estimate { memory: WALK_BYTES, core_seconds, large_layers: 1, ..Estimate::default() })
    }

    /// Returns None if it has no conditions, or needs no walk.
    pub fn pruning(&self, settings: &CountSettings, options: &Options) -> Result<Option<Vec<String>>> {
        let is_walked = !self.listing.conditions.is_empty() && self.by_sweep(settings)?.is_none();
        is_walked.then(|| Ok(self.walk(settings, options)?.pruning)).transpose()
    }
}
