//! Lists of columns, and files of points.

use std::collections::HashMap;
use std::path::Path;

use num_rational::BigRational;

use crate::matrix::Matrix;
use crate::matrix::entry::parse_rational;
use crate::support::error::{nearest, quoted};
use crate::support::fields::{Splitter, is_empty_row, split_outside_brackets, with_decimal_point, without_comment};
use crate::support::text::Lines;
use crate::{Error, Monitor, Result};

/// The parts between commas or semicolons that lie outside all brackets, as `T[1,2]` needs.
pub(super) fn split_list(text: &str) -> impl Iterator<Item = &str> {
    let parts = split_outside_brackets(text, &[',', ';']);
    parts.map(|part| part.trim().trim_matches('"')).filter(|part| !part.is_empty())
}

struct Columns<'a> {
    matrix: &'a Matrix,
    /// `None` for a name that several columns have.
    by_name: HashMap<String, Option<usize>>,
    found: Vec<usize>,
    /// A name that could have been the number of another column.
    doubtful: Option<String>,
}

fn without_spaces(name: &str) -> String {
    name.split_whitespace().collect()
}

impl Columns<'_> {
    fn add(&mut self, item: &str) -> Result<(), String> {
        let count = self.matrix.columns();
        if let Some(&column) = self.by_name.get(&without_spaces(item)) {
            let column =
                column.ok_or_else(|| format!("several columns are named {}; give its number", quoted(item)))?;
            if item.parse::<usize>().is_ok_and(|number| number != column && number < count) {
                self.doubtful.get_or_insert(item.into());
            }
            self.found.push(column);
            return Ok(());
        }
        let (first, last) = item.split_once('-').unwrap_or((item, item));
        match (first.trim().parse::<usize>(), last.trim().parse::<usize>(), self.matrix.column_names()) {
            (Ok(_), Ok(last), _) if last >= count => {
                Err(format!("there is no column {last} among {count}, which count from 0"))
            }
            (Ok(first), Ok(last), _) if first > last => Err(format!("the range {} runs backwards", quoted(item))),
            (Ok(first), Ok(last), _) if self.found.len() + last - first > 50_000_000 => {
                Err("the list has more than 50 million columns".into())
            }
            (Ok(first), Ok(last), _) => {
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

    fn add_list(&mut self, list: &str) -> Result<(), String> {
        if self.by_name.contains_key(&without_spaces(list)) {
            self.add(list.trim())
        } else {
            split_list(list).try_for_each(|item| self.add(item))
        }
    }
}

/// `0,4,7-9`, names, or `@FILE`.
pub(super) fn columns(list: Option<&String>, matrix: &Matrix, monitor: &dyn Monitor) -> Result<Option<Vec<usize>>> {
    let Some(list) = list else { return Ok(None) };
    let mut columns = Columns { matrix, by_name: HashMap::new(), found: Vec::new(), doubtful: None };
    for (column, name) in matrix.column_names().unwrap_or_default().iter().enumerate() {
        columns.by_name.entry(without_spaces(name)).and_modify(|known| *known = None).or_insert(Some(column));
    }
    if let Some(path) = list.strip_prefix('@') {
        let (mut lines, mut line) = (Lines::open(Path::new(path))?, String::new());
        while lines.read(&mut line)? {
            // Kira writes a comment behind each master integral.
            columns.add_list(without_comment(&line)).map_err(|cause| lines.error(cause))?;
        }
        if columns.found.is_empty() {
            monitor.note(&format!("warning: {}: the file names no column", lines.path().display()));
        }
    } else {
        columns.add_list(list).map_err(Error::Invalid)?;
    }
    if let Some(name) = columns.doubtful {
        monitor.note(&format!(
            "warning: {} was taken as a column's name, not its number; a range such as `{name}-{name}` means numbers",
            quoted(&name)
        ));
    }
    Ok(Some(columns.found))
}

/// A table with the variables' names in its first line, as points with their values in the order of `variables`.
pub(super) fn points(path: &Path, variables: &[String]) -> Result<Vec<Vec<BigRational>>> {
    let (mut lines, mut line, mut points) = (Lines::open(path)?, String::new(), Vec::new());
    let (mut layout, mut first_fault): (Option<(Splitter, Vec<usize>, usize)>, _) = (None, None);
    while lines.read(&mut line)? {
        let text = if layout.is_none() { line.trim_start_matches(['#', ' ']) } else { without_comment(&line) };
        if is_empty_row(text) {
            continue;
        }
        let Some((splitter, places, width)) = &mut layout else {
            let mut splitter = Splitter::for_line(text);
            let names: Vec<String> = splitter.split(text).into_iter().map(without_spaces).collect();
            match header(&names, variables) {
                Ok(places) => layout = Some((splitter, places, names.len())),
                // The line may be a title.
                Err(cause) if names.iter().all(|name| !variables.contains(name)) && lines.number() <= 3 => {
                    first_fault = first_fault.or(Some(lines.error(cause)))
                }
                Err(cause) => {
                    return Err(first_fault
                        .filter(|_| names.iter().all(|name| !variables.contains(name)))
                        .unwrap_or_else(|| lines.error(cause)));
                }
            }
            continue;
        };
        let fields = splitter.split(text);
        if fields.iter().skip(*width).any(|field| !field.is_empty())
            || places.iter().any(|&place| place >= fields.len())
        {
            return Err(lines.error(format!("the line has {} fields, but the header has {width}", fields.len())));
        }
        let value = |&place: &usize| with_decimal_point(fields[place]).and_then(|text| parse_rational(&text));
        points.push(places.iter().map(value).collect::<Result<_, _>>().map_err(|cause| lines.error(cause))?);
    }
    layout.map(|_| points).ok_or_else(|| {
        first_fault.unwrap_or_else(|| Error::file(path, "the file has no line with the variables' names"))
    })
}

/// Where each variable stands. A field with no name is a data frame's index.
fn header(names: &[String], variables: &[String]) -> Result<Vec<usize>, String> {
    let places: HashMap<&String, usize> = names.iter().filter(|name| !name.is_empty()).zip(0..).collect();
    if let Some(name) = names.iter().find(|name| !name.is_empty() && variables.binary_search(name).is_err()) {
        return Err(format!(
            "{} is not a variable without a value; those are {}",
            quoted(name),
            quoted(&variables.join(", "))
        ));
    }
    if places.len() < names.iter().filter(|name| !name.is_empty()).count() {
        return Err("a variable is named twice".into());
    }
    let place = |variable: &String| {
        names
            .iter()
            .position(|name| name == variable)
            .ok_or_else(|| format!("the variable {} has no column; add one, or use --at", quoted(variable)))
    };
    variables.iter().map(place).collect()
}
