//! The benchmarks play this small sample set, which has five ranks of looped 24-bit stereo pipes, all transposed.

use std::f64::consts::TAU;
use std::path::{Path, PathBuf};

use crate::Result;
use crate::audio::{AudioWriter, Container, SampleFormat, StreamFormat};
use crate::files::{self, OutputFile};

const RATE: u32 = 48_000;
const RANKS: u32 = 5;
const PIPES: u32 = 61;

/// Writes the set into `folder`, and returns the path of its organ file.
pub(crate) fn write(folder: &Path) -> Result<PathBuf> {
    let mut text = format!(
        "[Organ] ChurchName=Example ChurchAddress= HasPedals=N NumberOfManuals=1 NumberOfEnclosures=0 \
         NumberOfTremulants=0 NumberOfWindchestGroups=1 NumberOfGenerals=0 NumberOfReversiblePistons=0 \
         NumberOfDivisionalCouplers=0 DivisionalsStoreIntermanualCouplers=N DivisionalsStoreTremulants=N \
         DivisionalsStoreIntramanualCouplers=N GeneralsStoreDivisionalCouplers=N \
         [WindchestGroup001] NumberOfEnclosures=0 NumberOfTremulants=0 \
         [Manual001] Name=I NumberOfLogicalKeys={PIPES} NumberOfAccessibleKeys={PIPES} NumberOfStops={RANKS} \
         FirstAccessibleKeyLogicalKeyNumber=1 FirstAccessibleKeyMIDINoteNumber=36 "
    );
    text.extend((1..=RANKS).map(|rank| format!("Stop{rank:03}={rank} ")));
    for rank in 1..=RANKS {
        write_tone(&folder.join(format!("{rank}.wav")), f64::from(220 * rank))?;
        text += &format!(
            "[Stop{rank:03}] Name={rank} DefaultToEngaged=Y WindchestGroup=1 Percussive=N \
             NumberOfLogicalPipes={PIPES} NumberOfAccessiblePipes={PIPES} \
             FirstAccessiblePipeLogicalKeyNumber=1 FirstAccessiblePipeLogicalPipeNumber=1 "
        );
        for number in 1..=PIPES {
            let pipe = format!("Pipe{number:03}");
            let cents = 20 * number as i32 - 610;
            text += &format!(
                "{pipe}={rank}.wav {pipe}PitchTuning={cents} {pipe}LoopCount=1 {pipe}Loop001Start={RATE} \
                 {pipe}Loop001End={} {pipe}CuePoint={} ",
                2 * RATE - 1,
                2 * RATE
            );
        }
    }
    let path = folder.join("example.organ");
    files::write(&path, text.replace(' ', "\n").as_bytes(), &files::InputFiles::none())?;
    Ok(path)
}

/// Writes a tone that is steady for two seconds and then dies away over two more.
pub(crate) fn write_tone(path: &Path, hz: f64) -> Result<()> {
    let frame = |index: u32| {
        let time = f64::from(index) / f64::from(RATE);
        let level = 0.2 * (4.0 * (2.0 - time)).exp().min(1.0);
        let (left, right) = (TAU * hz * time).sin_cos();
        [(level * left) as f32, (level * right) as f32]
    };
    let format =
        StreamFormat { rate: RATE, channels: 2, sample: SampleFormat::Int24, frames: None, dither_seed: 0 };
    let mut writer = AudioWriter::new(
        OutputFile::create(path, &files::InputFiles::none())?,
        Container::Wav,
        format,
        Default::default(),
    )?;
    writer.write(&(0..4 * RATE).flat_map(frame).collect::<Vec<_>>())?;
    writer.finish()
}
