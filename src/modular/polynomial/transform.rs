//! Primes with many roots of unity, and their fast Fourier transform (Cooley and Tukey, 1965; Pollard, 1971).

use rand::RngExt;

use crate::modular::Field;
use crate::modular::arithmetic::prime::PrimeField;
use crate::support::seed::Generator;

/// The roots of unity of order two to this power exist.
pub(crate) const ORDER_BITS: u32 = 40;

/// A random prime between 2^61 and 2^62 that has them. There are about 100,000.
pub(crate) fn smooth_prime(generator: &mut Generator) -> u64 {
    loop {
        let candidate = generator.random_range(1 << 61..1u64 << 62) >> ORDER_BITS << ORDER_BITS | 1;
        if primal_check::miller_rabin(candidate) {
            return candidate;
        }
    }
}

pub(crate) fn is_smooth(prime: u64) -> bool {
    (prime - 1).trailing_zeros() >= ORDER_BITS && prime >> 55 > 0
}

/// One of order `2^bits`. The square of each is the next.
pub(crate) fn root_of_unity(field: &Field, bits: u32) -> u64 {
    let is_no_square = |&base: &u64| field.power(base, (field.prime() - 1) / 2) != field.one();
    let base = (2..).map(|base| field.enter(base)).find(is_no_square).expect("half of all numbers are no squares");
    field.power(base, (field.prime() - 1) >> bits)
}

/// The transform of a size that is a power of two. Values stand in bit-reversed order, which saves sorting them.
pub(crate) struct Transform {
    field: PrimeField,
    /// The powers of the root.
    pub(crate) powers: Vec<u64>,
    /// From `half` on, the powers of the root of order `2 * half`, so that each stage reads its own in a row.
    twiddles: Vec<u64>,
    inverse_of_size: u64,
}

impl Transform {
    pub(crate) fn new(field: Field, size: usize) -> Self {
        let powers: Vec<u64> = field.progression(field.one(), root_of_unity(&field, size.ilog2())).take(size).collect();
        let stage = |bits: u32| powers.iter().step_by(size >> (bits + 1)).take(1 << bits).copied();
        Self {
            field: field.as_prime().expect("a smooth prime needs no extension"),
            twiddles: [0].into_iter().chain((0..size.ilog2()).flat_map(stage)).collect(),
            inverse_of_size: field.invert(field.enter(size as u64)),
            powers,
        }
    }

    /// The power of the root that the value at `place` belongs to.
    pub(crate) fn exponent_at(&self, place: usize) -> usize {
        place.reverse_bits().checked_shr(usize::BITS - self.powers.len().ilog2()).unwrap_or(0)
    }

    /// From coefficients to values.
    pub(crate) fn forward(&self, numbers: &mut [u64]) {
        let field = self.field;
        let size = self.powers.len();
        for half in (0..size.ilog2()).rev().map(|bits| 1 << bits) {
            for block in numbers.chunks_exact_mut(2 * half) {
                let (lows, highs) = block.split_at_mut(half);
                for ((low, high), &twiddle) in lows.iter_mut().zip(highs).zip(&self.twiddles[half..]) {
                    (*low, *high) = (field.add(*low, *high), field.multiply(*low + field.prime() - *high, twiddle));
                }
            }
        }
    }

    /// From values to coefficients.
    pub(crate) fn backward(&self, numbers: &mut [u64]) {
        let field = self.field;
        let size = self.powers.len();
        numbers.iter_mut().for_each(|number| *number = field.multiply(*number, self.inverse_of_size));
        // The first two stages go together, since three of their four twiddles are 1.
        let merged = if size < 4 { 0 } else { 2 };
        for [a, b, c, d] in numbers.as_chunks_mut().0 {
            let lows = [field.add(*a, *b), field.subtract(*a, *b)];
            let highs = [field.add(*c, *d), field.multiply(field.subtract(*c, *d), self.twiddles[3])];
            [*a, *b] = [0, 1].map(|place| field.add(lows[place], highs[place]));
            [*c, *d] = [0, 1].map(|place| field.subtract(lows[place], highs[place]));
        }
        for half in (merged..size.ilog2()).map(|bits| 1 << bits) {
            for block in numbers.chunks_exact_mut(2 * half) {
                let (lows, highs) = block.split_at_mut(half);
                for ((low, high), &twiddle) in lows.iter_mut().zip(highs).zip(&self.twiddles[half..]) {
                    let turned = field.multiply(*high, twiddle);
                    (*low, *high) = (field.add(*low, turned), field.subtract(*low, turned));
                }
            }
        }
        // The root stood in for its inverse, which mirrors the result.
        numbers[1..].reverse();
    }
}
