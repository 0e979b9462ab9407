//! Key click comes from these curves, by which a wheel's gain changes when contacts close or open.

use std::f64::consts::PI;

use super::DESIGN_RATE;
use crate::dsp::block::Channel;
use crate::dsp::random::Random;
use crate::dsp::{TICK, Tick};
use crate::formats::setbfree::{Property, Values};

/// A curve lasts this many frames at the design rate.
const LENGTH: usize = 128;
/// This many curves are drawn for each kind of change, so that neighbouring wheels switch at different moments.
const VARIANTS: usize = 8;
const RELEASE_BOUNCE: [usize; 2] = [8, 40];

#[derive(Clone, Copy)]
pub(super) enum Change {
    Attack,
    Release,
    /// A drawbar or a switch moves, which does not click.
    Slide,
}

/// The curves hold what is still missing of a change, from 1 down to 0.
pub(super) struct Curves {
    /// Each tick is folded as the generator's are: its second half, then its first half backwards.
    remainders: Channel,
    pub ticks: usize,
}

impl Curves {
    pub fn new(values: &Values, rate: u32, mut random: Random) -> Self {
        let step = DESIGN_RATE / f64::from(rate);
        let ticks = (LENGTH as f64 / step / TICK as f64).ceil() as usize;
        let bounce = values.run(Property::ShortestClick).map(|share| (share * LENGTH as f64) as usize);
        let [attack, release] = values.run(Property::AttackModel);
        let [attack_depth, release_depth] = values.run(Property::AttackClick);
        let names = Property::AttackModel.entry().kind.choices();
        let kinds = [
            (names[attack as usize], attack_depth, bounce),
            (names[release as usize], release_depth, RELEASE_BOUNCE),
            ("linear", 0.0, bounce),
        ];
        let mut remainders = Channel::new(kinds.len() * VARIANTS * ticks * TICK);
        for (index, folded) in remainders.chunks_exact_mut(ticks * TICK).enumerate() {
            let (model, depth, lengths) = kinds[index / VARIANTS];
            let curve = match model {
                "click" => bouncing(depth, lengths, &mut random),
                "shelf" => stepping(random.below(bounce[1].saturating_sub(bounce[0]).min(LENGTH - 2))),
                "cosine" => std::array::from_fn(|frame| (1.0 - (PI * frame as f64 / 127.0).cos()) / 2.0),
                _ => std::array::from_fn(|frame| frame as f64 / LENGTH as f64),
            };
            let at = |frame: usize| curve.get(frame).copied().unwrap_or(1.0);
            for (place, remainder) in folded.iter_mut().enumerate() {
                let start = place / TICK * TICK;
                let within = place % TICK;
                let frame = start + if within < TICK / 2 { TICK / 2 + within } else { TICK - 1 - within };
                let whole = (frame as f64 * step) as usize;
                let part = (frame as f64 * step).fract();
                *remainder = (1.0 - at(whole) - part * (at(whole + 1) - at(whole))) as f32;
            }
        }
        Self { remainders, ticks }
    }

    /// Returns the number of a curve's first tick. `turn` counts the changes so far.
    pub fn start(&self, change: Change, turn: usize) -> usize {
        (change as usize * VARIANTS + turn % VARIANTS) * self.ticks
    }

    #[inline(always)]
    pub fn tick(&self, number: usize) -> &Tick {
        &self.remainders.ticks()[number]
    }
}

fn bouncing(depth: f64, [shortest, longest]: [usize; 2], random: &mut Random) -> [f64; LENGTH] {
    let length = (shortest + random.below(longest.saturating_sub(shortest))).min(LENGTH - 1);
    let start = random.below(LENGTH - length);
    let mut smoothed = 0.0;
    std::array::from_fn(|frame| {
        let bounce = 1.0 - depth * (f64::from(random.bipolar()) + 1.0) / 2.0;
        let contact =
            if (start..start + length).contains(&frame) { bounce } else { f64::from(frame >= start) };
        smoothed = (smoothed + contact) / 2.0;
        smoothed
    })
}

fn stepping(start: usize) -> [f64; LENGTH] {
    std::array::from_fn(|frame| ((frame + 1).saturating_sub(start) as f64 / 3.0).min(1.0))
}
