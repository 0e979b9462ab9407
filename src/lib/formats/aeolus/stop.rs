//! These types hold one stop's voicing as plain data, whichever file it came from.

use std::fmt;

pub(crate) const HARMONICS: usize = 64;
pub(crate) const POINTS: usize = 11;
/// There are this many keys from one point of a curve to the next.
pub(crate) const POINT_SPACING: u8 = 6;
pub(crate) const SILENT_DB: f32 = -100.0;

/// A curve is a value that changes across the compass.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Curve {
    /// Bit i is set if point i was placed by hand in Aeolus's editor. It has no effect on the sound.
    pub placed: u32,
    pub values: [f32; POINTS],
}

impl Curve {
    /// Aeolus's editor marks this one point of a flat curve.
    pub const PLACED_WHEN_FLAT: u32 = 1 << 4;

    pub fn flat(value: f32) -> Self {
        Self { placed: Self::PLACED_WHEN_FLAT, values: [value; POINTS] }
    }

    /// Returns the value at `place`, which is in keys above the rank's first. Beyond the curve, its ends hold.
    pub fn at(&self, place: f32) -> f32 {
        let point = (place / f32::from(POINT_SPACING)).clamp(0.0, (POINTS - 1) as f32);
        let below = point as usize;
        let share = point.fract();
        self.values[below] * (1.0 - share) + self.values[(below + 1).min(POINTS - 1)] * share
    }
}

/// A parameter is a curve's key in a TOML stop, and its value where a file has none.
pub(crate) type Parameter = (&'static str, f32);

/// These curves apply to a whole pipe. The first [`IN_AE0`](Self::IN_AE0) are Aeolus's, in the order of its file.
#[derive(Clone, Copy, Debug)]
pub(crate) enum PipeCurve {
    VolumeDb,
    OffsetHz,
    RandomHz,
    Instability,
    GlideSeconds,
    GlideCents,
    ReleaseSeconds,
    ReleaseCents,
    ChiffDb,
    ChiffHarmonic,
    ChiffSeconds,
    WindDb,
    FlutterCents,
    RattleDb,
    WindResponse,
    Overblown,
}

impl PipeCurve {
    pub const IN_AE0: usize = 8;
    /// A TOML stop of version 1 has this many. Only natural pipes read the rest.
    pub const IN_VERSION_1: usize = 13;
    pub const PARAMETERS: [Parameter; 16] = [
        ("volume_db", -20.0),
        ("offset_hz", 0.0),
        ("random_hz", 0.0),
        ("instability", 0.0),
        ("glide_seconds", 0.01),
        ("glide_cents", 0.0),
        ("release_seconds", 0.01),
        ("release_cents", 0.0),
        ("chiff_db", SILENT_DB),
        ("chiff_harmonic", 3.0),
        ("chiff_seconds", 0.04),
        ("wind_db", SILENT_DB),
        ("flutter_cents", 0.0),
        ("rattle_db", SILENT_DB),
        ("wind_response", 1.0),
        ("overblown", 0.0),
    ];
}

/// Each harmonic has these curves, which stand in the order of an `.ae0`.
#[derive(Clone, Copy, Debug)]
pub(crate) enum HarmonicCurve {
    LevelDb,
    SpreadDb,
    AttackSeconds,
    AttackPeak,
}

impl HarmonicCurve {
    pub const PARAMETERS: [Parameter; 4] =
        [("level_db", SILENT_DB), ("spread_db", 0.0), ("attack_seconds", 0.05), ("attack_peak", 0.0)];
}

/// A ratio is a rank's pitch over that of an 8' rank, in lowest terms. It displays as feet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Ratio {
    pub above: u32,
    pub below: u32,
}

fn lowest_terms(above: u32, below: u32) -> (u32, u32) {
    let mut a = above;
    let mut b = below;
    while b != 0 {
        (a, b) = (b, a % b);
    }
    (above / a, below / a)
}

impl Ratio {
    pub const UNISON: Self = Self { above: 1, below: 1 };

    pub fn new(above: u32, below: u32) -> Option<Self> {
        (above > 0 && below > 0)
            .then(|| lowest_terms(above, below))
            .map(|(above, below)| Self { above, below })
    }

    /// Parses feet that are written as `8`, `2/3`, `2 2/3` or `2+2/3`.
    pub fn from_feet(text: &str) -> Option<Self> {
        let number =
            |text: &str| text.trim().parse::<u16>().ok().filter(|&number| number < 4096).map(u32::from);
        let text = text.trim().trim_end_matches('\'');
        let Some((head, parts)) = text.split_once('/') else { return Self::new(8, number(text)?) };
        let (whole, count) = head.trim().split_once([' ', '+']).unwrap_or(("0", head));
        Self::new(8 * number(parts)?, number(whole)? * number(parts)? + number(count)?)
    }

