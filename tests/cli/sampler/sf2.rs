//! These tests play SoundFonts.

use super::sf2_file::*;
use super::{assert_levels, assert_pitches, during, strikes};
use crate::support::{Audio, Folder, Midi, assert_near};

fn played(zones: &[Zone], midi: &Midi, options: &str) -> Audio {
    let folder = Folder::new();
    folder.write("a.sf2", font(&[(0, 0, zones.to_vec())], Storage::Bits24));
    folder.render(midi, &format!("-i a.sf2 {options}"))
}

/// Returns a font with program 0, program 1, its variation in bank 8, and a kit.
fn module() -> Folder {
    let presets = [(0, 0, 400.0), (0, 1, 500.0), (8, 1, 600.0), (128, 0, 700.0)];
    let folder = Folder::new();
    folder.write(
        "gm.sf2",
        font(&presets.map(|(bank, program, hz)| (bank, program, vec![zone(hz, &[])])), Storage::Bits16),
    );
    folder
}

#[test]
fn a_looped_tone_is_transposed_with_noise_100_db_down() {
    let audio = played(&[zone(440.0, &[])], &Midi::new().note(1, 61, 0.0, 1.0), "--dry");
    assert_near(audio.pitch_hz(0.1..0.9), 466.16, 0.05);
    let noise_db = audio.band_db(0.1..0.9, 700.0..24_000.0) - audio.partial_db(0.1..0.9, 466.16);
    assert!(noise_db < -100.0, "{noise_db}");
}

#[test]
fn sixteen_bits_and_vorbis_sound_like_twenty_four() {
    let folder = Folder::new();
    let level = |storage| {
        folder.write("a.sf2", font(&[(0, 0, vec![zone(441.0, &[])])], storage));
        folder.render(&strikes(&[(60, 100)]), "-i a.sf2 --dry").partial_db(0.02..0.18, 441.0)
    };
    assert_near(level(Storage::Bits16), level(Storage::Bits24), 0.01);
    assert_near(level(Storage::Vorbis), level(Storage::Bits24), 0.3);
}

#[test]
fn velocity_and_volume_are_square_laws_and_attenuation_counts_two_fifths() {
    let zones = [zone(440.0, &[keys(0, 60)]), zone(440.0, &[keys(61, 127), (ATTENUATION, 100)])];
    let midi = strikes(&[(60, 127), (60, 64), (61, 127), (60, 127)]).control(1, 7, 50, 1.45);
    assert_levels(&played(&zones, &midi, "--dry"), &[-11.9, -4.0, -12.04]);
}

#[test]
fn banks_programs_and_drum_parts_choose_the_preset() {
    let gs_drums_on_channel_1 = [0xF0, 10, 0x41, 0x10, 0x42, 0x12, 0x40, 0x11, 0x15, 1, 0x19, 0xF7];
    let xg_reset = [0xF0, 8, 0x43, 0x10, 0x4C, 0, 0, 0x7E, 0, 0xF7];
    let midi = strikes(&[(60, 100); 8]).program(1, 1, 0.45);
    let midi = midi.control(1, 0, 8, 0.95).program(1, 1, 0.95).control(1, 0, 9, 1.45).program(1, 1, 1.45);
    let midi = midi.event(1.95, &gs_drums_on_channel_1).event(2.45, &xg_reset);
    let midi = midi.control(1, 0, 127, 2.95).program(1, 5, 2.95).control(1, 0, 0, 3.45).program(1, 1, 3.45);
    let audio = module().render(&midi.note(10, 60, 4.0, 4.4), "-i gm.sf2 --dry");
    assert_pitches(&audio, &[400.0, 500.0, 600.0, 500.0, 700.0, 400.0, 700.0, 500.0, 700.0]);
}

#[test]
fn a_preset_holds_on_every_channel_unless_programs_are_to_be_followed() {
    let (folder, midi) = (module(), strikes(&[(60, 100); 2]).program(1, 1, 0.45).note(10, 60, 1.0, 1.4));
    assert_pitches(&folder.render(&midi, "-i gm.sf2 --dry --preset 2"), &[600.0; 3]);
    assert_pitches(
        &folder.render(&midi, "-i gm.sf2 --dry --preset 'preset 2' --set programs=follow"),
        &[600.0, 500.0],
    );
    folder.fails("render in.mid -i gm.sf2 --preset 4", 2, "gm.sf2 has no instrument '4'");
}

#[test]
fn transposing_and_tuning_leave_the_drums_alone() {
    let midi = strikes(&[(60, 100)]).note(10, 60, 0.5, 0.9);
    assert_pitches(&module().render(&midi, "-i gm.sf2 --dry --transpose 12 --pitch 418"), &[760.0, 700.0]);
}

#[test]
fn the_bend_follows_its_range_until_the_controllers_are_reset() {
    let midi = strikes(&[(60, 100); 3]).event(0.0, &[0xE0, 0, 0]);
    let midi = midi
        .control(1, 101, 0, 0.45)
        .control(1, 100, 0, 0.45)
        .control(1, 6, 12, 0.45)
        .control(1, 121, 0, 0.95);
    assert_pitches(&played(&[zone(440.0, &[])], &midi, "--dry"), &[392.0, 220.0, 440.0]);
}

