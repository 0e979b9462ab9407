//! This module turns a Hauptwerk definition's tables into an organ in GrandOrgue's terms. A faulty object costs a
//! note in the summary, and never the whole run.

mod combinations;
mod couplers;
mod keyboards;
mod network;
mod noises;
mod panels;
mod pipes;
mod pitch;
mod ranks;
mod samples;
mod stops;
mod wind;

use std::path::Path;

use hashbrown::{HashMap, HashSet};

use super::ConvertOptions;
use super::definition::schema::{self, Tables};
use super::definition::{Id, Index};
use super::logic::Signal;
use super::organ::{Manual, Notes as Compass, Organ, Pipework};
use super::packages::Packages;
use super::summary::{Notes, Reason};
use crate::Result;
use crate::dsp::units::ratio_to_cents;
use crate::tuning::CONCERT_PITCH_HZ;
use network::Network;

/// This and the constants after it are GrandOrgue's limits.
const MAX_CENTS: f64 = 1800.0;
const GAINS_DB: [f64; 2] = [-120.0, 40.0];

/// This says what becomes of a sample that is not on the disk.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Absent {
    /// The sample is left out, so that GrandOrgue can load the rest.
    Silence,
    /// The path is kept, so that the player will name it if a piece needs it.
    KeepPath,
    /// The path is kept, and nothing is said, since the definition is checked without its files.
    Expected,
}

/// These index the tables by the cells that they are searched by.
struct Indexes<'a> {
    keys_of_keyboard: Index<'a, schema::Key>,
    keys_of_switch: Index<'a, schema::Key>,
    inputs_of_division: Index<'a, schema::Input>,
    inputs_of_switch: Index<'a, schema::Input>,
    rows_of_stop: Index<'a, schema::StopRank>,
    ranks: Index<'a, schema::Rank>,
    pipes_of_rank: Index<'a, schema::Pipe>,
    layers_of_pipe: Index<'a, schema::Layer>,
    attacks_of_layer: Index<'a, schema::Attack>,
    releases_of_layer: Index<'a, schema::Release>,
    samples: Index<'a, schema::Sample>,
    controls: Index<'a, schema::Control>,
    links_to_control: Index<'a, schema::ControlLink>,
    double_links_to_control: Index<'a, schema::DoubleLink>,
}

impl<'a> Indexes<'a> {
    fn new(tables: &'a Tables) -> Self {
        Self {
            keys_of_keyboard: Index::new(&tables.keys, |row| row.keyboard),
            keys_of_switch: Index::new(&tables.keys, |row| row.switch),
            inputs_of_division: Index::new(&tables.inputs, |row| row.division),
            inputs_of_switch: Index::new(&tables.inputs, |row| row.switch),
            rows_of_stop: Index::new(&tables.stop_ranks, |row| row.stop),
            ranks: Index::new(&tables.ranks, |row| row.id),
            pipes_of_rank: Index::new(&tables.pipes, |row| row.rank),
            layers_of_pipe: Index::new(&tables.layers, |row| row.pipe),
            attacks_of_layer: Index::new(&tables.attacks, |row| row.layer),
            releases_of_layer: Index::new(&tables.releases, |row| row.layer),
            samples: Index::new(&tables.samples, |row| row.id),
            controls: Index::new(&tables.controls, |row| row.id),
            links_to_control: Index::new(&tables.control_links, |row| row.destination),
            double_links_to_control: Index::new(&tables.double_links, |row| row.destination),
        }
    }
}

struct Converter<'a> {
    tables: &'a Tables,
    index: &'a Indexes<'a>,
    options: &'a ConvertOptions,
    absent: Absent,
    packages: Packages,
    network: Network<'a>,
    organ: Organ,
    notes: Notes,
    /// This gives the manual of each of the console's keyboards.
    keyboards: HashMap<Id, usize>,
    /// This gives the manual and the compass of each division.
    divisions: HashMap<Id, (usize, Compass)>,
    wind: wind::Wind<'a>,
    ranks: ranks::Ranks,
    files: samples::Files,
    /// A stop or a noise has taken these pipes.
    taken_pipes: HashSet<Id>,
}

