//! This file keeps the settings of the audio output and MIDI input devices, and runs the commands that change them.

use std::collections::BTreeMap;

use super::drivers::{self, Driver, Setting, Spec};
use super::{IdTable, SamplerState};
use crate::lscp::protocol::{
    Answer, Command, CommandParameter, DeviceOp, Reply, ReplyFields, Side, Topic, joined,
};

/// The hardware opens and closes the devices that the state describes.
pub(crate) trait Hardware {
    /// Opens the device, or changes it to be as described. It may [set the rate](DeviceConfig::set_rate).
    fn connect(&mut self, id: u32, device: &mut DeviceConfig) -> Result<(), String>;

    fn disconnect(&mut self, side: Side, id: u32);

    /// Lists the cards, or the other programs' ports, that a parameter can name.
    fn choices(&self, _side: Side, _driver: Driver) -> Vec<String> {
        Vec::new()
    }

    /// Returns what a port is connected to by now, if other programs can change that.
    fn bindings(&self, _side: Side, _id: u32, _port: usize) -> Option<Vec<String>> {
        None
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct DeviceSettings(BTreeMap<&'static str, Setting>);

impl DeviceSettings {
    fn defaults(specs: Vec<Spec>) -> Self {
        Self(specs.into_iter().map(|spec| (spec.key, spec.default)).collect())
    }

    pub fn whole(&self, key: &str) -> u32 {
        if let Some(Setting::Whole(number)) = self.0.get(key) { *number } else { 0 }
    }

    fn change(&mut self, specs: impl Fn() -> Vec<Spec>, given: &[CommandParameter]) -> Result<(), String> {
        for parameter in given {
            let spec = drivers::find(specs(), &parameter.key)?;
            let value = spec.read(parameter)?;
            if spec.is_fixed && self.0[spec.key] != value {
                return Err(format!("{} is fixed once the device is made", spec.key));
            }
            self.0.insert(spec.key, value);
        }
        Ok(())
    }

    fn after(&self, fields: ReplyFields) -> Answer {
        self.0.iter().fold(fields, |fields, (key, value)| fields.with(key, value)).answer()
    }

    /// Returns the value of a text parameter, or an empty text if the driver has no such parameter.
    pub fn text(&self, key: &str) -> &str {
        if let Some(Setting::Text(text)) = self.0.get(key) { text } else { "" }
    }

    pub fn bindings(&self) -> &[String] {
        self.0
            .values()
            .find_map(|value| if let Setting::List(list) = value { Some(&list[..]) } else { None })
            .unwrap_or(&[])
    }
}

#[derive(Clone)]
pub(crate) struct DeviceConfig {
    pub side: Side,
    pub driver: Driver,
    pub settings: DeviceSettings,
    /// These are the settings of the device's audio channels or MIDI ports.
    pub ports: Vec<DeviceSettings>,
    /// Each effect chain lists its effect instances, in order.
    pub(super) chains: IdTable<Vec<u32>>,
}

impl DeviceConfig {
    pub fn is_active(&self) -> bool {
        self.settings.0["ACTIVE"] == Setting::Switch(true)
    }

    pub fn rate(&self) -> u32 {
        self.settings.whole("SAMPLERATE")
    }

    pub fn set_rate(&mut self, rate: u32) {
        self.settings.0.entry("SAMPLERATE").and_modify(|value| *value = Setting::Whole(rate));
    }

    pub(super) fn port(&self, port: u32) -> Result<&DeviceSettings, String> {
        let noun = if self.side == Side::Audio { "channel" } else { "port" };
        self.ports.get(port as usize).ok_or_else(|| format!("the {} device has no {noun} {port}", self.side))
    }

    fn fit_ports(&mut self) {
        let count = self.settings.whole(if self.side == Side::Audio { "CHANNELS" } else { "PORTS" }) as usize;
        self.ports.truncate(count);
        let new = (self.ports.len()..count).map(|port| self.driver.port_parameters(self.side, port));
        self.ports.extend(new.map(DeviceSettings::defaults));
    }

    fn with_present_bindings(mut self, id: u32, hardware: &dyn Hardware) -> Self {
        for (port, settings) in self.ports.iter_mut().enumerate() {
            let list = settings.0.values_mut().find(|value| matches!(value, Setting::List(_)));
            if let Some((list, present)) = list.zip(hardware.bindings(self.side, id, port)) {
                *list = Setting::List(present);
            }
        }
        self
    }
}

impl SamplerState {
    pub(super) fn devices(&mut self, side: Side) -> &mut IdTable<DeviceConfig> {
        if side == Side::Audio { &mut self.audio } else { &mut self.midi }
    }

    fn notify_devices(&mut self, side: Side) {
        let count = self.devices(side).count();
        self.notify(
            if side == Side::Audio { Topic::AudioDeviceCount } else { Topic::MidiDeviceCount },
            count,
        );
    }

    pub(super) fn create_device(
        &mut self,
        (side, driver): (Side, Driver),
        given: &[CommandParameter],
        hardware: &mut dyn Hardware,
    ) -> Result<u32, String> {
        let mut settings = DeviceSettings::default();
        for spec in driver.parameters(side, self.rate) {
            let value = given.iter().rfind(|given| given.key == spec.key).map(|given| spec.read(given));
            settings.0.insert(spec.key, value.transpose()?.unwrap_or(spec.default));
        }
        /// This limit keeps a client from using up the server's memory.
        const MAX_CHAINS: usize = 64;
        let chains = IdTable::new("effect chain", MAX_CHAINS);
        let mut device = DeviceConfig { side, driver, settings, ports: Vec::new(), chains };
        device.fit_ports();
        hardware.connect(self.devices(side).next_id()?, &mut device)?;
        let id = self.devices(side).add(device)?;
        self.notify_devices(side);
        Ok(id)
    }

    pub(super) fn device_command(
        &mut self,
        op: DeviceOp,
        command: &Command,
        hardware: &mut dyn Hardware,
    ) -> Answer {
        let side = command.side();
        let id = command.whole("device");
        let port = command.whole("port");
        let rate = self.rate;
        let driver = || Driver::named(command.word("driver"));
        let present =
            self.devices(side).get(id).map(|device| device.clone().with_present_bindings(id, hardware));
        let describe = |driver, specs, is_of_driver| {
            let spec = drivers::find(specs, command.word("key"))?;
            let choices = if spec.names_hardware() { hardware.choices(side, driver) } else { Vec::new() };
            spec.describe(is_of_driver, choices).answer()
        };
        match op {
            DeviceOp::Drivers => Reply::count_or_list(command, Driver::ALL),
            DeviceOp::DriverInfo => ReplyFields::default()
                .with("DESCRIPTION", driver()?.description())
                .with("VERSION", env!("CARGO_PKG_VERSION"))
                .with("PARAMETERS", joined(driver()?.parameters(side, rate).iter().map(|spec| spec.key)))
                .answer(),
            DeviceOp::DriverParameter => describe(driver()?, driver()?.parameters(side, rate), true),
            DeviceOp::Create => {
                self.create_device((side, driver()?), command.parameters(), hardware).map(Reply::Created)
            }
            DeviceOp::Destroy => {
                let mut users =
                    self.channels.iter().filter(|(_, channel)| channel.highest_port(side, id).is_some());
                if let Some((user, _)) = users.next() {
                    return Err(format!("sampler channel {user} still uses this {side} device"));
                }
                drop(users);
                self.devices(side).remove(id)?;
                hardware.disconnect(side, id);
                self.notify_devices(side);
                Ok(Reply::Done)
            }
            DeviceOp::All => Reply::count_or_list(command, self.devices(side).ids()),
            DeviceOp::Info => {
                let device = present?;
                device.settings.after(ReplyFields::default().with("DRIVER", device.driver))
            }
            DeviceOp::PortInfo => present?.port(port)?.after(ReplyFields::default()),
            DeviceOp::PortParameter => {
                let device = present?;
                device.port(port)?;
                describe(device.driver, device.driver.port_parameters(side, port as usize), false)
            }
            DeviceOp::Set => {
                let mut device = present?;
                device.settings.change(|| device.driver.parameters(side, rate), command.parameters())?;
                device.fit_ports();
                self.replace_device(id, device, hardware)
            }
            DeviceOp::SetPort => {
                let mut device = present?;
                device.port(port)?;
                let specs = || device.driver.port_parameters(side, port as usize);
                device.ports[port as usize].change(specs, command.parameters())?;
                self.replace_device(id, device, hardware)
            }
        }
    }

    fn replace_device(&mut self, id: u32, mut device: DeviceConfig, hardware: &mut dyn Hardware) -> Answer {
        let side = device.side;
        for (user, channel) in self.channels.iter() {
            if let Some(port) = channel.highest_port(side, id).filter(|&port| device.port(port).is_err()) {
                return Err(format!("sampler channel {user} still uses number {port} of this device"));
            }
        }
        let old = self.devices(side).get_mut(id)?;
        if let Err(cause) = hardware.connect(id, &mut device) {
            // As it was, as far as that still works.
            let _ = hardware.connect(id, old);
            return Err(cause);
        }
        *old = device;
        self.done(if side == Side::Audio { Topic::AudioDeviceInfo } else { Topic::MidiDeviceInfo }, id)
    }
}
