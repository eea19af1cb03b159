use serde_json::json;

use crate::harness::*;

#[test]
fn solve_agrees_with_an_independent_solver_on_3000_patterns() {
    let table = std::fs::read_to_string(repository("tests/data/values.tsv")).unwrap();
    let rows: Vec<Vec<&str>> = table.lines().map(|line| line.split('\t').collect()).collect();
    let here = sandbox();
    here.write("patterns", rows[1..].iter().map(|row| row[0]).collect::<Vec<_>>().join("\n"));
    let solved = here.json_lines("solve --patterns patterns");
    assert_eq!(solved.len(), 3000);
    for (row, solved) in rows[1..].iter().zip(solved) {
        for (name, expected) in rows[0].iter().zip(row).skip(1) {
            let found = solved.pointer(&format!("/{}", name.replace('_', "/"))).unwrap();
            assert_eq!(number(found), expected.parse::<f64>().unwrap(), "{name} of {}", row[0]);
        }
    }
}

#[test]
fn solve_gives_pivots_and_reads_standard_input() {
    let here = sandbox();
    let solved = here.json_lines(&format!("solve {EXAMPLE} 00/00"));
    assert_eq!(solved[0]["ring"]["all"]["best_pivot"], json!([0, 0]));
    assert_eq!(
        solved[1]["field"]["markowitz"],
        json!({"best": 0, "median": 0.0, "worst": 0, "best_pivot": null, "worst_pivot": null})
    );
    let mut piped = assert_cmd::Command::from_std(here.command("solve --patterns -"));
    piped.write_stdin("* * .\r\n. * *\r\n* . *\r\n").assert().stdout(here.text("solve 110/011/101"));
}

#[test]
fn play_lists_every_pivot_and_draws_the_loss() {
    let here = sandbox();
    let game = here.json(&format!("play --policy optimal --domain ring {EXAMPLE}"));
    assert_eq!((&game["cost"], &game["pivots"]), (&json!(15), &json!([[0, 0], [1, 1], [2, 2], [3, 3], [4, 4]])));
    let drawing = here.text(&format!("play --policy markowitz {EXAMPLE}"));
    for part in [
        ". . . . @ *",
        "fill-in 4, new fill 0, cost 12",
        "the optimum pays 11 from here, at (0, 0)",
        "Cost 32; the optimum is 11",
    ] {
        assert!(drawing.contains(part), "{drawing}");
    }
}

#[test]
fn bad_patterns_get_one_line() {
    let here = sandbox();
    here.write("bad.txt", "11/11\n110/01\n");
    here.fails("solve 110/01", "ragged");
    here.fails(&format!("play --policy optimal {}", ["11"; 65].join("/")), "at most 64x64");
    here.fails("solve --patterns bad.txt", "bad.txt:2: ragged");
    here.fails("solve --patterns missing.txt", "missing.txt: cannot read");
}

#[test]
fn wrong_usage_exits_with_2() {
    for line in [
        "solve",
        "play 11/11",
        "play --policy best 11/11",
        "evaluate",
        "evaluate --size 4 --all --sample 5",
        "solve 1 --threads 0",
    ] {
        sandbox().run(line).code(2);
    }
}

#[test]
fn a_reader_that_leaves_early_is_no_error() {
    let here = sandbox();
    here.write("many", "11/11\n".repeat(50_000));
    let mut child = here.spawn("solve --patterns many");
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
}

#[test]
fn completions_know_the_subcommands() {
    assert!(sandbox().text("completions bash").contains("--checkpoint"));
}
