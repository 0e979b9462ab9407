//! These tests give tracks their own instruments, and write the parts of a piece as a labelled data set.

use serde_json::json;

use crate::general_midi::{on_port, part, play, tracks};
use crate::sampler::band;
use crate::support::{Audio, Folder, Midi, assert_near};

fn named(name: &str, midi: Midi) -> Midi {
    midi.event(0.0, &[&[0xFF, 3, name.len() as u8], name.as_bytes()].concat())
}

#[test]
fn a_track_leaves_its_channels_instrument_for_its_own_and_keeps_its_program() {
    let parts = [part(1, 0.1), part(2, 1.0)];
    let (audio, warnings) = play(&parts, "--dry -i band.sf2 -i t2=band.sf2 --transpose -12");
    assert_near(audio.pitch_hz(0.2..0.5), 660.0, 2.0);
    assert_near(audio.pitch_hz(1.1..1.4), 550.0, 2.0);
    assert!(audio.partial_db(1.1..1.4, 1100.0) < -80.0);
    assert!(warnings.contains("-i t2=band.sf2") && !warnings.contains("warning"), "{warnings}");

    let (_, warnings) = play(&parts, "-i t1=band.sf2 -i t7-9=band.sf2");
    for warning in ["no instrument plays track t2 on channel 1: 1 note", "track t7 has no notes"] {
        assert!(warnings.contains(warning), "{warnings}");
    }
    Folder::with_note().fails("render a.mid -i 1,t2=organ", 2, "channels need an -i of their own");
}

#[test]
fn stems_by_track_or_channel_are_labelled_and_add_up_to_the_mix() {
    let folder = Folder::new();
    folder.write("band.sf2", band());
    let drums = Midi::new().note(10, 69, 0.3, 0.6);
    folder.write(
        "a.mid",
        tracks(&[named("Oboe 1/2", part(1, 0.1)), named("Horn", on_port(1, part(2, 0.4))), drums]),
    );
    for (instrument, by, names) in [
        ("band.sf2", "track", &["t01-Oboe-1-2", "t02-Horn", "t03-Standard-Kit"][..]),
        (
            "band.sf2",
            "channel",
            &["port-1-channel-01-Oboe-1-2", "port-1-channel-10-Standard-Kit", "port-2-channel-01-Horn"],
        ),
        ("organ --transpose -12 --route t1=I,t2=II --fit", "track", &["t01-Oboe-1-2", "t02-Horn"]),
    ] {
        let run = folder
            .ok(&format!("render a.mid -i {instrument} --stems-by {by} --json --bits 32f --dry --tail 0.2"));
        assert_eq!(
            folder.list("a.stems"),
            names.iter().map(|name| format!("{name}.wav")).collect::<Vec<_>>()
        );
        let horn = &run.json()[0]["parts"][1];
        let told = ["track", "name", "port", "channel", "program", "program_name", "drums", "notes"]
            .map(|key| &horn[key]);
        assert_eq!(json!(told), json!([2, "Horn", 2, 1, 2, "Electric Grand Piano", false, 1]));
        let stem = Audio::read(&folder.path(horn["stem"].as_str().unwrap()));
        assert!(stem.rms_db(0.1..0.35) < -100.0);
        assert_near(stem.rms_db(0.8..0.9), Audio::read(&folder.path("a.wav")).rms_db(0.8..0.9), 1.0);
    }
    let info = folder.ok("info a.mid").text();
    assert!(
        info.contains("port 2, channel 1   Electric Grand Piano") && info.contains("Standard Kit"),
        "{info}"
    );
}
