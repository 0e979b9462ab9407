//! The mixer turns the voices' jobs into sound. It interpolates along time, filters across voices, and sums.
//!
//! Jobs go through in batches of up to sixteen signals, a step at a time, so that no step waits for the stores of the
//! one before. Voices are summed in four lanes, by slot, and the lanes in pairs; so one, two or four mixers give the
//! same bits.

use std::ops::Range;
use std::sync::Arc;

use fearless_simd::prelude::*;

use super::comb::CombLine;
use super::format::{MAX_SECTIONS, gain};
use super::jobs::{FilterStart, Job, Jobs};
use super::sample::{Sample, Streams};
use super::window::WindowSource;
use crate::dsp::block::Channel;
use crate::dsp::filter::sections::{FilterSection, ROWS, SectionBank, SectionForm, SectionState};
use crate::dsp::mix::{LANES, count_up, load, vectors, vectors_mut};
use crate::dsp::resample::polynomial::{Plane, interpolate};
use crate::dsp::simd::vectorized;
use crate::dsp::{TICK, Tick};

pub(super) const SUM_LANES: usize = 4;
/// The channels are left, right, reverb and chorus.
const MAX_CHANNELS: usize = 4;

/// A seat is a job in a batch, with its one or two rows.
#[derive(Clone, Copy)]
struct Seat<'a> {
    job: &'a Job,
    row: usize,
    channels: usize,
}

pub(super) struct VoiceMixer {
    samples: Arc<[Arc<Sample>]>,
    lanes: Range<usize>,
    has_sends: bool,
    /// There is one plane for each row.
    planes: Vec<Plane>,
    bank: Box<SectionBank>,
    /// The filters' states are indexed by slot, section and channel.
    states: Vec<[[SectionState; 2]; MAX_SECTIONS]>,
    /// Each slot has a line for both channels of two combs, if the instrument has any.
    combs: Vec<[[CombLine; 2]; 2]>,
    /// This holds [`MAX_CHANNELS`] ticks for each lane.
    sums: Channel,
}

impl VoiceMixer {
    pub fn new(samples: Arc<[Arc<Sample>]>, lanes: Range<usize>, slots: usize, has_sends: bool) -> Self {
        let states = vec![Default::default(); slots];
        let sums = Channel::new(SUM_LANES * MAX_CHANNELS * TICK);
        let planes = vec![bytemuck::Zeroable::zeroed(); ROWS];
        Self { samples, lanes, has_sends, planes, bank: SectionBank::new(), states, combs: Vec::new(), sums }
    }

    /// Makes room for comb filters. Without it they are passed over.
    pub fn allow_combs(&mut self) {
        self.combs = vec![[const { [CombLine::EMPTY; 2] }; 2]; self.states.len()];
    }

    /// Overwrites a tick of `output` for each of the jobs' ticks, from `first_tick` on.
    pub fn mix(&mut self, jobs: &Jobs, streams: Option<&Streams>, output: &mut [Channel], first_tick: usize) {
        for (tick, lists) in (first_tick..).zip(jobs.ticks()) {
            for mut rest in lists {
                while let [job, ..] = rest {
                    let mut seats = [Seat { job, row: 0, channels: 0 }; ROWS];
                    let count = vectorized!(simd => self.fetch(simd, &mut rest, streams, &mut seats));
                    let seats = &seats[..count];
                    vectorized!(simd => self.resample(simd, seats));
                    if job.section_count > 0 {
                        self.filter(seats, &jobs.sections);
                        self.comb(seats, &jobs.sections);
                    }
                    vectorized!(simd => self.add(simd, seats));
                }
            }
            vectorized!(simd => self.hand_over(simd, output, tick));
        }
    }

