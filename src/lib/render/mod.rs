//! Rendering MIDI files to audio files, one at a time or in batches.

mod batch;
mod bench;
mod driver;
mod loudness;
mod master;
mod options;
mod picture;
mod plan;
mod stamp;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::audio::{AudioWriter, StreamFormat};
use crate::dsp::units::{db_to_gain, gain_to_db};
use crate::engine::{Ending, Lineup, Stem};
use crate::files::OutputFile;
use crate::instruments::{Account, InstrumentOptions, Loading};
use crate::load::load_instruments;
use crate::midi::Piece;
use crate::{Error, Result, text};
pub use batch::{Batch, Observer, Outcome};
pub use bench::{Measurement, bench};
use master::{Master, Totals};
pub use options::OutputOptions;
use picture::Picture;
pub use plan::{Job, plan, read_manifest};

const LONGEST_PIECE_SECONDS: f64 = 24.0 * 3600.0;

/// Loaded instruments and output options: renders any number of pieces, from any number of threads.
///
/// Work is spread over rayon's current pool. The bytes written do not depend on its size.
pub struct Renderer {
    lineup: Arc<Lineup>,
    options: Arc<OutputOptions>,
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
    /// The files of [`OutputOptions::stems`].
    pub stems: Vec<PathBuf>,
}

/// Who is told how a render goes.
#[derive(Clone, Copy)]
struct Watch<'a> {
    loading: Loading<'a>,
    /// The share done, from 0 to 1.
    progress: &'a (dyn Fn(f64) + Sync),
}

/// One playing of a piece.
#[derive(Clone, Copy)]
struct Pass<'a> {
    piece: &'a Piece,
    gain_db: f64,
    limits: bool,
    /// With the frame at which the mix ended.
    stem: Option<(&'a Stem, u64)>,
    watch: Watch<'a>,
}

impl Renderer {
    /// Loads the instruments; with none given, the built-in organ.
    pub fn new(instruments: &[InstrumentOptions], options: OutputOptions) -> Result<Self> {
        options.validate()?;
        Ok(Self {
            lineup: Arc::new(load_instruments(instruments, options.setup())?),
            options: Arc::new(options),
        })
    }

    /// Renders to a file, which appears whole or not at all. The path `-` is standard output.
    pub fn render(&self, piece: &Piece, output: impl AsRef<Path>) -> Result<Report> {
        let output = output.as_ref();
        let picture = self.options.picture_for(Path::new(output.file_name().unwrap_or_default()));
        self.render_watched(
            piece,
            output,
            picture.as_deref(),
            Watch { loading: &|_, _| {}, progress: &|_| {} },
        )
    }

    fn render_watched(
        &self,
        piece: &Piece,
        output: &Path,
        picture: Option<&Path>,
        watch: Watch<'_>,
    ) -> Result<Report> {
        self.refuse_endless(piece)?;
        let stems = if self.options.stems { self.lineup.stems(piece) } else { Vec::new() };
        let measures = usize::from(self.options.normalize_lufs.is_some());
        let passes = (measures + 1 + stems.len()) as f64;
        let step = |done: usize| move |share: f64| (watch.progress)((done as f64 + share) / passes);
        let mut writer = self.writer(output, &self.ending(piece))?;
        let mut picture = picture
            .map(OutputFile::create)
            .transpose()?
            .map(|file| (file, Picture::new(self.options.rate, self.options.setup().channels())));

        let mut pass =
            Pass { piece, gain_db: self.options.gain_db, limits: self.options.limiter, stem: None, watch };
        let mut shortfall = None;
        if let Some(target) = self.options.normalize_lufs {
            let measuring = Pass { watch: Watch { progress: &step(0), ..watch }, ..pass };
            (pass.gain_db, shortfall) = loudness::gain_for(self, measuring, target)?;
        }
        let (totals, mut account) = self.play(
            Pass { watch: Watch { progress: &step(measures), ..watch }, ..pass },
            &mut |samples| {
                picture.iter_mut().for_each(|(_, picture)| picture.add(samples));
                writer.write(samples)
            },
        )?;
        if totals.frames == 0 && self.options.start_seconds > 0.0 {
            let seconds = totals.end_frame as f64 / f64::from(self.options.rate);
            return Err(Error::unsupported(
                &piece.name,
                format!("it ends at {seconds:.1} s, before --start"),
            ));
        }
        account.warnings.extend(shortfall);
        let mut report = self.report(totals, account);
        for (stem, done) in stems.iter().zip(measures + 1..) {
            let pass = Pass {
                stem: Some((stem, totals.end_frame)),
                watch: Watch { progress: &step(done), ..watch },
                ..pass
            };
            report.stems.extend(self.write_stem(pass, stem, totals.end_frame, output)?);
        }
        if let Some((mut file, picture)) = picture {
            let title = piece.name.file_name().unwrap_or_default().to_string_lossy();
            let png = picture.finish(&title, self.options.start_seconds).map_err(std::io::Error::other);
            png.and_then(|png| file.write_all(&png)).map_err(Error::io(file.name(), "write"))?;
            file.commit()?;
        }
        // Last, so that an output stands for a finished job.
        writer.finish().map(|()| report)
    }

