//! The coefficients of known monomials modulo a further prime, by peeling rounds of hashed values.

use rayon::prelude::*;

use super::Montgomery;
use super::black_box::{Attempt, Stop};
use super::hashed::{Hashed, bin};
use super::sampler::{MOST_ROUNDS, Sampler, greatest, numbering};
use super::terms::Terms;

impl Sampler<'_> {
    /// The coefficients of outputs whose monomials are known. `Unlucky` if there are others.
    pub(super) fn refill<C: Sync>(&mut self, outputs: &[usize], supports: &[&Terms<C>]) -> Attempt<Vec<Vec<u64>>> {
        let most = supports.iter().map(|terms| terms.len()).max().unwrap_or(0);
        let room = self.room(4 * most.max(16))?;
        if room < outputs.len() {
            let parts = outputs
                .chunks(room)
                .zip(supports.chunks(room))
                .map(|(outputs, supports)| self.refill(outputs, supports));
            return Ok(parts.collect::<Attempt<Vec<_>>>()?.concat());
        }
        let (field, scale) = (self.field, self.field.random_point(self.source.variables(), self.generator));
        let refill = |(&output, terms): (&usize, &&Terms<C>)| Refill {
            output,
            terms: terms.with(vec![0; terms.len()]),
            unknown: (0..terms.len()).collect(),
            bins: Vec::new(),
        };
        let (mut all, mut rounds): (Vec<Refill>, Vec<Hashed>) =
            (outputs.iter().zip(supports).map(refill).collect(), Vec::new());
        while let Some(worst) = all.iter().filter(|it| !it.unknown.is_empty()).max_by_key(|it| it.unknown.len()) {
            let whole = rounds
                .is_empty()
                .then(|| numbering(&greatest(scale.len(), supports.iter().map(|terms| terms.degrees()))));
            let (hash, size) = whole
                .flatten()
                .filter(|whole| whole.1 as f64 <= 2.2 * most as f64)
                .unwrap_or_else(|| self.good_hash(worst, rounds.len()));
            let points = self.points(&scale, hash, size);
            let mut open: Vec<&mut Refill> = all.iter_mut().filter(|it| !it.unknown.is_empty()).collect();
            let bins = self.bins(&points, &open.iter().map(|it| it.output).collect::<Vec<_>>())?;
            rounds.push(points);
            if rounds.len() > MOST_ROUNDS
                || !open.par_iter_mut().zip(bins).all(|(refill, bins)| refill.peel(&field, &rounds, bins))
            {
                return Err(Stop::Unlucky);
            }
        }
        all.iter_mut().for_each(|refill| self.unscale(&mut refill.terms, &scale));
        Ok(all.into_iter().map(|refill| refill.terms.coefficients).collect())
    }

    /// The best of a few for the unknown terms, and its number of bins.
    fn good_hash(&mut self, refill: &Refill, rounds: usize) -> (Vec<u32>, usize) {
        let count = refill.unknown.len();
        let mut best = |size: usize| {
            let alone = |hash: &Vec<u32>| {
                let mut counts = vec![0u8; size];
                refill
                    .unknown
                    .iter()
                    .map(|&term| bin(hash, refill.terms.monomial(term), size))
                    .for_each(|bin| counts[bin] = counts[bin].saturating_add(1));
                counts.iter().filter(|&&count| count == 1).count()
            };
            (0..6).map(|_| self.random_hash()).map(|hash| (alone(&hash), hash)).max().expect("there are six")
        };
        let (roomy, tight) = (
            count.max(16).next_power_of_two() << (rounds / 8),
            (count * 2 / 5).max(16).next_power_of_two() << (rounds / 8),
        );
        match best(roomy) {
            (alone, hash) if alone == count || roomy == tight => (hash, roomy),
            _ => (best(tight).1, tight),
        }
    }
}

/// One output while the coefficients of its known monomials are sought.
struct Refill {
    output: usize,
    terms: Terms<u64>,
    unknown: Vec<usize>,
    /// By round.
    bins: Vec<Vec<u64>>,
}

impl Refill {
    /// Adds the newest round. False if all is known and something is left over.
    fn peel(&mut self, field: &Montgomery, rounds: &[Hashed], mut newest: Vec<u64>) -> bool {
        for (&coefficient, monomial) in self.terms.iter().filter(|term| *term.0 != 0) {
            let bin = &mut newest[rounds[rounds.len() - 1].bin(monomial)];
            *bin = field.subtract(*bin, coefficient);
        }
        self.bins.push(newest);
        let mut counts: Vec<Vec<u32>> = rounds.iter().map(|points| vec![0; points.len()]).collect();
        for &term in &self.unknown {
            rounds
                .iter()
                .zip(&mut counts)
                .for_each(|(points, counts)| counts[points.bin(self.terms.monomial(term))] += 1);
        }
        let (mut before, mut places) = (usize::MAX, Vec::new());
        while self.unknown.len() < before {
            before = self.unknown.len();
            self.unknown.retain(|&term| {
                places.clear();
                places.extend(rounds.iter().map(|points| points.bin(self.terms.monomial(term))).enumerate());
                let Some(&(round, bin)) = places.iter().find(|&&(round, bin)| counts[round][bin] == 1) else {
                    return true;
                };
                let coefficient = self.bins[round][bin];
                self.terms.coefficients[term] = coefficient;
                for &(round, bin) in &places {
                    counts[round][bin] -= 1;
                    self.bins[round][bin] = field.subtract(self.bins[round][bin], coefficient);
                }
                false
            });
        }
        !self.unknown.is_empty() || std::mem::take(&mut self.bins).iter().flatten().all(|&bin| bin == 0)
    }
}
