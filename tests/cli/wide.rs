//! The game past 8x8.

use serde_json::Value;

use crate::harness::*;

/// The rows of one size of the reference file. Their patterns are written to `patterns.txt`.
struct Reference(Vec<std::collections::HashMap<String, String>>);

impl Reference {
    fn new(here: &Sandbox, size: usize, most: usize) -> Self {
        let text = std::fs::read_to_string(repository("tests/data/wide.tsv")).unwrap();
        let mut lines = text.lines().map(|line| line.split('\t').map(String::from));
        let header = lines.next().unwrap();
        let all = lines.map(|cells| header.clone().zip(cells).collect::<std::collections::HashMap<_, _>>());
        let rows: Vec<_> = all.filter(|row| row["size"] == size.to_string()).take(most).collect();
        here.write("patterns.txt", rows.iter().map(|row| row["pattern"].clone() + "\n").collect::<String>());
        Self(rows)
    }

    fn column(&self, domain: &str, name: &str) -> Vec<f64> {
        self.0.iter().map(|row| row[&format!("{domain}_{name}")].parse().unwrap()).collect()
    }

    /// The share of the gap to the best known costs that `costs` close, in percent.
    fn gap_closed(&self, domain: &str, costs: &[f64]) -> f64 {
        let markowitz = self.column(domain, "markowitz_mean");
        let saved =
            |costs: &[f64]| costs.iter().zip(&markowitz).map(|(cost, mean)| (mean - cost) / mean.max(1.0)).sum::<f64>();
        100.0 * saved(costs) / saved(&self.column(domain, "best_known"))
    }
}

fn costs(here: &Sandbox, player: &str) -> Vec<f64> {
    here.json_lines(&format!("play {player} --patterns patterns.txt"))
        .iter()
        .map(|game| number(&game["cost"]))
        .collect()
}

#[test]
fn solve_finds_the_reference_optima() {
    let here = sandbox();
    for size in [9, 10, 12] {
        let reference = Reference::new(&here, size, usize::MAX);
        let solved = here.json_lines("solve --patterns patterns.txt --time-limit 1000");
        for domain in ["field", "ring"] {
            let found: Vec<f64> = solved.iter().map(|line| number(&line[domain]["all"]["best"])).collect();
            assert_eq!(found, reference.column(domain, "optimum"));
            assert!(
                solved
                    .iter()
                    .all(|line| line[domain]["all"]["proved"] == true && line[domain]["all"]["median"].is_null())
            );
        }
    }
}

#[test]
fn past_its_time_limit_solve_gives_the_best_found_and_says_so() {
    let here = sandbox();
    let reference = Reference::new(&here, 64, 1);
    let output =
        here.run("solve --patterns patterns.txt --time-limit 0.1 --domain ring --json").success().get_output().clone();
    let solved: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).starts_with("warning: the time limit"));
    assert!(
        solved["ring"]["all"]["proved"] == false
            && solved["warnings"][0].is_string()
            && solved["field"]["all"]["best"].is_null()
    );
    assert!(number(&solved["ring"]["all"]["best"]) < 1.2 * reference.column("ring", "markowitz_mean")[0]);
}

#[test]
fn the_wide_agents_beat_rollout_and_with_a_beam_the_reference_beam() {
    let here = sandbox();
    for (size, least, beam) in [(12, 0.0, 256), (16, 88.0, 64), (32, 76.0, 4), (64, 65.0, 2)] {
        let reference = Reference::new(&here, size, usize::MAX);
        for domain in ["field", "ring"] {
            let ours =
                |more: &str| reference.gap_closed(domain, &costs(&here, &format!("--checkpoint wide-{domain} {more}")));
            let theirs = |name| reference.gap_closed(domain, &reference.column(domain, name));
            let (greedy, searching) = (ours(""), ours(&format!("--beam {beam}")));
            assert!(greedy > theirs("rollout").max(least), "{domain} at {size}: {greedy}");
            assert!(searching >= theirs("beam").max(greedy), "{domain} at {size}: {searching}");
        }
    }
}

#[test]
fn a_beam_helps_the_small_networks_too() {
    let here = sandbox();
    let gap = |beam| {
        number(
            &here.json(&format!("evaluate --checkpoint paper-ring6 --sample 500 --beam {beam}"))["policies"]["checkpoint"]
                ["gap_closed"],
        )
    };
    assert!(gap(8) > gap(1) + 10.0);
}

