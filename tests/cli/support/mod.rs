//! This is what the tests share: a folder to run in, MIDI files to play, and measurements of sound.

mod audio;
#[cfg(all(target_os = "linux", feature = "live"))]
mod jack;
mod midi;
mod process;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

pub use audio::Audio;
#[cfg(all(target_os = "linux", feature = "live"))]
pub use jack::{Jack, Started};
pub use midi::Midi;
pub use process::*;

/// This is a temporary folder that is also the working and the home directory of the program.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// Returns the sorted names in a directory of the folder.
    pub fn list(&self, directory: &str) -> Vec<String> {
        names_in(&self.path(directory))
    }

    /// Returns a command for `line`, which is split at spaces, except inside single quotes.
    pub fn command(&self, line: &str) -> Command {
        let words = line.split('\'').enumerate().flat_map(|(index, piece)| match index % 2 {
            0 => piece.split_whitespace().collect(),
            _ => vec![piece],
        });
        let mut command = Command::new(env!("CARGO_BIN_EXE_windchest"));
        command.args(words).current_dir(self.0.path()).env("HOME", self.0.path());
        command.env_remove("XDG_CONFIG_HOME").env_remove("XDG_DATA_HOME");
        command
    }

    pub fn run(&self, line: &str) -> Run {
        Run::from(self.command(line).output().unwrap())
    }

    /// Runs a line of `sh` in the folder. In it, `$0` is the program.
    #[cfg(unix)]
    pub fn shell(&self, line: &str) -> Run {
        let mut command = Command::new("sh");
        command.args(["-c", line, env!("CARGO_BIN_EXE_windchest")]).current_dir(self.0.path());
        Run::from(command.env("HOME", self.0.path()).output().unwrap())
    }

    /// Returns a folder that holds `a.mid`, which is one short note.
    pub fn with_note() -> Self {
        let folder = Self::new();
        folder.write("a.mid", Midi::new().note(1, 60, 0.0, 0.3).bytes());
        folder
    }

    /// Runs a call that must succeed.
    #[track_caller]
    pub fn ok(&self, line: &str) -> Run {
        let run = self.run(line);
        assert_eq!(run.code, Some(0), "{line}: {}", run.stderr);
        run
    }

    /// Runs a call that must exit with `code` and say `message`.
    #[track_caller]
    pub fn fails(&self, line: &str, code: i32, message: &str) -> Run {
        let run = self.run(line);
        assert!(
            run.code == Some(code) && run.stderr.contains(message),
            "{line}: {:?}, {}",
            run.code,
            run.stderr
        );
        run
    }

    /// Renders a piece, and returns the instrument's own samples.
    #[track_caller]
    pub fn render(&self, midi: &Midi, options: &str) -> Audio {
        self.write("in.mid", midi.bytes());
        self.ok(&format!("render in.mid -o out.wav --bits 32f --no-limiter {options}"));
        Audio::read(&self.path("out.wav"))
    }
}

pub fn names_in(directory: &Path) -> Vec<String> {
    let entries = fs::read_dir(directory).unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

pub struct Run {
    pub code: Option<i32>,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        Self {
            code: output.status.code(),
            stdout: output.stdout,
            stderr: String::from_utf8_lossy(&output.stderr).into(),
        }
    }
}

impl Run {
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.stdout).into()
    }

    /// Returns each JSON value on stdout.
    pub fn json(&self) -> Vec<serde_json::Value> {
        serde_json::Deserializer::from_slice(&self.stdout).into_iter().map(Result::unwrap).collect()
    }
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found:.4} is not within {tolerance} of {expected}");
}

/// Returns a key's frequency in equal temperament at 440 Hz.
pub fn key_hz(key: u8) -> f64 {
    440.0 * ((f64::from(key) - 69.0) / 12.0).exp2()
}

pub fn cents(hz: f64, reference_hz: f64) -> f64 {
    1200.0 * (hz / reference_hz).log2()
}
