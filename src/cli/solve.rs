//! `pivotgym solve`

use serde::Serialize;

use super::Console;
use super::inputs::{Patterns, print_each};
use crate::exact::{Values, solve};
use crate::{Grid, Result, report};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    patterns: Patterns,
}

#[derive(Serialize)]
struct Solved {
    pattern: Grid,
    #[serde(flatten)]
    values: Values,
}

pub(super) fn run(arguments: Arguments, console: &Console) -> Result<()> {
    print_each(&arguments.patterns.read()?, console, |&pattern| {
        console.format(&Solved { pattern, values: solve(pattern.pattern()) }, |solved| {
            report::exact::values(pattern, &solved.values)
        })
    })
}
