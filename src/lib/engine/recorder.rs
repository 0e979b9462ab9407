//! The recorder keeps what `play` or the LSCP server plays, as sound and as MIDI.
//!
//! The audio callback writes into a [`RecordingTap`], which is a pair of rings. Another thread drains those into the
//! files, so that a slow disk never holds up the sound.

use std::io::Write;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rtrb::{Consumer, Producer, RingBuffer};
use try_lock::TryLock;

use crate::audio::{self, AudioWriter, Container, SampleFormat, StreamFormat};
use crate::devices::Options;
use crate::dsp::DEFAULT_RATE;
use crate::dsp::{TICK, Tick};
use crate::files::{self, InputFiles, OutputFile};
use crate::midi::{Event, Message, write_recording};
use crate::{Error, Result};

/// A disk that stalls for this long loses nothing and silences nothing.
const BUFFERED_SECONDS: usize = 8;
const QUEUED_MESSAGES: usize = 32_768;

/// The server's recording can move from one device to another, so callbacks share the tap. Only one writes at a time.
pub(crate) type SharedTap = Arc<TryLock<RecordingTap>>;

/// A tap is the audio callback's end of a recording.
pub(crate) struct RecordingTap {
    sound: Option<Producer<f32>>,
    channels: usize,
    messages: Producer<Event>,
    /// This many frames have been recorded, whether or not their sound is kept.
    frames: Arc<AtomicU64>,
}

impl RecordingTap {
    /// Returns whether the sound and the messages of one more tick are sure to fit.
    pub(super) fn has_room(&self) -> bool {
        self.messages.slots() > QUEUED_MESSAGES / 2
            && self.sound.as_ref().is_none_or(|ring| ring.slots() >= self.channels * TICK)
    }

    /// Keeps a message that acts at `offset` in the tick whose sound will be written next.
    pub(super) fn write_message(&mut self, offset: usize, message: Message) {
        let _ = self.messages.push(Event { frame: self.frames.load(Relaxed) + offset as u64, message });
    }

    /// Keeps the first `frames` of a tick. Channels that the recording lacks are added to those that it has, so in
    /// stereo the even ones go left and the odd ones right.
    pub(super) fn write_sound(&mut self, channels: &[Tick], frames: usize) {
        let count = self.channels;
        if let Some(Ok(room)) = self.sound.as_mut().map(|ring| ring.write_chunk_uninit(count * frames)) {
            // A device with one channel is heard on both sides.
            let sources = |first: usize| channels[first.min(channels.len() - 1)..].iter().step_by(count);
            let sample = |index: usize| sources(index % count).map(|tick| tick[index / count]).sum();
            room.fill_from_iter((0..count * frames).map(sample));
        }
        self.frames.fetch_add(frames as u64, Relaxed);
    }
}

/// This is the file for the sound, before the rate is known.
struct SoundFile {
    file: OutputFile,
    container: Container,
    sample: SampleFormat,
    dither_seed: u64,
}

/// A take is a recording that has begun, and so has a rate.
struct Take {
    rate: u32,
    tap: SharedTap,
    sound: Option<(AudioWriter, Consumer<f32>)>,
    messages: Consumer<Event>,
    frames: Arc<AtomicU64>,
}

pub(crate) struct Recorder {
    channels: usize,
    sound_file: Option<SoundFile>,
    midi_file: Option<OutputFile>,
    take: Option<Take>,
    /// These samples are left over from the last drain, because a writer takes only whole ticks.
    samples: Vec<f32>,
    events: Vec<Event>,
}

impl Recorder {
    /// Opens the files of `--record` and `--record-midi` now, so that a wrong path is told before the playing and
    /// not after it. Returns `None` if nothing is to be recorded.
    pub fn open(options: &Options, inputs: &InputFiles) -> Result<Option<Self>> {
        match (&options.record, &options.record_midi) {
            (None, None) => return Ok(None),
            (Some(sound), Some(midi)) if files::output_key(sound) == files::output_key(midi) => {
                return Err(Error::usage(format!(
                    "{}: --record and --record-midi need a file each",
                    midi.display()
                )));
            }
            _ => {}
        }
        let open_sound = |path: &Path| {
            let default = if files::has_extension(path, &["flac"]) {
                SampleFormat::Int24
            } else {
                SampleFormat::Float32
            };
            let sample = options.record_bits.unwrap_or(default);
            let container = Container::Wav.unless_named(path, sample)?;
            Ok(SoundFile {
                file: audio::create_file(path, inputs)?,
                container,
                sample,
                dither_seed: options.seed,
            })
        };
        Ok(Some(Self {
            channels: options.channels(),
            sound_file: options.record.as_deref().map(open_sound).transpose()?,
            midi_file: options
                .record_midi
                .as_deref()
                .map(|path| OutputFile::create(path, inputs))
                .transpose()?,
            take: None,
            samples: Vec::new(),
            events: Vec::new(),
        }))
    }

