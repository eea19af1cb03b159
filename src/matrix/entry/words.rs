//! Words that look like variables and are, or may be, something else.

use super::number::with_fortran_exponent;

/// What other programs write for a value that is missing or is no exact number.
const NOT_VALUES: &str = "inf infinity nan null none true false missing indeterminate complexinfinity undefined";

/// Mathematica calls functions with the brackets that also index variables.
const FUNCTIONS: &str = "Abs ArcCos ArcCosh ArcCot ArcSin ArcSinh ArcTan ArcTanh Arg Binomial Complex Conjugate Cos Cosh Cot Coth Csc Csch \
    CubeRoot Exp Factorial Gamma Im List Log Log10 Log2 Max Min Mod Plus PolyLog Power Rational Re Root Sec Sech Sign Sin Sinh \
    Sqrt Surd Tan Tanh Times Zeta";

const MONTHS: &str = "jan feb mar apr may jun jul aug sep oct nov dec";

fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|listed| listed.eq_ignore_ascii_case(word))
}

pub(super) fn is_no_value(name: &str) -> bool {
    // `Na` is sodium.
    matches!(name, "NA" | "oo" | "zoo") || name.len() > 1 && is_among(name, NOT_VALUES)
}

pub(super) fn is_function(name: &str) -> bool {
    // `gamma[1]` and `zeta[2]` are common variables, but `sqrt[2]` is none.
    FUNCTIONS.split(' ').any(|listed| listed == name) || is_among(name, "sqrt sin cos tan exp log")
}

/// What Maple, NumPy, SymPy and Python print around a number, or around the two parts of a fraction.
pub(super) fn wrapper_at_start_of(text: &str) -> Option<(&'static str, Wrapped)> {
    const OF_NUMBERS: [&str; 7] =
        ["HFloat(", "Integer(", "mpz(", "np.float64(", "np.float32(", "np.int64(", "np.int32("];
    const OF_FRACTIONS: [&str; 3] = ["Fraction(", "Rational(", "mpq("];
    let numbers = OF_NUMBERS.into_iter().map(|wrapper| (wrapper, Wrapped::Number));
    let fractions = OF_FRACTIONS.into_iter().map(|wrapper| (wrapper, Wrapped::Fraction));
    numbers.chain(fractions).find(|(wrapper, _)| text.starts_with(wrapper))
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wrapped {
    Number,
    Fraction,
}

/// A reading that is kept, although the file may mean another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Doubt {
    MissingValue,
    ImaginaryName,
    AlgebraicName,
    FunctionName,
    UnknownFunction,
    LetterD,
    LetterF,
    LetterExponent,
    Unit,
    BracketedDigits,
    MissingName,
    ImaginaryDivisor,
    FortranExponent,
    Date,
}

impl Doubt {
    /// It reads well after the entry's text.
    pub(crate) fn cause(self) -> &'static str {
        match self {
            Self::MissingValue => {
                "is read as a quotient of two variables, but may be a missing value; fill that in, or put the quotient in brackets"
            }
            Self::ImaginaryName => {
                "is read with a variable that may be the imaginary unit; write `*I` for that, or rename the variable"
            }
            Self::AlgebraicName => {
                "is read with a variable that may be a root, whose relations are then lost; if it is a variable, rename it"
            }
            Self::FunctionName => {
                "is read with an indexed variable that may be a function; if it is a variable, name it in lower case"
            }
            Self::UnknownFunction => {
                "is read with the call of an unknown function as a variable, but that may be a product; write `*` if it is"
            }
            Self::LetterD => "is read with `d` as an exponent; write `e` for that, or `*d` for a variable",
            Self::LetterF => "is read with `f` as an exponent; write `e` for that, or `*f` for a variable",
            Self::LetterExponent => {
                "is read with a variable that may mark an exponent; write `e` for that, or `*` for a product"
            }
            Self::Unit => {
                "is read as a product with a variable, but may be a number with an SI prefix or a unit; write that number out, or write `*`"
            }
            Self::BracketedDigits => {
                "is read as a product, but the brackets may hold an uncertainty or repeating digits; write that number out, or write `*`"
            }
            Self::MissingName => {
                "is read with a variable that may be a missing value; fill that in, or rename the variable"
            }
            Self::ImaginaryDivisor => {
                "is read with `i` below the fraction bar, unlike `1/2I`; write `1/2*I` or `1/(2*I)`"
            }
            Self::FortranExponent => {
                "is read as a sum, but may be Fortran's long exponent; write `e` before that, or put the sum in brackets"
            }
            Self::Date => {
                "is read as a formula, but may be a date that a spreadsheet made of a fraction; restore that, or put it in brackets"
            }
        }
    }

    pub(super) fn of_entry(text: &str) -> Option<Self> {
        let is_count = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
        let is_date = |(a, b): (&str, &str)| is_count(a) && is_among(b, MONTHS) || is_count(b) && is_among(a, MONTHS);
        let is_numeric_date = |mark: char| text.split(mark).count() == 3 && text.split(mark).all(is_count);
        if text.eq_ignore_ascii_case("n/a") {
            Some(Self::MissingValue)
        } else if with_fortran_exponent(text)
            .is_some_and(|_| text.rsplit(['+', '-']).next().is_some_and(|digits| digits.len() == 3))
        {
            Some(Self::FortranExponent)
        } else {
            (text.split_once('-').is_some_and(is_date) || is_numeric_date('/') || is_numeric_date('-'))
                .then_some(Self::Date)
        }
    }

    pub(super) fn of_variable(name: &str) -> Option<Self> {
        let (stem, is_indexed) = name.split_once('[').map_or((name, false), |(stem, _)| (stem, true));
        let letters = stem.trim_end_matches(|c: char| c.is_ascii_digit());
        let is_capitalised = stem.starts_with(|c: char| c.is_ascii_uppercase())
            && stem.chars().filter(char::is_ascii_lowercase).count() >= 3;
        if matches!(name, "im" | "ii" | "ⅈ" | "\\[ImaginaryI]" | "\\[ImaginaryJ]") {
            Some(Self::ImaginaryName)
        } else if name == "na" {
            Some(Self::MissingName)
        } else if letters != stem && is_among(letters, "sqrt cbrt") || is_among(name, "GoldenRatio golden_ratio Degree")
        {
            Some(Self::AlgebraicName)
        } else {
            (is_indexed && is_capitalised && stem != "Subscript").then_some(Self::FunctionName)
        }
    }
}
