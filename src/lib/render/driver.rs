//! Running a rack as fast as it goes: voices, effects and output at once, each a step behind the last.

use std::ops::ControlFlow;

use crate::dsp::block::Block;
use crate::dsp::threads::Threads;
use crate::engine::Rack;
use crate::instruments::BlockConfig;
use crate::{Result, interrupt};

/// Short enough to stay in the cache.
const BLOCK_FRAMES: usize = 8192;
/// Threads wait for each other only between steps, and a stage keeps its thread and its cache throughout one.
const BLOCKS_IN_A_SHARED_STEP: usize = 4;

pub(super) fn block_config() -> BlockConfig {
    BlockConfig { threads: Threads::available(), block_frames: BLOCK_FRAMES }
}

/// Takes each mixed block and the number of voices sounding about then, and says when to stop.
pub(super) type Consumer<'a> = dyn FnMut(&Block, usize) -> Result<ControlFlow<()>> + Send + 'a;

pub(super) fn run(rack: Rack, block_config: BlockConfig, consume: &mut Consumer<'_>) -> Result<()> {
    // Inside the pool, a join costs no sleep and wake-up of the calling thread.
    match block_config.threads {
        Threads::One => run_stages(rack, block_config, consume),
        Threads::Pool => rayon::scope(|_| run_stages(rack, block_config, consume)),
    }
}

fn run_stages(
    Rack { mut instruments, mut mixer }: Rack,
    block_config: BlockConfig,
    consume: &mut Consumer<'_>,
) -> Result<()> {
    let blocks = if block_config.threads == Threads::One { 1 } else { BLOCKS_IN_A_SHARED_STEP };
    let (mut sounded, mut mixed) =
        (vec![instruments.new_outputs(); blocks], vec![mixer.new_output(); blocks]);
    let (mut sounding, mut mixing) = (sounded.clone(), mixed.clone());
    let starts = |step: u64| (step * blocks as u64..).map(|block| block * block_config.block_frames as u64);
    for step in 0_u64.. {
        interrupt::check()?;
        let voices = instruments.voices();
        let sound = || {
            starts(step).zip(&mut sounding).for_each(|(start, outputs)| instruments.process(start, outputs))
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
        // Delivery comes last, for whichever thread is free first.
        let (((), end), ()) = block_config.threads.join(|| block_config.threads.join(mix, deliver), sound);
        if let Some(end) = end {
            return end.map(drop);
        }
        std::mem::swap(&mut sounded, &mut sounding);
        std::mem::swap(&mut mixed, &mut mixing);
    }
    Ok(())
}
