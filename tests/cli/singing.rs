//! These tests cover the options that shape a piece for singing, and what is told of a piece's silences.

use crate::support::{Audio, Folder, Midi, assert_near, key_hz};

const DRY: &str = "--dry --tail 0 --rate 16000";

/// Returns four seconds of a hymn, with each voice on a channel of its own.
fn hymn() -> Midi {
    let chords = [[67, 62, 59, 43], [72, 64, 55, 48], [66, 62, 57, 50], [71, 62, 55, 43]];
    let voices = (0..).zip(chords).flat_map(|(beat, chord)| {
        (1..).zip(chord).map(move |(channel, key)| (f64::from(beat), channel, key))
    });
    voices.fold(Midi::new(), |midi, (at, channel, key)| midi.note(channel, key, at, at + 1.0))
}

fn marker(midi: Midi, seconds: f64, text: &str) -> Midi {
    midi.event(seconds, &[&[0xFF, 0x06, text.len() as u8], text.as_bytes()].concat())
}

#[test]
fn verses_have_a_breath_between_them_and_the_last_is_the_fullest() {
    let folder = Folder::new();
    let audio = folder.render(&hymn(), &format!("--verses 3 {DRY}"));
    assert_near(audio.seconds(), 14.0, 0.01);
    let verse =
        |audio: &Audio, number: f64| audio.band_db(5.0 * number + 0.2..5.0 * number + 3.8, 1500.0..7000.0);
    assert!(
        audio.rms_db(4.6..4.9) < -60.0
            && verse(&audio, 2.0) > verse(&audio, 0.0).max(verse(&audio, 1.0)) + 3.0
    );

    let named = folder.render(&hymn(), &format!("--verses 3 --preset flutes {DRY}"));
    assert_near(verse(&named, 2.0), verse(&named, 0.0), 1.5);
}

#[test]
fn the_tonewheel_organ_varies_its_drawbars_unless_they_were_set() {
    let growth_db = |options: &str| {
        let audio = Folder::new().render(&hymn(), &format!("-i tonewheel --verses 2 {options} {DRY}"));
        audio.band_db(5.2..8.8, 1500.0..7000.0) - audio.band_db(0.2..3.8, 1500.0..7000.0)
    };
    assert!(growth_db("") > 10.0);
    assert_near(growth_db("--preset 1"), 0.0, 2.0);
}

#[test]
fn a_voice_is_picked_out_of_one_track_and_the_told_options_repeat_that() {
    let folder = Folder::new();
    let keys = (0..6).flat_map(|beat| [72, 65, 57, 41 + beat].map(|key| (key, f64::from(beat))));
    let midi = keys.fold(Midi::new(), |midi, (key, at)| midi.note(1, key, at, at + 0.9));
    for instrument in ["organ --stops 'I:Harmonic Flute 8'", "synth:juno"] {
        let level = |options: &str| {
            folder.render(&midi, &format!("-i {instrument} {options} {DRY}")).partial_db(0.2..0.8, key_hz(57))
        };
        assert!(level("--mute tenor") < level("") - 15.0, "{instrument}");
    }
    let line = folder.ok(&format!("render in.mid --bring-out alto --json {DRY}")).json().remove(0);
    assert_eq!(line["options"], "--route 1=I,1:alto=II,1:bass=P --fit --preset solo");
    let told = line["options"].as_str().unwrap();
    folder.ok(&format!("render in.mid -o told.wav {DRY} {told}"));
    assert!(folder.read("in.wav") == folder.read("told.wav"));
}

#[test]
fn the_told_options_repeat_varied_verses_and_a_bass_that_was_taken_out() {
    let folder = Folder::new();
    let keys = (0..6).flat_map(|beat| [67, 62, 59, 43 + beat].map(|key| (key, f64::from(beat))));
    folder.write("a.mid", keys.fold(Midi::new(), |midi, (key, at)| midi.note(1, key, at, at + 0.9)).bytes());
    let line = folder.ok(&format!("render a.mid --verses 2 --json {DRY}")).json().remove(0);
    assert_eq!(line["route"]["1:bass"], "P");
    folder.ok(&format!("render a.mid --verses 2 -o b.wav {DRY} {}", line["options"].as_str().unwrap()));
    assert!(folder.read("a.wav") == folder.read("b.wav"));
    let info = folder.ok("info a.mid").text();
    assert!(info.contains("Piano  24 notes  on I, with its bass on P") && info.contains("Stops: "), "{info}");
}

