//! Running a rack as fast as it goes: voices, effects and output at once, each a block behind the last.

use std::ops::ControlFlow;

use crate::dsp::block::Block;
use crate::dsp::threads::Threads;
use crate::instruments::Pace;
use crate::rack::Rack;
use crate::{Result, interrupt};

/// Alone, blocks that stay in the cache are fastest; among threads, blocks that make hand-overs rare.
pub(super) fn pace() -> Pace {
    let threads = Threads::available();
    Pace { threads, block_frames: if threads == Threads::One { 8192 } else { 16_384 } }
}

/// Takes each mixed block and the number of voices sounding about then, and says when to stop.
pub(super) type Consumer<'a> = dyn FnMut(&Block, usize) -> Result<ControlFlow<()>> + Send + 'a;

pub(super) fn run(rack: Rack, pace: Pace, consume: &mut Consumer<'_>) -> Result<()> {
    // Inside the pool, a join costs no sleep and wake-up of the calling thread.
    match pace.threads {
        Threads::One => run_stages(rack, pace, consume),
        Threads::Pool => rayon::scope(|_| run_stages(rack, pace, consume)),
    }
}

fn run_stages(Rack { mut sources, mut mixer }: Rack, pace: Pace, consume: &mut Consumer<'_>) -> Result<()> {
    let (mut sounded, mut sounding) = (sources.new_outputs(), sources.new_outputs());
    let (mut mixed, mut mixing) = (mixer.new_output(), mixer.new_output());
    let block_frames = pace.block_frames as u64;
    for step in 0_u64.. {
        interrupt::check()?;
        let voices = sources.voices();
        let ((flow, ()), ()) = pace.threads.join(
            || {
                pace.threads.join(
                    || if step >= 2 { consume(&mixed, voices) } else { Ok(ControlFlow::Continue(())) },
                    || {
                        if step >= 1 {
                            mixer.process((step - 1) * block_frames, &mut sounded, &mut mixing);
                        }
                    },
                )
            },
            || sources.process(step * block_frames, &mut sounding),
        );
        if flow?.is_break() {
            break;
        }
        std::mem::swap(&mut sounded, &mut sounding);
        std::mem::swap(&mut mixed, &mut mixing);
    }
    Ok(())
}
