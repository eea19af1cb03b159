//! Symbolic systems of our own making, each with the columns that are wanted and those that are free.

use std::collections::BTreeMap;

use rand::RngExt;
use rand::seq::{IndexedRandom, index};

use crate::Pivot;
use crate::matrix::Matrix;
use crate::matrix::entry::Kind;
use crate::support::seed::Generator;

type System = (Matrix, [Vec<usize>; 2]);

/// Each row's columns with the texts of its entries.
type Rows = Vec<Vec<(usize, String)>>;

fn matrix(rows: &Rows, columns: usize) -> Matrix {
    let mut matrix =
        Matrix::new(rows.len() as u64, columns as u64, Kind::Symbolic, None).expect("sizes are limited by the config");
    for (row, entries) in rows.iter().enumerate() {
        for (column, text) in entries {
            matrix.push(Pivot::new(row, *column), text, 0).expect("a generated entry is well formed");
        }
    }
    matrix
}

/// The graph of a random function, as the system whose reduction is its Jacobian. It is made of stages that work on a
/// vector of values: some on each value and its neighbours, and some that mix them freely.
pub(super) fn expression(size: usize, generator: &mut Generator) -> System {
    let inputs = generator.random_range(2..=(size / 10).clamp(4, 14));
    let unary_share = generator.random_range(0.1..0.5);
    let sign_share = if generator.random_bool(0.3) { 0.4 } else { 0.0 };
    let regular_share = generator.random_range(-0.5f64..1.2).clamp(0.0, 1.0);
    let mut operands: Vec<Vec<usize>> = vec![Vec::new(); inputs];
    let mut stages: Vec<Vec<usize>> = vec![(0..inputs).collect()];
    while operands.len() < size {
        let earlier = |generator: &mut Generator| {
            stages.len() - 1 - (generator.random::<f64>().powi(3) * stages.len() as f64) as usize
        };
        let last = &stages[stages.len() - 1];
        let first = operands.len();
        if generator.random_bool(regular_share) {
            let other = &stages[earlier(generator)];
            let (shift, is_unary) = (generator.random_range(0..3), generator.random_bool(unary_share));
            let both = |place: usize| [last[place % last.len()], other[(place + shift) % other.len()]];
            operands.extend((0..inputs).map(|place| both(place)[..2 - usize::from(is_unary)].to_vec()));
        } else {
            for _ in 0..generator.random_range(1..=inputs + 2) {
                let pick = |generator: &mut Generator| match generator.random_bool(0.4) {
                    true => operands.len() - 1 - generator.random_range(0..2),
                    false => *stages[earlier(generator)].choose(generator).expect("no stage is empty"),
                };
                let count = 2 - usize::from(generator.random_bool(unary_share));
                operands.push((0..count).map(|_| pick(generator)).collect());
            }
        }
        stages.push((first..operands.len()).collect());
    }
    let outputs = join_loose_ends(&mut operands, inputs, generator.random_range(1..=inputs + 2));
    let mut row = |(vertex, operands): (usize, &Vec<usize>)| {
        let mut edge = |(place, &operand): (usize, &usize)| {
            (operand, if generator.random_bool(sign_share) { "1".into() } else { format!("e{vertex}_{place}") })
        };
        operands.iter().enumerate().map(&mut edge).chain([(vertex, "-1".into())]).collect()
    };
    (
        matrix(&operands.iter().enumerate().skip(inputs).map(&mut row).collect(), operands.len()),
        [outputs, (0..inputs).collect()],
    )
}

/// Combines the vertices that nothing uses, until so many are left as outputs.
fn join_loose_ends(operands: &mut Vec<Vec<usize>>, inputs: usize, outputs: usize) -> Vec<usize> {
    let mut is_used = vec![false; operands.len()];
    operands.iter().flatten().for_each(|&operand| is_used[operand] = true);
    let loose: Vec<usize> = (inputs..operands.len()).filter(|&vertex| !is_used[vertex]).collect();
    let mut ends: Vec<usize> = loose.iter().copied().take(outputs).collect();
    for (place, &vertex) in loose.iter().enumerate().skip(outputs) {
        operands.push(vec![ends[place % outputs], vertex]);
        ends[place % outputs] = operands.len() - 1;
    }
    ends
}

/// The chance of reaching a goal in a chain with few distinct entries: a small protocol beside one or two counters.
pub(super) fn markov(size: usize, generator: &mut Generator) -> System {
    const CHANCES: [&[&str]; 5] = [&["1"], &["p", "1-p"], &["q", "1-q"], &["1/2", "1/2"], &["p*q", "p*(1-q)", "1-p"]];
    let phases = generator.random_range(3..=10);
    let tries = generator.random_range(1..=4);
    let levels = (size / phases / tries).max(2);
    let falls_back = generator.random_bool(0.4);
    let is_uniform = generator.random_bool(0.7);
    // For each phase its chances, each with the next phase and the changes in the counters.
    let mut protocol = Vec::new();
    for phase in 0..phases {
        let chances = CHANCES.choose(generator).expect("there are some");
        let mut moves = vec![(chances[0], (phase + 1) % phases, isize::from(phase + 1 == phases), 0)];
        for &chance in &chances[1..] {
            let next = generator.random_range(0..phases);
            let (level, retry) = match generator.random_range(0..4) {
                0 if falls_back => (-1, 0),
                1 => (1, 0),
                _ => (0, usize::from(next <= phase && (tries > 1 || !falls_back))),
            };
            moves.push((chance, next, level, retry));
        }
        protocol.push(moves);
    }
    let goal = levels * tries * phases;
    let row = |state: usize| {
        let (level, tried, phase) = (state / phases / tries, state / phases % tries, state % phases);
        let mut row = vec![(state, "-1".to_string())];
        for &(chance, next, change, retry) in &protocol[phase] {
            let tried = if change == 0 { tried + retry } else { 0 };
            let chance = if is_uniform { chance.into() } else { chance.replace('q', &format!("(q/{})", level + 1)) };
            let level = level.checked_add_signed(change).filter(|_| tried < tries);
            row.extend(level.map(|level| ((((level * tries) + tried) * phases + next).min(goal), chance)));
        }
        row
    };
    (matrix(&(0..goal).map(row).collect(), goal + 1), [vec![0], vec![goal]])
}

