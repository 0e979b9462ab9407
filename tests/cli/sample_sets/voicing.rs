//! These tests cover the voicing that GrandOrgue saves in a `.cmb` file.

use super::set::{FULL_DB, organ};
use crate::support::{Audio, Folder, Midi, assert_near, cents};

fn held(folder: &Folder, options: &str) -> Audio {
    folder.render(
        &Midi::new().note(1, 60, 0.0, 0.8),
        &format!("-i anne.organ --route 1=Great --stops Great:* {options}"),
    )
}

fn save(folder: &Folder, name: &str, lines: &str) {
    folder.write(name, format!("[Organ]|ChurchName=St Anne|{lines}").replace('|', "\n"));
}

#[test]
fn saved_gains_replace_the_organs_own_at_every_level() {
    let folder = organ("[Stop001]|Gain=-20|Pipe001Gain=-1");
    save(&folder, "ANNE.CMB", "UserGain=-2|[WindchestGroup001]|Amplitude=50|[Stop001]|UserGain=-3.000000");
    assert_near(held(&folder, "").partial_db(0.2..0.6, 1000.0), FULL_DB - 2.0 - 6.02 - 3.0 - 1.0, 0.1);
    save(&folder, "other.cmb", "[Stop001]|UserGain=0|Pipe001UserGain=-9|Pipe001Delay=100");
    let audio = held(&folder, "--cmb other.cmb");
    assert_near(audio.partial_db(0.3..0.7, 1000.0), FULL_DB - 9.0, 0.1);
    assert_near(audio.onset(), 0.1, 0.005);
}

#[test]
fn the_old_tuning_replaces_and_the_new_one_adds() {
    let folder = organ("[Stop001]|Pipe001PitchTuning=30");
    for (lines, expected) in [("Pipe001Tuning=50", 50.0), ("Pipe001Tuning=50|Pipe001ManualTuning=40", 70.0)] {
        save(&folder, "anne.cmb", &format!("[Stop001]|{lines}"));
        assert_near(cents(held(&folder, "").pitch_hz(0.2..0.7), 1000.0), expected, 1.0);
    }
}

#[test]
fn faulty_or_foreign_settings_are_warned_of_and_check_odf_knows_the_file() {
    let folder = organ("");
    save(&folder, "anne.cmb", "ChurchName=St Bride|ReleaseTail=500|[Stop001]|UserGain=loud");
    let said = folder.ok("info anne.organ").text();
    for words in
        ["another organ, 'St Bride'", "anne.cmb:6: UserGain is not a number", "ReleaseTail is not played"]
    {
        assert!(said.contains(words), "{said}");
    }
    let checked = folder.run("check-odf anne.cmb --format short").text();
    assert!(
        checked.contains("note[settings-file]") && checked.contains("anne.cmb:6:10: error[bad-value]"),
        "{checked}"
    );
    folder.fails("info anne.cmb", 1, "--cmb");
    folder.fails("info anne.organ --cmb anne.organ", 1, "is not a .cmb file");
    folder.fails("info organ --cmb anne.cmb", 2, "does not apply");
}
