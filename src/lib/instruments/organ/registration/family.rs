//! This module tells what kind of stop a label names, in the languages of Europe's organ builders.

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
    /// These mixtures, such as the Cymbel, lie above the main one.
    HighMixture,
    /// These are tierces, and compound stops that hold one.
    Tierce,
    /// These are bells, struck strings, bird calls and the like.
    Toy,
    /// Neither the pipes nor the label tell the family.
    Unknown,
}

impl Family {
    /// Returns the name that `info` shows.
    pub fn name(self) -> &'static str {
        match self {
            Self::Principal => "principal",
            Self::Flute => "flute",
            Self::Colour => "coloured flue",
            Self::String => "string",
            Self::Celeste => "celeste",
            Self::ChorusReed => "chorus reed",
            Self::SoloReed => "solo reed",
            Self::Mixture => "mixture",
            Self::HighMixture => "high mixture",
            Self::Tierce => "tierce",
            Self::Toy => "percussion or toy",
            Self::Unknown => "unknown",
        }
    }

    pub fn is_mixture(self) -> bool {
        matches!(self, Self::Mixture | Self::HighMixture)
    }
}

const NOISES: &str =
    "noise blower motor gerausch geblase bruit soufflerie geluid traktur tractuur keyaction _tracker";
const TRANSPOSING: &str = "camerton kammerton transpos";

/// The first stem that a label contains decides, so the more telling ones come first. A `_` marks the edge of a word.
const STEMS: &[(Family, &str)] = &[
    (Family::Celeste, "voxcelesta vocecelesta"),
    (Family::Toy, "belstern glock carill chime nachtigal rossignol usignolo vogelges kuckuck campan klokk"),
    (
        Family::Toy,
        "celesta klavier harpsich cembal xyloph marimba chrysogl pauke timpan _harp_ _harpe_ _harfe_",
    ),
    (Family::Celeste, "celest coelest undamar schweb voceumana zweving fiffar biffar angelica"),
    (Family::ChorusReed, "cornopean"),
    (
        Family::Tierce,
        "cornet kornet sesqui sexqui seskvi terz tierce terti terts _ters terc seventeenth septim",
    ),
    (Family::HighMixture, "cymb cimb zimb scharf scherp sharp skarp acuta akuta"),
    (
        Family::Mixture,
        "mixt mikst fourni furni pleinjeu ripieno rausch ruisp hintersatz lleno progress _mix_",
    ),
    (Family::String, "dulciana dulciane"),
    (
        Family::SoloReed,
        "oboe hautb hobo crom krum krom crum cremona clarinet klarinet humana humaine regal schalm",
    ),
    (Family::SoloReed, "skalm chalum dulzian dulcia ranket sordun musette touz orlos kinura saxoph"),
    (Family::SoloReed, "coranglais englishhorn frenchhorn bassethorn"),
    (Family::ChorusReed, "trump tromp tromb posaun bazuin basun bombard clairon clarion clarin klaroen tuba"),
    (Family::ChorusReed, "fagot basson bassoon ophicl chamade bajonc _tpt_"),
    (Family::Colour, "quintad quintat kwintad kvintad _none_"),
    (Family::String, "gamb viol salic saliz salcion aeolin eolin fugara cello kerauloph"),
    (Family::Principal, "flautado"),
    (
        Family::Flute,
        "flut flot floet floj fluit flaut flet huilu gedac gedec gedek gedak bourdon bordun bordon",
    ),
    (Family::Flute, "stopped stopd subbas soubas sousbas untersatz holp hohl roer rohr nachthorn nachthoorn"),
    (
        Family::Flute,
        "cordenuit gemsho nasa naza larigot siff picc flageol tibia melodia suabile clarab claribel",
    ),
    (Family::Flute, "copula koppelf baarp octavin ottavina liebl tapad _st_diap _std_diap _ged_ _fl_"),
    (Family::Principal, "princip prinzip pryncyp prestant praestant montre diap octa okta ottava doublette"),
    (
        Family::Principal,
        "fifteenth twelfth quint kwint kvint choral koraal openwood contrebasse decima sedec",
    ),
    (Family::Principal, "docena quincena _prin_ _princ_ _oct_"),
    (Family::ChorusReed, "_horn_"),
    (Family::Toy, "_bell_ _bells_ _piano_ _gong_ _drum_"),
];

/// Returns the stop's own name. Hauptwerk's labels read `009 Stop: Gt: Dulciana 8`.
pub(super) fn own_name(label: &str) -> &str {
    label.rsplit(':').map(str::trim).find(|part| part.contains(char::is_alphabetic)).unwrap_or(label)
}

/// This is a label in the forms in which stems are looked for.
pub(super) struct Spelling {
    /// A label that had to fit a round knob may be hyphenated, so this has no spaces or hyphens.
    joined: String,
    /// Each word has a `_` at both ends.
    words: String,
}

impl Spelling {
    pub fn of(label: &str) -> Self {
        let plain = deunicode::deunicode(label).to_ascii_lowercase();
        let words = plain.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
        Self {
            joined: text::fold(label).replace(['-', '.'], ""),
            words: format!("_{}_", words.collect::<Vec<_>>().join("_")),
        }
    }

    pub fn has_any(&self, stems: &str) -> bool {
        stems
            .split(' ')
            .any(|stem| if stem.contains('_') { &self.words } else { &self.joined }.contains(stem))
    }
}

/// Returns whether the label is that of the organ's own machinery.
pub(in crate::instruments::organ) fn names_noise(label: &str) -> bool {
    Spelling::of(label).has_any(NOISES)
}

/// Returns whether the label names a kind of stop that is known.
pub(in crate::instruments::organ) fn names_music(label: &str) -> bool {
    family(label) != Family::Unknown
}

pub(super) fn names_transposition(label: &str) -> bool {
    Spelling::of(label).has_any(TRANSPOSING)
}

pub(super) fn family(label: &str) -> Family {
    let spelling = Spelling::of(own_name(label));
    STEMS.iter().find(|(_, stems)| spelling.has_any(stems)).map_or(Family::Unknown, |(family, _)| *family)
}

#[cfg(test)]
mod tests {
    use super::Family::*;
    use super::*;

    #[test]
    fn labels_in_several_languages_tell_the_family() {
        for (expected, labels) in [
            (Principal, "Open Diapason 8'; Quinte 1 1/3; Kvinta 2 2/3' B; 1st Diapason; Principale basso"),
            (Flute, "Stopped Diapason 8 ft; Rohrflöte 4; Rörflöjt 4'; 12. Sous- basse 16'; RW Holpyp 8"),
            (Flute, "019 Stop: Sw: St Diapason 8; 002 Stop: Ped: Lieb Ged 16; Nasard 22/3"),
            (Celeste, "Voix Céleste 8; Unda maris"),
            (SoloReed, "Voix humaine 8; Dulcian 16"),
            (ChorusReed, "16' Bazuin; Trombone 16; Horn 8"),
            (Mixture, "Plein-jeu III; Mixtur 4fach"),
            (HighMixture, "Sharp Mixture III; Cymbel VI"),
            (String, "Viola da Gamba 8; Dulciana 8; Bell Gamba"),
            (Tierce, "Ters 1 3/5' D; Cornett III"),
            (Toy, "Celesta; Klavier; BW Carillion; Chimes; Harp; Cimbelstern"),
            (Unknown, "8'; Erzähler 8"),
        ] {
            labels.split("; ").for_each(|label| assert_eq!(family(label), expected, "{label}"));
        }
    }
}
