//! The `play` subcommand plays in real time, or serves LSCP.

use std::io::IsTerminal;
use std::path::PathBuf;
use std::process::ExitCode;

use windchest::SampleFormat;
use windchest::live::{self, Notice, Options};
use windchest::lscp::{self, ServerOptions};

use crate::instrument_args::InstrumentArgs;
use crate::terminal;

/// Play live from a MIDI keyboard or the console, or play MIDI files
///
/// On a terminal this opens a console. Otherwise it runs as a service until SIGTERM.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// MIDI files to play in turn
    #[arg(value_name = "MIDI")]
    pieces: Vec<PathBuf>,

    /// Show the sound devices and MIDI ports, and exit
    #[arg(long)]
    list: bool,

    /// MIDI input: part of a port's name, 'all', 'virtual', a device file, a FIFO, or - for standard input;
    /// may be repeated [default: all and virtual, or JACK's]
    #[arg(long, value_name = "PORT", value_hint = clap::ValueHint::AnyPath)]
    midi: Vec<String>,

    /// Let the console join in while files play; this loads the whole instrument
    #[arg(long)]
    interactive: bool,

    /// Open no console, even on a terminal
    #[arg(long)]
    no_console: bool,

    /// Where stored presets and learned controllers are kept [default: ~/.config/windchest/console.toml]
    #[arg(long, value_name = "FILE")]
    memory: Option<PathBuf>,

    #[command(flatten)]
    instruments: InstrumentArgs,

    #[command(flatten)]
    piece: crate::piece_args::PieceArgs,

    #[command(flatten)]
    sound: SoundArgs,

    #[command(flatten)]
    server: ServerArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Server options")]
struct ServerArgs {
    /// Be an LSCP server for Qsampler, JSampler or lscp-shell, whose commands open the devices
    #[arg(long, value_name = "ADDR:PORT", num_args = 0..=1, default_missing_value = "127.0.0.1:8888")]
    lscp: Option<String>,

    /// Let clients name only files within this directory
    #[arg(long, value_name = "DIR", requires = "lscp")]
    lscp_root: Option<PathBuf>,

    /// The instruments database [default: ~/.local/share/windchest/instruments.db]
    #[arg(long, value_name = "FILE", requires = "lscp")]
    lscp_db: Option<PathBuf>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Sound options")]
struct SoundArgs {
    /// The sound system; null keeps time without a device [default: jack if it runs, else the system's own]
    #[arg(long, value_name = "alsa|jack|coreaudio|wasapi|null")]
    audio: Option<String>,

    /// The output device, or under JACK the ports to connect to
    #[arg(long, value_name = "NAME")]
    device: Option<String>,

    /// Sample rate [default: 48000, or the device's own]
    #[arg(long, value_name = "HZ")]
    rate: Option<u32>,

    /// Frames in each period [default: 256]
    #[arg(long, value_name = "FRAMES")]
    buffer: Option<u32>,

    /// The name of the JACK client and the virtual port [default: windchest]
    #[arg(long)]
    name: Option<String>,

    /// Under JACK, connect nothing that was not named
    #[arg(long)]
    no_connect: bool,

    /// Gain before the limiter
    #[arg(long, value_name = "DB", default_value_t = 0.0, allow_negative_numbers = true)]
    gain: f64,

    /// Leave out the limiter, which has no look-ahead
    #[arg(long)]
    no_limiter: bool,

    /// Give both speakers the mean of left and right
    #[arg(long)]
    mono: bool,

    /// Four outputs with B-format (W, X, Y, Z), from a pipe organ
    #[arg(long, conflicts_with_all = ["mono", "lscp"])]
    ambisonic: bool,

    /// Time to go on after a file's last event [default: until silent]
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    tail: Option<f64>,

    /// Seed for every random choice
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,

    /// Keep all that is heard
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,

    /// The recording's sample format [default: 32f, or 24 for FLAC]
    #[arg(long, value_name = "16|24|32f")]
    bits: Option<SampleFormat>,

    /// Keep all that is played, stop changes included, so that render reproduces it
    #[arg(long, value_name = "FILE.mid")]
    record_midi: Option<PathBuf>,
}

const EXAMPLES: &str = "\
Examples:
  windchest play
  windchest play --midi keystation --preset plenum --record-midi take.mid
  windchest play toccata.mid --audio jack
  windchest play --audio null --midi /dev/midi1 --record take.wav
  windchest play --lscp -i session.lscp";

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    if args.list {
        terminal::print(live::list())?;
        return Ok(ExitCode::SUCCESS);
    }
    let sound = args.sound;
    let mut options = Options::default();
    options.console = !args.no_console && std::io::stdin().is_terminal() && std::io::stdout().is_terminal();
    options.pieces = args.pieces;
    options.piece = args.piece.over(options.piece);
    options.midi = args.midi;
    options.interactive = args.interactive;
    options.memory = args.memory;
    options.audio = sound.audio;
    options.device = sound.device;
    options.rate = sound.rate;
    options.buffer = sound.buffer;
    options.name = sound.name;
    options.no_connect = sound.no_connect;
    options.gain_db = sound.gain;
    options.no_limiter = sound.no_limiter;
    options.mono = sound.mono;
    options.ambisonic = sound.ambisonic;
    options.tail_seconds = sound.tail;
    options.seed = sound.seed;
    options.record = sound.record;
    options.record_bits = sound.bits;
    options.record_midi = sound.record_midi;

    let bar = std::cell::LazyCell::new(|| terminal::progress_bar(1).with_message("loading samples"));
    let tell = |notice| match notice {
        Notice::Loading { done, total, .. } if done < total && !bar.is_finished() => {
            bar.set_length(total as u64);
            bar.set_position(done as u64);
        }
        Notice::Loading { .. } => bar.finish_and_clear(),
        Notice::Status(text) => terminal::note(text),
        Notice::Warning(text) => terminal::warning(text),
        _ => {}
    };
    if args.server.lscp.is_none() {
        live::play(&args.instruments.list, &options, tell)?;
    } else {
        let mut server = ServerOptions::default();
        server.address = args.server.lscp;
        server.root = args.server.lscp_root;
        server.database = args.server.lscp_db;
        lscp::serve(&server, &args.instruments.list, &options, tell)?;
    }
    Ok(ExitCode::SUCCESS)
}