    /// A silent one is not kept.
    fn write_stem(&self, pass: Pass<'_>, stem: &Stem, end_frame: u64, mix: &Path) -> Result<Option<PathBuf>> {
        let name = format!("{}.{}", stem.name, self.options.container_for(mix)?.extension());
        let path = mix.with_extension("stems").join(name);
        let mut writer = self.writer(&path, &Ending::at(end_frame))?;
        let (totals, _) = self.play(pass, &mut |samples| writer.write(samples))?;
        if totals.peak > 0.0 {
            return writer.finish().map(|()| Some(path));
        }
        // One of an earlier render would pass for a part of this one. Mostly there is none.
        let _ = std::fs::remove_file(path);
        Ok(None)
    }

    fn writer(&self, output: &Path, ending: &Ending) -> Result<AudioWriter> {
        let (setup, container, excerpt) =
            (self.options.setup(), self.options.container_for(output)?, self.options.excerpt());
        let format = StreamFormat {
            rate: setup.rate,
            channels: setup.channels(),
            sample: self.options.bits,
            frames: ending.frames().map(|end| end.min(excerpt.end).saturating_sub(excerpt.start)),
            dither_seed: setup.seed,
        };
        AudioWriter::new(OutputFile::create(output)?, container, format)
    }

    /// Hands finished, interleaved frames to `sink`.
    fn play(
        &self,
        pass: Pass<'_>,
        sink: &mut (dyn FnMut(&[f32]) -> Result<()> + Send),
    ) -> Result<(Totals, Account)> {
        let (Pass { piece, watch, .. }, pace, excerpt) = (pass, driver::pace(), self.options.excerpt());
        let ((rack, account), ending) = match pass.stem {
            None => (self.lineup.perform_observed(piece, pace, watch.loading)?, self.ending(piece)),
            Some((stem, end)) => {
                (self.lineup.perform_stem(piece, pace, watch.loading, stem)?, Ending::at(end))
            }
        };
        let last_frame = self.lineup.end_frame(piece).min(excerpt.end).max(1) as f64;
        let gain = db_to_gain(pass.gain_db) as f32;
        let mut master = Master::new(&piece.name, self.options.setup(), (ending, excerpt), gain, pass.limits);
        driver::run(rack, pace, &mut |block, _| {
            let flow = master.process(block, sink)?;
            (watch.progress)((master.totals().end_frame as f64 / last_frame).min(1.0));
            Ok(flow)
        })?;
        Ok((master.totals(), account))
    }

    fn ending(&self, piece: &Piece) -> Ending {
        Ending::new(self.lineup.end_frame(piece), self.options.tail_seconds, self.options.rate)
    }

    fn refuse_endless(&self, piece: &Piece) -> Result<()> {
        let OutputOptions { tail_seconds, start_seconds, duration_seconds, allow_long, .. } = *self.options;
        let seconds = (piece.seconds + tail_seconds.unwrap_or(0.0))
            .min(start_seconds + duration_seconds.unwrap_or(f64::MAX));
        if seconds <= LONGEST_PIECE_SECONDS || allow_long {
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
        let seconds = totals.frames as f64 / f64::from(self.options.rate);
        let options = text::shell_words(&options);
        Report { seconds, peak_dbfs, notes, notes_unplayed, route, options, warnings, stems: Vec::new() }
    }
}
