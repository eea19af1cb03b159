use serde_json::{Value, json};

use crate::harness::*;

fn example() -> String {
    word(repository("examples/torus.mtx"))
}

#[test]
fn a_search_by_iterations_repeats_at_any_thread_count_and_beats_the_passes() {
    let here = sandbox();
    let plan = |more: &str| here.json(&format!("plan {} --domain ring {more}", example()));
    let searched = plan("--iterations 12 --threads 1");
    assert_eq!(searched, plan("--iterations 12 --threads 3"));
    assert_eq!(searched["markowitz_cost"], plan("--strategy markowitz")["cost"]);
    for strategy in ["markowitz", "min-fill", "learned"] {
        assert!(number(&searched["cost"]) < number(&plan(&format!("--strategy {strategy}"))["cost"]), "{strategy}");
    }
    assert_eq!(plan("--budget 0")["cost"], plan("--strategy min-fill")["cost"]);
}

#[test]
fn the_plan_replays_and_is_the_diagonal_of_the_permuted_matrix() {
    let here = sandbox();
    let mut plan = here
        .json(&format!("plan {} --iterations 2 --out plan.json --permuted permuted.mtx --picture fill.svg", example()));
    let expected = json!({"rank": plan["rank"], "cost": plan["cost"], "counted": "operations", "domain": "field", "extra_pivots": []});
    assert_eq!(here.json(&format!("replay plan.json {}", example())), expected);
    plan["pivots"] = (0..plan["rank"].as_u64().unwrap()).map(|step| json!([step, step])).collect();
    here.write("diagonal.json", plan.to_string());
    assert_eq!(here.json("replay diagonal.json permuted.mtx"), expected);
    assert!(String::from_utf8(here.read("fill.svg")).unwrap().contains("entries of fill"));
}

#[test]
fn a_symbolic_plan_meets_other_values() {
    let here = sandbox();
    here.write("symbolic.csv", "x,1\n1,x\n");
    here.write("singular.csv", "1,1\n1,1\n");
    assert!(here.text("plan symbolic.csv --budget 0 --out plan.json").contains("of rank 2\nVariables: x"));
    here.fails("replay plan.json singular.csv", "vanishes at step 2 of 2");
    here.fails(&format!("replay plan.json {}", example()), "the plan is for a 2x2 matrix");
    here.write("cut.json", &here.read("plan.json")[..60]);
    here.fails("replay cut.json singular.csv", "cut.json:1: not a whole plan");
}

#[test]
fn bad_requests_get_one_line_and_a_vast_empty_matrix_is_no_trouble() {
    let here = sandbox();
    here.write("half.csv", "1,2\n3,1/2\n");
    here.write("vast.sms", "1000000000 1000000000 M\n999999999 7 1\n0 0 0\n");
    let mut seed = 1u64;
    let mut random = || (seed = seed * 48271 % 2147483647, seed % 1500 + 1).1;
    let entries: String = (0..9000).map(|_| format!("{} {}\n", random(), random())).collect();
    here.write("fills.mtx", format!("%%MatrixMarket matrix coordinate pattern general\n1500 1500 9000\n{entries}"));
    here.fails("plan fills.mtx --memory 1", "past the memory limit of 1 MiB");
    here.fails("plan half.csv --modulus 2", "half.csv:2: `1/2` does not exist modulo 2");
    here.fails("plan half.csv --modulus 91", "must be a prime");
    here.fails("plan half.csv --permuted half.csv", "would overwrite");
    here.fails("plan half.csv --permuted out.mtx", "end the name in .sms");
    here.fails("plan half.csv --checkpoint ring", "plays small patterns");
    here.fails("evaluate --checkpoint rule-ring", "use it with `plan --checkpoint`");
    assert_eq!(here.json("plan vast.sms")["pivots"], json!([[999999998, 6]]));
}

