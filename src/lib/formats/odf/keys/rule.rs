//! These types hold what a row of the key table can say.

use crate::formats::odf::document::Endings;

/// A limit is a quantity that another key or a picture sets, and that ranges depend on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Limit {
    Enclosures,
    Switches,
    Tremulants,
    Windchests,
    Ranks,
    Pistons,
    Generals,
    DivisionalCouplers,
    FirstManual,
    LastManual,
    AllStops,
    AllCouplers,
    Inputs,
    LogicalKeys,
    AccessibleKeys,
    AccessiblePipes,
    RankPipes,
    FirstPipe,
    ManualStops,
    ManualCouplers,
    ManualDivisionals,
    ManualTremulants,
    ManualSwitches,
    Objects,
    LoopStart,
    PanelWidth,
    PanelHeight,
    DrawstopColumns,
    ExtraDrawstopRows,
    ExtraDrawstopColumns,
    ButtonColumns,
    ExtraButtonRows,
    PictureWidth,
    PictureHeight,
    Width,
    Height,
    Left,
    Top,
    RectWidth,
    RectHeight,
    AxisStart,
    LongerSide,
}

impl Limit {
    pub const COUNT: usize = Self::LongerSide as usize + 1;

    /// Returns whether the limit counts objects, of which there are never more than 999, and not frames or pixels.
    pub fn is_count(self) -> bool {
        (self as usize) <= Self::Objects as usize && !matches!(self, Self::AllStops | Self::AllCouplers)
    }

    /// Says where an author finds the limit's value.
    pub fn origin(self) -> &'static str {
        match self {
            Self::Enclosures => "NumberOfEnclosures in [Organ]",
            Self::Switches => "NumberOfSwitches in [Organ]",
            Self::Tremulants => "NumberOfTremulants in [Organ]",
            Self::Windchests => "NumberOfWindchestGroups in [Organ]",
            Self::Ranks => "NumberOfRanks in [Organ]",
            Self::Pistons => "NumberOfReversiblePistons in [Organ]",
            Self::Generals => "NumberOfGenerals in [Organ]",
            Self::DivisionalCouplers => "NumberOfDivisionalCouplers in [Organ]",
            Self::FirstManual => "the first manual (0 only with HasPedals=Y in [Organ])",
            Self::LastManual => "NumberOfManuals in [Organ]",
            Self::AllStops => "the number of stops on all manuals",
            Self::AllCouplers => "the number of couplers on all manuals",
            Self::Inputs => "the number of switches defined before this (a switch reads only lower ones)",
            Self::LogicalKeys => "NumberOfLogicalKeys",
            Self::AccessibleKeys => "the manual's NumberOfAccessibleKeys",
            Self::AccessiblePipes => "NumberOfAccessiblePipes",
            Self::RankPipes => "the rank's NumberOfLogicalPipes",
            Self::FirstPipe => "the first pipe that the stop uses",
            Self::ManualStops => "the length of the manual's list of stops",
            Self::ManualCouplers => "the length of the manual's list of couplers",
            Self::ManualDivisionals => "the length of the manual's list of divisionals",
            Self::ManualTremulants => "the length of the manual's list of tremulants",
            Self::ManualSwitches => "the length of the manual's list of switches",
            Self::Objects => "the number of objects of that type",
            Self::LoopStart => "the loop's start",
            Self::PanelWidth => "the panel's width",
            Self::PanelHeight => "the panel's height",
            Self::DrawstopColumns => "the panel's DispDrawstopCols",
            Self::ExtraDrawstopRows => "the panel's DispExtraDrawstopRows",
            Self::ExtraDrawstopColumns => "the panel's DispExtraDrawstopCols",
            Self::ButtonColumns => "the panel's DispButtonCols",
            Self::ExtraButtonRows => "the panel's DispExtraButtonRows",
            Self::PictureWidth => "the picture's width",
            Self::PictureHeight => "the picture's height",
            Self::Width => "the element's width",
            Self::Height => "the element's height",
            Self::Left => "the rectangle's left edge",
            Self::Top => "the rectangle's top edge",
            Self::RectWidth => "the rectangle's width",
            Self::RectHeight => "the rectangle's height",
            Self::AxisStart => "MouseAxisStart",
            Self::LongerSide => "the longer side of the mouse rectangle",
        }
    }

    pub const fn plus(self, constant: i32) -> Bound {
        Bound { add: Some(self), subtract: None, constant }
    }

    pub const fn less(self, other: Self) -> Bound {
        Bound { add: Some(self), subtract: Some(other), constant: 0 }
    }
}

/// A bound has the value `add - subtract + constant`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bound {
    pub add: Option<Limit>,
    pub subtract: Option<Limit>,
    pub constant: i32,
}

impl Bound {
    pub const fn fixed(constant: i32) -> Self {
        Self { add: None, subtract: None, constant }
    }

