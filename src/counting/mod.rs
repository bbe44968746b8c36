//! Exact counts, of one family or of a whole sequence.

mod b_file;
mod counter;
mod enumeration;
mod formula;
mod numbers;
mod rounding;
mod rows;
mod sequence;
mod status;
mod sweep;
mod systems;
mod table;

pub use counter::Counter;
pub use sequence::Sequence;
pub use status::CountStatus;
pub use sweep::Estimate;

use crate::base::builders::builders;
use crate::base::error::{Error, Result};
use crate::base::named::named_enum;
use crate::jobs::Options;
use crate::pile::{Kind, UpTo};
use std::io;
use std::path::{Path, PathBuf};

named_enum! {
    /// How to count.
    #[derive(Default)]
    Method ("method") {
        /// Sweep over forests. A tally that no sweep gives is still found by a walk.
        #[default]
        Forest = "forest",
        /// Walk the tree: an independent check, for n up to 26. Conditions do not prune it.
        Enumerate = "enumerate",
    }
}

/// How a count may use the machine.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CountSettings {
    /// The method.
    pub method: Method,
    /// A bound on resident memory, in bytes. By default, most of what the machine, its cgroup and Slurm allow.
    pub memory: Option<u64>,
    /// Keep progress in this folder, so that a killed count goes on where it was. Without one,
    /// layers that do not fit in memory go to a temporary folder.
    pub work_dir: Option<PathBuf>,
    /// OEIS b-files of A000682, A005316, A007822 or A223096, whose terms need not be counted again.
    pub known: Vec<(Sequence, PathBuf)>,
}

builders!(impl CountSettings {
    with_method => method: Method,
    with_memory => memory: u64,
    with_work_dir => work_dir: PathBuf,
    with_known => known: Vec<(Sequence, PathBuf)>,
});

impl CountSettings {
    /// For one of a range of orders.
    fn for_order(&self, n: usize) -> Self {
        Self { work_dir: self.work_dir.as_ref().map(|folder| folder.join(format!("order-{n}"))), ..self.clone() }
    }
}

/// The work folder that the shards of a sweep share.
fn work_dir_of_shard(settings: &CountSettings) -> Result<&Path> {
    let folder = settings.work_dir.as_deref().filter(|_| settings.method == Method::Forest);
    folder.ok_or_else(|| Error::Invalid("a shard of a count needs a work folder, and the forest method".into()))
}

/// The number of piles of one kind and order, or of their classes.
///
/// ```
/// use stampfold::{CountSettings, Kind, Options, count};
///
/// let foldings = count(Kind::Foldings, 30, None, &CountSettings::default(), &Options::default())?;
/// assert_eq!(foldings, 382_529_558_584_860);
/// # Ok::<(), stampfold::Error>(())
/// ```
pub fn count(kind: Kind, n: usize, up_to: Option<UpTo>, settings: &CountSettings, options: &Options) -> Result<u128> {
    let mut piles = 0;
    Counter::piles(kind, n, up_to)?.run(settings, options, |_, count| {
        piles = count;
        Ok(())
    })?;
    Ok(piles)
}

/// Calls `report` with the index and value of each term up to index `to`, as soon as it is final. For a
/// [triangle](Sequence::is_triangle), `to` is the last row.
///
/// ```
/// use stampfold::{CountSettings, Options, Sequence, terms};
///
/// let mut found = Vec::new();
/// terms(Sequence::A000682, 6, &CountSettings::default(), &Options::default(), |_, term| Ok(found.push(term)))?;
/// assert_eq!(found, [1, 1, 2, 4, 10, 24]);
/// # Ok::<(), stampfold::Error>(())
/// ```
pub fn terms(
    sequence: Sequence,
    to: usize,
    settings: &CountSettings,
    options: &Options,
    report: impl FnMut(usize, u128) -> io::Result<()>,
) -> Result<()> {
    Counter::terms(sequence, to)?.run(settings, options, report)
}

impl CountStatus {
    /// Returns None for a folder with no saved count. `shards` defaults to the number that was last used.
    pub fn of(folder: impl AsRef<Path>, shards: Option<u32>) -> Result<Option<Self>> {
        Self::inspect(folder, shards, false, &Options::default())
    }

    /// As [`of`](Self::of), which looks only at the lengths of files. With `read_files`, it checks their checksums too.
    pub fn inspect(
        folder: impl AsRef<Path>,
        shards: Option<u32>,
        read_files: bool,
        options: &Options,
    ) -> Result<Option<Self>> {
        let folder = folder.as_ref();
        let swept = sweep::inspect(folder, shards, read_files, options.monitor)?;
        if swept.as_ref().is_some_and(|swept| !swept.complete) {
            return Ok(swept);
        }
        // A result that shards have left may lie beside later work.
        let walked = enumeration::inspect(folder, shards, options.monitor)?;
        Ok(if walked.as_ref().is_some_and(|walked| !walked.complete) { walked } else { swept.or(walked) })
    }
}
