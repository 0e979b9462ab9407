//! This file reads Scala's scale (`.scl`) and keyboard mapping (`.kbm`) files.

use std::ops::RangeInclusive;

use crate::dsp::units::{cents_to_ratio, ratio_to_cents};
use crate::error::ParseError;

const MAX_DEGREES: i64 = 10_000;

/// This gives a file's lines that are not comments, and keeps count of their numbers.
struct Lines<'a> {
    rest: std::iter::Enumerate<std::str::Lines<'a>>,
    number: usize,
}

impl<'a> Lines<'a> {
    fn new(text: &'a str) -> Self {
        Self { rest: text.lines().enumerate(), number: 1 }
    }

    fn line(&mut self) -> Option<&'a str> {
        let (index, line) = self.rest.find(|(_, line)| !line.trim_start().starts_with('!'))?;
        self.number = index + 1;
        Some(line.trim())
    }

    fn filled_line(&mut self) -> Option<&'a str> {
        std::iter::from_fn(|| self.line()).find(|line| !line.is_empty())
    }

    /// Reads the next line that is not blank as `what`.
    fn value<T>(&mut self, what: &str, parse: impl Fn(&str) -> Option<T>) -> Result<T, ParseError> {
        let line = self.filled_line().ok_or_else(|| self.fault(format!("the file ends before {what}")))?;
        parse(line).ok_or_else(|| self.fault(format!("'{line}' is not {what}")))
    }

    fn whole(&mut self, what: &str, range: RangeInclusive<i64>) -> Result<i64, ParseError> {
        let what = format!("{what} from {} to {}", range.start(), range.end());
        self.value(&what, |line| first_word(line).parse().ok().filter(|number| range.contains(number)))
    }

    fn fault(&self, cause: String) -> ParseError {
        ParseError::at_line(self.number, cause)
    }
}

fn first_word(line: &str) -> &str {
    line.split(|c: char| c.is_whitespace() || c == '!').next().unwrap_or_default()
}

/// Returns the number that `text` begins with. The format ignores whatever follows a pitch, even without a space.
fn leading_number(text: &str) -> &str {
    let (number, rest) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit() && !"./-+".contains(c)).unwrap_or(text.len()));
    // Cents with a decimal comma must fail to parse, and not pass for a whole ratio.
    let has_decimal_comma = matches!(rest.as_bytes(), [b',', b'0'..=b'9', ..]);
    if has_decimal_comma { first_word(text) } else { number }
}

/// Parses an interval, which is in cents if it has a decimal point and is otherwise a ratio.
fn interval_in_cents(line: &str) -> Option<f64> {
    let word = leading_number(line);
    let cents = if word.contains('.') {
        word.parse().ok()?
    } else {
        let rest = line[word.len()..].trim_start();
        let (above, below) = match word.split_once('/') {
            Some((above, "")) => (above, leading_number(rest)),
            Some(both) => both,
            None => (word, rest.strip_prefix('/').map_or("1", |rest| leading_number(rest.trim_start()))),
        };
        ratio_to_cents(above.parse::<f64>().ok()? / below.parse::<f64>().ok()?)
    };
    Some(cents).filter(|cents: &f64| cents.is_finite())
}

/// A scale lists its degrees from 1 up, in cents above degree 0. The last is the interval at which the scale repeats.
pub(super) struct Scale(Vec<f64>);

impl Scale {
    pub fn parse(text: &str) -> Result<Self, ParseError> {
        let mut lines = Lines::new(text);
        let _description = lines.line();
        let count = lines.whole("a number of notes", 1..=MAX_DEGREES)?;
        let degree = |_| lines.value("a pitch in cents (701.955) or as a ratio (3/2)", interval_in_cents);
        (0..count).map(degree).collect::<Result<_, _>>().map(Self)
    }

    pub fn from_ratios(ratios_to_c: &[f64; 12]) -> Self {
        Self(ratios_to_c[1..].iter().chain(&[2.0]).map(|&ratio| ratio_to_cents(ratio)).collect())
    }

