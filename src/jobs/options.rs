//! Settings that change how work runs, never what it produces.

use crate::base::error::Result;
use crate::base::monitor::{Monitor, Unwatched};
use crate::base::named::named_enum;
use crate::base::simd::Kernel;
use crate::forest::{SharedRanker, Sizer};
use crate::pile::{Family, Kind};
use std::fmt;

named_enum! {
    /// The reference algorithms of Liu, Wong, Lam and Im. They share no code with the fast kernel, or with each other.
    /// For `meanders`, which that paper does not list, each has a plain enumeration of its own.
    Algorithm ("algorithm") {
        /// The recursive algorithm.
        GenR = "genr",
        /// The iterative algorithm. It runs on one thread only.
        GenI = "geni",
    }
}

/// How to run a piece of work.
///
/// Parallel work runs on the current rayon pool, so choose the number of threads
/// with `rayon::ThreadPool::install`.
///
/// ```
/// use stampfold::{Kernel, Options};
///
/// assert_eq!(Options::default().with_kernel(Kernel::Portable).kernel, Kernel::Portable);
/// ```
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Options<'a> {
    /// The set of vector (SIMD) instructions to use.
    pub kernel: Kernel,
    /// With [`Algorithm::GenR`], jobs are enumerated by that reference algorithm instead of the fast kernel.
    pub algorithm: Option<Algorithm>,
    /// Gets progress reports, and may stop the work.
    pub monitor: &'a dyn Monitor,
    /// A filled table of ranks, which saves a listing of the same order from filling its own to find a rank.
    pub ranker: Option<&'a SharedRanker>,
}

impl Default for Options<'_> {
    fn default() -> Self {
        Self { kernel: Kernel::Auto, algorithm: None, monitor: &Unwatched, ranker: None }
    }
}

impl Options<'_> {
    pub(crate) fn sizer(&self, family: Family) -> Result<Sizer> {
        let backend = self.kernel.backend()?;
        Ok(self
            .ranker
            .and_then(|ranker| ranker.sizer_for(family, backend))
            .unwrap_or_else(|| Sizer::new(family, backend)))
    }

    /// Returns the filled table of ranks, if there is one and it is for this kind and order.
    pub(crate) fn ranker_for(&self, kind: Kind, n: usize) -> Option<&SharedRanker> {
        self.ranker.filter(|ranker| ranker.family == Family { kind, n, up_to: None })
    }

    /// Returns a copy without the borrowed monitor and ranker.
    pub(crate) fn detached(&self) -> Options<'static> {
        Options { kernel: self.kernel, algorithm: self.algorithm, ..Options::default() }
    }
}

crate::base::builders::builders!(impl<'a> Options<'a> {
    with_kernel => kernel: Kernel,
    with_algorithm => algorithm: Algorithm,
    with_monitor => monitor: &'a dyn Monitor,
    with_ranker => ranker: &'a SharedRanker,
});

impl fmt::Debug for Options<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options")
            .field("kernel", &self.kernel)
            .field("algorithm", &self.algorithm)
            .field("ranker", &self.ranker)
            .finish_non_exhaustive()
    }
}
