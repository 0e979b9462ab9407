//! This module gives each control of an organ file a knob on the console.

use std::collections::HashMap;

use crate::formats::odf::model::{Control, Drawstop, Function};
use crate::instruments::organ::layout::{Knob, KnobKind, Layout};
use crate::instruments::organ::logic::{Gate, Rule};

/// This maps controls to knobs. The couplers that GrandOrgue adds to a manual are numbered after the manual's own.
#[derive(Default)]
pub(super) struct Knobs(HashMap<Control, usize>);

impl Knobs {
    /// Adds a knob for `control`, and returns its index. The switches must be added first, in their order.
    pub fn add(
        &mut self,
        layout: &mut Layout,
        control: Control,
        drawstop: &Drawstop,
        kind: KnobKind,
    ) -> usize {
        let knob = layout.knobs.len();
        let logic = match drawstop.function {
            Function::Input => None,
            Function::And => Some((Rule::All, false)),
            Function::Nand => Some((Rule::All, true)),
            Function::Or => Some((Rule::Any, false)),
            Function::Nor | Function::Not => Some((Rule::Any, true)),
            Function::Xor => Some((Rule::Odd, false)),
        };
        if let Some((rule, is_inverted)) = logic {
            let inputs =
                drawstop.inputs.iter().filter_map(|&switch| self.of(Control::Switch(switch))).collect();
            layout.gates.push(Gate { knob, rule, is_inverted, inputs });
        }
        let label = drawstop.name.trim().to_owned();
        layout.knobs.push(Knob {
            label,
            kind,
            drawn_at_start: logic.is_none() && drawstop.is_engaged_by_default,
        });
        self.0.insert(control, knob);
        knob
    }

    pub fn of(&self, control: Control) -> Option<usize> {
        self.0.get(&control).copied()
    }

    /// Returns each control with its knob, in no particular order.
    pub fn iter(&self) -> impl Iterator<Item = (Control, usize)> {
        self.0.iter().map(|(&control, &knob)| (control, knob))
    }
}
