//! These tests lay one hymn out in many ways, and check what the pedal and the manuals get.

use super::super::{Character, Role, Score, Target, character, fit, guess};
use crate::dsp::random::Random;
use crate::midi::{Message, Piece, PieceEvent, PieceOptions};

/// These are the soprano, alto, tenor and bass of a plain hymn, with a second to each chord.
const CHORDS: [[u8; 4]; 6] = [
    [67, 62, 59, 43],
    [67, 64, 60, 48],
    [66, 62, 57, 50],
    [67, 62, 55, 47],
    [69, 66, 62, 50],
    [71, 67, 62, 43],
];
const PEDAL: usize = 2;

/// This gathers events. A part's number is both its track and its channel.
#[derive(Default)]
struct Layout(Vec<PieceEvent>);

impl Layout {
    fn add(&mut self, part: u8, seconds: f64, message: Message) {
        self.0.push(PieceEvent { seconds, track: part.into(), message });
    }

    fn note(&mut self, channel: u8, key: u8, start: f64, end: f64) {
        self.add(channel, start, Message::NoteOn { channel, key, velocity: 80 });
        self.add(channel, end, Message::NoteOff { channel, key, velocity: 0 });
    }

    fn pedal(&mut self, number: u8, down: f64, up: f64) {
        self.add(0, down, Message::Controller { channel: 0, number, value: 127 });
        self.add(0, up, Message::Controller { channel: 0, number, value: 0 });
    }

    fn piece(mut self) -> Piece {
        self.0.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        let seconds = self.0.last().map_or(0.0, |event| event.seconds);
        Piece {
            events: self.0,
            seconds,
            tracks: vec![Default::default(); 16],
            ..Piece::from_messages("", [])
        }
    }
}

/// Lays the hymn out by calling `add` with each chord and its time.
fn hymn(mut add: impl FnMut(&mut Layout, [u8; 4], f64)) -> Piece {
    let mut layout = Layout::default();
    CHORDS.iter().cycle().zip(0..24).for_each(|(&chord, beat)| add(&mut layout, chord, f64::from(beat)));
    layout.piece()
}

/// Turns a chord's soprano and bass into four quick notes each.
fn add_running_voices(layout: &mut Layout, chord: [u8; 4], at: f64) {
    for step in 0..4 {
        let start = at + 0.25 * f64::from(step);
        layout.note(0, chord[0] + step, start, start + 0.25);
        layout.note(1, chord[3] + 2 * (step % 2), start, start + 0.25);
    }
}

fn on_parts(parts: [u8; 4]) -> Piece {
    hymn(|layout, chord, at| {
        parts.into_iter().zip(chord).for_each(|(part, key)| layout.note(part, key, at, at + 0.98))
    })
}

/// Returns the key, start and end of each note that a keyboard gets.
fn played(piece: &Piece, keyboard: usize) -> Vec<(u8, f64, f64)> {
    let keys = |first: u32, last: u32| (1_u128 << (last + 1)) - (1 << first);
    let targets = [(Role::Great, keys(36, 96)), (Role::Swell, keys(36, 96)), (Role::Pedal, keys(36, 67))];
    let targets = targets.map(|(role, keys)| Target { role, keys });
    let score = Score::new(piece);
    let routing = guess(&score, &targets, character(&score).0.wants_two_manuals());
    let arrangement = fit(&score, &routing, &targets, 0);
    let mut notes = crate::midi::notes::sounding_notes(&arrangement.events, piece.seconds);
    notes.retain(|placed| arrangement.keyboards[usize::from(placed.channel)] == keyboard);
    notes.iter().map(|placed| (placed.note.key, placed.note.start, placed.note.end)).collect()
}

#[test]
fn every_layout_of_a_hymn_gives_the_pedal_the_same_line() {
    let mut random = Random::new(1, 1);
    let pianist = hymn(|layout, [soprano, alto, tenor, bass], at| {
        for (key, order) in [bass - 12, bass, tenor, alto, soprano].into_iter().zip(0..) {
            let start = at + 0.015 * f64::from(order) + 0.001 * random.below(30) as f64;
            layout.note(0, key, start, start + 0.3);
        }
        layout.pedal(64, at + 0.2, at + 1.12);
    });
    let band = hymn(|layout, [soprano, alto, tenor, bass], at| {
        layout.note(0, soprano + 12, at, at + 0.9);
        [alto, tenor, soprano].into_iter().for_each(|key| layout.note(1, key, at, at + 1.0));
        layout.note(2, bass, at, at + 0.8);
        layout.note(9, 36, at + 0.5, at + 0.6);
    });
    let layouts = [
        on_parts([0, 1, 2, 3]),
        on_parts([0; 4]),
        on_parts([0, 0, 1, 1]),
        on_parts([1, 1, 1, 0]),
        pianist,
        band,
    ];
    for (number, piece) in layouts.iter().enumerate() {
        let pedal = played(piece, PEDAL);
        let keys: Vec<u8> = pedal.iter().map(|(key, ..)| *key).collect();
        assert_eq!(keys, CHORDS.map(|chord| chord[3]).repeat(4), "layout {number}");
        let is_legato = |pair: &[(u8, f64, f64)]| (0.0..0.25).contains(&(pair[1].1 - pair[0].2));
        assert!(pedal.windows(2).all(is_legato), "layout {number}: {pedal:?}");
        assert_eq!(character(&Score::new(piece)).0, Character::Moderate, "layout {number}");
    }
}

