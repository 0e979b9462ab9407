//! This file reads the opcodes of whatever a controller can move. Each is a stem that names a [`Param`], and an
//! ending.

use std::sync::Arc;

use super::Region;
use super::modulation::*;
use super::opcodes::controller;
use super::values::{Name, Parsed, Refusal, Value};

const MAX_POINTS: usize = 64;
const MAX_STEPS: usize = 128;
const ADSRS: [&str; 3] = ["ampeg", "pitcheg", "fileg"];
/// The LFOs of version 1 get numbers from here on, which no `lfoN` has.
const FIRST_FIXED_LFO: u32 = u32::MAX - 3;

#[derive(Clone, Copy)]
enum Field {
    Base,
    Depth(u16),
    Curve(u16),
    Smooth(u16),
    Step(u16),
}

/// Splits a name into the stem and what its ending sets.
fn split(name: &Name) -> Parsed<(String, Field)> {
    let pattern = name.pattern.as_str();
    let by_controller = [
        ("_oncc#", Field::Depth as fn(u16) -> Field),
        ("_curvecc#", Field::Curve),
        ("_smoothcc#", Field::Smooth),
        ("_stepcc#", Field::Step),
        ("_cc#", Field::Depth),
        ("cc#", Field::Depth),
    ];
    for (ending, field) in by_controller {
        if let Some(stem) = pattern.strip_suffix(ending) {
            return Ok((stem.to_owned(), field(controller(name)?)));
        }
    }
    for (ending, source) in [("chanaft", source::CHANNEL_PRESSURE), ("polyaft", source::KEY_PRESSURE)] {
        if let Some(stem) = pattern.strip_suffix(ending) {
            return Ok((stem.trim_end_matches('_').to_owned(), Field::Depth(source)));
        }
    }
    if let Some((owner, what)) = pattern.split_once("_vel#") {
        return Ok((format!("{owner}_{what}"), Field::Depth(source::VELOCITY)));
    }
    let (stem, source) = match pattern {
        "pitch_veltrack" | "tune_veltrack" => ("pitch", source::VELOCITY),
        "pan_veltrack" => ("pan", source::VELOCITY),
        "fil_veltrack" => ("cutoff", source::VELOCITY),
        "fil#_veltrack" => ("cutoff#", source::VELOCITY),
        "amp_random" | "gain_random" => ("volume", source::OWN_RANDOM),
        "pitch_random" | "tune_random" => ("pitch", source::OWN_BIPOLAR_RANDOM),
        "pan_random" => ("pan", source::OWN_BIPOLAR_RANDOM),
        "fil_random" | "cutoff_random" => ("cutoff", source::OWN_RANDOM),
        "fil#_random" | "cutoff#_random" => ("cutoff#", source::OWN_RANDOM),
        "offset_random" => ("offset", source::OWN_RANDOM),
        "delay_random" => ("delay", source::OWN_RANDOM),
        _ => return Ok((pattern.to_owned(), Field::Base)),
    };
    Ok((stem.to_owned(), Field::Depth(source)))
}

pub(super) fn apply(region: &mut Region, name: &Name, value: Value<'_>) -> Parsed<()> {
    match adsr_form(region, name, value) {
        Err(Refusal::Unknown) => {}
        result => return result,
    }
    match name.pattern.as_str() {
        "lfo#_steps" => {
            lfo_mut(region, name.number(0))?.step_count = Some(MAX_STEPS.min(value.count()? as usize));
        }
        "eg#_loop" => envelope_mut(region, name)?.loop_point = Some(value.count()? as usize),
        "eg#_loop_count" => envelope_mut(region, name)?.loop_count = value.count()?,
        "var#_mod" => {
            variable_mut(region, name)?.is_product = value.choice(&[("add", false), ("mult", true)])?
        }
        "lfo#_wave" => lfo_mut(region, name.number(0))?.wave = value.count()?.min(255) as u8,
        "lfo#_count" => lfo_mut(region, name.number(0))?.cycles = value.count()?,
        "eg#_sustain" => envelope_mut(region, name)?.sustain_point = value.count()? as usize,
        "eg#_ampeg" => envelope_mut(region, name)?.is_amplitude = value.switch()?,
        "eg#_shape#" => point_mut(region, name)?.shape = value.shape()?,
        // The points that are given tell their number.
        "eg#_points" => {}
        _ => {
            let (stem, field) = split(name)?;
            let param = find(region, &stem, name)?;
            let number = value.number()?;
            match field {
                Field::Base => param.base = number,
                Field::Depth(source) => param.link_mut(source).depth = number,
                Field::Curve(source) => param.link_mut(source).curve = number as u8,
                Field::Smooth(source) => param.link_mut(source).smooth_ms = number,
                Field::Step(source) => param.link_mut(source).step = number,
            }
        }
    }
    Ok(())
}

