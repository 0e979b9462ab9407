//! This program makes a piece without a MIDI file, a scale of C major, and renders it to `scale.wav`.
//! Run it with `cargo run --release --example from_events`.

use windchest::Piece;
use windchest::render::{OutputOptions, Renderer};

const SCALE: [u8; 8] = [60, 62, 64, 65, 67, 69, 71, 72];
const NOTE_SECONDS: f64 = 0.4;

fn main() -> windchest::Result<()> {
    let events = (0..).zip(SCALE).flat_map(|(step, key)| {
        let start = f64::from(step) * NOTE_SECONDS;
        [(start, [0x90, key, 100]), (start + NOTE_SECONDS, [0x80, key, 0])]
    });
    let piece = Piece::from_events(events)?;
    let report = Renderer::new(&[], OutputOptions::default())?.render(&piece, "scale.wav")?;
    println!("scale.wav: {} notes, played with {}", report.notes, report.options);
    Ok(())
}
