//! This file reads the names and values of opcodes, as leniently as players read them.

/// This is an opcode's name with each number taken out, so `lfo02_freq_oncc7` is `lfo#_freq_oncc#` with 2 and 7.
pub(super) struct Name {
    pub pattern: String,
    pub numbers: Vec<u32>,
}

impl Name {
    pub fn new(name: &str) -> Self {
        let mut pattern = String::with_capacity(name.len());
        let mut numbers = Vec::<u32>::new();
        for c in name.chars() {
            match (c.to_digit(10), numbers.last_mut()) {
                (Some(digit), Some(number)) if pattern.ends_with('#') => {
                    *number = number.saturating_mul(10).saturating_add(digit);
                }
                (Some(digit), _) => {
                    pattern.push('#');
                    numbers.push(digit);
                }
                (None, _) => pattern.push(c.to_ascii_lowercase()),
            }
        }
        Self { pattern, numbers }
    }

    pub fn number(&self, index: usize) -> u32 {
        self.numbers.get(index).copied().unwrap_or(0)
    }

    pub fn last_number(&self) -> u32 {
        self.numbers.last().copied().unwrap_or(0)
    }
}

/// A refusal says why an opcode had no effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Refusal {
    Unknown,
    BadValue,
}

pub(super) type Parsed<T> = Result<T, Refusal>;

#[derive(Clone, Copy)]
pub(super) struct Value<'a> {
    pub text: &'a str,
    /// The opcodes `note_offset` and `octave_offset` add this to every key.
    pub key_offset: i16,
}

impl Value<'_> {
    /// Reads a number. Junk may follow its digits.
    pub fn double(self) -> Parsed<f64> {
        let is_part =
            |&(at, c): &(usize, char)| c.is_ascii_digit() || c == '.' || at == 0 && "+-".contains(c);
        let digits = &self.text[..self.text.char_indices().take(40).take_while(is_part).count()];
        let whole = self.text.parse().ok().filter(|number: &f64| number.is_finite());
        let longest = || (1..=digits.len()).rev().find_map(|length| digits[..length].parse().ok());
        whole.or_else(longest).map(|number| number.clamp(-1e10, 1e10)).ok_or(Refusal::BadValue)
    }

    pub fn number(self) -> Parsed<f32> {
        Ok(self.double()? as f32)
    }

    pub fn count(self) -> Parsed<u32> {
        Ok(self.double()? as u32)
    }

    /// Reads the curvature of an envelope's stage. Beyond these bounds a stage is a step.
    pub fn shape(self) -> Parsed<f32> {
        Ok(self.number()?.clamp(-20.0, 20.0))
    }

    /// Reads a key as a number, or as a name such as `c#4`. The value -1 is no key.
    pub fn key(self) -> Parsed<i16> {
        match self.double().map(|number| number.clamp(-1.0, 1000.0) as i16).or_else(|_| self.named_key())? {
            ..0 => Ok(-1),
            key => Ok(key + self.key_offset),
        }
    }

    fn named_key(self) -> Parsed<i16> {
        let mut letters = self.text.chars();
        let letter = letters.next().and_then(|letter| "c d ef g a b".find(letter.to_ascii_lowercase()));
        let rest = letters.as_str();
        let sharp = rest.strip_prefix(['#', '♯']).map(|octave| (1, octave));
        let flat = rest.strip_prefix(['b', 'B', '♭']).map(|octave| (-1, octave));
        let (accidental, text) = sharp.or(flat).unwrap_or((0, rest));
        let octave = Self { text, ..self }.double()?.clamp(-2.0, 20.0) as i16;
        Ok(12 * (octave + 1) + letter.ok_or(Refusal::BadValue)? as i16 + accidental)
    }

    pub fn choice<T: Copy>(self, choices: &[(&str, T)]) -> Parsed<T> {
        let word = self.text.split_whitespace().next().unwrap_or_default();
        let found = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(word));
        found.map(|&(_, choice)| choice).ok_or(Refusal::BadValue)
    }

    pub fn switch(self) -> Parsed<bool> {
        self.choice(&[("on", true), ("off", false)]).or_else(|_| Ok(self.double()? != 0.0))
    }
}

/// Returns a curve of 128 values that joins the given points by straight lines. Its ends are 0 and 1 unless they are
/// given.
pub(super) fn curve_through(points: &[(u8, f32)]) -> [f32; 128] {
    let mut given = [None; 128];
    (given[0], given[127]) = (Some(0.0), Some(1.0));
    points.iter().for_each(|&(step, value)| given[usize::from(step.min(127))] = Some(value));
    let known: Vec<_> = (0..128).filter_map(|step| Some((step, given[step]?))).collect();
    let mut curve = [0.0; 128];
    for pair in known.windows(2) {
        let (first, from) = pair[0];
        let (last, to) = pair[1];
        for (index, value) in curve[first..=last].iter_mut().enumerate() {
            *value = from + (to - from) * index as f32 / (last - first) as f32;
        }
    }
    curve
}
