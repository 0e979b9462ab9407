//! The loaded instruments, each with its channels.

use super::convolution::Room;
use super::inserts::Insert;
use super::{LiveRack, Rack};
use crate::dsp::TICK;
use crate::dsp::threads::Threads;
use crate::instruments::{
    BlockConfig, InputMap, InstrumentOptions, Loading, Model, PlayReport, Prepared, Setup,
};
use crate::midi::{Channels, Event, Message, Piece};
use crate::{Error, Result, text};

struct RackSlot {
    channels: Channels,
    model: Box<dyn Model>,
    inserts: Vec<Insert>,
    room: Option<Room>,
}

type Loader = fn(&InstrumentOptions, Setup) -> Result<Box<dyn Model>>;

impl RackSlot {
    fn load(options: &InstrumentOptions, setup: Setup, load: Loader) -> Result<Self> {
        let inserts = options.effects.iter().map(|spec| Insert::load(spec, setup)).collect::<Result<_>>()?;
        let room = Room::load(options, setup)?;
        // It takes the place of the instrument's own.
        let options = InstrumentOptions { dry: options.dry || room.is_some(), ..options.clone() };
        Ok(Self { channels: options.channels, model: load(&options, setup)?, inserts, room })
    }
}

fn with_unplayed_told((rack, mut play_report): (Rack, PlayReport)) -> (Rack, PlayReport) {
    if play_report.notes_unplayed > 0 {
        let (unplayed, notes) = (play_report.notes_unplayed, text::counted(play_report.notes, "note"));
        play_report.warnings.push(format!("{unplayed} of {notes} found no pipe or sample"));
    }
    (rack, play_report)
}

pub(crate) struct InstrumentSet {
    slots: Vec<RackSlot>,
    setup: Setup,
}

impl InstrumentSet {
    /// With no options, the default instrument.
    pub fn load(options: &[InstrumentOptions], setup: Setup, loader: Loader) -> Result<Self> {
        let default = [InstrumentOptions::default()];
        let options = if options.is_empty() { &default } else { options };
        let load = |options| RackSlot::load(options, setup, loader);
        Ok(Self { slots: options.iter().map(load).collect::<Result<_>>()?, setup })
    }

    pub fn models(&self) -> impl Iterator<Item = &dyn Model> {
        self.slots.iter().map(|slot| &*slot.model)
    }

    /// Of each of its [`models`](Self::models).
    pub(super) fn channels(&self) -> impl Iterator<Item = Channels> {
        self.slots.iter().map(|slot| slot.channels)
    }

    pub fn rate(&self) -> u32 {
        self.setup.rate
    }

    /// The frame of the piece's last event.
    pub fn end_frame(&self, piece: &Piece) -> u64 {
        (piece.seconds * f64::from(self.setup.rate)).round() as u64
    }

    pub fn perform(&self, piece: &Piece, block_config: BlockConfig) -> Result<(Rack, PlayReport)> {
        self.perform_observed(piece, block_config, &|_, _| {})
    }

    pub fn perform_observed(
        &self,
        piece: &Piece,
        block_config: BlockConfig,
        loading: Loading<'_>,
    ) -> Result<(Rack, PlayReport)> {
        self.build(piece, Some(self.end_frame(piece)), block_config, None, |model, piece| {
            model.perform_observed(piece, block_config, loading)
        })
        .map(with_unplayed_told)
    }

    /// For a channel of a session, which tells of unplayed notes itself.
    pub fn perform_part(&self, piece: &Piece, block_config: BlockConfig) -> Result<(Rack, PlayReport)> {
        self.build(piece, Some(self.end_frame(piece)), block_config, None, |model, piece| {
            model.perform(piece, block_config)
        })
    }

    /// Without a player, the piece is performed exactly as for a render. Without a piece, playing never ends.
    pub fn perform_live(&self, piece: Option<&Piece>, has_player: bool) -> Result<(LiveRack, PlayReport)> {
        let (block_config, silence) =
            (BlockConfig { block_frames: TICK, threads: Threads::One }, Piece::from_messages("", []));
        let mut input_maps = Vec::new();
        let end_frame = piece.map(|piece| self.end_frame(piece));
        let (rack, play_report) = self
            .build(piece.unwrap_or(&silence), end_frame, block_config, None, |model, piece| {
                let (prepared, input_map) = if has_player {
                    model.perform_live(piece, block_config)?
                } else {
                    (model.perform(piece, block_config)?, InputMap::CLOSED)
                };
                input_maps.push((input_map, model.controls().len()));
                Ok(prepared)
            })
            .map(with_unplayed_told)?;
        Ok((LiveRack::new(rack, input_maps), play_report))
    }

    /// With `only`, of that member alone.
    pub(super) fn build(
        &self,
        piece: &Piece,
        end_frame: Option<u64>,
        block_config: BlockConfig,
        only: Option<usize>,
        mut perform: impl FnMut(&dyn Model, &Piece) -> Result<Prepared>,
    ) -> Result<(Rack, PlayReport)> {
        let mut play_report = PlayReport { warnings: piece.warnings.clone(), ..PlayReport::default() };
        play_report.warnings.extend(self.unheard_channels(piece));
        let mut all_prepared = Vec::new();
        let slots = self.slots.iter().enumerate().filter(|(index, _)| only.is_none_or(|only| only == *index));
        for (_, RackSlot { channels, model, inserts, room }) in slots {
            let mut prepared = match *channels {
                Channels::ALL => perform(&**model, piece)?,
                some => perform(&**model, &piece.only(some))?,
            };
            inserts.iter().for_each(|insert| insert.append_to(&mut prepared));
            prepared.effects.extend(room.as_ref().map(Room::effect));
            let written =
                prepared.effects.last().map_or(prepared.instrument.channels(), |last| last.channels());
            if written != self.setup.channels() {
                let name = model.describe().name;
                return Err(Error::usage(format!(
                    "--ambisonic: the instrument '{name}' has only stereo output"
                )));
            }
            let last_event = prepared.events.last().map_or(0, |event| event.frame);
            prepared
                .events
                .extend(end_frame.map(|end| Event { frame: end.max(last_event), message: Message::End }));
            play_report.add(std::mem::take(&mut prepared.play_report));
            all_prepared.push(prepared);
        }
        Ok((Rack::new(all_prepared, self.setup.channels(), block_config), play_report))
    }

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
