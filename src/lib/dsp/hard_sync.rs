//! In hard sync, one oscillator restarts another. The result is band-limited here with the spline of
//! [`oscillator`](super::oscillator).
//!
//! A restart can cut a cycle anywhere, so here each edge is found in turn and its correction is written around it.
//! That makes the output two frames late.

use std::f32::consts::{PI, TAU};

use super::oscillator::{SINE, TRIANGLE_PEAK, Waves, fade};
use super::tap::Tap;
use super::{TICK, Tick};

const SPILL: usize = 3;

#[derive(Clone, Copy, Default)]
pub(crate) struct HardSync {
    phase: f32,
    master_phase: f32,
    is_pulse_low: bool,
    is_flipped: bool,
    spilled: [f32; SPILL],
}

/// This holds the waves with the present pulse width, and the place where their samples are written.
struct Pen<'a> {
    waves: Waves,
    width: f32,
    step: f32,
    /// These are the four frames around an edge, of which the present frame is the third.
    around: &'a mut [f32; 4],
}

fn sine(phase: f32) -> f32 {
    let turn = phase - (phase + 0.5) as i32 as f32;
    SINE.into_iter().fold(0.0, |sum, coefficient| sum * turn * turn + coefficient) * turn
}

impl Pen<'_> {
    /// Writes the correction for a `jump` and a change of slope for each frame, which happened `ago` frames before
    /// the present one.
    fn smooth(&mut self, jump: f32, bend: f32, ago: f32) {
        for (index, sample) in self.around.iter_mut().enumerate() {
            let time = ago.clamp(0.0, 1.0) + index as f32 - 2.0;
            let outer = 2.0 - time.abs();
            let inner = (1.0 - time.abs()).max(0.0);
            let outer_4 = outer.powi(4);
            let inner_4 = 4.0 * inner.powi(4);
            let side = if index < 2 { 1.0 } else { -1.0 };
            *sample +=
                side * jump * (outer_4 - inner_4) / 24.0 + bend * (outer_4 * outer - inner_4 * inner) / 120.0;
        }
    }

    fn slope(&self, phase: f32) -> f32 {
        let direction = if (0.25..0.75).contains(&phase) { -4.0 } else { 4.0 };
        self.step
            * (direction * TRIANGLE_PEAK * self.waves.triangle + TAU * self.waves.sine * sine(phase + 0.25))
    }
}

impl HardSync {
    fn pulse_height(&self, pen: &Pen) -> f32 {
        pen.waves.pulse * if self.is_flipped { -PI } else { PI }
    }

    #[inline(always)]
    fn level(&self, pen: &Pen) -> f32 {
        let mut level = PI * pen.waves.saw * (0.5 - self.phase)
            + self.pulse_height(pen) * (pen.width - f32::from(u8::from(self.is_pulse_low)));
        if pen.waves.triangle != 0.0 {
            let from_top = (self.phase - 0.25).abs().min(1.25 - self.phase);
            level += TRIANGLE_PEAK * pen.waves.triangle * (1.0 - 4.0 * from_top);
        }
        if pen.waves.sine != 0.0 {
            level += pen.waves.sine * sine(self.phase);
        }
        level
    }

    /// Runs the oscillator for `frames`, which end `ago` frames before the present one.
    #[inline(always)]
    fn advance(&mut self, pen: &mut Pen, frames: f32, ago: f32) {
        let from = self.phase;
        let step = pen.step;
        self.phase += frames * step;
        let to = self.phase;
        let since = |place: f32| ago + (to - place) / step;
        if pen.waves.triangle != 0.0 {
            for (corner, bend) in [(0.25, -8.0), (0.75, 8.0)] {
                if from < corner && to >= corner {
                    pen.smooth(0.0, bend * TRIANGLE_PEAK * pen.waves.triangle * step, since(corner));
                }
            }
        }
        let edge = 1.0 - pen.width;
        if !self.is_pulse_low && to >= edge {
            self.is_pulse_low = true;
            pen.smooth(-self.pulse_height(pen), 0.0, since(edge));
        }
        if to >= 1.0 {
            self.phase -= 1.0;
            pen.smooth(PI * pen.waves.saw + self.pulse_height(pen), 0.0, since(1.0));
            self.is_pulse_low = self.phase >= edge;
            if self.is_pulse_low {
                pen.smooth(-self.pulse_height(pen), 0.0, since(1.0 + edge));
            }
        }
    }

    /// Writes one tick. Steps are in cycles a frame. With `flips`, each restart also turns the pulse over.
    pub fn render(
        &mut self,
        [step, width, master_step]: [Tap; 3],
        waves: &Waves,
        flips: bool,
        output: &mut Tick,
    ) {
        let mut written = [0.0; TICK + SPILL];
        written[..SPILL].copy_from_slice(&self.spilled);
        let mut state = *self;
        for frame in 0..TICK {
            let pen = &mut Pen {
                waves: *waves,
                width: width.at(frame).clamp(0.049, 0.952),
                step: step.at(frame).abs().clamp(1e-7, 0.45),
                around: written[frame..].first_chunk_mut().expect("the tick has room to spill"),
            };
            let master_step = master_step.at(frame).abs().min(0.45);
            state.master_phase += master_step;
            if state.master_phase < 1.0 {
                state.advance(pen, 1.0, 0.0);
            } else {
                state.master_phase -= 1.0;
                let ago = state.master_phase / master_step;
                state.advance(pen, 1.0 - ago, ago);
                let level = state.level(pen);
                let slope = pen.slope(state.phase);
                (state.phase, state.is_pulse_low, state.is_flipped) =
                    (0.0, false, flips && !state.is_flipped);
                pen.smooth(state.level(pen) - level, pen.slope(0.0) - slope, ago);
                state.advance(pen, ago, 0.0);
            }
            pen.around[2] += state.level(pen);
        }
        let gain = if step.is_ramp() { fade(step.last()) } else { 1.0 };
        output.iter_mut().zip(written).for_each(|(output, sample)| *output = sample * gain);
        state.spilled.copy_from_slice(&written[TICK..]);
        *self = state;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::oscillator::tests::{FRAMES, aliasing_db};

    #[test]
    fn a_synced_wave_repeats_with_its_master_and_hardly_aliases() {
        let none = Waves::default();
        let master = 113.0 / FRAMES as f32;
        let taps = [2.37 * master, 0.3, master].map(Tap::steady);
        for waves in [
            Waves { saw: 1.0, ..none },
            Waves { pulse: 1.0, ..none },
            Waves { triangle: 1.0, ..none },
            Waves { sine: 1.0, ..none },
        ] {
            let mut sync = HardSync::default();
            let mut ticks = vec![[0.0; TICK]; 2 * FRAMES / TICK];
            ticks.iter_mut().for_each(|tick| sync.render(taps, &waves, false, tick));
            let found = aliasing_db(&ticks.concat(), 113);
            assert!(found < -52.0, "{waves:?}: {found} dB");
        }
    }
}
