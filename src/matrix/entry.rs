//! The text of an entry: integers of any length, decimals, fractions and rational functions.

use std::collections::BTreeSet;

use num_bigint::BigUint;

use crate::modular::Field;
use crate::support::error::quoted;

const LARGEST_EXPONENT: u64 = 1_000_000;
const DEEPEST_NESTING: usize = 200;

/// In a smaller field, a random value is no stand-in for a variable.
const SMALLEST_FIELD_WITH_VARIABLES: u64 = 1 << 20;

/// Words that other programs write for a value that is missing or is no exact number.
const NOT_VALUES: [&str; 11] =
    ["inf", "infinity", "oo", "zoo", "nan", "na", "null", "none", "true", "false", "missing"];

/// A numerator and a denominator, so that an entry costs one inversion at most.
#[derive(Clone, Copy)]
struct Fraction(u64, u64);

/// What an entry may hold.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Syntax {
    /// Matrix Market has no variables, so a letter there is a mistake.
    Numbers,
    Expressions,
}

/// Checks an entry, and adds its variables to `variables`.
pub(crate) fn check(text: &str, syntax: Syntax, field: &Field, variables: &mut BTreeSet<String>) -> Result<(), String> {
    let mut parser = Parser { text, position: 0, depth: 0, syntax, field, variables: Some(variables) };
    match parser.whole()? {
        Fraction(_, 0) => Err(format!("{} has a zero denominator", quoted(text))),
        _ => Ok(()),
    }
}

/// The value of an entry that has been checked.
pub(crate) fn value(text: &str, syntax: Syntax, field: &Field) -> Result<u64, String> {
    match (Parser { text, position: 0, depth: 0, syntax, field, variables: None }).whole()? {
        Fraction(numerator, 1) => Ok(numerator),
        Fraction(numerator, denominator) => {
            (field.inverse(denominator).map(|inverse| field.multiply(numerator, inverse)))
                .or_else(|| in_lowest_terms(text, field))
                .ok_or_else(|| format!("{} does not exist modulo {}", quoted(text), field.prime()))
        }
    }
}

/// Whether the text is one number with no fraction bar, as Matrix Market wants it.
pub(crate) fn is_plain_number(text: &str) -> bool {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    Number::at_start_of(unsigned).is_some_and(|number| number.length == unsigned.len())
}

/// A decimal as it is written.
struct Number<'a> {
    whole: &'a str,
    decimals: &'a str,
    /// With its sign; empty if there is none.
    exponent: &'a str,
    length: usize,
}

impl<'a> Number<'a> {
    fn at_start_of(text: &'a str) -> Option<Self> {
        let digits = |text: &'a str| text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
        let (whole, rest) = digits(text);
        let (decimals, rest) = rest.strip_prefix('.').map_or(("", rest), digits);
        let exponent = rest.strip_prefix(['e', 'E', 'd', 'D']).and_then(|signed| {
            let (magnitude, after) = digits(signed.strip_prefix(['+', '-']).unwrap_or(signed));
            (!magnitude.is_empty()).then(|| &signed[..signed.len() - after.len()])
        });
        let length = text.len() - rest.len() + exponent.map_or(0, |exponent| exponent.len() + 1);
        (whole.len() + decimals.len() > 0).then_some(Self { whole, decimals, exponent: exponent.unwrap_or(""), length })
    }

    /// The power of ten by which the digits are multiplied; `None` past the limit.
    fn scale(&self) -> Option<i64> {
        let exponent: i64 = if self.exponent.is_empty() { 0 } else { self.exponent.parse().ok()? };
        (exponent.unsigned_abs() <= LARGEST_EXPONENT).then(|| exponent - self.decimals.len() as i64)
    }
}

