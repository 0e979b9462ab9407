//! These tests cover the tonewheel organ's files, options and routing.

use serde_json::json;

use crate::support::{Folder, Midi, assert_near};
use crate::tonewheel::{PLAIN, WHEEL_DB, held, plain};

#[test]
fn a_bad_line_is_a_warning_and_a_bad_programme_an_error() {
    let folder = Folder::new();
    folder.write("in.mid", held(69).bytes());
    folder.write("my.cfg", "# mine\nwhirl.horn.fastrmp=400\n");
    let run = folder.ok("render in.mid -i tonewheel --config my.cfg --set uper=888000000");
    assert!(
        run.stderr.contains(
            "my.cfg:2: there is no property 'whirl.horn.fastrmp'; did you mean 'whirl.horn.fastrpm'?"
        )
    );
    assert!(run.stderr.contains("--set: there is no property 'uper'; did you mean 'upper'?"));
    folder.write("my.pgm", "1 {name=x,\n percvol=lowd}");
    folder.fails("render in.mid -i tonewheel --programs my.pgm", 1, "my.pgm:2: percvol cannot be 'lowd'");
    folder.fails("render in.mid -i tonewheel --config none.cfg", 1, "none.cfg: cannot read");
    folder.fails("render in.mid -i tonewheel --preset gospell", 2, "did you mean 'Gospel'");
}

#[test]
fn the_users_default_files_are_read_only_on_request() {
    let folder = Folder::new();
    folder.write(".config/setBfree/default.cfg", "osc.tuning=415");
    folder.write(".config/setBfree/default.pgm", "120 {name=Up, transpose=12}");
    let pitch = |options: &str| folder.render(&held(69), &format!("{PLAIN} {options}")).pitch_hz(0.1..0.9);
    assert_near(pitch(""), 440.0, 0.1);
    assert_near(pitch("--setbfree-defaults --preset up"), 830.0, 0.1);
}

#[test]
fn a_drawbar_set_beside_a_preset_alters_the_preset() {
    assert!(plain(&held(69), "--preset gospel") == plain(&held(69), ""));
}

#[test]
fn the_seed_chooses_the_random_programme() {
    let third_harmonic = |seed: u8| {
        plain(&held(57).program(1, 54, 0.0), &format!("--seed {seed}")).partial_db(0.1..0.9, 659.1).round()
    };
    assert_eq!(third_harmonic(1), third_harmonic(1));
    assert!((2..6).any(|seed| third_harmonic(seed) != third_harmonic(1)));
}

#[test]
fn info_lists_properties_programmes_and_controllers() {
    let info = &Folder::new()
        .ok("info tonewheel --json --preset 7 --set midi.controller.lower.3=whirl.bypass-")
        .json()[0];
    let find = |list: &str, field: &str, name: &str| {
        info[list].as_array().unwrap().iter().find(|item| item[field] == name).unwrap().clone()
    };
    assert_eq!(find("settings", "key", "upper")["value"], "888000008");
    assert_eq!(find("settings", "key", "scanner.hz")["max"], 22.0);
    assert_eq!(find("presets", "name", "Gospel")["number"], 7);
    assert_eq!(
        find("controllers", "function", "whirl.bypass")["numbers"],
        json!([{"keyboard": "lower", "number": 3, "inverted": true}])
    );
}

