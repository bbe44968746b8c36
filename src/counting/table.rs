//! A tally of a listing, as something to count.

use super::enumeration::{Enumeration, Walk};
use super::rows::Rows;
use super::{CountSettings, Estimate, Method};
use crate::base::error::{Error, Result};
use crate::base::shard::Shard;
use crate::jobs::Options;
use crate::listing::Listing;
use crate::statistics::{Statistic, Tally};

/// What walking to a pile and tallying it takes, roughly.
const PILE_SECONDS: f64 = 4e-9;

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

    fn by_sweep(&self, settings: &CountSettings) -> Option<Rows> {
        Rows::ending_in(&self.listing, &self.by).filter(|_| settings.method == Method::Forest)
    }

    fn walk(&self, settings: &CountSettings) -> Result<Walk> {
        if !settings.known.is_empty() && self.listing != Listing::of(self.listing.family) {
            return Err(Error::Invalid(format!("known terms cannot help to count {}", self.listing)));
        }
        Walk::new(self.listing, &self.by, settings)
    }

    pub fn run(
        &self,
        settings: &CountSettings,
        options: &Options,
        report: &mut dyn FnMut(Tally) -> Result<()>,
    ) -> Result<()> {
        if let Some(rows) = self.by_sweep(settings) {
            return rows.run_tally(settings, options, report);
        }
        let mut enumeration = Enumeration::new(settings.work_dir.as_deref());
        report(enumeration.tally(&self.walk(settings)?, options)?)?;
        enumeration.clear()
    }

    pub fn work(&self, shard: Shard, settings: &CountSettings, options: &Options) -> Result<()> {
        if let Some(rows) = self.by_sweep(settings) {
            return rows.work(shard, settings, options);
        }
        let folder = settings.work_dir.as_deref();
        let folder = folder.ok_or_else(|| Error::Invalid("a shard of a count needs a work folder".into()))?;
        self.walk(settings)?.work(shard, folder, options)
    }

    pub fn estimate(&self, settings: &CountSettings, options: &Options) -> Result<Estimate> {
        if let Some(rows) = self.by_sweep(settings) {
            return rows.estimate(settings);
        }
        self.walk(settings)?;
        let ranks = self.listing.ranks(&mut options.sizer(self.listing.family)?, options)?;
        let core_seconds = (ranks.end - ranks.start) as f64 * PILE_SECONDS;
        Ok(Estimate { memory: WALK_BYTES, core_seconds, large_layers: 1, ..Estimate::default() })
    }
}
