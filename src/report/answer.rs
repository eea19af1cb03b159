//! Exact answers as text, and as files for other programs.

use std::fmt::Write;
use std::path::Path;

use crate::compute::{Answer, Evaluation, Outline, Question, Value};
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

    pub(crate) fn write(self, answer: &Answer) -> Result<String> {
        match self {
            Self::Text | Self::Json => Ok(equations(answer, false)),
            Self::Mathematica => Ok(equations(answer, true)),
            Self::Sms | Self::Market => as_matrix(answer, self == Self::Market),
        }
    }
}

fn texts(answer: &Answer, variables: &[String]) -> Vec<String> {
    let text = |value: &Value| {
        let mut text = String::new();
        value.write(&mut text, variables).expect("a string takes any text");
        text
    };
    answer.values.iter().map(text).collect()
}

fn as_matrix(answer: &Answer, is_market: bool) -> Result<String> {
    let (outline, texts) = (&answer.outline, texts(answer, answer.variables()));
    let ([rows, columns], are_whole) = (
        outline.shape,
        texts.iter().all(|text| text.trim_start_matches('-').bytes().all(|byte| byte.is_ascii_digit())),
    );
    let mut out = String::new();
    if is_market {
        if !are_whole {
            return Err(Error::invalid("Matrix Market cannot hold fractions; end the name in .sms"));
        }
        // Readers such as SciPy's hold `integer` in 64 bits.
        out += &format!(
            "%%MatrixMarket matrix coordinate {} general\n",
            if texts.iter().all(|text| text.parse::<i64>().is_ok()) { "integer" } else { "real" }
        );
        out.extend(outline.modulus.map(|prime| format!("% Field: GF({prime})\n")));
        out.extend(
            outline
                .names
                .iter()
                .flatten()
                .enumerate()
                .map(|(column, name)| format!("% unknown {}: {}\n", column + 1, name.replace(char::is_control, " "))),
        );
        out += &format!("{rows} {columns} {}\n", outline.cells.len());
    } else {
        out += &format!("{rows} {columns} {}\n", if are_whole { "M" } else { "R" });
    }
    let texts: Vec<String> = texts.iter().map(|text| text.replace(' ', "")).collect();
    for &([row, column], value) in &outline.cells {
        writeln!(out, "{} {} {}", row + 1, column + 1, texts[value]).expect("a string takes any text");
    }
    Ok(if is_market { out } else { out + "0 0 0\n" })
}

/// A name that Mathematica would read as anything but a symbol with indices is written as a string.
fn for_mathematica(name: &str) -> String {
    const TAKEN: [&str; 10] = ["C", "D", "E", "I", "K", "N", "O", "Pi", "All", "None"];
    let (stem, indices) = name.split_at(name.find('[').filter(|_| !name.starts_with('\\')).unwrap_or(name.len()));
    let letters = stem.strip_prefix("\\[").map_or(stem.to_string(), |spelled| spelled.replacen(']', "", 1));
    let is_symbol = letters.starts_with(char::is_alphabetic)
        && letters.chars().all(char::is_alphanumeric)
        && !TAKEN.contains(&stem);
    // Built-in functions have long capitalised names.
    let may_be_function = stem.len() > 2
        && stem.starts_with(char::is_uppercase)
        && stem.contains(char::is_lowercase)
        && stem != "Subscript";
    let inside = indices.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    let has_plain_indices = indices.is_empty()
        || !may_be_function && inside.is_some_and(|it| it.chars().all(|c| c.is_alphanumeric() || ",-".contains(c)));
    if is_symbol && has_plain_indices {
        name.into()
    } else {
        format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\""))
    }
}

