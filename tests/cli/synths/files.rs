//! These tests cover Bristol's memories and profiles.

use super::SINE;
use crate::support::{Folder, Midi, assert_near};

pub fn memory(tag: &str, slots: &[f32]) -> Vec<u8> {
    let mut bytes = tag.as_bytes().to_vec();
    bytes.resize(68, 0);
    bytes.extend([slots.len() as u8, 0, 0, 0]);
    bytes.extend(slots.iter().flat_map(|slot| slot.to_le_bytes()));
    bytes
}

fn setting(folder: &Folder, call: &str, key: &str) -> serde_json::Value {
    let info = folder.ok(&format!("info {call} --json")).json().remove(0);
    info["settings"].as_array().unwrap().iter().find(|setting| setting["key"] == key).unwrap()["value"]
        .clone()
}

fn save_sine(folder: &Folder, options: &str) {
    folder.ok(&format!("{} {options}", SINE.replace("-i", "info")));
}

#[test]
fn a_saved_preset_plays_as_the_settings_did() {
    let (folder, midi) = (Folder::new(), Midi::chorale(1));
    for (model, patch) in [
        ("mini", "lead"),
        ("explorer", "morph"),
        ("obxa", "sync"),
        ("dx", "bell"),
        ("b3", "rock"),
        ("bm", "acid"),
    ] {
        let direct = folder
            .render(&midi, &format!("-i synth:{model} --preset {patch} --save-preset kept.mem --tail 0"));
        let again = folder.render(&midi, &format!("-i synth:{model} --preset kept.mem --tail 0"));
        assert!(direct.samples.iter().zip(&again.samples).all(|(a, b)| (a - b).abs() < 1e-4), "{model}");
    }
}

#[test]
fn saving_tells_what_it_cannot_keep_and_spares_other_files() {
    let folder = Folder::new();
    assert!(
        folder
            .ok("info synth:juno --set voices=2 --save-preset a.mem")
            .text()
            .contains("no place for voices")
    );
    assert_eq!((&folder.read("a.mem")[..5], folder.read("a.mem").len()), (&b"juno\0"[..], 72 + 4 * 39));
    assert!(
        folder.ok("info synth:memory --save-preset b.mem").text().contains("will not play the saved osc1_16")
    );
    folder.write("song.mid", Midi::chorale(1).bytes());
    folder.fails("info synth:juno --save-preset song.mid", 1, "not a Bristol memory");
    folder.fails("info tonewheel --save-preset a.mem", 2, "--save-preset does not apply");
}

#[test]
fn a_number_is_looked_for_in_the_cache_and_then_at_home() {
    let folder = Folder::new();
    folder.write(".bristol/memory/pro1/pro1700.mem", memory("pro1", &[0.25]));
    folder.write("cache/memory/pro1/pro1700.mem", memory("pro1", &[0.75]));
    assert_eq!(setting(&folder, "synth:proone --preset 700", "mod_env"), 0.25);
    let cached =
        folder.command("info synth:pro1 --preset 700").env("BRISTOL_CACHE", "cache").output().unwrap();
    assert!(String::from_utf8_lossy(&cached.stdout).contains("mod_env=0.75"));
    folder.fails("info synth:pro1 --preset 701", 2, "no memory 701 in");
}

#[test]
fn a_slot_out_of_range_or_missing_is_zero() {
    let folder = Folder::new();
    folder.write("old.mem", memory("", &[f32::NAN, 0.5, -1.0, 3.7, 9.0]));
    for (key, value) in [
        ("tune", 0.0),
        ("glide", 0.5),
        ("mod_mix", 0.0),
        ("osc1_octave", 3.0),
        ("osc2_octave", 0.0),
        ("volume", 0.0),
    ] {
        assert_eq!(setting(&folder, "synth:mini --preset old.mem", key), value, "{key}");
    }
}

#[test]
fn a_short_or_foreign_memory_is_refused_with_its_cause() {
    let (folder, whole) = (Folder::new(), memory("mini", &[0.5; 42]));
    for (bytes, cause) in [
        (&whole[..40], "x.mem: byte 40: too short"),
        (&whole[..120], "it has 12 of its 42 slots"),
        (&memory("juno", &[0.5; 39]), "a memory of juno, not of mini; play it with -i synth:juno"),
        (&memory("cs80", &[0.5; 39]), "it is marked 'cs80'"),
        (&Midi::chorale(1).bytes(), "not a Bristol memory"),
        ("some words about a patch\n".repeat(9).as_bytes(), "not a Bristol memory"),
    ] {
        folder.write("x.mem", bytes);
        folder.fails("info synth:mini --preset x.mem", 1, cause);
    }
    folder.fails("info x.mem", 1, "--preset FILE");
}

