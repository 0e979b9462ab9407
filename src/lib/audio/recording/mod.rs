//! A recording is a sample file as a player holds it: at its own bit depth, and only as much of it as is wanted.
//!
//! Plain WAV is mapped, so its memory is the system's file cache. Compressed files are decoded part by part.

mod storage;
mod unpack;

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::read::{self, Codec, DecodedPart, SampleInfo, Tolerance};
use crate::error::ParseError;
use crate::{Error, Result};
pub(crate) use storage::Bytes;
pub(crate) use unpack::Packing;

const RATES: std::ops::RangeInclusive<u32> = 1000..=768_000;

/// An extent says where a recording's bytes lie: in a whole file, or in a member of an archive.
#[derive(Clone, Debug)]
pub(crate) struct Extent {
    pub path: PathBuf,
    pub offset: u64,
    pub length: u64,
    /// Messages call the recording by this name.
    pub name: PathBuf,
}

impl Extent {
    pub fn of_file(path: &Path) -> Result<Self> {
        let length = path.metadata().map_err(Error::io(path, "read"))?.len();
        Ok(Self { path: path.to_owned(), offset: 0, length, name: path.to_owned() })
    }

    /// Reads the headers of the mono or stereo recording that lies here, and lists its parts.
    pub fn probe(&self, tolerance: &mut Tolerance) -> Result<(SampleInfo, Vec<DecodedPart>)> {
        let bytes = Bytes::map(self, 0..self.length as usize).map_err(Error::io(&self.name, "read"))?;
        let found =
            probe_playable(&bytes, tolerance).and_then(|info| Ok((read::parts(&bytes, &info)?, info)));
        found.map(|(parts, info)| (info, parts)).map_err(|fault| fault.in_file(&self.name))
    }
}

/// Reads the headers of a recording, and refuses one that no voice could play.
pub(crate) fn probe_playable(bytes: &[u8], tolerance: &mut Tolerance) -> Result<SampleInfo, ParseError> {
    let info = read::probe_with(bytes, tolerance)?;
    if info.channels > 2 {
        return Err(ParseError::whole(format!("has {} channels, not 1 or 2", info.channels)));
    }
    if !RATES.contains(&info.rate) {
        return Err(ParseError::whole(format!("has a sample rate of {} Hz", info.rate)));
    }
    Ok(info)
}

/// A recording is mono or stereo, and its parts are loaded as they come to be needed.
pub(crate) struct Recording {
    pub info: SampleInfo,
    extent: Extent,
    packing: Packing,
    parts: Vec<(DecodedPart, OnceLock<Result<Bytes, ParseError>>)>,
}

impl Recording {
    /// Opens a recording by reading its headers. No audio is loaded yet.
    pub fn open(extent: Extent) -> Result<Self> {
        let (info, parts) = extent.probe(&mut Tolerance::Strict)?;
        let parts = parts.into_iter().map(|part| (part, OnceLock::new())).collect();
        let packing = Packing::of(&info);
        Ok(Self { info, extent, packing, parts })
    }

    pub fn is_stereo(&self) -> bool {
        self.info.channels == 2
    }

    pub fn frame_bytes(&self) -> usize {
        self.packing.bytes() * self.info.channels
    }

    /// Returns whether the audio is played from where it lies in its file, and takes no memory of its own.
    pub fn is_mapped(&self) -> bool {
        self.info.codec == Codec::Wav && self.info.encoding.bytes() == self.packing.bytes()
    }

    /// Returns the size in bytes of the audio that is not loaded yet.
    pub fn bytes_to_load(&self) -> usize {
        let unloaded = self.parts.iter().filter(|(_, audio)| audio.get().is_none());
        unloaded.map(|(part, _)| part.frames.len() * self.frame_bytes()).sum()
    }

    /// Makes these frames ready to [`read`](Self::read). What is ready stays so.
    pub fn load(&self, frames: Range<u32>) -> Result<()> {
        let overlaps = |part: &DecodedPart| part.frames.start < frames.end && frames.start < part.frames.end;
        for (part, audio) in self.parts.iter().filter(|(part, _)| overlaps(part)) {
            let audio = audio.get_or_init(|| self.fetch(part));
            let audio = audio.as_ref().map_err(|fault| fault.clone().in_file(&self.extent.name))?;
            let byte = |frame: u32| frame.saturating_sub(part.frames.start) as usize * self.frame_bytes();
            audio.prefetch(byte(frames.start)..byte(frames.end.min(part.frames.end)));
        }
        Ok(())
    }

