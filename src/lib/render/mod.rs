//! Rendering MIDI files to audio files, one at a time or in batches.

mod batch;
mod bench;
mod driver;
mod loudness;
mod master;
mod options;
mod plan;

use std::path::Path;

use crate::audio::{AudioWriter, StreamFormat};
use crate::dsp::units::{db_to_gain, gain_to_db};
use crate::files::OutputFile;
use crate::instruments::{Account, InstrumentOptions, Loading, Setup};
use crate::midi::Piece;
use crate::rack::{Ending, Lineup};
use crate::{Error, Result, text};
pub use batch::{Observer, Outcome};
pub use bench::{Measurement, bench};
use master::{Master, Totals};
pub use options::OutputOptions;
pub use plan::{Job, plan};

const LONGEST_PIECE_SECONDS: f64 = 24.0 * 3600.0;

/// Loaded instruments and output options: renders any number of pieces, from any number of threads.
///
/// Work is spread over rayon's current pool. The bytes written do not depend on its size.
pub struct Renderer {
    lineup: Lineup,
    setup: Setup,
    options: OutputOptions,
}

/// What one render did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The length of the audio.
    pub seconds: f64,
    /// The highest sample, before it was rounded to the file's format; `None` for silence.
    pub peak_dbfs: Option<f64>,
    /// Note-ons routed to an instrument.
    pub notes: usize,
    /// Those of them for which no pipe or sample exists.
    pub notes_unplayed: usize,
    /// For organs: each channel (`1`) or track (`t3`) with the keyboard that it played.
    pub route: Option<Vec<(String, String)>>,
    /// What was chosen automatically, as the options that would repeat it, quoted for a shell.
    pub options: String,
    /// What was mended, left out or could not be reached.
    pub warnings: Vec<String>,
}

impl Renderer {
    /// Loads the instruments; with none given, the built-in organ.
    pub fn new(instruments: &[InstrumentOptions], options: OutputOptions) -> Result<Self> {
        options.validate()?;
        let setup = Setup { rate: options.rate, seed: options.seed, ambisonic: options.ambisonic };
        Ok(Self { lineup: Lineup::load(instruments, setup)?, setup, options })
    }

    /// Renders to a file, which appears whole or not at all. The path `-` is standard output.
    pub fn render(&self, piece: &Piece, output: impl AsRef<Path>) -> Result<Report> {
        self.render_observed(piece, output.as_ref(), &|_, _| {}, &|_| {})
    }

    /// `progress` is told the share done, from 0 to 1.
    fn render_observed(
        &self,
        piece: &Piece,
        output: &Path,
        loading: Loading<'_>,
        progress: &(dyn Fn(f64) + Sync),
    ) -> Result<Report> {
        self.refuse_endless(piece)?;
        let container = self.options.container_for(output)?;
        let file = OutputFile::create(output)?;
        let format = StreamFormat {
            rate: self.setup.rate,
            channels: self.setup.channels(),
            sample: self.options.bits,
            frames: self.ending(piece).frames(),
            dither_seed: self.setup.seed,
        };
        let mut writer = AudioWriter::new(file, container, format)?;
        let (gain_db, shortfall) = match self.options.normalize_lufs {
            Some(target) => loudness::gain_for(self, piece, target, loading, &|share| progress(share / 2.0))?,
            None => (self.options.gain_db, None),
        };
        let done_before = if self.options.normalize_lufs.is_some() { 0.5 } else { 0.0 };
        let progress = |share: f64| progress(done_before + (1.0 - done_before) * share);
        let (totals, mut account) =
            self.pass(piece, gain_db, self.options.limiter, loading, &progress, &mut |samples| {
                writer.write(samples)
            })?;
        writer.finish()?;
        account.warnings.extend(shortfall);
        Ok(self.report(totals, account))
    }

    /// Plays the piece once, handing finished, interleaved frames to `sink`.
    fn pass(
        &self,
        piece: &Piece,
        gain_db: f64,
        limit: bool,
        loading: Loading<'_>,
        progress: &(dyn Fn(f64) + Sync),
        sink: &mut (dyn FnMut(&[f32]) -> Result<()> + Send),
    ) -> Result<(Totals, Account)> {
        let pace = driver::pace();
        let (rack, account) = self.lineup.perform_observed(piece, pace, loading)?;
        let mut master =
            Master::new(&piece.name, self.setup, self.ending(piece), db_to_gain(gain_db) as f32, limit);
        let end_frame = self.lineup.end_frame(piece).max(1) as f64;
        driver::run(rack, pace, &mut |block, _| {
            let flow = master.process(block, sink)?;
            progress((master.totals().frames as f64 / end_frame).min(1.0));
            Ok(flow)
        })?;
        Ok((master.totals(), account))
    }

    fn ending(&self, piece: &Piece) -> Ending {
        Ending::new(self.lineup.end_frame(piece), self.options.tail_seconds, self.setup.rate)
    }

    fn refuse_endless(&self, piece: &Piece) -> Result<()> {
        let seconds = piece.seconds + self.options.tail_seconds.unwrap_or(0.0);
        if seconds <= LONGEST_PIECE_SECONDS || self.options.allow_long {
            return Ok(());
        }
        let hours = seconds / 3600.0;
        let cause = format!(
            "it would last {hours:.1} hours, over the limit of 24; if that is meant, add --allow-long"
        );
        Err(Error::over_limit(&piece.name, cause))
    }

    fn report(&self, totals: Totals, account: Account) -> Report {
        let Account { notes, notes_unplayed, route, options, mut warnings } = account;
        let peak_dbfs = (totals.peak > 0.0).then(|| gain_to_db(f64::from(totals.peak)));
        if let Some(peak) = peak_dbfs.filter(|&peak| peak > 0.0 && self.options.bits.bits() < 32) {
            warnings.push(format!("clipped by {peak:.1} dB; lower --gain, or leave out --no-limiter"));
        }
        let seconds = totals.frames as f64 / f64::from(self.setup.rate);
        let options = text::shell_words(&options);
        Report { seconds, peak_dbfs, notes, notes_unplayed, route, options, warnings }
    }
}
