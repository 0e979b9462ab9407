//! This module chooses keyboards, and a kind of registration, from the music itself.

use super::{Role, Routing, Score, Target};
use crate::midi::parts::TrackPart;

/// This is the kind of piece, as far as it bears on the registration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Character {
    /// Two single lines cross over a pedal, so each wants a manual and a colour of its own.
    Trio,
    /// The piece is marked soft, or has only one or two thin lines.
    Gentle,
    /// The piece is slow and chordal.
    Hymn,
    /// The piece is fast or full.
    Grand,
}

pub(crate) fn character(score: &Score<'_>) -> Character {
    const SOFT_VELOCITY: f64 = 50.0;
    const BRISK_ONSETS_A_SECOND: f64 = 3.5;
    const QUICK_NOTE_SECONDS: f64 = 0.2;
    if is_trio(score) {
        return Character::Trio;
    }
    let originals = score.parts.iter().enumerate().filter(|(index, _)| score.lines[*index] == *index);
    let notes: Vec<_> = originals.flat_map(|(_, part)| &part.notes).collect();
    let first = notes.iter().map(|note| note.start).fold(f64::INFINITY, f64::min);
    let seconds = (notes.iter().map(|note| note.end).fold(0.0, f64::max) - first).max(0.1);
    let voices = notes.iter().map(|note| note.end - note.start).sum::<f64>() / seconds;
    let velocity = notes.iter().map(|note| f64::from(note.velocity)).sum::<f64>() / notes.len().max(1) as f64;
    let mut onsets: Vec<u64> = notes.iter().map(|note| (note.start * 20.0).round() as u64).collect();
    onsets.sort_unstable();
    onsets.dedup();
    let has_runs =
        notes.iter().filter(|note| note.end - note.start < QUICK_NOTE_SECONDS).count() * 5 > notes.len();
    let has_pedal = score.pedal.contains(&true);
    if velocity < SOFT_VELOCITY || voices < 1.9 && !has_pedal {
        Character::Gentle
    } else if (onsets.len() as f64) < BRISK_ONSETS_A_SECOND * seconds && voices < 4.5 && !has_runs {
        Character::Hymn
    } else {
        Character::Grand
    }
}

/// Returns the parts for the hands, without their doublings.
fn manual_lines(score: &Score<'_>) -> Vec<usize> {
    (0..score.parts.len()).filter(|&index| !score.pedal[index] && score.lines[index] == index).collect()
}

fn is_single(part: &TrackPart) -> bool {
    part.polyphony() < 1.05
}

fn is_trio(score: &Score<'_>) -> bool {
    let [first, second] = manual_lines(score)[..] else { return false };
    let a = &score.parts[first];
    let b = &score.parts[second];
    score.pedal.contains(&true) && is_single(a) && is_single(b) && (a.mean_key() - b.mean_key()).abs() < 10.0
}

/// Returns the highest line, if it plays one note at a time and has an accompaniment.
fn melody(score: &Score<'_>) -> Option<usize> {
    let lines = manual_lines(score);
    let highest = lines
        .iter()
        .copied()
        .max_by(|&a, &b| score.parts[a].mean_key().total_cmp(&score.parts[b].mean_key()));
    highest.filter(|&line| lines.len() > 1 && is_single(&score.parts[line]))
}

/// Sends each part to a keyboard that sounds. With `two_manuals`, the melody gets the second to itself.
pub(crate) fn guess(score: &Score<'_>, targets: &[Target], two_manuals: bool) -> Routing {
    let any_sounds = targets.iter().any(|target| target.keys != 0);
    let mut usable: Vec<usize> =
        (0..targets.len()).filter(|&index| targets[index].keys != 0 || !any_sounds).collect();
    usable.sort_by_key(|&index| targets[index].role);
    let mut routing = Routing::default();
    let Some(&main) = usable.first() else { return routing };
    let with_role = |role: Role| usable.iter().copied().find(|&index| targets[index].role == role);
    let second = usable.get(1).copied().filter(|&index| targets[index].role != Role::Pedal && two_manuals);
    let upper_line = melody(score);
    let mut choices: Vec<(&TrackPart, usize)> = Vec::new();
    for (index, part) in score.parts.iter().enumerate() {
        let keyboard = if score.pedal[index] {
            with_role(Role::Pedal)
        } else {
            let named = Role::named(&part.name).filter(|&role| role != Role::Pedal).and_then(with_role);
            named.or(second.filter(|_| upper_line == Some(score.lines[index])))
        };
        choices.push((part, keyboard.unwrap_or(main)));
    }
    // A channel goes where its largest manual part does; its other tracks are routed on their own.
    choices.sort_by_key(|(part, keyboard)| {
        (targets[*keyboard].role == Role::Pedal, std::cmp::Reverse(part.notes.len()))
    });
    for (part, keyboard) in choices {
        let has_track_to_itself =
            || score.parts.iter().filter(|other| other.track == part.track).count() == 1;
        if *routing.channels[usize::from(part.channel)].get_or_insert(keyboard) != keyboard
            && has_track_to_itself()
        {
            routing.tracks.insert(part.track, keyboard);
        }
    }
    routing
}
