//! These tests read and write Aeolus's files.

use proptest::prelude::*;

use super::definition::Button;
use super::startup::Startup;
use super::stop::{HarmonicCurve, PipeCurve, Ratio};
use super::*;
use crate::Place;
use crate::testing::seeded;

#[test]
fn the_keys_of_natural_pipes_need_version_2_and_each_version_is_written_back() {
    let text =
        |version: u8, keys: &str| format!("version = {version}\nname = \"a\"\nfeet = \"8\"\n[pipe]\n{keys}");
    assert!(stop_text::parse(&text(1, "rattle_db = -20")).unwrap_err().cause.contains("needs version = 2"));
    for (version, keys) in [(1, "wind_db = -40"), (2, "rattle_db = -20")] {
        let written = stop_text::write(&stop_text::parse(&text(version, keys)).unwrap());
        assert!(
            written.starts_with(&format!("version = {version}\n")) && written.contains(keys),
            "{written}"
        );
    }
}

const FLUTE: &str = "version = 1\nname = \"Rohr-$flöte$4\"\nfeet = \"4\"\n[pipe]\nvolume_db = { 36 = -20, 60 = -24 }\n\
                     [harmonics]\nlevel_db = [0, -30, -12]\nattack_seconds = [0.08, 0.04]\n";

fn flute_bytes() -> Vec<u8> {
    ae0::write(&stop_text::parse(FLUTE).unwrap()).unwrap()
}

#[test]
fn curves_run_straight_between_their_points_and_lists_end_in_silence_or_hold() {
    let stop = ae0::parse(&flute_bytes()).unwrap();
    assert_eq!(
        (stop.label().as_str(), stop.ratio.value(), flute_bytes().len()),
        ("Rohrflöte 4", 2.0, 12_864)
    );
    assert_eq!(
        [0.0, 9.0, 24.0, 90.0].map(|place| stop.value(PipeCurve::VolumeDb, place)),
        [-20.0, -21.5, -24.0, -24.0]
    );
    assert_eq!(stop.harmonic(HarmonicCurve::LevelDb, 3, 0.0), -100.0);
    assert_eq!(stop.harmonic(HarmonicCurve::AttackSeconds, 9, 0.0), 0.04);
}

#[test]
fn feet_are_read_and_written_as_organ_builders_do() {
    for (feet, ratio) in [("16", 0.5), ("2 2/3", 3.0), ("1 3/5", 5.0), ("2/3", 12.0)] {
        let parsed = Ratio::from_feet(feet).unwrap();
        assert_eq!((parsed.value(), parsed.to_string().as_str()), (ratio, feet));
    }
    assert_eq!([Ratio::from_feet("0"), Ratio::from_feet("1/0")], [None; 2]);
}

#[test]
fn breaks_in_a_forks_comment_set_the_pitch_by_key() {
    let stop = Stop { comment: "$48:1+1/3 60:0 72:4".into(), ..Stop::default() };
    let ratios = |key| stop.pipes_at(key).iter().map(|pipe| pipe.ratio).collect::<Vec<_>>();
    assert_eq!([36, 48, 60, 96].map(ratios), [vec![1.0], vec![6.0], vec![], vec![2.0]]);
}

#[test]
fn a_mixture_becomes_harmonics_of_one_pipe_in_an_ae0() {
    let mut stop = stop_text::parse(&format!("{FLUTE}[breaks]\n36 = [\"2\", \"1 1/3\"]")).unwrap();
    assert_eq!(flatten::flatten(&mut stop).len(), 1);
    let strong = (0..20).filter(|&index| stop.harmonic(HarmonicCurve::LevelDb, index, 0.0) > -6.0);
    assert_eq!(strong.map(|index| index + 1).collect::<Vec<_>>(), [4, 6]);
}

#[test]
fn a_damaged_ae0_is_refused_at_the_byte() {
    let changed = |at: usize, bytes: &[u8]| {
        let mut file = flute_bytes();
        file[at..at + bytes.len()].copy_from_slice(bytes);
        ae0::parse(&file).unwrap_err().place
    };
    assert_eq!(changed(26, &[65]), Place::Byte(26));
    assert_eq!(changed(31, &[0]), Place::Byte(30));
    assert_eq!(changed(200, &f32::NAN.to_le_bytes()), Place::Byte(200));
    assert_eq!(ae0::parse(&flute_bytes()[..5000]).unwrap_err().place, Place::Byte(5000));
}

