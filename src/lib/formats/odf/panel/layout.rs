//! GrandOrgue places a panel's woods, and every element without a position of its own, on a grid of its own making.
//!
//! The keyboards are stacked in the centre from the bottom, each with a rail of pistons. The drawstops stand in the
//! jambs to the left and the right, or in extra rows above the keyboards. The pixel counts here are GrandOrgue's.

use super::Rectangle;
use super::keyboard::ShownKey;
use crate::formats::odf::keys::{Key, metrics as key, offsets, panel};
use crate::formats::odf::read::Reader;

/// The rows from this number on are the extra ones above the keyboards.
pub(super) const FIRST_EXTRA_ROW: i32 = 100;
const EXTRA_PEDAL_ROW: i32 = 99;
const TRIM_HEIGHT: i32 = 8;
/// A side of a panel may be this long, and so may that of a picture on it.
pub(super) const LONGEST_SIDE: i32 = 32_000;

#[derive(Clone, Copy, Default)]
struct Cell {
    width: i32,
    height: i32,
}

/// These are the `Disp` keys of a panel. A keyboard's cell has the width of one key.
#[derive(Clone, Default)]
pub(super) struct Metrics {
    pub width: i32,
    pub height: i32,
    has_pedals: bool,
    drawstop: Cell,
    piston: Cell,
    enclosure: Cell,
    pedal: Cell,
    manual: Cell,
    /// This counts the columns of both jambs together.
    columns: i32,
    rows: i32,
    extra_columns: i32,
    extra_rows: i32,
    piston_columns: i32,
    extra_piston_rows: i32,
    pairs_columns: bool,
    staggers_columns: bool,
    raises_outer_column: bool,
    has_extra_pedal_row: bool,
    shifts_extra_pedal_row: bool,
    has_pistons_above_keys: bool,
    has_drawstops_above_pistons: bool,
    has_trim_above_manuals: bool,
    has_trim_below_manuals: bool,
    has_trim_above_extra_rows: bool,
    /// These are the woods of the sides, the centre, the insets, the bands behind the keys, and the rails.
    woods: [i32; 5],
}

impl Metrics {
    /// Reads the present section. It gives `None` if that has no size.
    pub fn read(reader: &mut Reader<'_>) -> Option<Self> {
        let [width, height] = [&key::WIDTH, &key::HEIGHT]
            .map(|it| reader.int(it).filter(|side| (1..=LONGEST_SIDE).contains(side)));
        let mut number = |key: &'static Key, default: i32| reader.int(key).unwrap_or(default);
        let mut cell = |keys: [&'static Key; 2], [width, height]: [i32; 2]| Cell {
            width: number(keys[0], width),
            height: number(keys[1], height),
        };
        let sizes = Self {
            width: width?,
            height: height?,
            drawstop: cell([&key::DRAWSTOP_WIDTH, &key::DRAWSTOP_HEIGHT], [78, 69]),
            piston: cell([&key::PISTON_WIDTH, &key::PISTON_HEIGHT], [44, 40]),
            enclosure: cell([&key::ENCLOSURE_WIDTH, &key::ENCLOSURE_HEIGHT], [52, 63]),
            pedal: cell([&key::PEDAL_KEY_WIDTH, &key::PEDAL_HEIGHT], [7, 40]),
            manual: cell([&key::MANUAL_KEY_WIDTH, &key::MANUAL_HEIGHT], [12, 32]),
            columns: number(&key::COLUMNS, 2),
            rows: number(&key::ROWS, 1),
            extra_columns: number(&key::EXTRA_COLUMNS, 0),
            extra_rows: number(&key::EXTRA_ROWS, 0),
            piston_columns: number(&key::BUTTON_COLUMNS, 1),
            extra_piston_rows: number(&key::EXTRA_BUTTON_ROWS, 0),
            woods: [
                &key::DRAWSTOP_BACKGROUND,
                &key::CONSOLE_BACKGROUND,
                &key::INSET_BACKGROUND,
                &key::VERTICAL_BACKGROUND,
                &key::HORIZONTAL_BACKGROUND,
            ]
            .map(|key| number(key, 1)),
            ..Self::default()
        };
        Some(Self {
            has_pedals: reader.is_yes(&panel::HAS_PEDALS),
            pairs_columns: reader.is_yes(&key::PAIR_COLUMNS),
            staggers_columns: reader.is_yes(&offsets::COLUMNS),
            raises_outer_column: reader.is_yes(&offsets::OUTER_COLUMN_UP),
            has_extra_pedal_row: reader.is_yes(&offsets::PEDAL_ROW),
            shifts_extra_pedal_row: reader.is_yes(&offsets::PEDAL_ROW_OFFSET),
            has_pistons_above_keys: reader.is_yes(&key::BUTTONS_ABOVE),
            has_drawstops_above_pistons: reader.is_yes(&key::DRAWSTOPS_ABOVE),
            has_trim_above_manuals: reader.is_yes(&key::TRIM_ABOVE),
            has_trim_below_manuals: reader.is_yes(&key::TRIM_BELOW),
            has_trim_above_extra_rows: reader.is_yes(&key::TRIM_ABOVE_EXTRA),
            ..sizes
        })
    }
}

