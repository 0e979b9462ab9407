//! These tests read setBfree's configuration and programme files.

use proptest::prelude::*;

use super::Property::*;
use super::*;
use crate::dsp::random::Random;
use crate::testing::seeded;

fn read_files(files: &[(&str, &str)]) -> crate::Result<Config> {
    let directory = tempfile::tempdir().unwrap();
    for (name, text) in files {
        crate::files::write(&directory.path().join(name), text.as_bytes(), &crate::files::InputFiles::none())
            .unwrap();
    }
    let mut config = Config::default();
    config.read(&directory.path().join(files[0].0)).map(|()| config)
}

fn read(text: &str) -> Config {
    read_files(&[("a.cfg", text)]).unwrap()
}

fn programmes(text: &str) -> Result<Programmes, String> {
    let mut programmes = Programmes::NONE;
    programmes.read(text).map_err(|error| error.in_file("a.pgm".as_ref()).to_string())?;
    Ok(programmes)
}

#[test]
fn every_default_is_in_range_and_every_key_finds_its_property() {
    for &property in Property::ALL {
        let entry = property.entry();
        assert_eq!(entry.kind.clamp(entry.default), entry.default, "{}", entry.key);
        assert_eq!(Property::named(entry.key), Some(property));
    }
    assert_eq!(Programmes::default().iter().count(), 110);
}

#[test]
fn a_line_may_have_any_case_spacing_comment_and_unit() {
    let config =
        read(" OSC.Tuning\t= 442Hz # later\r\n\r\n#x\rwhirl.horn.BreakPos=.5=1\nosc.temperament=EQUAL");
    assert_eq!([Tuning, HornBrake, Temperament].map(|property| config.values[property]), [442.0, 0.5, 2.0]);
    assert_eq!(config.warnings, [""; 0]);
}

#[test]
fn a_bad_line_is_skipped_and_named_with_the_nearest_property() {
    let config = read(
        "osc.tunning=400\nscanner.hz=99\nwhirl.horn.filter.b.gain=-60\nosc.harmonic.0=1\nosc.tuning=nan",
    );
    let expected = [
        "a.cfg:1: there is no property 'osc.tunning'; did you mean 'osc.tuning'?",
        "a.cfg:2: scanner.hz must be a number from 4 to 22, not '99'",
        "a.cfg:3: whirl.horn.filter.b.gain cannot be -60; -47.99 is used instead",
        "a.cfg:4: osc.harmonic.0 needs a harmonic from 1 to 12, not '0'",
        "a.cfg:5: osc.tuning must be a number from 220 to 880, not 'nan'",
    ];
    assert_eq!(config.warnings.len(), expected.len());
    for (warning, expected) in config.warnings.iter().zip(expected) {
        assert!(warning.ends_with(expected), "{warning}");
    }
    assert_eq!([Tuning, ScannerHz, HornBGain].map(|property| config.values[property]), [440.0, 7.25, -47.99]);
}

#[test]
fn an_include_is_found_beside_its_file_and_a_cycle_is_refused() {
    let files =
        [("x/a.cfg", "config.read=B.CFG"), ("x/b.cfg", "program.read=c.pgm"), ("x/c.pgm", "120 {name=c}")];
    assert_eq!(read_files(&files).unwrap().programmes.get(120).unwrap().name, "c");
    let error = read_files(&[("a.cfg", "config.read=b.cfg"), ("b.cfg", "\nconfig.read=a.cfg")]).unwrap_err();
    assert!(error.to_string().ends_with("b.cfg:2: config.read=a.cfg: the file includes itself"), "{error}");
}

#[test]
fn the_reverbs_mix_keeps_its_sum_and_its_output_gain_keeps_its_ratio() {
    let gains = |text: &str| read(text).values.run::<2>(ReverbWet);
    assert_eq!(gains("reverb.wet=0.5\nreverb.dry=1.5\nreverb.mix=0.5"), [1.0, 1.0]);
    assert_eq!(gains("reverb.wet=0.5\nreverb.dry=1.5\nreverb.outputgain=1"), [0.25, 0.75]);
    assert_eq!(gains("reverb.wet=0\nreverb.dry=0\nreverb.outputgain=1"), [0.0, 1.0]);
}

