//! A block carries audio between instruments, effects and drivers. Its channels are separate, and aligned for SIMD.

use std::ops::{Deref, DerefMut};

use bytemuck::{Pod, Zeroable};

use super::{TICK, Tick};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct AlignedTick(Tick);

/// A channel holds a whole number of ticks of samples, and can be used as `[f32]`.
#[derive(Clone)]
pub(crate) struct Channel {
    storage: Vec<AlignedTick>,
    ticks: usize,
}

impl Channel {
    /// Makes a silent channel. `frames` is rounded up to whole ticks.
    pub fn new(frames: usize) -> Self {
        let ticks = frames.div_ceil(TICK);
        Self { storage: vec![AlignedTick::zeroed(); ticks], ticks }
    }

    #[inline(always)]
    pub fn ticks(&self) -> &[Tick] {
        bytemuck::cast_slice(&self.storage[..self.ticks])
    }

    #[inline(always)]
    pub fn ticks_mut(&mut self) -> &mut [Tick] {
        bytemuck::cast_slice_mut(&mut self.storage[..self.ticks])
    }
}

impl Deref for Channel {
    type Target = [f32];

    #[inline(always)]
    fn deref(&self) -> &[f32] {
        self.ticks().as_flattened()
    }
}

impl DerefMut for Channel {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f32] {
        self.ticks_mut().as_flattened_mut()
    }
}

/// A block holds channels of equal length, and can be used as `[Channel]`.
#[derive(Clone)]
pub(crate) struct Block {
    channels: Vec<Channel>,
}

impl Block {
    pub fn new(channels: usize, frames: usize) -> Self {
        Self { channels: vec![Channel::new(frames); channels] }
    }

    pub fn frames(&self) -> usize {
        self.channels.first().map_or(0, |channel| channel.len())
    }
}

impl Deref for Block {
    type Target = [Channel];

    #[inline(always)]
    fn deref(&self) -> &[Channel] {
        &self.channels
    }
}

impl DerefMut for Block {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [Channel] {
        &mut self.channels
    }
}
