//! A biquad is a second-order filter that takes one sample at a time. It is for shaping sound while it is built, and
//! not for a hot loop.

#[derive(Clone, Copy, Debug)]
pub(crate) struct Biquad {
    forward: [f32; 3],
    feedback: [f32; 2],
    state: [f32; 2],
}

impl Biquad {
    /// Makes a band-pass with a gain of 1 at its centre. Frequencies are shares of the sample rate.
    pub fn band_pass(centre: f64, q: f64) -> Self {
        Self::resonant(centre, q, |_, damping| [damping, 0.0, -damping])
    }

    pub fn low_pass(cutoff: f64, q: f64) -> Self {
        Self::resonant(cutoff, q, |cosine, _| [0.5, 1.0, 0.5].map(|tap| tap * (1.0 - cosine)))
    }

    fn resonant(frequency: f64, q: f64, zeros: impl Fn(f64, f64) -> [f64; 3]) -> Self {
        let (sine, cosine) = (std::f64::consts::TAU * frequency.clamp(2e-4, 0.45)).sin_cos();
        let damping = sine / (2.0 * q);
        let scaled = |tap: f64| (tap / (1.0 + damping)) as f32;
        Self {
            forward: zeros(cosine, damping).map(scaled),
            feedback: [-2.0 * cosine, 1.0 - damping].map(scaled),
            state: [0.0; 2],
        }
    }

    #[inline]
    pub fn next(&mut self, input: f32) -> f32 {
        let output = self.forward[0] * input + self.state[0];
        self.state = [
            self.forward[1] * input + self.state[1] - self.feedback[0] * output,
            self.forward[2] * input - self.feedback[1] * output,
        ];
        output
    }
}
