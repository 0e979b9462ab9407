//! Aeolus caches the wavetables of each rank in an `.ae1` file. This file reads and writes their headers.

use std::io::{self, Read, Seek, SeekFrom};

use crate::little_endian::LittleEndian;

const MAGIC: &[u8; 4] = b"ae1\0";
/// Aeolus 0.10 loads only tables of this version.
pub(crate) const VERSION: u8 = 2;
/// Aeolus 0.9 and Organnery load only this version, which has no release detune and no instability.
pub(crate) const OLD_VERSION: u8 = 1;
/// Aeolus accepts a rate and a pitch within this many Hz, and each of a temperament's ratios within this share.
const HZ_TOLERANCE: f32 = 0.1;
const RATIO_TOLERANCE: f32 = 6e-5;
const HEADER_BYTES: usize = 80;
const PIPE_HEADER_BYTES: usize = 32;
/// Aeolus ignores bytes 5 to 19 of the header. In our files they hold this tag, whose last byte is its version, and a
/// fingerprint.
const TAG: &[u8; 4] = b"wch1";
const TAG_AT: usize = 8;
/// For each step, this many samples after the loop repeat its beginning.
pub(crate) const GUARD_SAMPLES: usize = 68;

#[derive(Clone, Debug)]
pub(crate) struct Header {
    pub version: u8,
    pub first_key: u8,
    pub last_key: u8,
    pub rate: f32,
    pub pitch_hz: f32,
    pub ratios_to_c: [f32; 12],
    /// This is the fingerprint of the `.ae0` that the tables were made from. Aeolus's own files have none.
    pub source_fingerprint: Option<u64>,
}

impl Header {
    pub fn write(&self, bytes: &mut Vec<u8>) {
        let mut head = [0; 24];
        head[..4].copy_from_slice(MAGIC);
        (head[4], head[20], head[21]) = (self.version, self.first_key, self.last_key);
        if let Some(fingerprint) = self.source_fingerprint {
            head[TAG_AT..20].copy_from_slice(&[TAG.as_slice(), &fingerprint.to_le_bytes()].concat());
        }
        bytes.extend(head);
        bytes.extend(
            [self.rate, self.pitch_hz].iter().chain(&self.ratios_to_c).flat_map(|value| value.to_le_bytes()),
        );
    }

    /// Reads the header and steps over every pipe. Returns `None` if the file is no whole table of a known
    /// version.
    pub fn read_whole(file: &mut (impl Read + Seek)) -> io::Result<Option<Self>> {
        let length = file.seek(SeekFrom::End(0))?;
        let mut read_at = |offset: u64, bytes: &mut [u8]| -> io::Result<bool> {
            let fits = offset + bytes.len() as u64 <= length;
            if fits {
                file.seek(SeekFrom::Start(offset))?;
                file.read_exact(bytes)?;
            }
            Ok(fits)
        };
        let mut head = [0; HEADER_BYTES];
        if !read_at(0, &mut head)? || !head.starts_with(MAGIC) || ![OLD_VERSION, VERSION].contains(&head[4]) {
            return Ok(None);
        }
        let mut offset = HEADER_BYTES as u64;
        for _ in head[20]..=head[21] {
            let mut pipe = [0; PIPE_HEADER_BYTES];
            if !read_at(offset, &mut pipe)? {
                return Ok(None);
            }
            let attack_samples = u64::from(LittleEndian(&pipe).u32(0));
            let loop_samples = u64::from(LittleEndian(&pipe).u32(4));
            let step = u64::from(LittleEndian(&pipe).u16(8));
            offset +=
                PIPE_HEADER_BYTES as u64 + 4 * (attack_samples + loop_samples + GUARD_SAMPLES as u64 * step);
        }
        let float = |index: usize| LittleEndian(&head).f32(24 + 4 * index);
        let fingerprint = head[TAG_AT..].strip_prefix(TAG).and_then(|rest| rest.first_chunk());
        Ok((offset <= length).then(|| Self {
            version: head[4],
            first_key: head[20],
            last_key: head[21],
            rate: float(0),
            pitch_hz: float(1),
            ratios_to_c: std::array::from_fn(|note| float(2 + note)),
            source_fingerprint: fingerprint.map(|bytes| u64::from_le_bytes(*bytes)),
        }))
    }

    /// Returns what Aeolus would refuse this file for, if it were looking for the header `wanted`.
    pub fn mismatch(&self, wanted: &Self) -> Option<String> {
        if self.version != wanted.version {
            Some(format!("a table of version {}", self.version))
        } else if (self.first_key, self.last_key) != (wanted.first_key, wanted.last_key) {
            Some(format!("made for notes {} to {}", self.first_key, self.last_key))
        } else if !is_near(self.rate, wanted.rate, HZ_TOLERANCE) {
            Some(format!("made for a rate of {} Hz", self.rate))
        } else if !is_near(self.pitch_hz, wanted.pitch_hz, HZ_TOLERANCE) {
            Some(format!("made for a' = {} Hz", self.pitch_hz))
        } else if !self.is_tuned_to(wanted.pitch_hz, &wanted.ratios_to_c) {
            Some("made for another temperament".to_owned())
        } else {
            None
        }
    }

    /// Returns whether Aeolus would take this file for one of this pitch and temperament.
    pub fn is_tuned_to(&self, pitch_hz: f32, ratios_to_c: &[f32; 12]) -> bool {
        let mut ratios = self.ratios_to_c.iter().zip(ratios_to_c);
        is_near(self.pitch_hz, pitch_hz, HZ_TOLERANCE)
            && ratios.all(|(own, other)| is_near(own / other, 1.0, RATIO_TOLERANCE))
    }
}

fn is_near(a: f32, b: f32, tolerance: f32) -> bool {
    (a - b).abs() <= tolerance
}

/// A pipe header precedes the pipe's samples, which are its attack, its loop, and [`GUARD_SAMPLES`] times `step` more
/// of the loop.
pub(crate) struct PipeHeader {
    pub attack_samples: usize,
    pub loop_samples: usize,
    /// The loop is stored at this many times the output's rate.
    pub step: u16,
    pub release_ticks: u16,
    pub fall_per_release_tick: f32,
    pub release_detune: f32,
    pub instability_depth: f32,
    pub instability_speed: f32,
}

impl PipeHeader {
    pub fn write(&self, version: u8, samples: &[f32], bytes: &mut Vec<u8>) {
        bytes.extend(
            [self.attack_samples, self.loop_samples].iter().flat_map(|&count| (count as u32).to_le_bytes()),
        );
        bytes.extend([self.step, self.release_ticks].iter().flat_map(|count| count.to_le_bytes()));
        let mut rest = [
            self.fall_per_release_tick,
            self.release_detune,
            self.instability_depth,
            self.instability_speed,
            0.0,
        ];
        if version == OLD_VERSION {
            rest[1..].fill(0.0);
        }
        bytes.extend(rest.iter().flat_map(|value| value.to_le_bytes()));
        bytes.extend(samples.iter().flat_map(|value| value.to_le_bytes()));
    }
}
