//! This module puts a piece on the two manuals and the pedals, either exactly as it says or fitted to them.

use std::borrow::Cow;

use super::keyboards::Keyboards;
use super::panel::{ChannelMap, FIRST_USER_CHANNEL, Panel};
use crate::formats::setbfree::{ControllerMap, KEY_STRIDE, KEYBOARDS, PEDALS, Property, UPPER};
use crate::instruments::arrangement::{self, Role, Routing, Score, Target};
use crate::midi::{Message, Piece, PieceEvent, controller};
use crate::text;

/// This map serves events whose channel is the number of their keyboard.
const BY_KEYBOARD: ChannelMap = {
    let mut channels = [None; 16];
    (channels[0], channels[1], channels[2]) = (Some(0), Some(1), Some(2));
    channels
};
const NO_KEYBOARD: u8 = 15;
/// The pedals' 8' drawbar sounds an octave above the note that presses their key.
const PEDAL_OCTAVE: u8 = 12;

pub(super) struct Arranged {
    pub events: Vec<PieceEvent>,
    pub routing: Routing,
    /// This counts the notes that lie wholly within another note of the same key, and so are not heard apart.
    pub merged_notes: usize,
    pub warnings: Vec<String>,
    /// Each line gives the reason for one choice.
    pub reasons: Vec<String>,
}

impl Arranged {
    /// Changes the upper manual's drawbars at the time of each verse but the first, and ends with the fullest. It is
    /// for automatic mode, in which the default controllers hold.
    pub fn vary_drawbars(&mut self, verse_changes: &[f64]) {
        /// The upper manual's drawbars have nine controllers from this one up. The value 0 pulls one fully out.
        const FIRST_CONTROLLER: u8 = 70;
        let registrations = arrangement::verse_registrations("principals", verse_changes.len());
        for (&seconds, registration) in verse_changes.iter().zip(registrations).skip(1) {
            let drawbars: [u8; 9] = match registration {
                "flutes" => [0, 0, 8, 6, 0, 3, 0, 0, 0],
                "principals" => [6, 4, 8, 7, 4, 5, 0, 0, 0],
                _ => [8, 8, 8, 8, 6, 7, 4, 5, 6],
            };
            self.events.extend((FIRST_CONTROLLER..).zip(drawbars).map(|(number, position)| {
                let value = (16 * (8 - position)).min(127);
                let message = Message::Controller { channel: UPPER as u8, number, value };
                PieceEvent { seconds, track: 0, message }
            }));
        }
        self.events.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    }
}

pub(super) fn name(keyboard: usize) -> String {
    KEYBOARDS[keyboard].to_owned()
}

/// Returns whether a piece was written for this organ. General MIDI uses some of the drawbars' controllers, but only
/// a file meant for this organ sets all nine.
pub(super) fn is_written_for(panel: &Panel, piece: &Piece) -> bool {
    let mut sent = [0_u128; 3];
    for event in &piece.events {
        if let Message::Controller { channel, number, .. } = event.message
            && let Some(keyboard) = panel.channels[usize::from(channel)]
        {
            sent[keyboard] |= 1 << number;
        }
    }
    (0..3).any(|keyboard| panel.controllers.moves_a_whole_registration(keyboard, sent[keyboard]))
}

/// Arranges in exact mode. Every message is kept, since programs and "all notes off" act from any channel.
pub(super) fn exact(piece: &Piece, routing: Routing, panel: &mut Panel) -> Arranged {
    let mut events = piece.events.clone();
    let mut unrouted = [0; 16];
    panel.channels = if routing.tracks.is_empty() { routing.channels } else { BY_KEYBOARD };
    for event in &mut events {
        let Some(channel) = event.message.channel() else { continue };
        let keyboard = routing.keyboard(event.track, channel);
        unrouted[usize::from(channel)] += usize::from(keyboard.is_none() && event.message.is_note_on());
        if !routing.tracks.is_empty() {
            event.message = event.message.on_channel(keyboard.map_or(NO_KEYBOARD, |keyboard| keyboard as u8));
        }
    }
    let warn = |(channel, notes)| {
        format!("channel {channel} plays no keyboard: {} left out", text::counted(notes, "note"))
    };
    let warnings = (1..).zip(unrouted).filter(|(_, notes)| *notes > 0).map(warn).collect();
    Arranged { events, routing, merged_notes: 0, warnings, reasons: Vec::new() }
}

/// Takes out of a piece the events that are meant for the user's own controllers and programmes, which automatic mode
/// obeys. It returns the rest of the piece, and those events as `panel` will understand them.
///
/// With `keeps_preset`, a program change before the first note is left in the piece, and so is not obeyed.
pub(super) fn take_users_events<'a>(
    piece: &'a Piece,
    mapped_by_user: [u128; 3],
    keeps_preset: bool,
    panel: &mut Panel,
) -> (Cow<'a, Piece>, Vec<PieceEvent>) {
    panel.user_controllers = panel.controllers.restricted_to(mapped_by_user);
    let start =
        piece.events.iter().find(|event| event.message.is_note_on()).map_or(0.0, |event| event.seconds);
    let for_panel = |event: &PieceEvent| match event.message {
        Message::Controller { channel, number, .. } => {
            let keyboard = panel.channels[usize::from(channel)]?;
            let message = event.message.on_channel(FIRST_USER_CHANNEL + keyboard as u8);
            panel.user_controllers.has_function(keyboard, number).then_some(PieceEvent { message, ..*event })
        }
        Message::Program { .. } if keeps_preset && event.seconds <= start => None,
        Message::Program { number, .. } => panel.has_users_programme(number).then_some(*event),
        _ => None,
    };
    let taken: Vec<PieceEvent> = piece.events.iter().filter_map(for_panel).collect();
    let mut rest = Cow::Borrowed(piece);
    if !taken.is_empty() {
        rest.to_mut().events.retain(|event| for_panel(event).is_none());
    }
    (rest, taken)
}

