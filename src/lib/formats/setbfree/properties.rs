//! This table has every property that holds one number or word, with its key, default and range.
//!
//! Where setBfree checks no range, ours is far wider than any useful value and keeps the sound finite.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Real(f64, f64),
    /// A value out of range is moved to the nearer end instead of being skipped.
    Clamped(f64, f64),
    Whole(i32, i32),
    /// The value is held as 0 or 1.
    Switch,
    /// The value is held as the index of a word. A slash separates spellings of one word.
    Words(&'static [&'static str]),
}
use Kind::{Clamped, Real, Switch, Whole, Words};

pub(crate) struct PropertySpec {
    pub key: &'static str,
    pub default: f64,
    pub kind: Kind,
    pub help: &'static str,
}

macro_rules! properties {
    ($($name:ident $key:literal $default:literal $kind:expr, $help:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Property { $($name),* }

        impl Property {
            pub const ALL: &[Self] = &[$(Self::$name),*];

            pub fn entry(self) -> &'static PropertySpec {
                const TABLE: &[PropertySpec] =
                    &[$(PropertySpec { key: $key, default: $default as f64, kind: $kind, help: $help }),*];
                &TABLE[self as usize]
            }
        }
    };
}

const NOTE: Kind = Whole(0, 127);
const CHANNEL: Kind = Whole(1, 16);
const SEMITONES: Kind = Whole(-127, 127);
const SHARE: Kind = Real(0.0, 1.0);
const GAIN: Kind = Real(0.0, 10.0);
const SPLINE: Kind = Real(-100.0, 100.0);
const RPM: Kind = Real(0.0, 2000.0);
const SECONDS: Kind = Real(0.0, 100.0);
const FILTER_TYPE: Kind = Whole(0, 8);
const FILTER_HZ: Kind = Clamped(10.0, 23_990.0);
const FILTER_Q: Kind = Clamped(0.101, 5.999);
const FILTER_DB: Kind = Clamped(-47.99, 47.99);
const CONTACT: Kind = Words(&["click", "cosine", "linear", "shelf"]);
const SPEED: Kind = Words(&["slow/chorale/low/lo", "stop/stopped/zero/break/brake", "fast/tremolo/high/hi"]);

