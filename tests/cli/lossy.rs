//! These tests cover MP3, Ogg Vorbis and Opus, and the title tag.

use crate::support::{Folder, Midi};

const ENDINGS: [&str; 3] = ["mp3", "ogg", "opus"];
/// The piece lasts this many frames at 48 kHz, which is no whole number of any encoder's packets.
const FRAMES: usize = 59_232;

fn folder_with_titled_piece() -> Folder {
    let folder = Folder::new();
    let title = [b"\xFF\x03\x06".as_slice(), "Chœur".as_bytes()].concat();
    folder.write("a.mid", Midi::new().event(0.0, &title).note(1, 69, 0.0, 1.234).bytes());
    folder
}

fn holds(bytes: &[u8], part: &[u8]) -> bool {
    bytes.windows(part.len()).any(|window| window == part)
}

#[test]
fn each_format_has_the_title_and_the_same_bytes_for_any_number_of_threads() {
    let folder = folder_with_titled_piece();
    for ending in ENDINGS.into_iter().chain(["flac"]) {
        folder.ok(&format!("render a.mid --tail 0 -j 1 -o one.{ending}"));
        folder.ok(&format!("render a.mid --tail 0 -j 3 --format {ending}"));
        let bytes = folder.read(&format!("a.{ending}"));
        let title =
            if ending == "mp3" { b"C\0h\0\x53\x01u\0r\0".as_slice() } else { "TITLE=Chœur".as_bytes() };
        assert!(bytes == folder.read(&format!("one.{ending}")) && holds(&bytes, title), "{ending}");
        assert!(
            folder
                .ok(&format!("render a.mid --tail 0 --format {ending} --skip-existing"))
                .stderr
                .contains("skipped")
        );
        assert!(folder.ok(&format!("render a.mid --tail 0 --format {ending} -o -")).stdout.len() > 5000);
    }
}

#[test]
fn a_rate_or_a_bit_rate_that_a_format_lacks_is_refused_with_the_choices() {
    let folder = folder_with_titled_piece();
    folder.fails("render a.mid -o a.opus --rate 44100", 2, "8000, 12000, 16000, 24000, 48000");
    folder.fails("render a.mid --format mp3 --rate 96000", 2, "44100, 48000");
    folder.fails("render a.mid -o a.mp3 --bitrate 100", 2, "96, 112, 128");
    folder.fails("render a.mid -o a.ogg --bitrate 8", 2, "128, 160");
    folder.fails("render a.mid -o a.wav --bitrate 128", 2, "--bitrate is for mp3");
    folder.fails("render a.mid -o a.ogg --ambisonic", 2, "--ambisonic needs");
    assert_eq!(folder.list(""), ["a.mid"]);
}

#[test]
#[cfg(unix)]
#[ignore = "needs Debian's mpg123, vorbis-tools and opus-tools"]
fn packaged_decoders_give_back_the_true_length_and_the_sound() {
    let folder = folder_with_titled_piece();
    let decoders = ["mpg123 -q -w b.wav a.mp3", "oggdec -Q -o b.wav a.ogg", "opusdec --quiet a.opus b.wav"];
    let samples = |name: &str| -> Vec<f64> {
        hound::WavReader::open(folder.path(name))
            .unwrap()
            .samples::<i16>()
            .map(|sample| sample.unwrap().into())
            .collect()
    };
    for (options, channels) in [("", 2), ("--mono --bitrate 96", 1)] {
        folder.ok(&format!("render a.mid --tail 0 --bits 16 {}", options.trim_end_matches(" --bitrate 96")));
        let original = samples("a.wav");
        for (ending, decoder) in ENDINGS.into_iter().zip(decoders) {
            folder.ok(&format!("render a.mid --tail 0 --format {ending} {options}"));
            assert_eq!(folder.shell(decoder).code, Some(0), "{decoder}");
            let decoded = samples("b.wav");
            assert_eq!(decoded.len(), channels * FRAMES, "{ending} {options}");
            let error: f64 = original.iter().zip(&decoded).map(|(a, b)| (a - b).powi(2)).sum();
            assert!(
                error < 0.01 * original.iter().map(|sample| sample * sample).sum::<f64>(),
                "{ending} {options}"
            );
        }
    }
}
