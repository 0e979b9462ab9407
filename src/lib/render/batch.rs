//! Many jobs at once. Each fails alone.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::plan::Hindrance;
use super::{Job, Renderer, Report};
use crate::instruments::Loading;
use crate::midi::Piece;
use crate::{Error, interrupt};

/// How a job ended.
#[derive(Debug)]
#[non_exhaustive]
pub enum Outcome {
    /// Its output is written.
    Rendered(Report),
    /// There was nothing to do.
    Skipped,
    /// Nothing was written for it.
    Failed(Error),
}

/// Is told how a batch goes, from several threads at once.
pub trait Observer: Sync {
    /// The share of the job at `index` that is done, from 0 to 1.
    fn progress(&self, index: usize, share: f64) {
        let _ = (index, share);
    }

    /// Before the job at `index` plays: `done` of the `total` pipes or samples that it needs are loaded.
    fn loading(&self, index: usize, done: usize, total: usize) {
        let _ = (index, done, total);
    }

    /// Called once for each job that was begun. After an interruption no more are begun.
    fn finished(&self, index: usize, job: &Job, outcome: Outcome);
}

impl Renderer {
    /// Runs the jobs on rayon's current pool.
    pub fn render_all(&self, jobs: &[Job], observer: &dyn Observer) {
        // One loop for each thread, not one task for each job: a thread that waits inside a render would
        // otherwise begin another, and memory would grow with the batch. Idle threads help with the last pieces.
        let next = AtomicUsize::new(0);
        rayon::broadcast(|_| {
            while interrupt::check().is_ok() {
                let index = next.fetch_add(1, Ordering::Relaxed);
                let Some(job) = jobs.get(index) else { break };
                let loading = |done, total| observer.loading(index, done, total);
                observer.finished(
                    index,
                    job,
                    self.run(job, &loading, &|share| observer.progress(index, share)),
                );
            }
        });
    }

    fn run(&self, job: &Job, loading: Loading<'_>, progress: &(dyn Fn(f64) + Sync)) -> Outcome {
        let rendered = match &job.hindrance {
            Some(Hindrance::Repeat) => return Outcome::Skipped,
            Some(Hindrance::Unusable(cause)) => Err(Error::unsupported(&job.input, cause)),
            None => Piece::read(&job.input)
                .and_then(|piece| self.render_observed(&piece, &job.output, loading, progress)),
        };
        rendered.map_or_else(Outcome::Failed, |mut report| {
            if let Some(taken) = &job.displaced_from {
                report.warnings.push(format!(
                    "{} is taken, so it became {}",
                    taken.display(),
                    job.output.display()
                ));
            }
            Outcome::Rendered(report)
        })
    }
}
