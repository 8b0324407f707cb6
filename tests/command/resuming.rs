//! A long proof loses nothing: checkpoints, `--resume`, and the folders of a batch.

use std::process::Stdio;
use std::time::{Duration, Instant};

use fastrand::Rng;

use crate::common::*;

fn points(n: usize, random: &mut Rng) -> String {
    (0..n).map(|_| format!("{} {} ", random.f64(), random.f64())).collect::<String>() + "\n"
}

/// Kills a run twenty times, each a little after it has saved, and resumes it.
fn survives_kills(scratch: &Scratch, search: &str) {
    let mut random = Rng::with_seed(5);
    let mut bounds = Vec::new();
    let started = Instant::now();
    let optimum = scratch.json(&format!("{search} --threads 1"))["bound"].as_f64().unwrap();
    let whole = started.elapsed();
    let saved_at = || scratch.path("proof").metadata().and_then(|file| file.modified()).ok();
    let line = |resume: &str| {
        format!("{search} --threads 1 --certificate proof --checkpoint-every 0{resume}")
    };
    for kill in 0..20 {
        let before = saved_at();
        let mut command = scratch.command(&line(if kill > 0 { " --resume proof" } else { "" }));
        let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        while saved_at() == before && child.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_millis(2));
        }
        std::thread::sleep(whole.mul_f64(random.f64() / 20.0));
        let _ = child.kill();
        child.wait().unwrap();
        bounds.push(scratch.json("verify problem proof")["bound"].as_f64().unwrap());
    }
    assert!(
        bounds.is_sorted() && bounds[0] < bounds[19] && bounds[0] < optimum * (1.0 - 1e-6),
        "{bounds:?}"
    );
    let end = scratch.json(&line(" --resume proof"));
    assert!(
        end["status"] == "optimal" && (end["bound"].as_f64().unwrap() / optimum - 1.0).abs() < 1e-9,
        "{end}"
    );
    assert_eq!(scratch.json("verify problem proof")["status"], "optimal");
}

#[test]
fn a_tour_search_survives_twenty_kills() {
    let scratch = Scratch::new();
    let mut random = Rng::with_seed(3);
    scratch.write("problem", (0..500).map(|_| points(1, &mut random)).collect::<String>());
    survives_kills(&scratch, "solve problem");
}

#[test]
fn an_assignment_search_survives_twenty_kills() {
    let scratch = Scratch::new();
    let mut random = Rng::with_seed(3);
    scratch.write(
        "problem",
        (0..2 * 13 * 13).fold("13".to_owned(), |text, _| text + &format!(" {}", random.u32(..99))),
    );
    survives_kills(&scratch, "qap problem --method branch-and-bound");
}

#[test]
fn a_certificate_for_another_instance_is_refused_untouched() {
    let scratch = Scratch::new();
    scratch.json("solve examples/drill30.tsp --certificate proof");
    let before = scratch.text("proof");
    scratch.assert_fails(
        "solve examples/gapped.txt --resume proof --certificate proof",
        1,
        "another instance",
    );
    scratch.assert_fails(
        "qap examples/offices9.dat --resume proof --certificate proof",
        1,
        "another instance",
    );
    scratch.assert_fails(
        "solve examples/drill30.tsp --resume proof --write-tour proof",
        2,
        "also an input",
    );
    assert_eq!(scratch.text("proof"), before);
    assert_eq!(scratch.json("solve examples/drill30.tsp --resume proof")["iterations"], 0);
}

#[test]
fn a_checkpoint_that_cannot_be_written_ends_the_run_with_its_cause() {
    let scratch = Scratch::new();
    let mut options = options(None);
    options.checkpoint = Some(scratch.path("gone/proof"));
    options.checkpoint_seconds = 0.0;
    let error = tourbound::solve(&read(own("tests/fixtures/knot.txt")), &options).unwrap_err();
    assert!(
        matches!(error, tourbound::Error::Io { .. }) && error.to_string().contains("gone/proof"),
        "{error}"
    );
}

#[test]
fn a_batch_writes_a_folder_that_verifies_and_a_rerun_does_only_what_is_missing() {
    let scratch = Scratch::new();
    let mut random = Rng::with_seed(4);
    scratch.write("set", (0..4).map(|_| points(40, &mut random)).collect::<String>());
    let worked = || {
        let run = scratch.run(
            "solve set --format lines --certificate proofs --write-tour tours --report pages \
             --json",
        );
        assert_eq!(run.code, 0, "{}", run.err);
        run.out.lines().filter(|line| !line.contains("\"iterations\":0,")).count()
    };
    let listing = |folder: &str| -> Vec<_> {
        scratch.path(folder).read_dir().unwrap().map(|file| file.unwrap().path()).collect()
    };
    assert_eq!([worked(), worked()], [4, 0]);
    assert_eq!(["proofs", "tours", "pages"].map(|folder| listing(folder).len()), [4; 3]);
    assert!(
        scratch
            .run("verify set proofs --format lines")
            .out
            .contains("4 of 4 verified; 4 proved optimal")
    );

    std::fs::write(&listing("proofs")[1], "damaged").unwrap();
    scratch.assert_fails("verify set proofs --format lines", 1, "has none for set:");
    assert_eq!(worked(), 1);
    assert_eq!(scratch.run("verify set proofs --format lines").code, 0);
}

/// A limit on the size of files stands in for a full disk: past it, a write fails.
#[cfg(unix)]
#[test]
fn a_full_disk_ends_the_run_with_its_cause_and_leaves_the_last_checkpoint() {
    let scratch = Scratch::new();
    let mut random = Rng::with_seed(3);
    scratch.write(
        "problem",
        (0..2 * 16 * 16).fold("16".to_owned(), |text, _| text + &format!(" {}", random.u32(..99))),
    );
    let search = "qap problem --method branch-and-bound --threads 1";
    let run_with_room = |blocks: usize, flags: &str| {
        let mut shell = std::process::Command::new("sh");
        shell
            .arg("-c")
            .arg(format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" {search} {flags}"));
        let output = shell
            .arg(env!("CARGO_BIN_EXE_tourbound"))
            .current_dir(scratch.path(""))
            .output()
            .unwrap();
        assert_eq!(output.status.code(), Some(2));
        String::from_utf8(output.stderr).unwrap()
    };
    let message = run_with_room(1000, "--certificate proof --checkpoint-every 0");
    assert!(message.contains("proof: File too large"), "{message}");
    assert_eq!(scratch.path("").read_dir().unwrap().count(), 2);
    assert_eq!(scratch.json("verify problem proof")["status"], "bounded");

    let saved = scratch.text("proof");
    let message = run_with_room(3000, "--resume proof --certificate proof");
    assert!(message.contains("temporary file") && message.contains("File too large"), "{message}");
    assert_eq!(scratch.text("proof"), saved);
    assert_eq!(scratch.json(&format!("{search} --resume proof"))["status"], "optimal");
}
