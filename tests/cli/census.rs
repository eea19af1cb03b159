use crate::harness::*;

fn shard(index: usize) -> String {
    format!("shards/census-6x6-0000{index}-of-00004.json")
}

#[test]
fn shards_merge_to_the_unsharded_figures_and_nothing_less_merges() {
    let here = sandbox();
    let census = |work: &str| here.json(&format!("db census --size 6 --of 4 --out shards --memory 1 {work}"));
    let missing = || here.text("db census --size 6 --of 4 --out shards --missing");
    assert_eq!(missing(), "0-3\n");
    let first = census("--shard 1");
    assert_eq!(census("--shard 1"), first, "a finished shard is not computed again");
    assert_eq!(missing(), "0,2-3\n");
    here.fails("db merge shards", "3 of 4 shards are missing: `0,2-3`");
    for index in 0..4 {
        let classes = number(&census(&format!("--shard {index} --threads {}", index + 1))["classes"]);
        assert!((classes / (251_610.0 / 4.0) - 1.0).abs() < 0.2, "shard {index} has {classes} classes");
    }
    assert_eq!(here.json("db merge shards"), here.json("db stats --size 6"));

    here.write("shards/census-copy.json", here.read(&shard(2)));
    here.fails("db merge shards", "duplicated shard");
    std::fs::remove_file(here.path("shards/census-copy.json")).unwrap();

    here.write(
        &shard(3),
        String::from_utf8(here.read(&shard(3))).unwrap().replacen("\"choices\":", "\"choices\":1", 1),
    );
    here.fails("db merge shards", "checksum");
    assert_eq!(missing(), "3\n");
    census("--shard 3");

    here.json("db census --size 6 --of 5 --shard 4 --out shards --memory 1");
    here.fails("db merge shards", "foreign shard");
    here.fails("db census --size 6 --of 4 --shard 4 --out shards", "there is no shard 4 of 4");
}

#[test]
fn paired_shards_give_the_same_figures_and_do_not_mix_with_others() {
    let here = sandbox();
    here.json("db census --size 6 --of 3 --paired --shard 1 --out shards --memory 8");
    let rest = here.json_lines("db census --size 6 --of 3 --paired --all --out shards --memory 8");
    assert_eq!(rest.iter().map(|shard| number(&shard["shard"])).collect::<Vec<_>>(), [0.0, 2.0]);
    assert_eq!(here.json("db merge shards"), here.json("db stats --size 6"));
    here.json("db census --size 6 --of 3 --shard 1 --out shards --memory 8");
    here.fails("db merge shards", "foreign shard");
}

#[test]
fn the_built_in_census_counts_every_class_and_gives_the_papers_figures() {
    let stats = sandbox().json("db stats --size 8");
    assert!(stats["census"] == true && stats["classes"] == 14_685_630_688u64 && stats["sample"].is_null());
    let sums: serde_json::Value =
        serde_json::from_slice(&std::fs::read(repository("census/8x8.json")).unwrap()).unwrap();
    assert_eq!(sums["tally"]["classes"], stats["classes"]);
    for (domain, printed) in [("field", [41.7243, 4.62224]), ("ring", [37.0764, 7.5082])] {
        for (key, printed) in
            ["markowitz_over_random_rounded_down", "optimal_over_markowitz_rounded_down"].into_iter().zip(printed)
        {
            assert!((number(&stats[domain][key]) - printed).abs() < 1e-4, "{domain} {key}");
        }
    }
}
