//! This file makes the windchests, with their enclosures and tremulants. Hauptwerk states these for each pipe, so
//! there is a chest for each combination of them that occurs.

use hashbrown::{HashMap, HashSet};

use super::{Converter, named};
use crate::dsp::units::db_to_gain;
use crate::formats::hauptwerk::definition::schema::{self, Control, Layer, Tables};
use crate::formats::hauptwerk::definition::{Id, Index};
use crate::formats::hauptwerk::logic::Signal;
use crate::formats::hauptwerk::organ::{Chest, Element, Enclosure, Modulation, Tremulant};
use crate::formats::hauptwerk::summary::Reason;

const USUAL_TREMULANT_HZ: f64 = 5.0;
/// At most this many controls are followed back from one. Real sets have five or six.
const MAX_CONTROLS: usize = 256;
const MAX_MIDI_INPUT: usize = 200;

pub(super) struct Wind<'a> {
    compartments: Index<'a, schema::Compartment>,
    boxes: Index<'a, schema::SwellBox>,
    boxes_of_pipe: Index<'a, schema::BoxedPipe>,
    tremulants: Index<'a, schema::Tremulant>,
    waveforms: Index<'a, schema::Waveform>,
    waveforms_of_pipe: Index<'a, schema::ShakenPipe>,
    chests: HashMap<(Id, Vec<usize>, Vec<usize>), usize>,
    synthetic: HashMap<Id, usize>,
    sampled: HashMap<Signal, usize>,
    /// These enclosures act through each control.
    enclosures_of: HashMap<(Id, bool), Vec<usize>>,
    /// This gives the enclosure that each control moves.
    pub pedals: HashMap<Id, usize>,
    /// For each swell box, these are the sum and the number of its pipes' losses when it is shut.
    losses_db: HashMap<usize, (f64, f64)>,
    gates: HashMap<Id, Option<Id>>,
}

impl<'a> Wind<'a> {
    pub fn new(tables: &'a Tables) -> Self {
        Self {
            compartments: Index::new(&tables.compartments, |row| row.id),
            boxes: Index::new(&tables.boxes, |row| row.id),
            boxes_of_pipe: Index::new(&tables.boxed_pipes, |row| row.pipe),
            tremulants: Index::new(&tables.tremulants, |row| row.id),
            waveforms: Index::new(&tables.waveforms, |row| row.id),
            waveforms_of_pipe: Index::new(&tables.shaken_pipes, |row| row.pipe),
            chests: HashMap::new(),
            synthetic: HashMap::new(),
            sampled: HashMap::new(),
            enclosures_of: HashMap::new(),
            pedals: HashMap::new(),
            losses_db: HashMap::new(),
            gates: HashMap::new(),
        }
    }
}

impl<'a> Converter<'a> {
    pub(super) fn chest(
        &mut self,
        pipe: &schema::Pipe,
        layer: &Layer,
        wave_tremulant: Option<usize>,
    ) -> usize {
        let mut enclosures = self.enclosures(layer.volume_control, None);
        for row in self.wind.boxes_of_pipe.all(pipe.id).to_vec() {
            let Some(swell_box) = self.wind.boxes.get(row.swell_box) else { continue };
            for enclosure in self.enclosures(swell_box.control, Some(&swell_box.name.0)) {
                let (sum, count) = self.wind.losses_db.entry(enclosure).or_default();
                (*sum, *count) = (*sum + row.loss_db.abs() + row.extra_loss_db.abs(), *count + 1.0);
                enclosures.push(enclosure);
            }
        }
        let waveforms = self
            .wind
            .waveforms_of_pipe
            .all(pipe.id)
            .iter()
            .filter_map(|it| self.wind.waveforms.get(it.waveform));
        let shakers: Vec<_> = waveforms.filter_map(|it| self.wind.tremulants.get(it.tremulant)).collect();
        let mut tremulants: Vec<usize> = shakers.into_iter().map(|it| self.synthetic_tremulant(it)).collect();
        tremulants.extend(wave_tremulant);
        for list in [&mut enclosures, &mut tremulants] {
            list.sort_unstable();
            list.dedup();
        }
        let chests = &mut self.organ.chests;
        *self.wind.chests.entry((pipe.compartment, enclosures, tremulants)).or_insert_with_key(|key| {
            let name = named(self.wind.compartments.get(key.0).map_or("", |it| &it.name.0), "Windchest");
            chests.push(Chest { name, enclosures: key.1.clone(), tremulants: key.2.clone() });
            chests.len() - 1
        })
    }

    fn synthetic_tremulant(&mut self, it: &schema::Tremulant) -> usize {
        *self.wind.synthetic.entry(it.id).or_insert_with(|| {
            let frequency_hz = if it.frequency_hz > 0.0 { it.frequency_hz } else { USUAL_TREMULANT_HZ };
            let modulation = Modulation {
                period_ms: ((1000.0 / frequency_hz).round() as i32).clamp(32, 441_000),
                start_rate: it.start_rate.clamp(1, 100),
                stop_rate: it.stop_rate.clamp(1, 100),
            };
            let name = named(&it.name.0, "Tremulant");
            let signal = self.network.register(it.switch);
            self.organ.tremulants.push(Tremulant { name, signal, modulation: Some(modulation) });
            self.organ.tremulants.len() - 1
        })
    }

