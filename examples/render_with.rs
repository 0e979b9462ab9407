//! This program renders the example piece into memory, and prints the level of each second.
//! Run it with `cargo run --release --example render_with`.

use windchest::Piece;
use windchest::render::{OutputOptions, Renderer};

fn main() -> windchest::Result<()> {
    let options = OutputOptions::default();
    let samples_a_second = 2 * options.rate as usize;

    let mut samples = Vec::new();
    Renderer::new(&[], options)?.render_with(&Piece::read("examples/canon.mid")?, |frames| {
        samples.extend_from_slice(frames);
        Ok(())
    })?;

    for (second, samples) in samples.chunks(samples_a_second).enumerate() {
        let power = samples.iter().map(|sample| sample * sample).sum::<f32>() / samples.len() as f32;
        println!("{second:3} s: {:6.1} dBFS", 10.0 * power.log10());
    }
    Ok(())
}
