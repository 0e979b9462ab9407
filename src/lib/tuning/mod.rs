//! This module turns key numbers into frequencies, by a pitch, a temperament or Scala files.

mod scala;
pub(crate) mod temperament;

use std::path::{Path, PathBuf};

use crate::dsp::units::{cents_to_ratio, ratio_to_cents};
use crate::files::{self, MIB};
use crate::names::text_to_path;
use crate::{Error, Result, text};
use scala::{Keymap, Scale};
use temperament::Temperament;

pub(crate) const CONCERT_PITCH_HZ: f64 = 440.0;
pub(crate) const PITCH_RANGE_HZ: std::ops::RangeInclusive<f64> = 100.0..=1000.0;

/// These options say how an instrument is to be tuned. The default leaves it as it is.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct TuningOptions {
    /// This is the pitch of a' (key 69), from 100 to 1000 Hz.
    pub pitch_hz: Option<f64>,
    /// This is a temperament's name, `original`, or the path of a Scala `.scl` file. With a note after `@`, as in
    /// `meantone@Eb`, it starts on that note in place of C.
    pub temperament: Option<String>,
    /// This Scala `.kbm` file maps the keys to the degrees of the scale.
    #[serde(serialize_with = "crate::names::serialize_optional_path")]
    pub keymap: Option<PathBuf>,
    /// This many semitones are added to every key.
    pub transpose: i8,
}

/// A tuning holds the frequency of every key.
#[derive(Clone, Debug)]
pub(crate) struct Tuning {
    pub pitch_hz: f64,
    /// The temperament is `None` for a Scala tuning.
    pub temperament: Option<Temperament>,
    frequencies: [Option<f64>; 128],
}

impl Tuning {
    pub fn tempered(pitch_hz: f64, temperament: Temperament) -> Self {
        let frequency = |key: usize| {
            let equal = pitch_hz * ((key as f64 - 69.0) / 12.0).exp2();
            Some(equal * cents_to_ratio(temperament.cents[key % 12]))
        };
        Self { pitch_hz, frequencies: std::array::from_fn(frequency), temperament: Some(temperament) }
    }

    /// Applies the options to an instrument's own pitch and temperament. Transposing is the instrument's work.
    pub fn resolve(options: &TuningOptions, own_pitch_hz: f64, own: Temperament) -> Result<Self> {
        if let Some(pitch) = options.pitch_hz.filter(|pitch| !PITCH_RANGE_HZ.contains(pitch)) {
            return Err(Error::usage(format!("--pitch {pitch}: a' must be from 100 to 1000 Hz")));
        }
        let pitch_hz = options.pitch_hz.unwrap_or(own_pitch_hz);
        let (name, root) = temperament::split_root(options.temperament.as_deref().unwrap_or("original"));
        if root != 0 && options.keymap.is_some() {
            return Err(Error::usage(
                "--keymap says where the scale starts; leave the root out of --temperament",
            ));
        }
        let temperament = match Some(name).filter(|name| text::fold(name) != "original") {
            // A sample set's own tuning lies in its recordings, and cannot be moved.
            None if root != 0 && own == Temperament::equal() => {
                return Err(Error::usage(
                    "--temperament: name the temperament that is to start on another root",
                ));
            }
            None => own,
            Some(name) => match Temperament::named(name) {
                Some(temperament) => temperament,
                None if text_to_path(name).is_file() || files::has_extension(Path::new(name), &["scl"]) => {
                    let path = text_to_path(name);
                    let scale =
                        Scale::parse(&files::read_text(&path, MIB)?).map_err(|error| error.in_file(&path))?;
                    return Self::mapped(&scale, root, options, pitch_hz);
                }
                None if name.contains('@') => {
                    return Err(Error::usage(format!(
                        "--temperament {name}: after @ comes a note, such as D, F# or Eb"
                    )));
                }
                None => {
                    let hint = text::suggestion(name, temperament::temperament_names());
                    let hint =
                        if hint.is_empty() { "; 'windchest info temperaments' lists them" } else { &hint };
                    return Err(Error::usage(format!("--temperament: there is no '{name}'{hint}")));
                }
            },
        };
        match options.keymap {
            Some(_) => Self::mapped(&Scale::from_ratios(&temperament.ratios_to_c()), 0, options, pitch_hz),
            None => Ok(Self::tempered(pitch_hz, temperament.starting_on(root))),
        }
    }

    /// Returns the same tuning, in which the keys that have a frequency in `given` take that one.
    pub fn overlaid(self, given: &[Option<f64>; 128]) -> Self {
        let frequencies = std::array::from_fn(|key| given[key].or(self.frequencies[key]));
        Self { pitch_hz: frequencies[69].unwrap_or(self.pitch_hz), temperament: None, frequencies }
    }

