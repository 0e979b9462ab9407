//! The model is a sampled instrument as loaded, with its options applied.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Family;
use super::dispatcher::NoteDispatcher;
use super::effects::{Levels, SendEffects};
use super::engine::{Player, Sampler};
use super::format::Format;
use super::keymap::Keymap;
use super::preparation::{self, DryRun};
use super::voices::slots_for;
use crate::instruments::settings::{Setting, Settings};
use crate::instruments::{
    Control, Description, Effect, InputMap, InstrumentOptions, Model, PrepareRequest, Prepared, Setup,
    StemLayout,
};
use crate::midi::{Event, Message, Piece};
use crate::{Error, Result};

/// This is what a format's loader gives.
pub(super) struct Loaded<F> {
    pub format: F,
    pub warnings: Vec<String>,
    /// The description is made on demand, since only `info` wants it.
    pub describe: Box<dyn Fn(&F) -> Description + Send + Sync>,
}

/// These are the options that all formats take.
pub(super) struct Choices {
    settings: Settings,
    keymap: Arc<Keymap>,
    effects: Option<Levels>,
    skips_damaged: bool,
    setup: Setup,
}

impl Choices {
    pub fn new(family: Family, options: &InstrumentOptions, setup: Setup) -> Result<Self> {
        options.refuse_all_but(if family == Family::Sf2 { &["--stack"] } else { &[] })?;
        let mut settings =
            Settings(vec![Setting::number("voices", 256.0, [1.0, 4096.0], "the most that sound at once")]);
        let help = "live: for how many voices there is room to read ahead from the disk";
        settings.0.push(Setting::number("streams", 4096.0, [0.0, 4096.0], help));
        if family == Family::Sf2 {
            let help = "whether program changes count; auto: unless --preset is given";
            settings.0.push(Setting::choice("programs", &["auto", "follow", "ignore"], help));
            settings.0.extend(Levels::settings());
        }
        for (key, value) in &options.settings {
            settings.set(key, value).map_err(|cause| Error::usage(format!("--set: {cause}")))?;
        }
        let effects = (family == Family::Sf2 && !options.dry).then(|| Levels::of(&settings));
        let keymap = Arc::new(Keymap::new(&options.tuning)?);
        Ok(Self { settings, keymap, effects, skips_damaged: options.skip_missing, setup })
    }

    /// Returns whether a SoundFont follows program changes under these options.
    pub fn follows_programs(&self, options: &InstrumentOptions) -> bool {
        self.settings.is("programs", "follow")
            || self.settings.is("programs", "auto") && options.preset.is_none()
    }

    pub fn model<F: Format>(self, Loaded { format, warnings, describe }: Loaded<F>) -> Box<dyn Model> {
        let voice_limit = self.settings.number("voices") as usize;
        Box::new(SamplerModel { format: Arc::new(format), warnings, describe, voice_limit, choices: self })
    }
}

struct SamplerModel<F> {
    format: Arc<F>,
    warnings: Vec<String>,
    describe: Box<dyn Fn(&F) -> Description + Send + Sync>,
    voice_limit: usize,
    choices: Choices,
}

impl<F: Format> SamplerModel<F> {
    fn dispatcher(&self) -> NoteDispatcher<F> {
        NoteDispatcher::new(self.format.clone(), self.choices.keymap.clone(), self.choices.setup)
    }

    fn player(&self) -> Player<F> {
        Player::new(self.dispatcher(), self.voice_limit, self.choices.setup)
    }

    /// Returns the piece's events, with the end that the engine will add.
    fn timeline(&self, piece: &Piece) -> Vec<Event> {
        let rate = self.choices.setup.rate;
        let end = Event { frame: (piece.seconds * f64::from(rate)).round() as u64, message: Message::End };
        // A recording must sound as it did when it was played.
        let events =
            if piece.is_recording() { piece.events.clone() } else { piece.events_without_overlaps() };
        events.iter().map(|event| event.at_rate(rate)).chain([end]).collect()
    }

    /// Returns for how many voices there must be room to read ahead from the disk.
    fn stream_limit(&self, request: &PrepareRequest<'_>) -> usize {
        if request.waits_for_samples {
            // A sampler that waits must have room for every voice, or it would wait for ever.
            return slots_for(self.voice_limit);
        }
        self.voice_limit.min(self.choices.settings.number("streams") as usize)
    }
}

impl<F: Format> Model for SamplerModel<F> {
    fn describe(&self) -> Description {
        let settings = self.choices.settings.0.clone();
        let warnings = self.warnings.clone();
        Description { settings, warnings, ..(self.describe)(&self.format) }
    }

    fn prepare(&self, piece: &Piece, request: &PrepareRequest<'_>) -> Result<Prepared> {
        let Choices { effects, skips_damaged, setup, .. } = self.choices;
        let samples = self.format.samples();
        let mut events = self.timeline(piece);
        let (dry_run, mut play_report) = DryRun::of(self.dispatcher(), &events);
        let (streams, faults) = if request.live_input {
            let (streams, faults) =
                preparation::get_ready_to_stream(&*self.format, self.stream_limit(request), request)?;
            (Some(streams), faults)
        } else {
            let reaches = || preparation::reaches(self.player(), samples, &events, setup.rate);
            (None, preparation::load(samples, &dry_run, reaches, request.progress)?)
        };
        play_report.warnings = self.warnings.clone();
        play_report.warnings.extend(preparation::verdict(&faults, skips_damaged)?);
        if F::HABITS.is_general_midi {
            play_report.warnings.extend(dry_run.substitutes.warnings(piece, self.format.follows_programs()));
        }
        // The engine appends the end itself.
        events.pop();
        let sampler =
            Sampler::new(self.player(), self.voice_limit, effects.is_some(), streams, request.block);
        let send_effects =
            effects.map(|levels| Box::new(SendEffects::new(levels, setup.rate)) as Box<dyn Effect>);
        Ok(Prepared {
            instrument: Box::new(sampler),
            effects: send_effects.into_iter().collect(),
            events,
            input_map: if request.live_input { InputMap::passing(piece.channels) } else { InputMap::CLOSED },
            play_report,
        })
    }

    fn plays_ports_apart(&self) -> bool {
        true
    }

    fn stem_layout(&self) -> StemLayout {
        StemLayout::Channels
    }

    fn files(&self) -> Vec<PathBuf> {
        let of_samples = self.format.samples().iter().filter_map(|sample| sample.file());
        let all: BTreeSet<&Path> =
            of_samples.chain(self.format.includes().iter().map(PathBuf::as_path)).collect();
        all.into_iter().map(Path::to_owned).collect()
    }

    fn controls(&self) -> Vec<Control> {
        self.format.knobs().into_iter().map(|knob| knob.control).collect()
    }
}
