//! These tests measure what a Hauptwerk set sounds.

use super::set::*;
use crate::sample_sets::set::{FULL_DB, heard, tone};
use crate::support::{Midi, assert_near, cents};

const IF_ON: &str = "ConditionSwitchLinkIfEngaged=Y|ConditionSwitchID";

fn held() -> Midi {
    Midi::new().note(1, 60, 0.0, 1.0)
}

fn pitch_of_first_key(set: &Set, options: &str) -> f64 {
    set.convert(options);
    set.folder.render(&held(), &format!("-i {ORGAN} --route 1=Great --stops all")).pitch_hz(0.2..0.9)
}

#[test]
fn each_key_plays_its_own_sample_even_after_a_gap_in_the_rank() {
    let mut set = Set::new();
    set.remove("Pipe_SoundEngine01 PipeID=1061");
    assert_eq!(set.hear(&[60, 61, 62, 72], "all"), [1000, 1100, 1600]);
}

#[test]
fn a_stop_can_take_part_of_a_rank_at_another_pitch() {
    let mut set = Set::new();
    set.add("StopRank StopID=1|RankID=2|MIDINoteNumOfFirstMappedDivisionInputNode=64|MIDINoteNumIncrementFromDivisionToRank=7");
    assert_eq!(set.hear(&[60, 64, 66], "Great:*"), [1000, 1200, 1300, 2550]);
}

#[test]
fn a_link_whose_condition_is_not_stated_holds_while_that_switch_is_off() {
    let mut set = Set::new();
    set.button(3, "Ventil").change("Switch SwitchID=3", "DefaultToEngaged=Y");
    set.change("Switch SwitchID=1", "DefaultToEngaged=Y").change("Stop StopID=1", "ControllingSwitchID=5");
    set.add("Switch SwitchID=4|Name=Wind shut").add("Switch SwitchID=5|Name=Slider");
    set.add("SwitchLinkage SourceSwitchID=3|DestSwitchID=4|SourceSwitchLinkIfEngaged=N");
    set.add("SwitchLinkage SourceSwitchID=1|DestSwitchID=5|ConditionSwitchID=4");
    assert_eq!(set.hear(&[60], "Principal 8"), [1000]);
    let as_loaded = set.folder.ok(&format!("render in.mid -i {ORGAN} --route 1=Great -o out.wav"));
    assert!(!as_loaded.stderr.contains("--preset"), "{}", as_loaded.stderr);
}

#[test]
fn unison_off_bass_and_melody_couplers_keep_their_meaning() {
    let mut set = Set::new();
    set.button(3, "Unison off").change("KeyAction Name=Great unison", "ConditionSwitchID=3");
    for (id, name, code) in [(4, "Bass", 2), (5, "Melody", 3)] {
        set.button(id, name)
            .add(format!("KeyAction SourceKeyboardID=1|DestDivisionID=2|ActionTypeCode={code}|{IF_ON}={id}"));
    }
    assert_eq!(set.hear(&[60, 64], "all,Bass"), [1000, 1200, 2000]);
    assert_eq!(set.hear(&[64, 60], "all,Melody,Unison off"), [2200]);
}

#[test]
fn an_action_onto_a_keyboard_works_its_couplers_and_one_onto_a_division_does_not() {
    let mut set = Set::new();
    set.button(3, "Keys").add(format!("KeyAction SourceKeyboardID=1|DestKeyboardID=2|{IF_ON}=3"));
    set.button(4, "Pallets").add(format!("KeyAction SourceKeyboardID=1|DestDivisionID=2|{IF_ON}=4"));
    set.button(5, "Super");
    set.add(format!("KeyAction SourceKeyboardID=2|DestDivisionID=2|MIDINoteNumberIncrement=12|{IF_ON}=5"));
    assert_eq!(set.hear(&[60], "Swell:*,Super,Great:Keys"), [2000, 2600]);
    assert_eq!(set.hear(&[60], "Swell:*,Super,Great:Pallets"), [2000]);
}

#[test]
fn a_second_division_on_one_keyboard_sounds_with_any_registration() {
    let mut set = Set::new();
    set.remove("Keyboard KeyboardID=2").add("KeyAction SourceKeyboardID=1|DestDivisionID=2");
    assert_eq!(set.hear(&[62], "Gedackt 8"), [2100]);
}

