//! An instrument set holds the loaded instruments of one call, each with its MIDI channels and its effects. It
//! prepares a [`Rack`] for each piece.

use crate::midi::PieceOptions;
use std::borrow::Cow;
use std::path::PathBuf;
use std::sync::Arc;

use super::Rack;
use super::convolution::Room;
use super::inserts::Insert;
use super::level::Level;
use crate::dsp::units::db_to_gain;
use crate::files::InputFiles;
use crate::instruments::{InstrumentOptions, Model, PlayReport, PrepareRequest, Prepared, Setup};
use crate::midi::{Channels, Event, Message, Piece};
use crate::{Error, Result, text};

/// Each port of a piece costs an instrument with its effects. The largest orchestral scores have five.
const MAX_PORTS: usize = 32;

/// A loader turns one `-i` into a model. The caller hands it in, so that the engine need not know LSCP sessions.
type Loader = fn(&InstrumentOptions, Setup) -> Result<Box<dyn Model>>;

/// A slot is one `-i` of the command line, as loaded.
struct RackSlot {
    channels: Channels,
    model: Box<dyn Model>,
    inserts: Vec<Insert>,
    room: Option<Room>,
    options: InstrumentOptions,
}

impl RackSlot {
    fn load(options: &InstrumentOptions, setup: Setup, loader: Loader) -> Result<Self> {
        crate::error::check_option("--level", options.level_db, -120.0, 60.0)?;
        let inserts = options.effects.iter().map(|spec| Insert::load(spec, setup)).collect::<Result<_>>()?;
        let room = Room::load(options, setup)?;
        // An impulse response takes the place of the instrument's own room.
        let for_model = InstrumentOptions { dry: options.dry || room.is_some(), ..options.clone() };
        Ok(Self {
            channels: options.channels,
            model: loader(&for_model, setup)?,
            inserts,
            room,
            options: options.clone(),
        })
    }

    /// Prepares the slot's instrument for its own channels of `piece`, and appends its effects.
    fn prepare(&self, piece: &Piece, request: &PrepareRequest<'_>) -> Result<Prepared> {
        let mut prepared = match self.channels {
            Channels::ALL => self.model.prepare(piece, request)?,
            some => self.model.prepare(&piece.only(some), request)?,
        };
        self.inserts.iter().for_each(|insert| insert.append_to(&mut prepared));
        prepared.effects.extend(self.room.as_ref().map(Room::effect));
        if let Some(db) = self.options.level_db {
            prepared
                .effects
                .push(Box::new(Level { gain: db_to_gain(db) as f32, channels: prepared.channels() }));
        }
        Ok(prepared)
    }
}

/// An instrument set is shared by all the pieces and threads of a batch, and is never changed by playing.
pub(crate) struct InstrumentSet {
    slots: Vec<RackSlot>,
    setup: Setup,
}

impl InstrumentSet {
    /// Loads each of `options` with `loader`, or the built-in organ if there are none.
    pub fn load(options: &[InstrumentOptions], setup: Setup, loader: Loader) -> Result<Self> {
        let default = [InstrumentOptions::default()];
        let options = if options.is_empty() { &default } else { options };
        let slots = options.iter().map(|options| RackSlot::load(options, setup, loader));
        Ok(Self { slots: slots.collect::<Result<_>>()?, setup })
    }

    pub fn models(&self) -> impl Iterator<Item = &dyn Model> {
        self.slots.iter().map(|slot| &*slot.model)
    }

    /// Returns the MIDI channels of each instrument, in the order of [`models`](Self::models).
    pub(super) fn channels(&self) -> impl Iterator<Item = Channels> {
        self.slots.iter().map(|slot| slot.channels)
    }

    /// Returns every file that the instruments read, which no output may replace.
    pub fn input_files(self: &Arc<Self>) -> InputFiles {
        let set = self.clone();
        InputFiles::lazy(move || set.files())
    }

    /// Lists every file that the instruments read.
    pub fn files(&self) -> Vec<PathBuf> {
        self.slots
            .iter()
            .flat_map(|slot| [slot.options.named_files(), slot.model.files(), slot.model.further_files()])
            .flatten()
            .collect()
    }

    pub fn rate(&self) -> u32 {
        self.setup.rate
    }

