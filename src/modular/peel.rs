//! Sparse interpolation by peeling, in time that is nearly linear in the number of terms.
//!
//! Each round hashes the terms into bins anew. A term that is alone in its bin can be read off, and taking it
//! out of the other rounds leaves further terms alone. While the monomials are unknown, each round has
//! companions at other scales, whose ratios to it spell the exponents. The scheme follows van der Hoeven and
//! Lecerf's sparse interpolation by cyclic extensions.

use rayon::prelude::*;

use super::Montgomery;
use super::black_box::{Attempt, Stop};
use super::hashed::Hashed;
use super::sampler::{MOST_ROUNDS, Sampler, greatest, numbering};
use super::terms::Terms;
use super::transform::{Logarithms, ORDER_BITS};

const USUAL_MOST_TERMS: u64 = 5_000_000;

/// A polynomial is hopeless if it has more terms than the first, and its degrees allow more than the second.
const HOPELESS: (f64, f64) = (30_000.0, 1e16);

/// What bounds the monomials of an output.
#[derive(Clone)]
pub(super) struct Bounds {
    pub(super) degrees: Vec<u32>,
    pub(super) total: u32,
}

impl Bounds {
    /// Roughly, how many monomials there are.
    fn count(&self) -> f64 {
        let mut ways = vec![1.0; self.total as usize + 1];
        for &degree in &self.degrees {
            let sums: Vec<f64> =
                ways.iter().scan(0.0, |sum, ways| Some(*sum + ways).inspect(|next| *sum = *next)).collect();
            for (total, ways) in ways.iter_mut().enumerate() {
                *ways = sums[total] - total.checked_sub(degree as usize + 1).map_or(0.0, |before| sums[before]);
            }
        }
        ways[self.total as usize]
    }
}

/// The variables whose exponents one companion spells, as digits of a logarithm.
struct Group {
    variables: std::ops::Range<usize>,
    logarithms: Logarithms,
}

/// One output while its monomials are sought.
struct Search {
    place: usize,
    /// With their coefficients times `scale^monomial`.
    found: Terms<u64>,
    /// For each found term, what it adds to its bin in a round and in each companion.
    shares: Vec<u64>,
    /// By round, and then by companion, what the found terms leave unexplained.
    bins: Vec<Vec<Vec<u64>>>,
}

impl Search {
    /// Takes a term out of a round, and returns its bin.
    fn subtract(&mut self, field: &Montgomery, term: usize, round: usize, points: &Hashed) -> usize {
        let (bin, layers) = (points.bin(self.found.monomial(term)), &mut self.bins[round]);
        let shares = &self.shares[term * layers.len()..];
        layers.iter_mut().zip(shares).for_each(|(layer, &share)| layer[bin] = field.subtract(layer[bin], share));
        bin
    }

    /// Reads off all that the newest round sets free.
    fn peel(&mut self, field: &Montgomery, rounds: &[Hashed], groups: &[Group], degrees: &[u32]) {
        let newest = rounds.len() - 1;
        let mut changed: Vec<(usize, usize)> = (0..rounds[newest].len()).map(|bin| (newest, bin)).collect();
        let mut monomial = vec![0; degrees.len()];
        // A false reading is undone by a later one, but must not go on for ever.
        let most = self.found.len() + 4 * rounds.iter().map(Hashed::len).sum::<usize>();
        while !changed.is_empty() && self.found.len() < most {
            changed.retain(|&(round, bin)| self.bins[round][0][bin] != 0);
            let values: Vec<u64> = changed.iter().map(|&(round, bin)| self.bins[round][0][bin]).collect();
            let mut inverses = values.clone();
            field.invert_all(&mut inverses);
            for (((round, bin), value), inverse) in std::mem::take(&mut changed).into_iter().zip(values).zip(inverses) {
                let layers = &self.bins[round];
                let mut spell = |(group, layer): (&Group, &Vec<u64>)| {
                    let mut digits = group.logarithms.of(field.multiply(layer[bin], inverse))?;
                    for variable in group.variables.clone() {
                        monomial[variable] = (digits % (u64::from(degrees[variable]) + 1)) as u32;
                        digits /= u64::from(degrees[variable]) + 1;
                    }
                    (digits == 0).then_some(())
                };
                if layers[0][bin] == value
                    && groups.iter().zip(&layers[1..]).all(|pair| spell(pair).is_some())
                    && rounds[round].bin(&monomial) == bin
                {
                    self.shares.extend(layers.iter().map(|layer| layer[bin]));
                    self.found.push(value, monomial.iter().copied());
                    for (round, points) in rounds.iter().enumerate() {
                        changed.push((round, self.subtract(field, self.found.len() - 1, round, points)));
                    }
                }
            }
        }
    }

