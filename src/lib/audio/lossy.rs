//! This file writes MP3, Ogg Vorbis and Opus.
//!
//! Each encoder runs on a thread of its own, beside the render. It gets the sound in runs of one length, however the
//! render cuts its blocks, so the bytes do not depend on the number of threads.

use std::io::{self, Write};
use std::num::{NonZeroU8, NonZeroU32};
use std::sync::mpsc::{self, SyncSender};
use std::thread::JoinHandle;

use mp3lame_encoder as lame;
use vorbis_rs::{VorbisBitrateManagementStrategy, VorbisEncoderBuilder};

use super::{Container, Labels, StreamFormat, opus};
use crate::files::OutputFile;
use crate::{Error, Result};

/// An encoder gets this many frames at a time. It is a whole number of Opus's packets at every rate.
const RUN_FRAMES: usize = 9600;
/// The render waits once the encoder is this many runs behind.
const QUEUED_RUNS: usize = 16;

const MP3_RATES: [u32; 9] = [8_000, 11_025, 12_000, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000];
const OPUS_RATES: [u32; 5] = [8_000, 12_000, 16_000, 24_000, 48_000];

/// Returns the bit rates that MP3 has at a sample rate. Each of its three versions has its own.
fn mp3_bitrates(rate: u32) -> &'static [lame::Bitrate] {
    use lame::Bitrate::*;
    match rate {
        32_000.. => &[
            Kbps32, Kbps40, Kbps48, Kbps64, Kbps80, Kbps96, Kbps112, Kbps128, Kbps160, Kbps192, Kbps224,
            Kbps256, Kbps320,
        ],
        16_000.. => &[
            Kbps8, Kbps16, Kbps24, Kbps32, Kbps40, Kbps48, Kbps64, Kbps80, Kbps96, Kbps112, Kbps128, Kbps160,
        ],
        _ => &[Kbps8, Kbps16, Kbps24, Kbps32, Kbps40, Kbps48, Kbps64],
    }
}

/// Refuses a rate, a bit rate or a number of channels that `container` does not have, and names those that it has.
pub(super) fn check(container: Container, rate: u32, channels: usize, kbps: Option<u32>) -> Result<()> {
    let name = container.extension();
    let among = |option: &str, value: u32, choices: &[u32]| {
        let listed: Vec<_> = choices.iter().map(u32::to_string).collect();
        let refusal =
            || Error::usage(format!("{option} {value}: the choices for .{name} are {}", listed.join(", ")));
        if choices.contains(&value) { Ok(()) } else { Err(refusal()) }
    };
    match container {
        Container::Wav | Container::Flac if kbps.is_some() => {
            Err(Error::usage(format!("--bitrate is for mp3, ogg and opus; .{name} keeps every bit")))
        }
        Container::Wav | Container::Flac => Ok(()),
        _ if channels > 2 => Err(Error::usage(format!("--ambisonic needs .wav, .amb or .flac, not .{name}"))),
        Container::Mp3 => {
            among("--rate", rate, &MP3_RATES)?;
            let choices: Vec<u32> = mp3_bitrates(rate).iter().map(|&bitrate| bitrate as u32).collect();
            kbps.map_or(Ok(()), |kbps| among("--bitrate", kbps, &choices))
        }
        Container::Opus => {
            among("--rate", rate, &OPUS_RATES)?;
            crate::error::check_option(
                "--bitrate for .opus",
                kbps.map(f64::from),
                6.0,
                256.0 * channels as f64,
            )
        }
        Container::Ogg if kbps.is_none() && rate <= 48_000 => Ok(()),
        // What Vorbis allows depends on the rate and the channels together, and only its encoder knows it.
        Container::Ogg => {
            let works = |kbps| {
                vorbis(rate, channels, kbps, io::sink()).is_ok_and(|mut builder| builder.build().is_ok())
            };
            match kbps {
                _ if works(kbps) => Ok(()),
                Some(kbps) if works(Some(96)) || works(Some(32)) => {
                    let usual = [16, 24, 32, 48, 64, 80, 96, 128, 160, 192, 256, 320, 448];
                    among(
                        "--bitrate",
                        kbps,
                        &usual.into_iter().filter(|&kbps| works(Some(kbps))).collect::<Vec<_>>(),
                    )
                }
                _ => Err(Error::usage(format!(
                    "--rate {rate}: .ogg has 8000 to 192000, and takes --bitrate up to 48000"
                ))),
            }
        }
    }
}

