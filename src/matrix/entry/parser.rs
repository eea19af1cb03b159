//! The grammar of an entry.

use std::collections::BTreeMap;

use super::calls::{common_argument, well_known};
use super::code::Operation;
use super::number::{LARGEST_EXPONENT, Number};
use super::suffix::{doubt_of_product, in_another_radix, single_precision_exponent};
use super::words::{Doubt, Wrapped, is_function, is_no_value, wrapper_at_start_of};
use crate::support::error::quoted;

pub(crate) const DEEPEST_NESTING: usize = 200;

/// What an entry may hold.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Syntax {
    /// Matrix Market has no variables, so a letter there is a mistake.
    Numbers,
    Expressions,
}

/// What the entries that were parsed so far came to.
#[derive(Clone, Debug, Default)]
pub(super) struct Compiled {
    pub(super) code: Vec<Operation>,
    /// Each with its number, which goes by first appearance.
    pub(super) variables: BTreeMap<String, u32>,
    pub(super) doubts: Vec<Doubt>,
}

impl Compiled {
    /// The others are numbered anew.
    pub(super) fn drop_unused_variables(&mut self) {
        let mut numbers = vec![None; self.variables.len()];
        let mut count = 0;
        for operation in &mut self.code {
            if let Operation::Variable(index) = operation {
                *index = *numbers[*index as usize].get_or_insert(count);
                count = count.max(*index + 1);
            }
        }
        self.variables.retain(|_, index| numbers[*index as usize].map(|number| *index = number).is_some());
    }
}

/// An error is a whole cause, which quotes the entry.
type Parsed<T = ()> = Result<T, String>;

pub(super) fn parse(text: &str, syntax: Syntax, out: &mut Compiled) -> Parsed {
    let mut parser = Parser { text, position: 0, depth: 0, syntax, out };
    parser.sum()?;
    parser.skip_spaces();
    if !parser.rest().is_empty() {
        return Err(parser.unexpected());
    }
    if syntax == Syntax::Expressions {
        out.doubts.extend(Doubt::of_entry(text));
    }
    Ok(())
}

/// Whether the text is an entry at all.
pub(crate) fn is_entry(text: &str) -> bool {
    parse(text, Syntax::Expressions, &mut Compiled::default()).is_ok()
}

/// Whether the text is the name of one variable, and nothing else.
pub(crate) fn is_variable(text: &str) -> bool {
    let mut compiled = Compiled::default();
    parse(text, Syntax::Expressions, &mut compiled).is_ok() && compiled.variables.contains_key(text)
}

/// How far the parser had got.
#[derive(Clone, Copy)]
struct Mark {
    position: usize,
    code: usize,
    variables: usize,
}

struct Parser<'a> {
    text: &'a str,
    position: usize,
    depth: usize,
    syntax: Syntax,
    out: &'a mut Compiled,
}

impl<'a> Parser<'a> {
    fn sum(&mut self) -> Parsed {
        self.product()?;
        // The sign belongs to the next term.
        while self.next_is(&["+", "-"]) {
            self.product()?;
            self.emit(Operation::Add);
        }
        Ok(())
    }

    /// From left to right, with or without `*`, so that `1/2X` is half of X.
    fn product(&mut self) -> Parsed {
        self.ratio()?;
        loop {
            let touches = self.syntax == Syntax::Expressions
                && self.rest().starts_with(|c: char| c.is_alphabetic() || c == '(' || c == '√');
            if touches || self.take("*") {
                self.ratio()?;
            } else if self.take("/") {
                self.ratio()?;
                self.emit(Operation::Reciprocal);
            } else {
                return Ok(());
            }
            self.emit(Operation::Multiply);
        }
    }

    /// Julia's `//` binds more tightly than `*` and `/`.
    fn ratio(&mut self) -> Parsed {
        self.factor()?;
        while self.take("//") {
            self.factor()?;
            self.out.code.extend([Operation::Reciprocal, Operation::Multiply]);
        }
        Ok(())
    }

    fn factor(&mut self) -> Parsed {
        let negative = self.sign();
        self.skip_spaces();
        let start = self.mark();
        self.atom()?;
        let end = self.position;
        if self.take("^") || self.take("**") {
            self.exponent(start, end)?;
        }
        if negative {
            self.emit(Operation::Negate);
        }
        Ok(())
    }

    /// The base has the text from `start` to `end`.
    fn exponent(&mut self, start: Mark, end: usize) -> Parsed {
        let bracketed = self.take("(");
        let is_negative = self.sign();
        self.skip_spaces();
        let digits = &self.rest()[..self.rest().bytes().take_while(u8::is_ascii_digit).count()];
        self.position += digits.len();
        let exponent = digits.parse().ok().filter(|&exponent| exponent <= LARGEST_EXPONENT);
        let is_decimal_half =
            self.rest().starts_with(".5") && !self.rest()[2..].starts_with(|c: char| c.is_ascii_digit());
        self.position += if is_decimal_half { 2 } else { 0 };
        let is_half = is_decimal_half || bracketed && self.take("/") && self.take("2");
        let has_other_divisor = self.text[..self.position].trim_end().ends_with('/');
        if digits.is_empty() || has_other_divisor || self.rest().starts_with('.') || (bracketed && !self.take(")")) {
            return Err(self.fault("has a power that is no whole number and no half of one; write `exp` or `sqrt`"));
        }
        let exponent = exponent.ok_or_else(|| self.huge_exponent())?;
        if is_half {
            self.emit_call("sqrt", start, end)?;
        }
        if is_negative {
            self.emit(Operation::Reciprocal);
        }
        self.emit(Operation::Power(if is_decimal_half { 2 * exponent + 1 } else { exponent }));
        Ok(())
    }

