//! This file reads setBfree's `.cfg` files, which have one property on each line. A bad line is skipped with a
//! warning, as setBfree skips it.

use std::path::{Path, PathBuf};

use super::indexed::index;
use super::values::parse_registration;
use super::{ControllerMap, Kind, Overrides, Programme, Programmes, Property, Values, keyboard_named};
use crate::error::ParseError;
use crate::files::{self, MIB};
use crate::{Error, Result, text};

const LARGEST_FILE: u64 = 4 * MIB;
const MAX_FILES: usize = 64;
/// At most this many warnings are kept. A file that is no configuration at all would otherwise give one for each
/// line.
const MAX_WARNINGS: usize = 50;

/// These properties are not in the table of numbers. Each has its key, the form of its value, and its help.
pub(crate) const TEXT_PROPERTIES: &[[&str; 3]] = &[
    ["config.read", "FILE", "reads a .cfg file at this point"],
    ["program.read", "FILE", "reads a .pgm file at this point"],
    ["convolution.ir.file", "FILE", "the cabinet's impulse response; %04d stands for the sample rate"],
    ["midi.port", "PORT", "the MIDI input of play, unless --midi names one; under JACK a regular expression"],
    ["midi.driver", "jack|alsa", "with alsa, midi.port is an ALSA port even under JACK"],
    ["jack.connect", "PATTERN", "the JACK ports that play connects to, unless --device names them"],
    ["jack.out.left", "PORT", "the JACK port of the left output, in place of jack.connect"],
    ["jack.out.right", "PORT", "the same for the right output"],
    ["midi.controller.reset", "1", "forgets every controller mapped so far"],
    ["midi.controller.upper.N", "FUNCTION[-]|unmap", "moves a function to controller N; '-' inverts it"],
    ["midi.controller.lower.N", "FUNCTION[-]|unmap", "the same on the lower channel"],
    ["midi.controller.pedals.N", "FUNCTION[-]|unmap", "the same on the pedal channel"],
    ["osc.eqv.N", "LEVEL", "the level of wheel N, in place of the curve"],
    ["osc.harmonic.N", "LEVEL", "adds to harmonic N (1 to 12) of every wheel"],
    ["osc.harmonic.wN.fN", "LEVEL", "adds to one harmonic of one wheel"],
    ["osc.terminal.tN.wN", "LEVEL", "a wheel at a terminal, in place of the compartment's mixture"],
    ["osc.taper.kN.bN.tN", "LEVEL", "a contact from key to bus and terminal, in place of the key's own"],
    ["osc.crosstalk.kN", "BUS:TERMINAL:LEVEL,...", "in place of the key's wiring crosstalk"],
];

/// These properties have no effect, each for the reason beside it.
const WITHOUT_EFFECT: &[(&str, &str)] = &[
    ("osc.x-precision", "the wheels are always exactly in tune"),
    ("whirl.horn.comb.a.feedback", COMBS_ARE_GONE),
    ("whirl.horn.comb.a.delay", COMBS_ARE_GONE),
    ("whirl.horn.comb.b.feedback", COMBS_ARE_GONE),
    ("whirl.horn.comb.b.delay", COMBS_ARE_GONE),
    ("xov.ctl_biased", "setBfree ignores it too, and overdrive.bias sets the bias"),
];
const COMBS_ARE_GONE: &str = "setBfree no longer has these filters either";

/// These are the ports that a configuration names for live playing.
#[derive(Clone, Debug, Default)]
pub(crate) struct NamedPorts {
    pub midi: Option<String>,
    /// If this is set, `midi` is a port of ALSA even when the sound goes to JACK.
    pub prefers_alsa: bool,
    /// This regular expression matches the JACK ports for both outputs.
    pub speakers: Option<String>,
    /// These are the JACK ports of the left and the right output. If either is given, `speakers` is not used.
    pub outputs: [Option<String>; 2],
}