/// `0.5` exists modulo 5 and `4/2` modulo 2, although their denominators as written vanish.
fn in_lowest_terms(text: &str, field: &Field) -> Option<u64> {
    const LONGEST: usize = 10_000;
    let prime = field.prime();
    // A number as a power of the prime times a unit.
    let split = |text: &str| -> Option<(i64, u64)> {
        let text = Some(text.trim()).filter(|text| text.len() <= LONGEST && is_plain_number(text))?;
        let number = Number::at_start_of(text.trim_start_matches(['+', '-']))?;
        let (mut digits, mut order): (BigUint, i64) = ([number.whole, number.decimals].concat().parse().ok()?, 0);
        if digits == BigUint::ZERO {
            return Some((i64::MAX / 2, 1));
        }
        while &digits % prime == BigUint::ZERO {
            (digits, order) = (digits / prime, order + 1);
        }
        let (scale, divides_ten) = (number.scale()?, 10u64.is_multiple_of(prime));
        let ten = if divides_ten { 10 / prime } else { 10 } % prime;
        let power = field.power(if scale < 0 { field.inverse(ten)? } else { ten }, scale.unsigned_abs());
        let unit = field.multiply((digits % prime).try_into().ok()?, power);
        Some((
            order + if divides_ten { scale } else { 0 },
            if text.starts_with('-') { field.negate(unit) } else { unit },
        ))
    };
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    let (above, below) = (split(above)?, split(below)?);
    match above.0.cmp(&below.0) {
        std::cmp::Ordering::Less => None,
        std::cmp::Ordering::Equal => Some(field.multiply(above.1, field.inverse(below.1)?)),
        std::cmp::Ordering::Greater => Some(0),
    }
}

struct Parser<'a> {
    text: &'a str,
    position: usize,
    depth: usize,
    syntax: Syntax,
    field: &'a Field,
    variables: Option<&'a mut BTreeSet<String>>,
}

type Parsed<T = Fraction> = Result<T, String>;

impl<'a> Parser<'a> {
    fn whole(&mut self) -> Parsed {
        let value = self.sum()?;
        self.skip_spaces();
        if self.rest().is_empty() { Ok(value) } else { Err(self.unexpected()) }
    }

    fn sum(&mut self) -> Parsed {
        let field = self.field;
        let mut sum = self.product()?;
        // The sign belongs to the next term.
        while self.next_is(&["+", "-"]) {
            let term = self.product()?;
            sum = Fraction(
                field.add(field.multiply(sum.0, term.1), field.multiply(term.0, sum.1)),
                field.multiply(sum.1, term.1),
            );
        }
        Ok(sum)
    }

    /// From left to right, with or without `*`, so that `1/2X` is half of X.
    fn product(&mut self) -> Parsed {
        let mut product = self.factor()?;
        loop {
            let touches =
                self.syntax == Syntax::Expressions && self.rest().starts_with(|c: char| c.is_alphabetic() || c == '(');
            let factor = if touches || self.take("*") {
                self.factor()?
            } else if self.take("/") {
                reciprocal(self.factor()?)
            } else {
                return Ok(product);
            };
            product = Fraction(self.field.multiply(product.0, factor.0), self.field.multiply(product.1, factor.1));
        }
    }

    fn factor(&mut self) -> Parsed {
        let negative = self.sign();
        let mut value = self.atom()?;
        if self.take("^") || self.take("**") {
            let bracketed = self.take("(");
            value = if self.sign() { reciprocal(value) } else { value };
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
            if value.1 != 0 {
                value = Fraction(self.field.power(value.0, exponent), self.field.power(value.1, exponent));
            }
        }
        Ok(if negative { Fraction(self.field.negate(value.0), value.1) } else { value })
    }

    fn atom(&mut self) -> Parsed {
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

    fn number(&mut self, number: &Number) -> Parsed {
        let field = self.field;
        let written = &self.rest()[..number.length];
        if self.syntax == Syntax::Expressions
            && !written.contains('.')
            && (written.contains("d+") || written.contains("d-"))
        {
            return Err(self.fault("is ambiguous: write `*d` for a variable, or `e` for an exponent"));
        }
        self.position += number.length;
        let chunks = [number.whole, number.decimals].into_iter().flat_map(|digits| digits.as_bytes().chunks(18));
        let mut digits = chunks.fold(0, |value, chunk| {
            let chunk_value = chunk.iter().fold(0, |value, digit| 10 * value + u64::from(digit - b'0'));
            field.add(field.multiply(value, 10u64.pow(chunk.len() as u32)), chunk_value % field.prime())
        });
        if matches!(self.next_name(), "i" | "j") && self.syntax == Syntax::Expressions {
            self.position += 1;
            digits = field.multiply(digits, self.imaginary_unit()?);
        }
        let scale = number.scale().ok_or_else(|| self.huge_exponent())?;
        let power = field.power(10 % field.prime(), scale.unsigned_abs());
        Ok(if scale < 0 { Fraction(digits, power) } else { Fraction(field.multiply(digits, power), 1) })
    }

    fn name(&mut self) -> Parsed {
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
            return Ok(Fraction(self.imaginary_unit()?, 1));
        }
        if self.field.prime() < SMALLEST_FIELD_WITH_VARIABLES {
            return Err(
                self.fault(&format!("has a variable, which needs a modulus above {SMALLEST_FIELD_WITH_VARIABLES}"))
            );
        }
        if let Some(variables) = self.variables.as_mut().filter(|variables| !variables.contains(name)) {
            variables.insert(name.into());
        }
        Ok(Fraction(self.field.generic(name.as_bytes()), 1))
    }

