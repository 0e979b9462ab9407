//! These tests run the program under signals, limits, and outputs that fail.

use std::io::Write;
use std::process::Stdio;

use crate::sample_sets::set::{organ, wav};
use crate::support::{Folder, Midi, Run, signal, start_until};

const QUICK: &str = "--tail 0 --rate 8000";

fn with_stdout_closed(folder: &Folder, line: &str) -> Run {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    Run::from(folder.command(line).stdout(writer).output().unwrap())
}

#[test]
fn a_signal_that_was_ignored_at_the_start_stays_ignored() {
    let folder = Folder::with_note();
    folder.shell("mkfifo slow.mid");
    let mut call = std::process::Command::new("sh");
    let line = format!("trap '' HUP INT; exec \"$0\" render slow.mid {QUICK}");
    call.args(["-c", &line, env!("CARGO_BIN_EXE_windchest")]).current_dir(folder.path(""));
    let mut child = call.stderr(Stdio::null()).spawn().unwrap();
    // Opening the FIFO waits until the program reads it, by which time its handlers are in place.
    let mut fifo = std::fs::File::options().write(true).open(folder.path("slow.mid")).unwrap();
    signal(&child, "HUP");
    signal(&child, "INT");
    fifo.write_all(&folder.read("a.mid")).unwrap();
    drop(fifo);
    assert!(child.wait().unwrap().success() && folder.path("slow.wav").exists());
}

#[test]
fn a_closed_or_full_standard_output_hides_no_failure_and_no_unfinished_work() {
    let folder = Folder::with_note();
    folder.write("save.lscp", "ADD CHANNEL\nEXPORT 'saved.lscp'\n");
    assert_eq!(folder.shell("\"$0\" lscp-shell --embedded save.lscp > /dev/full").code, Some(1));
    assert_eq!(folder.shell("\"$0\" --help > /dev/full").code, Some(1));
    assert_eq!(with_stdout_closed(&folder, "lscp-shell --embedded save.lscp").code, Some(0));
    assert!(folder.path("saved.lscp").exists());
    assert_eq!(
        with_stdout_closed(&folder, &format!("render a.mid -o - --picture a.png {QUICK}")).code,
        Some(1)
    );
    assert_eq!(with_stdout_closed(&folder, &format!("render a.mid b.mid --json {QUICK}")).code, Some(1));
}

#[test]
fn a_descriptor_that_appends_is_not_truncated() {
    let folder = Folder::with_note();
    for (name, redirection) in [("/dev/stdout", ">>"), ("/dev/fd/3", "3>>")] {
        folder.write("log", "earlier");
        let run = folder.shell(&format!("\"$0\" render a.mid {QUICK} -o {name} {redirection} log"));
        assert!(
            run.code == Some(0) && folder.read("log").starts_with(b"earlierRIFF"),
            "{name}: {}",
            run.stderr
        );
    }
}

#[test]
fn without_any_thread_the_work_is_done_or_refused_but_never_panics() {
    let folder = organ("");
    folder.write("a.mid", Midi::new().note(1, 60, 0.0, 0.1).bytes());
    // No thread can get a stack of this size.
    let run = |line: &str| {
        Run::from(folder.command(line).env("RUST_MIN_STACK", (1_u64 << 60).to_string()).output().unwrap())
    };
    assert_eq!(run("check-odf .").code, folder.run("check-odf .").code);
    assert_eq!(run(&format!("render a.mid {QUICK}")).code, Some(0));
    for line in ["play a.mid --audio null", "lscp-shell --embedded", "play --audio null --lscp=0"] {
        let run = run(line);
        assert!(run.code == Some(1) && run.stderr.contains("cannot start threads"), "{line}: {}", run.stderr);
    }
}

#[test]
fn a_piece_too_large_for_the_memory_or_the_disk_fails_alone() {
    let folder = Folder::with_note();
    let track =
        [b"\0\x90\x3c\x64".as_slice(), &b"\x01\x3c\0\0\x3c\x64".repeat(5 << 20), b"\0\xff\x2f\0"].concat();
    let header = b"MThd\0\0\0\x06\0\0\0\x01\x75\x30MTrk";
    folder.write("large.mid", [header.as_slice(), &(track.len() as u32).to_be_bytes(), &track].concat());
    folder.write("long.mid", Midi::new().note(1, 60, 0.0, 30.0).bytes());
    for (limit, input, cause) in
        [("-v 600000", "large.mid", "MiB of memory"), ("-f 200", "long.mid", "cannot write")]
    {
        let run =
            folder.shell(&format!("ulimit {limit}; exec \"$0\" -j 1 render {input} a.mid --json {QUICK}"));
        let statuses: Vec<_> = run.json().iter().map(|line| line["status"].clone()).collect();
        assert!(statuses == ["error", "ok"] && run.stderr.contains(cause), "{limit}: {}", run.stderr);
    }
}

/// This stands in for NFS over its quota. Each file that was opened for writing reports an error when it is closed.
#[cfg(target_env = "gnu")]
const FAILING_CLOSE: &str = "
#include <errno.h>
#include <fcntl.h>
#include <sys/syscall.h>
#include <unistd.h>
int close(int file) {
    int was_written = file > 2 && (fcntl(file, F_GETFL) & O_ACCMODE) == O_WRONLY;
    int result = syscall(SYS_close, file);
    if (was_written) errno = EDQUOT;
    return was_written ? -1 : result;
}";

#[test]
#[cfg(target_env = "gnu")]
fn an_error_at_close_fails_the_job_and_keeps_the_earlier_file() {
    let folder = Folder::with_note();
    folder.write("close.c", FAILING_CLOSE);
    folder.write("a.wav", "earlier");
    let render = format!("LD_PRELOAD=./close.so \"$0\" render a.mid --skip-existing {QUICK}");
    let run = folder.shell(&format!("cc -shared -fPIC close.c -o close.so && {render}"));
    assert!(run.code == Some(1) && run.stderr.contains("a.wav: cannot write"), "{}", run.stderr);
    assert_eq!(folder.read("a.wav"), b"earlier");
    assert_eq!(folder.list(""), ["a.mid", "a.wav", "close.c", "close.so"]);
}

#[test]
fn one_region_over_the_limit_is_refused() {
    let folder = Folder::new();
    folder.write("many.sfz", format!("<group> sample=*sine\n{}", "<region>\n".repeat(500_001)));
    folder.fails("info many.sfz", 1, "more than 500000 regions");
}

#[test]
fn a_sample_that_is_cut_short_while_it_plays_is_a_warning() {
    let folder = Folder::new();
    let sample =
        |seconds: u32| wav(48_000, (0..48_000 * seconds).map(|frame| 0.3 * (0.05 * f64::from(frame)).sin()));
    folder.write("long.wav", sample(4));
    folder.write("long.sfz", "<region> sample=long.wav loop_mode=no_loop");
    folder.write("a.mid", Midi::new().note(1, 60, 0.0, 3.0).bytes());
    let call = folder.command("play a.mid --audio null -i long.sfz --record take.wav --tail 0");
    let (child, _) = start_until(call, "a.mid");
    folder.write("long.wav", sample(1));
    let run = Run::from(child.wait_with_output().unwrap());
    assert!(
        run.code == Some(0) && run.stderr.contains("long.wav: another program rewrote it"),
        "{}",
        run.stderr
    );
    assert!(folder.read("take.wav").len() > 1_000_000);
}