    fn fetch(&self, part: &DecodedPart) -> Result<Bytes, ParseError> {
        let unreadable = |cause| ParseError::whole(format!("cannot read: {cause}"));
        let decode = || {
            let stored = Bytes::read(&self.extent, part.bytes.clone()).map_err(unreadable)?;
            read::decode_part(&stored, part, &self.info)
        };
        if self.is_mapped() {
            if self.packing == Packing::Float32 {
                // Only floats can hold what is no sound at all.
                decode()?;
            }
            return Bytes::map(&self.extent, part.bytes.clone()).map_err(unreadable);
        }
        Ok(Bytes::Owned(self.packing.pack(&decode()?)))
    }

    /// Returns the loaded bytes from `frame` to the end of its part, and how many frames they are.
    #[inline]
    pub fn loaded_from(&self, frame: u32) -> Option<(&[u8], usize)> {
        let (part, audio) =
            self.parts.get(self.parts.partition_point(|(part, _)| part.frames.end <= frame))?;
        let skipped = frame.checked_sub(part.frames.start)? as usize;
        let bytes = audio.get()?.as_ref().ok()?.get(skipped * self.frame_bytes()..)?;
        Some((bytes, part.frames.len() - skipped))
    }

    /// Overwrites `left` with loaded frames from `frame` on. A stereo recording also overwrites `right`, which is as
    /// long.
    pub fn read(&self, frame: u32, left: &mut [f32], right: &mut [f32]) {
        let mut done = 0;
        while done < left.len()
            && let Some((bytes, frames)) = self.loaded_from(frame + done as u32)
        {
            let to = done..left.len().min(done + frames);
            if self.is_stereo() {
                self.packing.unpack_stereo(bytes, &mut left[to.clone()], &mut right[to.clone()]);
            } else {
                self.packing.unpack_mono(bytes, &mut left[to.clone()]);
            }
            done = to.end;
        }
        if done < left.len() {
            debug_assert!(false, "{}: frame {frame} was not loaded", self.extent.name.display());
            left[done..].fill(0.0);
            right[done..].fill(0.0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::audio::read::testing::{chunk, format_chunk, wav};
    use crate::dsp::random::Random;
    use crate::dsp::simd::testing::assert_levels_agree;

    #[test]
    fn any_stretch_of_any_encoding_reads_as_it_decodes() {
        let folder = tempfile::tempdir().unwrap();
        let mut random = Random::new(1, 1);
        // As floats too, these bytes are all numbers.
        let data: Vec<u8> = (0..96_000).map(|_| random.bits() as u8 & 0xbf).collect();
        for (tag, bits) in [(1, 8), (1, 16), (1, 24), (1, 32), (3, 32), (3, 64)] {
            for channels in [1, 2] {
                let file = wav(&[format_chunk(tag, channels, 8000, bits), chunk(b"data", &data)]);
                let path = folder.path().join(format!("{tag}-{bits}-{channels}"));
                std::fs::write(&path, [b"odd", &file[..]].concat()).unwrap();
                let extent = Extent { name: path.clone(), path, offset: 3, length: file.len() as u64 };
                let recording = Recording::open(extent).unwrap();
                let frames = recording.info.frames;
                let all = read::decode(&file, &recording.info).unwrap().into_floats();
                recording.load(frames - 101..frames).unwrap();
                let tail = || {
                    let mut left = [0.0; 101];
                    let mut right = [0.0; 101];
                    recording.read(frames - 101, &mut left, &mut right);
                    let frames = left.into_iter().zip(right);
                    frames
                        .flat_map(|(left, right)| [left, right].into_iter().take(channels.into()))
                        .collect::<Vec<_>>()
                };
                assert_eq!(tail(), all[all.len() - 101 * usize::from(channels)..], "{bits} bits");
                assert_levels_agree(0.0, tail);
            }
        }
    }
}
