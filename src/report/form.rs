//! Values for FORM, with the functions `num` and `den` around polynomials, as in Kira's exports.

use crate::support::fields::split_outside_brackets;

/// FORM takes any name in square brackets.
pub(super) fn symbol(name: &str) -> String {
    let is_plain =
        name.starts_with(|c: char| c.is_ascii_alphabetic()) && name.chars().all(|c| c.is_ascii_alphanumeric());
    if is_plain && !matches!(name, "num" | "den") {
        return name.into();
    }
    let harmless = |c: char| match c {
        '[' => "(".into(),
        ']' => ")".into(),
        _ if c.is_ascii_alphanumeric() || "_-+,()@".contains(c) => c.to_string(),
        _ => format!("+u{:x}+", u32::from(c)),
    };
    format!("[{}]", name.chars().map(harmless).collect::<String>())
}

/// `T[1,0]` and `T@5` as functions, and any other name as a symbol.
pub(super) fn unknown(name: &str) -> String {
    let indexed = name.strip_suffix(']').and_then(|rest| rest.split_once('[')).or(name.split_once(['@', '#']));
    match indexed.filter(|(_, indices)| indices.split(',').all(|index| index.parse::<i128>().is_ok())) {
        Some((family, indices)) => format!("{}({indices})", symbol(family)),
        None if name.parse::<u128>().is_ok() => format!("Tuserweight({name})"),
        None => symbol(name),
    }
}

fn without_brackets(text: &str) -> &str {
    text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or(text)
}

/// From the text of a value, with `spell` for the texts of its polynomials.
pub(super) fn product(value: &str, spell: impl Fn(&str) -> String) -> String {
    let mut parts = split_outside_brackets(value, &['/']);
    let above = parts.next().unwrap_or_default();
    let Some(below) = parts.next() else { return format!("num({})", spell(above)) };
    let is_polynomial = |text: &str| split_outside_brackets(text, &[' ']).nth(1).is_some();
    let inside =
        if below.ends_with(')') && !is_polynomial(without_brackets(below)) { without_brackets(below) } else { below };
    let factor = |factor: &str| {
        let mut parts = split_outside_brackets(factor, &['^']);
        let base = spell(without_brackets(parts.next().unwrap_or_default()));
        format!("*den({base}){}", parts.next().map(|power| format!("^{power}")).unwrap_or_default())
    };
    format!(
        "num({}){}",
        spell(without_brackets(above)),
        split_outside_brackets(inside, &['*']).map(factor).collect::<String>()
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_factor_of_a_denominator_stands_alone() {
        for (value, expected) in [
            ("x - 1", "num(x - 1)"),
            ("(x + 1)/(2*y^2*(x - y)^3)", "num(x + 1)*den(2)*den(y)^2*den(x - y)^3"),
            ("-2*x/(x*y - 1)", "num(-2*x)*den(x*y - 1)"),
            ("1/(x - 1)^2", "num(1)*den(x - 1)^2"),
            ("1/((x - 1)*(x + 1))", "num(1)*den(x - 1)*den(x + 1)"),
        ] {
            assert_eq!(product(value, str::to_string), expected);
        }
    }
}
