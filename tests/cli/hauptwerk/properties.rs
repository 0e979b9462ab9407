//! These tests convert Hauptwerk sets whose values are drawn at random.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{RngSeed, TestRunner};
use windchest::hauptwerk::{ConvertOptions, convert};
use windchest::odf::{CheckOptions, Format, Severity, check};

use super::set::*;

/// These are rows of every table, with the cells that hold numbers. `?` is given a value at random.
const ROWS: [&str; 22] = [
    "Switch SwitchID=?|Clickable=Y|Disp_ImageSetInstanceID=?|DefaultInputOutputSwitchAsgnCode=?",
    "Switch SwitchID=?|DefaultToEngaged=Y|Disp_ImageSetInstanceID=?|Disp_ImageSetIndexEngaged=?",
    "SwitchLinkage SourceSwitchID=?|DestSwitchID=?|ConditionSwitchID=?",
    "SwitchLinkage SourceSwitchID=?|DestSwitchID=?|SourceSwitchLinkIfEngaged=N",
    "SwitchLinkage SourceSwitchID=?|DestSwitchID=?|EngageLinkActionCode=?|DisengageLinkActionCode=7",
    "Keyboard KeyboardID=?|DefaultInputOutputKeyboardAsgnCode=?|KeyGen_NumberOfKeys=?|KeyGen_MIDINoteNumberOfFirstKey=?|\
     KeyGen_KeyImageSetID=1|KeyGen_DisplayPageID=1|KeyGen_DispKeyboardLeftXPos=?|Hint_PrimaryAssociatedDivisionID=?",
    "KeyImageSet KeyImageSetID=1|KeyShapeImageSetID_CF=?|HorizSpacingPixels_LeftOfCFSharpFromLeftOfCF=?",
    "KeyboardKey KeyboardID=?|SwitchID=?|NormalMIDINoteNumber=?",
    "DivisionInput DivisionID=?|SwitchID=?|NormalMIDINoteNumber=?",
    "Division DivisionID=?|InpGen_NumberOfInputs=?|InpGen_MIDINoteNumberOfFirstInput=?",
    "KeyAction SourceKeyboardID=?|DestDivisionID=?|ConditionSwitchID=?|MIDINoteNumberIncrement=?|ActionTypeCode=?",
    "KeyAction SourceKeyboardID=?|DestKeyboardID=?|MIDINoteNumOfFirstSourceKey=?|NumberOfKeys=?",
    "Stop StopID=?|DivisionID=?|ControllingSwitchID=?",
    "StopRank StopID=?|RankID=?|ActionEffectCode=?|MIDINoteNumIncrementFromDivisionToRank=?",
    "StopRank StopID=?|RankID=?|ActionTypeCode=21|ActionEffectCode=?",
    "StopRank StopID=?|RankID=?|AlternateRankID=?|SwitchIDToSwitchToAlternateRank=?",
    "Pipe_SoundEngine01 PipeID=1060|RankID=?|NormalMIDINoteNumber=?|ControllingPalletSwitchID=?",
    "Pipe_SoundEngine01_Layer LayerID=1061|PipeID=1060|AmpLvl_LevelAdjustDecibels=?|AmpLvl_ScalingContinuousControlID=?",
    "Pipe_SoundEngine01_ReleaseSample LayerID=1060|SampleID=1061|ReleaseSelCriteria_LatestKeyReleaseTimeMs=?",
    "Combination CombinationID=1|CombinationTypeCode=?|ActivatingSwitchID=?",
    "ImageSetInstance ImageSetInstanceID=?|ImageSetID=1|DisplayPageID=1|TopYPosPixels=?|RightXPosPixelsIfTiling=?",
    "TextInstance Text=x|DisplayPageID=1|AttachedToImageSetInstanceID=?|XPosPixels=?|BoundingBoxWidthPixelsIfWordWrap=?|\
     BoundingBoxHeightPixelsIfWordWrap=?",
];
const VALUES: &[&str] = &["0", "1", "1", "1", "2", "2", "2", "3", "3", "4", "60", "127", "-12", "9e9"];

#[test]
fn whatever_is_converted_has_no_error_for_grandorgue() {
    let mut set = Set::new();
    set.slider(4).add("CombinationElement CombinationID=1|ControlledSwitchID=3");
    let (plain, set) = (set.rows.clone(), std::cell::RefCell::new(set));
    let row = (any::<Index>(), prop::collection::vec(select(VALUES), 8));
    let config = ProptestConfig {
        cases: 400,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    };
    let outcome = TestRunner::new(config).run(
        &(prop::collection::vec(row, 1..40), any::<[bool; 3]>()),
        |(rows, flags)| {
            let mut set = set.borrow_mut();
            let filled = rows.iter().map(|(which, values)| {
                values.iter().fold(which.get(&ROWS).to_string(), |row, value| row.replacen('?', value, 1))
            });
            set.rows = filled.chain(plain.clone()).collect();
            set.folder.write(DEFINITION, set.xml());
            let mut options = ConvertOptions::default();
            [options.tremmed_samples, options.separate_tremmed_ranks, options.unused_ranks] = flags;
            if convert(&set.folder.path(DEFINITION), None, &options).is_ok() {
                let (report, mut text) =
                    (check(&[set.folder.path(ORGAN)], &CheckOptions::default()), Vec::new());
                report.write(Format::Short, &mut text).unwrap();
                let added = &set.rows[..rows.len()];
                prop_assert_eq!(
                    report.count(Severity::Error),
                    0,
                    "{:#?}\n{}",
                    added,
                    String::from_utf8_lossy(&text)
                );
            }
            Ok(())
        },
    );
    outcome.unwrap();
}
