//! Zippel's interpolation, a variable at a time. It takes quadratic time, but works modulo any large prime.

use super::Montgomery;
use super::black_box::{Attempt, Points, Stop};
use super::peel::Bounds;
use super::sampler::Sampler;
use super::terms::Terms;

const MOST_TERMS: usize = 30_000;

/// The polynomial with these roots, and for each root the inverse of its derivative there.
struct Vandermonde {
    roots: Vec<u64>,
    product: Vec<u64>,
    scales: Vec<u64>,
}

impl Vandermonde {
    /// `None` if two roots are equal.
    fn new(field: &Montgomery, roots: Vec<u64>) -> Option<Self> {
        let mut product = vec![field.one];
        for &root in &roots {
            product.insert(0, 0);
            for index in 1..product.len() {
                product[index - 1] = field.subtract(product[index - 1], field.multiply(root, product[index]));
            }
        }
        let derivative = |(index, &root): (usize, &u64)| {
            let others = roots.iter().enumerate().filter(|other| other.0 != index);
            others.fold(field.one, |product, (_, &other)| field.multiply(product, field.subtract(root, other)))
        };
        let mut scales: Vec<u64> = roots.iter().enumerate().map(derivative).collect();
        field.invert_all(&mut scales);
        (!scales.contains(&0)).then_some(Self { roots, product, scales })
    }

    /// Lagrange's polynomial that is 1 at one root and 0 at the others.
    fn lagrange(&self, field: &Montgomery, index: usize) -> Vec<u64> {
        let (mut quotient, mut carry) = (vec![0; self.roots.len()], 0);
        for (coefficient, &above) in quotient.iter_mut().zip(&self.product[1..]).rev() {
            carry = field.add(above, field.multiply(carry, self.roots[index]));
            *coefficient = field.multiply(carry, self.scales[index]);
        }
        quotient
    }
}

impl Sampler<'_> {
    pub(super) fn zippel(&mut self, outputs: &[usize], bounds: &[Bounds]) -> Attempt<Vec<Terms<u64>>> {
        let (field, variables) = (self.field, self.source.variables());
        let anchor = field.random_point(variables, self.generator);
        let mut known =
            vec![Terms { variables, exponents: vec![0; variables], coefficients: vec![field.one] }; outputs.len()];
        for variable in 0..variables {
            let count = known.iter().map(Terms::len).max().unwrap_or(0);
            let steps = bounds.iter().map(|bounds| bounds.degrees[variable] as usize + 1).max().unwrap_or(1);
            if count > MOST_TERMS {
                return Err(Stop::TooLarge(format!(
                    "modulo a chosen prime, a polynomial may have about {MOST_TERMS} terms"
                )));
            }
            self.room(count.max(1) * steps * (outputs.len() + variables))?;
            let systems = |ratios: Vec<u64>| {
                Some((
                    known
                        .iter()
                        .map(|terms| Vandermonde::new(&field, terms.monomials_at(&field, &ratios)))
                        .collect::<Option<Vec<_>>>()?,
                    ratios,
                ))
            };
            let (systems, ratios) = (0..20)
                .map(|_| field.random_point(variables, self.generator))
                .find_map(systems)
                .ok_or(Stop::Unlucky)?;
            let nodes: Vec<u64> = field.progression(anchor[variable], ratios[variable]).take(steps).collect();
            let mut points = Vec::new();
            for &node in &nodes {
                let mut point = anchor.clone();
                point[variable] = node;
                for _ in 0..count {
                    points.extend(&point);
                    point
                        .iter_mut()
                        .zip(&ratios)
                        .take(variable)
                        .for_each(|(coordinate, &ratio)| *coordinate = field.multiply(*coordinate, ratio));
                }
            }
            let samples = self.source.sample(&field, &Points::Listed(points, steps * count), outputs)?;
            let along = Vandermonde::new(&field, nodes).ok_or(Stop::Unlucky)?;
            let basis: Vec<Vec<u64>> = (0..steps).map(|step| along.lagrange(&field, step)).collect();
            for ((terms, system), samples) in known.iter_mut().zip(systems).zip(samples) {
                let (mut grown, mut scales) = (Terms::new(variables), terms.monomials_at(&field, &anchor));
                field.invert_all(&mut scales);
                for (term, scale) in scales.into_iter().enumerate() {
                    let weights = system.lagrange(&field, term);
                    let at_node = |samples: &[u64]| {
                        field.multiply(scale, field.dot(weights.iter().copied().zip(samples.iter().copied())))
                    };
                    let (values, mut monomial): (Vec<u64>, _) =
                        (samples.chunks(count).map(at_node).collect(), terms.monomial(term).to_vec());
                    for exponent in 0..steps {
                        monomial[variable] = exponent as u32;
                        grown.push(
                            field.dot(values.iter().zip(&basis).map(|(&value, basis)| (value, basis[exponent]))),
                            monomial.iter().copied(),
                        );
                    }
                }
                *terms = grown.sorted(&field);
            }
        }
        Ok(known)
    }
}
