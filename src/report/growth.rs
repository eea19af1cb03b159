//! The figure for the paper's open question: how the saving goes on past 8x8.

use serde::Serialize;

use super::chart::{Chart, Mark, Series};
use crate::evaluate::{Baseline, Suite, evaluate_wide};
use crate::exact::estimated::optimal_saving;
use crate::exact::stats::Stats;
use crate::{Domain, MAX_SIZE, Monitor, Result};

/// The suite's sizes that have four nonzeros in a row.
const SPARSE_SIZES: [usize; 4] = [12, 16, 32, 64];

/// A mean saving over Markowitz, and half the width of its 95% interval.
#[derive(Serialize)]
pub(crate) struct Point {
    size: usize,
    domain: Domain,
    is_sparse: bool,
    saving: f64,
    margin: f64,
}

/// Up to `max_size` at density 1/2, where `stats` hold the sizes up to 8, and then the suite's records.
pub(super) fn measure(stats: &[Stats], max_size: usize, sample: u64, monitor: &dyn Monitor) -> Result<Vec<Point>> {
    let mut points = Vec::new();
    for domain in Domain::BOTH {
        let mut add = |size, is_sparse, saving, margin| points.push(Point { size, domain, is_sparse, saving, margin });
        stats.iter().for_each(|stats| add(stats.size, false, stats.domain(domain).means.optimal_over_markowitz, 0.0));
        for size in MAX_SIZE + 1..=max_size {
            // Each size takes several times as long as the one before.
            let mean = optimal_saving(size, domain, (sample / 20 / 4u64.pow((size - 9) as u32)).max(10), monitor)?;
            add(size, false, mean.value().unwrap_or(0.0), mean.margin());
        }
        for size in SPARSE_SIZES {
            let suite = Suite::of_size(size, domain, None, 0, monitor)?;
            let best = &evaluate_wide(&[("best", suite.policy(&Baseline::Optimal))], &suite, monitor)?.policies[0];
            add(size, true, best.saving, best.margins.map_or(0.0, |margins| margins.saving));
        }
    }
    Ok(points)
}

pub(super) fn draw(points: &[Point]) -> Result<String> {
    let series = |(is_sparse, domain): (bool, Domain)| {
        let own = points.iter().filter(|point| (point.is_sparse, point.domain) == (is_sparse, domain));
        Series {
            name: format!("{domain}, {}", if is_sparse { "four to a row" } else { "density 1/2" }),
            colour: domain as usize + 2 * usize::from(is_sparse),
            mark: Mark::Line,
            points: own.map(|point| ((point.size as f64).log2(), point.saving)).collect(),
        }
    };
    let series = [false, true]
        .into_iter()
        .flat_map(|is_sparse| Domain::BOTH.map(|domain| (is_sparse, domain)))
        .map(series)
        .collect();
    let (title, x_tick) =
        ("Optimal to 12x12, then best known, over Markowitz", &|power: i64| (1 << power.clamp(0, 7)).to_string());
    Chart { title, x_label: "size", y_label: "saving %", x_tick, series }.to_svg()
}
