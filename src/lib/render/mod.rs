//! This module renders MIDI files to audio, one at a time with a [`Renderer`] or many at once in a [`Batch`].

mod batch;
mod bench;
mod driver;
mod loudness;
mod master;
mod options;
mod part;
mod picture;
mod plan;
mod stamp;
mod stem_folder;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::audio::{self, AudioWriter, StreamFormat};
use crate::dsp::units::{db_to_gain, gain_to_db};
pub use crate::engine::StemsBy;
use crate::engine::{InstrumentSet, Stem, TailDetector};
use crate::files::{self, InputFiles, OutputFile};
use crate::instruments::{InstrumentOptions, PlayReport, PrepareRequest, RenderProgress};
use crate::load::load_instruments;
use crate::midi::Piece;
use crate::{CancelToken, Error, Result, text};
pub use batch::{Batch, Observer, Outcome};
pub use bench::{Measurement, bench};
use master::{Master, Sink, Totals};
pub use options::OutputOptions;
pub use part::Part;
use picture::Picture;
pub use plan::{Job, plan, read_manifest};
pub use stamp::KeptOutput;
use stem_folder::StemFolder;

/// A longer piece is nearly always a damaged file, and would fill the disk.
const LONGEST_PIECE_SECONDS: f64 = 24.0 * 3600.0;

/// A renderer holds loaded instruments and output options. It renders any number of pieces, from any number of
/// threads.
///
/// Work is spread over rayon's current pool. The samples do not depend on the size of that pool.
pub struct Renderer {
    instrument_set: Arc<InstrumentSet>,
    options: Arc<OutputOptions>,
    /// No output may replace these files.
    inputs: InputFiles,
    cancel: Option<CancelToken>,
}

/// A report tells what one render did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The audio lasts this long.
    pub seconds: f64,
    /// This is the highest sample before it was rounded to the file's format, or `None` for silence.
    pub peak_dbfs: Option<f64>,
    /// This many note-ons were routed to an instrument.
    pub notes: usize,
    /// This many of the routed notes found no pipe or sample.
    pub notes_unplayed: usize,
    /// An organ lists each channel (`1`) or track (`t3`) with the keyboard that it played.
    pub route: Option<Vec<(String, String)>>,
    /// These options would repeat what was chosen automatically. They are quoted for a shell.
    pub options: String,
    /// Each warning tells of something that was mended, was left out or could not be reached.
    pub warnings: Vec<String>,
    /// These files were written for [`OutputOptions::stems`].
    pub stems: Vec<PathBuf>,
    /// These are the parts that were given to an instrument, in the order of their tracks and channels.
    pub parts: Vec<Part>,
}

/// A pass is one playing of a piece. A render makes several when it measures loudness or writes stems.
#[derive(Clone, Copy)]
struct Pass<'a> {
    piece: &'a Piece,
    gain_db: f64,
    limits: bool,
    /// A stem comes with the frame at which the mix ended, so that it gets the same length.
    stem: Option<(&'a Stem, u64)>,
    progress: RenderProgress<'a>,
}

impl<'a> Pass<'a> {
    /// Returns the same pass, with the share that it has played told to `rendering`.
    fn telling(self, rendering: &'a (dyn Fn(f64) + Sync)) -> Self {
        Self { progress: RenderProgress { rendering, ..self.progress }, ..self }
    }
}

impl Renderer {
    /// Loads `instruments`, or the built-in organ if there are none.
    pub fn new(instruments: &[InstrumentOptions], options: OutputOptions) -> Result<Self> {
        options.validate()?;
        let instrument_set = Arc::new(load_instruments(instruments, options.setup())?);
        Ok(Self {
            inputs: instrument_set.input_files(),
            instrument_set,
            options: Arc::new(options),
            cancel: None,
        })
    }

