use serde_json::json;

use crate::harness::*;

#[test]
fn the_rules_save_what_the_reference_says() {
    let report = sandbox().json("evaluate --size 5 --domain ring");
    assert_eq!(
        json!([report["size"], report["domain"], report["patterns"], report["paper_saving"]]),
        json!([5, "ring", 5624, 2.19])
    );
    let saving = |name: &str| number(&report["policies"][name]["saving"]);
    // Tie-breaking moves these a little.
    for (name, reference) in [
        ("optimal", 4.31),
        ("rollout", 4.19),
        ("lookahead", 4.09),
        ("min-fill", 2.23),
        ("weighted-fill", 1.63),
        ("markowitz", 1.68),
    ] {
        assert!((saving(name) - reference).abs() < 0.15, "{name} saves {}", saving(name));
    }
    assert!(saving("worst") < saving("random") && saving("random") < 0.0);
}

#[test]
fn a_sample_repeats_at_any_thread_count_and_covers_the_truth() {
    let here = sandbox();
    let sampled = |more: &str| here.json(&format!("evaluate --size 6 --sample 20000 --policies optimal,random {more}"));
    let report = sampled("--threads 1");
    assert_eq!(report, sampled("--threads 3"));
    assert_ne!(report["policies"], sampled("--seed 1")["policies"]);
    let optimal = &report["policies"]["optimal"];
    assert!((number(&optimal["saving"]) - 5.40887).abs() < 1.5 * number(&optimal["margins"]["saving"]));
    assert_eq!(report["policies"].as_object().unwrap().len(), 2);
}

#[test]
fn bad_checkpoints_get_one_line() {
    let here = sandbox();
    let whole = std::fs::read(repository("checkpoints/paper-ring4.safetensors")).unwrap();
    here.write("cut.safetensors", &whole[..whole.len() - 9]);
    here.write("big.txt", EXAMPLE);
    std::fs::create_dir(here.path("folder")).unwrap();
    here.fails("evaluate --checkpoint missing", "missing: no such checkpoint");
    here.fails("evaluate --checkpoint cut.safetensors", "cut.safetensors: not a whole checkpoint");
    here.fails("evaluate --checkpoint folder", "folder: the folder has no checkpoint");
    here.fails("evaluate --checkpoint paper-ring4 --size 5", "of size 4, not 5");
    here.fails("evaluate --checkpoint paper-ring5 --size 4", "of size 5, not 4");
    here.fails("evaluate --checkpoint paper-ring4 --patterns big.txt", "cannot play a pattern of size 6");
    here.fails("play --checkpoint paper-ring4 --domain field 11/11", "trained for the ring");
    here.fails("evaluate --checkpoint ring --size 9", "from 1 to 8");
    here.fails("evaluate --checkpoint ring --html missing/page.html", "missing/page.html: cannot write");
}

/// Evaluates each row of the table in `docs/results.md` that starts with a built-in checkpoint.
#[test]
fn the_shipped_checkpoints_give_the_documented_figures() {
    let (here, manual) = (sandbox(), std::fs::read_to_string(repository("docs/results.md")).unwrap());
    let rows = manual.lines().map(|line| line.split('|').map(|cell| cell.trim().trim_matches('*')).collect::<Vec<_>>());
    let rows: Vec<_> =
        rows.filter(|cells| cells.len() > 5 && cells[1].starts_with('`') && cells[2].parse::<u8>().is_ok()).collect();
    assert_eq!(rows.len(), 18, "eight paper checkpoints, and two token networks at five sizes");
    for cells in rows {
        let (name, size) = (cells[1].trim_matches('`'), cells[2]);
        let sample = if size < "7" { "" } else { "--sample 20000 --seed 7" };
        let report = here.json(&format!("evaluate --checkpoint {name} --size {size} --policies rollout {sample}"));
        let [agent, rollout] = ["checkpoint", "rollout"].map(|policy| &report["policies"][policy]);
        for (key, cell, rounding) in
            [("saving", cells[3], 0.011), ("gap_closed", cells[4], 0.11), ("optimal_share", cells[5], 0.11)]
        {
            let documented: f64 = cell.split(' ').next().unwrap().parse().unwrap();
            let tolerance = rounding + 2.0 * agent["margins"][key].as_f64().unwrap_or(0.0);
            assert!(
                (number(&agent[key]) - documented).abs() <= tolerance,
                "{key} of {name} at size {size} is {}",
                agent[key]
            );
        }
        let peer = if name.starts_with("paper") { &report["paper_saving"] } else { &rollout["saving"] };
        assert!(number(&agent["saving"]) >= number(peer) - 1e-9, "{name} at size {size} falls behind {peer}");
    }
}

#[test]
fn the_token_networks_find_the_optimum_of_the_papers_example() {
    for (name, optimum) in [("field", 11), ("ring", 15)] {
        assert_eq!(sandbox().json(&format!("play --checkpoint {name} {EXAMPLE}"))["cost"], optimum);
    }
}

#[test]
fn figures_redraws_the_paper() {
    let here = sandbox();
    assert_eq!(here.json("figures --max-size 6")["files"].as_array().unwrap().len(), 6);
    let table = String::from_utf8(here.read("figures/agent-table.svg")).unwrap();
    assert!(["3.27", "7.11", "5.41"].iter().all(|figure| table.contains(figure)), "the paper's ring6 and both optima");
}
