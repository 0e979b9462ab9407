//! The benchmarks play this small SFZ instrument, which has two stereo layers on every key, one of them filtered.

use std::path::{Path, PathBuf};

use crate::instruments::organ::sampled::example::write_tone;
use crate::{Result, files};

const TEXT: &str = "<group> sample=tone.wav pitch_keycenter=64 loop_mode=loop_continuous loop_end=47999
ampeg_attack=0.01 ampeg_release=2 volume=-12
<region> tune=-6 pan=-40
<region> tune=6 pan=40 cutoff=1500 resonance=6 fileg_depth=2400 fileg_decay=1 pitchlfo_freq=5 pitchlfo_depth=8
";

/// Writes the instrument into `folder`, and returns the path of its SFZ file.
pub(crate) fn write(folder: &Path) -> Result<PathBuf> {
    write_tone(&folder.join("tone.wav"), 330.0)?;
    let path = folder.join("example.sfz");
    files::write(&path, TEXT.as_bytes(), &files::InputFiles::none())?;
    Ok(path)
}
