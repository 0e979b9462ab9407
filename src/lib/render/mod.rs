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
use crate::engine::{InstrumentSet, Stem, TailDetector};
use crate::files::OutputFile;
use crate::instruments::{InstrumentOptions, Loading, PlayReport};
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
    instrument_set: Arc<InstrumentSet>,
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
struct RenderProgress<'a> {
    loading: Loading<'a>,
    /// The share done, from 0 to 1.
    rendering: &'a (dyn Fn(f64) + Sync),
}

/// One playing of a piece.
#[derive(Clone, Copy)]
struct Pass<'a> {
    piece: &'a Piece,
    gain_db: f64,
    limits: bool,
    /// With the frame at which the mix ended.
    stem: Option<(&'a Stem, u64)>,
    progress: RenderProgress<'a>,
}

impl Renderer {
    /// Loads the instruments; with none given, the built-in organ.
    pub fn new(instruments: &[InstrumentOptions], options: OutputOptions) -> Result<Self> {
        options.validate()?;
        Ok(Self {
            instrument_set: Arc::new(load_instruments(instruments, options.setup())?),
            options: Arc::new(options),
        })
    }

    /// Renders to a file, which appears whole or not at all. The path `-` is standard output.
    pub fn render(&self, piece: &Piece, output: impl AsRef<Path>) -> Result<Report> {
        let output = output.as_ref();
        let picture = self.options.picture_for(Path::new(output.file_name().unwrap_or_default()));
        self.render_with_progress(
            piece,
            output,
            picture.as_deref(),
            RenderProgress { loading: &|_, _| {}, rendering: &|_| {} },
        )
    }

    fn render_with_progress(
        &self,
        piece: &Piece,
        output: &Path,
        picture: Option<&Path>,
        progress: RenderProgress<'_>,
    ) -> Result<Report> {
        self.refuse_endless(piece)?;
        let stems = if self.options.stems { self.instrument_set.stems(piece) } else { Vec::new() };
        let measures = usize::from(self.options.normalize_lufs.is_some());
        let passes = (measures + 1 + stems.len()) as f64;
        let step = |done: usize| move |share: f64| (progress.rendering)((done as f64 + share) / passes);
        let mut writer = self.writer(output, &self.tail(piece))?;
        let mut picture = picture
            .map(OutputFile::create)
            .transpose()?
            .map(|file| (file, Picture::new(self.options.rate, self.options.setup().channels())));

        let mut pass =
            Pass { piece, gain_db: self.options.gain_db, limits: self.options.limiter, stem: None, progress };
        let mut shortfall = None;
        if let Some(target) = self.options.normalize_lufs {
            let measuring = Pass { progress: RenderProgress { rendering: &step(0), ..progress }, ..pass };
            (pass.gain_db, shortfall) = loudness::gain_for(self, measuring, target)?;
        }
        let (totals, mut play_report) = self.play(
            Pass { progress: RenderProgress { rendering: &step(measures), ..progress }, ..pass },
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
        play_report.warnings.extend(shortfall);
        let mut report = self.report(totals, play_report);
        for (stem, done) in stems.iter().zip(measures + 1..) {
            let pass = Pass {
                stem: Some((stem, totals.end_frame)),
                progress: RenderProgress { rendering: &step(done), ..progress },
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
        let mut writer = self.writer(&path, &TailDetector::at(end_frame))?;
        let (totals, _) = self.play(pass, &mut |samples| writer.write(samples))?;
        if totals.peak > 0.0 {
            return writer.finish().map(|()| Some(path));
        }
        // One of an earlier render would pass for a part of this one. Mostly there is none.
        let _ = std::fs::remove_file(path);
        Ok(None)
    }

    fn writer(&self, output: &Path, tail: &TailDetector) -> Result<AudioWriter> {
        let (setup, container, excerpt) =
            (self.options.setup(), self.options.container_for(output)?, self.options.excerpt());
        let format = StreamFormat {
            rate: setup.rate,
            channels: setup.channels(),
            sample: self.options.bits,
            frames: tail.frames().map(|end| end.min(excerpt.end).saturating_sub(excerpt.start)),
            dither_seed: setup.seed,
        };
        AudioWriter::new(OutputFile::create(output)?, container, format)
    }

    /// Hands finished, interleaved frames to `sink`.
    fn play(
        &self,
        pass: Pass<'_>,
        sink: &mut (dyn FnMut(&[f32]) -> Result<()> + Send),
    ) -> Result<(Totals, PlayReport)> {
        let (Pass { piece, progress, .. }, block_config, excerpt) =
            (pass, driver::block_config(), self.options.excerpt());
        let ((rack, play_report), tail) = match pass.stem {
            None => (
                self.instrument_set.perform_observed(piece, block_config, progress.loading)?,
                self.tail(piece),
            ),
            Some((stem, end)) => (
                self.instrument_set.perform_stem(piece, block_config, progress.loading, stem)?,
                TailDetector::at(end),
            ),
        };
        let last_frame = self.instrument_set.end_frame(piece).min(excerpt.end).max(1) as f64;
        let gain = db_to_gain(pass.gain_db) as f32;
        let mut master = Master::new(&piece.name, self.options.setup(), (tail, excerpt), gain, pass.limits);
        driver::run(rack, block_config, &mut |block, _| {
            let flow = master.process(block, sink)?;
            (progress.rendering)((master.totals().end_frame as f64 / last_frame).min(1.0));
            Ok(flow)
        })?;
        Ok((master.totals(), play_report))
    }

    fn tail(&self, piece: &Piece) -> TailDetector {
        TailDetector::new(self.instrument_set.end_frame(piece), self.options.tail_seconds, self.options.rate)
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

    fn report(&self, totals: Totals, play_report: PlayReport) -> Report {
        let PlayReport { notes, notes_unplayed, route, options, mut warnings } = play_report;
        let peak_dbfs = (totals.peak > 0.0).then(|| gain_to_db(f64::from(totals.peak)));
        if let Some(peak) = peak_dbfs.filter(|&peak| peak > 0.0 && self.options.bits.bits() < 32) {
            warnings.push(format!("clipped by {peak:.1} dB; lower --gain, or leave out --no-limiter"));
        }
        let seconds = totals.frames as f64 / f64::from(self.options.rate);
        let options = text::shell_words(&options);
        Report { seconds, peak_dbfs, notes, notes_unplayed, route, options, warnings, stems: Vec::new() }
    }
}