    fn mark(&self) -> Mark {
        Mark { position: self.position, code: self.out.code.len(), variables: self.out.variables.len() }
    }

    /// Puts one variable in place of the argument that has just been parsed.
    fn emit_call(&mut self, function: &str, start: Mark, end: usize) -> Parsed {
        if self.syntax == Syntax::Numbers {
            return Err(self.unexpected());
        }
        self.out.code.truncate(start.code);
        self.out.variables.retain(|_, index| (*index as usize) < start.variables);
        let argument = common_argument(&self.text[start.position..end]);
        self.emit_variable(format!("{function}({argument})"));
        Ok(())
    }

    fn emit_variable(&mut self, name: String) {
        let fresh = self.out.variables.len() as u32;
        let index = *self.out.variables.entry(name).or_insert(fresh);
        self.emit(Operation::Variable(index));
    }

    /// From its opening bracket.
    fn call(&mut self, name: &str) -> Parsed {
        let known = well_known(name);
        let closing = if self.rest().starts_with('(') { ")" } else { "]" };
        if known.is_none() && is_function(name) {
            return Err(self.fault(&format!("calls the function {}, which has no exact meaning here", quoted(name))));
        }
        self.position += 1;
        self.go_deeper()?;
        let start = self.mark();
        self.sum()?;
        while known.is_none() && self.take(",") {
            self.sum()?;
        }
        self.depth -= 1;
        let end = self.position;
        if !self.take(closing) {
            return Err(self.unexpected());
        }
        self.out.doubts.extend(known.is_none().then_some(Doubt::UnknownFunction));
        // These two are as often the names of variables.
        self.out.doubts.extend((matches!(name, "gamma" | "zeta") && closing == ")").then_some(Doubt::UnknownFunction));
        self.emit_call(known.unwrap_or(name), start, end)
    }

    fn go_deeper(&mut self) -> Parsed {
        self.depth += 1;
        if self.depth > DEEPEST_NESTING { Err(self.fault("has brackets more than 200 deep")) } else { Ok(()) }
    }

    fn atom(&mut self) -> Parsed {
        if self.take("√") {
            self.go_deeper()?;
            let start = self.mark();
            self.atom()?;
            self.depth -= 1;
            return self.emit_call("sqrt", start, self.position);
        }
        if self.take("(") {
            return self.bracketed(Wrapped::Number);
        }
        if let Some((digits, length)) = in_another_radix(self.rest()).filter(|_| self.syntax == Syntax::Expressions) {
            return self.number_in_another_radix(&digits, length);
        }
        if let Some(number) = Number::at_start_of(self.rest()) {
            return self.number(number);
        }
        match wrapper_at_start_of(self.rest()).filter(|_| self.syntax == Syntax::Expressions) {
            Some((wrapper, wrapped)) => {
                self.position += wrapper.len();
                self.bracketed(wrapped)
            }
            None => self.name(),
        }
    }

    /// From behind the opening bracket.
    fn bracketed(&mut self, wrapped: Wrapped) -> Parsed {
        self.go_deeper()?;
        self.sum()?;
        if wrapped == Wrapped::Fraction && self.take(",") {
            self.sum()?;
            self.out.code.extend([Operation::Reciprocal, Operation::Multiply]);
        }
        self.depth -= 1;
        if self.take(")") { Ok(()) } else { Err(self.unexpected()) }
    }

    fn number_in_another_radix(&mut self, digits: &str, length: usize) -> Parsed {
        self.position += length;
        if self.rest().starts_with(|c: char| c.is_alphanumeric() || c == '.') {
            return Err(self.fault("is no whole number in another base; write it as a decimal"));
        }
        let number = Number::at_start_of(digits).ok_or_else(|| self.unexpected())?;
        number.compile(&mut self.out.code).ok_or_else(|| self.huge_exponent())
    }

