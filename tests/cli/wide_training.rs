//! Training the wide network, and starting from trained weights.

use crate::harness::*;

const SHORT: &str = "train --config wide-quick --set size=14 --set smallest_size=10 --set episodes=192 --set evaluate_every=64 \
    --set warmup_steps=50 --set validation_size=12 --set validation_patterns=8";

#[test]
fn the_quick_preset_passes_least_new_fill_at_32x32() {
    let here = sandbox();
    here.text("train --config wide-quick --out run");
    let report = here.json("evaluate --checkpoint run --sample 300 --policies min-fill");
    let saving = |name: &str| number(&report["policies"][name]["saving"]);
    assert!(report["size"] == 32 && saving("checkpoint") > 1.5 * saving("min-fill"), "{report}");
}

#[test]
fn threads_and_resuming_do_not_change_the_weights() {
    let here = sandbox();
    let weights = |run: &str| here.read(&format!("{run}/last.safetensors"));
    here.text(&format!("{SHORT} --set decay_episodes=192 --out whole --threads 3"));
    here.text(&format!("{SHORT} --set decay_episodes=192 --set episodes=64 --out parts --threads 1"));
    here.text("train --resume parts --set episodes=192");
    here.text(&format!("{SHORT} --set decay_episodes=192 --seed 1 --out other"));
    assert!(weights("whole") == weights("parts") && weights("whole") != weights("other"));
}

#[test]
fn a_run_can_start_from_trained_weights_on_other_patterns() {
    let here = sandbox();
    let gently = "--set learning_rate=1e-5 --set columns=20 --set size=16 --set smallest_size=0 --set episodes=64 --set warmup_steps=50 --set validation_size=16 --set validation_patterns=8";
    assert!(
        number(&here.json(&format!("train --config wide-ring {gently} --from wide-ring --out run"))["updates"]) > 0.0
    );
    let report = here.json("evaluate --checkpoint run --sample 200 --policies rollout");
    assert!(number(&report["policies"]["checkpoint"]["saving"]) > number(&report["policies"]["rollout"]["saving"]));
    here.text("train --config ring7 --set episodes=5 --set validation_patterns=8 --from paper-ring7 --out paper");
    let report = here.json("evaluate --checkpoint paper --sample 2000 --policies min-fill");
    assert!(number(&report["policies"]["checkpoint"]["saving"]) > number(&report["policies"]["min-fill"]["saving"]));
}

#[test]
fn weights_that_do_not_fit_and_sizes_out_of_reach_get_one_line() {
    let here = sandbox();
    here.fails("train --config wide-ring --from ring", "`architecture = \"tokens\"`, but the config has \"wide\"");
    here.fails("train --config ring6 --from paper-ring7", "`size = 7`, but the config has 6");
    here.fails("train --config wide-ring --set size=65", "to 64, not 65");
    here.fails("train --config ring7 --set size=16", "to 8");
    assert!(!here.path("runs").exists());
}
