//! This benchmark measures how quickly the server answers.

use std::io::{self, BufRead, BufReader, Write};
use std::net::{SocketAddr, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;
use std::time::Instant;

use super::service::Service;
use super::{HOST, bind, listener};
use crate::{Error, Result};

const CLIENTS: usize = 100;
const ROUNDS: usize = 50;

/// These are the times of a round trip of `GET CHANNELS` over loopback, with many clients connected and asking in
/// turn.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct QueryTimes {
    /// This many clients were connected.
    pub clients: usize,
    /// Half of the queries took no longer than this.
    pub median_seconds: f64,
    /// All but one query in a hundred took no longer than this.
    pub percentile_99_seconds: f64,
}

/// Starts a server without devices on a free port, and times it.
pub fn bench() -> Result<QueryTimes> {
    let (service, _device_set) = Service::without_devices()?;
    let socket = bind(&format!("{HOST}:0"))?;
    let is_done = AtomicBool::new(false);
    let address = socket.local_addr();
    let times = thread::scope(|scope| {
        thread::Builder::new()
            .spawn_scoped(scope, || listener::run(socket, &service, || !is_done.load(Relaxed)))?;
        let times = address.and_then(time_queries);
        is_done.store(true, Relaxed);
        times
    });
    let mut times = times.map_err(|cause| Error::Device(format!("loopback: {cause}")))?;
    times.sort_by(f64::total_cmp);
    Ok(QueryTimes {
        clients: CLIENTS,
        median_seconds: times[times.len() / 2],
        percentile_99_seconds: times[times.len() * 99 / 100],
    })
}

fn time_queries(address: SocketAddr) -> io::Result<Vec<f64>> {
    let mut clients: Vec<_> =
        (0..CLIENTS).map(|_| TcpStream::connect(address).map(BufReader::new)).collect::<io::Result<_>>()?;
    let ask = |turn: usize| {
        let client = &mut clients[turn % CLIENTS];
        let started = Instant::now();
        client.get_mut().write_all(b"GET CHANNELS\r\n")?;
        client.read_line(&mut String::new())?;
        Ok(started.elapsed().as_secs_f64())
    };
    (0..CLIENTS * ROUNDS).map(ask).collect()
}
