//! This module starts programs that run beside a test.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

/// Starts a program, and returns once it has said `words`, with all that it said up to the end of that line.
pub fn start_until(mut command: Command, words: &str) -> (Child, String) {
    let mut child = command.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let (mut said, mut lines) = (String::new(), BufReader::with_capacity(1, child.stderr.as_mut().unwrap()));
    while !said.contains(words) {
        assert_ne!(lines.read_line(&mut said).unwrap(), 0, "{said}");
    }
    (child, said)
}

#[cfg(unix)]
pub fn signal(child: &Child, name: &str) {
    let kill = format!("kill -{name} {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}

/// Waits for something that another process does. The limit only keeps a failure from hanging.
#[track_caller]
pub fn eventually(mut holds: impl FnMut() -> bool) {
    let once = |_| holds() || (std::thread::sleep(std::time::Duration::from_millis(20)), false).1;
    assert!((0..1500).any(once), "it never came to hold");
}
