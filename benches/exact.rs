//! The step, the canonical form beside nauty's, the solver and the enumeration: `cargo bench --bench exact`

use std::hint::black_box;
use std::process::{Command, Stdio};

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use pivotgym::exact::{Limit, for_each_class, solve, solve_wide};
use pivotgym::{Domain, Grid, Pattern, Silent, WidePattern};
use rand::{RngExt, SeedableRng};

/// Uniform matrices that never repeat, so that the solver's memo is not flattered.
fn patterns(size: usize) -> impl FnMut() -> Pattern {
    let frame = (0..size).fold(0, |frame, row| frame | ((1u64 << size) - 1) << (8 * row));
    let mut generator = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(0);
    move || Pattern::from_bits(generator.random::<u64>() & frame)
}

fn step(criterion: &mut Criterion) {
    let pattern = patterns(8)();
    let pivot = pattern.pivots().next().expect("a nonzero");
    let step =
        || black_box(pattern).step(black_box(pivot)).ok().map(|step| (step.remainder(), step.cost(Domain::Ring)));
    criterion.bench_function("step", |bencher| bencher.iter(step));
}

fn canonical_form(criterion: &mut Criterion) {
    let (mut group, mut next) = (criterion.benchmark_group("canonical 8x8"), patterns(8));
    group.bench_function("ours", |bencher| bencher.iter(|| next().canonical()));
    group.bench_function("nauty", |bencher| bencher.iter(|| Grid::new(next(), 8, 8).nauty()));
}

fn solver(criterion: &mut Criterion) {
    for size in [7, 8] {
        let mut next = patterns(size);
        criterion.bench_function(&format!("solve {size}x{size}"), |bencher| bencher.iter(|| solve(next())));
    }
}

/// One domain of uniform matrices, with the proof.
fn wide_solver(criterion: &mut Criterion) {
    let mut generator = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(0);
    for size in 9..=11 {
        let mut solve = || {
            let rows = std::array::from_fn(|row| if row < size { generator.random::<u64>() >> (64 - size) } else { 0 });
            solve_wide(&WidePattern::from_bits(rows), Domain::Ring, Limit::Repeatable(1.0), &Silent)
        };
        criterion.bench_function(&format!("solve {size}x{size}"), |bencher| bencher.iter(&mut solve));
    }
}

fn enumeration(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("enumerate 6x6");
    group.sample_size(10).throughput(Throughput::Elements(251_610));
    group.bench_function("ours", |bencher| bencher.iter(|| for_each_class(6, 6, |pattern| _ = black_box(pattern))));
    let genbg = || Command::new("nauty-genbg").args(["-q", "6", "6"]).stdout(Stdio::null()).status();
    if genbg().is_ok() {
        group.bench_function("nauty-genbg", |bencher| bencher.iter(genbg));
    }
}

criterion_group!(benches, step, canonical_form, solver, wide_solver, enumeration);
criterion_main!(benches);
