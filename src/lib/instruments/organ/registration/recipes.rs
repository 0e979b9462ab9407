//! Each named registration is a recipe: a list of wishes that any organ fills as well as it can.

use super::family::Family::{self, *};
use super::keyboard_with;
use super::length::{TWELFTH, UNISON, is_same};
use super::specification::{self, Entry};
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

const PRINCIPAL: &[Family] = &[Principal, Flute, String, Colour, Unknown];
const FLUTE: &[Family] = &[Flute, Principal, String, Colour, Unknown];
const MIXTURE: &[Family] = &[Mixture, HighMixture];
/// A keyboard that no wish has given a foundation gets one from these families, in this order.
const LAST_RESORTS: &[Family] = &[Flute, Principal, String, Colour, Unknown, SoloReed, ChorusReed];
const FLUES: &[Family] = &[Principal, Flute, String];
const SOFT_PEDAL: &[Wish] = &[One(FLUTE, 16.0), One(FLUTE, 8.0)];
const FLUTES: &[Wish] = &[One(FLUTE, 8.0), One(&[Flute], 4.0)];
const STRINGS: &[Wish] = &[One(&[String, Flute], 8.0), One(&[Celeste], 0.0)];
const PRINCIPALS: &[Wish] = &[One(PRINCIPAL, 8.0), One(PRINCIPAL, 4.0), One(&[Principal], 2.0)];
const EVERYTHING: &[Wish] =
    &[Every(&[Principal, Flute, String, Mixture, HighMixture, ChorusReed, Unknown], 0.0)];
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
    coupled: Coupled,
    great_to_pedal: bool,
}

/// This says which manuals are coupled to the great.
#[derive(Clone, Copy)]
enum Coupled {
    None,
    /// This is the positive, or the swell on an organ that has no positive.
    Second,
    /// This is the manual that has the best strings, which is the swell if there is nothing to choose.
    Strings,
    All,
}

const PLAIN: Recipe = Recipe {
    name: "",
    great: FLUTES,
    other_manuals: FLUTES,
    pedal: SOFT_PEDAL,
    coupled: Coupled::None,
    great_to_pedal: false,
};

