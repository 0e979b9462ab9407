//! The thread that may wait: it loads stages, keeps recordings, watches the devices and runs the console.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::engine::Engine;
use super::graph::LiveGraph;
use super::link::{self, Command, Report, SessionEnd};
use super::panel::Panel;
use super::presets::UserPresets;
use super::recorder::Recorder;
use super::tui::{Request, Status, Tui};
use crate::devices::input::MidiInputs;
use crate::devices::output as backend;
use crate::devices::output::AudioStream;
use crate::devices::{Notice, Options};
use crate::engine::InstrumentSet;
use crate::instruments::{InstrumentOptions, PlayReport, Setup};
use crate::load::load_instruments;
use crate::midi::Piece;
use crate::{Error, Result, interrupt, text};

const STEP: Duration = Duration::from_millis(25);
/// A device that asks for nothing this long has gone.
const SILENT_DEVICE: Duration = Duration::from_millis(2500);

struct Loaded {
    instrument_set: Arc<InstrumentSet>,
    graph: Box<LiveGraph>,
    piece_name: Option<String>,
    play_report: PlayReport,
}

/// A stage that was sent to the engine and has not come back.
struct Sent {
    panel: Arc<Panel>,
    piece_name: Option<String>,
    play_report: PlayReport,
}

struct Session<'a> {
    options: &'a Options,
    setup: Setup,
    instrument_set: Arc<InstrumentSet>,
    link: SessionEnd,
    recorder: Recorder,
    pieces: VecDeque<PathBuf>,
    loading: Option<JoinHandle<Result<Loaded>>>,
    sent: VecDeque<Sent>,
    presets: UserPresets,
    notices: Vec<Notice>,
    /// The first piece that could not be played; the others still are.
    failure: Option<Error>,
}

fn load(instrument_set: Arc<InstrumentSet>, piece: Option<PathBuf>, options: &Options) -> Result<Loaded> {
    let piece = piece.map(Piece::read).transpose()?;
    let (graph, play_report) =
        LiveGraph::new(&instrument_set, piece.as_ref(), options.has_player(), options.tail_seconds)?;
    Ok(Loaded {
        instrument_set,
        graph,
        piece_name: piece.map(|piece| piece.name.display().to_string()),
        play_report,
    })
}

pub(super) fn run(instruments: &[InstrumentOptions], options: &Options, tell: &dyn Fn(Notice)) -> Result<()> {
    let device = backend::open(options)?;
    let setup = Setup { rate: device.rate(), seed: options.seed, ambisonic: false };
    let (engine_end, mut link) = link::link(setup.rate, options.record.is_some());
    let mut recorder = Recorder::new(options, setup.rate, link.sound.take())?;
    let instrument_set = Arc::new(load_instruments(instruments, setup)?);
    let mut pieces: VecDeque<PathBuf> = options.pieces.iter().cloned().collect();
    let first = load(instrument_set.clone(), pieces.pop_front(), options)?;
    recorder.begin(&first.graph.panel);

    let (presets, _) = UserPresets::open(options.memory.as_deref(), &first.graph.panel);
    let (sent, notices) = (VecDeque::new(), Vec::new());
    let mut session = Session {
        options,
        setup,
        instrument_set,
        link,
        recorder,
        pieces,
        loading: None,
        sent,
        presets,
        notices,
        failure: None,
    };
    session.send(first);
    let inputs = MidiInputs::open(
        options,
        |name| device.carries_midi(name),
        session.link.sender.clone(),
        &mut session.notices,
    )?;
    let stream = device.start(Engine::new(engine_end, options, setup.rate), session.link.meters.clone())?;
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
    let recorded = session.recorder.finish(session.link.meters.frames.load(Relaxed));
    recorded.and(session.failure.map_or(played, Err))
}

