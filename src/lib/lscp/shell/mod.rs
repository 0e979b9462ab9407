//! The shell of `lscp-shell` is a prompt on a terminal, and a filter for scripts elsewhere.

mod client;
mod export;
mod prompt;

use std::io::{self, BufRead, IsTerminal, Write};
use std::path::{Path, PathBuf};

use super::protocol;
use super::protocol::{Command, ConnectionOp, Dialect, Op, ShellOp, orchestras, quoting};
use crate::files::{self, InputFiles, MIB};
use crate::{Error, Result, text};
use client::Client;

/// These options say which server to talk to, and how. The default is `127.0.0.1:8888`, with commands from standard
/// input.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ShellOptions {
    /// The server has this name or address.
    pub host: Option<String>,
    /// The server listens on this port.
    pub port: Option<u16>,
    /// If this is set, the shell talks to a server within this process, which touches no hardware.
    pub embedded: bool,
    /// The commands are read from this file.
    pub script: Option<PathBuf>,
    /// If this is set, each line is sent exactly as it was typed.
    pub no_auto_correct: bool,
    /// If this is set, no help is shown while a command is typed.
    pub no_doc: bool,
}

/// Runs a script, or takes commands until the input ends. Returns the line numbers of the commands that failed, or
/// none at a prompt.
pub fn shell(options: &ShellOptions) -> Result<Vec<usize>> {
    let script = options.script.as_deref().filter(|path| *path != Path::new("-"));
    if script.is_none() && io::stdin().is_terminal() && io::stdout().is_terminal() {
        return prompt::run(options).map(|()| Vec::new());
    }
    let lines: Box<dyn Iterator<Item = io::Result<Vec<u8>>>> = match script {
        Some(path) => Box::new(io::Cursor::new(files::read_text(path, LARGEST_SCRIPT)?).split(b'\n')),
        None => Box::new(std::iter::from_fn(|| read_line(io::stdin().lock()).transpose())),
    };
    // An output that fails is noticed at the next reply.
    let mut shell = Shell::open(options, |event| drop(print(&event)))?;
    let mut failed = Vec::new();
    for (number, line) in (1..).zip(lines) {
        let line = line.map_err(Error::io(Path::new("standard input"), "read"))?;
        let reply = shell.run(line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&line))?;
        failed.extend(is_error(&reply).then_some(number));
        match reply.iter().try_for_each(|line| print(line)) {
            // A script is run for what it does, so it goes on when nobody reads its replies any more.
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {}
            printed => printed.map_err(Error::io(Path::new("standard output"), "write"))?,
        }
        if shell.has_quit {
            break;
        }
    }
    Ok(failed)
}

/// A script, or one line of standard input, may have this many bytes.
const LARGEST_SCRIPT: u64 = 64 * MIB;

/// Reads a line without its line feed, or returns `None` at the end of the input.
fn read_line(input: impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut line = Vec::new();
    let length = input.take(LARGEST_SCRIPT + 1).read_until(b'\n', &mut line)? as u64;
    if length > LARGEST_SCRIPT {
        return Err(io::Error::other(format!(
            "a line is longer than the limit of {} MiB",
            LARGEST_SCRIPT / MIB
        )));
    }
    line.pop_if(|last| *last == b'\n');
    Ok((length > 0).then_some(line))
}

fn print(line: &str) -> io::Result<()> {
    writeln!(io::stdout().lock(), "{}", crate::names::one_line(line))
}

fn is_error(reply: &[String]) -> bool {
    reply.last().is_some_and(|line| line.starts_with("ERR:"))
}

struct Shell {
    client: Client,
    script: Option<PathBuf>,
    corrects: bool,
    has_quit: bool,
}

impl Shell {
    fn open(options: &ShellOptions, show_event: impl Fn(String) + Send + Sync + 'static) -> Result<Self> {
        let client = match options.embedded {
            true => Client::embedded(show_event)?,
            false => {
                let host = options.host.as_deref().unwrap_or(super::server::HOST);
                let port = options.port.unwrap_or(super::server::PORT);
                Client::connect(host, port, show_event)?
            }
        };
        Ok(Self {
            client,
            script: options.script.clone(),
            corrects: !options.no_auto_correct,
            has_quit: false,
        })
    }

