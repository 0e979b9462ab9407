//! This file reads and writes Bristol's `.mem` and `.seq` files. Each has a header of 72 bytes, and then one
//! little-endian float for each slot.

use std::path::Path;

use crate::error::ParseError;
use crate::files::{self, MIB};
use crate::little_endian::LittleEndian;
use crate::{Result, text};

/// The header begins with two text fields of this size, the tag and the name.
const FIELD_BYTES: usize = 32;
const VERSION_AT: usize = 66;
const COUNT_AT: usize = 68;
const HEADER_BYTES: usize = 72;
const UNNAMED: &str = "no name";

/// A memory is one stored patch of a synthesiser. Each slot holds the position of one control.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Memory {
    /// The tag names the model that saved the memory, and may be empty.
    pub tag: String,
    pub name: String,
    pub slots: Vec<f32>,
}

impl Memory {
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(&files::read(path, MIB)?).map_err(|error| error.in_file(path))
    }

    pub fn parse(bytes: &[u8]) -> Result<Self, ParseError> {
        let memory = Self::parse_loosely(bytes)?;
        let count = usize::from(LittleEndian(bytes).u16(COUNT_AT)).max(1);
        // Some models append more than the count; none writes less.
        if memory.slots.len() < count {
            let found = memory.slots.len();
            let wanted = text::counted(count, "slot");
            return Err(ParseError::at_byte(
                bytes.len(),
                format!("the memory is cut short: it has {found} of its {wanted}"),
            ));
        }
        Ok(memory)
    }

    /// Reads as many slots as the file has, whatever count its header states.
    fn parse_loosely(bytes: &[u8]) -> Result<Self, ParseError> {
        let Some((header, body)) = bytes.split_first_chunk::<HEADER_BYTES>() else {
            let cause =
                format!("too short for a Bristol memory, whose header alone has {HEADER_BYTES} bytes");
            return Err(ParseError::at_byte(bytes.len(), cause));
        };
        let tag = text::decode_field(&header[..FIELD_BYTES]).trim().to_owned();
        if !header[..FIELD_BYTES].contains(&0) || !tag.chars().all(|c| c.is_ascii_alphanumeric() || c == ' ')
        {
            return Err(ParseError::at_byte(
                0,
                "not a Bristol memory, which begins with the name of its model",
            ));
        }
        let version = LittleEndian(header).u16(VERSION_AT);
        if version != 0 {
            return Err(ParseError::at_byte(
                VERSION_AT,
                format!("not a Bristol memory: its version is {version}, not 0"),
            ));
        }
        let name = text::decode_field(&header[FIELD_BYTES..2 * FIELD_BYTES]);
        let is_named = name != UNNAMED && !name.contains(char::is_control);
        Ok(Self {
            tag,
            name: if is_named { name.trim().to_owned() } else { String::new() },
            slots: body.as_chunks().0.iter().map(|&slot| f32::from_le_bytes(slot)).collect(),
        })
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let name = if self.name.is_empty() { UNNAMED } else { &self.name };
        let mut bytes = Vec::new();
        for field in [self.tag.as_str(), name] {
            let end = bytes.len() + FIELD_BYTES;
            bytes.extend(field[..field.floor_char_boundary(FIELD_BYTES - 1)].bytes());
            bytes.resize(end, 0);
        }
        let count = self.slots.len() as u16;
        bytes.extend([count, 0, count, 0].into_iter().flat_map(u16::to_le_bytes));
        bytes.extend(self.slots.iter().flat_map(|slot| slot.to_le_bytes()));
        bytes
    }
}

/// A sequence is what a memory's sequencer and chord memory hold, in semitones from the key played.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Sequence {
    pub steps: Vec<i8>,
    pub chord: Vec<i8>,
}

impl Sequence {
    pub const MAX_STEPS: usize = 256;
    pub const LARGEST_CHORD: usize = 8;

    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(&files::read(path, MIB)?).map_err(|error| error.in_file(path))
    }

    fn parse(bytes: &[u8]) -> Result<Self, ParseError> {
        let slots = Memory::parse_loosely(bytes)?.slots;
        let Some(([steps, notes, first_step, first_note], keys)) = slots.split_first_chunk() else {
            return Err(ParseError::at_byte(bytes.len(), "the sequence is cut short"));
        };
        let chord = keys.get(Self::MAX_STEPS + 1..).unwrap_or_default();
        Ok(Self {
            steps: intervals(keys, (*steps as usize).min(Self::MAX_STEPS), *first_step),
            chord: intervals(chord, (*notes as usize).min(Self::LARGEST_CHORD), *first_note),
        })
    }
}

/// Reads a list of notes as intervals. Files hold both intervals and key numbers, so anything beyond two octaves is
/// taken for a key. A list that the file is too short for is from an older layout, and is left out.
fn intervals(values: &[f32], count: usize, first_key: f32) -> Vec<i8> {
    let values = values.get(..count).unwrap_or_default();
    let base = if first_key > 0.0 { first_key } else { values.first().copied().unwrap_or(0.0) };
    values.iter().map(|&value| if value > 24.0 { value - base } else { value } as i8).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn example() -> Memory {
        Memory { tag: "juno".into(), name: "Flöte".into(), slots: vec![0.5, 1.0, 3.0] }
    }

    #[test]
    fn a_memory_survives_being_written() {
        let bytes = example().to_bytes();
        assert_eq!((bytes.len(), &bytes[64..72]), (84, &[3, 0, 0, 0, 3, 0, 0, 0][..]));
        assert_eq!(Memory::parse(&bytes), Ok(example()));
    }

    #[test]
    fn every_cut_is_refused() {
        let bytes = example().to_bytes();
        assert!((0..bytes.len()).all(|length| Memory::parse(&bytes[..length]).is_err()));
    }

    #[test]
    fn a_sequence_gives_intervals_from_its_first_key() {
        let mut slots = vec![3.0, 2.0, 50.0, 0.0, 50.0, 48.0, 7.0];
        slots.resize(261, 0.0);
        slots.extend([33.0, 36.0]);
        let bytes = Memory { tag: "bristol sequencer".into(), slots, ..Memory::default() }.to_bytes();
        assert_eq!(Sequence::parse(&bytes), Ok(Sequence { steps: vec![0, -2, 7], chord: vec![0, 3] }));
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(200))]

        #[test]
        fn any_slots_give_a_sequence_within_the_limits(slots in prop::collection::vec(prop::num::f32::ANY, 4..300)) {
            let found = Sequence::parse(&Memory { slots, ..Memory::default() }.to_bytes()).unwrap();
            prop_assert!(found.steps.len() <= Sequence::MAX_STEPS && found.chord.len() <= Sequence::LARGEST_CHORD);
        }
    }
}
