//! Pistons are combinations that move some knobs and leave the rest: generals, divisionals and the general cancel.

use super::layout::Layout;

/// This lists knobs, each with whether it goes on.
pub(super) type Settings = Vec<(usize, bool)>;

#[derive(Clone, Debug, Default)]
pub(super) struct Pistons {
    pub generals: Vec<Settings>,
    /// These are indexed by keyboard.
    pub divisionals: Vec<Vec<Settings>>,
    pub links: Vec<DivisionalLink>,
    pub cancel: Settings,
}

/// While the link's knob is on, a divisional also pushes those of the same number on the later of these keyboards.
#[derive(Clone, Debug)]
pub(super) struct DivisionalLink {
    pub knob: usize,
    pub keyboards: Vec<usize>,
    /// If set, it pushes those on the earlier keyboards too.
    pub is_bidirectional: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Piston {
    General(usize),
    Divisional { keyboard: usize, place: usize },
    Cancel,
}

impl Layout {
    /// Pushes a piston. A piston that the organ lacks does nothing.
    pub fn push(&self, piston: Piston, drawn: &mut [bool]) {
        let Pistons { generals, divisionals, links, cancel } = &self.pistons;
        let set = |settings: Option<&Settings>, drawn: &mut [bool]| {
            settings.into_iter().flatten().for_each(|&(knob, on)| drawn[knob] = on);
        };
        match piston {
            Piston::General(index) => set(generals.get(index), drawn),
            Piston::Cancel => set(Some(cancel), drawn),
            Piston::Divisional { keyboard, place } => {
                let of = |keyboard: usize| divisionals.get(keyboard)?.get(place);
                set(of(keyboard), drawn);
                for link in links {
                    let own = link.keyboards.iter().position(|&linked| linked == keyboard);
                    let Some(own) = own.filter(|_| drawn[link.knob]) else { continue };
                    let earlier = &link.keyboards[..if link.is_bidirectional { own } else { 0 }];
                    link.keyboards[own + 1..].iter().chain(earlier).for_each(|&other| set(of(other), drawn));
                }
            }
        }
        self.drive(drawn);
    }
}
