//! These tests cover a sample set's couplers, switches and combinations.

use super::set::{coupler, heard, organ, pipes, tone};
use crate::support::Midi;

fn one_key() -> Midi {
    Midi::new().note(1, 60, 0.0, 0.6)
}

#[test]
fn a_ring_of_couplers_sounds_what_it_reaches_and_does_not_latch() {
    let lists = "[Manual001]|NumberOfCouplers=1|Coupler001=1|[Manual002]|NumberOfCouplers=2|Coupler001=2|Coupler002=3|";
    let couplers =
        [coupler(1, "II/I", 2, 0, true), coupler(2, "I/II", 1, 0, true), coupler(3, "Super", 2, 12, false)];
    let folder = organ(&format!("{lists}{}", couplers.concat()));
    let audio =
        folder.render(&one_key(), "-i anne.organ --route 1=Great --stops all,II/I,I/II,Super --tail 2");
    assert_eq!((heard(&audio, 0.2), heard(&audio, 2.0)), (vec![1000, 2000, 2600], vec![]));
}

#[test]
fn a_bass_coupler_does_not_pass_to_an_inner_voice() {
    let bass = coupler(1, "Bass", 2, 0, false);
    let folder = organ(&format!("[Manual001]|NumberOfCouplers=1|Coupler001=1|{bass}CouplerType=Bass"));
    let midi = Midi::new().note(1, 67, 0.0, 2.0).note(1, 60, 0.1, 0.8);
    let audio = folder.render(&midi, "-i anne.organ --route 1=Great --stops all,Bass");
    assert!(heard(&audio, 0.55).contains(&2000));
    assert_eq!(heard(&audio, 1.6), [1350]);
}

#[test]
fn drawing_a_driven_stop_sets_its_switches_and_makes_no_noise_at_the_start() {
    let folder = organ(&format!(
        "[Organ]|NumberOfSwitches=2|[Switch001]|Name=Knob|DefaultToEngaged=N|[Switch002]|Name=Ventil|DefaultToEngaged=Y|\
         [Stop001]|Function=And|SwitchCount=2|Switch001=1|Switch002=2|[Manual001]|NumberOfStops=2|Stop002=3|\
         [Stop003]|Name=Pull|Function=And|SwitchCount=1|Switch001=1|{}|Percussive=Y|Pipe001=pull.wav",
        pipes(1)
    ));
    folder.write("pull.wav", tone(2500, 2500));
    assert_eq!(
        heard(&folder.render(&one_key(), "-i anne.organ --route 1=Great --stops Great:*"), 0.1),
        [1000]
    );
}

#[test]
fn a_divisional_coupler_pushes_the_same_piston_on_the_other_manual() {
    let piston = |number| {
        format!(
            "[Manual00{number}]|NumberOfDivisionals=1|Divisional001={number}|[Divisional00{number}]|Name=1|NumberOfStops=1|Stop001=1|"
        )
    };
    let link = "[Organ]|NumberOfDivisionalCouplers=1|[DivisionalCoupler001]|Name=Link|DefaultToEngaged=Y|\
                BiDirectionalCoupling=N|NumberOfManuals=2|Manual001=1|Manual002=2|";
    let folder = organ(&format!("{}{}{link}", piston(1), piston(2)));
    let midi = one_key().note(2, 61, 0.0, 0.6);
    let play = |midi: &Midi, options: &str| {
        heard(&folder.render(midi, &format!("-i anne.organ --route 1=Great,2=Swell {options}")), 0.2)
    };
    assert_eq!(play(&midi, "--preset Great:1"), [1000, 2050]);
    assert_eq!(play(&midi, "--preset Swell:1"), [2050]);
    assert_eq!(play(&midi.program(2, 0, 0.05), "--set programs=divisionals"), [2050]);
}

fn recording(identity: &[u8]) -> Midi {
    let announce = |midi: Midi, body: &[u8]| {
        midi.event(0.0, &[&[0xf0, body.len() as u8 + 4, 0x7d], b"GO".as_slice(), body, &[0xf7]].concat())
    };
    let opening = [b"\0".as_slice(), b"\x12\0\0M1", identity, b"\x10\0\x05M2S0", b"\x10\0\x06S1M2C4"];
    let midi = opening.into_iter().fold(Midi::new(), announce).control(1, 99, 0, 0.0);
    midi.control(1, 98, 5, 0.0)
        .control(1, 6, 127, 0.0)
        .control(1, 98, 6, 0.5)
        .control(1, 6, 127, 0.5)
        .note(3, 60, 0.1, 1.0)
}

#[test]
fn a_recording_moves_its_own_knobs_and_on_another_organ_only_its_keys() {
    let folder = organ("");
    let own: Vec<u8> =
        sha1_smol::Sha1::from("St Anne").digest().bytes()[..8].iter().map(|byte| byte & 0x7f).collect();
    let audio = folder.render(&recording(&[&[1], &own[..]].concat()), "-i anne.organ");
    assert_eq!((heard(&audio, 0.2), heard(&audio, 0.7)), (vec![], vec![2600]));
    let audio = folder.render(&recording(b"\x01another!"), "-i anne.organ");
    assert!(heard(&audio, 0.2).contains(&1000));
    assert!(folder.ok("render in.mid -i anne.organ").stderr.contains("not on 'St Anne'"));
}

#[test]
fn a_combination_file_draws_by_name_before_number() {
    let folder = organ("[Stop001]|DefaultToEngaged=Y");
    folder.write(
        "saved.yaml",
        "\u{feff}info: {content-type: GrandOrgue Combinations, organ-name: St Anne}\r\n\
         banked-generals: {A03: {manuals: {002: {stops: {007: Gedackt 8}}}}}\r\n",
    );
    let midi = one_key().note(2, 61, 0.0, 0.6);
    let audio = folder.render(&midi, "-i anne.organ --route 1=Great,2=Swell --preset saved.yaml:A03");
    assert_eq!(heard(&audio, 0.2), [2050]);
    folder.fails("render in.mid -i anne.organ --preset saved.yaml:A04", 2, "did you mean 'A03'");
}

#[test]
fn saved_settings_beside_the_organ_draw_their_stops() {
    let folder = organ("[Stop001]|DefaultToEngaged=Y");
    folder.write("anne.cmb", "[Stop001]\nDefaultToEngaged=N\n[Stop002]\nDefaultToEngaged=Y\n");
    let audio = folder.render(&one_key().note(2, 61, 0.0, 0.6), "-i anne.organ --route 1=Great,2=Swell");
    assert_eq!(heard(&audio, 0.2), [2050]);
}

#[test]
fn a_missing_or_damaged_sample_is_named_unless_it_is_not_played() {
    let folder = organ("");
    std::fs::remove_file(folder.path("Pipes/1050.wav")).unwrap();
    folder.write("Pipes/1100.wav", &tone(1100, 1100)[..5000]);
    let options = "-i anne.organ --route 1=Great --stops all";
    assert_eq!(heard(&folder.render(&one_key(), options), 0.2), [1000]);
    for (key, message) in [
        (61, r"pipe 2 of 'Principal 8': cannot find 'PIPES\1050.WAV'"),
        (62, "1100.wav: byte 36: the 'data' chunk is cut short"),
    ] {
        folder.write("bad.mid", one_key().note(1, key, 0.0, 0.6).bytes());
        folder.fails(&format!("render bad.mid {options}"), 1, message);
        let run = folder.ok(&format!("render bad.mid {options} --skip-missing --json"));
        assert!(run.stderr.contains(message));
        assert_eq!(run.json()[0]["notes_unplayed"], 1);
    }
}
