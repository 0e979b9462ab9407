//! The session is the thread of `play` that may wait. It loads pieces, writes the recordings, watches the devices and
//! runs the console, and so keeps all of that out of the audio callback.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::callback::{self, CallbackReport, NextGraph, SessionLink};
use super::graph::LiveGraph;
use super::panel::Panel;
use super::patch::save_patch;
use super::presets::UserPresets;
use super::tui::{Request, Status, Tui};
use crate::devices::input::MidiInputs;
use crate::devices::output::{self, AudioDevice, AudioStream};
use crate::devices::{MidiSender, Notice, Options};
use crate::engine::InstrumentSet;
use crate::engine::recorder::Recorder;
use crate::formats::setbfree::NamedPorts;
use crate::instruments::{InstrumentOptions, PlayReport, RenderProgress, Setup};
use crate::load::load_instruments;
use crate::midi::Piece;
use crate::{Error, Result, interrupt, text};

/// The session looks at its devices and redraws the console this often.
const STEP: Duration = Duration::from_millis(25);
/// A device that asks for no sound for this long has gone.
const SILENT_DEVICE: Duration = Duration::from_millis(2500);

/// This is a graph that is ready to be sent to the callback.
struct LoadedGraph {
    instrument_set: Arc<InstrumentSet>,
    graph: Box<LiveGraph>,
    piece_name: Option<String>,
}

/// This is what the session keeps of a graph that it has sent to the callback, until the graph comes back.
struct SentGraph {
    panel: Arc<Panel>,
    piece_name: Option<String>,
    play_report: PlayReport,
}

struct Session<'a> {
    options: &'a Options,
    setup: Setup,
    instrument_set: Arc<InstrumentSet>,
    link: SessionLink,
    recorder: Option<Recorder>,
    /// These pieces have not been loaded yet.
    pieces: VecDeque<PathBuf>,
    loading: Option<JoinHandle<Result<LoadedGraph>>>,
    /// The thread that loads tells its progress through this.
    progress: (Sender<Notice>, Receiver<Notice>),
    /// The first of these is the one that plays.
    sent: VecDeque<SentGraph>,
    presets: UserPresets,
    notices: Vec<Notice>,
    /// This is why the first piece that could not be played failed. The others are still played.
    failure: Option<Error>,
}

/// Builds a graph, and tells `progress` of each hundredth of its samples that is loaded.
fn load(
    instrument_set: Arc<InstrumentSet>,
    piece: Option<PathBuf>,
    options: &Options,
    progress: &Sender<Notice>,
) -> Result<LoadedGraph> {
    let loading = |done: usize, total: usize| {
        if done == total || done.is_multiple_of(total.div_ceil(100)) {
            // No one listens once the session has ended.
            let _ = progress.send(Notice::Loading { done, total });
        }
    };
    let progress = RenderProgress { loading: &loading, ..RenderProgress::NONE };
    let piece = piece.map(Piece::read).transpose()?;
    let piece = piece.as_ref().map(|piece| instrument_set.fit_piece(piece, &options.piece)).transpose()?;
    let graph = LiveGraph::new(
        &instrument_set,
        piece.as_deref(),
        options.has_player(),
        options.tail_seconds,
        progress,
    )?;
    Ok(LoadedGraph { instrument_set, graph, piece_name: piece.map(|piece| piece.name.display().to_string()) })
}

/// Opens the devices, plays until the end, and completes the recordings.
pub(super) fn run(instruments: &[InstrumentOptions], options: &Options, tell: &dyn Fn(Notice)) -> Result<()> {
    let mut device = output::open(options)?;
    let setup = Setup { rate: device.rate(), seed: options.seed, ambisonic: options.ambisonic };
    let instrument_set = Arc::new(load_instruments(instruments, setup)?);
    let mut recorder = Recorder::open(options, &options.input_files().and(&instrument_set.input_files()))?;
    let tap = recorder.as_mut().map(|recorder| recorder.tap(setup.rate)).transpose()?;
    let (callback, link) = callback::new(options, setup.rate, tap);

    let mut pieces: VecDeque<PathBuf> = options.pieces.iter().cloned().collect();
    let (progress, notices) = mpsc::channel();
    let loader = {
        let (instrument_set, piece, options) = (instrument_set.clone(), pieces.pop_front(), options.clone());
        crate::dsp::threads::spawn(move || load(instrument_set, piece, &options, &progress))?
    };
    notices.into_iter().for_each(tell);
    let first = loader.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
    recorder.iter_mut().for_each(|recorder| recorder.begin_with(first.graph.panel.snapshot()));
    let (presets, _) = UserPresets::open(options.memory.as_deref(), &first.graph.panel);
    let mut session = Session {
        options,
        setup,
        instrument_set,
        link,
        recorder,
        pieces,
        loading: None,
        progress: mpsc::channel(),
        sent: VecDeque::new(),
        presets,
        notices: Vec::new(),
        failure: None,
    };
    session.send(first);

    let named =
        session.instrument_set.models().find_map(|model| model.named_ports()).cloned().unwrap_or_default();
    let inputs = connect(&mut *device, &named, options, &session.link.sender, &mut session.notices)?;
    let stream = device.start(Box::new(callback), session.link.meters.clone())?;
    session.notices.insert(0, Notice::Status(format!("playing on {}", stream.description())));
    let played = session.play(stream, inputs, tell);

    session.take_reports();
    session.notices.drain(..).for_each(tell);
    let dropouts = session.link.meters.dropouts.load(Relaxed);
    if dropouts > 0 {
        tell(Notice::Warning(format!(
            "{}; a larger --buffer may help",
            text::counted(dropouts as usize, "dropout")
        )));
    }
    let recorded = session.recorder.map_or(Ok(()), Recorder::finish);
    recorded.and(session.failure.map_or(played, Err))
}

