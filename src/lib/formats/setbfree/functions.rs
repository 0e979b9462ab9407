//! This file says what a MIDI controller can be made to do, and which controller does it on each keyboard's channel.

use super::Property::{self, *};
use super::{DRAWBARS, Values};
use crate::text;

/// A law says how a controller's value, from 0 to 127, sets the organ.
#[derive(Clone, Copy)]
enum Law {
    /// The controller moves this keyboard's drawbar with this index. The value 0 pulls it fully out.
    Drawbar(usize, usize),
    /// The property moves in a straight line between these values, which it has at 0 and at 127.
    Linear(Property, f64, f64),
    Squared(Property, f64, f64),
    /// The property moves one step for each so many controller values.
    Steps(Property, u8),
    Bias,
    ScannerRouting,
    SpeedToggle,
    SpeedSelect,
    /// The rotors are fast while a latching button is on, and slow while it is off.
    SpeedLatch,
    /// The rotors stand while the controller is on, and then return to the speed that was chosen.
    Brake,
}
use Law::{Drawbar, Linear, Squared, Steps};

pub(crate) struct Function {
    pub name: &'static str,
    /// These are the function's default controllers on the upper, lower and pedal channels, with 0 for none.
    defaults: [u8; 3],
    law: Law,
}

macro_rules! functions {
    ($($name:literal $defaults:expr, $law:expr;)*) => {
        pub(crate) const FUNCTIONS: &[Function] = &[$(Function { name: $name, defaults: $defaults, law: $law }),*];
    };
}

const NONE: [u8; 3] = [0; 3];

