//! These tests route parts to keyboards and fit their notes to an organ.

mod hymns;

use super::*;

fn note(channel: u8, key: u8, start: f64, end: f64) -> [(f64, Message); 2] {
    [
        (start, Message::NoteOn { channel, key, velocity: 80 }),
        (end, Message::NoteOff { channel, key, velocity: 0 }),
    ]
}

fn control(seconds: f64, number: u8, value: u8) -> (f64, Message) {
    (seconds, Message::Controller { channel: 0, number, value })
}

fn target(role: Role, keys: std::ops::RangeInclusive<u8>) -> Target {
    Target { role, keys: keys.fold(0, |keys, key| keys | 1 << key) }
}

/// Returns the events that reach one manual of 61 keys, with their times in milliseconds.
fn fitted(messages: &[&[(f64, Message)]]) -> Vec<(u32, String)> {
    let piece = Piece::from_messages("x", messages.concat());
    let score = Score::new(&piece);
    let targets = [target(Role::Great, 36..=96)];
    let arrangement = fit(&score, &guess(&score, &targets, false), &targets, 0);
    let spell = |message| match message {
        Message::NoteOn { key, .. } => format!("+{key}"),
        Message::NoteOff { key, .. } => format!("-{key}"),
        Message::Controller { number, value, .. } => format!("cc{number}={value}"),
        other => format!("{other:?}"),
    };
    arrangement
        .events
        .iter()
        .map(|event| ((event.seconds * 1e3).round() as u32, spell(event.message)))
        .collect()
}

fn spelled(events: &[(u32, &str)]) -> Vec<(u32, String)> {
    events.iter().map(|&(time, text)| (time, text.to_owned())).collect()
}

#[test]
fn a_key_stays_down_until_the_last_of_its_overlapping_notes_ends() {
    assert_eq!(
        fitted(&[&note(0, 60, 0.0, 3.0), &note(1, 60, 1.0, 2.0)]),
        spelled(&[(0, "+60"), (3000, "-60")])
    );
}

#[test]
fn a_repeated_note_is_parted_from_the_one_before() {
    let expected = spelled(&[(0, "+60"), (955, "-60"), (1000, "+60"), (2000, "-60")]);
    assert_eq!(fitted(&[&note(0, 60, 0.0, 1.0), &note(0, 60, 1.0, 2.0)]), expected);
}

#[test]
fn notes_outside_the_compass_fold_by_octaves_and_drums_are_left_out() {
    let heard = fitted(&[&note(0, 21, 0.0, 1.0), &note(0, 110, 2.0, 3.0), &note(9, 50, 0.0, 1.0)]);
    assert_eq!(heard, spelled(&[(0, "+45"), (1000, "-45"), (2000, "+86"), (3000, "-86")]));
}

#[test]
fn general_midi_set_up_neither_draws_stops_nor_closes_the_swell() {
    let program = (0.0, Message::Program { channel: 0, number: 19 });
    let set_up =
        [program, control(0.0, 7, 80), control(0.0, 99, 1), control(0.0, 98, 98), control(0.0, 12, 9)];
    let heard = fitted(&[&set_up, &note(0, 60, 0.5, 2.0), &[control(1.0, 7, 40)]]);
    assert_eq!(heard, spelled(&[(0, "cc7=127"), (500, "+60"), (1000, "cc7=64"), (2000, "-60")]));
}

#[test]
fn a_pedal_staff_on_the_manuals_channel_is_routed_by_its_track() {
    let messages = (0..8).flat_map(|beat| {
        let keys = [72 + beat, 60 + beat * 2 % 5, 40 + beat * 3 % 7];
        keys.map(|key| note(0, key, f64::from(beat), f64::from(beat) + 1.0)).concat()
    });
    let mut piece = Piece::from_messages("x", messages);
    piece.tracks = vec![Default::default(); 3];
    for event in &mut piece.events {
        if let Message::NoteOn { key, .. } | Message::NoteOff { key, .. } = event.message {
            event.track = u16::from(key < 70) + u16::from(key < 55);
        }
    }
    let routing =
        guess(&Score::new(&piece), &[target(Role::Great, 36..=96), target(Role::Pedal, 36..=67)], false);
    assert_eq!(
        routing.as_options(|keyboard| ["I", "P"][keyboard].to_owned()),
        ["--route", "1=I,t3=P", "--fit"]
    );
}

#[test]
fn a_keyboard_with_nothing_drawn_gets_no_part() {
    let piece = Piece::from_messages("x", note(0, 60, 0.0, 1.0));
    let targets = [Target { role: Role::Great, keys: 0 }, target(Role::Swell, 36..=96)];
    assert_eq!(guess(&Score::new(&piece), &targets, false).channels[0], Some(1));
}

#[test]
fn exact_mode_folds_nothing_and_tells_of_unrouted_notes() {
    let piece = Piece::from_messages("x", [note(2, 21, 0.0, 1.0), note(4, 60, 0.0, 1.0)].concat());
    let arrangement = exact(&piece, &Routing::parse("3=I", |_| Ok(7)).unwrap(), 0);
    assert_eq!(arrangement.keyboards, [7]);
    assert_eq!(arrangement.events[0].message, Message::NoteOn { channel: 0, key: 21, velocity: 80 });
    assert_eq!(arrangement.warnings, ["channel 5 is not in --route: 1 note left out"]);
}
