//! These tests cover the output options of `render`, and what happens when writing goes wrong.

use std::io::Write;
use std::process::Stdio;

use crate::support::{Audio, Folder, Midi, Run, assert_near};

fn with_chorale(seconds: u32) -> Folder {
    let folder = Folder::new();
    folder.write("a.mid", Midi::chorale(seconds).bytes());
    folder
}

#[test]
fn without_options_a_piece_becomes_24_bit_stereo_that_ends_in_silence() {
    let folder = with_chorale(2);
    folder.ok("render a.mid");
    let spec = hound::WavReader::open(folder.path("a.wav")).unwrap().spec();
    assert_eq!((spec.channels, spec.sample_rate, spec.bits_per_sample), (2, 48_000, 24));
    let audio = Audio::read(&folder.path("a.wav"));
    assert!(audio.rms_db(0.5..1.5) > -35.0 && (4.0..12.0).contains(&audio.seconds()));
    assert!(audio.samples.iter().rev().take(200).all(|&sample| sample == 0.0));
}

#[test]
fn flac_holds_the_same_samples_as_wav_at_any_rate() {
    let folder = with_chorale(1);
    for (bits, rate) in [(24, 48_000), (16, 44_100), (24, 192_000)] {
        for name in ["o.wav", "o.FLAC"] {
            folder.ok(&format!("render a.mid -o {name} --bits {bits} --rate {rate} --tail 0.013"));
        }
        let mut flac = claxon::FlacReader::open(folder.path("o.FLAC")).unwrap();
        let wav: Vec<i32> =
            hound::WavReader::open(folder.path("o.wav")).unwrap().samples().map(Result::unwrap).collect();
        assert_eq!(
            (flac.streaminfo().sample_rate, flac.streaminfo().samples),
            (rate, Some(wav.len() as u64 / 2))
        );
        assert!(flac.samples().map(Result::unwrap).eq(wav), "{bits} bits at {rate} Hz");
    }
}

#[test]
fn standard_input_to_standard_output_gives_the_bytes_of_the_file() {
    let folder = with_chorale(1);
    folder.ok("render a.mid --tail 1");
    let mut child = folder
        .command("render - -o - --tail 1 -q")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(&folder.read("a.mid")).unwrap();
    assert!(child.wait_with_output().unwrap().stdout == folder.read("a.wav"));
}

#[test]
fn the_limiter_holds_the_ceiling_and_delays_nothing() {
    let folder = with_chorale(2);
    folder.ok("render a.mid -o loud.wav --gain 30");
    assert_near(Audio::read(&folder.path("loud.wav")).peak_db(), -0.3, 0.02);
    folder.ok("render a.mid -o limited.wav --gain -20");
    folder.ok("render a.mid -o plain.wav --gain -20 --no-limiter");
    assert!(folder.read("limited.wav") == folder.read("plain.wav"));
    assert!(folder.ok("render a.mid --gain 30 --no-limiter").stderr.contains("clipped by"));
}

#[test]
fn normalize_reaches_its_loudness_even_through_the_limiter() {
    let folder = with_chorale(4);
    for target in [-23.0, -11.0] {
        folder.ok(&format!("render a.mid --normalize {target}"));
        let mut meter = ebur128::EbuR128::new(2, 48_000, ebur128::Mode::I).unwrap();
        meter.add_frames_f32(&Audio::read(&folder.path("a.wav")).samples).unwrap();
        assert_near(meter.loudness_global().unwrap(), target, 0.3);
    }
}

#[test]
fn the_bytes_depend_on_the_seed_and_not_on_the_threads() {
    let folder = Folder::new();
    let closing_swell = (0..20)
        .fold(Midi::chorale(4), |midi, step| midi.control(1, 7, 127 - 6 * step, 0.17 * f64::from(step)));
    folder.write("a.mid", closing_swell.bytes());
    let render = |options: &str| {
        folder.ok(&format!("render a.mid --bits 32f --gain 12 --route 1=III,2=I,3=P --stops all,II:Tremulant,I:I+II {options}"));
        folder.read("a.wav")
    };
    assert!(render("-j 1") == render("-j 3"));
    assert!(render("--seed 1") != render("--seed 2"));
}