/// A configuration holds all that files and settings have said so far.
#[derive(Clone, Debug, Default)]
pub(crate) struct Config {
    pub values: Values,
    /// This keeps what was said of the console's own controls, so that it can be said again over a preset.
    pub console: Programme,
    pub overrides: Overrides,
    pub controllers: ControllerMap,
    /// This has a bit for each controller of each keyboard that the user has mapped.
    pub mapped_by_user: [u128; 3],
    pub programmes: Programmes,
    pub ports: NamedPorts,
    pub names_a_channel: bool,
    /// These are the directory of the file that named the impulse response, and the name that it gave.
    pub impulse_response: Option<(PathBuf, String)>,
    pub warnings: Vec<String>,
    /// These files were read, and an impulse response is among them.
    pub files: Vec<PathBuf>,
    open_files: Vec<PathBuf>,
    files_read: usize,
}

impl Config {
    pub fn read(&mut self, path: &Path) -> Result<()> {
        let source = files::read_text(path, LARGEST_FILE)?;
        self.files.push(path.to_owned());
        if source.contains('\0') {
            return Err(Error::unsupported(path, "not a setBfree .cfg file, which is text"));
        }
        self.open_files.push(path.canonicalize().map_err(Error::io(path, "read"))?);
        for (number, line) in (1..).zip(source.lines()) {
            let mut fields = line.split('#').next().unwrap_or_default().split('=').map(str::trim);
            let name = fields.next().unwrap_or_default();
            let value = fields.next();
            if (!name.is_empty() || value.is_some())
                && let Some(cause) = self.line(name, value.unwrap_or_default(), Some((path, number)))?
            {
                self.warn(format!("{}:{number}: {cause}", path.display()));
            }
        }
        self.open_files.pop();
        Ok(())
    }

    /// Applies one more line that comes from no file. Returns what was wrong with it, if anything.
    pub fn set(&mut self, name: &str, value: &str) -> Result<Option<String>> {
        self.line(name, value, None)
    }

    pub fn read_programmes(&mut self, path: &Path) -> Result<()> {
        self.files.push(path.to_owned());
        self.programmes.read(&files::read_text(path, LARGEST_FILE)?).map_err(|error| error.in_file(path))
    }

    pub fn warn(&mut self, warning: String) {
        match self.warnings.len() {
            ..MAX_WARNINGS => self.warnings.push(warning),
            MAX_WARNINGS => self.warnings.push("further faults in the configuration are not listed".into()),
            _ => {}
        }
    }

    /// Finds a file that another names. It lies beside that one, or else in the working directory.
    pub fn locate(directory: &Path, name: &str) -> Option<PathBuf> {
        [directory, Path::new("")].into_iter().find_map(|directory| files::find(directory, name))
    }

    fn line(&mut self, name: &str, value: &str, origin: Option<(&Path, usize)>) -> Result<Option<String>> {
        let key = name.to_lowercase();
        let directory = origin.and_then(|(path, _)| path.parent()).unwrap_or(Path::new(""));
        if let Some((_, reason)) = WITHOUT_EFFECT.iter().find(|(known, _)| *known == key) {
            return Ok(Some(format!("{name} has no effect: {reason}")));
        }
        let port = Some(value.trim_matches('"').to_owned()).filter(|port| !port.is_empty());
        match key.as_str() {
            "midi.port" => self.ports.midi = port,
            "midi.driver" => self.ports.prefers_alsa = port.is_some_and(|it| it.eq_ignore_ascii_case("alsa")),
            "jack.connect" => self.ports.speakers = port,
            "jack.out.left" => self.ports.outputs[0] = port,
            "jack.out.right" => self.ports.outputs[1] = port,
            "config.read" | "program.read" | "convolution.ir.file" if value.is_empty() => {
                return Ok(Some(format!("{name} needs the name of a file")));
            }
            "config.read" | "program.read" => self.include(&key, directory, value, origin)?,
            "convolution.ir.file" => self.impulse_response = Some((directory.to_owned(), value.to_owned())),

            _ => {
                return Ok(match self.assign(&key, value) {
                    Ok(true) => None,
                    Ok(false) => Some(format!("there is no property '{name}'{}", hint(&key))),
                    Err(cause) => Some(format!("{name} {cause}")),
                });
            }
        }
        Ok(None)
    }

