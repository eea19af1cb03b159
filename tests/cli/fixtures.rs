//! Files of every released format version. They are never regenerated: later releases must open them.

use crate::harness::*;

fn with_fixture(folder: &str) -> Sandbox {
    let here = sandbox_with_empty_cache();
    std::fs::create_dir(here.path("old")).unwrap();
    for entry in std::fs::read_dir(repository("tests/fixtures").join(folder)).unwrap().flatten() {
        here.write(&format!("old/{}", entry.file_name().display()), std::fs::read(entry.path()).unwrap());
    }
    here
}

#[test]
fn a_version_1_database_opens_without_a_rebuild() {
    let mut here = with_fixture("database-v1");
    here.cache = here.path("old");
    here.run("db build --size 4").success().stderr("");
    assert!(!here.path("old/classes-4x4-v1.lock").exists());
    assert_eq!(here.json("db stats --size 4"), sandbox().json("db stats --size 4"));
}

#[test]
fn version_1_census_shards_merge() {
    let here = with_fixture("census-v1");
    assert_eq!(here.json("db merge old")["ring"]["markowitz_optimal_classes"], 307);
}

#[test]
fn version_2_census_shards_merge() {
    assert_eq!(with_fixture("census-v2").json("db merge old"), with_fixture("census-v1").json("db merge old"));
}

#[test]
fn version_1_census_sums_are_written_as_they_were() {
    let here = with_fixture("census-v2");
    here.text("db merge old --sums sums.json");
    assert_eq!(here.read("sums.json"), std::fs::read(repository("tests/fixtures/sums-v1/sums.json")).unwrap());
}

#[test]
fn exports_import_and_are_written_as_they_were() {
    let here = with_fixture("exports");
    for (file, format) in [("3x3.csv", "csv"), ("3x3.npy", "npy"), ("3x3.bin", "authors")] {
        here.text(&format!("db import old/{file}"));
        here.text(&format!("db export --size 3 --format {format} --out {file}"));
        assert_eq!(here.read(file), here.read(&format!("old/{file}")));
    }
}

#[test]
fn a_version_2_plan_replays_with_its_constraints() {
    let here = with_fixture("plan-v2");
    let stored: serde_json::Value = serde_json::from_slice(&here.read("old/plan.json")).unwrap();
    let matrix = word(repository("tests/fixtures/plan-v1/matrix.mtx"));
    assert_eq!(here.json(&format!("replay old/plan.json {matrix}"))["cost"], stored["cost"]);
}

#[test]
fn a_version_3_plan_replays_on_the_cost_of_its_program() {
    let here = with_fixture("plan-v3");
    let stored: serde_json::Value = serde_json::from_slice(&here.read("old/plan.json")).unwrap();
    let replayed = here.json("replay old/plan.json old/matrix.csv");
    assert_eq!(replayed["counted"], "multiplications");
    assert!(number(&replayed["cost"]) <= number(&stored["cost"]) && replayed["rank"] == stored["rank"]);
}

#[test]
fn the_first_built_in_rules_and_the_wide_fixture_play_as_they_did() {
    let (here, torus) = (sandbox(), word(repository("examples/torus.mtx")));
    assert_eq!(here.json(&format!("plan {torus} --checkpoint rule-ring-v1"))["cost"], 30571);
    assert_eq!(here.json(&format!("plan {torus} --checkpoint rule-field-v1"))["cost"], 15576);
    let (run, pattern) =
        (word(repository("tests/fixtures/run-wide-v1")), "110101101/111101100/010101111/010010111/011011001");
    assert_eq!(here.json(&format!("play --checkpoint {run} {pattern}"))["cost"], 40);
}

#[test]
fn version_1_checkpoints_give_the_same_values() {
    let recorded = std::fs::read_to_string(repository("tests/fixtures/expected-costs.txt")).unwrap();
    assert_eq!(recorded.lines().count(), 2);
    for line in recorded.lines() {
        let [folder, pattern, expected] = line.split(' ').collect::<Vec<_>>()[..] else { panic!("{line}") };
        let agent =
            pivotgym::agent::Checkpoint::load(repository("tests/fixtures").join(folder)).unwrap().agent().unwrap();
        let found = agent.expected_cost(pattern.parse().unwrap()).unwrap();
        assert!((found - expected.parse::<f32>().unwrap()).abs() < 1e-3, "{folder} gives {found}");
    }
}

#[test]
fn a_version_1_plan_replays_and_a_version_1_rule_plans_as_it_did() {
    let here = with_fixture("plan-v1");
    let stored: serde_json::Value = serde_json::from_slice(&here.read("old/plan.json")).unwrap();
    assert_eq!(here.json("replay old/plan.json old/matrix.mtx")["cost"], stored["cost"]);
    let rule = word(repository("tests/fixtures/run-rule-v1"));
    assert_eq!(here.json(&format!("plan old/matrix.mtx --checkpoint {rule}"))["cost"], stored["cost"]);
}

#[test]
#[cfg(feature = "learn")]
fn version_1_runs_resume() {
    for folder in ["run-paper-v1", "run-tokens-v1", "run-rule-v1", "run-wide-v1"] {
        let here = with_fixture(folder);
        let (before, after) = (here.json("train --resume old"), here.json("train --resume old --set episodes=40"));
        assert!(
            before["episodes"] == 20
                && after["episodes"] == 40
                && number(&after["updates"]) > number(&before["updates"])
        );
    }
}