    /// Runs one line, and returns the lines to show. An error means that the server has been lost.
    fn run(&mut self, line: &[u8]) -> Result<Vec<String>> {
        if protocol::is_silent(line) {
            return Ok(Vec::new());
        }
        // What our grammar does not know is the server's to judge.
        let Ok(command) = protocol::parse(line, Dialect::Shell) else {
            return self.client.ask(line.trim_ascii());
        };
        self.has_quit = command.op == Op::Connection(ConnectionOp::Quit);
        match command.op {
            Op::Shell(op) => match self.run_own(op, &command) {
                Ok(text) => Ok(text.lines().map(String::from).collect()),
                Err(error) => Ok(vec![format!("ERR:0:{error}")]),
            },
            Op::Connection(ConnectionOp::Interact) if command.is_on() => {
                Ok(vec!["ERR:0:this shell edits its lines itself".to_owned()])
            }
            _ => self.client.ask(if self.corrects { &command.corrected } else { line.trim_ascii() }),
        }
    }

    fn run_own(&mut self, op: ShellOp, command: &Command) -> Result<String> {
        let file = command.is_given("file").then(|| command.file("file"));
        let bookmarks =
            |file: Option<PathBuf>| {
                orchestras::read(&file.unwrap_or_else(|| {
                    std::env::home_dir().unwrap_or_default().join(".jsampler/orchestras.xml")
                }))
            };
        match op {
            ShellOp::Help => Ok(protocol::help(command.word("words"))),
            ShellOp::Export => {
                let session = export::session(&mut self.client)?;
                let Some(file) = file else { return Ok(session) };
                let commands = session
                    .lines()
                    .filter_map(|line| protocol::parse(line.as_bytes(), Dialect::Protocol).ok());
                let instruments =
                    commands.filter(|command| command.is_given("file")).map(|command| command.file("file"));
                let inputs = InputFiles::of(instruments.chain(self.script.clone()));
                files::write(&file, session.as_bytes(), &inputs).map(|()| "OK".to_owned())
            }
            ShellOp::Orchestras => {
                let line = |mark: orchestras::Bookmark| {
                    format!(
                        "'{}' '{}': instrument {} of {}\n",
                        mark.orchestra,
                        mark.name,
                        mark.index,
                        mark.file.display()
                    )
                };
                Ok(bookmarks(file)?.into_iter().map(line).collect())
            }
            ShellOp::UseOrchestra => self.load_bookmark(&bookmarks(file)?, command),
        }
    }

    fn load_bookmark(&mut self, bookmarks: &[orchestras::Bookmark], command: &Command) -> Result<String> {
        let orchestra = command.text("orchestra");
        let name = command.text("name");
        let channel = command.whole("channel");
        let within: Vec<_> =
            bookmarks.iter().filter(|mark| text::fold(&mark.orchestra) == text::fold(&orchestra)).collect();
        let Some(mark) = within.iter().find(|mark| text::fold(&mark.name) == text::fold(&name)) else {
            let hint = match within.is_empty() {
                true => text::suggestion(&orchestra, bookmarks.iter().map(|mark| &mark.orchestra)),
                false => text::suggestion(&name, within.iter().map(|mark| &mark.name)),
            };
            return Err(Error::usage(format!(
                "there is no instrument '{name}' in an orchestra '{orchestra}'{hint}"
            )));
        };
        let by_extension =
            ["sf2", "sfz"].into_iter().find(|extension| files::has_extension(&mark.file, &[extension]));
        let engine = mark.engine.as_deref().or(by_extension).unwrap_or("gig");
        let mut reply =
            self.client.ask(format!("LOAD ENGINE {} {channel}", quoting::text(engine)).as_bytes())?;
        if !is_error(&reply) {
            let load =
                format!("LOAD INSTRUMENT {} {} {channel}", quoting::quoted_path(&mark.file), mark.index);
            reply = self.client.ask(load.as_bytes())?;
        }
        Ok(reply.join("\n"))
    }
}
