//! Users' names, spelled so that they stay names in a formula.

use rustc_hash::FxHashMap;

use super::form;
use crate::compute::Outline;
use crate::matrix::entry::calls::{Call, well_known, with_names};
use crate::matrix::entry::is_variable;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Language {
    Text,
    Mathematica,
    Form,
    /// A field of a table, where no name can be mistaken.
    Heading,
}

/// Mathematica's own symbols of up to three letters that evaluate, and longer ones that act or are constants.
const BUILT_IN: &str = "D E I N O Do Dt If Im In On Or Pi Re Tr Abs All And Arg Cos Cot Csc Det Div Dot End Erf Exp Fit For GCD \
    Get LCM Log Map Max Min Mod Nor Not Now Off Out Put Red Run Sec Set Sin Sow Sum Tan Xor PDF CDF \
    Abort Break Catalan Degree EulerGamma Exit False Gamma Infinity Nothing None Null Quit Return Today True";

/// A name that Mathematica would not read as an inert symbol with indices is written as a string.
fn for_mathematica(name: &str) -> String {
    let (letters, indices) = split_stem(name);
    let stem = &name[..name.len() - indices.len()];
    let is_symbol = letters.starts_with(char::is_alphabetic) && letters.chars().all(char::is_alphanumeric);
    let is_plain_index = |index: &str| {
        let index = index.trim_start_matches('-');
        !index.is_empty() && (index.bytes().all(|byte| byte.is_ascii_digit()) || for_mathematica(index) == index)
    };
    let inside = indices.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    let has_plain_indices = indices.is_empty()
        || inside.is_some_and(|it| !it.replace("\\[", "").contains('[') && it.split(',').all(is_plain_index));
    // `I[1,1]` and `E[1]` evaluate to nothing else.
    let is_built_in = BUILT_IN.split(' ').any(|it| it == stem) && (indices.is_empty() || !matches!(stem, "I" | "E"));
    let may_be_built_in = stem.len() > 3
        && stem.starts_with(|c: char| c.is_ascii_uppercase())
        && stem.bytes().all(|byte| byte.is_ascii_alphanumeric())
        && stem.contains(char::is_lowercase)
        && stem != "Subscript";
    match (is_symbol && has_plain_indices && !is_built_in && stem != "\\[Pi]", may_be_built_in) {
        (true, false) => name.into(),
        // This is the user's own symbol if none of that name is built in, and never runs one that is.
        (true, true) => format!("Global`{name}"),
        (false, _) => in_quotes(name),
    }
}

/// With square brackets for calls, and Mathematica's own names for the well-known ones.
fn formula_for_mathematica(formula: &str) -> String {
    let spelled = with_names(formula, |name| {
        if name == "I" {
            name.into()
        } else if name == "pi" {
            "Pi".into()
        } else {
            for_mathematica(name)
        }
    });
    let mut text = String::new();
    let mut closings = Vec::new();
    for next in spelled.chars() {
        let word = text.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len();
        match next {
            '(' if text[word..].starts_with(char::is_alphabetic) => {
                text.replace_range(word.., &format!("{}[", function_for_mathematica(&text[word..])));
                closings.push(']');
            }
            '(' => {
                text.push(next);
                closings.push(')');
            }
            ')' => text.extend(closings.pop()),
            _ => text.push(next),
        }
    }
    text
}

fn function_for_mathematica(function: &str) -> String {
    let capitalised = |word: &str| word[..1].to_uppercase() + &word[1..];
    match (well_known(function), function.strip_prefix("arc").or(function.strip_prefix('a'))) {
        (None, _) => for_mathematica(function),
        (Some("ln"), _) => "Log".into(),
        (Some("cbrt"), _) => "CubeRoot".into(),
        (Some(_), Some(inverted)) if well_known(inverted).is_some() => format!("Arc{}", capitalised(inverted)),
        (Some(known), _) => capitalised(known),
    }
}

/// The stem, with one letter for each such as `\[Alpha]`, and the indices.
fn split_stem(name: &str) -> (String, &str) {
    let mut letters = String::new();
    let mut rest = name;
    while let Some(next) = rest.chars().next().filter(|&next| next != '[') {
        let spelled = rest.strip_prefix("\\[").and_then(|inside| inside.split_once(']'));
        match spelled.filter(|(letter, _)| letter.chars().all(|c| c.is_ascii_alphabetic())) {
            Some((_, after)) => {
                letters.push('a');
                rest = after;
            }
            None => {
                letters.push(next);
                rest = &rest[next.len_utf8()..];
            }
        }
    }
    (letters, rest)
}