#[test]
fn an_introduction_is_the_last_phrase_or_the_marked_ones() {
    let folder = Folder::new();
    // Each phrase has three short notes and a long one, and begins a tone higher than the one before.
    let notes = (0..3).flat_map(|phrase| (0..4).map(move |note| (phrase, note)));
    let tune = || {
        notes.clone().fold(Midi::new(), |midi, (phrase, note): (u8, u8)| {
            let at = f64::from(3 * phrase) + 0.5 * f64::from(note);
            midi.note(1, 69 + 2 * phrase + note, at, at + if note == 3 { 1.5 } else { 0.5 })
        })
    };
    let options = format!("--intro --preset solo-flute {DRY}");
    let audio = folder.render(&tune(), &options);
    assert_near(audio.seconds(), 3.0 + 0.7 + 9.0, 0.01);
    assert_near(audio.pitch_hz(0.1..0.4), key_hz(73), 3.0);

    let audio = folder.render(&marker(marker(tune(), 3.0, "["), 4.0, "]"), &options);
    assert_near(audio.seconds(), 1.0 + 0.7 + 9.0, 0.01);
    assert_near(audio.pitch_hz(0.1..0.4), key_hz(71), 3.0);
}

#[test]
fn speed_trim_and_mono_work_on_any_instrument() {
    let late = marker(Midi::new().note(1, 69, 3.0, 4.0), 9.0, "end");
    for instrument in ["organ --preset solo-flute", "synth:juno"] {
        let folder = Folder::new();
        let audio = folder.render(&late, &format!("-i {instrument} --speed 0.5 --trim --mono {DRY}"));
        assert_near(audio.seconds(), 2.0, 0.01);
        assert!(
            audio.onset() < 0.02
                && hound::WavReader::open(folder.path("out.wav")).unwrap().spec().channels == 1
        );
    }
}

#[test]
fn a_muted_bass_gives_no_other_voice_the_pedal_and_a_part_can_be_brought_out() {
    let folder = Folder::new();
    let level = |options: &str, key: u8| {
        folder.render(&hymn(), &format!("{options} {DRY}")).partial_db(2.2..2.9, key_hz(key))
    };
    assert!(
        level("--mute 4", 38) < level("", 38) - 30.0 && level("--mute 4", 45) < level("--mute 4", 57) - 30.0
    );
    let line = folder.ok(&format!("render in.mid --bring-out 3 --json {DRY}")).json().remove(0);
    assert_eq!(line["options"], "--route 1=I,2=I,3=II,4=P --fit --preset solo");
    assert!(folder.ok(&format!("render in.mid --mute t9 {DRY}")).stderr.contains("--mute names no part"));
    folder.fails("render in.mid --mute descant", 2, "--mute: 'descant' is neither");
}

#[test]
fn a_long_silence_is_cut_on_an_organ_told_of_elsewhere_and_kept_in_exact_mode() {
    let folder = Folder::new();
    folder.write("a.mid", marker(Midi::new().note(1, 60, 0.0, 1.0), 15.0, "end").bytes());
    for (options, seconds, warning) in
        [("", 1.0, "were cut"), ("-i synth:mini", 15.0, "--trim cuts that"), ("--route 1=I", 15.0, "[]")]
    {
        let line = folder.ok(&format!("render a.mid --json {options} {DRY}")).json().remove(0);
        assert!(line["seconds"] == seconds && line["warnings"].to_string().contains(warning), "{line}");
    }
    folder.write("empty.mid", marker(Midi::new(), 1.0, "end").bytes());
    assert!(folder.ok("render empty.mid").stderr.contains("it has no notes"));
}

#[test]
fn play_shapes_a_file_as_render_does() {
    let folder = Folder::new();
    let options = format!("--verses 2 --speed 10 --mono {DRY}");
    folder.render(&hymn(), &options);
    folder.ok(&format!("play in.mid --audio null --no-limiter --record take.wav {options}"));
    let take = Audio::read(&folder.path("take.wav"));
    let rendered = Audio::read(&folder.path("out.wav"));
    assert!(take.channel(0).samples == rendered.samples && take.channel(1).samples == rendered.samples);
}