// Some are read as runs (see `Values::run`): the three keyboards, a filter's four, a pair of channels.
properties! {
    SplitLower "split.lower" 0 NOTE, "notes below it on the upper channel play the lower manual; 0 is no split";
    SplitPedals "split.pedals" 0 NOTE, "notes below it on the upper channel play the pedals; 0 is no split";
    Percussion "percussion" 0 Switch, "percussion on the upper manual";
    PercussionSoft "percussion.volume" 0 Words(&["normal/high/hi", "soft/low/lo"]), "normal also lowers the drawbars";
    PercussionFast "percussion.decay" 1 Words(&["slow/low/lo", "fast/high/hi"]), "how soon it dies away";
    PercussionSecond "percussion.harmonic" 0 Words(&["third/3rd/high/hi", "second/2nd/low/lo"]), "its pitch";
    Vibrato "vibrato" 4 Words(&["v1", "c1", "v2", "c2", "v3", "c3"]), "the scanner's knob: vibrato or chorus, and depth";
    VibratoUpper "vibrato.upper" 0 Switch, "the upper manual goes through the scanner";
    VibratoLower "vibrato.lower" 0 Switch, "the lower manual goes through the scanner";
    Swell "swell" 1 SHARE, "the swell pedal's position";
    SwellTone "swell.tone" 0 Switch, "a closing swell keeps more bass than treble, and never mutes";
    Overdrive "overdrive" 0 Switch, "the overdrive is switched in";
    Rotary "rotary" 0 SPEED, "both rotors";
    HornSpeed "rotary.horn" 0 SPEED, "the horn alone";
    DrumSpeed "rotary.drum" 0 SPEED, "the drum alone";

    UpperChannel "midi.upper.channel" 1 CHANNEL, "setting any channel turns automatic routing off";
    LowerChannel "midi.lower.channel" 2 CHANNEL, "the same for the lower manual";
    PedalsChannel "midi.pedals.channel" 3 CHANNEL, "the same for the pedals";
    Transpose "midi.transpose" 0 SEMITONES, "semitones, on every keyboard";
    UpperTranspose "midi.upper.transpose" 0 SEMITONES, "semitones on the upper channel while it is not split";
    LowerTranspose "midi.lower.transpose" 0 SEMITONES, "semitones on the lower channel";
    PedalsTranspose "midi.pedals.transpose" 0 SEMITONES, "semitones on the pedal channel";
    UpperSplitTranspose "midi.upper.transpose.split" 0 SEMITONES, "semitones in the upper region of a split";
    LowerSplitTranspose "midi.lower.transpose.split" 0 SEMITONES, "semitones in the lower region of a split";
    PedalsSplitTranspose "midi.pedals.transpose.split" 0 SEMITONES, "semitones in the pedal region of a split";
    ProgrammeOffset "pgm.controller.offset" 1 Whole(0, 1), "added to a program change to give the programme";

    Tuning "osc.tuning" 440 Real(220.0, 880.0), "Hz of a'";
    Temperament "osc.temperament" 0 Words(&["gear60", "gear50", "equal"]), "gears for 60 or 50 Hz mains, or none";
    PercussionFastSeconds "osc.perc.fast" 0 SECONDS, "seconds to fall to 0.001; 0 is 60 dB in 0.288 s";
    PercussionSlowSeconds "osc.perc.slow" 0 SECONDS, "seconds to fall to 0.001; 0 is 60 dB in 1.439 s";
    PercussionNormalGain "osc.perc.normal" 1 GAIN, "starting gain at normal volume";
    PercussionSoftGain "osc.perc.soft" 0.5012 GAIN, "starting gain at soft volume";
    PercussionGain "osc.perc.gain" 11 Real(0.0, 100.0), "multiplies both starting gains";
    SecondBus "osc.perc.bus.a" 3 Whole(0, 8), "the drawbar, from 0, that 'second' taps";
    ThirdBus "osc.perc.bus.b" 4 Whole(0, 8), "the drawbar, from 0, that 'third' taps";
    TriggerBus "osc.perc.bus.trig" 8 Whole(-1, 8), "the drawbar that percussion silences; -1 is none";
    EqMacro "osc.eq.macro" 0 Words(&["chspline", "peak24", "peak46"]), "the curve of the wheels' levels";
    EqFirst "osc.eq.p1y" 1 SPLINE, "the spline's level at wheel 1";
    EqFirstSlope "osc.eq.r1y" 0 SPLINE, "its slope there";
    EqLast "osc.eq.p4y" 1 SPLINE, "the spline's level at wheel 91";
    EqLastSlope "osc.eq.r4y" 0 SPLINE, "its slope there";
    EqCeiling "osc.eqv.ceiling" 1 Real(1e-6, 1e6), "full level for the osc.eqv lines after it";
    CompartmentCrosstalk "osc.compartment-crosstalk" 0.01 SHARE, "leakage from the wheel in the same compartment";
    TransformerCrosstalk "osc.transformer-crosstalk" 0 SHARE, "leakage between neighbouring transformers";
    StripCrosstalk "osc.terminalstrip-crosstalk" 0.01 SHARE, "leakage between neighbouring terminals";
    WiringCrosstalk "osc.wiring-crosstalk" 0.01 SHARE, "leakage between the wires of one key";
    ContributionFloor "osc.contribution-floor" 0.0000158 SHARE, "weaker paths from wheel to bus are dropped";
    ContributionMin "osc.contribution-min" 0 SHARE, "the other paths are raised to this";
    AttackModel "osc.attack.model" 0 CONTACT, "how contacts close";
    ReleaseModel "osc.release.model" 2 CONTACT, "how contacts open";
    AttackClick "osc.attack.click.level" 0.5 SHARE, "depth of the bounce on closing";
    ReleaseClick "osc.release.click.level" 0.25 SHARE, "depth of the bounce on opening";
    ShortestClick "osc.attack.click.minlength" 0.133 SHARE, "the shortest bounce, as a share of 2.7 ms";
    LongestClick "osc.attack.click.maxlength" 0.688 SHARE, "the longest bounce";

    ScannerHz "scanner.hz" 7.25 Real(4.0, 22.0), "the vibrato's rate";
    ScannerDepth1 "scanner.modulation.v1" 3 Real(0.0, 12.0), "swing of V1 and C1, in samples at 48 kHz";
    ScannerDepth2 "scanner.modulation.v2" 6 Real(0.0, 12.0), "swing of V2 and C2";
    ScannerDepth3 "scanner.modulation.v3" 9 Real(0.0, 12.0), "swing of V3 and C3";

    DriveInput "overdrive.inputgain" 3.5675 Real(0.0, 100.0), "gain before the curve";
    DriveOutput "overdrive.outputgain" 0.8795 Real(0.0, 100.0), "gain after it";
    DriveCharacter "overdrive.character" 0 SHARE, "sets both bass shelves";
    DriveBias "overdrive.bias" 0.5347 Real(0.0, 0.7), "the curve's bias at rest";
    DriveSag "overdrive.sag" 0.0094 Real(0.0, 0.05), "how far a loud signal lowers the bias";
    DriveShelfBefore "xov.ctl_biased_fb" 0.5821 Real(0.0, 0.999), "pole of the bass shelf before the curve";
    DriveShelfAfter "xov.ctl_biased_fb2" 0.999 Real(0.0, 0.999), "pole of the bass shelf after it";
    DriveFeedback "xov.ctl_biased_gfb" 0.62202 SHARE, "feedback around the curve";
    DriveSagMemory "xov.ctl_sagtobias" 0.991 Real(0.0, 0.9999), "the share of the sag kept each sample";

    Bypass "whirl.bypass" 0 Switch, "no cabinet: the same signal on both sides";
    SpeedPreset "whirl.speed-preset" 0 Whole(0, 1000), "0 slow, 1 stop, 2 fast, and round again";
    HornSlowRpm "whirl.horn.slowrpm" 40.32 RPM, "turns a minute";
    HornFastRpm "whirl.horn.fastrpm" 423.36 RPM, "turns a minute";
    HornAcceleration "whirl.horn.acceleration" 0.161 SECONDS, "time constant in seconds";
    HornDeceleration "whirl.horn.deceleration" 0.321 SECONDS, "time constant in seconds";
    HornBrake "whirl.horn.brakepos" 0 SHARE, "where it parks: 0 anywhere, 0.5 at the back, 1 at the front";
    DrumSlowRpm "whirl.drum.slowrpm" 36 RPM, "turns a minute";
    DrumFastRpm "whirl.drum.fastrpm" 357.3 RPM, "turns a minute";
    DrumAcceleration "whirl.drum.acceleration" 4.127 SECONDS, "time constant in seconds";
    DrumDeceleration "whirl.drum.deceleration" 1.371 SECONDS, "time constant in seconds";
    DrumBrake "whirl.drum.brakepos" 0 SHARE, "where it parks, as for the horn";
    HornRadius "whirl.horn.radius" 19.2 Real(0.0, 100.0), "cm";
    DrumRadius "whirl.drum.radius" 22 Real(0.0, 100.0), "cm";
    MicDistance "whirl.mic.distance" 42 Real(0.0, 2000.0), "cm from the axis";
    MicAngle "whirl.horn.mic.angle" 180 Real(0.0, 180.0), "degrees between the horn's microphones";
    HornOffsetX "whirl.horn.offset.x" 0 Real(-100.0, 100.0), "cm towards one microphone";
    HornOffsetZ "whirl.horn.offset.z" 0 Real(-100.0, 100.0), "cm across";
    HornWidth "whirl.horn.width" 0 Clamped(-1.0, 1.0), "-1 the left microphone alone, 0 stereo, 1 the right";
    DrumWidth "whirl.drum.width" 0 Clamped(-1.0, 1.0), "the same for the drum";
    HornLevel "whirl.horn.level" 0.7 GAIN, "gain";
    HornLeak "whirl.horn.leak" 0.15 GAIN, "the horn's signal that is heard unrotated";
    HornAType "whirl.horn.filter.a.type" 0 FILTER_TYPE,
        "0 low-pass, 1 high-pass, 2 and 3 band-pass, 4 notch, 5 all-pass, 6 peak, 7 low and 8 high shelf";
    HornAHz "whirl.horn.filter.a.hz" 4500 FILTER_HZ, "Hz";
    HornAQ "whirl.horn.filter.a.q" 2.7456 FILTER_Q, "Q";
    HornAGain "whirl.horn.filter.a.gain" -30 FILTER_DB, "dB, for types 6 to 8";
    HornBType "whirl.horn.filter.b.type" 7 FILTER_TYPE, "as for filter a";
    HornBHz "whirl.horn.filter.b.hz" 300 FILTER_HZ, "Hz";
    HornBQ "whirl.horn.filter.b.q" 1 FILTER_Q, "Q";
    HornBGain "whirl.horn.filter.b.gain" -30 FILTER_DB, "dB, for types 6 to 8";
    DrumType "whirl.drum.filter.type" 8 FILTER_TYPE, "as for the horn's filter a";
    DrumHz "whirl.drum.filter.hz" 811.9695 FILTER_HZ, "Hz";
    DrumQ "whirl.drum.filter.q" 1.6016 FILTER_Q, "Q";
    DrumGain "whirl.drum.filter.gain" -38.9291 FILTER_DB, "dB, for types 6 to 8";

    ReverbWet "reverb.wet" 0.1 GAIN, "gain of the reverberation";
    ReverbDry "reverb.dry" 0.9 GAIN, "gain of the direct signal";
    ReverbInput "reverb.inputgain" 0.1 GAIN, "gain into the reverb";
    ReverbOutput "reverb.outputgain" 1 GAIN, "scales wet and dry to this sum";
    ReverbMix "reverb.mix" 0.1 SHARE, "wet's share of that sum";

    ConvolutionMix "convolution.mix" 0 SHARE, "the share of the horn that is convolved";
    ResponseChannel1 "convolution.ir.channel.1" 1 Whole(1, 64), "the file's channel for the left side";
    ResponseChannel2 "convolution.ir.channel.2" 2 Whole(1, 64), "the file's channel for the right side";
    ResponseGain1 "convolution.ir.gain.1" 0.5 Real(-10.0, 10.0), "gain of the left response";
    ResponseGain2 "convolution.ir.gain.2" 0.5 Real(-10.0, 10.0), "gain of the right response";
    ResponseDelay1 "convolution.ir.delay.1" 0 Whole(0, 204_800), "delay of the left response, in samples at 48 kHz";
    ResponseDelay2 "convolution.ir.delay.2" 0 Whole(0, 204_800), "delay of the right response";
}

impl Property {
    /// Finds a property by its key, which must be in lower case.
    pub fn named(key: &str) -> Option<Self> {
        let key = key.replace("breakpos", "brakepos").replace(".pedal.", ".pedals.");
        Self::ALL.iter().copied().find(|property| property.entry().key == key)
    }

    /// Returns whether this is a control of the console, for which setBfree has no property.
    pub fn is_on_console(self) -> bool {
        (self as usize) < Self::UpperChannel as usize
    }
}
