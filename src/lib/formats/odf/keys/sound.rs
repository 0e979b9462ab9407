//! These are the keys that make an organ play.

use super::rule::Limit::*;
use super::rule::*;

/// A position in a sample may be this many frames, which is an hour at 44.1 kHz.
const MAX_FRAMES: i32 = 158_760_000;
const IS_INPUT: &str = "Function is Input";
const IS_SYNTH: &str = "TremulantType is Synth";
const OWN_PIPES: &str = "the stop has pipes of its own (NumberOfRanks is 0)";

groups! {
    organ {
        CHURCH_NAME = trimmed("ChurchName").required();
        CHURCH_ADDRESS = text("ChurchAddress").required();
        BUILDER = text("OrganBuilder");
        BUILD_DATE = text("OrganBuildDate");
        COMMENTS = text("OrganComments");
        RECORDING_DETAILS = text("RecordingDetails");
        HAUPTWERK_VERSION = text("HauptwerkOrganFileFormatVersion");
        INFO_FILE = trimmed("InfoFilename");
        HAS_PEDALS = flag("HasPedals").required();
        MANUALS = int("NumberOfManuals", 1, 16).required().sets(LastManual);
        WINDCHESTS = int("NumberOfWindchestGroups", 1, 999).required().sets(Windchests).before("3.11.1", 1, 50);
        ENCLOSURES = int("NumberOfEnclosures", 0, 999).required().sets(Enclosures).before("3.12.0", 0, 50);
        TREMULANTS = int("NumberOfTremulants", 0, 999).required().sets(Tremulants).before("3.13.3", 0, 10);
        SWITCHES = int("NumberOfSwitches", 0, 999).or(0).sets(Switches);
        RANKS = int("NumberOfRanks", 0, 999).or(0).sets(Ranks);
        PISTONS = int("NumberOfReversiblePistons", 0, 32).required().sets(Pistons);
        DIVISIONAL_COUPLERS = int("NumberOfDivisionalCouplers", 0, 8).required().sets(DivisionalCouplers);
        GENERALS = int("NumberOfGenerals", 0, 99).required().sets(Generals);
        PANELS = int("NumberOfPanels", 0, 100).or(0);
        STORE_INTERMANUAL = flag("DivisionalsStoreIntermanualCouplers").required();
        STORE_INTRAMANUAL = flag("DivisionalsStoreIntramanualCouplers").required();
        STORE_TREMULANTS = flag("DivisionalsStoreTremulants").required();
        STORE_DIVISIONAL_COUPLERS = flag("GeneralsStoreDivisionalCouplers").required();
        STORE_HIDDEN = flag("CombinationsStoreNonDisplayedDrawstops");
    }
    voicing {
        AMPLITUDE = float("AmplitudeLevel", 0, 1000).or(100);
        GAIN = float("Gain", -120, 40).or(0);
        TUNING = float("PitchTuning", -1800, 1800).or(0);
        CORRECTION = float("PitchCorrection", -1800, 1800).or(0);
        DELAY = int("TrackerDelay", 0, 10_000).or(0);
        PERCUSSIVE = flag("Percussive");
        INDEPENDENT_RELEASE = flag("HasIndependentRelease").since("3.14.0").when("Percussive is Y");
    }
    enclosure {
        NAME = of_type("Name", Type::Name).required();
        MINIMUM_LEVEL = int("AmpMinimumLevel", 0, 100).required();
        MIDI_INPUT = int("MIDIInputNumber", 0, 200);
        DISPLAYED = flag("Displayed");
    }
    windchest {
        NAME = of_type("Name", Type::Name);
        ENCLOSURES = up_to("NumberOfEnclosures", 0, Enclosures).required();
        TREMULANTS = up_to("NumberOfTremulants", 0, Tremulants).required();
        ENCLOSURE = up_to("Enclosure#", 1, Enclosures).required();
        TREMULANT = up_to("Tremulant#", 1, Tremulants).required();
    }
    button {
        NAME = of_type("Name", Type::Name).required();
        DISPLAYED = flag("Displayed");
        INVERTED = flag("DisplayInInvertedState");
        SHORTCUT = int("ShortcutKey", 0, 255).or(0).when(IS_INPUT);
    }
    pushbutton {
        PROGRAM = int("MIDIProgramChangeNumber", 0, 128).or(0);
    }
    drawstop {
        FUNCTION = of_type("Function", Type::Choice(&["Input", "And", "Or", "Not", "Nand", "Nor", "Xor"])).or(0);
        ENGAGED = flag("DefaultToEngaged").required().when(IS_INPUT);
        CANCEL_STATE = int("GCState", -1, 1).or(0).when(IS_INPUT);
        CONTROL_KEY = int("StopControlMIDIKeyNumber", -1, 127).or(-1).when(IS_INPUT);
        SWITCHES = up_to("SwitchCount", 1, Inputs).required().when("Function is And, Or, Nand, Nor or Xor");
        SWITCH = up_to("Switch#", 1, Inputs).required().when("Function has that many inputs (SwitchCount)");
        STORE_IN_DIVISIONAL = flag("StoreInDivisional");
        STORE_IN_GENERAL = flag("StoreInGeneral");
    }
    tremulant {
        TYPE = of_type("TremulantType", Type::Choice(&["Synth", "Wave"])).or(0);
        PERIOD = int("Period", 32, 441_000).required().when(IS_SYNTH);
        START_RATE = int("StartRate", 1, 100).required().when(IS_SYNTH);
        STOP_RATE = int("StopRate", 1, 100).required().when(IS_SYNTH);
        DEPTH = int("AmpModDepth", 1, 100).required().when(IS_SYNTH);
    }
    manual {
        NAME = of_type("Name", Type::Name).required();
        MIDI_INPUT = int("MIDIInputNumber", 0, 200);
        LOGICAL_KEYS = int("NumberOfLogicalKeys", 1, 192).required().sets(LogicalKeys);
        FIRST_KEY = up_to("FirstAccessibleKeyLogicalKeyNumber", 1, LogicalKeys).required();
        FIRST_NOTE = int("FirstAccessibleKeyMIDINoteNumber", 0, 127).required();
        ACCESSIBLE_KEYS = int("NumberOfAccessibleKeys", 0, 85).required().sets(AccessibleKeys);
        DISPLAYED = flag("Displayed");
        STOPS = int("NumberOfStops", 0, 999).required().sets(ManualStops);
        COUPLERS = int("NumberOfCouplers", 0, 999).or(0).sets(ManualCouplers);
        DIVISIONALS = int("NumberOfDivisionals", 0, 999).or(0).sets(ManualDivisionals);
        TREMULANTS = up_to("NumberOfTremulants", 0, Tremulants).or(0).sets(ManualTremulants);
        SWITCHES = up_to("NumberOfSwitches", 0, Switches).or(0).sets(ManualSwitches);
        MIDI_KEY = int("MIDIKey#", 0, 127).when("its number is 000 to 127");
        STOP = int("Stop#", 1, 999).required();
        COUPLER = int("Coupler#", 1, 999).required();
        DIVISIONAL = int("Divisional#", 1, 999).required();
        TREMULANT = up_to("Tremulant#", 1, Tremulants).required();
        SWITCH = up_to("Switch#", 1, Switches).required();
    }
    stop {
        RANKS = int("NumberOfRanks", 0, 999).or(0);
        FIRST_KEY = int("FirstAccessiblePipeLogicalKeyNumber", 1, 128).required();
        ACCESSIBLE_PIPES = int("NumberOfAccessiblePipes", 1, 192).required().sets(AccessiblePipes);
        FIRST_PIPE = int("FirstAccessiblePipeLogicalPipeNumber", 1, 192).required().when(OWN_PIPES);
        RANK = up_to("Rank#", 1, Ranks).required();
        RANK_FIRST_PIPE = up_to("Rank#FirstPipeNumber", 1, RankPipes).or(1).sets(FirstPipe);
        RANK_PIPES = between("Rank#PipeCount", Bound::fixed(1), RankPipes.less(FirstPipe).plus(1)).or_max();
        RANK_FIRST_KEY = up_to("Rank#FirstAccessibleKeyNumber", 1, AccessiblePipes).or(1);
    }
    rank {
        NAME = text("Name").required();
        FIRST_NOTE = int("FirstMidiNoteNumber", 0, 256).required();
        PIPES = int("NumberOfLogicalPipes", 1, 192).required().sets(RankPipes);
        WINDCHEST = up_to("WindchestGroup", 1, Windchests).required();
        HARMONIC = int("HarmonicNumber", 1, 1024).or(8);
        MIN_VELOCITY_VOLUME = float("MinVelocityVolume", 0, 1000).or(100);
        MAX_VELOCITY_VOLUME = float("MaxVelocityVolume", 0, 1000).or(100);
        ACCEPTS_RETUNING = flag("AcceptsRetuning").or_yes();
        PIPE = trimmed("Pipe#").required();
    }
    pipe {
        HARMONIC = int("HarmonicNumber", 1, 1024);
        WINDCHEST = up_to("WindchestGroup", 1, Windchests);
        MIDI_KEY = int("MIDIKeyNumber", -1, 127).or(-1);
        PITCH_FRACTION = float("MIDIPitchFraction", 0, 100).since("3.11.0");
        ACCEPTS_RETUNING = flag("AcceptsRetuning");
        ATTACKS = int("AttackCount", 0, 100).or(0);
        RELEASES = int("ReleaseCount", 0, 100).or(0);
        ATTACK = trimmed("Attack#").required();
        RELEASE = trimmed("Release#").required();
    }
    attack {
        IS_TREMULANT = int("IsTremulant", -1, 1).or(-1);
        LOAD_RELEASE = flag("LoadRelease");
        MAX_KEY_PRESS = int("MaxKeyPressTime", -1, 100_000).or(-1);
        MAX_SINCE_RELEASE = int("MaxTimeSinceLastRelease", -1, 100_000).or(-1);
        VELOCITY = int("AttackVelocity", 0, 127).or(0);
        START = int("AttackStart", 0, MAX_FRAMES).or(0);
        CUE = int("CuePoint", -1, MAX_FRAMES).or(-1);
        RELEASE_END = int("ReleaseEnd", -1, MAX_FRAMES).or(-1);
        LOOPS = int("LoopCount", 0, 100).or(0);
        LOOP_START = int("Loop#Start", 0, MAX_FRAMES).or(0).sets(LoopStart);
        LOOP_END = between("Loop#End", LoopStart.plus(1), Bound::fixed(MAX_FRAMES)).required();
        LOOP_CROSSFADE = int("LoopCrossfadeLength", 0, 3000).or(0).before("3.13.0", 0, 120);
        RELEASE_CROSSFADE =
            int("ReleaseCrossfadeLength", 0, 3000).or(0).before("3.13.0", 0, 200).when("LoadRelease is Y");
    }
    release {
        IS_TREMULANT = int("IsTremulant", -1, 1).or(-1);
        MAX_KEY_PRESS = int("MaxKeyPressTime", -1, 100_000).or(-1);
        CUE = int("CuePoint", -1, MAX_FRAMES).or(-1);
        END = int("ReleaseEnd", -1, MAX_FRAMES).or(-1);
        CROSSFADE = int("ReleaseCrossfadeLength", 0, 3000).or(0).since("3.14.0");
    }
    coupler {
        UNISON_OFF = flag("UnisonOff").required();
        DESTINATION = any_manual("DestinationManual").or(0);
        SHIFT = int("DestinationKeyshift", -24, 24).or(0);
        TYPE = of_type("CouplerType", Type::Choice(&["Normal", "Bass", "Melody"])).or(0).when("UnisonOff is N");
        FEEDS_UNISON = flag("CoupleToSubsequentUnisonIntermanualCouplers");
        FEEDS_UPWARD_INTERMANUAL = flag("CoupleToSubsequentUpwardIntermanualCouplers");
        FEEDS_DOWNWARD_INTERMANUAL = flag("CoupleToSubsequentDownwardIntermanualCouplers");
        FEEDS_UPWARD_INTRAMANUAL = flag("CoupleToSubsequentUpwardIntramanualCouplers");
        FEEDS_DOWNWARD_INTRAMANUAL = flag("CoupleToSubsequentDownwardIntramanualCouplers");
        FIRST_NOTE = int("FirstMIDINoteNumber", 0, 127).or(0);
        KEYS = int("NumberOfKeys", 0, 127).or(127);
    }
    divisional_coupler {
        BIDIRECTIONAL = flag("BiDirectionalCoupling").required();
        MANUALS =
            between("NumberOfManuals", Bound::fixed(1), LastManual.less(FirstManual).plus(COUPLING_MANUALS + 1))
                .required();
        MANUAL = any_manual("Manual#");
    }
    piston {
        OBJECT_TYPE = trimmed("ObjectType").required();
        MANUAL = between("ManualNumber", FirstManual.plus(0), LastManual.plus(0))
            .required()
            .when("ObjectType is STOP or COUPLER");
        OBJECT = up_to("ObjectNumber", 1, Objects).required();
    }
    combination {
        PROTECTED = flag("Protected");
        IS_FULL = flag("IsFull");
        HAS_SCOPE = flag("HasScope").since("3.12.1");
    }
    general {
        STOPS = up_to("NumberOfStops", 0, AllStops).required();
        COUPLERS = up_to("NumberOfCouplers", 0, AllCouplers).required().or(0);
        TREMULANTS = up_to("NumberOfTremulants", 0, Tremulants).required().or(0);
        SWITCHES = up_to("NumberOfSwitches", 0, Switches).or(0);
        DIVISIONAL_COUPLERS = up_to("NumberOfDivisionalCouplers", 0, DivisionalCouplers).or(0);
        STOP_MANUAL = any_manual("StopManual#");
        STOP = int("StopNumber#", -999, 999).required();
        COUPLER_MANUAL = any_manual("CouplerManual#");
        COUPLER = signed("CouplerNumber#", ManualCouplers);
        TREMULANT = signed("TremulantNumber#", Tremulants);
        SWITCH_MANUAL =
            between("SwitchManual#", Bound::fixed(-1), LastManual.plus(COUPLING_MANUALS)).or(-1).since("3.12.3");
        SWITCH = signed("SwitchNumber#", Switches);
        DIVISIONAL_COUPLER = signed("DivisionalCouplerNumber#", DivisionalCouplers);
    }
    divisional {
        STOPS = up_to("NumberOfStops", 0, ManualStops).required();
        COUPLERS = up_to("NumberOfCouplers", 0, ManualCouplers).or(0);
        TREMULANTS = up_to("NumberOfTremulants", 0, Tremulants).or(0);
        SWITCHES = up_to("NumberOfSwitches", 0, Switches).or(0);
        STOP = signed("Stop#", ManualStops);
        COUPLER = signed("Coupler#", ManualCouplers);
        TREMULANT = signed("Tremulant#", ManualTremulants);
        SWITCH = signed("Switch#", ManualSwitches);
    }
    crescendo {
        OVERRIDE = flag("OverrideMode").or_yes();
    }
}