    /// Returns the tremulant that, while this switch is on, selects the samples recorded with it.
    pub(super) fn wave_tremulant(&mut self, switch: Id) -> usize {
        let signal = self.network.register(switch);
        *self.wind.sampled.entry(signal).or_insert_with(|| {
            let name =
                format!("{} sampled", self.network.label(switch).unwrap_or_else(|| "Tremulant".into()));
            self.organ.tremulants.push(Tremulant { name, signal, modulation: None });
            self.organ.tremulants.len() - 1
        })
    }

    /// Lists the control and those that always move it, in groups. Each source of a double linkage begins a new
    /// group.
    fn controls_behind(&self, control: Id) -> Vec<Vec<&'a Control>> {
        let mut starts = vec![control];
        let mut seen = HashSet::new();
        let mut groups = Vec::new();
        while let Some(start) = starts.pop() {
            let mut open = vec![start];
            let mut group = Vec::new();
            while let Some(id) = open.pop().filter(|_| seen.len() < MAX_CONTROLS) {
                let Some(found) = self.index.controls.get(id).filter(|_| seen.insert(id)) else { continue };
                group.push(found);
                let links = self.index.links_to_control.all(id).iter();
                open.extend(links.filter(|link| link.condition == 0).map(|link| link.source));
                starts.extend(
                    self.index.double_links_to_control.all(id).iter().flat_map(|it| [it.second, it.first]),
                );
            }
            groups.push(group);
        }
        groups
    }

    /// Returns an enclosure for each pedal or slider behind a control. A swell box gets one even without a picture,
    /// so that MIDI can move it.
    fn enclosures(&mut self, control: Id, swell_box: Option<&str>) -> Vec<usize> {
        if let Some(known) = self.wind.enclosures_of.get(&(control, swell_box.is_some())) {
            return known.clone();
        }
        let groups = self.controls_behind(control);
        let shown = groups
            .iter()
            .map(|group| group.iter().copied().filter(|it| it.instance != 0).collect::<Vec<_>>());
        let mut pedals: Vec<Vec<&Control>> = shown.filter(|group| !group.is_empty()).collect();
        if pedals.is_empty() && swell_box.is_some() {
            pedals.extend(groups.first().and_then(|group| group.last()).map(|&source| vec![source]));
        }
        let mut found = Vec::new();
        for pictures in pedals {
            let known = pictures.iter().find_map(|it| self.wind.pedals.get(&it.id)).copied();
            let enclosure = known.unwrap_or_else(|| {
                let name = named(swell_box.unwrap_or(&pictures[0].name.0), "Swell");
                self.organ.enclosures.push(Enclosure { name, closed_percent: 0, midi_input: 0 });
                self.organ.enclosures.len() - 1
            });
            pictures.iter().for_each(|it| _ = self.wind.pedals.entry(it.id).or_insert(enclosure));
            found.push(enclosure);
        }
        self.wind.enclosures_of.insert((control, swell_box.is_some()), found.clone());
        found
    }

    /// Returns the latching switch that turns a control up, if there is one.
    pub(super) fn gating_switch(&mut self, control: Id) -> Option<Id> {
        if let Some(&known) = self.wind.gates.get(&control) {
            return known;
        }
        let controls = self.controls_behind(control).into_iter().flatten();
        let mut conditions =
            controls.flat_map(|it| self.index.links_to_control.all(it.id)).map(|it| it.condition);
        let found = conditions.find(|&switch| self.network.is_latching(switch));
        self.wind.gates.insert(control, found);
        found
    }

    /// Returns whether a volume control starts at nothing.
    pub(super) fn is_muted(&self, control: Id) -> bool {
        control != 0 && self.controls_behind(control).iter().flatten().all(|it| it.start_value == 0)
    }

    /// Sets how far each swell box closes, and numbers the boxes from left to right.
    pub(super) fn finish_wind(&mut self) {
        let elements = || self.organ.panels.iter().flat_map(|panel| &panel.elements);
        let left_edge = |wanted: usize| {
            let is_it = |it: &Element| matches!(it, Element::Pedal { enclosure, .. } if *enclosure == wanted);
            elements().find(|(element, _)| is_it(element)).map_or(i32::MAX, |(_, area)| area.corner[0])
        };
        let mut boxes: Vec<usize> = self.wind.losses_db.keys().copied().collect();
        boxes.sort_by_cached_key(|&index| (left_edge(index), index));
        for (number, index) in (1..).zip(boxes) {
            let (sum, count) = self.wind.losses_db[&index];
            let enclosure = &mut self.organ.enclosures[index];
            enclosure.closed_percent = (100.0 * db_to_gain(-sum / count)).round() as i32;
            enclosure.midi_input = MAX_MIDI_INPUT.min(number);
        }
        for idle in self.tables.tremulants.iter().filter(|it| !self.wind.synthetic.contains_key(&it.id)) {
            self.notes.omit(Reason::IdleTremulant, &idle.name.0);
        }
    }
}
