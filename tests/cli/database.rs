use serde_json::json;

use crate::harness::*;

/// Size, classes, those with no free pivot, those of cost 0, and then field and ring of: Markowitz over
/// random, optimal over Markowitz, classes where Markowitz can be optimal.
/// The paper prints 3.39172 at 5x5; in exact fractions, its authors' database gives 3.39172509.
const FIGURES: &str = "
    2 7 1 6 0 0 0 0 7 7
    3 36 7 24 0.925926 0.462963 0.163399 0.277778 36 36
    4 317 67 145 4.15459 2.78425 1.27942 1.67062 308 307
    5 5624 1417 1470 10.8940 8.43237 3.391725 4.30875 5013 4937
    6 251610 86219 28228 21.5989 18.0534 5.40887 7.10930 188073 176701
    7 33642660 15838595 1101804 33.2554 28.9232 5.89114 8.33055 19659390 16154486";

/// Field and ring, at sizes 5 to 7.
const COST_SUMS: [[[f64; 6]; 2]; 3] = [
    [
        [48067.0, 64701.875, 98759.0, 49517.0, 50618.75, 51684.0],
        [59135.0, 77901.0, 113692.0, 61585.0, 63683.5, 65953.0],
    ],
    [
        [4278233.0, 6580803.125, 11225567.0, 4426910.0, 4535716.375, 4647496.0],
        [5570828.0, 8318841.25, 13500200.0, 5860697.0, 6075650.625, 6320642.0],
    ],
    [
        [1085151509.0, 1856573952.75, 3282682528.0, 1117712043.0, 1143326266.5, 1170401216.0],
        [1480501098.0, 2433450211.125, 4101498589.0, 1555228296.0, 1608619012.1875, 1669899342.0],
    ],
];

#[track_caller]
fn assert_digits(found: &serde_json::Value, printed: &str) {
    let decimals = printed.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    assert_eq!(format!("{:.decimals$}", number(found)), printed);
}

#[test]
fn stats_match_the_reference_figures_to_every_digit() {
    let keys = "/classes /classes_without_free_pivot /classes_of_cost_zero /field/markowitz_over_random /ring/markowitz_over_random \
        /field/optimal_over_markowitz /ring/optimal_over_markowitz /field/markowitz_optimal_classes /ring/markowitz_optimal_classes";
    // A cache from another build would hide a fault in this one.
    let here = sandbox_with_empty_cache();
    for line in FIGURES.trim().lines() {
        let figures: Vec<&str> = line.split_whitespace().collect();
        let stats = here.json(&format!("db stats --size {}", figures[0]));
        keys.split_whitespace()
            .zip(&figures[1..])
            .for_each(|(key, printed)| assert_digits(stats.pointer(key).unwrap(), printed));
        if let Some(index) = figures[0].parse::<usize>().unwrap().checked_sub(5) {
            assert_eq!(json!([stats["field"]["cost_sums"], stats["ring"]["cost_sums"]]), json!(COST_SUMS[index]));
        }
    }
}

#[test]
fn at_6x6_the_densities_and_the_worst_pattern_are_the_papers() {
    let stats = sandbox().json("db stats --size 6");
    for (domain, savings) in [
        ("field", "0 0 0.42 3.73 6.99 5.82 3.22 1.77 1.05 0.28"),
        ("ring", "0 0 0.44 3.95 7.89 8.18 6.20 4.46 3.22 1.72"),
    ] {
        savings
            .split(' ')
            .enumerate()
            .for_each(|(bin, printed)| assert_digits(&stats[domain]["optimal_saving_by_density"][bin], printed));
    }
    let class = |text: &str| text.parse::<pivotgym::Pattern>().unwrap().canonical();
    let losses = stats["ring"]["greatest_markowitz_losses"].as_array().unwrap();
    assert!(losses.iter().any(|loss| class(loss["pattern"].as_str().unwrap()) == class(EXAMPLE)), "{losses:?}");
}

#[test]
fn the_weighted_estimator_covers_the_exact_figures_at_6x6_and_the_reference_at_8x8() {
    let keys = ["markowitz_over_random", "optimal_over_markowitz", "markowitz_optimal_share"];
    let here = sandbox();
    let exact = here.json("db stats --size 6");
    let at_8x8 = json!({"field": [41.71, 5.01, 46.18], "ring": [37.03, 7.73, 29.57]});
    let [six, eight] = [(6, 1_000_000), (8, 50_000)]
        .map(|(size, sample)| here.json(&format!("db stats --size {size} --sample {sample}")));
    for domain in ["field", "ring"] {
        for (index, key) in keys.into_iter().enumerate() {
            for (estimate, truth) in [(&six[domain], &exact[domain][key]), (&eight[domain], &at_8x8[domain][index])] {
                // Three standard errors, since twelve intervals are tested.
                let (error, margin) = (number(&estimate[key]) - number(truth), number(&estimate["margins"][key]));
                assert!(error.abs() < 1.5 * margin && margin < 1.5, "{domain} {key}: {error} against {margin}");
            }
        }
    }
}

#[test]
fn counts_go_past_the_databases() {
    let here = sandbox();
    assert_eq!(here.json("db stats --size 9")["classes"], "21467043671008");
    assert!(here.text("db stats --size 9").contains("509,850,594,887,712"));
    here.fails("db stats --size 1000", "up to size 20");
}

#[test]
fn processes_share_one_build_and_damage_is_mended() {
    let here = sandbox_with_empty_cache();
    let builders = [1, 2, 3].map(|threads| here.spawn(&format!("db build --size 6 --threads {threads}")));
    assert!(builders.into_iter().all(|builder| builder.wait_with_output().unwrap().status.success()));
    let name = "cache/classes-6x6-v1.db";
    let whole = here.read(name);
    here.write(name, &whole[..whole.len() / 2]);
    here.write("cache/.classes-6x6-v1.db.killed.partial", "half");
    let assert = here.run("db build --size 6 --threads 1").success();
    assert!(String::from_utf8_lossy(&assert.get_output().stderr).contains("rebuilding"));
    assert!(here.read(name) == whole && std::fs::read_dir(&here.cache).unwrap().count() == 2);
}

#[test]
fn a_cache_that_cannot_be_made_names_the_remedy() {
    let here = sandbox_with_empty_cache();
    here.write("cache", "a file");
    here.fails("db build --size 3", "PIVOTGYM_CACHE");
}