    fn include(
        &mut self,
        key: &str,
        directory: &Path,
        name: &str,
        origin: Option<(&Path, usize)>,
    ) -> Result<()> {
        let fail = |cause: String| match origin {
            Some((path, line)) => ParseError::at_line(line, format!("{key}={name}: {cause}")).in_file(path),
            None => Error::unsupported(Path::new(name), cause),
        };
        let path = Self::locate(directory, name).ok_or_else(|| fail("there is no such file".into()))?;
        self.files_read += 1;
        if self.files_read > MAX_FILES {
            return Err(fail(format!("over the limit of {MAX_FILES} included files")));
        }
        if path.canonicalize().is_ok_and(|path| self.open_files.contains(&path)) {
            return Err(fail("the file includes itself".into()));
        }
        if key == "config.read" { self.read(&path) } else { self.read_programmes(&path) }
    }

    /// Sets a property, and returns whether there is one of that name. An error's text goes on from the property's
    /// name.
    fn assign(&mut self, key: &str, value: &str) -> Result<bool, String> {
        if let Some(property) = Property::named(key) {
            return self.assign_number(property, value).map(|()| true);
        }
        if let Some(keyboard) = keyboard_named(key) {
            self.values.drawbars[keyboard] = parse_registration(value)?;
            self.console.drawbars[keyboard] = Some(self.values.drawbars[keyboard]);
            return Ok(true);
        }
        match key.split('.').collect::<Vec<_>>()[..] {
            ["midi", "controller", "reset"] => {
                if Kind::Switch.parse(value)? != 0.0 {
                    self.controllers = ControllerMap::EMPTY;
                }
            }
            ["midi", "controller", keyboard, number] => {
                let Some(keyboard) = keyboard_named(keyboard) else { return Ok(false) };
                let number = index(number, "", "controller", [0, 127])?;
                self.controllers.assign(keyboard, number, value)?;
                self.mapped_by_user[keyboard] |= 1 << number;
                if ControllerMap::is_reserved(number) && !value.eq_ignore_ascii_case("unmap") {
                    return Err("will do nothing: controllers 0, 32 and 120 to 127 are reserved".into());
                }
            }
            ref parts => {
                let ceiling = self.values[Property::EqCeiling];
                return self.overrides.set(parts, value, ceiling);
            }
        }
        Ok(true)
    }

    fn assign_number(&mut self, property: Property, written: &str) -> Result<(), String> {
        use Property::{LowerChannel, PedalsChannel, UpperChannel};
        let kind = property.entry().kind;
        let value = kind.parse(written)?;
        self.values.set(property, value);
        self.names_a_channel |= matches!(property, UpperChannel | LowerChannel | PedalsChannel);
        if property.is_on_console() {
            self.console.put(property, value);
        }
        let taken = kind.clamp(value);
        if taken == value { Ok(()) } else { Err(format!("cannot be {written}; {taken} is used instead")) }
    }
}

fn hint(key: &str) -> String {
    let numbers = Property::ALL.iter().map(|property| property.entry().key);
    let others = TEXT_PROPERTIES
        .iter()
        .map(|[key, ..]| *key)
        .chain(super::KEYBOARDS)
        .chain(WITHOUT_EFFECT.iter().map(|(key, _)| *key));
    // A very long name is near nothing, and would be slow to compare.
    let nearest = if key.len() < 100 { text::nearest(key, numbers.chain(others)) } else { Vec::new() };
    match nearest.first() {
        Some(nearest) => format!("; did you mean '{nearest}'?"),
        None => "; 'windchest info tonewheel' lists them".into(),
    }
}
