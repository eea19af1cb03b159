//! The order of the units.

use std::ops::Range;
use std::path::Path;

use num_bigint::BigInt;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::folder::{Folder, pause};
use super::journal::{Evaluations, Journal};
use super::notes::PassNotes;
use super::prepared::{Prepared, Structure, fingerprint};
use super::slices::{Slice, slices};
use super::stored::{Index, Place, Stored, described};
use super::verdict::{series_hold, values_hold};
use crate::compute::bindings::unknown_variable;
use crate::compute::error::{ComputeError, Computed};
use crate::compute::problem::{OPEN, Problem};
use crate::compute::program::compiler::Notebook;
use crate::compute::program::runner::Runner;
use crate::compute::program::series::Expansion;
use crate::compute::structure::analysis::Analysis;
use crate::compute::structure::bordered::Sample;
use crate::compute::system::System;
use crate::modular::polynomial::sparse::Terms;
use crate::modular::reconstruct::limits::{Attempt, Excess, Stop};
use crate::modular::reconstruct::{Bounds, Denominators, Survey, Target};
use crate::support::seed::{Generator, generator};
use crate::{Error, Monitor};

const ATTEMPTS: u64 = 6;
const HIGHEST_ORDER: i32 = 1000;

/// What is asked beyond the question itself.
#[derive(Clone, Copy, Default)]
pub(crate) struct Staging<'a> {
    /// A variable, and the highest power of it.
    pub(crate) series: Option<(&'a str, i32)>,
    pub(crate) work: Option<&'a Path>,
    /// The file that the answer is for. With no folder for the work, a temporary file is made beside it.
    pub(crate) out: Option<&'a Path>,
}

impl Staging<'_> {
    fn expansion(&self, problem: &Problem) -> crate::Result<Option<Expansion>> {
        let Some((name, order)) = self.series else { return Ok(None) };
        let variable = problem.variables.iter().position(|other| other == name);
        let variable = variable.ok_or_else(|| unknown_variable(name, problem.variables.iter().map(String::as_str)))?;
        if !(-HIGHEST_ORDER..=HIGHEST_ORDER).contains(&order) {
            return Err(Error::invalid(format!(
                "the order of a series is from -{HIGHEST_ORDER} to {HIGHEST_ORDER}, not {order}"
            )));
        }
        Ok(Some(Expansion { variable, order }))
    }
}

struct Run<'a> {
    problem: &'a Problem,
    folder: &'a Folder,
    runner: Runner,
    target: Target,
    /// The point of the final check.
    check: Sample,
    monitor: &'a dyn Monitor,
}

/// The problem must be [fit for it](Problem::fits_stages). `system` has its analysis, if that has been made already.
pub(crate) fn in_stages(
    problem: Problem,
    system: Option<System>,
    staging: Staging,
    monitor: &dyn Monitor,
) -> Computed<Stored> {
    problem.check_digits(|_| OPEN)?;
    let expansion = staging.expansion(&problem)?;
    let folder = match staging.work {
        Some(path) => Folder::open(path, fingerprint(&problem, expansion), monitor)?,
        None => Folder::temporary(staging.out)?,
    };
    let mut system = analysed(problem, system, &folder, monitor)?;
    monitor.begin("compiling", 0);
    let notes = PassNotes { folder: &folder, unit: "program" };
    let notebook = folder.is_kept().then_some(&notes as &dyn Notebook);
    let prepared: Prepared =
        folder.unit(notes.unit, monitor, || system.persist(monitor, |job| Prepared::new(job, expansion, notebook)))?;
    system.release_engine();
    let Prepared { cells, counts, program, series } = prepared;
    let problem = system.problem();
    let check = problem.random_sample(&mut generator(folder.seed, 0))?;
    let target = Target { field: problem.own_field, limits: problem.limits() };
    let mut run = Run { problem, folder: &folder, runner: program.runner(problem), target, check, monitor };
    let (places, residues) = run.interpolate()?;

    monitor.begin("checking", 0);
    let terms = series.as_ref().map(|series| series.terms.clone());
    let mut series = series.zip(expansion);
    let generator = &mut generator(folder.seed, 1);
    let is_right = folder.unit("verdict", monitor, || {
        settled(match series.take() {
            Some((series, expansion)) => series_hold(problem, series, expansion, &run.check, &residues, generator),
            None => values_hold(problem, system.analysis(), &run.check, &cells, &residues, generator),
        })
    })?;
    if is_right != Some(true) {
        return Err(Error::invalid(
            "the answer fails its check at a random point; start again, in a new folder if you gave one",
        )
        .into());
    }
    let is_nonzero = |cell: &(_, usize)| terms.as_ref().is_none_or(|terms| !terms[cell.1].is_empty());
    let outline = system.outline(&cells.into_iter().filter(is_nonzero).collect::<Vec<_>>(), counts);
    Ok(Stored {
        outline,
        folder,
        places,
        series: expansion.map(|it| it.variable).zip(terms),
        files: Default::default(),
    })
}

