//! This file converts the noises of keys, stops and the blower. The sounds of going on and of going off become one
//! pipe.

use std::collections::BTreeMap;

use super::network::LinkKind;
use super::pipes::gain_db;
use super::samples::is_blank;
use super::{Converter, named};
use crate::formats::hauptwerk::definition::Id;
use crate::formats::hauptwerk::definition::schema::{self, Layer};
use crate::formats::hauptwerk::logic::{Gate, Signal};
use crate::formats::hauptwerk::organ::{Attack, Manual, Pipe, Pipework, Rank, Release, Stop};
use crate::formats::hauptwerk::summary::Reason;

/// At most this many links may lie between a key and its noise.
const LONGEST_WAY: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Trigger {
    /// The noise follows this key, while the signal is on.
    Key { manual: usize, note: i32 },
    /// The noise follows the signal itself.
    Switch,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Part {
    On,
    Off,
    Steady,
}

pub(super) struct Noise<'a> {
    pub trigger: Trigger,
    pub signal: Signal,
    pub part: Part,
    pub pipe: &'a schema::Pipe,
    /// A noise has the name of its switch.
    pub name: String,
}

/// These are the noises of one key or switch at one microphone position.
#[derive(Default)]
struct Sounds<'a> {
    name: String,
    on: Vec<Sound<'a>>,
    off: Vec<Sound<'a>>,
    steady: Vec<Sound<'a>>,
}

type Sound<'a> = (&'a schema::Pipe, &'a Layer);
/// A microphone position is known by a wind compartment and a volume control.
type Position = (Id, Id);

impl Part {
    fn going(on: bool) -> Self {
        if on { Self::On } else { Self::Off }
    }
}

impl<'a> Converter<'a> {
    /// Adds the pipes that no stop has, but whose pallet a key or a switch works.
    pub(super) fn find_pallet_noises(&mut self, noises: &mut Vec<Noise<'a>>) {
        for pipe in &self.tables.pipes {
            if pipe.pallet == 0 || self.taken_pipes.contains(&pipe.id) {
                continue;
            }
            match self.key_noise(pipe) {
                // A pitched pipe that a key holds belongs to a stop that was not found.
                Some(noise) if noise.part == Part::On && pipe.harmonic > 0 && self.is_sustaining(pipe) => {}
                Some(noise) => noises.push(noise),
                None => self.switch_noises(pipe, noises),
            }
        }
    }

    fn is_sustaining(&self, pipe: &schema::Pipe) -> bool {
        self.index.layers_of_pipe.get(pipe.id).is_some_and(|layer| layer.is_sustaining)
    }

