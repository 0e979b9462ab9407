//! These tests run `play` without a device. Those under `packaged` use JACK's dummy driver and ALSA's plug-ins.

use std::io::Write;
use std::process::{Child, Command};

#[cfg(unix)]
use crate::support::signal;
use crate::support::{Audio, Folder, Midi, Run, assert_near, key_hz, start_until};

fn start(command: Command) -> Child {
    start_until(command, "playing on").0
}

#[test]
fn a_file_played_live_has_the_bytes_of_its_render() {
    let folder = Folder::new();
    folder.write("a.mid", Midi::chorale(1).bytes());
    for options in
        ["--tail 0.1 --preset plenum", "--dry -i 1=organ -i 2-3=organ --pitch 415", "--tail 0.1 -i tonewheel"]
    {
        folder.ok(&format!("render a.mid --bits 32f --no-limiter {options}"));
        folder.ok(&format!("play a.mid --audio null --buffer 100 --record live.wav --no-limiter {options}"));
        assert!(folder.read("live.wav") == folder.read("a.wav"), "{options}");
    }
}

#[test]
fn b_format_played_live_has_the_bytes_of_its_render() {
    let folder = Folder::new();
    folder.write("a.mid", Midi::chorale(1).bytes());
    folder.ok("render a.mid -o a.amb --ambisonic --bits 32f --no-limiter --tail 0.1");
    folder.ok("play a.mid --audio null --ambisonic --record live.amb --no-limiter --tail 0.1");
    assert!(folder.read("live.amb") == folder.read("a.amb"));
    folder.fails("play a.mid --audio null --ambisonic -i tonewheel", 2, "only stereo output");
}

#[test]
fn files_play_in_turn_and_a_bad_one_fails_alone() {
    let folder = Folder::new();
    folder.write("a.mid", Midi::new().note(1, 69, 0.0, 0.4).bytes());
    folder.write("b.mid", Midi::new().note(1, 81, 0.0, 0.4).bytes());
    let options = "--audio null --dry --preset solo-flute --tail 0.1 --record live.wav";
    folder.fails(&format!("play a.mid absent.mid b.mid {options}"), 1, "absent.mid: cannot read");
    let audio = Audio::read(&folder.path("live.wav"));
    assert_near(audio.seconds(), 1.0, 1e-9);
    assert_near(audio.pitch_hz(0.6..0.9) / audio.pitch_hz(0.1..0.4), 2.0, 0.01);
}

#[test]
fn render_reproduces_a_performance_from_its_midi_recording() {
    for instrument in ["organ", "tonewheel"] {
        let folder = Folder::new();
        let options = format!("--no-limiter --tail 0.2 --transpose 2 -i {instrument}");
        let mut child = start(folder.command(&format!(
            "play --audio null --midi - --record live.wav --record-midi take.mid {options}"
        )));
        let third_control = [0xF0, 0x7D, b'W', b'C', 1, b'C', 0, 0, 3, 1, 0xF7];
        for bytes in [
            &[0x90, 60, 90, 64, 90, 0x93, 40, 90][..],
            &third_control,
            &[0xC0, 2],
            &[0xB2, 7, 30, 0x92, 70, 90],
        ] {
            child.stdin.as_mut().unwrap().write_all(bytes).unwrap();
            std::thread::sleep(std::time::Duration::from_millis(60));
        }
        assert_eq!(Run::from(child.wait_with_output().unwrap()).code, Some(0));
        folder.ok(&format!("render take.mid --bits 32f {options}"));
        let (live, again) = (Audio::read(&folder.path("live.wav")), Audio::read(&folder.path("take.wav")));
        assert!(live.peak_db() > -40.0 && live == again, "{instrument}");
    }
}

#[cfg(unix)]
#[test]
fn as_a_service_it_reads_a_fifo_and_stops_on_sigterm_with_a_whole_recording() {
    let folder = Folder::new();
    assert!(Command::new("mkfifo").arg(folder.path("keys")).status().unwrap().success());
    let child =
        start(folder.command("play --audio null --midi keys --preset solo-flute --dry --record live.wav"));
    for bytes in [[0xB0, 7, 127], [0x90, 69, 90]] {
        std::fs::write(folder.path("keys"), bytes).unwrap();
    }
    std::thread::sleep(std::time::Duration::from_millis(700));
    signal(&child, "TERM");
    assert_eq!(Run::from(child.wait_with_output().unwrap()).code, Some(0));
    let audio = Audio::read(&folder.path("live.wav"));
    assert_near(audio.pitch_hz(audio.onset()..audio.seconds()), key_hz(69), 2.0);
}

