//! A live graph is what `play` sounds for one piece or for a player: an engine, and the panel of its controls. It is
//! built away from the audio callback, and then sent there.

use std::collections::HashMap;
use std::sync::Arc;

use super::panel::{Knob, Panel, PanelKeyboard};
use crate::Result;
use crate::engine::{Engine, InstrumentSet, TailDetector};
use crate::instruments::{PrepareRequest, RenderProgress, RoutedKeyboard};
use crate::midi::{Message, Piece};

/// Our control message carries its index in two MIDI data bytes.
const MAX_CONTROLS: u16 = 1 << 14;

pub(super) struct LiveGraph {
    pub engine: Engine,
    pub panel: Arc<Panel>,
    /// This is `None` for as long as playing has no end in sight.
    pub tail: Option<TailDetector>,
    /// The controls are read into this, so that the callback need not allocate.
    values: Vec<u8>,
}

impl LiveGraph {
    /// Without a player, the piece is prepared exactly as for a render. Without a piece, playing never ends.
    pub fn new(
        instruments: &InstrumentSet,
        piece: Option<&Piece>,
        has_player: bool,
        tail_seconds: Option<f64>,
        progress: RenderProgress<'_>,
    ) -> Result<Box<Self>> {
        let request = PrepareRequest { live_input: has_player, progress, ..PrepareRequest::live() };
        let engine = Engine::prepare(instruments, piece, &request)?;
        let panel = Arc::new(panel_of(instruments, &engine));
        let tail = piece
            .map(|piece| TailDetector::new(instruments.end_frame(piece), tail_seconds, instruments.rate()));
        let values = vec![0; panel.knobs.len()];
        let mut graph = Box::new(Self { engine, panel, tail, values });
        graph.publish_controls();
        Ok(graph)
    }

    /// Copies the instruments' present control values to the panel, where the console reads them.
    pub fn publish_controls(&mut self) {
        self.engine.read_controls(&mut self.values);
        self.panel.publish(&self.values);
    }
}

/// Gathers the controls and keyboards of all instruments. With several, each name begins with its instrument's number.
fn panel_of(instruments: &InstrumentSet, engine: &Engine) -> Panel {
    let is_alone = instruments.models().count() == 1;
    let mut uses_of_name = HashMap::new();
    let mut titles = Vec::new();
    let mut knobs = Vec::new();
    let mut keyboards = Vec::<PanelKeyboard>::new();
    let mut routes = Vec::new();
    for (number, (model, input_map)) in (1..).zip(instruments.models().zip(engine.input_maps())) {
        let numbered = |name: &str| if is_alone { name.to_owned() } else { format!("{number} {name}") };
        let channels =
            || (0..).zip(input_map.channels).filter(|(_, own)| own.is_some()).map(|(channel, _)| channel);
        // Controls travel on a channel, so they need one that no other instrument hears.
        let is_private = |channel: &u8| {
            engine.input_maps().filter(|other| other.channels[usize::from(*channel)].is_some()).count() == 1
        };
        let channel = channels().find(is_private).or(channels().next()).unwrap_or(0);
        for (index, mut control) in (0..MAX_CONTROLS).zip(model.controls()) {
            control.group = numbered(&control.group);
            // Stored presets know a control by its name, so no two may share one.
            let uses = uses_of_name.entry((control.group.clone(), control.name.clone())).or_insert(0);
            *uses += 1;
            if *uses > 1 {
                control.name = format!("{} ({uses})", control.name);
            }
            knobs.push(Knob::new(control, channel, index));
        }
        let title = model.describe().name;
        for RoutedKeyboard { channel, keyboard, name } in &input_map.keyboards {
            routes.push(Message::Route { channel: *channel, keyboard: *keyboard as u16 });
            if keyboards.iter().all(|known| known.name != numbered(name)) {
                keyboards.push(PanelKeyboard { channel: *channel, name: numbered(name) });
            }
        }
        if input_map.keyboards.is_empty() {
            keyboards
                .extend(channels().next().map(|channel| PanelKeyboard { channel, name: numbered(&title) }));
        }
        titles.push(title);
    }
    Panel::new(titles.join(" + "), knobs, keyboards, routes)
}
