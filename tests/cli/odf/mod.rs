//! These tests cover `check-odf`, `edit-odf` and `info --tree`, on a small organ that is made here.

mod check;
mod create;
mod edit;
mod formats;
#[cfg(unix)]
mod in_place;
mod listen;
mod properties;
mod repository;

use crate::support::Folder;

pub const METRICS: &str = "DispScreenSizeHoriz=800 DispScreenSizeVert=600 DispDrawstopBackgroundImageNum=1 \
    DispConsoleBackgroundImageNum=1 DispKeyHorizBackgroundImageNum=1 DispKeyVertBackgroundImageNum=1 \
    DispDrawstopInsetBackgroundImageNum=1 DispControlLabelFont=Serif DispShortcutKeyLabelFont=Serif \
    DispGroupLabelFont=Serif DispShortcutKeyLabelColour=Red DispDrawstopCols=2 DispDrawstopRows=4 \
    DispDrawstopColsOffset=N DispPairDrawstopCols=N DispExtraPedalButtonRow=N DispButtonsAboveManuals=N \
    DispTrimAboveManuals=N DispTrimBelowManuals=N DispTrimAboveExtraRows=N DispExtraDrawstopRows=0 \
    DispExtraDrawstopRowsAboveExtraButtonRows=N DispExtraButtonRows=0 DispExtraDrawstopCols=0 DispButtonCols=4";

const NEW_PANELS: &str = "[Panel000] HasPedals=Y NumberOfGUIElements=5 METRICS
    [Panel000Element001] Type=Manual Manual=0
    [Panel000Element002] Type=Manual Manual=1
    [Panel000Element003] Type=Stop Manual=1 Stop=1
    [Panel000Element004] Type=Enclosure Enclosure=2
    [Panel000Element005] Type=Setter002Divisional001
    [Panel001] Name=Jamb HasPedals=N NumberOfGUIElements=1 METRICS
    [Panel001Element001] Type=Stop Manual=1 Stop=2";

const OLD_PANELS: &str =
    "[Panel001] Name=Jamb HasPedals=Y NumberOfManuals=1 Manual000=0 Manual001=2 NumberOfLabels=1 \
    NumberOfEnclosures=2 Enclosure001=2 Enclosure002=1 NumberOfTremulants=0 NumberOfDivisionalCouplers=0 \
    NumberOfGenerals=0 NumberOfReversiblePistons=0 NumberOfCouplers=0 NumberOfDivisionals=0 \
    NumberOfStops=2 Stop001Manual=1 Stop001=1 Stop002Manual=1 Stop002=2 METRICS
    [Panel001Enclosure002] EnclosureStyle=2
    [Panel001Stop002] DispDrawstopRow=2
    [Panel001Label001] Name=Jamb";

const ORGAN: &str = "[Organ] ChurchName=Chapel ChurchAddress=Here HasPedals=Y NumberOfManuals=2 \
    NumberOfWindchestGroups=2 NumberOfEnclosures=2 NumberOfTremulants=1 NumberOfSwitches=2 NumberOfRanks=2 \
    NumberOfReversiblePistons=0 NumberOfDivisionalCouplers=0 NumberOfGenerals=1 NumberOfPanels=1 \
    DivisionalsStoreIntermanualCouplers=N DivisionalsStoreIntramanualCouplers=N DivisionalsStoreTremulants=N \
    GeneralsStoreDivisionalCouplers=N MAIN
    [Enclosure001] Name=Swell AmpMinimumLevel=20
    [Enclosure002] Name=Echo AmpMinimumLevel=10
    [Switch001] Name=Wind DefaultToEngaged=Y
    [Switch002] Name=Knob DefaultToEngaged=N
    [Tremulant001] Name=Tremulant Period=200 StartRate=8 StopRate=8 AmpModDepth=10 DefaultToEngaged=N
    [WindchestGroup001] NumberOfEnclosures=0 NumberOfTremulants=0
    [WindchestGroup002] NumberOfEnclosures=2 Enclosure001=2 Enclosure002=1 NumberOfTremulants=1 Tremulant001=1
    [Rank001] Name=Principal FirstMidiNoteNumber=54 WindchestGroup=1 PIPES Pipe002Gain=1.5
    [Rank002] Name=Flute FirstMidiNoteNumber=54 WindchestGroup=2 PIPES
    [Manual000] Name=Pedal KEYS NumberOfStops=1 Stop001=1
    [Manual001] Name=Great KEYS NumberOfStops=2 Stop001=102 Stop002=101 NumberOfDivisionals=1 Divisional001=1 \
    NumberOfCouplers=1 Coupler001=1
    [Manual002] Name=Swell KEYS NumberOfStops=0 NumberOfTremulants=1 Tremulant001=1
    [Stop001] Name=Bass STOP DefaultToEngaged=N FirstAccessiblePipeLogicalPipeNumber=1 WindchestGroup=1 \
    Percussive=N NumberOfLogicalPipes=2 Pipe001=REF:001:002:003 Pipe002=DUMMY
    [Stop101] Name=Principal STOP DefaultToEngaged=N NumberOfRanks=1 Rank001=1
    [Stop102] Name=Flute STOP NumberOfRanks=1 Rank001=2 Function=And SwitchCount=2 Switch001=2 Switch002=1
    [Coupler001] Name=Off UnisonOff=Y DefaultToEngaged=N
    [Divisional001] Name=One NumberOfStops=1 Stop001=-2
    [General001] Name=Tutti NumberOfStops=2 StopManual001=1 StopNumber001=2 StopManual002=0 StopNumber002=1 \
    NumberOfCouplers=0 NumberOfTremulants=1 TremulantNumber001=-1";

