//! This module works out what is settled as a region starts: its way through the sample, its pitch, and its group.

use std::ops::Range;

use super::envelope::FALL;
use super::inputs::Inputs;
use super::oscillators::{Oscillator, cycle_frames};
use super::{SfzInstrument, Zone};
use crate::formats::sfz::{LoopMode, OffMode, Region, Trigger};
use crate::instruments::sampler::cursor::{Course, Loop, Turn};
use crate::instruments::sampler::format::{Ending, Entrance, Group, Plan, ratio_of_cents};
use crate::instruments::sampler::sample::Audio;

const OFFSET_DRAW: u64 = 100;
const DELAY_DRAW: u64 = 101;
const NOISE_DRAW: u64 = 102;

pub(super) fn key_hz(key: f32) -> f32 {
    440.0 * ratio_of_cents(100.0 * (key - 69.0))
}

/// Returns the loop that a region plays, unchecked. A file's own loop is played unless the region says otherwise.
pub(super) fn stated_loop(region: &Region, audio: &Audio) -> Option<Range<u32>> {
    let playback = &region.playback;
    let own = audio.info()?.markers.loops.first();
    let loops = match playback.loop_mode {
        None => own.is_some(),
        Some(mode) => matches!(mode, LoopMode::Continuous | LoopMode::Sustain),
    };
    let own =
        own.map_or(0..audio.frames, |own| as_played(region, own.start..own.end.saturating_add(1), audio));
    let start = playback.loop_start.unwrap_or(own.start);
    let end = playback.loop_end.map_or(own.end, |last| last.saturating_add(1));
    (loops && playback.count == 0).then_some(start..end)
}

/// Turns frames of the file into those that the opcodes count, or back. In a reversed region they count from the end.
fn as_played(region: &Region, frames: Range<u32>, audio: &Audio) -> Range<u32> {
    let mirrored = audio.frames.saturating_sub(frames.end)..audio.frames.saturating_sub(frames.start);
    if region.playback.is_reversed { mirrored } else { frames }
}

fn crossfade_frames(region: &Region, audio: &Audio) -> u32 {
    audio.info().map_or(0, |info| (region.playback.crossfade_seconds * info.rate as f32) as u32)
}

fn end_frame(region: &Region) -> u32 {
    region.playback.end.map_or(u32::MAX, |last| (last + 1).clamp(0, u32::MAX.into()) as u32)
}

/// Returns where a region's voice may start, and where it reads from while its loop crossfades.
pub(super) fn entrances(
    region: &Region,
    sample: u32,
    audio: Option<&Audio>,
) -> impl Iterator<Item = Entrance> {
    let offset = &region.playback.offset;
    let is_reversed = region.playback.is_reversed;
    let moved = |pick: fn(f32, f32) -> f32| {
        (offset.base + offset.links().iter().map(|it| pick(it.depth, 0.0)).sum::<f32>()) as u32
    };
    let lead_in = audio.filter(|audio| crossfade_frames(region, audio) > 0).and_then(|audio| {
        let start = stated_loop(region, audio)?.start;
        Some(start.saturating_sub(crossfade_frames(region, audio))..start)
    });
    std::iter::once(moved(f32::min)..moved(f32::max)).chain(lead_in).map(move |frames| Entrance {
        sample,
        frames: audio.map_or(0..0, |audio| as_played(region, frames, audio)),
        is_reversed,
    })
}

