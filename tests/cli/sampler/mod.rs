//! These tests play SoundFont, SFZ and GigaStudio instruments, built here from sine tones.

mod banks;
mod faults;
mod gig;
mod gig_file;
mod packaged;
mod sf2;
mod sf2_file;
mod sfz;
mod sfz_libraries;

use std::f64::consts::TAU;
use std::ops::Range;

use crate::support::{Audio, Midi, assert_near, cents};

const RATE: u32 = 44_100;
/// A sample lasts a fifth of a second, which holds whole cycles of any multiple of 5 Hz.
const FRAMES: u32 = 8820;
/// This holds [`FRAMES`] frames of 441 Hz at half scale, encoded by libvorbis.
const OGG_TONE: &[u8] = include_bytes!("tone.ogg");

/// Returns a font whose programs 0, 1 and 2 play key 69 at 440, 660 and 1100 Hz, and whose drum kit plays it at 2000 Hz.
/// It has no samples above key 100.
pub fn band() -> Vec<u8> {
    use sf2_file::{Storage, font, keys, zone};
    const ROOT_KEY: u16 = 58;
    let presets = [(0, 0, 440.0), (0, 1, 660.0), (0, 2, 1100.0), (128, 0, 2000.0)];
    font(
        &presets.map(|(bank, program, hz)| (bank, program, vec![zone(hz, &[keys(0, 100), (ROOT_KEY, 69)])])),
        Storage::Bits16,
    )
}

/// Returns a tone at half scale, in 24 bits.
fn tone(hz: f64) -> Vec<i32> {
    (0..FRAMES)
        .map(|frame| {
            (f64::from(1 << 22) * (TAU * hz * f64::from(frame) / f64::from(RATE)).sin()).round() as i32
        })
        .collect()
}

/// Returns the top `width` bytes of each sample.
fn pcm(samples: &[i32], width: usize) -> Vec<u8> {
    samples.iter().flat_map(|sample| sample.to_le_bytes()[3 - width..3].to_vec()).collect()
}

fn chunk(id: &str, body: &[u8]) -> Vec<u8> {
    [id.as_bytes(), &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]].concat()
}

fn list(id: &str, kind: &str, chunks: &[Vec<u8>]) -> Vec<u8> {
    chunk(id, &[kind.as_bytes(), &chunks.concat()].concat())
}

fn halves(values: &[u16]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

fn words(values: &[u32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

/// Returns the format chunk of a mono file.
fn format_chunk(width: u16) -> Vec<u8> {
    chunk(
        "fmt ",
        &[halves(&[1, 1]), words(&[RATE, RATE * u32::from(width)]), halves(&[width, 8 * width])].concat(),
    )
}

fn wav(hz: f64) -> Vec<u8> {
    list("RIFF", "WAVE", &[format_chunk(3), chunk("data", &pcm(&tone(hz), 3))])
}

/// Plays each key and velocity on channel 1, one every half second, for 0.4 s.
fn strikes(notes: &[(u8, u8)]) -> Midi {
    (0..).zip(notes).fold(Midi::new(), |midi, (index, &(key, velocity))| {
        let start = 0.5 * f64::from(index);
        midi.event(start, &[0x90, key, velocity]).event(start + 0.4, &[0x80, key, 0])
    })
}

/// Returns the steady part of one of the [`strikes`].
fn during(index: u32) -> Range<f64> {
    0.5 * f64::from(index) + 0.05..0.5 * f64::from(index) + 0.35
}

#[track_caller]
fn assert_pitches(audio: &Audio, expected_hz: &[f64]) {
    for (index, &hz) in (0..).zip(expected_hz) {
        let found = audio.pitch_hz(during(index));
        assert!(cents(found, hz).abs() < 3.0, "note {index} is at {found} Hz, not {hz}");
    }
}

/// Checks the levels of the notes after the first, against the first.
#[track_caller]
fn assert_levels(audio: &Audio, expected_db: &[f64]) {
    for (index, &db) in (1..).zip(expected_db) {
        assert_near(audio.rms_db(during(index)) - audio.rms_db(during(0)), db, 0.25);
    }
}