#[test]
fn wrong_names_and_values_are_explained() {
    let folder = Folder::new();
    for (call, message) in [
        ("synth:cs80", "unfinished in Bristol"),
        ("synth:jumo", "did you mean 'juno'"),
        ("minimoog", "did you mean 'synth:mini'"),
        ("synth:mini --preset leed", "did you mean 'lead'"),
        ("synth:mini --set cutof=1", "did you mean 'cutoff'"),
        ("synth:mini --set osc1_wave=1.5", "a whole number from 0 to 5"),
        ("synth:mini --set cutoff=nan", "a number from 0 to 1"),
        ("synth:mini --set chord=a", "intervals"),
        ("synth:bm --set model=b3", "cannot drive"),
    ] {
        folder.fails(&format!("info {call}"), 2, message);
    }
    assert_eq!(
        folder.ok("info synth:mini --json").json()[0]["unused"],
        serde_json::json!(["ext_level", "ext_on"])
    );
}

#[test]
fn a_profile_gives_controllers_their_dials_but_not_those_that_set_parameters() {
    let folder = Folder::new();
    folder.write(
        ".bristol/memory/profiles/mini",
        "# mine\r\nCC: 20 0/25 8192\r\nCM: 21 20\r\nCC: 100 0/0\r\nNRP: 130 0/3\r\n",
    );
    let midi = Midi::new().note(1, 69, 0.0, 1.5).control(1, 100, 0, 0.0).control(1, 21, 127, 0.5);
    let audio = folder.render(
        &midi.control(1, 99, 1, 1.0).control(1, 98, 2, 1.0).control(1, 6, 76, 1.0),
        &format!("{SINE} --set volume=1"),
    );
    assert_near(audio.rms_db(0.6..0.9) - audio.rms_db(0.1..0.4), -6.02, 0.1);
    assert_near(audio.pitch_hz(0.6..0.9), 440.0, 0.2);
    assert_near(audio.pitch_hz(1.1..1.4), 880.0, 0.2);
}

#[test]
fn a_programme_change_loads_a_memory_unless_it_is_the_files_set_up() {
    let folder = Folder::new();
    save_sine(&folder, "--set osc1_octave=3 --save-preset .bristol/memory/mini/mini120.mem");
    let midi = Midi::new().program(1, 120, 0.0).note(1, 69, 0.0, 1.0).program(1, 120, 0.5);
    let audio = folder.render(&midi, SINE);
    assert_near(audio.pitch_hz(0.1..0.4), 440.0, 0.2);
    assert_near(audio.pitch_hz(0.6..0.9), 880.0, 0.2);
    assert_near(
        folder.render(&midi, &format!("{SINE} --set midi_setup=obey")).pitch_hz(0.1..0.4),
        880.0,
        0.2,
    );
}

#[test]
fn a_monopoly_memory_is_found_where_bristol_saves_it() {
    let folder = Folder::new();
    folder.ok("info synth:monopoly --set cutoff=0.75 --save-preset .bristol/memory/mono/mono12.mem");
    assert_eq!(setting(&folder, "synth:monopoly --preset 12", "cutoff"), 0.75);
}

#[test]
fn an_obxa_memory_says_whether_its_layers_are_doubled() {
    let (folder, mut slots) = (Folder::new(), [0.0; 142]);
    (slots[15], slots[123]) = (16_384.0 * 3.0 + 5000.0, 1.0);
    folder.write("a.mem", memory("obxa", &slots));
    assert_eq!(setting(&folder, "synth:obxa --preset a.mem", "layers"), "dual");
    assert_eq!(setting(&folder, "synth:obxa --preset a.mem", "width"), 5000.0);
}

#[test]
fn the_users_maps_set_pitch_and_touch_unless_options_do() {
    let (folder, midi) = (Folder::new(), Midi::new().note(1, 69, 0.0, 1.0));
    let plain = folder.render(&midi, &format!("{SINE} --set velocity_curve=0")).rms_db(0.2..0.9);
    folder.write(
        ".bristol/memory/profiles/mini.mcm",
        "microTonalMap: 68 400\nmicroTonalMap: 70 600\nvelocityMap: 0 0.071\n",
    );
    let mapped = folder.render(&midi, SINE);
    assert_near(mapped.pitch_hz(0.2..0.9), 500.0, 0.1);
    assert_near(mapped.rms_db(0.2..0.9), plain - 20.0, 0.2);
    assert_near(folder.render(&midi, &format!("{SINE} --pitch 415")).pitch_hz(0.2..0.9), 415.0, 0.1);
}
