//! Couplers turn the keys that the player holds into the keys that reach each keyboard's stops.

use std::ops::Range;

use super::layout::{KEYS, Layout};

/// This holds the velocity of each key. A key that is up has 0.
pub(super) type Keys = [u8; KEYS];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum CouplerKind {
    Normal,
    /// The coupler passes only the lowest key.
    Bass,
    /// The coupler passes only the highest key.
    Melody,
    /// The coupler keeps the keyboard's own keys from its stops.
    UnisonOff,
}

/// A coupler's direction decides which other couplers may feed it.
#[derive(Clone, Copy)]
pub(super) enum Direction {
    Unison,
    UpToOther,
    DownToOther,
    UpToOwn,
    DownToOwn,
}

const DIRECTIONS: usize = 5;

#[derive(Clone, Debug)]
pub(super) struct Coupler {
    /// A coupler that is always on has no knob.
    pub knob: Option<usize>,
    pub kind: CouplerKind,
    pub from: usize,
    pub to: usize,
    pub shift: isize,
    /// The coupler takes these keys. When shifted, they are still all below [`KEYS`].
    pub keys: Range<usize>,
    /// This says, for each [`Direction`], whether the couplers of the destination take the keys that this one presses
    /// there.
    pub feeds: [bool; DIRECTIONS],
}

impl Coupler {
    pub fn unison(knob: Option<usize>, from: usize, to: usize) -> Self {
        Self {
            knob,
            kind: CouplerKind::Normal,
            from,
            to,
            shift: 0,
            keys: 0..KEYS,
            feeds: [false; DIRECTIONS],
        }
    }

    pub fn is_unison(&self) -> bool {
        self.kind == CouplerKind::Normal && self.shift == 0
    }

    fn direction(&self) -> usize {
        (match (self.shift, self.from == self.to) {
            (0, _) => Direction::Unison,
            (1.., false) => Direction::UpToOther,
            (_, false) => Direction::DownToOther,
            (1.., true) => Direction::UpToOwn,
            (_, true) => Direction::DownToOwn,
        }) as usize
    }

    /// Presses in `target` the `source` keys that the coupler takes, and returns whether that changed anything.
    fn pass(&self, source: &Keys, target: &mut Keys) -> bool {
        let first = self.keys.start.saturating_add_signed(self.shift).min(KEYS);
        let mut raised = false;
        for (to, &from) in target[first..].iter_mut().zip(&source[self.keys.clone()]) {
            raised |= from > *to;
            *to = from.max(*to);
        }
        raised
    }
}

/// This is what a bass or melody coupler remembers.
#[derive(Clone, Copy, Default)]
struct OuterVoice {
    held: u128,
    coupled: Option<u32>,
    /// The latest event was that this key went down.
    just_pressed: Option<u32>,
}

impl OuterVoice {
    /// Follows the `held` keys. When the coupled key rises, the note moves on only in a legato step, so an inner
    /// voice never takes it over.
    fn follow(&mut self, held: u128, kind: CouplerKind) {
        let outermost = |keys: u128| {
            (keys != 0).then(|| if kind == CouplerKind::Bass { keys.trailing_zeros() } else { keys.ilog2() })
        };
        let pressed = held & !self.held;
        let lifted = self.held & !held;
        let outer = outermost(held);
        if pressed != 0 && outermost(pressed) == outer {
            self.coupled = outer;
        } else if self.coupled.is_some_and(|key| lifted >> key & 1 == 1) {
            self.coupled = outer.filter(|_| outer == self.just_pressed);
        }
        if held != self.held {
            (self.held, self.just_pressed) = (held, outermost(pressed));
        }
    }
}

#[derive(Clone)]
pub(super) struct Coupling {
    /// The first `engaged_count` entries are the couplers that are on.
    engaged: Vec<usize>,
    engaged_count: usize,
    has_chains: bool,
    is_unison_off: Vec<bool>,
    /// This holds, for each keyboard and direction, the keys that such a coupler takes there. Only chains of couplers
    /// use it.
    offered: Vec<[Keys; DIRECTIONS]>,
    outer_voices: Vec<OuterVoice>,
}

