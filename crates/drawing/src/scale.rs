//! The range of an axis, and round numbers to mark it with.

/// Values are spread logarithmically if they span more than this factor.
const WIDE: f64 = 5.0;

/// A linear or logarithmic range, with `low < high`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scale {
    low: f64,
    high: f64,
    logarithmic: bool,
}

impl Scale {
    /// The range of some values: logarithmic if they are all positive and far apart.
    pub fn fit(values: impl IntoIterator<Item = f64>) -> Self {
        let finite = values.into_iter().filter(|value| value.abs() < 1e300);
        let (low, high) =
            finite.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
        Self::new(low, high, low > 0.0 && high > WIDE * low)
    }

    /// For the values of a sweep, in ascending order: logarithmic if that spreads them more evenly.
    pub fn fit_sorted(values: &[f64]) -> Self {
        let (Some(&low), Some(&high)) = (values.first(), values.last()) else {
            return Self::linear(0.0, 1.0);
        };
        let median = (values[values.len() / 2] + values[(values.len() - 1) / 2]) / 2.0;
        Self::new(
            low,
            high,
            low > 0.0 && high > 2.0 * low && 2.0 * median < (low * high).sqrt() + low.midpoint(high),
        )
    }

    pub(crate) fn linear(low: f64, high: f64) -> Self {
        Self::new(low, high, false)
    }

    /// A range that is empty, or within rounding of a point, is widened.
    pub(crate) fn new(low: f64, high: f64, logarithmic: bool) -> Self {
        match low.abs().max(high.abs()) {
            size if low > high || !(1e-300..1e300).contains(&size) => Self::linear(-1.0, 1.0),
            size if high - low < 1e-12 * size => Self::linear(low - 0.05 * size, high + 0.05 * size),
            _ => Self { low, high, logarithmic: logarithmic && low > 0.0 },
        }
    }

    /// The same, longer at each end by a share of its length.
    pub(crate) fn padded(self, share: f64) -> Self {
        self.between(-share, 1.0 + share)
    }

    pub(crate) fn between(self, from: f64, to: f64) -> Self {
        Self::new(self.value(from), self.value(to), self.logarithmic)
    }

    /// Where a value lies: 0 at the low end and 1 at the high end.
    pub fn fraction(self, value: f64) -> f64 {
        match self.logarithmic {
            true => (value.ln() - self.low.ln()) / (self.high.ln() - self.low.ln()),
            false => (value - self.low) / (self.high - self.low),
        }
    }

    /// The inverse of [`Scale::fraction`].
    pub fn value(self, fraction: f64) -> f64 {
        match self.logarithmic {
            true => (self.low.ln() + fraction * (self.high.ln() - self.low.ln())).exp(),
            false => self.low + fraction * (self.high - self.low),
        }
    }

    /// Up to about `most` round values within the range, with their labels.
    pub(crate) fn ticks(self, most: usize) -> Vec<(f64, String)> {
        let inside = |value: &f64| (-1e-9..=1.0 + 1e-9).contains(&self.fraction(*value));
        let values: Vec<f64> = if self.logarithmic && self.high > WIDE * self.low {
            let decades = (self.high.log10() - self.low.log10()).ceil() as usize;
            let leads: &[f64] = if 3.0 * (self.high / self.low).log10() <= most as f64 + 1.0 {
                &[1.0, 2.0, 5.0]
            } else {
                &[1.0]
            };
            let powers = self.low.log10().floor() as i32..=self.high.log10().ceil() as i32;
            let powers = powers.filter(|power| power % decades.div_ceil(most) as i32 == 0);
            powers
                .flat_map(|power| leads.iter().map(move |lead| lead * 10f64.powi(power)))
                .filter(inside)
                .collect()
        } else {
            let least = (self.high - self.low) / most as f64;
            let unit = 10f64.powf(least.log10().floor());
            let step = unit * [1.0, 2.0, 5.0].into_iter().find(|lead| lead * unit >= least).unwrap_or(10.0);
            let first = (self.low / step).floor();
            (0..=most + 1).map(|index| (first + index as f64) * step).filter(inside).collect()
        };
        values.into_iter().map(|value| (value, label(value))).collect()
    }
}

fn label(value: f64) -> String {
    let rounded: f64 = format!("{value:.13e}").parse().unwrap_or(value);
    let plain = rounded == 0.0 || (1e-3..1e7).contains(&rounded.abs());
    let text = if plain { (rounded + 0.0).to_string() } else { format!("{rounded:e}") };
    text.replace('-', "\u{2212}")
}

#[cfg(test)]
mod tests {
    use super::Scale;

    fn labels(values: &[f64]) -> String {
        let ticks = Scale::fit(values.iter().copied()).ticks(6);
        ticks.into_iter().map(|(_, label)| label).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_numbers() {
        assert_eq!(labels(&[0.0, 0.3]), "0 0.05 0.1 0.15 0.2 0.25 0.3");
        assert_eq!(labels(&[0.1, 10.0]), "0.1 0.2 0.5 1 2 5 10");
        assert_eq!(labels(&[1e-5, 1e6]), "1e\u{2212}4 0.01 1 100 10000 1000000");
    }

    #[test]
    fn any_values_give_an_axis() {
        for values in [&[][..], &[0.0], &[7.0, 7.0], &[f64::NAN], &[5e-324, 9e299], &[-9e299, 9e299]] {
            let ticks = Scale::fit(values.iter().copied()).padded(0.05).ticks(6);
            assert!((2..=8).contains(&ticks.len()), "{values:?}: {ticks:?}");
        }
    }
}
