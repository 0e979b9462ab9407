//! The server accepts LSCP clients over TCP, and runs their commands.

mod bench;
pub(super) mod connection;
mod hub;
mod keystrokes;
mod listener;
pub(super) mod service;

use std::net::{SocketAddr, TcpListener, ToSocketAddrs};
use std::path::PathBuf;

use super::{protocol, session};
use crate::devices::{Notice, Options};
use crate::engine::CutSamples;
use crate::files::InputFiles;
use crate::instruments::InstrumentOptions;
use crate::{Error, Result};
pub use bench::{QueryTimes, bench};
use service::Service;

pub(super) const HOST: &str = "127.0.0.1";
pub(super) const PORT: u16 = 8888;

/// These options say where a server listens, and what it may touch. The default is `127.0.0.1:8888`, and any file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ServerOptions {
    /// The address is `ADDRESS:PORT`, or either of them alone.
    pub address: Option<String>,
    /// Clients can name no file outside this directory.
    pub root: Option<PathBuf>,
    /// The instruments database lies in this file, in place of the user's own.
    pub database: Option<PathBuf>,
}

fn bind(address: &str) -> Result<TcpListener> {
    let found = match address.trim_start_matches(':').parse::<u16>() {
        Ok(port) if !address.starts_with("::") => (HOST, port).to_socket_addrs(),
        _ => {
            address.to_socket_addrs().or_else(|_| (address.trim_matches(['[', ']']), PORT).to_socket_addrs())
        }
    };
    let found = found.map_err(|_| Error::usage(format!("--lscp: '{address}' is not ADDRESS:PORT")))?;
    let mut addresses: Vec<SocketAddr> = found.collect();
    // liblscp connects over IPv4 only.
    addresses.sort_by_key(SocketAddr::is_ipv6);
    TcpListener::bind(&addresses[..addresses.len().min(1)])
        .map_err(|cause| Error::Device(format!("cannot listen on {address}: {cause}")))
}

/// Serves until [`interrupt`](crate::interrupt()) is called, which is no error here.
///
/// Clients open the sound devices. A session among `instruments` is run before any client is served, and any other
/// instrument gets a channel of its own. Recordings are completed however it ends.
pub fn serve(
    server: &ServerOptions,
    instruments: &[InstrumentOptions],
    options: &Options,
    tell: impl Fn(Notice),
) -> Result<()> {
    let socket = bind(server.address.as_deref().unwrap_or(&format!("{HOST}:{PORT}")))?;
    let first_session = instruments.iter().find(|instrument| protocol::is_session(&instrument.spec));
    let base = first_session.map(session::shared_options).transpose()?.unwrap_or_default();
    let named_files = instruments.iter().flat_map(InstrumentOptions::named_files);
    let inputs = InputFiles::of(named_files.chain(server.database.clone()));
    let (service, mut device_set) = Service::start(server, options, base, &inputs)?;
    for instrument in instruments {
        device_set.load(instrument, |command| service.execute(command, true))?;
    }
    let mut notices = Vec::new();
    device_set.begin(&mut notices)?;
    let address = socket.local_addr().map_err(|cause| Error::Device(cause.to_string()))?;
    notices.push(Notice::Status(format!("LSCP on {address}")));
    if !address.ip().is_loopback() {
        let files = if server.root.is_some() { "those under --lscp-root" } else { "any that you can read" };
        notices.push(Notice::Warning(format!(
            "LSCP has no authentication: whoever reaches {address} controls this server, and can name files: {files}"
        )));
    }
    let mut polled = Ok(());
    let mut cut_samples = CutSamples::default();
    let served = listener::run(socket, &service, || {
        polled = device_set.poll(&mut notices);
        notices.extend(service.hub.take_complaints().into_iter().map(Notice::Warning));
        cut_samples.poll(&mut notices);
        notices.drain(..).for_each(&tell);
        polled.is_ok() && crate::interrupt::check().is_ok()
    });
    let recorded = device_set.finish(&mut notices);
    notices.into_iter().for_each(tell);
    served.and(polled).and(recorded)
}