    /// Returns the tap for a device that runs at `rate`. The first call fixes the rate of the recording.
    pub fn tap(&mut self, rate: u32) -> Result<SharedTap> {
        match &self.take {
            Some(take) if take.rate == rate => return Ok(take.tap.clone()),
            Some(take) => {
                return Err(Error::Device(format!("the recording began at {} Hz, not {rate}", take.rate)));
            }
            None => {}
        }
        let channels = self.channels;
        let begin = |SoundFile { file, container, sample, dither_seed }| {
            AudioWriter::new(
                file,
                container,
                StreamFormat { rate, channels, sample, frames: None, dither_seed },
                Default::default(),
            )
        };
        let writer = self.sound_file.take().map(begin).transpose()?;
        let (sound_in, sound_out) =
            writer.is_some().then(|| RingBuffer::new(channels * BUFFERED_SECONDS * rate as usize)).unzip();
        let (messages_in, messages) = RingBuffer::new(QUEUED_MESSAGES);
        let frames = Arc::new(AtomicU64::new(0));
        let tap = Arc::new(TryLock::new(RecordingTap {
            sound: sound_in,
            channels,
            messages: messages_in,
            frames: frames.clone(),
        }));
        self.take = Some(Take { rate, tap: tap.clone(), sound: writer.zip(sound_out), messages, frames });
        Ok(tap)
    }

    /// Returns whether any sound has been played into the recording.
    pub fn has_frames(&self) -> bool {
        self.take.as_ref().is_some_and(|take| take.frames.load(Relaxed) > 0)
    }

    /// Puts `messages` at the start of the MIDI recording, to set an instrument up as it was before the first note.
    pub fn begin_with(&mut self, messages: impl Iterator<Item = Message>) {
        self.events.splice(..0, messages.map(|message| Event { frame: 0, message }));
    }

    /// Takes what the callback has written since the last call. After a failure no more sound is written.
    pub fn drain(&mut self) -> Result<()> {
        let Some(take) = &mut self.take else { return Ok(()) };
        let messages = std::iter::from_fn(|| take.messages.pop().ok());
        self.events.extend(messages.filter(|_| self.midi_file.is_some()));
        let Some((writer, ring)) = &mut take.sound else { return Ok(()) };
        if let Ok(chunk) = ring.read_chunk(ring.slots()) {
            self.samples.extend(chunk);
        }
        let whole_ticks = self.samples.len() - self.samples.len() % (self.channels * TICK);
        let written = writer.write(&self.samples[..whole_ticks]);
        self.samples.drain(..whole_ticks);
        written.inspect_err(|_| take.sound = None)
    }

    /// Completes both files, each whatever becomes of the other.
    pub fn finish(mut self) -> Result<()> {
        if self.take.is_none() {
            self.tap(DEFAULT_RATE)?;
        }
        let drained = self.drain();
        let Some(take) = self.take else { return drained };
        let sound = take
            .sound
            .map_or(drained, |(mut writer, _)| writer.write(&self.samples).and_then(|()| writer.finish()));
        let Some(mut file) = self.midi_file else { return sound };
        // The server's channels each add their messages to a tick in turn, so those can be out of order.
        self.events.sort_by_key(|event| event.frame);
        // A render adds the tail itself, so the file ends where the player stopped.
        let stopped = self.events.iter().find(|event| event.message == Message::End);
        let end = stopped.map_or(take.frames.load(Relaxed), |event| event.frame);
        let written = file.write_all(&write_recording(&self.events, end, take.rate));
        written.map_err(Error::io(file.name(), "write"))?;
        file.commit().and(sound)
    }
}
