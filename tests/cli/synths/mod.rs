//! These tests play the synthesisers.

mod defects;
mod files;
mod general_midi;
mod keys;
mod likeness;
mod packaged;
mod sound;

/// These options give one steady sine at the key's pitch, through an open filter.
const SINE: &str = "-i synth:mini --set osc1_wave=0 --set osc2_on=0 --set osc3_on=0 --set filter_tracking=0 \
                    --set cutoff=1 --set amp_decay=0 --set amp_sustain=1";
/// These options give five voices of steady triangles.
const POLY: &str = "-i synth:prophet --set osca_level=0 --set oscb_triangle=1 --set oscb_saw=0 \
                    --set oscb_tune=0.5 --set cutoff=1 \
                    --set amp_release=0 --set amp_sustain=1 --set voice_detune=0";
