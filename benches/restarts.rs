//! The plain rival of `search`: Markowitz's rule restarted with new ties for the same two seconds, on all cores.
//!
//! It reads the matrices and reference costs in `$PIVOTGYM_TEST_DATA/matrices`.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use pivotgym::sparse::{Matrix, Options, Strategy, plan};
use pivotgym::{Domain, Silent};

const BUDGET: Duration = Duration::from_secs(2);

/// With a modulus, no time goes to the check by a second prime.
const PRIME: u64 = (1 << 61) - 1;

fn best_restart(matrix: &Matrix) -> u64 {
    let started = Instant::now();
    let pass = |seed: usize| {
        let mut options = Options::default();
        options.domain = Domain::Ring;
        options.strategy = Strategy::Markowitz;
        options.modulus = Some(PRIME);
        options.seed = seed as u64;
        plan(matrix, &options, &Silent).expect("a reference matrix has a plan").cost
    };
    let on_each_thread = rayon::broadcast(|thread| {
        let seeds = (thread.index()..).step_by(thread.num_threads());
        seeds.take_while(|_| started.elapsed() < BUDGET).map(pass).min()
    });
    on_each_thread.into_iter().flatten().min().expect("a pass starts within the budget")
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder =
        PathBuf::from(std::env::var_os("PIVOTGYM_TEST_DATA").ok_or("set PIVOTGYM_TEST_DATA")?).join("matrices");
    let table = std::fs::read_to_string(folder.join("REFERENCE.tsv"))?;
    let mut logarithms = std::collections::BTreeMap::<&str, Vec<f64>>::new();
    for row in table.lines().skip(1).map(|line| line.split('\t').collect::<Vec<_>>()) {
        let Some(median) = row[6].parse::<f64>().ok().filter(|&median| median > 0.0) else { continue };
        let ratio = best_restart(&Matrix::read(folder.join(row[0]))?) as f64 / median;
        ["all", row[1]].into_iter().for_each(|kind| logarithms.entry(kind).or_default().push(ratio.ln()));
    }
    for (kind, values) in logarithms {
        let (mean, losses) =
            (values.iter().sum::<f64>() / values.len() as f64, values.iter().filter(|&&value| value > 0.0));
        println!("{kind}: {:.3}, dearer on {} of {}", mean.exp(), losses.count(), values.len());
    }
    Ok(())
}
