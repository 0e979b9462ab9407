//! This file chooses the routing and the registration with which an organ plays a piece.

use super::OrganModel;
use crate::instruments::arrangement::{self, Arrangement, Character, Role, Routing, Score, Target};
use crate::instruments::organ::layout::{Keyboard, KnobKind, Preset, knobs_in};
use crate::instruments::organ::midi_map::{Dialect, MidiMap, Recording};
use crate::midi::{Message, Piece, PieceEvent, controller};

/// A plan says how a piece is to be played.
pub(super) struct Plan<'a> {
    pub routing: Routing,
    pub arrangement: Arrangement,
    pub map: MidiMap,
    /// The piece starts from this registration, or from the organ as loaded if there is none.
    pub registration: Option<&'a Preset>,
    /// Each line gives the reason for one choice.
    pub reasons: Vec<String>,
    /// If this is set, the stops change from verse to verse, so no one preset repeats them.
    pub varies_by_verse: bool,
}

impl OrganModel {
    /// Returns whether the file draws a stop by itself.
    fn draws_stops(&self, mut map: MidiMap, events: &[PieceEvent]) -> bool {
        let mut console = self.console.clone();
        console.draw_only(&knobs_in(&self.layout().drawn_at_start()));
        let is_note = |message| matches!(message, Message::NoteOn { .. } | Message::NoteOff { .. });
        events.iter().filter(|event| !is_note(event.message)).any(|event| {
            map.apply(event.message, &mut console, &mut |_| {});
            let mut knobs = self.layout().knobs.iter().enumerate();
            knobs.any(|(index, knob)| knob.kind == KnobKind::Stop && console.is_drawn(index))
        })
    }

    fn preset_index(&self, name: &str) -> Option<usize> {
        self.layout().presets.iter().position(|preset| preset.name == name)
    }

