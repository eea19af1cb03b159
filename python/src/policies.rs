//! Solving, native policies, and evaluation of native policies and Python callables alike.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use numpy::{PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pivotgym::agent::Checkpoint;
use pivotgym::evaluate::{Baseline, Suite, evaluate_wide};
use pivotgym::exact::{Limit, Population, Solution, solve_wide};
use pivotgym::policy::{Annealing, GameBudget, Policy, Turn, advise};
use pivotgym::{Board, Domain, Error, MAX_SIZE, Monitor, Pattern, Pivot, WideGrid, WidePattern};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::arrays::{Shape, Words, narrowed};
use crate::calls::{Caller, exception, interruptible, json};

/// Patterns between two looks for Ctrl-C: up to 8x8, and past it.
const CHUNKS: [usize; 2] = [4096, 4];

/// `patterns` has a word for each row of each pattern.
#[pyfunction]
pub(crate) fn solve(py: Python<'_>, patterns: PyReadonlyArray2<u64>, seconds: f64) -> PyResult<String> {
    let time = Duration::try_from_secs_f64(seconds)
        .map_err(|_| PyValueError::new_err("the time limit is a number of seconds from 0"))?;
    let (height, words) = (patterns.shape()[1], patterns.to_vec()?);
    let values = interruptible(py, |monitor| {
        let wide = |rows, domain| solve_wide(&WidePattern::read(rows), domain, Limit::Time(time), monitor);
        let solved = |rows| match narrowed(rows) {
            _ if monitor.interrupted() => Err(Error::Interrupted),
            Some(pattern) => Ok(serde_json::to_string(&pivotgym::exact::solve(pattern)).unwrap_or_default()),
            None => {
                let [field, ring] =
                    [wide(rows, Domain::Field)?, wide(rows, Domain::Ring)?].map(|it| Solution::as_values(Some(&it)));
                Ok(serde_json::json!({ "field": field, "ring": ring }).to_string())
            }
        };
        words.par_chunks(height).map(solved).collect::<Result<Vec<_>, _>>()
    })?;
    Ok(format!("[{}]", values.join(",")))
}

fn game_budget(seconds: Option<f64>, steps: Option<u64>) -> PyResult<Option<GameBudget>> {
    let time = seconds.map(Duration::try_from_secs_f64).transpose();
    match (time.map_err(|_| PyValueError::new_err("the budget is a number of seconds from 0"))?, steps) {
        (Some(_), Some(_)) => Err(PyValueError::new_err("give a budget or steps, not both")),
        (time, steps) => Ok(time.map(GameBudget::Time).or(steps.map(GameBudget::Steps))),
    }
}

trait AnySize: Policy<Pattern> + Policy<WidePattern> {}

impl<P: Policy<Pattern> + Policy<WidePattern>> AnySize for P {}

#[pyclass(frozen, module = "pivotgym._core")]
pub(crate) struct NativePolicy {
    policy: Arc<dyn AnySize>,
    /// Those of a checkpoint.
    #[pyo3(get)]
    size: Option<usize>,
    #[pyo3(get)]
    domain: Option<String>,
}

#[pymethods]
impl NativePolicy {
    #[new]
    #[pyo3(signature = (name, beam, seconds = None, steps = None))]
    fn new(name: PathBuf, beam: usize, seconds: Option<f64>, steps: Option<u64>) -> PyResult<Self> {
        let budget = game_budget(seconds, steps)?;
        if let Ok(baseline) = name.to_string_lossy().parse::<Baseline>() {
            let policy: Arc<dyn AnySize> = match budget {
                _ if beam != 1 => return Err(PyValueError::new_err("only a checkpoint has a beam")),
                None => Arc::new(baseline),
                Some(budget) if baseline == Baseline::Search => Arc::new(Annealing::new(budget)),
                Some(_) => return Err(PyValueError::new_err("only `search` and wide checkpoints take a budget")),
            };
            return Ok(Self { policy, size: None, domain: None });
        }
        let checkpoint = Checkpoint::load(name).map_err(exception)?;
        let agent = checkpoint.agent().and_then(|agent| match budget {
            Some(budget) => agent.with_budget(budget),
            None => agent.with_beam(beam),
        });
        let config = checkpoint.config();
        Ok(Self {
            policy: Arc::new(agent.map_err(exception)?),
            size: Some(config.size()),
            domain: Some(config.domain().to_string()),
        })
    }

