//! The store loads the samples of a set as pieces come to need them, and shares them from then on.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rayon::prelude::*;

use super::pipe::{Pipe, Release, Voicing};
use super::pipework::SampledPipework;
use super::pitch::Pitch;
use super::segment::SampleSegment;
use super::wiring::Site;
use super::{Sound, align, wind};
use crate::audio::read::Codec;
use crate::audio::recording::{Extent, Recording};
use crate::dsp::TICK;
use crate::dsp::units::cents_to_ratio;
use crate::error::ParseError;
use crate::formats::odf::model::FileName;
use crate::formats::odf::{Location, SampleSet};
use crate::instruments::organ::{Needs, PipeStore, Pipework, Shortfall};
use crate::instruments::{Effect, PrepareRequest, RenderProgress, Setup};
use crate::{Error, Result, memory, text};

/// At most this many warnings of one kind are listed. Any more are only counted.
const MAX_LISTED: usize = 5;
/// This factor covers the most that bending and detuning can speed a voice up.
const SPEED_MARGIN: f64 = 1.25;

/// This is a recording, and whether its package says that it is damaged.
type Opened = Result<(Arc<Recording>, bool), String>;

pub(super) struct Store {
    set: SampleSet,
    sites: Vec<Site>,
    pitch: Pitch,
    sound: Sound,
    setup: Setup,
    skips_missing: bool,
    recordings: Mutex<HashMap<Location, Arc<OnceLock<Opened>>>>,
    pipes: Vec<OnceLock<Result<Arc<Pipe>, ParseError>>>,
}

impl Store {
    pub fn new(
        set: SampleSet,
        sites: Vec<Site>,
        pitch: Pitch,
        sound: Sound,
        setup: Setup,
        skips_missing: bool,
    ) -> Self {
        let pipes = sites.iter().map(|_| OnceLock::new()).collect();
        Self { set, sites, pitch, sound, setup, skips_missing, recordings: Mutex::default(), pipes }
    }

    /// Opens a sample, and adds it to `damaged` if its package says that it is so.
    fn open(
        &self,
        file: &FileName,
        damaged: &RefCell<Vec<ParseError>>,
    ) -> Result<Arc<Recording>, ParseError> {
        let at_line = |cause: String| ParseError::at_line(file.line as usize, cause);
        let location = self.set.locate(file)?;
        let slot = self
            .recordings
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .entry(location.clone())
            .or_default()
            .clone();
        let open = || {
            let Location { path, offset, length, name, .. } = location.clone();
            let recording =
                Recording::open(Extent { path, offset, length, name }).map_err(|it| it.to_string())?;
            // WavPack checks each block that it decodes, which spares reading the rest.
            let is_damaged = recording.info.codec != Codec::WavPack && location.is_damaged();
            Ok((Arc::new(recording), is_damaged))
        };
        let (recording, is_damaged) = slot.get_or_init(open).clone().map_err(at_line)?;
        let flaw = is_damaged.then(|| at_line(format!("'{}' is damaged: its checksum is wrong", file.path)));
        let mut damaged = damaged.borrow_mut();
        let flaw = flaw.filter(|flaw| damaged.iter().all(|known| known.cause != flaw.cause));
        damaged.extend(flaw);
        Ok(recording)
    }

    fn opened_pipe(&self, index: usize) -> Result<Arc<Pipe>, ParseError> {
        self.pipes[index].get_or_init(|| self.open_pipe(self.sites[index]).map(Arc::new)).clone()
    }

    /// Reads the headers of all samples, to learn before any is loaded whether all of them fit in memory.
    ///
    /// Decoded samples must fit. Plain WAV is played from the system's cache, so too much of it gives only a warning.
    fn check_memory(&self, progress: RenderProgress<'_>) -> Result<Option<String>> {
        (0..self.sites.len()).into_par_iter().try_for_each(|index| {
            // A pipe that cannot be opened is reported when it is loaded.
            let _ = self.opened_pipe(index);
            progress.check()
        })?;
        let recordings = self.recordings.lock().unwrap_or_else(PoisonError::into_inner);
        let (mut decoded, mut mapped) = (0, 0);
        for (recording, _) in recordings.values().filter_map(|slot| slot.get()?.as_ref().ok()) {
            *(if recording.is_mapped() { &mut mapped } else { &mut decoded }) += recording.bytes_to_load();
        }
        let shortage = |bytes: usize| memory::claim(bytes, 1).err().map(|fault| fault.cause);
        if let Some(cause) = shortage(decoded) {
            let cause =
                format!("for live playing {cause}; a render loads only the pipes that its piece needs");
            return Err(Error::over_limit(&self.set.name, cause));
        }
        let name = self.set.name.display();
        Ok(shortage(decoded + mapped)
            .map(|cause| format!("{name}: {cause}, so a pipe may have to wait for the disk")))
    }

    fn open_pipe(&self, site: Site) -> Result<Pipe, ParseError> {
        let organ = &self.set.organ;
        let rate = f64::from(self.setup.rate);
        let pipe = site.pipe(organ);
        let rank = &organ.ranks[site.rank];
        let damaged = RefCell::default();
        let first = self.open(pipe.attacks[0].file(), &damaged)?;
        let gain = (pipe.voicing.gain * self.sound.volume) as f32;
        let voicing = Voicing {
            purpose: site.purpose,
            windchest: pipe.windchest,
            gains: [gain * rank.min_velocity_gain, gain * rank.max_velocity_gain],
            speed: cents_to_ratio(self.pitch.cents(pipe, site.note(organ), &first.info.markers)) / rate,
            delay_ticks: (f64::from(pipe.voicing.delay_ms) * rate / (1000 * TICK) as f64).round() as u64,
        };
        let mut opened = Pipe::new(pipe, voicing, &first, &|file| self.open(file, &damaged))?;
        opened.flaws.extend(damaged.into_inner());
        Ok(opened)
    }