    /// Returns the name of the registration that suits a character on this organ.
    fn registration_for(&self, character: Character) -> &'static str {
        let manuals =
            self.layout().playable().filter(|(_, keyboard)| keyboard.role != Some(Role::Pedal)).count();
        match character {
            Character::Trio if manuals > 1 => "trio",
            Character::Solo if manuals > 1 => "solo",
            Character::Solo | Character::Quiet => "flutes",
            Character::Trio | Character::Moderate => "principals",
            Character::Loud => "plenum",
        }
    }

    fn named_registration(&self, character: Character) -> Option<&Preset> {
        self.preset_index(self.registration_for(character)).map(|index| &self.layout().presets[index])
    }

    /// Returns the registration for a piece whose keyboards are given. It goes by pace and fullness alone, and has no
    /// solo, since nothing is known of what each keyboard is to play.
    fn fitting_registration(&self, piece: &Piece) -> Option<&Preset> {
        self.named_registration(arrangement::character_as_routed(piece))
    }

    /// Arranges a piece in automatic mode, and chooses its stops unless the user or the organ has.
    fn plan_by_ear(&self, piece: &Piece, score: &Score<'_>) -> Plan<'_> {
        let (character, reason) = arrangement::character(score);
        // The stops that an organ has drawn by default have no solo for a part that is brought out.
        let given =
            self.registration.as_ref().filter(|_| self.is_registered_by_user || !score.brings_out_a_part());
        let registration = given.or_else(|| self.named_registration(character));
        let (routing, mut arrangement) = self.fit(score, registration);
        let mut reasons = Vec::new();
        if self.routing.is_none() {
            reasons.push(format!("Pedal: {}", score.pedal_reason()));
        }
        if given.is_none() {
            reasons.push(format!("Stops: {reason}"));
        }
        let changes = &piece.shape.verse_changes;
        let varies_by_verse =
            !changes.is_empty() && !self.is_registered_by_user && !score.brings_out_a_part();
        if varies_by_verse {
            let names = arrangement::verse_registrations(self.registration_for(character), changes.len());
            // The first verse keeps the stops that the piece starts with.
            for (&seconds, name) in changes.iter().zip(names).skip(1) {
                let control =
                    self.preset_index(name).and_then(|preset| self.layout().controls.of_preset(preset));
                let message = control.map(|index| Message::Control { channel: 0, index, value: 1 });
                arrangement.events.extend(message.map(|message| PieceEvent { seconds, track: 0, message }));
            }
            arrangement.events.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        }
        if !matches!(self.layout().dialect, Dialect::Aeolus) {
            arrangement.warnings.extend(arrangement::aeolus_stop_changes_warning(piece));
        }
        let map = MidiMap::new(self.layout(), arrangement.keyboards.clone());
        Plan { routing, arrangement, map, registration, reasons, varies_by_verse }
    }

    /// Arranges the score in automatic mode. Without a registration, every key of every keyboard is taken to sound.
    fn fit(&self, score: &Score<'_>, registration: Option<&Preset>) -> (Routing, Arrangement) {
        let mut console = self.console.clone();
        console.draw_only(registration.map_or(&[], |preset| &preset.drawn));
        let target = |(index, keyboard): (usize, &Keyboard)| {
            let sounds = |key: u8| {
                keyboard.compass >> key & 1 == 1
                    && (registration.is_none() || console.sounds(index, key, &[]))
            };
            let notes = (0..128).filter(|&note| sounds(keyboard.key_of(note)));
            let keys = notes.fold(0, |keys, note| keys | 1 << note);
            Target { role: keyboard.role.unwrap_or(Role::OtherManual), keys }
        };
        let targets: Vec<Target> = self.layout().keyboards.iter().enumerate().map(target).collect();
        let two_manuals = score.brings_out_a_part()
            || registration.is_some_and(|preset| ["trio", "solo"].contains(&preset.name.as_str()));
        let routing =
            self.routing.clone().unwrap_or_else(|| arrangement::guess(score, &targets, two_manuals));
        let mut arrangement = arrangement::fit(score, &routing, &targets, self.transpose);
        let manuals = targets.iter().filter(|target| target.role != Role::Pedal && target.keys != 0).count();
        if score.brings_out_a_part() && manuals < 2 {
            arrangement.warnings.push("--bring-out needs stops on a second manual".to_owned());
        }
        (routing, arrangement)
    }

    /// Returns the routing that a file from `play --record-midi` carries.
    pub(super) fn recorded_routing(&self, piece: &Piece) -> Option<Routing> {
        Routing::recorded(piece, |keyboard| self.layout().playable().any(|(index, _)| index == keyboard))
    }

    /// Chooses how a piece is played: as a recording says, exactly as it is routed, or by ear.
    pub(super) fn plan(&self, piece: &Piece) -> Plan<'_> {
        let given = self.registration.as_ref();
        let map_of = |arrangement: &Arrangement| MidiMap::new(self.layout(), arrangement.keyboards.clone());
        let routed = |(routing, arrangement), registration| Plan {
            map: map_of(&arrangement),
            routing,
            arrangement,
            registration,
            reasons: Vec::new(),
            varies_by_verse: false,
        };
        if let Some(mut recording) =
            Recording::of(piece, self.layout(), self.routing.as_ref(), self.transpose)
        {
            let obeyed = recording.map(self.layout(), true);
            let is_obeyed =
                !self.is_registered_by_user && self.draws_stops(obeyed, &recording.arrangement.events);
            let registration =
                given.or_else(|| if is_obeyed { None } else { self.fitting_registration(piece) });
            recording.start_at_once();
            let map = recording.map(self.layout(), is_obeyed);
            return Plan {
                routing: recording.routing,
                arrangement: recording.arrangement,
                map,
                registration,
                reasons: Vec::new(),
                varies_by_verse: false,
            };
        }
        let draws_stops =
            |arrangement: &Arrangement| self.draws_stops(map_of(arrangement), &arrangement.events);
        let exact = self.routing.clone().filter(|_| self.is_exact);
        if let Some(routing) = exact.or_else(|| self.recorded_routing(piece)) {
            let mut arrangement = arrangement::exact(piece, &routing, self.transpose);
            if self.is_registered_by_user {
                let is_opening = |event: &PieceEvent| {
                    event.seconds == 0.0 && matches!(event.message, Message::Control { .. })
                };
                arrangement.events.retain(|event| !is_opening(event));
            }
            if self.registration.is_some() && self.layout().programs_are_ours {
                drop_set_up_programs(&mut arrangement.events);
            }
            let fitting = || if draws_stops(&arrangement) { None } else { self.fitting_registration(piece) };
            let registration = given.or_else(fitting);
            return routed((routing, arrangement), registration);
        }
        let score = Score::new(piece);
        let may_draw = |event: &PieceEvent| {
            matches!(event.message, Message::Controller { number: controller::NRPN_LOW, .. })
        };
        if matches!(self.layout().dialect, Dialect::Aeolus) && piece.events.iter().any(may_draw) {
            let fitted = self.fit(&score, None);
            if draws_stops(&fitted.1) {
                return routed(fitted, given);
            }
        }
        self.plan_by_ear(piece, &score)
    }
}

/// Drops the program changes with which a General MIDI file opens. They were never meant to overrule the user's
/// registration.
fn drop_set_up_programs(events: &mut Vec<PieceEvent>) {
    let first_note =
        events.iter().find(|event| event.message.is_note_on()).map_or(0.0, |event| event.seconds);
    events.retain(|event| event.seconds > first_note || !matches!(event.message, Message::Program { .. }));
}
