//! This file computes one pipe's table: its attack, and a loop of whole periods.

use crate::dsp::harmonics::SEGMENT;
use crate::formats::aeolus::ae1::{GUARD_SAMPLES, PipeHeader};
use crate::instruments::organ::additive::voicing::Voicing;

/// Appends a pipe's header and samples to `bytes`. `samples` is room to work in.
pub(super) fn encode(voicing: &Voicing, version: u8, samples: &mut Vec<f32>, bytes: &mut Vec<u8>) {
    // Aeolus interpolates in straight lines, so a bright loop is stored at a higher rate.
    let brightness = voicing.highest_above(-40.0) as f64 * voicing.hz / voicing.rate;
    let step = 1 + usize::from(brightness > 0.125) + usize::from(brightness > 0.25);
    let (periods, loop_samples) = whole_loop(voicing, step);
    let attack_samples = voicing.attack_samples();
    let guard = GUARD_SAMPLES * step;
    samples.resize(attack_samples + loop_samples.next_multiple_of(SEGMENT), 0.0);
    let (attack, steady) = samples.split_at_mut(attack_samples);
    voicing.write_attack(attack);
    voicing.write_steady(0.0, periods / loop_samples as f64, steady);
    samples.truncate(attack_samples + loop_samples);
    samples.extend_from_within(attack_samples..attack_samples + guard);
    let header = PipeHeader {
        attack_samples,
        loop_samples,
        step: step as u16,
        release_ticks: voicing.release_ticks,
        fall_per_release_tick: 1.0 - 0.1_f32.powf(1.0 / f32::from(voicing.release_ticks)),
        release_detune: (step as f64 * (voicing.release_ratio - 1.0)) as f32,
        instability_depth: voicing.wander_depth,
        instability_speed: voicing.wander_speed,
    };
    header.write(version, samples, bytes);
}

/// Returns the fewest periods, and their samples, that outlast the guard and are in tune to half a cent and 0.1 Hz.
fn whole_loop(voicing: &Voicing, step: usize) -> (f64, usize) {
    let period = step as f64 * voicing.rate / voicing.hz;
    let tolerance = (0.1 / voicing.hz).min(3e-4);
    let fewest = ((GUARD_SAMPLES * step) as f64 / period).ceil();
    let longest = voicing.rate / 6.0;
    let mut best = (f64::INFINITY, fewest);
    let mut periods = fewest;
    while best.0 >= tolerance && (periods == fewest || periods * period <= longest) {
        let exact = periods * period;
        let error = ((exact + 0.5) as i64 as f64 - exact).abs() / exact;
        best = if error < best.0 { (error, periods) } else { best };
        periods += 1.0;
    }
    (best.1, (best.1 * period).round() as usize)
}