#[cfg(all(target_os = "linux", not(feature = "live")))]
#[test]
fn a_build_without_live_says_so() {
    for options in ["", "--audio jack", "--audio null --midi keystation"] {
        Folder::new().fails(&format!("play {options}"), 1, "without the 'live' feature");
    }
}

#[cfg(all(target_os = "linux", feature = "live"))]
mod packaged {
    use super::*;
    use crate::support::{Jack, Started, eventually};

    #[test]
    #[ignore = "needs Debian's packages"]
    fn a_note_from_a_jack_sequencer_comes_out_at_its_pitch() {
        let (folder, jack) = (Folder::new(), Jack::start("pitch"));
        let _player = Started(start(jack.client(folder.command("play --preset solo-flute --dry"))));
        let _sequencer = jack.spawn("jack_midiseq seq 24000 0 69 20000");
        eventually(|| jack.run("jack_connect seq:out windchest:midi_in"));
        assert_near(jack.record(&folder, "windchest:out_1 windchest:out_2").pitch_hz(0.5..2.0), 440.0, 2.0);
    }

    #[test]
    #[ignore = "needs Debian's packages"]
    fn the_ports_of_a_setbfree_configuration_are_connected() {
        let (folder, jack) = (Folder::new(), Jack::start("named"));
        folder.write("my.cfg", "midi.port=se[q]:out\njack.out.left=system:playback_2\n");
        let _sequencer = jack.spawn("jack_midiseq seq 24000 0 69 20000");
        let _player = Started(start(jack.client(folder.command("play -i tonewheel --config my.cfg"))));
        let connections = || {
            let mut command = Command::new("jack_lsp");
            command.args(["-c", "windchest"]);
            String::from_utf8(jack.client(command).output().unwrap().stdout).unwrap()
        };
        eventually(|| connections().contains("seq:out"));
        let found = connections();
        assert!(found.contains("out_1\n   system:playback_2\n") && !found.contains("playback_1"), "{found}");
    }

    #[test]
    #[ignore = "needs Debian's packages"]
    fn a_jack_server_that_is_missing_or_goes_away_is_told_and_the_recording_is_whole() {
        let (folder, mut jack) = (Folder::new(), Jack::start("gone"));
        let child = start(jack.client(folder.command("play --audio jack --record live.wav")));
        std::thread::sleep(std::time::Duration::from_millis(300));
        jack.server = None;
        let run = Run::from(child.wait_with_output().unwrap());
        assert!(run.code == Some(1) && run.stderr.contains("error: JACK as 'windchest'"), "{}", run.stderr);
        assert!(Audio::read(&folder.path("live.wav")).seconds() > 0.0);
        let run = Run::from(jack.client(folder.command("play --audio jack")).output().unwrap());
        assert!(run.code == Some(1) && run.stderr.contains("JACK: no server is running"), "{}", run.stderr);
    }

    #[test]
    #[ignore = "needs Debian's packages"]
    fn alsa_gets_the_samples_of_the_render() {
        let folder = Folder::new();
        folder.write("a.mid", Midi::chorale(1).bytes());
        folder.write(
            ".asoundrc",
            "pcm.tap { type file; slave.pcm null; file 'tap.raw'; format raw; hint.description 'A tap' }",
        );
        folder.ok("render a.mid --bits 32f --no-limiter --tail 0");
        folder.ok("play a.mid --audio alsa --device tap --no-limiter --tail 0");
        let played: Vec<f32> =
            folder.read("tap.raw").as_chunks().0.iter().map(|bytes| f32::from_ne_bytes(*bytes)).collect();
        let rendered = Audio::read(&folder.path("a.wav")).samples;
        let silence = |samples: &[f32]| samples.iter().position(|&sample| sample != 0.0).unwrap();
        assert!(played[silence(&played)..].starts_with(&rendered[silence(&rendered)..]));
        folder.fails("play --audio alsa --device tapp", 1, "did you mean 'tap'");
    }
}