#[test]
fn the_scalar_level_gives_the_same_sound_and_an_unknown_one_is_refused() {
    let folder = with_chorale(2);
    let at_level = |level: &str| {
        let mut command = folder.command("render a.mid --bits 32f --preset tutti --tail 1");
        Run::from(command.env("WINDCHEST_SIMD", level).output().unwrap())
    };
    let [best, scalar] = ["auto", "scalar"].map(|level| {
        assert_eq!(at_level(level).code, Some(0));
        Audio::read(&folder.path("a.wav"))
    });
    let difference = best.samples.iter().zip(&scalar.samples).map(|(a, b)| a - b).collect();
    assert!(Audio { samples: difference, ..scalar }.peak_db() < -65.0);
    assert_eq!(at_level("mmx").code, Some(2));
}

#[test]
fn several_instruments_share_the_channels_each_with_its_own_options() {
    let midi = Midi::new().note(1, 69, 0.0, 1.0).note(2, 69, 1.5, 2.5);
    let audio = Folder::new()
        .render(&midi, "--dry --preset solo-flute -i 1=organ --pitch 415 -i 2=organ --transpose 12");
    assert_near(audio.pitch_hz(0.3..0.9), 415.0, 1.0);
    assert_near(audio.pitch_hz(1.8..2.4), 880.0, 2.0);
}

#[test]
fn wrong_calls_exit_2_and_write_nothing() {
    let folder = with_chorale(1);
    for (options, message) in [
        ("--rate 5", "--rate must be from"),
        ("--gain nan", "--gain must be from"),
        ("--tail -1", "--tail must be from"),
        ("-o a.flac --bits 32f", "FLAC holds integers"),
        ("-o a.mid", "overwrite the input"),
        ("a.mid -o one.wav", "several pieces"),
        ("-o - --json", "both want standard output"),
        ("--pitch 4400", "--pitch"),
        ("-i orgn", "did you mean 'organ'"),
        ("-i 0=organ", "from 1 to 16"),
        ("--config x.cfg", "does not apply"),
    ] {
        folder.fails(&format!("render a.mid {options}"), 2, message);
    }
    assert_eq!(folder.list("."), ["a.mid"]);
}

#[test]
fn a_piece_of_more_than_a_day_is_refused() {
    let folder = Folder::new();
    folder.write("day.mid", Midi::new().note(1, 60, 0.0, 90_000.0).bytes());
    folder.fails("render day.mid", 1, "day.mid: it would last 25.0 hours");
    assert_eq!(folder.list("."), ["day.mid"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_named_as_the_cause() {
    with_chorale(1).fails("render a.mid -o /dev/full", 1, "/dev/full: cannot write: No space left on device");
}

#[cfg(unix)]
#[test]
fn ctrl_c_keeps_finished_files_and_leaves_nothing_of_the_rest() {
    use std::io::{BufRead, BufReader};
    let folder = with_chorale(1);
    folder.write("long.mid", Midi::new().note(1, 60, 0.0, 80_000.0).bytes());
    folder.write("out/long.flac", "earlier");
    let mut command = folder.command("render a.mid long.mid -o out/ --format flac --json -j 1");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut reports = BufReader::new(child.stdout.take().unwrap());
    reports.read_line(&mut String::new()).unwrap();
    let interrupt =
        std::process::Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status();
    assert!(interrupt.unwrap().success());
    let run = Run::from(child.wait_with_output().unwrap());
    assert!(run.code == Some(130) && run.stderr.contains("interrupted"), "{}", run.stderr);
    assert_eq!(folder.list("out"), ["a.flac", "long.flac"]);
    assert_eq!(folder.read("out/long.flac"), b"earlier");
}
