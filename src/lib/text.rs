//! This file handles text as people save and type it: in any common encoding, and with names that match loosely.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::UnicodeNormalization;

/// Decodes a text file by its byte-order mark, else as UTF-16, UTF-8 or Windows-1252, with `\n` line ends.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let wide = match bytes {
        [1..=255, 0, 1..=255, 0, ..] => Some((UTF_16LE, 0)),
        [0, 1..=255, 0, 1..=255, ..] => Some((UTF_16BE, 0)),
        _ => None,
    };
    let text = match Encoding::for_bom(bytes).or(wide) {
        Some((encoding, mark)) => encoding.decode_without_bom_handling(&bytes[mark..]).0,
        None => decode_name(bytes),
    };
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n").into() } else { text }
}

/// Decodes a name inside a binary file: UTF-8 if it is valid, else Windows-1252.
pub(crate) fn decode_name(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::from)
}

/// Decodes a fixed-width field, which ends at a NUL or at its own end.
pub(crate) fn decode_field(field: &[u8]) -> Cow<'_, str> {
    decode_name(field.split(|&byte| byte == 0).next().unwrap_or_default())
}

/// Returns the form in which names are compared, which is without letter case, accents, spacing and foot marks.
pub(crate) fn fold(name: &str) -> String {
    let plain = deunicode::deunicode(name);
    plain.chars().filter(|c| !c.is_whitespace() && *c != '\'').map(|c| c.to_ascii_lowercase()).collect()
}

/// Returns a file's name as it is compared: in lower case, and with the accents that macOS decomposes composed again.
pub(crate) fn caseless(name: &str) -> String {
    if name.is_ascii() { name.to_ascii_lowercase() } else { name.to_lowercase().nfc().collect() }
}

/// Returns whether each accented letter is written as one character.
pub(crate) fn is_composed(name: &str) -> bool {
    unicode_normalization::is_nfc(name)
}

/// Returns up to three of `known`, with the one that is most like `wrong` first.
pub(crate) fn nearest<S: AsRef<str>>(wrong: &str, known: impl IntoIterator<Item = S>) -> Vec<String> {
    let wrong = fold(wrong);
    let mut scored: Vec<(f64, String)> = Vec::new();
    let mut seen = std::collections::HashSet::new();
    for name in known {
        let (name, folded) = (name.as_ref(), fold(name.as_ref()));
        let contained = if wrong.len() > 2 && folded.contains(&wrong) { 0.7 } else { 0.0 };
        let score = strsim::normalized_damerau_levenshtein(&wrong, &folded).max(contained);
        if score >= 0.45 && seen.insert(name.to_owned()) {
            scored.push((score, name.to_owned()));
        }
    }
    scored.sort_by(|a, b| b.0.total_cmp(&a.0));
    let best = scored.first().map_or(0.0, |first| first.0);
    scored.into_iter().take(3).filter(|(score, _)| *score > best - 0.2).map(|(_, name)| name).collect()
}

/// Returns the end of a message about a wrong name: the nearest names, or else all of them if they are few.
pub(crate) fn suggestion<S: AsRef<str>>(wrong: &str, known: impl IntoIterator<Item = S>) -> String {
    const MAX_LISTED: usize = 20;
    let known: Vec<S> = known.into_iter().collect();
    let near = nearest(wrong, &known);
    if !near.is_empty() {
        format!("; did you mean '{}'?", near.join("' or '"))
    } else if (1..=MAX_LISTED).contains(&known.len()) {
        format!("; the choices are {}", known.iter().map(AsRef::as_ref).collect::<Vec<_>>().join(", "))
    } else {
        String::new()
    }
}

/// Returns a count with its noun, as in "1 note" and "2 notes".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Joins words as they would be typed into a shell.
pub(crate) fn shell_words(words: &[String]) -> String {
    let quoted = |word: &String| {
        let is_plain =
            !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "-_=,.:/+".contains(c));
        if is_plain { word.clone() } else { format!("'{}'", word.replace('\'', r"'\''")) }
    };
    words.iter().map(quoted).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_common_encoding_and_line_end_gives_the_same_text() {
        let wide = |text: &str, to: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(to).collect::<Vec<_>>();
        for saved in [
            "Flöte\n8".as_bytes().to_vec(),
            "\u{feff}Flöte\r\n8".as_bytes().to_vec(),
            b"Fl\xf6te\r8".to_vec(),
            wide("\u{feff}Flöte\r\n8", u16::to_le_bytes),
            wide("Flöte\n8", u16::to_be_bytes),
        ] {
            assert_eq!(decode(&saved), "Flöte\n8");
        }
    }

    #[test]
    fn names_match_whatever_their_case_accents_and_spacing() {
        assert_eq!(fold("Rohr Flöte 8'"), fold("rohrflote8"));
    }

    #[test]
    fn a_mistyped_name_gets_the_nearest_one_or_the_whole_list() {
        assert_eq!(suggestion("Prinzipall 8", ["Trumpet 8", "Principal 8"]), "; did you mean 'Principal 8'?");
        assert_eq!(suggestion("xyz", ["I", "P"]), "; the choices are I, P");
    }
}