    /// Returns a renderer whose renders stop once `token` is cancelled. It shares this one's instruments, so it
    /// costs nothing to make one for each render. [`CancelToken`] has an example.
    #[must_use]
    pub fn with_cancel(&self, token: &CancelToken) -> Self {
        Self {
            instrument_set: self.instrument_set.clone(),
            options: self.options.clone(),
            inputs: self.inputs.clone(),
            cancel: Some(token.clone()),
        }
    }

    /// Renders to a file, which appears whole or not at all. The path `-` is standard output.
    ///
    /// It refuses to replace a MIDI file, or any file of the instruments.
    pub fn render(&self, piece: &Piece, output: impl AsRef<Path>) -> Result<Report> {
        let output = output.as_ref();
        let picture = self.options.picture_for(Path::new(output.file_name().unwrap_or_default()));
        self.render_files(piece, output, picture.as_deref(), self.progress())
    }

    /// Renders to `sink` and writes no file. The sink gets the samples that a file of 32-bit floats would hold, in
    /// order, as interleaved frames of two channels, of one with [`OutputOptions::mono`], or of four with [`OutputOptions::ambisonic`].
    ///
    /// The sink may be called on any thread of the pool, but never on two at once. An error that it returns ends the
    /// render, and [`Error::sink`] wraps an error of its own. Stems and pictures are files, so they are refused here.
    ///
    /// ```
    /// use windchest::render::{OutputOptions, Renderer};
    /// use windchest::Piece;
    ///
    /// let piece = Piece::from_events([(0.0, [0x90, 69, 100]), (0.5, [0x80, 69, 0])])?;
    /// let mut options = OutputOptions::default();
    /// options.tail_seconds = Some(0.5);
    ///
    /// let mut samples = Vec::new();
    /// Renderer::new(&[], options)?.render_with(&piece, |frames| {
    ///     samples.extend_from_slice(frames);
    ///     Ok(())
    /// })?;
    /// assert_eq!(samples.len(), 2 * 48_000);
    /// # Ok::<(), windchest::Error>(())
    /// ```
    pub fn render_with(
        &self,
        piece: &Piece,
        mut sink: impl FnMut(&[f32]) -> Result<()> + Send,
    ) -> Result<Report> {
        if self.options.has_stems() || self.options.picture.is_some() {
            return Err(Error::usage(
                "stems and pictures are files, which render_with does not write; use render",
            ));
        }
        let piece = &*self.instrument_set.fit_piece(piece, &self.options.piece)?;
        self.refuse_endless(piece)?;
        self.play_mix(piece, self.progress(), &mut sink).map(|mix| mix.report)
    }

