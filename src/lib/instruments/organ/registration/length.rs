//! This module reads a stop's pitch from its label, where it stands as the length of the lowest pipe in feet.

use super::family::{Spelling, own_name};
use crate::formats::aeolus::stop::Ratio;

pub(super) const UNISON: f64 = 8.0;
/// A Twelfth or Nazard is 2 2/3 feet long.
pub(super) const TWELFTH: f64 = 8.0 / 3.0;

/// Stops with these stems have the same length on nearly every organ, so their labels often leave it out.
const USUAL: &[(f64, &str)] = &[
    (16.0, "subbas soubas sousbas contrebasse openwood"),
    (TWELFTH, "twelfth nasa naza duodecima docena"),
    (2.0, "fifteenth doublette piccolo octavin flageol superoct superokt decimaquinta quincena"),
    (4.0, "octav oktav octaaf ottava clairon clarion"),
    (1.6, "tierce seventeenth"),
    (4.0 / 3.0, "larigot decimanona"),
    (8.0 / 7.0, "septim"),
    (8.0 / 9.0, "_none_"),
];

/// Returns whether two lengths are the same. It allows for a label such as 2.7'.
pub(in crate::instruments::organ) fn is_same(a: f64, b: f64) -> bool {
    (a / b - 1.0).abs() < 0.025
}

/// Returns a stop's length in feet, from its `label` and from the length that its pipes are said to have.
///
/// The label comes first, because many organ files leave every pipe at the default of 8'.
pub(super) fn feet(label: &str, of_pipes: f64) -> f64 {
    let name = own_name(label);
    let written = lengths_in(name);
    let usual = || {
        let spelling = Spelling::of(name);
        let found = USUAL.iter().find(|(_, stems)| is_same(of_pipes, UNISON) && spelling.has_any(stems));
        found.map(|(feet, _)| *feet)
    };
    let chosen = (written.iter().find(|it| it.has_unit))
        .or_else(|| written.iter().find(|it| is_same(it.feet, of_pipes)))
        .or_else(|| written.last());
    chosen.map(|it| it.feet).or_else(usual).unwrap_or(of_pipes)
}

/// Writes a length as organ builders do, such as `2 2/3'`.
pub(crate) fn spell_feet(feet: f64) -> String {
    let parts = (1..=9).find(|&parts| is_same((feet * f64::from(parts)).round(), feet * f64::from(parts)));
    let Some(parts) = parts else { return format!("{feet:.2}'") };
    let count = (feet * f64::from(parts)).round() as u32;
    match (count / parts, count % parts) {
        (whole, 0) => format!("{whole}'"),
        (0, rest) => format!("{rest}/{parts}'"),
        (whole, rest) => format!("{whole} {rest}/{parts}'"),
    }
}

struct Written {
    feet: f64,
    /// A foot mark or `ft` follows the number.
    has_unit: bool,
}

/// Returns the numbers of a label that may be lengths. The stop's own number and a count of ranks are none.
fn lengths_in(label: &str) -> Vec<Written> {
    let fractions = [('⅔', " 2/3"), ('⅓', " 1/3"), ('⅗', " 3/5"), ('½', " 1/2")];
    let label = fractions.iter().fold(label.to_owned(), |label, (sign, digits)| label.replace(*sign, digits));
    let plain = deunicode::deunicode(&label).to_lowercase();
    let (mut found, mut done) = (Vec::new(), 0);
    while let Some(start) = plain[done..].find(|c: char| c.is_ascii_digit()).map(|at| done + at) {
        let (number, after) = plain[start..].split_at(number_length(&plain[start..]));
        done = start + number.len();
        let (word_before, unit) = (plain[..start].trim_end_matches([' ', '.']), after.trim_start());
        let is_ordinal = ["#", " no", " nr", "-"].iter().any(|it| word_before.ends_with(it))
            && !plain[..start].ends_with("- ")
            || ["st ", "nd ", "rd ", ". "].iter().any(|it| after.starts_with(it));
        let counts_ranks = ["f", "st"].contains(&unit)
            || after.starts_with('-')
            || ["f.", "f ", "fach", "x", "rk", "rank", "rang", "rgs", "st.", "sterk", "chor"]
                .iter()
                .any(|it| unit.starts_with(it) && !word_before.is_empty());
        if let Some(feet) = parse_feet(number).filter(|_| !is_ordinal && !counts_ranks) {
            found.push(Written { feet, has_unit: unit.starts_with(['\'', '`']) || unit.starts_with("ft") });
        }
    }
    found
}

/// Returns the length in bytes of the whole number, fraction or mixed number with which `text` starts.
fn number_length(text: &str) -> usize {
    let digits = |from: usize| from + text[from..].bytes().take_while(u8::is_ascii_digit).count();
    let fraction = |from: usize| {
        let slash = Some(digits(from)).filter(|&end| end > from && text[end..].starts_with('/'))?;
        Some(digits(slash + 1))
    };
    let whole = digits(0);
    let mixed = || text[whole..].starts_with([' ', '+', '-', '.']).then(|| fraction(whole + 1)).flatten();
    fraction(0).or_else(mixed).unwrap_or(whole)
}

fn parse_feet(number: &str) -> Option<f64> {
    // `22/3` is how 2 2/3 looks once its space is lost.
    let spaced = match number.as_bytes() {
        [whole, count, b'/', parts] => format!("{} {}/{}", *whole as char, *count as char, *parts as char),
        _ => number.replace(['-', '.'], " "),
    };
    let feet = UNISON / Ratio::from_feet(&spaced)?.value();
    // Old labels round a quint's length to 12', 6', 3' or 1 1/2'.
    let is_rounded_quint = [12.0, 6.0, 3.0, 1.5].iter().any(|&rounded| is_same(feet, rounded));
    let is_length = spaced.contains('/') || (feet.round() as u32).is_power_of_two() && feet <= 64.0;
    if is_rounded_quint { Some(feet * 8.0 / 9.0) } else { is_length.then_some(feet) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_label_tells_the_length_and_the_pipes_fill_in() {
        for (label, of_pipes, expected) in [
            ("Stopped Diapason 8 ft", 4.0, "8'"),
            ("Rohrflöte 4", 8.0, "4'"),
            ("Quinte 1⅓", 8.0, "1 1/3'"),
            ("Nasard 22/3", 8.0, "2 2/3'"),
            ("Tierce 1-3/5", 8.0, "1 3/5'"),
            ("RW Quint 3", 8.0, "2 2/3'"),
            ("16' Bazuin", 8.0, "16'"),
            ("4 Flute", 8.0, "4'"),
            ("12. Sous- basse 16", 8.0, "16'"),
            ("004 Stop: Gt: Dulciana", 8.0, "8'"),
            ("Open Diapason No. 2", 8.0, "8'"),
            ("Open Diapason 2 8'", 8.0, "8'"),
            ("Man 2 Flute 4", 8.0, "4'"),
            ("Mixtur 4fach", 2.0, "2'"),
            ("Mixtur 3-4 rks", 1.0, "1'"),
            ("Fifteenth", 8.0, "2'"),
            ("Octave", 2.0, "2'"),
            ("Principal", 4.0, "4'"),
        ] {
            assert_eq!(spell_feet(feet(label, of_pipes)), expected, "{label}");
        }
    }
}
