//! This file hosts LADSPA plug-ins. Libraries come only from the plug-in path, and stay loaded.

#![allow(unsafe_code, reason = "plug-ins are C code behind a C interface")]

use std::ffi::{CStr, c_char, c_int, c_ulong, c_void};
use std::path::{Path, PathBuf};

use super::{EffectKind, Plugin, PluginControl};
use crate::dsp::{TICK, Tick};
use crate::{files, text};

const INPUT: c_int = 1;
const AUDIO: c_int = 8;
const HAS_MIN: c_int = 1;
const HAS_MAX: c_int = 2;
const TOGGLE: c_int = 4;
const TIMES_RATE: c_int = 8;
const LOGARITHMIC: c_int = 16;
const WHOLE: c_int = 32;
/// A control's range may follow the sample rate. Such ranges are given for this rate, because an effect instance has
/// no device when it is made.
const NOMINAL_RATE: f32 = 48_000.0;

type Handle = *mut c_void;

#[repr(C)]
struct Hint {
    flags: c_int,
    min: f32,
    max: f32,
}

#[repr(C)]
struct Descriptor {
    _id: c_ulong,
    label: *const c_char,
    _properties: c_int,
    name: *const c_char,
    _credits: [*const c_char; 2],
    port_count: c_ulong,
    port_flags: *const c_int,
    port_names: *const *const c_char,
    port_hints: *const Hint,
    _private: *mut c_void,
    instantiate: Option<unsafe extern "C" fn(*const Descriptor, c_ulong) -> Handle>,
    connect: Option<unsafe extern "C" fn(Handle, c_ulong, *mut f32)>,
    activate: Option<unsafe extern "C" fn(Handle)>,
    run: Option<unsafe extern "C" fn(Handle, c_ulong)>,
    _adding: [*const c_void; 2],
    deactivate: Option<unsafe extern "C" fn(Handle)>,
    clean_up: Option<unsafe extern "C" fn(Handle)>,
}

// SAFETY: a descriptor is constant data of a library that is never unloaded.
unsafe impl Sync for Descriptor {}

pub(super) fn scan() -> Vec<EffectKind> {
    let folders: Vec<PathBuf> = match std::env::var_os("LADSPA_PATH").filter(|path| !path.is_empty()) {
        Some(path) => std::env::split_paths(&path).filter(|folder| folder.is_absolute()).collect(),
        None => ["/usr/lib/ladspa", "/usr/lib64/ladspa", "/usr/local/lib/ladspa"].map(PathBuf::from).into(),
    };
    let mut modules = Vec::new();
    for folder in folders {
        let mut names = files::names_in(&folder);
        names.sort();
        modules.extend(names.iter().map(|name| folder.join(name)));
    }
    modules.retain(|path| files::has_extension(path, &["so", "dylib", "dll"]));
    modules.iter().filter_map(|module| open(module)).flatten().collect()
}

fn open(module: &Path) -> Option<Vec<EffectKind>> {
    type Lookup = unsafe extern "C" fn(c_ulong) -> Option<&'static Descriptor>;
    // SAFETY: what the user installed on the plug-in path is trusted to follow LADSPA, which gives this
    // function its type. The library is leaked, so its descriptors live for ever.
    unsafe {
        let library = libloading::Library::new(module).ok()?;
        let lookup = *library.get::<Lookup>(b"ladspa_descriptor\0").ok()?;
        std::mem::forget(library);
        Some((0..).map_while(|index| lookup(index)).filter_map(|found| describe(module, found)).collect())
    }
}

/// Copies a C string.
///
/// # Safety
///
/// `text` must be null or end in a NUL.
unsafe fn string(text: *const c_char) -> String {
    if text.is_null() {
        return String::new();
    }
    // SAFETY: the caller's promise.
    text::decode_name(unsafe { CStr::from_ptr(text) }.to_bytes()).into_owned()
}

fn describe(module: &Path, descriptor: &'static Descriptor) -> Option<EffectKind> {
    let Descriptor { port_flags, port_names, port_hints, .. } = *descriptor;
    descriptor.instantiate.and(descriptor.connect).and(descriptor.run)?;
    if port_flags.is_null() || port_names.is_null() || port_hints.is_null() {
        return None;
    }
    // SAFETY: LADSPA has the three arrays hold `port_count` items, and all names end in a NUL.
    unsafe {
        let flags: &'static [c_int] = std::slice::from_raw_parts(port_flags, descriptor.port_count as usize);
        let ports = |kind| (0..flags.len()).filter(move |&port| flags[port] & (AUDIO | INPUT) == kind);
        Some(EffectKind {
            system: "LADSPA",
            module: module.to_owned(),
            name: string(descriptor.label),
            description: string(descriptor.name),
            inputs: ports(AUDIO | INPUT).count(),
            outputs: ports(AUDIO).count(),
            controls: ports(INPUT)
                .map(|port| control(string(*port_names.add(port)), &*port_hints.add(port)))
                .collect(),
            make: Box::new(move |rate| Some(Box::new(Instance::new(descriptor, flags, rate)?))),
        })
    }
}

