//! The shell's client asks any LSCP server, or one within this process.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::sync::mpsc;

use crate::lscp::protocol;
use crate::lscp::protocol::{ConnectionOp, Dialect, Op};
use crate::lscp::runtime::DeviceSet;
use crate::lscp::server::connection::Connection;
use crate::lscp::server::service::Service;
use crate::{Error, Result, text};

/// A reply may be this long, which is far above the list of a large database.
const LONGEST_LINE: u64 = 256 << 20;

enum Link {
    Socket(TcpStream),
    Embedded { connection: Connection, replies: mpsc::Sender<String>, _device_set: Box<DeviceSet> },
}

pub(super) struct Client {
    link: Link,
    /// This brings every line from the server except its events.
    lines: mpsc::Receiver<String>,
    name: String,
    is_echoed: bool,
}

fn without_end(line: &[u8]) -> String {
    text::decode_name(line).trim_end_matches(['\r', '\n']).to_owned()
}

impl Client {
    pub fn connect(host: &str, port: u16, show_event: impl Fn(String) + Send + 'static) -> Result<Self> {
        let name = format!("{host}:{port}");
        let failed = |cause| {
            Error::Device(format!("no LSCP server at {name}: {cause}; 'windchest play --lscp' starts one"))
        };
        let stream = TcpStream::connect((host, port)).map_err(failed)?;
        let mut reader = BufReader::new(stream.set_nodelay(true).and(stream.try_clone()).map_err(failed)?);
        let (replies, lines) = mpsc::channel();
        crate::dsp::threads::spawn(move || {
            let mut bytes = Vec::new();
            while let Ok(1..) = reader.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut bytes) {
                let line = without_end(&std::mem::take(&mut bytes));
                if line.starts_with("NOTIFY:") {
                    show_event(line);
                } else if replies.send(line).is_err() {
                    break;
                }
            }
        })?;
        Ok(Self { link: Link::Socket(stream), lines, name, is_echoed: false })
    }

    pub fn embedded(show_event: impl Fn(String) + Send + Sync + 'static) -> Result<Self> {
        let (service, device_set) = Service::without_devices()?;
        let (replies, lines) = mpsc::channel();
        let (queue, events) = mpsc::channel();
        crate::dsp::threads::spawn(move || events.iter().for_each(show_event))?;
        let connection =
            Connection::new(service, move |event| drop(queue.send(without_end(event.as_bytes()))));
        let link = Link::Embedded { connection, replies, _device_set: Box::new(device_set) };
        Ok(Self { link, lines, name: "the embedded server".to_owned(), is_echoed: false })
    }

    /// Sends a line, which is neither blank nor a comment, and returns the lines of the reply as they were received.
    pub fn ask(&mut self, line: &[u8]) -> Result<Vec<String>> {
        let sent = [line, b"\r\n"].concat();
        let command = protocol::parse(line, Dialect::Protocol).ok();
        let is_embedded = match &mut self.link {
            Link::Socket(stream) => {
                // If the server has gone, that is reported when no reply comes.
                let _ = stream.write_all(&sent);
                false
            }
            Link::Embedded { connection, replies, .. } => {
                let _ = connection.receive(&sent, |reply| {
                    reply
                        .split_inclusive(|&byte| byte == b'\n')
                        .for_each(|line| drop(replies.send(without_end(line))));
                    Ok(())
                });
                true
            }
        };
        let next = || {
            let line = if is_embedded { self.lines.try_recv().ok() } else { self.lines.recv().ok() };
            line.ok_or_else(|| Error::Device(format!("{} has closed the connection", self.name)))
        };
        let mut reply = if self.is_echoed { vec![next()?, next()?] } else { vec![next()?] };
        let first = &reply[reply.len() - 1];
        // Of a command that only the server knows, the first line tells.
        let looks_like_a_field = || {
            first
                .split_once(": ")
                .is_some_and(|(key, _)| key.bytes().all(|byte| byte.is_ascii_uppercase() || byte == b'_'))
        };
        if !super::is_error(&reply)
            && command.as_ref().map_or_else(looks_like_a_field, |command| command.answers_with_fields())
        {
            while reply[reply.len() - 1] != "." {
                reply.push(next()?);
            }
        }
        if let Some(command) = command
            .filter(|command| command.op == Op::Connection(ConnectionOp::Echo) && !super::is_error(&reply))
        {
            self.is_echoed = command.is_on();
        }
        Ok(reply)
    }

    /// Sends a line, and returns its reply without an echo. A reply of `ERR` is an error.
    pub fn query(&mut self, line: &str) -> Result<Vec<String>> {
        let reply = self.ask(line.as_bytes())?.split_off(usize::from(self.is_echoed));
        if super::is_error(&reply) {
            Err(Error::Device(format!("{line} gave {}", reply[0])))
        } else {
            Ok(reply)
        }
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        if let Link::Socket(stream) = &self.link {
            // Ends the thread that reads.
            let _ = stream.shutdown(std::net::Shutdown::Both);
        }
    }
}
