//! This module reads combinations, both from the organ's own pistons and from a combination file.

use std::path::Path;

use super::knobs::Knobs;
use crate::error::ParseError;
use crate::formats::odf::combination_file::{CombinationEntry, CombinationFile, Kind, SIZE_LIMIT, Stored};
use crate::formats::odf::model::{Combination, Control, CouplerKind, Organ};
use crate::instruments::InstrumentOptions;
use crate::instruments::organ::layout::{Layout, Preset, knobs_in};
use crate::instruments::organ::pistons::{DivisionalLink, Piston, Pistons, Settings};
use crate::{Error, Result, files, text};

/// Adds the organ's own combinations, and those of a file that `--preset` names. Returns that file's warnings.
pub(super) fn add(
    layout: &mut Layout,
    organ: &Organ,
    knobs: &Knobs,
    options: &InstrumentOptions,
) -> Result<Vec<String>> {
    add_own(layout, organ, knobs);
    options.preset.as_ref().map_or(Ok(Vec::new()), |preset| add_from_file(layout, organ, knobs, preset))
}

/// Wires the pistons, and makes a preset of what each does to the organ as loaded.
fn add_own(layout: &mut Layout, organ: &Organ, knobs: &Knobs) {
    let settings = |combination: &Combination| -> Settings {
        combination.settings.iter().filter_map(|&(control, on)| Some((knobs.of(control)?, on))).collect()
    };
    let links = organ.divisional_couplers.iter().enumerate().filter_map(|(index, coupler)| {
        Some(DivisionalLink {
            knob: knobs.of(Control::DivisionalCoupler(index))?,
            keyboards: coupler.manuals.iter().filter_map(|&number| organ.manual_index(number)).collect(),
            is_bidirectional: coupler.is_bidirectional,
        })
    });
    let cancelled =
        |(control, knob)| Some((knob, organ.drawstop(control).map_or(Some(false), |it| it.after_cancel)?));
    layout.pistons = Pistons {
        generals: organ.generals.iter().map(settings).collect(),
        divisionals: organ
            .manuals
            .iter()
            .map(|manual| manual.divisionals.iter().map(settings).collect())
            .collect(),
        links: links.collect(),
        cancel: knobs.iter().filter_map(cancelled).collect(),
    };
    let mut add = |name: String, program: Option<u8>, piston: Piston| {
        let mut drawn = layout.drawn_at_start();
        layout.push(piston, &mut drawn);
        layout.presets.push(Preset {
            name,
            program: program.map(|number| (0, number)),
            drawn: knobs_in(&drawn),
        });
    };
    for (index, general) in organ.generals.iter().enumerate() {
        add(general.name.trim().to_owned(), u8::try_from(index).ok(), Piston::General(index));
    }
    for (keyboard, manual) in organ.manuals.iter().enumerate() {
        for place in 0..manual.divisionals.len() {
            add(
                format!("{}:{}", manual.name.trim(), place + 1),
                None,
                Piston::Divisional { keyboard, place },
            );
        }
    }
}

/// If `preset` is `FILE.yaml` or `FILE.yaml:NAME`, adds that combination under this name. It returns the warnings.
fn add_from_file(layout: &mut Layout, organ: &Organ, knobs: &Knobs, preset: &str) -> Result<Vec<String>> {
    let is_file = |name: &str| files::has_extension(Path::new(name), &["yaml", "yml"]);
    let (path, wanted) = match preset.rsplit_once(':') {
        Some((path, name)) if is_file(path) => (path, Some(name.trim())),
        _ if is_file(preset) => (preset, None),
        _ => return Ok(Vec::new()),
    };
    let path = &crate::names::text_to_path(path);
    /// A node of the YAML tree can be written in three bytes, and is held with its text in a list of its parent's.
    const BYTES_PER_BYTE: usize = 64;
    let source = files::read_text(path, SIZE_LIMIT)?;
    let parsed =
        crate::memory::claim(source.len(), BYTES_PER_BYTE).and_then(|_claim| CombinationFile::parse(&source));
    let file = parsed.map_err(|error| error.in_file(path))?;
    let found =
        file.combinations.iter().find(|it| wanted.is_none_or(|name| it.name.eq_ignore_ascii_case(name)));
    let stored = found.ok_or_else(|| match wanted {
        None => ParseError::whole("holds no combination").in_file(path),
        Some(name) => {
            let hint = text::suggestion(name, file.combinations.iter().map(|it| &it.name));
            Error::usage(format!("--preset: {} has no combination '{name}'{hint}", path.display()))
        }
    })?;
    let mut recall = Recall { layout, organ, knobs, path, warnings: Vec::new() };
    if file.organ_name != organ.church_name {
        recall.warnings.push(format!(
            "{} was saved for '{}', not '{}'",
            path.display(),
            file.organ_name,
            organ.church_name
        ));
    }
    let drawn = recall.state(stored);
    let warnings = recall.warnings;
    layout.presets.push(Preset { name: preset.to_owned(), program: None, drawn });
    Ok(warnings)
}

