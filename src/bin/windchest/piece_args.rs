//! This file parses the options that shape a piece, which `render`, `play` and a line of a manifest share.

use windchest::PieceOptions;

#[derive(clap::Args)]
#[command(next_help_heading = "Options for singing")]
pub struct PieceArgs {
    /// Play this many verses, with a breath between. An organ varies its registration, unless one is named
    #[arg(long, value_name = "N")]
    verses: Option<u32>,

    /// First play the last phrase, or the phrases between the file's markers [ and ]
    #[arg(long)]
    intro: bool,

    /// Multiply the tempo and keep the pitch, as in 0.9 [default: 1]
    #[arg(long, value_name = "FACTOR")]
    speed: Option<f64>,

    /// Cut the silence before the first note and after the last
    #[arg(long)]
    trim: bool,

    /// Leave out these channels (1-16), tracks (t1, t2, ...) or voices (soprano, alto, tenor, bass)
    #[arg(long, value_name = "LIST")]
    mute: Option<String>,

    /// Put these channels, tracks or voices on a solo stop, or make them louder than the rest, for practice
    #[arg(long, value_name = "LIST")]
    bring_out: Option<String>,
}

impl PieceArgs {
    /// Returns `options`, changed by each option that was given.
    pub fn over(&self, mut options: PieceOptions) -> PieceOptions {
        options.verses = self.verses.unwrap_or(options.verses);
        options.intro |= self.intro;
        options.speed = self.speed.unwrap_or(options.speed);
        options.trim |= self.trim;
        options.mute = self.mute.clone().or(options.mute);
        options.bring_out = self.bring_out.clone().or(options.bring_out);
        options
    }
}
