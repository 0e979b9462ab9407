//! This module holds a loaded organ, and builds it for each piece. [`plan`] chooses the routing and the registration.

mod plan;

use std::sync::Arc;

use super::console::Console;
use super::controls::Controls;
use super::dry_run::DryRun;
use super::layout::{Layout, Preset, knobs_in};
use super::midi_map::MidiMap;
use super::{Action, Organ, PipeStore, registration};
use crate::Result;
use crate::instruments::arrangement::Routing;
use crate::instruments::{
    Control, Description, InputMap, InstrumentOptions, MAX_LIVE_EVENTS, Model, PlayReport, PrepareRequest,
    Prepared, StemLayout,
};
use crate::midi::{Event, Piece};
use plan::Plan;

const NO_STOP: &str =
    "the registration draws no speaking stop, so no pipe sounds; 'windchest info' lists the stops";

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
            is_exact: !options.fit && routing.as_ref().is_some_and(|routing| !routing.takes_out_a_voice()),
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

    fn has_fixed_pitches(&self) -> bool {
        true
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
        let opening = registration.map_or_else(as_loaded, |preset| preset.drawn.clone());
        console.draw_only(&opening);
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
        let is_silent = dry_run.notes > 0 && dry_run.notes_unplayed == dry_run.notes;
        let silence = (is_silent && !self.layout().draws_a_stop(&opening)).then(|| NO_STOP.to_owned());
        let play_report = PlayReport {
            notes: dry_run.notes + arrangement.merged_notes,
            notes_unplayed: dry_run.notes_unplayed,
            route: Some(routing.pairs(name)),
            options,
            reasons,
            warnings: [
                self.warnings.clone(),
                arrangement.warnings,
                shortfall.warnings,
                Vec::from_iter(silence),
            ]
            .concat(),
            ..PlayReport::default()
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
