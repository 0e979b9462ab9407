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
use crate::midi::labels::PartLabel;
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

    /// Prepares the slot's instrument for its share of a piece, and appends its effects.
    fn prepare(&self, piece: &Piece, request: &PrepareRequest<'_>) -> Result<Prepared> {
        let (piece, warning) = if self.model.has_fixed_pitches() {
            piece.for_fixed_pitches()
        } else {
            (Cow::Borrowed(piece), None)
        };
        let mut prepared = self.model.prepare(&piece, request)?;
        prepared.play_report.warnings.extend(warning);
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

    /// Returns whether a slot plays a track, which counts from 0. A track that is named goes to no other instrument.
    fn plays_track(&self, slot: &RackSlot, track: u16) -> bool {
        let names = |slot: &RackSlot| {
            track.checked_add(1).is_some_and(|number| slot.options.tracks.contains(&number))
        };
        names(slot) || slot.options.tracks.is_empty() && !self.slots.iter().any(names)
    }

    fn has_tracks(&self) -> bool {
        self.slots.iter().any(|slot| !slot.options.tracks.is_empty())
    }

    /// Narrows `piece` to the channels and tracks of a slot.
    fn share_of<'a>(&self, slot: &RackSlot, piece: &'a Piece) -> Cow<'a, Piece> {
        let mut piece = Cow::Borrowed(piece);
        if slot.channels != Channels::ALL {
            piece = Cow::Owned(piece.only(slot.channels));
        }
        if self.has_tracks() {
            piece = Cow::Owned(piece.only_tracks(|track| self.plays_track(slot, track)));
        }
        piece
    }

    /// Labels the parts of `piece` that some instrument plays, each with the first of its instruments.
    pub fn parts(&self, piece: &Piece) -> Vec<(PartLabel, &str)> {
        let mut parts = std::collections::BTreeMap::new();
        for slot in &self.slots {
            for label in self.share_of(slot, piece).labels() {
                parts.entry((label.track, label.channel)).or_insert((label, slot.options.spec.as_str()));
            }
        }
        parts.into_values().collect()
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
        report.warnings.extend(self.unheard_parts(piece));

        let slots = &self.slots[only.map_or(0..self.slots.len(), |index| index..index + 1)];
        let ports = piece.ports().len();
        if ports > MAX_PORTS && slots.iter().any(|slot| slot.model.plays_ports_apart()) {
            return Err(Error::over_limit(
                &piece.name,
                format!("it has notes on {ports} ports; the limit is {MAX_PORTS}"),
            ));
        }
        let mut shares = Vec::new();
        for slot in slots {
            let share = self.share_of(slot, piece);
            if slot.model.plays_ports_apart() && share.ports().len() > 1 {
                let by_port = share.by_port().enumerate();
                shares.extend(by_port.map(|(index, port)| (slot, Cow::Owned(port.into_owned()), index == 0)));
            } else {
                shares.push((slot, share, true));
            }
        }
        // The further ports come last and take no live input, so each instrument keeps its place in the rack.
        shares.sort_by_key(|&(_, _, is_first)| !is_first);
        let mut all_prepared = Vec::new();
        for (slot, piece, is_first) in shares {
            let mut prepared = slot.prepare(
                &piece,
                &PrepareRequest { live_input: request.live_input && is_first, ..*request },
            )?;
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

    /// Returns a warning for each channel or track that has notes and no instrument, and for each track that has an
    /// instrument and no notes.
    fn unheard_parts(&self, piece: &Piece) -> Vec<String> {
        let mut notes = std::collections::BTreeMap::<_, usize>::new();
        for event in &piece.events {
            if let Message::NoteOn { channel, .. } = event.message {
                *notes.entry((self.has_tracks().then_some(event.track), channel)).or_default() += 1;
            }
        }
        let mut warnings = Vec::new();
        for (&(track, channel), &count) in &notes {
            let plays = |slot: &RackSlot| {
                slot.channels.contains(channel) && track.is_none_or(|track| self.plays_track(slot, track))
            };
            if !self.slots.iter().any(plays) {
                let track =
                    track.map(|track| format!("track t{} on ", u32::from(track) + 1)).unwrap_or_default();
                let count = text::counted(count, "note");
                warnings
                    .push(format!("no instrument plays {track}channel {}: {count} left out", channel + 1));
            }
        }
        let has_notes = |number: &u16| notes.keys().any(|(track, _)| *track == number.checked_sub(1));
        for InstrumentOptions { tracks, spec, .. } in self.slots.iter().map(|slot| &slot.options) {
            if let Some(first) = tracks.first().filter(|_| !notes.is_empty() && !tracks.iter().any(has_notes))
            {
                warnings.push(format!(
                    "track t{first} has no notes for '{spec}'; 'windchest info' lists the tracks"
                ));
            }
        }
        warnings
    }
}
