//! Rules on real matrices, as tables and as a page.

use super::html::{document, escaped};
use super::layout::{figure, grouped, table};
use super::plan::unit;
use crate::elimination::Cost;
use crate::evaluate::{MatrixCosts, MatrixReport};

const NOTE: &str =
    "Costs are over those of one Markowitz pass. Matrices that free pivots finish are left out of the means.";

fn header(report: &MatrixReport) -> Vec<String> {
    let cost = if report.cost == Cost::Operations { "Markowitz's operations" } else { "Markowitz's cost" };
    ["matrix", "shape", cost].into_iter().map(Into::into).chain(shown(report).cloned()).collect()
}

fn shown(report: &MatrixReport) -> impl Iterator<Item = &String> {
    report.order.iter().filter(|name| *name != "markowitz")
}

/// A row for each matrix, and then those of the totals.
fn rows(report: &MatrixReport) -> Vec<Vec<String>> {
    let row = |matrix: &MatrixCosts| {
        let start = [
            matrix.name.replace(char::is_control, " "),
            format!("{} x {}", matrix.rows, matrix.columns),
            grouped(matrix.costs["markowitz"]),
        ];
        start.into_iter().chain(shown(report).map(|name| figure(matrix.ratio(name), None, 3))).collect()
    };
    let total = |title: &str, cell: &dyn Fn(&String) -> String| {
        [title, "", ""].into_iter().map(Into::into).chain(shown(report).map(cell)).collect()
    };
    let totals = [
        total("geometric mean", &|name| figure(report.policies[name].ratio, None, 3)),
        total("dearer than Markowitz on", &|name| report.policies[name].dearer.to_string()),
        total("seconds", &|name| format!("{:.2}", report.policies[name].seconds)),
    ];
    report.matrices.iter().map(row).chain(totals).collect()
}

fn subject(report: &MatrixReport) -> String {
    format!("{} matrices, in {}", report.matrices.len(), unit(report.cost, report.domain))
}

pub(crate) fn tables(report: &MatrixReport) -> String {
    format!("{}\n\n{}\n{NOTE}\n", subject(report), table(&header(report), rows(report)))
}

impl MatrixReport {
    /// The report as one page, with no script and nothing to fetch.
    pub fn html(&self) -> String {
        let card = |name: &String| {
            format!("<div><b>{}</b>{}</div>", figure(self.policies[name].ratio, None, 3), escaped(name))
        };
        let header: String = header(self).iter().map(|name| format!("<th>{}</th>", escaped(name))).collect();
        let row = |(index, cells): (usize, &Vec<String>)| {
            let class = if index >= self.matrices.len() { " class=\"agent\"" } else { "" };
            format!(
                "<tr{class}><th>{}</th>{}</tr>\n",
                escaped(&cells[0]),
                cells[1..].iter().map(|cell| format!("<td>{cell}</td>")).collect::<String>()
            )
        };
        let (cards, rows): (String, String) =
            (shown(self).map(card).collect(), rows(self).iter().enumerate().map(row).collect());
        let sections = format!(
            "<div class=\"headline\">{cards}</div>\n<h2>Each matrix</h2>\n<div class=\"scroll\"><table>\n<thead><tr>{header}</tr></thead>\n\
             <tbody>\n{rows}</tbody></table></div>\n<p class=\"note\">{NOTE}</p>\n"
        );
        document("Cost over Markowitz's rule on real matrices", &subject(self), &sections)
    }
}
