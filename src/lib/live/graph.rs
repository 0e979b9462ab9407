//! What the engine plays: a rack for one piece or for a player, built away from the audio callback.

use std::collections::HashMap;
use std::sync::Arc;

use super::panel::{Knob, Panel};
use crate::Result;
use crate::engine::{Engine, InstrumentSet, TailDetector};
use crate::instruments::{PlayReport, PrepareRequest};
use crate::midi::{Message, Piece};

pub(crate) struct LiveGraph {
    pub rack: Engine,
    pub panel: Arc<Panel>,
    /// `None` while it goes on for ever.
    pub tail: Option<TailDetector>,
    pub frame: u64,
    /// Room to read the controls into.
    pub values: Vec<u8>,
}

impl LiveGraph {
    pub fn new(
        instrument_set: &InstrumentSet,
        piece: Option<&Piece>,
        has_player: bool,
        tail_seconds: Option<f64>,
    ) -> Result<(Box<Self>, PlayReport)> {
        let request = PrepareRequest { live_input: has_player, ..PrepareRequest::live() };
        let rack = Engine::prepare(instrument_set, piece, &request)?;
        let play_report = rack.report().clone();
        let mut seen = HashMap::new();
        let models: Vec<_> = instrument_set.models().collect();
        let (mut names, mut knobs, mut keyboards, mut routes) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (number, (model, input_map)) in (1..).zip(models.iter().zip(rack.input_maps())) {
            let own =
                |name: &str| if models.len() > 1 { format!("{number} {name}") } else { name.to_owned() };
            let channels =
                || (0..).zip(input_map.channels).filter(|(_, own)| own.is_some()).map(|(channel, _)| channel);
            // Controls travel on a channel, so they need one that no other instrument hears.
            let is_private = |channel: &u8| {
                rack.input_maps().filter(|other| other.channels[usize::from(*channel)].is_some()).count() == 1
            };
            let channel = channels().find(is_private).or(channels().next()).unwrap_or(0);
            for (index, mut control) in (0..1 << 14).zip(model.controls()) {
                control.group = own(&control.group);
                // Stored presets know a control by its name, so no two may share one.
                let twins = seen.entry((control.group.clone(), control.name.clone())).or_insert(0);
                *twins += 1;
                if *twins > 1 {
                    control.name = format!("{} ({twins})", control.name);
                }
                knobs.push(Knob::new(control, channel, index));
            }
            let name = model.describe().name;
            for (channel, keyboard, name) in &input_map.keyboards {
                routes.push(Message::Route { channel: *channel, keyboard: *keyboard as u16 });
                if keyboards.iter().all(|(_, known)| *known != own(name)) {
                    keyboards.push((*channel, own(name)));
                }
            }
            if input_map.keyboards.is_empty() {
                keyboards.extend(channels().next().map(|channel| (channel, own(&name))));
            }
            names.push(name);
        }
        let values = vec![0; knobs.len()];
        let panel = Arc::new(Panel::new(names.join(" + "), knobs, keyboards, routes));
        let tail = piece.map(|piece| {
            TailDetector::new(instrument_set.end_frame(piece), tail_seconds, instrument_set.rate())
        });
        let mut graph = Box::new(Self { rack, panel, tail, frame: 0, values });
        graph.publish_controls();
        Ok((graph, play_report))
    }

    pub fn publish_controls(&mut self) {
        self.rack.read_controls(&mut self.values);
        self.panel.publish(&self.values);
    }
}
