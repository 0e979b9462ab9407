//! Keeping a performance, as sound and as MIDI.

use std::io::Write;

use rtrb::Consumer;

use super::panel::Panel;
use crate::audio::{AudioWriter, Container, SampleFormat, StreamFormat};
use crate::devices::Options;
use crate::dsp::TICK;
use crate::files::{self, OutputFile};
use crate::midi::{Event, Message, write_recording};
use crate::{Error, Result};

pub(super) struct Recorder {
    sound: Option<(AudioWriter, Consumer<f32>)>,
    samples: Vec<f32>,
    midi: Option<OutputFile>,
    events: Vec<Event>,
    rate: u32,
}

impl Recorder {
    /// Opens the files now, so that a wrong path is told before the playing and not after it.
    pub fn new(options: &Options, rate: u32, ring: Option<Consumer<f32>>) -> Result<Self> {
        let outputs = [&options.record, &options.record_midi];
        for (index, output) in
            outputs.into_iter().enumerate().filter_map(|(index, path)| Some((index, path.as_ref()?)))
        {
            let is_taken = |other: &std::path::PathBuf| {
                other == output && index == 1 || files::is_same_file(other, output)
            };
            if options.pieces.iter().chain(options.record.iter().take(index)).any(is_taken) {
                return Err(Error::usage(format!(
                    "{}: a recording would overwrite another file of this call",
                    output.display()
                )));
            }
        }
        let open_sound = |path: &std::path::PathBuf| {
            let is_flac = files::has_extension(path, &["flac"]);
            let sample = options.record_bits.unwrap_or(if is_flac {
                SampleFormat::Int24
            } else {
                SampleFormat::Float32
            });
            let format = StreamFormat { rate, channels: 2, sample, frames: None, dither_seed: options.seed };
            AudioWriter::new(OutputFile::create(path)?, Container::Wav.unless_named(path, sample)?, format)
        };
        Ok(Self {
            sound: options.record.as_ref().map(open_sound).transpose()?.zip(ring),
            samples: Vec::new(),
            midi: options.record_midi.as_deref().map(OutputFile::create).transpose()?,
            events: Vec::new(),
            rate,
        })
    }

    pub fn keeps_midi(&self) -> bool {
        self.midi.is_some()
    }

    /// The routing and the controls as they stand before the first note.
    pub fn begin(&mut self, panel: &Panel) {
        let controls = panel.with_values().map(|knob| knob.set_to(knob.value()));
        panel
            .routes
            .iter()
            .copied()
            .chain(controls)
            .for_each(|message| self.note(Event { frame: 0, message }));
    }

    pub fn note(&mut self, event: Event) {
        if self.keeps_midi() {
            self.events.push(event);
        }
    }

    /// Writes the sound that has come. After a failure the ring is left alone; the session then ends.
    pub fn drain(&mut self) -> Result<()> {
        let Some((writer, ring)) = &mut self.sound else { return Ok(()) };
        if let Ok(chunk) = ring.read_chunk(ring.slots()) {
            self.samples.extend(chunk);
        }
        let whole_ticks = self.samples.len() - self.samples.len() % (2 * TICK);
        let written = writer.write(&self.samples[..whole_ticks]);
        self.samples.drain(..whole_ticks);
        written.inspect_err(|_| self.sound = None)
    }

    /// Completes both files, each whatever becomes of the other.
    pub fn finish(mut self, frames: u64) -> Result<()> {
        let drained = self.drain();
        let sound = self
            .sound
            .map_or(drained, |(mut writer, _)| writer.write(&self.samples).and_then(|()| writer.finish()));
        let Some(mut file) = self.midi else { return sound };
        let end = self
            .events
            .iter()
            .find(|event| event.message == Message::End)
            .map_or(frames, |event| event.frame);
        let written = file.write_all(&write_recording(&self.events, end, self.rate));
        written.map_err(Error::io(file.name(), "write"))?;
        file.commit().and(sound)
    }
}
