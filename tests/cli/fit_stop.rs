//! These tests fit stops to made-up recordings, and to the ranks of Debian's sample set.

use std::f64::consts::TAU;

use crate::support::{Folder, Midi, assert_near, key_hz};

const RATE: u32 = 22_050;

fn record(folder: &Folder, name: &str, sound: impl FnMut(f64) -> f64) {
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: RATE,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut bytes = std::io::Cursor::new(Vec::new());
    let mut writer = hound::WavWriter::new(&mut bytes, spec).unwrap();
    let times = (0..RATE).map(|frame| f64::from(frame) / f64::from(RATE));
    times.map(sound).for_each(|sample| writer.write_sample(sample as f32).unwrap());
    writer.finalize().unwrap();
    folder.write(name, bytes.into_inner());
}

/// Records a stopped pipe whose third harmonic is 12 dB down, give or take 2 dB from key to key.
fn record_pipe(folder: &Folder, name: &str, key: u8, hz: f64) {
    let scatter_db = [2.0, -2.0, 0.0][usize::from(key / 4 % 3)];
    let levels_db = [0.0, -30.0, -12.0 + scatter_db, -36.0, -24.0 - scatter_db];
    record(folder, name, |time| {
        let partial =
            |(number, db): (u8, f64)| 10_f64.powf(db / 20.0) * (TAU * f64::from(number) * hz * time).sin();
        0.2 * (time / 0.05).min(1.0) * (1..).zip(levels_db).map(partial).sum::<f64>()
    });
}

fn noise() -> impl FnMut(f64) -> f64 {
    let mut state = 1_u32;
    move |_| {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        f64::from(state) / f64::from(u32::MAX) - 0.5
    }
}

#[test]
fn a_fitted_stop_has_the_length_and_the_harmonics_of_its_rank() {
    let folder = Folder::new();
    // The rank is a 4' at a baroque pitch, and one of its files holds the wrong pipe.
    (40..80)
        .step_by(4)
        .for_each(|key| record_pipe(&folder, &format!("Gedackt/{key:03}-x.wav"), key, key_hz(key + 11)));
    record_pipe(&folder, "Gedackt/062-x.wav", 62, key_hz(78));
    let run = folder.ok("fit-stop Gedackt -o fitted.toml --json");
    let report = &run.json()[0];
    assert!(report["name"] == "Gedackt" && report["feet"] == "4" && report["pipes"] == 10, "{report}");
    assert!(report["error_db"].as_f64() < report["neighbour_error_db"].as_f64(), "{report}");
    assert!(run.stderr.contains("062-x.wav: it sounds +16.0 semitones from its key 62"), "{}", run.stderr);

    let audio = folder.render(&Midi::new().note(1, 57, 0.0, 1.0), "-i fitted.toml --dry");
    let level_db =
        |harmonic: f64| audio.partial_db(0.4..1.0, harmonic * 440.0) - audio.partial_db(0.4..1.0, 440.0);
    for (harmonic, db) in [(2.0, -30.0), (3.0, -12.0), (5.0, -24.0)] {
        assert_near(level_db(harmonic), db, 1.5);
    }
    assert_eq!(folder.ok("fit-stop Gedackt").text().into_bytes(), folder.read("fitted.toml"));
    assert_eq!(folder.ok("convert-stop fitted.toml").text().into_bytes(), folder.read("fitted.toml"));
}

#[test]
fn pipes_without_keys_in_their_names_are_placed_by_their_pitch() {
    let folder = Folder::new();
    (0..5).for_each(|take| {
        record_pipe(&folder, &format!("a/take {take}.wav"), 48 + 4 * take, key_hz(48 + 4 * take))
    });
    let report = &folder.ok("fit-stop a -o a.toml --json --name Flute").json()[0];
    assert!(report["name"] == "Flute" && report["feet"] == "8" && report["pipes"] == 5, "{report}");
}

#[test]
fn silent_unpitched_or_too_few_recordings_are_refused() {
    let folder = Folder::new();
    for key in 60..66 {
        record(&folder, &format!("silent/{key}.wav"), |_| 0.0);
        record(&folder, &format!("noise/{key}.wav"), noise());
        folder.write(&format!("text/{key}.wav"), "not a sound");
    }
    (60..63).for_each(|key| record_pipe(&folder, &format!("few/{key}.wav"), key, key_hz(key)));
    for (source, cause) in [
        ("silent", "60.wav: it is silent"),
        ("noise", "60.wav: it has no steady pitch"),
        ("text", "60.wav: not a WAV"),
        ("few", "3 usable pipes, and a fit needs 4"),
        (".", "name the folder of one rank"),
        ("few/60.wav", "neither a sample set nor a folder"),
    ] {
        folder.fails(&format!("fit-stop {source} -o out.toml"), 1, cause);
    }
    folder.fails("fit-stop few -o out.ae0", 2, "must end in .toml");
    assert!(!folder.path("out.toml").exists());
}

#[test]
#[ignore = "needs Debian's grandorgue-demo"]
fn packaged_ranks_are_fitted_as_closely_as_their_neighbouring_pipes() {
    let folder = Folder::new();
    let set = "/usr/share/GrandOrgue/packages";
    for (rank, feet) in [("Montre 8", "8"), ("Trompette 8", "8"), ("Octavin 2", "2")] {
        let report = &folder.ok(&format!("fit-stop {set} --rank '{rank}' -o a.toml --json")).json()[0];
        assert!(
            report["feet"] == feet && report["error_db"].as_f64() < report["neighbour_error_db"].as_f64(),
            "{report}"
        );
    }
    folder.fails(&format!("fit-stop {set} --rank 'Bourdon 8'"), 2, "10 = Bourdon 8', 36 = Bourdon 8'");
}
