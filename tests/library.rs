//! What only a caller of the library can meet.

use pivotgym::agent::Checkpoint;
use pivotgym::policy::play;
use pivotgym::{Domain, Pattern};

#[test]
fn an_agent_refuses_the_other_domain() {
    let (agent, pattern) =
        (Checkpoint::load("ring").unwrap().agent().unwrap(), "111/111/111".parse::<Pattern>().unwrap());
    assert_eq!(play(&agent, pattern, Domain::Ring, 0).unwrap().cost, 15);
    let refusal = play(&agent, pattern, Domain::Field, 0).unwrap_err().to_string();
    assert_eq!(refusal, "the checkpoint was trained for the ring, not the field");
}

#[test]
#[cfg(feature = "learn")]
fn a_deserialised_config_is_checked_before_a_run_starts() {
    use pivotgym::learn::{Device, train};
    let folder = tempfile::tempdir().unwrap();
    for key in ["evaluate_every", "steps_per_update", "batch_size", "envs"] {
        let config = toml::from_str(&format!("size = 3\nepisodes = 5\n{key} = 0")).unwrap();
        let refusal = train(&config, folder.path().join("run"), Device::Cpu, &pivotgym::Silent).unwrap_err();
        assert!(refusal.to_string().starts_with(&format!("`{key}` must be from 1")), "{refusal}");
    }
    assert!(!folder.path().join("run").exists());
}