    /// Walks back from a pipe's pallet to a key, and returns the pipe as that key's noise.
    fn key_noise(&mut self, pipe: &'a schema::Pipe) -> Option<Noise<'a>> {
        let mut switch = pipe.pallet;
        let mut on = true;
        let mut conditions = Vec::new();
        for _ in 0..LONGEST_WAY {
            if let Some(trigger) = self.key_at(switch) {
                let signals: Vec<Signal> =
                    conditions.into_iter().map(|it| self.network.condition(it)).collect();
                let signal = self.network.logic.and(&signals);
                return Some(Noise { trigger, signal, part: Part::going(on), pipe, name: String::new() });
            }
            let (link, keeps) =
                self.network.links_into(switch).iter().find_map(|&link| match LinkKind::of(link) {
                    LinkKind::Follows | LinkKind::Pulses(true) => Some((link, true)),
                    LinkKind::Opposes | LinkKind::Pulses(false) => Some((link, false)),
                    LinkKind::Toggles | LinkKind::Other => None,
                })?;
            conditions.push((link.condition, link.if_condition_engaged));
            (switch, on) = (link.source, on == keeps);
        }
        None
    }

    fn key_at(&self, switch: Id) -> Option<Trigger> {
        let members = if self.network.is_key(switch) { self.network.members(switch) } else { &[] };
        members.iter().find_map(|member| {
            let key = self.index.keys_of_switch.get(member.id).and_then(|key| {
                let manual = *self.keyboards.get(&key.keyboard)?;
                let moved = self.organ.manuals[manual].key_map.iter().find(|it| it.0 == key.note);
                Some(Trigger::Key { manual, note: moved.map_or(key.note, |it| it.1) })
            });
            key.or_else(|| {
                let input = self.index.inputs_of_switch.get(member.id)?;
                Some(Trigger::Key { manual: self.divisions.get(&input.division)?.0, note: input.note })
            })
        })
    }

    fn switch_noises(&mut self, pipe: &'a schema::Pipe, noises: &mut Vec<Noise<'a>>) {
        let mut causes = Vec::new();
        for link in self.network.links_into(pipe.pallet).to_vec() {
            if let LinkKind::Pulses(on) = LinkKind::of(link) {
                let condition = self.network.condition((link.condition, link.if_condition_engaged));
                let source = self.network.value(link.source);
                causes.push((self.network.logic.and(&[source, condition]), Part::going(on), link.source));
            }
        }
        if causes.is_empty() {
            let signal = self.network.value(pipe.pallet);
            let opposed =
                self.network.links_into(pipe.pallet).iter().find(|it| LinkKind::of(it) == LinkKind::Opposes);
            let is_inverted =
                signal.gate().is_some_and(|gate| matches!(self.network.logic.gates[gate], Gate::Not(_)));
            causes.push(match opposed.map(|link| link.source).filter(|_| is_inverted) {
                Some(source) => (self.network.logic.not(signal), Part::Off, source),
                None => (signal, if self.is_sustaining(pipe) { Part::Steady } else { Part::On }, pipe.pallet),
            });
        }
        for (signal, part, switch) in causes {
            let name = self.network.label(switch).unwrap_or_else(|| self.rank_name(pipe).to_owned());
            noises.push(Noise { trigger: Trigger::Switch, signal, part, pipe, name });
        }
    }

    pub(super) fn add_noises(&mut self, noises: Vec<Noise<'a>>) {
        let mut groups: BTreeMap<(Trigger, Signal, Position), Sounds<'a>> = BTreeMap::new();
        for Noise { trigger, signal, part, pipe, name } in noises {
            let Some(layer) = self.index.layers_of_pipe.get(pipe.id).filter(|_| signal != Signal::Off) else {
                continue;
            };
            self.taken_pipes.insert(pipe.id);
            let sounds =
                groups.entry((trigger, signal, (pipe.compartment, layer.volume_control))).or_default();
            let is_held_in_releases = !self.index.releases_of_layer.all(layer.id).is_empty()
                && (trigger != Trigger::Switch || self.has_blank_attack(layer));
            sounds.name = name;
            match part {
                _ if is_held_in_releases => sounds.off.push((pipe, layer)),
                Part::On => sounds.on.push((pipe, layer)),
                Part::Off => sounds.off.push((pipe, layer)),
                Part::Steady => sounds.steady.push((pipe, layer)),
            }
        }
        let mut of_keys = BTreeMap::<_, Vec<(i32, Pipe)>>::new();
        let mut of_switches = Vec::new();
        for ((trigger, signal, position), sounds) in groups {
            match trigger {
                Trigger::Key { manual, .. } if self.options.no_key_noises => {
                    self.notes.omit(Reason::KeyNoise, &self.organ.manuals[manual].name)
                }
                Trigger::Key { manual, note } if self.organ.manuals[manual].logical.contains(&note) => {
                    for (place, pipe) in self.paired(&sounds).into_iter().enumerate() {
                        of_keys.entry((manual, signal, position, place)).or_default().push((note, pipe));
                    }
                }
                Trigger::Key { .. } => {}
                Trigger::Switch => of_switches.extend(self.switch_stops(signal, &sounds)),
            }
        }
        for ((manual, signal, ..), pipes) in of_keys {
            let name = format!("{} key noise", self.organ.manuals[manual].name);
            let rank = Rank::new(String::new(), pipes, true);
            self.organ.manuals[manual].stops.extend(rank.map(|it| Stop {
                name,
                signal,
                pipes: Pipework::Noise(it),
            }));
        }
        if !of_switches.is_empty() {
            let noises =
                Manual { name: "Noises".into(), logical: 36..37, stops: of_switches, ..Manual::default() };
            self.organ.manuals.push(noises);
        }
    }

    fn has_blank_attack(&self, layer: &Layer) -> bool {
        let attack = self.index.attacks_of_layer.get(layer.id);
        attack.and_then(|it| self.index.samples.get(it.sample)).is_some_and(is_blank)
    }

    fn switch_stops(&mut self, signal: Signal, sounds: &Sounds<'a>) -> Vec<Stop> {
        let name = named(&sounds.name, "Action");
        let name = if name.to_lowercase().contains("noise") { name } else { format!("{name} noise") };
        let mut pipes: Vec<(Signal, Pipe)> =
            self.paired(sounds).into_iter().map(|pipe| (signal, pipe)).collect();
        for &(pipe, layer) in &sounds.steady {
            let mut attacks = self.knocks((pipe, layer));
            let releases = self.releases(layer);
            attacks.iter_mut().for_each(|it| it.has_release = releases.is_empty());
            let made = self.noise_pipe((pipe, layer), attacks, releases);
            pipes.extend(made.map(|it| (signal, Pipe { is_percussive: false, ..it })));
        }
        let stop = |(signal, pipe)| {
            let rank = Rank { name: String::new(), first_note: 36, pipes: vec![Some(pipe)], is_noise: true };
            Stop { name: name.clone(), signal, pipes: Pipework::Noise(rank) }
        };
        pipes.into_iter().map(stop).collect()
    }

    /// Makes pipes that ring out, with the sound of going on as their attack and that of going off as their release.
    fn paired(&mut self, sounds: &Sounds<'a>) -> Vec<Pipe> {
        let pair = |place: usize| {
            let on = sounds.on.get(place).copied();
            let off = sounds.off.get(place).copied();
            let mut attacks = on.map_or(Vec::new(), |it| self.knocks(it));
            let mut releases = Vec::new();
            if let Some(off) = off {
                let knocks = self.knocks(off);
                let own = self.releases(off.1);
                if own.is_empty() {
                    let release = |it: Attack| Release {
                        file: it.file,
                        longest_hold_ms: None,
                        crossfade_ms: 0,
                        is_tremmed: None,
                    };
                    releases.extend(knocks.into_iter().map(release));
                } else {
                    releases.extend(own.into_iter().map(|it| Release { crossfade_ms: 0, ..it }));
                    attacks = if attacks.is_empty() { knocks } else { attacks };
                }
                if attacks.is_empty() {
                    self.notes.omit(Reason::LoneReleaseNoise, self.rank_name(off.0));
                }
            }
            self.noise_pipe(on.or(off)?, attacks, releases)
        };
        (0..sounds.on.len().max(sounds.off.len())).filter_map(pair).collect()
    }

    fn knocks(&mut self, (pipe, layer): Sound<'_>) -> Vec<Attack> {
        let rows = self.attack_rows(pipe, layer);
        self.attacks(&rows, false).into_iter().map(|it| Attack { crossfade_ms: 0, ..it }).collect()
    }

    fn noise_pipe(
        &mut self,
        (pipe, layer): Sound<'_>,
        attacks: Vec<Attack>,
        releases: Vec<Release>,
    ) -> Option<Pipe> {
        (!attacks.is_empty()).then(|| Pipe {
            chest: self.chest(pipe, layer, None),
            gain_db: gain_db(layer),
            tuning_cents: 0.0,
            harmonic: 8,
            is_percussive: true,
            attacks,
            releases,
        })
    }
}