/// This hands interleaved frames to an encoder's thread, which owns the file until the end.
pub(super) struct LossyWriter {
    runs: Option<SyncSender<Vec<f32>>>,
    thread: Option<JoinHandle<io::Result<OutputFile>>>,
    pending: Vec<f32>,
    run_samples: usize,
}

impl LossyWriter {
    pub fn start(
        mut file: OutputFile,
        container: Container,
        format: StreamFormat,
        labels: Labels,
    ) -> Result<Self> {
        let (sender, receiver) = mpsc::sync_channel(QUEUED_RUNS);
        let encode = match container {
            Container::Mp3 => write_mp3,
            Container::Ogg => write_vorbis,
            _ => opus::write,
        };
        let thread = crate::dsp::threads::spawn(move || {
            encode(format, &labels, &mut receiver.iter(), &mut file).map(|()| file)
        })?;
        Ok(Self {
            runs: Some(sender),
            thread: Some(thread),
            pending: Vec::new(),
            run_samples: RUN_FRAMES * format.channels,
        })
    }

    pub fn write(&mut self, mut samples: &[f32]) -> io::Result<()> {
        while let Some((head, rest)) = samples.split_at_checked(self.run_samples - self.pending.len()) {
            self.pending.extend_from_slice(head);
            samples = rest;
            if !self.send_pending() {
                // The encoder stops early only on an error.
                return self.join().map(drop);
            }
        }
        self.pending.extend_from_slice(samples);
        Ok(())
    }

    /// Ends the stream, and returns the file, which is not yet committed.
    pub fn finish(mut self) -> io::Result<OutputFile> {
        if !self.pending.is_empty() {
            self.send_pending();
        }
        self.join()
    }

    fn send_pending(&mut self) -> bool {
        let run = std::mem::replace(&mut self.pending, Vec::with_capacity(self.run_samples));
        self.runs.as_ref().is_some_and(|runs| runs.send(run).is_ok())
    }

    fn join(&mut self) -> io::Result<OutputFile> {
        self.runs = None;
        self.thread
            .take()
            .and_then(|thread| thread.join().ok())
            .unwrap_or_else(|| Err(failure("the encoder has stopped")))
    }
}

impl Drop for LossyWriter {
    /// Waits for the thread, so that an abandoned draft is gone before the program ends.
    fn drop(&mut self) {
        let _ = self.join();
    }
}

/// An encoder takes runs of interleaved frames from this.
pub(super) type Runs<'a> = &'a mut dyn Iterator<Item = Vec<f32>>;

pub(super) fn failure(cause: impl ToString) -> io::Error {
    io::Error::other(cause.to_string())
}

/// Returns an ID3v2.3 tag that holds a title in UTF-16. LAME's own tags hold only Latin-1.
fn id3_tag(title: &str) -> Vec<u8> {
    let text: Vec<u8> =
        [1, 0xFF, 0xFE].into_iter().chain(title.encode_utf16().flat_map(u16::to_le_bytes)).collect();
    let frame = [b"TIT2".as_slice(), &(text.len() as u32).to_be_bytes(), &[0, 0], &text].concat();
    // The tag's own size has seven bits in each byte.
    let size = [21, 14, 7, 0].map(|shift| (frame.len() >> shift & 0x7F) as u8);
    [b"ID3\x03\0\0".as_slice(), &size, &frame].concat()
}

