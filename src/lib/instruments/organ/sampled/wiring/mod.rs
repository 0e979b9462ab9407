//! This module turns an organ file into a console's layout.
//!
//! The keyboards are the manuals, GrandOrgue's four coupling manuals, and one for the effect stops. A key is the note
//! that it stands for. The enclosures are the organ's, the master volume, and each windchest's volume.

mod couplers;
mod stops;

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;
use std::sync::Arc;

use super::knobs::Knobs;
use super::pitch::Pitch;
use crate::formats::odf::model::{Control, Drawstop, Manual, Organ, Pipe, SampledPipe};
use crate::instruments::arrangement::Role;
use crate::instruments::organ::layout::{Group, KEYS, Keyboard, KnobKind, Layout};
use crate::instruments::organ::midi_map::{self, Dialect, Names, Programs};
use crate::instruments::organ::registration::assign_manual_roles;

const COUPLING_MANUALS: usize = 4;

/// A site says which pipe of the organ file a pipe of the layout is.
#[derive(Clone, Copy)]
pub(super) struct Site {
    pub rank: usize,
    pub index: usize,
    pub purpose: Purpose,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Keyed,
    /// The pipe sounds while its stop is drawn, as a blower does.
    Drone,
    /// The pipe is a drone that is the sound of another knob moving.
    KnobNoise,
}

impl Site {
    pub fn pipe<'a>(&self, organ: &'a Organ) -> &'a SampledPipe {
        match &organ.ranks[self.rank].pipes[self.index] {
            Pipe::Sampled(pipe) => pipe,
            _ => unreachable!("only sampled pipes get a site"),
        }
    }

    pub fn note(&self, organ: &Organ) -> i32 {
        organ.ranks[self.rank].first_note + self.index as i32
    }
}

struct Wiring<'a> {
    organ: &'a Organ,
    layout: Layout,
    knobs: Knobs,
    sites: Vec<Site>,
    /// This holds the layout's pipe for each rank and place.
    pipes: Vec<Vec<Option<u32>>>,
    names: HashMap<String, midi_map::Control>,
}

pub(super) fn wire(organ: &Organ, pitch: &Pitch, programs: Programs) -> (Layout, Knobs, Vec<Site>) {
    let (sites, pipes) = number_pipes(organ, pitch);
    let layout = Layout { pipes: sites.len(), ..Layout::default() };
    let mut wiring = Wiring { organ, layout, knobs: Knobs::default(), sites, pipes, names: HashMap::new() };
    wiring.add_shared_controls();
    wiring.add_keyboards();
    for (keyboard, manual) in organ.manuals.iter().enumerate() {
        wiring.add_division(keyboard, manual);
    }
    (0..organ.manuals.len()).for_each(|keyboard| wiring.find_swell_boxes(keyboard));
    wiring.add_standard_couplers();
    wiring.group_the_rest();
    wiring.mark_drones();
    let Wiring { mut layout, knobs, sites, names, .. } = wiring;
    layout.dialect = Dialect::GrandOrgue { names: Arc::new(Names::new(&organ.church_name, names)), programs };
    layout.programs_are_ours = true;
    assign_manual_roles(&mut layout);
    (layout, knobs, sites)
}

fn number_pipes(organ: &Organ, pitch: &Pitch) -> (Vec<Site>, Vec<Vec<Option<u32>>>) {
    let mut numbers: Vec<_> = organ.ranks.iter().map(|rank| vec![None; rank.pipes.len()]).collect();
    let all = || {
        (0..organ.ranks.len())
            .flat_map(|rank| organ.ranks[rank].pipes.iter().enumerate().map(move |it| (rank, it)))
    };
    let mut sites = Vec::new();
    for (rank, (index, pipe)) in all() {
        let site = Site { rank, index, purpose: Purpose::Keyed };
        if matches!(pipe, Pipe::Sampled(pipe) if !pipe.accepts_retuning || pitch.offset(site.note(organ)).is_some())
        {
            numbers[rank][index] = Some(sites.len() as u32);
            sites.push(site);
        }
    }
    for (borrower, (index, pipe)) in all() {
        if let Pipe::Borrowed { rank, pipe } = *pipe {
            numbers[borrower][index] = numbers[rank][pipe];
        }
    }
    (sites, numbers)
}

fn overlap(a: Range<isize>, b: Range<isize>) -> Range<isize> {
    a.start.max(b.start)..a.end.min(b.end)
}

fn notes(first: isize, count: usize) -> Range<isize> {
    overlap(first..first + count as isize, 0..KEYS as isize)
}

