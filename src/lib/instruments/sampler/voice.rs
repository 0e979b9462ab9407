//! A voice is one sounding zone. In each tick it leaves a job for the mixer, and touches no audio itself.

use super::channel::Channel;
use super::cursor::Cursor;
use super::format::{Ending, Format, Group, Moment, Note, Plan, Sound, bent, gain, ratio_of_cents};
use super::jobs::{FilterStart, Job, Jobs};
use super::pedals::PedalSet;
use crate::dsp::TICK;
use crate::dsp::resample::ResampleStep;
use crate::dsp::resample::polynomial::Stride;

const CUT_SECONDS: f32 = 0.006;
/// A released voice ends when a full-scale sample would come out at -100 dB.
const INAUDIBLE: f32 = 1e-5;
/// A voice's gain is at most this, which is +60 dB, whatever a file asks for.
const LOUDEST: f32 = 1000.0;

/// A glide is a slide to the note's own pitch.
#[derive(Clone, Copy, Default)]
pub(super) struct Glide {
    pub cents: f32,
    pub cents_per_tick: f32,
}

/// The fields lie in this order in memory, so that a plain tick touches few cache lines.
#[repr(C)]
pub(super) struct Voice<F: Format> {
    pub note: Note,
    pub sample: u32,
    pub partner: Option<u32>,
    pub cursor: Cursor,
    pub glide: Glide,
    pedals: PedalSet,
    pub is_key_down: bool,
    pub is_one_shot: bool,
    pub is_released: bool,
    /// If set, another note has ended the voice, so it no longer counts against its group.
    pub is_ended: bool,
    /// This says how full the voice's disk stream is, if it has one.
    pub fill_percent: Option<u8>,
    pub ticks_played: u32,
    shortest_ticks: u32,
    delay_frames: u32,
    is_abrupt: bool,
    /// The fade runs from 1 down to 0.
    fade: f32,
    fade_per_tick: f32,
    /// A fade without a shape of its own is a parabola.
    fade_shape: Option<f32>,
    seen_version: Option<u32>,
    stride: Stride,
    stepped_ratio: f32,
    gains: [f32; gain::COUNT],
    sections_run: Option<usize>,
    sound: Sound,
    shape: F::Shape,
    pub group: Group,
}

impl<F: Format> Voice<F> {
    /// Starts a voice. `onset` is the note's frame within the present tick, and `frames` the sample's length.
    pub fn new(
        (plan, shape): (Plan, F::Shape),
        note: Note,
        sample: u32,
        frames: u32,
        onset: u32,
        rate: f32,
    ) -> Self {
        Self {
            note,
            sample,
            partner: None,
            cursor: Cursor::new(&plan.course, frames),
            group: plan.group,
            glide: Glide::default(),
            pedals: plan.pedals,
            is_key_down: true,
            is_one_shot: plan.is_one_shot,
            is_released: false,
            is_ended: false,
            ticks_played: 0,
            fill_percent: None,
            shortest_ticks: 1 + (F::HABITS.shortest_note_seconds * rate) as u32 / TICK as u32,
            delay_frames: onset.saturating_add((plan.delay_seconds * rate + 0.5) as u32),
            is_abrupt: plan.is_abrupt,
            fade: 1.0,
            fade_per_tick: 0.0,
            fade_shape: None,
            seen_version: None,
            stride: Stride::START,
            stepped_ratio: 1.0,
            gains: [0.0; gain::COUNT],
            sections_run: None,
            shape,
            sound: Sound::SILENT,
        }
    }

    pub fn is_fading(&self) -> bool {
        self.fade_per_tick > 0.0
    }

    /// Returns the largest of the voice's present gains.
    pub fn loudness(&self) -> f32 {
        self.gains[..gain::REVERB].iter().fold(0.0, |largest, gain| largest.max(gain.abs()))
    }

    pub fn samples(&self) -> impl Iterator<Item = u32> + use<F> {
        std::iter::once(self.sample).chain(self.partner)
    }

    pub fn ratio(&self) -> f32 {
        self.sound.ratio
    }

    pub fn end(&mut self, ending: Ending, rate: f32) {
        let seconds = match ending {
            Ending::Cut => CUT_SECONDS,
            Ending::Fade { seconds, shape } => {
                // A fade that has begun keeps its shape, so that the level does not jump.
                if seconds > CUT_SECONDS && !self.is_fading() {
                    self.fade_shape = Some(shape);
                }
                seconds.max(CUT_SECONDS)
            }
            Ending::Release => f32::INFINITY,
        };
        self.is_released |= matches!(ending, Ending::Release);
        self.fade_per_tick = self.fade_per_tick.max(TICK as f32 / (seconds * rate));
        self.is_ended = true;
    }

