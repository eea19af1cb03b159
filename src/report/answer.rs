//! Exact answers as text, and as files for other programs.

use std::io::{self, Write};
use std::path::Path;

use super::names::Language;
use crate::compute::{Answer, Evaluation, Question, Value};
use crate::{Error, Result};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Export {
    Text,
    Json,
    Sms,
    Market,
    Mathematica,
}

impl Export {
    /// By the ending of the file's name.
    pub(crate) fn of(path: &Path, is_for_points: bool) -> Result<Self> {
        match (path.extension().unwrap_or_default().to_ascii_lowercase().to_str(), is_for_points) {
            (Some("json"), _) => Ok(Self::Json),
            (Some("txt"), _) | (Some("csv"), true) => Ok(Self::Text),
            (_, true) => Err(Error::file(path, "values at points are written as .csv or .json")),
            (Some("sms"), _) => Ok(Self::Sms),
            (Some("mtx"), _) => Ok(Self::Market),
            (Some("m" | "wl"), _) => Ok(Self::Mathematica),
            _ => Err(Error::file(path, "an answer is written as .sms, .mtx, .m, .json or .txt")),
        }
    }

    pub(crate) fn write(self, answer: &Answer, out: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Text | Self::Json => Equations::new(answer, Language::Text).write_text(out),
            Self::Mathematica => Equations::new(answer, Language::Mathematica).write_rules(out),
            Self::Sms => write_sms(answer, out),
            Self::Market => write_market(answer, out),
        }
    }
}

fn is_whole(value: &Value) -> bool {
    value.denominator().len() == 0 && value.numerator().degree() == 0
}

fn write_entries(answer: &Answer, out: &mut dyn Write) -> io::Result<()> {
    answer.entries().try_for_each(|(row, column, value)| {
        writeln!(out, "{} {} {}", row + 1, column + 1, value.to_string().replace(' ', ""))
    })
}

fn write_sms(answer: &Answer, out: &mut dyn Write) -> io::Result<()> {
    let [rows, columns] = answer.shape();
    writeln!(out, "{rows} {columns} {}", if answer.values.iter().all(is_whole) { "M" } else { "R" })?;
    write_entries(answer, out)?;
    writeln!(out, "0 0 0")
}

fn write_market(answer: &Answer, out: &mut dyn Write) -> io::Result<()> {
    if !answer.values.iter().all(is_whole) {
        return Err(io::Error::other("Matrix Market cannot hold fractions; end the name in .sms"));
    }
    // Readers such as SciPy's hold `integer` in 64 bits.
    let are_small = answer.values.iter().all(|value| value.to_string().parse::<i64>().is_ok());
    writeln!(out, "%%MatrixMarket matrix coordinate {} general", if are_small { "integer" } else { "real" })?;
    if let Some(prime) = answer.outline.modulus {
        writeln!(out, "% Field: GF({prime})")?;
    }
    for (column, name) in answer.outline.names.iter().flatten().enumerate() {
        writeln!(out, "% unknown {}: {}", column + 1, name.replace(char::is_control, " "))?;
    }
    let [rows, columns] = answer.shape();
    writeln!(out, "{rows} {columns} {}", answer.entries().len())?;
    write_entries(answer, out)
}

/// An equation for each unknown, in a group for each right-hand side or null vector.
struct Equations<'a> {
    answer: &'a Answer,
    variables: Vec<String>,
    unknown: Box<dyn Fn(usize) -> String + 'a>,
}

impl<'a> Equations<'a> {
    fn new(answer: &'a Answer, language: Language) -> Self {
        Self {
            answer,
            variables: language.variables(&answer.outline),
            unknown: Box::new(language.unknowns(&answer.outline)),
        }
    }

    fn groups(&self) -> usize {
        match self.answer.outline.question {
            Question::Linsolve => self.answer.shape()[1],
            Question::Nullspace => self.answer.shape()[0],
            _ => 1,
        }
    }

    fn is_single(&self) -> bool {
        self.groups() == 1 && self.answer.outline.question != Question::Nullspace
    }