#[test]
fn evaluate_plays_the_suite_and_its_records_are_those_that_are_listed() {
    let here = sandbox();
    for (size, patterns, reference) in [(10, 1000, "optimum"), (12, 300, "optimum"), (32, 1000, "best known")] {
        let report = here.json(&format!("evaluate --size {size} --domain ring --policies optimal,min-fill"));
        assert!(report["patterns"] == patterns && report["reference"] == reference && report["suite"] == 1);
        let listed = here.json_lines(&format!("suite list --size {size}"));
        let mean = listed.iter().map(|line| number(&line["ring"]["best"])).sum::<f64>() / f64::from(patterns);
        assert!((number(&report["policies"]["optimal"]["mean_cost"]) - mean).abs() < 1e-9);
        assert!((15.0..65.0).contains(&number(&report["policies"]["min-fill"]["gap_closed"])));
    }
}

#[test]
fn the_records_command_gives_the_built_in_records() {
    let here = sandbox();
    here.text("suite records --size 9 --effort 1 --out 9.tsv");
    assert!(here.read("9.tsv") == std::fs::read(repository("suite/v1/9.tsv")).unwrap());
}

#[test]
fn a_policy_that_beats_the_best_known_is_told() {
    let here = sandbox();
    Reference::new(&here, 32, 12);
    let printed = here.text("evaluate --checkpoint wide-ring --beam 64 --patterns patterns.txt --policies optimal");
    assert!(printed.contains("checkpoint beat the best known cost on"), "{printed}");
}

#[test]
fn rectangles_are_played_to_their_rank() {
    let here = sandbox();
    for pattern in [["1"; 40].map(|_| "111".to_string()).join("/"), ["1".repeat(40).as_str(); 3].join("/")] {
        for player in ["--policy search", "--policy optimal", "--checkpoint wide-field"] {
            let game = here.json(&format!("play {player} {pattern}"));
            assert_eq!(game["pivots"].as_array().unwrap().len(), 3);
            assert_eq!(
                game["cost"],
                if pattern.starts_with("111/") { 39 * 5 + 38 * 3 } else { 2 + 4 * 39 + 1 + 2 * 38 }
            );
        }
    }
}

#[test]
fn what_does_not_fit_gets_one_line() {
    let here = sandbox();
    here.write("large.txt", ("1 ".repeat(65) + "\n").repeat(65));
    here.fails("solve --patterns large.txt", "at most 64x64");
    here.fails("evaluate --size 65", "from 1 to 64");
    here.fails("evaluate --checkpoint paper-ring7 --size 16", "network is of size 7, not 16");
    here.fails("evaluate --checkpoint ring --size 16", "`wide-ring` plays up to 64");
    here.fails("evaluate --size 16 --policies worst", "up to 8x8 only");
    here.fails("suite list --size 11", "9, 10, 12, 16, 32 and 64");
}

#[test]
fn with_a_count_of_steps_play_repeats_and_the_agents_search_leads() {
    let here = sandbox();
    let reference = Reference::new(&here, 32, 40);
    for (agent, domain) in [("wide-ring", "ring"), ("wide-field", "field")] {
        let greedy = costs(&here, &format!("--checkpoint {agent}"));
        let searched = costs(&here, &format!("--checkpoint {agent} --steps 150000"));
        assert_eq!(searched, costs(&here, &format!("--checkpoint {agent} --steps 150000 --threads 1")));
        let plain = costs(&here, &format!("--policy search --domain {domain} --steps 150000"));
        let [greedy, searched, plain] = [greedy, searched, plain].map(|costs| reference.gap_closed(domain, &costs));
        assert!(searched > greedy + 5.0 && searched > plain, "{greedy} {searched} {plain}");
    }
}

#[test]
fn a_budget_gives_whole_games_and_a_curve_of_each_policy() {
    let here = sandbox();
    Reference::new(&here, 16, 5);
    let rank = |player: &str| {
        let games = here.json_lines(&format!("play {player} --patterns patterns.txt"));
        games.iter().map(|game| game["pivots"].as_array().unwrap().len()).collect::<Vec<_>>()
    };
    assert_eq!(rank("--checkpoint wide-ring --budget 0").len(), 5);
    assert!(rank("--policy search --budget 0.002").iter().all(|&pivots| pivots > 8));
    here.text("evaluate --checkpoint wide-ring --patterns patterns.txt --budget 0.004 --html page.html");
    assert!(String::from_utf8(here.read("page.html")).unwrap().contains("<svg"));
    let report = here.json("evaluate --checkpoint wide-ring --patterns patterns.txt --steps 100000 --curve");
    for policy in ["checkpoint", "search"] {
        let curve = report["curves"][policy].as_array().unwrap();
        assert!(curve.len() > 1 && curve.iter().all(|point| number(&point["seconds"]) > 0.0), "{curve:?}");
    }
    here.fails("play --checkpoint ring --budget 1 110/011/101", "wide");
}
