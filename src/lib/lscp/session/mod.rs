//! This module plays an `.lscp` session as an instrument. Its devices touch no hardware: even channels go left, and
//! odd ones right.

mod live;
mod offline;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use super::protocol;
use super::protocol::{ChannelOp, Command, MapOp, Op, Side};
use super::state::{
    Access, DeviceConfig, Hardware, InstrumentSource, LoadSpec, LoadStatus, LoadedInstrument, SamplerState,
};
use crate::dsp::Tick;
use crate::dsp::block::Block;
use crate::dsp::fader::Fade;
use crate::error::ParseError;
use crate::instruments::{
    Control, Description, InstrumentOptions, Model, PrepareRequest, Prepared, PresetName, Setup, StemLayout,
};
use crate::midi::Piece;
use crate::{Error, Result};

/// Returns those of a session's own options that each of its instruments gets, and refuses those that cannot apply.
pub(crate) fn shared_options(options: &InstrumentOptions) -> Result<InstrumentOptions> {
    options.refuse_all_but(&[])?;
    if options.preset.is_some() || !options.settings.is_empty() {
        return Err(Error::usage(
            "--preset and --set do not apply to a session; its own lines choose the instruments",
        ));
    }
    let InstrumentOptions { tuning, dry, skip_missing, .. } = options.clone();
    Ok(InstrumentOptions { tuning, dry, skip_missing, ..InstrumentOptions::default() })
}

struct NoHardware {
    rate: u32,
}

impl Hardware for NoHardware {
    fn connect(&mut self, _: u32, device: &mut DeviceConfig) -> Result<(), String> {
        device.set_rate(self.rate);
        Ok(())
    }

    fn disconnect(&mut self, _: Side, _: u32) {}
}

struct Session {
    path: PathBuf,
    sampler: SamplerState,
    base: InstrumentOptions,
    seed: u64,
    /// These instruments have been loaded. A mapped one joins them when a piece first asks for it.
    loaded: Mutex<Vec<(LoadSpec, LoadedInstrument)>>,
    /// Each map entry stands here with its line, which is named if the instrument later fails to load.
    mapped: Vec<(usize, InstrumentSource)>,
    warnings: Vec<String>,
}

pub(crate) fn load(options: &InstrumentOptions, setup: Setup) -> Result<Box<dyn Model>> {
    let path = crate::names::text_to_path(&options.spec);
    let mut session = Session {
        sampler: SamplerState::new(setup.rate, Access::default().beside(&path)),
        base: shared_options(options)?,
        seed: setup.seed,
        loaded: Mutex::default(),
        mapped: Vec::new(),
        warnings: Vec::new(),
        path,
    };
    for (line, command) in protocol::read_session(&session.path)? {
        session
            .run(line, &command)
            .map_err(|cause| ParseError::at_line(line, cause).in_file(&session.path))?;
    }
    session.sampler.notifications.clear();
    if session.sampler.channels.values().all(|channel| channel.source.is_none()) && session.mapped.is_empty()
    {
        session.warnings.push(format!("{} loads no instrument, so it is silent", session.path.display()));
    }
    // Each channel's instrument is checked once more, since later lines may have changed it.
    let mut names = BTreeMap::new();
    for (id, channel) in session.sampler.channels.iter() {
        let Some(source) = &channel.source else { continue };
        names.insert(id, session.instrument(source).map_err(|cause| session.fault(source, cause))?.name);
        if channel.device.is_none() {
            session.warnings.push(format!("sampler channel {id} has no audio output device, and is silent"));
        }
    }
    for (id, channel) in session.sampler.channels.iter_mut() {
        channel.status = names.remove(&id).map_or(LoadStatus::Loading, LoadStatus::Ready);
    }
    Ok(Box::new(session))
}

impl Session {
    fn run(&mut self, line: usize, command: &Command) -> Result<(), String> {
        match command.op {
            Op::Connection(_) | Op::File(_) => return Ok(()),
            Op::Database(_) => {
                self.warnings
                    .push(format!("{}:{line}: left out: only a server has a database", self.path.display()));
                return Ok(());
            }
            _ => self.sampler.apply(command, &mut NoHardware { rate: self.sampler.rate })?,
        };
        let due = match command.op {
            Op::Channel(ChannelOp::LoadInstrument) => {
                self.sampler.channels.get(command.whole("channel"))?.source.clone()
            }
            Op::Map(MapOp::Enter) => {
                let source = self.sampler.mapped_source(command)?;
                self.mapped.push((line, source.clone()));
                command.has("PERSISTENT").then_some(source)
            }
            _ => None,
        };
        due.map_or(Ok(()), |source| self.instrument(&source).map(drop))
    }

