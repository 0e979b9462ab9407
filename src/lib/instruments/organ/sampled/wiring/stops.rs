//! This file wires each stop to its pipes, and tells from the pipes what the stop does.

use super::Wiring;
use crate::formats::odf::model::{self, Control, Manual, Organ, Pipe, SampledPipe};
use crate::instruments::organ::layout::{Behaviour, KEYS, KnobKind, Stop};
use crate::instruments::organ::registration::{names_music, names_noise};

type KeyTable = [Option<u32>; KEYS];

impl Wiring<'_> {
    /// Adds the stop at `place` of a manual's list, and returns its knob.
    pub(super) fn add_stop(&mut self, keyboard: usize, manual: &Manual, place: usize) -> usize {
        let stop = &manual.stops[place];
        let is_drone = is_drone(self.organ, stop);
        let kind = if is_drone || is_noise(self.organ, stop) { KnobKind::Effect } else { KnobKind::Stop };
        let name = format!("M{}S{place}", manual.number);
        let control = Control::Stop { manual: manual.number, place };
        let knob = self.add_knob(name, control, &stop.drawstop, kind);
        let table = |rank: &model::StopRank| -> KeyTable {
            std::array::from_fn(|key| {
                if is_drone {
                    return self.pipes[rank.rank][0].filter(|_| key == 0);
                }
                let position = key as isize - manual.first_logical_note() as isize - stop.first_key as isize;
                let position = usize::try_from(position).ok().filter(|&it| it < stop.accessible_pipes)?;
                let offset = position.checked_sub(rank.first_position).filter(|&it| it < rank.pipe_count)?;
                *self.pipes[rank.rank].get(rank.first_pipe + offset)?
            })
        };
        let ranks: Vec<_> = stop.ranks.iter().map(table).collect();
        let keyboard = self.layout.drones.filter(|_| is_drone).unwrap_or(keyboard);
        self.layout.stops.push(Stop { knob, keyboard, pipes: self.behaviour(&ranks), ranks });
        knob
    }

    fn behaviour(&self, ranks: &[KeyTable]) -> Behaviour {
        // A borrowed pipe tells its pitch by the distance from its own note.
        let with_shift = |key: usize, pipe: u32| {
            let site = self.sites[pipe as usize];
            (site.pipe(self.organ), site.note(self.organ) - key as i32)
        };
        let pipes: Vec<(&SampledPipe, i32)> = (0..KEYS)
            .flat_map(|key| ranks.iter().filter_map(move |rank| Some(with_shift(key, rank[key]?))))
            .collect();
        let feet = |&(pipe, shift): &(&SampledPipe, i32)| {
            64.0 / f64::from(pipe.harmonic_number.max(1)) / (f64::from(shift) / 12.0).exp2()
        };
        Behaviour {
            shift: pipes.get(pipes.len() / 2).map_or(0, |&(_, shift)| shift),
            // The top pipes of a rank sometimes lack loops, so all must die away.
            die_away: !pipes.is_empty() && pipes.iter().all(|(pipe, _)| pipe.voicing.is_percussive),
            ..Behaviour::of_lengths(pipes.iter().map(feet))
        }
    }
}

/// Returns whether the stop sounds for as long as it is drawn.
fn is_drone(organ: &Organ, stop: &model::Stop) -> bool {
    matches!(stop.ranks[..], [only] if organ.ranks[only.rank].pipes.len() == 1)
}

/// Returns whether the stop is a sound of the organ's machinery, such as that of its keys.
///
/// A noise has no pitch to retune, and does not hold a note: it dies away, or it is all in the releases. The stops of a
/// harpsichord may be described so too, which is why the organ must have other stops that do hold their notes.
fn is_noise(organ: &Organ, stop: &model::Stop) -> bool {
    let label = &stop.drawstop.name;
    let ranks_say_so = stop.ranks.iter().all(|it| names_noise(&organ.ranks[it.rank].name));
    let others = || organ.manuals.iter().flat_map(|manual| &manual.stops).filter(|it| !is_drone(organ, it));
    let acts_so = || holds_no_note(organ, stop) && !others().all(|other| holds_no_note(organ, other));
    names_noise(label) || !names_music(label) && (ranks_say_so || acts_so())
}

fn holds_no_note(organ: &Organ, stop: &model::Stop) -> bool {
    let pipes = stop.ranks.iter().flat_map(|it| &organ.ranks[it.rank].pipes);
    let mut sampled = pipes
        .filter_map(|pipe| match *pipe {
            Pipe::Borrowed { rank, pipe } => organ.ranks[rank].pipes[pipe].sampled(),
            ref own => own.sampled(),
        })
        .peekable();
    let Some(&first) = sampled.peek() else { return false };
    let has_same_attack = |pipe: &SampledPipe| pipe.attacks[0].file().path == first.attacks[0].file().path;
    let has_same_pitch = |pipe: &SampledPipe| pipe.voicing.tuning_cents == first.voicing.tuning_cents;
    sampled.all(|pipe| {
        !pipe.accepts_retuning
            && (pipe.voicing.is_percussive || has_same_attack(pipe) && has_same_pitch(pipe))
    })
}
