//! The loaded instruments, each with its channels.

use super::convolution::Room;
use super::inserts::Insert;
use super::{LiveRack, Rack};
use crate::dsp::TICK;
use crate::dsp::threads::Threads;
use crate::instruments::{Account, Hookup, InstrumentOptions, Loading, Model, Pace, Performance, Setup};
use crate::midi::{Channels, Event, Message, Piece};
use crate::{Error, Result, text};

struct Member {
    channels: Channels,
    model: Box<dyn Model>,
    inserts: Vec<Insert>,
    room: Option<Room>,
}

type Loader = fn(&InstrumentOptions, Setup) -> Result<Box<dyn Model>>;

impl Member {
    fn load(options: &InstrumentOptions, setup: Setup, load: Loader) -> Result<Self> {
        let inserts = options.effects.iter().map(|spec| Insert::load(spec, setup)).collect::<Result<_>>()?;
        let room = Room::load(options, setup)?;
        // It takes the place of the instrument's own.
        let options = InstrumentOptions { dry: options.dry || room.is_some(), ..options.clone() };
        Ok(Self { channels: options.channels, model: load(&options, setup)?, inserts, room })
    }
}

fn with_unplayed_told((rack, mut account): (Rack, Account)) -> (Rack, Account) {
    if account.notes_unplayed > 0 {
        let (unplayed, notes) = (account.notes_unplayed, text::counted(account.notes, "note"));
        account.warnings.push(format!("{unplayed} of {notes} found no pipe or sample"));
    }
    (rack, account)
}

pub(crate) struct Lineup {
    members: Vec<Member>,
    setup: Setup,
}

impl Lineup {
    /// With no options, the default instrument.
    pub fn load(options: &[InstrumentOptions], setup: Setup, loader: Loader) -> Result<Self> {
        let default = [InstrumentOptions::default()];
        let options = if options.is_empty() { &default } else { options };
        let load = |options| Member::load(options, setup, loader);
        Ok(Self { members: options.iter().map(load).collect::<Result<_>>()?, setup })
    }

    pub fn models(&self) -> impl Iterator<Item = &dyn Model> {
        self.members.iter().map(|member| &*member.model)
    }

    /// Of each of its [`models`](Self::models).
    pub(super) fn channels(&self) -> impl Iterator<Item = Channels> {
        self.members.iter().map(|member| member.channels)
    }

    pub fn rate(&self) -> u32 {
        self.setup.rate
    }

    /// The frame of the piece's last event.
    pub fn end_frame(&self, piece: &Piece) -> u64 {
        (piece.seconds * f64::from(self.setup.rate)).round() as u64
    }

    pub fn perform(&self, piece: &Piece, pace: Pace) -> Result<(Rack, Account)> {
        self.perform_observed(piece, pace, &|_, _| {})
    }

    pub fn perform_observed(
        &self,
        piece: &Piece,
        pace: Pace,
        loading: Loading<'_>,
    ) -> Result<(Rack, Account)> {
        self.build(piece, Some(self.end_frame(piece)), pace, None, |model, piece| {
            model.perform_observed(piece, pace, loading)
        })
        .map(with_unplayed_told)
    }

    /// For a channel of a session, which tells of unplayed notes itself.
    pub fn perform_part(&self, piece: &Piece, pace: Pace) -> Result<(Rack, Account)> {
        self.build(piece, Some(self.end_frame(piece)), pace, None, |model, piece| model.perform(piece, pace))
    }

    /// Without a player, the piece is performed exactly as for a render. Without a piece, playing never ends.
    pub fn perform_live(&self, piece: Option<&Piece>, has_player: bool) -> Result<(LiveRack, Account)> {
        let (pace, silence) =
            (Pace { block_frames: TICK, threads: Threads::One }, Piece::from_messages("", []));
        let mut hookups = Vec::new();
        let end_frame = piece.map(|piece| self.end_frame(piece));
        let (rack, account) = self
            .build(piece.unwrap_or(&silence), end_frame, pace, None, |model, piece| {
                let (performance, hookup) = if has_player {
                    model.perform_live(piece, pace)?
                } else {
                    (model.perform(piece, pace)?, Hookup::CLOSED)
                };
                hookups.push((hookup, model.controls().len()));
                Ok(performance)
            })
            .map(with_unplayed_told)?;
        Ok((LiveRack::new(rack, hookups), account))
    }

    /// With `only`, of that member alone.
    pub(super) fn build(
        &self,
        piece: &Piece,
        end_frame: Option<u64>,
        pace: Pace,
        only: Option<usize>,
        mut perform: impl FnMut(&dyn Model, &Piece) -> Result<Performance>,
    ) -> Result<(Rack, Account)> {
        let mut account = Account { warnings: piece.warnings.clone(), ..Account::default() };
        account.warnings.extend(self.unheard_channels(piece));
        let mut performances = Vec::new();
        let members =
            self.members.iter().enumerate().filter(|(index, _)| only.is_none_or(|only| only == *index));
        for (_, Member { channels, model, inserts, room }) in members {
            let mut performance = match *channels {
                Channels::ALL => perform(&**model, piece)?,
                some => perform(&**model, &piece.only(some))?,
            };
            inserts.iter().for_each(|insert| insert.append_to(&mut performance));
            performance.effects.extend(room.as_ref().map(Room::effect));
            let written =
                performance.effects.last().map_or(performance.instrument.channels(), |last| last.channels());
            if written != self.setup.channels() {
                let name = model.describe().name;
                return Err(Error::usage(format!(
                    "--ambisonic: the instrument '{name}' has only stereo output"
                )));
            }
            let last_event = performance.events.last().map_or(0, |event| event.frame);
            performance
                .events
                .extend(end_frame.map(|end| Event { frame: end.max(last_event), message: Message::End }));
            account.add(std::mem::take(&mut performance.account));
            performances.push(performance);
        }
        Ok((Rack::new(performances, self.setup.channels(), pace), account))
    }

    fn unheard_channels(&self, piece: &Piece) -> Vec<String> {
        let mut notes = [0; 16];
        for event in &piece.events {
            if let Message::NoteOn { channel, .. } = event.message {
                notes[usize::from(channel)] += 1;
            }
        }
        let is_unheard = |&(channel, notes): &(u8, usize)| {
            notes > 0 && !self.members.iter().any(|member| member.channels.contains(channel))
        };
        let warn = |(channel, notes)| {
            format!("no instrument plays channel {}: {} left out", channel + 1, text::counted(notes, "note"))
        };
        (0..).zip(notes).filter(is_unheard).map(warn).collect()
    }
}