fn course(region: &Region, zone: Zone, audio: &Audio, inputs: &Inputs<'_>) -> Course {
    let playback = &region.playback;
    if zone.binding.oscillator.is_some() || playback.is_oscillator {
        let is_noise = zone.binding.oscillator.is_some_and(Oscillator::is_noise);
        let start = if is_noise { (inputs.draw(NOISE_DRAW) * (audio.frames - 1) as f32) as u32 } else { 0 };
        // With no end, silence that waits for no key would hold its voice for ever.
        let is_mute = zone.binding.oscillator == Some(Oscillator::Silence) && is_one_shot(region, zone);
        let end = if is_mute || end_frame(region) == 0 { 0 } else { audio.frames };
        return Course {
            frames: start..end,
            looped: Some(Loop::endless(0..audio.frames)),
            is_reversed: false,
        };
    }
    let frames =
        as_played(region, inputs.value(&playback.offset, OFFSET_DRAW) as u32..end_frame(region), audio);
    // No release would end such a loop, so it must be asked for outright.
    let is_endless = zone.is_keyless && playback.loop_mode != Some(LoopMode::Continuous);
    let looped = stated_loop(region, audio).filter(|_| !is_endless).map(|frames| Loop {
        frames: as_played(region, frames, audio),
        crossfade: crossfade_frames(region, audio),
        turn: if playback.loop_alternates { Turn::Alternate } else { Turn::Wrap },
        passes: if playback.loop_count == 0 { 0 } else { playback.loop_count.saturating_add(1) },
        ends_at_release: playback.loop_mode == Some(LoopMode::Sustain),
    });
    let repeated =
        (playback.count > 1).then(|| Loop { passes: playback.count, ..Loop::endless(frames.clone()) });
    Course { frames, looped: looped.or(repeated), is_reversed: playback.is_reversed }
}

fn is_one_shot(region: &Region, zone: Zone) -> bool {
    zone.is_keyless || region.playback.count > 0 || region.playback.loop_mode == Some(LoopMode::OneShot)
}

/// Returns the plan, and the ratio at which the key plays the sample.
pub(super) fn plan(
    instrument: &SfzInstrument,
    zone: Zone,
    inputs: &Inputs<'_>,
    is_abrupt: bool,
) -> (Plan, f32) {
    let region = &instrument.sfz.regions[zone.region];
    let audio =
        instrument.samples[zone.sample as usize].audio().expect("a voice starts only on an open sample");
    let recorded_key = audio.info().map(|info| &info.markers).filter(|markers| markers.unity_note > 0);
    let recorded_key =
        recorded_key.map(|markers| markers.unity_note as f32 + markers.fraction_cents as f32 / 100.0);
    let centre = region.centre_key.map(f32::from).or(recorded_key).unwrap_or(60.0);
    let frames_per_second = match zone.binding.oscillator {
        Some(_) => key_hz(centre) * cycle_frames((zone.sample - zone.binding.first_sample) as usize) as f32,
        None if region.playback.is_oscillator => key_hz(centre) * audio.frames as f32,
        None => audio.info().map_or(instrument.rate, |info| info.rate as f32),
    };
    let tuning = 100.0 * region.transpose + region.outer_tunings.iter().sum::<f32>();
    let note = inputs.note;
    let cents = region.cents_per_key * (f32::from(note.key) + note.cents / 100.0 - centre) + tuning;
    let plan = Plan {
        course: course(region, zone, audio, inputs),
        delay_seconds: inputs.value(&region.playback.delay, DELAY_DRAW).clamp(0.0, 100.0),
        is_abrupt,
        is_one_shot: is_one_shot(region, zone),
        pedals: instrument.index.pedals_of(region),
        group: Group {
            number: region.group,
            ended_by: region.off_by,
            spares_own_key: false,
            ending: match region.off_mode {
                OffMode::Fast => Ending::Cut,
                OffMode::Normal => Ending::Release,
                OffMode::Time => {
                    Ending::Fade { seconds: region.off_seconds, shape: region.off_shape.unwrap_or(-FALL) }
                }
            },
            max_voices: region.polyphony,
            pool: if region.group == 0 { region.polyphony_header } else { 0 },
            max_notes_on_a_key: region.note_polyphony,
            spares_louder_notes: region.masks_itself,
            needs_living_note: region.when.trigger == Trigger::Release
                && region.when.starting_controllers.is_empty()
                && !region.releases_dead_notes,
        },
    };
    (plan, frames_per_second / instrument.rate * ratio_of_cents(cents))
}
