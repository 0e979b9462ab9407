//! A bank holds a model's presets, both ours and Bristol's, and the values that the options leave on its dials.

use std::path::{Path, PathBuf};

use super::controllers::Controllers;
use super::layout::{Knobs, Layout, SECOND_LAYER};
use super::recipes::{self, Recipe, SecondLayer};
use crate::formats::bristol::{KeyMaps, Library, Memory, MemoryFormat};
use crate::{Error, Result, files, text};

/// This `--set` key chooses the second layer's preset.
pub(super) const SECOND_PRESET: &str = "layer2_preset";

#[derive(Clone, Default)]
pub(super) struct Preset {
    pub number: Option<u32>,
    pub name: String,
    pub detail: String,
    /// These are the values for the layout's `preset_dials`.
    pub values: Vec<f32>,
    pub path: Option<PathBuf>,
    /// These are the slots as the file has them, so that those without a name survive saving.
    slots: Vec<f32>,
}

pub(super) struct Bank {
    pub format: &'static MemoryFormat,
    pub recipe: &'static Recipe,
    pub layout: Layout,
    /// Our presets come first, then Bristol's by number, and last the neutral patch.
    pub presets: Vec<Preset>,
    pub chosen: Preset,
    pub values: Vec<f32>,
    /// These controllers follow a profile. A General MIDI file gets `general_controllers` in their place.
    pub controllers: Controllers,
    pub general_controllers: Controllers,
    /// If this is set, a file's program changes may recall memories. They may not when the patch is one of ours and
    /// all memories are the factory's, so that it sounds the same whether or not Bristol is installed.
    pub follows_programs: bool,
    pub key_maps: KeyMaps,
    key_maps_file: Option<PathBuf>,
    pub warnings: Vec<String>,
}

impl Bank {
    pub fn load(
        format: &'static MemoryFormat,
        preset: Option<&str>,
        settings: &[(String, String)],
    ) -> Result<Self> {
        let recipe = recipes::find(format.name);
        let library = Library::installed();
        let layout = Layout::new(format, recipe);
        let mut warnings = Vec::new();
        let mut bank = Self {
            controllers: Controllers::default(),
            general_controllers: Controllers::new(None, recipe, &layout, &mut warnings),
            follows_programs: false,
            key_maps: KeyMaps::default(),
            key_maps_file: None,
            presets: own_presets(recipe, &layout),
            values: layout.initial.clone(),
            chosen: Preset::default(),
            format,
            recipe,
            layout,
            warnings,
        };
        bank.read_memories(&library);
        // A recorded take knows each preset by its place, so the neutral patch must not come before the memories.
        bank.presets.sort_by_key(|preset| preset.path.is_none() && preset.name == "neutral");
        bank.chosen =
            preset.map_or_else(|| Ok(bank.presets[0].clone()), |wanted| bank.find(wanted, &library))?;
        bank.read_profiles(&library);
        let is_layered = recipe.second_layer.is_some();
        let (second, settings): (Vec<_>, Vec<_>) =
            settings.iter().partition(|(key, _)| is_layered && key == SECOND_PRESET);
        if let Some((_, wanted)) = second.last() {
            let other = bank.find(wanted, &library)?;
            copy_to_second_layer(&bank.layout, &other.values, &mut bank.chosen.values);
        }
        bank.values[..bank.chosen.values.len()].copy_from_slice(&bank.chosen.values);
        for (key, value) in settings {
            let (index, value) =
                bank.layout.parse(key, value).map_err(|cause| Error::usage(format!("--set: {cause}")))?;
            bank.layout.set(&mut bank.values, index, value);
            if !bank.layout.dials[index].is_offered {
                bank.warnings.push(format!("--set: {key} does not change the sound of {}", format.name));
            }
        }
        Ok(bank)
    }