/// A slot is the place of one keyboard. Slot 0 is the pedalboard's, and may be empty.
#[derive(Clone, Copy, Default)]
struct Slot {
    is_taken: bool,
    keys: [i32; 2],
    rail_y: i32,
    band_y: i32,
    band_height: i32,
}

#[derive(Default)]
pub(super) struct Layout {
    pub metrics: Metrics,
    slots: Vec<Slot>,
    enclosures: i32,
    enclosure_y: i32,
    /// The stack of keyboards ends here.
    top: i32,
    extra_rows_y: i32,
    centre_x: i32,
    centre_width: i32,
    /// These are the left edges of the two jambs.
    jambs_x: [i32; 2],
    jamb_y: i32,
    jamb_height: i32,
}

fn half(length: i32) -> i32 {
    length.div_euclid(2)
}

impl Layout {
    pub fn new(metrics: Metrics, keyboards: &[Vec<ShownKey>], enclosures: i32) -> Self {
        let mut layout = Self { metrics, enclosures, ..Self::default() };
        layout.stack(keyboards);
        let it = &layout.metrics;
        let drawstop = it.drawstop;
        layout.extra_rows_y =
            layout.top - it.extra_piston_rows * it.piston.height - it.extra_rows * drawstop.height;
        let paired = i32::from(it.pairs_columns);
        let jamb_width =
            it.columns * drawstop.width / 2 + paired * (it.columns / 4 * (drawstop.width / 4) - 8);
        layout.centre_width += (it.width - layout.centre_width - 2 * jamb_width).max(0) / 3;
        layout.centre_x = half(it.width - layout.centre_width);
        let left = half(layout.centre_x - jamb_width) + 5 * paired;
        layout.jambs_x = [left, left + layout.centre_x + layout.centre_width + 5 * paired];
        layout.jamb_height = (it.rows + 1) * drawstop.height;
        layout.jamb_y =
            (it.height - layout.jamb_height - i32::from(it.staggers_columns) * (drawstop.height / 2)) / 2;
        layout
    }

    /// Stacks the keyboards and the enclosures from the bottom, and makes the centre wide enough for them.
    fn stack(&mut self, keyboards: &[Vec<ShownKey>]) {
        let it = &self.metrics;
        let mut y = it.height - it.pedal.height;
        let mut widest = (it.extra_columns * it.drawstop.width).max(it.piston_columns * it.piston.width);
        let (pedal, manuals) = keyboards.split_at(keyboards.len().min(it.has_pedals.into()));
        let left_edge = |width: i32| half(it.width - width) + 1;
        self.slots = vec![Slot::default()];
        if let [keys] = pedal {
            let natural_pairs = keys.windows(2).filter(|pair| pair.iter().all(|key| !key.is_sharp())).count();
            let width = 1 + it.pedal.width * (keys.len() + natural_pairs) as i32;
            let keys_y = y;
            y -= it.pedal.height + i32::from(it.has_extra_pedal_row) * it.piston.height;
            let keys = [left_edge(width), keys_y];
            self.slots[0] =
                Slot { is_taken: true, keys, rail_y: y, band_y: keys_y, band_height: it.pedal.height };
            widest = widest.max(self.enclosures * it.enclosure.width).max(width + 16);
        }
        if !pedal.is_empty() || self.enclosures > 0 {
            self.enclosure_y = y - 12 - it.enclosure.height;
            y = self.enclosure_y - 12;
        }
        for (index, keys) in manuals.iter().enumerate() {
            let width = 1 + it.manual.width * keys.iter().filter(|key| !key.is_sharp()).count() as i32;
            let trim_below = TRIM_HEIGHT * i32::from(index == 0 && it.has_trim_below_manuals);
            let trim_above = TRIM_HEIGHT * i32::from(index + 1 == manuals.len() && it.has_trim_above_manuals);
            let band_height = trim_below + it.manual.height + trim_above;
            y -= band_height + it.piston.height;
            let (rail_y, keys_y) = match it.has_pistons_above_keys {
                true => (y, y + it.piston.height + trim_above),
                false => (y + band_height, y + trim_above),
            };
            self.slots.push(Slot {
                is_taken: true,
                keys: [left_edge(width), keys_y],
                rail_y,
                band_y: y,
                band_height,
            });
            widest = widest.max(width + 16);
        }
        (self.top, self.centre_width) = (y, widest);
    }

