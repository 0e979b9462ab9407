//! A pipe holds its opened attacks and releases, and chooses one of each for a note.

use std::ops::Range;
use std::sync::Arc;

use super::segment::SampleSegment;
use super::wiring::Purpose;
use crate::audio::read::SampleLoop;
use crate::audio::recording::Recording;
use crate::dsp::random::Random;
use crate::error::ParseError;
use crate::formats::odf::model::{self, FileName, SampledPipe};

/// A crossfade needs this much of a loop besides itself.
const LOOP_SLACK_FRAMES: u32 = 256;

pub(super) struct Attack {
    pub segment: SampleSegment,
    min_velocity: u8,
    max_rest_ms: u32,
}

pub(super) struct Release {
    pub segment: SampleSegment,
    pub max_hold_ms: u32,
    pub crossfade_ms: f32,
}

/// The voicing is what a pipe has from its place in the organ.
#[derive(Clone, Copy)]
pub(super) struct Voicing {
    pub purpose: Purpose,
    pub windchest: usize,
    /// These are the gains at velocities 0 and 127.
    pub gains: [f32; 2],
    /// Multiplied by a file's rate, this gives the file's frames for each frame of output.
    pub speed: f64,
    pub delay_ticks: u64,
}

pub(super) struct Pipe {
    pub voicing: Voicing,
    pub attacks: Vec<Attack>,
    pub releases: Vec<Release>,
    /// If this is not set, an attack plays to its end whatever the key does.
    pub is_sustained: bool,
    pub has_independent_release: bool,
    /// An attack fades out over this time if there is no release to go to.
    pub crossfade_ms: f32,
    /// The pipe takes this long to reach full speech.
    speech_ms: f32,
    /// These messages name the faulty loops, and say what was done about them.
    pub flaws: Vec<ParseError>,
}

/// This function opens a sample, or says why it cannot.
pub(super) type Open<'a> = &'a dyn Fn(&FileName) -> Result<Arc<Recording>, ParseError>;

fn fault(file: &FileName, cause: impl std::fmt::Display) -> ParseError {
    ParseError::at_line(file.line as usize, format!("'{}': {cause}", file.path))
}

impl Pipe {
    /// Opens the samples of `pipe`. `first` is the recording of its first attack.
    pub fn new(
        pipe: &SampledPipe,
        voicing: Voicing,
        first: &Recording,
        open: Open<'_>,
    ) -> Result<Self, ParseError> {
        let note = first.info.markers.unity_note;
        let crossfade_ms = |release: &model::Release| match (release.crossfade_ms, note) {
            (0, 1..=41) => 184,
            (0, 42..=86) => 184 - 178 * (note - 42) / 44,
            (0, 87..=132) => 6,
            (0, _) => 46,
            (stated, _) => stated,
        } as f32;
        let release = |release: &model::Release, recording: Arc<Recording>| {
            let start = release.cue.or(recording.info.markers.last_cue());
            let length = recording.info.frames;
            let frames = start.unwrap_or(0)..release.end.unwrap_or(length);
            if frames.is_empty() || frames.end > length {
                let Range { start, end } = frames;
                return Err(fault(
                    &release.file,
                    format!("a release from frame {start} to {end} does not fit its {length} frames"),
                ));
            }
            Ok(Release {
                segment: SampleSegment {
                    recording,
                    frames,
                    loops: Vec::new(),
                    loop_crossfade: 0,
                    is_tremulant: release.is_tremulant,
                },
                max_hold_ms: release.max_key_press_ms.unwrap_or(u32::MAX),
                crossfade_ms: crossfade_ms(release),
            })
        };
        let mut attacks = Vec::<Attack>::new();
        let mut releases = Vec::new();
        let mut flaws = Vec::new();
        for attack in &pipe.attacks {
            let segment =
                attack_segment(attack, open(attack.file())?, pipe.voicing.is_percussive, &mut flaws)?;
            if attacks.first().is_some_and(|first| first.segment.loops.is_empty() != segment.loops.is_empty())
            {
                return Err(fault(attack.file(), "one pipe cannot have attacks with loops and without"));
            }
            let has_cue = attack.release.cue.or(segment.recording.info.markers.last_cue()).is_some();
            if attack.loads_release && has_cue && !segment.loops.is_empty() {
                releases.push(release(&attack.release, segment.recording.clone())?);
            }
            let max_rest_ms = attack.max_ms_since_release.unwrap_or(u32::MAX);
            attacks.push(Attack { segment, min_velocity: attack.min_velocity, max_rest_ms });
        }
        for separate in &pipe.releases {
            releases.push(release(separate, open(&separate.file)?)?);
        }
        let speech_note = if (1..=133).contains(&note) { note } else { 60 };
        Ok(Self {
            voicing,
            is_sustained: !attacks[0].segment.loops.is_empty(),
            has_independent_release: pipe.voicing.has_independent_release,
            crossfade_ms: crossfade_ms(&pipe.attacks[0].release),
            speech_ms: (500.0 - 6.25 * (speech_note as f32 - 24.0)).clamp(50.0, 500.0),
            attacks,
            releases,
            flaws,
        })
    }