/// Returns the organ's text. It is written above with a section on each line, and no value holds a space.
fn organ_with(panels: &str, main: &str) -> String {
    let pipes: String = (1..=13).map(|pipe| format!(" Pipe{pipe:03}=pipes\\tone.wav")).collect();
    let keys = "NumberOfLogicalKeys=13 FirstAccessibleKeyLogicalKeyNumber=1 FirstAccessibleKeyMIDINoteNumber=54 \
                NumberOfAccessibleKeys=13";
    let text = format!("{ORGAN}\n{panels}")
        .replace("MAIN", main)
        .replace("METRICS", METRICS)
        .replace("KEYS", keys)
        .replace("STOP", "FirstAccessiblePipeLogicalKeyNumber=1 NumberOfAccessiblePipes=13")
        .replace("PIPES", &format!("Percussive=N NumberOfLogicalPipes=13{pipes}"));
    let sections: Vec<_> =
        text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join("\n")).collect();
    format!("; A chapel organ\n{}\n", sections.join("\n\n"))
}

fn organ() -> String {
    organ_with(NEW_PANELS, "")
}

fn old_organ() -> String {
    organ_with(OLD_PANELS, "NumberOfLabels=0 METRICS")
}

/// Returns a sample of 1000 frames at middle C, with a loop from 100 to 699 and a cue at 800.
fn wav(channels: u32) -> Vec<u8> {
    let words = |words: &[u32]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>();
    let chunk = |id: &[u8], body: Vec<u8>| [id, &words(&[body.len() as u32]), &body].concat();
    let chunks = [
        b"WAVE".to_vec(),
        chunk(b"fmt ", words(&[1 | channels << 16, 8000, 16_000 * channels, (2 * channels) | 16 << 16])),
        chunk(b"data", vec![0; 2000 * channels as usize]),
        chunk(b"smpl", words(&[0, 0, 0, 60, 0, 0, 0, 1, 0, 0, 0, 100, 699, 0, 0])),
        chunk(b"cue ", words(&[1, 0, 0, 0, 0, 0, 800])),
    ];
    chunk(b"RIFF", chunks.concat())
}

/// Returns a folder with the samples, and `text` as `a.organ`.
fn folder_with(text: impl AsRef<[u8]>) -> Folder {
    let folder = Folder::new();
    folder.write("pipes/tone.wav", wav(1));
    folder.write("a.organ", text);
    folder
}

#[track_caller]
fn changed(text: &str, old: &str, new: &str) -> String {
    assert!(text.contains(old), "no {old}");
    text.replacen(old, new, 1)
}

/// Returns the codes of the errors and warnings, by line.
fn codes(folder: &Folder, arguments: &str) -> Vec<String> {
    let report = folder.run(&format!("check-odf {arguments} --format json")).json().remove(0);
    let all =
        report["files"].as_array().unwrap().iter().flat_map(|file| file["diagnostics"].as_array().unwrap());
    all.filter(|found| found["severity"] != "note")
        .map(|found| found["code"].as_str().unwrap().into())
        .collect()
}

mod packaged {
    use super::*;

    #[test]
    #[ignore = "needs Debian's grandorgue-demo"]
    fn the_demo_package_has_no_error_or_warning() {
        Folder::new().ok("check-odf /usr/share/GrandOrgue/packages --deny-warnings");
    }

    #[test]
    #[ignore = "needs Debian's grandorgue-demo"]
    fn listening_to_the_demo_package_finds_only_its_uneven_octavin() {
        let said =
            Folder::new().ok("check-odf /usr/share/GrandOrgue/packages --listen --format short").text();
        assert!(
            said.lines().all(|line| line.contains("uneven-level") && line.contains("Octavin2")),
            "{said}"
        );
    }
}