fn unknown_names(outline: &Outline, is_mathematica: bool) -> impl Fn(usize) -> String {
    let is_used = |stem: &str| outline.variables.iter().any(|name| name.split('[').next() == Some(stem));
    let stem = (1..).map(|count| "x".repeat(count)).find(|stem| !is_used(stem)).unwrap_or_default();
    move |column| match outline.names.as_ref().map(|names| &names[column]) {
        Some(name) if name.bytes().all(|byte| byte.is_ascii_digit()) && !name.is_empty() => format!("{stem}[{name}]"),
        Some(name) if is_mathematica => for_mathematica(name),
        Some(name) => name.replace(char::is_control, " "),
        None => format!("{stem}[{column}]"),
    }
}

/// A line for each unknown, or a list of rules; and one such group for each right-hand side or null vector.
fn equations(answer: &Answer, is_mathematica: bool) -> String {
    let (outline, name) = (&answer.outline, unknown_names(&answer.outline, is_mathematica));
    let texts = texts(
        answer,
        &answer
            .variables()
            .iter()
            .map(|it| if is_mathematica { for_mathematica(it) } else { it.clone() })
            .collect::<Vec<_>>(),
    );
    let equation =
        |column: usize, value: &str| format!("{} {} {value}", name(column), if is_mathematica { "->" } else { "=" });
    let value = |row, column| {
        outline
            .cells
            .binary_search_by_key(&[row, column], |cell| cell.0)
            .map_or("0", |place| &texts[outline.cells[place].1])
    };
    let row = |row: usize| {
        &outline.cells[outline.cells.partition_point(|cell| cell.0[0] < row)
            ..outline.cells.partition_point(|cell| cell.0[0] <= row)]
    };
    let combination = |wanted: usize| {
        let term = |&([_, free], value): &([usize; 2], usize)| {
            if texts[value] == "1" { name(free) } else { format!("({})*{}", texts[value], name(free)) }
        };
        Some(row(wanted).iter().map(term).collect::<Vec<_>>().join(" + "))
            .filter(|sum| !sum.is_empty())
            .unwrap_or("0".into())
    };
    let (title, groups): (&str, Vec<Vec<String>>) = match outline.question {
        Question::Det => return format!("{}\n", value(0, 0)),
        Question::Linsolve => (
            "Right-hand side",
            (0..outline.shape[1])
                .map(|side| outline.wanted.iter().map(|&it| equation(it, value(it, side))).collect())
                .collect(),
        ),
        Question::Nullspace => (
            "Vector",
            (0..outline.shape[0])
                .map(|vector| row(vector).iter().map(|cell| equation(cell.0[1], &texts[cell.1])).collect())
                .collect(),
        ),
        Question::Reduce => ("", vec![outline.wanted.iter().map(|&it| equation(it, &combination(it))).collect()]),
    };
    let is_single = groups.len() == 1 && outline.question != Question::Nullspace;
    if is_mathematica {
        let lists: Vec<String> = groups.iter().map(|rules| format!("{{{}}}", rules.join(",\n "))).collect();
        return if is_single { format!("{}\n", lists[0]) } else { format!("{{{}}}\n", lists.join(",\n")) };
    }
    let mut out =
        if outline.question == Question::Nullspace { format!("Nullity {}\n", groups.len()) } else { String::new() };
    for (index, lines) in groups.iter().enumerate() {
        out.extend((!is_single).then(|| format!("\n{title} {index}\n")));
        out.extend(lines.iter().flat_map(|line| [line, "\n"]));
    }
    if outline.question == Question::Linsolve && !outline.free.is_empty() {
        out += &format!(
            "\nThe solution is not unique. These free unknowns were set to 0: {}\n",
            outline.free.iter().map(|&it| name(it)).collect::<Vec<_>>().join(", ")
        );
    }
    out
}

/// CSV, with a line for each point.
pub(crate) fn table_of_points(evaluation: &Evaluation) -> String {
    let (outline, name) = (&evaluation.outline, unknown_names(&evaluation.outline, false));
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
    let mut out = evaluation.cells().map(heading).collect::<Vec<_>>().join(",") + "\n";
    for values in evaluation.values() {
        out += &values.unwrap_or_else(|| vec!["pole".into(); outline.cells.len()]).join(",");
        out.push('\n');
    }
    out
}
