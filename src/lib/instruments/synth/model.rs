//! This module holds a synthesiser as loaded, and puts a piece on it.

use std::sync::Arc;

use super::bank::Bank;
use super::describe;
use super::ensemble::Ensemble;
use super::general_midi::Screen;
use super::keys::Compass;
use super::layout::dial_name;
use super::panel::{self, Panel};
use super::player::Player;
use crate::formats::bristol::{MemoryFormat, Sequence};
use crate::instruments::settings::{Setting, Settings, Value};
use crate::instruments::{
    Control, Description, Effect, InputMap, Instrument, InstrumentOptions, Model, PlayReport, PrepareRequest,
    Prepared, Setup,
};
use crate::midi::{Channels, Message, Piece, PieceEvent};
use crate::tuning::temperament::Temperament;
use crate::tuning::{CONCERT_PITCH_HZ, Tuning};
use crate::{Error, Result, text};

pub(super) struct Synth {
    bank: Arc<Bank>,
    compass: Arc<Compass>,
    /// These are the keys of `--set` that are not dials.
    fixed: Settings,
    channels: Channels,
    is_dry: bool,
    setup: Setup,
}

fn fixed_settings() -> Settings {
    let intervals = |key, help| describe::text_setting(key, "", "semitones, as 0,4,7", help);
    Settings(vec![
        intervals(
            "sequence",
            "the steps of arpeggiator=sequence; by default those of the memory's .seq file",
        ),
        intervals("chord", "the notes of arpeggiator=chord; by default those of the memory's .seq file"),
        Setting::choice("midi_setup", &["skip", "obey"], "a file's General MIDI set-up, programs and drums"),
    ])
}

/// Returns the intervals that the setting was given, or else the `stored` ones, or else `otherwise`. The setting then
/// shows the result.
fn intervals(setting: &mut Setting, stored: Vec<i8>, otherwise: &[i8], most: usize) -> Result<Vec<i8>> {
    let found = match &setting.value {
        Value::Word(list) if !list.is_empty() => {
            let parsed: Option<Vec<i8>> = list.split(',').map(|item| item.trim().parse().ok()).collect();
            parsed.filter(|parsed| parsed.len() <= most).ok_or_else(|| {
                Error::usage(format!(
                    "--set: {} must be up to {most} intervals, as 0,4,7, not '{list}'",
                    setting.key
                ))
            })?
        }
        _ if stored.is_empty() => otherwise.to_vec(),
        _ => stored,
    };
    setting.value = Value::Word(found.iter().map(i8::to_string).collect::<Vec<_>>().join(","));
    Ok(found)
}

impl Synth {
    pub fn new(format: &'static MemoryFormat, options: &InstrumentOptions, setup: Setup) -> Result<Self> {
        options.refuse_all_but(&["--save-preset"])?;
        let mut fixed = fixed_settings();
        let mut dials = Vec::new();
        for (key, value) in &options.settings {
            if fixed.0.iter().any(|setting| setting.key == text::fold(key)) {
                fixed.set(key, value).map_err(|cause| Error::usage(format!("--set: {cause}")))?;
            } else {
                dials.push((key.clone(), value.clone()));
            }
        }
        let mut bank = Bank::load(format, options.preset.as_deref(), &dials)?;
        let mut tuning = Tuning::resolve(&options.tuning, CONCERT_PITCH_HZ, Temperament::equal())?;
        // What the options say of the tuning or the touch comes before the user's maps.
        let is_tuned = options.tuning.pitch_hz.is_some()
            || options.tuning.temperament.is_some()
            || options.tuning.keymap.is_some();
        if let Some(frequencies) = bank.key_maps.frequencies.as_ref().filter(|_| !is_tuned) {
            tuning = tuning.overlaid(frequencies);
        }
        let has_curve = bank.key_maps.velocity_curve.is_some()
            || dials.iter().any(|(key, _)| dial_name(key) == "velocity_curve");
        let velocity_gains = bank.key_maps.gains.filter(|_| !has_curve);
        let beside =
            bank.chosen.path.as_ref().map(|path| path.with_extension("seq")).filter(|path| path.is_file());
        let stored =
            beside.map_or(Ok(Sequence::default()), |path| Sequence::read(&path)).unwrap_or_else(|error| {
                bank.warnings.push(error.to_string());
                Sequence::default()
            });
        let sequence = Sequence {
            steps: intervals(&mut fixed.0[0], stored.steps, &[0, 12, 7, 10], Sequence::MAX_STEPS)?,
            chord: intervals(&mut fixed.0[1], stored.chord, &[0, 4, 7], Sequence::LARGEST_CHORD)?,
        };
        if let Some(path) = &options.save_preset {
            bank.save(path)?;
        }
        // The voices' drift is wider than the differences between temperaments.
        if let Some(index) = bank.layout.index("voice_detune")
            && options.tuning.temperament.is_some()
            && bank.values[index] == bank.layout.initial[index]
        {
            bank.values[index] = 0.0;
        }
        let second_channel = options.channels.iter().nth(1);
        Ok(Self {
            bank: Arc::new(bank),
            compass: Arc::new(Compass {
                tuning,
                transpose: options.tuning.transpose,
                second_channel,
                sequence,
                velocity_gains,
            }),
            fixed,
            channels: options.channels,
            is_dry: options.dry,
            setup,
        })
    }

