use serde_json::json;

use crate::harness::*;

const SWEEP: &str =
    "sweep --config ring4 --set episodes=200 --set warmup_steps=20 --grid order=given,sorted --seeds 2 --out sweep";

#[test]
fn a_sweep_trains_each_run_once_and_summarises() {
    let here = sandbox();
    assert_eq!(here.text(&format!("{SWEEP} --count")), "4\n");
    let task = here.json(&format!("{SWEEP} --task 3"));
    let summary = here.json(SWEEP);
    let sorted = &summary["settings"][1];
    assert_eq!((&sorted["setting"], &sorted["seconds"]["values"][1]), (&json!(["order=sorted"]), &task["seconds"]));
    assert_eq!(here.json(SWEEP), summary, "finished runs are skipped, so even their times stay");

    let evaluated = here.json("evaluate --checkpoint sweep/order=sorted/seed-1");
    assert_eq!(sorted["saving"]["values"][1], evaluated["policies"]["checkpoint"]["saving"]);
    assert!(number(&sorted["saving"]["low"]) <= number(&sorted["saving"]["iqm"]));

    here.fails(&format!("{SWEEP} --set batch_size=7"), "`batch_size` cannot change");
    here.fails(&format!("{SWEEP} --grid n_step=1,2"), "did you mean `n_steps`");
    here.fails(&format!("{SWEEP} --task 4"), "there is no task 4");
}
