//! These tests put a sample set in a room with an impulse response.

use super::set::wav;
use crate::support::{Folder, Midi, assert_near};

#[test]
fn a_room_of_one_echo_delays_any_instrument_at_its_level_whatever_the_rate() {
    let (folder, midi) = (Folder::new(), Midi::new().note(1, 69, 0.0, 0.4));
    let dry = folder.render(&midi, "--preset solo-flute --dry");
    for rate in [44_100, 48_000, 96_000] {
        folder
            .write("echo.wav", wav(rate, (0..rate).map(|frame| if frame == rate / 2 { 0.25 } else { 0.0 })));
        let wet = folder.render(&midi, "--preset solo-flute --room echo.wav");
        assert_near(wet.onset(), dry.onset() + 0.5, 0.003);
        assert_near(wet.rms_db(0.5..1.1), dry.rms_db(0.0..0.6), 0.5);
        let mixed = folder.render(&midi, "--preset solo-flute --room echo.wav --room-mix 0.5");
        assert_near(mixed.rms_db(0.1..0.4), dry.rms_db(0.1..0.4) - 6.02, 0.05);
    }
    folder.fails("render in.mid --room in.mid", 1, "in.mid: not a WAV");
}