/// Recurrences on a lattice of indices, as integration by parts gives. The unknowns are the derivatives of an integral of
/// `g(x)^d`, where `g` is a random quadric, so that the equations overlap and leave only a few unknowns free.
pub(super) fn lattice(size: usize, generator: &mut Generator) -> System {
    let dimensions = generator.random_range(2..=4);
    let mut quadric: BTreeMap<Vec<usize>, &str> = BTreeMap::from([(vec![0; dimensions], "s")]);
    for term in 0..dimensions + generator.random_range(1..=dimensions) {
        let mut exponents = vec![0; dimensions];
        if term < dimensions {
            // Without its square, an index often has no scale, and then all integrals are 0.
            exponents[term] = 2;
        } else {
            exponents[term - dimensions] += 1;
            exponents[generator.random_range(0..dimensions)] += usize::from(generator.random_bool(0.7));
        }
        quadric.insert(exponents, ["1", "-1", "1", "2", "s", "t", "(s-t)"].choose(generator).expect("there are some"));
    }
    let mut seeds = vec![vec![0; dimensions]];
    let mut degree = 0;
    while seeds.len() * dimensions < 2 * size {
        degree += 1;
        let raised = |seed: &Vec<usize>, axis: usize| {
            (0..dimensions).map(|other| seed[other] + usize::from(other == axis)).collect()
        };
        seeds = seeds.iter().flat_map(|seed| (0..=dimensions).map(|axis| raised(seed, axis))).collect();
        seeds.sort();
        seeds.dedup();
    }
    // The integral of the derivative of `x^n * g^(d+1)` along an axis is 0.
    let identity = |seed: &Vec<usize>, axis: usize| {
        let terms =
            quadric.iter().filter(|(exponents, _)| seed[axis] + exponents[axis] > 0).map(|(exponents, coefficient)| {
                let point: Vec<usize> =
                    (0..dimensions).map(|it| seed[it] + exponents[it] - usize::from(it == axis)).collect();
                (point, format!("{coefficient}*({}+{}*d)", seed[axis], exponents[axis]))
            });
        terms.collect::<Vec<_>>()
    };
    let identities: Vec<_> = seeds.iter().flat_map(|seed| (0..dimensions).map(|axis| identity(seed, axis))).collect();
    let complexity = |point: &Vec<usize>| std::cmp::Reverse((point.iter().sum::<usize>(), point.clone()));
    let mut points: Vec<_> = identities.iter().flatten().map(|term| complexity(&term.0)).collect();
    points.sort();
    points.dedup();
    let column = |point: &Vec<usize>| points.partition_point(|other| *other < complexity(point));
    let rows = identities
        .iter()
        .map(|terms| terms.iter().map(|(point, text)| (column(point), text.clone())).collect())
        .collect();
    let first = points.partition_point(|point| point.0.0 >= degree);
    let count = ((points.len() - first) as f64).powf(generator.random()).ceil() as usize;
    let wanted = index::sample(generator, points.len() - first, count).iter().map(|place| first + place).collect();
    (matrix(&rows, points.len()), [wanted, Vec::new()])
}

/// The node equations of a circuit, with parts of a few kinds or each of its own, and a few sources.
pub(super) fn network(edges: &[(usize, usize)], generator: &mut Generator) -> System {
    let nodes = edges.iter().map(|edge| edge.0.max(edge.1) + 1).max().unwrap_or(2);
    let kinds = [3, 1000][generator.random_range(0..2)];
    let mut rows: Rows = (0..nodes).map(|node| vec![(node, "g".into())]).collect();
    for &(a, b) in edges.iter().filter(|edge| edge.0 != edge.1) {
        let part = format!("y{}", generator.random_range(0..kinds));
        let is_one_way = generator.random_bool(0.15);
        for (from, to) in [(a, b), (b, a)].into_iter().take(2 - usize::from(is_one_way)) {
            rows[from].extend([(from, part.clone()), (to, format!("-{part}"))]);
        }
    }
    if generator.random_bool(0.3) {
        return (matrix(&rows, nodes), Default::default());
    }
    let sources = generator.random_range(1..=3);
    (0..sources).for_each(|source| rows[generator.random_range(0..nodes)].push((nodes + source, "1".into())));
    let count = (nodes as f64).powf(generator.random::<f64>().powi(2)) as usize;
    (
        matrix(&rows, nodes + sources),
        [index::sample(generator, nodes, count).into_vec(), (nodes..nodes + sources).collect()],
    )
}
