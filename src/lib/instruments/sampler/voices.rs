//! This module manages all the voices. It decides which may start, which make room, and which are released.

use super::channel::{Channel, cc};
use super::dispatcher::{Action, VoiceSink};
use super::format::{Ending, Format, Note, Restrike};
use super::jobs::Jobs;
use super::sample::Streams;
use super::voice::{Glide, Voice};
use crate::dsp::TICK;
use crate::dsp::random::Random;
use crate::instruments::Setup;

/// A voice tells the disk what it will need once in this many ticks. `WANT_SECONDS` says how far ahead it asks.
const WANT_TICKS: u32 = 16;
const WANT_SECONDS: f32 = 0.5;

/// A place holds the slot of a voice's filter state, and room for the voice. Voices are large, so only their boxes
/// move.
type Place<F> = (u16, Box<Option<Voice<F>>>);

pub(super) struct Voices<F: Format> {
    /// The oldest voice comes first.
    sounding: Vec<Place<F>>,
    spare: Vec<Place<F>>,
    limit: usize,
    /// This is the present event's frame within its tick.
    pub onset: u32,
    started: u64,
    seed: u64,
    rate: f32,
}

/// Returns how many places a voice limit needs. There are more places than voices, since a stolen voice needs one to
/// fade out in.
pub(super) fn slots_for(limit: usize) -> usize {
    limit + 16 + limit / 4
}

