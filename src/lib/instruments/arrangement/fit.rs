//! Automatic mode makes notes and controllers that were written for any instrument playable on an organ.

use std::collections::BTreeMap;

use super::{Arrangement, Role, Routing, Score, Target, nrpn_channels, unrouted_warning};
use crate::midi::bass::BassRole;
use crate::midi::notes::PartNote;
use crate::midi::parts::TrackPart;
use crate::midi::voices::{Voice, Voices};
use crate::midi::{Message, PieceEvent, controller};

/// A key rises this long before its note repeats, since a pipe must fall silent before the repeat can be heard.
const REPEAT_GAP_SECONDS: f64 = 0.045;
/// Notes of no length are played this long.
const SHORTEST_NOTE_SECONDS: f64 = 0.02;
/// If one note ends within this time of another's start, the two count as the same moment.
const SAME_MOMENT_SECONDS: f64 = 0.002;

pub(crate) fn fit(score: &Score<'_>, routing: &Routing, targets: &[Target], transpose: i8) -> Arrangement {
    let mut arrangement = Arrangement { warnings: score.warnings.clone(), ..Arrangement::default() };
    let mut played_notes = 0_usize;
    let mut by_key: BTreeMap<(u8, u8), Vec<PartNote>> = BTreeMap::new();
    for (index, part) in score.parts.iter().enumerate() {
        if score.piece.shape.muted.holds(part.track, part.channel) {
            continue;
        }
        let mut place = |keyboard: Option<usize>| {
            let target = &targets[keyboard?];
            let shift = i32::from(transpose) + written_an_octave_low(part, target);
            Some((arrangement.channel_for(keyboard?)?, shift, target.keys))
        };
        let own_place = place(routing.keyboard(part.track, part.channel));
        let voice_places = Voice::ALL.map(|voice| {
            let keyboard = routing.voices.get(&(part.channel, voice)).copied();
            place(keyboard).map(|(channel, _, keys)| (channel, transpose.into(), keys))
        });
        let muted = score.piece.shape.muted.voices_on(part.channel);
        let mut unrouted = 0;
        for ((&note, &role), &voices) in
            part.notes.iter().zip(&score.bass.roles[index]).zip(&score.voices[index])
        {
            if voices.lie_within(muted) {
                continue;
            }
            let mut play = |note: PartNote, (channel, shift, keys)| {
                by_key.entry((channel, fold(i32::from(note.key) + shift, keys))).or_default().push(note)
            };
            let bass_place = voice_places[Voice::Bass as usize].filter(|_| !muted.contains(Voice::Bass));
            let upper_voices = voices.without(muted).without(Voices::of(Voice::Bass));
            let mut upper_places =
                upper_voices.iter().filter_map(|voice| voice_places[voice as usize]).peekable();
            match (role, bass_place) {
                (BassRole::Line { until }, Some(place)) => {
                    play(PartNote { end: note.end.min(until), ..note }, place)
                }
                (BassRole::Doubling, Some(_)) => {}
                _ if upper_places.peek().is_some() => {}
                _ => match own_place {
                    Some(place) => play(note, place),
                    None => {
                        unrouted += 1;
                        continue;
                    }
                },
            }
            upper_places.for_each(|place| play(note, place));
            played_notes += 1;
        }
        arrangement.warnings.extend((unrouted > 0).then(|| unrouted_warning(part.channel, unrouted)));
    }
    add_controllers(score, routing, &mut arrangement);
    for ((channel, key), notes) in by_key {
        for note in key_strokes(notes) {
            played_notes = played_notes.saturating_sub(1);
            let down = Message::NoteOn { channel, key, velocity: note.velocity };
            let up = Message::NoteOff { channel, key, velocity: 0 };
            let events = [(note.start, down), (note.end, up)];
            arrangement.events.extend(events.map(|(seconds, message)| PieceEvent {
                seconds,
                track: 0,
                message,
            }));
        }
    }
    arrangement.merged_notes = played_notes;
    arrangement.events.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    arrangement.warnings.extend(score.drums_warning());
    arrangement
}

fn has(keys: u128, key: i32) -> bool {
    (0..128).contains(&key) && keys >> key & 1 == 1
}

