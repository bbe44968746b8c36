//! What every command runs with.

use crate::args::Styling;
use crate::progress::Progress;
use anyhow::Result;
use indicatif::{DecimalBytes, HumanCount};
use stampfold::{Error, Kernel, Options, Output, Written};
use std::path::Path;
use std::sync::Arc;

pub struct Runtime {
    pub kernel: Kernel,
    pub progress: Arc<Progress>,
}

impl Runtime {
    pub fn options(&self) -> Options<'_> {
        Options::default().with_kernel(self.kernel).with_monitor(&*self.progress)
    }

    /// Streams piles to standard output, and says how many if that took long.
    pub fn stream(
        &self,
        verb: &str,
        styling: &Styling,
        send: impl FnOnce(&mut Output, &Options) -> stampfold::Result<u64>,
    ) -> Result<()> {
        self.progress.make_way_for_data();
        let mut out = Output::stdout()?.with_inverse(styling.inverse);
        let piles = send(&mut out, &self.options())?;
        out.finish()?;
        self.progress.summary_if_long(&format!("{verb} {} piles", HumanCount(piles)), piles);
        Ok(())
    }

    /// Runs work that writes to `path` and can be resumed, and reports how it ended.
    pub fn write_resumably(
        &self,
        path: &Path,
        work: impl FnOnce(&Options) -> stampfold::Result<Written>,
    ) -> Result<()> {
        use std::io::ErrorKind::{QuotaExceeded, StorageFull};
        crate::signals::catch(crate::signals::Work::Resumable)?;
        let Written { piles, bytes, resumed, .. } = match work(&self.options()) {
            Err(Error::Io { path, error, .. }) if matches!(error.kind(), StorageFull | QuotaExceeded) => {
                anyhow::bail!(
                    "the disk is full: {}: {error}; make room and run the same command again to resume",
                    path.display()
                )
            }
            outcome => outcome?,
        };
        let earlier = if resumed > 0 { format!(", {} of them earlier", HumanCount(resumed)) } else { String::new() };
        let what =
            format!("wrote {} piles ({}{earlier}) to {}", HumanCount(piles), DecimalBytes(bytes), path.display());
        self.progress.summary(&what, piles - resumed);
        Ok(())
    }
}
