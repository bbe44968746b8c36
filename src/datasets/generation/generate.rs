//! Writes a listing to one file on one machine.

use super::staging::{Opening, Staging};
use super::streamed::{self, Contents};
use super::{GenerateSettings, Written, size, writer};
use super::{JobRecords, MAX_JOBS, SizedJob, sized_jobs};
use crate::base::checksum;
use crate::base::error::{At, Error, Result};
use crate::base::sys;
use crate::base::sys::Mutex;
use crate::counting::Estimate;
use crate::datasets::files::Format;
use crate::flow::KindKnowledge;
use crate::forest::Sizer;
use crate::jobs::ordered;
use crate::jobs::{Expander, Options};
use crate::listing::{Listing, Traversal};
use crate::planner::TraversalPlan;
use std::fs::File;
use std::path::Path;

/// The bounds on the size of a job. Below the lower one, handling a job's files costs more than writing its records.
const JOB_BYTES: std::ops::RangeInclusive<u64> = 256 << 10..=32 << 20;

/// The limit on the total size of the jobs that have been started but not yet appended.
const WINDOW_BYTES: u64 = 768 << 20;

/// The number of jobs per thread, so that the last ones do not leave cores idle for long.
const JOBS_EACH: u64 = 32;

/// The size of a write. Unlike `copy_file_range`, such writes get large cache pages, and so large disk requests.
const COPY_BYTES: usize = 4 << 20;

impl Listing {
    /// Writes the listing to a file, which appears only when it is complete and synced to disk.
    ///
    /// Until then, the work is kept in a folder beside the file, with `.partial` added to its name. After a kill, an
    /// interruption or a full disk, the same call resumes from there. If `output` is a symbolic link, its target is
    /// written and the link is kept. See [`Dataset`](crate::Dataset) for an example.
    pub fn generate(
        &self,
        output: impl AsRef<Path>,
        settings: &GenerateSettings,
        options: &Options,
    ) -> Result<Written> {
        let output = output.as_ref();
        let (format, plan) = self.plan_dataset(output, settings, options)?;
        if settings.is_written_in_one_go() {
            return generate_in_one_go(&plan.traversal, output, settings, options);
        }
        let listing = &{ *plan.traversal.listing() };
        match Staging::open(output, listing, format, None, settings.force, options)? {
            Opening::Finished(written) => Ok(written),
            Opening::Unfinished(staging) => staging.complete(|staging| {
                if let Traversal::Search(search) = plan.traversal {
                    return super::searched::write(search, format, staging, options);
                }
                let run = Generation { listing, format, settings, options, sizer: options.sizer(self.family)?.into() };
                let jobs = run.plan(staging)?;
                staging.begin(options.monitor)?;
                options.monitor.begin("writing", Some(jobs.iter().map(|job| job.records).sum()), "piles");
                if settings.direct { run.write_direct(&jobs, staging) } else { run.write_job_files(&jobs, staging) }
            }),
        }
    }

    /// Estimates the resources that [`generate`](Self::generate) would need, the number of piles and the size of the
    /// file. Nothing is written, and only the extension of `output` is used.
    pub fn estimate_generate(
        &self,
        output: impl AsRef<Path>,
        settings: &GenerateSettings,
        options: &Options,
    ) -> Result<Estimate> {
        let (format, plan) = self.plan_dataset(output.as_ref(), settings, options)?;
        size::estimate(&plan, format, &settings.all_columns(), options)
    }

    fn plan_dataset(
        &self,
        output: &Path,
        settings: &GenerateSettings,
        options: &Options,
    ) -> Result<(Format, TraversalPlan)> {
        let mut format = settings.format.unwrap_or(Format::for_path(output));
        if settings.is_written_in_one_go() {
            format = streamed::format_of(output, settings)?;
        } else if format == Format::Packed && (!self.conditions.is_empty() || self.is_in_any_order()) {
            let cause = "its header would claim a range of the whole listing";
            return Err(Error::Invalid(format!("a .fold file cannot hold {self}, as {cause}; write .npy or .txt")));
        } else {
            Expander::check(options)?;
            size::check_split_level(settings.split_level, self.family.n)?;
        }
        Ok((format, size::plan(self, format, &settings.all_columns(), options)?))
    }
}

fn generate_in_one_go(
    traversal: &Traversal,
    output: &Path,
    settings: &GenerateSettings,
    options: &Options,
) -> Result<Written> {
    let least_piles = match traversal {
        Traversal::Search(_) => 0,
        Traversal::Enumeration(listing) => size::of(listing, &mut options.sizer(listing.family)?, options)?.records,
    };
    let family = traversal.listing().family;
    let contents = Contents { kind_knowledge: KindKnowledge::Known(family.kind), n: family.n, least_piles };
    streamed::write(output, settings, contents, |style, out| traversal.send(style, out, options))
}

/// Returns how many jobs must be in progress so that no worker waits for another's larger job, or for appending.
fn widest_window() -> usize {
    2 * rayon::current_num_threads() + 2
}

struct Generation<'a> {
    listing: &'a Listing,
    format: Format,
    settings: &'a GenerateSettings,
    options: &'a Options<'a>,
    sizer: Mutex<Sizer>,
}