    /// Prepares a piece. `mount` makes the instrument from the bare synthesiser.
    pub fn build(
        &self,
        piece: &Piece,
        request: &PrepareRequest<'_>,
        mount: impl FnOnce(Player) -> Box<dyn Instrument>,
    ) -> Prepared {
        let recipe = self.bank.recipe;
        let rate = self.setup.rate;
        let screen = (self.fixed.is("midi_setup", "skip"))
            .then(|| Screen::new(piece, self.bank.follows_programs, self.channels != Channels::ALL));
        let is_heard = |event: &&PieceEvent| screen.as_ref().is_none_or(|screen| screen.passes(event));
        let mut panel = Panel::new(self.bank.clone(), 0, rate);
        panel.is_general_midi = screen.as_ref().is_some_and(|screen| screen.is_general_midi);
        let ensemble = recipe.finish.map(|finish| Ensemble::new(panel.clone(), finish, self.is_dry, rate));
        let player = Player::new(recipe, panel, &self.compass, self.setup);
        let mut play_report = PlayReport { warnings: self.bank.warnings.clone(), ..PlayReport::default() };
        // In a recording, a key that is still down at the end was really held.
        let (piece, unreleased) = if piece.is_recording() {
            (std::borrow::Cow::Borrowed(piece), None)
        } else {
            piece.with_every_note_released()
        };
        play_report.warnings.extend(unreleased);
        play_report.warnings.extend(screen.as_ref().and_then(|screen| screen.warning(&piece)));
        // A note outside the key range is another instrument's, in a split.
        let range = self.bank.knobs()["low_key"] as u8..=self.bank.knobs()["high_key"] as u8;
        for event in piece.events.iter().filter(is_heard) {
            if let Message::NoteOn { channel, key, .. } = event.message {
                play_report.notes += usize::from(range.contains(&key));
                play_report.notes_unplayed +=
                    usize::from(range.contains(&key) && !player.takes(channel, key));
            }
        }
        let events = piece.events.iter().filter(is_heard);
        Prepared {
            instrument: mount(player),
            effects: ensemble.into_iter().map(|ensemble| Box::new(ensemble) as Box<dyn Effect>).collect(),
            events: events.map(|event| event.at_rate(rate)).collect(),
            input_map: if request.live_input { InputMap::passing(self.channels) } else { InputMap::CLOSED },
            play_report,
        }
    }
}

impl Model for Synth {
    fn files(&self) -> Vec<std::path::PathBuf> {
        self.bank.files()
    }

    fn further_files(&self) -> Vec<std::path::PathBuf> {
        self.bank.further_files()
    }

    fn plays_ports_apart(&self) -> bool {
        true
    }

    fn describe(&self) -> Description {
        let mut description = describe::describe(&self.bank);
        let tuning = &self.compass.tuning;
        description.pitch_hz = Some(tuning.pitch_hz);
        description.temperament = tuning.temperament.as_ref().map(|temperament| temperament.name.clone());
        description.settings.extend(self.fixed.0.iter().cloned());
        description
    }

    fn prepare(&self, piece: &Piece, request: &PrepareRequest<'_>) -> Result<Prepared> {
        Ok(self.build(piece, request, |player| Box::new(player)))
    }

    fn save_patch(&self, values: &[u8], path: &std::path::Path) -> Result<Option<String>> {
        let (origin, values) = panel::behind_console(&self.bank, values, self.setup.rate);
        self.bank.save_values(origin, &values, path)
    }

    fn controls(&self) -> Vec<Control> {
        panel::controls(&self.bank)
    }
}
