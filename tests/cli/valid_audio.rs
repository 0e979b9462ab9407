//! These tests check that other programs can read the audio files that we write.

use crate::support::Folder;

/// These rates cover each way in which a FLAC frame can state its rate.
const RATES: [u32; 9] = [8_000, 11_025, 44_100, 65_537, 96_000, 96_001, 176_400, 192_000, 384_000];

fn holds(bytes: &[u8], part: &[u8]) -> bool {
    bytes[..200].windows(part.len()).any(|window| window == part)
}

#[test]
fn flac_at_every_rate_decodes_to_the_samples_of_the_wav_file() {
    let folder = Folder::with_note();
    for rate in RATES {
        for name in ["a.flac", "a.wav"] {
            folder.ok(&format!("render a.mid -i synth:mini --tail 0 --rate {rate} -o {name}"));
        }
        let mut flac = claxon::FlacReader::open(folder.path("a.flac")).unwrap();
        let mut wav = hound::WavReader::open(folder.path("a.wav")).unwrap();
        assert_eq!(flac.streaminfo().sample_rate, rate);
        assert!(flac.samples().map(Result::unwrap).eq(wav.samples::<i32>().map(Result::unwrap)), "{rate}");
    }
}

#[test]
#[ignore = "needs Debian's flac"]
fn packaged_flac_accepts_every_rate_and_b_format() {
    let folder = Folder::with_note();
    let rates = RATES.map(|rate| format!("--rate {rate}"));
    for options in rates.iter().map(String::as_str).chain(["--ambisonic", "--bits 16 --rate 200000"]) {
        folder.ok(&format!("render a.mid --tail 0 -o a.flac {options}"));
        let mut flac = std::process::Command::new("flac");
        let tested =
            flac.args(["--test", "--silent", "--warnings-as-errors"]).arg(folder.path("a.flac")).status();
        assert!(tested.unwrap().success(), "{options}");
    }
}

#[test]
fn b_format_claims_no_speakers_and_float_wav_states_its_frames() {
    let folder = Folder::with_note();
    let render = |name: &str, options: &str| {
        folder.ok(&format!("render a.mid --tail 0 --rate 8000 -o {name} {options}"));
        folder.read(name)
    };
    assert!(holds(&render("a.flac", "--ambisonic"), b"WAVEFORMATEXTENSIBLE_CHANNEL_MASK=0x0000"));
    assert!(holds(&render("a.amb", "--ambisonic"), b"\x01\0\0\0\x21\x07\xd3\x11\x86\x44\xc8\xc1\xca\0\0\0"));
    assert!(holds(
        &render("a.wav", "--bits 32f"),
        &[b"fact\x04\0\0\0".as_slice(), &2400_u32.to_le_bytes()].concat()
    ));
}

#[test]
fn a_name_that_promises_another_format_is_refused() {
    let folder = Folder::with_note();
    folder.fails("render a.mid -o a.M4A", 2, "cannot be a .m4a file");
    folder.fails("render a.mid -o a.amb", 2, "add --ambisonic");
    folder.fails("play a.mid --audio null --record a.aiff", 2, "cannot be a .aiff file");
    assert_eq!(folder.list(""), ["a.mid"]);
}
