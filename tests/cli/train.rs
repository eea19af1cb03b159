use crate::harness::*;

const SHORT: &str = "train --config ring4.toml --set episodes=400 --set evaluate_every=150 --set warmup_steps=50";

#[test]
fn a_small_agent_beats_markowitz() {
    let here = sandbox();
    let printed = here.text("train --config ring5.toml --set episodes=4000");
    assert!(
        printed.contains("evaluate --checkpoint runs/ring5\n") && printed.contains("tensorboard --logdir runs/ring5\n"),
        "{printed}"
    );
    let report = here.json("evaluate --checkpoint runs/ring5");
    let saving = |name: &str| number(&report["policies"][name]["saving"]);
    assert!(saving("checkpoint") > saving("markowitz") && saving("markowitz") > 0.0, "{report}");
}

#[test]
fn a_small_token_network_beats_markowitz_at_a_size_it_never_saw() {
    let here = sandbox();
    here.text("train --config ring-quick --out run --set size=5 --set smallest_size=0 --set validation_size=5 --set episodes=8000 --set batch_size=32");
    let report = here.json("evaluate --checkpoint run --size 6 --sample 5000");
    assert!(
        number(&report["policies"]["checkpoint"]["saving"]) > number(&report["policies"]["markowitz"]["saving"]),
        "{report}"
    );
}

#[test]
fn overrides_reach_the_run_and_its_folder_is_complete() {
    let here = sandbox();
    let summary = here.json(&format!("{SHORT} --seed 3 --set learning_rate=0.01 --out run"));
    assert!(summary["episodes"] == 400 && number(&summary["updates"]) > 300.0 && number(&summary["seconds"]) > 0.0);
    let config = String::from_utf8(here.read("run/config.toml")).unwrap();
    assert!(
        ["seed = 3\n", "learning_rate = 0.01\n", "episodes = 400\n"].iter().all(|line| config.contains(line)),
        "{config}"
    );
    for checkpoint in [summary["checkpoint"].as_str().unwrap(), "run", "run/last", "run/best"] {
        assert_eq!(here.json(&format!("evaluate --checkpoint {checkpoint}"))["patterns"], 317);
    }
    here.text("train --config run/config.toml --out again");
    assert!(here.read("again/last.safetensors") == here.read("run/last.safetensors"));
}

#[test]
fn the_weights_depend_on_the_seed_and_not_on_the_threads() {
    for architecture in ["", "--set architecture=tokens --set size=6 --set envs=64 --set steps_per_update=16"] {
        let here = sandbox();
        let weights = |more: &str| {
            here.read(here.json(&format!("{SHORT} {architecture} {more}"))["checkpoint"].as_str().unwrap())
        };
        let first = weights("--threads 1");
        assert!(first == weights("--threads 4") && first != weights("--seed 1"));
    }
}

#[test]
fn configs_are_found_by_path_then_in_configs_then_built_in() {
    let here = sandbox();
    let episodes = || here.json("train --config ring4.toml")["episodes"].clone();
    std::fs::create_dir(here.path("configs")).unwrap();
    here.write("configs/ring4.toml", "size = 4\nepisodes = 2");
    assert_eq!(episodes(), 2);
    let utf16: Vec<u8> = "\u{feff}Size = 4\r\nepisodes = 3\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    here.write("ring4.toml", utf16);
    assert_eq!(episodes(), 3);
    here.fails("train --config rign7.toml", "did you mean `ring7.toml`");
}

#[test]
fn a_run_keeps_its_own_copy_of_the_start_patterns() {
    let here = sandbox();
    here.write("starts.txt", "111/111/111\n");
    let summary = here.json(&format!("{SHORT} --set patterns=starts.txt --out run"));
    assert_eq!(summary["steps"], 800, "a full 3x3 pattern has two choices");
    std::fs::remove_file(here.path("starts.txt")).unwrap();
    assert_eq!(here.json("train --resume run --set episodes=500")["steps"], 1000);
    here.write("large.txt", EXAMPLE);
    here.fails(&format!("{SHORT} --set patterns=large.txt --out other"), "does not fit 4x4");
    assert!(!here.path("other").exists());
}

#[test]
fn nothing_is_overwritten_and_bad_requests_get_one_line() {
    let here = sandbox();
    here.write("file", "");
    here.write("typo.toml", "size = 4\nbatch_sise = 5\n");
    here.text(&format!("{SHORT} --out run"));
    here.fails(&format!("{SHORT} --out run"), "already here; continue it with --resume");
    here.fails(&format!("{SHORT} --out file/run"), "file/run: cannot create the run's folder");
    here.fails("train --config typo.toml", "typo.toml:2: unknown key `batch_sise`; did you mean `batch_size`?");
    here.fails("train --config ring4 --set discount=2", "`discount` must be from 0 to 1, not 2");
    here.fails("train --resume nowhere", "no run to resume");
    assert!(!here.path("runs").exists());
}

#[test]
fn the_next_commands_quote_the_folder() {
    assert!(sandbox().text(&format!("{SHORT} --out 'my $(run)'")).contains("--logdir 'my $(run)'\n"));
}

#[test]
#[cfg(not(feature = "gpu"))]
fn a_build_without_the_gpu_says_what_to_do() {
    sandbox().fails(&format!("{SHORT} --device gpu"), "--features gpu");
    sandbox().fails("evaluate --checkpoint ring --device gpu", "--features gpu");
}

#[test]
#[cfg(feature = "gpu")]
fn runs_and_checkpoints_move_between_other_devices() {
    let here = sandbox();
    for (run, architecture) in [("paper", ""), ("tokens", "--set architecture=tokens")] {
        let settings = "--set episodes=60 --set warmup_steps=20 --set envs=8 --set steps_per_update=8";
        assert!(
            number(&here.json(&format!("{SHORT} {settings} {architecture} --out {run} --device gpu"))["updates"]) > 5.0
        );
        here.text(&format!("train --resume {run} --set episodes=90"));
        here.text(&format!("train --resume {run} --set episodes=120 --device gpu"));
    }
    here.text("train --config wide-quick --set size=10 --set smallest_size=0 --set episodes=32 --set warmup_steps=20 --set validation_size=9 --set validation_patterns=4 --out wide --device gpu");
    here.text("train --resume wide --set episodes=64");
    for checkpoint in ["paper", "tokens", "wide", "paper-ring4", "ring", "wide-ring"] {
        let cost = |device| {
            number(
                &here.json(&format!("evaluate --checkpoint {checkpoint} --size 4 --device {device}"))["policies"]["checkpoint"]
                    ["mean_cost"],
            )
        };
        assert!((cost("gpu") - cost("cpu")).abs() < 0.02, "{checkpoint}");
    }
    let mut blind = here.command(&format!("{SHORT} --device gpu"));
    let output = blind.env("VK_ICD_FILENAMES", "none").env("__EGL_VENDOR_LIBRARY_FILENAMES", "none").output().unwrap();
    assert!(
        output.status.code() == Some(1) && String::from_utf8_lossy(&output.stderr).contains("no GPU adapter"),
        "{output:?}"
    );
}
