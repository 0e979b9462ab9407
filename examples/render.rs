//! This example renders the example piece from Rust. Run it with `cargo run --release --example render`.

use windchest::render::{OutputOptions, Renderer};
use windchest::{InstrumentOptions, Piece};

fn main() -> windchest::Result<()> {
    let mut organ = InstrumentOptions::new("organ");
    organ.preset = Some("flutes".into());
    let renderer = Renderer::new(&[organ], OutputOptions::default())?;
    let report = renderer.render(&Piece::read("examples/canon.mid")?, "canon.flac")?;
    println!("canon.flac: {} notes, {:.1} s", report.notes, report.seconds);
    Ok(())
}
