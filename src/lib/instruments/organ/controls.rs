//! This module presents the organ to a live console: each group's knobs and swell pedals, then the presets.

use super::Change;
use super::console::Console;
use super::layout::{KnobKind, Layout};
use crate::instruments::{Control, ControlKind};

const OPEN: u8 = 127;

#[derive(Clone, Debug)]
enum Part {
    /// A knob that follows switches is worked through them. All of `draws` draw it, and `retires` retires it.
    Knob {
        knob: usize,
        draws: Vec<usize>,
        retires: Vec<usize>,
    },
    Enclosure(usize),
    Preset(usize),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Controls(Vec<(Control, Part)>);

impl Controls {
    /// Returns the index of the control that recalls a preset.
    pub fn of_preset(&self, preset: usize) -> Option<u16> {
        let index = self.0.iter().position(|(_, part)| matches!(part, Part::Preset(own) if *own == preset));
        index?.try_into().ok()
    }
    pub fn of(layout: &Layout) -> Self {
        let levers = levers(layout);
        let users = |lever: usize| levers.iter().filter(|own| own.contains(&lever)).count();
        let mut controls = Vec::new();
        let mut enclosures = Vec::new();
        for group in &layout.groups {
            // A switch that only works another knob would show that knob twice.
            let is_shown =
                |knob: &&usize| layout.knobs[**knob].kind != KnobKind::Switch || users(**knob) != 2;
            for &knob in group.knobs.iter().filter(is_shown).filter(|&&knob| !levers[knob].is_empty()) {
                let retires =
                    levers[knob].iter().copied().min_by_key(|&lever| users(lever)).into_iter().collect();
                let control = Control::new(&group.name, &layout.knobs[knob].label, ControlKind::Switch);
                controls.push((control, Part::Knob { knob, draws: levers[knob].clone(), retires }));
            }
            let is_played_here =
                |keyboard: usize| layout.own_stops(keyboard).any(|stop| group.knobs.contains(&stop.knob));
            let keyboards = (0..layout.keyboards.len()).filter(|&keyboard| is_played_here(keyboard));
            for &enclosure in keyboards.flat_map(|keyboard| &layout.keyboards[keyboard].enclosures) {
                if !enclosures.contains(&enclosure) {
                    enclosures.push(enclosure);
                    controls.push((
                        Control::new(&group.name, "Swell", ControlKind::Slider { top: OPEN }),
                        Part::Enclosure(enclosure),
                    ));
                }
            }
        }
        for (index, preset) in layout.presets.iter().enumerate() {
            let number = || preset.program.map(|(_, program)| (program + 1).to_string()).unwrap_or_default();
            let name = if preset.name.is_empty() { number() } else { preset.name.clone() };
            controls.push((Control::new("Presets", name, ControlKind::Trigger), Part::Preset(index)));
        }
        Self(controls)
    }

    pub fn list(&self) -> Vec<Control> {
        self.0.iter().map(|(control, _)| control.clone()).collect()
    }

    /// Sets a control. The caller must settle the console afterwards.
    pub fn set(console: &mut Console, index: u16, value: u8, emit: &mut impl FnMut(Change)) {
        let layout = console.layout().clone();
        match layout.controls.0.get(usize::from(index)).map(|(_, part)| part) {
            Some(Part::Knob { knob, .. }) if console.is_drawn(*knob) == (value > 0) => {}
            Some(Part::Knob { draws, .. }) if value > 0 => {
                draws.iter().for_each(|&lever| console.set(lever, true))
            }
            Some(Part::Knob { retires, .. }) => retires.iter().for_each(|&lever| console.set(lever, false)),
            Some(&Part::Enclosure(enclosure)) => emit(Change::Enclosure { enclosure, position: value }),
            Some(&Part::Preset(preset)) => console.draw_only(&layout.presets[preset].drawn),
            None => {}
        }
    }

    /// Writes the value of each control. `positions` are those of the enclosures, by index.
    pub fn read(console: &Console, positions: &[u8], values: &mut [u8]) {
        for ((_, part), value) in console.layout().controls.0.iter().zip(values) {
            *value = match *part {
                Part::Knob { knob, .. } => console.is_drawn(knob).into(),
                Part::Enclosure(enclosure) => positions[enclosure],
                Part::Preset(_) => 0,
            };
        }
    }

    /// Returns the position of each enclosure at the start, when all are open.
    pub fn positions(layout: &Layout) -> Vec<u8> {
        let enclosures = layout.keyboards.iter().flat_map(|keyboard| &keyboard.enclosures);
        vec![OPEN; enclosures.max().map_or(0, |last| last + 1)]
    }
}

/// Returns, for each knob, the free knobs that draw it. That is the knob itself, unless it follows others.
fn levers(layout: &Layout) -> Vec<Vec<usize>> {
    let mut levers: Vec<Vec<usize>> = (0..layout.knobs.len()).map(|knob| vec![knob]).collect();
    let mut is_free = vec![true; layout.knobs.len()];
    layout.gates.iter().for_each(|gate| is_free[gate.knob] = false);
    let at_rest = layout.state_that_draws(&[]);
    for gate in &layout.gates {
        let shown = layout.shapes_music(gate.knob).then(|| layout.state_that_draws(&[gate.knob]));
        levers[gate.knob] = shown
            .unwrap_or_default()
            .into_iter()
            .filter(|knob| is_free[*knob] && !at_rest.contains(knob))
            .collect();
    }
    levers
}
