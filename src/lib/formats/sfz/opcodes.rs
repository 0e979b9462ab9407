//! This file applies each opcode to a region.

use std::sync::Arc;

use super::modulation::{entry, source};
use super::values::{Name, Parsed, Refusal, Value};
use super::{Bounds, Crossfade, FilterKind, LoopMode, OffMode, Region, Trigger, params};

const FILTER_KINDS: &[(&str, FilterKind)] = &[
    ("lpf", FilterKind::LowPass),
    ("hpf", FilterKind::HighPass),
    ("bpf", FilterKind::BandPass),
    ("brf", FilterKind::Notch),
    ("apf", FilterKind::AllPass),
    ("pkf", FilterKind::Peak),
    ("peq", FilterKind::Peak),
    ("peak", FilterKind::Peak),
    ("lsh", FilterKind::LowShelf),
    ("lshelf", FilterKind::LowShelf),
    ("hsh", FilterKind::HighShelf),
    ("hshelf", FilterKind::HighShelf),
];

pub(super) fn apply(region: &mut Region, name: &Name, value: Value<'_>) -> Parsed<()> {
    let families =
        [conditions, playback, voices, pedals, pitch_and_level, crossfades, filters, params::apply];
    let mut results = families.into_iter().map(|family| family(region, name, value));
    results.find(|result| *result != Err(Refusal::Unknown)).unwrap_or(Err(Refusal::Unknown))
}

/// Returns the end of `bounds` that an opcode with `lo` or `hi` in its name sets.
fn end_of<'a>(bounds: &'a mut Bounds, name: &Name) -> &'a mut f32 {
    if name.pattern.starts_with("lo") || name.pattern.contains("_lo") {
        &mut bounds.low
    } else {
        &mut bounds.high
    }
}

pub(super) fn controller(name: &Name) -> Parsed<u16> {
    u16::try_from(name.last_number()).ok().filter(|&number| number <= source::LAST).ok_or(Refusal::Unknown)
}

fn limit(list: &mut Vec<(u16, Bounds)>, source: u16, name: &Name, value: f32) {
    let (_, bounds) = entry(list, |(known, _)| *known == source, || (source, Bounds::MIDI));
    *end_of(bounds, name) = if name.pattern.contains("hdcc") { 127.0 * value } else { value };
}

fn conditions(region: &mut Region, name: &Name, value: Value<'_>) -> Parsed<()> {
    let when = &mut region.when;
    let single = || value.key().map(|key| Bounds::new(key.into(), key.into()));
    match name.pattern.as_str() {
        "key" => {
            (when.keys, when.has_keys) = (single()?, true);
            region.centre_key = if when.keys.low < 0.0 { region.centre_key } else { Some(value.key()?) };
        }
        "lokey" | "hikey" => (*end_of(&mut when.keys, name), when.has_keys) = (value.key()?.into(), true),
        "lovel" | "hivel" => *end_of(&mut when.velocities, name) = value.number()?,
        "lochan" | "hichan" => *end_of(&mut when.channels, name) = value.number()?,
        "lorand" | "hirand" => *end_of(&mut when.random, name) = value.number()?,
        "lobend" | "hibend" => *end_of(&mut when.bend, name) = value.number()?,
        "loprog" | "hiprog" => *end_of(&mut when.programs, name) = value.number()?,
        "locc#" | "hicc#" | "lohdcc#" | "hihdcc#" => {
            limit(&mut when.controllers, controller(name)?, name, value.number()?);
        }
        "lochanaft" | "hichanaft" => {
            limit(&mut when.controllers, source::CHANNEL_PRESSURE, name, value.number()?);
        }
        "lopolyaft" | "hipolyaft" => {
            limit(&mut when.controllers, source::KEY_PRESSURE, name, value.number()?)
        }
        "on_locc#" | "on_hicc#" | "on_lohdcc#" | "on_hihdcc#" | "start_locc#" | "start_hicc#" => {
            let number = controller(name)?;
            let value = value.number()?;
            match value < 0.0 {
                true => when.starting_controllers.retain(|(known, _)| *known != number),
                false => limit(&mut when.starting_controllers, number, name, value),
            }
        }
        "seq_length" => when.sequence_length = value.count()?.max(1),
        "seq_position" => when.sequence_position = value.count()?.max(1),
        "sw_lokey" | "sw_hikey" => {
            *end_of(when.switch_range.get_or_insert(Bounds::MIDI), name) = value.key()?.into();
        }
        "sw_last" => when.last_switch = Some(single()?).filter(|keys| keys.low >= 0.0),
        "sw_lolast" | "sw_hilast" => {
            *end_of(when.last_switch.get_or_insert(single()?), name) = value.key()?.into()
        }
        "sw_default" => when.default_switch = Some(value.key()?),
        "sw_down" => when.switch_down = Some(value.key()?).filter(|&key| key >= 0),
        "sw_up" => when.switch_up = Some(value.key()?).filter(|&key| key >= 0),
        "sw_previous" => when.previous_key = Some(value.key()?).filter(|&key| key >= 0),
        "lotimer" | "hitimer" => {
            *end_of(when.timer.get_or_insert(Bounds::new(0.0, f32::INFINITY)), name) = value.number()?;
        }
        "sw_vel" => when.takes_previous_velocity = value.choice(&[("current", false), ("previous", true)])?,
        "trigger" => {
            when.trigger = value.choice(&[
                ("attack", Trigger::Attack),
                ("release", Trigger::Release),
                ("release_key", Trigger::ReleaseKey),
                ("first", Trigger::First),
                ("legato", Trigger::Legato),
            ])?;
        }
        _ => return Err(Refusal::Unknown),
    }
    Ok(())
}