fn analysed(problem: Problem, mut system: Option<System>, folder: &Folder, monitor: &dyn Monitor) -> Computed<System> {
    monitor.begin("analysing", 0);
    let structure: Structure = folder.unit("structure", monitor, || {
        let found = system.take().map_or_else(|| System::of(problem.clone(), monitor), Ok)?;
        let Analysis { pivots, free, demoted, .. } = system.insert(found).analysis();
        Ok(Structure { pivots: pivots.clone(), free: free.clone(), demoted: demoted.clone() })
    })?;
    system.map_or_else(
        || {
            let Structure { pivots, free, demoted } = structure;
            let sample = problem.random_sample(&mut generator(rand::random(), 0))?;
            let analysis = Analysis::restored(&problem, sample, pivots, free, demoted);
            Ok(System::analysed(problem, analysis, monitor))
        },
        Ok,
    )
}

/// `None` if it was unlucky.
fn settled<T>(attempt: Attempt<T>) -> Computed<Option<T>> {
    match attempt {
        Ok(found) => Ok(Some(found)),
        Err(Stop::Unlucky) => Ok(None),
        Err(Stop::TooLarge(excess)) => Err(ComputeError::TooLarge(excess.to_string())),
        Err(Stop::Failed(error)) => Err(error.into()),
    }
}

