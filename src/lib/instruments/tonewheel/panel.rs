//! The panel holds the drawbars and switches as controllers and program changes leave them.

use std::ops::Range;
use std::sync::Arc;

use super::controls;
use crate::dsp::TICK;
use crate::dsp::random::Random;
use crate::formats::setbfree::{ControllerMap, Programmes, Property, Values};
use crate::midi::{EventSpan, Message};

/// This holds the keyboard that each MIDI channel plays.
pub(super) type ChannelMap = [Option<usize>; 16];

/// In automatic mode, the controllers that the user has mapped arrive on this channel and the next two.
pub(super) const FIRST_USER_CHANNEL: u8 = 3;

#[derive(Clone)]
pub(super) struct Panel {
    pub values: Values,
    pub channels: ChannelMap,
    pub controllers: ControllerMap,
    /// This map serves the channels from [`FIRST_USER_CHANNEL`] up. It is empty outside automatic mode.
    pub user_controllers: ControllerMap,
    programmes: Arc<Programmes>,
    random: Random,
    has_moved: bool,
}

impl Panel {
    pub fn new(values: Values, controllers: ControllerMap, programmes: Programmes, random: Random) -> Self {
        let mut channels = [None; 16];
        // Of two keyboards on one channel, the upper gets it.
        for (keyboard, channel) in values.run::<3>(Property::UpperChannel).into_iter().enumerate().rev() {
            channels[channel as usize - 1] = Some(keyboard);
        }
        let (user_controllers, programmes) = (ControllerMap::EMPTY, Arc::new(programmes));
        Self { values, channels, controllers, user_controllers, programmes, random, has_moved: true }
    }

    /// Returns the place among the programmes that a program change asks for.
    fn programme_number(&self, program: u8) -> Option<usize> {
        Some(usize::from(program) + self.values[Property::ProgrammeOffset] as usize)
            .filter(|&number| number > 0)
    }

    /// Returns whether a program change recalls a programme from the user's own files.
    pub fn has_users_programme(&self, program: u8) -> bool {
        self.programme_number(program)
            .and_then(|it| self.programmes.get(it))
            .is_some_and(|it| !it.is_built_in)
    }

    pub fn apply(&mut self, message: Message) {
        match message {
            Message::Controller { channel, number, value } => {
                if let Some(keyboard) = self.channels[usize::from(channel)] {
                    self.has_moved |= self.controllers.apply(keyboard, number, value, &mut self.values);
                } else if let Some(keyboard @ ..3) = channel.checked_sub(FIRST_USER_CHANNEL) {
                    self.has_moved |=
                        self.user_controllers.apply(keyboard.into(), number, value, &mut self.values);
                }
            }
            Message::Program { number, .. } => {
                if let Some(programme) = self.programme_number(number).and_then(|it| self.programmes.get(it))
                {
                    programme.recall(&mut self.values, &mut self.random);
                    self.has_moved = true;
                }
            }
            Message::Control { index, value, .. } => {
                match usize::from(index).checked_sub(controls::FIRST_PROGRAMME) {
                    None => controls::write(&mut self.values, index.into(), value),
                    Some(place) => {
                        if let Some((_, programme)) = self.programmes.iter().nth(place) {
                            programme.recall(&mut self.values, &mut self.random);
                        }
                    }
                }
                self.has_moved = true;
            }
            _ => {}
        }
    }

    /// Returns whether anything has been set since the last call.
    pub fn take_movement(&mut self) -> bool {
        std::mem::take(&mut self.has_moved)
    }
}

pub(super) enum Step {
    Message(Message),
    /// Nothing happens during these ticks of the block.
    Run(Range<usize>),
}

/// Cuts a block into messages and the runs between them. A message acts at the start of its tick.
pub(super) fn steps(events: EventSpan<'_>, frames: usize) -> impl Iterator<Item = Step> {
    let mut events = events.iter().peekable();
    let mut done = 0;
    std::iter::from_fn(move || {
        let next = events.peek().map_or(frames, |(frame, _)| *frame) / TICK;
        if next > done {
            return Some(Step::Run(std::mem::replace(&mut done, next)..next));
        }
        events.next().map(|(_, message)| Step::Message(message))
    })
}
