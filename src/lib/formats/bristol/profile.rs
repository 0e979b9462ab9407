//! This file reads Bristol's controller profiles, which say which MIDI controller moves which control of the panel.

use std::path::Path;

use crate::Result;
use crate::files::{self, MIB};

const MAX_WARNINGS: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ProfileSource {
    Controller(u8),
    /// The control is moved by a non-registered parameter.
    Parameter(u16),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Link {
    pub source: ProfileSource,
    pub panel: usize,
    pub index: usize,
    /// The controller covers this share of the control's travel.
    pub share: f32,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Profile {
    pub links: Vec<Link>,
    /// In each pair, the first controller is taken for the second.
    pub renumbered: Vec<(u8, u8)>,
    pub warnings: Vec<String>,
}

impl Profile {
    /// Reads a profile. A line that makes no sense is skipped with a warning.
    pub fn read(path: &Path) -> Result<Self> {
        Ok(Self::parse(&files::read_text(path, MIB)?, path))
    }

    fn parse(source: &str, path: &Path) -> Self {
        let mut profile = Self::default();
        for (number, line) in (1..).zip(source.lines()) {
            let Some((kind, rest)) = line.trim().split_once(':') else { continue };
            let fields: Vec<_> = rest.split_whitespace().collect();
            if profile.take(&kind.to_uppercase(), &fields).is_none() && profile.warnings.len() < MAX_WARNINGS
            {
                let form = "'CC: NUMBER PANEL/INDEX [SHARE]', the same with 'NRP:', or 'CM: FROM TO'";
                profile.warnings.push(format!("{}:{number}: skipped, as it is not {form}", path.display()));
            }
        }
        profile
    }

    fn take(&mut self, kind: &str, fields: &[&str]) -> Option<()> {
        let controller = |field: usize| fields.get(field)?.parse().ok().filter(|number| *number < 128);
        let source = match kind {
            "CC" => ProfileSource::Controller(controller(0)?),
            "NRP" => ProfileSource::Parameter(fields.first()?.parse().ok()?),
            "CM" => return controller(0).zip(controller(1)).map(|pair| self.renumbered.push(pair)),
            _ => return Some(()),
        };
        let (panel, index) = fields.get(1)?.split_once('/')?;
        let share = fields.get(2).map_or(Some(16_384), |share| share.parse::<u16>().ok())?;
        let share = (f32::from(share) / 16_384.0).min(1.0);
        self.links.push(Link { source, panel: panel.parse().ok()?, index: index.parse().ok()?, share });
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn links_are_read_and_a_bad_line_is_named() {
        let source = "# CC: 1\nKM: a 2 24\nCC: 74\t 0/16 8192\nnrp: 300 1/2\nCM: 3 1\nCC: 200 0/1\n";
        let profile = Profile::parse(source, Path::new("mini"));
        let cutoff = Link { source: ProfileSource::Controller(74), panel: 0, index: 16, share: 0.5 };
        assert_eq!(
            profile.links,
            [cutoff, Link { source: ProfileSource::Parameter(300), panel: 1, index: 2, share: 1.0 }]
        );
        assert_eq!(profile.renumbered, [(3, 1)]);
        assert!(matches!(&profile.warnings[..], [warning] if warning.starts_with("mini:6: ")));
    }
}
