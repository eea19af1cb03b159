//! An evaluation as one page, with no script and nothing to fetch.

use super::chart::{Chart, Mark, Series, density_points, density_tick};
use super::evaluation::{SCORE_HEADER, compared, score_cells, subject};
use super::game::frames;
use super::layout::{figure, grouped};
use crate::agent::Agent;
use crate::evaluate::history::CurvePoint;
use crate::evaluate::{Baseline, Mistake, Report, Score};
use crate::policy::{Policy, play};
use crate::{Pivot, Result};

const STYLE: &str = include_str!("page.css");

/// Regrets from this on share the last bar.
const LAST_REGRET: usize = 10;
const MISTAKES_DRAWN: usize = 3;

/// A checkpoint in an evaluation.
pub(crate) struct Contender {
    /// Its name in the report.
    pub(crate) name: String,
    /// What the user called it.
    pub(crate) label: String,
    pub(crate) agent: Agent,
    pub(crate) curve: Option<Vec<CurvePoint>>,
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// `contenders` are the first policies of `report`.
pub(crate) fn page(report: &Report, contenders: &[Contender]) -> Result<String> {
    let page = Page { report, contenders };
    let names = contenders.iter().map(|contender| contender.label.as_str()).collect::<Vec<_>>().join(", ");
    let title =
        escaped(&format!("{} against the optimum", if names.is_empty() { "The hand-written rules" } else { &names }));
    let sections = [page.headline(), page.scores(), page.charts()?, page.mistakes()?].concat();
    Ok(format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n<h1>{title}</h1>\n<p class=\"note\">{}.</p>\n{sections}\
         <footer>Made by pivotgym {}. The game is that of Kauers and Moosbauer, <cite>Good Pivots for Small Sparse Matrices</cite>.</footer>\n\
         </body>\n</html>\n",
        subject(report),
        env!("CARGO_PKG_VERSION"),
    ))
}

struct Page<'a> {
    report: &'a Report,
    contenders: &'a [Contender],
}

