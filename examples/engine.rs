//! This program embeds the engine, as a plug-in or a game would: it sends MIDI bytes and fetches blocks of samples.
//! Run it with `cargo run --release --example engine`, and add an instrument such as `tonewheel` if you like.

use windchest::{Engine, EngineOptions, InstrumentOptions};

const BLOCK_FRAMES: usize = 4800;
const CHORD: [u8; 3] = [60, 64, 67];

fn main() -> windchest::Result<()> {
    let instrument = InstrumentOptions::new(std::env::args().nth(1).unwrap_or("organ".into()));
    let mut engine = Engine::new(&[instrument], EngineOptions::default())?;
    engine.warnings().iter().for_each(|warning| eprintln!("warning: {warning}"));

    // An offset may lie past the next block, so the whole chord can be sent at once. It is spread, and held for 1 s.
    for (index, key) in CHORD.into_iter().enumerate() {
        engine.send(index * BLOCK_FRAMES, &[0x90, key, 100]);
        engine.send(48_000, &[0x80, key, 0]);
    }

    let mut left = [0.0_f32; BLOCK_FRAMES];
    let mut right = [0.0_f32; BLOCK_FRAMES];
    for tenth in 1..=20 {
        engine.process(&mut left, &mut right);
        let peak = left.iter().chain(&right).fold(0.0_f32, |peak, sample| peak.max(sample.abs()));
        println!(
            "{:.1} s: {:2} voices, peak {:6.1} dBFS",
            f64::from(tenth) / 10.0,
            engine.voices(),
            20.0 * peak.log10()
        );
    }
    Ok(())
}
