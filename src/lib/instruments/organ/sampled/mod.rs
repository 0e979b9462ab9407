//! The pipes of a sampled organ are recordings, as in GrandOrgue's sample sets.
//!
//! [`wiring`] lays out the console and [`presets`] stores its combinations. The [`store`] loads each [`pipe`] that a
//! piece needs. To play, [`pipework`] deals the pipes out to [`voice_group`]s, where a key starts a [`voice`] on one
//! [`segment`], under the swell boxes and tremulants of its [`wind`]chest.

mod align;
pub(crate) mod example;
mod knobs;
mod panel;
mod pipe;
mod pipework;
mod pitch;
mod presets;

mod segment;
mod store;
mod voice;
mod voice_group;
mod wind;
mod wiring;

use std::path::{Path, PathBuf};

use super::midi_map::Programs;
use super::model::OrganModel;
use crate::dsp::units::db_to_gain;
use crate::formats::hauptwerk;
use crate::formats::odf::{self, SampleSet, saved_settings};
use crate::instruments::settings::{Setting, Settings};
use crate::instruments::{Description, InstrumentOptions, Model, PackagedOrgan, Setup};
use crate::names::path_to_text;
use crate::tuning::temperament::Temperament;
use crate::{Error, Result, files, text};
pub use panel::PanelView;
use pitch::Pitch;
use store::Store;

/// This is GrandOrgue's default volume, which the levels of sample sets are made for.
pub(crate) const VOLUME_DB: f64 = -15.0;

/// This holds what `--set` says about the sound.
#[derive(Clone, Copy)]
struct Sound {
    volume: f64,
    detune_cents: f32,
    swell_darken_db: f32,
    tremulant_bend_cents: f32,
    tremulant_depth: f32,
    tremulant_speed: f32,
}

fn settings(volume_db: f64, options: &InstrumentOptions) -> Result<Settings> {
    let mut settings = Settings(vec![
        Setting::number("volume.db", volume_db, [-120.0, 20.0], "master volume"),
        Setting::number("detune", 0.0, [0.0, 10.0], "most cents by which each note is detuned at random"),
        Setting::number(
            "swell.darken",
            0.0,
            [0.0, 30.0],
            "dB that a closed box takes off the treble, beyond the bass",
        ),
        Setting::number(
            "tremulant.bend",
            0.0,
            [0.0, 60.0],
            "cents that a synthesized tremulant bends the pitch",
        ),
        Setting::number("tremulant.depth", 1.0, [0.0, 4.0], "scales the depth of synthesized tremulants"),
        Setting::number("tremulant.speed", 1.0, [0.25, 4.0], "scales their speed"),
        Setting::choice(
            "programs",
            &["off", "generals", "divisionals"],
            "the pistons that program changes push",
        ),
    ]);
    for (key, value) in &options.settings {
        settings.set(key, value).map_err(|cause| Error::usage(format!("--set: {cause}")))?;
    }
    Ok(settings)
}

/// Returns the organ file, package or Hauptwerk definition of the set in a folder, if it holds a set.
pub(crate) fn find_in(folder: &Path) -> Result<Option<PathBuf>> {
    let definitions = files::find(folder, "OrganDefinitions").unwrap_or_else(|| folder.to_owned());
    let hauptwerk = ["organ_hauptwerk_xml", "organ_hauptwerk_hbx"];
    for (place, extensions) in [(folder, ["organ", "orgue"]), (&definitions, hauptwerk)] {
        let mut names: Vec<_> = files::entries_of(place).iter().map(path_to_text).collect();
        names.retain(|name| !name.starts_with('.') && files::has_extension(Path::new(name), &extensions));
        match &names[..] {
            [] => {}
            [only] => return Ok(Some(place.join(crate::names::text_to_path(only)))),
            _ => {
                let cause = format!("holds several organs; name one of {}", names.join(", "));
                return Err(Error::unsupported(place, cause));
            }
        }
    }
    Ok(None)
}

fn is_hauptwerk(path: &Path) -> bool {
    const HEAD_BYTES: u64 = 8192;
    files::read_head(path, HEAD_BYTES).is_ok_and(|head| hauptwerk::recognises(path, &head))
}

