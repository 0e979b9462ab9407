//! This module holds the language of LSCP 1.7, the LinuxSampler Control Protocol: its commands, replies and events.

mod command;
mod commands;
mod completion;
mod grammar;
mod notice;
pub(crate) mod orchestras;
pub(crate) mod quoting;
mod reply;
mod session_file;
#[cfg(test)]
mod tests;

pub(crate) use command::{Command, CommandParameter, Side};
pub(crate) use commands::{
    ChannelOp, ConnectionOp, DatabaseOp, DeviceOp, EffectOp, FileOp, GlobalOp, MapOp, Op, SendOp, ShellOp,
};
pub(crate) use completion::{help, progress};
pub(crate) use grammar::{Dialect, parse};
pub(crate) use notice::{Notification, Topic};
pub(crate) use reply::{Answer, Reply, ReplyFields, joined};
pub(crate) use session_file::{is_session, read_session};

/// Returns whether a line is blank or a comment, and so gets no reply.
pub(crate) fn is_silent(line: &[u8]) -> bool {
    line.trim_ascii_start().first().is_none_or(|&first| first == b'#')
}
