//! These tests cover the Aeolus wavetables that windchest writes.

use crate::aeolus::sine_organ;
use crate::support::{Audio, assert_near, key_hz};

#[test]
fn a_table_holds_an_attack_and_a_loop_of_whole_periods_at_its_pitch() {
    let folder = sine_organ();
    folder.ok("gen-wavetables stops --rate 44100");
    assert_eq!(folder.list("stops/waves"), ["sine16.ae1", "sine4.ae1", "sine8.ae1"]);
    let table = folder.read("stops/waves/sine8.ae1");
    let words = table.as_chunks::<4>().0;
    assert_eq!(
        (&table[..5], &table[20..22], f32::from_le_bytes(words[6])),
        (&b"ae1\0\x02"[..], &[36, 96][..], 44_100.0)
    );
    let [attack, length] = [20, 21].map(|word| u32::from_le_bytes(words[word]) as usize);
    let steady = words[28 + attack..][..length].iter().map(|word| f32::from_le_bytes(*word));
    let looped = Audio { rate: 44_100, channels: 1, samples: steady.cycle().take(88_200).collect() };
    assert_near(looped.pitch_hz(0.0..2.0), key_hz(36), 0.02);
    assert_near(looped.partial_db(0.0..2.0, key_hz(36)), -20.0, 0.01);
    assert!(attack % 64 == 0 && looped.band_db(0.0..2.0, 80.0..20_000.0) < -110.0);
}

#[test]
fn check_finds_tables_that_are_missing_cut_retuned_or_older_than_their_stop() {
    let folder = sine_organ();
    let verdict = |options: &str| {
        folder.fails(&format!("gen-wavetables stops --check {options}"), 1, "tables are current").text()
    };
    assert_eq!(verdict("").matches("missing").count(), 3);
    folder.ok("gen-wavetables stops");
    folder.ok("gen-wavetables stops --check");
    assert!(verdict("--temperament meantone").contains("another temperament"));
    folder.write("stops/waves/sine4.ae1", &folder.read("stops/waves/sine4.ae1")[..100_000]);
    folder.write("stops/sine8.ae0", folder.read("stops/sine16.ae0"));
    let found = verdict("");
    assert!(
        found.contains("sine4.ae1: stale: truncated") && found.contains("sine8.ae0 has changed"),
        "{found}"
    );
    assert!(folder.ok("gen-wavetables stops").stderr.contains("wrote 2 of 3"));
    folder.ok("gen-wavetables stops --check");
}

#[test]
fn defaults_come_from_aeolusrc() {
    let folder = sine_organ();
    folder.write(".aeolusrc", "# mine\n-A -r 32000 -S stops -W cache\n");
    folder.ok("gen-wavetables");
    assert_eq!(folder.read("stops/cache/sine8.ae1")[24..28], 32_000_f32.to_le_bytes());
}

#[test]
fn a_tuning_that_aeolus_would_not_load_is_warned_of_or_refused() {
    let folder = sine_organ();
    assert!(
        folder.ok("gen-wavetables stops --pitch 415 --temperament well").stderr.contains("'/tuning 415 4'")
    );
    folder.fails("gen-wavetables stops --temperament Couperin", 2, "only in its own temperaments");
}

#[test]
fn options_are_read_as_aeolus_reads_them_and_what_was_assumed_is_told() {
    let folder = sine_organ();
    folder.write(".aeolusrc", "-A -J -r 44100 -S stops -W /cache\n");
    let told = folder.ok("gen-wavetables").stderr;
    assert_eq!(folder.read("stops/cache/sine8.ae1")[24..28], 48_000_f32.to_le_bytes());
    for part in ["stops/cache: ", "48000 Hz (assumed", "440 Hz, equal", "-r 44100 only with -A"] {
        assert!(told.contains(part), "{told}");
    }
}

#[test]
fn a_definition_that_aeolus_refuses_is_warned_of() {
    let folder = sine_organ();
    assert_eq!(folder.ok("gen-wavetables stops -q").stderr, "");
    let definition = String::from_utf8(folder.read("stops/Aeolus/definition")).unwrap();
    folder.write(
        "stops/Aeolus/definition",
        format!("\u{feff}{}", definition.replace("/stop 0 2 1", "/stop 0 2 1 1")),
    );
    let told = folder.ok("gen-wavetables stops -q").stderr;
    assert!(told.contains("definition:1: Aeolus refuses") && told.contains("several ranks"), "{told}");
}

#[test]
fn version_1_is_written_on_request_and_then_kept() {
    let folder = sine_organ();
    folder.ok("gen-wavetables stops --table-version 1");
    assert!(folder.ok("gen-wavetables stops --force -q").stderr.contains("version 1"));
    let table = folder.read("stops/waves/sine8.ae1");
    assert_eq!((table[4], &table[96..112]), (1, &[0; 16][..]));
    let run = folder.fails("gen-wavetables stops --check --table-version 2", 1, "0 of 3");
    assert!(run.text().contains("a table of version 1"));
    folder.fails("gen-wavetables stops --table-version 3", 2, "must be 1 or 2");
}

#[test]
fn instruments_warn_before_they_displace_each_other_unless_each_has_its_folder() {
    let folder = sine_organ();
    let definition = String::from_utf8(folder.read("stops/Aeolus/definition")).unwrap();
    folder.write("stops/Old/definition", definition.replace("/tuning 440 5", "/tuning 415 1"));
    folder.ok("gen-wavetables stops");
    let told = folder.ok("gen-wavetables stops -I Old -q").stderr;
    assert!(told.contains("replaces 3 tables of the instrument Aeolus"), "{told}");

    let run = folder.ok("gen-wavetables stops -o all -I Aeolus -I Old --rate 32000,44100 --json -q");
    assert_eq!(
        (run.stderr.as_str(), folder.list("all/Old")),
        ("", vec!["32000".to_owned(), "44100".to_owned()])
    );
    let last = &run.json()[3];
    assert_eq!((&last["directory"], &last["pitch_hz"]), (&"all/Old/44100".into(), &415.0.into()));
    assert_eq!(
        (&last["tables"][0]["state"], &last["tables"][0]["written"]),
        (&"missing".into(), &true.into())
    );
    folder.ok("gen-wavetables stops -I Old -o all/Old/44100 --rate 44100 --check");
}
