//! A question bound to its matrix and its values.

use num_rational::BigRational;

use super::question::{Question, Settings};
use super::structure::bordered::{Bordered, Sample};
use crate::elimination::{Cell, check_columns};
use crate::matrix::entry::code::Operation;
use crate::matrix::entry::{Kind, SMALLEST_FIELD_WITH_VARIABLES, parse_rational};
use crate::matrix::{Entry, Matrix};
use crate::modular::Field;
use crate::modular::arithmetic::remainders::residue_of_fraction;
use crate::planner::Options;
use crate::support::error::{nearest, quoted};
use crate::support::seed::Generator;
use crate::{Error, Monitor, Result};

/// Answers list their free columns, so empty lines take memory too.
const LARGEST_SIDE: usize = 20_000_000;

/// What a variable of the matrix stands for.
#[derive(Clone)]
pub(crate) enum Binding {
    /// Its place among the open ones.
    Open(usize),
    Fixed(BigRational),
}

pub(crate) struct Problem {
    pub(crate) question: Question,
    /// With its right-hand sides as its last columns.
    pub(crate) matrix: Matrix,
    pub(crate) unknowns: usize,
    pub(crate) names: Option<Vec<String>>,
    /// By a variable's number in the entries' code.
    pub(crate) bindings: Vec<Binding>,
    /// The open variables, in alphabetical order.
    pub(crate) variables: std::sync::Arc<[String]>,
    /// In order. The border row of each follows the matrix's rows.
    pub(crate) wanted: Vec<usize>,
    /// With the matrix's modulus filled in.
    pub(crate) settings: Settings,
    /// The number of the value 1.
    one: u32,
}

