//! These tests have the server record what it plays, which also shows when its notes act.

use super::{ONE_CHANNEL, Server, folder_with_instruments};
use crate::support::{Audio, Midi, assert_near, eventually, signal};

impl Server {
    /// Ends the server as a service manager would, so that it completes its recordings.
    fn stop(mut self) {
        signal(&self.child, "TERM");
        assert!(self.child.wait().unwrap().success());
    }
}

#[test]
fn a_file_on_the_server_sounds_at_its_own_frames_as_in_a_render() {
    let folder = folder_with_instruments();
    folder.write("s.lscp", ONE_CHANNEL);
    let midi = Midi::new().note(1, 69, 0.101, 0.203).note(2, 72, 0.151, 0.307).note(1, 60, 0.4, 100.0);
    let rendered = folder.render(&midi, "-i s.lscp --duration 0.39");
    let server = Server::start(&folder, "in.mid -i s.lscp --no-limiter --record take.wav");
    // A voice that is counted half a second after the start can only be that of the last note.
    let started = std::time::Instant::now();
    let mut asker = server.client();
    eventually(|| started.elapsed().as_secs_f64() > 0.5 && asker.ask("GET TOTAL_VOICE_COUNT") == "1");
    server.stop();
    let take = Audio::read(&folder.path("take.wav"));
    assert!(rendered.peak_db() > -40.0 && take.samples[..rendered.samples.len()] == rendered.samples);
}

#[test]
fn what_a_client_plays_is_recorded_as_sound_and_as_midi_that_renders_again() {
    let folder = folder_with_instruments();
    folder.write("s.lscp", ONE_CHANNEL);
    let server = Server::start(&folder, "--no-limiter --record take.wav --record-midi take.mid");
    let mut client = server.client();
    client.ok(ONE_CHANNEL);
    client.ok("SEND CHANNEL MIDI_DATA NOTE_ON 0 69 100");
    eventually(|| client.ask("GET TOTAL_VOICE_COUNT") == "1");
    client.ok("SEND CHANNEL MIDI_DATA NOTE_OFF 0 69 0");
    eventually(|| client.ask("GET TOTAL_VOICE_COUNT") == "0");
    server.stop();
    folder.ok("render take.mid -i s.lscp -o again.wav --bits 32f --no-limiter");
    let [take, again] = ["take.wav", "again.wav"].map(|name| Audio::read(&folder.path(name)));
    assert_eq!(take.onset(), again.onset());
    assert_near(take.peak_db(), again.peak_db(), 0.01);
}

#[test]
fn a_recording_replaces_neither_a_sample_nor_an_earlier_take_with_nothing() {
    let folder = folder_with_instruments();
    let sample = folder.read("low.wav");
    folder.fails("play --audio null --lscp 127.0.0.1:0 -i low.sfz --record low.wav", 1, "would overwrite");
    Server::start(&folder, "--record low.wav").stop();
    assert_eq!(folder.read("low.wav"), sample);
}