fn in_quotes(name: &str) -> String {
    format!("\"{}\"", name.replace(char::is_control, " ").replace('\\', "\\\\").replace('"', "\\\""))
}

impl Language {
    fn spell(self, name: &str) -> String {
        let is_weight = || {
            name.split_once(['@', '#'])
                .is_some_and(|(family, weight)| is_variable(family) && weight.parse::<u128>().is_ok())
        };
        match self {
            Self::Mathematica if is_weight() => for_mathematica(&format!("{}]", name.replace(['@', '#'], "["))),
            Self::Mathematica => for_mathematica(name),
            Self::Text if name == "I" || is_variable(name) || is_weight() => name.into(),
            Self::Text => in_quotes(name),
            Self::Form => form::unknown(name),
            Self::Heading => name.replace(char::is_control, " "),
        }
    }

    /// Rewrites the text of a value for this language's names of the variables.
    pub(super) fn variables(self, outline: &Outline) -> impl Fn(&str) -> String {
        let spell = |name: &str| match self {
            Self::Mathematica if name == "I" || Call::of(name).is_some() => formula_for_mathematica(name),
            Self::Mathematica => for_mathematica(name),
            Self::Form if name == "I" => "i_".into(),
            Self::Form => form::symbol(name),
            Self::Text | Self::Heading => name.into(),
        };
        let mut spellings: Vec<(&str, String)> =
            outline.variables.iter().map(|name| (name.as_str(), spell(name))).collect();
        let is_same = spellings.iter().all(|(name, spelled)| name == spelled);
        spellings.sort_by_key(|it| std::cmp::Reverse(it.0.len()));
        move |mut text: &str| {
            let mut spelled = String::new();
            while let Some(next) = text.chars().next().filter(|_| !is_same) {
                let known = spellings.iter().find(|it| text.starts_with(it.0));
                spelled += known.map_or(&text[..next.len_utf8()], |it| &it.1);
                text = &text[known.map_or(next.len_utf8(), |it| it.0.len())..];
            }
            spelled + text
        }
    }

    /// The name of each column's unknown. One that is not its alone gets the column's number.
    pub(super) fn unknowns(self, outline: &Outline) -> impl Fn(usize) -> String {
        let is_used = |stem: &str| outline.variables.iter().any(|name| name.split('[').next() == Some(stem));
        let stem = (1..).map(|count| "x".repeat(count)).find(|stem| !is_used(stem)).unwrap_or_default();
        let mut uses: FxHashMap<&str, usize> = FxHashMap::default();
        for name in outline.names.iter().flatten().chain(&*outline.variables) {
            *uses.entry(name).or_default() += 1;
        }
        let only_count =
            |names: &&Vec<String>| names.iter().enumerate().all(|(column, name)| name.parse() == Ok(column));
        let names = outline.names.as_ref().filter(|names| !only_count(names));
        move |column| match names.map(|names| names[column].as_str()) {
            Some(name) if uses[name] > 1 => self.spell(&format!("{name} (column {column})")),
            Some(name) => self.spell(name),
            None if self == Self::Form => format!("{stem}({column})"),
            None => format!("{stem}[{column}]"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mathematica_gets_symbols_that_match_and_none_that_run() {
        for name in ["Box[2,1]", "C[1]", "\\[Alpha]", "\\[Mu]2[1,-1]", "G[box,1]", "Subscript[a,1]", "I[1,0]"] {
            assert_eq!(for_mathematica(name), name);
        }
        for name in ["Quit", "D[1,2]", "E", "k_1", "v-w", "a[Quit]", "a[f[1]]", "30", "a[1];b[2]"] {
            assert_eq!(for_mathematica(name), format!("\"{name}\""));
        }
        assert_eq!(for_mathematica("DeleteFile[x]"), "Global`DeleteFile[x]");
        assert_eq!(formula_for_mathematica("asin(2*(k_1+sqrt(t)))"), "ArcSin[2*(\"k_1\"+Sqrt[t])]");
        assert_eq!(Language::Mathematica.spell("box@12"), "box[12]");
    }
}