fn playback(region: &mut Region, name: &Name, value: Value<'_>) -> Parsed<()> {
    let playback = &mut region.playback;
    match name.pattern.as_str() {
        "end" => playback.end = Some(value.double()? as i64),
        "count" => playback.count = value.count()?,
        "loop_mode" | "loopmode" => {
            playback.loop_mode = Some(value.choice(&[
                ("no_loop", LoopMode::None),
                ("one_shot", LoopMode::OneShot),
                ("loop_continuous", LoopMode::Continuous),
                ("loop_sustain", LoopMode::Sustain),
            ])?);
        }
        "loop_start" | "loopstart" => playback.loop_start = Some(value.count()?),
        "loop_end" | "loopend" => playback.loop_end = Some(value.count()?),
        "loop_count" | "loopcount" => playback.loop_count = value.count()?,
        "loop_type" | "looptype" => {
            playback.loop_alternates = value.choice(&[("forward", false), ("alternate", true)])?;
        }
        "loop_crossfade" => playback.crossfade_seconds = value.number()?,
        "direction" => playback.is_reversed = value.choice(&[("forward", false), ("reverse", true)])?,
        "oscillator" => playback.is_oscillator = value.switch()?,
        _ => return Err(Refusal::Unknown),
    }
    Ok(())
}

fn voices(region: &mut Region, name: &Name, value: Value<'_>) -> Parsed<()> {
    match name.pattern.as_str() {
        "group" | "polyphony_group" => region.group = value.double()? as i64,
        "off_by" | "offby" => region.off_by = Some(value.double()? as i64).filter(|&group| group != 0),
        "off_mode" | "offmode" => {
            let modes = [("fast", OffMode::Fast), ("normal", OffMode::Normal), ("time", OffMode::Time)];
            region.off_mode = value.choice(&modes)?;
        }
        "off_time" => (region.off_seconds, region.off_mode) = (value.number()?, OffMode::Time),
        "off_shape" => region.off_shape = Some(value.shape()?),
        "polyphony" => {
            region.polyphony = Some(value.count()?).filter(|&voices| voices > 0);
            region.polyphony_header = region.header;
        }
        "note_selfmask" => region.masks_itself = value.switch()?,
        "rt_dead" => region.releases_dead_notes = value.switch()?,
        "note_polyphony" => region.note_polyphony = Some(value.count()?).filter(|&voices| voices > 0),
        _ => return Err(Refusal::Unknown),
    }
    Ok(())
}

fn pedals(region: &mut Region, name: &Name, value: Value<'_>) -> Parsed<()> {
    let (pedal, what) = match name.pattern.split_once('_') {
        Some(("sustain", what)) => (&mut region.pedals.sustain, what),
        Some(("sostenuto", what)) => (&mut region.pedals.sostenuto, what),
        _ => return Err(Refusal::Unknown),
    };
    match what {
        "sw" => pedal.is_on = value.switch()?,
        "cc" => pedal.controller = value.count()?.min(127) as u8,
        // A pedal that is down at 0 could never rise.
        "lo" => pedal.lowest = value.number()?.max(0.5),
        _ => return Err(Refusal::Unknown),
    }
    Ok(())
}