pub(super) fn convert(
    path: &Path,
    tables: &Tables,
    packages: Packages,
    options: &ConvertOptions,
    absent: Absent,
) -> Result<(Organ, Notes)> {
    let index = Indexes::new(tables);
    let mut it = Converter {
        tables,
        index: &index,
        options,
        absent,
        packages,
        network: Network::new(tables),
        organ: header(&tables.general[0], path),
        notes: Notes::default(),
        keyboards: HashMap::new(),
        divisions: HashMap::new(),
        wind: wind::Wind::new(tables),
        ranks: ranks::Ranks::default(),
        files: samples::Files::default(),
        taken_pipes: HashSet::new(),
    };
    it.find_samples(path)?;
    // These may give a switch an input, so they come before anything that reads one.
    let pistons = it.find_pistons();
    let edges = it.add_manuals();
    it.add_couplers(&edges);
    let mut noises = it.add_stops();
    it.find_pallet_noises(&mut noises);
    it.add_noises(noises);
    it.account_for_ranks();
    it.check_that_it_sounds(path)?;
    it.list_controls();
    let actions = it.add_pistons(pistons);
    it.add_panels(&actions);
    it.finish_wind();
    it.note_the_rest();
    it.report_files();
    Ok((Organ { logic: it.network.logic, ..it.organ }, it.notes))
}

fn header(general: &schema::General, path: &Path) -> Organ {
    let file_name = path.file_stem().unwrap_or_default().to_string_lossy();
    let details = [
        ("ChurchAddress", &general.location),
        ("OrganBuilder", &general.builder),
        ("OrganBuildDate", &general.build_date),
        ("OrganComments", &general.comments),
        ("RecordingDetails", &general.supplier),
    ];
    let pitch_hz = if general.base_pitch_hz > 0.0 { general.base_pitch_hz } else { CONCERT_PITCH_HZ };
    Organ {
        name: named(&general.name.0, &file_name),
        details: details.map(|(key, text)| (key, text.0.clone())).into(),
        gain_db: general.gain_db.clamp(GAINS_DB[0], GAINS_DB[1]),
        tuning_cents: ratio_to_cents(pitch_hz / CONCERT_PITCH_HZ).clamp(-MAX_CENTS, MAX_CENTS),
        ..Organ::default()
    }
}

/// Returns `name`, or `otherwise` if it is empty, because GrandOrgue refuses an empty name.
fn named(name: &str, otherwise: &str) -> String {
    if name.is_empty() { otherwise } else { name }.to_owned()
}

impl Converter<'_> {
    /// Lists each button and tremulant in the manuals that it acts on.
    fn list_controls(&mut self) {
        let Organ { manuals, ranks, chests, tremulants, .. } = &mut self.organ;
        for manual in manuals {
            let uses = manual.stops.iter().flat_map(|stop| match &stop.pipes {
                Pipework::Ranks(uses) => &uses[..],
                Pipework::Noise(_) => &[],
            });
            let pipes = uses.flat_map(|it| ranks[it.rank].pipes.iter().flatten());
            manual.tremulants = pipes.flat_map(|pipe| &chests[pipe.chest].tremulants).copied().collect();
            manual.tremulants.sort_unstable();
            manual.tremulants.dedup();
            let shakers = manual.tremulants.iter().map(|&index| tremulants[index].signal);
            manual.switches = self.network.logic.inputs_behind(musical_signals(manual).chain(shakers));
        }
        self.organ.registers = self.network.registers();
    }

    /// Notes in the summary what has no counterpart in GrandOrgue at all.
    fn note_the_rest(&mut self) {
        for stage in &self.tables.stage_switches {
            if let Some(control) = self.index.controls.get(stage.control) {
                self.notes.omit(Reason::Crescendo, &control.name.0);
            }
        }
        for group in &self.tables.select_groups {
            self.notes.omit(Reason::SelectGroup, &group.name.0);
        }
        for compartment in self.tables.compartments.iter().filter(|it| it.has_bellows) {
            self.notes.omit(Reason::Bellows, &compartment.name.0);
        }
        if self.network.is_exhausted() {
            self.notes
                .warnings
                .push("the wiring is too tangled to follow to its end; some of it was left out".into());
        }
    }
}

fn musical_signals(manual: &Manual) -> impl Iterator<Item = Signal> {
    let stops = manual.stops.iter().filter(|stop| matches!(stop.pipes, Pipework::Ranks(_)));
    stops.map(|stop| stop.signal).chain(manual.couplers.iter().map(|coupler| coupler.signal))
}
