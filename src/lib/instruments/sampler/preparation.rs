//! This module gets samples ready. It loads all that a piece plays, or for live playing the start of each.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::channel::Channel;
use super::dispatcher::{NoteDispatcher, VoiceSink};
use super::engine::Player;
use super::format::{Entrance, Format, Note};
use super::jobs::Jobs;
use super::program_warnings::Substitutes;
use super::sample::{PAGE_FRAMES, Sample, Streams};
use crate::dsp::TICK;
use crate::{Error, Result, text};

use crate::instruments::{PlayReport, PrepareRequest, RenderProgress};
use crate::midi::Event;

/// This many frames stay in memory from where a voice starts. They give the disk its time to answer.
const HEAD_FRAMES: u32 = 2 * PAGE_FRAMES;
/// Voices that last longer than this after a piece are taken to play all of their samples.
const FOLLOWED_TAIL_SECONDS: u64 = 20;

/// A dry run collects the samples that a piece starts.
#[derive(Default)]
pub(super) struct DryRun {
    samples: BTreeSet<u32>,
    pub substitutes: Substitutes,
}

impl<F: Format> VoiceSink<F> for DryRun {
    fn start(&mut self, format: &F, zone: F::Zone, sample: u32, channel: &Channel, note: &Note) {
        self.substitutes.note(note.channel, channel);
        self.samples.extend(std::iter::once(sample).chain(format.partner(zone)));
    }
}

impl DryRun {
    pub fn of<F: Format>(mut dispatcher: NoteDispatcher<F>, events: &[Event]) -> (Self, PlayReport) {
        let mut dry_run = Self::default();
        events.iter().for_each(|event| dispatcher.handle(event.frame, event.message, &mut dry_run));
        (
            dry_run,
            PlayReport {
                notes: dispatcher.notes,
                notes_unplayed: dispatcher.notes_unplayed.iter().sum(),
                unplayed_channels: (0..16)
                    .filter(|&channel| dispatcher.notes_unplayed[usize::from(channel)] > 0)
                    .collect(),
                ..PlayReport::default()
            },
        )
    }
}

/// Plays the piece without sound, to learn which frames of each sample are heard.
pub(super) fn reaches<F: Format>(
    mut player: Player<F>,
    samples: &[Arc<Sample>],
    mut events: &[Event],
    rate: u32,
) -> Vec<Option<Range<u32>>> {
    let mut reaches: Vec<Option<Range<u32>>> = vec![None; samples.len()];
    let last_frame = events.last().map_or(0, |event| event.frame) + FOLLOWED_TAIL_SECONDS * u64::from(rate);
    let mut jobs = Jobs::new(0, 0);
    let mut frame = 0;
    while frame < last_frame && (!events.is_empty() || player.voices.iter().next().is_some()) {
        frame += TICK as u64;
        jobs.clear();
        player.play(&mut events, frame, &mut jobs);
        for job in jobs.iter() {
            let pages = job.cursor.pages(job.stride.window_frames() as u32);
            let lead_in = (job.cursor.crossfade > 0).then(|| job.cursor.lead_in_frames());
            for Range { start, end } in
                pages.map(|page| page * PAGE_FRAMES..(page + 1) * PAGE_FRAMES).chain(lead_in)
            {
                for sample in std::iter::once(job.sample).chain(job.partner) {
                    let reach = reaches[sample as usize].get_or_insert(start..end);
                    *reach = reach.start.min(start)..reach.end.max(end);
                }
            }
        }
    }
    player
        .voices
        .iter()
        .flat_map(|voice| voice.samples())
        .for_each(|it| reaches[it as usize] = Some(0..u32::MAX));
    reaches
}

/// Gathers the messages of the samples that could not be loaded, unless the loading was cancelled.
fn faults(results: Vec<Result<(), String>>, progress: RenderProgress<'_>) -> Result<Vec<String>> {
    progress.check().map(|()| results.into_iter().filter_map(Result::err).collect())
}

/// Fails if there are `faults`. With `skips_damaged` they give a warning instead, and their samples are silent.
pub(super) fn verdict(faults: &[String], skips_damaged: bool) -> Result<Option<String>> {
    let [first, others @ ..] = faults else { return Ok(None) };
    let more = match others.len() {
        0 => String::new(),
        count => format!(" ({} cannot be loaded either)", text::counted(count, "more sample")),
    };
    match skips_damaged {
        true => Ok(Some(format!("{first}{more}; the sample is silent"))),
        false => {
            Err(Error::Instrument(format!("{first}{more}; --skip-missing plays on without such samples")))
        }
    }
}

/// Loads the samples of a dry run, and returns the faults. `reaches` is called only if some sample would otherwise
/// be decoded further than it is heard.
pub(super) fn load(
    samples: &[Arc<Sample>],
    dry_run: &DryRun,
    reaches: impl FnOnce() -> Vec<Option<Range<u32>>>,
    progress: RenderProgress<'_>,
) -> Result<Vec<String>> {
    let wanted: Vec<_> = dry_run.samples.iter().map(|&index| index as usize).collect();
    let is_long_and_coded = |&index: &usize| {
        samples[index].open().is_ok_and(|audio| audio.is_decoded_in_parts() && audio.frames > 4 * PAGE_FRAMES)
    };
    let reaches = (wanted.par_iter().copied().filter(is_long_and_coded).count() > 0).then(reaches);
    let done = AtomicUsize::new(0);
    let load = |&index: &usize| {
        let reach = reaches.as_ref().map_or(0..u32::MAX, |all| all[index].clone().unwrap_or_default());
        let result = if progress.check().is_ok() { samples[index].open()?.load(reach) } else { Ok(()) };
        (progress.loading)(done.fetch_add(1, Ordering::Relaxed) + 1, wanted.len());
        result
    };
    faults(wanted.par_iter().map(load).collect(), progress)
}

/// Loads the start of every sample and starts the streams. It also returns the faults.
pub(super) fn get_ready_to_stream(
    format: &impl Format,
    voice_limit: usize,
    request: &PrepareRequest<'_>,
) -> Result<(Streams, Vec<String>)> {
    let samples = format.samples();
    let mut by_sample = BTreeMap::<_, Vec<_>>::new();
    for entrance in format.entrances() {
        by_sample.entry(entrance.sample as usize).or_default().push(entrance);
    }
    let keep_heads = |(&index, entrances): (&usize, &Vec<Entrance>)| {
        let audio = samples[index].open()?;
        entrances.iter().take_while(|_| request.progress.check().is_ok()).try_for_each(|entrance| {
            let Range { start, end } = entrance.frames;
            audio.keep(match entrance.is_reversed {
                true => start.min(audio.frames).saturating_sub(HEAD_FRAMES)..end.saturating_add(TICK as u32),
                false => start.saturating_sub(TICK as u32)..end.saturating_add(HEAD_FRAMES),
            })
        })
    };
    let faults = faults(by_sample.par_iter().map(keep_heads).collect(), request.progress)?;
    let fits = by_sample.keys().all(|&index| samples[index].audio().is_none_or(|audio| audio.is_all_kept()));
    Ok((
        if fits {
            Streams::unneeded()
        } else {
            Streams::start(samples.clone(), voice_limit, request.waits_for_samples)?
        },
        faults,
    ))
}
