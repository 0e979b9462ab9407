//! The loaded instruments, each with its channels.

use super::Rack;
use super::inserts::Insert;
use super::room::Room;
use crate::instruments::{self, Account, InstrumentOptions, Loading, Model, Pace, Setup};
use crate::midi::{Channels, Event, Message, Piece};
use crate::{Error, Result, text};

/// An instrument with its channels, and what its sound then goes through.
type Member = (Channels, Box<dyn Model>, Vec<Insert>, Option<Room>);

pub(crate) struct Lineup {
    members: Vec<Member>,
    setup: Setup,
}

impl Lineup {
    /// With no options, the default instrument.
    pub fn load(options: &[InstrumentOptions], setup: Setup) -> Result<Self> {
        let default = [InstrumentOptions::default()];
        let options = if options.is_empty() { &default } else { options };
        let load = |options: &InstrumentOptions| {
            let inserts =
                options.effects.iter().map(|spec| Insert::load(spec, setup)).collect::<Result<_>>()?;
            let room = Room::load(options, setup)?;
            // It takes the place of the instrument's own.
            let options = InstrumentOptions { dry: options.dry || room.is_some(), ..options.clone() };
            Ok((options.channels, instruments::load(&options, setup)?, inserts, room))
        };
        Ok(Self { members: options.iter().map(load).collect::<Result<_>>()?, setup })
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
        let mut account = Account { warnings: piece.warnings.clone(), ..Account::default() };
        account.warnings.extend(self.unheard_channels(piece));
        let mut performances = Vec::new();
        for (channels, model, inserts, room) in &self.members {
            let mut performance = match *channels {
                Channels::ALL => model.perform_observed(piece, pace, loading)?,
                some => model.perform_observed(&piece.only(some), pace, loading)?,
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
                .push(Event { frame: self.end_frame(piece).max(last_event), message: Message::End });
            account.add(std::mem::take(&mut performance.account));
            performances.push(performance);
        }
        if account.notes_unplayed > 0 {
            let (unplayed, notes) = (account.notes_unplayed, text::counted(account.notes, "note"));
            account.warnings.push(format!("{unplayed} of {notes} found no pipe or sample"));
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
            notes > 0 && !self.members.iter().any(|(channels, ..)| channels.contains(channel))
        };
        let warn = |(channel, notes)| {
            format!("no instrument plays channel {}: {} left out", channel + 1, text::counted(notes, "note"))
        };
        (0..).zip(notes).filter(is_unheard).map(warn).collect()
    }
}
