//! What is asked, of which matrix, and at which values.

use num_rational::BigRational;
use serde::Serialize;

use super::bordered::{Bordered, Sample};
use crate::agent::Checkpoint;
use crate::elimination::{Cell, EliminationError, MemoryLimit, check_columns};
use crate::matrix::entry::code::Operation;
use crate::matrix::entry::{Kind, SMALLEST_FIELD_WITH_VARIABLES, parse_rational};
use crate::matrix::{Entry, Matrix};
use crate::modular::lift::residue_of_fraction;
use crate::modular::{Field, Montgomery};
use crate::planner::{Budget, Options, Plan, Strategy};
use crate::support::error::{nearest, quoted};
use crate::support::seed::Generator;
use crate::{Error, Monitor, Result};

/// Answers list their free columns, so empty lines take memory too.
const LARGEST_SIDE: usize = 20_000_000;

/// What to compute.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Question {
    /// The determinant, as the one entry `(0, 0)`.
    Det,
    /// A solution of `A x = b`, as entries `(unknown, right-hand side)`. Free unknowns are set to 0.
    Linsolve,
    /// A basis of the solutions of `A x = 0`, as entries `(vector, column)`.
    Nullspace,
    /// The wanted unknowns of `A x = 0` in terms of the free ones, as entries `(wanted, free)`.
    Reduce,
}

/// The settings of a computation. Start from the default and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The unknowns to give, for `linsolve` and `reduce`; all by default.
    pub wanted: Option<Vec<usize>>,
    /// The unknowns to reduce to; by default those of the reduced row echelon form.
    pub free: Option<Vec<usize>>,
    /// Variables with the text of a rational number for each.
    pub at: Vec<(String, String)>,
    /// A prime below 2^63 to work modulo; by default the matrix's own, or none.
    pub modulus: Option<u64>,
    /// With no strategy, budget or rule, planning takes what the evaluations will repay.
    pub strategy: Option<Strategy>,
    /// How long to search.
    pub budget: Option<Budget>,
    /// A trained rule to use in place of the built-in one.
    pub rule: Option<Checkpoint>,
    /// Pivots to follow as far as they fit the question.
    pub plan: Option<Plan>,
    /// Breaks ties among pivots. The answer does not depend on it.
    pub seed: u64,
    /// About how many bytes the work may take; 4 GiB by default.
    pub memory: u64,
    /// The most terms in one polynomial. By default it is five million, and hopeless cases are given up early.
    pub most_terms: Option<u64>,
}

impl Default for Settings {
    fn default() -> Self {
        let Options { seed, memory, .. } = Options::default();
        Self {
            wanted: None,
            free: None,
            at: Vec::new(),
            modulus: None,
            strategy: None,
            budget: None,
            rule: None,
            plan: None,
            seed,
            memory,
            most_terms: None,
        }
    }
}

impl Settings {
    /// The planner's options, if the caller has asked for any.
    pub(super) fn chosen(&self) -> Option<Options> {
        let implied = self.budget.map(|_| Strategy::Search).or(self.rule.as_ref().map(|_| Strategy::Learned));
        let usual = self.options(self.strategy.or(implied)?);
        Some(Options { budget: self.budget.unwrap_or(usual.budget), rule: self.rule.clone(), ..usual })
    }

    pub(super) fn options(&self, strategy: Strategy) -> Options {
        Options { strategy, seed: self.seed, memory: self.memory, ..Options::default() }
    }
}

