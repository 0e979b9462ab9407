//! This module starts a private JACK server with no hardware, whose name is in the environment of all its clients.

use std::process::{Child, Command, Stdio};

use super::{Audio, Folder, signal};

/// This is a program that a test started. It is ended with the test.
pub struct Started(pub Child);

impl Drop for Started {
    fn drop(&mut self) {
        signal(&self.0, "TERM");
        self.0.wait().unwrap();
    }
}

pub struct Jack {
    name: String,
    pub server: Option<Started>,
}

impl Jack {
    pub fn start(test: &str) -> Self {
        let mut jack = Self { name: format!("windchest-test-{test}"), server: None };
        jack.server = Some(jack.spawn("jackd --no-realtime --sync -d dummy -r 48000 -p 1024"));
        assert!(jack.run("jack_wait -w -t 10"));
        jack
    }

    pub fn client(&self, mut command: Command) -> Command {
        command.env("JACK_DEFAULT_SERVER", &self.name).env("JACK_NO_START_SERVER", "1");
        command.env("JACK_NO_AUDIO_RESERVATION", "1");
        command
    }

    fn tool(&self, line: &str) -> Command {
        let words: Vec<&str> = line.split(' ').collect();
        let mut command = Command::new(words[0]);
        command.args(&words[1..]).stdout(Stdio::null()).stderr(Stdio::null());
        self.client(command)
    }

    pub fn spawn(&self, line: &str) -> Started {
        Started(self.tool(line).spawn().unwrap())
    }

    pub fn run(&self, line: &str) -> bool {
        self.tool(line).status().unwrap().success()
    }

    /// Records two seconds of two ports.
    pub fn record(&self, folder: &Folder, ports: &str) -> Audio {
        assert!(self.run(&format!("jack_rec -f {} -d 2 -b 24 {ports}", folder.path("jack.wav").display())));
        Audio::read(&folder.path("jack.wav"))
    }
}
