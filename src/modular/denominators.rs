//! The denominators of many rational functions, as powers of the few factors that they share.
//!
//! On a random line each function has one variable, and gcds split the denominators into coprime factors. A few
//! functions, the witnesses, suffice for that. Splitting theirs on the line from a fixed anchor to any point gives
//! each factor's value there, over its value at the anchor; so the factors are a black box of polynomials.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Montgomery;
use super::black_box::{Attempt, BlackBox, Points, Ray, Stop};
use super::line::Nodes;
use super::univariate::{Basis, evaluate};
use crate::support::seed::{Generator, generator};

/// Factors, by their numbers, each with its power.
pub(super) type Powers = Vec<(usize, u32)>;

pub(super) struct Survey {
    /// For each output.
    pub(super) powers: Vec<Powers>,
    pub(super) numerator_degrees: Vec<u32>,
    pub(super) factor_degrees: Vec<u32>,
    /// Each with the degree of its denominator.
    witnesses: Vec<(usize, usize)>,
    /// The values on a line that determine all witnesses.
    nodes: usize,
}

impl Survey {
    pub(super) fn new(source: &mut dyn BlackBox, field: &Montgomery, generator: &mut Generator) -> Attempt<Self> {
        let [start, direction] = [(); 2].map(|()| field.random_point(source.variables(), generator));
        let (outputs, mut fits) = (source.outputs(), Vec::new());
        Ray::new(start, direction, 0..outputs).fit_all(source, field, |output, fit, _, _| fits.push((output, fit)))?;
        fits.sort_by_key(|(output, fit)| (fit.unknowns, *output));
        let mut survey = Self {
            powers: vec![Vec::new(); outputs],
            numerator_degrees: vec![0; outputs],
            factor_degrees: Vec::new(),
            witnesses: Vec::new(),
            nodes: 0,
        };
        let (mut basis, mut known) = (Basis::default(), FxHashMap::default());
        for (output, fit) in &fits {
            if known.insert(&fit.denominator, None).is_none() && basis.add(field, &fit.denominator) {
                survey.witnesses.push((*output, fit.denominator.len() - 1));
                survey.nodes = fit.unknowns;
            }
        }
        for (output, fit) in &fits {
            let powers = known
                .entry(&fit.denominator)
                .or_default()
                .get_or_insert_with(|| basis.powers_in(field, &fit.denominator));
            survey.powers[*output].clone_from(powers);
            survey.numerator_degrees[*output] = fit.unknowns.saturating_sub(fit.denominator.len()) as u32;
        }
        survey.factor_degrees = basis.factors.iter().map(|factor| factor.len() as u32 - 1).collect();
        Ok(survey)
    }
}

pub(super) struct Factors<'a> {
    pub(super) source: &'a mut dyn BlackBox,
    pub(super) survey: &'a Survey,
    /// Draws the anchor of each prime.
    pub(super) seed: u64,
}

impl Factors<'_> {
    /// For each of these lines, given by their points in turn, the factors on it.
    fn on_lines(&mut self, field: &Montgomery, nodes: &Nodes, points: Vec<u64>, lines: usize) -> Attempt<Vec<Basis>> {
        let (survey, length) = (self.survey, self.survey.nodes);
        let witnesses: Vec<usize> = survey.witnesses.iter().map(|witness| witness.0).collect();
        let values = self.source.sample(field, &Points::Listed(points, lines * length), &witnesses)?;
        let split = |line: usize| {
            let mut basis = Basis::default();
            for (values, &(_, degree)) in values.iter().zip(&survey.witnesses) {
                basis.add(field, &nodes.denominator(&values[line * length..][..length], degree));
            }
            basis
                .factors
                .iter()
                .map(|factor| factor.len() as u32 - 1)
                .eq(survey.factor_degrees.iter().copied())
                .then_some(basis)
        };
        (0..lines).into_par_iter().map(split).collect::<Option<_>>().ok_or(Stop::Unlucky)
    }
}

impl BlackBox for Factors<'_> {
    fn variables(&self) -> usize {
        self.source.variables()
    }

    fn outputs(&self) -> usize {
        self.survey.factor_degrees.len()
    }

    fn sample(&mut self, field: &Montgomery, points: &Points, outputs: &[usize]) -> Attempt<Vec<Vec<u64>>> {
        const POINTS_AT_ONCE: usize = 1 << 14;
        let (variables, length) = (self.variables(), self.survey.nodes);
        let (anchor, nodes) =
            (field.random_point(variables, &mut generator(self.seed, field.prime)), Nodes::new(*field, length));
        // A line starts at the anchor, and reaches its point at -1, which is no node.
        let line_to = |point: &[u64], all: &mut Vec<u64>| {
            let mut next = anchor.clone();
            for _ in 0..length {
                next.iter_mut()
                    .zip(&anchor)
                    .zip(point)
                    .for_each(|((next, &anchor), &point)| *next = field.add(*next, field.subtract(anchor, point)));
                all.extend(&next);
            }
        };
        let (mut values, mut at_anchor, mut point) =
            (vec![Vec::new(); outputs.len()], vec![Vec::new(); outputs.len()], vec![0; variables]);
        let mut note = |basis: &Basis, step: u64| {
            for ((values, at_anchor), &output) in values.iter_mut().zip(&mut at_anchor).zip(outputs) {
                values.push(evaluate(field, &basis.factors[output], step));
                at_anchor.push(basis.factors[output][0]);
            }
        };
        if variables == 1 {
            // With one variable all lines are one.
            let mut all = Vec::new();
            line_to(&[field.subtract(anchor[0], field.one)], &mut all);
            let basis = self.on_lines(field, &nodes, all, 1)?.remove(0);
            for index in 0..points.len() {
                points.write(field, index, &mut point);
                note(&basis, field.subtract(point[0], anchor[0]));
            }
        } else {
            let lines = POINTS_AT_ONCE.div_ceil(length);
            for first in (0..points.len()).step_by(lines) {
                let (indices, mut all) = (first..points.len().min(first + lines), Vec::new());
                for index in indices.clone() {
                    points.write(field, index, &mut point);
                    line_to(&point, &mut all);
                }
                self.on_lines(field, &nodes, all, indices.len())?
                    .iter()
                    .for_each(|basis| note(basis, field.negate(field.one)));
            }
        }
        for (values, mut inverses) in values.iter_mut().zip(at_anchor) {
            field.invert_all(&mut inverses);
            if inverses.contains(&0) {
                return Err(Stop::Unlucky);
            }
            values.iter_mut().zip(inverses).for_each(|(value, inverse)| *value = field.multiply(*value, inverse));
        }
        Ok(values)
    }
}
