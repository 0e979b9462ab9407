//! The listener accepts clients over TCP. Each client has its own threads, so one that is slow, silent or endless
//! holds up no other.

use std::io::{ErrorKind, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, Weak, mpsc};
use std::thread;
use std::time::Duration;

use super::connection::{Closed, Connection};
use super::service::Service;
use crate::lscp::protocol::Reply;
use crate::{Error, Result};

const LOOK_EVERY: Duration = Duration::from_millis(10);
/// This many clients stay under the usual limit of 1,024 open files, with room for instruments.
const MAX_CLIENTS: usize = 512;
/// A client that lets this many events pile up, or takes no byte for [`WRITE_PATIENCE`], is dropped.
const QUEUED_EVENTS: usize = 16_384;
const WRITE_PATIENCE: Duration = Duration::from_secs(5);

struct Peer {
    stream: TcpStream,
    /// This lock is held during each write, so that no event lands inside a reply.
    writing: Mutex<()>,
}

impl Peer {
    fn write(&self, bytes: &[u8]) -> Result<(), Closed> {
        let _alone = self.writing.lock().unwrap_or_else(PoisonError::into_inner);
        (&self.stream).write_all(bytes).map_err(|_| self.close())
    }

    fn close(&self) -> Closed {
        // It may be closed already.
        let _ = self.stream.shutdown(Shutdown::Both);
        Closed
    }
}

/// Accepts clients for as long as `goes_on`, which is asked often, says so.
pub(super) fn run(
    socket: TcpListener,
    service: &Arc<Service>,
    mut goes_on: impl FnMut() -> bool,
) -> Result<()> {
    socket.set_nonblocking(true).map_err(|cause| Error::Device(format!("cannot listen: {cause}")))?;
    let mut peers: Vec<Weak<Peer>> = Vec::new();
    while goes_on() {
        let Ok((stream, _)) = socket.accept() else {
            thread::sleep(LOOK_EVERY);
            continue;
        };
        let is_ready = stream
            .set_nonblocking(false)
            .and(stream.set_nodelay(true))
            .and(stream.set_write_timeout(Some(WRITE_PATIENCE)));
        let peer = Arc::new(Peer { stream, writing: Mutex::new(()) });
        let service = service.clone();
        peers.retain(|peer| peer.strong_count() > 0);
        if peers.len() >= MAX_CLIENTS {
            let _ =
                peer.write(Reply::encode(Err(format!("there are {MAX_CLIENTS} clients already"))).as_bytes());
        } else if is_ready.is_ok() {
            peers.push(Arc::downgrade(&peer));
            // Without a thread, this client is dropped and the others go on.
            let _ = thread::Builder::new().spawn(move || talk(&peer, service));
        }
    }
    for peer in peers.iter().filter_map(Weak::upgrade) {
        peer.close();
    }
    Ok(())
}

fn talk(peer: &Arc<Peer>, service: Arc<Service>) {
    let listener = peer.clone();
    let queue = OnceLock::new();
    let mut connection = Connection::new(service, move |event| {
        if queue.get_or_init(|| send_events(listener.clone())).try_send(event).is_err() {
            listener.close();
        }
    });
    let mut bytes = [0; 4096];
    loop {
        match (&peer.stream).read(&mut bytes) {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Ok(count @ 1..) if connection.receive(&bytes[..count], |reply| peer.write(reply)).is_ok() => {}
            _ => break,
        }
    }
    peer.close();
}

fn send_events(peer: Arc<Peer>) -> mpsc::SyncSender<String> {
    let (queue, events) = mpsc::sync_channel::<String>(QUEUED_EVENTS);
    // Without a thread the queue is closed, and with it the connection.
    let _ = thread::Builder::new()
        .spawn(move || events.iter().try_for_each(|event| peer.write(event.as_bytes())).is_ok());
    queue
}
