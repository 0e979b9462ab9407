//! This file keeps the effect instances, and the chains that they stand in.

use super::SamplerState;
use crate::engine::plugins::{self, EffectKind, PluginControl};
use crate::lscp::protocol::{Answer, Command, EffectOp, Reply, ReplyFields, Topic, joined, quoting};
use crate::text;

#[derive(Clone)]
pub(super) struct Instance {
    pub kind: &'static EffectKind,
    pub values: Vec<f32>,
}

impl Instance {
    fn control(&self, number: u32) -> Result<&'static PluginControl, String> {
        self.kind
            .controls
            .get(number as usize)
            .ok_or_else(|| format!("the effect has no input control {number}"))
    }
}

pub(super) fn at_position(chain: &[u32], position: usize) -> Result<u32, String> {
    chain.get(position).copied().ok_or_else(|| format!("the chain has no position {position}"))
}

fn describe(kind: &EffectKind) -> ReplyFields {
    ReplyFields::default()
        .with("SYSTEM", kind.system)
        .with("MODULE", quoting::path(&kind.module))
        .text("NAME", &kind.name)
        .text("DESCRIPTION", &kind.description)
}

fn describe_control(control: &PluginControl, value: f32) -> Answer {
    const MAX_LISTED: f32 = 128.0;
    let mut fields = ReplyFields::default().text("DESCRIPTION", &control.name).decimal("VALUE", value);
    for (key, bound) in [("RANGE_MIN", control.min), ("RANGE_MAX", control.max)] {
        fields = bound.into_iter().fold(fields, |fields, bound| fields.decimal(key, bound));
    }
    let range =
        control.min.zip(control.max).filter(|(min, max)| control.is_stepped && max - min < MAX_LISTED);
    let steps = range
        .map(|(min, max)| joined((min.ceil() as i64..=max.floor() as i64).map(|step| format!("{step}.000"))));
    fields.with_any("POSSIBILITIES", steps).decimal("DEFAULT", control.default).answer()
}

fn chosen(command: &Command) -> Result<&'static EffectKind, String> {
    if let Some(index) = command.optional("effect") {
        return plugins::available().get(index as usize).ok_or_else(|| format!("there is no effect {index}"));
    }
    let system = command.word("system");
    let name = command.text("name");
    plugins::find(system, &command.file("module"), &name).ok_or_else(|| {
        let hint = text::suggestion(&name, plugins::available().iter().map(|effect| &effect.name));
        format!("there is no {system} effect '{name}' built in or on LADSPA_PATH{hint}")
    })
}

impl SamplerState {
    pub(super) fn effect_command(&mut self, op: EffectOp, command: &Command) -> Answer {
        let id = command.whole("instance");
        let control = command.whole("control");
        match op {
            EffectOp::Available => Reply::count_or_list(command, 0..plugins::available().len()),
            EffectOp::Info => describe(chosen(command)?).answer(),
            EffectOp::Create => {
                let kind = chosen(command)?;
                let values = kind.controls.iter().map(|control| control.default).collect();
                let id = self.instances.add(Instance { kind, values })?;
                self.notify(Topic::EffectInstanceCount, self.instances.count());
                Ok(Reply::Created(id))
            }
            EffectOp::Destroy => {
                self.refuse_if_chained(id)?;
                self.instances.remove(id)?;
                self.done(Topic::EffectInstanceCount, self.instances.count())
            }
            EffectOp::Instances => Reply::count_or_list(command, self.instances.ids()),
            EffectOp::InstanceInfo => {
                let instance = self.instances.get(id)?;
                describe(instance.kind).with("INPUT_CONTROLS", instance.values.len()).answer()
            }
            EffectOp::ControlInfo => {
                let instance = self.instances.get(id)?;
                describe_control(instance.control(control)?, instance.values[control as usize])
            }
            EffectOp::SetControl => {
                let instance = self.instances.get_mut(id)?;
                let PluginControl { min, max, .. } = *instance.control(control)?;
                // A plug-in may index its memory by a control. Front ends round, so this clamps rather than refuses.
                instance.values[control as usize] =
                    command.real("value").max(min.unwrap_or(f32::MIN)).min(max.unwrap_or(f32::MAX));
                self.done(Topic::EffectInstanceInfo, id)
            }
            _ => self.chain_command(op, command),
        }
    }