    fn is_done(&self) -> bool {
        self.bins.iter().all(|layers| layers[0].iter().all(|&bin| bin == 0))
    }
}

/// How many terms were thrown into these bins, by the share that stayed empty, and whether that is only a lower bound.
fn load(bins: &[u64]) -> (f64, bool) {
    let (size, empty) = (bins.len() as f64, bins.iter().filter(|&&bin| bin == 0).count() as f64);
    (size * (size / empty.max(1.0)).ln(), empty == 0.0)
}

impl Sampler<'_> {
    /// One round in which every monomial up to these degrees has its own bin.
    fn dense(
        &mut self,
        outputs: &[usize],
        degrees: &[u32],
        (strides, size): (Vec<u32>, usize),
    ) -> Attempt<Vec<Terms<u64>>> {
        let scale = self.field.random_point(degrees.len(), self.generator);
        let (points, mut polynomials) = (self.points(&scale, strides, size), Vec::new());
        for outputs in outputs.chunks(self.room(size)?) {
            for bins in self.bins(&points, outputs)? {
                let mut terms = Terms::new(degrees.len());
                for (bin, coefficient) in bins.into_iter().enumerate().rev().filter(|bin| bin.1 != 0) {
                    terms.push(
                        coefficient,
                        points.hash.iter().zip(degrees).map(|(stride, degree)| bin as u32 / stride % (degree + 1)),
                    );
                }
                self.unscale(&mut terms, &scale);
                polynomials.push(terms);
            }
        }
        Ok(polynomials)
    }

    /// The groups of variables, and for each the scale of its companion.
    fn companions(&self, degrees: &[u32], scale: &[u64]) -> (Vec<Group>, Vec<Vec<u64>>) {
        let (mut groups, mut scales, mut start) = (Vec::new(), Vec::new(), 0);
        while start < degrees.len() {
            let mut strides = vec![1u64];
            for &degree in &degrees[start..] {
                match strides[strides.len() - 1] * (u64::from(degree) + 1) {
                    next if next <= 1 << ORDER_BITS => strides.push(next),
                    _ => break,
                }
            }
            let (logarithms, mut scale) = (Logarithms::new(self.field, strides.pop().unwrap_or(1)), scale.to_vec());
            for (scale, &stride) in scale[start..].iter_mut().zip(&strides) {
                *scale = self.field.multiply(*scale, self.field.power(logarithms.base, stride));
            }
            groups.push(Group { variables: start..start + strides.len(), logarithms });
            scales.push(scale);
            start += strides.len();
        }
        (groups, scales)
    }

    fn check_size(&self, terms: f64, bounds: &Bounds) -> Attempt<()> {
        let most = self.limits.terms.unwrap_or(USUAL_MOST_TERMS);
        if terms > most as f64 {
            return Err(Stop::TooLarge(format!("a polynomial in it has more than {most} terms")));
        }
        if self.limits.terms.is_none() && terms > HOPELESS.0 && bounds.count() > HOPELESS.1 {
            return Err(Stop::TooLarge(format!(
                "a polynomial in it has more than {:.0} terms, and may have up to {:.0e}",
                HOPELESS.0,
                bounds.count()
            )));
        }
        Ok(())
    }

    /// The outputs' terms, sorted.
    pub(super) fn discover(&mut self, outputs: &[usize], bounds: &[Bounds]) -> Attempt<Vec<Terms<u64>>> {
        let (field, variables) = (self.field, self.source.variables());
        let degrees = greatest(variables, bounds.iter().map(|bounds| bounds.degrees.clone()));
        let scale = field.random_point(variables, self.generator);
        let (groups, scales) = self.companions(&degrees, &scale);
        let search = |place| Search { place, found: Terms::new(variables), shares: Vec::new(), bins: Vec::new() };
        let (mut open, mut done): (Vec<Search>, _) =
            ((0..outputs.len()).map(search).collect(), vec![Terms::new(variables); outputs.len()]);
        let (mut rounds, mut size, mut least_size, mut expected) = (Vec::<Hashed>::new(), 16, 16, 16.0);
        for _ in 0..MOST_ROUNDS {
            if open.is_empty() {
                return Ok(done);
            }
            let places: Vec<usize> = open.iter().map(|search| search.place).collect();
            let wanted: Vec<usize> = places.iter().map(|&place| outputs[place]).collect();
            let open_bounds: Vec<Bounds> = places.iter().map(|&place| bounds[place].clone()).collect();
            let open_degrees = greatest(variables, open_bounds.iter().map(|bounds| bounds.degrees.clone()));
            let held = (rounds.iter().map(Hashed::len).sum::<usize>() + size) * (1 + groups.len());
            // Peeling takes about four values for each term, so a box that is a quarter full is better filled whole.
            let rest = if let Some(numbering) =
                numbering(&open_degrees).filter(|numbering| numbering.1 as f64 <= 4.0 * expected)
            {
                Some(self.dense(&wanted, &open_degrees, numbering)?)
            } else if self.room(held)? < open.len() {
                open.clear();
                let half = wanted.len() / 2;
                Some(
                    [
                        self.discover(&wanted[..half], &open_bounds[..half])?,
                        self.discover(&wanted[half..], &open_bounds[half..])?,
                    ]
                    .concat(),
                )
            } else {
                None
            };
            if let Some(rest) = rest {
                places.into_iter().zip(rest).for_each(|(place, terms)| done[place] = terms);
                return Ok(done);
            }

            let hash = self.random_hash();
            let points = self.points(&scale, hash, size);
            let mut firsts = self.bins(&points, &wanted)?;
            let mut heaviest = (0.0, false);
            for ((search, bins), bounds) in open.iter().zip(&mut firsts).zip(&open_bounds) {
                for (&share, monomial) in search.found.iter() {
                    let bin = &mut bins[points.bin(monomial)];
                    *bin = field.subtract(*bin, share);
                }
                let load = load(bins);
                self.check_size(load.0 + search.found.len() as f64, bounds)?;
                heaviest = if load > heaviest { load } else { heaviest };
            }
            // In bins this full hardly a term is alone, so the companions are not worth their values.
            if heaviest.0 > 2.6 * size as f64 {
                expected = heaviest.0;
                size =
                    if heaviest.1 { 4 * size } else { (2 * size).max((0.4 * expected) as usize).next_power_of_two() };
                continue;
            }
            open.iter_mut().zip(firsts).for_each(|(search, bins)| search.bins.push(vec![bins]));
            for (layer, scale) in (1..).zip(&scales) {
                let companion = self.bins(&Hashed { scale: scale.clone(), ..points.clone() }, &wanted)?;
                for (search, mut bins) in open.iter_mut().zip(companion) {
                    for ((_, monomial), shares) in search.found.iter().zip(search.shares.chunks(1 + groups.len())) {
                        let bin = &mut bins[points.bin(monomial)];
                        *bin = field.subtract(*bin, shares[layer]);
                    }
                    search.bins[rounds.len()].push(bins);
                }
            }
            rounds.push(points);
            let found = |open: &[Search]| open.iter().map(|search| search.found.len()).sum::<usize>();
            let before = found(&open);
            open.par_iter_mut().for_each(|search| search.peel(&field, &rounds, &groups, &degrees));
            // Monomials on a lattice can crowd into few bins, and then seem fewer than they are.
            least_size = if 20 * (found(&open) - before) < size { 2 * size } else { 16.max(least_size / 2) };
            for mut search in open.extract_if(.., |search| search.is_done()) {
                self.unscale(&mut search.found, &scale);
                done[search.place] = search.found.sorted(&field);
            }
            let left = |search: &Search| search.bins.iter().map(|layers| load(&layers[0]).0).fold(0.0, f64::max);
            expected = open.iter().map(left).fold(0.0, f64::max);
            size = ((0.35 * expected) as usize).max(least_size).next_power_of_two();
        }
        Err(Stop::Unlucky)
    }
}
