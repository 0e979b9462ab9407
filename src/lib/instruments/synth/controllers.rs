//! This module decides which MIDI controller moves which dial. It follows Bristol's profile, or else General MIDI.

use super::layout::Layout;
use super::recipes::Recipe;
use crate::formats::bristol::{Profile, ProfileSource};

/// On a model without a profile, each controller moves the first of these dials that the model has.
const GENERAL_MIDI: [(u8, &[&str]); 6] = [
    (5, &["glide"]),
    (71, &["resonance"]),
    (72, &["amp_release", "release", "env2_release"]),
    (73, &["amp_attack", "attack", "env2_attack"]),
    (74, &["cutoff"]),
    (75, &["amp_decay", "decay", "env2_decay"]),
];
/// This is the panel and index of the wheel that Bristol draws beside its keyboards.
const DRAWN_WHEEL: (usize, usize) = (2, 1);

#[derive(Clone, Copy)]
pub(super) struct Binding {
    pub source: ProfileSource,
    pub dial: usize,
    pub share: f32,
}

#[derive(Default)]
pub(super) struct Controllers {
    /// The bindings were read from this file.
    pub profile_file: Option<std::path::PathBuf>,
    pub bindings: Vec<Binding>,
    renumbered: Vec<(u8, u8)>,
}

/// Returns whether a profile may not use a source. Two factory profiles tune the instrument with CC 100 or 101, which
/// every file that sets a bend range sends.
fn is_reserved(source: ProfileSource) -> bool {
    matches!(source, ProfileSource::Controller(0 | 6 | 32 | 38 | 64 | 96..=101 | 120..))
}

impl Controllers {
    /// With no `profile_file`, the controllers have their General MIDI meanings.
    pub fn new(
        profile_file: Option<std::path::PathBuf>,
        recipe: &Recipe,
        layout: &Layout,
        warnings: &mut Vec<String>,
    ) -> Self {
        let Some(wheel) = layout.index("wheel") else { return Self::default() };
        let mut profile = profile_file.as_deref().map_or(Ok(Profile::default()), Profile::read);
        let Profile { links, renumbered, .. } = match &mut profile {
            Ok(profile) => {
                warnings.append(&mut profile.warnings);
                std::mem::take(profile)
            }
            Err(error) => {
                warnings.push(error.to_string());
                Profile::default()
            }
        };
        let bind = |number, dial| Binding { source: ProfileSource::Controller(number), dial, share: 1.0 };
        let mut bindings = Vec::new();
        for link in links.iter().filter(|link| !is_reserved(link.source)) {
            let dial = match recipe.panel_starts.get(link.panel) {
                Some(start) => {
                    layout.dials.iter().position(|dial| dial.slot == start.checked_add(link.index))
                }
                None if link.source == ProfileSource::Controller(1) => None,
                None => ((link.panel, link.index) == DRAWN_WHEEL).then_some(wheel),
            };
            let dial = dial.filter(|&dial| layout.dials[dial].is_offered);
            bindings.extend(dial.map(|dial| Binding { source: link.source, dial, share: link.share }));
        }
        if links.is_empty() {
            for (number, names) in GENERAL_MIDI {
                let dial = names.iter().find_map(|name| layout.index(name));
                bindings.extend(
                    dial.filter(|&dial| layout.dials[dial].is_offered).map(|dial| bind(number, dial)),
                );
            }
        }
        bindings.push(bind(1, wheel));
        Self { bindings, renumbered, profile_file }
    }

    pub fn renumber(&self, number: u8) -> u8 {
        self.renumbered.iter().rfind(|(from, _)| *from == number).map_or(number, |(_, to)| *to)
    }

    pub fn of(&self, source: ProfileSource) -> impl Iterator<Item = &Binding> {
        self.bindings.iter().filter(move |binding| binding.source == source)
    }
}
