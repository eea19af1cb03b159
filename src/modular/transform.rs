//! Primes with many roots of unity: their Fourier transform, and logarithms of those roots.

use rand::RngExt;
use rustc_hash::FxHashMap;

use super::Montgomery;
use crate::support::seed::Generator;

/// The roots of unity of order two to this power exist.
pub(super) const ORDER_BITS: u32 = 40;

/// A random prime between 2^61 and 2^62 that has them. There are about 100,000.
pub(super) fn smooth_prime(generator: &mut Generator) -> u64 {
    loop {
        let candidate = generator.random_range(1 << 61..1u64 << 62) >> ORDER_BITS << ORDER_BITS | 1;
        if primal_check::miller_rabin(candidate) {
            return candidate;
        }
    }
}

pub(super) fn is_smooth(prime: u64) -> bool {
    (prime - 1).trailing_zeros() >= ORDER_BITS && prime >> 55 > 0
}

/// One of order `2^bits`. The square of each is the next.
pub(super) fn root_of_unity(field: &Montgomery, bits: u32) -> u64 {
    let is_no_square = |&base: &u64| field.power(base, (field.prime - 1) / 2) != field.one;
    let base = (2..).map(|base| field.enter(base)).find(is_no_square).expect("half of all numbers are no squares");
    field.power(base, (field.prime - 1) >> bits)
}

/// The transform of a size that is a power of two. Values stand in bit-reversed order, which saves sorting them.
pub(super) struct Transform {
    field: Montgomery,
    /// The powers of the root.
    pub(super) powers: Vec<u64>,
}

impl Transform {
    pub(super) fn new(field: Montgomery, size: usize) -> Self {
        Self { field, powers: field.progression(field.one, root_of_unity(&field, size.ilog2())).take(size).collect() }
    }

    /// The power of the root that the value at `place` belongs to.
    pub(super) fn exponent_at(&self, place: usize) -> usize {
        place.reverse_bits().checked_shr(usize::BITS - self.powers.len().ilog2()).unwrap_or(0)
    }

    /// From coefficients to values.
    pub(super) fn forward(&self, numbers: &mut [u64]) {
        let (field, size) = (self.field, self.powers.len());
        for half in (0..size.ilog2()).rev().map(|bits| 1 << bits) {
            for block in numbers.chunks_exact_mut(2 * half) {
                let (lows, highs) = block.split_at_mut(half);
                for ((low, high), &twiddle) in
                    lows.iter_mut().zip(highs).zip(self.powers.iter().step_by(size / (2 * half)))
                {
                    (*low, *high) = (field.add(*low, *high), field.multiply(*low + field.prime - *high, twiddle));
                }
            }
        }
    }

    /// From values to coefficients.
    pub(super) fn backward(&self, numbers: &mut [u64]) {
        let (field, size) = (self.field, self.powers.len());
        let scale = field.invert(field.enter(size as u64));
        for half in (0..size.ilog2()).map(|bits| 1 << bits) {
            for block in numbers.chunks_exact_mut(2 * half) {
                let (lows, highs) = block.split_at_mut(half);
                for ((low, high), &twiddle) in
                    lows.iter_mut().zip(highs).zip(self.powers.iter().step_by(size / (2 * half)))
                {
                    let turned = field.multiply(*high, twiddle);
                    (*low, *high) = (field.add(*low, turned), field.subtract(*low, turned));
                }
            }
        }
        // The root stood in for its inverse, which mirrors the result.
        numbers[1..].reverse();
        numbers.iter_mut().for_each(|number| *number = field.multiply(*number, scale));
    }
}

/// Pohlig and Hellman's logarithms to a root of order `2^(8 * digits)`, a byte at a time.
pub(super) struct Logarithms {
    field: Montgomery,
    pub(super) base: u64,
    /// For each byte's place, the inverse powers of the base.
    inverses: Vec<Vec<u64>>,
    bytes: FxHashMap<u64, u8>,
}

impl Logarithms {
    /// For logarithms below `bound`.
    pub(super) fn new(field: Montgomery, bound: u64) -> Self {
        let digits = bound.next_power_of_two().ilog2().div_ceil(8).max(1);
        let base = root_of_unity(&field, 8 * digits);
        let powers =
            |base: u64, digit: u32| field.progression(field.one, field.power(base, 1 << (8 * digit))).take(256);
        let inverses = (0..digits).map(|digit| powers(field.invert(base), digit).collect()).collect();
        Self { field, base, inverses, bytes: powers(base, digits - 1).zip(0..=u8::MAX).collect() }
    }

    /// `None` if the number is no power of the base.
    pub(super) fn of(&self, number: u64) -> Option<u64> {
        let (field, digits) = (self.field, self.inverses.len());
        let mut raised = [number; ORDER_BITS as usize / 8];
        for digit in 1..digits {
            raised[digit] = field.power(raised[digit - 1], 256);
        }
        let mut bytes = [0; 8];
        for digit in 0..digits {
            let shift = digits - 1 - digit;
            let without_lower = (0..digit).fold(raised[shift], |rest, lower| {
                field.multiply(rest, self.inverses[lower + shift][usize::from(bytes[lower])])
            });
            bytes[digit] = *self.bytes.get(&without_lower)?;
        }
        Some(u64::from_le_bytes(bytes))
    }
}