const RECIPES: &[Recipe] = &[
    Recipe {
        name: "plenum",
        great: &[
            One(PRINCIPAL, 8.0),
            One(PRINCIPAL, 4.0),
            One(&[Principal], TWELFTH),
            One(PRINCIPAL, 2.0),
            One(MIXTURE, 0.0),
        ],
        other_manuals: &[One(FLUTE, 8.0), One(PRINCIPAL, 4.0), One(PRINCIPAL, 2.0), One(MIXTURE, 0.0)],
        pedal: &[
            One(PRINCIPAL, 16.0),
            One(PRINCIPAL, 8.0),
            One(PRINCIPAL, 4.0),
            One(MIXTURE, 0.0),
            One(&[ChorusReed], 16.0),
        ],
        coupled: Coupled::Second,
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
    Recipe { name: "strings", great: STRINGS, other_manuals: STRINGS, coupled: Coupled::Strings, ..PLAIN },
    Recipe {
        name: "foundations",
        great: &[Every(FLUES, 8.0)],
        other_manuals: &[Every(FLUES, 8.0)],
        pedal: &[Every(FLUES, 16.0), Every(FLUES, 8.0)],
        coupled: Coupled::All,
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
        coupled: Coupled::All,
        great_to_pedal: false,
    },
    Recipe {
        name: "tutti",
        great: EVERYTHING,
        other_manuals: EVERYTHING,
        pedal: EVERYTHING,
        coupled: Coupled::All,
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
    let specifications: Vec<_> =
        (0..layout.keyboards.len()).map(|index| specification::of(layout, index)).collect();
    for recipe in RECIPES {
        if layout.presets.iter().all(|preset| preset.name != recipe.name) {
            layout.presets.push(Preset {
                name: recipe.name.to_owned(),
                program: None,
                drawn: layout.state_that_draws(&follow(recipe, layout, &specifications)),
            });
        }
    }
}

/// Returns the stops and couplers that a recipe draws on this organ.
///
/// A keyboard with no stop plays the great. A pedal or a great without 8' tone of its own gets it through couplers.
/// A floating division is coupled to its host. One without a host joins the great when all the manuals do.
fn follow(recipe: &Recipe, layout: &Layout, specifications: &[Vec<Entry>]) -> Vec<usize> {
    let great = keyboard_with(layout, Role::Great);
    let coupler = |from: Option<usize>, to: Option<usize>| {
        let (from, to) = from.zip(to)?;
        let links =
            layout.couplers.iter().filter(|c| c.is_unison() && c.from == from && layout.is_own(to, c.to));
        links.filter_map(|c| c.knob).find(|&knob| layout.shapes_music(knob))
    };
    let (mut drawn, mut coupled) = (Vec::new(), recipe.coupled);
    for (index, keyboard) in layout.playable() {
        let wishes = match keyboard.role {
            Some(Role::Great) => recipe.great,
            Some(Role::Pedal) => recipe.pedal,
            _ => recipe.other_manuals,
        };
        let is_pedal = keyboard.role == Some(Role::Pedal);
        let own = grant(wishes, &specifications[index], is_pedal);
        let lacks_unison = !own.iter().any(|stop| is_unison(stop));
        if is_pedal && (recipe.great_to_pedal || lacks_unison) || own.is_empty() {
            drawn.extend(coupler(Some(index), great));
        }
        drawn.extend(own.iter().flat_map(|stop| &stop.knobs));
        if keyboard.role == Some(Role::Great) && lacks_unison {
            coupled = Coupled::All;
        }
    }
    let others = [Role::Positive, Role::Swell].into_iter().filter_map(|role| keyboard_with(layout, role));
    let has = |keyboard: usize, family| specifications[keyboard].iter().any(|stop| stop.family == family);
    let manuals: Vec<usize> = match coupled {
        Coupled::None => Vec::new(),
        Coupled::Second => others.take(1).collect(),
        Coupled::Strings => {
            others.max_by_key(|&it| (has(it, Celeste), has(it, String))).into_iter().collect()
        }
        Coupled::All => others.collect(),
    };
    drawn.extend(manuals.into_iter().filter_map(|manual| coupler(great, Some(manual))));
    for floating in &layout.floating {
        if floating.host.is_some() {
            drawn.extend(coupler(floating.host, Some(floating.division)));
        } else if let (Coupled::All, Some(knob)) = (coupled, coupler(great, Some(floating.division))) {
            let stops = grant(recipe.other_manuals, &specifications[floating.division], false);
            drawn.extend(stops.iter().flat_map(|stop| &stop.knobs).chain([&knob]));
        }
    }
    drawn
}

/// A stop that lacks more of its keyboard's keys than this covers only a part of the compass.
const MISSING_KEYS_ALLOWED: u32 = 5;

/// Returns the stops that fill the wishes. A keyboard that has stops always gets a foundation over all its compass, so
/// that each key sounds at its pitch.
fn grant<'a>(wishes: &[Wish], specification: &'a [Entry], is_pedal: bool) -> Vec<&'a Entry> {
    let mut stops: Vec<_> =
        specification.iter().filter(|stop| stop.family != Toy && !stop.transposes).collect();
    let compass = stops.iter().fold(0, |keys, stop| keys | stop.keys);
    let is_partial = |stop: &Entry| (compass & !stop.keys).count_ones() > MISSING_KEYS_ALLOWED;
    stops.sort_by_key(|stop| is_partial(stop));
    let matching = |wanted: Family, feet: f64| {
        let fits = move |stop: &&Entry| stop.family == wanted && (feet == 0.0 || is_same(stop.feet, feet));
        stops.iter().copied().filter(fits)
    };
    let mut granted: Vec<&Entry> = Vec::new();
    for &wish in wishes {
        let (One(families, feet) | Every(families, feet)) = wish;
        let candidates = families.iter().flat_map(|&wanted| matching(wanted, feet));
        granted.extend(candidates.take(if matches!(wish, One(..)) { 1 } else { usize::MAX }));
    }
    let is_foundation =
        |stop: &&&Entry| is_unison(stop) || is_pedal && stop.feet > UNISON && has_one_pitch(stop);
    let mut bare = granted.iter().filter(is_foundation).fold(compass, |bare, stop| bare & !stop.keys);
    while bare == compass || bare.count_ones() > MISSING_KEYS_ALLOWED {
        let helpful =
            stops.iter().filter(|stop| stop.keys & bare != 0 && (bare == compass || is_foundation(stop)));
        // A stop at the right pitch comes first. Then the softest family wins, and the stop that doubles fewest keys.
        let oddness = |stop: &&&Entry| {
            let family = LAST_RESORTS.iter().position(|&it| it == stop.family).unwrap_or(usize::MAX);
            let tenths_of_an_octave = ((stop.feet / UNISON).log2().abs() * 10.0) as u32;
            let is_flue = FLUTE.contains(&stop.family);
            (!is_foundation(stop), !is_flue, tenths_of_an_octave, (stop.keys & !bare).count_ones(), family)
        };
        let Some(&best) = helpful.min_by_key(oddness) else { break };
        granted.push(best);
        bare &= !best.keys;
    }
    granted
}

fn has_one_pitch(stop: &Entry) -> bool {
    !stop.family.is_mixture() && !matches!(stop.family, Tierce | Celeste)
}

/// Returns whether the stop gives 8' tone by itself.
fn is_unison(stop: &Entry) -> bool {
    has_one_pitch(stop) && is_same(stop.feet, UNISON)
}