fn write_mp3(format: StreamFormat, labels: &Labels, runs: Runs<'_>, file: &mut OutputFile) -> io::Result<()> {
    /// Each channel gets this many kbit/s by default, or as many as the rate allows.
    const DEFAULT_KBPS: u32 = 96;
    /// LAME asks for this much room to flush into.
    const FLUSH_BYTES: usize = 7200;
    let wanted = labels.bitrate_kbps.unwrap_or(DEFAULT_KBPS * format.channels as u32);
    let bitrate = mp3_bitrates(format.rate)
        .iter()
        .rfind(|&&bitrate| bitrate as u32 <= wanted)
        .ok_or_else(|| failure("no such bit rate"))?;
    let mut builder = lame::Builder::new().ok_or_else(|| failure("cannot start the MP3 encoder"))?;
    builder.set_num_channels(format.channels as u8).map_err(failure)?;
    builder.set_sample_rate(format.rate).map_err(failure)?;
    builder.set_output_sample_rate(NonZeroU32::new(format.rate)).map_err(failure)?;
    builder.set_brate(*bitrate).map_err(failure)?;
    builder.set_quality(lame::Quality::Good).map_err(failure)?;
    // The first frame tells decoders the true length. It can only be filled in afterwards, so a pipe gets none.
    builder.set_to_write_vbr_tag(file.can_rewrite_start()).map_err(failure)?;
    let mut encoder = builder.build().map_err(failure)?;

    let tag = labels.title.as_deref().map(id3_tag).unwrap_or_default();
    file.write_all(&tag)?;
    let mut bytes = Vec::with_capacity(lame::max_required_buffer_size(RUN_FRAMES) + FLUSH_BYTES);
    for run in runs {
        match format.channels {
            1 => encoder.encode_to_vec(lame::MonoPcm(&run), &mut bytes),
            _ => encoder.encode_to_vec(lame::InterleavedPcm(&run), &mut bytes),
        }
        .map_err(failure)?;
        file.write_all(&bytes)?;
        bytes.clear();
    }
    encoder.flush_to_vec::<lame::FlushGap>(&mut bytes).map_err(failure)?;
    file.write_all(&bytes)?;
    bytes.clear();
    encoder.lame_tag_encode_to_vec(&mut bytes);
    file.rewrite_start(&[tag, bytes].concat())
}

fn vorbis<W: Write>(
    rate: u32,
    channels: usize,
    kbps: Option<u32>,
    sink: W,
) -> io::Result<VorbisEncoderBuilder<W>> {
    let form = NonZeroU32::new(rate).zip(NonZeroU8::new(channels as u8));
    let (rate, channels) = form.ok_or_else(|| failure("no rate or no channel"))?;
    // The stream's serial number is fixed, so that the same sound gives the same bytes.
    let mut builder = VorbisEncoderBuilder::new_with_serial(rate, channels, sink, 1);
    if let Some(kbps) = kbps {
        let target_bitrate =
            NonZeroU32::new(kbps.saturating_mul(1000)).ok_or_else(|| failure("no bit rate"))?;
        builder.bitrate_management_strategy(VorbisBitrateManagementStrategy::Vbr { target_bitrate });
    }
    Ok(builder)
}

fn write_vorbis(
    format: StreamFormat,
    labels: &Labels,
    runs: Runs<'_>,
    file: &mut OutputFile,
) -> io::Result<()> {
    let cause = |error| match error {
        vorbis_rs::VorbisError::Io(cause) => cause,
        other => failure(other),
    };
    let mut builder = vorbis(format.rate, format.channels, labels.bitrate_kbps, file)?;
    builder.comment_tags(labels.title.as_deref().map(|title| ("TITLE", title))).map_err(cause)?;
    let mut encoder = builder.build().map_err(cause)?;
    for run in runs {
        let channel =
            |index: usize| run[index..].iter().step_by(format.channels).copied().collect::<Vec<_>>();
        encoder.encode_audio_block((0..format.channels).map(channel).collect::<Vec<_>>()).map_err(cause)?;
    }
    encoder.finish().map(drop).map_err(cause)
}
