//! The files that a run trains on.

use crate::harness::*;

#[test]
fn a_sweep_refuses_runs_that_were_trained_on_other_patterns() {
    let here = sandbox();
    let sweep = "sweep --config ring4 --set episodes=20 --seeds 1 --out sweep";
    let with_patterns = format!("{sweep} --set patterns=starts.txt");
    here.write("starts.txt", "110/011/101\n");
    assert_eq!(here.json(&with_patterns), here.json(&with_patterns));
    here.fails(sweep, "`patterns` has changed");
    here.write("starts.txt", "111/111/111\n");
    here.fails(&with_patterns, "`patterns` has changed");
}

#[test]
fn a_sweep_refuses_runs_that_were_trained_on_other_matrices() {
    let here = sandbox();
    let sweep = |folder: &str| {
        format!(
            "sweep --config rule-ring --set episodes=4 --set batch_size=2 --seeds 1 --out sweep --set matrices={folder}"
        )
    };
    for folder in ["first", "second"] {
        std::fs::create_dir(here.path(folder)).unwrap();
        ["a", "b"].iter().for_each(|name| here.write(&format!("{folder}/{name}.csv"), "1,2,3\n4,5,6\n7,8,10\n"));
    }
    assert_eq!(here.json(&sweep("first")), here.json(&sweep("first")));
    here.fails(&sweep("second"), "`matrices` has changed");
    here.write("first/a.csv", "1,2\n3,4\n");
    here.fails(&sweep("first"), "`matrices` has changed");
}

#[test]
fn a_users_own_start_patterns_are_never_deleted_or_replaced() {
    let here = sandbox();
    std::fs::create_dir(here.path("run")).unwrap();
    let own = "# mine\n11111/11111\n";
    here.write("run/start-patterns.txt", own);
    here.write("other.txt", "11/11\n");
    let train = "train --config ring4 --set episodes=20 --out run";
    here.fails(&format!("{train} --set patterns=run/start-patterns.txt"), "does not fit");
    here.fails(&format!("{train} --set patterns=other.txt"), "would replace this file");
    here.text(&format!("{train} --set size=5 --set patterns=run/start-patterns.txt"));
    assert_eq!(here.read("run/start-patterns.txt"), own.as_bytes());
}
