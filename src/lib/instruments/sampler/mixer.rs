//! From the voices' jobs to sound: interpolation along time, filters across voices, and the sum.
//!
//! Voices are summed in four lanes, by slot, and the lanes in pairs. So one, two or four mixers give the same bits.

use std::ops::Range;
use std::sync::Arc;

use fearless_simd::prelude::*;

use super::cursor::Cursor;
use super::format::{MOST_SECTIONS, gain};
use super::sample::{Audio, Sample, Streams};
use super::window::Window;
use crate::dsp::block::Channel;
use crate::dsp::mix::{LANES, count_up, load, vectors, vectors_mut};
use crate::dsp::resampler::polynomial::Stride;
use crate::dsp::sections::{Bank, Form, ROWS, Section, State};
use crate::dsp::simd::vectorized;
use crate::dsp::{TICK, Tick};

pub(super) const SUM_LANES: usize = 4;
/// Left, right, reverb, chorus.
const MOST_CHANNELS: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FilterStart {
    AsLeft,
    Empty,
    /// A low-pass joins a voice that already sounds.
    Settled,
}

/// One tick of one voice.
#[derive(Clone, Copy)]
pub(super) struct Job {
    pub cursor: Cursor,
    pub stride: Stride,
    pub from: [f32; gain::COUNT],
    pub to: [f32; gain::COUNT],
    pub sample: u32,
    pub slot: u16,
    /// So many frames of silence come first.
    pub onset: u8,
    pub filter_start: FilterStart,
}

/// The jobs of a run of ticks.
pub(super) struct Jobs {
    plain: Vec<Job>,
    /// Each with its part of `sections`.
    filtered: Vec<(Job, Range<u32>)>,
    sections: Vec<Section>,
    /// Where each tick's part of `plain` and `filtered` ends.
    ticks: Vec<(usize, usize)>,
}

impl Jobs {
    pub fn new(slots: usize, ticks: usize) -> Self {
        Self {
            plain: Vec::with_capacity(slots * ticks),
            filtered: Vec::with_capacity(slots * ticks),
            sections: Vec::with_capacity(slots * ticks * MOST_SECTIONS),
            ticks: Vec::with_capacity(ticks),
        }
    }

    #[inline]
    pub fn add(&mut self, job: Job, sections: &[Section]) {
        if sections.is_empty() {
            return self.plain.push(job);
        }
        let first = self.sections.len() as u32;
        sections.iter().for_each(|&section| self.sections.push(section));
        self.filtered.push((job, first..self.sections.len() as u32));
    }

    pub fn end_tick(&mut self) {
        self.ticks.push((self.plain.len(), self.filtered.len()));
    }

    pub fn iter(&self) -> impl Iterator<Item = &Job> {
        self.plain.iter().chain(self.filtered.iter().map(|(job, _)| job))
    }

    pub fn clear(&mut self) {
        self.plain.clear();
        self.filtered.clear();
        self.sections.clear();
        self.ticks.clear();
    }
}

/// A filtered job that waits in the bank.
#[derive(Clone, Copy, Default)]
struct Seat {
    job: usize,
    row: usize,
    channels: usize,
}

pub(super) struct Mixer {
    samples: Arc<[Arc<Sample>]>,
    lanes: Range<usize>,
    has_sends: bool,
    window: Window,
    bank: Box<Bank>,
    /// By slot and channel.
    states: Vec<[[State; MOST_SECTIONS]; 2]>,
    /// [`MOST_CHANNELS`] ticks for each lane.
    sums: Channel,
}

impl Mixer {
    pub fn new(samples: Arc<[Arc<Sample>]>, lanes: Range<usize>, slots: usize, has_sends: bool) -> Self {
        let (states, sums) =
            (vec![Default::default(); slots], Channel::new(SUM_LANES * MOST_CHANNELS * TICK));
        Self { samples, lanes, has_sends, window: Window::new(), bank: Bank::new(), states, sums }
    }

    /// Overwrites a tick of `output` for each of the jobs' ticks, from `first_tick` on.
    pub fn mix(&mut self, jobs: &Jobs, streams: Option<&Streams>, output: &mut [Channel], first_tick: usize) {
        let mut done = (0, 0);
        for (tick, &ends) in (first_tick..).zip(&jobs.ticks) {
            let (plain, filtered) = (&jobs.plain[done.0..ends.0], &jobs.filtered[done.1..ends.1]);
            done = ends;
            if plain.is_empty() && filtered.is_empty() {
                output.iter_mut().for_each(|channel| channel.ticks_mut()[tick] = [0.0; TICK]);
                continue;
            }
            vectorized!(simd => self.mix_plain(simd, plain, streams));
            let mut rest = filtered;
            while !rest.is_empty() {
                let mut seats = [Seat::default(); ROWS];
                let (count, taken) = vectorized!(simd => self.fill_bank(simd, rest, streams, &mut seats));
                vectorized!(simd => self.drain_bank(simd, rest, &jobs.sections, &seats[..count]));
                rest = &rest[taken..];
            }
            vectorized!(simd => self.hand_over(simd, output, tick));
        }
    }

    #[inline(always)]
    fn is_mine(&self, job: &Job) -> bool {
        self.lanes.contains(&(usize::from(job.slot) % SUM_LANES))
    }

    #[inline(always)]
    fn mix_plain<S: Simd>(&mut self, simd: S, jobs: &[Job], streams: Option<&Streams>) {
        for job in jobs {
            if self.is_mine(job)
                && let Some(audio) = self.samples[job.sample as usize].audio()
            {
                let signals = &mut self.bank.rows[..channels_of(audio)];
                self.window.resample(simd, audio, streams, job, signals);
                add_voice(simd, job, signals, self.has_sends, &mut self.sums);
            }
        }
    }

