//! exprcalc while its input stays open: on a terminal, and at the end of a pipe.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Write};
use std::os::fd::FromRawFd;
use std::ptr::{null, null_mut};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use crate::calculator::exprcalc;

/// The side that a person types into, and the side that a program reads.
fn terminal() -> (File, File) {
    let (mut keyboard, mut device) = (0, 0);
    // SAFETY: the first two pointers are valid and the rest may be null. The descriptors are new, so ours to own.
    unsafe {
        assert_eq!(libc::openpty(&mut keyboard, &mut device, null_mut(), null(), null()), 0);
        (File::from_raw_fd(keyboard), File::from_raw_fd(device))
    }
}

#[test]
fn a_terminal_gets_a_prompt_that_outlasts_errors() {
    let (mut keyboard, device) = terminal();
    let child = exprcalc(&[]).stdin(device).spawn().unwrap();
    keyboard.write_all(b"a = 2\n\noops\na * 3\n\x04").unwrap();
    let output = child.wait_with_output().unwrap();
    let stderr = String::from_utf8(output.stderr).unwrap();
    assert_eq!((output.status.code(), output.stdout.as_slice()), (Some(1), &b"2\n6\n"[..]));
    assert!(
        stderr.starts_with("> > > exprcalc: line 3, column 1: ") && stderr.ends_with("^^^^\n> > \n"),
        "{stderr}"
    );
}

#[test]
fn ctrl_c_at_the_prompt_stops_only_the_formula() {
    let (mut keyboard, device) = terminal();
    let mut child = exprcalc(&["--option", "max_steps=0"]).stdin(device).spawn().unwrap();
    let (id, mut stderr) = (child.id() as libc::pid_t, BufReader::new(child.stderr.take().unwrap()));
    keyboard.write_all(b"while 1 { }\n").unwrap();
    stderr.read_exact(&mut [0; 2]).unwrap();
    // Nothing shows when the formula has started, so Ctrl-C is pressed until it has stopped.
    let (stopped, news) = channel::<()>();
    let presser = std::thread::spawn(move || {
        while news.recv_timeout(Duration::from_millis(5)) == Err(RecvTimeoutError::Timeout) {
            // SAFETY: the child has not been waited for, so the id is still its own.
            unsafe { libc::kill(id, libc::SIGINT) };
        }
    });
    let error =
        stderr.by_ref().lines().map(Result::unwrap).find(|line| !line.contains("Ctrl-D quits")).unwrap();
    drop(stopped);
    presser.join().unwrap();
    assert!(error.contains("interrupt"), "{error}");
    keyboard.write_all(b"1 + 1\n\x04").unwrap();
    assert_eq!(child.wait_with_output().unwrap().stdout, b"2\n");
}

#[test]
fn each_line_answers_before_its_input_ends() {
    let mut child = exprcalc(&["--each-line"]).spawn().unwrap();
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    for (question, answer) in [("1\n", "1"), ("1 + 1\r", "2"), ("\n3\n", "3")] {
        child.stdin.as_mut().unwrap().write_all(question.as_bytes()).unwrap();
        assert_eq!(answers.next().unwrap().unwrap(), answer);
    }
    assert!(child.wait().unwrap().success());
}