    fn progress(&self) -> RenderProgress<'_> {
        RenderProgress { cancel: self.cancel.as_ref(), ..RenderProgress::NONE }
    }

    /// Writes the mix to `output`, with its stems and its picture.
    fn render_files(
        &self,
        piece: &Piece,
        output: &Path,
        picture: Option<&Path>,
        progress: RenderProgress<'_>,
    ) -> Result<Report> {
        let piece = &*self.instrument_set.fit_piece(piece, &self.options.piece)?;
        self.refuse_endless(piece)?;
        let stems = match self.options.stems_by {
            Some(by) => self.instrument_set.stems_of_parts(piece, by),
            None if self.options.stems => self.instrument_set.stems(piece),
            None => Vec::new(),
        };
        // The mix and each stem count as equal steps of the whole job.
        let steps = (1 + stems.len()) as f64;
        let step = |done: usize| move |share: f64| (progress.rendering)((done as f64 + share) / steps);

        // Files are opened first, so that a wrong path is told before the work and not after it.
        let mut writer = self.writer(output, piece, &self.tail(piece))?;
        let picture_file = picture.map(|path| OutputFile::create(path, &self.inputs)).transpose()?;
        let mut picture = picture.map(|_| Picture::new(self.options.rate, self.options.channels()));
        let mut mix =
            self.play_mix(piece, RenderProgress { rendering: &step(0), ..progress }, &mut |samples| {
                picture.iter_mut().for_each(|picture| picture.add(samples));
                writer.write(samples)
            })?;

        // From here on the earlier output's companions are replaced, so its stamp must no longer vouch for them.
        let stem_folder = StemFolder::of(output);
        stamp::forget(output);
        let extension = self.options.container_for(output)?.extension();
        for (done, stem) in (1..).zip(&stems) {
            let pass = Pass { stem: Some((stem, mix.end_frame)), ..self.pass(piece, mix.gain_db, progress) };
            let path = stem_folder.path_of(&format!("{}.{extension}", stem.name));
            if self.write_stem(pass.telling(&step(done)), mix.end_frame, &path)? {
                stem_folder.mark(&path)?;
                mix.report.parts.iter_mut().for_each(|part| part.note_stem(stem, &path));
                mix.report.stems.push(path);
            }
        }
        mix.report.warnings.extend(match self.options.has_stems() {
            true => stem_folder.keep_only(&mix.report.stems, extension, &self.inputs),
            false => stem_folder.warning_if_outdated(),
        });
        if let Some((mut file, picture)) = picture_file.zip(picture) {
            let title = piece.name.file_name().unwrap_or_default().to_string_lossy();
            let png = picture.finish(&title, self.options.start_seconds).map_err(std::io::Error::other);
            png.and_then(|png| file.write_all(&png)).map_err(Error::io(file.name(), "write"))?;
            file.commit()?;
        }
        // The mix gets its name last, so that an output stands for a finished job.
        writer.finish().map(|()| mix.report)
    }

    /// Finds the gain, and plays all instruments together into `sink`.
    fn play_mix(&self, piece: &Piece, progress: RenderProgress<'_>, sink: &mut Sink<'_>) -> Result<Mix> {
        let mut pass = self.pass(piece, self.options.gain_db, progress);
        let mut shortfall = None;
        let measured_share = if self.options.normalize_lufs.is_some() { 0.5 } else { 0.0 };
        if let Some(target) = self.options.normalize_lufs {
            let measuring = |share: f64| (progress.rendering)(share * measured_share);
            (pass.gain_db, shortfall) = loudness::gain_for(self, pass.telling(&measuring), target)?;
        }
        let playing = |share: f64| (progress.rendering)(measured_share + share * (1.0 - measured_share));
        let (totals, mut play_report) = self.play(pass.telling(&playing), sink)?;
        if totals.frames == 0 && self.options.start_seconds > 0.0 {
            let seconds = totals.end_frame as f64 / f64::from(self.options.rate);
            return Err(Error::unsupported(
                &piece.name,
                format!("it ends at {seconds:.1} s, before --start"),
            ));
        }
        play_report.warnings.extend(shortfall);
        Ok(Mix {
            report: self.report(piece, totals, play_report),
            gain_db: pass.gain_db,
            end_frame: totals.end_frame,
        })
    }

    fn pass<'a>(&self, piece: &'a Piece, gain_db: f64, progress: RenderProgress<'a>) -> Pass<'a> {
        Pass { piece, gain_db, limits: self.options.limiter, stem: None, progress }
    }

    /// Writes one stem to `path`, and returns whether it was kept. A silent stem is not.
    fn write_stem(&self, pass: Pass<'_>, end_frame: u64, path: &Path) -> Result<bool> {
        let mut writer = self.writer(path, pass.piece, &TailDetector::at(end_frame))?;
        let (totals, _) = self.play(pass, &mut |samples| writer.write(samples))?;
        if totals.peak > 0.0 { writer.finish().map(|()| true) } else { Ok(false) }
    }

    fn writer(&self, output: &Path, piece: &Piece, tail: &TailDetector) -> Result<AudioWriter> {
        let setup = self.options.setup();
        let container = self.options.container_for(output)?;
        let excerpt = self.options.excerpt();
        let format = StreamFormat {
            rate: setup.rate,
            channels: self.options.channels(),
            sample: self.options.bits,
            frames: tail.frames().map(|end| end.min(excerpt.end).saturating_sub(excerpt.start)),
            dither_seed: setup.seed,
        };
        let labels = audio::Labels { title: piece.title(), bitrate_kbps: self.options.bitrate_kbps };
        AudioWriter::new(audio::create_file(output, &self.inputs)?, container, format, labels)
    }

    /// Plays one pass, and hands its finished frames to `sink`.
    fn play(&self, pass: Pass<'_>, sink: &mut Sink<'_>) -> Result<(Totals, PlayReport)> {
        let Pass { piece, progress, .. } = pass;
        let request = PrepareRequest { progress, ..PrepareRequest::new(driver::block_config()) };
        let excerpt = self.options.excerpt();

        let (rack, play_report) = match pass.stem {
            None => self.instrument_set.prepare(Some(piece), &request)?,
            Some((stem, _)) => self.instrument_set.prepare_stem(piece, &request, stem)?,
        };
        let tail = pass.stem.map_or_else(|| self.tail(piece), |(_, end)| TailDetector::at(end));
        let last_frame = self.instrument_set.end_frame(piece).min(excerpt.end).max(1) as f64;
        let gain = db_to_gain(pass.gain_db) as f32;
        let mut master = Master::new(&piece.name, self.options.setup(), tail, excerpt, gain, pass.limits)
            .in_mono(self.options.mono);
        driver::run(rack, &request, &mut |block, _| {
            // A step has several blocks, and a cancelled render must not hand on the rest of them.
            progress.check()?;
            let flow = master.process(block, sink)?;
            (progress.rendering)((master.totals().end_frame as f64 / last_frame).min(1.0));
            Ok(flow)
        })?;
        self.refuse_cut_samples()?;
        Ok((master.totals(), play_report))
    }

    /// Fails if a sample of these instruments was cut short while it was in use, since its lost part played as silence.
    fn refuse_cut_samples(&self) -> Result<()> {
        let own_files = self.instrument_set.input_files();
        match files::files_cut_short().into_iter().find(|file| own_files.check(file).is_err()) {
            Some(file) => {
                Err(Error::unsupported(&file, "another program rewrote it while it played; render again"))
            }
            None => Ok(()),
        }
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

    fn report(&self, piece: &Piece, totals: Totals, play_report: PlayReport) -> Report {
        let PlayReport { notes, notes_unplayed, route, options, mut warnings, .. } = play_report;
        let peak_dbfs = (totals.peak > 0.0).then(|| gain_to_db(f64::from(totals.peak)));
        if let Some(peak) = peak_dbfs.filter(|&peak| peak > 0.0 && self.options.bits.bits() < 32) {
            warnings.push(format!("clipped by {peak:.1} dB; lower --gain, or leave out --no-limiter"));
        }
        /// A sound that never rises above this level, in dBFS, spans only the last three steps of a 16-bit file.
        const INAUDIBLE_DBFS: f64 = -80.0;
        if notes > 0 && peak_dbfs.is_none_or(|peak| peak < INAUDIBLE_DBFS) {
            let notes = text::counted(notes, "note");
            warnings.push(format!("the sound is silent, though it has {notes}; try another --preset"));
        }
        let seconds = totals.frames as f64 / f64::from(self.options.rate);
        let options = text::shell_words(&options);
        let parts = self.instrument_set.parts(piece).into_iter().map(Part::new).collect();
        Report {
            seconds,
            peak_dbfs,
            notes,
            notes_unplayed,
            route,
            options,
            warnings,
            stems: Vec::new(),
            parts,
        }
    }
}

/// This is the outcome of playing the mix. Its stems must have the same gain, and end at the same frame.
struct Mix {
    report: Report,
    gain_db: f64,
    end_frame: u64,
}