    fn text(&self, row: usize, column: usize) -> String {
        let Some(value) = self.answer.get(row, column) else { return "0".into() };
        let mut text = String::new();
        value.write(&mut text, &self.variables).expect("a string takes any text");
        text
    }

    fn columns_of(&self, row: usize) -> impl Iterator<Item = usize> {
        let cells = &self.answer.outline.cells;
        let from = &cells[cells.partition_point(|cell| cell.0[0] < row)..];
        from.iter().take_while(move |cell| cell.0[0] == row).map(|cell| cell.0[1])
    }

    fn combination(&self, wanted: usize) -> String {
        let term = |free: usize| match self.text(wanted, free) {
            text if text == "1" => (self.unknown)(free),
            text => format!("({text})*{}", (self.unknown)(free)),
        };
        let terms: Vec<String> = self.columns_of(wanted).map(term).collect();
        if terms.is_empty() { "0".into() } else { terms.join(" + ") }
    }

    /// The two sides of each equation.
    fn sides(&self, group: usize) -> impl Iterator<Item = [String; 2]> {
        let outline = &self.answer.outline;
        let unknowns: Vec<usize> = if outline.question == Question::Nullspace {
            self.columns_of(group).collect()
        } else {
            outline.wanted.clone()
        };
        unknowns.into_iter().map(move |unknown| {
            let value = match outline.question {
                Question::Nullspace => self.text(group, unknown),
                Question::Reduce => self.combination(unknown),
                _ => self.text(unknown, group),
            };
            [(self.unknown)(unknown), value]
        })
    }

    fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        let outline = &self.answer.outline;
        match outline.question {
            Question::Det => return writeln!(out, "{}", self.text(0, 0)),
            Question::Nullspace => writeln!(out, "Nullity {}", self.groups())?,
            _ => {}
        }
        let title = if outline.question == Question::Nullspace { "Vector" } else { "Right-hand side" };
        for group in 0..self.groups() {
            if !self.is_single() {
                writeln!(out, "\n{title} {group}")?;
            }
            self.sides(group).try_for_each(|[unknown, value]| writeln!(out, "{unknown} = {value}"))?;
        }
        if outline.question == Question::Linsolve && !outline.free.is_empty() {
            let free: Vec<String> = outline.free.iter().map(|&column| (self.unknown)(column)).collect();
            writeln!(out, "\nThe solution is not unique. These free unknowns were set to 0: {}", free.join(", "))?;
        }
        Ok(())
    }

    fn write_rules(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.answer.outline.question == Question::Det {
            return writeln!(out, "{}", self.text(0, 0));
        }
        let [open, close] = if self.is_single() { ["", ""] } else { ["{", "}"] };
        write!(out, "{open}")?;
        for group in 0..self.groups() {
            write!(out, "{}{{", if group > 0 { ",\n" } else { "" })?;
            for (index, [unknown, value]) in self.sides(group).enumerate() {
                write!(out, "{}{unknown} -> {value}", if index > 0 { ",\n " } else { "" })?;
            }
            write!(out, "}}")?;
        }
        writeln!(out, "{close}")
    }
}

/// CSV, with a line for each point.
pub(crate) fn table_of_points(evaluation: &Evaluation, out: &mut dyn Write) -> io::Result<()> {
    let outline = &evaluation.outline;
    let name = Language::Heading.unknowns(outline);
    let heading = |[row, column]: [usize; 2]| {
        let text = match outline.question {
            Question::Det => "determinant".into(),
            Question::Linsolve if outline.shape[1] == 1 => name(row),
            Question::Linsolve => format!("{} for side {column}", name(row)),
            Question::Nullspace => format!("{} in vector {row}", name(column)),
            Question::Reduce => format!("{} by {}", name(row), name(column)),
        };
        // A spreadsheet would run a name that starts like a formula.
        format!("\"{}{}\"", if text.starts_with(['=', '+', '-', '@']) { "'" } else { "" }, text.replace('"', "\"\""))
    };
    writeln!(out, "{}", evaluation.cells().map(heading).collect::<Vec<_>>().join(","))?;
    evaluation.values().try_for_each(|values| {
        writeln!(out, "{}", values.unwrap_or_else(|| vec!["pole".into(); outline.cells.len()]).join(","))
    })
}
