//! Lists of columns.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use super::integral_lists::{Integral, items_of_line};
use super::{Format, Matrix};
use crate::support::error::{nearest, quoted};
use crate::support::fields::{split_outside_brackets, starts_with_failed_cell, without_comment};
use crate::support::text::Lines;
use crate::{Error, Monitor, Result};

/// The parts between commas or semicolons that lie outside all brackets, as `T[1,2]` needs.
pub(crate) fn split_list(text: &str) -> impl Iterator<Item = &str> {
    let parts = split_outside_brackets(text, &[',', ';']);
    parts.map(|part| part.trim().trim_matches('"')).filter(|part| !part.is_empty())
}

/// How many `#` of a line are tried as parts of names.
const MOST_MARKS: usize = 64;

/// Of lists in Mathematica's braces.
const DEEPEST_LIST: usize = 4;

struct Columns<'a> {
    matrix: &'a Matrix,
    /// `None` for a name that several columns have.
    by_name: HashMap<String, Option<usize>>,
    found: Vec<usize>,
    /// A name that could have been the number of another column.
    doubtful: Option<String>,
    /// Whether some names are numbers, as weights are.
    has_numeric_names: bool,
    /// A number that is not among such names.
    stray: Option<usize>,
    /// Those of the integrals, if the columns are such.
    families: BTreeSet<&'a str>,
    /// Integrals that no equation holds.
    absent: Vec<String>,
}

/// Ratracer writes `family@n` and `family#n` for the same.
fn key(name: &str) -> String {
    name.split_whitespace().collect::<String>().replace('#', "@")
}

impl Columns<'_> {
    fn add(&mut self, item: &str, depth: usize) -> Result<(), String> {
        let count = self.matrix.columns();
        if let Some(&column) = self.by_name.get(&key(item)) {
            let column =
                column.ok_or_else(|| format!("several columns are named {}; give its number", quoted(item)))?;
            if item.parse::<usize>().is_ok_and(|number| number != column && number < count) {
                self.doubtful.get_or_insert(item.into());
            }
            self.found.push(column);
            return Ok(());
        }
        if let Some(integral) = Integral::parse(item).filter(|_| !self.families.is_empty()) {
            return self.add_integral(item, &integral);
        } else if let Some(inside) =
            item.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')).filter(|_| depth < DEEPEST_LIST)
        {
            return split_list(inside).try_for_each(|item| self.add(item, depth + 1));
        }
        let (first, last) = item.split_once('-').unwrap_or((item, item));
        match (first.trim().parse::<usize>(), last.trim().parse::<usize>(), self.matrix.column_names()) {
            (Ok(_), Ok(last), _) if last >= count && self.has_numeric_names => {
                Err(format!("no column is named {last}, and there are only {count}"))
            }
            (Ok(_), Ok(last), _) if last >= count => {
                Err(format!("there is no column {last} among {count}, which count from 0"))
            }
            (Ok(first), Ok(last), _) if first > last => Err(format!("the range {} runs backwards", quoted(item))),
            (Ok(first), Ok(last), _) if self.found.len() + last - first > 50_000_000 => {
                Err("the list has more than 50 million columns".into())
            }
            (Ok(first), Ok(last), _) => {
                self.stray = self.stray.or((self.has_numeric_names && !item.contains('-')).then_some(first));
                self.found.extend(first..=last);
                Ok(())
            }
            (.., Some(names)) => Err(format!(
                "no column is named {}; the nearest is {}",
                quoted(item),
                quoted(nearest(item, names.iter().map(String::as_str)))
            )),
            (.., None) => Err(format!("{} is no column number, and the columns have no names", quoted(item))),
        }
    }

    fn add_integral(&mut self, item: &str, integral: &Integral) -> Result<(), String> {
        let family = match self.families.first() {
            _ if integral.has_named_family() => integral.family,
            Some(only) if self.families.len() == 1 => only,
            _ => return Err(format!("{} names no family, and the equations have several", quoted(item))),
        };
        match self.by_name.get(&integral.name(family)) {
            Some(&Some(column)) => self.found.push(column),
            _ => self.absent.push(quoted(item)),
        }
        Ok(())
    }

    /// Kira writes a comment behind each master integral, but a `#` may also be part of a name.
    fn add_line(&mut self, line: &str) -> Result<(), String> {
        let line = if self.by_name.contains_key(&key(line)) { line } else { items_of_line(line) };
        let ends = line.match_indices('#').map(|(end, _)| end).chain([line.len()]);
        let is_known = |item: &str| self.by_name.contains_key(&key(item));
        let is_list = |list: &&str| is_known(list) || split_list(list).all(is_known);
        let with_mark = ends.skip(1).take(MOST_MARKS).map(|end| &line[..end]).filter(is_list).last();
        let list = without_comment(line);
        if with_mark.is_none()
            && list.ends_with(char::is_alphabetic)
            && !is_list(&list)
            && !starts_with_failed_cell(list)
        {
            return self.add_list(line);
        }
        self.add_list(with_mark.unwrap_or(list))
    }

    fn add_list(&mut self, list: &str) -> Result<(), String> {
        if self.by_name.contains_key(&key(list)) {
            self.add(list.trim(), 0)
        } else {
            split_list(list).try_for_each(|item| self.add(item, 0))
        }
    }
}