    /// For a pattern that is given by its rows: the searched pivot, and each nonzero with its cost.
    #[expect(clippy::type_complexity)]
    fn advise(
        &self,
        py: Python<'_>,
        rows: Vec<u64>,
        domain: &str,
        seed: u64,
    ) -> PyResult<([usize; 2], Vec<([usize; 2], u32)>)> {
        let domain = domain.parse().map_err(exception)?;
        let advice = py.detach(|| advise(&*self.policy, &WidePattern::read(&rows), domain, seed)).map_err(exception)?;
        Ok((advice.pivot.into(), advice.costs.into_iter().map(|(pivot, cost)| (pivot.into(), cost)).collect()))
    }

    /// A pivot for each pattern, which is given by its rows.
    fn choose(
        &self,
        py: Python<'_>,
        patterns: PyReadonlyArray2<u64>,
        domain: &str,
        seed: u64,
    ) -> PyResult<Vec<[usize; 2]>> {
        let (domain, height, words) = (domain.parse().map_err(exception)?, patterns.shape()[1], patterns.to_vec()?);
        interruptible(py, |monitor| {
            let (all, seeds) = (words.chunks(height), (0..).map(|index| seed.wrapping_add(index)));
            match all.clone().map(narrowed).collect::<Option<Vec<_>>>() {
                Some(small) => {
                    let turn = |(pattern, seed): (Pattern, _)| {
                        (pattern.free_pivots().pivots().next(), Turn::new(pattern, domain, seed))
                    };
                    choose_all::<Pattern>(&*self.policy, small.into_iter().zip(seeds).map(turn), CHUNKS[0], monitor)
                }
                None => {
                    let turn = |(pattern, seed): (WidePattern, _)| {
                        let is_free =
                            |it: &Pivot| pattern.row_count(it.row) == 1 || pattern.column_count(it.column) == 1;
                        let free = pattern.pivots().find(is_free);
                        (free, Turn::wide(pattern, domain, seed))
                    };
                    choose_all::<WidePattern>(
                        &*self.policy,
                        all.map(WidePattern::read).zip(seeds).map(turn),
                        CHUNKS[1],
                        monitor,
                    )
                }
            }
        })
    }
}

/// For each turn its free pivot if it has one, (0, 0) if it is empty, and else the policy's choice.
fn choose_all<B: Board>(
    policy: &dyn Policy<B>,
    mut turns: impl Iterator<Item = (Option<Pivot>, Turn<B>)>,
    chunk: usize,
    monitor: &dyn Monitor,
) -> pivotgym::Result<Vec<[usize; 2]>> {
    let forced =
        |(free, turn): &(Option<Pivot>, Turn<B>)| free.or((turn.pattern == B::default()).then_some(Pivot::new(0, 0)));
    let mut chosen = Vec::new();
    while !monitor.interrupted() {
        let chunk: Vec<_> = turns.by_ref().take(chunk).collect();
        if chunk.is_empty() {
            return Ok(chosen);
        }
        let open: Vec<_> = chunk.iter().filter(|it| forced(it).is_none()).map(|it| it.1).collect();
        let mut picks = policy.choose_many(&open)?.into_iter();
        chosen.extend(chunk.iter().filter_map(|it| forced(it).or_else(|| picks.next())).map(<[usize; 2]>::from));
    }
    Err(Error::Interrupted)
}

/// A Python function from observations to actions.
struct Callable<'a> {
    function: &'a Arc<Py<PyAny>>,
    shape: Shape,
    caller: &'a Caller<'a>,
}