    pub fn gain(&self, velocity: u8) -> f32 {
        let [softest, loudest] = self.voicing.gains;
        softest + (loudest - softest) * f32::from(velocity) / 127.0
    }

    /// Chooses among the attacks that suit. The highest velocity bound wins, and then the shortest rest.
    pub fn choose_attack(
        &self,
        velocity: u8,
        rest_ms: u32,
        is_shaken: bool,
        random: &mut Random,
    ) -> Option<usize> {
        choose(&self.attacks, random, |attack| {
            let suits = attack.min_velocity <= velocity
                && attack.max_rest_ms >= rest_ms
                && attack.segment.is_tremulant.is_none_or(|state| state == is_shaken);
            suits.then_some((u8::MAX - attack.min_velocity, attack.max_rest_ms))
        })
    }

    /// Chooses the release for the shortest notes that include this one.
    pub fn choose_release(
        &self,
        held_ms: u32,
        is_tremulant: Option<bool>,
        random: &mut Random,
    ) -> Option<usize> {
        choose(&self.releases, random, |release| {
            (release.segment.is_tremulant == is_tremulant && release.max_hold_ms >= held_ms)
                .then_some(release.max_hold_ms)
        })
    }

    /// Returns the release's gain, and the time in which it must fade out, if it must.
    ///
    /// A pipe that is let go early has neither reached full speech nor filled the room.
    pub fn scale_release(&self, release: &Release, held_ms: f32) -> (f32, Option<f32>) {
        let speech = (held_ms / self.speech_ms).min(1.0);
        let seconds = (release.segment.frames.len() as f64 / release.segment.rate()) as f32;
        let room_ms = (40.0 + 60.0 * seconds).clamp(100.0, 350.0);
        (
            0.2 + 0.8 * speech * (2.0 - speech),
            (held_ms < room_ms).then(|| room_ms + 6000.0 * held_ms / room_ms),
        )
    }
}

/// Returns the index of an item of the lowest rank. Ties are drawn at random.
fn choose<T, R: Ord + Copy>(
    items: &[T],
    random: &mut Random,
    rank: impl Fn(&T) -> Option<R>,
) -> Option<usize> {
    let best = items.iter().filter_map(&rank).min()?;
    let tied = || (0..items.len()).filter(|&index| rank(&items[index]) == Some(best));
    tied().nth(random.below(tied().count()))
}

fn attack_segment(
    attack: &model::Attack,
    recording: Arc<Recording>,
    is_percussive: bool,
    flaws: &mut Vec<ParseError>,
) -> Result<SampleSegment, ParseError> {
    let file = attack.file();
    let length = recording.info.frames;
    let start = attack.start;
    if start >= length {
        return Err(fault(file, format!("AttackStart is {start}, but it has only {length} frames")));
    }
    let stated: Vec<SampleLoop> =
        attack.loops.iter().map(|&(start, end)| SampleLoop { start, end }).collect();
    let candidates = match (is_percussive, stated.is_empty()) {
        (true, _) => &[][..],
        (false, true) => &recording.info.markers.loops,
        (false, false) => &stated,
    };
    let flaw = |looped: &SampleLoop, cause: &str| {
        fault(file, format!("the loop from frame {} to {} {cause}", looped.start, looped.end))
    };
    let (mut loops, broken): (Vec<&SampleLoop>, Vec<&SampleLoop>) =
        candidates.iter().partition(|it| it.fits(length));
    for looped in broken {
        if !stated.is_empty() {
            return Err(flaw(looped, &format!("does not fit its {length} frames")));
        }
        flaws.push(flaw(looped, &format!("does not fit its {length} frames; it was left out")));
    }
    if !loops.is_empty() && loops.iter().all(|looped| looped.start < start) {
        return Err(fault(file, "every loop starts before AttackStart"));
    }
    loops.retain(|looped| looped.start >= start);
    let room = |looped: &SampleLoop| {
        (looped.start - start).min((looped.end - looped.start).saturating_sub(LOOP_SLACK_FRAMES + 1))
    };
    let asked = (u64::from(attack.loop_crossfade_ms) * u64::from(recording.info.rate) / 1000) as u32;
    // GrandOrgue gives up a pipe whose crossfade fits no loop.
    let loop_crossfade = loops.iter().map(|looped| room(looped).min(asked)).max().unwrap_or(0);
    for &looped in loops.iter().filter(|looped| room(looped) < asked) {
        let remedy = if room(looped) < loop_crossfade { "it was left out" } else { "that was shortened" };
        flaws.push(flaw(looped, &format!("has no room for its crossfade; {remedy}")));
    }
    let loops = loops.into_iter().filter(|looped| room(looped) >= loop_crossfade);
    Ok(SampleSegment {
        loops: loops.map(|looped| looped.start..looped.end + 1).collect(),
        recording,
        frames: start..length,
        loop_crossfade,
        is_tremulant: attack.release.is_tremulant,
    })
}