/// Why there is no answer. As an [`Error`], all but the last are [`Error::Invalid`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ComputeError {
    /// The equations contradict one another.
    #[error("there is no solution: {name} contradicts the others for right-hand side {right_side}")]
    #[non_exhaustive]
    Inconsistent {
        /// A row that takes part, from 0.
        row: usize,
        /// The right-hand side, from 0.
        right_side: usize,
        /// The row, as the message calls it.
        name: String,
    },
    /// A wanted unknown does not reduce to the free ones.
    #[error("the free columns do not suffice: the wanted ones need {name} too, or another in its place")]
    #[non_exhaustive]
    TooFewFree {
        /// A column that would help, from 0.
        column: usize,
        /// That column, as the message calls it.
        name: String,
    },
    /// The answer is past a limit. Values at points may still be had.
    #[error(
        "the answer is too large to expand: {0}; ask for values with --at or --points, or raise --max-terms or --memory"
    )]
    TooLarge(String),
    /// Allow more memory.
    #[error(transparent)]
    Memory(#[from] MemoryLimit),
    /// Bad input, or an interruption.
    #[error(transparent)]
    Other(#[from] Error),
}

impl From<EliminationError> for ComputeError {
    fn from(error: EliminationError) -> Self {
        match error {
            EliminationError::Memory(limit) => Self::Memory(limit),
            other => Self::Other(other.into()),
        }
    }
}

impl From<ComputeError> for Error {
    fn from(error: ComputeError) -> Self {
        match error {
            ComputeError::Other(error) => error,
            other => Self::invalid(other),
        }
    }
}

pub(super) type Computed<T> = Result<T, ComputeError>;

/// What a variable of the matrix stands for.
#[derive(Clone)]
pub(super) enum Binding {
    /// Its place among the open ones.
    Open(usize),
    Fixed(BigRational),
}

pub(super) struct Problem {
    pub(super) question: Question,
    /// With its right-hand sides as its last columns.
    pub(super) matrix: Matrix,
    pub(super) unknowns: usize,
    pub(super) names: Option<Vec<String>>,
    /// By a variable's number in the entries' code.
    pub(super) bindings: Vec<Binding>,
    /// The open variables, in alphabetical order.
    pub(super) variables: std::sync::Arc<[String]>,
    /// In order. The border row of each follows the matrix's rows.
    pub(super) wanted: Vec<usize>,
    /// With the matrix's modulus filled in.
    pub(super) settings: Settings,
    /// The number of the value 1.
    one: u32,
}

impl Problem {
    pub(super) fn new(
        question: Question,
        matrix: &Matrix,
        right: Option<&Matrix>,
        settings: &Settings,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let (rows, columns) = (matrix.rows(), matrix.columns());
        let refusal = match (question, right) {
            _ if rows.max(columns).max(right.map_or(0, Matrix::columns)) > LARGEST_SIDE => {
                format!("answers are given for up to {LARGEST_SIDE} rows and columns")
            }
            (Question::Det, _) if rows != columns => {
                format!("a determinant needs a square matrix, not {rows}x{columns}")
            }
            (Question::Linsolve, None) if columns == 0 => "the matrix has no column for the right-hand side".into(),
            (Question::Linsolve, Some(right))
                if right.rows() != rows && (right.rows(), right.columns()) != (1, rows) =>
            {
                format!("the right-hand side has {} rows, but the matrix has {rows}", right.rows())
            }
            (Question::Det | Question::Nullspace | Question::Reduce, Some(_)) => {
                "only `linsolve` takes a right-hand side".into()
            }
            (Question::Det | Question::Nullspace, _) if settings.wanted.is_some() => {
                "only `linsolve` and `reduce` take wanted columns".into()
            }
            (Question::Det | Question::Nullspace | Question::Linsolve, _) if settings.free.is_some() => {
                "only `reduce` takes free columns".into()
            }
            _ if settings.rule.is_some() && settings.strategy.is_some_and(|it| !it.uses_rule()) => {
                "only the strategies `learned` and `search` use a trained rule".into()
            }
            _ => String::new(),
        };
        if !refusal.is_empty() {
            return Err(Error::Invalid(refusal));
        }
        let unknowns = columns - usize::from(question == Question::Linsolve && right.is_none());
        let upright = right.filter(|right| right.rows() != rows).map(|right| right.clone().transposed());
        if let Some((own, other)) = matrix.row_names().zip(upright.as_ref().or(right).and_then(Matrix::row_names))
            && own != other
        {
            monitor.note("warning: the rows of the right-hand side have other names or another order; they are taken by position");
        }
        let mut joined = matrix.spelled_out(upright.as_ref().or(right))?;
        let one = joined.values.intern("1", Kind::Symbolic, 0).map_err(Error::Invalid)?;
        if let Some(plan) = settings
            .plan
            .as_ref()
            .filter(|plan| plan.rows != rows || ![unknowns, joined.columns()].contains(&plan.columns))
        {
            return Err(Error::invalid(format!(
                "the plan is for a {}x{} matrix, not {rows}x{columns}",
                plan.rows, plan.columns
            )));
        }

        let modulus = Options { modulus: settings.modulus, ..Options::default() }
            .for_matrix(matrix, monitor)
            .modulus
            .or(right.and_then(Matrix::modulus));
        if let Some(other) = right.and_then(Matrix::modulus).filter(|&other| Some(other) != modulus) {
            monitor.note(&format!("warning: the right-hand side is modulo {other}, but it is not taken so"));
        }
        modulus.map(|prime| Field::of_modulus(prime, 0)).transpose()?;
        let is_complex = |&value: &u32| joined.values.code(value).contains(&Operation::ImaginaryUnit);
        if let Some(value) = (0..joined.values.len() as u32).find(is_complex).filter(|_| modulus.is_none()) {
            return Err(joined.fault((value, "complex answers are given only modulo a prime; use --modulus, or write a variable for the imaginary unit".into())));
        }
        let mut wanted = settings
            .wanted
            .clone()
            .unwrap_or_else(|| if question == Question::Det { Vec::new() } else { (0..unknowns).collect() });
        check_columns(&wanted, unknowns).and(check_columns(settings.free.as_deref().unwrap_or_default(), unknowns))?;
        wanted.sort_unstable();
        wanted.dedup();
        let (bindings, variables) = bind(&joined, &settings.at)?;
        let names = matrix.column_names().map(|names| names[..unknowns].into());
        Ok(Self {
            question,
            matrix: joined,
            unknowns,
            names,
            bindings,
            variables: variables.into(),
            wanted,
            settings: Settings { modulus, ..settings.clone() },
            one,
        })
    }

    /// The values of the variables in alphabetical order, if there are some and all have one.
    pub(super) fn whole_point(&self) -> Option<Vec<BigRational>> {
        let value = |(_, index): (&str, u32)| match &self.bindings[index as usize] {
            Binding::Fixed(number) => Some(number.clone()),
            Binding::Open(_) => None,
        };
        self.matrix.values.variables().map(value).collect::<Option<Vec<_>>>().filter(|point| !point.is_empty())
    }

    /// With the right-hand sides or the given free columns in the border.
    pub(super) fn bordered(&self) -> Bordered {
        let (rows, mut columns) = (self.matrix.rows(), vec![false; self.unknowns]);
        columns.resize(self.matrix.columns(), true);
        self.settings.free.iter().flatten().for_each(|&column| columns[column] = true);
        let units = (rows as u32..).zip(&self.wanted).map(|(row, &column)| Entry {
            row,
            column: column as u32,
            value: self.one,
        });
        Bordered::new(
            self.matrix.entries.iter().copied().chain(units).collect(),
            (0..rows + self.wanted.len()).map(|row| row >= rows).collect(),
            columns,
        )
    }

    /// The prime that plans are made modulo, if it is the user's. A small one has too few points to show what is
    /// generic, so there the structure is that over the rationals.
    pub(super) fn own_prime(&self) -> Option<u64> {
        self.settings.modulus.filter(|&prime| self.variables.is_empty() || prime >= SMALLEST_FIELD_WITH_VARIABLES)
    }

    pub(super) fn random_field(&self, generator: &mut Generator) -> Montgomery {
        Montgomery::new(self.own_prime().unwrap_or_else(|| Field::random(generator).prime()))
    }

    /// An error if an entry does not exist at any of a few random points and primes.
    pub(super) fn random_sample(&self, generator: &mut Generator) -> Result<Sample> {
        let mut draw = || {
            let field = self.random_field(generator);
            self.sample(field, field.random_point(self.variables.len(), generator))
        };
        draw().or_else(|_| draw()).or_else(|_| draw())
    }

    pub(super) fn sample(&self, field: Montgomery, point: Vec<u64>) -> Result<Sample> {
        let mut by_name = rustc_hash::FxHashMap::default();
        for (name, index) in self.matrix.values.variables() {
            let value = match &self.bindings[index as usize] {
                Binding::Open(place) => Some(point[*place]),
                Binding::Fixed(number) => residue_of_fraction(&field, number),
            };
            let absent =
                || Error::invalid(format!("the value of {} does not exist modulo {}", quoted(name), field.prime));
            by_name.insert(name, field.leave(value.ok_or_else(absent)?));
        }
        let residues =
            self.matrix.values.residues(&Field::of_modulus(field.prime, 0)?, |name| by_name.get(name).copied());
        let explained = |(value, cause): (u32, String)| {
            let is_pole =
                self.matrix.values.code(value).iter().any(|operation| matches!(operation, Operation::Variable(_)));
            self.matrix.fault((
                value,
                if is_pole && !self.settings.at.is_empty() {
                    format!("{} has a pole at the values of --at", quoted(self.matrix.values.text(value)))
                } else {
                    cause
                },
            ))
        };
        Ok(Sample {
            field,
            point,
            values: residues.map_err(explained)?.into_iter().map(|value| field.enter(value)).collect(),
        })
    }

    pub(super) fn column_name(&self, column: usize) -> String {
        called("column", column, self.names.as_deref())
    }

    pub(super) fn row_name(&self, row: usize) -> String {
        called("row", row, self.matrix.row_names())
    }

    /// The entry of the answer that a cell of the corner gives, where `free` are the border's columns in order.
    pub(super) fn place(&self, cell: Cell, free: &[usize]) -> [usize; 2] {
        let (wanted, column) = (|| self.wanted[cell.row as usize - self.matrix.rows()], cell.column as usize);
        match self.question {
            Question::Det => [0, 0],
            Question::Linsolve => [wanted(), column - self.unknowns],
            Question::Nullspace => [free.partition_point(|&other| other < column), wanted()],
            Question::Reduce => [wanted(), column],
        }
    }

    /// `A x = b` is `A x + b (-1) = 0`.
    pub(super) fn negates_corner(&self) -> bool {
        self.question == Question::Linsolve
    }
}

fn called(kind: &str, line: usize, names: Option<&[String]>) -> String {
    names.map_or_else(|| format!("{kind} {line} (from 0)"), |names| format!("{kind} {}", quoted(&names[line])))
}

/// What each variable stands for, and the names of those that stay open.
fn bind(matrix: &Matrix, at: &[(String, String)]) -> Result<(Vec<Binding>, Vec<String>)> {
    let (numbers, mut open): (std::collections::BTreeMap<&str, u32>, _) =
        (matrix.values.variables().collect(), Vec::new());
    let mut fixed = vec![None; numbers.len()];
    for (name, text) in at {
        let name: String = name.split_whitespace().collect();
        let index = *numbers.get(name.as_str()).ok_or_else(|| unknown_variable(&name, numbers.keys().copied()))?;
        let value = parse_rational(text.trim())
            .map_err(|cause| Error::invalid(format!("the value of {}: {cause}", quoted(&name))))?;
        if fixed[index as usize].replace(value).is_some() {
            return Err(Error::invalid(format!("{} is given two values", quoted(&name))));
        }
    }
    let mut bindings = vec![Binding::Open(0); numbers.len()];
    for (name, index) in numbers {
        bindings[index as usize] = fixed[index as usize].take().map_or(Binding::Open(open.len()), Binding::Fixed);
        open.extend(matches!(bindings[index as usize], Binding::Open(_)).then(|| name.to_string()));
    }
    Ok((bindings, open))
}

fn unknown_variable<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Error {
    let hint = match nearest(name, known) {
        "" => "it has none".into(),
        nearest => format!("the nearest is {}", quoted(nearest)),
    };
    Error::invalid(format!("the matrix has no variable {}; {hint}", quoted(name)))
}
