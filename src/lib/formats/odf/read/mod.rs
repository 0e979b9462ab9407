//! This module reads a document into an organ by the path that GrandOrgue takes: key by key, led by counts and
//! references. What is required, in range or unused follows from that walk.

mod combinations;
mod controls;
mod manuals;
mod ranges;
mod ranks;
mod reader;
mod values;

use std::collections::HashMap;

use super::diagnostic::Code;
use super::keys::{Limit, enclosure, organ, windchest};
use super::model::{Enclosure, Organ, Stores, Voicing, Windchest};
use manuals::ManualFacts;
pub(super) use ranks::parse_loan;
use ranks::{Level, Loan};
pub(super) use reader::{Count, Reader};
pub(super) use values::{leading_float, leading_integer};

/// A look says how a section with `Displayed=Y` is drawn on the main panel.
#[derive(Clone, Copy)]
pub(crate) enum Look {
    Drawstop,
    Piston,
    Enclosure,
    /// The section is drawn as the manual with this number.
    Manual(usize),
}

/// This is the state of one walk through a document.
pub(super) struct Walk<'a> {
    pub reader: Reader<'a>,
    pub organ: Organ,
    pub has_new_panels: bool,
    /// The main panel shows these sections.
    pub displayed: Vec<(String, Look)>,
    /// There is one of these for each of `organ.manuals`.
    pub manual_facts: Vec<ManualFacts>,
    /// For each of `organ.ranks`, this is the number of its pipes, if that is known.
    pipe_counts: Vec<Option<i32>>,
    /// This gives the entry that first listed each stop, coupler and divisional section.
    listed: HashMap<String, usize>,
    loans: Vec<Loan>,
}

impl<'a> Walk<'a> {
    /// Reads all that makes sound. Panels are left to the checker.
    pub fn through(reader: Reader<'a>) -> Self {
        let elements = reader.document.get("Panel000", "NumberOfGUIElements");
        let mut walk = Self {
            has_new_panels: elements.is_some_and(|count| !count.trim_ascii().is_empty()),
            reader,
            organ: Organ::default(),
            displayed: Vec::new(),
            manual_facts: Vec::new(),
            pipe_counts: Vec::new(),
            listed: HashMap::new(),
            loans: Vec::new(),
        };
        if walk.reader.enter("Organ".into(), None) {
            walk.read_organ();
        }
        walk
    }

    fn read_organ(&mut self) {
        self.read_particulars();
        let reader = &mut self.reader;
        let has_pedals = reader.flag(&organ::HAS_PEDALS);
        reader.set_limit(Limit::FirstManual, has_pedals.map(|has_pedals| (!has_pedals).into()));
        let [manuals, windchests, enclosures, tremulants, switches, ranks, pistons, couplers, generals] = [
            &organ::MANUALS,
            &organ::WINDCHESTS,
            &organ::ENCLOSURES,
            &organ::TREMULANTS,
            &organ::SWITCHES,
            &organ::RANKS,
            &organ::PISTONS,
            &organ::DIVISIONAL_COUPLERS,
            &organ::GENERALS,
        ]
        .map(|key| reader.section_count(key));
        let voicing = self.voicing(Voicing::default(), Level::Organ);

        self.organ.enclosures = self.each("Enclosure", enclosures, |walk, _| walk.enclosure());
        self.organ.switches = self.each("Switch", switches, |walk, number| {
            walk.reader.set_limit(Limit::Inputs, Some(number as i32 - 1));
            walk.drawstop()
        });
        self.reader.set_limit(Limit::Inputs, switches.value);
        self.organ.tremulants = self.each("Tremulant", tremulants, |walk, _| walk.tremulant());
        self.organ.windchests =
            self.each("WindchestGroup", windchests, |walk, number| walk.windchest(number, voicing));
        self.each("Rank", ranks, |walk, _| walk.rank(None));
        self.read_manuals(has_pedals, manuals);
        self.organ.pistons = self.each("ReversiblePiston", pistons, |walk, _| walk.piston());
        self.organ.divisional_couplers =
            self.each("DivisionalCoupler", couplers, |walk, _| walk.divisional_coupler());
        self.resolve_loans();
        self.organ.generals = self.each("General", generals, |walk, _| walk.general());
        self.read_divisionals();
    }

    fn read_particulars(&mut self) {
        let reader = &mut self.reader;
        self.organ = Organ {
            church_name: reader.text(&organ::CHURCH_NAME),
            church_address: reader.text(&organ::CHURCH_ADDRESS),
            builder: reader.text(&organ::BUILDER),
            build_date: reader.text(&organ::BUILD_DATE),
            comments: reader.text(&organ::COMMENTS),
            recording_details: reader.text(&organ::RECORDING_DETAILS),
            stores: Stores {
                intermanual_couplers_in_divisionals: reader.is_yes(&organ::STORE_INTERMANUAL),
                intramanual_couplers_in_divisionals: reader.is_yes(&organ::STORE_INTRAMANUAL),
                tremulants_in_divisionals: reader.is_yes(&organ::STORE_TREMULANTS),
                divisional_couplers_in_generals: reader.is_yes(&organ::STORE_DIVISIONAL_COUPLERS),
                hidden_drawstops: reader.is_yes(&organ::STORE_HIDDEN),
            },
            ..Organ::default()
        };
        reader.check(&[&organ::HAUPTWERK_VERSION]);
    }

    /// Reads the sections `stem001` and on, each of which must exist.
    pub fn each<T>(
        &mut self,
        stem: &str,
        count: Count,
        mut read: impl FnMut(&mut Self, usize) -> T,
    ) -> Vec<T> {
        let numbers = 1..=count.last(self.reader.document, stem);
        let read_one = |number: usize| {
            self.reader.enter(format!("{stem}{number:03}"), count.entry);
            read(self, number)
        };
        numbers.map(read_one).collect()
    }

    fn display_if(&mut self, is_displayed: Option<bool>, look: Look) {
        match is_displayed {
            Some(true) => self.displayed.push((self.reader.scope.name.clone(), look)),
            Some(false) => {}
            None => self.reader.doubt(),
        }
    }

    fn enclosure(&mut self) -> Enclosure {
        let displayed = self.reader.int_or(&enclosure::DISPLAYED, Some((!self.has_new_panels).into()));
        self.display_if(displayed.map(|value| value == 1), Look::Enclosure);
        let reader = &mut self.reader;
        Enclosure {
            name: reader.text(&enclosure::NAME),
            minimum_gain: reader.unsigned(&enclosure::MINIMUM_LEVEL) as f32 / 100.0,
            midi_input: reader.optional(&enclosure::MIDI_INPUT).map(|input| input as u8),
        }
    }

    fn windchest(&mut self, number: usize, outer: Voicing) -> Windchest {
        let name = self.reader.text_entry(&windchest::NAME);
        Windchest {
            name: name.map_or_else(|| format!("Windchest {number}"), |(name, _)| name.into()),
            enclosures: self.index_list(&windchest::ENCLOSURES, &windchest::ENCLOSURE, Code::OddReference),
            tremulants: self.index_list(&windchest::TREMULANTS, &windchest::TREMULANT, Code::OddReference),
            voicing: self.voicing(outer, Level::Windchest),
        }
    }
}