#[test]
#[cfg(unix)]
fn ctrl_c_gives_the_best_plan_so_far() {
    use std::io::BufRead;
    let here = sandbox();
    let mut child = here.spawn(&format!("plan {} --budget 1000 --threads 1 --json", example()));
    let mut log = std::io::BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(log.next().unwrap().unwrap().starts_with("searching"));
    let output = signal(child, "INT");
    let plan: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(output.status.code() == Some(130) && number(&plan["cost"]) < number(&plan["markowitz_cost"]));
}

#[test]
#[cfg(feature = "learn")]
fn a_rule_learns_repeats_resumes_and_trains_on_a_folder() {
    let here = sandbox();
    let train = "train --config rule-ring --set matrix_size=[40,80] --set validation_matrices=28 --set evaluate_every=560 --set decay_episodes=3360";
    let first = here.json(&format!("{train} --set episodes=56 --out steps --threads 1"));
    let last = here.json("train --resume steps --set episodes=3360");
    assert!(number(&last["validation_saving"]) > number(&first["validation_saving"]) + 2.0, "{first} {last}");
    here.text(&format!("{train} --set episodes=3360 --out whole"));
    assert!(here.read("steps/last.safetensors") == here.read("whole/last.safetensors"));

    std::fs::create_dir(here.path("mine")).unwrap();
    let own = "train --config rule-ring --set matrices=mine --set episodes=8 --set batch_size=2 --out own";
    here.fails(own, "training needs two");
    ["mine/a.mtx", "mine/b.MTX"]
        .iter()
        .for_each(|name| here.write(name, std::fs::read(repository("examples/torus.mtx")).unwrap()));
    assert!(here.text(own).contains("plan MATRIX --checkpoint own"));
    assert_eq!(here.json("plan mine/a.mtx --checkpoint own")["strategy"], "learned");
}

/// The rows of a folder's `REFERENCE.tsv`, with the path in place of the file's name.
fn references(folder: &str) -> Vec<Vec<String>> {
    let table = std::fs::read_to_string(test_data(folder).join("REFERENCE.tsv")).unwrap();
    let row = |line: &str| {
        line.split('\t')
            .enumerate()
            .map(|(index, cell)| if index == 0 { word(test_data(folder).join(cell)) } else { cell.into() })
            .collect()
    };
    table.lines().skip(1).map(row).collect()
}

#[test]
#[ignore = "needs PIVOTGYM_TEST_DATA"]
fn public_files_give_their_listed_shapes_or_a_named_cause() {
    let here = sandbox();
    for row in references("formats") {
        let line = format!("plan {} --strategy markowitz", row[0]);
        match [
            ("Montgomery", "keep one matrix in a file"),
            ("skew_fp64", "`inf` is not an exact value"),
            ("pattern_with_values", "a pattern has no values"),
        ]
        .iter()
        .find(|(name, _)| row[0].contains(name))
        {
            Some((_, cause)) => here.fails(&line, cause),
            None => assert_eq!(
                ["rows", "columns", "nonzeros"].map(|key| here.json(&line)[key].to_string()),
                row[1..4],
                "{}",
                row[0]
            ),
        }
    }
}

#[test]
#[ignore = "needs PIVOTGYM_TEST_DATA"]
fn real_matrices_have_their_ranks_and_the_learned_rule_keeps_its_lead() {
    let (here, mut log_ratios) = (sandbox(), Vec::new());
    for row in references("matrices") {
        let plan = here.json(&format!("plan {} --domain ring --strategy learned", row[0]));
        assert_eq!(["rows", "columns", "nonzeros"].map(|key| plan[key].to_string()), row[2..5], "{}", row[0]);
        assert!(row[5].is_empty() || row[5].parse::<u64>().ok() == plan["rank"].as_u64(), "{}", row[0]);
        log_ratios.extend(
            row[6]
                .parse::<f64>()
                .ok()
                .filter(|&markowitz| markowitz > 0.0)
                .map(|markowitz| (number(&plan["cost"]) / markowitz).ln()),
        );
    }
    let geometric_mean = (log_ratios.iter().sum::<f64>() / log_ratios.len() as f64).exp();
    assert!(geometric_mean <= 0.79, "{geometric_mean}");
}
