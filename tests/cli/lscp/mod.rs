//! These tests cover the LSCP server, its database, the shell and sessions.

mod database;
#[cfg(unix)]
mod recording;
mod server;
mod sessions;

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;
use std::process::{Child, Command};
use std::time::Duration;

use crate::support::{Folder, start_until};

/// Returns a folder with `low.sfz` and `high.sfz`, whose key 69 is a steady sine of 400 Hz and of 600 Hz.
pub fn folder_with_instruments() -> Folder {
    let folder = Folder::new();
    for (name, hz) in [("low", 400.0), ("high", 600.0)] {
        let spec = hound::WavSpec {
            channels: 1,
            sample_rate: 48_000,
            bits_per_sample: 32,
            sample_format: hound::SampleFormat::Float,
        };
        let mut file = hound::WavWriter::create(folder.path(&format!("{name}.wav")), spec).unwrap();
        (0..4800).for_each(|frame| {
            file.write_sample(0.5 * (std::f32::consts::TAU * hz * frame as f32 / 48_000.0).sin()).unwrap()
        });
        file.finalize().unwrap();
        let region = format!(
            "<region> sample={name}.wav pitch_keycenter=69 loop_mode=loop_continuous loop_start=0 loop_end=4799"
        );
        folder.write(&format!("{name}.sfz"), region);
    }
    folder
}

pub const ONE_CHANNEL: &str = "\
CREATE AUDIO_OUTPUT_DEVICE JACK CHANNELS=4
ADD CHANNEL
LOAD ENGINE sfz 0
SET CHANNEL AUDIO_OUTPUT_DEVICE 0 0
LOAD INSTRUMENT 'low.sfz' 0 0
";

/// The server is killed when it is dropped.
struct Server {
    child: Child,
    port: u16,
}

impl Server {
    fn start(folder: &Folder, options: &str) -> Self {
        Self::of(folder.command(&format!("play --audio null --lscp 127.0.0.1:0 {options}")))
    }

    fn of(command: Command) -> Self {
        let (child, said) = start_until(command, "LSCP on");
        Self { child, port: said.trim().rsplit(':').next().unwrap().parse().unwrap() }
    }

    fn client(&self) -> Client {
        let stream = TcpStream::connect(("127.0.0.1", self.port)).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        Client(BufReader::new(stream))
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // A test may have stopped it already.
        let _ = self.child.kill();
        self.child.wait().unwrap();
    }
}

struct Client(BufReader<TcpStream>);

impl Client {
    /// Sends bytes, and returns whether the server took them.
    fn send(&mut self, bytes: impl AsRef<[u8]>) -> bool {
        self.0.get_mut().write_all(bytes.as_ref()).is_ok()
    }

    /// Reads a line, which is empty once the server has closed the connection.
    fn line(&mut self) -> String {
        let mut line = String::new();
        self.0.read_line(&mut line).map_or(String::new(), |_| line)
    }

    fn ask(&mut self, command: &str) -> String {
        assert!(self.send(format!("{command}\r\n")));
        let mut reply = self.line();
        while command.starts_with("GET")
            && command.contains(" INFO")
            && !reply.starts_with("ERR")
            && !reply.ends_with("\n.\r\n")
        {
            reply += &self.line();
        }
        reply.trim_end().to_owned()
    }

    #[track_caller]
    fn ok(&mut self, commands: &str) {
        for command in commands.lines() {
            let reply = self.ask(command.trim());
            assert!(reply.starts_with("OK"), "{command}: {reply}");
        }
    }

    #[track_caller]
    fn says(&mut self, command: &str, words: &str) {
        let reply = self.ask(command);
        assert!(reply.contains(words), "{command}: {reply}");
    }
}
