//! A recipe is a model's block diagram. In each, `b` is the circuit's builder, `p` the panel, and `keys` says how the
//! section takes its notes.

mod arp;
mod arp2600;
mod dividers;
mod fm;
mod korg;
mod moog;
mod moog_small;
mod oberheim;
mod roland;
mod sequential;
mod sid;
mod stacked;
mod trilogy;

use super::circuit::{CircuitBuilder, Sound};
use super::ensemble::Effects;
use super::keys::{Keying, Manual};
use super::layout::{Knobs, Layout, Travel};

/// This function wires one section of a model, which has voices of its own.
pub(super) type Wiring = fn(&CircuitBuilder, Knobs, &mut Keying) -> Sound;
pub(super) type Finish = fn(Knobs) -> Effects;
/// This function alters the dials' values on their way from or to a file.
pub(super) type Adaptation = fn(&Layout, &mut [f32]);

/// This function is given a memory's slots, and sets the dials' values.
pub(super) type SlotReading = fn(&Layout, &[f32], &mut [f32]);

/// This says where the second layer's values come from. `slots` is how many slots, from the first, a layer has to
/// itself.
#[derive(Clone, Copy)]
pub(super) enum SecondLayer {
    InFile {
        slots: usize,
        start: usize,
    },
    NextMemory,
    Linked {
        slots: usize,
        link_slot: usize,
    },
    /// The second layer has the same memory, unless the user chooses another.
    Copy {
        slots: usize,
    },
}

impl SecondLayer {
    pub fn slots(self) -> usize {
        match self {
            Self::InFile { slots, .. } | Self::Linked { slots, .. } | Self::Copy { slots } => slots,
            Self::NextMemory => usize::MAX,
        }
    }
}

pub(super) struct Recipe {
    /// The recipe serves these models. The first is its name in the glossary.
    pub models: &'static [&'static str],
    pub sections: &'static [Wiring],
    pub finish: Option<Finish>,
    pub patches: &'static str,
    pub voices: u8,
    pub gain: f32,
    /// The wheel rests here until it is moved. Bristol's memories are made for that place.
    pub wheel: f32,
    pub drift_cents: f32,
    pub glide_seconds: f32,
    /// These controls have no bearing on the sound. They are parted by spaces, and `*` stands for any beginning or
    /// end.
    pub unused: &'static str,
    pub second_layer: Option<SecondLayer>,
    /// Both layers share these controls among a layer's slots. They are written as in `unused`.
    pub shared: &'static str,
    /// In these rows of buttons, pressing one releases the others. They are written as in `unused`.
    pub rows: &'static [&'static str],
    /// These are controls of ours that belong to a patch, each with its default.
    pub extra_dials: &'static [(&'static str, Travel, f32)],
    /// These extra dials are not on the console. A recorded take knows each control by its place there, so a dial
    /// that a released model gains must not move the others. They are written as in `unused`.
    pub off_console: &'static str,
    /// This holds the first slot of each panel, as profiles number them.
    pub panel_starts: &'static [usize],
    /// The circuit reads these controllers, so they do not set the volume.
    pub pedals: &'static [u8],
    /// Numbered memories take the slots from this one on from memory 0.
    pub first_global_slot: Option<usize>,
    /// This sets dials from those slots of a memory that the model's map has no line for.
    pub read_slots: Option<SlotReading>,
    /// This adapts a memory that Bristol saved.
    pub after_load: Option<Adaptation>,
    pub before_save: Option<Adaptation>,
}

pub(super) const PLAIN: Recipe = Recipe {
    models: &[],
    sections: &[],
    finish: None,
    patches: "",
    voices: 1,
    gain: 2.0,
    wheel: 0.5,
    drift_cents: 10.5,
    glide_seconds: 5.0,
    unused: "",
    second_layer: None,
    shared: "",
    rows: &[],
    extra_dials: &[],
    panel_starts: &[0],
    pedals: &[],
    first_global_slot: None,
    off_console: "",
    read_slots: None,
    after_load: None,
    before_save: None,
};

const ALL: &[Recipe] = &[
    moog::MINI,
    moog::EXPLORER,
    moog::MEMORY,
    moog_small::SONIC6,
    moog_small::MG1,
    sequential::PROPHET,
    sequential::PRO52,
    sequential::PRO10,
    sequential::PRO1,
    oberheim::OBX,
    oberheim::OBXA,
    oberheim::BME700,
    arp::AXXE,
    arp::ODYSSEY,
    arp2600::ARP2600,
    korg::POLYSIX,
    korg::MONOPOLY,
    korg::POLY800,
    roland::JUNO,
    roland::JUPITER,
    stacked::BITONE,
    trilogy::TRILOGY,
    trilogy::STRATUS,
    fm::DX,
    fm::RHODES,
    fm::RHODES_BASS,
    dividers::SOLINA,
    dividers::ROADRUNNER,
    dividers::VOX,
    dividers::VOX_M2,
    sid::SIDNEY,
    super::organ::RECIPE,
    super::bassmaker::RECIPE,
];

pub(super) fn find(model: &str) -> &'static Recipe {
    ALL.iter().find(|recipe| recipe.models.contains(&model)).expect("every model has a recipe")
}

fn is_listed(list: &str, name: &str) -> bool {
    list.split(' ').any(|entry| match entry.split_once('*') {
        Some((start, end)) => name.starts_with(start) && name.ends_with(end),
        None => entry == name,
    })
}

impl Recipe {
    pub fn offers(&self, name: &str) -> bool {
        !is_listed(self.unused, name)
    }

    pub fn keeps_off_console(&self, name: &str) -> bool {
        is_listed(self.off_console, name)
    }

    pub fn row_of(&self, name: &str) -> Option<usize> {
        self.rows.iter().position(|row| is_listed(row, name))
    }

    pub fn is_shared_by_layers(&self, name: &str) -> bool {
        is_listed(self.shared, name)
    }
}

const LAYERINGS: &[&str] = &["single", "dual", "split", "channels"];
const SPLIT_KEY: (&str, Travel, f32) = ("split_key", Travel::Steps(1, 127), 60.0);

const fn layers(default: f32) -> (&'static str, Travel, f32) {
    ("layers", Travel::Words(LAYERINGS), default)
}

/// Gives a layer its keys, by a place in [`LAYERINGS`]. In a split the second layer lies below `split_key`.
fn arrange_layer(p: Knobs, keys: &mut Keying, layering: usize, split_key: u8) {
    match (LAYERINGS[layering], p.is_second_layer) {
        ("single", true) => keys.voices = 0,
        ("split", true) => keys.limit(0, split_key.saturating_sub(1)),
        ("split", false) => keys.limit(split_key, 127),
        ("channels", true) => keys.manual = Manual::Second,
        ("channels", false) => keys.manual = Manual::First,
        _ => {}
    }
}
