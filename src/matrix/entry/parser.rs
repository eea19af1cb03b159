//! The grammar of an entry. What its operations mean is up to an [`Arithmetic`].

use super::number::{LARGEST_EXPONENT, Number};
use crate::support::error::quoted;

const DEEPEST_NESTING: usize = 200;

/// Words that other programs write for a value that is missing or is no exact number.
const NOT_VALUES: [&str; 11] =
    ["inf", "infinity", "oo", "zoo", "nan", "na", "null", "none", "true", "false", "missing"];

/// What an entry may hold.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Syntax {
    /// Matrix Market has no variables, so a letter there is a mistake.
    Numbers,
    Expressions,
}

/// What the parser computes with. An error is a cause that reads well after the entry's text.
pub(super) trait Arithmetic {
    type Value;

    /// The digits of `number`, times ten to the power `scale`.
    fn number(&mut self, number: &Number, scale: i64) -> Self::Value;
    fn variable(&mut self, name: &str) -> Parsed<Self::Value>;
    fn imaginary_unit(&mut self) -> Parsed<Self::Value>;
    fn add(&mut self, a: Self::Value, b: Self::Value) -> Self::Value;
    fn multiply(&mut self, a: Self::Value, b: Self::Value) -> Self::Value;
    fn negate(&mut self, a: Self::Value) -> Self::Value;
    fn reciprocal(&mut self, a: Self::Value) -> Self::Value;
    fn power(&mut self, base: Self::Value, exponent: u64) -> Self::Value;
}

pub(super) type Parsed<T> = Result<T, String>;

pub(super) fn parse<A: Arithmetic>(text: &str, syntax: Syntax, arithmetic: &mut A) -> Parsed<A::Value> {
    Parser { text, position: 0, depth: 0, syntax, arithmetic }.whole()
}

struct Parser<'a, A> {
    text: &'a str,
    position: usize,
    depth: usize,
    syntax: Syntax,
    arithmetic: &'a mut A,
}

impl<'a, A: Arithmetic> Parser<'a, A> {
    fn whole(&mut self) -> Parsed<A::Value> {
        let value = self.sum()?;
        self.skip_spaces();
        if self.rest().is_empty() { Ok(value) } else { Err(self.unexpected()) }
    }

    fn sum(&mut self) -> Parsed<A::Value> {
        let mut sum = self.product()?;
        // The sign belongs to the next term.
        while self.next_is(&["+", "-"]) {
            let term = self.product()?;
            sum = self.arithmetic.add(sum, term);
        }
        Ok(sum)
    }

    /// From left to right, with or without `*`, so that `1/2X` is half of X.
    fn product(&mut self) -> Parsed<A::Value> {
        let mut product = self.factor()?;
        loop {
            let touches =
                self.syntax == Syntax::Expressions && self.rest().starts_with(|c: char| c.is_alphabetic() || c == '(');
            let factor = if touches || self.take("*") {
                self.factor()?
            } else if self.take("/") {
                let divisor = self.factor()?;
                self.arithmetic.reciprocal(divisor)
            } else {
                return Ok(product);
            };
            product = self.arithmetic.multiply(product, factor);
        }
    }

    fn factor(&mut self) -> Parsed<A::Value> {
        let negative = self.sign();
        let mut value = self.atom()?;
        if self.take("^") || self.take("**") {
            let bracketed = self.take("(");
            value = if self.sign() { self.arithmetic.reciprocal(value) } else { value };
            self.skip_spaces();
            let digits = &self.rest()[..self.rest().bytes().take_while(u8::is_ascii_digit).count()];
            self.position += digits.len();
            if digits.is_empty() || self.rest().starts_with('.') || (bracketed && !self.take(")")) {
                return Err(self.fault("has a power that is not a whole number"));
            }
            let exponent = digits
                .parse()
                .ok()
                .filter(|&exponent| exponent <= LARGEST_EXPONENT)
                .ok_or_else(|| self.huge_exponent())?;
            value = self.arithmetic.power(value, exponent);
        }
        Ok(if negative { self.arithmetic.negate(value) } else { value })
    }

    fn atom(&mut self) -> Parsed<A::Value> {
        if self.take("(") {
            self.depth += 1;
            if self.depth > DEEPEST_NESTING {
                return Err(self.fault("has brackets more than 200 deep"));
            }
            let value = self.sum()?;
            self.depth -= 1;
            return if self.take(")") { Ok(value) } else { Err(self.unexpected()) };
        }
        match Number::at_start_of(self.rest()) {
            Some(number) => self.number(&number),
            None => self.name(),
        }
    }

    fn number(&mut self, number: &Number) -> Parsed<A::Value> {
        let written = &self.rest()[..number.length];
        if self.syntax == Syntax::Expressions
            && !written.contains('.')
            && (written.contains("d+") || written.contains("d-"))
        {
            return Err(self.fault("is ambiguous: write `*d` for a variable, or `e` for an exponent"));
        }
        self.position += number.length;
        let scale = number.scale().ok_or_else(|| self.huge_exponent())?;
        let value = self.arithmetic.number(number, scale);
        if self.syntax == Syntax::Expressions && matches!(self.next_name(), "i" | "j") {
            self.position += 1;
            let unit = self.imaginary_unit()?;
            return Ok(self.arithmetic.multiply(value, unit));
        }
        Ok(value)
    }

    fn name(&mut self) -> Parsed<A::Value> {
        let name = self.next_name();
        if NOT_VALUES.iter().any(|word| word.eq_ignore_ascii_case(name)) {
            return Err(self.fault("is not an exact value"));
        }
        if name.is_empty() || self.syntax == Syntax::Numbers {
            return Err(self.unexpected());
        }
        self.position += name.len();
        if self.rest().starts_with('(') {
            return Err(self.fault(&format!(
                "calls the function {}, but entries are rational; write `*` for a product",
                quoted(name)
            )));
        }
        if name == "I" {
            return self.imaginary_unit();
        }
        self.arithmetic.variable(name).map_err(|cause| self.fault(&cause))
    }

    fn imaginary_unit(&mut self) -> Parsed<A::Value> {
        self.arithmetic.imaginary_unit().map_err(|cause| self.fault(&cause))
    }

    fn next_name(&self) -> &'a str {
        let rest = self.rest();
        let end = rest.find(|c: char| !(c.is_alphabetic() || c.is_ascii_digit() || c == '_')).unwrap_or(rest.len());
        if rest.starts_with(char::is_alphabetic) { &rest[..end] } else { "" }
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

    fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    fn skip_spaces(&mut self) {
        self.position = self.text.len() - self.rest().trim_start().len();
    }

    /// Moves over spaces only if one of `symbols` follows them: `2 x` is no product.
    fn next_is(&mut self, symbols: &[&str]) -> bool {
        let found = symbols.iter().any(|symbol| self.rest().trim_start().starts_with(symbol));
        if found || !self.text[..self.position].ends_with(|c: char| c.is_alphanumeric() || c == ')' || c == '.') {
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
            (Syntax::Numbers, _) => self.fault("is not a number"),
            (_, "") => self.fault("is not a whole entry: it ends too early"),
            (_, rest) => self.fault(&format!("is not an entry: it goes wrong at {}", quoted(rest))),
        }
    }
}
