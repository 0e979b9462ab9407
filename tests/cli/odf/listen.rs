//! These tests cover `check-odf --listen`, on ranks of made-up pipes.

use std::f64::consts::TAU;

use crate::sample_sets::set::wav;
use crate::support::{Folder, key_hz};

const RATE: u32 = 22_050;
const KEYS: std::ops::Range<u8> = 60..80;
const PRINCIPAL: &[(f64, f64)] = &[(1.0, 0.1), (2.0, 0.05), (3.0, 0.03)];
/// These are the cents by which quarter-comma meantone departs from equal temperament, from C.
const MEANTONE: [f64; 12] = [10.3, -13.7, 3.4, 20.5, -3.4, 13.7, -10.3, 6.8, -17.1, 0.0, 17.1, -6.8];

/// Returns the samples of a pipe with these harmonics and amplitudes. Each partial fits the loop of [`wav`].
fn samples(hz: f64, partials: &[(f64, f64)]) -> Vec<f64> {
    let at = |frame: u32| {
        let time = f64::from(frame) / f64::from(RATE);
        let wave = |(harmonic, amplitude): &(f64, f64)| {
            amplitude * (TAU * 5.0 * (hz * harmonic / 5.0).round() * time).sin()
        };
        partials.iter().map(wave).sum::<f64>() * ((0.6 - time) / 0.2).min(1.0)
    };
    (0..6 * RATE / 10).map(at).collect()
}

fn write_pipe(folder: &Folder, rank: &str, key: u8, samples: Vec<f64>) {
    folder.write(&format!("set/{rank}/{key:03}.wav"), wav(RATE, samples.into_iter()));
}

/// Returns each warning as its code and its file.
fn heard(folder: &Folder) -> Vec<String> {
    let _ = std::fs::remove_file(folder.path("set/a.organ"));
    folder.ok("edit-odf new set/a.organ --from-samples set");
    let said = folder.ok("check-odf set --listen --format short").text();
    let brief = |line: &str| {
        let (code, rest) = line.split_once("warning[")?.1.split_once("]: '")?;
        Some(format!("{code} {}", rest.split_once('\'')?.0))
    };
    said.lines().filter_map(brief).collect()
}

/// Returns a sound organ in meantone at a low pitch.
fn baroque() -> Folder {
    let folder = Folder::new();
    let mut noise = 1_u32;
    for key in KEYS {
        let hz = key_hz(key) * (MEANTONE[usize::from(key % 12)] / 1200.0).exp2() * 415.0 / 440.0;
        let mixture: &[_] =
            if key < 70 { &[(4.0, 0.05), (6.0, 0.08)] } else { &[(2.0, 0.05), (3.0, 0.03), (4.0, 0.05)] };
        write_pipe(&folder, "Principal", key, samples(hz, PRINCIPAL));
        write_pipe(&folder, "Celeste", key, samples(hz * 1.008, PRINCIPAL));
        write_pipe(
            &folder,
            "Regal",
            key,
            samples(hz, &[(1.0, 0.001), (2.0, 0.02), (3.0, 0.06), (4.0, 0.05), (5.0, 0.04)]),
        );
        write_pipe(&folder, "Quint", key, samples(3.0 * hz, &[(1.0, 0.1)]));
        write_pipe(&folder, "Mixture", key, samples(hz, mixture));
        let hiss = (0..RATE / 2).map(|_| {
            noise = noise.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            f64::from(noise.cast_signed()) / 4e9 / f64::from(1 + key % 2 * 20)
        });
        write_pipe(&folder, "Keys", key, hiss.collect());
    }
    folder
}

#[test]
fn breaks_celestes_old_tunings_weak_fundamentals_and_noises_are_no_faults() {
    assert_eq!(heard(&baroque()), [""; 0]);
}

#[test]
fn each_kind_of_fault_is_found_in_its_file_alone() {
    let folder = Folder::new();
    let pipe = |key: u8| samples(key_hz(key), PRINCIPAL);
    let release = 3 * RATE as usize / 10;
    for key in 48..96 {
        let own = pipe(key).into_iter();
        let faulty: Vec<f64> = match key {
            52 => pipe(53),
            57 => pipe(69),
            62 => own.map(|_| 0.0).collect(),
            66 => own.map(|it| it.clamp(-0.08, 0.08)).collect(),
            70 => (0..)
                .zip(own)
                .map(|(frame, it)| it + 0.05 * (f64::from(frame) / 4000.0 - 1.0).clamp(-1.0, 1.0))
                .collect(),
            75 => own.map(|it| it * 0.2).collect(),
            80 => own.take(release).chain(pipe(81).into_iter().skip(release)).collect(),
            85 => own.enumerate().map(|(frame, it)| if frame < release { it } else { it * 0.2 }).collect(),
            90 => pipe(78),
            _ => own.collect(),
        };
        write_pipe(&folder, "P", key, faulty);
    }
    let expected = [
        "wrong-pitch P\\052.wav",
        "wrong-pitch P\\057.wav",
        "silent-sample P\\062.wav",
        "clipped-sample P\\066.wav",
        "loop-click P\\070.wav",
        "uneven-level P\\075.wav",
        "release-mismatch P\\080.wav",
        "release-mismatch P\\085.wav",
        "wrong-pitch P\\090.wav",
    ];
    assert_eq!(heard(&folder), expected);
    folder.ok("edit-odf set set/a.organ Rank001 Pipe005PitchTuning=-100 Pipe028Gain=14 Pipe023LoopCrossfadeLength=20");
    let said = folder.ok("check-odf set --listen --format short").text();
    assert!(["052.wav", "070.wav", "075.wav"].iter().all(|mended| !said.contains(mended)), "{said}");
}

#[test]
fn a_whole_rank_of_misnamed_files_is_one_finding() {
    let folder = baroque();
    KEYS.for_each(|key| {
        write_pipe(&folder, "Flute", key, samples(key_hz(key + 1) * 415.0 / 440.0, PRINCIPAL))
    });
    assert_eq!(heard(&folder), ["wrong-pitch Flute\\060.wav"]);
}
