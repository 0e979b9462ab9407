//! This file reads the zones of presets and of instruments, which are stored alike.

use std::ops::Range;

use super::generator::{self, COUNT, KEY_RANGE, VELOCITY_RANGE};
use super::read::Table;
use super::{Modulator, Zone};
use crate::error::ParseError;
use crate::formats::riff::List;

const MAX_MODULATORS: usize = 128;

pub(super) struct Level<'a> {
    bags: Table<'a, 4>,
    generators: Table<'a, 4>,
    modulators: Table<'a, 10>,
    is_preset: bool,
}

impl<'a> Level<'a> {
    pub fn presets(tables: &List<'a>) -> Result<Self, ParseError> {
        Self::new(tables, [b"pbag", b"pgen", b"pmod"], true)
    }

    pub fn instruments(tables: &List<'a>) -> Result<Self, ParseError> {
        Self::new(tables, [b"ibag", b"igen", b"imod"], false)
    }

    fn new(tables: &List<'a>, ids: [&'static [u8; 4]; 3], is_preset: bool) -> Result<Self, ParseError> {
        Ok(Self {
            bags: Table::new(tables, ids[0])?,
            generators: Table::new(tables, ids[1])?,
            modulators: Table::new(tables, ids[2])?,
            is_preset,
        })
    }

    pub fn count(&self) -> usize {
        self.bags.count()
    }

    /// Reads the zones in `bags`. `targets` is how many instruments or samples there are for them to name.
    pub fn zones(
        &self,
        bags: Range<usize>,
        targets: usize,
        note: &mut impl FnMut(&'static str, ParseError),
    ) -> Result<Vec<Zone>, ParseError> {
        let defaults = if self.is_preset { [0; COUNT] } else { generator::instrument_defaults() };
        let mut global = Zone::of_all_notes(0, defaults);
        let mut zones = Vec::new();
        for bag in bags.clone() {
            let mut zone = global.clone();
            self.add_modulators(bag, &mut zone, note)?;
            match self.add_generators(bag, &mut zone)? {
                None if bag == bags.start => global = zone,
                None => {}
                Some(target) if target < targets => zones.push(Zone { target, ..zone }),
                Some(target) => {
                    let what = if self.is_preset { "instrument" } else { "sample" };
                    let cause = format!("a zone names {what} {target} of {targets}, and is left out");
                    note("target", self.bags.fault(bag, cause));
                }
            }
        }
        Ok(zones)
    }

    /// Reads a zone's generators. Returns the instrument or sample that it names, which ends its list.
    fn add_generators(&self, bag: usize, zone: &mut Zone) -> Result<Option<usize>, ParseError> {
        let last = if self.is_preset { generator::INSTRUMENT } else { generator::SAMPLE };
        for index in self.bags.span(bag, 0, self.generators.records.len())? {
            let record = self.generators.fields(index);
            match usize::from(record.u16(0)) {
                number if number == last => return Ok(Some(record.u16(2).into())),
                KEY_RANGE => zone.keys = record.u8(2)..=record.u8(3),
                VELOCITY_RANGE => zone.velocities = record.u8(2)..=record.u8(3),
                number if number >= COUNT || self.is_preset && generator::is_for_instruments_only(number) => {
                }
                number => zone.generators[number] = record.i16(2),
            }
        }
        Ok(None)
    }

    fn add_modulators(
        &self,
        bag: usize,
        zone: &mut Zone,
        note: &mut impl FnMut(&'static str, ParseError),
    ) -> Result<(), ParseError> {
        let records = &self.modulators.records[self.bags.span(bag, 2, self.modulators.records.len())?];
        if records.is_empty() {
            return Ok(());
        }
        if records.len() > MAX_MODULATORS {
            let cause = format!("a zone has {} modulators; the first {MAX_MODULATORS} count", records.len());
            note("modulators", self.bags.fault(bag, cause));
        }
        zone.set_modulators(Modulator::of_zone(&records[..records.len().min(MAX_MODULATORS)]));
        Ok(())
    }
}