functions! {
    "upper.drawbar16" [70, 0, 0], Drawbar(0, 0);
    "upper.drawbar513" [71, 0, 0], Drawbar(0, 1);
    "upper.drawbar8" [72, 0, 0], Drawbar(0, 2);
    "upper.drawbar4" [73, 0, 0], Drawbar(0, 3);
    "upper.drawbar223" [74, 0, 0], Drawbar(0, 4);
    "upper.drawbar2" [75, 0, 0], Drawbar(0, 5);
    "upper.drawbar135" [76, 0, 0], Drawbar(0, 6);
    "upper.drawbar113" [77, 0, 0], Drawbar(0, 7);
    "upper.drawbar1" [78, 0, 0], Drawbar(0, 8);
    "lower.drawbar16" [0, 70, 0], Drawbar(1, 0);
    "lower.drawbar513" [0, 71, 0], Drawbar(1, 1);
    "lower.drawbar8" [0, 72, 0], Drawbar(1, 2);
    "lower.drawbar4" [0, 73, 0], Drawbar(1, 3);
    "lower.drawbar223" [0, 74, 0], Drawbar(1, 4);
    "lower.drawbar2" [0, 75, 0], Drawbar(1, 5);
    "lower.drawbar135" [0, 76, 0], Drawbar(1, 6);
    "lower.drawbar113" [0, 77, 0], Drawbar(1, 7);
    "lower.drawbar1" [0, 78, 0], Drawbar(1, 8);
    "pedal.drawbar16" [0, 0, 70], Drawbar(2, 0);
    "pedal.drawbar513" [0, 0, 71], Drawbar(2, 1);
    "pedal.drawbar8" [0, 0, 72], Drawbar(2, 2);
    "pedal.drawbar4" [0, 0, 73], Drawbar(2, 3);
    "pedal.drawbar223" [0, 0, 74], Drawbar(2, 4);
    "pedal.drawbar2" [0, 0, 75], Drawbar(2, 5);
    "pedal.drawbar135" [0, 0, 76], Drawbar(2, 6);
    "pedal.drawbar113" [0, 0, 77], Drawbar(2, 7);
    "pedal.drawbar1" [0, 0, 78], Drawbar(2, 8);
    "swellpedal1" [7; 3], Linear(Swell, 0.0, 1.0);
    "swellpedal2" [11; 3], Linear(Swell, 0.0, 1.0);
    "percussion.enable" [80, 66, 66], Steps(Percussion, 64);
    "percussion.volume" [81, 0, 0], Steps(PercussionSoft, 64);
    "percussion.decay" [82, 0, 0], Steps(PercussionFast, 64);
    "percussion.harmonic" [83, 0, 0], Steps(PercussionSecond, 64);
    "vibrato.knob" [92, 0, 0], Steps(Vibrato, 23);
    "vibrato.routing" [95, 0, 0], Law::ScannerRouting;
    "vibrato.upper" [31, 0, 0], Steps(VibratoUpper, 64);
    "vibrato.lower" [30, 0, 0], Steps(VibratoLower, 64);
    "rotary.speed-preset" [1; 3], Steps(Rotary, 43);
    "rotary.speed-toggle" [64; 3], Law::SpeedToggle;
    "rotary.speed-select" NONE, Law::SpeedSelect;
    "rotary.speed-latch" NONE, Law::SpeedLatch;
    "rotary.stop" NONE, Law::Brake;
    "whirl.bypass" NONE, Steps(Bypass, 64);
    "overdrive.enable" [65; 3], Steps(Overdrive, 64);
    "overdrive.character" [93, 0, 0], Linear(DriveCharacter, 0.0, 1.0);
    "overdrive.inputgain" NONE, Linear(DriveInput, 0.001, 10.0);
    "overdrive.outputgain" NONE, Linear(DriveOutput, 0.1, 10.0);
    "xov.ctl_biased" NONE, Law::Bias;
    "xov.ctl_biased_fb" NONE, Linear(DriveShelfBefore, 0.0, 0.999);
    "xov.ctl_biased_fb2" NONE, Linear(DriveShelfAfter, 0.0, 0.999);
    "xov.ctl_biased_gfb" NONE, Linear(DriveFeedback, 0.0, 1.0);
    "xov.ctl_sagtobias" NONE, Linear(DriveSag, 0.0, 0.05);
    "reverb.mix" [91, 0, 0], Linear(ReverbMix, 0.0, 1.0);
    "convolution.mix" [94, 0, 0], Linear(ConvolutionMix, 0.0, 1.0);
    "whirl.horn.filter.a.type" NONE, Steps(HornAType, 15);
    "whirl.horn.filter.a.hz" NONE, Squared(HornAHz, 250.0, 8000.0);
    "whirl.horn.filter.a.q" NONE, Linear(HornAQ, 0.01, 6.0);
    "whirl.horn.filter.a.gain" NONE, Linear(HornAGain, -48.0, 48.0);
    "whirl.horn.filter.b.type" NONE, Steps(HornBType, 15);
    "whirl.horn.filter.b.hz" NONE, Squared(HornBHz, 250.0, 8000.0);
    "whirl.horn.filter.b.q" NONE, Linear(HornBQ, 0.01, 6.0);
    "whirl.horn.filter.b.gain" NONE, Linear(HornBGain, -48.0, 48.0);
    "whirl.drum.filter.type" NONE, Steps(DrumType, 15);
    "whirl.drum.filter.hz" NONE, Squared(DrumHz, 250.0, 8000.0);
    "whirl.drum.filter.q" NONE, Linear(DrumQ, 0.01, 6.0);
    "whirl.drum.filter.gain" NONE, Linear(DrumGain, -48.0, 48.0);
    "whirl.horn.brakepos" NONE, Linear(HornBrake, 0.0, 1.0);
    "whirl.horn.acceleration" NONE, Linear(HornAcceleration, 0.01, 0.01 + 127.0 / 80.0);
    "whirl.horn.deceleration" NONE, Linear(HornDeceleration, 0.01, 0.01 + 127.0 / 80.0);
    "whirl.drum.brakepos" NONE, Linear(DrumBrake, 0.0, 1.0);
    "whirl.drum.acceleration" NONE, Linear(DrumAcceleration, 0.01, 0.01 + 127.0 / 14.0);
    "whirl.drum.deceleration" NONE, Linear(DrumDeceleration, 0.01, 0.01 + 127.0 / 14.0);
}

