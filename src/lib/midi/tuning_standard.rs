//! This file reads the messages of the MIDI Tuning Standard.
//!
//! A dump has some 400 bytes, and an event has room for 19. So a long message is cut into short ones that mean the
//! same, as it is read.

use super::Channels;
use super::message::{OWN_SYSEX, SysEx};

const NON_REAL_TIME: u8 = 0x7e;
const REAL_TIME: u8 = 0x7f;
const TUNING: u8 = 8;
pub(super) const NAME_BYTES: usize = 16;
/// A key's pitch is left as it is by these three bytes.
pub(super) const NO_CHANGE: [u8; 3] = [0x7f; 3];

/// This names a tuning program by its bank and its number.
pub(super) type TuningProgram = [u8; 2];

/// A change tunes one key of a program, or one of the twelve notes in every octave of some channels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Retuning {
    /// The cents count from equal temperament.
    Key { program: TuningProgram, key: u8, cents: f32 },
    /// The note counts from C.
    Note { channels: Channels, note: u8, cents: f32 },
}

/// This is a message of the standard, in any of its forms.
#[derive(Clone, Copy)]
enum Form<'a> {
    /// Each key stands before its pitch.
    Keys(TuningProgram, &'a [[u8; 4]]),
    /// There is a pitch for each of the 128 keys.
    Dump(TuningProgram, &'a [[u8; 3]]),
    /// The twelve notes have one byte each, or two.
    OctaveDump(TuningProgram, &'a [u8]),
    Octave([u8; 3], &'a [u8]),
    /// This form of our own holds one note of a two-byte octave.
    Note([u8; 3], u8, [u8; 2]),
}

impl<'a> Form<'a> {
    fn of(data: &'a [u8]) -> Option<Self> {
        if let Some(&[b'T', high, middle, low, note @ ..12, coarse, fine]) = data.strip_prefix(&OWN_SYSEX) {
            return Some(Self::Note([high, middle, low], note, [coarse, fine]));
        }
        let [NON_REAL_TIME | REAL_TIME, _, TUNING, body @ ..] = data else { return None };
        let keys = |count: u8, list: &'a [u8]| &list.as_chunks().0[..usize::from(count).min(list.len() / 4)];
        let named = |rest: &'a [u8], length: usize| rest.get(NAME_BYTES..NAME_BYTES + length);
        Some(match *body {
            [1, number, ref rest @ ..] => Self::Dump([0, number], named(rest, 384)?.as_chunks().0),
            [2, number, count, ref rest @ ..] => Self::Keys([0, number], keys(count, rest)),
            [4, bank, number, ref rest @ ..] => Self::Dump([bank, number], named(rest, 384)?.as_chunks().0),
            [5, bank, number, ref rest @ ..] => Self::OctaveDump([bank, number], named(rest, 12)?),
            [6, bank, number, ref rest @ ..] => Self::OctaveDump([bank, number], named(rest, 24)?),
            [7, bank, number, count, ref rest @ ..] => Self::Keys([bank, number], keys(count, rest)),
            [8, high, middle, low, ref rest @ ..] => Self::Octave([high, middle, low], rest.get(..12)?),
            [9, high, middle, low, ref rest @ ..] => Self::Octave([high, middle, low], rest.get(..24)?),
            _ => return None,
        })
    }
}

fn fourteen_bits([coarse, fine]: [u8; 2]) -> f32 {
    128.0 * f32::from(coarse & 0x7f) + f32::from(fine & 0x7f)
}

/// Returns the cents of one note of an octave of 12 or 24 bytes.
fn octave_cents(octave: &[u8], note: usize) -> f32 {
    match octave.len() {
        12 => f32::from(octave[note] & 0x7f) - 64.0,
        _ => fine_cents([octave[2 * note], octave[2 * note + 1]]),
    }
}

fn fine_cents(bytes: [u8; 2]) -> f32 {
    (fourteen_bits(bytes) - 8192.0) * (100.0 / 8192.0)
}

/// Hands `take` short messages that together mean what the long tuning message `data` does. Any other gives none.
pub(super) fn cut_up(data: &[u8], mut take: impl FnMut(SysEx)) {
    let mut keys = |[bank, number]: TuningProgram, changes: &mut dyn Iterator<Item = [u8; 4]>| {
        let mut bytes = [REAL_TIME, 0x7f, TUNING, 7, bank, number, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0];
        loop {
            let places = bytes[7..].as_chunks_mut::<4>().0.iter_mut();
            let count = places.zip(&mut *changes).map(|(place, change)| *place = change).count();
            bytes[6] = count as u8;
            let Some(message) = SysEx::new(&bytes[..7 + 4 * count]).filter(|_| count > 0) else { return };
            take(message);
        }
    };
    match Form::of(data) {
        Some(Form::Keys(program, changes)) => keys(program, &mut changes.iter().copied()),
        Some(Form::Dump(program, pitches)) => {
            keys(program, &mut (0..128).zip(pitches).map(|(key, &[a, b, c])| [key, a, b, c]));
        }
        Some(Form::OctaveDump(program, octave)) => {
            let change = |key: u8| {
                let semitones = f32::from(key) + octave_cents(octave, usize::from(key % 12)) / 100.0;
                let steps = ((semitones * 16_384.0).round() as u32).min((1 << 21) - 2);
                [key, (steps >> 14) as u8, (steps >> 7) as u8 & 0x7f, steps as u8 & 0x7f]
            };
            keys(program, &mut (0..128).map(change));
        }
        Some(Form::Octave([high, middle, low], octave)) => {
            let [a, b, c, d] = OWN_SYSEX;
            for (note, &[coarse, fine]) in (0..).zip(octave.as_chunks().0).filter(|_| octave.len() == 24) {
                SysEx::new(&[a, b, c, d, b'T', high, middle, low, note, coarse, fine])
                    .into_iter()
                    .for_each(&mut take);
            }
            if let Some(short) = data.get(..19).filter(|_| octave.len() == 12).and_then(SysEx::new) {
                take(short);
            }
        }
        Some(Form::Note(..)) | None => {}
    }
}

impl Retuning {
    /// Hands `take` each change of a short message.
    pub fn each_in(data: &[u8], mut take: impl FnMut(Self)) {
        let channels = |[high, middle, low]: [u8; 3]| {
            let bits = u32::from(high) << 14 | u32::from(middle & 0x7f) << 7 | u32::from(low & 0x7f);
            Channels::of((0..16).filter(|channel| bits >> channel & 1 == 1))
        };
        match Form::of(data) {
            Some(Form::Keys(program, changes)) => {
                for &[key, semitone, coarse, fine] in
                    changes.iter().filter(|it| it[0] < 128 && it[1..] != NO_CHANGE)
                {
                    let semitones =
                        f32::from(semitone) - f32::from(key) + fourteen_bits([coarse, fine]) / 16_384.0;
                    take(Self::Key { program, key, cents: 100.0 * semitones });
                }
            }
            Some(Form::Octave(mask, octave)) => (0..12).for_each(|note| {
                take(Self::Note { channels: channels(mask), note, cents: octave_cents(octave, note.into()) });
            }),
            Some(Form::Note(mask, note, bytes)) => {
                take(Self::Note { channels: channels(mask), note, cents: fine_cents(bytes) });
            }
            _ => {}
        }
    }
}
