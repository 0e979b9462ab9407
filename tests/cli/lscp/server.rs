//! These tests talk to the LSCP server over a socket.

use super::{ONE_CHANNEL, Server, folder_with_instruments};
use crate::support::{Folder, eventually};

#[test]
fn every_engine_sounds_a_note_and_subscribers_hear_of_it() {
    let folder = folder_with_instruments();
    let server = Server::start(&folder, "--rate 16000");
    let (mut client, mut listener) = (server.client(), server.client());
    listener.ok("SUBSCRIBE CHANNEL_MIDI");
    client.ok(ONE_CHANNEL);
    for (engine, file) in
        [("SFZ", "high.sfz"), ("ORGAN", "organ"), ("TONEWHEEL", "tonewheel"), ("SYNTH", "synth:juno")]
    {
        client.ok(&format!(
            "LOAD ENGINE {engine} 0\nLOAD INSTRUMENT '{file}' 0 0\nSEND CHANNEL MIDI_DATA NOTE_ON 0 60 90"
        ));
        assert_eq!(listener.line(), "NOTIFY:CHANNEL_MIDI:0 NOTE_ON 60 90\r\n");
        eventually(|| client.ask("GET TOTAL_VOICE_COUNT") != "0");

        client.ok("RESET CHANNEL 0");
        eventually(|| client.ask("GET CHANNEL VOICE_COUNT 0") == "0");
    }
}

#[test]
fn a_load_that_fails_keeps_the_instrument_unless_no_one_waits_for_it() {
    let folder = folder_with_instruments();
    let server = Server::start(&folder, "");
    let mut client = server.client();
    client.ok(ONE_CHANNEL);
    client.says("LOAD INSTRUMENT 'absent.sfz' 0 0", "ERR:0:cannot read");
    client.says("LOAD INSTRUMENT 'high.sfz' 1 0", "ERR:0:there is no instrument 1");
    client.says(
        "GET CHANNEL INFO 0",
        "low.sfz\r\nINSTRUMENT_NR: 0\r\nINSTRUMENT_NAME: low\r\nINSTRUMENT_STATUS: 100",
    );
    client.ok("LOAD INSTRUMENT NON_MODAL 'absent.sfz' 0 0");
    eventually(|| client.ask("GET CHANNEL INFO 0").contains("INSTRUMENT_STATUS: -2"));
}