impl Page<'_> {
    fn label<'s>(&'s self, score: &'s Score) -> &'s str {
        self.contenders
            .iter()
            .find(|contender| contender.name == score.name)
            .map_or(&score.name, |contender| &contender.label)
    }

    fn headline(&self) -> String {
        let card = |score: &Score| {
            let figures = [
                (score.gap_closed, 1, "of the gap closed"),
                (Some(score.saving), 2, "saved over Markowitz"),
                (Some(score.optimal_share), 1, "played optimally"),
            ];
            let figures = figures
                .map(|(value, decimals, name)| format!("<div><b>{}%</b>{name}</div>", figure(value, None, decimals)));
            let name = if self.contenders.len() > 1 {
                format!("<h3>{}</h3>", escaped(self.label(score)))
            } else {
                String::new()
            };
            format!("{name}<div class=\"headline\">{}</div>\n", figures.concat())
        };
        self.report.policies[..self.contenders.len()].iter().map(card).collect()
    }

    fn scores(&self) -> String {
        let header: String =
            SCORE_HEADER.iter().chain(&["µs per decision"]).map(|name| format!("<th>{name}</th>")).collect();
        let row = |(index, score): (usize, &Score)| {
            let time = format!("{:.2}", score.time_per_decision.as_secs_f64() * 1e6);
            let cells: String =
                score_cells(score).iter().chain([&time]).map(|cell| format!("<td>{cell}</td>")).collect();
            let class = if index < self.contenders.len() { " class=\"agent\"" } else { "" };
            format!("<tr{class}><th>{}</th>{cells}</tr>\n", escaped(self.label(score)))
        };
        let rows: String = self.report.policies.iter().enumerate().map(row).collect();
        let paper = self
            .report
            .paper_saving
            .map(|saving| format!(" The paper's network saves {saving:.2}%."))
            .unwrap_or_default();
        format!(
            "<h2>Beside the hand-written rules</h2>\n<div class=\"scroll\"><table>\n<thead><tr>{header}</tr></thead>\n<tbody>\n{rows}</tbody></table></div>\n\
             <p class=\"note\">A saving is over the median Markowitz play, and the gap is what the optimum saves.{paper} \
             Times are for one thread on the machine that made this page; the solver and the token network remember patterns that they have met.</p>\n"
        )
    }

    fn charts(&self) -> Result<String> {
        let series = |mark, points: &dyn Fn(&Score) -> Vec<(f64, f64)>| -> Vec<Series> {
            let scores = compared(self.report, self.contenders.len()).enumerate();
            scores
                .map(|(colour, score)| Series { name: self.label(score).into(), colour, mark, points: points(score) })
                .collect()
        };
        let regrets = |score: &Score| {
            let share = |regret: usize| {
                score.regret_share.iter().skip(regret).take(if regret < LAST_REGRET { 1 } else { usize::MAX }).sum()
            };
            (1..=LAST_REGRET).map(|regret| (regret as f64, share(regret))).collect()
        };
        let mut charts = vec![
            Chart {
                title: "Saving by density",
                x_label: "nonzeros, % of cells",
                y_label: "saving %",
                x_tick: &density_tick,
                series: series(Mark::Line, &|score| density_points(score.saving_by_density)),
            },
            Chart {
                title: "Regret, where play is not optimal",
                x_label: "operations above the optimum",
                y_label: "% of all patterns",
                x_tick: &|regret| format!("{regret}{}", if regret == LAST_REGRET as i64 { "+" } else { "" }),
                series: series(Mark::Bars, &regrets),
            },
        ];
        let curve = |(colour, contender): (usize, &Contender)| {
            let points =
                contender.curve.as_ref()?.iter().map(|point| (point.progress.episodes as f64, point.saving)).collect();
            Some(Series { name: contender.label.clone(), colour, mark: Mark::Line, points })
        };
        let series: Vec<Series> = self.contenders.iter().enumerate().filter_map(curve).collect();
        if !series.is_empty() {
            let x_tick = &|episodes: i64| grouped(episodes.max(0));
            charts.push(Chart {
                title: "Learning curve",
                x_label: "episodes",
                y_label: "validation saving %",
                x_tick,
                series,
            });
        }
        let figures = charts.iter().map(|chart| {
            Ok(format!("<figure role=\"img\" aria-label=\"{}\">{}</figure>\n", chart.title, chart.to_svg()?))
        });
        Ok(format!("<div class=\"charts\">\n{}</div>\n", figures.collect::<Result<String>>()?))
    }

    fn mistakes(&self) -> Result<String> {
        let mut html = String::new();
        for (contender, score) in self.contenders.iter().zip(&self.report.policies) {
            html += &format!("<h2>Worst patterns of {}</h2>\n", escaped(&contender.label));
            html += match score.worst_patterns[..] {
                [] => "<p>Every pattern was played optimally.</p>\n",
                _ => {
                    "<p class=\"note\"><i class=\"pivot\"></i> pivot <i class=\"nonzero\"></i> nonzero <i class=\"fill\"></i> new fill. Free pivots are played between the steps.</p>\n"
                }
            };
            for mistake in score.worst_patterns.iter().take(MISTAKES_DRAWN) {
                let games = [
                    self.game("agent", &contender.agent, mistake)?,
                    self.game("optimum", &Baseline::Optimal, mistake)?,
                ];
                html += &format!(
                    "<section class=\"mistake\"><code>{}</code>\n{}</section>\n",
                    mistake.pattern,
                    games.concat()
                );
            }
        }
        Ok(html)
    }

    fn game(&self, name: &str, policy: &dyn Policy, mistake: &Mistake) -> Result<String> {
        let (grid, domain) = (mistake.pattern, self.report.domain);
        let game = play(policy, grid.pattern(), domain, self.report.seed)?;
        let mut html = format!("<div class=\"game\"><div class=\"who\">{name}<b>{}</b></div>", game.cost);
        for frame in frames(grid.pattern(), &game, domain).0 {
            html += &format!("<figure><div class=\"board\" style=\"--columns:{}\">", grid.columns());
            for cell in (0..grid.rows()).flat_map(|row| (0..grid.columns()).map(move |column| Pivot::new(row, column)))
            {
                html +=
                    &format!("<i class=\"{}\"></i>", ["zero", "nonzero", "pivot", "fill"][frame.cell(cell) as usize]);
            }
            let loss = if frame.regret > 0 { format!(" <em>loses {}</em>", frame.regret) } else { String::new() };
            html += &format!("</div><figcaption>cost {}{loss}</figcaption></figure>", frame.step.cost(domain));
        }
        Ok(html + "</div>\n")
    }
}
