//! A loaded organ, and how a piece is put on it: routing, registration, and a silent rehearsal.

use std::cell::LazyCell;
use std::sync::Arc;

use super::console::Console;
use super::layout::{Keyboard, Layout, Preset, keys_in};
use super::midi_map::MidiMap;
use super::{Action, Needs, Organ, PipeStore, registration};
use crate::Result;
use crate::instruments::arrangement::{self, Arrangement, Character, Role, Routing, Score, Target};
use crate::instruments::{Account, Description, InstrumentOptions, Model, Pace, Performance};
use crate::midi::{Event, Message, Piece, PieceEvent, controller};

pub(super) struct OrganModel {
    /// At rest; each performance starts from a copy.
    console: Console,
    pipes: Box<dyn PipeStore>,
    description: Description,
    rate: u32,
    routing: Option<Routing>,
    is_exact: bool,
    transpose: i8,
    /// What the options or the organ's own defaults draw.
    registration: Option<Preset>,
}

/// What a piece will ask of the organ.
struct Rehearsal {
    needs: Needs,
    notes: usize,
    notes_unplayed: usize,
    most_actions_in_a_block: usize,
}

impl OrganModel {
    /// `description` lacks only what the layout tells.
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
        let routing =
            options.route.as_deref().map(|text| Routing::parse(text, |name| layout.find_keyboard(name)));
        Ok(Self {
            routing: routing.transpose()?,
            is_exact: options.route.is_some() && !options.fit,
            transpose: options.tuning.transpose,
            registration: registration::chosen(&layout, options)?,
            console: Console::new(Arc::new(layout)),
            pipes,
            description,
            rate,
        })
    }

    fn layout(&self) -> &Layout {
        self.console.layout()
    }

    /// Whether the file draws a stop by itself.
    fn draws_stops(&self, arrangement: &Arrangement) -> bool {
        let (mut map, mut console) = (MidiMap::new(arrangement.keyboards.clone()), self.console.clone());
        let mut controls = arrangement
            .events
            .iter()
            .filter(|event| matches!(event.message, Message::Program { .. } | Message::Controller { .. }));
        controls.any(|event| {
            map.apply(event.message, &mut console, &mut |_| {});
            self.layout().stops.iter().any(|stop| console.is_drawn(stop.knob))
        })
    }

    fn fitting_registration(&self, score: &Score<'_>) -> Option<&Preset> {
        let manuals =
            self.layout().playable().filter(|(_, keyboard)| keyboard.role != Some(Role::Pedal)).count();
        let name = match arrangement::character(score) {
            Character::Trio if manuals > 1 => "trio",
            Character::Gentle => "flutes",
            Character::Trio | Character::Hymn => "principals",
            Character::Grand => "plenum",
        };
        self.layout().presets.iter().find(|preset| preset.name == name)
    }

    /// Automatic mode. Without a registration, every key of every keyboard is taken to sound.
    fn fit(&self, score: &Score<'_>, registration: Option<&Preset>) -> (Routing, Arrangement) {
        let mut console = self.console.clone();
        console.draw_only(registration.map_or(&[], |preset| &preset.drawn));
        let target = |(index, keyboard): (usize, &Keyboard)| {
            let sounds = |key: &usize| registration.is_none() || console.sounds(index, *key as u8);
            let keys = keys_in(keyboard.compass).filter(sounds).fold(0, |keys, key| keys | 1 << key);
            Target { role: keyboard.role.unwrap_or(Role::OtherManual), keys }
        };
        let targets: Vec<Target> = self.layout().keyboards.iter().enumerate().map(target).collect();
        let two_manuals = registration.is_some_and(|preset| ["trio", "solo"].contains(&preset.name.as_str()));
        let routing =
            self.routing.clone().unwrap_or_else(|| arrangement::guess(score, &targets, two_manuals));
        let arrangement = arrangement::fit(score, &routing, &targets, self.transpose);
        (routing, arrangement)
    }

    /// The routing, the events, and the registration to start from.
    fn arrange(&self, piece: &Piece) -> (Routing, Arrangement, Option<&Preset>) {
        let score = LazyCell::new(|| Score::new(piece));
        let given = self.registration.as_ref();
        if let Some(routing) = self.routing.clone().filter(|_| self.is_exact) {
            let mut arrangement = arrangement::exact(piece, &routing, self.transpose);
            if self.registration.is_some() && self.layout().programs_are_ours {
                drop_set_up_programs(&mut arrangement.events);
            }
            let fitting =
                || if self.draws_stops(&arrangement) { None } else { self.fitting_registration(&score) };
            let registration = given.or_else(fitting);
            return (routing, arrangement, registration);
        }
        let may_draw = |event: &PieceEvent| {
            matches!(event.message, Message::Controller { number: controller::NRPN_LOW, .. })
        };
        if piece.events.iter().any(may_draw) {
            let (routing, arrangement) = self.fit(&score, None);
            if self.draws_stops(&arrangement) {
                return (routing, arrangement, given);
            }
        }
        let registration = given.or_else(|| self.fitting_registration(&score));
        let (routing, arrangement) = self.fit(&score, registration);
        (routing, arrangement, registration)
    }

    fn rehearse(&self, mut map: MidiMap, mut console: Console, events: &[Event], pace: Pace) -> Rehearsal {
        let mut needs = Needs {
            pipes: vec![false; self.layout().pipes],
            tremulants: [].into(),
            enclosures: [].into(),
            strikes: Default::default(),
        };
        let (mut notes, mut notes_unplayed) = (0, 0);
        let (mut block, mut actions, mut most_actions_in_a_block) = (0, 0, 0);
        for event in events {
            if let Message::NoteOn { channel, key, .. } = event.message {
                notes += 1;
                notes_unplayed +=
                    usize::from(!map.keyboard(channel).is_some_and(|own| console.sounds(own, key)));
            }
            if std::mem::replace(&mut block, event.frame / pace.block_frames as u64) != block {
                actions = 0;
            }
            map.apply(event.message, &mut console, &mut |change| {
                actions += 1;
                needs.note(change);
            });
            needs.strikes.end_message(event.frame);
            most_actions_in_a_block = most_actions_in_a_block.max(actions);
        }
        Rehearsal { needs, notes, notes_unplayed, most_actions_in_a_block }
    }
}