impl Wiring<'_> {
    fn add_knob(&mut self, name: String, control: Control, drawstop: &Drawstop, kind: KnobKind) -> usize {
        let knob = self.knobs.add(&mut self.layout, control, drawstop, kind);
        self.names.insert(name, midi_map::Control::Knob(knob));
        knob
    }

    fn manual_number(&self, keyboard: usize) -> usize {
        self.organ.manuals.first().map_or(1, |first| first.number) + keyboard
    }

    fn logical_keys(&self, keyboard: usize) -> Range<isize> {
        let manual = self.organ.manuals.get(keyboard);
        manual
            .map_or(notes(0, KEYS), |manual| notes(manual.first_logical_note() as isize, manual.logical_keys))
    }

    fn add_shared_controls(&mut self) {
        let organ = self.organ;
        for (index, switch) in organ.switches.iter().enumerate() {
            self.add_knob(format!("S{index}"), Control::Switch(index), switch, KnobKind::Switch);
        }
        for (index, tremulant) in organ.tremulants.iter().enumerate() {
            let knob = self.add_knob(
                format!("T{index}"),
                Control::Tremulant(index),
                &tremulant.drawstop,
                KnobKind::Tremulant,
            );
            self.layout.tremulants.push(vec![knob]);
        }
        for (index, coupler) in organ.divisional_couplers.iter().enumerate() {
            self.knobs.add(
                &mut self.layout,
                Control::DivisionalCoupler(index),
                &coupler.drawstop,
                KnobKind::Hidden,
            );
        }
        let boxes = (0..organ.enclosures.len()).map(|index| format!("E{index}"));
        let volumes = (0..organ.windchests.len()).map(|index| format!("SM{index}"));
        let enclosures = boxes.chain(["SM".to_owned()]).chain(volumes);
        self.names.extend(enclosures.zip((0..).map(midi_map::Control::Enclosure)));
    }

    fn add_keyboards(&mut self) {
        for manual in &self.organ.manuals {
            let keys = notes(manual.first_accessible_note.into(), manual.accessible_keys);
            let role = if manual.number == 0 { Role::Pedal } else { Role::OtherManual };
            self.layout.keyboards.push(Keyboard {
                name: manual.name.trim().to_owned(),
                role: (!keys.is_empty()).then_some(role),
                compass: keys.fold(0, |compass, key| compass | 1 << key),
                note_map: manual.note_map.iter().map(|&key| key.min(127)).collect(),
                ..Keyboard::default()
            });
        }
        for number in 1..=COUPLING_MANUALS {
            let name = format!("Coupling manual {number}");
            self.layout.keyboards.push(Keyboard { name, compass: u128::MAX, ..Keyboard::default() });
        }
        for keyboard in 0..self.layout.keyboards.len() {
            self.names
                .insert(format!("M{}", self.manual_number(keyboard)), midi_map::Control::Keyboard(keyboard));
        }
        self.layout.drones = Some(self.layout.keyboards.len());
        self.layout.keyboards.push(Keyboard::default());
    }

    fn add_division(&mut self, keyboard: usize, manual: &Manual) {
        let mut knobs: Vec<usize> =
            (0..manual.stops.len()).map(|place| self.add_stop(keyboard, manual, place)).collect();
        for (place, coupler) in manual.couplers.iter().enumerate() {
            let name = format!("M{}C{place}", manual.number);
            let control = Control::Coupler { manual: manual.number, place };
            let kind = if coupler.drawstop.is_fixture() { KnobKind::Hidden } else { KnobKind::Coupler };
            let knob = self.add_knob(name, control, &coupler.drawstop, kind);
            self.add_coupler(knob, keyboard, coupler);
            knobs.push(knob);
        }
        let tremulants = manual.tremulants.iter().map(|&index| Control::Tremulant(index));
        let switches = manual.switches.iter().map(|&index| Control::Switch(index));
        knobs.extend(tremulants.chain(switches).filter_map(|control| self.knobs.of(control)));
        self.layout.groups.push(Group { name: manual.name.trim().to_owned(), knobs });
    }

    /// Gives a keyboard the boxes that its stops stand in, but not the faders of a mixer.
    fn find_swell_boxes(&mut self, keyboard: usize) {
        let all = &self.organ.enclosures;
        let are_numbered = all.iter().any(|it| it.midi_input.is_some_and(|input| input > 0));
        let is_fader = |&index: &usize| {
            all[index].minimum_gain == 0.0 && all[index].midi_input.map_or(are_numbered, |input| input == 0)
        };
        let pipes = self.layout.own_stops(keyboard).flat_map(|stop| stop.ranks.iter().flatten().flatten());
        let chests =
            pipes.map(|&pipe| &self.organ.windchests[self.sites[pipe as usize].pipe(self.organ).windchest]);
        let enclosures: BTreeSet<usize> = chests.flat_map(|chest| chest.enclosures.iter().copied()).collect();
        self.layout.keyboards[keyboard].enclosures =
            enclosures.into_iter().filter(|it| !is_fader(it)).collect();
    }

    /// Lets `--stops` reach the tremulants and the switches that no manual lists.
    fn group_the_rest(&mut self) {
        let Layout { knobs, groups, gates, .. } = &mut self.layout;
        let listed = groups.iter().flat_map(|group| &group.knobs);
        let skipped: BTreeSet<usize> = listed.chain(gates.iter().map(|gate| &gate.knob)).copied().collect();
        let is_unlisted = |knob: &usize| match knobs[*knob].kind {
            KnobKind::Tremulant => !groups.iter().any(|group| group.knobs.contains(knob)),
            kind => kind == KnobKind::Switch && !skipped.contains(knob),
        };
        let mut rest: Vec<usize> = (0..knobs.len()).filter(is_unlisted).collect();
        rest.sort_by_key(|&knob| knobs[knob].kind == KnobKind::Switch);
        if !rest.is_empty() {
            groups.push(Group { name: "Other".to_owned(), knobs: rest });
        }
    }

    fn mark_drones(&mut self) {
        let mut follows_music = self.layout.musical_knobs();
        for gate in &self.layout.gates {
            follows_music[gate.knob] |= gate.inputs.iter().any(|&input| follows_music[input]);
        }
        for stop in self.layout.stops.iter().filter(|stop| Some(stop.keyboard) == self.layout.drones) {
            let purpose = if follows_music[stop.knob] { Purpose::KnobNoise } else { Purpose::Drone };
            stop.pipes_of(0).for_each(|pipe| self.sites[pipe].purpose = purpose);
        }
    }
}
