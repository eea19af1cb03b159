//! Feynman integrals as Kira, FIRE, LiteRed, FORM and Mathematica list them.

/// A family, which FIRE gives as a number, and the powers.
pub(super) struct Integral<'a> {
    pub(super) family: &'a str,
    pub(super) powers: Vec<i32>,
}

impl<'a> Integral<'a> {
    /// From `T[1,0]`, `T(1,0)`, `j[T,1,0]`, `G[T,{1,0}]`, `{T,{1,0}}` or `{1,0}`.
    pub(super) fn parse(text: &'a str) -> Option<Self> {
        let (head, inside) = text.split_once(['[', '(', '{'])?;
        let inside = inside.trim_end().strip_suffix([']', ')', '}'])?.trim();
        let whole_numbers =
            |list: &str| list.split(',').map(|power| power.trim().parse().ok()).collect::<Option<Vec<i32>>>();
        if let Some(powers) = whole_numbers(inside) {
            return Some(Self { family: head.trim(), powers });
        }
        let (family, powers) =
            inside.split_once(',').map_or(("", inside), |(family, powers)| (family.trim(), powers.trim()));
        let powers = powers.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')).unwrap_or(powers);
        if family.chars().all(|c| c.is_alphanumeric() || c == '_') {
            return Some(Self { family, powers: whole_numbers(powers)? });
        }
        // As in FIRE's `F[{1,0}]`.
        let powers = whole_numbers(inside.strip_prefix('{')?.strip_suffix('}')?).filter(|_| !head.trim().is_empty())?;
        Some(Self { family: "", powers })
    }

    pub(super) fn has_named_family(&self) -> bool {
        self.family.starts_with(char::is_alphabetic)
    }

    /// As Kira writes it.
    pub(super) fn name(&self, family: &str) -> String {
        format!("{family}[{}]", self.powers.iter().map(i32::to_string).collect::<Vec<_>>().join(","))
    }
}

/// A line without YAML's dash, and without the braces of a list that goes over several lines.
pub(super) fn items_of_line(line: &str) -> &str {
    let line = line.trim();
    let mut items = line.strip_prefix("- ").unwrap_or(line).trim_end_matches([',', ';', ' ']);
    let surplus = |text: &str| text.matches('{').count() as isize - text.matches('}').count() as isize;
    while let Some(rest) = items
        .strip_prefix('{')
        .filter(|_| surplus(items) > 0)
        .or(items.strip_suffix('}').filter(|_| surplus(items) < 0))
    {
        items = rest.trim();
    }
    items
}