#[test]
fn a_fault_in_a_text_stop_names_its_line() {
    let fault = stop_text::parse(&FLUTE.replace("volume_db", "volum_db")).unwrap_err();
    assert_eq!(fault, ParseError::at_line(5, "unknown key 'volum_db'; did you mean 'volume_db'?"));
    assert_eq!(stop_text::parse(&FLUTE.replace("60 =", "61 =")).unwrap_err().place, Place::Line(5));
    assert!(stop_text::parse("version = 3\nnew_key = 1").unwrap_err().cause.contains("version 3"));
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn any_readable_ae0_survives_the_way_through_text(
        is_old: bool,
        damage in prop::collection::vec((prop_oneof![8..192usize, 192..9552usize], any::<u8>()), 0..40),
    ) {
        let mut bytes = flute_bytes();
        if is_old {
            (bytes[7], bytes[26]) = (1, 0);
        }
        damage.into_iter().for_each(|(at, byte)| bytes[at] = byte);
        if let Ok(stop) = ae0::parse(&bytes) {
            prop_assert!(ae0::write(&stop_text::parse(&stop_text::write(&stop)).unwrap()).unwrap() == bytes);
        }
    }
}

const ORGAN: &str = "/instr/new\n/manual/new I\n/divis/new I 1 1\n/rank C 0 a.ae0\n/rank L 9 b.ae0\n/divis/end\n\
                     /group/new I\n/stop 0 1 1 2\n/group/end\n";

#[test]
fn a_forks_stop_draws_several_ranks_and_the_last_line_may_be_missing() {
    let buttons = definition::parse(ORGAN).unwrap().groups.remove(0).buttons;
    assert_eq!(buttons, [Button::Stop { keyboard: None, division: 0, ranks: vec![0, 1] }]);
}

#[test]
fn a_broken_definition_names_the_line_and_the_cause() {
    for (from, to, line, cause) in [
        ("/rank L", "/rnak L", 5, "did you mean '/rank'"),
        ("/rank L", " /rank L", 5, "first column"),
        ("b.ae0", "b.ae0 # soft", 5, "line of its own"),
        ("L 9", "L", 5, "expected '/rank PAN MS FILE'"),
        ("/divis/end\n", "", 6, "is /divis/end missing"),
        ("1 1 2", "1 1 3", 8, "no rank 3"),
        ("I 1 1", "I 2 1", 3, "no keyboard 2"),
        ("I 1 1", "I 1 5", 3, "audio section"),
        ("/group/end\n", "", 8, "ends inside a group"),
    ] {
        let fault = definition::parse(&ORGAN.replace(from, to)).unwrap_err();
        assert!(fault.place == Place::Line(line) && fault.cause.contains(cause), "{to}: {fault:?}");
    }
}

#[test]
fn presets_skip_impossible_slots_and_refuse_half_a_record() {
    let mut bytes = [b"PRESET\0\0\0\0\0\0\0\0\x01\0\x02\x10".as_slice(), &[0; 254]].concat();
    bytes.extend([0, 5, 0, 0, 3, 0, 0, 0, 40, 0, 0, 0, 1, 0, 0, 0]);
    let presets = presets::parse(&bytes).unwrap();
    assert_eq!(presets.registrations, [presets::Registration { bank: 0, program: 5, buttons: vec![3] }]);
    assert!(presets::parse(&bytes[..bytes.len() - 1]).is_err());
}

#[test]
fn start_up_options_come_from_the_first_line_that_is_no_comment() {
    let startup = Startup::parse("# mine\n\n-uA -d hw:0 -r44100 -S /stops -I Small\n-I Ignored\n").unwrap();
    let expected = Startup {
        stops: Some("/stops".into()),
        instrument: Some("Small".into()),
        waves: None,
        rate: Some(44_100),
        uses_alsa: true,
        presets_in_home: true,
    };
    assert_eq!(startup, expected);
}
