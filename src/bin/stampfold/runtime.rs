//! The kernel and the progress display that every command runs with.

use crate::args::{Styling, Values};
use crate::progress::Progress;
use crate::signals::{self, Work};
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

    /// Streams piles to standard output, and reports their number if the run was long.
    pub fn stream(
        &self,
        verb: &str,
        styling: &Styling,
        values: &Values,
        send: impl FnOnce(&mut Output, &Options) -> stampfold::Result<u64>,
    ) -> Result<()> {
        self.progress.make_way_for_data();
        let mut out = Output::stdout()?.with_inverse(styling.inverse).with_columns(&values.columns);
        let piles = send(&mut out, &self.options())?;
        out.finish()?;
        self.progress.summary_if_long(&format!("{verb} {} piles", HumanCount(piles)), piles);
        Ok(())
    }

    /// Runs work that writes to `path`, and reports how it ended.
    pub fn write(
        &self,
        path: &Path,
        on_a_stop: Work,
        work: impl FnOnce(&Options) -> stampfold::Result<Written>,
    ) -> Result<()> {
        use std::io::ErrorKind::{QuotaExceeded, StorageFull};
        signals::catch(on_a_stop)?;
        let Written { piles, bytes, resumed, .. } = match work(&self.options()) {
            Err(Error::Io { path, error, .. }) if matches!(error.kind(), StorageFull | QuotaExceeded) => {
                anyhow::bail!(
                    "the disk is full: {}: {error}; make room and run the same command again{}",
                    path.display(),
                    if matches!(on_a_stop, Work::Resumable) { " to resume" } else { "" }
                )
            }
            outcome => outcome?,
        };
        let earlier = if resumed > 0 { format!(", {} of them earlier", HumanCount(resumed)) } else { String::new() };
        let noun = if piles == 1 { "pile" } else { "piles" };
        let what =
            format!("wrote {} {noun} ({}{earlier}) to {}", HumanCount(piles), DecimalBytes(bytes), path.display());
        self.progress.summary(&what, piles - resumed);
        Ok(())
    }
}
