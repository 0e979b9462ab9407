//! A batch runs many jobs at once. Each fails alone, and those with the same instruments share them.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use super::plan;
use super::plan::SkipReason;
use super::stamp::{self, Origin};
use super::{Job, OutputOptions, Renderer, Report};
use crate::engine::InstrumentSet;
use crate::files::{InputFiles, output_key};
use crate::instruments::{InstrumentOptions, RenderProgress, Setup};
use crate::load::load_instruments;
use crate::midi::Piece;
use crate::{Error, Result, interrupt};

/// An outcome says how a job ended.
#[derive(Debug)]
#[non_exhaustive]
pub enum Outcome {
    /// The job's output has been written.
    Rendered(Report),
    /// There was nothing to do. If that is because the output was up to date, [`Job::kept_output`] tells of it.
    Skipped,
    /// Nothing was written for the job.
    Failed(Error),
}

/// An observer is told how a batch goes, from several threads at once.
pub trait Observer: Sync {
    /// Tells the share of the job at `index` that is done, from 0 to 1.
    fn progress(&self, index: usize, share: f64) {
        let _ = (index, share);
    }

    /// Tells, before the job at `index` plays, that `done` of the `total` pipes or samples that it needs are loaded.
    fn loading(&self, index: usize, done: usize, total: usize) {
        let _ = (index, done, total);
    }

    /// Tells how a job ended. It is called once for each job that was begun, and after an interruption no more are
    /// begun.
    fn finished(&self, index: usize, job: &Job, outcome: Outcome);
}

/// These are loaded instruments, with the digest of their options and files.
type Loaded = (Arc<InstrumentSet>, Origin);

/// A group's instruments are loaded for the first job that needs them, and freed after the last.
struct Group {
    instruments: Vec<InstrumentOptions>,
    setup: Setup,
    loaded: Mutex<Option<Result<Loaded, String>>>,
    jobs_left: AtomicUsize,
}

impl Group {
    fn load(&self) -> Result<Loaded> {
        let mut slot = self.loaded.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = &*slot {
            return known.clone().map_err(Error::Instrument);
        }
        let loaded = load_instruments(&self.instruments, self.setup).map(|instrument_set| {
            let origin = Origin::of_instruments(&self.instruments, &instrument_set);
            (Arc::new(instrument_set), origin)
        });
        *slot = Some(loaded.as_ref().cloned().map_err(ToString::to_string));
        loaded
    }

    fn leave(&self) {
        if self.jobs_left.fetch_sub(1, Ordering::AcqRel) == 1 {
            self.loaded.lock().unwrap_or_else(PoisonError::into_inner).take();
        }
    }
}

struct QueuedJob {
    job: Job,
    /// These are the index of the job's group and its options, or `None` for a job that is known to fail.
    work: Option<(usize, Arc<OutputOptions>)>,
}

/// A batch is a list of jobs, each with its instruments and options.
#[derive(Default)]
pub struct Batch {
    entries: Vec<QueuedJob>,
    groups: Vec<Group>,
    group_indexes: HashMap<String, usize>,
    /// The call reads these files, besides the instruments' own. They include the inputs of other shards.
    inputs: Vec<PathBuf>,
    skips_existing: bool,
}

impl Batch {
    /// Adds jobs from [`plan`](super::plan()). A job whose output an earlier job has will fail.
    pub fn add(
        &mut self,
        jobs: Vec<Job>,
        instruments: &[InstrumentOptions],
        options: OutputOptions,
    ) -> Result<()> {
        options.validate()?;
        let setup = options.setup();
        let options = Arc::new(options);
        let group = *self.group_indexes.entry(format!("{instruments:?} {setup:?}")).or_insert_with(|| {
            let (loaded, jobs_left) = Default::default();
            self.groups.push(Group { instruments: instruments.to_vec(), setup, loaded, jobs_left });
            self.groups.len() - 1
        });
        for job in jobs {
            self.inputs.push(job.input.clone());
            self.entries.push(QueuedJob { job, work: Some((group, options.clone())) });
        }
        Ok(())
    }

    /// Makes each job fail whose output or picture a job before it writes. Doing so again changes nothing.
    fn claim_outputs(&mut self) {
        let mut outputs = HashSet::new();
        for job in self.entries.iter_mut().map(|entry| &mut entry.job).filter(|job| job.skip_reason.is_none())
        {
            let taken =
                [&job.output].into_iter().chain(&job.picture).find(|path| !outputs.insert(output_key(path)));
            let cause = taken.map(|taken| format!("an earlier job writes {}", taken.display()));
            job.skip_reason = cause.map(SkipReason::Unusable);
        }
    }

    /// Adds a job that fails for `cause`, such as a wrong line in a list of jobs. `name` says where it stands.
    pub fn add_failure(&mut self, name: impl AsRef<Path>, cause: String) {
        self.entries.push(QueuedJob { job: Job::unusable(name.as_ref(), cause), work: None });
    }

    /// Keeps every output off one more file that the call reads, such as its list of jobs. The jobs' inputs and the
    /// instruments' files are protected without this.
    pub fn protect(&mut self, path: impl Into<PathBuf>) {
        self.inputs.push(path.into());
    }