impl Session<'_> {
    /// The terminal is restored, and the device and inputs closed, before this returns.
    fn play(
        &mut self,
        mut stream: Box<dyn AudioStream>,
        mut inputs: MidiInputs,
        tell: &dyn Fn(Notice),
    ) -> Result<()> {
        let mut console = self.options.console.then(Tui::open).transpose()?;
        let (mut callbacks, mut last_callback) = (0, Instant::now());
        while !self.sent.is_empty() || self.loading.is_some() || !self.pieces.is_empty() {
            interrupt::check()?;
            let meters = self.link.meters.clone();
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
            self.take_reports();
            self.recorder.drain()?;
            self.keep_loading();

            let (Some(console), Some(current)) = (&mut console, self.sent.front()) else {
                self.notices.drain(..).for_each(tell);
                thread::sleep(STEP);
                continue;
            };
            let status = Status {
                device: stream.description(),
                piece: current.piece_name.as_deref(),
                seconds: meters.frames.load(Relaxed) / u64::from(self.setup.rate),
                is_recording: self.options.record.is_some() || self.recorder.keeps_midi(),
                meters: &meters,
            };
            self.notices.drain(..).for_each(|notice| console.show(notice));
            match console.step(STEP, &current.panel, &mut self.presets, &self.link.sender, &status)? {
                Some(Request::Quit) => break,
                Some(Request::Instrument(spec)) => self.change_instrument(spec),
                None => {}
            }
        }
        if self.sent.is_empty() {
            thread::sleep(stream.latency());
        }
        Ok(())
    }

    fn send(&mut self, Loaded { instrument_set, graph, piece_name, play_report }: Loaded) {
        let at_once = piece_name.is_none();
        self.instrument_set = instrument_set;
        self.sent.push_back(Sent { panel: graph.panel.clone(), piece_name, play_report });
        if self.sent.len() == 1 {
            self.announce();
        }
        self.link.sender.send(Command::Begin { graph, at_once });
    }

    /// The first of the stages that were sent is now the one that plays.
    fn announce(&mut self) {
        let Some(Sent { panel, piece_name, play_report }) = self.sent.front() else { return };
        let (presets, error) = UserPresets::open(self.options.memory.as_deref(), panel);
        self.presets = presets;
        let name = piece_name.as_ref().unwrap_or(&panel.title);
        let mut chosen = play_report.options.clone();
        if piece_name.is_none() {
            let keyboards = panel.keyboards.iter().map(|(channel, name)| format!("{}={name}", channel + 1));
            chosen.splice(
                ..0,
                ["--route".to_owned(), keyboards.collect::<Vec<_>>().join(",")]
                    .into_iter()
                    .filter(|_| !panel.routes.is_empty()),
            );
        }
        let with = if chosen.is_empty() {
            String::new()
        } else {
            format!(", played with {}", text::shell_words(&chosen))
        };
        self.notices.push(Notice::Status(format!("{name}{with}")));
        self.notices
            .extend(play_report.warnings.iter().map(|warning| Notice::Warning(format!("{name}: {warning}"))));
        self.notices.extend(
            error.map(|error| {
                Notice::Warning(format!("{error}; stored presets are not used, and not changed"))
            }),
        );
    }

    fn take_reports(&mut self) {
        while let Ok(report) = self.link.reports.pop() {
            match (report, self.sent.front().map(|current| &*current.panel)) {
                (Report::Played(event), _) => self.recorder.note(event),
                (Report::Retired(graph), _) => {
                    drop(graph);
                    self.sent.pop_front();
                    self.announce();
                }
                (Report::Recall(number), Some(panel)) => {
                    self.presets
                        .recall(number, panel)
                        .into_iter()
                        .flatten()
                        .for_each(|message| self.link.sender.play(message));
                }
                (Report::Learned, Some(panel)) => {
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
        if let Some(thread) = self.loading.take_if(|thread| thread.is_finished()) {
            match thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)) {
                Ok(loaded) => self.send(loaded),
                Err(error) => {
                    self.notices.push(Notice::Warning(error.to_string()));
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
            let (instrument_set, options) = (self.instrument_set.clone(), self.options.clone());
            self.loading = Some(thread::spawn(move || load(instrument_set, Some(piece), &options)));
        }
    }

    fn change_instrument(&mut self, spec: String) {
        let refusal = if !self.options.pieces.is_empty() {
            "the instrument cannot change while files play"
        } else if self.recorder.keeps_midi() {
            "a MIDI recording holds one instrument"
        } else if self.loading.is_some() {
            "another instrument is still loading"
        } else {
            self.notices.push(Notice::Status(format!("loading {spec}")));
            let (setup, options) = (self.setup, self.options.clone());
            let instrument_set =
                move || load_instruments(&[InstrumentOptions::new(spec)], setup).map(Arc::new);
            self.loading = Some(thread::spawn(move || load(instrument_set()?, None, &options)));
            return;
        };
        self.notices.push(Notice::Warning(refusal.to_owned()));
    }
}