#[test]
fn two_running_voices_get_no_pedal() {
    assert_eq!(played(&hymn(add_running_voices), PEDAL), []);
}

#[test]
fn a_tune_on_the_pedal_staff_and_an_ornamented_one_each_get_a_manual() {
    let pedal_tune = hymn(|layout, chord, at| {
        add_running_voices(layout, chord, at);
        layout.note(2, chord[2], at, at + 1.0);
    });
    assert_eq!((played(&pedal_tune, PEDAL).len(), played(&pedal_tune, 1)[0].0), (0, CHORDS[0][2]));

    let ornamented = hymn(|layout, chord, at| {
        (0..4).for_each(|step| {
            layout.note(0, chord[0] + 3 + step, at + 0.25 * f64::from(step), at + 0.25 * f64::from(step + 1))
        });
        (1..4).for_each(|voice| layout.note(voice, chord[usize::from(voice)], at, at + 0.98));
    });
    assert_eq!((played(&ornamented, PEDAL).len(), played(&ornamented, 1).len()), (24, 96));
}

#[test]
fn an_ornamented_tune_gets_a_manual_in_any_layout() {
    for parts in [[0, 0, 0, 0], [0, 0, 1, 1], [0, 1, 1, 2]] {
        let piece = hymn(|layout, chord, at| {
            for step in 0..4 {
                let start = at + 0.25 * f64::from(step);
                layout.note(parts[0], chord[0] + 3 + step, start, start + 0.25);
            }
            (1..4).for_each(|voice| layout.note(parts[voice], chord[voice], at, at + 0.98));
        });
        assert_eq!([0, 1, PEDAL].map(|keyboard| played(&piece, keyboard).len()), [48, 96, 24], "{parts:?}");
    }
}

#[test]
fn a_voice_is_brought_out_or_muted_in_any_layout() {
    let keys =
        |piece: &Piece, keyboard| played(piece, keyboard).iter().map(|(key, ..)| *key).collect::<Vec<_>>();
    for parts in [[0, 1, 2, 3], [0, 0, 1, 1], [0; 4]] {
        for (voice, name) in ["soprano", "alto", "tenor", "bass"].into_iter().enumerate() {
            let line = CHORDS.map(|chord| chord[voice]).repeat(4);
            let options = PieceOptions { bring_out: Some(name.to_owned()), ..PieceOptions::default() };
            assert_eq!(keys(&on_parts(parts).shaped(&options).unwrap(), 1), line, "{name} of {parts:?}");

            let options = PieceOptions { mute: Some(name.to_owned()), ..PieceOptions::default() };
            let muted = on_parts(parts).shaped(&options).unwrap().into_owned();
            let muted_keys = muted.shape.muted_events.iter().filter_map(|event| match event.message {
                Message::NoteOn { key, .. } => Some(key),
                _ => None,
            });
            assert_eq!(muted_keys.collect::<Vec<_>>(), line, "{name} of {parts:?}");
            let heard: usize = (0..3).map(|keyboard| keys(&muted, keyboard).len()).sum();
            assert_eq!((heard, keys(&muted, PEDAL).is_empty()), (72, name == "bass"), "{name} of {parts:?}");
        }
    }
}

#[test]
fn the_sostenuto_pedal_holds_only_the_keys_that_it_caught() {
    let mut layout = Layout::default();
    layout.note(0, 72, 0.0, 0.5);
    layout.pedal(66, 0.25, 3.0);
    layout.note(0, 74, 1.0, 1.5);
    assert_eq!(played(&layout.piece(), 0), [(72, 0.0, 3.0), (74, 1.0, 1.5)]);
}

#[test]
fn a_note_without_its_note_off_ends_with_its_chord_and_is_told_of() {
    let mut layout = Layout::default();
    layout.add(0, 0.0, Message::NoteOn { channel: 0, key: 72, velocity: 80 });
    layout.note(0, 76, 0.0, 1.0);
    layout.note(0, 72, 8.0, 9.0);
    let piece = layout.piece();
    assert_eq!(played(&piece, 0), [(72, 0.0, 1.0), (76, 0.0, 1.0), (72, 8.0, 9.0)]);
    assert!(Score::new(&piece).warnings[0].starts_with("1 note never got a note-off"));
}