impl Coupling {
    pub fn new(layout: &Layout) -> Self {
        Self {
            engaged: vec![0; layout.couplers.len()],
            engaged_count: 0,
            has_chains: false,
            is_unison_off: vec![false; layout.keyboards.len()],
            offered: vec![[[0; KEYS]; DIRECTIONS]; layout.keyboards.len()],
            outer_voices: vec![OuterVoice::default(); layout.couplers.len()],
        }
    }

    /// Takes note of the knobs, so that a key event looks only at the couplers that are on.
    pub fn engage(&mut self, couplers: &[Coupler], drawn: &[bool]) {
        (self.engaged_count, self.has_chains) = (0, false);
        self.is_unison_off.fill(false);
        for (index, coupler) in couplers.iter().enumerate() {
            if coupler.knob.is_some_and(|knob| !drawn[knob]) {
                self.outer_voices[index] = OuterVoice::default();
            } else if coupler.kind == CouplerKind::UnisonOff {
                self.is_unison_off[coupler.from] = true;
            } else {
                self.engaged[self.engaged_count] = index;
                self.engaged_count += 1;
                self.has_chains |= coupler.feeds.contains(&true);
            }
        }
    }

    /// Overwrites `reached` with the keys that reach each keyboard. They are worked out afresh from the `pressed`
    /// keys, so a ring of couplers cannot latch.
    pub fn spread(&mut self, couplers: &[Coupler], pressed: &[Keys], reached: &mut [Keys]) {
        for ((reached, pressed), &is_off) in reached.iter_mut().zip(pressed).zip(&self.is_unison_off) {
            *reached = if is_off { [0; KEYS] } else { *pressed };
        }
        if self.has_chains {
            self.follow_chains(couplers, pressed);
        }
        for &index in &self.engaged[..self.engaged_count] {
            let coupler = &couplers[index];
            let source = if self.has_chains {
                &self.offered[coupler.from][coupler.direction()]
            } else {
                &pressed[coupler.from]
            };
            if coupler.kind == CouplerKind::Normal {
                coupler.pass(source, &mut reached[coupler.to]);
                continue;
            }
            let held = coupler.keys.clone().fold(0, |held, key| held | u128::from(source[key] > 0) << key);
            self.outer_voices[index].follow(held, coupler.kind);
            if let Some(key) = self.outer_voices[index].coupled.map(|key| key as usize) {
                let target = &mut reached[coupler.to][key.saturating_add_signed(coupler.shift)];
                *target = source[key].max(*target);
            }
        }
    }

    fn follow_chains(&mut self, couplers: &[Coupler], pressed: &[Keys]) {
        self.offered.iter_mut().zip(pressed).for_each(|(offered, pressed)| offered.fill(*pressed));
        let mut raised = true;
        while std::mem::take(&mut raised) {
            for coupler in self.engaged[..self.engaged_count].iter().map(|&index| &couplers[index]) {
                let source = self.offered[coupler.from][coupler.direction()];
                for (offered, _) in self.offered[coupler.to].iter_mut().zip(coupler.feeds).filter(|fed| fed.1)
                {
                    raised |= coupler.pass(&source, offered);
                }
            }
        }
    }

    /// Returns whether a key, pressed alone, reaches any keyboard and key for which `is_wanted` holds.
    pub fn reaches(
        &self,
        couplers: &[Coupler],
        keyboard: usize,
        key: usize,
        is_wanted: impl Fn(usize, usize) -> bool,
    ) -> bool {
        if !self.is_unison_off[keyboard] && is_wanted(keyboard, key) {
            return true;
        }
        let mut found = vec![(keyboard, key, [true; DIRECTIONS])];
        let mut next = 0;
        while let Some(&(keyboard, key, feeds)) = found.get(next) {
            next += 1;
            for coupler in self.engaged[..self.engaged_count].iter().map(|&index| &couplers[index]) {
                let step = (coupler.to, key.saturating_add_signed(coupler.shift), coupler.feeds);
                let takes =
                    coupler.from == keyboard && feeds[coupler.direction()] && coupler.keys.contains(&key);
                if takes && !found[1..].contains(&step) {
                    found.push(step);
                }
            }
        }
        found[1..].iter().any(|&(keyboard, key, _)| is_wanted(keyboard, key))
    }
}
