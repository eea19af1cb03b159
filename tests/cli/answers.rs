//! `det`, `linsolve`, `nullspace` and `reduce`.

use serde_json::json;

use crate::harness::*;

fn with_files() -> Sandbox {
    let here = sandbox();
    here.write("square.csv", "x,1\n1,y\n");
    here.write("b.csv", "1,0\n0,x\n");
    here.write("system.kira", "T[2,1]*(d-4)\nT[1,1]*(-s)\n\nT[1,2]*(s)\nT[1,1]*(3-d)\nT[0,1]*(1)\n");
    here
}

#[test]
fn the_readmes_system_gives_the_readmes_answer() {
    let printed = sandbox().text(&format!("linsolve {}", word(repository("examples/ladder.csv"))));
    let readme = std::fs::read_to_string(repository("README.md")).unwrap();
    assert!(printed.lines().count() == 2 && readme.contains(&printed), "{printed}");
    assert!(readme.contains(&std::fs::read_to_string(repository("examples/ladder.csv")).unwrap()));
}

#[test]
fn each_command_gives_its_keys_and_uses_the_names() {
    let here = with_files();
    let det = here.json("det square.csv");
    assert_eq!(
        [&det["determinant"], &det["variables"], &det["warnings"]],
        [&json!("x*y - 1"), &json!(["x", "y"]), &json!([])]
    );
    assert!(number(&det["multiplications"]) > 0.0 && det["inversions"].is_number());
    assert_eq!(here.text("det square.csv --at x=1/2,y=-4"), "-3\n");
    assert_eq!(here.text("det square.csv --at x=3 --modulus 1000000007"), "3*y + 1000000006\n");
    assert_eq!(
        here.json("linsolve square.csv --rhs b.csv --wanted 1")["entries"],
        json!([[1, 0, "-1/(x*y - 1)"], [1, 1, "x^2/(x*y - 1)"]])
    );
    assert_eq!(here.json("nullspace square.csv --at x=2,y=0.5")["entries"], json!([[0, 0, "-1/2"], [0, 1, "1"]]));
    assert_eq!(
        here.text("reduce system.kira --wanted 'T[2, 1],T[1,1]'"),
        "T[2,1] = (s/(d - 4))*T[1,1]\nT[1,1] = T[1,1]\n"
    );
    here.write("free.txt", "T[2,1]  # 3\r\n\r\nT[0,1]\r\n");
    assert_eq!(here.json("reduce system.kira --wanted 2 --free @free.txt")["entries"], json!([[2, 0, "(d - 4)/s"]]));
    here.write("removable.csv", "1/x,1\n0,3*x\n");
    assert_eq!(here.text("det removable.csv --at x=0"), "3\n");
    here.write("spurious.csv", "d-4,d^2-16\n");
    assert_eq!(here.text("reduce spurious.csv --wanted 0 --free 1 --at d=4"), "x[0] = (-8)*x[1]\n");
    here.write("wide.csv", "1,1,1,6\n");
    assert_eq!(here.json("linsolve wide.csv")["free"], json!([1, 2]));
}

#[test]
fn points_give_values_and_poles_however_the_table_is_saved() {
    let here = with_files();
    for table in [
        "x,y\n0,5\n1/2,2\n2,1\n",
        "My points\r\n\"\";y;x\r\n0;5;0\r\n1;2;0,5\r\n\r\n2;1;2\r\n",
        "# x y\n0.0e0 5\n.5 2\n2 1",
    ] {
        here.write("points.csv", table);
        let found = here.json("linsolve square.csv --rhs b.csv --wanted 1 --points points.csv");
        assert_eq!(
            (&found["cells"], &found["values"]),
            (&json!([[1, 0], [1, 1]]), &json!([["1", "0"], null, ["-1", "4"]]))
        );
        assert!(number(&found["evaluation_seconds"]) > 0.0);
    }
    for (prime, last) in [(7, "6"), (9223372036854775783u64, "9223372036854775782")] {
        assert_eq!(
            here.json(&format!("det square.csv --points points.csv --modulus {prime}"))["values"],
            json!([[last], ["0"], ["1"]])
        );
    }
    here.write("bad.csv", "x,z\n1,2\n");
    here.fails("det square.csv --points bad.csv", "bad.csv:1: the variable `y` has no column");
    here.write("bad.csv", "x,y\n1,2\n1,n/a\n");
    here.fails("det square.csv --points bad.csv", "bad.csv:3: `n/a` is not a plain rational number");
    here.write("bad.csv", "x,y\n# a comment\n#DIV/0!,2\n");
    here.fails("det square.csv --points bad.csv", "bad.csv:3: `#DIV/0!` is not an entry");
    here.write("bad.txt", "0\n#N/A\n");
    here.fails("linsolve square.csv --rhs b.csv --wanted @bad.txt", "bad.txt:2: `#N/A`");
    here.write("empty.txt", "");
    let warning = here.run("linsolve square.csv --rhs b.csv --wanted @empty.txt").success().get_output().stderr.clone();
    assert!(String::from_utf8_lossy(&warning).contains("empty.txt: the file names no column"));
}