struct Recall<'a> {
    layout: &'a Layout,
    organ: &'a Organ,
    knobs: &'a Knobs,
    path: &'a Path,
    warnings: Vec<String>,
}

impl Recall<'_> {
    fn state(&mut self, stored: &Stored) -> Vec<usize> {
        let mut drawn = self.layout.drawn_at_start();
        let retired: Vec<usize> = match &stored.scope {
            Some(scope) => scope.iter().filter_map(|entry| self.find(entry)).collect(),
            None => self
                .knobs
                .iter()
                .filter(|&(control, _)| self.retires(stored, control))
                .map(|it| it.1)
                .collect(),
        };
        retired.into_iter().for_each(|knob| drawn[knob] = false);
        stored.entries.iter().filter_map(|entry| self.find(entry)).for_each(|knob| drawn[knob] = true);
        self.layout.drive(&mut drawn);
        knobs_in(&drawn)
    }

    /// Returns whether a control that the combination does not list goes off.
    fn retires(&self, stored: &Stored, control: Control) -> bool {
        let stores = self.organ.stores;
        let drawstop = self.organ.drawstop(control);
        let Some(number) = stored.manual else {
            let is_kind_stored =
                !matches!(control, Control::DivisionalCoupler(_)) || stores.divisional_couplers_in_generals;
            return stored.is_full || is_kind_stored && drawstop.is_none_or(|it| it.is_stored_in_generals);
        };
        let Some(own) = self.organ.manual(number) else { return false };
        let (is_own, is_kind_stored) = match control {
            Control::Stop { manual, .. } => (manual == number, true),
            Control::Coupler { manual, place } => match own.couplers.get(place) {
                Some(it) if it.destination != number && it.kind != CouplerKind::UnisonOff => {
                    (manual == number, stores.intermanual_couplers_in_divisionals)
                }
                _ => (manual == number, stores.intramanual_couplers_in_divisionals),
            },
            Control::Tremulant(index) => (own.tremulants.contains(&index), stores.tremulants_in_divisionals),
            Control::Switch(index) => (own.switches.contains(&index), true),
            Control::DivisionalCoupler(_) => (false, false),
        };
        is_own && (stored.is_full || is_kind_stored && drawstop.is_none_or(|it| it.is_stored_in_divisionals))
    }

    /// Returns the knob at a place of the list that the entry counts in.
    fn listed(&self, entry: &CombinationEntry, place: usize) -> Option<usize> {
        self.knobs.of(match (entry.kind, entry.manual) {
            (Kind::Stop, manual) => Control::Stop { manual: manual?, place },
            (Kind::Coupler, manual) => Control::Coupler { manual: manual?, place },
            (Kind::Tremulant, Some(own)) => {
                Control::Tremulant(*self.organ.manual(own)?.tremulants.get(place)?)
            }
            (Kind::Switch, Some(own)) => Control::Switch(*self.organ.manual(own)?.switches.get(place)?),
            (Kind::Tremulant, None) => Control::Tremulant(place),
            (Kind::Switch, None) => Control::Switch(place),
            (Kind::DivisionalCoupler, _) => Control::DivisionalCoupler(place),
        })
    }

    /// Finds the knob of an entry. Where number and name disagree, the name wins if the list has it.
    fn find(&mut self, entry: &CombinationEntry) -> Option<usize> {
        let label = |knob: usize| self.layout.knobs[knob].label.as_str();
        let numbered = entry.number.checked_sub(1).and_then(|place| self.listed(entry, place));
        // The added couplers have no label to compare.
        if numbered.is_some_and(|knob| label(knob) == entry.name.trim() || label(knob).is_empty()) {
            return numbered;
        }
        let named =
            (0..).map_while(|place| self.listed(entry, place)).find(|&knob| label(knob) == entry.name.trim());
        let outcome = match (named, numbered) {
            (Some(_), _) => format!("is not number {}; it was found by its name", entry.number),
            (None, Some(knob)) => format!("is not there; number {} is '{}'", entry.number, label(knob)),
            (None, None) => "is not there, and was left out".to_owned(),
        };
        self.warnings.push(format!("{}:{}: '{}' {outcome}", self.path.display(), entry.line, entry.name));
        named.or(numbered)
    }
}
