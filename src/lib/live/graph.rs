//! What the engine plays: a rack for one piece or for a player, built away from the audio callback.

use std::collections::HashMap;
use std::sync::Arc;

use super::panel::{Knob, Panel};
use crate::Result;
use crate::engine::{Ending, Lineup, LiveRack};
use crate::instruments::Account;
use crate::midi::{Message, Piece};

pub(crate) struct Stage {
    pub rack: LiveRack,
    pub panel: Arc<Panel>,
    /// `None` while it goes on for ever.
    pub ending: Option<Ending>,
    pub frame: u64,
    /// Room to read the controls into.
    pub values: Vec<u8>,
}

impl Stage {
    pub fn new(
        lineup: &Lineup,
        piece: Option<&Piece>,
        has_player: bool,
        tail_seconds: Option<f64>,
    ) -> Result<(Box<Self>, Account)> {
        let (rack, account) = lineup.perform_live(piece, has_player)?;
        let mut seen = HashMap::new();
        let models: Vec<_> = lineup.models().collect();
        let (mut names, mut knobs, mut keyboards, mut routes) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (number, (model, hookup)) in (1..).zip(models.iter().zip(rack.hookups())) {
            let own =
                |name: &str| if models.len() > 1 { format!("{number} {name}") } else { name.to_owned() };
            let channels =
                || (0..).zip(hookup.channels).filter(|(_, own)| own.is_some()).map(|(channel, _)| channel);
            // Controls travel on a channel, so they need one that no other instrument hears.
            let is_private = |channel: &u8| {
                rack.hookups().filter(|other| other.channels[usize::from(*channel)].is_some()).count() == 1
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
            for (channel, keyboard, name) in &hookup.keyboards {
                routes.push(Message::Route { channel: *channel, keyboard: *keyboard as u16 });
                if keyboards.iter().all(|(_, known)| *known != own(name)) {
                    keyboards.push((*channel, own(name)));
                }
            }
            if hookup.keyboards.is_empty() {
                keyboards.extend(channels().next().map(|channel| (channel, own(&name))));
            }
            names.push(name);
        }
        let values = vec![0; knobs.len()];
        let panel = Arc::new(Panel::new(names.join(" + "), knobs, keyboards, routes));
        let ending = piece.map(|piece| Ending::new(lineup.end_frame(piece), tail_seconds, lineup.rate()));
        let mut stage = Box::new(Self { rack, panel, ending, frame: 0, values });
        stage.publish_controls();
        Ok((stage, account))
    }

    pub fn publish_controls(&mut self) {
        self.rack.read_controls(&mut self.values);
        self.panel.publish(&self.values);
    }
}