/// Opens the MIDI inputs. Where the options name no ports, those that the instrument's own files name are used.
fn connect(
    device: &mut dyn AudioDevice,
    named: &NamedPorts,
    options: &Options,
    sender: &MidiSender,
    notices: &mut Vec<Notice>,
) -> Result<MidiInputs> {
    let is_jack = device.adopt(named, notices);
    if !is_jack && (named.speakers.is_some() || named.outputs.iter().any(Option::is_some)) {
        notices.push(Notice::Warning("jack.connect and jack.out.* have no effect without JACK".to_owned()));
    }
    let is_open = options.midi.is_empty() && options.has_player() && (!is_jack || named.prefers_alsa);
    if let Some(port) = named.midi.as_ref().filter(|_| is_open) {
        let options = Options { midi: vec![port.clone()], ..options.clone() };
        match MidiInputs::open(&options, |_| false, sender.clone(), notices) {
            Ok(inputs) => return Ok(inputs),
            Err(error) => notices.push(Notice::Warning(format!("midi.port={port} is not used: {error}"))),
        }
    }
    MidiInputs::open(options, |name| device.carries_midi(name), sender.clone(), notices)
}

impl Session<'_> {
    /// Runs until the last piece ends or the player quits. The terminal is restored, and the device and the inputs
    /// are closed, before it returns.
    fn play(
        &mut self,
        mut stream: Box<dyn AudioStream>,
        mut inputs: MidiInputs,
        tell: &dyn Fn(Notice),
    ) -> Result<()> {
        let mut tui = self.options.console.then(Tui::open).transpose()?;
        let meters = self.link.meters.clone();
        let mut cut_samples = crate::engine::CutSamples::default();
        let mut callbacks = 0;
        let mut last_callback = Instant::now();
        while !self.sent.is_empty() || self.loading.is_some() || !self.pieces.is_empty() {
            interrupt::check()?;
            if std::mem::replace(&mut callbacks, meters.callbacks.load(Relaxed)) != callbacks {
                last_callback = Instant::now();
            }
            let stalled =
                (last_callback.elapsed() > SILENT_DEVICE).then_some("it has stopped asking for sound");
            if let Some(cause) = meters.failure.get().map(String::as_str).or(stalled) {
                let error = Error::Device(format!("{}: {cause}", stream.description()));
                // Closing a device that has gone can wait for ever.
                std::mem::forget(stream);
                return Err(error);
            }
            stream.poll(&mut self.notices);
            inputs.poll(&mut self.notices);
            cut_samples.poll(&mut self.notices);
            self.take_reports();
            self.recorder.as_mut().map_or(Ok(()), Recorder::drain)?;
            self.keep_loading();

            let (Some(tui), Some(current)) = (&mut tui, self.sent.front()) else {
                self.notices.drain(..).for_each(tell);
                thread::sleep(STEP);
                continue;
            };
            let status = Status {
                device: stream.description(),
                piece: current.piece_name.as_deref(),
                seconds: meters.frames.load(Relaxed) / u64::from(self.setup.rate),
                is_recording: self.recorder.is_some(),
                meters: &meters,
            };
            self.notices.drain(..).for_each(|notice| tui.show(notice));
            match tui.step(STEP, &current.panel, &mut self.presets, &self.link.sender, &status)? {
                Some(Request::Quit) => break,
                Some(Request::Instrument(spec)) => self.change_instrument(spec),
                Some(Request::SavePatch { knob, name }) => {
                    let saved = save_patch(&self.instrument_set, &current.panel, knob, &name);
                    self.notices.push(saved.unwrap_or_else(|error| Notice::Warning(error.to_string())));
                }
                None => {}
            }
        }
        // The end of the last piece is still in the device's buffers.
        if self.sent.is_empty() {
            thread::sleep(stream.latency());
        }
        Ok(())
    }

    /// Sends a graph to the callback. A piece waits for its turn there, and a new instrument takes over at once.
    fn send(&mut self, LoadedGraph { instrument_set, graph, piece_name }: LoadedGraph) {
        let at_once = piece_name.is_none();
        let sent =
            SentGraph { panel: graph.panel.clone(), piece_name, play_report: graph.engine.report().clone() };
        if self.link.graphs.push(NextGraph { graph, at_once }).is_err() {
            return self.notices.push(Notice::Warning("the device takes no more instruments".to_owned()));
        }
        self.instrument_set = instrument_set;
        self.sent.push_back(sent);
        if self.sent.len() == 1 {
            self.announce();
        }
    }

    /// Tells of the graph that has begun to play, and opens the player's presets for it.
    fn announce(&mut self) {
        let Some(SentGraph { panel, piece_name, play_report }) = self.sent.front() else { return };
        let (presets, error) = UserPresets::open(self.options.memory.as_deref(), panel);
        self.presets = presets;
        let name = piece_name.as_ref().unwrap_or(&panel.title);
        let mut chosen = play_report.options.clone();
        if piece_name.is_none() && !panel.routes.is_empty() {
            let keyboards =
                panel.keyboards.iter().map(|keyboard| format!("{}={}", keyboard.channel + 1, keyboard.name));
            chosen.splice(..0, ["--route".to_owned(), keyboards.collect::<Vec<_>>().join(",")]);
        }
        let with = if chosen.is_empty() {
            String::new()
        } else {
            format!(", played with {}", text::shell_words(&chosen))
        };
        self.notices.push(Notice::Status(format!("{name}{with}")));
        let warnings = play_report.warnings.iter().map(|warning| format!("{name}: {warning}"));
        let unread = error.map(|error| format!("{error}; stored presets are not used, and not changed"));
        self.notices.extend(warnings.chain(unread).map(Notice::Warning));
    }

    fn take_reports(&mut self) {
        while let Ok(report) = self.link.reports.pop() {
            match (report, self.sent.front().map(|current| &*current.panel)) {
                (CallbackReport::Retired(graph), _) => {
                    drop(graph);
                    self.sent.pop_front();
                    self.announce();
                }
                (CallbackReport::Recall(number), Some(panel)) => {
                    for message in self.presets.recall(number, panel).unwrap_or_default() {
                        self.link.sender.send(message);
                    }
                }
                (CallbackReport::Learned, Some(panel)) => {
                    self.notices.push(match self.presets.keep_bindings(panel) {
                        Ok(()) => Notice::Status("learned".to_owned()),
                        Err(error) => Notice::Warning(error.to_string()),
                    })
                }
                (_, None) => {}
            }
        }
    }

    /// Keeps the next piece ready, so that it follows without a gap.
    fn keep_loading(&mut self) {
        // The next piece loads while this one plays, and no one waits for it.
        let is_awaited = self.options.pieces.is_empty();
        self.notices.extend(self.progress.1.try_iter().filter(|_| is_awaited));
        if let Some(thread) = self.loading.take_if(|thread| thread.is_finished()) {
            match thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)) {
                Ok(loaded) => self.send(loaded),
                Err(error) => {
                    self.notices.push(Notice::Warning(error.to_string()));
                    // An instrument that the player asked for in vain does not fail the run, but a piece does.
                    if !self.options.pieces.is_empty() {
                        self.failure.get_or_insert(error);
                    }
                }
            }
        }
        if self.loading.is_none()
            && self.sent.len() < 2
            && let Some(piece) = self.pieces.pop_front()
        {
            let instrument_set = self.instrument_set.clone();
            let options = self.options.clone();
            let progress = self.progress.0.clone();
            match crate::dsp::threads::spawn(move || load(instrument_set, Some(piece), &options, &progress)) {
                Ok(loading) => self.loading = Some(loading),
                Err(error) => self.failure = Some(error),
            }
        }
    }

    /// Begins to load the instrument that the player typed, while the present one plays on.
    fn change_instrument(&mut self, spec: String) {
        let refusal = if !self.options.pieces.is_empty() {
            "the instrument cannot change while files play"
        } else if self.options.record_midi.is_some() {
            "a MIDI recording holds one instrument"
        } else if self.loading.is_some() {
            "another instrument is still loading"
        } else {
            self.notices.push(Notice::Status(format!("loading {spec}")));
            let setup = self.setup;
            let options = self.options.clone();
            let progress = self.progress.0.clone();
            let started = crate::dsp::threads::spawn(move || {
                let instrument_set = Arc::new(load_instruments(&[InstrumentOptions::new(spec)], setup)?);
                options.check_recordings(&instrument_set.input_files())?;
                load(instrument_set, None, &options, &progress)
            });
            self.loading =
                started.map_err(|error| self.notices.push(Notice::Warning(error.to_string()))).ok();
            return;
        };
        self.notices.push(Notice::Warning(refusal.to_owned()));
    }
}
