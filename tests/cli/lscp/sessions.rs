//! These tests render `.lscp` session files.

use std::io::Write;

use super::{ONE_CHANNEL, Server, folder_with_instruments};
use crate::support::{Audio, Folder, Midi, assert_near, start_until};

const MAPPED: &str = "\
ADD MIDI_INSTRUMENT_MAP
MAP MIDI_INSTRUMENT 0 130 5 sfz 'high.sfz' 0 0.5
SET CHANNEL MIDI_INSTRUMENT_MAP 0 DEFAULT
";

fn render(folder: &Folder, midi: &Midi, lines: &str) -> Audio {
    folder.write("s.lscp", format!("{ONE_CHANNEL}{lines}"));
    folder.render(midi, "-i s.lscp")
}

fn note() -> Midi {
    Midi::new().note(10, 69, 0.0, 0.5)
}

#[test]
fn volumes_routing_sends_and_solo_act_on_the_sound() {
    let folder = folder_with_instruments();
    let levels = |midi: &Midi, lines: &str| {
        let audio = render(&folder, midi, lines);
        [0, 1].map(|side| audio.channel(side).rms_db(0.2..0.4))
    };
    let [plain, _] = levels(&note(), "");
    assert_near(levels(&note(), "SET VOLUME 0.7\nSET CHANNEL VOLUME 0 2")[0] - plain, 12.04, 0.05);
    let [left, right] = levels(&note(), "SET CHANNEL AUDIO_OUTPUT_CHANNEL 0 1 2");
    assert!((left - plain - 6.02).abs() < 0.05 && right < -150.0);
    assert_near(levels(&note().control(10, 20, 127, 0.1), "CREATE FX_SEND 0 20")[1] - plain, 6.02, 0.05);
    assert!(levels(&note(), "ADD CHANNEL\nSET CHANNEL SOLO 1 1")[0] < -150.0);
    assert!(levels(&note(), "SET CHANNEL MIDI_INPUT_CHANNEL 0 3")[0] < -150.0);
}

#[test]
fn info_lists_the_channels_of_a_session() {
    let folder = folder_with_instruments();
    folder.write("s.lscp", ONE_CHANNEL);
    let info = &folder.ok("info s.lscp --json").json()[0];
    assert_eq!(info["kind"], "session");
    assert_eq!(info["presets"][0]["name"], "channel 0");
}

#[test]
fn a_program_change_takes_no_time_and_lets_held_keys_ring() {
    let folder = folder_with_instruments();
    let midi =
        Midi::new().note(1, 57, 0.0, 1.0).control(1, 0, 1, 0.5).control(1, 32, 2, 0.5).program(1, 5, 0.5);
    let audio = render(&folder, &midi.note(1, 69, 0.5, 1.0), MAPPED);
    let before = audio.partial_db(0.1..0.4, 200.0);
    assert_near(audio.partial_db(0.6..0.9, 600.0) - before, -6.02, 0.2);
    assert_near(audio.partial_db(0.6..0.9, 200.0) - before, -6.02, 0.2);
    assert!(
        audio
            == folder.render(
                &Midi::new()
                    .note(1, 57, 0.0, 1.0)
                    .control(1, 0, 1, 0.5)
                    .control(1, 32, 2, 0.5)
                    .program(1, 5, 0.5)
                    .note(1, 69, 0.5, 1.0),
                "-i s.lscp -j 1"
            )
    );
}

fn chained(effect: &str) -> String {
    format!(
        "ADD SEND_EFFECT_CHAIN 0\nCREATE EFFECT_INSTANCE {effect}\nAPPEND SEND_EFFECT_CHAIN EFFECT 0 0 0\n\
         CREATE FX_SEND 0 91\nSET FX_SEND LEVEL 0 0 1\nSET FX_SEND EFFECT 0 0 0 0\n"
    )
}

#[test]
fn our_reverb_rings_on_as_far_as_its_control_says() {
    let (folder, lines) = (folder_with_instruments(), chained("WINDCHEST 'windchest' 'reverb'"));
    let midi = note().control(1, 1, 0, 1.0);
    assert!(render(&folder, &midi, &lines).rms_db(0.6..0.7) > -70.0);
    assert!(
        render(&folder, &midi, &(lines + "SET EFFECT_INSTANCE_INPUT_CONTROL VALUE 0 0 0")).rms_db(0.6..0.7)
            < -100.0
    );
}

