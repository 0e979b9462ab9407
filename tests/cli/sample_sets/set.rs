//! This module builds small sample sets of sine tones, so that a frequency in the output names the sample that
//! sounded.

use std::f64::consts::TAU;

use crate::support::{Audio, Folder};

pub const RATE: u32 = 44_100;
/// This is the level of a tone of amplitude 0.5 at the default master volume.
pub const FULL_DB: f64 = -21.02;

fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [id, &(body.len() as u32).to_le_bytes(), body].concat()
}

fn words(values: &[u32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

/// Returns a mono 16-bit sample. It loops from 0.1 to 0.3 s, where its release begins, and has key 69 as its unity
/// note.
pub fn wav(rate: u32, samples: impl Iterator<Item = f64>) -> Vec<u8> {
    let data: Vec<u8> =
        samples.flat_map(|sample| ((sample * 32_768.0).round() as i16).to_le_bytes()).collect();
    let (start, end) = (rate / 10, 3 * rate / 10);
    let chunks = [
        b"WAVE".to_vec(),
        chunk(b"fmt ", &words(&[0x1_0001, rate, 2 * rate, 0x10_0002])),
        chunk(b"data", &data),
        chunk(b"smpl", &words(&[0, 0, 0, 69, 0, 0, 0, 1, 0, 0, 0, start, end - 1, 0, 0])),
        chunk(b"cue ", &words(&[1, 0, 0, 0, 0, 0, end])),
    ];
    chunk(b"RIFF", &chunks.concat())
}

/// Returns a tone whose release, 0.6 s long, dies away at `release_hz`.
pub fn tone(hz: u32, release_hz: u32) -> Vec<u8> {
    let sample = |frame: u32| {
        let time = f64::from(frame) / f64::from(RATE);
        let (hz, level) = if time < 0.3 { (hz, 1.0) } else { (release_hz, ((0.9 - time) / 0.3).min(1.0)) };
        0.5 * level * (TAU * f64::from(hz) * time).sin()
    };
    wav(RATE, (0..9 * RATE / 10).map(sample))
}

/// Returns the frequency of a stop's pipe. Each stop has 13 pipes, from key 60.
pub fn hz(stop: u32, key: u8) -> u32 {
    1000 * stop + 50 * (u32::from(key) - 60)
}

/// Returns a folder with a small organ. Great has stop 1, `Principal 8`. Swell has stop 2, `Gedackt 8`, in a box and
/// with a tremulant.
///
/// `changes` are further lines, with `|` between them. A repeated section goes on, and a repeated key wins.
pub fn organ(changes: &str) -> Folder {
    let folder = Folder::new();
    let mut text = "[Organ]|ChurchName=St Anne|ChurchAddress=|HasPedals=N|NumberOfManuals=2|NumberOfEnclosures=1|\
        NumberOfTremulants=1|NumberOfWindchestGroups=2|NumberOfGenerals=0|NumberOfReversiblePistons=0|\
        NumberOfDivisionalCouplers=0|DivisionalsStoreIntermanualCouplers=N|DivisionalsStoreIntramanualCouplers=N|\
        DivisionalsStoreTremulants=N|GeneralsStoreDivisionalCouplers=N|\
        [Enclosure001]|Name=Box|AmpMinimumLevel=10|\
        [Tremulant001]|Name=Tremulant|DefaultToEngaged=N|Period=500|AmpModDepth=50|StartRate=100|StopRate=100|\
        [WindchestGroup001]|NumberOfEnclosures=0|NumberOfTremulants=0|\
        [WindchestGroup002]|NumberOfEnclosures=1|Enclosure001=1|NumberOfTremulants=1|Tremulant001=1|"
        .to_owned();
    for (number, manual, stop) in [(1, "Great", "Principal 8"), (2, "Swell", "Gedackt 8")] {
        text += &format!(
            "[Manual00{number}]|Name={manual}|NumberOfLogicalKeys=13|FirstAccessibleKeyLogicalKeyNumber=1|\
             FirstAccessibleKeyMIDINoteNumber=60|NumberOfAccessibleKeys=13|NumberOfStops=1|Stop001={number}|\
             [Stop00{number}]|Name={stop}|DefaultToEngaged=N|{}|WindchestGroup={number}|",
            pipes(13)
        );
        for key in 60..73 {
            let hz = hz(number, key);
            folder.write(&format!("Pipes/{hz}.wav"), tone(hz, hz));
            text += &format!("Pipe{:03}=PIPES\\{hz}.WAV|", key - 59);
        }
    }
    folder.write("anne.organ", (text + changes).replace('|', "\r\n"));
    folder
}

pub fn pipes(count: u32) -> String {
    format!(
        "FirstAccessiblePipeLogicalKeyNumber=1|FirstAccessiblePipeLogicalPipeNumber=1|\
         NumberOfAccessiblePipes={count}|NumberOfLogicalPipes={count}|Percussive=N|WindchestGroup=1"
    )
}

/// Returns the section of a coupler. With `feeds`, every later coupler takes its keys.
pub fn coupler(number: u32, name: &str, to: u32, shift: i32, feeds: bool) -> String {
    let kinds = ["UnisonInter", "UpwardInter", "DownwardInter", "UpwardIntra", "DownwardIntra"];
    let flags = kinds
        .map(|kind| format!("CoupleToSubsequent{kind}manualCouplers={}|", if feeds { 'Y' } else { 'N' }));
    format!(
        "[Coupler00{number}]|Name={name}|DefaultToEngaged=N|UnisonOff=N|DestinationManual={to}|\
         DestinationKeyshift={shift}|{}",
        flags.concat()
    )
}

/// Returns the pipes that sound in the 0.2 s from `start`, by their frequencies.
pub fn heard(audio: &Audio, start: f64) -> Vec<u32> {
    let all = (1..=2).flat_map(|stop| (60..73).map(move |key| hz(stop, key)));
    all.filter(|&hz| audio.partial_db(start..start + 0.2, hz.into()) > FULL_DB - 12.0).collect()
}
