//! This file checks whether loops, crossfades and releases fit their sample.

use crate::audio::read::SampleInfo;
use crate::formats::odf::diagnostic::Code;
use crate::formats::odf::keys::attack;
use crate::formats::odf::model::{Attack, Release};

/// A crossfaded loop needs this many frames beyond the length of its crossfade.
const CROSSFADE_MARGIN: u64 = 256;

pub(super) struct LoopFault {
    pub code: Code,
    /// The key to blame, if it is there, is named like the file's key with this ending.
    pub key: String,
    pub message: String,
}

fn fault(code: Code, key: &str, message: String) -> LoopFault {
    LoopFault { code, key: key.into(), message }
}

/// Returns whether an attack's file holds a release too. Loops and a cue given in the organ file do not stand in for
/// the sample's own.
pub(super) fn holds_release(attack: &Attack, is_percussive: bool, info: &SampleInfo) -> bool {
    let has_loop = info.markers.loops.iter().any(|it| it.fits(info.frames));
    attack.loads_release && !is_percussive && has_loop && info.markers.last_cue().is_some()
}

pub(super) fn attack_faults(attack: &Attack, is_percussive: bool, info: &SampleInfo) -> Vec<LoopFault> {
    let frames = info.frames;
    let (fitting, misfits): (Vec<_>, Vec<_>) =
        info.markers.loops.iter().copied().partition(|it| it.fits(frames));
    let dropped = misfits.first().map(|it| {
        let message =
            format!("the sample's loop from {} to {} does not fit its {frames} frames", it.start, it.end);
        fault(Code::DroppedLoop, "", message)
    });
    let mut faults: Vec<_> = dropped.into_iter().collect();
    if let Some(index) = attack.loops.iter().position(|&(_, end)| end >= frames) {
        let message = format!("the loop ends past the sample's last frame, {}", frames - 1);
        faults.push(fault(Code::BadLoop, &attack::LOOP_END.spelled(index + 1), message));
    } else if attack.loops.is_empty() {
        let loops: Vec<_> = fitting.iter().map(|it| (it.start, it.end)).collect();
        faults.extend(loop_fault(attack, &loops, is_percussive, info.rate));
    } else {
        faults.extend(loop_fault(attack, &attack.loops, is_percussive, info.rate));
    }
    if holds_release(attack, is_percussive, info) {
        faults.extend(release_fault(&attack.release, info));
    }
    faults
}

fn loop_fault(attack: &Attack, loops: &[(u32, u32)], is_percussive: bool, rate: u32) -> Option<LoopFault> {
    let fade_ms = u64::from(attack.loop_crossfade_ms);
    let fade_key = attack::LOOP_CROSSFADE.name;
    if let Some((start, end)) = loops.iter().find(|&&it| is_too_short(it, fade_ms)) {
        return Some(fault(
            Code::BadLoop,
            fade_key,
            format!("the loop from {start} to {end} is too short for this crossfade"),
        ));
    }
    if is_percussive || loops.is_empty() {
        return None;
    }
    let mut played = loops.iter().filter(|(start, _)| *start >= attack.start).peekable();
    if played.peek().is_none() {
        return Some(fault(Code::BadLoop, attack::START.name, "every loop starts before this frame".into()));
    }
    let fade = fade_ms * u64::from(rate) / 1000;
    played.enumerate().find_map(|(index, &(start, end))| {
        let room = crossfade_room(attack.start, (start, end));
        (fade > room.into()).then(|| {
            let message = format!(
                "the crossfade takes {fade} frames, but the loop from {start} to {end} has room for {room}"
            );
            fault(if index == 0 { Code::BadLoop } else { Code::DroppedLoop }, fade_key, message)
        })
    })
}

/// Returns how many frames a loop's crossfade may take, in a sample that is played from `first_frame`.
fn crossfade_room(first_frame: u32, (start, end): (u32, u32)) -> u32 {
    (start - first_frame).min(end - start)
}

/// Returns whether GrandOrgue can load a sample whose own loops are to be crossfaded over this time.
pub(crate) fn has_room_for_crossfade(info: &SampleInfo, crossfade_ms: u32) -> bool {
    let fade_ms = u64::from(crossfade_ms);
    let loops = || info.markers.loops.iter().filter(|it| it.fits(info.frames)).map(|it| (it.start, it.end));
    let fits = |first| fade_ms * u64::from(info.rate) / 1000 <= crossfade_room(0, first).into();
    !loops().any(|it| is_too_short(it, fade_ms)) && loops().next().is_none_or(fits)
}

fn is_too_short((start, end): (u32, u32), fade_ms: u64) -> bool {
    // GrandOrgue does add milliseconds to frames here.
    fade_ms > 0 && u64::from(end - start) <= CROSSFADE_MARGIN + fade_ms
}

pub(super) fn release_fault(release: &Release, info: &SampleInfo) -> Option<LoopFault> {
    let from = release.cue.or(info.markers.last_cue()).unwrap_or(0);
    let to = release.end.unwrap_or(info.frames);
    if to > info.frames {
        let message = format!("the release ends past the sample's {} frames", info.frames);
        return Some(fault(Code::BadRelease, attack::RELEASE_END.name, message));
    }
    let key = if release.cue.is_some() { attack::CUE.name } else { attack::RELEASE_END.name };
    (from >= to).then(|| {
        fault(Code::BadRelease, key, format!("the release starts at frame {from}, but ends at {to}"))
    })
}