impl Generation<'_> {
    fn record_bytes(&self) -> u64 {
        self.format.encoding().record_bytes(self.listing.family.n) as u64
    }

    /// Cuts the unwritten part of the listing into jobs. Fails if the disk has too little space for them.
    fn plan(&self, staging: &mut Staging) -> Result<Vec<SizedJob>> {
        let sizer = &mut self.sizer.lock();
        let done = staging.written();
        let size = size::of(self.listing, sizer, self.options)?;
        let bytes_for = |records| match done.records {
            0 => self.format.file_bytes(self.listing.family.n, records),
            _ => records.saturating_mul(self.record_bytes().into()),
        };
        let least_bytes = bytes_for(size.records.saturating_sub(done.records.into()));
        staging.require_space(least_bytes, size.exact)?;

        let threads = rayon::current_num_threads() as u64;
        let in_ranks = |bytes: u64| bytes / self.record_bytes();
        let balanced = if self.settings.split_level.is_some() { u64::MAX } else { size.ranks / (JOBS_EACH * threads) };
        // On average, a subtree has about a third of `max_leaves` leaves.
        let few_enough = size.ranks / MAX_JOBS as u64 * 6;
        let max_leaves = balanced
            .min(in_ranks(WINDOW_BYTES / widest_window() as u64))
            .clamp(in_ranks(*JOB_BYTES.start()), in_ranks(*JOB_BYTES.end()))
            .max(few_enough);
        let limit = self.listing.limit.map(|limit| limit.saturating_sub(done.records));
        let rest = Listing { first_rank: done.next_rank, limit, ..*self.listing };
        let jobs = match sized_jobs(&rest, self.settings.split_level, max_leaves, sizer, self.options) {
            Err(Error::OutOfRange { .. }) if done.records > 0 => Vec::new(),
            jobs => jobs?,
        };

        let records = |jobs: &[SizedJob]| jobs.iter().map(|job| job.records).sum::<u64>();
        // A job file grows to the largest of the jobs that take turns in it.
        let window = self.window(&jobs);
        let largest_in = |slot| jobs.iter().skip(slot).step_by(window).map(|job| job.records).max();
        let in_job_files: u64 = (0..window).filter_map(largest_in).sum();
        let scratch = if self.settings.direct { 0 } else { in_job_files * self.record_bytes() };
        staging.require_space(bytes_for(records(&jobs).into()) + u128::from(scratch), true)?;
        staging.pace_checkpoints(least_bytes as u64);
        Ok(jobs)
    }

    /// How many jobs may be started but not yet merged.
    fn window(&self, jobs: &[SizedJob]) -> usize {
        let largest = jobs.iter().map(|job| job.records * self.record_bytes()).max().unwrap_or(0);
        ((WINDOW_BYTES / largest.max(1)) as usize).clamp(2, widest_window())
    }

    fn expander(&self) -> Result<JobRecords<'_>> {
        JobRecords::new(self.listing, self.format.encoding(), &self.sizer, self.options)
    }

    /// Writes each job to its own file, and appends those in order. Later jobs reuse the files, because fresh files
    /// would cost new pages and new blocks for every byte, and on many disks a discard as well. Job files are never
    /// synced, so what is read back from one must match the job's checksum.
    fn write_job_files(&self, jobs: &[SizedJob], staging: &mut Staging) -> Result<()> {
        let window = self.window(jobs);
        let paths: Vec<_> = (0..window).map(|slot| staging.job_file(slot)).collect();
        let path_of = |index: usize| paths[index % window].clone();
        let work = |expander: &mut JobRecords, index: usize, done: &mut (usize, u64)| {
            let path = path_of(index);
            let file = sys::open_or_create(&path)?;
            let mapped = writer::prepare(&file, &path, expander.bytes_of(&jobs[index]), self.settings.plain_writes)?;
            *done = (index, writer::write_job(expander, &jobs[index], &file, &path, 0, mapped)?);
            sys::close(file).at(&path)
        };
        let mut buffer = vec![0; COPY_BYTES];
        ordered::run_all(
            window,
            0..jobs.len(),
            || self.expander(),
            work,
            |&mut (index, expected)| {
                let path = path_of(index);
                let bytes = jobs[index].records * self.record_bytes();
                let file = File::open(&path).at(&path)?;
                let mut sum = checksum::running();
                for start in (0..bytes).step_by(COPY_BYTES) {
                    let piece = &mut buffer[..(bytes - start).min(COPY_BYTES as u64) as usize];
                    sys::read_at(&file, start, piece).at(&path)?;
                    sum.update(piece);
                    staging.data().write_at(staging.end() + start, piece)?;
                }
                if sum.finalize() != expected {
                    return Err(Error::bad_file(&path, "the file system gave back other bytes than were written"));
                }
                staging.advance(&jobs[index], expected)
            },
        )
    }

    fn write_direct(&self, jobs: &[SizedJob], staging: &mut Staging) -> Result<()> {
        let data = staging.data().clone();
        let mut end = staging.end();
        let place = |job: &SizedJob| {
            end += job.records * self.record_bytes();
            end - job.records * self.record_bytes()
        };
        let offsets: Vec<u64> = jobs.iter().map(place).collect();
        let mapped = data.change(|file, path| writer::prepare(file, path, end, self.settings.plain_writes))?;
        let work = |expander: &mut JobRecords, index: usize, done: &mut (usize, u64)| {
            let write = |file: &File, path: &Path| {
                writer::write_job(expander, &jobs[index], file, path, offsets[index], mapped)
            };
            data.change(write).map(|checksum| *done = (index, checksum))
        };
        let advance = |&mut (index, checksum): &mut (usize, u64)| staging.advance(&jobs[index], checksum);
        ordered::run_all(self.window(jobs), 0..jobs.len(), || self.expander(), work, advance)
    }
}