    /// Reads the model's profile and maps. Our own patches take only the user's profile, and none of the factory's.
    fn read_profiles(&mut self, library: &Library) {
        let own = library.without_factory();
        let is_memory = self.chosen.path.is_some();
        let profile = if is_memory { library } else { &own }.profile(self.format.folder);
        self.controllers = Controllers::new(profile, self.recipe, &self.layout, &mut self.warnings);
        self.follows_programs = is_memory || !self.memory_paths(&own).is_empty();
        // The factory's maps hold equal temperament, and curves that Bristol's panels replace as they start.
        self.key_maps_file = own.profile(&format!("{}.mcm", self.format.folder));
        match self.key_maps_file.as_deref().map(KeyMaps::read) {
            Some(Ok(maps)) => self.key_maps = maps,
            Some(Err(error)) => self.warnings.push(error.to_string()),
            None => {}
        }
        self.warnings.append(&mut self.key_maps.warnings);
        let dial = self.layout.index("velocity_curve").filter(|&dial| dial >= self.layout.preset_dials);
        if let Some((dial, curve)) = dial.zip(self.key_maps.velocity_curve) {
            self.values[dial] = curve.into();
        }
    }

    /// Returns the file of every memory, since a programme change may choose any.
    pub fn files(&self) -> Vec<PathBuf> {
        self.presets.iter().filter_map(|preset| preset.path.clone()).collect()
    }

    /// Returns the files beside the memories that the sound depends on: the profile, the maps, and the chosen memory's sequence.
    pub fn further_files(&self) -> Vec<PathBuf> {
        let sequence = self.chosen.path.as_ref().map(|path| path.with_extension("seq"));
        self.controllers
            .profile_file
            .iter()
            .cloned()
            .chain(self.chosen.path.clone())
            .chain(sequence)
            .chain(self.key_maps_file.clone())
            .collect()
    }