    /// Returns an instrument of the session, and loads it if this is its first use.
    fn instrument(&self, source: &InstrumentSource) -> Result<LoadedInstrument, String> {
        let spec = self.sampler.load_spec(source.clone(), None);
        if let Some(loaded) = self.known_instrument(&spec) {
            return Ok(loaded);
        }
        // The lock is not held here: a load may use the pool, whose threads may come here for another piece.
        let loaded = spec.load(&self.base, self.seed, &self.sampler.access)?;
        self.loaded.lock().unwrap_or_else(PoisonError::into_inner).push((spec, loaded.clone()));
        Ok(loaded)
    }

    fn known_instrument(&self, spec: &LoadSpec) -> Option<LoadedInstrument> {
        let all = self.loaded.lock().unwrap_or_else(PoisonError::into_inner);
        all.iter().find(|(known, _)| known == spec).map(|(_, loaded)| loaded.clone())
    }

    fn fault(&self, source: &InstrumentSource, cause: String) -> Error {
        match self.mapped.iter().rfind(|(_, mapped)| mapped == source) {
            Some((line, _)) => ParseError::at_line(*line, cause).in_file(&self.path),
            None => ParseError::whole(cause).in_file(&self.path),
        }
    }

    /// Returns whether the session tells ports apart by itself. Otherwise each port of a file gets a session of its own.
    fn listens_on_several_ports(&self) -> bool {
        self.sampler.channels.values().flat_map(|channel| channel.input_ports()).any(|port| port > 0)
    }

    fn switches(&self) -> Vec<u8> {
        self.sampler.controls().into_iter().map(|(_, on)| on.into()).collect()
    }
}

/// Adds a device's channels to one tick of stereo.
fn fold_down(channels: &[Tick], output: &mut Block, tick: usize) {
    for (number, channel) in channels.iter().enumerate() {
        Fade::UNITY.add(channel, &mut output[number % 2].ticks_mut()[tick]);
    }
}

impl Model for Session {
    fn describe(&self) -> Description {
        let listed = self.sampler.channels.iter().filter_map(|(id, channel)| {
            let (source, LoadStatus::Ready(name)) = (channel.source.as_ref()?, &channel.status) else {
                return None;
            };
            let heard = channel
                .midi_channel
                .map_or("every MIDI channel".to_owned(), |own| format!("MIDI channel {}", own + 1));
            let detail = format!(
                "{name} ({} {} of {}) on {heard}",
                source.engine,
                source.index,
                source.file.display()
            );
            Some(PresetName { number: None, name: format!("channel {id}"), detail })
        });
        Description {
            kind: "session",
            name: self.path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            presets: listed.collect(),
            warnings: self.warnings.clone(),
            ..Description::default()
        }
    }

    fn prepare(&self, piece: &Piece, request: &PrepareRequest<'_>) -> Result<Prepared> {
        if request.live_input {
            live::prepare(self, piece, request)
        } else {
            offline::prepare(self, piece, request)
        }
    }

    fn plays_ports_apart(&self) -> bool {
        !self.listens_on_several_ports()
    }

    fn stem_layout(&self) -> StemLayout {
        StemLayout::Channels
    }

    fn files(&self) -> Vec<PathBuf> {
        let loaded = self.loaded.lock().unwrap_or_else(PoisonError::into_inner);
        let of_loaded = |(load_spec, loaded): &(LoadSpec, LoadedInstrument)| {
            loaded
                .instrument_set
                .models()
                .flat_map(Model::files)
                .chain([load_spec.source.file.clone()])
                .collect::<Vec<_>>()
        };
        loaded
            .iter()
            .flat_map(of_loaded)
            .chain(self.mapped.iter().map(|(_, source)| source.file.clone()))
            .collect()
    }

    /// Any mapped instrument may be brought in by some piece, so each is opened to list its samples.
    fn further_files(&self) -> Vec<PathBuf> {
        let of_channels = self.sampler.channels.values().filter_map(|channel| channel.source.as_ref());
        let sources = of_channels.chain(self.mapped.iter().map(|(_, source)| source));
        let by_file: BTreeMap<_, _> = sources.map(|source| (&source.file, source)).collect();
        let open = |source: &InstrumentSource| {
            let spec = self.sampler.load_spec(source.clone(), None);
            self.known_instrument(&spec)
                .or_else(|| spec.load(&self.base, self.seed, &self.sampler.access).ok())
        };
        by_file.into_values().filter_map(open).flat_map(|loaded| loaded.instrument_set.files()).collect()
    }

    fn controls(&self) -> Vec<Control> {
        self.sampler.controls().into_iter().map(|(control, _)| control).collect()
    }
}