    /// Returns how many seats were taken, and how many jobs were looked at.
    #[inline(always)]
    fn fill_bank<S: Simd>(
        &mut self,
        simd: S,
        jobs: &[(Job, Range<u32>)],
        streams: Option<&Streams>,
        seats: &mut [Seat; ROWS],
    ) -> (usize, usize) {
        let (mut count, mut row) = (0, 0);
        for (index, (job, _)) in jobs.iter().enumerate() {
            if self.is_mine(job)
                && let Some(audio) = self.samples[job.sample as usize].audio()
            {
                let channels = channels_of(audio);
                let Some(signals) = self.bank.rows.get_mut(row..row + channels) else {
                    return (count, index);
                };
                self.window.resample(simd, audio, streams, job, signals);
                if job.filter_start != FilterStart::AsLeft {
                    start_filters(job.filter_start, signals, &mut self.states[usize::from(job.slot)]);
                }
                seats[count] = Seat { job: index, row, channels };
                (count, row) = (count + 1, row + channels);
            }
        }
        (count, jobs.len())
    }

    #[inline(always)]
    fn drain_bank<S: Simd>(
        &mut self,
        simd: S,
        jobs: &[(Job, Range<u32>)],
        sections: &[Section],
        seats: &[Seat],
    ) {
        let mut stages = 0;
        for seat in seats {
            stages = stages.max(jobs[seat.job].1.len());
        }
        for stage in 0..stages {
            for form in [Form::StateVariable, Form::Cubic] {
                // Each row that has such a section, with the place of its state.
                let (mut members, mut count) = ([(0, 0, 0); ROWS], 0);
                for seat in seats {
                    let (job, own) = &jobs[seat.job];
                    if stage >= own.len() || sections[own.start as usize + stage].form != form {
                        continue;
                    }
                    if count == 0 {
                        self.bank.clear(form);
                    }
                    for channel in 0..seat.channels {
                        let (row, slot) = (seat.row + channel, usize::from(job.slot));
                        self.bank.set(
                            row,
                            &sections[own.start as usize + stage],
                            &self.states[slot][channel][stage],
                        );
                        (members[count], count) = ((row, slot, channel), count + 1);
                    }
                }
                if count > 0 {
                    self.bank.process(simd, form, members[count - 1].0 + 1);
                }
                for &(row, slot, channel) in &members[..count] {
                    self.bank.save(row, form, &mut self.states[slot][channel][stage]);
                }
            }
        }
        for seat in seats {
            let signals = &self.bank.rows[seat.row..][..seat.channels];
            add_voice(simd, &jobs[seat.job].0, signals, self.has_sends, &mut self.sums);
        }
    }

    /// Also clears the sums.
    #[inline(always)]
    fn hand_over<S: Simd>(&mut self, simd: S, output: &mut [Channel], tick: usize) {
        let sums: &mut [[Tick; MOST_CHANNELS]; SUM_LANES] =
            self.sums.ticks_mut().as_chunks_mut().0.first_chunk_mut().expect("there is room for each lane");
        for (channel, output) in output.iter_mut().enumerate().take(MOST_CHANNELS) {
            for (index, output) in vectors_mut(&mut output.ticks_mut()[tick]).iter_mut().enumerate() {
                let mut lanes = [count_up(simd); SUM_LANES];
                for lane in 0..SUM_LANES {
                    lanes[lane] =
                        load(simd, &std::mem::take(&mut vectors_mut(&mut sums[lane][channel])[index]));
                }
                ((lanes[0] + lanes[1]) + (lanes[2] + lanes[3])).store_array(output);
            }
        }
    }
}

#[inline(always)]
fn channels_of(audio: &Audio) -> usize {
    1 + usize::from(audio.is_stereo)
}

#[cold]
fn start_filters(start: FilterStart, signals: &[Tick], states: &mut [[State; MOST_SECTIONS]; 2]) {
    for (signal, states) in signals.iter().zip(states) {
        states.fill(if start == FilterStart::Settled {
            Section::settled_on(signal[0])
        } else {
            State::default()
        });
    }
}

#[inline(always)]
fn add_voice<S: Simd>(simd: S, job: &Job, signals: &[Tick], has_sends: bool, sums: &mut Channel) {
    let sums = &mut sums.ticks_mut()[usize::from(job.slot) % SUM_LANES * MOST_CHANNELS..][..MOST_CHANNELS];
    let (left, right) = (&signals[0], &signals[signals.len() - 1]);
    add_ramped(simd, left, job, gain::LEFT, &mut sums[0]);
    add_ramped(simd, right, job, gain::RIGHT, &mut sums[1]);
    if signals.len() == 2 {
        add_ramped(simd, right, job, gain::RIGHT_TO_LEFT, &mut sums[0]);
        add_ramped(simd, left, job, gain::LEFT_TO_RIGHT, &mut sums[1]);
    } else if has_sends {
        add_ramped(simd, left, job, gain::REVERB, &mut sums[2]);
        add_ramped(simd, left, job, gain::CHORUS, &mut sums[3]);
    }
}

#[inline(always)]
fn add_ramped<S: Simd>(simd: S, signal: &Tick, job: &Job, which: usize, sum: &mut Tick) {
    let (from, to) = (job.from[which], job.to[which]);
    if (from.to_bits() | to.to_bits()) << 1 == 0 {
        return;
    }
    let slope = (to - from) * (1.0 / TICK as f32);
    let mut gain = count_up(simd).mul_add(slope, from);
    for (signal, sum) in vectors(signal).iter().zip(vectors_mut(sum)) {
        load(simd, signal).mul_add(gain, load(simd, sum)).store_array(sum);
        gain += slope * LANES as f32;
    }
}
