//! These tests run the real binary in temporary folders. They form one test program, so that it is linked once.

mod aeolus;
mod batches;
mod built_in_organ;
mod effects;
mod excerpts;
mod first_calls;
mod fit_stop;
mod general_midi;
mod generated;
mod hauptwerk;
mod info;
mod inputs_kept;
mod layers;
mod library;
mod lossy;
mod lscp;
#[cfg(target_os = "linux")]
mod names;
mod natural_pipes;
mod odf;
mod output;
mod parts;
mod play;
mod resuming;
mod sample_sets;
mod sampler;
mod singing;
mod stale;
#[cfg(target_os = "linux")]
mod strain;
mod support;
mod synths;
mod tonewheel;
mod tonewheel_files;
mod valid_audio;
mod wavetables;
