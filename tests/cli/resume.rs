#![cfg(unix)]

use std::time::Duration;

use rand::{RngExt, SeedableRng};

use crate::harness::*;

const RUN: &str = "train --config ring5.toml --set episodes=3000 --set evaluate_every=50 --set validation_patterns=200 \
    --set replay_capacity=900 --set envs=3 --set n_steps=2 --set replay_distinct=true";

fn checkpoints(here: &Sandbox, run: &str) -> [Vec<u8>; 2] {
    ["best", "last"].map(|name| here.read(&format!("{run}/{name}.safetensors")))
}

fn modified(here: &Sandbox, name: &str) -> Option<std::time::SystemTime> {
    here.path(name).metadata().and_then(|metadata| metadata.modified()).ok()
}

#[test]
fn a_run_killed_five_times_ends_like_one_left_alone() {
    let here = sandbox();
    here.text(&format!("{RUN} --out alone"));
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    for kill in 0..5 {
        // The first kill comes before any save, and each later one some time after a new save.
        let (line, watched) = if kill == 0 {
            (format!("{RUN} --out killed"), "config.toml")
        } else {
            ("train --resume killed".into(), "state.safetensors")
        };
        let before = modified(&here, &format!("killed/{watched}"));
        let mut child = here.spawn(&line);
        wait_until(|| modified(&here, &format!("killed/{watched}")) != before);
        std::thread::sleep(Duration::from_millis(kill * random.random_range(0..30)));
        child.kill().unwrap();
        assert!(!child.wait().unwrap().success(), "the run ended before kill {kill}");
    }
    here.text("train --resume killed");
    assert!(checkpoints(&here, "killed") == checkpoints(&here, "alone"));
}

#[test]
fn signals_save_and_exit_and_a_second_writer_is_refused() {
    let here = sandbox();
    here.text(&format!("{RUN} --out alone"));
    for (line, name) in [(format!("{RUN} --out run"), "INT"), ("train --resume run".into(), "TERM")] {
        let before = modified(&here, "run/state.safetensors");
        let child = here.spawn(&line);
        wait_until(|| modified(&here, "run/state.safetensors") != before);
        here.fails("train --resume run", "another process is writing this run");
        let output = signal(child, name);
        assert!(
            output.status.code() == Some(130) && String::from_utf8_lossy(&output.stderr).contains("saved after"),
            "{output:?}"
        );
    }
    here.text("train --resume run");
    assert!(checkpoints(&here, "run") == checkpoints(&here, "alone"));
}

#[test]
fn a_finished_run_rests_or_grows_but_does_not_change() {
    let here = sandbox();
    let finished = here.json(&format!("{RUN} --set episodes=400 --out run"));
    let names = std::fs::read_dir(here.path("run")).unwrap().map(|entry| entry.unwrap().file_name());
    let events = names.filter_map(|name| name.into_string().ok()).find(|name| name.contains("tfevents")).unwrap();
    let times = || {
        ["state.safetensors", "last.safetensors", "config.toml", &events]
            .map(|name| modified(&here, &format!("run/{name}")).unwrap())
    };
    let before = times();
    assert_eq!(here.json("train --resume run"), finished);
    here.fails("train --resume run --set batch_size=10", "`batch_size` cannot change");
    here.fails("train --resume run --seed 9", "`seed` cannot change");
    here.fails("train --resume run --set episodes=100", "`episodes` cannot go down");
    assert_eq!(times(), before);

    assert!(number(&here.json("train --resume run --set episodes=600")["episodes"]) >= 600.0);
    here.text("train --config run/config.toml --out in-one-go");
    assert!(here.read("run/last.safetensors") == here.read("in-one-go/last.safetensors"));

    here.write(
        "run/config.toml",
        String::from_utf8(here.read("run/config.toml")).unwrap().replace("n_steps = 2", "n_steps = 3"),
    );
    here.fails("train --resume run", "`n_steps` cannot change");
    std::fs::remove_file(here.path("run/state.safetensors")).unwrap();
    here.fails("train --resume run", "starting again would overwrite");
}

#[test]
fn a_save_that_runs_out_of_room_leaves_the_run_whole() {
    let here = sandbox();
    here.text(&format!("{RUN} --set episodes=400 --out run"));
    let before = checkpoints(&here, "run");
    // A limit on file size fails a write halfway, as a full disk does, and needs no privileges.
    let script = "trap '' XFSZ; ulimit -f 16; exec \"$0\" train --resume run --set episodes=500";
    let output = here.program("sh").args(["-c", script, env!("CARGO_BIN_EXE_pivotgym")]).output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.code() == Some(1) && message.contains("state.safetensors: cannot write: file too large"),
        "{output:?}"
    );
    assert!(checkpoints(&here, "run") == before);
    assert!(number(&here.json("train --resume run")["episodes"]) >= 500.0);
}
