//! An FX send is a copy of a channel's sound, which goes to other channels of its device or to an effect.

use super::SamplerState;
use crate::lscp::protocol::{Answer, Command, Reply, ReplyFields, SendOp, Topic, joined};

pub(crate) const MAX_SENDS: usize = 32;

/// This names one effect of an audio device, by its chain and its position there.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct ChainPlace {
    pub chain: u32,
    pub position: usize,
}

#[derive(Clone)]
pub(super) struct FxSend {
    name: String,
    pub controller: u8,
    pub level: f32,
    pub routing: [u32; 2],
    /// The send feeds this effect of the channel's device.
    pub effect: Option<ChainPlace>,
}

impl SamplerState {
    pub(super) fn send_command(&mut self, op: SendOp, command: &Command) -> Answer {
        let id = command.whole("channel");
        let number = command.whole("send");
        let channel = self.channels.get_mut(id)?;
        let device = channel.device.ok_or("the channel has no audio output device yet".to_owned());
        let device = device.and_then(|device| self.audio.get(device));
        let sends = &mut channel.sends;
        let last = device.as_ref().map_or(1, |device| device.ports.len() as u32 - 1);
        match op {
            SendOp::Create | SendOp::Destroy => {
                let reply = if op == SendOp::Create {
                    let name = command.text("name");
                    let controller = command.byte("controller")?;
                    let routing = [last.saturating_sub(1), last];
                    Reply::Created(sends.add(FxSend {
                        name,
                        controller,
                        level: 0.0,
                        routing,
                        effect: None,
                    })?)
                } else {
                    sends.remove(number).map(|_| Reply::Done)?
                };
                self.notifications.push(Topic::SendCount.with(format!("{id} {}", sends.count())));
                return Ok(reply);
            }
            SendOp::All => return Reply::count_or_list(command, sends.ids()),
            SendOp::Info => {
                let send = sends.get(number)?;
                return ReplyFields::default()
                    .text("NAME", &send.name)
                    .with("MIDI_CONTROLLER", send.controller)
                    .with("LEVEL", send.level)
                    .with("AUDIO_OUTPUT_ROUTING", joined(send.routing))
                    .with(
                        "EFFECT",
                        send.effect.map_or("NONE".to_owned(), |ChainPlace { chain, position }| {
                            format!("{chain},{position}")
                        }),
                    )
                    .answer();
            }
            SendOp::Rename => sends.get_mut(number)?.name = command.text("name"),
            SendOp::SetController => sends.get_mut(number)?.controller = command.byte("controller")?,
            SendOp::SetLevel => sends.get_mut(number)?.level = command.factor("level")?,
            SendOp::SetOutput => {
                device?.port(command.whole("port"))?;
                sends.get_mut(number)?.routing[command.at_most("output", 1)? as usize] =
                    command.whole("port");
            }
            SendOp::SetEffect => {
                let chain = command.whole("chain");
                let position = command.whole("position") as usize;
                super::effects::at_position(device?.chains.get(chain)?, position)?;
                sends.get_mut(number)?.effect = Some(ChainPlace { chain, position });
            }
            SendOp::RemoveEffect => {
                let send = sends.get_mut(number)?;
                send.effect = None;
                send.routing = send.routing.map(|port| port.min(last));
            }
        }
        self.done(Topic::SendInfo, format!("{id} {number}"))
    }
}