    /// Takes a batch from the front of `jobs`, and returns its size.
    #[inline(always)]
    fn fetch<'a, S: Simd>(
        &mut self,
        simd: S,
        jobs: &mut &'a [Job],
        streams: Option<&Streams>,
        seats: &mut [Seat<'a>; ROWS],
    ) -> usize {
        let source =
            |index: u32| Some(WindowSource { audio: self.samples[index as usize].audio()?, index, streams });
        let mut count = 0;
        let mut row = 0;
        while let [job, rest @ ..] = *jobs {
            if self.lanes.contains(&(usize::from(job.slot) % SUM_LANES))
                && let Some(first) = source(job.sample)
            {
                let partner = job.partner.and_then(source);
                let frames = job.stride.window_frames();
                let channels = 1 + usize::from(first.audio.is_stereo || partner.is_some());
                let Some(planes) = self.planes.get_mut(row..row + channels) else { break };
                let (own, other) = planes.split_at_mut(1 + usize::from(first.audio.is_stereo));
                first.fill(simd, &job.cursor, frames, own);
                if let Some(partner) = partner {
                    partner.fill(simd, &job.cursor, frames, other);
                }
                seats[count] = Seat { job, row, channels };
                (count, row) = (count + 1, row + channels);
            }
            *jobs = rest;
        }
        count
    }

