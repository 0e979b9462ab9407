//! A dry run plays a piece in silence, to learn what it will ask of the organ.

use super::console::Console;
use super::midi_map::MidiMap;
use super::{Action, Change, Needs};
use crate::instruments::BlockConfig;
use crate::midi::{Event, Message};

pub(super) struct DryRun {
    pub needs: Needs,
    pub notes: usize,
    pub notes_unplayed: usize,
    pub max_actions_in_a_block: usize,
    /// This holds, for each pipe that speaks, the frame at which it began.
    onsets: Vec<Option<u64>>,
}

impl DryRun {
    /// Plays `events` in silence. `opening` is what the first registration did to the `console`. The `mute` pipes
    /// count as missing.
    pub fn of(
        mut map: MidiMap,
        mut console: Console,
        opening: &[Action],
        events: &[Event],
        block_config: BlockConfig,
        mute: &[usize],
    ) -> Self {
        let pipes = console.layout().pipes;
        let needs = Needs {
            pipes: vec![false; pipes],
            longest_holds: vec![0; pipes],
            tremulants: [].into(),
            enclosures: [].into(),
            onsets: Default::default(),
        };
        let mut this =
            Self { needs, notes: 0, notes_unplayed: 0, max_actions_in_a_block: 0, onsets: vec![None; pipes] };
        opening.iter().for_each(|action| this.note(0, action.change));
        let mut block = 0;
        let mut actions = 0;
        for event in events {
            if let Message::NoteOn { channel, key, .. } = event.message {
                let pressed = map.key(console.layout(), channel, key);
                this.notes += 1;
                this.notes_unplayed +=
                    usize::from(!pressed.is_some_and(|(keyboard, key)| console.sounds(keyboard, key, mute)));
            }
            if std::mem::replace(&mut block, event.frame / block_config.block_frames as u64) != block {
                actions = 0;
            }
            map.apply(event.message, &mut console, &mut |change| {
                actions += 1;
                this.note(event.frame, change);
            });
            this.needs.onsets.end_message(event.frame);
            this.max_actions_in_a_block = this.max_actions_in_a_block.max(actions);
        }
        // The rack decides when the piece ends.
        for (hold, _) in this.needs.longest_holds.iter_mut().zip(&this.onsets).filter(|(_, on)| on.is_some())
        {
            *hold = u64::MAX;
        }
        this
    }

    fn note(&mut self, frame: u64, change: Change) {
        self.needs.note(change);
        match change {
            Change::Pipe { pipe, velocity: 0 } => {
                let held = frame - self.onsets[pipe].take().unwrap_or(frame);
                self.needs.longest_holds[pipe] = self.needs.longest_holds[pipe].max(held);
            }
            Change::Pipe { pipe, .. } => drop(self.onsets[pipe].get_or_insert(frame)),
            _ => {}
        }
    }
}