    pub fn value(self) -> f64 {
        f64::from(self.above) / f64::from(self.below)
    }
}

impl fmt::Display for Ratio {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (count, parts) = lowest_terms(8 * self.below, self.above);
        match (count / parts, count % parts) {
            (whole, 0) => write!(f, "{whole}"),
            (0, rest) => write!(f, "{rest}/{parts}"),
            (whole, rest) => write!(f, "{whole} {rest}/{parts}"),
        }
    }
}

/// A break of a mixture says that from `key` upward, each key has one pipe for each of `ranks`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Break {
    pub key: u8,
    pub ranks: Vec<Ratio>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Stop {
    pub name: String,
    pub short_name: String,
    pub copyright: String,
    pub comment: String,
    pub first_key: u8,
    pub last_key: u8,
    pub ratio: Ratio,
    /// If this is set, the stop was voiced for natural pipes, as a TOML stop of version 2 is.
    pub is_natural: bool,
    pub pipe: [Curve; PipeCurve::PARAMETERS.len()],
    /// There are [`HARMONICS`] curves for each [`HarmonicCurve`].
    pub harmonics: [Vec<Curve>; HarmonicCurve::PARAMETERS.len()],
    /// The breaks stand in rising order. With these, a pipe is voiced like the key that has its pitch at `ratio`.
    pub breaks: Vec<Break>,
    /// These are an `.ae0`'s first 192 bytes, which are kept where the fields above would not give them back.
    pub ae0_header: Option<Vec<u8>>,
    /// These bytes followed an `.ae0`'s curves.
    pub ae0_trailer: Vec<u8>,
}

impl Default for Stop {
    fn default() -> Self {
        Self {
            name: String::new(),
            short_name: String::new(),
            copyright: String::new(),
            comment: String::new(),
            first_key: 36,
            last_key: 96,
            ratio: Ratio::UNISON,
            is_natural: false,
            pipe: PipeCurve::PARAMETERS.map(|(_, absent)| Curve::flat(absent)),
            harmonics: HarmonicCurve::PARAMETERS.map(|(_, absent)| vec![Curve::flat(absent); HARMONICS]),
            breaks: Vec::new(),
            ae0_header: None,
            ae0_trailer: Vec::new(),
        }
    }
}

/// This describes one of the pipes of a key.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PipePlace {
    pub ratio: f64,
    /// The pipe's curves are read at this place, in keys above the first.
    pub place: f32,
}

impl Stop {
    /// Returns the stop's name on one line. In the file, `$` breaks the line and `-$` breaks a word.
    pub fn label(&self) -> String {
        self.name.replace("-$", "").replace('$', " ").split_whitespace().collect::<Vec<_>>().join(" ")
    }

    pub fn value(&self, curve: PipeCurve, place: f32) -> f32 {
        self.pipe[curve as usize].at(place)
    }

    /// Returns the value of a harmonic's curve at `place`. The `index` 0 is the fundamental.
    pub fn harmonic(&self, curve: HarmonicCurve, index: usize, place: f32) -> f32 {
        self.harmonics[curve as usize][index].at(place)
    }

    pub fn pipes_at(&self, key: u8) -> Vec<PipePlace> {
        if !(self.first_key..=self.last_key).contains(&key) {
            return Vec::new();
        }
        let in_force = |breaks: &[Break]| {
            breaks
                .iter()
                .rfind(|found| found.key <= key)
                .map_or(vec![self.ratio], |found| found.ranks.clone())
        };
        let by_pitch = !self.breaks.is_empty();
        let ranks = if by_pitch { in_force(&self.breaks) } else { in_force(&self.comment_breaks()) };
        let pipe = |ratio: Ratio| {
            let above = if by_pitch { 12.0 * (ratio.value() / self.ratio.value()).log2() } else { 0.0 };
            PipePlace { ratio: ratio.value(), place: f32::from(key - self.first_key) + above as f32 }
        };
        ranks.into_iter().map(pipe).collect()
    }

    /// Reads the breaks that forks of Aeolus keep in the comment, as in `$36:1+1/3 60:2$`. Such stops still read
    /// their curves by key.
    fn comment_breaks(&self) -> Vec<Break> {
        let parse = |item: &str| {
            let (key, feet) = item.split_once(':')?;
            let ranks = if feet == "0" { Vec::new() } else { vec![Ratio::from_feet(feet)?] };
            Some(Break { key: key.parse().ok()?, ranks })
        };
        let list = self.comment.split('$').nth(1).unwrap_or_default();
        let mut breaks: Vec<Break> = list.split_whitespace().map_while(parse).collect();
        breaks.sort_by_key(|found| found.key);
        breaks
    }
}
