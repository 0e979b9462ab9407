//! This file reads the registrations in an Aeolus instrument's `presets`. The MIDI routings before them are left to
//! `--route`.

use crate::error::ParseError;
use crate::little_endian::LittleEndian;

const MAGIC: &[u8] = b"PRESET\0";
const HEADER_BYTES: usize = 272;
/// There are this many banks, and this many programs in a bank.
pub(crate) const SLOTS: u8 = 32;

#[derive(Clone, Debug, Default)]
pub(crate) struct Presets {
    pub groups: usize,
    pub registrations: Vec<Registration>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Registration {
    pub bank: u8,
    pub program: u8,
    /// For each group, bit i is set if button i is on.
    pub buttons: Vec<u32>,
}

pub(crate) fn parse(bytes: &[u8]) -> Result<Presets, ParseError> {
    if !bytes.starts_with(MAGIC) {
        return Err(ParseError::whole("not an Aeolus presets file: it does not begin with 'PRESET'"));
    }
    let (header, records) = bytes
        .split_at_checked(HEADER_BYTES)
        .ok_or_else(|| ParseError::at_byte(bytes.len(), "the file is truncated inside its header"))?;
    if header[MAGIC.len()] != 0 {
        return Err(ParseError::at_byte(MAGIC.len(), format!("unknown version {}", header[MAGIC.len()])));
    }
    let groups = usize::from(LittleEndian(header).u16(14));
    let records = records.chunks_exact(4 + 4 * groups);
    if !records.remainder().is_empty() {
        return Err(ParseError::at_byte(bytes.len(), "the file is truncated inside a registration"));
    }
    let mut registrations: Vec<Registration> = Vec::new();
    for record in records.filter(|record| record[0] < SLOTS && record[1] < SLOTS) {
        let buttons = record[4..].as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect();
        registrations.retain(|earlier| (earlier.bank, earlier.program) != (record[0], record[1]));
        registrations.push(Registration { bank: record[0], program: record[1], buttons });
    }
    registrations.sort_by_key(|registration| (registration.bank, registration.program));
    Ok(Presets { groups, registrations })
}
