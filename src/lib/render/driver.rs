//! The offline driver runs a rack as fast as it goes. Instruments, effects and output work at once, on different
//! threads, each a step behind the one before.

use std::ops::ControlFlow;

use crate::Result;
use crate::dsp::block::Block;
use crate::dsp::threads::Threads;
use crate::engine::Rack;
use crate::instruments::{BlockConfig, PrepareRequest};

/// A block of this length is still short enough to stay in the processor's cache.
const BLOCK_FRAMES: usize = 8192;
/// Threads wait for each other only between steps, so a longer step lets each keep its work in its own cache.
const BLOCKS_IN_A_SHARED_STEP: usize = 4;

/// Returns the blocks and threads that a render on rayon's current pool uses.
pub(super) fn block_config() -> BlockConfig {
    BlockConfig { threads: Threads::available(), block_frames: BLOCK_FRAMES }
}

/// A consumer takes each mixed block, with the number of voices that sounded about then, and says when to stop.
pub(super) type Consumer<'a> = dyn FnMut(&Block, usize) -> Result<ControlFlow<()>> + Send + 'a;

/// Plays a rack that was prepared for `request`, until `consume` stops it or the render is cancelled.
pub(super) fn run(rack: Rack, request: &PrepareRequest<'_>, consume: &mut Consumer<'_>) -> Result<()> {
    match request.block.threads {
        Threads::One => run_steps(rack, request, consume),
        // Inside the pool, a join does not put the calling thread to sleep and wake it again.
        Threads::Pool => rayon::scope(|_| run_steps(rack, request, consume)),
    }
}

fn run_steps(rack: Rack, request: &PrepareRequest<'_>, consume: &mut Consumer<'_>) -> Result<()> {
    let Rack { mut instruments, mut mixer } = rack;
    let BlockConfig { block_frames, threads } = request.block;
    let blocks = if threads == Threads::One { 1 } else { BLOCKS_IN_A_SHARED_STEP };
    // Each kind of block is doubled: one is written in this step, while the one from the step before is read.
    let mut sounded = vec![instruments.new_outputs(); blocks];
    let mut sounding = sounded.clone();
    let mut mixed = vec![mixer.new_output(); blocks];
    let mut mixing = mixed.clone();
    let starts = |step: u64| (step * blocks as u64..).map(move |block| block * block_frames as u64);
    for step in 0_u64.. {
        request.progress.check()?;
        let voices = instruments.voices();
        let sound = || {
            starts(step).zip(&mut sounding).for_each(|(start, outputs)| instruments.process(start, outputs));
        };
        let mix = || {
            let Some(step) = step.checked_sub(1) else { return };
            for ((start, inputs), output) in starts(step).zip(&mut sounded).zip(&mut mixing) {
                mixer.process(start, inputs, output);
            }
        };
        let deliver = || {
            let ready = if step >= 2 { &mixed[..] } else { &[] };
            let mut flows = ready.iter().map(|block| consume(block, voices));
            flows.find(|flow| !matches!(flow, Ok(ControlFlow::Continue(()))))
        };
        // Delivery comes last, so that whichever thread is free first takes it.
        let (((), end), ()) = threads.join(|| threads.join(mix, deliver), sound);
        if let Some(end) = end {
            return end.map(drop);
        }
        std::mem::swap(&mut sounded, &mut sounding);
        std::mem::swap(&mut mixed, &mut mixing);
    }
    Ok(())
}