#[test]
fn a_stop_is_drawn_by_its_own_knob_rather_than_by_the_tutti() {
    let mut set = Set::new();
    set.button(3, "Tutti").button(4, "P8").change("Stop StopID=2", "DivisionID=1");
    for (stop, knob, slider) in [(1, 4, 11), (2, 2, 12)] {
        set.add(format!("Switch SwitchID={slider}"));
        set.change(&format!("Stop StopID={stop}"), &format!("ControllingSwitchID={slider}"));
        set.add(format!("SwitchLinkage SourceSwitchID={knob}|DestSwitchID={slider}"));
        set.add(format!("SwitchLinkage SourceSwitchID=3|DestSwitchID={slider}"));
    }
    assert_eq!((set.hear(&[60], "Great:#1"), set.hear(&[60], "Tutti")), (vec![1000], vec![1000, 2000]));
}

/// Turns Great's keys and inputs into the switches 100 + note and 200 + note.
fn wire_keys(set: &mut Set, plays: impl Fn(u8) -> u8) {
    set.remove("KeyAction Name=Great unison");
    for key in KEYS {
        let (own, input) = (100 + u32::from(key), 200 + u32::from(key));
        set.add(format!("Switch SwitchID={own}")).add(format!("Switch SwitchID={input}"));
        set.add(format!("KeyboardKey KeyboardID=1|SwitchID={own}|NormalMIDINoteNumber={key}"));
        set.add(format!("DivisionInput DivisionID=1|SwitchID={input}|NormalMIDINoteNumber={key}"));
        set.add(format!("SwitchLinkage SourceSwitchID={own}|DestSwitchID={}", 200 + u32::from(plays(key))));
    }
}

#[test]
fn a_short_octave_sends_keys_to_other_notes() {
    let mut set = Set::new();
    wire_keys(&mut set, |key| if key == 64 { 60 } else { key });
    assert_eq!(set.hear(&[64, 65], "Great:*"), [1000, 1250]);
}

#[test]
fn stops_and_couplers_can_be_wired_key_by_key() {
    let mut set = Set::new();
    wire_keys(&mut set, |key| key);
    set.remove("StopRank StopID=1").button(3, "Swell to Great");
    for key in KEYS {
        let (input, pallet, other) = (200 + u32::from(key), pipe(GREAT, key), 300 + u32::from(key));
        set.add(format!("Switch SwitchID={pallet}")).add(format!("Switch SwitchID={other}"));
        set.change(
            &format!("Pipe_SoundEngine01 PipeID={pallet}"),
            &format!("ControllingPalletSwitchID={pallet}"),
        );
        set.add(format!("SwitchLinkage SourceSwitchID={input}|DestSwitchID={pallet}|{IF_ON}=1"));
        set.add(format!("DivisionInput DivisionID=2|SwitchID={other}|NormalMIDINoteNumber={key}"));
        set.add(format!("SwitchLinkage SourceSwitchID={input}|DestSwitchID={other}|{IF_ON}=3"));
    }
    assert_eq!(set.hear(&[62], "all"), [1100]);
    assert_eq!(set.hear(&[62], "Gedackt 8,Swell to Great"), [2100]);
}

#[test]
fn a_borrowed_sample_is_retuned_and_a_celeste_detuned() {
    let mut set = Set::new();
    set.change("Pipe_SoundEngine01_AttackSample UniqueID=1060", "SampleID=1062");
    assert_near(pitch_of_first_key(&set, ""), 1100.0, 0.2);
    assert_near(cents(pitch_of_first_key(&set, "--pitch-from-filename"), 1100.0), -200.0, 0.3);
    assert_near(cents(pitch_of_first_key(&set, "--pitch-from-metadata"), 1100.0), -900.0, 0.3);
    set.change("Sample SampleID=1062", "Pitch_NormalMIDINoteNumber=61");
    set.change("Pipe_SoundEngine01_Layer LayerID=1060", "PitchLvl_DetuningPercentSemitones=8.5e+0");
    assert_near(cents(pitch_of_first_key(&set, ""), 1100.0), -91.5, 0.3);
}

#[test]
fn a_hard_touch_gets_the_attack_with_the_highest_velocity() {
    let mut set = Set::new();
    set.add("Pipe_SoundEngine01_AttackSample UniqueID=1|LayerID=1060|SampleID=2060|AttackSelCriteria_HighestVelocity=89");
    assert_eq!(set.hear(&[60], "Great:*"), [1000]);
    set.change("Pipe_SoundEngine01_AttackSample UniqueID=1|", "AttackSelCriteria_HighestVelocity=90");
    assert_eq!(set.hear(&[60], "Great:*"), [2000]);
}