fn control(name: String, hint: &Hint) -> PluginControl {
    let has = |flag| hint.flags & flag != 0;
    let scale = if has(TIMES_RATE) { NOMINAL_RATE } else { 1.0 };
    let (low, high) = if has(TOGGLE) { (0.0, 1.0) } else { (hint.min * scale, hint.max * scale) };
    let between = |share: f32| {
        if has(LOGARITHMIC) && low > 0.0 {
            low * (high / low).powf(share)
        } else {
            low + (high - low) * share
        }
    };
    // Four bits of the flags name the default (`LADSPA_HINT_DEFAULT_MASK` in ladspa.h). The values 1 to 5 are the
    // minimum, the three quarter points and the maximum, and 8 to 11 are fixed numbers.
    let default = match hint.flags >> 6 & 15 {
        step @ 1..=5 => between((step - 1) as f32 / 4.0),
        fixed @ 8..=11 => [0.0, 1.0, 100.0, 440.0][fixed as usize - 8],
        _ => 0.0,
    };
    let min = has(HAS_MIN | TOGGLE).then_some(low);
    let max = has(HAS_MAX | TOGGLE).then_some(high);
    let default = default.max(min.unwrap_or(f32::MIN)).min(max.unwrap_or(f32::MAX));
    let is_stepped = has(WHOLE | TOGGLE);
    PluginControl { name, min, max, default: if is_stepped { default.round() } else { default }, is_stepped }
}

struct Instance {
    descriptor: &'static Descriptor,
    flags: &'static [c_int],
    handle: Handle,
    /// Each port has a tick here, and a control uses the first sample of its tick. This is never moved, since the
    /// plug-in points into it.
    ports: Vec<Tick>,
}

// SAFETY: LADSPA lets any one thread at a time use a handle.
unsafe impl Send for Instance {}

impl Instance {
    fn new(descriptor: &'static Descriptor, flags: &'static [c_int], rate: u32) -> Option<Self> {
        let mut ports = vec![[0.0; TICK]; flags.len()];
        // SAFETY: the calls come in LADSPA's order, and every port gets room that outlives the handle.
        unsafe {
            let handle =
                Some(descriptor.instantiate?(descriptor, rate.into())).filter(|handle| !handle.is_null())?;
            for port in 0..flags.len() {
                descriptor.connect?(handle, port as c_ulong, ports.as_mut_ptr().add(port).cast());
            }
            if let Some(activate) = descriptor.activate {
                activate(handle);
            }
            Some(Self { descriptor, flags, handle, ports })
        }
    }

    fn ports_of(&mut self, kind: c_int) -> impl Iterator<Item = &mut Tick> {
        let ports = self.ports.iter_mut().zip(self.flags);
        ports.filter(move |(_, flags)| *flags & (AUDIO | INPUT) == kind).map(|(port, _)| port)
    }
}

impl Plugin for Instance {
    fn run(&mut self, controls: &[f32], inputs: &mut [Tick], outputs: &mut [Tick]) {
        self.ports_of(INPUT).zip(controls).for_each(|(port, value)| port[0] = *value);
        self.ports_of(AUDIO | INPUT).zip(inputs).for_each(|(port, input)| *port = *input);
        if let Some(run) = self.descriptor.run {
            // SAFETY: the handle is active, and each port has room for a tick.
            unsafe { run(self.handle, TICK as c_ulong) };
        }
        // One NaN from a plug-in would silence everything behind it for good.
        let tame = |sample: f32| if sample.is_finite() { sample } else { 0.0 };
        self.ports_of(AUDIO).zip(outputs).for_each(|(port, output)| *output = port.map(tame));
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        for end in [self.descriptor.deactivate, self.descriptor.clean_up].into_iter().flatten() {
            // SAFETY: in LADSPA's order, and the handle is not used again.
            unsafe { end(self.handle) };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_low_default_on_a_logarithmic_scale_is_a_quarter_of_the_way_in_octaves() {
        let flags = HAS_MIN | HAS_MAX | LOGARITHMIC | TIMES_RATE | 2 << 6;
        let cutoff = control(String::new(), &Hint { flags, min: 1.0 / 32.0, max: 0.5 });
        assert_eq!((cutoff.min, cutoff.default, cutoff.max), (Some(1500.0), 3000.0, Some(24_000.0)));
    }
}
