//! This module decides which manual is the great, the positive and the swell.

use std::cmp::Reverse;

use super::family::Family::{self, *};
use super::length::is_same;
use super::specification;
use crate::instruments::arrangement::Role;
use crate::instruments::organ::layout::Layout;

/// A great is known by its principal chorus. Each line gives points to a manual that has such a stop, and a length of
/// `None` means any.
const MARKS_OF_A_GREAT: &[(&[Family], Option<f64>, i32)] = &[
    (&[Principal], Some(8.0), 3),
    (&[Mixture], None, 2),
    (&[Principal, Flute], Some(16.0), 1),
    (&[Principal], Some(4.0), 1),
    (&[Principal], Some(2.0), 1),
    (&[ChorusReed], None, 1),
];
/// A manual in a swell box loses this many points.
const ENCLOSED_PENALTY: i32 = 3;

/// Gives each manual a role. A name such as Hauptwerk or Récit decides. Of the other manuals, the one with the fullest
/// principal chorus is the great, and an enclosed one comes last.
pub(in crate::instruments::organ) fn assign_manual_roles(layout: &mut Layout) {
    let mut open: Vec<usize> =
        layout.playable().filter(|(_, it)| it.role != Some(Role::Pedal)).map(|(index, _)| index).collect();
    let is_enclosed = |index: usize| !layout.keyboards[index].enclosures.is_empty();
    open.sort_by_key(|&index| (is_enclosed(index), Reverse(layout.own_stops(index).count())));
    let mut roles = vec![Role::Great, Role::Positive, Role::Swell];
    open.retain(|&index| {
        let named = Role::named(&layout.keyboards[index].name).filter(|role| roles.contains(role));
        roles.retain(|role| Some(*role) != named);
        layout.keyboards[index].role = named.or(Some(Role::OtherManual));
        named.is_none()
    });
    // Manuals with Roman numbers are in order of rank, unless their stops say otherwise.
    if open.iter().all(|&index| layout.keyboards[index].name.chars().all(|c| c == 'I')) {
        open.sort_by_key(|&index| layout.keyboards[index].name.len());
    }
    let great = (0..open.len()).min_by_key(|&place| Reverse(points_as_great(layout, open[place])));
    if let Some(place) = great.filter(|_| roles.contains(&Role::Great)) {
        open[..=place].rotate_right(1);
    }
    for (index, role) in open.into_iter().zip(roles) {
        layout.keyboards[index].role = Some(role);
    }
}

/// Returns `None` for a manual with no stop that a registration could draw.
fn points_as_great(layout: &Layout, keyboard: usize) -> Option<i32> {
    let mut stops = specification::of(layout, keyboard);
    stops.retain(|stop| stop.family != Toy);
    let earned = MARKS_OF_A_GREAT.iter().filter(|(families, feet, _)| {
        let of_family = stops.iter().filter(|stop| families.contains(&stop.family));
        of_family.into_iter().any(|stop| feet.is_none_or(|feet| is_same(stop.feet, feet)))
    });
    let penalty = if layout.keyboards[keyboard].enclosures.is_empty() { 0 } else { ENCLOSED_PENALTY };
    (!stops.is_empty()).then(|| earned.map(|(.., points)| points).sum::<i32>() - penalty)
}
