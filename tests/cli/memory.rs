//! Commands under a limit on memory.

use crate::harness::*;

#[test]
fn a_search_by_iterations_does_not_depend_on_the_memory() {
    let here = sandbox();
    let plan = |memory: u32| {
        here.json(&format!("plan {} --iterations 6 --memory {memory}", word(repository("examples/torus.mtx"))))
    };
    assert_eq!(plan(1), plan(4096));
}

#[test]
#[cfg(all(feature = "learn", target_os = "linux"))]
fn a_huge_batch_is_learned_in_passes() {
    let script = "ulimit -v 4000000; exec \"$0\" train --config ring --threads 2 --json --set batch_size=60000 \
        --set episodes=16 --set envs=16 --set warmup_steps=64 --set steps_per_update=16 --set validation_patterns=4 \
        --set validation_size=8";
    let output = sandbox().program("sh").args(["-c", script, env!("CARGO_BIN_EXE_pivotgym")]).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    assert!(number(&serde_json::from_slice::<serde_json::Value>(&output.stdout).unwrap()["updates"]) > 0.0);
}

#[test]
#[cfg(feature = "learn")]
fn weights_past_wgpus_buffers_are_refused_by_name() {
    let widths = "hidden=[1024,1024,1024,1024,1024,1024,1024,1024]";
    sandbox().fails(&format!("train --config ring --device gpu --set {widths}"), "`hidden` makes");
}

#[test]
fn each_limit_of_an_answer_is_named() {
    let here = sandbox();
    here.write("points.csv", "x\n".to_string() + &"1\n".repeat(20_000));
    for (matrix, flags, cause) in [
        ("[[1e1000000]]", "", "limit of 300,000 digits"),
        ("[[(x+2^1000000)^1000]]", "", "limit of 300,000 digits"),
        ("[[(x+1)^30000]]", "", "degree"),
        ("[[x]]", "--points points.csv --memory 1", "memory limit"),
        ("[[(a+b+c+d+e+f)^24]]", "--memory 2", "memory"),
        ("20000000 20000000 M\n0 0 0\n", "--memory 100", "even if they are empty"),
    ] {
        here.write("A.txt", matrix);
        here.fails(&format!("det A.txt {flags}"), cause);
    }
}
