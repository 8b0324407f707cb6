//! No output is lost to a pipe, a link, a permission or a signal.

#![cfg(target_os = "linux")]

use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::common::*;

#[test]
fn a_closed_pipe_still_leaves_the_certificate() {
    let scratch = Scratch::new();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    scratch
        .command("solve examples/drill30.tsp --certificate proof")
        .stdout(writer)
        .output()
        .unwrap();
    scratch.json("verify examples/drill30.tsp proof");
}

#[test]
fn a_rewritten_file_keeps_its_permissions_and_its_links() {
    let scratch = Scratch::new();
    std::fs::set_permissions(scratch.write("private", "old"), PermissionsExt::from_mode(0o600))
        .unwrap();
    symlink("target", scratch.path("link")).unwrap();
    scratch.json("solve examples/drill30.tsp --certificate private --write-tour link");
    assert_eq!(scratch.path("private").metadata().unwrap().permissions().mode() & 0o777, 0o600);
    assert!(scratch.path("link").is_symlink() && scratch.text("target").contains("TOUR_SECTION"));
}

#[test]
fn the_file_behind_standard_output_is_not_replaced() {
    let scratch = Scratch::new();
    let log =
        std::fs::File::options().append(true).open(scratch.write("log", "earlier runs\n")).unwrap();
    let output = scratch
        .command("solve examples/drill30.tsp --certificate log")
        .stdout(log)
        .output()
        .unwrap();
    assert_eq!((output.status.code(), scratch.text("log").as_str()), (Some(2), "earlier runs\n"));
}

/// Whether a mask in a process's status has a signal.
fn has_signal(child: &Child, mask: &str, signal: u32) -> bool {
    let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    let mask = status.lines().find_map(|line| line.strip_prefix(mask)).unwrap();
    u64::from_str_radix(mask.trim(), 16).unwrap() >> (signal - 1) & 1 == 1
}

/// Starts a command, and waits until it has its handler for SIGTERM.
fn started(command: &mut Command) -> Child {
    let child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    while !has_signal(&child, "SigCgt:", 15) {
        std::thread::sleep(Duration::from_millis(5));
    }
    child
}

fn send(child: &Child, signal: &str) {
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -{signal} {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
}

#[test]
fn sigterm_ends_with_a_certificate() {
    let scratch = Scratch::new();
    let mut random = fastrand::Rng::with_seed(1);
    scratch.write(
        "many",
        (0..4000).map(|_| format!("{} {}\n", random.f64(), random.f64())).collect::<String>(),
    );
    let child = started(&mut scratch.command("solve many --json --certificate proof"));
    send(&child, "TERM");
    assert!(
        String::from_utf8(child.wait_with_output().unwrap().stdout)
            .unwrap()
            .contains("interrupted")
    );
    scratch.json("verify many proof");
}

#[test]
fn a_signal_ends_a_wait_for_input_unless_it_was_ignored() {
    let line = format!("trap '' INT; exec {} bound -", env!("CARGO_BIN_EXE_tourbound"));
    let mut child = started(Command::new("sh").args(["-c", &line]));
    assert!(has_signal(&child, "SigIgn:", 2) && !has_signal(&child, "SigCgt:", 2));
    let _open_input = child.stdin.take();
    send(&child, "TERM");
    assert_eq!(child.wait().unwrap().code(), Some(130));
}

#[cfg(target_os = "linux")]
#[test]
fn a_limit_on_address_space_is_a_limit_on_memory() {
    let scratch = Scratch::new();
    let row = |u: usize| (0..44).map(|v| format!("{} ", u * v % 17)).collect::<String>() + "\n";
    scratch.write("job", format!("44\n{}", (0..88).map(row).collect::<String>()));
    let line = format!(
        "ulimit -v 262144; exec '{}' qap job --method qap",
        env!("CARGO_BIN_EXE_tourbound")
    );
    let output = std::process::Command::new("sh")
        .args(["-c", &line])
        .current_dir(scratch.path(""))
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("GiB of memory"));
}