    /// Releases the voice unless its key or a pedal holds it.
    pub fn follow_pedals(&mut self, channel: &Channel) {
        let is_held = self.is_key_down || channel.holding(self.note.played_key) & self.pedals != 0;
        self.is_released |= !is_held && !self.is_one_shot;
    }

    /// Leaves the job for one tick, and returns whether the voice goes on after it.
    #[inline]
    pub fn play(
        &mut self,
        format: &F,
        channel: &Channel,
        master_gain: f32,
        slot: u16,
        jobs: &mut Jobs,
    ) -> bool {
        if self.delay_frames >= TICK as u32 {
            self.delay_frames -= TICK as u32;
            return !self.is_released && !self.is_fading();
        }
        let is_released = self.is_released && self.ticks_played >= self.shortest_ticks;
        if is_released {
            self.cursor.release();
        }
        let has_changed = self.seen_version.replace(channel.version) != Some(channel.version);
        let moment = Moment { channel, note: &self.note, cursor: &self.cursor, has_changed, is_released };
        let mut goes_on = format.step(&mut self.shape, &moment, &mut self.sound);
        if self.sound.is_waiting {
            return goes_on && !self.is_released && !self.is_fading();
        }
        self.fade -= self.fade_per_tick;
        let stereo = &self.sound.gains[..gain::REVERB];
        let is_inaudible = || stereo.iter().all(|gain| (gain * self.sound.envelope).abs() < INAUDIBLE);
        goes_on &= self.fade > 0.0 && !(is_released && is_inaudible());
        let faded = self.fade_shape.map_or(self.fade * self.fade, |shape| 1.0 - bent(1.0 - self.fade, shape));
        let level = self.sound.envelope * self.sound.tremolo * faded * master_gain;
        let ratio = self.next_ratio();
        if ratio != self.stepped_ratio {
            (self.stride.step, self.stepped_ratio) = (ResampleStep::new(ratio.into()), ratio);
        }
        let onset = std::mem::take(&mut self.delay_frames) as usize;
        self.leave_job(if goes_on { level } else { 0.0 }, onset, slot, jobs);
        self.cursor.advance(self.stride.frames_for(TICK - onset) as u32);
        self.stride = self.stride.after(TICK - onset);
        self.ticks_played = self.ticks_played.saturating_add(1);
        goes_on && !self.cursor.is_finished()
    }

    #[inline]
    fn next_ratio(&mut self) -> f32 {
        let Glide { cents, cents_per_tick } = &mut self.glide;
        if *cents == 0.0 {
            return self.sound.ratio;
        }
        *cents = (cents.abs() - *cents_per_tick).max(0.0).copysign(*cents);
        self.sound.ratio * ratio_of_cents(*cents)
    }

    #[inline]
    fn leave_job(&mut self, level: f32, onset: usize, slot: u16, jobs: &mut Jobs) {
        let mut from = self.gains;
        let mut to = self.sound.gains.map(|gain| (gain * level).clamp(-LOUDEST, LOUDEST));
        if self.ticks_played == 0 && self.is_abrupt {
            from = to;
        } else if self.ticks_played == 0 {
            // The ramp crosses zero at the onset.
            let silent_share = onset as f32 / TICK as f32;
            (from, to) = (to.map(|gain| -silent_share * gain), to.map(|gain| (1.0 - silent_share) * gain));
        }
        self.gains = to;
        if to[gain::LEFT] == 0.0 && [from, to] == [[0.0; gain::COUNT]; 2] {
            return;
        }
        let sections = &self.sound.sections[..self.sound.section_count];
        let filter_start = match self.sections_run.replace(sections.len()) {
            None => FilterStart::Empty,
            Some(count) if count < sections.len() => FilterStart::Settled,
            Some(_) => FilterStart::AsLeft,
        };
        let job = Job {
            cursor: self.cursor,
            stride: self.stride,
            from,
            to,
            sample: self.sample,
            partner: self.partner,
            first_section: jobs.sections.len() as u32,
            section_count: sections.len() as u8,
            slot,
            onset: onset as u8,
            filter_start,
        };
        jobs.add(job, sections);
    }
}