/// Arranges in automatic mode, with the routing guessed unless one is given.
pub(super) fn fitted(piece: &Piece, routing: Option<Routing>, panel: &mut Panel, transpose: i8) -> Arranged {
    let score = Score::new(piece);
    let keyboards = Keyboards::new(transpose);
    let written_above = |keyboard: usize| if keyboard == PEDALS { PEDAL_OCTAVE } else { 0 };
    let values = &panel.values;
    let target = |keyboard: usize| {
        let is_drawn = |key: usize| {
            values.drawbars[key / KEY_STRIDE] != [0; 9]
                || key / KEY_STRIDE == UPPER && values.is_on(Property::Percussion)
        };
        let sounds = |note: &u8| {
            keyboards.key_for(values, keyboard, note - written_above(keyboard)).is_some_and(is_drawn)
        };
        let keys = (written_above(keyboard)..128).filter(sounds).fold(0, |keys, note| keys | 1 << note);
        Target { role: [Role::Great, Role::Positive, Role::Pedal][keyboard], keys }
    };
    let targets = [0, 1, 2].map(target);
    let reasons = routing.is_none().then(|| format!("Pedal: {}", score.pedal_reason())).into_iter().collect();
    let routing = routing.unwrap_or_else(|| guess(&score, &targets));
    let fitted = arrangement::fit(&score, &routing, &targets, 0);
    let on_keyboard = |event: &PieceEvent| {
        let mut message = event.message;
        let (Message::NoteOn { channel, key, .. } | Message::NoteOff { channel, key, .. }) = &mut message
        else {
            return None;
        };
        let keyboard = fitted.keyboards[usize::from(*channel)];
        (*channel, *key) = (keyboard as u8, key.saturating_sub(written_above(keyboard)));
        Some(PieceEvent { message, ..*event })
    };
    let mut events = swell(piece, &score, &routing, values[Property::Swell]);
    events.extend(fitted.events.iter().filter_map(on_keyboard));
    events.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    panel.channels = BY_KEYBOARD;
    // The keyboards' channels carry only our own moves, whatever the configuration has done with their numbers.
    panel.controllers = ControllerMap::default();
    let mut warnings = fitted.warnings;
    warnings.extend(arrangement::aeolus_stop_changes_warning(piece));
    Arranged { events, routing, merged_notes: fitted.merged_notes, warnings, reasons }
}

/// Guesses the routing. The hands share the upper manual, whose sound the options choose. In a trio or under a solo,
/// the other lines go to the lower manual.
fn guess(score: &Score<'_>, targets: &[Target; 3]) -> Routing {
    let mut targets = targets.clone();
    let (character, _) = arrangement::character(score);
    if character.wants_two_manuals() {
        // The melody is given the second manual, which here must be the upper one.
        (targets[0].role, targets[1].role) = (Role::Swell, Role::Great);
    }
    arrangement::guess(score, &targets, character.wants_two_manuals())
}

/// Returns the moves of the swell pedal, of which there is one for the whole organ. It follows the channel that is
/// turned down least, so that one part's fade does not silence the others.
fn swell(piece: &Piece, score: &Score<'_>, routing: &Routing, open: f64) -> Vec<PieceEvent> {
    let is_level = |event: &PieceEvent| {
        matches!(
            event.message,
            Message::Controller { number: controller::VOLUME | controller::EXPRESSION, .. }
        )
    };
    if !piece.events.iter().any(is_level) {
        return Vec::new();
    }
    // With a keyboard to each channel, the arranger keeps their levels apart.
    let is_played = |channel: usize| routing.channels[channel].is_some() || !routing.tracks.is_empty();
    let apart = Routing {
        channels: std::array::from_fn(|channel| is_played(channel).then_some(channel)),
        ..Routing::default()
    };
    let events =
        arrangement::fit(score, &apart, &vec![Target { role: Role::Great, keys: u128::MAX }; 16], 0).events;
    let mut levels = [None; 16];
    for event in events.iter().filter(|event| event.message.is_note_on()) {
        levels[usize::from(event.message.channel().unwrap_or(0))] = Some(127);
    }
    let follow = |event: PieceEvent| {
        let Message::Controller { channel, number: number @ controller::VOLUME, value } = event.message
        else {
            return None;
        };
        *levels[usize::from(channel)].as_mut()? = value;
        let value = (f64::from(levels.into_iter().max()??) * open).round() as u8;
        Some(PieceEvent { message: Message::Controller { channel: 0, number, value }, ..event })
    };
    events.into_iter().filter_map(follow).collect()
}
