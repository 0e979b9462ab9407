//! These tests play Aeolus instruments, on a small organ of sine pipes.

use crate::support::{Audio, Folder, Midi, assert_near, cents, key_hz};

const DEFINITION: &str = "\
/instr/new
/tuning 440 5
/manual/new I
/manual/new II
/pedal/new P
/divis/new I 1 1
/rank C 0 sine8.ae0
/divis/end
/divis/new II 2 2
/rank L 30 sine4.ae0
/swell
/tremul 5 0.3
/divis/end
/divis/new P 3 3
/rank C 0 sine16.ae0
/divis/end
/group/new I
/stop 0 1 1
/coupler 1 2 C I+II
/group/end
/group/new II
/stop 0 2 1
/tremul 2 TR Tremulant
/group/end
/group/new P
/stop 0 3 1
/coupler 3 1 C P+I
/group/end
/instr/end
";

/// Returns a folder with the stops directory `stops`. Preset 3 draws the 4' and its coupler.
pub fn sine_organ() -> Folder {
    let folder = Folder::new();
    for feet in [16, 8, 4] {
        folder.write(
            "sine.toml",
            format!("version = 1\nname = 'Sine {feet}'\nfeet = '{feet}'\n[harmonics]\nlevel_db = [0]"),
        );
        folder.ok(&format!("convert-stop sine.toml -o stops/sine{feet}.ae0"));
    }
    folder.write("stops/Aeolus/definition", DEFINITION);
    let record = [0, 2, 0, 0, 2, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0];
    folder.write(
        "stops/Aeolus/presets",
        [b"PRESET\0\0\0\0\0\0\0\0\x03\0".as_slice(), &[0; 256], &record].concat(),
    );
    folder
}

fn play(midi: &Midi, options: &str) -> Audio {
    sine_organ().render(midi, &format!("-i stops --dry --route 1=I,2=II,3=P {options}"))
}

/// Returns the lengths of the ranks that sound for middle C.
fn sounding(audio: &Audio, start: f64) -> Vec<u8> {
    let sounds =
        |feet: &u8| audio.partial_db(start..start + 0.3, key_hz(60) * 8.0 / f64::from(*feet)) > -60.0;
    [16, 8, 4].into_iter().filter(sounds).collect()
}

#[test]
fn a_sine_pipe_has_aeolus_level_pan_and_rank_delay() {
    let audio = play(&Midi::new().note(1, 60, 0.0, 1.0), "--stops I:#1");
    assert_near(audio.partial_db(0.3..0.9, key_hz(60)), -31.53, 0.1);
    let audio = play(&Midi::new().note(2, 60, 0.0, 1.0), "--stops II:#1");
    assert_near(audio.onset(), 22.0 * 64.0 / 48_000.0, 0.001);
    assert_near(audio.channel(1).rms_db(0.3..0.9) - audio.channel(0).rms_db(0.3..0.9), 7.6, 0.1);
}

#[test]
fn couplers_do_not_chain() {
    let audio = play(&Midi::new().note(3, 60, 0.0, 0.5).note(1, 60, 1.0, 1.5), "--stops all,I:I+II,P:P+I");
    assert_eq!([sounding(&audio, 0.15), sounding(&audio, 1.15)], [[16, 8], [8, 4]]);
}

#[test]
fn a_pipe_reached_twice_sounds_once_until_its_last_key_rises() {
    let audio = play(&Midi::new().note(1, 60, 0.0, 1.0).note(2, 60, 0.5, 1.5), "--stops I:I+II,II:#1");
    for start in [0.6, 1.1] {
        assert_near(audio.rms_db(start..start + 0.3), audio.rms_db(0.15..0.45), 0.05);
    }
}

#[test]
fn controller_98_and_programs_change_stops_under_a_held_key() {
    let draws = Midi::new().note(1, 60, 0.0, 2.0).control(1, 98, 0x60, 0.0).control(1, 98, 0, 0.0);
    let audio = play(&draws.program(1, 2, 0.5).program(1, 9, 1.0).control(1, 98, 0x41, 1.5), "");
    assert_eq!([0.15, 0.65, 1.15, 1.65].map(|start| sounding(&audio, start)), [&[8][..], &[4], &[4], &[]]);
    assert_eq!(sounding(&play(&Midi::new().note(1, 60, 0.0, 1.0), "--preset 3"), 0.3), [4]);
}

#[test]
fn the_swell_closes_by_14_db_and_the_tremulant_has_sidebands_at_its_rate() {
    let audio = play(&Midi::new().note(2, 60, 0.0, 2.0).control(2, 7, 0, 1.0), "--stops II:#1");
    assert_near(audio.rms_db(0.4..0.9) - audio.rms_db(1.4..1.9), 13.98, 0.05);
    let audio = play(&Midi::new().note(2, 45, 0.0, 4.0), "--stops II:#1,#2");
    assert_near(
        audio.partial_db(0.5..4.0, 225.0) - audio.partial_db(0.5..4.0, 220.0),
        20.0 * 0.15_f64.log10(),
        0.3,
    );
}