#[test]
fn answers_are_written_for_other_programs() {
    let here = with_files();
    here.text("linsolve square.csv --rhs b.csv --out x.sms");
    assert_eq!(here.text("det x.sms"), "x/(x*y - 1)\n");
    here.write("names.csv", ",\"Run[\"\"x\"\"]\",u\nrow,2*k_1,-4*D\n");
    here.text("reduce names.csv --wanted 0 --out rules.m");
    assert_eq!(here.read("rules.m"), b"{\"Run[\\\"x\\\"]\" -> (2*\"D\"/\"k_1\")*u}\n");
    here.text("nullspace square.csv --at x=1,y=1 --out null.mtx");
    assert!(here.read("null.mtx").ends_with(b"integer general\n1 2 2\n1 1 -1\n1 2 1\n"));
    here.run("det square.csv --at x=1/2,y=1 --out det.mtx").code(1).stdout("-1/2\n");
}

#[test]
fn a_plan_for_a_question_replays_and_any_plan_can_be_followed() {
    let here = sandbox();
    let torus = word(repository("examples/torus.mtx"));
    let plan = here.json(&format!("plan {torus} --free 700-767 --wanted 0-9 --iterations 2 --out plan.json"));
    assert!(
        plan["version"] == 2
            && plan["pivots"].as_array().unwrap().iter().all(|it| number(&it[0]) < 448.0 && number(&it[1]) < 700.0)
    );
    assert!(number(&plan["cost"]) < number(&plan["markowitz_cost"]));
    assert_eq!(here.json(&format!("replay plan.json {torus}"))["cost"], plan["cost"]);
    let entries = |more: &str| here.json(&format!("reduce {torus} --wanted 0-9 {more}"))["entries"].clone();
    assert_eq!(entries("--plan plan.json"), entries("--strategy leftmost"));
}

#[test]
fn what_has_no_answer_gets_one_line() {
    let here = with_files();
    here.write("clash.csv", ",u,v,b\nfirst,1,x,1\nsecond,2,2*x,3\n");
    here.write("pole.csv", "1/(x-1)\n");
    for (line, cause) in [
        ("linsolve clash.csv", "there is no solution: row `"),
        ("det clash.csv", "needs a square matrix, not 2x3"),
        ("reduce system.kira --wanted 0 --free 3", "the free columns do not suffice"),
        ("reduce system.kira --wanted top", "no column is named `top`"),
        ("reduce square.csv --wanted 0-2", "there is no column 2 among 2"),
        ("det square.csv --at z=1", "has no variable `z`"),
        ("det square.csv --at x=1/0", "not a plain rational number"),
        ("inverse clash.csv", "needs a square matrix"),
        ("det pole.csv --at x=1", "has a pole"),
        ("det square.csv --out square.csv", "would overwrite"),
        ("det square.csv --modulus 6", "must be a prime"),
        ("linsolve square.csv --rhs pole.csv", "has 1 rows, but the matrix has 2"),
    ] {
        here.fails(line, cause);
    }
}

#[test]
#[cfg(unix)]
fn long_work_shows_progress_and_ctrl_c_ends_it() {
    use std::io::BufRead;
    let here = with_files();
    here.write(
        "powers.csv",
        (1..9u32)
            .map(|base| (0..8).map(|power| base.pow(power).to_string()).collect::<Vec<_>>().join(",") + "\n")
            .collect::<String>(),
    );
    let mut child = here.spawn("det powers.csv --budget 1000 --threads 1");
    assert!(
        std::io::BufReader::new(child.stderr.take().unwrap()).lines().next().unwrap().unwrap().starts_with("searching")
    );
    let output = signal(child, "INT");
    assert_eq!((output.status.code(), output.stdout.len()), (Some(130), 0));
}

#[test]
#[ignore = "needs PIVOTGYM_TEST_DATA"]
fn an_answer_too_large_is_refused_with_the_way_to_values() {
    let (here, circuit) = (sandbox(), word(test_data("systems/circuit_ua741.sms")));
    let output = here.run(&format!("linsolve {circuit} --wanted 3")).code(1).get_output().clone();
    assert!(String::from_utf8_lossy(&output.stderr).contains("--at or --points"));
}

#[test]
#[ignore = "needs PIVOTGYM_TEST_DATA"]
fn integral_reductions_need_few_multiplications() {
    let (here, table) = (sandbox(), std::fs::read_to_string(test_data("systems/REFERENCE.tsv")).unwrap());
    for row in table.lines().filter(|line| line.starts_with("ibp_")).map(|line| line.split('\t').collect::<Vec<_>>()) {
        let beside = |kind: &str| word(test_data(&format!("systems/{}.{kind}", row[0].split('.').next().unwrap())));
        let file = word(test_data("systems").join(row[0]));
        let names: Vec<String> = pivotgym::sparse::Matrix::read(test_data("systems").join(row[0]))
            .unwrap()
            .variables()
            .map(Into::into)
            .collect();
        here.write("points.csv", names.join(",") + "\n");
        let found = here.json(&format!(
            "reduce {file} --wanted @{} --free @{} --points points.csv --modulus 2305843009213693951",
            beside("wanted"),
            beside("free")
        ));
        assert!(
            number(&found["multiplications"]) <= 0.85 * row[8].parse::<f64>().unwrap(),
            "{}: {}",
            row[0],
            found["multiplications"]
        );
    }
}