    fn mapped(scale: &Scale, root: usize, options: &TuningOptions, pitch_hz: f64) -> Result<Self> {
        let keymap = match &options.keymap {
            None => Keymap::linear(pitch_hz, root),
            Some(path) => {
                let keymap =
                    Keymap::parse(&files::read_text(path, MIB)?).map_err(|error| error.in_file(path))?;
                // The file names its own reference; --pitch moves it would move 440 Hz.
                keymap
                    .shifted(ratio_to_cents(options.pitch_hz.unwrap_or(CONCERT_PITCH_HZ) / CONCERT_PITCH_HZ))
            }
        };
        let frequencies = std::array::from_fn(|key| keymap.frequency(scale, key as i64));
        Ok(Self { pitch_hz, temperament: None, frequencies })
    }

    /// Returns a key's frequency in Hz, or `None` if a keymap leaves that key out.
    pub fn frequency(&self, key: u8) -> Option<f64> {
        self.frequencies.get(usize::from(key)).copied().flatten()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tuned(temperament: &str, keymap: Option<&str>) -> Result<Tuning> {
        let directory = tempfile::tempdir().unwrap();
        let save = |name: &str, text: &str| {
            std::fs::write(directory.path().join(name), text).unwrap();
            directory.path().join(name)
        };
        let scale = || save("x.scl", temperament).to_string_lossy().into_owned();
        let options = TuningOptions {
            temperament: Some(if temperament.contains('\n') { scale() } else { temperament.to_owned() }),
            keymap: keymap.map(|text| save("x.kbm", text)),
            ..TuningOptions::default()
        };
        Tuning::resolve(&options, 440.0, Temperament::equal())
    }

    fn ratio(tuning: &Tuning, upper: u8, lower: u8) -> f64 {
        tuning.frequency(upper).unwrap() / tuning.frequency(lower).unwrap()
    }

    #[test]
    fn meantone_has_a_pure_third_under_either_name_and_keeps_a() {
        for name in ["Meantone", "1/4 comma meantone (aaron 1523)"] {
            let tuning = tuned(name, None).unwrap();
            assert!((ratio(&tuning, 64, 60) - 1.25).abs() < 1e-4);
            assert!((tuning.frequency(69).unwrap() - 440.0).abs() < 1e-9);
        }
    }

    #[test]
    fn another_root_moves_the_wolf_and_keeps_a() {
        // Meantone on C has no pure third from B to D sharp. On E it has, and loses that from E flat to G.
        let (on_c, on_e) = (tuned("meantone", None).unwrap(), tuned("Meantone@e", None).unwrap());
        assert!((ratio(&on_c, 63, 59) - 1.28).abs() < 1e-3 && (ratio(&on_e, 63, 59) - 1.25).abs() < 1e-4);
        assert!((ratio(&on_e, 67, 63) - 1.28).abs() < 1e-3);
        assert!((on_e.frequency(69).unwrap() - 440.0).abs() < 1e-9);
        assert_eq!(tuned("pure@D#", None).unwrap().temperament.unwrap().name, "pure@Eb");
        assert!(tuned("pure@H", None).unwrap_err().to_string().contains("such as D"));
    }

    #[test]
    fn a_scala_scale_starts_on_key_60_and_key_69_has_the_pitch() {
        let tuning = tuned("! x.scl\r\n\r\n 3\r\n! comment\r\n5/4 third\r\n701.955\r\n2\r\n", None).unwrap();
        assert!((ratio(&tuning, 61, 60) - 1.25).abs() < 1e-9);
        assert!((ratio(&tuning, 59, 60) - 0.75).abs() < 1e-6);
        assert!((tuning.frequency(69).unwrap() - 440.0).abs() < 1e-9);
    }

    #[test]
    fn a_keymap_sets_the_reference_and_can_leave_keys_out() {
        let tuning = tuned("fifths\n2\n3/2\n2/1\n", Some("3\n0\n127\n60\n60\n256\n2\n0\nx\n1\n")).unwrap();
        let heard: Vec<_> = (60..64).map(|key| tuning.frequency(key).map(f64::round)).collect();
        assert_eq!(heard, [Some(256.0), None, Some(384.0), Some(512.0)]);
    }

    #[test]
    fn faults_name_the_line_or_the_nearest_name() {
        assert!(tuned("bad\n2\n3/0\n2/1\n", None).unwrap_err().to_string().contains("x.scl:3: '3/0'"));
        assert!(
            tuned("werkmeister3", None).unwrap_err().to_string().contains("did you mean 'werckmeister3'")
        );
    }
}