    fn number(&mut self, mut number: Number<'a>) -> Parsed {
        let before = &self.text[..self.position];
        let written = &self.rest()[..number.length];
        self.position += number.length;
        let is_bare_decimal = written.contains('.') && number.exponent.is_empty();
        if let Some(exponent) = single_precision_exponent(self.rest()).filter(|_| is_bare_decimal) {
            number.exponent = exponent;
            self.position += 1 + exponent.len();
            self.out.doubts.push(Doubt::LetterF);
        }
        number.compile(&mut self.out.code).ok_or_else(|| self.huge_exponent())?;
        if self.syntax == Syntax::Numbers || self.rest().is_empty() && !written.contains(['d', 'D']) {
            return Ok(());
        }
        self.out.doubts.extend(doubt_of_product(written, self.next_name(), self.rest()));
        if !written.contains('.') && written.contains(['d', 'D']) {
            if written.contains("d+") || written.contains("d-") {
                return Err(self.fault("is ambiguous: write `*d` for a variable, or `e` for an exponent"));
            }
            self.out.doubts.push(Doubt::LetterD);
        }
        if matches!(self.next_name(), "i" | "j") {
            self.position += 1;
            self.out.code.extend([Operation::ImaginaryUnit, Operation::Multiply]);
            self.out.doubts.extend(before.trim_end().ends_with('/').then_some(Doubt::ImaginaryDivisor));
        }
        Ok(())
    }

    fn name(&mut self) -> Parsed {
        let stem = self.next_name();
        if is_no_value(stem) {
            return Err(self.fault("is not an exact value"));
        }
        if stem.is_empty() || self.syntax == Syntax::Numbers {
            return Err(self.unexpected());
        }
        self.position += stem.len();
        let mut name = stem.to_string();
        while let Some(index) = self.index(name.ends_with('_')).filter(|_| !is_function(stem)) {
            self.position += index.len();
            name.extend(index.split_whitespace());
        }
        if self.rest().starts_with(['(', '[']) {
            return self.call(&name);
        }
        if name == "I" {
            self.emit(Operation::ImaginaryUnit);
            return Ok(());
        }
        self.out.doubts.extend(Doubt::of_variable(&name));
        self.emit_variable(name);
        Ok(())
    }

    /// `[1,2]`, or after an underscore `(0,1)` or `{0,1}`.
    fn index(&self, after_underscore: bool) -> Option<&'a str> {
        let rest = self.rest();
        let closing = match rest.chars().next()? {
            '[' => ']',
            '(' if after_underscore => ')',
            '{' if after_underscore => '}',
            _ => return None,
        };
        let inside = &rest[1..rest.find(closing)?];
        let is_label = |label: &str| !label.is_empty() && label.chars().all(char::is_alphanumeric);
        inside
            .split(',')
            .map(|label| label.trim().trim_start_matches('-'))
            .all(is_label)
            .then(|| &rest[..inside.len() + 2])
    }

    /// Mathematica's `\[Alpha]` is one letter.
    fn next_name(&self) -> &'a str {
        let rest = self.rest();
        let mut end = 0;
        while let Some(next) = rest[end..].chars().next() {
            let spelled =
                rest[end..].strip_prefix("\\[").map(|name| name.trim_start_matches(|c: char| c.is_ascii_alphabetic()));
            match spelled.and_then(|after| after.strip_prefix(']')) {
                Some(after) => end = rest.len() - after.len(),
                None if next.is_alphabetic() || end > 0 && matches!(next, '0'..='9' | '_' | '₀'..='₉') => {
                    end += next.len_utf8()
                }
                None => break,
            }
        }
        &rest[..end]
    }

    /// Whether the signs ahead make a minus.
    fn sign(&mut self) -> bool {
        let mut negative = false;
        while self.next_is(&["+", "-"]) {
            negative ^= self.rest().starts_with('-');
            self.position += 1;
        }
        negative
    }

    fn emit(&mut self, operation: Operation) {
        self.out.code.push(operation);
    }

    fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    fn skip_spaces(&mut self) {
        self.position = self.text.len() - self.rest().trim_start().len();
    }

    /// Moves over spaces only if one of `symbols` follows them: `2 x` is no product.
    fn next_is(&mut self, symbols: &[&str]) -> bool {
        if self.rest().is_empty() {
            return false;
        }
        let found = symbols.iter().any(|symbol| self.rest().trim_start().starts_with(symbol));
        if found
            || !self.text[..self.position]
                .ends_with(|c: char| c.is_alphanumeric() || matches!(c, ')' | ']' | '}' | '.' | '`'))
        {
            self.skip_spaces();
        }
        found
    }

    fn take(&mut self, symbol: &str) -> bool {
        let found = self.next_is(&[symbol]);
        self.position += if found { symbol.len() } else { 0 };
        found
    }

    fn fault(&self, cause: &str) -> String {
        format!("{} {cause}", quoted(self.text))
    }

    fn huge_exponent(&self) -> String {
        self.fault(&format!("has an exponent above the limit of {LARGEST_EXPONENT}"))
    }

    fn unexpected(&self) -> String {
        match (self.syntax, self.rest().trim_start()) {
            (_, rest) if rest.starts_with(['∛', '∜']) => self.fault("has a root that is no square root"),
            _ if self.text == "..." || self.text.contains(['…', '⋮', '⋱']) => {
                self.fault("stands for entries that were left out in print; save the whole matrix")
            }
            (Syntax::Numbers, _) => self.fault("is not a number"),
            (_, rest) if rest.starts_with('=') => {
                self.fault("is an equation, and not an entry; a command that takes equations needs --unknowns")
            }
            (_, "") => self.fault("is not a whole entry: it ends too early"),
            (_, rest) => self.fault(&format!("is not an entry: it goes wrong at {}", quoted(rest))),
        }
    }
}
