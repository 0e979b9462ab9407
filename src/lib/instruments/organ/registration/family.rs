//! This module tells what kind of stop a label names, in English, German, French, Dutch and Italian.

use crate::formats::aeolus::stop::Ratio;
use crate::text;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Family {
    Principal,
    Flute,
    /// These are flues too coloured to blend, such as the Quintadena.
    Colour,
    String,
    /// The rank is tuned to beat against another rank.
    Celeste,
    ChorusReed,
    SoloReed,
    Mixture,
    /// These are tierces, and compound stops that hold one.
    Tierce,
    /// These are bells, noises and the like.
    Toy,
}

const NOISES: &str = "noise blower motor gerausch geblase bruit soufflerie geluid traktur tractuur keyaction";

/// The first stem that a label contains decides, so the more telling ones come first.
const STEMS: &[(Family, &str)] = &[
    (Family::Toy, NOISES),
    (Family::Toy, "zimbelstern cymbelstern glock carillon chime harp nachtigall rossignol"),
    (Family::Celeste, "celest coelest undamar schweb voceumana zweving"),
    (Family::ChorusReed, "cornopean"),
    (Family::Tierce, "cornet kornet sesqui sexqui terz tierce tertia terts seventeenth septim"),
    (
        Family::Mixture,
        "mixt fourni furni cymb cimb zimb scharf scherp sharp pleinjeu ripieno rausch ruisp hintersatz acuta",
    ),
    (
        Family::SoloReed,
        "oboe hautb hobo crom krum krom crum cremona clarinet klarinet humana humaine regal schalm chalum dulzian",
    ),
    (Family::SoloReed, "dulciaan ranket sordun musette touz coranglais englishhorn frenchhorn bassethorn"),
    (
        Family::ChorusReed,
        "trump tromp tromb posaun bazuin bombard clairon clarion clarin klaroen tuba fagot basso ophicl chamade",
    ),
    (Family::Colour, "quintad quintat kwintad none"),
    (Family::String, "gamb viol salic aeolin eolin dulciana fugara cello kerauloph"),
    (
        Family::Flute,
        "flut flot floet fluit flaut gedac gedec gedek gedak bourdon bordun bordon stopped stopd subbas soubas sousbas",
    ),
    (
        Family::Flute,
        "untersatz holp hohl roer rohr nachthorn nachthoorn cordenuit gemsho nasa naza larigot siff picc flageol",
    ),
    (Family::Flute, "tibia melodia suabile clarab copula koppelf baarpijp octavin ottavina"),
    (
        Family::Principal,
        "princip prinzip prestant praestant montre diapason octa okta ottava doublette fifteenth twelfth",
    ),
    (Family::Principal, "quint kwint choral koraal openwood contrebasse"),
];

fn plain(label: &str) -> String {
    text::fold(label).replace(['-', '.'], "")
}

/// Returns whether the label is that of the organ's own machinery.
pub(in crate::instruments::organ) fn is_noise(label: &str) -> bool {
    let plain = plain(label);
    NOISES.split(' ').any(|stem| plain.contains(stem))
}

pub(super) fn family(label: &str) -> Option<Family> {
    let plain = plain(label);
    let found = STEMS.iter().find(|(_, stems)| stems.split(' ').any(|stem| plain.contains(stem)));
    found.map(|(family, _)| *family)
}

/// Guesses the family of a stop whose label says nothing. In doubt it is a flute, which does least harm in any
/// registration.
pub(super) fn family_by_pitch(feet: f64, ranks: usize) -> Family {
    let octaves_from_tierce = (feet / 1.6).log2();
    if ranks > 1 && feet < 4.0 {
        Family::Mixture
    } else if (octaves_from_tierce - octaves_from_tierce.round()).abs() < 0.02 {
        Family::Tierce
    } else {
        Family::Flute
    }
}

/// Returns the label without the stop's own number, as in `12. Bourdon 16`.
fn unnumbered(label: &str) -> &str {
    let rest = label.trim_start().trim_start_matches(|c: char| c.is_ascii_digit());
    let name = rest.trim_start_matches(['.', ' ']);
    let has_length = name.starts_with(char::is_alphabetic) && name.contains(|c: char| c.is_ascii_digit());
    if has_length || rest.starts_with(". ") { name } else { label }
}

/// Returns the length in feet from a label such as `Nazard 2 2/3'` or `8' Flute`. A count of ranks, as in `4f` or
/// `3-4 rks`, is not a length.
pub(super) fn feet(label: &str) -> Option<f64> {
    let label = unnumbered(label);
    let plain = deunicode::deunicode(&label.replace('⅔', " 2/3").replace('⅓', " 1/3").replace('⅗', " 3/5"));
    let start = plain.find(|c: char| c.is_ascii_digit())?;
    let length = plain[start..]
        .find(|c: char| !c.is_ascii_digit() && !" /+".contains(c))
        .unwrap_or(plain.len() - start);
    let (number, unit) = plain[start..].split_at(length);
    let unit = unit.to_lowercase();
    let counts_ranks = unit == "f"
        || ["-", "f.", "fach", "x", "rk", "rang", "rgs", "st."].iter().any(|end| unit.starts_with(end));
    // `22/3` is how 2 2/3 looks once its space is lost.
    let spaced = match number.trim().as_bytes() {
        [whole, count, b'/', parts] => format!("{} {}/{}", *whole as char, *count as char, *parts as char),
        _ => number.to_owned(),
    };
    Ratio::from_feet(&spaced)
        .filter(|_| !counts_ranks)
        .map(|ratio| 8.0 / ratio.value())
        .filter(|feet| *feet <= 64.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_in_four_languages_tell_family_and_length() {
        for (label, expected, length) in [
            ("Open Diapason 8'", Family::Principal, Some(8.0)),
            ("Stopped Diapason 8 ft", Family::Flute, Some(8.0)),
            ("Rohrflöte 4", Family::Flute, Some(4.0)),
            ("Quinte 1 1/3", Family::Principal, Some(4.0 / 3.0)),
            ("Nasard 22/3", Family::Flute, Some(8.0 / 3.0)),
            ("Voix Céleste 8", Family::Celeste, Some(8.0)),
            ("Voix humaine 8", Family::SoloReed, Some(8.0)),
            ("16' Bazuin", Family::ChorusReed, Some(16.0)),
            ("12. Sous- basse 16'", Family::Flute, Some(16.0)),
            ("Plein-jeu III", Family::Mixture, None),
            ("Mixtur 4fach", Family::Mixture, None),
            ("Viola da Gamba 8", Family::String, Some(8.0)),
        ] {
            assert_eq!((family(label), feet(label)), (Some(expected), length), "{label}");
        }
    }
}
