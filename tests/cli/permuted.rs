//! What `plan --permuted` writes, as other programs will read it.

use crate::harness::*;

/// The file written for a diagonal SMS matrix with these entries, and more lines after them.
fn written(entries: &[&str], more: &str, name: &str) -> Vec<String> {
    let here = sandbox();
    let lines: String = (1..).zip(entries).map(|(index, entry)| format!("{index} {index} {entry}\n")).collect();
    here.write("in.sms", format!("{0} {0} M\n{lines}{more}0 0 0\n", entries.len()));
    let plan = here.json(&format!("plan in.sms --budget 0 --permuted {name}"));
    assert_eq!(here.json(&format!("plan {name} --budget 0"))["rank"], plan["rank"]);
    String::from_utf8(here.read(name)).unwrap().lines().map(Into::into).collect()
}

fn header_and_values(lines: &[String]) -> (&str, Vec<&str>) {
    let mut values: Vec<&str> = lines[1..lines.len() - 1].iter().map(|line| line.rsplit(' ').next().unwrap()).collect();
    values.sort();
    (&lines[0], values)
}

#[test]
fn whole_values_are_integers_under_m() {
    let lines = written(&["1.2E1", "1", "+4/2", "-7.0", "5"], "2 2 2\n5 5 -5\n", "out.sms");
    assert_eq!(header_and_values(&lines), ("5 5 M", vec!["-7", "12", "2", "3"]));
}

#[test]
fn other_values_get_another_header() {
    assert_eq!(header_and_values(&written(&["2/3", "0.25", "3"], "", "out.sms")), ("3 3 R", vec!["1/4", "2/3", "3"]));
    assert_eq!(header_and_values(&written(&["x + 1", "1e999999"], "", "out.sms")), ("2 2 R", vec!["1e999999", "x+1"]));
}

#[test]
fn matrix_market_says_integer_only_within_64_bits() {
    let (largest, field) = (i64::MAX.to_string(), |lines: Vec<String>| lines[0].split(' ').nth(3).unwrap().to_owned());
    assert_eq!(field(written(&[&largest, "+2"], "", "out.mtx")), "integer");
    assert_eq!(field(written(&[&largest], "1 1 1\n", "out.mtx")), "real");
    assert_eq!(field(written(&["9223372036854775808"], "", "out.mtx")), "real");
    assert_eq!(written(&["+2"], "", "out.mtx")[2], "1 1 2");
}
