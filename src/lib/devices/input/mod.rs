//! This module opens the MIDI inputs of `--midi`. JACK's own MIDI port and the console send their messages
//! themselves.

#[cfg(any(feature = "live", not(target_os = "linux")))]
pub(super) mod ports;
mod raw;

use std::path::Path;
use std::sync::mpsc;

use super::{Notice, Options};
use crate::Result;
use crate::devices::MidiSender;

pub(crate) struct MidiInputs {
    /// The threads that read raw MIDI send their notices here.
    notices: mpsc::Receiver<Notice>,
    #[cfg(any(feature = "live", not(target_os = "linux")))]
    ports: Option<ports::Ports>,
}

impl MidiInputs {
    /// Opens the inputs that the options name, except those that `is_carried` says the sound device brings itself.
    pub fn open(
        options: &Options,
        is_carried: impl Fn(Option<&str>) -> bool,
        sender: MidiSender,
        notices: &mut Vec<Notice>,
    ) -> Result<Self> {
        let is_path =
            |name: &&String| *name == "-" || Path::new(name).exists() || name.starts_with(['/', '.']);
        let (paths, mut names): (Vec<&String>, Vec<&String>) = options.midi.iter().partition(is_path);
        names.retain(|name| !is_carried(Some(name)));
        let (tell, told) = mpsc::channel();
        let ends_the_playing = options.midi.len() == 1 && options.pieces.is_empty() && !options.console;
        for path in paths {
            raw::listen(Path::new(path), sender.clone(), tell.clone(), ends_the_playing)?;
        }
        #[cfg(all(target_os = "linux", not(feature = "live")))]
        {
            let _ = notices;
            match names.first() {
                Some(name) => Err(crate::Error::Device(format!(
                    "--midi {name}: no such file, and {}",
                    super::NOT_BUILT
                ))),
                None => Ok(Self { notices: told }),
            }
        }
        #[cfg(any(feature = "live", not(target_os = "linux")))]
        {
            let wants_default =
                options.midi.is_empty() && options.has_player() && !options.is_null() && !is_carried(None);
            let ports = if wants_default {
                let everything =
                    ports::Ports::open(options.client_name(), &["all", "virtual"], sender, notices);
                everything.inspect_err(|error| notices.push(Notice::Warning(error.to_string()))).ok()
            } else {
                let names: Vec<&str> = names.into_iter().map(String::as_str).collect();
                (!names.is_empty())
                    .then(|| ports::Ports::open(options.client_name(), &names, sender, notices))
                    .transpose()?
            };
            Ok(Self { notices: told, ports })
        }
    }

    pub fn poll(&mut self, notices: &mut Vec<Notice>) {
        notices.extend(self.notices.try_iter());
        #[cfg(any(feature = "live", not(target_os = "linux")))]
        if let Some(ports) = &mut self.ports {
            ports.poll(notices);
        }
    }
}

pub(crate) fn list() -> Vec<super::Listing> {
    #[cfg(any(feature = "live", not(target_os = "linux")))]
    return vec![("--midi".to_owned(), ports::list())];
    #[cfg(all(target_os = "linux", not(feature = "live")))]
    Vec::new()
}
