//! Batches of environments. Their whole state is an array of patterns that Python keeps, so they pickle.

use numpy::{PyArray1, PyArray3, PyArrayMethods, PyReadonlyArray1};
use pivotgym::exact::{Choice, solve};
use pivotgym::{Domain, Pattern, PivotEnv, Start};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::arrays::{cells, observations, pivot};
use crate::calls::exception;

type Vector<'py, T> = Bound<'py, PyArray1<T>>;

/// The new patterns, their cells, the rewards, and which actions were illegal.
type Stepped<'py> = (Vector<'py, u64>, Bound<'py, PyArray3<i8>>, Vector<'py, f64>, Vector<'py, bool>);

#[pyclass(frozen, module = "pivotgym._core")]
pub(crate) struct Game {
    env: PivotEnv,
    arguments: (usize, String, f64),
    /// Below the return of any episode, so that an illegal action never pays.
    #[pyo3(get)]
    illegal_reward: f64,
}

#[pymethods]
impl Game {
    #[new]
    fn new(size: usize, domain: String, density: f64) -> PyResult<Self> {
        let counted: Domain = domain.parse().map_err(exception)?;
        let start = if density == 0.5 { Start::Uniform } else { Start::Density(density) };
        let env = PivotEnv::new(size, size, counted, start).map_err(exception)?;
        let full = PivotEnv::new(size, size, counted, Start::Density(1.0))
            .and_then(|mut env| env.reset(None))
            .map_err(exception)?;
        let dearest = solve(full.observation).get(counted, Choice::All).worst;
        Ok(Self { env, arguments: (size, domain, density), illegal_reward: -f64::from(dearest + 1) })
    }

    fn __getnewargs__(&self) -> (usize, String, f64) {
        self.arguments.clone()
    }

    /// What the free pivots leave of a pattern.
    fn enter(&self, pattern: u64) -> PyResult<u64> {
        match self.env.clone().reset_to(Pattern::from_bits(pattern)).map_err(exception)? {
            first if first.done => {
                Err(PyValueError::new_err("free pivots finish the pattern, so there is nothing to choose"))
            }
            first => Ok(first.observation.bits()),
        }
    }

    fn observe<'py>(&self, py: Python<'py>, patterns: PyReadonlyArray1<u64>) -> PyResult<Bound<'py, PyArray3<i8>>> {
        observations(py, cells(patterns.as_slice()?.iter().copied(), self.arguments.0), self.arguments.0)
    }

    /// Plays an action on each pattern. An empty pattern is replaced by a start, drawn from its own
    /// seed if there are `seeds`, and else from `seed`.
    fn step<'py>(
        &self,
        py: Python<'py>,
        patterns: PyReadonlyArray1<u64>,
        actions: PyReadonlyArray1<i64>,
        seed: u64,
        seeds: Option<PyReadonlyArray1<u64>>,
    ) -> PyResult<Stepped<'py>> {
        let (mut patterns, actions, size) = (patterns.to_vec()?, actions.to_vec()?, self.arguments.0);
        let (mut rewards, mut illegal) = (vec![0.0; patterns.len()], vec![false; patterns.len()]);
        let seeds = seeds.map(|seeds| seeds.to_vec()).transpose()?.unwrap_or_default();
        let cells = py.detach(|| {
            let (mut env, mut seed) = (self.env.clone(), Some(seed));
            for (index, (pattern, &action)) in patterns.iter_mut().zip(&actions).enumerate() {
                if *pattern == 0 {
                    *pattern =
                        env.reset(seeds.get(index).copied().or(seed.take())).map_err(exception)?.observation.bits();
                    continue;
                }
                let outside = || {
                    PyValueError::new_err(format!(
                        "the action {action} is outside the action space, 0 to {}",
                        size * size - 1
                    ))
                };
                let pivot = pivot(action, size).ok_or_else(outside)?;
                illegal[index] =
                    !env.reset_to(Pattern::from_bits(*pattern)).map_err(exception)?.observation.contains(pivot);
                (*pattern, rewards[index]) = if illegal[index] {
                    (0, self.illegal_reward)
                } else {
                    env.step(pivot).map(|after| (after.observation.bits(), after.reward.into())).map_err(exception)?
                };
            }
            PyResult::Ok(cells(patterns.iter().copied(), size))
        })?;
        Ok((
            PyArray1::from_vec(py, patterns),
            observations(py, cells, size)?,
            PyArray1::from_vec(py, rewards),
            PyArray1::from_vec(py, illegal),
        ))
    }
}
