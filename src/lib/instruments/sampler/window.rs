//! A window lays out the frames of one tick in the order in which they are played.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, u8x64};

use super::cursor::Cursor;
use super::sample::{Audio, PAGE_FRAMES, Streams};
use crate::audio::read::INT32_STEP;
use crate::audio::recording::Packing;
use crate::dsp::TICK;
use crate::dsp::mix::{LANES, vectors_mut};
use crate::dsp::prefetch::{CACHE_LINE, prefetch};
use crate::dsp::resample::polynomial::Plane;

/// This is a sample as a voice reads it.
#[derive(Clone, Copy)]
pub(super) struct WindowSource<'a> {
    pub audio: &'a Audio,
    pub index: u32,
    pub streams: Option<&'a Streams>,
}

impl WindowSource<'_> {
    #[inline(always)]
    fn stretch(&self, frame: i32) -> &[u8] {
        self.audio.stretch(frame as u32, self.index, self.streams)
    }

    /// Fills `planes`, one for each channel, with `frames` from the cursor on.
    #[inline(always)]
    pub fn fill<S: Simd>(self, simd: S, cursor: &Cursor, frames: usize, planes: &mut [Plane]) {
        let is_inside = cursor.frame >= 0 && cursor.frame + frames as i32 <= cursor.end;
        if is_inside && !cursor.is_backward && frames as u32 + cursor.crossfade <= cursor.run() {
            let bytes = self.stretch(cursor.frame);
            let count = frames.div_ceil(LANES);
            let used = frames * self.audio.frame_bytes;
            prefetch(bytes, used + CACHE_LINE, used / CACHE_LINE + 1);
            if self.audio.packing == Packing::Int16 && bytes.len() >= count * LANES * self.audio.frame_bytes {
                return unpack_words(simd, bytes, count, planes);
            }
        }
        self.fill_any(*cursor, frames, planes);
    }

    /// Fills the planes in the general case: across the edges of loops, pages and the sample, and in any form.
    #[inline(never)]
    fn fill_any(self, mut cursor: Cursor, frames: usize, planes: &mut [Plane]) {
        let mut done = 0;
        while done < frames {
            let run = cursor.run();
            let plain = run.saturating_sub(cursor.crossfade) as usize;
            let count = (frames - done).min(if plain > 0 { plain } else { TICK.min(run as usize) });
            let [left, rest @ ..] = planes else { return };
            let left = &mut left.0[done..][..count];
            let mut right = rest.first_mut().map(|right| &mut right.0[done..][..count]);
            self.read(&cursor, left, right.as_deref_mut());
            if plain == 0 {
                self.crossfade(&cursor, left, right);
            }
            cursor.advance(count as u32);
            done += count;
        }
    }

    /// Overwrites a channel or two with frames from the cursor on. They must not reach past the end of its loop.
    fn read(self, cursor: &Cursor, left: &mut [f32], mut right: Option<&mut [f32]>) {
        let count = left.len();
        let lowest = if cursor.is_backward { cursor.frame + 1 - count as i32 } else { cursor.frame };
        let mut at = 0;
        while at < count {
            let (bytes, most) = self.piece(cursor, lowest + at as i32);
            let part = at..count.min(at + most);
            at = part.end;
            match (bytes, &mut left[part.clone()], right.as_mut().map(|right| &mut right[part])) {
                (Some(bytes), mono, None) => self.audio.packing.unpack_mono(bytes, mono),
                (Some(bytes), left, Some(right)) => self.audio.packing.unpack_stereo(bytes, left, right),
                (None, left, right) => std::iter::once(left).chain(right).for_each(|part| part.fill(0.0)),
            }
        }
        if cursor.is_backward {
            std::iter::once(left).chain(right).for_each(<[f32]>::reverse);
        }
    }

    /// Blends up to a tick of frames, near the end of a loop, with those that lead to its start.
    #[cold]
    fn crossfade(self, cursor: &Cursor, left: &mut [f32], right: Option<&mut [f32]>) {
        let count = left.len();
        let mut lead_in = [[0.0; TICK]; 2];
        let [first, second] = &mut lead_in;
        self.read(&cursor.lead_in(), &mut first[..count], right.is_some().then(|| &mut second[..count]));
        let frames_left = cursor.run() as f32;
        for (channel, lead_in) in std::iter::once(left).chain(right).zip(lead_in) {
            for (index, (sample, other)) in channel.iter_mut().zip(lead_in).enumerate() {
                let done = 1.0 - (frames_left - index as f32) / cursor.crossfade as f32;
                *sample += (other - *sample) * done * done * (3.0 - 2.0 * done);
            }
        }
    }

    /// Returns the frames from `frame` on, or `None` for silence, along with their number.
    fn piece(&self, cursor: &Cursor, frame: i32) -> (Option<&[u8]>, usize) {
        if frame < cursor.first {
            return (None, (cursor.first - frame) as usize);
        } else if frame >= cursor.end {
            return (None, PAGE_FRAMES as usize);
        }
        let bytes = self.stretch(frame);
        match bytes.len() / self.audio.frame_bytes {
            0 => (None, (PAGE_FRAMES - frame as u32 % PAGE_FRAMES) as usize),
            frames => (Some(bytes), frames.min((cursor.end - frame) as usize)),
        }
    }
}

/// Unpacks `count` vectors of 16-bit frames, which is the usual case.
#[inline(always)]
fn unpack_words<S: Simd>(simd: S, bytes: &[u8], count: usize, planes: &mut [Plane]) {
    if let [left, right] = planes {
        let left = &mut vectors_mut(&mut left.0)[..count];
        let right = &mut vectors_mut(&mut right.0)[..count];
        let bytes = &bytes.as_chunks().0[..count];
        for index in 0..count {
            let pairs: i32x16<S> = u8x64::load_array_ref(simd, &bytes[index]).bitcast();
            (f32x16::float_from(pairs << 16) * INT32_STEP).store_array(&mut left[index]);
            (f32x16::float_from(pairs & !0xffff) * INT32_STEP).store_array(&mut right[index]);
        }
    } else if let [mono] = planes {
        let mono = &mut vectors_mut(&mut mono.0)[..count];
        let bytes = &bytes.as_chunks::<2>().0.as_chunks::<LANES>().0[..count];
        for index in 0..count {
            let mut words = [0; LANES];
            for lane in 0..LANES {
                words[lane] = i32::from(i16::from_le_bytes(bytes[index][lane]));
            }
            let samples = f32x16::float_from(i32x16::load_array(simd, words));
            (samples * (65_536.0 * INT32_STEP)).store_array(&mut mono[index]);
        }
    }
}