    /// Lists the rectangles of wood from back to front, each with the number of its picture.
    pub fn woods(&self) -> Vec<(i32, Rectangle)> {
        let it = &self.metrics;
        let [sides, centre, inset, band, rail] = it.woods;
        let across = |y, height| Rectangle::new(self.centre_x, y, self.centre_width, height);
        let right = self.centre_x + self.centre_width;
        let mut woods = vec![
            (sides, Rectangle::new(0, 0, self.centre_x, it.height)),
            (sides, Rectangle::new(right, 0, it.width - right, it.height)),
            (centre, across(0, it.height)),
        ];
        for pair in (0..it.columns / 4).filter(|_| it.pairs_columns) {
            let width = 2 * it.drawstop.width + 10;
            let area = |jamb: i32| {
                Rectangle::new(jamb - 5 + pair * (width + 8), self.jamb_y, width, self.jamb_height)
            };
            woods.extend(self.jambs_x.map(|jamb| (inset, area(jamb))));
        }
        if it.has_trim_above_extra_rows {
            woods.push((band, across(self.extra_rows_y - TRIM_HEIGHT, TRIM_HEIGHT)));
        }
        woods.push((rail, across(self.extra_rows_y, self.top - self.extra_rows_y)));
        for (index, slot) in self.slots.iter().enumerate().filter(|(_, slot)| slot.is_taken) {
            let rails = 1 + i32::from(index == 0 && it.has_extra_pedal_row);
            woods.push((band, across(slot.band_y, slot.band_height)));
            woods.push((rail, across(slot.rail_y, rails * it.piston.height)));
        }
        woods.retain(|(_, area)| area.width > 0 && area.height > 0);
        woods
    }

    /// Returns the corner of the panel's keyboard at `place`, and whether it is drawn as a pedalboard.
    pub fn keyboard(&self, place: usize) -> ([i32; 2], bool) {
        let slot = place + usize::from(!self.metrics.has_pedals);
        (self.slots[slot].keys, slot == 0)
    }

    pub fn enclosure(&self, place: i32) -> [i32; 2] {
        let width = self.metrics.enclosure.width;
        [half(self.metrics.width - self.enclosures * width + 6) + place * width, self.enclosure_y]
    }

    /// Returns the left edge of a column of the jambs, which count from 1 and are `width` apart.
    fn jamb_column(&self, column: i32, width: i32) -> i32 {
        let in_each = self.metrics.columns / 2;
        if column <= in_each {
            self.jambs_x[0] + (column - 1) * width
        } else {
            self.jambs_x[1] + (column - 1 - in_each) * width
        }
    }

    pub fn drawstop(&self, row: i32, column: i32) -> [i32; 2] {
        let it = &self.metrics;
        let Cell { width, height } = it.drawstop;
        if row >= FIRST_EXTRA_ROW {
            let pistons =
                if it.has_drawstops_above_pistons { 0 } else { it.extra_piston_rows * it.piston.height };
            let x = half(it.width - it.extra_columns * width) + 6 + (column - 1) * width;
            return [x, self.extra_rows_y + 2 + (row - FIRST_EXTRA_ROW) * height + pistons];
        }
        let in_each = it.columns / 2;
        let gaps = i32::from(it.pairs_columns) * ((column - 1) % in_each / 2) * (width / 4);
        let from_outside = if column <= in_each { column } else { it.columns - column + 1 };
        let is_lowered = it.staggers_columns && (from_outside % 2 == 1) != it.raises_outer_column;
        let y = self.jamb_y + 32 + (row - 1) * height + i32::from(is_lowered) * (height / 2);
        [6 + self.jamb_column(column, width) + gaps, y]
    }

    pub fn piston(&self, row: i32, column: i32) -> [i32; 2] {
        let it = &self.metrics;
        let Cell { width, height } = it.piston;
        let shift = if row == EXTRA_PEDAL_ROW && it.shifts_extra_pedal_row { width / 2 + 2 } else { 0 };
        let rail_y = match (row, self.slots.get(row as usize)) {
            (FIRST_EXTRA_ROW.., _) => {
                let drawstops =
                    if it.has_drawstops_above_pistons { it.extra_rows * it.drawstop.height } else { 0 };
                self.extra_rows_y + (row - FIRST_EXTRA_ROW) * height + drawstops
            }
            (EXTRA_PEDAL_ROW, _) => self.slots[0].rail_y,
            (0, _) => self.slots[0].rail_y + i32::from(it.has_extra_pedal_row) * height,
            (_, Some(slot)) => slot.rail_y,
            (_, None) => {
                self.top - (row + 1 - self.slots.len() as i32) * (it.manual.height + height)
                    + it.manual.height
            }
        };
        [half(it.width - it.piston_columns * width) + 6 + (column - 1) * width - shift, rail_y + 5]
    }

    /// Returns the left edge of a label that stands over a column of drawstops, or between it and the next.
    pub fn label_x(&self, column: i32, spans_next: bool) -> i32 {
        const COLUMN_WIDTH: i32 = 78;
        1 + self.jamb_column(column, COLUMN_WIDTH) + i32::from(spans_next) * COLUMN_WIDTH / 2
    }

    pub fn label_y(&self, is_at_top: bool) -> i32 {
        if is_at_top { self.jamb_y + 1 } else { self.jamb_y + self.jamb_height - 31 }
    }
}