    #[inline(always)]
    fn resample<S: Simd>(&mut self, simd: S, seats: &[Seat<'_>]) {
        for &Seat { job, row, channels } in seats {
            let planes = &self.planes[row..][..channels];
            let signals = &mut self.bank.rows[row..][..channels];
            match (planes.first_chunk::<2>(), signals.first_chunk_mut::<2>()) {
                (Some(planes), Some(signals)) => interpolate(simd, planes, job.stride, signals),
                _ => interpolate(
                    simd,
                    std::array::from_ref(&planes[0]),
                    job.stride,
                    std::array::from_mut(&mut signals[0]),
                ),
            }
            if job.onset > 0 || job.filter_start != FilterStart::AsLeft {
                begin(job, signals, &mut self.states[usize::from(job.slot)]);
            }
        }
    }

    fn filter(&mut self, seats: &[Seat<'_>], sections: &[FilterSection]) {
        let stages = seats.iter().map(|seat| seat.job.section_count).max().unwrap_or(0);
        for stage in 0..usize::from(stages) {
            for form in [SectionForm::StateVariable, SectionForm::Cubic] {
                let section = |Seat { job, .. }: &Seat<'_>| {
                    let own = &sections[job.first_section as usize..][..job.section_count.into()];
                    own.get(stage).filter(|section| section.form == form)
                };
                let mut rows = 0;
                for seat in seats {
                    let Some(section) = section(seat) else { continue };
                    if rows == 0 {
                        self.bank.clear(form);
                    }
                    rows = seat.row + seat.channels;
                    let states = &self.states[usize::from(seat.job.slot)][stage];
                    self.bank.set(seat.row, section, &states[0]);
                    if seat.channels == 2 {
                        self.bank.set(seat.row + 1, section, &states[1]);
                    }
                }
                if rows == 0 {
                    continue;
                }
                vectorized!(simd => self.bank.process(simd, form, rows));
                for seat in seats.iter().filter(|seat| section(seat).is_some()) {
                    let states = &mut self.states[usize::from(seat.job.slot)][stage];
                    self.bank.save(seat.row, form, &mut states[0]);
                    if seat.channels == 2 {
                        self.bank.save(seat.row + 1, form, &mut states[1]);
                    }
                }
            }
        }
    }

    /// Runs the combs. The filters are linear, so it does not matter that the combs come last.
    fn comb(&mut self, seats: &[Seat<'_>], sections: &[FilterSection]) {
        for &Seat { job, row, channels } in seats {
            let Some(lines) = self.combs.get_mut(usize::from(job.slot)) else { return };
            let own = &sections[job.first_section as usize..][..job.section_count.into()];
            for (pair, (frequency, feedback)) in
                lines.iter_mut().zip(own.iter().filter_map(FilterSection::as_comb))
            {
                for (line, signal) in pair.iter_mut().zip(&mut self.bank.rows[row..][..channels]) {
                    if job.filter_start != FilterStart::AsLeft {
                        *line = CombLine::EMPTY;
                    }
                    line.process(signal, frequency, feedback);
                }
            }
        }
    }

    #[inline(always)]
    fn add<S: Simd>(&mut self, simd: S, seats: &[Seat<'_>]) {
        let lanes = lanes_of(&mut self.sums);
        for &Seat { job, row, channels } in seats {
            let [left_sum, right_sum, reverb, chorus] = &mut lanes[usize::from(job.slot) % SUM_LANES];
            let left = &self.bank.rows[row];
            let right = &self.bank.rows[row + channels - 1];
            add_ramped(simd, left, job, gain::LEFT, left_sum);
            add_ramped(simd, right, job, gain::RIGHT, right_sum);
            if channels == 2 {
                add_ramped(simd, right, job, gain::RIGHT_TO_LEFT, left_sum);
                add_ramped(simd, left, job, gain::LEFT_TO_RIGHT, right_sum);
            }
            for row in row..row + if self.has_sends { channels } else { 0 } {
                add_ramped(simd, &self.bank.rows[row], job, gain::REVERB, reverb);
                add_ramped(simd, &self.bank.rows[row], job, gain::CHORUS, chorus);
            }
        }
    }

    /// Writes the sums to one tick of `output`, and clears them.
    #[inline(always)]
    fn hand_over<S: Simd>(&mut self, simd: S, output: &mut [Channel], tick: usize) {
        let sums = lanes_of(&mut self.sums);
        for channel in 0..output.len().min(MAX_CHANNELS) {
            let output = vectors_mut(&mut output[channel].ticks_mut()[tick]);
            for index in 0..TICK / LANES {
                let mut lanes = [count_up(simd); SUM_LANES];
                for lane in 0..SUM_LANES {
                    let sum = &mut vectors_mut(&mut sums[lane][channel])[index];
                    lanes[lane] = load(simd, &std::mem::replace(sum, [0.0; LANES]));
                }
                ((lanes[0] + lanes[1]) + (lanes[2] + lanes[3])).store_array(&mut output[index]);
            }
        }
    }
}

#[inline(always)]
fn lanes_of(sums: &mut Channel) -> &mut [[Tick; MAX_CHANNELS]; SUM_LANES] {
    sums.ticks_mut().as_chunks_mut().0.first_chunk_mut().expect("there is room for each lane")
}

/// Prepares the first tick of a voice, or of its filters.
#[cold]
fn begin(job: &Job, signals: &mut [Tick], states: &mut [[SectionState; 2]; MAX_SECTIONS]) {
    let onset = usize::from(job.onset);
    for (channel, signal) in signals.iter_mut().enumerate() {
        signal.copy_within(..TICK - onset, onset);
        signal[..onset].fill(0.0);
        let settled =
            FilterSection::settled_on(if job.filter_start == FilterStart::Settled { signal[0] } else { 0.0 });
        states[..job.section_count.into()].iter_mut().for_each(|pair| pair[channel] = settled);
    }
}

#[inline(always)]
fn add_ramped<S: Simd>(simd: S, signal: &Tick, job: &Job, which: usize, sum: &mut Tick) {
    let from = job.from[which];
    let to = job.to[which];
    let are_both_zero = (from.to_bits() | to.to_bits()) << 1 == 0;
    if are_both_zero {
        return;
    }
    let slope = (to - from) * (1.0 / TICK as f32);
    let mut gain = count_up(simd).mul_add(slope, from);
    for (signal, sum) in vectors(signal).iter().zip(vectors_mut(sum)) {
        load(simd, signal).mul_add(gain, load(simd, sum)).store_array(sum);
        gain += slope * LANES as f32;
    }
}
