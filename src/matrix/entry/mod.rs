//! The text of an entry: integers of any length, decimals, fractions and rational functions.

mod number;
mod parser;
mod rational;
mod residue;

pub(crate) use number::is_plain_number;
pub(crate) use parser::Syntax;
pub(crate) use rational::rational;
pub(crate) use residue::{check, value};

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::modular::Field;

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