#[test]
fn mapping_a_function_moves_it_and_a_dash_inverts_it() {
    let Config { controllers, mut values, .. } = read("midi.controller.upper.14=upper.drawbar16-");
    assert!(!controllers.apply(UPPER, 70, 127, &mut values));
    assert!(controllers.apply(UPPER, 14, 32, &mut values));
    assert_eq!(registration_text(&values.drawbars[UPPER]), "288000000");
}

#[test]
fn neighbouring_blocks_merge_and_a_later_one_replaces() {
    let read = programmes(
        "1{NAME=\"a \\\"#\" drawbars=\"88-8 000_000 x\",} 1 {perc=Yes} 2 {perc=on} 3 {} 4{name=x} 2 {transpose=-2}",
    );
    let summaries: Vec<_> =
        read.unwrap().iter().map(|(number, it)| format!("{number} {} {}", it.name, it.summary())).collect();
    assert_eq!(summaries, ["1 a \"# upper=888000000 percussion=on", "2  midi.transpose=-2", "4 x "]);
}

#[test]
fn a_fault_in_a_programme_names_its_line() {
    for (text, expected) in [
        ("\n1 {drawbarz=8}", "a.pgm:2: there is no keyword 'drawbarz'; did you mean 'drawbars'"),
        ("1 {\n\ndrawbars=889000000}", "a.pgm:3: drawbars must be nine digits"),
        ("129 {}", "a.pgm:1: expected a programme number from 0 to 128, found '129'"),
        ("1 {name=\"open\n}", "a.pgm:1: the quotation is never closed"),
        ("1 {perc=on", "a.pgm:1: expected a keyword or '}', found the end of the file"),
    ] {
        let error = programmes(text).unwrap_err();
        assert!(error.starts_with(expected), "{error}");
    }
}

#[test]
fn a_random_programme_follows_the_seed_and_differs_at_each_recall() {
    let read = programmes("1 {drawbars=random drawbarslower=888000000}").unwrap();
    let recall = |random: &mut Random| {
        let mut values = Values::default();
        read.get(1).unwrap().recall(&mut values, random);
        values.drawbars
    };
    let mut random = Random::new(1, 0);
    let first = recall(&mut random);
    let second = recall(&mut random);
    assert_eq!(first, recall(&mut Random::new(1, 0)));
    assert!(
        first[UPPER] != second[UPPER] && first[LOWER] != second[LOWER] && first[PEDALS] == second[PEDALS]
    );
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn any_text_is_a_set_of_programmes_or_a_fault_with_a_line(
        text in "([0-9]{1,3}|[{}=,\"\\\\#\n é]|name|drawbars|perc|on|random|reverbmix|1e9){0,30}"
    ) {
        match programmes(&text) {
            Ok(read) => prop_assert!(read.iter().all(|(number, _)| number <= 128)),
            Err(error) => prop_assert!(error["a.pgm:".len()..].starts_with(char::is_numeric), "{error}"),
        }
    }
}

#[test]
fn a_latching_button_chooses_the_speed_and_the_rotors_return_to_it_after_a_stop() {
    let mut config = Config::default();
    config.set("midi.controller.upper.20", "rotary.speed-latch").unwrap();
    config.set("midi.controller.upper.21", "rotary.stop").unwrap();
    let speeds = [(20, 127), (20, 127), (21, 127), (21, 0), (20, 0)].map(|(number, value)| {
        config.controllers.apply(0, number, value, &mut config.values);
        [config.values[Property::HornSpeed], config.values[Property::DrumSpeed]]
    });
    let (slow, stopped, fast) = ([0.0; 2], [1.0; 2], [2.0; 2]);
    assert_eq!(speeds, [fast, fast, stopped, fast, slow]);
}