impl Problem {
    pub(crate) fn new(
        question: Question,
        matrix: &Matrix,
        right: Option<&Matrix>,
        settings: &Settings,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        check_request(question, matrix, right, settings)?;
        let unknowns = matrix.columns() - usize::from(question == Question::Linsolve && right.is_none());
        let mut joined = joined(matrix, right, monitor)?;
        let one = joined.values.intern("1", Kind::Symbolic, 0).map_err(Error::Invalid)?;
        check_plan(settings, &joined, unknowns)?;
        let modulus = modulus(matrix, right, settings, monitor)?;
        if let Some(value) = joined.values.first_with(Operation::ImaginaryUnit).filter(|_| modulus.is_none()) {
            let cause = "complex answers are given only modulo a prime; use --modulus, or write a variable for the imaginary unit";
            return Err(joined.fault((value, cause.into())));
        }
        let wanted = wanted(question, settings, unknowns)?;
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
    pub(crate) fn whole_point(&self) -> Option<Vec<BigRational>> {
        let value = |(_, index): (&str, u32)| match &self.bindings[index as usize] {
            Binding::Fixed(number) => Some(number.clone()),
            Binding::Open(_) => None,
        };
        self.matrix.values.variables().map(value).collect::<Option<Vec<_>>>().filter(|point| !point.is_empty())
    }

    /// With the right-hand sides or the given free columns in the border.
    pub(crate) fn bordered(&self) -> Bordered {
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
    pub(crate) fn own_prime(&self) -> Option<u64> {
        self.settings.modulus.filter(|&prime| self.variables.is_empty() || prime >= SMALLEST_FIELD_WITH_VARIABLES)
    }

    pub(crate) fn random_field(&self, generator: &mut Generator) -> Field {
        self.own_prime().map_or_else(|| Field::random(generator), Field::new)
    }

    /// An error if an entry does not exist at any of a few random points and primes.
    pub(crate) fn random_sample(&self, generator: &mut Generator) -> Result<Sample> {
        let mut draw = || {
            let field = self.random_field(generator);
            self.sample(field, field.random_point(self.variables.len(), generator))
        };
        draw().or_else(|_| draw()).or_else(|_| draw())
    }

    pub(crate) fn sample(&self, field: Field, point: Vec<u64>) -> Result<Sample> {
        let mut coordinates = vec![0; self.bindings.len()];
        for (name, index) in self.matrix.values.variables() {
            let absent =
                || Error::invalid(format!("the value of {} does not exist modulo {}", quoted(name), field.prime()));
            coordinates[index as usize] = match &self.bindings[index as usize] {
                Binding::Open(place) => point[*place],
                Binding::Fixed(number) => residue_of_fraction(&field, number).ok_or_else(absent)?,
            };
        }
        let values = self.matrix.values.residues(&field, &coordinates).map_err(|fault| self.explained(fault))?;
        Ok(Sample { field, point, values })
    }

    /// Why an entry does not exist.
    fn explained(&self, (value, cause): (u32, String)) -> Error {
        let has_variable = self.matrix.values.code(value).iter().any(|it| matches!(it, Operation::Variable(_)));
        if has_variable && !self.settings.at.is_empty() {
            let cause = format!("{} has a pole at the values of --at", quoted(self.matrix.values.text(value)));
            return self.matrix.fault((value, cause));
        }
        self.matrix.fault((value, cause))
    }

    pub(crate) fn column_name(&self, column: usize) -> String {
        called("column", column, self.names.as_deref())
    }

    pub(crate) fn row_name(&self, row: usize) -> String {
        called("row", row, self.matrix.row_names())
    }

    /// The entry of the answer that a cell of the complement gives, where `free` are the border's columns in order.
    pub(crate) fn place(&self, cell: Cell, free: &[usize]) -> [usize; 2] {
        let wanted = || self.wanted[cell.row as usize - self.matrix.rows()];
        let column = cell.column as usize;
        match self.question {
            Question::Det => [0, 0],
            Question::Linsolve => [wanted(), column - self.unknowns],
            Question::Nullspace => [free.partition_point(|&other| other < column), wanted()],
            Question::Reduce => [wanted(), column],
        }
    }

    /// `A x = b` is `A x + b (-1) = 0`.
    pub(crate) fn negates_complement(&self) -> bool {
        self.question == Question::Linsolve
    }
}

fn check_request(question: Question, matrix: &Matrix, right: Option<&Matrix>, settings: &Settings) -> Result<()> {
    let (rows, columns) = (matrix.rows(), matrix.columns());
    let refusal = match (question, right) {
        _ if rows.max(columns).max(right.map_or(0, Matrix::columns)) > LARGEST_SIDE => {
            format!("answers are given for up to {LARGEST_SIDE} rows and columns")
        }
        (Question::Det, _) if rows != columns => {
            format!("a determinant needs a square matrix, not {rows}x{columns}")
        }
        (Question::Linsolve, None) if columns == 0 => "the matrix has no column for the right-hand side".into(),
        (Question::Linsolve, Some(right)) if right.rows() != rows && (right.rows(), right.columns()) != (1, rows) => {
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
        _ => return Ok(()),
    };
    Err(Error::Invalid(refusal))
}

/// The matrix with its right-hand sides, which may have been given as a row.
fn joined(matrix: &Matrix, right: Option<&Matrix>, monitor: &dyn Monitor) -> Result<Matrix> {
    let upright = right.filter(|right| right.rows() != matrix.rows()).map(|right| right.clone().transposed());
    let right = upright.as_ref().or(right);
    if matrix.row_names().zip(right.and_then(Matrix::row_names)).is_some_and(|(own, other)| own != other) {
        monitor.note(
            "warning: the rows of the right-hand side have other names or another order; they are taken by position",
        );
    }
    matrix.spelled_out(right)
}

fn check_plan(settings: &Settings, joined: &Matrix, unknowns: usize) -> Result<()> {
    match &settings.plan {
        Some(plan) if plan.rows != joined.rows() || ![unknowns, joined.columns()].contains(&plan.columns) => {
            let (rows, columns) = (joined.rows(), joined.columns());
            Err(Error::invalid(format!(
                "the plan is for a {}x{} matrix, not {rows}x{columns}",
                plan.rows, plan.columns
            )))
        }
        _ => Ok(()),
    }
}

/// The one that was asked for, or else that of a file.
fn modulus(matrix: &Matrix, right: Option<&Matrix>, settings: &Settings, monitor: &dyn Monitor) -> Result<Option<u64>> {
    let of_right = right.and_then(Matrix::modulus);
    let modulus =
        Options { modulus: settings.modulus, ..Options::default() }.for_matrix(matrix, monitor).modulus.or(of_right);
    if let Some(other) = of_right.filter(|&other| Some(other) != modulus) {
        monitor.note(&format!("warning: the right-hand side is modulo {other}, but it is not taken so"));
    }
    modulus.map(Field::of_modulus).transpose()?;
    Ok(modulus)
}

/// In order, and each once.
fn wanted(question: Question, settings: &Settings, unknowns: usize) -> Result<Vec<usize>> {
    let all = || if question == Question::Det { Vec::new() } else { (0..unknowns).collect() };
    let mut wanted = settings.wanted.clone().unwrap_or_else(all);
    check_columns(&wanted, unknowns)?;
    check_columns(settings.free.as_deref().unwrap_or_default(), unknowns)?;
    wanted.sort_unstable();
    wanted.dedup();
    Ok(wanted)
}

fn called(kind: &str, line: usize, names: Option<&[String]>) -> String {
    names.map_or_else(|| format!("{kind} {line} (from 0)"), |names| format!("{kind} {}", quoted(&names[line])))
}

/// What each variable stands for, and the names of those that stay open.
fn bind(matrix: &Matrix, at: &[(String, String)]) -> Result<(Vec<Binding>, Vec<String>)> {
    let numbers: std::collections::BTreeMap<&str, u32> = matrix.values.variables().collect();
    let mut open = Vec::new();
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