    pub fn knobs(&self) -> Knobs<'_> {
        Knobs::new(&self.layout, &self.values, false)
    }

    fn memory_paths(&self, library: &Library) -> std::collections::BTreeMap<u32, PathBuf> {
        let mut paths = library.memories(self.format.folder);
        // Bristol saves these two models' memories in other folders than those of the factory set.
        match self.format.name {
            "hammond" => paths.extend(library.memories("hammond")),
            "monopoly" => paths.extend(library.memories("mono")),
            _ => {}
        }
        paths
    }

    /// Reads all memories now, since a programme change may not touch a file. A bad one is an error only when it is
    /// asked for.
    fn read_memories(&mut self, library: &Library) {
        let paths = self.memory_paths(library);
        let mut directories: Vec<_> = paths.values().filter_map(|path| path.parent()).collect();
        directories.sort();
        directories.dedup();
        let names: Vec<_> =
            directories.into_iter().map(|directory| (directory, Library::names(directory))).collect();
        for (&number, path) in &paths {
            let Ok(mut preset) = self.read(path) else { continue };
            let listed = names.iter().find(|(directory, _)| path.starts_with(directory));
            if let Some(name) =
                listed.and_then(|(_, names)| names.get(&number)).filter(|_| preset.name.is_empty())
            {
                preset.name.clone_from(name);
            }
            self.presets.push(Preset { number: Some(number), ..preset });
        }
        for index in 0..self.presets.len() {
            self.presets[index] = self.linked(self.presets[index].clone());
        }
    }

    /// Completes a preset with what it takes from other memories, such as its second layer or the options that all
    /// share.
    fn linked(&self, mut preset: Preset) -> Preset {
        let number = match self.recipe.second_layer {
            Some(SecondLayer::NextMemory) => preset.number.and_then(|number| number.checked_add(1)),
            Some(SecondLayer::Linked { link_slot, .. }) => {
                preset.slots.get(link_slot).map(|&number| number as u32)
            }
            _ => None,
        };
        if let Some(other) = number.and_then(|number| self.numbered(number)) {
            copy_to_second_layer(&self.layout, &other.values, &mut preset.values);
        }
        if let (Some(first), Some(global), Some(_)) =
            (self.recipe.first_global_slot, self.numbered(0), preset.number)
        {
            let dials = self.layout.dials.iter().enumerate().filter(|(_, dial)| dial.slot >= Some(first));
            dials.for_each(|(index, _)| preset.values[index] = global.values[index]);
        }
        preset
    }

    pub fn numbered(&self, number: u32) -> Option<&Preset> {
        self.presets.iter().find(|preset| preset.number == Some(number))
    }

    fn read(&self, path: &Path) -> Result<Preset> {
        let mut memory = Memory::read(path)?;
        if let Some(cause) = self.format.objection(&memory.tag) {
            return Err(Error::unsupported(path, cause));
        }
        if memory.tag == "hammond" {
            memory.slots = super::organ::from_module(&self.layout, &memory.slots);
        }
        let offset = match self.recipe.second_layer {
            Some(SecondLayer::InFile { slots, start }) if memory.slots.len() >= start + slots => start,
            _ => 0,
        };
        let mut values = self.layout.initial[..self.layout.preset_dials].to_vec();
        for (dial, value) in self.layout.dials.iter().zip(&mut values) {
            match dial.slot.map(|slot| memory.slots.get(slot + if dial.is_second_layer { offset } else { 0 }))
            {
                Some(Some(&stored)) => *value = dial.travel.admit(stored).unwrap_or(0.0),
                Some(None) if dial.name.ends_with("pan") => *value = 0.5,
                _ => {}
            }
        }
        self.recipe.read_slots.inspect(|read| read(&self.layout, &memory.slots, &mut values));
        // Bristol names no memory, and we name all.
        if let Some(adapt) = self.recipe.after_load.filter(|_| memory.name.is_empty()) {
            adapt(&self.layout, &mut values);
        }
        let name = memory.name;
        let detail = path.display().to_string();
        Ok(Preset { number: None, name, detail, values, path: Some(path.to_owned()), slots: memory.slots })
    }

    fn find(&self, wanted: &str, library: &Library) -> Result<Preset> {
        let model = self.format.name;
        let path = &crate::names::text_to_path(wanted);
        let listing = format!("'windchest info synth:{model}' lists the presets");
        if let Ok(number) = wanted.trim().parse() {
            return match (self.numbered(number), self.memory_paths(library).get(&number)) {
                (Some(preset), _) => Ok(preset.clone()),
                (None, Some(faulty)) => self.read(faulty),
                (None, None) => {
                    let places = library.places(self.format.folder);
                    Err(Error::usage(format!(
                        "--preset: {model} has no memory {number} in {places}; {listing}"
                    )))
                }
            };
        }
        let named = || self.presets.iter().filter(|preset| !preset.name.is_empty());
        if let Some(preset) = named().find(|preset| text::fold(&preset.name) == text::fold(wanted)) {
            return Ok(preset.clone());
        }
        if path.exists() || files::has_extension(path, &["mem"]) || path.components().count() > 1 {
            return self.read(path).map(|preset| self.linked(preset));
        }
        let hint = Some(text::suggestion(wanted, named().map(|preset| &preset.name)))
            .filter(|hint| !hint.is_empty());
        Err(Error::usage(format!(
            "--preset: {model} has no '{wanted}'{}",
            hint.unwrap_or(format!("; {listing}"))
        )))
    }

    /// Writes the dials as a memory, and warns of the settings that it has no slot for.
    pub fn save(&mut self, path: &Path) -> Result<()> {
        let warning = self.save_values(&self.chosen, &self.values, path)?;
        self.warnings.extend(warning.map(|warning| format!("--save-preset: {warning}")));
        Ok(())
    }

    /// Writes `values` as a memory, which takes the slots that have no dial from `origin`. Returns a warning if
    /// there are settings that it has no slot for, or that Bristol overrules as it loads.
    pub fn save_values(&self, origin: &Preset, values: &[f32], path: &Path) -> Result<Option<String>> {
        if path.is_file() && !files::has_extension(path, &["mem"]) && Memory::read(path).is_err() {
            return Err(Error::unsupported(
                path,
                "--save-preset would overwrite a file that is not a Bristol memory",
            ));
        }
        let mut slots = origin.slots.clone();
        let mut lost = Vec::new();
        slots.resize(self.format.slot_count, 0.0);
        let mut values = values.to_vec();
        self.recipe.before_save.inspect(|adapt| adapt(&self.layout, &mut values));
        let mut in_bristol = values.clone();
        self.recipe.after_load.inspect(|adapt| adapt(&self.layout, &mut in_bristol));
        let overruled =
            self.layout.offered().filter(|&(index, _)| (in_bristol[index] - values[index]).abs() > 1e-3);
        let overruled: Vec<&str> = overruled.map(|(_, dial)| dial.name.as_str()).collect();
        for (index, (dial, value)) in self.layout.dials.iter().zip(values).enumerate() {
            match (dial.slot, self.recipe.second_layer) {
                (Some(slot), _) if !dial.is_second_layer => slots[slot] = value,
                (Some(slot), Some(SecondLayer::InFile { start, .. })) => slots[start + slot] = value,
                (Some(_), _) if value != origin.values[index] => lost.push(dial.name.as_str()),
                (None, _) if value != self.layout.initial[index] => lost.push(dial.name.as_str()),
                _ => {}
            }
        }

        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let memory = Memory { tag: self.format.tags[0].into(), name, slots };
        // Saving over the memory that was loaded is the usual way to change one.
        if path.is_file() {
            files::EditedFile::open(path, files::MIB)?.replace(&memory.to_bytes())?;
        } else {
            files::write(path, &memory.to_bytes(), &files::InputFiles::none())?;
        }
        let faults = [("a memory has no place for", lost), ("Bristol will not play the saved", overruled)];
        let faults = faults.iter().filter(|(_, dials)| !dials.is_empty());
        let told: Vec<String> =
            faults.map(|(fault, dials)| format!("{fault} {}", dials.join(", "))).collect();
        Ok((!told.is_empty()).then(|| told.join("; ")))
    }
}

