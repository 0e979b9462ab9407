//! This program starts a render of ten hours, cancels it from another thread, and then renders something else.
//! Run it with `cargo run --release --example cancel`.

use std::thread;
use std::time::Duration;

use windchest::render::{OutputOptions, Renderer};
use windchest::{CancelToken, Error, Piece};

fn held_note(seconds: f64) -> windchest::Result<Piece> {
    Piece::from_events([(0.0, [0x90, 60, 100]), (seconds, [0x80, 60, 0])])
}

fn main() -> windchest::Result<()> {
    let renderer = Renderer::new(&[], OutputOptions::default())?;

    let token = CancelToken::new();
    let stop_button = token.clone();
    thread::spawn(move || {
        thread::sleep(Duration::from_millis(100));
        stop_button.cancel();
    });
    match renderer.with_cancel(&token).render(&held_note(36_000.0)?, "drone.wav") {
        Err(Error::Interrupted) => println!("drone.wav was cancelled, and no file is left"),
        other => println!("drone.wav was not cancelled in time: {:.0} s", other?.seconds),
    }

    let report = renderer.render_with(&held_note(1.0)?, |_| Ok(()))?;
    println!("the next render still works: {:.1} s", report.seconds);
    Ok(())
}