#[test]
fn a_further_layer_sounds_with_the_first() {
    let mut set = Set::new();
    set.change("Pipe_SoundEngine01_Layer LayerID=2062", "PipeID=1060|PipeLayerNumber=2");
    assert_eq!(set.hear(&[60], "Great:*"), [1000, 2100]);
}

#[test]
fn tremmed_samples_replace_the_plain_ones_if_asked_for() {
    let mut set = Set::new();
    set.button(3, "Tremblant").remove("StopRank StopID=2");
    set.change("StopRank StopID=1", "AlternateRankID=2|SwitchIDToSwitchToAlternateRank=3");
    let summary = set.convert("");
    assert_eq!(left_out(&summary, "tremmed-samples"), ["Gedackt 8"]);
    assert_eq!(left_out(&summary, "empty-stops"), ["Gedackt 8"]);
    for (option, ranks) in [("--tremmed-samples", 1), ("--separate-tremmed-ranks", 2)] {
        assert_eq!(set.convert(option)["converted"]["ranks"], ranks);
        let play = |stops| {
            heard(&set.folder.render(&held(), &format!("-i {ORGAN} --route 1=Great --stops {stops}")), 0.2)
        };
        assert_eq!((play("all"), play("all,Tremblant")), (vec![1000], vec![2000]));
    }
}

#[test]
fn the_swell_pedal_shuts_the_box_and_leaves_the_mixer_alone() {
    let mut set = Set::new();
    set.slider(3).slider(4).add("Enclosure EnclosureID=1|Name=Box|ShutterPositionContinuousControlID=3");
    set.add("EnclosurePipe EnclosureID=1|PipeID=1060|FiltParamWhenClsd_OverallAttnDb=12|FiltParamWhenClsd_ExtraAttnAtMinDb=8");
    set.change(
        "Pipe_SoundEngine01_Layer",
        "AmpLvl_ScalingContinuousControlID=4|AmpLvl_LevelAdjustDecibels=-3",
    );
    assert_eq!(set.convert("")["converted"]["enclosures"], 2);
    let audio =
        set.folder.render(&held().control(1, 11, 0, 0.1), &format!("-i {ORGAN} --route 1=Great --stops all"));
    assert_near(audio.partial_db(0.4..0.9, 1000.0), FULL_DB - 23.0, 0.2);
}

#[test]
fn key_noises_come_with_the_key_and_its_return_but_chimes_only_when_drawn() {
    let mut set = Set::new();
    set.change("Stop StopID=2", "DivisionID=1").change("StopRank StopID=2", "ActionEffectCode=2");
    assert_eq!((set.hear(&[60], "Principal 8"), set.hear(&[60], "Gedackt 8")), (vec![1000], vec![2000]));

    set.change("Stop StopID=2", "ControllingSwitchID=0").rank(3, "Key up");
    set.add("StopRank StopID=2|RankID=3|ActionEffectCode=3");
    set.folder.write(&format!("{PACKAGE}/rank3/060.wav"), tone(2500, 2500));
    let play = |options: &str| {
        set.convert(options);
        let audio = set.folder.render(&held(), &format!("-i {ORGAN} --route 1=Great --stops all --tail 1"));
        (heard(&audio, 0.1), heard(&audio, 1.05))
    };
    assert_eq!(play(""), (vec![1000, 2000], vec![1000, 2500]));
    assert_eq!(play("--no-key-noises"), (vec![1000], vec![1000]));
}

#[test]
fn a_rank_that_no_stop_plays_is_named_or_written() {
    let mut set = Set::new();
    set.rank(3, "Spare");
    assert_eq!(left_out(&set.convert(""), "unused-ranks"), ["Spare"]);
    assert_eq!(set.convert("--unused-ranks")["converted"]["ranks"], 3);
    assert!(set.text().contains("[Rank003]|Name=Spare UNUSED|"));
}

#[test]
fn a_general_draws_its_stops_and_retires_the_others() {
    let mut set = Set::new();
    set.change("Stop StopID=2", "DivisionID=1").change("Switch SwitchID=1", "DefaultToEngaged=Y");
    set.button(3, "1")
        .add("Combination CombinationID=1|Name=Soft|CombinationTypeCode=101|ActivatingSwitchID=3");
    set.add("CombinationElement CombinationID=1|ControlledSwitchID=1");
    set.add("CombinationElement CombinationID=1|ControlledSwitchID=2|InitialStoredStateIsEngaged=Y");
    set.convert("");
    assert_eq!(
        heard(&set.folder.render(&held(), &format!("-i {DEFINITION} --route 1=Great --preset 1")), 0.2),
        [2000]
    );
}
