//! A connection takes one client's bytes and gives its replies. It does not know whether a socket or the embedded
//! shell carries them.

use std::sync::Arc;
use std::time::Duration;

use super::hub::Subscriber;
use super::keystrokes::LineEditor;
use super::service::Service;
use crate::lscp::protocol;
use crate::lscp::protocol::{Answer, Command, ConnectionOp, Dialect, Op, Reply};

const LONGEST_LINE: usize = 64 * 1024;
/// liblscp, which ends a subscription with a bare LF, stalls for seconds if the answer comes before it waits for one.
const SUBSCRIPTION_DELAY: Duration = Duration::from_millis(20);

/// This error says that the connection is to end.
pub(in crate::lscp) struct Closed;

pub(in crate::lscp) struct Connection {
    service: Arc<Service>,
    subscriber: Arc<Subscriber>,
    editor: LineEditor,
    is_interactive: bool,
    echoes: bool,
    has_spoken: bool,
    has_quit: bool,
}

/// Returns whether a line is an HTTP request. A web page can make a browser send one to any port, with commands in
/// its body.
fn is_http(line: &[u8]) -> bool {
    let line = line.trim_ascii_end();
    const ENDING_BYTES: usize = " HTTP/1.1".len();
    line.len() > ENDING_BYTES && line[line.len() - ENDING_BYTES..].starts_with(b" HTTP/")
}

impl Connection {
    /// Opens a connection. `deliver` gets the client's events, from any thread, and must not wait.
    pub fn new(service: Arc<Service>, deliver: impl Fn(String) + Send + Sync + 'static) -> Self {
        Self {
            subscriber: service.hub.join(Box::new(deliver)),
            service,
            editor: LineEditor::default(),
            is_interactive: false,
            echoes: false,
            has_spoken: false,
            has_quit: false,
        }
    }

    /// Takes bytes from the client, and runs each line that they complete. Each reply is one call of `write`, since
    /// liblscp takes the end of a read for the end of a reply.
    pub fn receive(
        &mut self,
        bytes: &[u8],
        mut write: impl FnMut(&[u8]) -> Result<(), Closed>,
    ) -> Result<(), Closed> {
        for piece in bytes.split_inclusive(|&byte| byte == b'\n') {
            let typed = piece.strip_suffix(b"\n").unwrap_or(piece);
            if self.is_interactive {
                self.editor.edit(typed)
            } else {
                self.editor.append(typed)
            }
            if self.editor.length() > LONGEST_LINE {
                write(Reply::encode(Err(format!("a line is at most {LONGEST_LINE} bytes long"))).as_bytes())?;
                return Err(Closed);
            }
            if typed.len() < piece.len() {
                let line = self.editor.take_line();
                Some(self.respond(&line)?)
                    .filter(|reply| !reply.is_empty())
                    .map_or(Ok(()), |reply| write(&reply))?;
            } else if self.is_interactive {
                write(&self.editor.state())?;
            }
            if self.has_quit {
                return Err(Closed);
            }
        }
        Ok(())
    }

    fn respond(&mut self, line: &[u8]) -> Result<Vec<u8>, Closed> {
        let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line);
        if !line.trim_ascii().is_empty() && !std::mem::replace(&mut self.has_spoken, true) && is_http(line) {
            return Err(Closed);
        }
        let mut reply = if self.echoes { [line.trim_ascii_end(), b"\r\n"].concat() } else { Vec::new() };
        if protocol::is_silent(line) {
            return Ok(reply);
        }
        let answer = protocol::parse(line, Dialect::Protocol).and_then(|command| match command.op {
            Op::Connection(op) => self.configure(op, &command, line.ends_with(b"\r")),
            _ => self.service.execute(&command, false),
        });
        if self.is_interactive && matches!(answer, Ok(Reply::Fields(_))) {
            reply.extend(b"SHE:MLINE\r\n");
        }
        reply.extend(Reply::encode(answer).bytes());
        Ok(reply)
    }

    fn configure(&mut self, op: ConnectionOp, command: &Command, ends_in_return: bool) -> Answer {
        match op {
            ConnectionOp::Subscribe | ConnectionOp::Unsubscribe => {
                if !ends_in_return {
                    std::thread::sleep(SUBSCRIPTION_DELAY);
                }
                command
                    .topic()
                    .into_iter()
                    .for_each(|topic| self.subscriber.set(topic, op == ConnectionOp::Subscribe));
            }
            ConnectionOp::Echo => self.echoes = command.is_on(),
            ConnectionOp::Interact => self.is_interactive = command.is_on(),
            ConnectionOp::AutoCorrect => self.editor.corrects = command.is_on(),
            ConnectionOp::Doc => self.editor.documents = command.is_on(),
            ConnectionOp::Quit => {
                self.has_quit = true;
                return Reply::line("Bye!");
            }
        }
        Ok(Reply::Done)
    }
}
