//! The samples of any sampler, written to a file.

use super::streamed::{self, Contents};
use super::{GenerateSettings, Written};
use crate::base::error::{Error, Result};
use crate::chain::{Chain, SystemSampler};
use crate::datasets::files::Format;
use crate::flow::KindKnowledge;
use crate::forest::Ranker;
use crate::jobs::Options;
use crate::requests::Sampling;
use std::path::Path;

impl Sampling<'_> {
    /// Writes the samples of [`send`](Self::send) to a file, like [`Ranker::generate_samples`].
    pub fn generate(
        self,
        seed: u64,
        count: u64,
        output: impl AsRef<Path>,
        settings: &GenerateSettings,
        options: &Options,
    ) -> Result<Written> {
        let (path, kind_knowledge) = (output.as_ref(), self.kind_knowledge);
        if kind_knowledge == KindKnowledge::Systems && !matches!(streamed::format_of(path, settings), Ok(Format::Text))
        {
            return Err(Error::Invalid("systems are not permutations, so they have no datasets; write .txt".into()));
        }
        let contents = Contents { kind_knowledge, n: self.n, least_piles: count.into() };
        streamed::write(path, settings, contents, |style, out| {
            self.send(seed, count, style, out, options).map(|()| count)
        })
    }
}

impl Ranker {
    /// Writes the first `count` piles of [`samples`](Self::samples) to a file, which appears only when complete and
    /// synced: an array for `.npy`, a table if the settings have [values](GenerateSettings::values), or else text.
    pub fn generate_samples(
        self,
        seed: u64,
        count: u64,
        output: impl AsRef<Path>,
        settings: &GenerateSettings,
        options: &Options,
    ) -> Result<Written> {
        Sampling::from(self).generate(seed, count, output, settings, options)
    }
}

impl Chain {
    /// Writes samples to a file, like [`Ranker::generate_samples`]. Above 64 stamps, an array has type `uint32`.
    pub fn generate_samples(
        &self,
        seed: u64,
        count: u64,
        output: impl AsRef<Path>,
        settings: &GenerateSettings,
        options: &Options,
    ) -> Result<Written> {
        Sampling::from(*self).generate(seed, count, output, settings, options)
    }
}

impl SystemSampler {
    /// Writes samples to a file, like [`Ranker::generate_samples`], but only as text or as a table.
    pub fn generate_samples(
        &self,
        seed: u64,
        count: u64,
        output: impl AsRef<Path>,
        settings: &GenerateSettings,
        options: &Options,
    ) -> Result<Written> {
        Sampling::from(*self).generate(seed, count, output, settings, options)
    }
}
