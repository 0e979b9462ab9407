//! This file reads raw MIDI bytes from a device file, a FIFO or standard input.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::Path;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use crate::devices::MidiSender;
use crate::devices::Notice;
use crate::midi::{self, StreamParser};
use crate::{Error, Result};

const RETRY_EVERY: Duration = Duration::from_millis(500);

fn forward(mut source: impl Read, sender: &MidiSender) -> io::Result<()> {
    let mut parser = StreamParser::default();
    let mut bytes = [0; 256];
    loop {
        match source.read(&mut bytes) {
            Ok(0) => return Ok(()),
            Ok(count) => {
                bytes[..count].iter().for_each(|&byte| parser.push(byte, |message| sender.send(message)))
            }
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
}

#[cfg(unix)]
fn is_fifo(metadata: &std::fs::Metadata) -> bool {
    std::os::unix::fs::FileTypeExt::is_fifo(&metadata.file_type())
}

#[cfg(not(unix))]
fn is_fifo(_: &std::fs::Metadata) -> bool {
    false
}

/// Starts a thread that sends on all that `path` delivers. It is left to end with the process, because a read cannot
/// be called off.
pub(super) fn listen(
    path: &Path,
    sender: MidiSender,
    tell: mpsc::Sender<Notice>,
    ends_the_playing: bool,
) -> Result<()> {
    let read_once = |source: Box<dyn Read + Send>, sender: MidiSender| {
        let read = move || {
            let _ = forward(source, &sender);
            if ends_the_playing { sender.send(midi::Message::End) } else { sender.panic() }
        };
        crate::dsp::threads::spawn(read).map(drop)
    };
    if path == Path::new("-") {
        return read_once(Box::new(io::stdin()), sender);
    }
    let metadata = path.metadata().map_err(Error::io(path, "read"))?;
    if metadata.is_dir() || midi::holds_midi(path) {
        let cause = "--midi takes a device, a FIFO or raw bytes; give a MIDI file without it";
        return Err(Error::unsupported(path, cause));
    }
    // Holding a FIFO's other end too, we neither wait for a writer nor see one leave.
    let writes = is_fifo(&metadata);
    let open = move |path: &Path| File::options().read(true).write(writes).open(path);
    let mut file = open(path).map_err(Error::io(path, "read"))?;
    if metadata.is_file() {
        return read_once(Box::new(file), sender);
    }
    let path = path.to_owned();
    crate::dsp::threads::spawn(move || {
        // A device that merely has no bytes, such as /dev/null, is done with.
        while let Err(error) = forward(file, &sender) {
            sender.panic();
            let _ = tell
                .send(Notice::Warning(format!("{}: {error}; waiting for it to come back", path.display())));
            file = loop {
                thread::sleep(RETRY_EVERY);
                if let Ok(file) = open(&path) {
                    break file;
                }
            };
            if tell.send(Notice::Status(format!("MIDI from {}", path.display()))).is_err() {
                return;
            }
        }
    })?;
    Ok(())
}