#[test]
fn a_modulator_replaces_its_default_and_links_feed_each_other() {
    let no_velocity = [0x0502, ATTENUATION, 0, 0, 0];
    let (linked_tuning, half_scale_from_cc20) =
        ([127, FINE_TUNE, 2400, 0, 0], [0x80 | 20, 0x8001, 16_384, 0, 0]);
    let zones =
        [Zone { modulators: vec![no_velocity, linked_tuning, half_scale_from_cc20], ..zone(440.0, &[]) }];
    let audio = played(&zones, &strikes(&[(60, 127), (60, 20)]).control(1, 20, 127, 0.45), "--dry");
    assert_levels(&audio, &[0.0]);
    assert_pitches(&audio, &[440.0, 880.0]);
}

#[test]
fn the_filter_is_three_decibels_down_at_its_cutoff() {
    let zones = [zone(440.0, &[keys(0, 59)]), zone(440.0, &[keys(60, 127), (CUTOFF, 6900)])];
    assert_levels(&played(&zones, &strikes(&[(59, 100), (60, 100), (84, 100)]), "--dry"), &[-3.01, -24.2]);
}

#[test]
fn a_release_falls_96_db_in_its_time() {
    let audio =
        played(&[zone(440.0, &[(RELEASE, 1200), (PAN, -500)])], &Midi::new().note(1, 60, 0.0, 0.2), "--dry");
    assert_near(audio.rms_db(0.3..0.4) - audio.rms_db(0.8..0.9), 24.0, 0.3);
    assert!(audio.seconds() < 2.5 && audio.channel(1).peak_db() < -150.0);
}

#[test]
fn sostenuto_holds_only_the_keys_that_were_down_and_the_end_lets_all_go() {
    let midi = Midi::new()
        .note(1, 60, 0.0, 0.2)
        .control(1, 66, 127, 0.1)
        .note(1, 72, 0.15, 0.3)
        .control(1, 1, 0, 1.0);
    let audio = played(&[zone(440.0, &[])], &midi, "--dry");
    assert!(audio.partial_db(0.5..0.9, 440.0) > audio.partial_db(0.5..0.9, 880.0) + 60.0);
    assert!(audio.seconds() < 1.6);
}

#[test]
fn a_voice_that_is_stolen_choked_or_silenced_fades_without_a_click() {
    let two_notes = Midi::new().note(1, 60, 0.0, 1.0).note(1, 48, 0.301, 1.0);
    for (generators, midi, options) in [
        (vec![], two_notes.clone(), "--set voices=1"),
        (vec![(CLASS, 1)], two_notes, ""),
        (vec![], Midi::new().note(1, 60, 0.0, 1.0).control(1, 120, 0, 0.301), ""),
    ] {
        let audio = played(&[zone(440.0, &generators)], &midi, &format!("--dry {options}"));
        let tone_db = audio.partial_db(0.05..0.25, 440.0);
        assert!(audio.partial_db(0.4..0.9, 440.0) < tone_db - 70.0);
        assert!(audio.band_db(0.28..0.33, 4000.0..24_000.0) < tone_db - 55.0);
    }
}

#[test]
fn the_sends_feed_a_reverb_and_a_chorus_unless_dry() {
    let sent = |reverb, chorus, options| {
        let midi = Midi::new().control(1, 91, reverb, 0.0).control(1, 93, chorus, 0.0).note(1, 60, 0.0, 0.4);
        played(&[zone(440.0, &[])], &midi, &format!("--tail 1 {options}"))
    };
    let (dry, wet) = (sent(127, 127, "--dry"), sent(127, 0, ""));
    assert!(sent(0, 0, "") == dry && sent(0, 127, "") != dry);
    assert!(dry.rms_db(0.6..0.7) < -120.0 && wet.rms_db(0.6..0.7) > dry.rms_db(during(0)) - 35.0);
}

#[test]
fn a_note_starts_at_its_own_frame() {
    assert_near(
        played(&[zone(440.0, &[])], &Midi::new().note(1, 60, 0.101, 0.2), "--dry").onset(),
        0.101,
        1e-4,
    );
}

#[test]
fn info_lists_the_presets_with_their_keys() {
    let folder = Folder::new();
    let zones = vec![zone(440.0, &[keys(21, 60)]), zone(440.0, &[keys(62, 62)])];
    folder.write("unnamed", font(&[(8, 5, zones)], Storage::Bits16));
    assert!(folder.ok("info unnamed").text().contains("0  Preset 0  bank 8, program 5, keys 21-60 62"));
    folder.write("in.mid", strikes(&[(60, 100), (61, 100)]).bytes());
    assert_eq!(folder.ok("render in.mid -i unnamed --json").json()[0]["notes_unplayed"], 1);
}