fn copy_to_second_layer(layout: &Layout, from: &[f32], to: &mut [f32]) {
    for (index, dial) in layout.dials.iter().enumerate().filter(|(_, dial)| dial.is_second_layer) {
        to[index] = layout.index(&dial.name[SECOND_LAYER.len()..]).map_or(0.0, |first| from[first]);
    }
}

/// Reads our own presets for a model. Their file has a line `[name] what it is` for each, followed by `control=value`
/// words. Each patch after the first alters the first.
fn own_presets(recipe: &Recipe, layout: &Layout) -> Vec<Preset> {
    let mut presets: Vec<Preset> = Vec::new();
    for patch in recipe.patches.split('[').skip(1) {
        let (heading, words) = patch.split_once('\n').expect("a patch has a heading");
        let (name, detail) = heading.split_once("] ").expect("a patch has a name");
        let mut values =
            presets.first().map_or(&layout.initial[..layout.preset_dials], |first| &first.values).to_vec();
        // The second layer is a copy of the first, but for what the patch says of it.
        for is_second_layer in [false, true] {
            for word in
                words.split_whitespace().filter(|word| word.starts_with(SECOND_LAYER) == is_second_layer)
            {
                let (key, value) = word.split_once('=').unwrap_or((word, "1"));
                let (index, value) =
                    layout.parse(key, value).unwrap_or_else(|cause| unreachable!("{name}: {cause}"));
                values[index] = value;
            }
            if !is_second_layer {
                copy_to_second_layer(layout, &values.clone(), &mut values);
            }
        }
        presets.push(Preset { name: name.into(), detail: detail.trim().into(), values, ..Preset::default() });
    }
    presets
}
