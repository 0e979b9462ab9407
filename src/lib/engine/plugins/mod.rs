//! Plug-ins are the effects of an LSCP send chain: our own, and the LADSPA plug-ins on the plug-in path.

mod built_in;
mod ladspa;

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use crate::dsp::Tick;

/// A plug-in is a running effect, under the same rules as
/// [`Instrument::process`](crate::instruments::Instrument::process).
pub(crate) trait Plugin: Send {
    /// Processes one tick. The slices are as long as the plug-in's [`EffectKind`] says, and it may spoil `inputs`.
    fn run(&mut self, controls: &[f32], inputs: &mut [Tick], outputs: &mut [Tick]);
}

type Maker = Box<dyn Fn(u32) -> Option<Box<dyn Plugin>> + Send + Sync>;

pub(crate) struct EffectKind {
    pub system: &'static str,
    pub module: PathBuf,
    pub name: String,
    pub description: String,
    pub inputs: usize,
    pub outputs: usize,
    pub controls: Vec<PluginControl>,
    make: Maker,
}

impl EffectKind {
    pub fn instantiate(&self, rate: u32) -> Result<Box<dyn Plugin>, String> {
        (self.make)(rate).ok_or_else(|| format!("the effect {} does not run at {rate} Hz", self.name))
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct PluginControl {
    pub name: String,
    pub min: Option<f32>,
    pub max: Option<f32>,
    pub default: f32,
    /// If this is set, the control takes whole numbers only.
    pub is_stepped: bool,
}

/// Lists every effect that can be used. The first call opens every library on the plug-in path.
pub(crate) fn available() -> &'static [EffectKind] {
    static ALL: LazyLock<Vec<EffectKind>> = LazyLock::new(|| built_in::all().chain(ladspa::scan()).collect());
    &ALL
}

/// Finds the effect that a client names. `module` only chooses among those that are [`available`], and is never
/// opened.
pub(crate) fn find(system: &str, module: &Path, name: &str) -> Option<&'static EffectKind> {
    let stem = |path: &Path| {
        let path = path.to_string_lossy().to_lowercase();
        path.rsplit(['/', '\\']).next().and_then(|name| name.split('.').next()).map(String::from)
    };
    let distance = |effect: &&EffectKind| {
        (
            effect.module != module,
            effect.module.file_name() != module.file_name(),
            stem(&effect.module) != stem(module),
        )
    };
    available().iter().filter(|effect| effect.system == system && effect.name == name).min_by_key(distance)
}