/// Applies the opcodes of the envelopes of version 1 that no controller moves.
fn adsr_form(region: &mut Region, name: &Name, value: Value<'_>) -> Parsed<()> {
    let (owner, what) = name.pattern.split_once('_').ok_or(Refusal::Unknown)?;
    let index = ADSRS.iter().position(|known| *known == owner).ok_or(Refusal::Unknown)?;
    let adsr = &mut region.adsrs[index];
    match what {
        "dynamic" => Arc::make_mut(adsr).is_dynamic = value.switch()?,
        "attack_shape" => Arc::make_mut(adsr).attack_shape = value.shape()?,
        "decay_shape" => Arc::make_mut(adsr).decay_shape = Some(value.shape()?),
        "release_shape" => Arc::make_mut(adsr).release_shape = Some(value.shape()?),
        "decay_zero" => Arc::make_mut(adsr).decays_to_sustain = !value.switch()?,
        _ => return Err(Refusal::Unknown),
    }
    Ok(())
}

/// Returns the parameter that a stem names. `number` is the stem's own, if it has one.
fn target(stem: &str, number: u32) -> Parsed<usize> {
    let filter = |field: usize| match number {
        _ if !stem.contains('#') => Ok(Target::FILTERS + field),
        1 | 2 => Ok(Target::FILTERS + 3 * (number as usize - 1) + field),
        _ => Err(Refusal::Unknown),
    };
    let band = |field: usize| match number {
        1..=3 => Ok(Target::EQUALISERS + 3 * (number as usize - 1) + field),
        _ => Err(Refusal::Unknown),
    };
    match stem {
        "volume" | "gain" => Ok(Target::VOLUME),
        "amplitude" => Ok(Target::AMPLITUDE),
        "pan" => Ok(Target::PAN),
        "width" => Ok(Target::WIDTH),
        "position" => Ok(Target::POSITION),
        "pitch" | "tune" => Ok(Target::PITCH),
        "cutoff" | "cutoff#" => filter(0),
        "resonance" | "resonance#" => filter(1),
        "fil_gain" | "fil#_gain" => filter(2),
        "eq#_freq" | "eq#freq" => band(0),
        "eq#_bw" | "eq#bw" => band(1),
        "eq#_gain" | "eq#gain" => band(2),
        _ => Err(Refusal::Unknown),
    }
}

fn find<'a>(region: &'a mut Region, stem: &str, name: &Name) -> Parsed<&'a mut Param> {
    const FIXED_TARGETS: [usize; 3] = [Target::VOLUME, Target::PITCH, Target::FILTERS];
    let (owner, what) = stem.split_once('_').unwrap_or((stem, ""));
    let fixed = |owners: [&str; 3]| owners.iter().position(|known| *known == owner);
    if let Some(index) = fixed(ADSRS) {
        if what == "depth" && index > 0 {
            return depth_mut(region, Generator::Adsr(index), Destination::Param(FIXED_TARGETS[index]));
        }
        return stage_mut(Arc::make_mut(&mut region.adsrs[index]), what);
    }
    if let Some(index) = fixed(["amplfo", "pitchlfo", "fillfo"]) {
        let number = FIRST_FIXED_LFO + index as u32;
        return lfo_param(region, number, what, (what == "depth").then_some(FIXED_TARGETS[index]));
    }
    match (owner, what) {
        ("offset", "") => Ok(&mut region.playback.offset),
        ("delay", "") => Ok(&mut region.playback.delay),
        ("amp", "veltrack") => Ok(&mut region.velocity_tracking),
        ("lfo#", "freq_lfo#") => {
            let from = lfo_index(region, name.number(0))?;
            let to = lfo_index(region, name.number(1))?;
            depth_mut(region, Generator::Lfo(from), Destination::LfoRate(to))
        }
        ("lfo#", "step#") => {
            let index = (name.number(1) as usize).checked_sub(1).filter(|&index| index < MAX_STEPS);
            let index = index.ok_or(Refusal::Unknown)?;
            let steps = &mut lfo_mut(region, name.number(0))?.steps;
            steps.resize(steps.len().max(index + 1), Param::default());
            Ok(&mut steps[index])
        }
        ("var#", "") => Ok(&mut variable_mut(region, name)?.controllers),
        ("lfo#", _) => lfo_param(region, name.number(0), what, target(what, name.number(1)).ok()),
        ("eg#", "time#") => Ok(&mut point_mut(region, name)?.seconds),
        ("eg#", "level#") => Ok(&mut point_mut(region, name)?.level),
        ("eg#" | "var#", _) => {
            let to = match what {
                "freq_lfo#" => Destination::LfoRate(lfo_index(region, name.number(1))?),
                _ => Destination::Param(target(what, name.number(1))?),
            };
            let from = match owner {
                "eg#" => Generator::Envelope(envelope_index(region, name)?),
                _ => Generator::Variable(variable_index(region, name)?),
            };
            depth_mut(region, from, to)
        }
        _ => Ok(&mut region.params[target(stem, name.number(0))?]),
    }
}

