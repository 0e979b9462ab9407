//! This file writes Opus in an Ogg stream, as RFC 7845 describes it.

use std::io;

use ogg::{PacketWriteEndInfo, PacketWriter};

use super::lossy::{Runs, failure};
use super::{Labels, StreamFormat, comment_list};
use crate::files::OutputFile;

/// Ogg counts an Opus stream's time at this rate, whatever the rate of its input.
const GRANULE_HZ: u32 = 48_000;
/// Each packet holds 20 ms, and each page a second.
const PACKETS_A_SECOND: u32 = 50;
/// Each channel gets this many kbit/s by default.
const DEFAULT_KBPS: u32 = 64;
/// No packet of one frame is larger than this (RFC 6716).
const MAX_PACKET_BYTES: usize = 1276;
/// The stream's serial number is fixed, so that the same sound gives the same bytes.
const SERIAL: u32 = 1;

/// This owns libopus's encoder. The crate is a translation of the C library, and has only its unsafe interface.
struct Encoder {
    state: std::ptr::NonNull<unsafe_libopus::OpusEncoder>,
    channels: usize,
    /// The encoder delays the sound by this many frames.
    delay_frames: u32,
}

#[allow(unsafe_code)]
impl Encoder {
    fn new(format: StreamFormat, kbps: u32) -> io::Result<Self> {
        let mut status = 0;
        let mut delay_frames = 0_i32;
        let application = unsafe_libopus::OPUS_APPLICATION_AUDIO;
        // SAFETY: the call checks its numbers, and `status` outlives it.
        let state = unsafe {
            unsafe_libopus::opus_encoder_create(
                format.rate as i32,
                format.channels as i32,
                application,
                &mut status,
            )
        };
        let state = std::ptr::NonNull::new(state).ok_or_else(|| failure("cannot start the Opus encoder"))?;
        // SAFETY: `state` is a live encoder, and each request has the argument that libopus documents for it.
        unsafe {
            unsafe_libopus::opus_encoder_ctl!(
                state.as_ptr(),
                unsafe_libopus::OPUS_SET_BITRATE_REQUEST,
                1000 * kbps as i32
            );
            unsafe_libopus::opus_encoder_ctl!(
                state.as_ptr(),
                unsafe_libopus::OPUS_GET_LOOKAHEAD_REQUEST,
                &mut delay_frames
            );
        }
        Ok(Self { state, channels: format.channels, delay_frames: delay_frames as u32 })
    }

    fn encode(&mut self, samples: &[f32]) -> io::Result<Box<[u8]>> {
        let mut packet = [0; MAX_PACKET_BYTES];
        let frames = (samples.len() / self.channels) as i32;
        // SAFETY: `state` is a live encoder, and the two lengths are those of the slices that it reads and writes.
        let length = unsafe {
            unsafe_libopus::opus_encode_float(
                self.state.as_ptr(),
                samples.as_ptr(),
                frames,
                packet.as_mut_ptr(),
                packet.len() as i32,
            )
        };
        usize::try_from(length)
            .map(|length| packet[..length].into())
            .map_err(|_| failure("the Opus encoder failed"))
    }
}

#[allow(unsafe_code)]
impl Drop for Encoder {
    fn drop(&mut self) {
        // SAFETY: `state` came from `opus_encoder_create`, and is not used again.
        unsafe { unsafe_libopus::opus_encoder_destroy(self.state.as_ptr()) }
    }
}

pub(super) fn write(
    format: StreamFormat,
    labels: &Labels,
    runs: Runs<'_>,
    file: &mut OutputFile,
) -> io::Result<()> {
    let mut encoder =
        Encoder::new(format, labels.bitrate_kbps.unwrap_or(DEFAULT_KBPS * format.channels as u32))?;
    let granules_a_frame = u64::from(GRANULE_HZ / format.rate);
    let packet_frames = u64::from(format.rate / PACKETS_A_SECOND);
    let packet_samples = packet_frames as usize * format.channels;
    let delay_frames = u64::from(encoder.delay_frames);

    let mut pages = PacketWriter::new(file);
    let skipped = ((delay_frames * granules_a_frame) as u16).to_le_bytes();
    // The version is 1, and the last three bytes say that there is no gain and no channel map.
    let head =
        [b"OpusHead".as_slice(), &[1, format.channels as u8], &skipped, &format.rate.to_le_bytes(), &[0; 3]]
            .concat();
    let tags = [
        b"OpusTags".to_vec(),
        comment_list(labels.title.iter().map(|title| format!("TITLE={title}")).collect()),
    ]
    .concat();
    for header in [head, tags] {
        pages.write_packet(header.into(), SERIAL, PacketWriteEndInfo::EndPage, 0)?;
    }

    let mut packets = 0;
    let mut add = |samples: &[f32], last_frame: Option<u64>| {
        packets += 1;
        let end = match last_frame {
            Some(_) => PacketWriteEndInfo::EndStream,
            None if packets % u64::from(PACKETS_A_SECOND) == 0 => PacketWriteEndInfo::EndPage,
            None => PacketWriteEndInfo::NormalPacket,
        };
        pages.write_packet(
            encoder.encode(samples)?,
            SERIAL,
            end,
            last_frame.unwrap_or(packets * packet_frames) * granules_a_frame,
        )
    };
    let mut frames = 0;
    let mut rest = Vec::new();
    for run in runs {
        frames += (run.len() / format.channels) as u64;
        let whole = run.chunks_exact(packet_samples);
        // Only the last run can leave anything over.
        rest = whole.remainder().to_vec();
        whole.into_iter().try_for_each(|samples| add(samples, None))?;
    }
    // Silence pushes the delayed frames out, and the last position tells decoders where the sound really ends.
    rest.resize((rest.len() + delay_frames as usize * format.channels).next_multiple_of(packet_samples), 0.0);
    let count = rest.len() / packet_samples;
    (1..)
        .zip(rest.chunks(packet_samples))
        .try_for_each(|(number, samples)| add(samples, (number == count).then_some(frames + delay_frames)))
}