impl Law {
    fn apply(self, value: u8, values: &mut Values) {
        const SLOW: f64 = 0.0;
        const STOP: f64 = 1.0;
        const FAST: f64 = 2.0;
        let share = f64::from(value) / 127.0;
        match self {
            Drawbar(keyboard, drawbar) => {
                values.drawbars[keyboard][drawbar] = (8.0 * (1.0 - share)).round() as u8
            }
            Linear(property, from, to) => values.set(property, from + (to - from) * share),
            Squared(property, from, to) => values.set(property, from + (to - from) * share * share),
            Steps(property, width) => values.set(property, (value / width).into()),
            Self::Bias if value > 0 => values.set(DriveBias, 0.7 * share * share),
            Self::ScannerRouting => {
                values.set(VibratoLower, (value / 32 % 2).into());
                values.set(VibratoUpper, (value / 64).into());
            }
            Self::SpeedToggle if value >= 64 => {
                values.set(Rotary, if values[HornSpeed] == SLOW { FAST } else { SLOW })
            }
            Self::SpeedSelect => {
                let speed = |choice: u8| [STOP, SLOW, FAST][usize::from(choice)];
                values.set(HornSpeed, speed(value / 45));
                values.set(DrumSpeed, speed(value / 15 % 3));
            }
            Self::SpeedLatch => values.set(Rotary, if value >= 64 { FAST } else { SLOW }),
            Self::Brake if value >= 64 => {
                values.set(HornSpeed, STOP);
                values.set(DrumSpeed, STOP);
            }
            Self::Brake => values.set(Rotary, values[Rotary]),
            Self::Bias | Self::SpeedToggle => {}
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Binding {
    function: u8,
    pub is_inverted: bool,
}

impl Binding {
    pub fn function(self) -> &'static Function {
        &FUNCTIONS[usize::from(self.function)]
    }
}

/// The map gives each controller on each keyboard's channel at most one function, and each function one controller.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ControllerMap([[Option<Binding>; 128]; 3]);

impl Default for ControllerMap {
    fn default() -> Self {
        let mut map = Self::EMPTY;
        for (function, entry) in (0..).zip(FUNCTIONS) {
            for (bindings, number) in map.0.iter_mut().zip(entry.defaults).filter(|(_, number)| *number > 0) {
                bindings[usize::from(number)] = Some(Binding { function, is_inverted: false });
            }
        }
        map
    }
}

impl ControllerMap {
    pub const EMPTY: Self = Self([[None; 128]; 3]);

    /// Returns whether a controller is bank select or a channel-mode message, which never reach a function.
    pub(super) fn is_reserved(number: usize) -> bool {
        matches!(number, 0 | 32 | 120..)
    }

    /// Gives a controller a function. `written` begins with a function's name or `unmap`, and a `-` at its end
    /// inverts the controller.
    pub fn assign(&mut self, keyboard: usize, number: usize, written: &str) -> Result<(), String> {
        let wanted = written.to_lowercase().replace("breakpos", "brakepos");
        let bindings = &mut self.0[keyboard];
        if wanted.starts_with("unmap") {
            bindings[number] = None;
            return Ok(());
        }
        let fitting = (0..).zip(FUNCTIONS).filter(|(_, entry)| wanted.starts_with(entry.name));
        let Some((function, _)) = fitting.max_by_key(|(_, entry)| entry.name.len()) else {
            let hint = text::suggestion(written, FUNCTIONS.iter().map(|entry| entry.name));
            return Err(format!("names no function: '{written}'{hint}"));
        };
        for binding in bindings.iter_mut() {
            binding.take_if(|binding| binding.function == function);
        }
        bindings[number] = Some(Binding { function, is_inverted: wanted.ends_with('-') });
        Ok(())
    }

    /// Returns the map with only the controllers that have a bit in their keyboard's mask.
    pub fn restricted_to(&self, masks: [u128; 3]) -> Self {
        let kept = |keyboard: usize, number: usize| {
            self.0[keyboard][number].filter(|_| masks[keyboard] >> number & 1 == 1)
        };
        Self(std::array::from_fn(|keyboard| std::array::from_fn(|number| kept(keyboard, number))))
    }

    fn binding(&self, keyboard: usize, number: u8) -> Option<Binding> {
        let number = usize::from(number);
        if Self::is_reserved(number) { None } else { self.0[keyboard][number] }
    }

    pub fn has_function(&self, keyboard: usize, number: u8) -> bool {
        self.binding(keyboard, number).is_some()
    }

    /// Lists the controllers of a keyboard's channel that do something, in order.
    pub fn bindings(&self, keyboard: usize) -> impl Iterator<Item = (u8, Binding)> {
        (0..128).filter_map(move |number| Some((number, self.binding(keyboard, number)?)))
    }

    /// Applies a controller's value to `values`, and returns whether that controller has a function.
    pub fn apply(&self, keyboard: usize, number: u8, value: u8, values: &mut Values) -> bool {
        let Some(binding) = self.binding(keyboard, number) else { return false };
        binding.function().law.apply(if binding.is_inverted { 127 - value } else { value }, values);
        true
    }

    /// Returns whether the controllers in the set `numbers` move all nine drawbars of some keyboard.
    pub fn moves_a_whole_registration(&self, keyboard: usize, numbers: u128) -> bool {
        let mut moved = [0; 3];
        for (number, binding) in self.bindings(keyboard) {
            if let Drawbar(owner, _) = binding.function().law {
                moved[owner] += usize::from(numbers >> number & 1 == 1);
            }
        }
        moved.contains(&DRAWBARS)
    }
}