    pub const fn plus(self, constant: i32) -> Self {
        Self { constant: self.constant + constant, ..self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Type {
    Text,
    /// The value is text that should not be empty.
    Name,
    /// The value is text that should not end in a space, as for fonts and paths.
    Trimmed,
    Flag,
    Integer,
    Float,
    Choice(&'static [&'static str]),
    Colour,
    /// The value is a number of pixels, or a word that stands for one of these sizes.
    Size([i32; 4]),
    FontSize,
}

/// A key is one row of the table.
#[derive(Debug)]
pub(crate) struct Key {
    /// In the name, `#` stands for a three-digit number, and `*` for a type of key such as `FirstC`.
    pub name: &'static str,
    /// The `#` or `*` stands at this place in the name.
    pub placeholder: Option<usize>,
    /// This is the filter of the name's ending, after any `#` or `*`.
    pub ending: Endings,
    pub kind: Type,
    pub min: Bound,
    pub max: Bound,
    pub default: Option<Bound>,
    pub is_required: bool,
    pub sets: Option<Limit>,
    /// This says in words when GrandOrgue reads the key.
    pub when: Option<&'static str>,
    /// This is the first release that reads the key, if that is after 3.9.5.
    pub since: Option<&'static str>,
    /// Before this release, the key had this range.
    pub before: Option<(&'static str, i32, i32)>,
}

pub(super) const fn of_type(name: &'static str, kind: Type) -> Key {
    let min = Bound::fixed(0);
    let max = Bound::fixed(0);
    let mut at = 0;
    while at < name.len() && !matches!(name.as_bytes()[at], b'#' | b'*') {
        at += 1;
    }
    let placeholder = if at < name.len() { Some(at) } else { None };
    let fixed_from = if at < name.len() { at + 1 } else { 0 };
    Key {
        name,
        placeholder,
        ending: Endings::of(name.as_bytes().split_at(fixed_from).1),
        kind,
        min,
        max,
        default: None,
        is_required: false,
        sets: None,
        when: None,
        since: None,
        before: None,
    }
}

pub(super) const fn text(name: &'static str) -> Key {
    of_type(name, Type::Text)
}

pub(super) const fn trimmed(name: &'static str) -> Key {
    of_type(name, Type::Trimmed)
}

pub(super) const fn flag(name: &'static str) -> Key {
    of_type(name, Type::Flag).or(0)
}

pub(super) const fn between(name: &'static str, min: Bound, max: Bound) -> Key {
    Key { min, max, ..of_type(name, Type::Integer) }
}

pub(super) const fn int(name: &'static str, min: i32, max: i32) -> Key {
    between(name, Bound::fixed(min), Bound::fixed(max))
}

pub(super) const fn float(name: &'static str, min: i32, max: i32) -> Key {
    Key { kind: Type::Float, ..int(name, min, max) }
}

pub(super) const fn up_to(name: &'static str, min: i32, max: Limit) -> Key {
    between(name, Bound::fixed(min), max.plus(0))
}

/// Makes the row for an entry of a combination, which is positive for on and negative for off.
pub(super) const fn signed(name: &'static str, max: Limit) -> Key {
    between(name, Bound { add: None, subtract: Some(max), constant: 0 }, max.plus(0)).required()
}

/// GrandOrgue adds this many keyboards without stops after an organ's own.
pub(crate) const COUPLING_MANUALS: i32 = 4;

pub(super) const fn any_manual(name: &'static str) -> Key {
    between(name, Limit::FirstManual.plus(0), Limit::LastManual.plus(COUPLING_MANUALS)).required()
}

impl Key {
    pub(super) const fn required(self) -> Self {
        Self { is_required: true, ..self }
    }

    pub(super) const fn or(self, default: i32) -> Self {
        self.or_bound(Bound::fixed(default))
    }

    pub(super) const fn or_yes(self) -> Self {
        self.or(1)
    }

    pub(super) const fn or_max(self) -> Self {
        let max = self.max;
        self.or_bound(max)
    }

    pub(super) const fn or_bound(self, default: Bound) -> Self {
        Self { default: Some(default), ..self }
    }

    pub(super) const fn sets(self, limit: Limit) -> Self {
        Self { sets: Some(limit), ..self }
    }

    pub(super) const fn when(self, condition: &'static str) -> Self {
        Self { when: Some(condition), ..self }
    }

    pub(super) const fn since(self, release: &'static str) -> Self {
        Self { since: Some(release), ..self }
    }

    pub(super) const fn before(self, release: &'static str, min: i32, max: i32) -> Self {
        Self { before: Some((release, min, max)), ..self }
    }

    /// Returns the name of the key for one place in a list.
    pub fn spelled(&self, index: usize) -> String {
        self.name.replace('#', &format!("{index:03}"))
    }

    /// Returns a look-up of the key for one place in a list, counted as the file does.
    pub fn at(&'static self, index: usize) -> Ask {
        Ask { key: self, index, is_required: self.is_required }
    }

    pub fn required_if(&'static self, is_required: bool) -> Ask {
        Ask { key: self, index: 0, is_required }
    }
}

/// This is one look-up of a key.
#[derive(Clone, Copy)]
pub(crate) struct Ask {
    pub key: &'static Key,
    pub index: usize,
    pub is_required: bool,
}

impl From<&'static Key> for Ask {
    fn from(key: &'static Key) -> Self {
        key.at(0)
    }
}

/// Keys are compared by their address, because rows that read alike are still different rows.
impl PartialEq for Key {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}
