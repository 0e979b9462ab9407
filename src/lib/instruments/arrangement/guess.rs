//! This file chooses a keyboard for each part from the music itself.

use super::score::{Feet, Score};
use super::{Role, Routing, Target};
use crate::midi::parts::TrackPart;
use crate::midi::voices::Voice;

/// Sends each part to a keyboard that sounds. With `two_manuals`, the solo or else the melody gets the second to itself.
pub(crate) fn guess(score: &Score<'_>, targets: &[Target], two_manuals: bool) -> Routing {
    let any_sounds = targets.iter().any(|target| target.keys != 0);
    let mut usable: Vec<usize> =
        (0..targets.len()).filter(|&index| targets[index].keys != 0 || !any_sounds).collect();
    usable.sort_by_key(|&index| targets[index].role);
    let mut routing = Routing::default();
    let Some(&main) = usable.first() else { return routing };
    let with_role = |role: Role| usable.iter().copied().find(|&index| targets[index].role == role);
    let second = usable.get(1).copied().filter(|&index| targets[index].role != Role::Pedal && two_manuals);
    let melody = score.melody();
    let is_solo =
        |part: usize| score.solo.as_ref().map_or(melody == Some(score.lines[part]), |solo| solo.parts[part]);
    let mut choices: Vec<(&TrackPart, usize)> = Vec::new();
    for (index, part) in score.parts.iter().enumerate() {
        let keyboard = if score.pedal[index] {
            with_role(Role::Pedal)
        } else {
            let named = Role::named(&part.name).filter(|&role| role != Role::Pedal).and_then(with_role);
            let solo = second.filter(|_| is_solo(index));
            if score.brings_out_a_part() { solo } else { named.or(solo) }
        };
        let keeps_its_bass = score.solo.is_some() && is_solo(index);
        if score.feet == Feet::BassLine && score.bass.notes_in(index) > 0 && !keeps_its_bass {
            let pedal = with_role(Role::Pedal).filter(|&pedal| pedal != main);
            if let Some(pedal) = pedal {
                routing.voices.entry((part.channel, Voice::Bass)).or_insert(pedal);
            }
        }
        if let Some((solo, second)) = score.solo.as_ref().zip(second) {
            routing.voices.extend(solo.voices[index].iter().map(|voice| ((part.channel, voice), second)));
        }
        choices.push((part, keyboard.unwrap_or(main)));
    }
    // A channel goes where its largest manual part does; its other tracks are routed on their own.
    choices.sort_by_key(|(part, keyboard)| {
        (targets[*keyboard].role == Role::Pedal, std::cmp::Reverse(part.notes.len()))
    });
    let mut parts_on_track = std::collections::HashMap::<u16, usize>::new();
    score.parts.iter().for_each(|part| *parts_on_track.entry(part.track).or_default() += 1);
    for (part, keyboard) in choices {
        if *routing.channels[usize::from(part.channel)].get_or_insert(keyboard) != keyboard
            && parts_on_track[&part.track] == 1
        {
            routing.tracks.insert(part.track, keyboard);
        }
    }
    routing
}