#[test]
fn the_midnam_names_channels_programmes_and_controllers_as_configured() {
    let folder = Folder::new();
    folder.write("my.pgm", r#"128 {name="R&B <\"1\">"}"#);
    let text = folder.ok("info tonewheel --midnam --programs my.pgm --set midi.pedals.channel=9").text();
    for line in [
        r#"<ChannelNameSetAssign Channel="9" NameSet="Pedals"/>"#,
        r#"<Patch Number="128" Name="R&amp;B &lt;&quot;1&quot;&gt;" ProgramChange="127"/>"#,
        r#"<Control Type="7bit" Number="70" Name="pedal.drawbar16"/>"#,
    ] {
        assert!(text.contains(line), "{line}");
    }
    assert_eq!(text.matches("<Patch ").count(), 111);
    folder.fails("info organ --midnam", 2, "--midnam is for the instrument 'tonewheel'");
}

#[test]
fn a_general_midi_file_keeps_the_registration_and_loses_its_drums() {
    let automatic = PLAIN.replace("--route 1=upper,2=lower,3=pedals", "");
    let set_up = Midi::new().program(5, 21, 0.0).control(5, 7, 40, 0.0).control(5, 72, 127, 0.0);
    let midi = set_up.note(5, 69, 0.0, 1.0).note(10, 40, 0.0, 1.0).note(5, 105, 1.0, 2.0);
    let audio = Folder::new().render(&midi, &automatic);
    assert_near(audio.rms_db(0.1..0.9), WHEEL_DB - 3.01, 0.1);
    assert_near(audio.pitch_hz(1.1..1.9), 1760.0, 0.5);
}

#[test]
fn one_channels_fade_does_not_close_the_swell_on_the_others() {
    let automatic = PLAIN.replace("--route 1=upper,2=lower,3=pedals", "");
    let fade = |midi: Midi, channel, at| midi.control(channel, 11, 127, 0.0).control(channel, 11, 0, at);
    let audio = Folder::new().render(&fade(fade(held(69).note(2, 64, 0.0, 0.1), 2, 0.2), 1, 0.6), &automatic);
    assert_near(audio.partial_db(0.3..0.55, 440.0), WHEEL_DB, 0.1);
    assert!(audio.rms_db(0.8..0.9) < -120.0);
}

#[test]
fn a_pedal_part_is_found_and_sounds_at_its_written_pitch() {
    let folder = Folder::new();
    let options = "-i tonewheel --dry --set upper=000000008 --set lower=000000008 --set pedals=008000000 --set whirl.bypass=1";
    let audio = folder.render(&Midi::chorale(8), options);
    assert_near(audio.partial_db(0.02..0.23, 65.4), WHEEL_DB - 2.03, 0.5);
    let report = &folder.ok(&format!("render in.mid --json {options}")).json()[0];
    assert_eq!((&report["route"]["3"], &report["notes_unplayed"]), (&json!("pedals"), &json!(0)));
}

#[test]
fn a_file_that_sets_all_nine_drawbars_is_played_as_written() {
    let folder = Folder::new();
    let midi = (70..79)
        .fold(Midi::new(), |midi, number| midi.control(2, number, if number == 73 { 0 } else { 127 }, 0.0));
    assert_near(
        folder.render(&midi.note(2, 69, 0.0, 1.0), "-i tonewheel --set whirl.bypass=1").pitch_hz(0.1..0.9),
        880.0,
        0.5,
    );
    assert!(
        folder
            .ok("render in.mid -i tonewheel")
            .stderr
            .trim_end()
            .ends_with("--route 1=upper,2=lower,3=pedals")
    );
}

#[test]
#[ignore = "needs Debian's setbfree"]
fn packaged_configurations_and_programmes_all_load() {
    let folder = Folder::new();
    for (kind, option) in [("cfg", "--config"), ("pgm", "--programs")] {
        let names = crate::support::names_in(format!("/usr/share/setBfree/{kind}").as_ref());
        assert!(!names.is_empty());
        for name in names {
            let info = &folder
                .ok(&format!("info tonewheel --json {option} /usr/share/setBfree/{kind}/{name}"))
                .json()[0];
            // One asks for a gain beyond the filter's range, and one sets filters that setBfree no longer has.
            let is_sound = !["whirl-sharp.cfg", "whirl-x100.cfg"].contains(&name.as_str());
            assert_eq!(info["warnings"].is_null(), is_sound, "{name}: {}", info["warnings"]);
        }
    }
}

#[test]
fn automatic_mode_obeys_the_users_controllers_and_programmes_and_no_others() {
    let folder = Folder::new();
    folder.write("my.cfg", "midi.controller.upper.16=upper.drawbar16-\n");
    folder.write("my.pgm", "2 {name=Whistle drawbars=000008000}\n");
    // Controller 72 and program 5 have only their built-in meanings.
    let midi = Midi::new().note(1, 69, 0.0, 3.0).control(1, 72, 127, 0.1).program(1, 5, 0.1);
    let midi = midi.control(1, 16, 0, 1.0).program(1, 1, 2.0);
    let audio =
        folder.render(&midi, "-i tonewheel --dry --set whirl.bypass=1 --config my.cfg --programs my.pgm");
    let sounds =
        |start: f64| [220.0, 440.0, 1760.0].map(|hz| audio.partial_db(start..start + 0.6, hz) > -40.0);
    assert_eq!(
        [0.3, 1.3, 2.3].map(sounds),
        [[true, true, false], [false, true, false], [false, false, true]]
    );
}

#[test]
fn a_property_without_effect_says_so() {
    let folder = Folder::with_note();
    let told = folder.ok("info tonewheel --set whirl.horn.comb.a.delay=3 --set jack.connect=x").text();
    assert!(
        told.contains("whirl.horn.comb.a.delay has no effect") && !told.contains("--set: jack"),
        "{told}"
    );
}