impl<F: Format> Voices<F> {
    pub fn new(limit: usize, setup: Setup) -> Self {
        let slots = slots_for(limit);
        Self {
            sounding: Vec::with_capacity(slots),
            spare: (0..slots as u16).rev().map(|slot| (slot, Box::new(None))).collect(),
            limit,
            onset: 0,
            started: 0,
            seed: setup.seed,
            rate: setup.rate as f32,
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Voice<F>> {
        self.sounding.iter().filter_map(|(_, voice)| (**voice).as_ref())
    }

    fn iter_mut(&mut self) -> impl Iterator<Item = &mut Voice<F>> {
        self.sounding.iter_mut().filter_map(|(_, voice)| (**voice).as_mut())
    }

    /// Returns the number of voices that count against the limit.
    pub fn count(&self) -> usize {
        self.iter().filter(|voice| !voice.is_fading()).count()
    }

    pub fn play(&mut self, format: &F, channels: &[Channel; 16], master_gain: f32, jobs: &mut Jobs) {
        let is_over = |(slot, voice): &mut Place<F>| {
            (**voice).as_mut().is_none_or(|voice| {
                !voice.play(format, &channels[usize::from(voice.note.channel & 15)], master_gain, *slot, jobs)
            })
        };
        self.spare.extend(self.sounding.extract_if(.., is_over));
        jobs.end_tick();
    }

    pub fn order_pages(&mut self, format: &F, streams: &mut Streams) {
        let frames = WANT_SECONDS * self.rate;
        for voice in self.iter_mut().filter(|voice| voice.ticks_played % WANT_TICKS == 1) {
            let cursor = voice.cursor;
            let frames = (frames * voice.ratio().max(1.0)) as u32;
            let want = |sample: u32| {
                streams.want(sample, format.samples()[sample as usize].audio()?, cursor, frames)
            };
            voice.fill_percent = voice.samples().filter_map(want).min();
        }
    }

    /// Ends the voices that `new` shuts off, or that crowd its group.
    fn make_way_in_group(&mut self, new: &Voice<F>) {
        let rate = self.rate;
        let group = new.group;
        let note = new.note;
        let is_earlier = |voice: &Voice<F>| {
            voice.note.channel == note.channel && voice.note.serial != note.serial && !voice.is_ended
        };
        for voice in
            self.iter_mut().filter(|voice| voice.group.ended_by == Some(group.number) && is_earlier(voice))
        {
            if !(group.spares_own_key && voice.note.key == note.key) {
                voice.end(voice.group.ending, rate);
            }
        }
        let is_in_group = |voice: &Voice<F>| is_earlier(voice) && voice.group.number == group.number;
        if let Some(most) = group.max_voices {
            self.end_oldest(most, |voice| is_in_group(voice) && voice.group.pool == group.pool, |_| true);
        }
        if let Some(most) = group.max_notes_on_a_key {
            let is_rival = |voice: &Voice<F>| {
                is_in_group(voice) && voice.note.key == note.key && voice.group.max_notes_on_a_key.is_some()
            };
            self.end_oldest(most, is_rival, |voice| {
                !group.spares_louder_notes || voice.note.velocity <= note.velocity
            });
        }
    }

    /// Ends the oldest rivals, so that with one more voice there are no more than `most`.
    fn end_oldest(
        &mut self,
        most: u32,
        is_rival: impl Fn(&Voice<F>) -> bool,
        may_end: impl Fn(&Voice<F>) -> bool,
    ) {
        let excess = (self.iter().filter(|voice| is_rival(voice)).count() + 1).saturating_sub(most as usize);
        let rate = self.rate;
        let victims = self.iter_mut().filter(|voice| is_rival(voice) && may_end(voice));
        victims.take(excess).for_each(|voice| voice.end(voice.group.ending, rate));
    }

    /// Fades out the voice that will be missed least, and returns whether there is room now.
    fn make_room(&mut self, serial: u32) -> bool {
        if self.sounding.len() >= self.limit && self.count() >= self.limit {
            let rate = self.rate;
            let others = self.iter_mut().filter(|voice| !voice.is_fading() && voice.note.serial != serial);
            let Some(victim) = others.min_by(|a, b| worth(a).total_cmp(&worth(b))) else { return false };
            victim.end(Ending::Cut, rate);
        }
        if self.spare.is_empty() {
            let fading = self.iter().enumerate().filter(|(_, voice)| voice.is_fading());
            let quietest = fading.min_by(|a, b| a.1.loudness().total_cmp(&b.1.loudness()));
            let Some((index, _)) = quietest else { return false };
            self.spare.push(self.sounding.remove(index));
        }
        true
    }

    fn glide(&self, channel: &Channel, note: &Note) -> Option<Glide> {
        let previous = channel.previous.filter(|_| channel.is_down(cc::GLIDE)).map(|(key, _)| key);
        let from = channel.glide_from.or(previous).filter(|_| F::HABITS.glides && !channel.is_drum)?;
        // The time runs from 10 ms to 5 s.
        let seconds = 0.01 * (channel.controller(cc::GLIDE_TIME) / 14.0).exp2();
        let cents = 100.0 * (f32::from(from) - f32::from(note.key));
        Some(Glide { cents, cents_per_tick: cents.abs() * TICK as f32 / (seconds * self.rate) })
    }
}

/// Returns how much a voice would be missed. Released voices go first, and then those that only a pedal holds. Among
/// each kind, the quietest and oldest go first.
fn worth<F: Format>(voice: &Voice<F>) -> f32 {
    /// A voice younger than this has not shown its level yet.
    const YOUNG_TICKS: u32 = 32;
    let level = if voice.ticks_played < YOUNG_TICKS { 1.0 } else { voice.loudness().min(1.0) };
    let rank = if voice.is_released {
        0.0
    } else if voice.is_key_down {
        4.0
    } else {
        2.0
    };
    rank + level / (1.0 + voice.ticks_played as f32 / 1000.0)
}

impl<F: Format> VoiceSink<F> for Voices<F> {
    fn start(&mut self, format: &F, zone: F::Zone, sample: u32, channel: &Channel, note: &Note) {
        self.started += 1;
        let Some(audio) = format.samples()[sample as usize].audio() else { return };
        let begun = format.begin(zone, channel, note, Random::new(self.seed, self.started));
        let is_on_key =
            |voice: &Voice<F>| (voice.note.channel, voice.note.played_key) == (note.channel, note.played_key);
        if begun.0.group.needs_living_note && !self.iter().any(is_on_key) {
            return;
        }
        let is_silent = begun.0.course.frames.is_empty();
        let mut voice = Voice::new(begun, *note, sample, audio.frames, self.onset, self.rate);
        voice.partner = format.partner(zone);
        voice.glide = self.glide(channel, note).unwrap_or_default();
        self.make_way_in_group(&voice);
        if !is_silent
            && self.make_room(note.serial)
            && let Some((slot, mut place)) = self.spare.pop()
        {
            *place = Some(voice);
            self.sounding.push((slot, place));
        }
    }

    fn act(&mut self, number: u8, channel: &Channel, action: Action) {
        let rate = self.rate;
        for voice in self.iter_mut().filter(|voice| voice.note.channel == number) {
            match (action, F::HABITS.restrike) {
                (Action::KeyDown(key) | Action::KeyUp(key), _) if key != voice.note.played_key => {}
                (Action::KeyDown(_), Restrike::Nothing) => {}
                (Action::KeyDown(_), Restrike::Revives) => {
                    voice.is_released &= voice.is_one_shot;
                    voice.is_key_down = true;
                }
                (Action::KeyDown(_) | Action::KeyUp(_), _) => {
                    voice.is_key_down = false;
                    voice.follow_pedals(channel);
                }
                (Action::PedalUp, _) => voice.follow_pedals(channel),
                (Action::Cut, _) => voice.end(Ending::Cut, rate),
                (Action::End, _) => voice.is_released |= !voice.is_one_shot || voice.cursor.loops_for_ever(),
            }
        }
    }
}