    /// Returns the cents of any degree above degree 0, also in another repeat of the scale.
    fn cents(&self, degree: i64) -> f64 {
        let count = self.0.len() as i64;
        let within = (degree.rem_euclid(count) as usize).checked_sub(1).map_or(0.0, |index| self.0[index]);
        degree.div_euclid(count) as f64 * self.0[self.0.len() - 1] + within
    }
}

/// A keymap says which degree of a scale each MIDI key plays.
pub(super) struct Keymap {
    /// Keys outside this range are silent.
    keys: RangeInclusive<i64>,
    /// The pattern's first entry lies on this key.
    middle_key: i64,
    /// This key sounds at `reference_hz`, which fixes the pitch of all others.
    reference_key: i64,
    reference_hz: f64,
    /// Each repeat of `pattern` is higher by this degree. The value 0 means the whole scale.
    repeat_degree: i64,
    /// The pattern is empty when each key is the next degree.
    pattern: Vec<Option<i64>>,
}

impl Keymap {
    /// Returns the map in which each key is the next degree, with a' at `pitch_hz`. Degree 0 lies `root` keys above
    /// middle C.
    pub fn linear(pitch_hz: f64, root: usize) -> Self {
        Self {
            keys: 0..=127,
            middle_key: 60 + root as i64,
            reference_key: 69,
            reference_hz: pitch_hz,
            repeat_degree: 0,
            pattern: Vec::new(),
        }
    }

    pub fn parse(text: &str) -> Result<Self, ParseError> {
        let mut lines = Lines::new(text);
        let size = lines.whole("a size of the map", 0..=MAX_DEGREES)?;
        let keys = lines.whole("a first key", 0..=127)?..=lines.whole("a last key", 0..=127)?;
        let middle_key = lines.whole("a middle key", -256..=256)?;
        let reference_key = lines.whole("a reference key", -256..=256)?;
        let reference_line = lines.number;
        let frequency = |line: &str| first_word(line).parse().ok().filter(|hz| (0.001..1e6).contains(hz));
        let reference_hz = lines.value("a reference frequency in Hz", frequency)?;
        let repeat_degree = lines.whole("the degree of the octave", 0..=MAX_DEGREES)?;
        let mut pattern = Vec::new();
        for _ in 0..size {
            // Unmapped keys at the end may be left out.
            pattern.push(match lines.filled_line().map(first_word) {
                None | Some("x" | "X") => None,
                Some(word) => Some(i64::from(
                    word.parse::<i16>().map_err(|_| lines.fault(format!("'{word}' is not a degree or x")))?,
                )),
            });
        }
        let keymap = Self { keys, middle_key, reference_key, reference_hz, repeat_degree, pattern };
        match keymap.place(reference_key) {
            Some(_) => Ok(keymap),
            None => Err(ParseError::at_line(
                reference_line,
                format!("the reference key {reference_key} is not mapped"),
            )),
        }
    }

    pub fn shifted(self, cents: f64) -> Self {
        Self { reference_hz: self.reference_hz * cents_to_ratio(cents), ..self }
    }

    /// Returns the repeat of the pattern that a key lies in, and its degree there.
    fn place(&self, key: i64) -> Option<(i64, i64)> {
        let distance = key - self.middle_key;
        let size = self.pattern.len() as i64;
        if size == 0 {
            return Some((0, distance));
        }
        Some((distance.div_euclid(size), self.pattern[distance.rem_euclid(size) as usize]?))
    }

    /// Returns a key's frequency in Hz, or `None` if the map leaves the key out.
    pub fn frequency(&self, scale: &Scale, key: i64) -> Option<f64> {
        let repeat =
            scale.cents(if self.repeat_degree == 0 { scale.0.len() as i64 } else { self.repeat_degree });
        let cents =
            |key| self.place(key).map(|(repeats, degree)| repeats as f64 * repeat + scale.cents(degree));
        let hz = self.reference_hz * cents_to_ratio(cents(key)? - cents(self.reference_key)?);
        (self.keys.contains(&key) && (0.001..1e6).contains(&hz)).then_some(hz)
    }
}
