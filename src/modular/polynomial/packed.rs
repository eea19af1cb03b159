//! Sparse polynomials over a finite field whose exponents are packed into a few words, so that monomials multiply by one
//! addition and compare as numbers.

use super::compact::Compact;
use super::sparse::Terms;
use crate::modular::Field;

pub(crate) type Monomial<const WORDS: usize> = [u64; WORDS];

/// From the greatest monomial.
pub(crate) type Packed<const WORDS: usize> = Vec<(Monomial<WORDS>, u64)>;

/// By variable, its word, its shift and its bits. The first variable has the highest.
pub(crate) struct Packing(Vec<(usize, u32, u32)>);

impl Packing {
    /// With room for these degrees.
    pub(crate) fn new(degrees: &[u32]) -> Self {
        let mut word = 0;
        let mut left = u64::BITS;
        let place = |&degree: &u32| {
            let bits = (u32::BITS - degree.leading_zeros()).max(1);
            if bits > left {
                word += 1;
                left = u64::BITS;
            }
            left -= bits;
            (word, left, bits)
        };
        Self(degrees.iter().map(place).collect())
    }

    pub(crate) fn words(&self) -> usize {
        self.0.last().map_or(1, |last| last.0 + 1)
    }

    pub(crate) fn packed<const WORDS: usize>(&self, terms: &Terms<u64>) -> Packed<WORDS> {
        let packed = |(&coefficient, exponents): (&u64, &[u32])| {
            let mut monomial = [0; WORDS];
            self.0
                .iter()
                .zip(exponents)
                .for_each(|(&(word, shift, _), &exponent)| monomial[word] |= u64::from(exponent) << shift);
            (monomial, coefficient)
        };
        terms.iter().map(packed).collect()
    }

    pub(crate) fn unpacked<const WORDS: usize>(&self, packed: &Packed<WORDS>) -> Compact<u64> {
        let mut owners = [[0; u64::BITS as usize]; WORDS];
        for (variable, &(word, shift, bits)) in (0..).zip(&self.0) {
            owners[word][shift as usize..][..bits as usize].fill(variable);
        }
        let mut compact = Compact::new(self.0.len());
        for &(mut monomial, coefficient) in packed {
            let next_power = || {
                let word = monomial.iter().position(|&word| word != 0)?;
                let variable: u32 = owners[word][monomial[word].ilog2() as usize];
                let shift = self.0[variable as usize].1;
                let exponent = monomial[word] >> shift;
                monomial[word] ^= exponent << shift;
                Some([variable, exponent as u32])
            };
            compact.push(coefficient, std::iter::from_fn(next_power));
        }
        compact
    }
}

/// Appends the products of all their terms, in runs that are each in order.
pub(crate) fn push_products<const WORDS: usize>(
    field: &Field,
    short: &Packed<WORDS>,
    long: &Packed<WORDS>,
    is_negated: bool,
    out: &mut Packed<WORDS>,
) {
    for &(factor, coefficient) in short {
        let coefficient = if is_negated { field.negate(coefficient) } else { coefficient };
        out.extend(long.iter().map(|(monomial, other)| {
            (std::array::from_fn(|word| monomial[word] + factor[word]), field.multiply(coefficient, *other))
        }));
    }
}

/// Merges the runs, and sums like terms.
pub(crate) fn collect_terms<const WORDS: usize>(field: &Field, terms: &mut Packed<WORDS>) {
    terms.sort_by_key(|term| std::cmp::Reverse(term.0));
    terms.dedup_by(|later, kept| {
        let is_like = later.0 == kept.0;
        kept.1 = if is_like { field.add(kept.1, later.1) } else { kept.1 };
        is_like
    });
    terms.retain(|term| term.1 != 0);
    terms.shrink_to_fit();
}
