//! This module chooses which cells of a region a note plays.

use super::value_of;
use crate::formats::gig::{Cell, Dimension, DimensionKind, Region};
use crate::instruments::sampler::channel::Channel;
use crate::instruments::sampler::format::Note;

pub(super) struct Choice<'a> {
    pub region: &'a Region,
    pub channel: &'a Channel,
    pub note: &'a Note,
    pub is_release: bool,
    /// This is the place of the last keyswitch in the range of keyswitches.
    pub keyswitch: usize,
    pub keyswitches: usize,
    pub region_strikes: usize,
    pub channel_strikes: usize,
}

impl<'a> Choice<'a> {
    /// Returns one cell for each layer, with its index.
    pub fn cells(&self) -> impl Iterator<Item = (usize, &'a Cell)> {
        let dimensions = &self.region.dimensions;
        let find = |kind| dimensions.iter().enumerate().find(move |(_, dimension)| dimension.kind == kind);
        let chosen: usize =
            dimensions.iter().enumerate().map(|(place, it)| self.zone(place, it) << it.shift).sum();
        let (layers, shift) =
            find(DimensionKind::Layer).map_or((1, 0), |(_, layer)| (layer.zones, layer.shift));
        let is_silent =
            self.is_release && find(DimensionKind::ReleaseTrigger).is_none_or(|(_, it)| it.zones < 2);
        (0..if is_silent { 0 } else { layers }).filter_map(move |layer| {
            let mut index = chosen | layer << shift;
            // Last, for each combination of the other zones has velocity splits of its own.
            if let Some((place, dimension)) = find(DimensionKind::Velocity) {
                index |= self.split(place, dimension, index, self.note.velocity) << dimension.shift;
            }
            Some((index, self.region.cells.get(index)?))
        })
    }

    fn zone(&self, place: usize, dimension: &Dimension) -> usize {
        let zone = match dimension.kind {
            DimensionKind::Fixed | DimensionKind::Layer | DimensionKind::Velocity => 0,
            DimensionKind::ReleaseTrigger => self.is_release.into(),
            DimensionKind::Keyswitch => dimension.zones * self.keyswitch / self.keyswitches,
            DimensionKind::RegionRoundRobin => self.region_strikes % dimension.zones,
            DimensionKind::ChannelRoundRobin => self.channel_strikes % dimension.zones,
            DimensionKind::Random => (self.note.chance * dimension.zones as f32) as usize,
            DimensionKind::Controlled(controller) => {
                self.split(place, dimension, 0, value_of(controller, self.channel, self.note))
            }
        };
        zone.min(dimension.zones - 1)
    }

    /// Returns the zone of a value. The limits come from the cells that lie along the dimension from the cell
    /// `first`.
    fn split(&self, place: usize, dimension: &Dimension, first: usize, value: u8) -> usize {
        let cell = |zone: usize| {
            self.region.cells.get(first | zone << dimension.shift).map(|cell| &cell.articulation)
        };
        let has_own_limits = cell(0).is_some_and(|cell| cell.upper_limits[place] != 0);
        let limit = |zone: usize| match cell(zone) {
            Some(cell) if has_own_limits => cell.upper_limits[place],
            Some(cell) if dimension.kind == DimensionKind::Velocity => cell.velocity_limit,
            _ => 0,
        };
        let last = dimension.zones - 1;
        match limit(0) {
            0 => (usize::from(value) / (128 / dimension.zones).max(1)).min(last),
            _ => (0..last).find(|&zone| limit(zone) >= value).unwrap_or(last),
        }
    }
}