fn pitch_and_level(region: &mut Region, name: &Name, value: Value<'_>) -> Parsed<()> {
    let pattern = name.pattern.as_str();
    let outer = ["global_", "master_", "group_"].iter().enumerate();
    if let Some((level, what)) =
        outer.filter_map(|(level, it)| Some((level, pattern.strip_prefix(it)?))).next()
    {
        let values = match what {
            "volume" => &mut region.outer_volumes,
            "amplitude" => &mut region.outer_amplitudes,
            "tune" => &mut region.outer_tunings,
            _ => return Err(Refusal::Unknown),
        };
        values[level] = value.number()?;
        return Ok(());
    }
    match pattern {
        "pitch_keycenter" if value.text.eq_ignore_ascii_case("sample") => region.centre_key = None,
        "pitch_keycenter" => region.centre_key = Some(value.key()?),
        "pitch_keytrack" | "tune_keytrack" => region.cents_per_key = value.number()?,
        "transpose" => region.transpose = value.number()?,
        "bend_up" | "bendup" => region.bend[0] = value.number()?,
        "bend_down" | "benddown" => region.bend[1] = value.number()?,
        "bend_step" | "bendstep" => region.bend_step = value.number()?,
        "amp_keytrack" => region.db_per_key = value.number()?,
        "amp_keycenter" => region.volume_centre_key = value.key()?,
        "pan_keytrack" => region.pan_per_key = value.number()?,
        "pan_keycenter" => region.pan_centre_key = value.key()?,
        "phase" => region.is_inverted = value.choice(&[("normal", false), ("invert", true)])?,
        "rt_decay" => region.release_db_per_second = value.number()?,
        "amp_velcurve_#" if name.number(0) < 128 => {
            let velocity = name.number(0) as u8;
            let points = Arc::make_mut(&mut region.velocity_points);
            entry(points, |point| point.0 == velocity, || (velocity, 0.0)).1 =
                value.number()?.clamp(0.0, 1.0);
        }
        _ => return Err(Refusal::Unknown),
    }
    Ok(())
}

fn crossfades(region: &mut Region, name: &Name, value: Value<'_>) -> Parsed<()> {
    if let Some(index) =
        ["xf_keycurve", "xf_velcurve", "xf_cccurve"].iter().position(|it| *it == name.pattern)
    {
        region.fades_by_gain[index] = value.choice(&[("gain", true), ("power", false)])?;
        return Ok(());
    }
    let (source, edge) = match name.pattern.split_once('_') {
        Some(("xfin" | "xfout", "lokey" | "hikey")) => (source::KEY, value.key()?.into()),
        Some(("xfin" | "xfout", "lovel" | "hivel")) => (source::VELOCITY, value.number()?),
        Some(("xfin" | "xfout", "locc#" | "hicc#")) => (controller(name)?, value.number()?),
        _ => return Err(Refusal::Unknown),
    };
    let new = || Crossfade { source, rise: Bounds::new(0.0, 0.0), fall: Bounds::new(127.0, 127.0) };
    let fade = entry(&mut region.crossfades, |fade| fade.source == source, new);
    *end_of(if name.pattern.starts_with("xfin") { &mut fade.rise } else { &mut fade.fall }, name) = edge;
    Ok(())
}

fn filters(region: &mut Region, name: &Name, value: Value<'_>) -> Parsed<()> {
    let filter = match (name.numbers.as_slice(), name.pattern.as_str()) {
        (&[band @ 1..=3], "eq#_type") => {
            region.equalisers[band as usize - 1] = value.choice(FILTER_KINDS)?;
            return Ok(());
        }
        ([] | [1], _) => &mut region.filters[0],
        ([2], _) => &mut region.filters[1],
        _ => return Err(Refusal::Unknown),
    };
    match name.pattern.as_str() {
        "cutoff" | "cutoff#" => filter.cutoff_hz = Some(value.number()?),
        "fil_keytrack" | "fil#_keytrack" => filter.cents_per_key = value.number()?,
        "fil_keycenter" | "fil#_keycenter" => filter.centre_key = value.key()?,
        "fil_type" | "filtype" | "fil#_type" => {
            let (text, order) = value.text.split_once('_').unwrap_or((value.text, "2p"));
            let kind = Value { text, ..value };
            let not_for_bands = [("pink", FilterKind::Pink), ("comb", FilterKind::Comb)];
            filter.kind = kind.choice(FILTER_KINDS).or_else(|_| kind.choice(&not_for_bands))?;
            filter.poles = Value { text: order, ..value }.count()?.clamp(1, 6) as u8;
        }
        _ => return Err(Refusal::Unknown),
    }
    Ok(())
}
