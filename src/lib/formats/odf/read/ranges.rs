//! This file holds a number against its range, and says where that range comes from.

use super::reader::Reader;
use crate::formats::odf::diagnostic::{Code, Diagnostic};
use crate::formats::odf::keys::{Bound, Key, Limit};

impl Reader<'_> {
    pub(super) fn is_in_range(&mut self, entry: usize, key: &'static Key, value: f64) -> bool {
        let min = self.bound(key.min);
        let max = self.bound(key.max);
        // With its limit unknown, a number still may not lead a list or a loop astray.
        let floor = min.unwrap_or(if key.min.subtract.is_some() { -999 } else { 0 });
        let ceiling =
            max.unwrap_or(if key.max.add.is_some_and(|limit| limit.is_count()) { 999 } else { i32::MAX });
        if value < floor.into() || value > ceiling.into() {
            self.report_range(entry, key, value < floor.into(), min, max);
            return false;
        }
        if let Some((release, min, max)) =
            key.before.filter(|old| value < old.1.into() || value > old.2.into())
            && self.is_news(key, Code::RefusedByTarget)
        {
            let feature = format!("{} outside {min} to {max}", key.name.replace('#', "###"));
            self.newer(entry, feature, release, Code::RefusedByTarget);
        }
        if self.document.value(entry).starts_with([' ', '\t']) {
            self.refused_before(entry, "a blank before a number");
        }
        true
    }

    #[cold]
    fn report_range(&mut self, entry: usize, key: &Key, is_low: bool, min: Option<i32>, max: Option<i32>) {
        let allowed = match (min, max) {
            (Some(min), Some(max)) if min > max => "no value is possible here".into(),
            (Some(min), Some(max)) if min == max => format!("it must be {min}"),
            (Some(min), Some(max)) => format!("it must be {min} to {max}"),
            (Some(min), None) if is_low => format!("it must be at least {min}"),
            _ => format!("it is far too {}", if is_low { "low" } else { "high" }),
        };
        let mut finding =
            Diagnostic::new(Code::OutOfRange, format!("{} is out of range: {allowed}", self.quoted(entry)));
        let bound = if is_low { key.min } else { key.max };
        if let Some(section) = self.uncounted_section(bound) {
            let help = format!("[{section}] exists, but [Organ] does not count it");
            if self.is_first_mention(section) {
                self.findings.add(finding.help(help).at_value(self.document, entry));
            }
            return;
        }
        let origins = [bound.add, bound.subtract].into_iter().flatten();
        let origins: Vec<_> = origins
            .filter_map(|limit| Some(format!("{} is {}", limit.origin(), self.limit(limit)?)))
            .collect();
        if !origins.is_empty() {
            finding = finding.help(origins.join(", and "));
        }
        self.findings.add(finding.at_value(self.document, entry));
    }

    /// Returns a section that lies just past a count in `[Organ]`, if there is one. That count is then the one fault,
    /// however many numbers exceed it.
    fn uncounted_section(&self, bound: Bound) -> Option<String> {
        let limit = bound.add.or(bound.subtract)?;
        let value = self.limit(limit)?;
        let (stem, number) = match limit {
            Limit::FirstManual => ("Manual", value - 1),
            Limit::LastManual => ("Manual", value + 1),
            Limit::Enclosures => ("Enclosure", value + 1),
            Limit::Switches => ("Switch", value + 1),
            Limit::Inputs if !self.scope.name.starts_with("Switch") => ("Switch", value + 1),
            Limit::Tremulants => ("Tremulant", value + 1),
            Limit::Windchests => ("WindchestGroup", value + 1),
            Limit::Ranks => ("Rank", value + 1),
            _ => return None,
        };
        Some(format!("{stem}{number:03}")).filter(|name| self.document.section(name).is_some())
    }
}
