//! These tests read MIDI files, both whole and damaged.

use proptest::prelude::*;

use super::*;
use crate::testing::seeded;

const END: &[u8] = &[0, 0xFF, 0x2F, 0];
/// These bytes play middle C for one beat of 96 ticks.
const NOTE: &[u8] = &[0, 0x90, 60, 90, 96, 0x80, 60, 0];

fn file(format: u8, division: [u8; 2], tracks: &[&[&[u8]]]) -> Vec<u8> {
    let mut bytes = [b"MThd\0\0\0\x06\0".as_slice(), &[format, 0, tracks.len() as u8], &division].concat();
    for track in tracks {
        let body = track.concat();
        bytes.extend([b"MTrk".as_slice(), &(body.len() as u32).to_be_bytes(), &body].concat());
    }
    bytes
}

fn two_tracks() -> Vec<u8> {
    file(1, [0, 96], &[&[NOTE, NOTE, END], &[NOTE, END]])
}

fn onsets(bytes: &[u8]) -> Vec<f64> {
    let piece = Piece::parse(bytes, "x.mid").unwrap();
    piece.events.iter().filter(|event| event.message.is_note_on()).map(|event| event.seconds).collect()
}

#[test]
fn a_tempo_in_one_track_governs_the_others() {
    let one_second_a_beat: &[u8] = &[96, 0xFF, 0x51, 3, 0x0F, 0x42, 0x40];
    assert_eq!(
        onsets(&file(1, [0, 96], &[&[NOTE, NOTE, NOTE, END], &[one_second_a_beat, END]])),
        [0.0, 0.5, 1.5]
    );
}

#[test]
fn the_tracks_of_type_2_follow_each_other() {
    assert_eq!(onsets(&file(2, [0, 96], &[&[NOTE, END], &[NOTE, END]])), [0.0, 0.5]);
}

#[test]
fn smpte_time_ignores_the_tempo() {
    let tempo: &[u8] = &[0, 0xFF, 0x51, 3, 1, 0, 0];
    assert_eq!(onsets(&file(0, [0xE7, 40], &[&[tempo, NOTE, NOTE, END]])), [0.0, 0.096]);
}

#[test]
fn small_defects_lose_no_note() {
    let clean = two_tracks();
    let with_first_length = |length: u8| [&clean[..21], &[length], &clean[22..]].concat();
    let defective = [
        ("RMID", [b"RIFF\0\0\0\0RMIDdata\0\0\0\0".as_slice(), &clean].concat()),
        ("trailing bytes", [&clean[..], &[0x1A; 40]].concat()),
        ("cut end marker", clean[..clean.len() - 2].to_vec()),
        ("length too short", with_first_length(9)),
        ("length too long", with_first_length(25)),
        ("length zero", with_first_length(0)),
        ("no end marker", file(1, [0, 96], &[&[NOTE, NOTE], &[NOTE]])),
        ("foreign chunk", [&clean[..14], b"XFIH\0\0\0\x04MTrk", &clean[14..]].concat()),
        ("too many tracks announced", [&clean[..11], &[3], &clean[12..]].concat()),
        ("too few tracks announced", [&clean[..11], &[1], &clean[12..]].concat()),
        ("clock byte", file(1, [0, 96], &[&[NOTE, &[0, 0xF8], NOTE, END], &[NOTE, END]])),
        ("velocity 200", file(1, [0, 96], &[&[NOTE, NOTE, END], &[&[0, 0x90, 60, 200], END]])),
        ("running status past a text", {
            let track: &[u8] = &[0, 0x90, 60, 90, 0, 0xFF, 1, 1, b'a', 96, 62, 90];
            file(1, [0, 96], &[&[track, END], &[NOTE, END]])
        }),
    ];
    for (defect, bytes) in defective {
        println!("{defect}");
        assert_eq!(onsets(&bytes), [0.0, 0.0, 0.5], "{defect}");
    }
}

#[test]
fn a_file_cut_anywhere_in_its_music_is_refused_or_warned_of() {
    let whole = two_tracks();
    for length in 1..whole.len() - END.len() {
        let told = match Piece::parse(&whole[..length], "x.mid") {
            Ok(piece) => piece.warnings.join("\n"),
            Err(error) => error.to_string(),
        };
        assert!(told.contains("truncated"), "cut at {length}: {told}");
    }
}

#[test]
fn a_foreign_file_is_named_for_what_it_is() {
    let error = Piece::parse(b"<html>", "x.mid").unwrap_err();
    assert_eq!(error.to_string(), "x.mid: not a MIDI file: it is HTML or XML");
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn damaged_bytes_give_an_error_or_an_ordered_timeline(damage in prop::collection::vec((0..62usize, any::<u8>()), 1..6)) {
        let mut bytes = two_tracks();
        damage.into_iter().for_each(|(at, byte)| bytes[at] = byte);
        if let Ok(piece) = Piece::parse(&bytes, "x.mid") {
            prop_assert!(piece.events.is_sorted_by_key(|event| event.seconds));
            prop_assert!(piece.events.iter().all(|event| event.seconds <= piece.seconds));
        }
    }
}