    /// Returns the piece as `options` shape it, with a warning for each long silence.
    ///
    /// If every instrument arranges its pieces, a long silence at the end is cut as well. A piece that is played
    /// exactly is left as it is.
    pub fn fit_piece<'a>(&self, piece: &'a Piece, options: &PieceOptions) -> Result<Cow<'a, Piece>> {
        /// No rest in music lasts this long, and no reverberation.
        const LONG_SILENCE_SECONDS: f64 = 10.0;
        let mut piece = piece.shaped(options)?;
        let is_exact = |slot: &RackSlot| slot.options.route.is_some() && !slot.model.arranges_pieces();
        if piece.is_recording() || self.slots.iter().any(is_exact) {
            return Ok(piece);
        }
        let _claim = piece.claim_memory_to_play(1)?;
        let Some(mut silences) = piece.silences(LONG_SILENCE_SECONDS) else {
            piece.to_mut().warnings.push("it has no notes, so it is silent".to_owned());
            return Ok(piece);
        };
        let end = piece.seconds;
        if let Some(last) =
            silences.pop_if(|last| last.end == end && self.models().all(Model::arranges_pieces))
        {
            piece.to_mut().cut_at(last.start);
            piece
                .to_mut()
                .warnings
                .push(format!("the {:.0} s of silence after its last note were cut", end - last.start));
        }
        if let Some(first) = silences.first() {
            let advice = if first.start == 0.0 || first.end == end { "; --trim cuts that" } else { "" };
            let more = if silences.len() > 1 {
                format!(", and {} more", text::counted(silences.len() - 1, "time"))
            } else {
                String::new()
            };
            piece
                .to_mut()
                .warnings
                .push(format!("it is silent from {:.0} s to {:.0} s{more}{advice}", first.start, first.end));
        }
        Ok(piece)
    }

    /// Returns the frame of the piece's last event.
    pub fn end_frame(&self, piece: &Piece) -> u64 {
        (piece.seconds * f64::from(self.setup.rate)).round() as u64
    }

    /// Prepares every instrument for `piece`, and warns of the notes that will not sound. Without a piece, playing
    /// never ends. It may block; never call it from the audio thread.
    pub fn prepare(&self, piece: Option<&Piece>, request: &PrepareRequest<'_>) -> Result<(Rack, PlayReport)> {
        let (rack, mut report) = self.build(piece, request, None)?;
        if report.notes_unplayed > 0 {
            let notes = text::counted(report.notes, "note");
            let channels = Channels::of(report.unplayed_channels.iter().copied());
            let place = match report.unplayed_channels.len() {
                0 => String::new(),
                1 => format!(", on channel {channels}"),
                _ => format!(", on channels {channels}"),
            };
            report
                .warnings
                .push(format!("{} of {notes} found no pipe or sample{place}", report.notes_unplayed));
        }
        Ok((rack, report))
    }

    /// Prepares each instrument for `piece`, appends its effects, and joins them in one rack.
    /// With `only`, prepares just the instrument in that slot, as a stem needs.
    pub fn build(
        &self,
        piece: Option<&Piece>,
        request: &PrepareRequest<'_>,
        only: Option<usize>,
    ) -> Result<(Rack, PlayReport)> {
        let end_frame = piece.map(|piece| self.end_frame(piece));
        let silence = Piece::from_messages("", []);
        let piece = piece.unwrap_or(&silence);
        let _claim = piece.claim_memory_to_play(self.slots.len())?;
        let mut report = PlayReport { warnings: piece.warnings.clone(), ..PlayReport::default() };
        report.warnings.extend(self.unheard_channels(piece));

        let slots = &self.slots[only.map_or(0..self.slots.len(), |index| index..index + 1)];
        let ports = if slots.iter().any(|slot| slot.model.plays_ports_apart()) {
            piece.by_port()
        } else {
            Vec::new()
        };
        if ports.len() > MAX_PORTS {
            return Err(Error::over_limit(
                &piece.name,
                format!("it has notes on {} ports; the limit is {MAX_PORTS}", ports.len()),
            ));
        }
        // The further ports come last and take no live input, so each instrument keeps its place in the rack.
        let first_ports = slots.iter().map(|slot| {
            (slot, ports.first().filter(|_| slot.model.plays_ports_apart()).unwrap_or(piece), true)
        });
        let further_ports = slots
            .iter()
            .filter(|slot| slot.model.plays_ports_apart())
            .flat_map(|slot| ports.iter().skip(1).map(move |port| (slot, port, false)));
        let mut all_prepared = Vec::new();
        for (slot, piece, is_first) in first_ports.chain(further_ports) {
            let mut prepared = slot
                .prepare(piece, &PrepareRequest { live_input: request.live_input && is_first, ..*request })?;
            prepared.play_report.warnings.retain(|warning| is_first || !report.warnings.contains(warning));
            if prepared.channels() != self.setup.channels() {
                let name = slot.model.describe().name;
                return Err(Error::usage(format!(
                    "--ambisonic: the instrument '{name}' has only stereo output"
                )));
            }
            // An arrangement may move an event past the end of the file, and the end must still come last.
            let last_event = prepared.events.last().map_or(0, |event| event.frame);
            let end = end_frame.map(|end| Event { frame: end.max(last_event), message: Message::End });
            prepared.events.extend(end);
            // An option belongs to the `-i` before it, so with several instruments each is told whole.
            if self.slots.len() > 1 && is_first {
                prepared.play_report.options = slot.options.words_with(&prepared.play_report.options);
            }
            report.add(std::mem::take(&mut prepared.play_report));
            all_prepared.push(prepared);
        }
        Ok((Rack::new(all_prepared, self.setup.channels(), request.block), report))
    }

    /// Returns a warning for each MIDI channel that has notes and no instrument.
    fn unheard_channels(&self, piece: &Piece) -> Vec<String> {
        let mut notes = [0; 16];
        for event in &piece.events {
            if let Message::NoteOn { channel, .. } = event.message {
                notes[usize::from(channel)] += 1;
            }
        }
        let is_unheard = |&(channel, notes): &(u8, usize)| {
            notes > 0 && !self.slots.iter().any(|slot| slot.channels.contains(channel))
        };
        let warn = |(channel, notes)| {
            format!("no instrument plays channel {}: {} left out", channel + 1, text::counted(notes, "note"))
        };
        (0..).zip(notes).filter(is_unheard).map(warn).collect()
    }
}