    fn imaginary_unit(&self) -> Parsed<u64> {
        self.field.imaginary_unit().ok_or_else(|| {
            self.fault(&format!("does not exist modulo {}, where -1 has no square root", self.field.prime()))
        })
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

/// A zero denominator stays one, so that `1/(1/0)` is an error too.
fn reciprocal(Fraction(numerator, denominator): Fraction) -> Fraction {
    Fraction(denominator, if denominator == 0 { 0 } else { numerator })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn modulo(prime: u64, text: &str) -> Result<u64, String> {
        value(text, Syntax::Expressions, &Field::of_modulus(prime, 0).unwrap())
    }

    #[test]
    fn equal_entries_have_equal_values() {
        let long = format!("1{}", "0".repeat(50));
        for [left, right] in [
            ["1.5e-2", "3/200"],
            ["-2.5D+02", "-250"],
            [".5", "2^-1"],
            ["5.", "+5"],
            [&long, "1e50"],
            ["1/2X", "X/2"],
            ["-2/3*X", "-(X + X)/3"],
            ["(a+1)/b^2", "a*b**(-2) + 1/b/b"],
            ["-x^2", "0 - x*x"],
            ["(x+1)(x-1)", "x^2-1"],
            ["(1+2j)*(1-2i)", "4 - I^2"],
        ] {
            assert_eq!(modulo(1_000_000_009, left).unwrap(), modulo(1_000_000_009, right).unwrap(), "{left} = {right}");
        }
        assert_eq!(modulo(1_000_000_009, "-1234.5e1"), Ok(1_000_000_009 - 12345));
        assert_ne!(modulo(1_000_000_009, "x1"), modulo(1_000_000_009, "x2"));
    }

    #[test]
    fn small_fields_take_what_exists_in_them() {
        for (prime, text, expected) in
            [(5, "0.5", 3), (2, "1.0", 1), (2, "4/2", 0), (3, "-6/3", 1), (2, "0.0", 0), (5, "10e-1", 1)]
        {
            assert_eq!(modulo(prime, text), Ok(expected), "{text} modulo {prime}");
        }
        for (prime, text) in [(2, "0.5"), (7, "1/14"), (7, "2i"), (5, "x")] {
            assert!(modulo(prime, text).unwrap_err().contains("modul"), "{text} modulo {prime}");
        }
    }

    #[test]
    fn faults_are_named() {
        let deep = "(".repeat(100_000);
        for (text, cause) in [
            ("1/0", "zero denominator"),
            ("1/(x-x)", "zero denominator"),
            ("1/(1/0)", "zero denominator"),
            ("(1/0)^0", "zero denominator"),
            ("1e1000000000", "exponent above"),
            ("x^1000000000", "exponent above"),
            ("x^(1/2)", "not a whole number"),
            ("sqrt(3)", "function `sqrt`"),
            ("-Inf", "not an exact value"),
            ("2d+1", "ambiguous"),
            ("1 2", "goes wrong at `2`"),
            ("my title", "goes wrong at `title`"),
            ("1.2.3", "goes wrong"),
            ("(1+", "ends too early"),
            (&deep, "200 deep"),
        ] {
            let found = check(text, Syntax::Expressions, &Field::unpredictable(), &mut BTreeSet::new()).unwrap_err();
            assert!(found.contains(cause), "{found}");
        }
    }
}
