//! The degree of each output in each variable, from its values along the axes.

use super::black_box::{Attempt, Ray};
use super::line::degree;
use super::sampler::Sampler;
use crate::modular::polynomial::sparse::greatest;

/// Where the total degrees leave no more monomials than this, knowing more is not worth its values.
const FEW_MONOMIALS: f64 = 32.0;

/// What bounds the monomials of an output.
#[derive(Clone)]
pub(super) struct Bounds {
    pub(super) degrees: Vec<u32>,
    pub(super) total: u32,
}

impl Bounds {
    /// In each variable, the greatest degree of any.
    pub(super) fn envelope<'a>(variables: usize, all: impl IntoIterator<Item = &'a Self>) -> Vec<u32> {
        greatest(variables, all.into_iter().map(|bounds| &bounds.degrees[..]))
    }

    /// Roughly, how many monomials there are.
    pub(super) fn count(&self) -> f64 {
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

/// Of all outputs.
pub(super) fn bounds(sampler: &mut Sampler, total_degrees: &[u32]) -> Attempt<Vec<Bounds>> {
    let variables = sampler.source.variables();
    let mut bounds: Vec<Bounds> =
        total_degrees.iter().map(|&total| Bounds { degrees: vec![total; variables], total }).collect();
    let highest = total_degrees.iter().max().unwrap_or(&0);
    if variables > 1 && f64::from(highest + 1).powi(variables as i32) > FEW_MONOMIALS {
        for variable in 0..variables {
            for (bounds, degree) in bounds.iter_mut().zip(degrees_in(sampler, variable)?) {
                bounds.degrees[variable] = degree;
            }
        }
    }
    Ok(bounds)
}

fn degrees_in(sampler: &mut Sampler, variable: usize) -> Attempt<Vec<u32>> {
    let field = sampler.field;
    let variables = sampler.source.variables();
    let axis = (0..variables).map(|other| u64::from(other == variable)).collect();
    let mut degrees = vec![0; sampler.source.outputs()];
    let mut ray = Ray::new(field.random_point(variables, sampler.generator), axis, 0..degrees.len());
    while !ray.open.is_empty() {
        ray.extend(sampler.source, &field, 4)?;
        ray.open.retain(|(output, values)| degree(&field, values).map(|degree| degrees[*output] = degree).is_none());
    }
    Ok(degrees)
}
