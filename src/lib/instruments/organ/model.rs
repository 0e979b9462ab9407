//! This module holds a loaded organ, and puts a piece on it by choosing the routing and the registration.

use std::cell::LazyCell;
use std::sync::Arc;

use super::console::Console;
use super::controls::Controls;
use super::dry_run::DryRun;
use super::layout::{Keyboard, KnobKind, Layout, Preset, knobs_in};
use super::midi_map::{Dialect, MidiMap, Recording};
use super::{Action, Organ, PipeStore, registration};
use crate::Result;
use crate::instruments::arrangement::{self, Arrangement, Character, Role, Routing, Score, Target};
use crate::instruments::{
    Control, Description, InputMap, InstrumentOptions, MAX_LIVE_EVENTS, Model, PlayReport, PrepareRequest,
    Prepared, StemLayout,
};
use crate::midi::{Event, Message, Piece, PieceEvent, controller};

pub(super) struct OrganModel {
    /// This console is at rest. Each piece starts from a copy.
    console: Console,
    pipes: Box<dyn PipeStore>,
    description: Description,
    rate: u32,
    routing: Option<Routing>,
    is_exact: bool,
    transpose: i8,
    /// This is what the options or the organ's own defaults draw.
    registration: Option<Preset>,
    is_registered_by_user: bool,
    /// These warnings come from loading, and are repeated with each piece.
    pub warnings: Vec<String>,
    /// A sample set is defined by these files, which are not among those of its pipes.
    pub definition_files: Vec<std::path::PathBuf>,
}

/// A plan says how a piece is to be played.
struct Plan<'a> {
    routing: Routing,
    arrangement: Arrangement,
    map: MidiMap,
    /// The piece starts from this registration, or from the organ as loaded if there is none.
    registration: Option<&'a Preset>,
    /// Each line gives the reason for one choice.
    reasons: Vec<String>,
    /// If this is set, the stops change from verse to verse, so no one preset repeats them.
    varies_by_verse: bool,
}

impl OrganModel {
    /// Makes the model, and completes `description` from the layout.
    pub fn new(
        mut layout: Layout,
        pipes: Box<dyn PipeStore>,
        mut description: Description,
        options: &InstrumentOptions,
        rate: u32,
    ) -> Result<Self> {
        options.refuse_all_but(&["--stops", "--route", "--fit"])?;
        registration::add_named(&mut layout);
        layout.describe(&mut description);
        layout.controls = Controls::of(&layout);
        let routing =
            options.route.as_deref().map(|text| Routing::parse(text, |name| layout.find_keyboard(name)));
        let routing = routing.transpose()?;
        Ok(Self {
            is_exact: !options.fit && routing.as_ref().is_some_and(|routing| !routing.takes_out_a_bass()),
            routing,
            transpose: options.tuning.transpose,
            registration: registration::chosen(&layout, options)?,
            is_registered_by_user: options.stops.is_some() || options.preset.is_some(),
            warnings: Vec::new(),
            definition_files: Vec::new(),
            console: Console::new(Arc::new(layout)),
            pipes,
            description,
            rate,
        })
    }

