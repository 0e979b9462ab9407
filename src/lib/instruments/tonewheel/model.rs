//! This module loads the organ from its files and options, and puts a piece on it.

use std::sync::Arc;

use super::arrange::{self, Arranged};
use super::click::Curves;
use super::effects::{Amplifier, Unit};
use super::generator::Machinery;
use super::keyboards::Keyboards;
use super::organ::Organ;
use super::panel::Panel;
use super::wheels::{self, Pitches};
use super::{controls, describe, wiring};
use crate::dsp::random::{Random, fingerprint};
use crate::formats::setbfree::{self, Config, KEYBOARDS, Programme, Programmes, Property};
use crate::instruments::arrangement::{Role, Routing};
use crate::instruments::{
    Control, Description, InputMap, InstrumentOptions, Model, PlayReport, PrepareRequest, Prepared, Setup,
};
use crate::midi::{Message, Piece, PieceEvent};
use crate::{Error, Result, text};

pub(super) struct TonewheelModel {
    config: Config,
    pitches: Pitches,
    machinery: Arc<Machinery>,
    amplifier: Amplifier,
    routing: Option<Routing>,
    must_fit: bool,
    /// If this is set, a programme or a file has chosen the drawbars, so they stay as they are from verse to verse.
    is_registered_by_user: bool,
    has_preset: bool,
    is_dry: bool,
    transpose: i8,
    rate: u32,
}

impl TonewheelModel {
    pub fn new(options: &InstrumentOptions, setup: Setup) -> Result<Self> {
        options.refuse_all_but(&["--route", "--fit", "--config", "--programs", "--setbfree-defaults"])?;
        let stream = |purpose: &str| Random::new(setup.seed, fingerprint(purpose.as_bytes()));
        let mut programme_random = stream("programmes");
        let mut config = configure(options, &mut programme_random)?;
        let pitches = Pitches::new(&config, &options.tuning)?;
        let machinery = Machinery {
            layers: wheels::layers(&config, &pitches, setup.rate, stream("wheels")),
            wiring: wiring::wire(&config),
            curves: Curves::new(&config.values, setup.rate, stream("contacts")),
        };
        let find = |name: &str| {
            let wrong = || format!("there is no keyboard '{name}'{}", text::suggestion(name, KEYBOARDS));
            setbfree::keyboard_named(&text::fold(name)).ok_or_else(wrong)
        };
        Ok(Self {
            amplifier: Amplifier::new(&mut config, programme_random, setup.rate)?,
            routing: options.route.as_deref().map(|route| Routing::parse(route, find)).transpose()?,
            machinery: Arc::new(machinery),
            is_registered_by_user: options.preset.is_some()
                || config.values.drawbars != setbfree::Values::default().drawbars,
            config,
            pitches,
            has_preset: options.preset.is_some(),
            must_fit: options.fit,
            is_dry: options.dry,
            transpose: options.tuning.transpose,
            rate: setup.rate,
        })
    }

    pub fn midnam(self) -> (String, Vec<String>) {
        (setbfree::midnam(&self.config, &self.routing().channels), self.config.warnings)
    }

    fn must_fit(&self) -> bool {
        self.must_fit || self.routing.as_ref().is_some_and(Routing::takes_out_a_voice)
    }

    /// Returns the routing that the options and files give.
    fn routing(&self) -> Routing {
        self.routing
            .clone()
            .unwrap_or(Routing { channels: self.amplifier.panel.channels, ..Routing::default() })
    }

    /// Arranges a piece. It also returns the options that would repeat what was chosen.
    fn arrange(&self, piece: &Piece, panel: &mut Panel) -> (Arranged, Vec<String>) {
        if let Some(recorded) =
            Routing::recorded(piece, |keyboard| keyboard < KEYBOARDS.len()).filter(|_| self.routing.is_none())
        {
            return (arrange::exact(piece, recorded, panel), Vec::new());
        }
        let is_routed = self.routing.is_some() || self.config.names_a_channel;
        // With no events there is nothing to guess from, and the organ keeps its own channels.
        let is_its_own = || piece.events.is_empty() || arrange::is_written_for(panel, piece);
        let is_exact = !self.must_fit() && (is_routed || is_its_own());
        let arranged = match is_exact {
            true => arrange::exact(piece, self.routing(), panel),
            false => self.arrange_automatically(piece, is_routed.then(|| self.routing()), panel),
        };
        let mut options = if is_routed { Vec::new() } else { arranged.routing.as_options(arrange::name) };
        options.retain(|word| !is_exact || word != "--fit");
        (arranged, options)
    }

    fn arrange_automatically(&self, piece: &Piece, routing: Option<Routing>, panel: &mut Panel) -> Arranged {
        let (rest, users_events) =
            arrange::take_users_events(piece, self.config.mapped_by_user, self.has_preset, panel);
        let mut arranged = arrange::fitted(&rest, routing, panel, self.transpose);
        if users_events.is_empty() && !self.is_registered_by_user {
            arranged.vary_drawbars(&piece.shape.verse_changes);
        }
        // They go first, so that a change acts on the notes of its own moment.
        arranged.events.splice(..0, users_events);
        arranged.events.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        arranged
    }

    /// Counts the notes that reach a keyboard, and those of them that find no key.
    fn count_notes(&self, events: &[PieceEvent], mut panel: Panel) -> (usize, usize) {
        let keyboards = Keyboards::new(self.transpose);
        let mut notes = 0;
        let mut unplayed = 0;
        for event in events {
            panel.apply(event.message);
            if let Message::NoteOn { channel, key, .. } = event.message
                && let Some(keyboard) = panel.channels[usize::from(channel)]
            {
                notes += 1;
                unplayed += usize::from(keyboards.key_for(&panel.values, keyboard, key).is_none());
            }
        }
        (notes, unplayed)
    }
}

