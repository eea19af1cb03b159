//! Warnings for the relations that a variable may hide.

use super::squares::{Relations, Square};
use crate::matrix::entry::calls::{Call, names_in};
use crate::support::error::quoted;
use crate::support::seed::generator;

const REMEDY: &str = "each was taken as a variable of its own, so a rank may be too high";

/// Functions of one class may be related.
fn class(function: &str) -> &'static str {
    match function {
        "sqrt" => "root",
        "sin" | "cos" | "tan" | "cot" | "sec" | "csc" | "exp" | "sinh" | "cosh" | "tanh" | "coth" | "sech" | "csch" => {
            "exponential"
        }
        _ => "other",
    }
}

fn is_doubtful_alone(call: Call) -> bool {
    let is_constant = names_in(call.argument).iter().all(|name| matches!(name.as_str(), "pi" | "Pi" | "E" | "I" | "π"));
    let has_inner_call =
        call.argument.match_indices('(').any(|(at, _)| call.argument[..at].ends_with(char::is_alphanumeric));
    let is_algebraic = matches!(call.function, "abs" | "sign" | "cbrt");
    call.function != "sqrt" && (is_constant || has_inner_call || is_algebraic)
}

fn are_doubtful_together(a: Call, b: Call) -> bool {
    let is_circular = |call: Call| matches!(call.function, "sin" | "cos");
    let is_known = a.argument == b.argument && is_circular(a) && is_circular(b);
    let theirs = names_in(b.argument);
    class(a.function) == class(b.function)
        && a.function != "sqrt"
        && !is_known
        && names_in(a.argument).iter().any(|name| theirs.contains(name))
}

impl Relations {
    pub(crate) fn doubts(&self) -> Vec<String> {
        let calls: Vec<(&String, Call)> = self.names.iter().filter_map(|name| Some((name, Call::of(name)?))).collect();
        let alone = calls.iter().find(|it| is_doubtful_alone(it.1));
        let mut pairs = calls.iter().enumerate().flat_map(|(place, a)| calls[..place].iter().map(move |b| (b, a)));
        let together = pairs.find(|(a, b)| are_doubtful_together(a.1, b.1));
        let doubts = [
            alone.map(|it| {
                format!(
                    "{} was taken as a variable, but may have a simpler value, so a rank may be too high",
                    quoted(it.0)
                )
            }),
            together.map(|(a, b)| format!("{} and {} may be related; {REMEDY}", quoted(a.0), quoted(b.0))),
            self.has_dependent_roots().then(|| {
                "some product of the square roots is a plain formula, up to a sign that depends on the branch; \
                ranks may be wrong, so write them in terms of independent roots"
                    .into()
            }),
        ];
        doubts.into_iter().flatten().collect()
    }

    /// A product of radicands that is a square, or one times a number, has the same quadratic character at every point.
    fn has_dependent_roots(&self) -> bool {
        const SPARE_POINTS: usize = 40;
        let count = self.squares.iter().filter(|it| matches!(it.1, Square::Formula(..))).count();
        let generator = &mut generator(0, 0);
        let Some(field) = (count > 0).then(|| self.random_field(generator).ok()).flatten() else { return false };
        let mut basis: Vec<u128> = Vec::new();
        let mut width = 1;
        for _ in 0..count.min(127) + SPARE_POINTS {
            // The lowest bit stands for the number.
            let mut characters = 1u128;
            width = 1;
            self.draw(&field, generator, |square| {
                characters |= u128::from(!field.is_square(square)) << width.min(127);
                width += 1;
                field.square_root(square).or(Some(square))
            });
            basis.iter().for_each(|&member| characters = characters.min(characters ^ member));
            basis.extend((characters != 0).then_some(characters));
        }
        basis.len() < width.min(128)
    }
}