    fn layout(&self) -> &Layout {
        self.console.layout()
    }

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
        let registration = self.registration.as_ref().or_else(|| self.named_registration(character));
        let (routing, mut arrangement) = self.fit(score, registration);
        let mut reasons = Vec::new();
        if self.routing.is_none() {
            reasons.push(format!("Pedal: {}", score.pedal_reason()));
        }
        if self.registration.is_none() {
            reasons.push(format!("Stops: {reason}"));
        }
        let changes = &piece.shape.verse_changes;
        let varies_by_verse =
            !changes.is_empty() && !self.is_registered_by_user && !character.wants_two_manuals();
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
        if !matches!(self.layout().dialect, Dialect::Aeolus) && arrangement::has_aeolus_stop_changes(piece) {
            arrangement
                .warnings
                .push("its stop changes (CC 98) are meant for an Aeolus organ, and are left out".into());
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
    fn recorded_routing(&self, piece: &Piece) -> Option<Routing> {
        Routing::recorded(piece, |keyboard| self.layout().playable().any(|(index, _)| index == keyboard))
    }

    fn plan(&self, piece: &Piece) -> Plan<'_> {
        let score = LazyCell::new(|| Score::new(piece));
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

impl Model for OrganModel {
    fn describe(&self) -> Description {
        self.description.clone()
    }

    fn prepare(&self, piece: &Piece, request: &PrepareRequest<'_>) -> Result<Prepared> {
        let mut plan = self.plan(piece);
        let input_map =
            if request.live_input { self.admit_player(piece, &mut plan) } else { InputMap::CLOSED };
        let player = match self.recorded_routing(piece) {
            _ if request.live_input => Player::Live,
            Some(_) => Player::Recorded,
            None => Player::None,
        };
        self.build(plan, player, input_map, request)
    }

    fn arranges_pieces(&self) -> bool {
        !self.is_exact
    }

    fn stem_layout(&self) -> StemLayout {
        let divisions = self.layout().keyboards.iter().enumerate();
        let with_stops =
            divisions.filter(|(index, _)| self.layout().stops.iter().any(|stop| stop.keyboard == *index));
        StemLayout::Divisions(with_stops.map(|(index, keyboard)| (index, keyboard.name.clone())).collect())
    }

    fn files(&self) -> Vec<std::path::PathBuf> {
        self.pipes.files()
    }

    fn further_files(&self) -> Vec<std::path::PathBuf> {
        self.definition_files.clone()
    }

    fn controls(&self) -> Vec<Control> {
        self.layout().controls.list()
    }
}

/// This says whether a live player has a part in the piece.
#[derive(Clone, Copy, PartialEq)]
enum Player {
    None,
    Live,
    /// The piece is a live player's recording. The pipes are mixed as they were then, so the samples are the same.
    Recorded,
}

impl OrganModel {
    /// Gives each keyboard a channel for a live player, and returns how the player's messages reach them.
    fn admit_player<'a>(&'a self, piece: &Piece, plan: &mut Plan<'a>) -> InputMap {
        if piece.events.is_empty() && self.registration.is_none() {
            plan.registration = self.layout().presets.iter().find(|preset| preset.name == "principals");
        }
        let roles = self.layout().keyboards.iter().map(|keyboard| keyboard.role);
        let routing = self.routing.clone().unwrap_or_else(|| Routing::by_role(roles, piece.channels));
        let name = |keyboard: usize| self.layout().keyboards[keyboard].name.clone();
        let input_map =
            routing.input_map(self.transpose, name, |_, keyboard| plan.arrangement.channel_for(keyboard));
        if !plan.map.follows_recording() {
            plan.map = MidiMap::new(self.layout(), plan.arrangement.keyboards.clone());
        }
        input_map
    }

    /// Finds by a dry run which pipes the plan needs, loads them, and puts the organ together.
    fn build(
        &self,
        plan: Plan<'_>,
        player: Player,
        input_map: InputMap,
        request: &PrepareRequest<'_>,
    ) -> Result<Prepared> {
        let Plan { routing, arrangement, map, registration, reasons, varies_by_verse } = plan;
        let mut console = self.console.clone();
        if let Some(division) = request.solo_division {
            console.keep_only(division);
        }
        let events: Vec<Event> =
            arrangement.events.into_iter().map(|event| event.at_rate(self.rate)).collect();
        let as_loaded = || knobs_in(&self.layout().drawn_at_start());
        console.draw_only(&registration.map_or_else(as_loaded, |preset| preset.drawn.clone()));
        let mut actions = Vec::new();
        console.settle(&mut |change| actions.push(Action { frame: 0, change }));
        let run_dry = |mute: &[usize]| {
            let mut dry_run =
                DryRun::of(map.clone(), console.clone(), &actions, &events, request.block, mute);
            match player {
                Player::None => return dry_run,
                Player::Recorded => dry_run.needs.onsets = Default::default(),
                Player::Live => {
                    dry_run.needs.add_all_pipes();
                    dry_run.max_actions_in_a_block +=
                        MAX_LIVE_EVENTS * (self.layout().pipes + self.layout().knobs.len());
                }
            }
            dry_run.needs.add_all_wind(self.layout());
            dry_run
        };
        let mut dry_run = run_dry(&[]);
        let shortfall = self.pipes.load(&dry_run.needs, request.progress)?;
        if !shortfall.mute_pipes.is_empty() {
            dry_run = run_dry(&shortfall.mute_pipes);
        }
        // The end of the piece may stop every pipe besides.
        actions.reserve(dry_run.max_actions_in_a_block + self.layout().pipes);

        let name = |keyboard: usize| self.layout().keyboards[keyboard].name.clone();
        let is_guessed = self.routing.is_none() && !map.follows_recording() && player != Player::Recorded;
        let mut options = if is_guessed { routing.as_options(name) } else { Vec::new() };
        if let Some(preset) = registration.filter(|_| self.registration.is_none() && !varies_by_verse) {
            options.extend(["--preset".to_owned(), preset.name.clone()]);
        }
        let play_report = PlayReport {
            notes: dry_run.notes + arrangement.merged_notes,
            notes_unplayed: dry_run.notes_unplayed,
            route: Some(routing.pairs(name)),
            options,
            reasons,
            warnings: [self.warnings.clone(), arrangement.warnings, shortfall.warnings].concat(),
        };
        let pipework = self.pipes.pipework(&dry_run.needs, request)?;
        let instrument = Box::new(Organ {
            map,
            console,
            pipework,
            actions,
            positions: Controls::positions(self.layout()),
        });
        Ok(Prepared { instrument, effects: self.pipes.effects(), events, input_map, play_report })
    }
}
