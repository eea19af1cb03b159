//! Figures from Kauers and Moosbauer, *Good Pivots for Small Sparse Matrices*, to show beside ours.
//! Each is in percent, for the field and then for the ring.

use crate::Domain;

/// The saving of their network, for sizes 4 to 7.
const AGENT_SAVING: [[f64; 4]; 2] = [[0.75, 1.31, 1.72, 1.92], [1.19, 2.19, 3.27, 3.99]];

/// For sizes 2 to 8.
pub(crate) const MARKOWITZ_OVER_RANDOM: [[f64; 7]; 2] = [
    [0.0, 0.925926, 4.15459, 10.894, 21.5989, 33.2554, 41.7243],
    [0.0, 0.462963, 2.78425, 8.43237, 18.0534, 28.9232, 37.0764],
];

/// For sizes 2 to 8.
pub(crate) const OPTIMAL_OVER_MARKOWITZ: [[f64; 7]; 2] = [
    [0.0, 0.163399, 1.27942, 3.39172, 5.40887, 5.89114, 4.62224],
    [0.0, 0.277778, 1.67062, 4.30875, 7.1093, 8.33055, 7.5082],
];

/// For sizes 2 to 8.
pub(crate) const MARKOWITZ_OPTIMAL_SHARE: [[f64; 7]; 2] =
    [[100.0, 100.0, 97.16, 89.14, 74.75, 58.44, 46.14], [100.0, 100.0, 96.85, 87.78, 70.23, 48.02, 29.6]];

/// At size 6, for each tenth of the densities.
pub(crate) const OPTIMAL_SAVING_BY_DENSITY: [[f64; 10]; 2] = [
    [0.0, 0.0, 0.42, 3.73, 6.99, 5.82, 3.22, 1.77, 1.05, 0.28],
    [0.0, 0.0, 0.44, 3.95, 7.89, 8.18, 6.2, 4.46, 3.22, 1.72],
];

pub(crate) fn agent_saving(size: usize, domain: Domain) -> Option<f64> {
    AGENT_SAVING[domain as usize].get(size.checked_sub(4)?).copied()
}
