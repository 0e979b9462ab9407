//! This envelope has up to four stages and a release, and is stepped once a tick or once a frame.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum StageMotion {
    /// The level moves by this much in each step.
    Linear(f32),
    /// The level moves up or down by this factor in each step. The factor is at least 1, and the level must stay
    /// above 0.
    Geometric(f32),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct EnvelopeStage {
    pub target: f32,
    pub motion: StageMotion,
}

impl EnvelopeStage {
    #[inline(always)]
    fn step(self, level: f32, pace: f32) -> f32 {
        match self.motion {
            _ if level == self.target => level,
            StageMotion::Linear(step) if level < self.target => (level + step * pace).min(self.target),
            StageMotion::Linear(step) => (level - step * pace).max(self.target),
            StageMotion::Geometric(factor) if level < self.target => (level * factor).min(self.target),
            StageMotion::Geometric(factor) => (level / factor).max(self.target),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Contour {
    /// These stages run in order while the gate is open, and the last is held.
    pub stages: [Option<EnvelopeStage>; 4],
    /// The release's target is also the level at rest.
    pub release: EnvelopeStage,
    /// If this is set, a new note starts from rest, and not from the present level.
    pub starts_from_rest: bool,
    /// If this is set, the first stage runs to its end even if the gate closes.
    pub finishes_attack: bool,
}

impl Contour {
    /// Returns the same contour for steps that are `count` times as short.
    pub fn divided(self, count: f32) -> Self {
        let divided = |stage: EnvelopeStage| match stage.motion {
            StageMotion::Linear(step) => EnvelopeStage { motion: StageMotion::Linear(step / count), ..stage },
            StageMotion::Geometric(factor) => {
                EnvelopeStage { motion: StageMotion::Geometric(factor.powf(1.0 / count)), ..stage }
            }
        };
        Self { stages: self.stages.map(|stage| stage.map(divided)), release: divided(self.release), ..self }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Progress {
    #[default]
    AtRest,
    Stage(u8),
    Releasing,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Envelope {
    level: f32,
    progress: Progress,
    was_open: bool,
}

impl Envelope {
    pub fn is_at_rest(&self) -> bool {
        self.progress == Progress::AtRest
    }

    pub fn level(&self, contour: &Contour) -> f32 {
        if self.is_at_rest() { contour.release.target } else { self.level }
    }

    /// Takes one step for each sample of `output`, and writes the levels.
    pub fn fill(&mut self, contour: &Contour, is_open: bool, is_struck: bool, output: &mut [f32]) {
        for index in 0..output.len() {
            let before = (self.level, self.progress);
            self.advance(contour, is_open, is_struck && index == 0, 1.0);
            output[index] = self.level(contour);
            if (self.level, self.progress) == before {
                return output[index..].fill(self.level(contour));
            }
        }
    }

    /// Takes one step. The envelope starts when the gate opens or it is struck, and `attack_pace` speeds up a linear
    /// first stage.
    #[inline(always)]
    pub fn advance(&mut self, contour: &Contour, is_open: bool, is_struck: bool, attack_pace: f32) {
        if is_struck || (is_open && !self.was_open) {
            self.level = if contour.starts_from_rest { contour.release.target } else { self.level(contour) };
            self.progress = Progress::Stage(0);
        } else if let Progress::Stage(index) = self.progress
            && !is_open
            && !(index == 0 && contour.finishes_attack)
        {
            self.progress = Progress::Releasing;
        }
        self.was_open = is_open;
        match self.progress {
            Progress::AtRest => {}
            Progress::Stage(index) => {
                let at = |index: u8| contour.stages.get(usize::from(index)).copied().flatten();
                // A control that is moved can take stages away.
                let Some(stage) = at(index) else {
                    return self.progress = Progress::Stage(index.saturating_sub(1));
                };
                self.level = stage.step(self.level, if index == 0 { attack_pace } else { 1.0 });
                if self.level == stage.target && at(index + 1).is_some() {
                    self.progress = Progress::Stage(index + 1);
                }
            }
            Progress::Releasing => {
                self.level = contour.release.step(self.level, 1.0).max(contour.release.target);
                if self.level == contour.release.target {
                    self.progress = Progress::AtRest;
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_rises_falls_holds_and_comes_to_rest() {
        let stage = |target, motion| EnvelopeStage { target, motion };
        let contour = Contour {
            stages: [
                Some(stage(8.0, StageMotion::Linear(4.0))),
                Some(stage(3.0, StageMotion::Geometric(2.0))),
                None,
                None,
            ],
            release: stage(1.0, StageMotion::Linear(1.0)),
            starts_from_rest: false,
            finishes_attack: false,
        };
        let mut envelope = Envelope::default();
        let levels = [1, 1, 1, 1, 1, 0, 0].map(|gate| {
            envelope.advance(&contour, gate == 1, false, 1.0);
            envelope.level(&contour)
        });
        assert_eq!(levels, [5.0, 8.0, 4.0, 3.0, 3.0, 2.0, 1.0]);
        assert!(envelope.is_at_rest());
    }
}
