//! These tests play SFZ instruments.

use super::{FRAMES, OGG_TONE, assert_levels, assert_pitches, during, strikes, tone, wav};
use crate::support::{Audio, Folder, Midi, assert_near};

pub fn played(text: &str, midi: &Midi) -> Audio {
    let folder = Folder::new();
    folder.write("a.sfz", format!("<global> sample=*sine pitch_keytrack=0 pitch_keycenter=69 {text}"));
    let audio = folder.render(midi, "-i a.sfz");
    assert!(!folder.ok("info a.sfz").text().contains("Warnings"));
    audio
}

#[test]
fn a_library_from_windows_plays_whatever_its_spelling() {
    let folder = Folder::new();
    for hz in [400, 500, 600] {
        folder.write(&format!("Samples/Flöte {hz}.wav"), wav(hz.into()));
    }
    folder.write("Maps/key.sfzh", "<region>sample=FLÖTE $HZ.WAV key=$KEY");
    let text = "<control> default_path=samples\\ /* <region>\r\n sample=*noise */ <group>loopmode=loop_continuous\r\n\
        #define $HZ 400 // Hz\r\n#define $KEY c4\r\n#include \"maps\\KEY.sfzh\"\r\n\
        #define $HZ 500\r\n#define $KEY Db4 #include \"Maps/key.sfzh\" tune=1200junk\r\n\
        <region> sample = ..\\Samples\\flöte 600.wav\tkey=62<region>key=63 sample=*sine transpose=6 wobble=3 label_key63=x";
    folder.write("a.SFZ", text.chars().map(|latin1| latin1 as u8).collect::<Vec<_>>());
    let audio = folder.render(&strikes(&[(60, 100), (61, 100), (62, 100), (63, 100)]), "-i a.SFZ");
    assert_pitches(&audio, &[400.0, 1000.0, 600.0, 440.0]);
    assert!(folder.ok("render in.mid -i a.SFZ").stderr.contains("a.SFZ:8: ignored from here on: wobble\n"));
}

#[test]
fn wav_flac_aiff_ogg_and_mp3_samples_sound_alike() {
    let folder = Folder::new();
    let big = |id: &str, body: &[u8]| [id.as_bytes(), &(body.len() as u32).to_be_bytes(), body].concat();
    let format =
        [&[0, 1], &FRAMES.to_be_bytes()[..], &[0, 24, 0x40, 0x0e, 0xac, 0x44, 0, 0, 0, 0, 0, 0]].concat();
    let data: Vec<_> =
        tone(441.0).into_iter().flat_map(|sample| sample.to_be_bytes()[1..].to_vec()).collect();
    let chunks = [b"AIFF".to_vec(), big("COMM", &format), big("SSND", &[vec![0; 8], data].concat())];
    folder.write("b.aif", big("FORM", &chunks.concat()));
    folder.write("b.wav", wav(441.0));
    folder.write("b.ogg", OGG_TONE);
    let level = |name: &str| {
        folder.write("a.sfz", format!("<region> sample={name}"));
        folder.render(&strikes(&[(60, 127)]), "-i a.sfz").partial_db(0.02..0.18, 441.0)
    };
    let plain_db = level("b.wav");
    for name in ["b.flac", "b.mp3"] {
        folder.ok(&format!("render in.mid -i a.sfz -o {name} --gain {}", -6.02 - plain_db));
    }
    for name in ["b.aif", "b.ogg", "b.flac", "b.mp3"] {
        assert_near(level(name), plain_db, 0.3);
    }
}

#[test]
fn a_header_clears_its_own_level_and_outer_volumes_add_up() {
    let text = "<master> master_volume=-3 <group> volume=-6 <region> key=60 volume=3 <region> key=61 \
                <group> <region> key=62 <master> <region> key=63 amplitude=50";
    assert_levels(&played(text, &strikes(&[(60, 99), (61, 99), (62, 99), (63, 99)])), &[-9.0, -3.0, -6.02]);
}