/// Returns the nearest octave of `key` that sounds. `keys` has one bit for each key that does.
fn fold(key: i32, keys: u128) -> u8 {
    let candidates = (0..22).flat_map(|octaves| [key + 12 * octaves, key - 12 * octaves]);
    candidates.into_iter().find(|&key| has(keys, key)).unwrap_or(key.clamp(0, 127)) as u8
}

/// Returns the semitones by which to raise a pedal part that is written an octave low.
///
/// Files do that to imitate a 16' stop. Moving the whole part back keeps its contour, where folding note by note
/// would break it.
fn written_an_octave_low(part: &TrackPart, target: &Target) -> i32 {
    const LONG_ENOUGH_TO_TELL: usize = 16;
    let lowest_key = target.keys.trailing_zeros();
    let is_low = target.role == Role::Pedal
        && part.notes.len() >= LONG_ENOUGH_TO_TELL
        && part.notes.iter().filter(|note| u32::from(note.key) < lowest_key).count() * 10 >= part.notes.len()
        && part.notes.iter().all(|note| has(target.keys, i32::from(note.key) + 12));
    if is_low { 12 } else { 0 }
}

/// Turns the notes of one key into its movements. The key stays down until the last of its overlapping notes ends,
/// and rises a little early before a repeat.
fn key_strokes(mut notes: Vec<PartNote>) -> Vec<PartNote> {
    notes.sort_by(|a, b| a.start.total_cmp(&b.start));
    let mut strokes: Vec<PartNote> = Vec::with_capacity(notes.len());
    for mut note in notes {
        note.end = note.end.max(note.start + SHORTEST_NOTE_SECONDS);
        if let Some(last) = strokes.last_mut() {
            if note.start < last.end - SAME_MOMENT_SECONDS {
                last.end = last.end.max(note.end);
                continue;
            }
            let gap = REPEAT_GAP_SECONDS.min((note.start - last.start) / 3.0);
            last.end = last.end.min(note.start - gap);
        }
        strokes.push(note);
    }
    strokes
}

/// Keeps stop changes, and turns volume and expression into the swell pedal, as CC 7.
///
/// Each is taken relative to its largest value on the channel, so a level that is only set up leaves the box open.
fn add_controllers(score: &Score<'_>, routing: &Routing, arrangement: &mut Arrangement) {
    let slot =
        |number: u8| [controller::VOLUME, controller::EXPRESSION].iter().position(|&known| known == number);
    let mut first_notes = [f64::INFINITY; 16];
    for part in &score.parts {
        let first = &mut first_notes[usize::from(part.channel)];
        *first = first.min(part.notes[0].start);
    }
    // Of the values before a channel's first note, only the last is ever heard.
    let mut largest = [[0_u8; 2]; 16];
    for event in &score.piece.events {
        if let Message::Controller { channel, number, value } = event.message
            && let Some(slot) = slot(number)
        {
            let largest = &mut largest[usize::from(channel)][slot];
            let is_set_up = event.seconds <= first_notes[usize::from(channel)];
            *largest = if is_set_up { value } else { value.max(*largest) };
        }
    }
    let nrpn = nrpn_channels(score.piece);
    let mut levels = [[1.0_f32; 2]; 16];
    for event in &score.piece.events {
        let (channel, number, value) = match event.message {
            Message::Controller { channel, number: controller::RESET_ALL, .. } => {
                (channel, controller::EXPRESSION, 127)
            }
            Message::Controller { channel, number, value } => (channel, number, value),
            _ => continue,
        };
        let source = usize::from(channel);
        let routed =
            routing.keyboard(event.track, channel).and_then(|keyboard| arrangement.channel_for(keyboard));
        let message = match (slot(number), routed) {
            (Some(slot), Some(channel)) if largest[source][slot] > 0 => {
                levels[source][slot] = (f32::from(value) / f32::from(largest[source][slot])).min(1.0);
                let value = (127.0 * levels[source][0] * levels[source][1]).round() as u8;
                Message::Controller { channel, number: controller::VOLUME, value }
            }
            _ if number == controller::NRPN_LOW && !nrpn[source] => event.message.on_channel(0),
            _ => continue,
        };
        arrangement.events.push(PieceEvent { message, ..*event });
    }
}
