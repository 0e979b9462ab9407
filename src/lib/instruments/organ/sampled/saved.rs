//! Saved settings (`.cmb`) may lie beside an organ file. They hold its volume, its temperament and its knobs at the
//! start.

use std::path::{Path, PathBuf};

use crate::formats::odf::Document;
use crate::formats::odf::model::{Drawstop, Organ};
use crate::tuning::temperament::Temperament;
use crate::{Result, files, text};

const SIZE_LIMIT: u64 = 256 * files::MIB;

#[derive(Default)]
pub(super) struct Saved {
    /// The settings were read from this file.
    pub file: Option<PathBuf>,
    pub volume_db: Option<f64>,
    pub temperament: Option<String>,
    pub warnings: Vec<String>,
}

fn read(path: &Path) -> Result<Document> {
    Document::parse(files::read(path, SIZE_LIMIT)?).map_err(|error| error.in_file(path))
}

/// Sets the knobs of the `organ` that was read from `organ_file`, and returns the other settings.
pub(super) fn apply(organ_file: &Path, organ: &mut Organ) -> Result<Saved> {
    let path = organ_file.with_extension("cmb");
    if !files::has_extension(organ_file, &["organ"]) || !path.is_file() {
        return Ok(Saved::default());
    }
    // Only the organ file tells which section a stop or a coupler has.
    let settings = read(&path)?;
    let definition = read(organ_file)?;
    let value = |section: &str, key: &str| settings.get(section, key).map(str::trim);
    let set = |drawstop: &mut Drawstop, kind: &str, number: usize| {
        if let Some(state) = value(&format!("{kind}{number:03}"), "DefaultToEngaged") {
            drawstop.is_engaged_by_default = state.starts_with(['Y', 'y']);
        }
    };
    (1..).zip(&mut organ.switches).for_each(|(number, switch)| set(switch, "Switch", number));
    (1..).zip(&mut organ.tremulants).for_each(|(number, it)| set(&mut it.drawstop, "Tremulant", number));
    (1..)
        .zip(&mut organ.divisional_couplers)
        .for_each(|(number, it)| set(&mut it.drawstop, "DivisionalCoupler", number));
    for manual in &mut organ.manuals {
        let section = format!("Manual{:03}", manual.number);
        let stops = (1..).zip(&mut manual.stops).map(|(place, stop)| ("Stop", place, &mut stop.drawstop));
        let couplers =
            (1..).zip(&mut manual.couplers).map(|(place, it)| ("Coupler", place, &mut it.drawstop));
        for (kind, place, drawstop) in stops.chain(couplers) {
            let listed = definition.get(&section, &format!("{kind}{place:03}"));
            set(drawstop, kind, listed.and_then(|number| number.trim().parse().ok()).unwrap_or(0));
        }
    }
    let volume_db = value("Organ", "Volume").and_then(|volume| volume.parse().ok());
    let mut saved = Saved {
        file: Some(path.clone()),
        volume_db: volume_db.filter(|db| (-120.0..=20.0).contains(db)),
        ..Saved::default()
    };
    match value("Organ", "Temperament")
        .filter(|name| !name.is_empty() && !text::fold(name).starts_with("original"))
    {
        Some(name) if Temperament::named(name).is_some() => saved.temperament = Some(name.to_owned()),
        Some(name) => saved.warnings.push(format!("{}: the temperament '{name}' is unknown", path.display())),
        None => {}
    }
    Ok(saved)
}