/// `0,4,7-9`, names, or `@FILE`.
pub(crate) fn columns(list: Option<&String>, matrix: &Matrix, monitor: &dyn Monitor) -> Result<Option<Vec<usize>>> {
    let Some(list) = list else { return Ok(None) };
    let has_numeric_names = matrix.column_names().unwrap_or_default().iter().any(|name| name.parse::<u128>().is_ok());
    let integrals = matrix.column_names().filter(|_| matrix.format() == Some(Format::Kira)).unwrap_or_default();
    let families = integrals.iter().filter_map(|name| Some(name.split_once('[')?.0)).collect();
    let mut columns = Columns {
        matrix,
        by_name: HashMap::new(),
        found: Vec::new(),
        doubtful: None,
        has_numeric_names,
        stray: None,
        families,
        absent: Vec::new(),
    };
    for (column, name) in matrix.column_names().unwrap_or_default().iter().enumerate() {
        columns.by_name.entry(key(name)).and_modify(|known| *known = None).or_insert(Some(column));
    }
    if let Some(path) = list.strip_prefix('@') {
        let mut lines = Lines::open(Path::new(path))?;
        let mut line = String::new();
        while lines.read(&mut line)? {
            columns.add_line(&line).map_err(|cause| lines.error(cause))?;
        }
        if columns.found.is_empty() && columns.absent.is_empty() {
            monitor.note(&format!("warning: {}: the file names no column", lines.path().display()));
        }
    } else {
        columns.add_list(list).map_err(Error::Invalid)?;
    }
    if !columns.absent.is_empty() {
        let shown = columns.absent[..columns.absent.len().min(5)].join(", ");
        let cause = format!("no equation holds {} of the listed integrals, such as {shown}", columns.absent.len());
        monitor.note(&format!("warning: {cause}; they are left out"));
    }
    if let Some(name) = columns.doubtful {
        monitor.note(&format!(
            "warning: {} was taken as a column's name, not its number; a range such as `{name}-{name}` means numbers",
            quoted(&name)
        ));
    }
    if let Some(number) = columns.stray {
        monitor.note(&format!(
            "warning: no column is named {number}, so that was taken as a column's number; \
            a range such as `{number}-{number}` always means numbers"
        ));
    }
    Ok(Some(columns.found))
}

/// The wanted and the free columns that `NAME.wanted` and `NAME.free` list beside a matrix `NAME.sms`.
pub(crate) fn listed_beside(path: &Path, matrix: &Matrix, monitor: &dyn Monitor) -> Result<[Vec<usize>; 2]> {
    let mut stem = path.with_extension("");
    if super::folder::has_matrix_ending(&stem.file_name().unwrap_or_default().to_string_lossy()) {
        stem.set_extension("");
    }
    let listed = |kind: &str| {
        let list = stem.with_added_extension(kind);
        let list = list.exists().then(|| format!("@{}", list.display()));
        columns(list.as_ref(), matrix, monitor).map(Option::unwrap_or_default)
    };
    Ok([listed("wanted")?, listed("free")?])
}

/// Names, or `@FILE`.
pub(crate) fn names(list: &str) -> Result<Vec<String>> {
    let items = |line: &str| {
        let items = items_of_line(without_comment(line));
        let bare = items.strip_prefix(['{', '[']).and_then(|rest| rest.strip_suffix(['}', ']'])).unwrap_or(items);
        split_list(bare).map(String::from).collect::<Vec<_>>()
    };
    let Some(path) = list.strip_prefix('@') else { return Ok(items(list)) };
    let mut lines = Lines::open(Path::new(path))?;
    let mut line = String::new();
    let mut names = Vec::new();
    while lines.read(&mut line)? {
        names.extend(items(&line));
    }
    Ok(names)
}
