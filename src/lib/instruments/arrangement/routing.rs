//! A routing says which keyboard each channel or track plays. It is the value of `--route`.

use std::collections::BTreeMap;

use super::Role;
use crate::instruments::{InputMap, RoutedKeyboard};
use crate::midi::voices::Voice;
use crate::midi::{Channels, Message, Piece};
use crate::{Error, Result};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Routing {
    pub channels: [Option<usize>; 16],
    /// These tracks, counted from 0, go elsewhere than their channel. Notation programs put all staves on one
    /// channel.
    pub tracks: BTreeMap<u16, usize>,
    /// The notes of these voices are taken out of their channels, and go to keyboards of their own.
    pub voices: BTreeMap<(u8, Voice), usize>,
}

impl Routing {
    /// Parses `1=I,2-3=II,t4=P,1:bass=P`. `find` turns a name into a keyboard, or says why it cannot.
    pub fn parse(text: &str, find: impl Fn(&str) -> Result<usize, String>) -> Result<Self> {
        let wrong = |cause: String| Error::usage(format!("--route: {cause}"));
        let mut routing = Self::default();
        for item in text.split(',').map(str::trim).filter(|item| !item.is_empty()) {
            let (source, name) = item
                .split_once('=')
                .ok_or_else(|| wrong(format!("'{item}' is not CHANNEL=KEYBOARD, such as 1=I")))?;
            let keyboard = find(name.trim()).map_err(wrong)?;
            if let Some(track) = source.strip_prefix(['t', 'T']) {
                let index = crate::midi::track_index(track.trim());
                let index = index.ok_or_else(|| wrong(format!("'{source}' is not a track from t1 up")))?;
                routing.tracks.insert(index, keyboard);
                continue;
            }
            let voice_named = |name: &str| {
                Voice::named(name).ok_or_else(|| wrong(format!("'{name}' is not {}", Voice::CHOICES)))
            };
            let (channels, voice) = match source.split_once(':') {
                None => (source, None),
                Some((channels, name)) => (channels, Some(voice_named(name)?)),
            };
            for channel in channels.parse::<Channels>().map_err(|error| wrong(error.to_string()))?.iter() {
                let earlier = match voice {
                    None => routing.channels[usize::from(channel)].replace(keyboard),
                    Some(voice) => routing.voices.insert((channel, voice), keyboard),
                };
                if earlier.is_some_and(|other| other != keyboard) {
                    let cause =
                        format!("channel {} is given two keyboards; draw a coupler instead", channel + 1);
                    return Err(wrong(cause));
                }
            }
        }
        if routing == Self::default() { Err(wrong("it is empty".to_owned())) } else { Ok(routing) }
    }

    /// Makes a routing for live input. The first channels play the keyboards in order of role, and the rest play the
    /// great.
    ///
    /// `roles` has `None` for a keyboard that no player can reach.
    pub fn by_role(roles: impl Iterator<Item = Option<Role>>, channels: Channels) -> Self {
        let mut keyboards: Vec<(Role, usize)> =
            roles.zip(0..).filter_map(|(role, index)| Some((role?, index))).collect();
        keyboards.sort_unstable();
        let mut routing = Self::default();
        for (place, channel) in channels.iter().enumerate() {
            routing.channels[usize::from(channel)] =
                keyboards.get(place).or(keyboards.first()).map(|found| found.1);
        }
        routing
    }

    /// Returns the routing that a file from `play --record-midi` carries.
    pub fn recorded(piece: &Piece, is_keyboard: impl Fn(usize) -> bool) -> Option<Self> {
        let mut routing = Self::default();
        for event in piece.events.iter().take_while(|event| event.seconds == 0.0) {
            if let Message::Route { channel, keyboard } = event.message {
                routing.channels[usize::from(channel)] =
                    Some(keyboard.into()).filter(|&index| is_keyboard(index));
            }
        }
        Some(routing).filter(|routing| *routing != Self::default())
    }

    /// Turns the routing into a map for live input. `own_channel` gives the instrument's channel for an incoming one
    /// and its keyboard.
    pub fn input_map(
        &self,
        transpose: i8,
        name: impl Fn(usize) -> String,
        mut own_channel: impl FnMut(u8, usize) -> Option<u8>,
    ) -> InputMap {
        let mut input_map = InputMap { transpose, ..InputMap::CLOSED };
        for (channel, keyboard) in
            (0..).zip(self.channels).filter_map(|(channel, keyboard)| Some((channel, keyboard?)))
        {
            input_map.channels[usize::from(channel)] = own_channel(channel, keyboard);
            input_map.keyboards.push(RoutedKeyboard { channel, keyboard, name: name(keyboard) });
        }
        input_map
    }

    /// Returns whether a voice is taken out of any channel, which only automatic mode can do.
    pub fn takes_out_a_voice(&self) -> bool {
        !self.voices.is_empty()
    }

    pub fn keyboard(&self, track: u16, channel: u8) -> Option<usize> {
        self.tracks.get(&track).copied().or(self.channels[usize::from(channel)])
    }

    /// Returns each source with its keyboard, as `--route` spells them.
    pub fn pairs(&self, name: impl Fn(usize) -> String) -> Vec<(String, String)> {
        let channels =
            (1..).zip(self.channels).filter_map(|(number, keyboard)| Some((format!("{number}"), keyboard?)));
        let tracks =
            self.tracks.iter().map(|(track, &keyboard)| (format!("t{}", u32::from(*track) + 1), keyboard));
        let voices = self
            .voices
            .iter()
            .map(|((channel, voice), &keyboard)| (format!("{}:{}", channel + 1, voice.name()), keyboard));
        channels.chain(tracks).chain(voices).map(|(source, keyboard)| (source, name(keyboard))).collect()
    }

    /// Returns the options that repeat a guessed routing.
    pub fn as_options(&self, name: impl Fn(usize) -> String) -> Vec<String> {
        let items: Vec<_> =
            self.pairs(name).iter().map(|(source, keyboard)| format!("{source}={keyboard}")).collect();
        if items.is_empty() { Vec::new() } else { vec!["--route".into(), items.join(","), "--fit".into()] }
    }
}
