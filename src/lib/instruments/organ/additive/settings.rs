//! These are the `--set` keys of an additive organ. The defaults are Aeolus's; an instrument's `windchest.toml` may
//! change them.

use super::source::OrganSource;
use crate::error::ParseError;
use crate::formats::aeolus::definition::SECTIONS;
use crate::formats::aeolus::extras;
use crate::instruments::InstrumentOptions;
use crate::instruments::settings::{Setting, Settings};
use crate::{Error, Result, text};

/// Each audio section has these keys. The plain key sets all four sections, and `section2.width` sets one.
const SECTION_KEYS: [(&str, f64, [f64; 2], &str); 5] = [
    ("azimuth", 0.0, [-0.5, 0.5], "direction of the pipes, in turns"),
    ("width", 0.8, [0.0, 1.0], "spread of the pipes"),
    ("direct", 0.56, [0.0, 1.0], "level of the direct sound"),
    ("reflect", 0.25, [0.0, 1.0], "level of the early reflections"),
    ("reverb", 0.32, [0.0, 1.0], "level of the reverb"),
];

/// Each stone room has a name, the seconds in which its reverb falls by 60 dB, and its size in seconds.
const STONE_ROOMS: [(&str, f64, f64); 3] =
    [("church", 3.2, 0.075), ("chapel", 1.5, 0.045), ("cathedral", 6.5, 0.13)];
/// Each seat has a name, and factors for the direct sound, the early reflections and the reverb. All are about as loud.
const SEATS: [(&str, [f64; 3]); 3] =
    [("middle", [1.0, 1.0, 1.0]), ("near", [1.6, 0.75, 0.65]), ("far", [0.5, 0.95, 1.2])];

/// Without their room, natural pipes need this gain to be as loud as they are in the middle of the church.
const DRY_GAIN: f64 = 2.0;

fn section_key(section: usize, key: &str) -> String {
    format!("section{}.{key}", section + 1)
}

fn defaults() -> Settings {
    let mut settings = vec![
        Setting::number("volume", 0.32, [0.0, 1.0], "master volume"),
        Setting::choice(
            "pipes",
            &["aeolus", "natural"],
            "Aeolus's pipes, or ones with a place, speech and wind of their own",
        ),
        Setting::choice(
            "room",
            &["aeolus", "chapel", "church", "cathedral"],
            "Aeolus's room, or one of stone with its own time and size",
        ),
        Setting::choice("seat", &SEATS.map(|(name, _)| name), "how far the listener is from the organ"),
        Setting::number("reverb.time", 4.0, [0.5, 12.0], "seconds for the reverb to fall by 60 dB"),
        Setting::number("reverb.delay", 0.075, [0.025, 0.15], "size of the room, in seconds"),
        Setting::number("position", 0.5, [-1.0, 1.0], "where the stereo pair points: 1 is at the organ"),
        Setting::number(
            "swell.darken",
            0.0,
            [0.0, 30.0],
            "dB that a closed box takes off the treble, beyond the bass",
        ),
        Setting::number(
            "tremulant.bend",
            0.0,
            [0.0, 60.0],
            "cents that a tremulant of depth 1 would bend the pitch",
        ),
        Setting::choice(
            "release",
            &["cut", "smooth"],
            "whether one of Aeolus's pipes is cut at -20 dB as it dies, or fades right out",
        ),
        Setting::number("noise", 1.0, [0.0, 4.0], "scales the chiff and wind of stops that have them"),
        Setting::number(
            "wind.sag",
            1.0,
            [0.0, 4.0],
            "scales how far the wind of natural pipes gives under a chord",
        ),
    ];
    settings
        .extend(SECTION_KEYS.map(|(key, default, range, help)| Setting::number(key, default, range, help)));
    for section in 0..SECTIONS {
        let own = |(key, default, range, _)| {
            Setting::number(section_key(section, key), default, range, "for one audio section")
        };
        settings.extend(SECTION_KEYS.map(own));
    }
    Settings(settings)
}

fn set(settings: &mut Settings, key: &str, value: &str) -> Result<(), String> {
    settings.set(key, value)?;
    match SECTION_KEYS.iter().find(|(known, ..)| known.eq_ignore_ascii_case(key)) {
        Some((key, ..)) => {
            (0..SECTIONS).try_for_each(|section| settings.set(&section_key(section, key), value))
        }
        None => Ok(()),
    }
}

