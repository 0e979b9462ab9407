//! This file draws the console. It fits 80 by 24 characters, and in less it scrolls to the chosen control.

use std::sync::atomic::Ordering::Relaxed;

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Stylize;
use ratatui::text::{Line, Span};
use ratatui::widgets::Paragraph;

use super::Status;
use super::state::{Prompt, UiState};
use crate::devices::Notice;
use crate::dsp::units::gain_to_db;
use crate::instruments::ControlKind;
use crate::live::panel::{Knob, Panel, Target};
use crate::live::presets::UserPresets;

use crate::live::panel::PanelKeyboard;

const HELP: [&str; 2] = [
    "arrows choose  space draw  +- PgUp/Dn move  0-9 recall  S/M store  L/U learn",
    "a w s e d ... play  z x octave  Tab keyboard  Esc panic  I instrument  Q quit",
];
const WIDEST_NAME: usize = 22;
const SLIDER_CELLS: usize = 8;
const METER_CELLS: usize = 14;
/// A meter turns red above this peak, which is just under the limiter's ceiling.
const METER_RED_PEAK: f32 = 0.95;
const METER_FLOOR_DB: f64 = -56.0;

/// Returns text without control characters, since names come from files.
fn plain(text: &str) -> String {
    text.replace(char::is_control, " ")
}

fn bar(share: f64, cells: usize) -> String {
    const EIGHTHS: [char; 9] = ['·', '▏', '▎', '▍', '▌', '▋', '▊', '▉', '█'];
    let eighths = (share.clamp(0.0, 1.0) * (8 * cells) as f64).round() as usize;
    (0..cells).map(|cell| EIGHTHS[eighths.saturating_sub(8 * cell).min(8)]).collect()
}

/// Returns a knob's name with its value. `name_width` lines up the sliders of a column.
fn label(knob: &Knob, name_width: usize) -> String {
    let name: String = plain(&knob.control.name).chars().take(WIDEST_NAME).collect();
    match &knob.control.kind {
        ControlKind::Switch => format!("{}{name}", if knob.value() > 0 { '●' } else { '○' }),
        ControlKind::Trigger => format!(" {name}"),
        ControlKind::Slider { top } => {
            format!(" {name:name_width$} {}", bar(f64::from(knob.value()) / f64::from(*top), SLIDER_CELLS))
        }
        ControlKind::Choice(names) => {
            let widest = names.iter().map(|name| name.chars().count()).max().unwrap_or(0);
            format!(
                " {name} {:widest$}",
                plain(names.get(usize::from(knob.value())).map_or("", String::as_str))
            )
        }
    }
}

fn column<'a>(ui: &UiState, panel: &Panel, index: usize, height: usize) -> (Vec<Line<'a>>, u16) {
    let knobs: Vec<&Knob> = ui.columns[index].iter().map(|&knob| &panel.knobs[knob]).collect();
    let sliders = knobs.iter().filter(|knob| matches!(knob.control.kind, ControlKind::Slider { .. }));
    let name_width =
        sliders.map(|knob| knob.control.name.chars().count().min(WIDEST_NAME)).max().unwrap_or(0);
    let row = |(row, knob): (usize, &&Knob)| {
        let line = Line::from(label(knob, name_width));
        let line = if knob.control.kind == ControlKind::Switch && knob.value() > 0 {
            line.yellow().bold()
        } else {
            line
        };
        if (index, row) == (ui.column, ui.row) { line.reversed() } else { line }
    };
    let mut lines: Vec<Line<'a>> = knobs.iter().enumerate().map(row).collect();
    let heading = Line::from(format!(" {}", plain(&knobs[0].control.group))).cyan().bold();
    let width = lines.iter().chain([&heading]).map(Line::width).max().unwrap_or(0) + 1;
    if index == ui.column {
        lines.drain(..(ui.row + 2).saturating_sub(height.max(2)));
    }
    lines.insert(0, heading);
    (lines, width as u16)
}

fn draw_columns(frame: &mut Frame<'_>, area: Rect, ui: &mut UiState, panel: &Panel) {
    let columns: Vec<_> =
        (0..ui.columns.len()).map(|index| column(ui, panel, index, area.height.into())).collect();
    let width_from = |first: usize| {
        columns.iter().take(ui.column + 1).skip(first).map(|(_, width)| usize::from(*width)).sum::<usize>()
    };
    let first = (ui.first_column..ui.column).find(|&first| width_from(first) <= usize::from(area.width) + 1);
    ui.first_column = first.unwrap_or(ui.column);
    let mut rest = area;
    for (lines, width) in columns.into_iter().skip(ui.first_column) {
        let width = width.min(rest.width);
        frame.render_widget(Paragraph::new(lines), Rect { width, ..rest });
        rest.x += width;
        rest.width -= width;
    }
}