impl Run<'_> {
    /// Each attempt draws the same points in every process.
    fn persist<T>(
        &mut self,
        unit: &str,
        status: &str,
        mut attempt: impl FnMut(&mut Journal, &mut Generator) -> Attempt<T>,
    ) -> Computed<T> {
        let progress = Evaluations { monitor: self.monitor, status, count: 0.into() };
        let variables = self.problem.variables.len();
        let mut journal = Journal { runner: &mut self.runner, variables, folder: self.folder, unit, progress };
        let seed = xxhash_rust::xxh3::xxh3_64_with_seed(unit.as_bytes(), self.folder.seed);
        let mut outcomes =
            (0..ATTEMPTS).filter_map(|number| settled(attempt(&mut journal, &mut generator(seed, number))).transpose());
        outcomes.next().unwrap_or_else(|| {
            Err(Error::invalid("too many random points are special; use a larger modulus, or none").into())
        })
    }

    fn phase<T: Serialize + DeserializeOwned>(
        &mut self,
        unit: &str,
        title: &str,
        mut attempt: impl FnMut(&mut Journal, &mut Generator) -> Attempt<T>,
    ) -> Computed<T> {
        self.monitor.begin(title, 0);
        self.folder.unit(unit, self.monitor, || self.persist(unit, "", &mut attempt))
    }

    /// By output, where its text is, and its value at the point of the check.
    fn interpolate(&mut self) -> Computed<(Vec<Place>, Vec<u64>)> {
        let target = self.target;
        let survey = self.phase("survey", "degrees", |source, generator| Survey::new(source, target, generator))?;
        let factors: Vec<Terms<Vec<u8>>> = self.phase("factors", "denominators", |source, generator| {
            let as_bytes =
                |terms: Terms<BigInt>| terms.with(terms.coefficients.iter().map(BigInt::to_signed_bytes_le).collect());
            Ok(survey.factors(source, target, generator)?.into_iter().map(as_bytes).collect())
        })?;
        let whole = |terms: &Terms<Vec<u8>>| {
            terms.with(terms.coefficients.iter().map(|it| BigInt::from_signed_bytes_le(it)).collect())
        };
        let factors: Vec<_> = factors.iter().map(whole).collect();
        let denominators = Denominators { survey: &survey, factors: &factors, target };
        let slices = self.phase("slices", "sizes of the numerators", |source, generator| {
            let count = source.runner.outputs();
            let bounds = denominators.bounds_of_numerators(source, count, generator)?;
            Ok(slices(bounds, source.runner.time(), target.limits.memory, source.folder.is_kept()))
        })?;
        self.numerators(denominators, &slices)
    }

    fn numerators(&mut self, denominators: Denominators, slices: &[Slice]) -> Computed<(Vec<Place>, Vec<u64>)> {
        let count = self.runner.outputs();
        let mut places = vec![Place::default(); count];
        let mut residues = vec![0; count];
        let mut done = 0;
        let mut open: Vec<usize> = (0..slices.len()).collect();
        self.monitor.begin("numerators", slices.iter().map(|slice| slice.work).sum());
        while !open.is_empty() {
            for number in std::mem::take(&mut open) {
                let slice = &slices[number];
                let status = format!("{done} of {count} values ({}%), ", 100 * done / count);
                let Some(index) = self.try_slice(number, slice, denominators, &status)? else {
                    open.push(number);
                    continue;
                };
                for ((&output, place), &residue) in slice.outputs.iter().zip(index.places(number)).zip(&index.residues)
                {
                    places[output] = place;
                    residues[output] = residue;
                }
                done += slice.outputs.len();
                self.monitor.advance(slice.work);
            }
            if !open.is_empty() {
                self.monitor.status(&format!("waiting for {} slices of other processes", open.len()));
                pause(self.monitor)?;
            }
        }
        Ok((places, residues))
    }

    fn try_slice(
        &mut self,
        number: usize,
        slice: &Slice,
        denominators: Denominators,
        status: &str,
    ) -> Computed<Option<Index>> {
        let Self { folder, problem, monitor, .. } = *self;
        let unit = format!("slice-{number}");
        let check = self.check.clone();
        folder.try_unit(
            &unit,
            monitor,
            |index: &Index| index.has_its_text(folder, number),
            || {
                self.persist(&unit, status, |source, generator| {
                    let values = in_halves(slice, 0..slice.outputs.len(), &mut |outputs, bounds| {
                        let values = denominators.values(source, outputs, bounds, &problem.variables, generator)?;
                        described(values, &problem.variables, &check)
                    })?;
                    Ok(Index::new(folder, number, values)?)
                })
            },
        )
    }
}

/// A slice was cut by estimates, and may have been cut under another limit on memory.
fn in_halves<T>(
    slice: &Slice,
    part: Range<usize>,
    work: &mut impl FnMut(&[usize], &[Bounds]) -> Attempt<Vec<T>>,
) -> Attempt<Vec<T>> {
    match work(&slice.outputs[part.clone()], &slice.bounds[part.clone()]) {
        Err(Stop::TooLarge(Excess::Memory(_))) if part.len() > 1 => {
            let middle = part.start.midpoint(part.end);
            let mut found = in_halves(slice, part.start..middle, work)?;
            found.extend(in_halves(slice, middle..part.end, work)?);
            Ok(found)
        }
        outcome => outcome,
    }
}
