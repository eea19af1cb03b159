//! Solving, native policies, and evaluation of native policies and Python callables alike.

use std::path::PathBuf;
use std::sync::Arc;

use numpy::{PyArrayMethods, PyReadonlyArray1};
use pivotgym::agent::Checkpoint;
use pivotgym::evaluate::Baseline;
use pivotgym::exact::Population;
use pivotgym::policy::{Policy, Turn};
use pivotgym::{Domain, Error, Monitor, Pivot};
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::arrays::{cells, observations, patterns, pivot};
use crate::calls::{Caller, exception, interruptible, json};

const CHUNK: usize = 4096;

#[pyfunction]
pub(crate) fn solve(py: Python<'_>, bits: Vec<u64>) -> PyResult<String> {
    let values = interruptible(py, |monitor| {
        let solved =
            |pattern| if monitor.interrupted() { Err(Error::Interrupted) } else { Ok(pivotgym::exact::solve(pattern)) };
        bits.par_iter().copied().map(pivotgym::Pattern::from_bits).map(solved).collect::<Result<Vec<_>, _>>()
    })?;
    json(&values)
}

#[pyclass(frozen, module = "pivotgym._core")]
pub(crate) struct NativePolicy {
    policy: Arc<dyn Policy>,
    /// Those of a checkpoint.
    #[pyo3(get)]
    size: Option<usize>,
    #[pyo3(get)]
    domain: Option<String>,
}

#[pymethods]
impl NativePolicy {
    #[new]
    fn new(name: PathBuf) -> PyResult<Self> {
        if let Ok(baseline) = name.to_string_lossy().parse::<Baseline>() {
            return Ok(Self { policy: Arc::new(baseline), size: None, domain: None });
        }
        let checkpoint = Checkpoint::load(name).map_err(exception)?;
        let (agent, config) = (checkpoint.agent().map_err(exception)?, checkpoint.config());
        Ok(Self { policy: Arc::new(agent), size: Some(config.size()), domain: Some(config.domain().to_string()) })
    }

    /// A pivot for each pattern: a free one if it has one, and (0, 0) if it is empty.
    fn choose(&self, py: Python<'_>, bits: Vec<u64>, domain: &str, seed: u64) -> PyResult<Vec<[usize; 2]>> {
        let domain = domain.parse().map_err(exception)?;
        interruptible(py, |monitor| {
            let mut chosen = Vec::new();
            for chunk in bits.chunks(CHUNK) {
                if monitor.interrupted() {
                    return Err(Error::Interrupted);
                }
                let forced = |pattern: pivotgym::Pattern| {
                    pattern.free_pivots().pivots().next().or(pattern.is_empty().then_some(Pivot::new(0, 0)))
                };
                let open = patterns(chunk).zip(chosen.len() as u64..).filter(|(pattern, _)| forced(*pattern).is_none());
                let turns: Vec<Turn> =
                    open.map(|(pattern, index)| Turn::new(pattern, domain, seed.wrapping_add(index))).collect();
                let mut picks = self.policy.choose_many(&turns)?.into_iter();
                chosen.extend(
                    patterns(chunk)
                        .filter_map(|pattern| forced(pattern).or_else(|| picks.next()))
                        .map(<[usize; 2]>::from),
                );
            }
            Ok(chosen)
        })
    }
}

/// A Python function from observations to actions.
struct Callable<'a> {
    function: &'a Arc<Py<PyAny>>,
    size: usize,
    caller: &'a Caller<'a>,
}

impl Policy for Callable<'_> {
    fn choose(&self, turn: Turn) -> pivotgym::Result<Pivot> {
        self.choose_many(&[turn])?.pop().ok_or_else(|| Error::Invalid("the policy gave no action".into()))
    }

    fn choose_many(&self, turns: &[Turn]) -> pivotgym::Result<Vec<Pivot>> {
        let (function, size) = (Arc::clone(self.function), self.size);
        let cells = cells(turns.iter().map(|turn| turn.pattern.bits()), size);
        let actions = self.caller.run(move |py| {
            let actions = function.bind(py).call1((observations(py, cells, size)?,))?;
            Ok(actions.extract::<PyReadonlyArray1<i64>>()?.to_vec()?)
        })?;
        let outside =
            |action| Error::Invalid(format!("the policy chose the action {action}, outside the action space"));
        actions.into_iter().map(|action| pivot(action, size).ok_or_else(|| outside(action))).collect()
    }
}

/// `classes` is whether to play all of them, and else the size of the sample, if not the usual one.
#[pyfunction]
pub(crate) fn evaluate(
    policy: &Bound<'_, PyAny>,
    size: usize,
    domain: &str,
    classes: (bool, Option<u64>),
    baselines: Option<Vec<String>>,
    seed: u64,
) -> PyResult<String> {
    let domain: Domain = domain.parse().map_err(exception)?;
    let named = baselines.map(|names| names.iter().map(|name| name.parse()).collect::<Result<Vec<Baseline>, _>>());
    let baselines = named.transpose().map_err(exception)?.unwrap_or_else(|| Baseline::ALL.into());
    let function = Arc::new(policy.clone().unbind());
    let native = policy.cast::<NativePolicy>().ok().map(|native| native.get().policy.clone());
    json(&interruptible(policy.py(), |caller| {
        let callable = Callable { function: &function, size, caller };
        let mut policies: Vec<(&str, &dyn Policy)> = vec![("checkpoint", native.as_deref().unwrap_or(&callable))];
        policies.extend(baselines.iter().map(|baseline| (baseline.name(), baseline as &dyn Policy)));
        let population = match classes {
            (true, _) => Population::all(size, seed, caller),
            (_, Some(count)) => Population::sample(size, count, seed, caller),
            _ => Population::usual(size, seed, caller),
        };
        pivotgym::evaluate::evaluate(&policies, &population?, domain, caller)
    })?)
}