/// Returns whether a path names a set that [`open`] takes.
pub(crate) fn recognises(path: &Path) -> bool {
    is_hauptwerk(path) || odf::is_organ(path)
}

/// Opens a GrandOrgue organ, or a Hauptwerk definition, which is converted in memory.
pub(crate) fn open(path: &Path, cmb: Option<&Path>) -> Result<SampleSet> {
    if is_hauptwerk(path) { hauptwerk::load(path, cmb) } else { odf::load(path, cmb) }
}

/// Returns the temperament that the set's saved settings choose. One that is unknown becomes a warning.
fn saved_temperament(set: &mut SampleSet) -> Option<String> {
    let saved = set.saved.as_ref()?;
    let name = saved.text("Organ", "Temperament").filter(|name| !text::fold(name).starts_with("original"))?;
    if Temperament::named(name).is_none() {
        set.warnings.push(format!("{}: the temperament '{name}' is unknown", saved.location.name.display()));
        return None;
    }
    Some(name.to_owned())
}

pub(crate) fn load(path: &Path, options: &InstrumentOptions, setup: Setup) -> Result<Box<dyn Model>> {
    let mut set = open(path, options.cmb.as_deref())?;
    // The other kinds of organ refuse `--cmb`, and here it has done its work.
    let mut options = InstrumentOptions { cmb: None, ..options.clone() };
    options.tuning.temperament = options.tuning.temperament.or_else(|| saved_temperament(&mut set));
    let saved_volume = set.saved.as_ref().and_then(|it| it.number("Organ", "", &saved_settings::VOLUME));
    let settings = settings(saved_volume.unwrap_or(VOLUME_DB), &options)?;
    let sound = Sound {
        volume: db_to_gain(settings.number("volume.db")),
        detune_cents: settings.number("detune") as f32,
        swell_darken_db: settings.number("swell.darken") as f32,
        tremulant_bend_cents: settings.number("tremulant.bend") as f32,
        tremulant_depth: settings.number("tremulant.depth") as f32,
        tremulant_speed: settings.number("tremulant.speed") as f32,
    };
    let choices = [("generals", Programs::Generals), ("divisionals", Programs::Divisionals)];
    let programs = choices.into_iter().find(|(name, _)| settings.is("programs", name));
    let pitch = Pitch::new(&options.tuning)?;
    let (mut layout, knobs, sites) =
        wiring::wire(&set.organ, &pitch, programs.map_or(Programs::Nothing, |it| it.1));
    let mut warnings = std::mem::take(&mut set.warnings);
    warnings.extend(presets::add(&mut layout, &set.organ, &knobs, &options)?);
    let about = [
        ("address", &set.organ.church_address),
        ("builder", &set.organ.builder),
        ("build_date", &set.organ.build_date),
        ("comments", &set.organ.comments),
        ("recording", &set.organ.recording_details),
    ];
    let description = Description {
        about: about
            .into_iter()
            .map(|(fact, it)| (fact, it.trim().to_owned()))
            .filter(|it| !it.1.is_empty())
            .collect(),
        kind: "pipe-organ",
        name: set.organ.church_name.clone(),
        pitch_hz: options.tuning.pitch_hz,
        temperament: Some(options.tuning.temperament.clone().unwrap_or_else(|| "original".to_owned())),
        settings: settings.0,
        organs: (set.organs_of_package().into_iter())
            .map(|(path, name)| PackagedOrgan { path: path_to_text(path), name })
            .collect(),
        panels: set.panel_names(),
        cmb: set.saved.as_ref().map(|saved| path_to_text(&saved.location.name)),
        warnings: warnings.clone(),
        ..Description::default()
    };
    let definition_files = set.definition_files();
    let store = Store::new(set, sites, pitch, sound, setup, options.skip_missing);
    let mut model = OrganModel::new(layout, Box::new(store), description, &options, setup.rate)?;
    model.warnings = warnings;
    model.definition_files = definition_files;
    Ok(Box::new(model))
}