fn stage_mut<'a>(adsr: &'a mut Adsr, stage: &str) -> Parsed<&'a mut Param> {
    match stage {
        "delay" => Ok(&mut adsr.delay),
        "start" => Ok(&mut adsr.start),
        "attack" => Ok(&mut adsr.attack),
        "hold" => Ok(&mut adsr.hold),
        "decay" => Ok(&mut adsr.decay),
        "sustain" => Ok(&mut adsr.sustain),
        "release" => Ok(&mut adsr.release),
        _ => Err(Refusal::Unknown),
    }
}

fn lfo_param<'a>(
    region: &'a mut Region,
    number: u32,
    what: &str,
    to: Option<usize>,
) -> Parsed<&'a mut Param> {
    match (what, to) {
        ("freq", _) => Ok(&mut lfo_mut(region, number)?.hz),
        ("delay", _) => Ok(&mut lfo_mut(region, number)?.delay),
        ("fade", _) => Ok(&mut lfo_mut(region, number)?.fade),
        ("phase", _) => Ok(&mut lfo_mut(region, number)?.phase),
        (_, Some(to)) => {
            let from = Generator::Lfo(lfo_index(region, number)?);
            depth_mut(region, from, Destination::Param(to))
        }
        _ => Err(Refusal::Unknown),
    }
}

/// Returns the place of the item for which `is_it` holds. If there is none, `new` is added, unless there are already
/// `most`.
fn index_in<T: Clone>(
    list: &mut Arc<Vec<T>>,
    most: usize,
    is_it: impl Fn(&T) -> bool,
    new: T,
) -> Parsed<usize> {
    match list.iter().position(is_it) {
        Some(index) => Ok(index),
        None if list.len() >= most => Err(Refusal::Unknown),
        None => {
            Arc::make_mut(list).push(new);
            Ok(list.len() - 1)
        }
    }
}

fn lfo_index(region: &mut Region, number: u32) -> Parsed<usize> {
    let new = Lfo { number, wave: u8::from(number >= FIRST_FIXED_LFO), ..Lfo::default() };
    index_in(&mut region.lfos, MAX_LFOS, |lfo| lfo.number == number, new)
}

fn lfo_mut(region: &mut Region, number: u32) -> Parsed<&mut Lfo> {
    let index = lfo_index(region, number)?;
    Ok(&mut Arc::make_mut(&mut region.lfos)[index])
}

fn envelope_index(region: &mut Region, name: &Name) -> Parsed<usize> {
    let number = name.number(0);
    let new = Envelope { number, ..Envelope::default() };
    index_in(&mut region.envelopes, MAX_ENVELOPES, |envelope| envelope.number == number, new)
}

fn envelope_mut<'a>(region: &'a mut Region, name: &Name) -> Parsed<&'a mut Envelope> {
    let index = envelope_index(region, name)?;
    Ok(&mut Arc::make_mut(&mut region.envelopes)[index])
}

fn variable_index(region: &mut Region, name: &Name) -> Parsed<usize> {
    let number = name.number(0);
    let new = Variable { number, ..Variable::default() };
    index_in(&mut region.variables, MAX_VARIABLES, |variable| variable.number == number, new)
}

fn variable_mut<'a>(region: &'a mut Region, name: &Name) -> Parsed<&'a mut Variable> {
    let index = variable_index(region, name)?;
    Ok(&mut Arc::make_mut(&mut region.variables)[index])
}

fn point_mut<'a>(region: &'a mut Region, name: &Name) -> Parsed<&'a mut Point> {
    let index = Some(name.number(1) as usize).filter(|&index| index < MAX_POINTS).ok_or(Refusal::Unknown)?;
    let points = &mut envelope_mut(region, name)?.points;
    points.resize(points.len().max(index + 1), Point::default());
    Ok(&mut points[index])
}

fn depth_mut(region: &mut Region, from: Generator, to: Destination) -> Parsed<&mut Param> {
    let new = Route { from, to, depth: Param::default() };
    let index = index_in(&mut region.routes, MAX_ROUTES, |route| (route.from, route.to) == (from, to), new)?;
    Ok(&mut Arc::make_mut(&mut region.routes)[index].depth)
}
