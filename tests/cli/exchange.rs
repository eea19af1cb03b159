use std::collections::BTreeMap;

use pivotgym::{Grid, Pattern};
use serde_json::json;

use crate::harness::*;

#[test]
fn every_format_goes_out_and_comes_back() {
    let here = sandbox();
    for (file, format) in [("db.csv", ""), ("db.NPY", ""), ("db", "--format authors")] {
        here.text(&format!("db export --size 5 --out {file} {format}"));
        let other = sandbox_with_empty_cache();
        let imported = other.json(&format!("db import {}", word(here.path(file))));
        assert_eq!(imported, json!({"records": 5624, "size": 5, "classes": 5624, "complete": true}));
        assert!(other.path("cache/classes-5x5-v1.db").exists());
    }
    assert_eq!(here.text("db export --size 5 --out - --format csv").as_bytes(), here.read("db.csv"));
    here.fails("db export --size 5 --out db", "add --format");
}

#[test]
fn a_spreadsheets_copy_and_a_table_without_pivots_import() {
    let here = sandbox();
    let csv = here.text("db export --size 4 --out - --format csv");
    here.write(
        "saved.csv",
        format!(
            "\u{feff}My export\r\n\r\n{};;\r\n",
            csv.to_uppercase().replace(',', ";").replace('.', ",").replace('\n', "\r\n")
        ),
    );
    assert_eq!(here.json("db import saved.csv")["complete"], true);
    let values = here.json(&format!("db import {}", word(repository("tests/data/values.tsv"))));
    assert_eq!(values, json!({"records": 3000, "size": 8, "classes": null, "complete": false}));
}

#[test]
fn wrong_values_wrong_pivots_and_cut_files_are_named() {
    let here = sandbox();
    let header = here.text("db export --size 2 --out - --format csv").lines().next().unwrap().to_string();
    let record =
        |first_group: &str| format!("{header}\n{EXAMPLE},{first_group},32,,,32,32,,,102,,,65,15,,,55,,,55,55,,\n");
    here.write("right.csv", record("81,,,45,11,1,1"));
    assert_eq!(here.json("db import right.csv")["complete"], false);
    here.write("value.csv", record("81,,,45,10,,"));
    here.fails("db import value.csv", &format!("value.csv:2: field_all_best of {EXAMPLE} is 11, not 10"));
    here.write("cell.csv", record("81,,,45,11,1,1").replace(EXAMPLE, "#REF!"));
    here.fails("db import cell.csv", "cell.csv:2:");
    here.write("pivot.csv", record("81,,,45,11,4,4"));
    here.fails("db import pivot.csv", "pivot.csv:2: the pivot (4, 4) does not attain field_all_best");

    here.text("db export --size 3 --out db.npy");
    let npy = here.read("db.npy");
    here.write("short.npy", &npy[..npy.len() - 56]);
    here.fails("db import short.npy", "promises 36 records, but there are 35");
    here.write("cut.npy", &npy[..npy.len() - 1]);
    here.fails("db import cut.npy", "record 36 is cut short");
    here.write("empty", "");
    here.fails("db import empty", "holds no record");
}

/// For each class, by nauty, the bytes of its twelve values.
fn values_by_class(file: &[u8]) -> BTreeMap<Pattern, Vec<u8>> {
    let entry = |record: &[u8]| {
        let pattern = Pattern::from_bits(u64::from_le_bytes(record[..8].try_into().unwrap()));
        let values = record[8..].chunks(12).flat_map(|group| [&group[..2], &group[4..10]].concat());
        (Grid::new(pattern, 8, 8).nauty().canonical, values.collect())
    };
    file.chunks(56).map(entry).collect()
}

#[test]
#[ignore = "needs PIVOTGYM_TEST_DATA"]
fn the_authors_databases_import_and_equal_our_exports() {
    let here = sandbox();
    for (file, size) in [("db2", 2), ("db3", 3), ("db4", 4), ("db5", 5), ("db3.csv", 3), ("db4.csv", 4)] {
        let imported = here.json(&format!("db import {}", word(test_data(&format!("authors/{file}")))));
        assert_eq!((&imported["size"], &imported["complete"]), (&json!(size), &json!(true)), "{file}");
        here.text(&format!("db export --size {size} --format authors --out ours"));
        let theirs = std::fs::read(test_data(&format!("authors/db{size}"))).unwrap();
        assert!(values_by_class(&here.read("ours")) == values_by_class(&theirs), "size {size}");
    }
}