#[test]
fn temperament_and_pitch_retune_the_pipes() {
    let audio = play(
        &Midi::new().note(1, 69, 0.0, 1.0).note(1, 73, 1.0, 2.0),
        "--stops I:#1 --temperament meantone --pitch 415",
    );
    assert_near(audio.pitch_hz(0.2..0.9), 415.0, 0.02);
    assert_near(cents(audio.pitch_hz(1.2..1.9), 415.0), 386.3, 0.2);
}

#[test]
fn the_reverb_falls_at_the_time_that_is_set() {
    let cluster = (55..80).fold(Midi::new(), |midi, key| midi.note(1, key, 0.0, 0.2));
    let audio = sine_organ().render(&cluster, "-i stops --stops I:#1 --set reverb.time=2");
    assert_near(audio.rms_db(0.5..1.0) - audio.rms_db(1.5..2.0), 26.0, 4.0);
}

#[test]
fn b_format_decodes_to_the_stereo_output() {
    let (folder, midi) = (sine_organ(), Midi::new().note(1, 60, 0.0, 0.5));
    let options = "-i stops --stops I:#1 --tail 0.5 --set section1.azimuth=0.1";
    let (stereo, field) =
        (folder.render(&midi, options), folder.render(&midi, &format!("{options} --ambisonic")));
    for (pair, frame) in stereo.samples.chunks(2).zip(field.samples.chunks(4)) {
        assert_near(pair[0].into(), (frame[0] + (0.5 * frame[1] + frame[2]) / 1.41).into(), 1e-6);
    }
    assert!(field.channels == 4 && field.channel(3).rms_db(0.4..0.9) > -70.0);
}

#[test]
fn a_single_stop_plays_every_channel_and_an_instrument_from_windows_loads() {
    let (folder, midi) = (sine_organ(), Midi::new().note(5, 69, 0.0, 1.0));
    assert_near(folder.render(&midi, "-i stops/sine4.ae0 --dry").pitch_hz(0.2..0.9), 880.0, 0.05);
    let saved = format!("\u{feff}{}", DEFINITION.replace('\n', "\r\n").replace("sine8", "SINE8"));
    folder
        .write("stops/Other/Definition", saved.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    assert_near(
        folder.render(&midi, "-i stops/Other --dry --preset solo-flute").pitch_hz(0.2..0.9),
        440.0,
        0.05,
    );
}

#[test]
fn a_broken_instrument_is_refused_with_its_file_and_place() {
    let folder = sine_organ();
    folder.write("stops/Typo/definition", DEFINITION.replace("sine4", "sinr4"));
    folder.fails(
        "info stops/Typo",
        1,
        "definition:10: there is no 'sinr4.ae0' in stops; did you mean 'sine4.ae0'",
    );
    folder.write("stops/sine8.ae0", &folder.read("stops/sine8.ae0")[..4000]);
    folder.fails("info stops", 1, "sine8.ae0: byte 4000: the file is truncated");
}

/// These need Debian's package `stops`.
mod packaged {
    use super::*;
    use crate::support::names_in;

    const STOPS: &str = "/usr/share/aeolus/stops";

    #[test]
    #[ignore = "needs Debian's packages"]
    fn every_stop_survives_the_way_through_text_byte_for_byte() {
        let folder = Folder::new();
        let names: Vec<_> =
            names_in(STOPS.as_ref()).into_iter().filter(|name| name.ends_with(".ae0")).collect();
        assert!(names.len() > 40);
        for name in names {
            folder.ok(&format!("convert-stop {STOPS}/{name} -o stop.toml"));
            folder.ok("convert-stop stop.toml -o stop.ae0");
            assert!(folder.read("stop.ae0") == std::fs::read(format!("{STOPS}/{name}")).unwrap(), "{name}");
        }
    }

    #[test]
    #[ignore = "needs Debian's packages"]
    fn every_instrument_plays_a_piece_with_no_options() {
        let folder = Folder::new();
        folder.write("a.mid", Midi::chorale(3).bytes());
        for name in ["Aeolus", "Aeolus1", "Aeolus2"] {
            let report = &folder.ok(&format!("render a.mid -i {STOPS}/{name} --json")).json()[0];
            assert!(report["notes_unplayed"] == 0 && report["route"]["3"] == "P", "{report}");
            assert!(report["peak_dbfs"].as_f64() > Some(-25.0), "{report}");
        }
    }
}

#[test]
fn manuals_without_stops_play_floating_divisions_through_their_couplers() {
    let folder = sine_organ();
    folder.write(
        "stops/Floating/definition",
        "/instr/new\n/tuning 440 5\n/manual/new II\n/manual/new I\n\
         /divis/new Swell 0 1\n/rank C 0 sine4.ae0\n/divis/end\n/divis/new Great 0 2\n/rank C 0 sine8.ae0\n/divis/end\n\
         /group/new Swell\n/coupler 1 1 a II\n/coupler 2 1 b I\n/stop 0 1 1\n/group/end\n\
         /group/new Great\n/coupler 1 2 a II\n/coupler 2 2 b I\n/stop 0 2 1\n/group/end\n/instr/end\n",
    );
    let midi = Midi::new().note(1, 69, 0.0, 1.0);
    for (options, hz) in [("--preset flutes", 440.0), ("--preset flutes --route 1=II", 880.0)] {
        let audio = folder.render(&midi, &format!("-i stops/Floating --dry {options}"));
        assert_near(audio.pitch_hz(0.3..0.9), hz, 1.0);
    }
}
