//! An answer as an equation for each unknown, in a group for each right-hand side or null vector.

use std::io::{self, Write};

use super::form;
use super::names::Language;
use crate::compute::written::Written;
use crate::compute::{Outline, Question};
use crate::matrix::entry::calls::names_in;
use crate::support::fields::split_outside_brackets;

pub(super) struct Equations<'a> {
    answer: &'a dyn Written,
    outline: &'a Outline,
    language: Language,
    spelled: Box<dyn Fn(&str) -> String + 'a>,
    unknown: Box<dyn Fn(usize) -> String + 'a>,
}

impl<'a> Equations<'a> {
    pub(super) fn new(answer: &'a dyn Written, language: Language) -> Self {
        let outline = answer.outline();
        Self {
            answer,
            outline,
            language,
            spelled: Box::new(language.variables(outline)),
            unknown: Box::new(language.unknowns(outline)),
        }
    }

    fn groups(&self) -> usize {
        match self.outline.question {
            Question::Linsolve => self.outline.shape[1],
            Question::Nullspace => self.outline.shape[0],
            _ => 1,
        }
    }

    fn is_single(&self) -> bool {
        self.groups() == 1 && self.outline.question != Question::Nullspace
    }

    fn text(&self, cell: [usize; 2]) -> io::Result<String> {
        let Some(value) = self.answer.value_at(cell).filter(|_| self.language == Language::Form) else {
            return Ok((self.spelled)(&self.answer.text_at(cell)?));
        };
        let variable = self.answer.series_variable().map(|place| form::symbol(&self.outline.variables[place]));
        let term = |(power, coefficient): (i32, String)| {
            let factor = variable.as_ref().filter(|_| power != 0).map(|variable| format!("*{variable}^({power})"));
            form::product(&coefficient, &self.spelled) + &factor.unwrap_or_default()
        };
        Ok(self.answer.terms(value)?.into_iter().map(term).collect::<Vec<_>>().join(" + "))
    }

    fn columns_of(&self, row: usize) -> impl Iterator<Item = usize> {
        let cells = &self.outline.cells;
        let from = &cells[cells.partition_point(|cell| cell.0[0] < row)..];
        from.iter().take_while(move |cell| cell.0[0] == row).map(|cell| cell.0[1])
    }

    fn unknowns(&self, group: usize) -> Vec<usize> {
        if self.outline.question == Question::Nullspace {
            self.columns_of(group).collect()
        } else {
            self.outline.wanted.clone()
        }
    }

    fn write_equation(&self, group: usize, unknown: usize, sign: &str, out: &mut dyn Write) -> io::Result<()> {
        write!(out, "{} {sign} ", (self.unknown)(unknown))?;
        match self.outline.question {
            Question::Nullspace => write!(out, "{}", self.text([group, unknown])?),
            Question::Reduce => self.write_combination(unknown, out),
            _ => write!(out, "{}", self.text([unknown, group])?),
        }
    }

    fn write_combination(&self, wanted: usize, out: &mut dyn Write) -> io::Result<()> {
        let plus = if self.language == Language::Form { "\n  + " } else { " + " };
        let mut before = "";
        for free in self.columns_of(wanted) {
            match self.text([wanted, free])? {
                text if text == "1" => write!(out, "{before}{}", (self.unknown)(free))?,
                text => write!(out, "{before}({text})*{}", (self.unknown)(free))?,
            }
            before = plus;
        }
        if before.is_empty() { write!(out, "0") } else { Ok(()) }
    }

    /// In a variable that the matrix does not have.
    fn polynomial(&self) -> io::Result<String> {
        let mut names = ["x", "t", "z"].into_iter().map(String::from).chain((1..).map(|count| format!("x{count}")));
        let is_used = |name: &String| {
            self.outline.variables.iter().any(|variable| variable == name || names_in(variable).contains(name))
        };
        let variable = names.find(|name| !is_used(name)).unwrap_or_default();
        let mut sum = String::new();
        for &(cell, _) in &self.outline.cells {
            let power = match self.outline.shape[0] - 1 - cell[0] {
                0 => String::new(),
                1 => variable.clone(),
                power => format!("{variable}^{power}"),
            };
            let text = self.text(cell)?;
            let is_sum = split_outside_brackets(&text, &[' ']).nth(1).is_some();
            let (sign, factor) = match text.strip_prefix('-') {
                _ if is_sum => (" + ", format!("({text})")),
                Some(magnitude) => (" - ", magnitude.into()),
                None => (" + ", text),
            };
            sum += if sum.is_empty() { "" } else { sign };
            sum += &match (factor.as_str(), power.as_str()) {
                (_, "") => factor,
                ("1", _) => power,
                _ => format!("{factor}*{power}"),
            };
        }
        Ok(sum)
    }