fn meters<'a>(ui: &UiState, status: &Status<'_>) -> Line<'a> {
    let mut spans = Vec::new();
    for (name, peak) in ["L ", " R "].into_iter().zip(ui.peaks) {
        let level = Span::from(bar(1.0 - gain_to_db(peak.into()) / METER_FLOOR_DB, METER_CELLS));
        spans.extend([name.into(), if peak > METER_RED_PEAK { level.red() } else { level.green() }]);
    }
    let voices = status.meters.voices.load(Relaxed);
    let dropouts = status.meters.dropouts.load(Relaxed);
    spans.push(format!("  voices {voices:<4} load {:>3.0}%  ", 100.0 * ui.load).into());
    let text = Span::from(format!("dropouts {dropouts}"));
    spans.push(if dropouts > 0 { text.red() } else { text });
    Line::from(spans)
}

fn player<'a>(ui: &UiState, panel: &Panel, presets: &UserPresets) -> Line<'a> {
    let mut spans = vec![Span::from("stored ")];
    for number in (1..10).chain([0]) {
        spans.push(if presets.has(number) { number.to_string().yellow() } else { "·".into() });
    }
    if let Some(PanelKeyboard { channel, name }) = panel.keyboards.get(ui.keyboard) {
        spans.push(
            format!("   keys play {} (channel {}) from C{}", plain(name), channel + 1, ui.manual.octave + 4)
                .into(),
        );
    }
    Line::from(spans)
}

fn message<'a>(ui: &UiState, panel: &Panel) -> Line<'a> {
    match (&ui.prompt, &ui.notice, ui.chosen()) {
        (Prompt::Store, ..) => Line::from("Store as which number, 0 to 9?").bold(),
        (Prompt::Learn, ..) => {
            Line::from("Move a controller or press a button. A digit first: learn that stored preset.").bold()
        }
        (Prompt::PatchFile(name), ..) => Line::from(format!("Save the patch as: {}▏", plain(name))).bold(),
        (Prompt::Instrument(spec), ..) => Line::from(format!("Instrument: {}▏", plain(spec))).bold(),
        (_, Some(Notice::Warning(text)), _) => Line::from(plain(text)).red(),
        (_, Some(Notice::Loading { done, total }), _) => {
            Line::from(format!("loading samples: {done} of {total}"))
        }
        (_, Some(Notice::Status(text)), _) => Line::from(plain(text)),
        (_, None, Some(index)) => {
            let knob = &panel.knobs[index];
            let sources = panel.bindings().filter(|(_, target)| *target == Target::Knob(index));
            let value = if matches!(knob.control.kind, ControlKind::Slider { .. }) {
                format!(" = {}", knob.value())
            } else {
                String::new()
            };
            Line::from(
                sources.fold(plain(&knob.key()) + &value, |line, (source, _)| format!("{line}, {source}")),
            )
        }
        (_, None, None) => Line::default(),
    }
}

pub(super) fn draw(
    frame: &mut Frame<'_>,
    ui: &mut UiState,
    panel: &Panel,
    presets: &UserPresets,
    status: &Status<'_>,
) {
    let [top, middle, bottom] =
        Layout::vertical([Constraint::Length(2), Constraint::Fill(1), Constraint::Length(5)])
            .areas(frame.area());
    let title =
        plain(&status.piece.map_or(panel.title.clone(), |piece| format!("{piece} on {}", panel.title)));
    let clock = format!("  {}:{:02}", status.seconds / 60, status.seconds % 60);
    let heading = Line::from(vec![
        title.bold(),
        clock.into(),
        if status.is_recording { "  recording".red() } else { "".into() },
    ]);
    frame.render_widget(Paragraph::new(vec![heading, Line::from(plain(status.device)).dim()]), top);
    draw_columns(frame, middle, ui, panel);
    let mut lines = vec![meters(ui, status), player(ui, panel, presets), message(ui, panel)];
    lines.extend(HELP.map(|line| Line::from(line).dim()));
    frame.render_widget(Paragraph::new(lines), bottom);
}