#[test]
fn sequences_keyswitches_and_controllers_choose_regions() {
    let text = "lokey=36 sw_lokey=24 sw_hikey=25 sw_default=24 <group> sw_last=24 seq_length=2 <region> \
                <region> seq_position=2 tune=1200 <group> sw_last=25 <region> hicc1=63 tune=-1200 <region> locc1=64 tune=2400";
    let midi = strikes(&[(60, 99); 5]).note(1, 25, 1.42, 1.44).control(1, 1, 64, 1.95);
    assert_pitches(&played(text, &midi), &[440.0, 880.0, 440.0, 220.0, 1760.0]);
}

#[test]
fn a_release_waits_for_the_pedal_and_is_softer_the_longer_the_note() {
    let text = "<region> <region> trigger=release tune=1200 rt_decay=10 ampeg_hold=0.3 ampeg_sustain=0";
    let audio = played(
        text,
        &Midi::new()
            .control(1, 64, 127, 0.0)
            .note(1, 60, 0.0, 0.3)
            .control(1, 64, 0, 1.0)
            .control(1, 1, 0, 1.5),
    );
    assert!(audio.partial_db(0.35..0.55, 880.0) < -90.0);
    assert_near(audio.partial_db(1.05..1.25, 880.0) - audio.partial_db(0.35..0.55, 440.0), -10.0, 0.2);
}

#[test]
fn a_polyphony_limit_ends_only_its_own_regions() {
    let text = "<region> hikey=60 <region> lokey=61 tune=1200 polyphony=1 amp_veltrack=0 amp_keytrack=-6 amp_keycenter=61";
    let audio = played(text, &Midi::new().note(1, 60, 0.0, 1.0).note(1, 61, 0.1, 1.0).note(1, 63, 0.5, 1.0));
    let change_db = |hz| audio.partial_db(0.6..0.9, hz) - audio.partial_db(0.15..0.45, hz);
    assert_near(change_db(440.0), 0.0, 0.1);
    assert_near(change_db(880.0), -12.0, 0.1);
}

#[test]
fn controllers_move_parameters_through_curves_and_smoothing() {
    let text = "<region> pitch_oncc20=1200 pitch_curvecc20=9 volume_oncc21=-20 volume_smoothcc21=300 \
                <curve> curve_index=9 v064=1 v127=0";
    let midi = strikes(&[(60, 99); 3]).control(1, 20, 64, 0.45).control(1, 21, 127, 1.04);
    let audio = played(text, &midi);
    assert_pitches(&audio, &[440.0, 880.0]);
    let fallen_db = |time| audio.rms_db(during(0)) - audio.rms_db(time);
    assert!(fallen_db(1.04..1.06) < 4.0 && fallen_db(1.34..1.39) > 18.5);
}

#[test]
fn filters_and_equalisers_have_their_stated_gains() {
    let text = "pitch_keytrack=0 <region> lokey=60 hikey=60 <region> lokey=61 hikey=61 cutoff=440 resonance=6 fil_type=lpf_4p \
                <region> lokey=62 hikey=62 cutoff2=220 fil2_type=hpf_1p fil2_veltrack=1200 <region> lokey=63 eq2_freq=440 eq2_gain=-9";
    assert_levels(
        &played(text, &strikes(&[(60, 127), (61, 127), (62, 127), (63, 127)])),
        &[12.0, -3.01, -9.0],
    );
}

#[test]
fn envelopes_and_lfos_bend_the_pitch() {
    let text = "<region> hikey=60 pitcheg_depth=1200 pitcheg_delay=0.03 \
                <region> lokey=61 hikey=61 eg1_pitch=2400 eg1_time1=0.02 eg1_level1=-0.5 eg1_sustain=1 \
                <region> lokey=62 lfo3_wave=3 lfo3_freq=1 lfo3_pitch=700";
    assert_pitches(&played(text, &strikes(&[(60, 99), (61, 99), (62, 99)])), &[880.0, 220.0, 659.26]);
}

#[test]
fn a_high_saw_does_not_alias() {
    let audio = played("<region> sample=*saw transpose=36", &strikes(&[(60, 127)]));
    let fundamental_db = audio.partial_db(during(0), 3520.0);
    assert_near(audio.partial_db(during(0), 7040.0) - fundamental_db, -6.02, 0.1);
    assert!(audio.band_db(during(0), 20.0..3300.0) < fundamental_db - 70.0);
}
