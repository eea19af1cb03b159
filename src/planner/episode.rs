//! The environment on a real matrix, and the plan that an episode makes.

use super::strategies::{describe, markowitz};
use super::{Options, Plan, Strategy};
use crate::elimination::MatrixEnv;
use crate::matrix::Matrix;
use crate::{Error, Result, Silent};

/// An environment that offers up to `candidates` pivots at a time, in the domain, modulus and constraints of `options`.
///
/// ```
/// use pivotgym::Silent;
/// use pivotgym::sparse::{Matrix, Options, environment, episode_plan, replay};
///
/// let (matrix, options) = (Matrix::generated("mesh", 50, 0)?, Options::default());
/// let mut env = environment(&matrix, &options, 16)?;
/// while let Some(best) = (0..env.candidates().len()).min_by_key(|&index| env.candidates()[index].new_fill()) {
///     env.step(best)?;
/// }
/// let plan = episode_plan(&env, &matrix, &options)?;
/// assert_eq!(replay(&plan, &matrix, &options, &Silent)?.cost, env.cost());
/// # Ok::<(), pivotgym::Error>(())
/// ```
///
/// # Errors
///
/// If an entry does not exist modulo the given prime, or a constraint names no column.
pub fn environment(matrix: &Matrix, options: &Options, candidates: usize) -> Result<MatrixEnv> {
    let options = options.for_matrix(matrix, &Silent);
    Ok(MatrixEnv::new(
        matrix,
        &options.constraints,
        options.generic_point()?,
        options.domain,
        options.memory,
        candidates,
    )?)
}

/// The plan of a finished episode, given the matrix and the options of its environment.
///
/// # Errors
///
/// If the episode is not finished.
pub fn episode_plan(env: &MatrixEnv, matrix: &Matrix, options: &Options) -> Result<Plan> {
    if !env.candidates().is_empty() {
        return Err(Error::invalid("the episode is not finished"));
    }
    let options = Options { strategy: Strategy::Learned, ..options.for_matrix(matrix, &Silent) };
    Ok(describe(matrix, &options, &env.start, env.state.order(), markowitz(env.start.clone(), &options, &Silent)?.cost))
}
