//! Compensated summation.

/// A running sum whose error does not grow with the number of terms (Neumaier's method).
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sum {
    rounded: f64,
    lost: f64,
}

impl Sum {
    pub(crate) fn of(terms: impl IntoIterator<Item = f64>) -> f64 {
        let mut sum = Self::default();
        terms.into_iter().for_each(|term| sum.add(term));
        sum.value()
    }

    pub(crate) fn add(&mut self, term: f64) {
        let next = self.rounded + term;
        let (large, small) =
            if self.rounded.abs() >= term.abs() { (self.rounded, term) } else { (term, self.rounded) };
        self.lost += (large - next) + small;
        self.rounded = next;
    }

    pub(crate) fn value(self) -> f64 {
        // After an infinite term the correction is NaN.
        if self.rounded.is_finite() { self.rounded + self.lost } else { self.rounded }
    }
}
