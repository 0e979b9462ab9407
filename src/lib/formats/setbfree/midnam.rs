//! This file writes the MIDI name document, from which a sequencer learns the names of programmes and controllers.

use super::{Config, Property};

const HEAD: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE MIDINameDocument PUBLIC "-//MIDI Manufacturers Association//DTD MIDINameDocument 1.0//EN" "http://www.midi.org/dtds/MIDINameDocument10.dtd">
"#;
const NAME_SETS: [&str; 3] = ["Upper Manual", "Lower Manual", "Pedals"];
const CONTROL_LISTS: [&str; 3] = ["Controls Upper", "Controls Lower", "Controls Pedals"];

/// Returns the document as XML. `channels` gives the keyboard that each MIDI channel plays.
pub(crate) fn midnam(config: &Config, channels: &[Option<usize>; 16]) -> String {
    let assignments = (1..).zip(channels).filter_map(|(channel, keyboard)| {
        Some(format!(r#"<ChannelNameSetAssign Channel="{channel}" NameSet="{}"/>"#, NAME_SETS[(*keyboard)?]))
    });
    let mut device = vec![
        "<Manufacturer>windchest</Manufacturer>".to_owned(),
        "<Model>tonewheel</Model>".to_owned(),
        element("CustomDeviceMode", "Default", [element("ChannelNameSetAssignments", "", assignments)]),
    ];
    device.extend((0..3).map(|keyboard| name_set(keyboard, channels)));
    device.push(element("PatchNameList", "Programmes", patches(config)));
    device.extend(CONTROL_LISTS.iter().enumerate().map(|(keyboard, list)| {
        let controls = config.controllers.bindings(keyboard).map(|(number, binding)| {
            format!(r#"<Control Type="7bit" Number="{number}" Name="{}"/>"#, binding.function().name)
        });
        element("ControlNameList", list, controls)
    }));
    let parts = ["<Author>windchest</Author>".to_owned(), element("MasterDeviceNames", "", device)];
    format!("{HEAD}{}\n", element("MIDINameDocument", "", parts))
}

fn name_set(keyboard: usize, channels: &[Option<usize>; 16]) -> String {
    let available = (1..).zip(channels).map(|(channel, played)| {
        format!(r#"<AvailableChannel Channel="{channel}" Available="{}"/>"#, *played == Some(keyboard))
    });
    let parts = [
        element("AvailableForChannels", "", available),
        format!(r#"<UsesControlNameList Name="{}"/>"#, CONTROL_LISTS[keyboard]),
        element("PatchBank", "Programmes", [r#"<UsesPatchNameList Name="Programmes"/>"#.to_owned()]),
    ];
    element("ChannelNameSet", NAME_SETS[keyboard], parts)
}

/// Lists the programmes that a program change can reach.
fn patches(config: &Config) -> impl Iterator<Item = String> {
    let offset = config.values[Property::ProgrammeOffset] as usize;
    let reachable = config.programmes.iter().filter(move |(number, _)| (1..128 + offset).contains(number));
    reachable.map(move |(number, programme)| {
        let entities = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;"), ('\'', "&apos;")];
        let name =
            entities.iter().fold(programme.name.clone(), |name, (mark, entity)| name.replace(*mark, entity));
        format!(r#"<Patch Number="{number}" Name="{name}" ProgramChange="{}"/>"#, number - offset)
    })
}

fn element(tag: &str, name: &str, children: impl IntoIterator<Item = String>) -> String {
    let attribute = if name.is_empty() { String::new() } else { format!(r#" Name="{name}""#) };
    let inside: String =
        children.into_iter().map(|child| format!("\n{child}").replace('\n', "\n  ")).collect();
    format!("<{tag}{attribute}>{inside}\n</{tag}>")
}