impl Model for TonewheelModel {
    fn has_fixed_pitches(&self) -> bool {
        true
    }

    fn arranges_pieces(&self) -> bool {
        self.must_fit() || self.routing.is_none() && !self.config.names_a_channel
    }

    fn describe(&self) -> Description {
        describe::describe(&self.config, &self.pitches)
    }

    fn prepare(&self, piece: &Piece, request: &PrepareRequest<'_>) -> Result<Prepared> {
        let mut amplifier = self.amplifier.clone();
        let (arranged, mut options) = self.arrange(piece, &mut amplifier.panel);
        if !request.live_input {
            return Ok(self.build(&amplifier, arranged, options, InputMap::CLOSED));
        }
        let is_routed = self.routing.is_some() || self.config.names_a_channel;
        let roles = [Role::Great, Role::Positive, Role::Pedal].map(Some).into_iter();
        let routing = if is_routed { self.routing() } else { Routing::by_role(roles, piece.channels) };
        if piece.events.is_empty() {
            amplifier.panel.channels = routing.channels;
            options.clear();
        }
        // A file may have put the keyboards on other channels than the player's.
        let own = amplifier.panel.channels;
        let input_map = routing.input_map(0, arrange::name, |channel, keyboard| {
            [channel].into_iter().chain(0..16).find(|&other| own[usize::from(other)] == Some(keyboard))
        });
        Ok(self.build(&amplifier, arranged, options, input_map))
    }

    fn files(&self) -> Vec<std::path::PathBuf> {
        self.config.files.clone()
    }

    fn named_ports(&self) -> Option<&setbfree::NamedPorts> {
        Some(&self.config.ports)
    }

    fn controls(&self) -> Vec<Control> {
        controls::list(&self.config.programmes)
    }
}

impl TonewheelModel {
    fn build(
        &self,
        amplifier: &Amplifier,
        arranged: Arranged,
        options: Vec<String>,
        input_map: InputMap,
    ) -> Prepared {
        let (notes, notes_unplayed) = self.count_notes(&arranged.events, amplifier.panel.clone());
        let units = [Unit::Overdrive, Unit::Reverb, Unit::Rotary];
        let units = units.into_iter().filter(|unit| !self.is_dry || *unit != Unit::Reverb);
        Prepared {
            instrument: Box::new(Organ::new(
                self.machinery.clone(),
                amplifier.panel.clone(),
                self.transpose,
                self.rate,
            )),
            effects: units.map(|unit| amplifier.build(unit, 1)).collect(),
            events: arranged.events.into_iter().map(|event| event.at_rate(self.rate)).collect(),
            input_map,
            play_report: PlayReport {
                reasons: arranged.reasons,
                notes: notes + arranged.merged_notes,
                notes_unplayed,
                route: Some(arranged.routing.pairs(arrange::name)),
                options,
                warnings: [self.config.warnings.clone(), arranged.warnings].concat(),
                ..PlayReport::default()
            },
        }
    }
}

/// Applies the files and options in their order.
fn configure(options: &InstrumentOptions, random: &mut Random) -> Result<Config> {
    let mut config = Config::default();
    if options.setbfree_defaults {
        read_defaults(&mut config)?;
    }
    if let Some(path) = &options.config {
        config.read(path)?;
    }
    config.console = Programme::default();
    for (key, value) in &options.settings {
        if let Some(cause) = config.set(key, value)? {
            config.warn(format!("--set: {cause}"));
        }
    }
    if let Some(path) = &options.programs {
        config.read_programmes(path)?;
    }
    if let Some(wanted) = &options.preset {
        find_programme(&config.programmes, wanted)?.recall(&mut config.values, random);
        // Whoever types a drawbar or a switch beside a preset means to alter the preset.
        config.console.recall(&mut config.values, random);
    }
    if options.dry {
        config.values.set(Property::ReverbMix, 0.0);
    }
    Ok(config)
}

fn read_defaults(config: &mut Config) -> Result<()> {
    let directory =
        crate::files::user_directory("XDG_CONFIG_HOME", ".config").unwrap_or_default().join("setBfree");
    let [cfg, pgm] =
        ["default.cfg", "default.pgm"].map(|name| Some(directory.join(name)).filter(|path| path.exists()));
    if cfg.is_none() && pgm.is_none() {
        config
            .warn(format!("--setbfree-defaults: {} has no default.cfg or default.pgm", directory.display()));
    }
    cfg.map_or(Ok(()), |path| config.read(&path))?;
    pgm.map_or(Ok(()), |path| config.read_programmes(&path))
}

fn find_programme<'a>(programmes: &'a Programmes, wanted: &str) -> Result<&'a Programme> {
    let mut all = programmes.iter().map(|(_, programme)| programme);
    let found = match wanted.trim().parse() {
        Ok(number) => programmes.get(number),
        Err(_) => all.find(|programme| text::fold(&programme.name) == text::fold(wanted)),
    };
    found.ok_or_else(|| {
        let hint = text::suggestion(wanted, programmes.iter().map(|(_, programme)| &programme.name));
        let hint = match hint.as_str() {
            _ if wanted.to_lowercase().ends_with(".pgm") => "; give the file with --programs",
            "" => "; 'windchest info tonewheel' lists them",
            hint => hint,
        };
        Error::usage(format!("--preset: there is no programme '{wanted}'{hint}"))
    })
}
