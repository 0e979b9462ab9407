//! The BassMaker (`bm`) is a sequencer of 64 steps. It plays another model, starting from the key that is held.

use std::sync::Arc;

use super::bank::Bank;
use super::describe::{self, text_setting};
use super::keys::Order;
use super::layout::{Knobs, Layout};
use super::model::Synth;
use super::panel::{self, Panel};
use super::player::{Player, Ticking};
use super::recipes::{self, PLAIN, Recipe};
use crate::dsp::block::Block;
use crate::dsp::random::{Random, fingerprint};
use crate::dsp::{TICK, Tick};
use crate::formats::bristol::MemoryFormat;
use crate::instruments::{
    Control, Description, Instrument, InstrumentOptions, Model, PrepareRequest, Prepared, Setup,
};
use crate::midi::{EventSpan, Message, Piece};
use crate::{Error, Result};

pub(super) const RECIPE: Recipe =
    Recipe { models: &["bm"], patches: include_str!("patches/bm.txt"), rows: &["order_*"], ..PLAIN };

const PAGE_STEPS: usize = 16;
const STEP_DIALS: usize = 5;
const DRIVEN: [&str; 2] = ["model", "model_preset"];

pub(super) struct BassMaker {
    pattern: Arc<Bank>,
    synth: Synth,
    /// These are the values of [`DRIVEN`].
    driven: [String; 2],
    setup: Setup,
}

impl BassMaker {
    pub fn new(format: &'static MemoryFormat, options: &InstrumentOptions, setup: Setup) -> Result<Self> {
        let layout = Layout::new(format, &RECIPE);
        let given = options.settings.iter().cloned();
        let last = |wanted: &str| {
            options.settings.iter().rfind(|(key, _)| key == wanted).map(|(_, value)| value.clone())
        };
        let model = super::find(&last(DRIVEN[0]).unwrap_or("mini".into()))?;
        if recipes::find(model.name).sections.is_empty() {
            return Err(Error::usage(format!("--set: bm cannot drive the model '{}'", model.name)));
        }
        let is_own = |(key, _): &(String, String)| layout.index(key).is_some() || key.starts_with("step");
        let (own, settings): (Vec<_>, Vec<_>) =
            given.filter(|(key, _)| !DRIVEN.contains(&key.as_str())).partition(is_own);
        let mut pattern = Bank::load(format, options.preset.as_deref(), &own)?;
        let preset = last(DRIVEN[1]).or_else(|| (model.name == "mini").then(|| "bass".into()));
        let driven = [model.name.into(), preset.clone().unwrap_or("default".into())];
        let synth = Synth::new(
            model,
            &InstrumentOptions { preset, settings, save_preset: None, ..options.clone() },
            setup,
        )?;
        if let Some(path) = &options.save_preset {
            pattern.save(path)?;
        }
        Ok(Self { pattern: Arc::new(pattern), synth, driven, setup })
    }
}

impl Model for BassMaker {
    fn files(&self) -> Vec<std::path::PathBuf> {
        self.pattern.files()
    }

    fn further_files(&self) -> Vec<std::path::PathBuf> {
        [self.pattern.further_files(), self.synth.files(), self.synth.further_files()].concat()
    }

    fn describe(&self) -> Description {
        let mut description = describe::describe(&self.pattern);
        let synth = self.synth.describe();
        let driven = [
            text_setting(
                DRIVEN[0],
                &self.driven[0],
                "MODEL",
                "the synthesiser that it plays, whose controls --set also takes",
            ),
            text_setting(DRIVEN[1], &self.driven[1], "N|NAME|FILE", "that synthesiser's preset"),
        ];
        description.settings.splice(..0, driven);
        Description {
            kind: "step-sequencer",
            pitch_hz: synth.pitch_hz,
            temperament: synth.temperament,
            ..description
        }
    }

    fn prepare(&self, piece: &Piece, request: &PrepareRequest<'_>) -> Result<Prepared> {
        let mut prepared = self.synth.build(piece, request, |player| {
            Box::new(Sequencer {
                player,
                panel: Panel::new(self.pattern.clone(), self.synth.controls().len(), self.setup.rate),
                held: Vec::with_capacity(128),
                sounding: None,
                steps: 0,
                seconds_left: 0.0,
                release_at: None,
                tick_seconds: TICK as f32 / self.setup.rate as f32,
                random: Random::new(self.setup.seed, fingerprint(b"steps")),
            })
        });
        prepared.play_report.warnings.extend(self.pattern.warnings.iter().cloned());
        Ok(prepared)
    }

