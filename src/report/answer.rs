//! Exact answers as text, and as files for other programs.

use std::io::{self, Write};
use std::path::Path;

use super::equations::Equations;
use super::names::Language;
use crate::compute::written::Written;
use crate::compute::{Evaluation, Question};
use crate::{Error, Result};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Export {
    Text,
    Json,
    Sms,
    Market,
    Mathematica,
    Form,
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
            (Some("inc" | "frm"), _) => Ok(Self::Form),
            _ => Err(Error::file(path, "an answer is written as .sms, .mtx, .m, .inc, .json or .txt")),
        }
    }

    pub(crate) fn write(self, answer: &dyn Written, out: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Text | Self::Json => Equations::new(answer, Language::Text).write_text(out),
            Self::Mathematica => Equations::new(answer, Language::Mathematica).write_rules(out),
            Self::Form => Equations::new(answer, Language::Form).write_statements(out),
            Self::Sms => write_sms(answer, out),
            Self::Market => write_market(answer, out),
        }
    }
}

fn all_values(answer: &dyn Written, holds: impl Fn(&str) -> bool) -> bool {
    answer.outline().cells.iter().all(|cell| answer.text(cell.1).is_ok_and(|text| holds(&text)))
}

fn is_whole(text: &str) -> bool {
    text.trim_start_matches('-').bytes().all(|byte| byte.is_ascii_digit())
}

fn write_entries(answer: &dyn Written, out: &mut dyn Write) -> io::Result<()> {
    answer.outline().cells.iter().try_for_each(|&([row, column], value)| {
        writeln!(out, "{} {} {}", row + 1, column + 1, answer.text(value)?.replace(' ', ""))
    })
}

fn write_sms(answer: &dyn Written, out: &mut dyn Write) -> io::Result<()> {
    let [rows, columns] = answer.outline().shape;
    writeln!(out, "{rows} {columns} {}", if all_values(answer, is_whole) { "M" } else { "R" })?;
    write_entries(answer, out)?;
    writeln!(out, "0 0 0")
}

fn write_market(answer: &dyn Written, out: &mut dyn Write) -> io::Result<()> {
    if !all_values(answer, is_whole) {
        return Err(io::Error::other("Matrix Market cannot hold fractions; end the name in .sms"));
    }
    // Readers such as SciPy's hold `integer` in 64 bits.
    let are_small = all_values(answer, |text| text.parse::<i64>().is_ok());
    writeln!(out, "%%MatrixMarket matrix coordinate {} general", if are_small { "integer" } else { "real" })?;
    if let Some(prime) = answer.outline().modulus {
        writeln!(out, "% Field: GF({prime})")?;
    }
    for (column, name) in answer.outline().names.iter().flatten().enumerate() {
        writeln!(out, "% unknown {}: {}", column + 1, name.replace(char::is_control, " "))?;
    }
    let [rows, columns] = answer.outline().shape;
    writeln!(out, "{rows} {columns} {}", answer.outline().cells.len())?;
    write_entries(answer, out)
}

/// CSV, with a line for each point.
pub(crate) fn table_of_points(evaluation: &Evaluation, out: &mut dyn Write) -> io::Result<()> {
    let outline = &evaluation.outline;
    let name = Language::Heading.unknowns(outline);
    let heading = |[row, column]: [usize; 2]| {
        let text = match outline.question {
            Question::Det => "determinant".into(),
            Question::Rank => "rank".into(),
            Question::Charpoly => format!("power {}", outline.shape[0] - 1 - row),
            Question::Inverse => format!("row {row} column {column}"),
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