/// Sets the keys of one file or command line. A room comes first, so that its time and size can be changed.
fn set_all(settings: &mut Settings, pairs: &[(String, String)]) -> Result<(), String> {
    let is_room = |key: &str| text::fold(key) == "room";
    if let Some((key, value)) = pairs.iter().rfind(|(key, _)| is_room(key)) {
        settings.set(key, value)?;
        if let Some((_, seconds, size)) = STONE_ROOMS.into_iter().find(|(name, ..)| settings.is("room", name))
        {
            settings.set("reverb.time", &seconds.to_string())?;
            settings.set("reverb.delay", &size.to_string())?;
        }
    }
    pairs.iter().try_for_each(|(key, value)| set(settings, key, value))
}

pub(super) fn resolve(source: &OrganSource, options: &InstrumentOptions) -> Result<Settings> {
    let mut settings = defaults();
    set_all(&mut settings, &source.extras.settings)
        .map_err(|cause| ParseError::whole(cause).in_file(&source.directory.join(extras::FILE_NAME)))?;
    set_all(&mut settings, &options.settings).map_err(|cause| Error::usage(format!("--set: {cause}")))?;
    Ok(settings)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Section {
    pub azimuth: f64,
    pub width: f64,
    pub direct: f64,
    pub reflect: f64,
    pub reverb: f64,
}

/// This holds the settings in the form that the sounding parts need.
#[derive(Clone, Debug)]
pub(super) struct Sound {
    pub volume: f64,
    pub has_natural_pipes: bool,
    pub is_of_stone: bool,
    pub reverb_seconds: f64,
    pub room_seconds: f64,
    pub position: f64,
    pub swell_darken_db: f64,
    pub tremulant_bend_cents: f64,
    pub smooth_release: bool,
    pub noise_gain: f32,
    pub wind_softness: f32,
    /// Sections with equal settings are summed and processed once, so this holds only the different ones.
    pub sections: Vec<Section>,
    /// This gives each section of the definition its place in `sections`.
    pub section_of: [usize; SECTIONS],
}

impl Sound {
    pub fn new(settings: &Settings, dry: bool) -> Self {
        let has_natural_pipes = settings.is("pipes", "natural");
        let (_, seat) = SEATS.into_iter().find(|(name, _)| settings.is("seat", name)).unwrap_or(SEATS[0]);
        let mut sections: Vec<Section> = Vec::new();
        let section_of = std::array::from_fn(|index| {
            let [azimuth, width, direct, reflect, reverb] =
                SECTION_KEYS.map(|(key, ..)| settings.number(&section_key(index, key)));
            let mut section = Section {
                azimuth,
                width,
                direct: seat[0] * direct,
                reflect: seat[1] * reflect,
                reverb: seat[2] * reverb,
            };
            if dry {
                // Most of what is heard of natural pipes is their room, so without it they would be too quiet.
                let direct = if has_natural_pipes { DRY_GAIN * direct } else { section.direct };
                section = Section { direct, reflect: 0.0, reverb: 0.0, ..section };
            }
            sections.iter().position(|known| *known == section).unwrap_or_else(|| {
                sections.push(section);
                sections.len() - 1
            })
        });
        Self {
            volume: settings.number("volume"),
            has_natural_pipes,
            is_of_stone: !settings.is("room", "aeolus"),
            reverb_seconds: settings.number("reverb.time"),
            room_seconds: settings.number("reverb.delay"),
            position: settings.number("position"),
            swell_darken_db: settings.number("swell.darken"),
            tremulant_bend_cents: settings.number("tremulant.bend"),
            smooth_release: settings.is("release", "smooth"),
            noise_gain: settings.number("noise") as f32,
            wind_softness: settings.number("wind.sag") as f32,
            sections,
            section_of,
        }
    }

    /// Returns how many channels the pipes give the room for each audio section.
    pub fn section_channels(&self) -> usize {
        if self.has_natural_pipes { super::natural_pipes::SIDES } else { super::wiring::BUSES }
    }
}