    fn write_rows(&self, [open, close]: [char; 2], out: &mut dyn Write) -> io::Result<()> {
        write!(out, "{open}")?;
        for row in 0..self.outline.shape[0] {
            let entries =
                (0..self.outline.shape[1]).map(|column| self.text([row, column])).collect::<io::Result<Vec<_>>>()?;
            write!(out, "{}{open}{}{close}", if row > 0 { ",\n " } else { "" }, entries.join(", "))?;
        }
        writeln!(out, "{close}")
    }

    pub(super) fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        let outline = self.outline;
        match outline.question {
            Question::Det | Question::Rank => return writeln!(out, "{}", self.text([0, 0])?),
            Question::Charpoly => return writeln!(out, "{}", self.polynomial()?),
            Question::Inverse => return self.write_rows(['[', ']'], out),
            Question::Nullspace => writeln!(out, "Nullity {}", self.groups())?,
            _ => {}
        }
        let title = if outline.question == Question::Nullspace { "Vector" } else { "Right-hand side" };
        for group in 0..self.groups() {
            if !self.is_single() {
                writeln!(out, "\n{title} {group}")?;
            }
            for unknown in self.unknowns(group) {
                self.write_equation(group, unknown, "=", out)?;
                writeln!(out)?;
            }
        }
        if let Some(kernel) = self.answer.kernel().filter(|_| !outline.free.is_empty()) {
            writeln!(out, "\nAny combination of these vectors may be added.")?;
            Self::new(kernel, self.language).write_text(out)?;
        } else if outline.question == Question::Linsolve && !outline.free.is_empty() {
            let free: Vec<String> = outline.free.iter().map(|&column| (self.unknown)(column)).collect();
            writeln!(out, "\nThe solution is not unique. These free unknowns were set to 0: {}", free.join(", "))?;
        }
        Ok(())
    }

    /// For Mathematica.
    pub(super) fn write_rules(&self, out: &mut dyn Write) -> io::Result<()> {
        match self.outline.question {
            Question::Det | Question::Rank => return writeln!(out, "{}", self.text([0, 0])?),
            Question::Charpoly => return writeln!(out, "{}", self.polynomial()?),
            Question::Inverse => return self.write_rows(['{', '}'], out),
            _ => {}
        }
        let [open, close] = if self.is_single() { ["", ""] } else { ["{", "}"] };
        write!(out, "{open}")?;
        for group in 0..self.groups() {
            write!(out, "{}{{", if group > 0 { ",\n" } else { "" })?;
            for (index, unknown) in self.unknowns(group).into_iter().enumerate() {
                write!(out, "{}", if index > 0 { ",\n " } else { "" })?;
                self.write_equation(group, unknown, "->", out)?;
            }
            write!(out, "}}")?;
        }
        writeln!(out, "{close}")
    }

    /// For FORM.
    pub(super) fn write_statements(&self, out: &mut dyn Write) -> io::Result<()> {
        if !self.is_single() || !matches!(self.outline.question, Question::Reduce | Question::Linsolve) {
            return Err(io::Error::other("FORM's rules are for `reduce`, and for `linsolve` with one right-hand side"));
        }
        writeln!(out, "* Declare the integrals, num and den as CFunctions; num(x) is x, and den(x) is 1/x.")?;
        let is_master = |unknown: &usize| {
            self.outline.question == Question::Reduce && self.outline.free.binary_search(unknown).is_ok()
        };
        for unknown in self.unknowns(0).into_iter().filter(|unknown| !is_master(unknown)) {
            write!(out, "id ")?;
            self.write_equation(0, unknown, "=", out)?;
            writeln!(out, ";")?;
        }
        Ok(())
    }
}
