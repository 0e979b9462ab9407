//! A sampled instrument as loaded, with its options applied.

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
use super::sample::Streams;
use crate::instruments::settings::{Setting, Settings};
use crate::instruments::{
    BlockConfig, Control, Description, Effect, InputMap, InstrumentOptions, Loading, Model, PlayReport,
    Prepared, Setup, StemLayout,
};
use crate::midi::{Event, Message, Piece};
use crate::{Error, Result};

/// What a format's loader gives.
pub(super) struct Loaded<F> {
    pub format: F,
    pub warnings: Vec<String>,
    /// Put off, as only `info` wants it.
    pub describe: Box<dyn Fn(&F) -> Description + Send + Sync>,
}

/// The options that all formats take.
pub(super) struct Choices {
    settings: Settings,
    keymap: Arc<Keymap>,
    effects: Option<Levels>,
    setup: Setup,
}

impl Choices {
    pub fn new(family: Family, options: &InstrumentOptions, setup: Setup) -> Result<Self> {
        options.refuse_all_but(&[])?;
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
        Ok(Self { settings, keymap: Arc::new(Keymap::new(&options.tuning)?), effects, setup })
    }

    /// For a SoundFont.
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

    /// Its events, with the end that the rack will add.
    fn timeline(&self, piece: &Piece) -> Vec<Event> {
        let rate = self.choices.setup.rate;
        let end = Event { frame: (piece.seconds * f64::from(rate)).round() as u64, message: Message::End };
        piece.events.iter().map(|event| event.at_rate(rate)).chain([end]).collect()
    }

    fn stage(
        &self,
        mut events: Vec<Event>,
        mut play_report: PlayReport,
        streams: Option<Streams>,
        block_config: BlockConfig,
    ) -> Prepared {
        let Choices { effects, setup, .. } = self.choices;
        events.pop();
        play_report.warnings.splice(..0, self.warnings.clone());
        Prepared {
            instrument: Box::new(Sampler::new(
                self.player(),
                self.voice_limit,
                effects.is_some(),
                streams,
                block_config,
            )),
            effects: effects
                .iter()
                .map(|&it| Box::new(SendEffects::new(it, setup.rate)) as Box<dyn Effect>)
                .collect(),
            events,
            play_report,
        }
    }
}

impl<F: Format> Model for SamplerModel<F> {
    fn describe(&self) -> Description {
        let (settings, warnings) = (self.choices.settings.0.clone(), self.warnings.clone());
        Description { settings, warnings, ..(self.describe)(&self.format) }
    }

    fn perform(&self, piece: &Piece, block_config: BlockConfig) -> Result<Prepared> {
        self.perform_observed(piece, block_config, &|_, _| {})
    }

    fn perform_observed(
        &self,
        piece: &Piece,
        block_config: BlockConfig,
        loading: Loading<'_>,
    ) -> Result<Prepared> {
        let events = self.timeline(piece);
        let (dry_run, mut play_report) = DryRun::of(self.dispatcher(), &events);
        let reaches =
            || preparation::reaches(self.player(), self.format.samples(), &events, self.choices.setup.rate);
        play_report.warnings = preparation::load(self.format.samples(), &dry_run, reaches, loading)?;
        Ok(self.stage(events, play_report, None, block_config))
    }

    fn perform_live(&self, piece: &Piece, block_config: BlockConfig) -> Result<(Prepared, InputMap)> {
        let events = self.timeline(piece);
        let (_, mut play_report) = DryRun::of(self.dispatcher(), &events);
        let streams;
        let max_streams = self.voice_limit.min(self.choices.settings.number("streams") as usize);
        (streams, play_report.warnings) = preparation::get_ready_to_stream(&*self.format, max_streams)?;
        let channels =
            std::array::from_fn(|channel| Some(channel as u8).filter(|&it| piece.channels.contains(it)));
        Ok((
            self.stage(events, play_report, Some(streams), block_config),
            InputMap { channels, ..InputMap::CLOSED },
        ))
    }

    fn parts(&self) -> StemLayout {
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
