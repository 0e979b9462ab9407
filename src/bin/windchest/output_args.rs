//! This file parses the output options of `render`, which a line of a manifest can give too.

use std::path::PathBuf;

use windchest::render::{OutputOptions, StemsBy};
use windchest::{Container, SampleFormat};

#[derive(clap::Args)]
#[command(next_help_heading = "Output options")]
pub struct OutputArgs {
    /// Sample rate [default: 48000]
    #[arg(long, value_name = "HZ")]
    rate: Option<u32>,

    /// Sample format; 16 bits are dithered [default: 24]
    #[arg(long, value_name = "16|24|32f")]
    bits: Option<SampleFormat>,

    /// The kind of file, where no name given with -o says so [default: wav]
    #[arg(long, value_name = "wav|flac|mp3|ogg|opus")]
    format: Option<Container>,

    /// Bit rate of mp3, ogg and opus [default: 192 for mp3, about 160 for ogg, 128 for opus; half in mono]
    #[arg(long, value_name = "KBIT/S", value_parser = kilobits)]
    bitrate: Option<u32>,

    /// Write one channel, the mean of left and right
    #[arg(long)]
    mono: bool,

    /// Gain before the limiter [default: 0]
    #[arg(long, value_name = "DB", allow_negative_numbers = true)]
    gain: Option<f64>,

    /// Leave out the limiter, which keeps peaks at or under -0.3 dBFS
    #[arg(long)]
    no_limiter: bool,

    /// Reach this integrated loudness, such as -18
    #[arg(long, value_name = "LUFS", allow_negative_numbers = true)]
    normalize: Option<f64>,

    /// Time to go on after the last event [default: until silent]
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    tail: Option<f64>,

    /// Leave out what comes before this time, as seconds or M:SS
    #[arg(long, value_name = "TIME", allow_negative_numbers = true, value_parser = seconds)]
    start: Option<f64>,

    /// Write no more than this, as seconds or M:SS
    #[arg(long, value_name = "TIME", allow_negative_numbers = true, value_parser = seconds)]
    duration: Option<f64>,

    /// Also write each division, instrument or sampler channel by itself, into NAME.stems/
    #[arg(long)]
    stems: bool,

    /// Write the stems for the file's own parts, each named for its part
    #[arg(long, value_name = "track|channel")]
    stems_by: Option<StemsBy>,

    /// Also draw the waveform and the spectrogram
    #[arg(long, value_name = "FILE.png|DIR/")]
    picture: Option<PathBuf>,

    /// Seed for every random choice [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,

    /// Write four channels of first-order B-format (W, X, Y, Z) in place of stereo
    #[arg(long)]
    ambisonic: bool,

    /// Allow pieces of more than 24 hours
    #[arg(long)]
    allow_long: bool,

    #[command(flatten)]
    piece: crate::piece_args::PieceArgs,
}

fn kilobits(text: &str) -> Result<u32, String> {
    text.trim_end_matches(['k', 'K'])
        .parse()
        .map_err(|_| "it is not a number of kbit/s, such as 128".to_owned())
}

fn seconds(text: &str) -> Result<f64, String> {
    let mut parts =
        text.split(':').map(|part| part.trim().parse::<f64>().ok().filter(|part| part.is_sign_positive()));
    parts
        .try_fold(0.0, |sum, part| Some(60.0 * sum + part?))
        .ok_or_else(|| "it is neither seconds nor M:SS".to_owned())
}

impl OutputArgs {
    /// Returns `options`, changed by each option that was given.
    pub fn over(&self, mut options: OutputOptions) -> OutputOptions {
        options.rate = self.rate.unwrap_or(options.rate);
        options.bits = self.bits.unwrap_or(options.bits);
        options.container = self.format.unwrap_or(options.container);
        // Either sets the level, in place of both.
        if self.gain.is_some() || self.normalize.is_some() {
            (options.gain_db, options.normalize_lufs) = (self.gain.unwrap_or(0.0), self.normalize);
        }
        options.limiter &= !self.no_limiter;
        options.tail_seconds = self.tail.or(options.tail_seconds);
        options.start_seconds = self.start.unwrap_or(options.start_seconds);
        options.duration_seconds = self.duration.or(options.duration_seconds);
        options.stems |= self.stems;
        options.stems_by = self.stems_by.or(options.stems_by);
        options.picture = self.picture.clone().or(options.picture);
        options.seed = self.seed.unwrap_or(options.seed);
        options.ambisonic |= self.ambisonic;
        options.mono |= self.mono;
        options.bitrate_kbps = self.bitrate.or(options.bitrate_kbps);
        options.piece = self.piece.over(options.piece);
        options.allow_long |= self.allow_long;
        options
    }
}
