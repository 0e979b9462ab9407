//! These are the sampler's knobs on a console. Recordings name knobs by their index, so new ones go last.

use super::channel::cc;
use crate::instruments::{Control, ControlKind};

#[derive(Clone, Debug)]
pub(super) struct Knob {
    pub control: Control,
    /// `None` stands for all channels.
    pub channel: Option<u8>,
    /// `None` stands for the program.
    pub controller: Option<u8>,
}

impl Knob {
    pub fn slider(group: &str, name: impl Into<String>, channel: Option<u8>, controller: u8) -> Self {
        let control = Control::new(group, name, ControlKind::Slider { top: 127 });
        Self { control, channel, controller: Some(controller) }
    }

    /// Returns the knobs for a single instrument on all channels.
    pub fn common() -> Vec<Self> {
        let named = [
            ("volume", cc::VOLUME),
            ("pan", cc::PAN),
            ("expression", cc::EXPRESSION),
            ("modulation", cc::MODULATION),
            ("sustain", cc::SUSTAIN),
        ];
        named.into_iter().map(|(name, number)| Self::slider("sound", name, None, number)).collect()
    }
}
