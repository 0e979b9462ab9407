//! The summary tells what a conversion made, and what it left out.

use std::fmt;

use hashbrown::HashSet;
use serde::Serialize;

use crate::text;

/// A summary is the outcome of a conversion. It prints as a short report, and serializes in full.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The definition was read from this path.
    pub input: String,
    /// The organ file was written to this path.
    pub output: String,
    /// This is the organ's name.
    pub name: String,
    /// These counts say what the organ file holds.
    pub converted: Counts,
    /// These objects are not in the organ file. They are grouped by the reason.
    pub left_out: Vec<Omission>,
    /// The warnings tell of missing files and faulty objects.
    pub warnings: Vec<String>,
}

/// These counts say how many of each thing were written.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each is the count that it is named for")]
pub struct Counts {
    pub keyboards: usize,
    pub stops: usize,
    pub couplers: usize,
    pub ranks: usize,
    pub pipes: usize,
    pub noises: usize,
    pub tremulants: usize,
    pub enclosures: usize,
    pub combinations: usize,
    pub panels: usize,
}

/// An omission lists the objects that were left out for one reason.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Omission {
    /// The code names the reason, as `tremmed-samples` does, and stays the same in later releases.
    pub code: &'static str,
    /// This says what kind of thing was left out.
    pub what: &'static str,
    /// This option would bring the objects in, if there is one that does.
    pub option: Option<&'static str>,
    /// These are the objects' names.
    pub items: Vec<String>,
}

/// Declares each reason with its code, its wording and its option.
macro_rules! reasons {
    ($($reason:ident = $code:literal, $what:literal $(, $option:literal)?;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub(super) enum Reason {
            $($reason,)*
        }

        impl Reason {
            fn omission(self, items: Vec<String>) -> Omission {
                match self {
                    $(Self::$reason => Omission { code: $code, what: $what, option: None$(.or(Some($option)))?, items },)*
                }
            }
        }
    };
}

reasons! {
    EmptyStop = "empty-stops", "stops without pipes";
    UnusedRank = "unused-ranks", "ranks that no stop plays", "--unused-ranks";
    TremmedSamples = "tremmed-samples", "samples recorded with the tremulant", "--tremmed-samples";
    SwitchedLayer = "switched-layers", "layers that a control switches in";
    ChosenAttack = "chosen-attacks", "attacks that a slider chooses";
    StopAction = "stop-actions", "traps, reiteration and pizzicato in stops";
    KeyAction = "key-actions", "couplers that GrandOrgue has no form for";
    Keys = "keys", "keys beyond the 85 of a manual";
    KeyNoise = "key-noises", "key noises, as asked";
    LoneReleaseNoise = "lone-release-noises", "noises of going off that have none of going on";
    IdleTremulant = "idle-tremulants", "tremulants that shake no pipe";
    HiddenCombination = "hidden-combinations", "combinations without a button";
    ExcessCombination = "excess-combinations", "pistons beyond GrandOrgue's limits";
    Crescendo = "crescendos", "crescendos and other controls that work switches";
    SelectGroup = "select-groups", "groups of switches that exclude each other";
    Bellows = "wind-model", "the wind model";
    Layout = "alternate-layouts", "other layouts of pages", "--alternate-layouts";
    Page = "pages", "crescendo pages, and those beyond 100";
    ExcessElement = "excess-elements", "what a page holds beyond 999 elements or 32,000 pixels";
    IdleControl = "idle-controls", "gauges, and sliders and push buttons that do nothing here";
    StockPicture = "stock-pictures", "Hauptwerk's own pictures (controls get GrandOrgue's look)";
    BadPicture = "bad-pictures", "pictures that are unreadable or of the wrong size";
}

/// The notes collect what goes into the summary during the conversion.
#[derive(Default)]
pub(super) struct Notes {
    left_out: Vec<(Reason, String)>,
    seen: HashSet<(Reason, String)>,
    pub warnings: Vec<String>,
}

impl Notes {
    pub fn omit(&mut self, reason: Reason, item: &str) {
        let entry = (reason, if item.is_empty() { "(no name)" } else { item }.to_owned());
        if !self.seen.contains(&entry) {
            self.seen.insert(entry.clone());
            self.left_out.push(entry);
        }
    }

    pub fn omissions(&mut self) -> Vec<Omission> {
        self.left_out.sort_by_key(|(reason, _)| *reason);
        let groups = self.left_out.chunk_by(|a, b| a.0 == b.0);
        groups
            .map(|group| group[0].0.omission(group.iter().map(|(_, item)| item.clone()).collect()))
            .collect()
    }
}

/// Returns a few names, and the number of the others.
pub(super) fn listed(items: &[String]) -> String {
    const MAX_LISTED: usize = 4;
    let names = format!("'{}'", items[..items.len().min(MAX_LISTED)].join("', '"));
    match items.len().saturating_sub(MAX_LISTED) {
        0 => names,
        more => format!("{names} and {more} more"),
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let it = &self.converted;
        let counts = [
            (it.keyboards, "keyboard"),
            (it.stops, "stop"),
            (it.couplers, "coupler"),
            (it.ranks, "rank"),
            (it.pipes, "pipe"),
            (it.noises, "noise"),
            (it.tremulants, "tremulant"),
            (it.enclosures, "enclosure"),
            (it.combinations, "combination"),
            (it.panels, "panel"),
        ];
        let present = counts.into_iter().filter(|&(count, _)| count > 0);
        let present: Vec<String> = present.map(|(count, noun)| text::counted(count, noun)).collect();
        write!(f, "{}: {}\n  {}", self.output, self.name, present.join(", "))?;
        if !self.left_out.is_empty() {
            write!(f, "\nleft out (--json names every item):")?;
        }
        for omission in &self.left_out {
            let remedy = omission.option.map(|option| format!(" ({option} brings them in)"));
            write!(f, "\n  {}{}: {}", omission.what, remedy.unwrap_or_default(), listed(&omission.items))?;
        }
        Ok(())
    }
}
