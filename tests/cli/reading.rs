//! Matrices as people save them.

use std::io::Write;

use crate::harness::*;

fn warnings(here: &Sandbox, line: &str) -> (serde_json::Value, String) {
    let output = here.run(&format!("plan {line} --strategy markowitz --json")).success().get_output().clone();
    let plan: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    let listed: String =
        plan["warnings"].as_array().unwrap().iter().map(|it| format!("warning: {}\n", it.as_str().unwrap())).collect();
    assert_eq!(listed, String::from_utf8_lossy(&output.stderr), "{line}");
    (plan, listed)
}

#[test]
fn every_sample_has_its_expected_outcome() {
    let (here, table) = (sandbox(), std::fs::read_to_string(repository("tests/data/inputs/EXPECTED.tsv")).unwrap());
    for row in table.lines().skip(1).map(|line| line.split('\t').collect::<Vec<_>>()) {
        let (file, flags) = (word(repository("tests/data/inputs").join(row[0])), row[2]);
        if row[1] == "refuse" {
            let causes =
                [("matlab", "MATLAB file"), ("linbox", "sparse row"), ("trig", "`cos`"), ("unicode", "`sqrt`")];
            here.fails(&format!("plan {file}"), causes.iter().find(|cause| row[0].starts_with(cause.0)).unwrap().1);
            continue;
        }
        if row[1] == "warn" {
            let warned = warnings(&here, &file).1;
            assert!(!warned.is_empty() && warned.contains(flags), "{file}: {warned}");
        }
        if !row[3].is_empty() {
            let (plan, warned) = warnings(&here, &format!("{file} {flags}"));
            assert_eq!(["rows", "columns", "nonzeros", "rank"].map(|key| plan[key].to_string()), row[3..7], "{file}");
            assert_eq!(warned, "", "{file}");
        }
    }
}

#[test]
fn each_flag_that_a_warning_names_silences_it() {
    let (here, mut tried) = (sandbox(), 0);
    for entry in std::fs::read_dir(repository("tests/data/inputs")).unwrap().flatten() {
        let file = word(entry.path());
        let output = here.command(&format!("plan {file} --strategy markowitz")).output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr).into_owned();
        for flags in said.split('`').filter(|part| output.status.success() && part.starts_with("--")) {
            let left = warnings(&here, &format!("{file} {flags}")).1;
            assert!(left.is_empty() || file.contains("edgelist") && left.contains("is a pattern"), "{file} {flags}");
            tried += 1;
        }
    }
    assert!(tried >= 22, "{tried}");
}

#[test]
fn the_summary_gives_the_format_and_the_names_and_a_modulus_is_written_back() {
    let here = sandbox();
    here.write("a.kira", "T[1,1]*(s)\nT[2,1]*(d-4)\n\nT[0,1]*(1)\nT[1, 1]*(2)\n");
    assert!(here.text("plan a.kira").contains("Read as Kira equations\nColumn names: T[2,1], T[1,1], T[0,1]"));
    here.write("b.sms", "2 2 5\n1 1 1\n1 2 2\n2 1 3\n2 2 1\n0 0 0\n");
    assert_eq!(here.json("plan b.sms --budget 0 --permuted c.sms --out plan.json")["rank"], 1);
    assert_eq!(here.json("plan c.sms --budget 0")["modulus"], 5);
    assert_eq!(here.json("replay plan.json b.sms")["rank"], 1);
    assert!(warnings(&here, "b.sms --modulus 7").1.contains("modulo 5, but they are taken modulo 7"));
    here.fails("plan b.sms --format numpy", "text, not a NumPy file");
}

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn tarred(members: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for (name, text) in members {
        let mut header = tar::Header::new_gnu();
        header.set_size(text.len() as u64);
        archive.append_data(&mut header, name, text.as_bytes()).unwrap();
    }
    archive.into_inner().unwrap()
}

#[test]
fn the_collections_extras_are_passed_over_and_other_matrices_are_not() {
    let here = sandbox();
    here.write("a.tar", tarred(&[("a/a_b.mtx", "1\n2\n"), ("a/a.mtx", "1,2\n3,4\n"), ("a/a_names.txt", "x y")]));
    assert_eq!(here.json("plan a.tar --budget 0")["rank"], 2);
    here.write("b.tar", tarred(&[("a/a.mtx", "1,2\n3,4\n"), ("b/b.mtx", "1\n")]));
    here.fails("plan b.tar", "several matrices, such as `a/a.mtx` and `b/b.mtx`");
    here.write("c.tar", tarred(&[("a.csv", "1,2\n3,?\n")]));
    here.fails("plan c.tar", "c.tar/a.csv:2: `?`");
}

#[test]
#[cfg(target_os = "linux")]
fn hostile_files_are_refused_under_a_cap_on_memory() {
    let here = sandbox();
    let rows = "0,0,0,0,0,0,0,0\n".repeat(1 << 20);
    let many = gzipped(rows.as_bytes()).repeat(6000);
    let mut bzip2 = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    bzip2.write_all(&rows.as_bytes()[..1 << 20]).unwrap();
    let npy = |shape: &str| {
        let header = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': {shape}, }}\n");
        [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes()].concat()
    };
    let cases: [(Vec<u8>, &str); 12] = [
        (gzipped(&many), "unpacks to more than the limit"),
        (many, "unpacks to more than the limit"),
        (bzip2.finish().unwrap().repeat(100_000), "unpacks to more than the limit"),
        ("[".repeat(1_000_000).into(), "200 deep"),
        (("{".repeat(1_000_000) + &"}".repeat(1_000_000)).into(), "200 deep"),
        (format!("1,{}", "(".repeat(1_000_000)).into(), "200 deep"),
        (npy("(60000, 60000)"), "cut short"),
        (npy("(4294967296, 4294967296)"), "more cells than the limit"),
        (npy(&"(".repeat(5000)), "records"),
        ("t\n3 1 1 1\nrua 900000000 900000000 9\n(9I3) (9I3) (9I3)\n1 1 1 1 1 1 1 1 1\n".into(), "cut short"),
        ("# name: A\n# type: matrix\n# rows: 900000000\n# columns: 900000000\n1 2\n".into(), "cut short"),
        ("SparseArray[Automatic, {900000000, 2}, 0, {1, {{0, 1}, {{1}}}, {1}}]".into(), "do not fit"),
    ];
    for (bytes, cause) in cases {
        here.write("file", bytes);
        let script = "ulimit -v 2000000; exec \"$0\" plan file --threads 1";
        let output = here.program("sh").args(["-c", script, env!("CARGO_BIN_EXE_pivotgym")]).output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(1) && said.contains(cause) && said.lines().count() == 1,
            "{cause}: {said}"
        );
    }
}
