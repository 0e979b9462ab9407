//! Laying out the frames of one tick in the order in which they are played, and resampling them.

use bytemuck::Zeroable;
use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, u8x64};

use super::cursor::Cursor;
use super::mixer::Job;
use super::sample::{Audio, PAGE_FRAMES, Streams};
use crate::audio::read::INT32_STEP;
use crate::audio::recording::Packing;
use crate::dsp::mix::{LANES, vectors_mut};
use crate::dsp::resampler::polynomial::{Plane, interpolate};
use crate::dsp::{TICK, Tick};

pub(super) struct Window(Box<[Plane; 2]>);

impl Window {
    pub fn new() -> Self {
        Self(Box::new([Plane::zeroed(); 2]))
    }

    /// Overwrites `signals`: one for each of the sample's channels.
    #[inline(always)]
    pub fn resample<S: Simd>(
        &mut self,
        simd: S,
        audio: &Audio,
        streams: Option<&Streams>,
        job: &Job,
        signals: &mut [Tick],
    ) {
        let frames = job.stride.window_frames();
        if !self.fill_straight(simd, audio, streams, job, frames) {
            self.fill(audio, streams, job.sample, job.cursor, frames);
        }
        if let Some(pair) = signals.first_chunk_mut::<2>() {
            interpolate(simd, &self.0, job.stride, pair);
        } else {
            interpolate(
                simd,
                std::array::from_ref(&self.0[0]),
                job.stride,
                std::array::from_mut(&mut signals[0]),
            );
        }
        if job.onset > 0 {
            delay(signals, job.onset.into());
        }
    }

    /// The usual case: 16 bits, forwards, and no edge in sight.
    #[inline(always)]
    fn fill_straight<S: Simd>(
        &mut self,
        simd: S,
        audio: &Audio,
        streams: Option<&Streams>,
        job: &Job,
        frames: usize,
    ) -> bool {
        let cursor = &job.cursor;
        let is_inside = cursor.frame >= 0 && cursor.frame + frames as i32 <= cursor.end;
        if audio.packing != Packing::Int16
            || cursor.is_backward
            || !is_inside
            || frames > cursor.run() as usize
        {
            return false;
        }
        let bytes = audio.stretch(cursor.frame as u32, job.sample, streams);
        let (count, [left, right]) = (frames.div_ceil(LANES), &mut *self.0);
        let (left, right) = (&mut vectors_mut(&mut left.0)[..count], &mut vectors_mut(&mut right.0)[..count]);
        if audio.is_stereo {
            let Some(bytes) = bytes.as_chunks().0.get(..count) else { return false };
            for index in 0..count {
                let pairs: i32x16<S> = u8x64::load_array_ref(simd, &bytes[index]).bitcast();
                (f32x16::float_from(pairs << 16) * INT32_STEP).store_array(&mut left[index]);
                (f32x16::float_from(pairs & !0xffff) * INT32_STEP).store_array(&mut right[index]);
            }
        } else {
            let Some(bytes) = bytes.as_chunks::<2>().0.as_chunks::<LANES>().0.get(..count) else {
                return false;
            };
            for index in 0..count {
                let mut words = [0; LANES];
                for lane in 0..LANES {
                    words[lane] = i32::from(i16::from_le_bytes(bytes[index][lane]));
                }
                let samples = f32x16::float_from(i32x16::load_array(simd, words));
                (samples * (65_536.0 * INT32_STEP)).store_array(&mut left[index]);
            }
        }
        true
    }

    #[inline(never)]
    fn fill(
        &mut self,
        audio: &Audio,
        streams: Option<&Streams>,
        sample: u32,
        mut cursor: Cursor,
        frames: usize,
    ) {
        let ([left, right], mut done) = (&mut *self.0, 0);
        while done < frames {
            let count = (frames - done).min(cursor.run() as usize);
            let (left, right) = (&mut left.0[done..][..count], &mut right.0[done..][..count]);
            let lowest = if cursor.is_backward { cursor.frame + 1 - count as i32 } else { cursor.frame };
            let mut at = 0;
            while at < count {
                let frame = lowest + at as i32;
                // A stretch of frames that are there, or one of silence.
                let (bytes, most) = match frame {
                    _ if frame < cursor.first => (&[][..], (cursor.first - frame) as usize),
                    _ if frame >= cursor.end => (&[][..], count),
                    _ => match audio.stretch(frame as u32, sample, streams) {
                        [] => (&[][..], (PAGE_FRAMES - frame as u32 % PAGE_FRAMES) as usize),
                        bytes => (
                            bytes,
                            ((cursor.end - frame) as usize).min(bytes.len() / audio.frame_bytes).max(1),
                        ),
                    },
                };
                let part = at..count.min(at + most);
                at = part.end;
                unpack(audio, bytes, &mut left[part.clone()], &mut right[part]);
            }
            if cursor.is_backward {
                left.reverse();
                right.reverse();
            }
            cursor.advance(count as u32);
            done += count;
        }
    }
}

fn unpack(audio: &Audio, bytes: &[u8], left: &mut [f32], right: &mut [f32]) {
    if bytes.len() < audio.frame_bytes {
        left.fill(0.0);
        right.fill(0.0);
    } else if audio.is_stereo {
        audio.packing.unpack_stereo(bytes, left, right);
    } else {
        audio.packing.unpack_mono(bytes, left);
    }
}

#[cold]
fn delay(signals: &mut [Tick], frames: usize) {
    for signal in signals {
        signal.copy_within(..TICK - frames, frames);
        signal[..frames].fill(0.0);
    }
}