impl<B: Words> Policy<B> for Callable<'_> {
    fn choose(&self, turn: Turn<B>) -> pivotgym::Result<Pivot> {
        self.choose_many(&[turn])?.pop().ok_or_else(|| Error::Invalid("the policy gave no action".into()))
    }

    fn choose_many(&self, turns: &[Turn<B>]) -> pivotgym::Result<Vec<Pivot>> {
        let (function, shape) = (Arc::clone(self.function), self.shape);
        let cells = shape.cells(turns.iter().map(|turn| turn.pattern));
        let actions = self.caller.run(move |py| {
            let actions = function.bind(py).call1((shape.observations(py, cells)?,))?;
            Ok(actions.extract::<PyReadonlyArray1<i64>>()?.to_vec()?)
        })?;
        let outside =
            |action| Error::Invalid(format!("the policy chose the action {action}, outside the action space"));
        actions.into_iter().map(|action| shape.pivot(action).ok_or_else(|| outside(action))).collect()
    }
}

/// What is played, and for how long.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Trial {
    /// The rows and columns of an observation.
    shape: (usize, usize),
    /// Whether to play all classes, and else the size of the sample, if not the usual one.
    all: bool,
    sample: Option<u64>,
    /// The user's own, as text.
    patterns: Option<Vec<String>>,
    timed: bool,
    /// Of the baseline `search`.
    budget: Option<f64>,
    steps: Option<u64>,
}

#[pyfunction]
pub(crate) fn evaluate(
    policy: &Bound<'_, PyAny>,
    trial: Trial,
    domain: &str,
    baselines: Option<Vec<String>>,
    seed: u64,
) -> PyResult<String> {
    let (rows, columns) = trial.shape;
    let size = rows.max(columns);
    let annealing = game_budget(trial.budget, trial.steps)?.map(Annealing::new);
    let is_wide = size > MAX_SIZE || trial.patterns.is_some();
    let domain: Domain = domain.parse().map_err(exception)?;
    let named = baselines.map(|names| names.iter().map(|name| name.parse()).collect::<Result<Vec<Baseline>, _>>());
    let usual = if is_wide { Baseline::WIDE } else { Baseline::ALL };
    let baselines = named.transpose().map_err(exception)?.unwrap_or_else(|| usual.into());
    let function = Arc::new(policy.clone().unbind());
    let native = policy.cast::<NativePolicy>().ok().map(|native| native.get().policy.clone());
    interruptible(policy.py(), |caller| {
        let callable = Callable { function: &function, shape: Shape { rows, columns }, caller };
        let subject: &dyn AnySize = native.as_deref().unwrap_or(&callable);
        if is_wide {
            let suite = match &trial.patterns {
                Some(texts) => Suite::listed(
                    texts.iter().map(|text| text.parse::<WideGrid>()).collect::<Result<_, _>>()?,
                    domain,
                    seed,
                    caller,
                ),
                None => Suite::of_size(size, domain, trial.sample, seed, caller),
            }?;
            let mut policies: Vec<(&str, &dyn Policy<WidePattern>)> = vec![("checkpoint", subject)];
            policies.extend(baselines.iter().map(|baseline| match &annealing {
                Some(annealing) if *baseline == Baseline::Search => (baseline.name(), annealing as _),
                _ => (baseline.name(), suite.policy(baseline)),
            }));
            let mut report = evaluate_wide(&policies, &suite, caller)?;
            if trial.timed {
                report.keep_times();
            }
            return Ok(json(&report));
        }
        let mut policies: Vec<(&str, &dyn Policy)> = vec![("checkpoint", subject)];
        policies.extend(baselines.iter().map(|baseline| (baseline.name(), baseline as &dyn Policy)));
        let population = match (trial.all, trial.sample) {
            (true, _) => Population::all(size, seed, caller),
            (_, Some(count)) => Population::sample(size, count, seed, caller),
            _ => Population::usual(size, seed, caller),
        };
        Ok(json(&pivotgym::evaluate::evaluate(&policies, &population?, domain, caller)?))
    })?
}