    fn controls(&self) -> Vec<Control> {
        let mut controls = panel::controls(&self.pattern);
        controls.iter_mut().for_each(|control| control.group = format!("bm {}", control.group));
        [self.synth.controls(), controls].concat()
    }
}

struct Sequencer {
    player: Player,
    panel: Panel,
    /// These are the held channels and keys in the order played. The last sets the pitch.
    held: Vec<(u8, u8)>,
    sounding: Option<(u8, u8)>,
    steps: usize,
    seconds_left: f32,
    /// The note ends when this many seconds of its step are left.
    release_at: Option<f32>,
    tick_seconds: f32,
    random: Random,
}

/// Returns which of the 64 steps is played as the given `number`.
fn choose_step(p: Knobs, number: usize, random: &mut Random) -> usize {
    let order = p.part("order_").chosen(&["random", "up_down", "down", "up"]).unwrap_or(3);
    let pages = || (0..4).filter(|&page| p.part("page_").on(["a", "b", "c", "d"][page]));
    let place = [Order::Random, Order::UpDown, Order::Down, Order::Up][order].place(
        number,
        pages().count().max(1) * PAGE_STEPS,
        random,
    );
    pages().nth(place / PAGE_STEPS).unwrap_or(0) * PAGE_STEPS + place % PAGE_STEPS
}

impl Sequencer {
    fn change_note(&mut self, next: Option<(u8, u8, u8)>) {
        let before = std::mem::replace(&mut self.sounding, next.map(|(channel, key, _)| (channel, key)));
        // The new note comes first, so that a tied step is legato.
        if let Some((channel, key, velocity)) = next {
            self.player.apply(Message::NoteOn { channel, key, velocity });
        }
        if let Some((channel, key)) = before {
            self.player.apply(Message::NoteOff { channel, key, velocity: 0 });
        }
    }

    fn step(&mut self, (channel, root): (u8, u8)) {
        let p = self.panel.knobs(false);
        let seconds = 0.01 + 0.99 * p["step_time"].powi(2);
        let step = choose_step(p, self.steps, &mut self.random);
        let [note, octave, velocity, control, trigger] = p.run::<STEP_DIALS>(step * STEP_DIALS);
        let gap_seconds = seconds * (1.0 - p["step_gate"]);
        let key = (f32::from(root) + note + 12.0 * (octave - 1.0)).clamp(0.0, 127.0) as u8;
        (self.steps, self.seconds_left) = (self.steps + 1, self.seconds_left + seconds);
        self.release_at = (trigger == 0.0).then_some(gap_seconds);
        match (trigger as u8, (127.0 * velocity) as u8) {
            (0 | 1, velocity @ 1..) => {
                self.player.apply(Message::Controller { channel, number: 1, value: (127.0 * control) as u8 });
                self.change_note(Some((channel, key, velocity)));
            }
            (3, _) => {}
            _ => self.change_note(None),
        }
    }
}

impl Ticking for Sequencer {
    fn apply(&mut self, message: Message) {
        match message {
            Message::NoteOn { channel, key, .. } if self.held.len() < self.held.capacity() => {
                self.held.push((channel, key))
            }
            Message::NoteOn { .. } => {}
            Message::NoteOff { channel, key, .. } => self.held.retain(|held| *held != (channel, key)),
            Message::Control { .. } => self.player.apply(self.panel.apply(message)),
            Message::End | Message::Controller { number: 120 | 123.., .. } => {
                self.held.clear();
                self.player.apply(message);
            }
            _ => self.player.apply(message),
        }
    }

    fn tick(&mut self, sides: [&mut Tick; 2]) {
        self.panel.advance();
        if let Some(&root) = self.held.last() {
            if self.release_at.take_if(|left| self.seconds_left <= *left).is_some() {
                self.change_note(None);
            }
            if self.seconds_left < 0.5 * self.tick_seconds {
                self.step(root);
            }
            self.seconds_left -= self.tick_seconds;
        } else {
            (self.steps, self.seconds_left) = (0, 0.0);
            self.change_note(None);
        }
        self.player.tick(sides);
    }
}

impl Instrument for Sequencer {
    fn channels(&self) -> usize {
        self.player.channels()
    }

    fn process(&mut self, events: EventSpan<'_>, output: &mut Block) {
        self.run(events, output);
    }

    fn voices(&self) -> usize {
        self.player.voices()
    }

    fn read_controls(&self, values: &mut [u8]) {
        self.player.read_controls(values);
        self.panel.read_controls(values);
    }
}
