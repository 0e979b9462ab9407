//! This module serves LSCP, the LinuxSampler Control Protocol, and has a shell for any such server.

mod database;
pub(crate) mod protocol;
mod runtime;
mod server;
pub(crate) mod session;
mod shell;
mod state;

pub use server::{QueryTimes, ServerOptions, bench, serve};
pub use shell::{ShellOptions, shell};