/// A General MIDI file opens with a program that was never meant to overrule the user's registration.
fn drop_set_up_programs(events: &mut Vec<PieceEvent>) {
    let first_note =
        events.iter().find(|event| event.message.is_note_on()).map_or(0.0, |event| event.seconds);
    events.retain(|event| event.seconds > first_note || !matches!(event.message, Message::Program { .. }));
}

impl Model for OrganModel {
    fn describe(&self) -> Description {
        self.description.clone()
    }

    fn perform(&self, piece: &Piece, pace: Pace) -> Result<Performance> {
        let (routing, arrangement, registration) = self.arrange(piece);
        let events: Vec<Event> = arrangement.events.iter().map(|event| event.at_rate(self.rate)).collect();
        let (map, mut console) = (MidiMap::new(arrangement.keyboards), self.console.clone());
        console.draw_only(registration.map_or(&[], |preset| &preset.drawn));
        let mut actions = Vec::new();
        console.settle(&mut |change| actions.push(Action { frame: 0, change }));
        let mut rehearsal = self.rehearse(map.clone(), console.clone(), &events, pace);
        actions.iter().for_each(|action| rehearsal.needs.note(action.change));
        // The end of the piece may stop every pipe besides.
        actions.reserve(rehearsal.most_actions_in_a_block + self.layout().pipes);

        let name = |keyboard: usize| self.layout().keyboards[keyboard].name.clone();
        let mut options = if self.routing.is_none() { routing.as_options(name) } else { Vec::new() };
        if let Some(preset) = registration.filter(|_| self.registration.is_none()) {
            options.extend(["--preset".to_owned(), preset.name.clone()]);
        }
        let account = Account {
            notes: rehearsal.notes + arrangement.merged_notes,
            notes_unplayed: rehearsal.notes_unplayed,
            route: Some(routing.pairs(name)),
            options,
            warnings: arrangement.warnings,
        };
        let pipework = self.pipes.pipework(&rehearsal.needs, pace)?;
        let instrument = Box::new(Organ { map, console, pipework, actions });
        Ok(Performance { instrument, effects: self.pipes.effects(), events, account })
    }
}