    fn refuse_if_chained(&self, instance: u32) -> Result<(), String> {
        let mut chains = self.audio.values().flat_map(|device| device.chains.values());
        match chains.any(|chain| chain.contains(&instance)) {
            true => Err(format!("effect instance {instance} stands in a chain")),
            false => Ok(()),
        }
    }

    /// Fails if a send feeds the effect at `position` in a chain, or with `None` any effect of that chain.
    fn refuse_if_fed(&self, device: u32, chain: u32, position: Option<usize>) -> Result<(), String> {
        for (id, channel) in self.channels.iter().filter(|(_, channel)| channel.device == Some(device)) {
            let mut targets = channel.sends.values().filter_map(|send| send.effect);
            if targets.any(|target| {
                target.chain == chain && position.is_none_or(|position| position == target.position)
            }) {
                return Err(format!("a send of sampler channel {id} still feeds it"));
            }
        }
        Ok(())
    }

    fn chain_command(&mut self, op: EffectOp, command: &Command) -> Answer {
        let device = command.whole("device");
        let id = command.whole("chain");
        let position = command.optional("position").map(|at| at as usize);
        let chains = &self.audio.get(device)?.chains;
        let reply = match op {
            EffectOp::Chains => return Reply::count_or_list(command, chains.ids()),
            EffectOp::ChainInfo => {
                let chain = chains.get(id)?;
                return ReplyFields::default()
                    .with("EFFECT_COUNT", chain.len())
                    .with("EFFECT_SEQUENCE", joined(chain))
                    .answer();
            }
            EffectOp::AddChain => Reply::Created(self.audio.get_mut(device)?.chains.add(Vec::new())?),
            EffectOp::RemoveChain => {
                self.refuse_if_fed(device, id, None)?;
                self.audio.get_mut(device)?.chains.remove(id).map(|_| Reply::Done)?
            }
            _ => {
                let chain = chains.get(id)?;
                position.map(|position| at_position(chain, position)).transpose()?;
                return self.rearrange(
                    (device, id),
                    position.unwrap_or(chain.len()),
                    command.optional("instance"),
                );
            }
        };
        self.notify(Topic::ChainCount, format!("{device} {}", self.audio.get(device)?.chains.count()));
        Ok(reply)
    }

    /// Puts `instance` in at `position`, or takes out the one that is there. Sends stay with their effects.
    fn rearrange(&mut self, (device, id): (u32, u32), position: usize, instance: Option<u32>) -> Answer {
        match instance {
            Some(instance) => {
                self.refuse_if_chained(instance)?;
                self.instances.get(instance)?.kind.instantiate(self.audio.get(device)?.rate())?;
            }
            None => self.refuse_if_fed(device, id, Some(position))?,
        }
        let chain = self.audio.get_mut(device)?.chains.get_mut(id)?;
        chain.splice(position..position + usize::from(instance.is_none()), instance);
        self.notifications.push(Topic::ChainInfo.with(format!("{device} {id} {}", chain.len())));
        for (number, channel) in
            self.channels.iter_mut().filter(|(_, channel)| channel.device == Some(device))
        {
            for (send, settings) in channel.sends.iter_mut() {
                if let Some(fed) =
                    settings.effect.as_mut().filter(|fed| fed.chain == id && fed.position >= position)
                {
                    fed.position = if instance.is_some() { fed.position + 1 } else { fed.position - 1 };
                    self.notifications.push(Topic::SendInfo.with(format!("{number} {send}")));
                }
            }
        }
        Ok(Reply::Done)
    }
}