    /// Keeps every `count`th job by the name of its output, from the `number`th, counted from 1.
    ///
    /// Batches that were given the same jobs in any order agree on the shares. To that end, outputs that would share
    /// a name are numbered here in the order of their inputs' paths.
    pub fn shard(&mut self, number: usize, count: usize) -> Result<()> {
        if !(1..=count).contains(&number) {
            return Err(Error::usage(format!("--shard K/N needs a K from 1 to N, not {number}/{count}")));
        }
        // The jobs of one call to `add` stand together, and share one copy of their options.
        let call_of = |entry: &QueuedJob| entry.work.as_ref().map(|(_, options)| Arc::as_ptr(options));
        for entries in self.entries.chunk_by_mut(|a, b| call_of(a) == call_of(b)) {
            plan::separate_outputs_by_path(entries.iter_mut().map(|entry| &mut entry.job).collect());
        }
        let names = |entry: &QueuedJob| (plan::sort_key(&entry.job.output), plan::sort_key(&entry.job.input));
        self.entries.sort_by_cached_key(names);
        // Two lines of a manifest may differ only in their options.
        let options =
            |(group, options): &(usize, _)| format!("{:?} {options:?}", self.groups[*group].instruments);
        for alike in
            self.entries.chunk_by_mut(|a, b| (&a.job.output, &a.job.input) == (&b.job.output, &b.job.input))
        {
            alike.sort_by_cached_key(|entry| {
                (entry.job.skip_reason.is_some(), entry.work.as_ref().map(options))
            });
        }
        self.claim_outputs();
        self.entries =
            std::mem::take(&mut self.entries).into_iter().skip(number - 1).step_by(count).collect();
        Ok(())
    }

    /// Skips each job whose output was made from the same input, instruments and options.
    pub fn skip_existing(&mut self) {
        self.skips_existing = true;
    }

    /// Returns the number of jobs.
    pub fn count(&self) -> usize {
        self.entries.len()
    }

    /// Runs the jobs on rayon's current pool. If all have the same instruments and those fail to load, that is
    /// the error, and no job is begun.
    pub fn run(mut self, observer: &dyn Observer) -> Result<()> {
        self.claim_outputs();
        let inputs = self.input_files()?;
        // The jobs of a group run together, so that few instruments are in memory at a time.
        self.entries.sort_by_key(|entry| entry.work.as_ref().map(|(group, _)| *group));
        for (group, _) in self.entries.iter().filter_map(|entry| entry.work.as_ref()) {
            *self.groups[*group].jobs_left.get_mut() += 1;
        }
        // Each thread runs one loop over the jobs. With one task for each job, a thread that waits inside a render
        // would begin another, and memory would grow with the number of jobs.
        let next = AtomicUsize::new(0);
        rayon::broadcast(|_| {
            while interrupt::check().is_ok() {
                let index = next.fetch_add(1, Ordering::Relaxed);
                let Some(entry) = self.entries.get(index) else { break };
                let progress = RenderProgress {
                    loading: &|done, total| observer.loading(index, done, total),
                    rendering: &|share| observer.progress(index, share),
                    cancel: None,
                };
                observer.finished(
                    index,
                    &entry.job,
                    self.run_one(entry, &inputs, progress).unwrap_or_else(Outcome::Failed),
                );
                entry.work.iter().for_each(|(group, _)| self.groups[*group].leave());
            }
        });
        Ok(())
    }

    /// Returns every file that any job reads, since one job's output could be another's sample.
    fn input_files(&mut self) -> Result<InputFiles> {
        let named = InputFiles::of(std::mem::take(&mut self.inputs));
        if let [only] = &self.groups[..] {
            let (instrument_set, _) = only.load()?;
            return Ok(named.and(&instrument_set.input_files()));
        }
        // Each set is opened only to list its files, and only once an output turns out to exist already.
        let groups: Vec<_> =
            self.groups.iter().map(|group| (group.instruments.clone(), group.setup)).collect();
        Ok(named.and(&InputFiles::lazy(move || {
            let sets =
                groups.iter().filter_map(|(instruments, setup)| load_instruments(instruments, *setup).ok());
            sets.flat_map(|set| set.files()).collect()
        })))
    }

    fn run_one(
        &self,
        QueuedJob { job, work }: &QueuedJob,
        inputs: &InputFiles,
        progress: RenderProgress<'_>,
    ) -> Result<Outcome> {
        let (group, options) = match (&job.skip_reason, work) {
            (Some(SkipReason::Unusable(cause)), _) => return Err(Error::unsupported(&job.input, cause)),
            (None, Some(work)) => work,
            _ => return Ok(Outcome::Skipped),
        };
        let (instrument_set, instruments) = self.groups[*group].load()?;
        let (bytes, name) = Piece::read_bytes(&job.input)?;
        let origin = instruments.of_job(&bytes, options);
        if self.skips_existing
            && let Some(kept) = stamp::up_to_date(&job.output, &origin, options)
        {
            job.kept_output.get_or_init(|| kept);
            return Ok(Outcome::Skipped);
        }
        let piece = Piece::parse(&bytes, name)?;
        let renderer =
            Renderer { instrument_set, options: options.clone(), inputs: inputs.clone(), cancel: None };
        drop(bytes);

        let mut report = renderer.render_files(&piece, &job.output, job.picture.as_deref(), progress)?;
        let companions = report.stems.iter().chain(&job.picture);
        if let Err(error) = stamp::write(&job.output, origin, report.seconds, companions, self.skips_existing)
        {
            report.warnings.push(format!("{error}; --skip-existing will render it again"));
        }
        if let Some(taken) = &job.displaced_from {
            report.warnings.push(format!(
                "{} is taken, so it became {}",
                taken.display(),
                job.output.display()
            ));
        }
        Ok(Outcome::Rendered(report))
    }
}
