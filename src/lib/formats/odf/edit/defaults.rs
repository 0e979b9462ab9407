//! This file holds, for each kind of section, the least that GrandOrgue needs in it.

use super::draft::{Entry, entries};
use super::id::Id;
use super::links::Links;
use crate::formats::odf::model::{Function, Stop};

/// This is the compass of a new manual or rank, from C2.
pub(super) const KEYS: usize = 61;
pub(super) const PEDAL_KEYS: usize = 32;

pub(super) const ORGAN: &str = "ChurchAddress=|HasPedals=N|NumberOfManuals=0|NumberOfWindchestGroups=0|\
    NumberOfEnclosures=0|NumberOfTremulants=0|NumberOfReversiblePistons=0|NumberOfDivisionalCouplers=0|\
    NumberOfGenerals=0|DivisionalsStoreIntermanualCouplers=Y|DivisionalsStoreIntramanualCouplers=Y|\
    DivisionalsStoreTremulants=Y|GeneralsStoreDivisionalCouplers=N";
/// A new panel has this many places for drawstops.
pub(super) const PANEL_COLUMNS: usize = 8;
pub(super) const PANEL_ROWS: usize = 10;
const METRICS: &str = "DispScreenSizeHoriz=1263|DispScreenSizeVert=855|DispDrawstopBackgroundImageNum=7|\
    DispConsoleBackgroundImageNum=25|DispKeyHorizBackgroundImageNum=28|DispKeyVertBackgroundImageNum=23|\
    DispDrawstopInsetBackgroundImageNum=7|DispControlLabelFont=Sans|DispShortcutKeyLabelFont=Sans|\
    DispShortcutKeyLabelColour=Black|DispGroupLabelFont=Sans|DispDrawstopColsOffset=N|DispPairDrawstopCols=N|\
    DispExtraDrawstopRows=0|DispExtraDrawstopCols=0|DispButtonCols=10|DispExtraButtonRows=0|\
    DispExtraPedalButtonRow=N|DispButtonsAboveManuals=N|DispTrimAboveManuals=N|DispTrimBelowManuals=N|\
    DispTrimAboveExtraRows=N|DispExtraDrawstopRowsAboveExtraButtonRows=N";
const OLD_PANEL_LISTS: &str = "NumberOfManuals=0|NumberOfEnclosures=0|NumberOfTremulants=0|\
    NumberOfDivisionalCouplers=0|NumberOfGenerals=0|NumberOfReversiblePistons=0|NumberOfStops=0|NumberOfCouplers=0|\
    NumberOfDivisionals=0|NumberOfLabels=0";
const COUPLER: &str = "DefaultToEngaged=N|UnisonOff=N|DestinationKeyshift=0|\
    CoupleToSubsequentUnisonIntermanualCouplers=N|CoupleToSubsequentUpwardIntermanualCouplers=N|\
    CoupleToSubsequentDownwardIntermanualCouplers=N|CoupleToSubsequentUpwardIntramanualCouplers=N|\
    CoupleToSubsequentDownwardIntramanualCouplers=N";

/// Returns the keys of a panel, without its name.
pub(super) fn panel(is_new_format: bool) -> String {
    let lists = if is_new_format { "NumberOfGUIElements=0" } else { OLD_PANEL_LISTS };
    format!("HasPedals=N|{lists}|DispDrawstopCols={PANEL_COLUMNS}|DispDrawstopRows={PANEL_ROWS}|{METRICS}")
}

/// Returns the keys of the new section `id`. `manual` is the one that will list it. Pipes are filled in later, once
/// their number is known.
pub(super) fn of(links: &Links<'_>, id: Id, manual: Option<usize>) -> Vec<Entry> {
    let organ = &links.walk.organ;
    let keys = manual.and_then(|it| organ.manual(it)).map_or(KEYS, |it| it.logical_keys);
    let pipes = format!("WindchestGroup=1|Percussive=N|NumberOfLogicalPipes={keys}");
    let own = match id.stem {
        "Manual" => {
            let keys = if id.number == 0 { PEDAL_KEYS } else { KEYS };
            // The main panel of the old format would otherwise draw its first manual as the pedalboard.
            let shown = if id.number == 0 && !links.walk.has_new_panels { "|Displayed=Y" } else { "" };
            format!(
                "NumberOfLogicalKeys={keys}|FirstAccessibleKeyLogicalKeyNumber=1|FirstAccessibleKeyMIDINoteNumber=36|\
                 NumberOfAccessibleKeys={keys}|NumberOfStops=0{shown}"
            )
        }
        "WindchestGroup" => "NumberOfEnclosures=0|NumberOfTremulants=0".into(),
        "Enclosure" => "AmpMinimumLevel=20".into(),
        "Tremulant" => "DefaultToEngaged=N|Period=180|StartRate=8|StopRate=8|AmpModDepth=15".into(),
        "Switch" => "DefaultToEngaged=N".into(),
        "Rank" => format!("FirstMidiNoteNumber=36|{pipes}"),
        "Stop" => format!(
            "DefaultToEngaged=N|FirstAccessiblePipeLogicalKeyNumber=1|NumberOfAccessiblePipes={keys}|\
             FirstAccessiblePipeLogicalPipeNumber=1|{pipes}"
        ),
        "Coupler" => {
            let other = organ.manuals.iter().map(|it| it.number).find(|&it| it > 0 && Some(it) != manual);
            format!("DestinationManual={}|{COUPLER}", other.or(manual).unwrap_or(1))
        }
        "Divisional" => "NumberOfStops=0|NumberOfCouplers=0|NumberOfTremulants=0".into(),
        "General" => {
            "NumberOfStops=0|NumberOfCouplers=0|NumberOfTremulants=0|NumberOfDivisionalCouplers=0".into()
        }
        "DivisionalCoupler" => {
            "DefaultToEngaged=N|BiDirectionalCoupling=N|NumberOfManuals=1|Manual001=1".into()
        }
        "ReversiblePiston" => {
            let is_knob = |stop: &Stop| stop.drawstop.function == Function::Input;
            let knob =
                organ.manuals.iter().find_map(|it| Some((it.number, it.stops.iter().position(is_knob)? + 1)));
            match knob {
                Some((manual, place)) => {
                    format!("ObjectType=STOP|ManualNumber={manual}|ObjectNumber={place}")
                }
                None => "ObjectType=SWITCH|ObjectNumber=1".into(),
            }
        }
        "Panel" => panel(links.walk.has_new_panels),
        "Image" => return entries("Image=../GO:wood01"),
        "Element" | "SetterElement" => return entries("Type=Label"),
        _ => String::new(),
    };
    let name = if id == Id::new("Manual", 0) { "Pedal".into() } else { format!("{} {}", id.stem, id.number) };
    entries(&format!("Name={name}|{own}"))
}
