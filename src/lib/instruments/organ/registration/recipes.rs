//! Each named registration is a recipe: a list of wishes that any organ fills as well as it can.

use super::family::Family::{self, *};
use super::family::{family, family_by_pitch, feet};
use super::keyboard_with;
use crate::instruments::arrangement::Role;
use crate::instruments::organ::layout::{Layout, Preset};

/// A wish asks for stops by family and length. A length of 0 feet means any length.
#[derive(Clone, Copy)]
enum Wish {
    /// This asks for the first stop of this length, trying the families in order.
    One(&'static [Family], f64),
    /// This asks for all stops of this length in these families.
    Every(&'static [Family], f64),
}
use Wish::{Every, One};

const PRINCIPAL: &[Family] = &[Principal, Flute];
const FLUTE: &[Family] = &[Flute, Principal];
const FLUES: &[Family] = &[Principal, Flute, String];
/// A Twelfth or Nazard is 2 2/3 feet long.
const TWELFTH: f64 = 8.0 / 3.0;
const SOFT_PEDAL: &[Wish] = &[One(FLUTE, 16.0), One(FLUTE, 8.0)];
const FLUTES: &[Wish] = &[One(FLUTE, 8.0), One(&[Flute], 4.0)];
const STRINGS: &[Wish] = &[One(&[String, Flute], 8.0), One(&[Celeste], 0.0)];
const PRINCIPALS: &[Wish] = &[One(PRINCIPAL, 8.0), One(PRINCIPAL, 4.0), One(&[Principal], 2.0)];
const EVERYTHING: &[Wish] = &[Every(&[Principal, Flute, String, Mixture, ChorusReed], 0.0)];
const GRAND_JEU: &[Wish] = &[
    One(FLUTE, 8.0),
    One(PRINCIPAL, 4.0),
    One(&[ChorusReed, SoloReed], 8.0),
    One(&[ChorusReed], 4.0),
    One(&[Tierce], 0.0),
];

/// A recipe has the wishes for each kind of keyboard, and the couplers to draw.
struct Recipe {
    name: &'static str,
    great: &'static [Wish],
    other_manuals: &'static [Wish],
    pedal: &'static [Wish],
    /// These manuals are coupled to the great.
    coupled: &'static [Role],
    great_to_pedal: bool,
}

const PLAIN: Recipe = Recipe {
    name: "",
    great: FLUTES,
    other_manuals: FLUTES,
    pedal: SOFT_PEDAL,
    coupled: &[],
    great_to_pedal: false,
};
const ALL_MANUALS: &[Role] = &[Role::Positive, Role::Swell];

const RECIPES: &[Recipe] = &[
    Recipe {
        name: "plenum",
        great: &[
            One(PRINCIPAL, 8.0),
            One(PRINCIPAL, 4.0),
            One(&[Principal], TWELFTH),
            One(PRINCIPAL, 2.0),
            One(&[Mixture], 0.0),
        ],
        other_manuals: &[One(FLUTE, 8.0), One(PRINCIPAL, 4.0), One(PRINCIPAL, 2.0), One(&[Mixture], 0.0)],
        pedal: &[
            One(PRINCIPAL, 16.0),
            One(PRINCIPAL, 8.0),
            One(PRINCIPAL, 4.0),
            One(&[Mixture], 0.0),
            One(&[ChorusReed], 16.0),
        ],
        coupled: &[Role::Positive],
        great_to_pedal: true,
    },
    Recipe {
        name: "principals",
        great: PRINCIPALS,
        other_manuals: PRINCIPALS,
        pedal: &[One(FLUTE, 16.0), One(PRINCIPAL, 8.0)],
        great_to_pedal: true,
        ..PLAIN
    },
    Recipe { name: "flutes", ..PLAIN },
    Recipe { name: "strings", great: STRINGS, other_manuals: STRINGS, coupled: &[Role::Swell], ..PLAIN },
    Recipe {
        name: "foundations",
        great: &[Every(FLUES, 8.0)],
        other_manuals: &[Every(FLUES, 8.0)],
        pedal: &[Every(FLUES, 16.0), Every(FLUES, 8.0)],
        coupled: ALL_MANUALS,
        great_to_pedal: true,
    },
    Recipe {
        name: "trio",
        great: &[One(FLUTE, 8.0), One(PRINCIPAL, 4.0)],
        other_manuals: &[One(FLUTE, 8.0), One(FLUTE, 4.0), One(FLUTE, 2.0)],
        pedal: &[One(FLUTE, 16.0), One(PRINCIPAL, 8.0)],
        ..PLAIN
    },
    Recipe {
        name: "solo",
        great: &[One(FLUTE, 8.0)],
        other_manuals: &[
            One(FLUTE, 8.0),
            One(&[SoloReed, Flute], 4.0),
            One(FLUTE, TWELFTH),
            One(&[Tierce, SoloReed], 0.0),
        ],
        ..PLAIN
    },
    Recipe {
        name: "reeds",
        great: GRAND_JEU,
        other_manuals: GRAND_JEU,
        pedal: &[
            One(PRINCIPAL, 16.0),
            One(PRINCIPAL, 8.0),
            One(&[ChorusReed], 16.0),
            One(&[ChorusReed], 8.0),
        ],
        coupled: ALL_MANUALS,
        great_to_pedal: false,
    },
    Recipe {
        name: "tutti",
        great: EVERYTHING,
        other_manuals: EVERYTHING,
        pedal: EVERYTHING,
        coupled: ALL_MANUALS,
        great_to_pedal: true,
    },
    Recipe {
        name: "solo-flute",
        great: &[One(FLUTE, 8.0)],
        other_manuals: &[One(FLUTE, 8.0)],
        pedal: &[One(FLUTE, 8.0)],
        ..PLAIN
    },
];

/// Adds each named registration that the organ does not define itself.
pub(in crate::instruments::organ) fn add_named(layout: &mut Layout) {
    for recipe in RECIPES {
        if layout.presets.iter().all(|preset| preset.name != recipe.name) {
            layout.presets.push(Preset {
                name: recipe.name.to_owned(),
                program: None,
                drawn: layout.state_that_draws(&follow(recipe, layout)),
            });
        }
    }
}

/// Returns the stops and couplers that a recipe draws on this organ. A keyboard with no stop is coupled to the great.
fn follow(recipe: &Recipe, layout: &Layout) -> Vec<usize> {
    let great = keyboard_with(layout, Role::Great);
    let coupler = |from: Option<usize>, to: Option<usize>| {
        let (from, to) = from.zip(to)?;
        let links =
            layout.couplers.iter().filter(|c| c.is_unison() && c.from == from && layout.is_own(to, c.to));
        links.filter_map(|c| c.knob).find(|&knob| layout.shapes_music(knob))
    };
    let mut drawn = Vec::new();
    for (index, keyboard) in layout.playable() {
        let wishes = match keyboard.role {
            Some(Role::Great) => recipe.great,
            Some(Role::Pedal) => recipe.pedal,
            _ => recipe.other_manuals,
        };
        let own = grant(wishes, layout, index);
        if keyboard.role == Some(Role::Pedal) && recipe.great_to_pedal || own.is_empty() {
            drawn.extend(coupler(Some(index), great));
        }
        drawn.extend(own);
    }
    drawn.extend(recipe.coupled.iter().filter_map(|&role| coupler(great, keyboard_with(layout, role))));
    drawn
}

/// This is a stop as the wishes see it.
struct Candidate {
    knob: usize,
    family: Family,
    feet: f64,
    is_half_compass: bool,
}

/// A stop with fewer keys than this covers only the bass or the treble. A short pedalboard has 27.
const SHORTEST_WHOLE_COMPASS: u32 = 27;
/// Lengths that differ by less than this are the same. It allows for a label such as 2.7'.
const FEET_TOLERANCE: f64 = 0.05;

/// Returns the knobs that fill the wishes. A keyboard that has stops always gets one near the unison, so that it
/// sounds at its pitch.
fn grant(wishes: &[Wish], layout: &Layout, keyboard: usize) -> Vec<usize> {
    let classify = |stop: &crate::instruments::organ::layout::Stop| {
        let label = &layout.knobs[stop.knob].label;
        let length = feet(label).unwrap_or(stop.feet);
        let kind = family(label).unwrap_or_else(|| family_by_pitch(length, stop.ranks.len()));
        let is_half_compass = stop.keys().count_ones() < SHORTEST_WHOLE_COMPASS;
        Candidate { knob: stop.knob, family: kind, feet: length, is_half_compass }
    };
    let mut stops: Vec<_> =
        layout.own_stops(keyboard).map(classify).filter(|stop| stop.family != Toy).collect();
    stops.sort_by_key(|stop| stop.is_half_compass);
    let matching = |wanted: Family, length: f64| {
        let has_length = move |stop: &Candidate| length == 0.0 || (stop.feet - length).abs() < FEET_TOLERANCE;
        stops.iter().filter(move |stop| stop.family == wanted && has_length(stop))
    };
    let mut granted: Vec<&Candidate> = Vec::new();
    for &wish in wishes {
        let (One(families, length) | Every(families, length)) = wish;
        let candidates = families.iter().flat_map(|&wanted| matching(wanted, length));
        granted.extend(candidates.take(if matches!(wish, One(..)) { 1 } else { usize::MAX }));
    }
    if !granted.iter().any(|stop| stop.feet >= 8.0 && !matches!(stop.family, Mixture | Tierce | Celeste)) {
        // A flue comes before any other stop, and then the length nearest to 8', in tenths of an octave.
        let oddness = |stop: &&Candidate| {
            (!FLUES.contains(&stop.family), ((stop.feet / 8.0).log2().abs() * 10.0) as u32)
        };
        granted.extend(stops.iter().min_by_key(oddness));
    }
    granted.into_iter().map(|stop| stop.knob).collect()
}