#[test]
#[ignore = "needs Debian's packages"]
fn packaged_ladspa_plug_ins_load_from_their_path_and_nowhere_else() {
    let folder = folder_with_instruments();
    let lines = chained("LADSPA 'C:/elsewhere/AMP.dll' 'amp_stereo'")
        + "SET EFFECT_INSTANCE_INPUT_CONTROL VALUE 0 0 3";
    assert_near(
        render(&folder, &note(), &lines).rms_db(0.2..0.4) - render(&folder, &note(), "").rms_db(0.2..0.4),
        12.04,
        0.05,
    );
    folder.write("s.lscp", "CREATE EFFECT_INSTANCE LADSPA '/usr/lib/ladspa/amp.so' 'amp_stereo'");
    let output = folder.command("info s.lscp").env("LADSPA_PATH", folder.path("none")).output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("s.lscp:1: there is no LADSPA effect"));
}

#[test]
fn a_line_that_fails_is_named_and_any_encoding_plays() {
    let folder = folder_with_instruments();
    let plain = render(&folder, &note(), "");
    let wide: Vec<u8> =
        ONE_CHANNEL.to_lowercase().replace('\n', "\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect();
    folder.write("wide.txt", [&[0xFF, 0xFE], &wide[..]].concat());
    assert!(folder.render(&note(), "-i wide.txt") == plain);
    for (line, message) in [
        ("LOAD INSTRUMENT NON_MODAL 'no.sfz' 0 0", "s.lscp:6: cannot read"),
        ("ADD CHANEL", "s.lscp:6: syntax error"),
    ] {
        folder.write("s.lscp", format!("{ONE_CHANNEL}{line}"));
        folder.fails("render in.mid -i s.lscp", 1, message);
    }
}

#[test]
fn a_player_changes_programs_in_a_session() {
    let folder = folder_with_instruments();
    folder.write("s.lscp", format!("{ONE_CHANNEL}{MAPPED}"));
    let command = folder.command("play --audio null --midi - -i s.lscp --record live.wav --tail 0");
    let (mut child, _) = start_until(command, "playing on");
    // Struck again and again, since a note that finds the instrument still loading for long is dropped.
    for _ in 0..20 {
        child.stdin.as_mut().unwrap().write_all(&[0xB0, 0, 1, 32, 2, 0xC0, 5, 0x90, 69, 0, 69, 90]).unwrap();
        std::thread::sleep(std::time::Duration::from_millis(50));
    }
    assert!(child.wait_with_output().unwrap().status.success());
    let audio = Audio::read(&folder.path("live.wav"));
    assert_near(audio.pitch_hz(audio.onset()..audio.seconds()), 600.0, 25.0);
}

#[test]
fn an_exported_session_sounds_as_the_server_does_whatever_its_numbers_were() {
    let folder = folder_with_instruments();
    let lines =
        format!("{MAPPED}{}SET CHANNEL VOLUME 0 0.12345\n", chained("WINDCHEST 'windchest' 'rotary'"));
    let midi = note().control(1, 0, 1, 0.5).control(1, 32, 2, 0.5).program(1, 5, 0.5).note(1, 69, 0.5, 1.0);
    let original = render(&folder, &midi, &lines);
    let server = Server::start(&folder, "-i s.lscp");
    server.client().ok("ADD CHANNEL\nADD CHANNEL\nREMOVE CHANNEL 1\nSET CHANNEL MIDI_INPUT_TYPE 2 alsa");
    folder.write("script", "set echo 1\nexport 'saved.lscp'\n");
    folder.ok(&format!("lscp-shell --port {} script", server.port));
    assert!(folder.render(&midi, "-i saved.lscp") == original);
}

#[test]
fn the_shell_prints_replies_goes_on_after_an_error_and_loads_from_orchestras() {
    let folder = folder_with_instruments();
    let instrument =
        "<instrument name='Sine'><path>high.sfz</path><instrument-index>0</instrument-index></instrument>";
    folder.write(
        ".jsampler/orchestras.xml",
        format!("<orchestras><orchestra name='Band'>{instrument}</orchestra></orchestras>"),
    );
    folder.write("script", "# a comment\r\nadd channel\r\nADD NOTHING\r\norchestras\nload orchestra 'band' 'sine' 0\nGET CHANNEL INFO 0\nhelp quit");
    let printed = folder.fails("lscp-shell --embedded script", 1, "script:3: this command failed").text();
    assert!(
        printed.starts_with("OK[0]\nERR:0:syntax error")
            && printed.contains("'Band' 'Sine': instrument 0 of high.sfz\nOK\n")
    );
    assert!(
        printed.contains("INSTRUMENT_NAME: high\n")
            && printed.ends_with(".\nQUIT\n    Closes this connection.\n"),
        "{printed}"
    );
}