#[test]
fn what_is_in_use_cannot_be_taken_away() {
    let folder = folder_with_instruments();
    let server = Server::start(&folder, "");
    let mut client = server.client();
    client.ok(ONE_CHANNEL);
    client.ok("CREATE FX_SEND 0 91");
    client.says("SET AUDIO_OUTPUT_DEVICE_PARAMETER 0 CHANNELS=2", "sampler channel 0 still uses number 3");
    client.ok("ADD SEND_EFFECT_CHAIN 0
        CREATE EFFECT_INSTANCE WINDCHEST 'windchest' 'reverb'
        CREATE EFFECT_INSTANCE WINDCHEST 'windchest' 'rotary'
        APPEND SEND_EFFECT_CHAIN EFFECT 0 0 0
        SET FX_SEND EFFECT 0 0 0 0
        INSERT SEND_EFFECT_CHAIN EFFECT 0 0 0 1");
    client.says("GET FX_SEND INFO 0 0", "EFFECT: 0,1");
    for command in [
        "DESTROY AUDIO_OUTPUT_DEVICE 0",
        "DESTROY EFFECT_INSTANCE 0",
        "REMOVE SEND_EFFECT_CHAIN EFFECT 0 0 1",
    ] {
        client.says(command, "ERR:0:");
    }
}

#[test]
fn a_hundred_clients_are_served_while_a_deaf_one_and_an_endless_one_are_dropped() {
    let folder = Folder::new();
    let server = Server::start(&folder, "");
    let mut clients: Vec<_> = (0..100).map(|_| server.client()).collect();
    let (mut deaf, mut endless) = (server.client(), server.client());
    let floods = [("GET SERVER INFO\r\n".repeat(1000), &mut deaf), ("x".repeat(10_000), &mut endless)];
    std::thread::scope(|scope| {
        for (flood, client) in floods {
            scope.spawn(move || while client.send(&flood) {});
        }
        for (number, client) in clients.iter_mut().enumerate() {
            assert_eq!(client.ask("ADD CHANNEL"), format!("OK[{number}]"));
        }
    });
    assert!(clients.iter_mut().all(|client| client.ask("GET CHANNELS") == "100"));
}

#[test]
fn a_request_from_a_browser_runs_nothing() {
    let folder = Folder::new();
    let server = Server::start(&folder, "");
    let mut browser = server.client();
    browser.send("POST /x HTTP/1.1\r\nHost: localhost\r\n\r\nADD CHANNEL\r\n");
    assert_eq!((browser.line(), server.client().ask("GET CHANNELS")), (String::new(), "0".to_owned()));
}

#[test]
fn the_root_confines_every_command_that_names_a_file() {
    let folder = folder_with_instruments();
    folder.write("root/leak.sfz", "<region> sample=../low.wav");
    let server = Server::start(&folder, "--lscp-root root");
    let mut client = server.client();
    client.ok("ADD CHANNEL\nLOAD ENGINE sfz 0\nADD MIDI_INSTRUMENT_MAP");
    for command in [
        "GET FILE INSTRUMENTS '../low.sfz'",
        "LOAD INSTRUMENT '../low.sfz' 0 0",
        "MAP MIDI_INSTRUMENT 0 0 0 sfz '../low.sfz' 0 1",
        "ADD DB_INSTRUMENTS RECURSIVE '/' '..'",
    ] {
        client.says(command, "outside");
    }
    client.says("LOAD INSTRUMENT 'leak.sfz' 0 0", "there is no file '../low.wav' within");
}

#[test]
fn a_port_that_is_taken_or_has_no_server_is_told() {
    let folder = Folder::new();
    let server = Server::start(&folder, "");
    let port = server.port;
    folder.fails(&format!("play --audio null --lscp {port}"), 1, "cannot listen on");
    drop(server);
    folder.fails(&format!("lscp-shell --port {port}"), 1, "no LSCP server at 127.0.0.1");
}

#[cfg(all(target_os = "linux", feature = "live"))]
#[test]
#[ignore = "needs Debian's packages"]
fn packaged_jack_carries_a_sequencers_note_to_the_ports_that_commands_chose() {
    use crate::support::{Jack, assert_near};
    let (folder, jack) = (folder_with_instruments(), Jack::start("lscp"));
    let server = Server::of(jack.client(folder.command("play --lscp 127.0.0.1:0")));
    let (mut client, _sequencer) = (server.client(), jack.spawn("jack_midiseq seq 24000 0 69 23000"));
    client.ok(ONE_CHANNEL);
    client.ok("CREATE MIDI_INPUT_DEVICE JACK NAME='keys' PORTS=2
        SET CHANNEL MIDI_INPUT 0 0 1 ALL
        SET CHANNEL AUDIO_OUTPUT_CHANNEL 0 1 3
        SET AUDIO_OUTPUT_CHANNEL_PARAMETER 0 3 NAME='rear' JACK_BINDINGS='system:playback_2'");
    eventually(|| client.ask("SET MIDI_INPUT_PORT_PARAMETER 0 1 JACK_BINDINGS='seq:out'") == "OK");
    client.says("GET AUDIO_OUTPUT_CHANNEL INFO 0 3", "JACK_BINDINGS: 'system:playback_2'");
    let audio = jack.record(&folder, "LinuxSampler:rear LinuxSampler:1");
    assert_near(audio.channel(0).pitch_hz(0.6..2.0), 400.0, 3.0);
    assert!(audio.channel(1).peak_db() < -120.0);
}
