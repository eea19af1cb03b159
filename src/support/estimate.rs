//! Weighted means with standard errors.

/// Half the width of a 95% confidence interval, in standard errors.
const Z_95: f64 = 1.959_964;

/// Estimates `Σ numerator / Σ denominator` from independent draws. A weighted mean is the case where
/// the numerator is weight times value and the denominator is the weight.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Ratio {
    numerator: f64,
    denominator: f64,
    numerator_squares: f64,
    denominator_squares: f64,
    products: f64,
}

impl Ratio {
    pub(crate) fn add(&mut self, numerator: f64, denominator: f64) {
        self.numerator += numerator;
        self.denominator += denominator;
        self.numerator_squares += numerator * numerator;
        self.denominator_squares += denominator * denominator;
        self.products += numerator * denominator;
    }

    pub(crate) fn add_weighted(&mut self, value: f64, weight: f64) {
        self.add(weight * value, weight);
    }

    pub(crate) fn merge(&mut self, other: &Self) {
        self.numerator += other.numerator;
        self.denominator += other.denominator;
        self.numerator_squares += other.numerator_squares;
        self.denominator_squares += other.denominator_squares;
        self.products += other.products;
    }

    /// `None` if the denominator is 0.
    pub(crate) fn value(&self) -> Option<f64> {
        (self.denominator != 0.0).then(|| self.numerator / self.denominator)
    }

    /// Half the width of the 95% confidence interval, by the delta method.
    pub(crate) fn margin(&self) -> f64 {
        let Some(ratio) = self.value() else { return 0.0 };
        let residual_squares =
            self.numerator_squares - 2.0 * ratio * self.products + ratio * ratio * self.denominator_squares;
        Z_95 * residual_squares.max(0.0).sqrt() / self.denominator.abs()
    }
}

/// The share of `reference` that `cost` saves, in percent; 0 where there is nothing to save.
pub(crate) fn saving(cost: f64, reference: f64) -> f64 {
    if reference == 0.0 { 0.0 } else { 100.0 * (1.0 - cost / reference) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_weights_give_the_textbook_interval() {
        let mut mean = Ratio::default();
        for value in [1.0, 3.0, 1.0, 3.0] {
            mean.add_weighted(value, 5.0);
        }
        assert_eq!(mean.value(), Some(2.0));
        assert!((mean.margin() - Z_95 * 0.5).abs() < 1e-12);
    }
}