    /// Opens a pipe, and loads as much of its samples as the piece can reach.
    fn prepare(&self, index: usize, needs: &Needs) -> Result<Arc<Pipe>, ParseError> {
        let organ = &self.set.organ;
        let site = self.sites[index];
        let rate = f64::from(self.setup.rate);
        let pipe = self.opened_pipe(index)?;
        let is_shaken =
            wind::wave_tremulants(organ, pipe.voicing.windchest).any(|it| needs.tremulants.contains(&it));
        let load = |segment: &SampleSegment, frames: f64| {
            if segment.is_tremulant == Some(true) && !is_shaken {
                return Ok(());
            }
            let line = site.pipe(organ).attacks[0].file().line as usize;
            segment
                .recording
                .load(segment.reach(frames))
                .map_err(|error| ParseError::at_line(line, error.to_string()))
        };
        // Keys act at whole ticks.
        let held_ms = 1000.0 * (needs.longest_holds[index] as f64 + (4 * TICK) as f64) / rate;
        let fade_ms =
            pipe.releases.iter().map(|release| release.crossfade_ms).fold(pipe.crossfade_ms, f32::max);
        let output_frames = (held_ms + f64::from(fade_ms)) * rate / 1000.0;
        for segment in pipe.attacks.iter().map(|attack| &attack.segment) {
            let frames =
                output_frames * pipe.voicing.speed * segment.rate() * SPEED_MARGIN + align::LOOK_AHEAD as f64;
            load(segment, if pipe.is_sustained && !is_shaken { frames } else { f64::INFINITY })?;
        }
        for release in &pipe.releases {
            let always_wins = |other: &Release| {
                other.segment.is_tremulant == release.segment.is_tremulant
                    && (held_ms..f64::from(release.max_hold_ms)).contains(&other.max_hold_ms.into())
            };
            if !pipe.releases.iter().any(always_wins) {
                load(&release.segment, f64::INFINITY)?;
            }
        }
        Ok(pipe)
    }

    /// Adds the name of the pipe to an error.
    fn blame(&self, index: usize, fault: ParseError) -> ParseError {
        let site = self.sites[index];
        let number = site.index + 1;
        let rank = self.set.organ.ranks[site.rank].name.trim();
        ParseError { cause: format!("pipe {number} of '{rank}': {}", fault.cause), ..fault }
    }

    fn warnings(&self, faults: Vec<ParseError>, consequence: &str, noun: &str) -> Vec<String> {
        let more = faults.len().saturating_sub(MAX_LISTED);
        let listed = faults.into_iter().take(MAX_LISTED);
        let listed = listed.map(|fault| format!("{}{consequence}", self.set.error(fault)));
        listed.chain((more > 0).then(|| format!("and so with {}", text::counted(more, noun)))).collect()
    }
}

fn needed(needs: &Needs) -> Vec<usize> {
    (0..needs.pipes.len()).filter(|&pipe| needs.pipes[pipe]).collect()
}

impl PipeStore for Store {
    fn load(&self, needs: &Needs, progress: RenderProgress<'_>) -> Result<Shortfall> {
        let wanted = needed(needs);
        let shortage = if needs.has_all_pipes() { self.check_memory(progress)? } else { None };
        let done = AtomicUsize::new(0);
        let outcomes = wanted.par_iter().map(|&index| {
            progress.check()?;
            let outcome = self.prepare(index, needs);
            (progress.loading)(done.fetch_add(1, Ordering::Relaxed) + 1, wanted.len());
            Ok((index, outcome))
        });
        let mut mute_pipes = Vec::new();
        let mut faults = Vec::new();
        let mut flaws = Vec::new();
        for (index, outcome) in outcomes.collect::<Result<Vec<_>>>()? {
            match outcome {
                Ok(pipe) => flaws.extend(pipe.flaws.iter().map(|flaw| self.blame(index, flaw.clone()))),
                Err(fault) => {
                    mute_pipes.push(index);
                    faults.push(self.blame(index, fault));
                }
            }
        }
        if let Some(first) = faults.first().filter(|_| !self.skips_missing) {
            let others = match faults.len() - 1 {
                0 => String::new(),
                more => format!(" ({} cannot be loaded either)", text::counted(more, "more pipe")),
            };
            let cause = format!("{}{others}; --skip-missing plays on without such pipes", first.cause);
            return Err(self.set.error(ParseError { cause, place: first.place }));
        }
        let mut warnings = self.warnings(faults, "; the pipe stays silent", "more pipe");
        warnings.extend(self.warnings(flaws, "", "more sample"));
        warnings.extend(shortage);
        Ok(Shortfall { mute_pipes, warnings })
    }

    fn pipework(&self, needs: &Needs, request: &PrepareRequest<'_>) -> Result<Box<dyn Pipework>> {
        let ready = |index: usize| needs.pipes[index].then(|| self.prepare(index, needs).ok()).flatten();
        let pipes = (0..self.sites.len()).map(ready).collect();
        Ok(Box::new(SampledPipework::new(&self.set.organ, pipes, self.sound, self.setup, request.block)))
    }

    fn files(&self) -> Vec<std::path::PathBuf> {
        let pipes = self.sites.iter().map(|site| site.pipe(&self.set.organ));
        let samples =
            pipes.flat_map(|pipe| pipe.attacks.iter().map(|attack| &attack.release).chain(&pipe.releases));
        self.set.storage.loose_files(samples.map(|sample| &*sample.file.path))
    }

    fn effects(&self) -> Vec<Box<dyn Effect>> {
        Vec::new()
    }
}
